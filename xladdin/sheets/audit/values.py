"""What the sheets of reserves and of minimum cash values share. Amounts are per 1,000.

The add-in works these on arrays of all issue ages. Here each rule is restated for one policy, and
every workbook is reconciled to the add-in before it is saved.
"""

import numpy as np

from xladdin.pricing.ledger.columns import Column, Ledger, column, count, following, previous
from xladdin.sheets.audit.formulas import function
from xladdin.sheets.audit.pages import AuditPage
from xladdin.sheets.audit.policy import PlanOnSheet

NOISE = 1e-9


def first(values: Column) -> Column:
    return values.in_row(0) if hasattr(values, "in_row") else values


def second(values: Column) -> Column:
    return values.in_row(1)


def largest(values: Column) -> Column:
    return function("MAX", values.whole)


class YearlyValues(Ledger):
    timeline: AuditPage

    def __init__(self, policy: PlanOnSheet, name: str, about: str, years: int = 0) -> None:
        super().__init__(policy.timeline.book.add(name, about, years or policy.term))
        self.policy = policy
        self.assumed = policy.assumed
        self.year  # noqa: B018  (it is entered first)

    @count
    def year(self) -> Column:
        """The policy year."""
        return self.timeline.index

    def average_benefit(self, first_year: int) -> Column:
        """From that year through the tenth, or through the last if that is sooner."""
        last_year = min(self.policy.term, 10)
        if last_year < first_year:
            return 0
        return function("AVERAGE", self.policy.benefit.rows(first_year - 1, last_year - 1))

    @column
    def surrender_value(self) -> Column:
        """The cash value at the year's end, once any endowment has been paid."""
        return np.maximum(self.policy.cash_value - self.policy.endowment, 0)

    @property
    def prior_surrender_value(self) -> Column:
        return previous(self.surrender_value)

    def at_year_end(self, value_at_start: Column) -> Column:
        """The next year's opening value. An endowment is held in full, whatever follows it."""
        later, endowment = following(value_at_start), self.policy.endowment
        return np.where(endowment > 0, endowment + np.maximum(later, 0), later)
