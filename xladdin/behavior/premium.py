"""The gross premium from a trial rate, and the rate at which the two agree."""

import numpy as np

from xladdin.behavior.assumptions import IGNORE, INCLUDE
from xladdin.behavior.term_policy import TermPolicy
from xladdin.cases import PER, Floats
from xladdin.errors import LimitError, SpiralError
from xladdin.life.projection import discount
from xladdin.notes import note
from xladdin.solving import Search, lowest_rate

_LOWEST, _SEARCH_POINTS, _REFINING_POINTS = 1e-5, 120, 10
_AGREEMENT = 1e-9


def _yearly(policy: TermPolicy, rates: Floats) -> tuple[Floats, Floats]:
    """Each year's part of the top and bottom of the Appendix's formula, for each trial rate."""
    a, e = policy.a, policy.project(rates)
    v = discount(a.interest, policy.years)
    deaths = np.einsum("cts,ts->ct", e.exposed, policy.q[:-1])
    leaving = np.einsum("cts->ct", e.lapses + e.conversions)
    leaving[:, -1] = e.moved[:, -1].sum(axis=1)  # a last cash value goes to everyone left
    costs = np.einsum("cts,ts->ct", e.conversions, policy.single_premium + policy.credit[:, None])
    outgo = deaths * policy.benefit * v[:-1] / (1 + a.interest) ** 0.5
    outgo += leaving * policy.cash_value * v[1:]
    outgo += costs * policy.convertible / PER * v[1:] / (1 + a.interest) ** a.conversion_delay
    if policy.cash_value.any():  # those who lapse early take the last anniversary's value
        outgo += e.early.sum(axis=2) * np.append(0, policy.cash_value[:-1]) * v[:-1]
    outgo[:, 0] += a.first_year_cost
    kept = (1 - policy.expense - a.profit) * policy.pattern * v[:-1]
    return outgo, np.einsum("cts->ct", e.exposed) * kept


def _values(policy: TermPolicy, rates: Floats, tail: str = "") -> tuple[Floats, Floats]:
    """Present values of outgo and of income per 1 of premium; the gross premium is their ratio."""
    (outgo, income), n, tail = _yearly(policy, rates), policy.level_years, tail or policy.a.tail
    if tail != INCLUDE:
        ignored = (tail == IGNORE) | (_tail_profit(policy, rates) > 0)
        outgo[ignored, n:] = income[ignored, n:] = 0
    return outgo.sum(axis=1), income.sum(axis=1)


def _tail_profit(policy: TermPolicy, rates: Floats) -> Floats:
    outgo, income = (part[:, policy.level_years :].sum(axis=1) for part in _yearly(policy, rates))
    return np.asarray(rates * income - outgo)


def counted_years(policy: TermPolicy, rate: float) -> int:
    """The years that the premium is set to pay for."""
    tail = policy.a.tail
    is_ignored = tail == IGNORE or (
        tail != INCLUDE and _tail_profit(policy, np.array([rate]))[0] > 0
    )
    return policy.level_years if is_ignored else policy.years


def tail_value(policy: TermPolicy) -> tuple[float, float, float]:
    """The equilibrium with the tail and without it, and the tail's value at the first of those."""
    whole, level = equilibrium(policy, INCLUDE), equilibrium(policy, IGNORE)
    return whole, level, float(_tail_profit(policy, np.array([whole]))[0])


def gross_premium(policy: TermPolicy, rate: float) -> float:
    """The first-year premium that pays for the experience which `rate` brings about."""
    outgo, income = _values(policy, np.array([rate]))
    if income[0] <= 0:
        raise LimitError(
            f"at a trial rate of {rate:g}, expenses take all of the premiums collected"
        )
    return float(outgo[0] / income[0])


def equilibrium(policy: TermPolicy, tail: str = "") -> float:
    """The lowest first-year rate that is also the gross premium which results from it.

    Rates are tried upward to the size of the benefit, and the first that makes no loss is narrowed.
    """

    def gains(rates: Floats) -> Floats:
        outgo, income = _values(policy, rates[:, 0], tail)
        gain = rates[:, 0] * income - outgo
        return np.where(abs(gain) <= _AGREEMENT * rates[:, 0], 0, gain)[:, None]

    most = float(policy.benefit.max())
    first = np.geomspace(_LOWEST * most, most, _SEARCH_POINTS)[:, None]
    solved = lowest_rate(gains, first, Search(first[0], most, between=_REFINING_POINTS))
    if solved.rate[0] == np.inf:
        raise SpiralError(
            f"the plan spirals at issue age {policy.x}: each higher premium drives off more "
            f"healthy lives, and none up to the benefit of {most:g} pays for those who stay"
        )
    if solved.is_least[0]:
        raise LimitError(f"the expenses saved exceed all costs at issue age {policy.x}")
    if not solved.is_exact[0]:
        note(
            f"At issue age {policy.x} no premium equals its own result, because rounding the "
            "ratios to ratio_step makes the result jump. This is the lowest that makes no loss."
        )
    return float(solved.rate[0])


def rate_seen(policy: TermPolicy, trial_rate: float | None) -> float:
    """The first-year rate that policyholders react to: as given, the plan's own, or solved for."""
    return trial_rate or policy.trial_rate or equilibrium(policy)
