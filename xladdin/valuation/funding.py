"""Net premiums and the reserves that they leave. Every array is by issue age and duration."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xladdin.cases import Floats
from xladdin.life.timing import yearly_values
from xladdin.life.valuation import Valuation, values_ahead

TERMINAL, MEAN, MID_TERMINAL = MOMENTS = ("terminal", "mean", "mid-terminal")
Flags = NDArray[np.bool_]


def next_year(values: Floats) -> Floats:
    return np.concatenate([values[:, 1:], np.zeros_like(values[:, :1])], axis=1)


def last_year(values: Floats) -> Floats:
    return np.concatenate([np.zeros_like(values[:, :1]), values[:, :-1]], axis=1)


def at_issue(values: Floats) -> Floats:
    return values[:, :1]


class Periods(NamedTuple):
    """Runs of policy years that each pay for their own benefits, as Model 830's segments do."""

    ends: Flags  # a period ends with this year
    funds: Floats  # what it must then hand on to the next

    @classmethod
    def whole_policy(cls, v: Valuation) -> "Periods":
        return cls(np.zeros_like(v.running), np.zeros(v.running.shape))

    @property
    def number(self) -> NDArray[np.intp]:
        return np.asarray(1 + self.ends.cumsum(axis=1) - self.ends)

    def at_start(self, values: Floats) -> Floats:
        """In each year, the value at the start of its period."""
        starts = np.arange(values.shape[1]) * np.roll(self.ends, 1, axis=1)
        return np.take_along_axis(values, np.maximum.accumulate(starts, axis=1), axis=1)


class Funding(NamedTuple):
    net: Floats  # the premium for the year ahead; the first includes any expense allowance
    benefits: Floats  # present values
    premiums: Floats

    @property
    def formula(self) -> Floats:
        """The prospective reserve before any floor. At issue it is minus the expense allowance."""
        return self.benefits - self.premiums

    def held(self, v: Valuation, moment: str, is_statutory: bool = True) -> Floats:
        """The reserve at duration t, or its mean in the year after. It may be negative."""
        terminal, due = self.formula, v.endowment.all
        if is_statutory:  # an endowment is held in full, whatever follows it
            terminal = np.where(due > 0, np.maximum(terminal, due), terminal)
        if moment == MEAN:
            initial = terminal - due * v.running + self.net
            return np.asarray((initial + next_year(terminal)) / 2)
        terminal[:, 0] = np.maximum(terminal[:, 0], 0)
        return terminal


class ValuedPolicy:
    """A plan's guaranteed benefits, on the death rates and lapses that a method prescribes."""

    def __init__(self, v: Valuation, q: Floats, lapses: Floats | float = 0.0) -> None:
        self.v = v
        self.q = q
        self.terminations = 1 - (1 - q) * (1 - lapses)
        self.year_annuity, year_insurance = yearly_values(q, v.basis.interest, v.basis.timing)
        # These three are values at the start of the year.
        self.pure_endowment = (1 - q) / (1 + v.basis.interest)
        self.tabular_cost = v.benefit.all * year_insurance
        self.year_benefits = self.tabular_cost + next_year(v.endowment.all) * self.pure_endowment

    def value(self, yearly: Floats, within: Periods | None = None) -> Floats:
        """The present value of each year's amounts from now on, or to the period's end."""
        leaving = np.where(within.ends, 1, self.terminations) if within else self.terminations
        return values_ahead(yearly, leaving, self.v.basis.interest)

    def annuity(self, yearly: Floats, within: Periods | None = None) -> Floats:
        """The present value of amounts that are paid as premiums are."""
        return self.value(yearly * self.year_annuity, within)

    def benefits(self, within: Periods | None = None) -> Floats:
        """The present value of future benefits. A period's include the fund that it hands on."""
        funds = within.funds * self.pure_endowment if within else 0
        return self.value(self.year_benefits + funds, within)

    def net_premiums(self, gross: Floats, periods: Periods, allowance: Floats) -> Floats:
        """A uniform percentage of the gross premiums within each period: A-830 paragraph 11.a."""
        needed = self.benefits(periods) - last_year(periods.funds)
        needed[:, 0] += allowance
        percentage = periods.at_start(needed / self.annuity(gross, periods))
        return np.where(gross > 0, percentage * gross, 0)

    def funded_by(self, net: Floats, within: Periods | None = None) -> Funding:
        """Benefits include any endowment that is now due, and the value after a plan matures."""
        v = self.v
        benefits = np.where(v.running, self.benefits(within) + v.endowment.all, v.benefits.all)
        return Funding(net, benefits, self.annuity(net, within))


def unexpired_cost(policy: ValuedPolicy, moment: str) -> Floats:
    """The cost of insurance for the rest of the policy year, of which a mean reserve has half."""
    return policy.tabular_cost / 2 if moment == MEAN else np.zeros_like(policy.q)


def surrender_values(v: Valuation) -> Floats:
    """The cash value at each year's end, once any endowment then due has been paid."""
    return np.asarray(np.maximum(v.amounts("cash_value").all - next_year(v.endowment.all), 0))


def cash_values(v: Valuation, moment: str) -> Floats:
    """The plan's own cash value at duration t, or its mean in the year after."""
    closing = v.amounts("cash_value").all
    if moment == TERMINAL:
        return last_year(closing)
    return np.asarray((last_year(surrender_values(v)) + closing) / 2)
