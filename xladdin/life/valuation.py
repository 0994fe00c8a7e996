"""The present values of a plan's benefits and premiums at every issue age and duration."""

from functools import cached_property, lru_cache

import numpy as np

from xladdin.cases import Cases, Floats, every, require
from xladdin.life.basis import Basis
from xladdin.life.many_rates import ColumnsByRate
from xladdin.life.plans import Plan
from xladdin.life.timing import yearly_values
from xladdin.surface import Surface

_END_OF_LIFE = 120


def values_ahead(yearly: Floats, rates: Floats, interest: float) -> Floats:
    """The value at each year's start of that year's and all later `yearly` values, per survivor.

    Worked backward, so that it needs no division by a number living that may be zero.
    """
    carry = ((1 - rates) / (1 + interest)).T
    values = np.array(yearly.T, dtype=float, order="C")
    for t in range(np.flatnonzero(values.any(axis=1)).max(initial=0) - 1, -1, -1):
        values[t] += carry[t] * values[t + 1]
    return np.ascontiguousarray(values.T)


class Valuation:
    """One plan on one basis, per life in force. For `ListedPolicies`, x is a place in the list.

    A name in the singular is the amount for the year after duration t; one in the plural is the
    value at t of all such amounts to come.
    """

    def __init__(self, plan: Plan, basis: Basis) -> None:
        self.plan, self.basis, self.table = plan, basis, basis.table
        table, every_row = basis.table, np.arange(len(plan.issue_ages))
        count, self.width = plan.shape(table)
        self.rows = rows = every_row[:count]
        self.x = plan.issue_ages[:count]
        self.q: Floats = table.q[self.x, : self.width]
        fits = plan.fits(every_row, table)  # a term of -1 marks the issue ages that do not
        term = np.where(fits, plan.term(every_row, table), -1)
        self.term = Surface(term)
        self.paying = Surface(np.minimum(plan.premium_years(every_row, table), term))
        # The last duration with a value.
        lasting = np.where(fits, table.years[plan.issue_ages], -1)
        self.end = Surface(lasting) if plan.continues else self.term
        self.running = np.arange(self.width) < term[rows, None]
        self.benefit, self.premium = self.amounts("benefit"), self.amounts("premium")
        # Paid to those alive at duration t, and part of any value at t.
        self.endowment = Surface(np.roll(self.amounts("endowment").all, 1, axis=1))
        self.maturity = Surface(self.endowment[rows, np.maximum(term[rows], 0)])
        self.year_annuity, self.year_insurance = yearly_values(self.q, basis.interest, basis.timing)

    def amounts(self, name: str) -> Surface:
        """One of the plan's columns."""
        return Surface(self.plan.amounts(name, self.rows, self.table, self.width) * self.running)

    @cached_property
    def fees(self) -> Floats:
        """The policy fee per 1,000."""
        return np.asarray(self.plan.fees(self.rows, self.table, self.width) * self.running)

    @cached_property
    def q_ultimate(self) -> Floats:
        return self.table.q_ultimate[self.x, : self.width]

    @cached_property
    def endows_early(self) -> bool:
        return bool((self.endowment.all * self.running).any())

    def lasts_for_life(self, x: Cases) -> Cases:
        """Whether coverage runs to the last ages of a modern table, endowing or not."""
        return self.x.take(x, mode="clip") + self.term[x] >= _END_OF_LIFE

    def ahead(self, yearly: Floats) -> Surface:
        return Surface(values_ahead(yearly, self.q, self.basis.interest))

    @cached_property
    def death_benefits(self) -> Surface:
        return self.ahead(self.benefit.all * self.year_insurance)

    @cached_property
    def benefits(self) -> Surface:
        """Death benefits and endowments. A plan that continues is held at its maturity value."""
        if self.plan.is_term:
            return self.death_benefits
        benefits = self.ahead(self.benefit.all * self.year_insurance + self.endowment.all)
        if self.plan.continues:
            return Surface(np.where(self.running, benefits.all, self.maturity.all[:, None]))
        return benefits

    @cached_property
    def final_endowment(self) -> Surface:
        """The one payment at the plan's end that is worth all the endowments to come."""
        maturity = self.maturity.all[:, None] + 0 * self.endowment.all
        if not self.endows_early:
            return Surface(maturity)
        at_end = self.ahead((np.roll(self.running, 1, axis=1) & ~self.running).astype(float)).all
        return Surface(np.where(at_end > 0, self.ahead(self.endowment.all).all / at_end, maturity))

    def between(self, values: Surface, x: Cases, t: Cases, elapsed: Cases) -> Cases:
        """A straight line to the next anniversary's value, once any endowment at t is paid."""
        value = values.between(x, t, elapsed)
        if not self.endows_early:
            return value
        return value - (elapsed > 0) * (1 - elapsed) * self.endowment[x, t] * (t < self.term[x])

    def at_rates(self, x: Cases, basis: Basis) -> tuple[Floats, Floats]:
        """The values at issue of benefits and of premiums, with a rate for each case."""
        c, table = ColumnsByRate(basis), self.table
        claims = c.claim * c.sums(self.benefit.all * table.dying, x, 0)
        due, lost = (c.sums(self.premium.all * lives, x, 0) for lives in (table.alive, table.dying))
        return claims + c.sums(self.endowment.all * table.alive, x, 0), c.paid * due - c.lost * lost

    @cached_property
    def premiums(self) -> Surface:
        """The plan's pattern of premiums."""
        return self.ahead(self.premium.all * self.year_annuity)

    @cached_property
    def annuity(self) -> Surface:
        """1 in each year in which a premium falls due."""
        if not self.plan.schedule:
            return self.premiums
        return self.ahead((self.premium.all > 0) * self.year_annuity)

    def average_benefit(self, start: int, stop: int) -> Surface:
        """The mean death benefit over these durations, or over those of them that the plan has."""
        years = np.clip(self.term[self.rows], start + 1, stop) - start
        return Surface(self.benefit[:, start:stop].sum(axis=1) / years)

    def check(self, x: Cases, t: Cases = 0) -> None:
        """Refuse the issue ages that the plan does not fit, and durations past its end."""
        term = self.end[x]
        if not every(t <= term):
            self.plan.check(x, self.table)
            template = 't is {}, past the end of the plan "{}", which from age {} runs {} years'
            require(t <= term, template, t, self.plan.name, x, term)


valuation = lru_cache(maxsize=24)(Valuation)
