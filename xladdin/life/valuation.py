"""The present values of a plan's benefits and premiums at every issue age and duration."""

from functools import cached_property, lru_cache

import numpy as np

from xladdin.cases import Cases, Floats, every, pick, require
from xladdin.life.plans import Plan
from xladdin.life.timing import ANNUAL, Timing, yearly_values
from xladdin.mortality.table import Table


def values_ahead(yearly: Floats, rates: Floats, interest: float) -> Floats:
    """The value at each year's start of that year's and all later `yearly` values, per survivor.

    Worked backward, so that it needs no division by a number living that may be zero.
    """
    carry = ((1 - rates) / (1 + interest)).T
    values = np.array(yearly.T, dtype=float, order="C")
    for t in range(len(values) - 2, -1, -1):
        values[t] += carry[t] * values[t + 1]
    return np.ascontiguousarray(values.T)


class Valuation:
    """One plan on one basis. Arrays are by issue age and duration, per life then in force."""

    def __init__(self, plan: Plan, table: Table, interest: float, timing: Timing) -> None:
        self.plan, self.table, self.interest = plan, table, interest
        ages = np.arange(len(table.years))
        # A term of -1 marks the issue ages that the plan does not fit.
        self.term = np.where(plan.fits(ages, table), plan.term(ages, table), -1)
        self.paying = np.minimum(plan.paying.years(ages), self.term)
        rows = len(table.q)
        self.benefit, self.premium = plan.by_year(self.term[:rows], self.paying[:rows], table.width)
        self.year_annuity, self.year_insurance = yearly_values(table.q, interest, timing)
        self._at_maturity = np.arange(table.width) == self.term[:rows, None]

    def ahead(self, yearly: Floats) -> Floats:
        return values_ahead(yearly, self.table.q, self.interest)

    @cached_property
    def death_benefits(self) -> Floats:
        return self.ahead(self.benefit * self.year_insurance)

    @cached_property
    def benefits(self) -> Floats:
        """Death benefits and any amount paid at maturity."""
        if not self.plan.maturity:
            return self.death_benefits
        return self.ahead(
            self.benefit * self.year_insurance + self.plan.maturity * self._at_maturity
        )

    @cached_property
    def premiums(self) -> Floats:
        """The plan's pattern of premiums."""
        return self.ahead(self.premium * self.year_annuity)

    @cached_property
    def annuity(self) -> Floats:
        """1 in each year in which a premium falls due."""
        if not self.plan.schedule:
            return self.premiums
        return self.ahead((self.premium > 0) * self.year_annuity)

    def average_benefit(self, start: int, stop: int) -> Floats:
        """The mean death benefit over these durations, or over those of them that the plan has."""
        years = np.clip(self.term[: len(self.benefit)], start + 1, stop) - start
        mean: Floats = self.benefit[:, start:stop].sum(axis=1) / years
        return mean

    def place(self, x: Cases, t: Cases = 0) -> Cases:
        """Where duration t of issue age x is in the flattened arrays."""
        term = pick(self.term, x)
        if not every(t <= term):
            self.plan.check(x, self.table)
            template = 't is {}, past the end of the plan "{}", which from age {} runs {} years'
            require(t <= term, template, t, self.plan.name, x, term)
        return x * self.table.width + t


@lru_cache(maxsize=24)
def valuation(plan: Plan, table: Table, interest: float, timing: Timing = ANNUAL) -> Valuation:
    return Valuation(plan, table, interest, timing)
