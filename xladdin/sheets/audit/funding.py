"""Net premiums and the reserve that they leave, as a sheet: Model 820, section 5."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from xladdin.pricing.ledger.columns import (
    Column,
    column,
    figure,
    following,
    is_absent,
    previous,
    rate,
    total,
    worked_back,
)
from xladdin.sheets.audit.formulas import OWN
from xladdin.sheets.audit.pages import FROM_TABLE, Typed
from xladdin.sheets.audit.policy import PlanOnSheet
from xladdin.sheets.audit.values import YearlyValues, first, second


class _Benefits(YearlyValues):
    death_rate: Column

    @rate
    def carried(self) -> Column:
        """The value at the year's start of 1 to each survivor."""
        return (1 - self.death_rate) / self.policy.valuation_growth

    @column
    def tabular_cost(self) -> Column:
        """The value of the year's death benefits, at its start."""
        return self.death_rate * self.policy.benefit / self.policy.valuation_growth

    @property
    def year_benefits(self) -> Column:
        return self.tabular_cost + self.policy.endowment * self.carried


class UniformReserveSheet(_Benefits):
    """Net level premiums; or by full preliminary term, those that are level from year 2."""

    def __init__(self, policy: PlanOnSheet, is_modified: bool) -> None:
        super().__init__(policy, "Reserve", "Net premiums that are one share of the gross.")
        self.death_rate = policy.reserve_table_rate
        self.is_modified = is_modified

    @column
    def benefits(self) -> Column:
        """The present value of future benefits."""
        return worked_back(self.year_benefits, self.carried)

    @column
    def premiums(self) -> Column:
        """The present value of future gross premiums."""
        return worked_back(self.policy.guaranteed_rate, self.carried)

    @figure
    def net_premium_ratio(self) -> Column:
        """The net premium, as a share of the gross."""
        if self.is_modified:
            return (first(self.policy.endowment) + second(self.benefits)) / second(self.premiums)
        return first(self.benefits) / first(self.premiums)

    @column
    def terminal_reserve(self) -> Column:
        """At the year's end, before any endowment is paid."""
        later = following(self.benefits - self.net_premium_ratio * self.premiums)
        return self.policy.endowment + later


class NineteenPaySheet(YearlyValues):
    def __init__(self, policy: PlanOnSheet) -> None:
        assert policy.assumed.reserve_table is not None
        self.rates = policy.assumed.reserve_table.rates(policy.issue_age + 1)
        about = "Section 5.A(1): 19-pay life for a life one year older, which caps the allowance."
        super().__init__(policy, "19-pay life", about, len(self.rates))

    @rate
    def death_rate(self) -> Column:
        """The valuation table's rate, from the next issue age."""
        return Typed(FROM_TABLE, self.rates)

    @rate
    def carried(self) -> Column:
        """The value at the year's start of 1 to each survivor."""
        return (1 - self.death_rate) / self.policy.valuation_growth

    @rate
    def insurance(self) -> Column:
        """The present value of 1 at death."""
        return worked_back(self.death_rate / self.policy.valuation_growth, self.carried)

    @rate
    def annuity(self) -> Column:
        """The present value of 1 in each of the first 19 years."""
        return worked_back(np.where(self.year <= 19, 1, 0), self.carried)

    @figure
    def premium(self) -> Column:
        """The net premium, for the policy's average death benefit in years 2 to 10."""
        return first(self.insurance) / first(self.annuity) * self.average_benefit(2)


class FundingTerms(NamedTuple):
    death_rate: Column
    gross: Column  # of which the net premiums are a percentage
    nineteen_pay: Column
    ends: Column = 0  # 1 in a year with which a period ends
    funds: Column = 0  # what it then hands on to the next
    reduction: Column = 0  # of the premium that sets the allowance
    stays_within: bool = False  # the reserve looks only to the end of its own period
    most: Column | None = None  # for quantity A, the gross premium that limits the net


class FundingSheet(_Benefits):
    """Each period pays for its own benefits, and the first for the expense allowance too."""

    def __init__(self, policy: PlanOnSheet, name: str, about: str, terms: FundingTerms) -> None:
        super().__init__(policy, name, about)
        self.terms = terms
        self.death_rate = terms.death_rate

    @cached_property
    def within(self) -> Column:
        if is_absent(self.terms.ends):
            return self.carried
        carried = self.carried * (1 - self.terms.ends)
        return self.timeline.put(rate, "within", "The same, or 0 where a period ends.", carried)

    @column
    def benefits(self) -> Column:
        """The present value of the period's benefits, with any fund that it hands on."""
        return worked_back(self.year_benefits + self.terms.funds * self.carried, self.within)

    @column
    def premiums(self) -> Column:
        """The present value of the period's gross premiums."""
        return worked_back(self.terms.gross, self.within)

    @rate
    def annuity(self) -> Column:
        """The present value of 1 on each of the period's premium dates."""
        return worked_back(np.where(self.policy.guaranteed_rate > 0, 1, 0), self.within)

    @figure
    def allowance(self) -> Column:
        """Section 5.A: the renewal net premium, up to that of 19-pay life, less the first cost."""
        if is_absent(self.terms.nineteen_pay):
            return 0
        renewal = np.minimum(second(self.benefits) / second(self.annuity), self.terms.nineteen_pay)
        excess = np.maximum(renewal - self.terms.reduction - first(self.tabular_cost), 0)
        return np.where(second(self.annuity) * (1 - first(self.terms.ends)) > 0, excess, 0)

    @rate
    def percentage(self) -> Column:
        """The net premium as a share of the gross. It is set at the period's start."""
        opening = previous(self.terms.funds)
        needed = self.benefits - opening + np.where(self.year == 1, self.allowance, 0)
        starts = ((self.year == 1) | (previous(self.terms.ends) > 0)) & (self.premiums > 0)
        return np.where(starts, needed / self.premiums, previous(OWN))

    @column
    def net_premium(self) -> Column:
        """The modified net premium."""
        return self.percentage * self.terms.gross

    @column
    def shortfall(self) -> Column:
        """The net premium's excess over the gross."""
        return np.maximum(self.net_premium - self.terms.most, 0)

    @column
    def opening_reserve(self) -> Column:
        """The present value of benefits less net premiums, at the year's start."""
        net = self.net_premium if self.terms.most is None else self.net_premium - self.shortfall
        if not self.terms.stays_within:
            return worked_back(self.year_benefits - net, self.carried)
        return worked_back(self.year_benefits + self.terms.funds * self.carried - net, self.within)

    @column
    def terminal_reserve(self) -> Column:
        """At the year's end. Quantity A is 0 if no gross premium is below the net."""
        held = self.at_year_end(self.opening_reserve)
        return held if self.terms.most is None else np.where(total(self.shortfall) > 0, held, 0)
