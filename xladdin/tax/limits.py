"""The limits of 26 U.S.C. 7702 and 7702A, per 1,000, and the interest that they rest on."""

from functools import lru_cache

import numpy as np

from xladdin.cases import PER, Cases, Floats, by_year, require
from xladdin.life import columns
from xladdin.life.basis import Basis
from xladdin.life.plans import Period, Plan
from xladdin.life.timing import yearly_values
from xladdin.life.valuation import Valuation, valuation

SEVEN = 7
EARLIEST_MATURITY, LATEST_MATURITY = 95, 100
HIGHEST_FLOOR, LAST_KNOWN_FLOOR = 0.04, 2027
SMALL_POLICY, SMALL_POLICY_ALLOWANCE = 10_000, 75  # dollars


def accumulation_test_minimum_rate(issue_year: int) -> float | None:
    """7702(b)(3) and (f)(11). It resets only in the year after the valuation rate changes.

    The 2% of 2021 is the statute's own. The resets of 2022 and 2026 are recalled to have kept it.
    """
    if issue_year > LAST_KNOWN_FLOOR:
        return None
    return HIGHEST_FLOOR if issue_year <= 2020 else 0.02


def deemed_maturity(own: int, chosen: int) -> int:
    """7702(e)(1)(B): no earlier than 95 and no later than 100. `chosen` is for a later plan."""
    return chosen if own > LATEST_MATURITY else max(own, EARLIEST_MATURITY)


class DeemedContract:
    """One issue age's benefits as the statute deems them, by policy year."""

    def __init__(self, v: Valuation, x: int, basis: Basis, maturity_age: int) -> None:
        term = int(v.term[x])
        self.maturity_age = deemed_maturity(x + term, maturity_age)
        template = "x is {}, but the contract matures at {}"
        require(x < self.maturity_age, template, x, self.maturity_age)
        self.basis = basis
        self.q = basis.table.rates(x, self.maturity_age - x)
        _, self.year_insurance = yearly_values(self.q, basis.interest, basis.timing)
        # 7702(e)(1)(C): the last death benefit is deemed to be provided until maturity.
        self.benefit = by_year(tuple(v.benefit[x, :term]), v.table.width)
        self.endowment = v.endowment[x, :]  # to those alive at each duration
        self.is_permanent = v.lasts_for_life(x)

    def _discounted_survivors(self, t: int) -> Floats:
        """At each anniversary from t to maturity, for a life in force at t."""
        return np.cumprod(np.append(1, (1 - self.q[t:]) / (1 + self.basis.interest)))

    def deemed_endowment(self, t: int, least_benefit: float) -> float:
        """7702(e)(1)(B) and (D): all are paid at maturity, and at most the least death benefit."""
        if self.is_permanent:
            return least_benefit
        return min(float(self.endowment[t:].sum()), least_benefit)

    def _value(self, t: int, benefits: Floats) -> float:
        """The value at t of these death benefits to maturity, and of the endowment then."""
        present = self._discounted_survivors(t)
        deaths = present[:-1] @ (benefits * self.year_insurance[t:])
        return float(deaths + present[-1] * self.deemed_endowment(t, benefits.min()))

    def net_single_premium(self, t: int) -> float:
        """7702(b)(1), at the end of year t. That year's death benefit is deemed not to increase."""
        if t >= len(self.q):  # it has matured, so only the death benefit limits its value
            return float(self.benefit[t - 1 : t + 1].min())
        return self._value(t, np.minimum.accumulate(self.benefit[t - 1 : len(self.q)])[1:])

    def net_single_premiums(self, years: int) -> Floats:
        return np.array([self.net_single_premium(t) for t in range(1, years + 1)])

    @property
    def lowest_early_benefit(self) -> float:
        """7702A(c)(1)(B) and (c)(2)(A): it is deemed to be provided from issue to maturity."""
        return float(self.benefit[:SEVEN].min())

    @property
    def seven_pay_premium(self) -> float:
        """7702A(b): the level premium that pays up the future benefits in seven years."""
        single = self._value(0, np.full(len(self.q), self.lowest_early_benefit))
        return single / float(self._discounted_survivors(0)[:-1][:SEVEN].sum())


def small_policy_allowance(face: float | None, benefit: float, premiums: Floats) -> float:
    """7702A(c)(4): $75 more a year, for $10,000 or less with seven nondecreasing premiums."""
    if face is None or face * benefit / PER > SMALL_POLICY:
        return 0
    is_nondecreasing = premiums[0] > 0 and (np.diff(premiums[:SEVEN]) >= 0).all()
    return SMALL_POLICY_ALLOWANCE * PER / face if is_nondecreasing else 0


@lru_cache(maxsize=8)
def _endowment_at(maturity_age: int) -> Plan:
    return Plan(f"endowment at {maturity_age}", Period(maturity_age, to_age=True), endows=True)


def single_premium(x: Cases, basis: Basis, maturity_age: int, t: Cases = 0) -> Cases:
    """The net single premium for level permanent coverage."""
    v = valuation(_endowment_at(maturity_age), basis)
    require(x < maturity_age, "x is {}, but the contract matures at {}", x, maturity_age)
    v.check(x, t)
    return v.benefits[x, t]


def seven_pay(x: Cases, basis: Basis, maturity_age: int) -> Cases:
    """That premium, divided by a seven-year life annuity-due."""
    single = single_premium(x, basis, maturity_age)
    return single / columns.annuity(x, np.minimum(SEVEN, maturity_age - x), basis)
