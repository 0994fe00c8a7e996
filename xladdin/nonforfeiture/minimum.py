"""Adjusted premiums and minimum cash values."""

import math
from functools import lru_cache

import numpy as np

from xladdin.cases import PER, Cases, Floats, by_year, every, most, pick, require
from xladdin.life.plans import WHOLE_LIFE, Plan
from xladdin.life.timing import ANNUAL, Timing
from xladdin.life.valuation import valuation
from xladdin.mortality.table import LIFE, Table

LAW_1941, LAW_1980 = 1941, 1980
PREMIUM_CAP = 0.04  # of the amount: the most of any premium that counts toward the allowance


class Minimum:
    """The law's formula for one plan and basis, by issue age and duration."""

    def __init__(
        self, plan: Plan, table: Table, interest: float, law: int, fee: float, timing: Timing
    ) -> None:
        self.v = v = valuation(plan, table, interest, timing)
        self.law, self.timing = law, timing
        pattern = v.premium
        if fee and law == LAW_1980 and plan.schedule:
            least = min(premium for premium in dict(plan.schedule)["premium"] if premium)
            template = "policy_fee is {:g}; it must be below every premium, and the least is {:g}"
            require(fee < least, template, fee, least)
            pattern = np.where(pattern > 0, pattern - fee, 0)
        pattern = pattern / pattern[:, :1]
        ahead, benefits = v.ahead(pattern), v.benefits[:, 0]
        self.net_level: Floats = benefits / v.annuity[:, 0]
        if law == LAW_1980:
            self.amount = v.average_benefit(0, 10)
            counted = np.minimum(self.net_level, PREMIUM_CAP * self.amount)
            first = (benefits + 0.01 * self.amount + 1.25 * counted) / ahead[:, 0]
        else:
            running = np.arange(table.width) < v.term[: len(benefits), None]
            self.amount = v.death_benefits[:, 0] / v.ahead(running * v.year_insurance)[:, 0]
            life = valuation(WHOLE_LIFE, table, interest, timing)
            on_life = _adjusted_1941(life.benefits[:, 0], life.premiums[:, 0], PER, np.inf)
            first = _adjusted_1941(benefits, ahead[:, 0], self.amount, on_life * self.amount / PER)
        self.allowance: Floats = first * ahead[:, 0] - benefits
        self.adjusted: Floats = first[:, None] * pattern
        self.formula: Floats = v.benefits - first[:, None] * ahead  # may be negative

    def place(self, x: Cases, t: Cases = 0) -> Cases:
        at = self.v.place(x, t)
        if self.law == LAW_1941:  # its allowance refers to the whole life premium
            self.v.table.check_reaches(x, LIFE)
        return at

    def basic_values(self, factors: tuple[float, ...] | None) -> Floats:
        """Benefits less nonforfeiture factors, which are these shares of the adjusted premiums."""
        if factors is None:
            return self.formula
        return self.v.benefits - self.v.ahead(self.adjusted * by_year(factors, self.v.table.width))


def _adjusted_1941(benefits: Floats, annuity: Floats, amount: Cases, on_life: Cases) -> Floats:
    """Solve P a = benefits + 2% S + 40% min(P, 4% S) + 25% min(P, whole life P, 4% S).

    The right side is the least of three straight lines in P, so P is the least of their solutions.
    """
    cap = PREMIUM_CAP * amount
    base, lesser = benefits + 0.02 * amount, np.minimum(on_life, cap)
    uncapped, on_lesser = base / (annuity - 0.65), (base + 0.25 * lesser) / (annuity - 0.40)
    capped = (base + 0.40 * cap + 0.25 * lesser) / annuity
    least: Floats = np.minimum(np.minimum(uncapped, on_lesser), capped)
    return least


@lru_cache(maxsize=16)
def minimum(
    plan: Plan, table: Table, interest: float, law: int, fee: float = 0, timing: Timing = ANNUAL
) -> Minimum:
    return Minimum(plan, table, interest, law, fee, timing)


def premiums(
    x: Cases, plan: Plan, table: Table, interest: float, law: int, fee: float, timing: Timing
) -> tuple[Cases, Cases, Cases, Cases]:
    """The net level premium, the allowance, the first adjusted premium and the law's amount."""
    m = minimum(plan, table, interest, law, fee, timing)
    at = m.place(x)
    return pick(m.net_level, x), pick(m.allowance, x), pick(m.adjusted, at), pick(m.amount, x)


def between(values: Floats, at: Cases, elapsed: Cases) -> Cases:
    """A straight line from one anniversary's value to the next."""
    if every(elapsed == 0):
        return pick(values, at)
    return (1 - elapsed) * pick(values, at) + elapsed * pick(values, at + 1)


def check_elapsed(t: Cases, elapsed: Cases, term: Cases) -> None:
    require(t + elapsed <= term, "t is {} and elapsed is {:g}, past the plan's end", t, elapsed)


def cash_value(
    x: Cases,
    t: Cases,
    plan: Plan,
    table: Table,
    interest: float,
    law: int,
    fee: float,
    timing: Timing,
    loan: Cases,
    elapsed: Cases,
    paid_to: float | None,
) -> Cases:
    """Future benefits less future adjusted premiums less debt, and not below 0."""
    m = minimum(plan, table, interest, law, fee, timing)
    at = m.place(x, t)
    value = between(m.formula, at, elapsed)
    if not every(elapsed == 0):
        check_elapsed(t, elapsed, pick(m.v.term, x))
    if paid_to is not None:
        template = "paid_to is {:g}, before elapsed, {:g}; value the policy at the date of default"
        require(paid_to >= elapsed, template, paid_to, elapsed)
        value = value + (paid_to - elapsed) * pick(m.adjusted, at)
    return most(value - loan, 0.0)


def maximum_interest(valuation_rate: float, floor: float) -> float:
    """125% of the valuation rate, to the nearer 0.25% with halves up, and not below `floor`."""
    return max(math.floor(1.25 * valuation_rate * 400 + 0.5 + 1e-9) / 400, floor)
