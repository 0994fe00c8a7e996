"""Adjusted premiums and minimum cash values: the Standard Nonforfeiture Law, sections 3 and 5."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from xladdin.cases import PER, Cases, Floats, Ints, by_year, require
from xladdin.errors import InputError
from xladdin.life.basis import Basis
from xladdin.life.plans import WHOLE_LIFE, Plan
from xladdin.life.valuation import valuation
from xladdin.mortality.table import LIFE
from xladdin.surface import Surface

LAW_1941, LAW_1980 = 1941, 1980
PREMIUM_CAP = 0.04  # of the amount: the most of any premium that counts toward the allowance
GUIDELINE_45 = "The values before an early endowment follow accounts of Guideline 45, not its text."
GUIDELINE_22 = "The values on current premiums follow accounts of Guideline 22, not its text."


class Calculation(NamedTuple):
    """Benefits and the adjusted premiums that pay for them, by issue age and duration."""

    benefits: Floats  # their value; -inf where the part no longer applies
    adjusted: Floats
    end: Ints | None = None  # of an endowment period, by issue age; None for the whole policy
    is_current: bool = False  # it follows the current premiums, not the guaranteed ones


class Minimum:
    """The law's formula for one plan and basis, by issue age and duration."""

    def __init__(self, plan: Plan, basis: Basis, law: int, policy_fee: float = 0) -> None:
        self.v = v = valuation(plan, basis)
        self.law = law
        pattern = self._pattern(v.premium.all, policy_fee)
        benefits, premiums = v.benefits, v.ahead(pattern)
        self.net_level = Surface(benefits[:, 0] / v.annuity[:, 0])
        amount, first = self._first(pattern)
        self.amount = Surface(amount)
        self.allowance = Surface(first * premiums[:, 0] - benefits[:, 0])
        self.adjusted = Surface(first[:, None] * pattern)
        self.formula = Surface(benefits.all - first[:, None] * premiums.all)  # may be negative
        self.governing_premium = self.adjusted  # that of the calculation which gives the value
        self.parts = [Calculation(benefits.all, self.adjusted.all)]
        self.parts += self._endowment_periods(pattern)
        if plan.has("current_premium"):  # Guideline 22 (unconfirmed): the greater on either scale
            pattern = self._pattern(v.amounts("current_premium").all, policy_fee)
            whole = Calculation(benefits.all, self._first(pattern)[1][:, None] * pattern)
            current = (whole, *self._endowment_periods(pattern))
            self.parts += [part._replace(is_current=True) for part in current]
        if len(self.parts) > 1:
            values = self.values(1.0)
            self.formula = Surface(values.max(axis=0))
            adjusted = [part.adjusted for part in self.parts]
            self.governing_premium = Surface(np.choose(values.argmax(axis=0), adjusted))

    def _first(self, pattern: Floats) -> tuple[Floats, Floats]:
        """The amount of insurance, and the first adjusted premium."""
        benefits, premiums = self.v.benefits[:, 0], self.v.ahead(pattern)[:, 0]
        if self.law == LAW_1941:
            return self._by_1941_method(benefits, premiums)
        amount = self.v.average_benefit(0, 10).all
        return amount, adjusted_1980(benefits, premiums, amount, self.net_level.all)

    def _pattern(self, premium: Floats, fee: float) -> Floats:
        counted = self._premiums_counted(premium, fee)
        return counted / counted[:, :1]

    def _premiums_counted(self, premium: Floats, fee: float) -> Floats:
        """Without extras for a rating, and by the 1980 method without a uniform policy fee."""
        v = self.v
        if self.law == LAW_1941:
            return premium + v.fees
        if not (fee and v.plan.schedule):
            return premium
        if v.plan.has("policy_fee"):
            raise InputError(
                "policy_fee is given, but the plan has its own, which is left out already"
            )
        least = min(filter(None, np.unique(v.plan.schedule.columns["premium"])))
        template = "policy_fee is {:g}; it must be below every premium, and the least is {:g}"
        require(fee < least, template, fee, least)
        return np.where(premium > 0, premium - fee, 0)

    def _by_1941_method(self, benefits: Floats, premiums: Floats) -> tuple[Floats, Floats]:
        """The level amount of equal value, and the first adjusted premium."""
        v, life = self.v, valuation(WHOLE_LIFE, self.v.basis)
        amount = v.death_benefits[:, 0] / v.ahead(v.running * v.year_insurance)[:, 0]
        on_life = adjusted_1941(life.benefits[:, 0], life.premiums[:, 0], PER, np.inf)
        return amount, adjusted_1941(benefits, premiums, amount, on_life * amount / PER)

    def _endowment_periods(self, pattern: Floats) -> Iterator[Calculation]:
        """Guideline 45 (unconfirmed): the formula again, over the years to each early endowment.

        Its benefits are the endowments, and the death benefit's excess over the period's lowest.
        """
        v, t = self.v, np.arange(self.v.width)
        if not (v.endows_early and self.law == LAW_1980):
            return
        early = (v.endowment.all > 0) & v.running
        turn = early.cumsum(axis=1) * early
        for number in range(1, turn.max() + 1):
            end = (turn == number).argmax(axis=1)[:, None]  # 0 at an age with fewer endowments
            during = t < end
            lowest = np.where(during, v.benefit.all, v.benefit.all.max()).min(axis=1, keepdims=True)
            excess = (v.benefit.all - lowest) * during
            benefits = v.ahead(excess * v.year_insurance + v.endowment.all * (t <= end))
            premiums, annuity = v.ahead(pattern * during), v.ahead((pattern > 0) * during)
            net_level = benefits[:, 0] / annuity[:, 0]
            first = adjusted_1980(benefits[:, 0], premiums[:, 0], self.amount.all, net_level)
            applies = (t <= end) & (end > 0)
            adjusted = np.where(during, first[:, None] * pattern, 0)
            yield Calculation(np.where(applies, benefits.all, -np.inf), adjusted, end[:, 0])

    @property
    def doubts(self) -> list[str]:
        """The unconfirmed rules that its values rest on."""
        return [
            *[GUIDELINE_45] * any(part.end is not None for part in self.parts),
            *[GUIDELINE_22] * any(part.is_current for part in self.parts),
        ]

    def values(self, shares: Cases) -> Floats:
        """Each part's benefits, less these shares of its adjusted premiums."""
        return np.array([p.benefits - self.v.ahead(p.adjusted * shares).all for p in self.parts])

    def check(self, x: Cases, t: Cases = 0) -> None:
        self.v.check(x, t)
        if self.law == LAW_1941:  # its allowance refers to the whole life premium
            self.v.table.check_reaches(x, LIFE)

    def basic_values(self, factors: tuple[float, ...] | None) -> Surface:
        """Benefits less nonforfeiture factors, which are these shares of the adjusted premiums."""
        if factors is None:
            return self.formula
        return Surface(self.values(by_year(factors, self.v.width)).max(axis=0))


def adjusted_1980(benefits: Floats, annuity: Floats, amount: Cases, net_level: Floats) -> Floats:
    """Solve P a = benefits + 1% S + 125% min(net level premium, 4% S), S being the amount."""
    allowance: Floats = 0.01 * amount + 1.25 * np.minimum(net_level, PREMIUM_CAP * amount)
    return (benefits + allowance) / annuity


def adjusted_1941(benefits: Floats, annuity: Floats, amount: Cases, on_life: Cases) -> Floats:
    """Solve P a = benefits + 2% S + 40% min(P, 4% S) + 25% min(P, whole life P, 4% S).

    The right side is the least of three straight lines in P, so P is the least of their solutions.
    """
    cap = PREMIUM_CAP * amount
    base, lesser = benefits + 0.02 * amount, np.minimum(on_life, cap)
    uncapped, on_lesser = base / (annuity - 0.65), (base + 0.25 * lesser) / (annuity - 0.40)
    capped = (base + 0.40 * cap + 0.25 * lesser) / annuity
    least: Floats = np.minimum(np.minimum(uncapped, on_lesser), capped)
    return least


minimum = lru_cache(maxsize=16)(Minimum)


def maximum_interest(valuation_rate: float, floor_rate: float) -> float:
    """125% of the valuation rate, to the nearer 0.25% with halves up, and not below the floor."""
    return max(math.floor(1.25 * valuation_rate * 400 + 0.5 + 1e-9) / 400, floor_rate)
