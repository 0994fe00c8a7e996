"""The net premium reserve for term insurance: VM-20, sections 3.B.4, 3.B.7 and 3.C.

Arrays are by issue age and duration.
"""

from functools import cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from xladdin.cases import PER, Cases, Floats, by_year, survival
from xladdin.life.projection import discount
from xladdin.life.valuation import Valuation
from xladdin.valuation.funding import (
    Flags,
    Funding,
    ValuedPolicy,
    at_issue,
    next_year,
    surrender_values,
)
from xladdin.valuation.model_830 import NOISE, per_1000_of_face

ADJUSTED_SHARES = (0, 0.9, 0.9, 0.9, 0.9, 1)  # of the gross premium, by year: 3.B.4.b
ALLOWANCE = 2.50  # per 1,000 of the first year's insurance
LEAST_SHOCK = 0.25
MOST_AFTER_SHOCK = 1.35
STEEP_INCREASE = 4  # from an increase of 400%, the shock lapse rate is higher
LONG_PERIOD_LAPSE = 0.06
SHORT_PERIOD_LAPSE = 0.10


class PremiumPattern(NamedTuple):
    """For one policy, a flag for each year. Many policies share one pattern."""

    is_due: bytes
    changes: bytes  # at the year's end
    rises: bytes
    rises_steeply: bytes
    endows: bytes


@lru_cache(maxsize=1024)
def _pattern(flags: bytes) -> PremiumPattern:
    """From each year's flags in turn."""
    count = len(PremiumPattern._fields)
    return PremiumPattern._make(flags[place::count] for place in range(count))


def premium_patterns(v: Valuation, gross: Floats) -> list[PremiumPattern]:
    per_1000 = per_1000_of_face(v, gross)
    flags = (
        gross > 0,
        abs(next_year(gross) - gross) > NOISE,
        (next_year(gross) > gross) & (gross > 0),
        next_year(per_1000) / per_1000 - 1 >= STEEP_INCREASE - NOISE,
        next_year(v.endowment.all) > 0,
    )
    rows, terms = np.stack(flags, axis=-1), np.maximum(v.term[v.rows], 0).tolist()
    return [_pattern(row[:term].tobytes()) for row, term in zip(rows, terms, strict=True)]


def shock_lapse(level: int, following: int, is_steep: bool) -> float:
    """3.C.3.b.vi, by the lengths of the level periods before and after the increase."""
    if level <= 5:
        return 0.50 if following == 1 else 0.25
    if following == 1:
        return 0.80 if is_steep else 0.70
    if level <= 10:
        return 0.50 if following <= 5 else 0.25
    return 0.70 if following <= 5 else 0.50


def level_periods(pattern: PremiumPattern) -> list[range]:
    """The runs of years with the same premium."""
    ends = [t + 1 for t, changes in enumerate(pattern.changes[:-1]) if changes]
    return [range(*run) for run in pairwise([0, *ends, len(pattern.changes)])]


@lru_cache(maxsize=1024)
def prescribed_lapses(pattern: PremiumPattern) -> Floats:
    """3.C.3.b: the rate at each year's end."""
    periods = level_periods(pattern)
    first, final_premium = periods[0], pattern.is_due.rindex(True)
    lapses = np.zeros(len(pattern.is_due))
    for period in periods:  # i, ii and iv
        is_long = len(period) >= 5 and len(first) >= 5
        lapses[period.start : period.stop] = LONG_PERIOD_LAPSE if is_long else SHORT_PERIOD_LAPSE
    if pattern.endows[first[-1]]:  # iii
        lapses[: len(first)] = [LONG_PERIOD_LAPSE if t < len(first) // 2 else 0 for t in first]
    lapses[final_premium:] = 0  # v
    for period, following in pairwise(periods):  # vi
        if len(period) > 1 and pattern.rises[t := period[-1]]:
            lapses[t] = shock_lapse(len(period), len(following), bool(pattern.rises_steeply[t]))
    return lapses


def is_term(v: Valuation, x: Cases) -> bool:
    """Whether the plan is in the term reserving category at these issue ages.

    It is not if it endows for its face amount, or lasts for life with no rise in premium.
    """
    endows = v.maturity[x] >= v.benefit.all.max(axis=1)[x]
    never_rises = np.diff(v.premium.all).max(axis=1)[x] <= 0
    return not (v.plan.continues or np.any(endows | (v.lasts_for_life(x) & never_rises)))


class NetPremiumReserve:
    """The valuation's claims must be paid at once, as 3.C.4 requires."""

    def __init__(self, v: Valuation) -> None:
        self.v = v
        self.gross = v.premium.all + v.fees  # 3.B.4.c
        self.adjusted = self.gross * by_year(ADJUSTED_SHARES, v.width)
        self.lapses = self._lapses()
        self.policy = ValuedPolicy(v, v.q, self.lapses)

    def _lapses(self) -> Floats:
        lapses = np.zeros_like(self.gross)
        for x, pattern in enumerate(premium_patterns(self.v, self.gross)):
            if term := len(pattern.is_due):
                lapses[x, :term] = prescribed_lapses(pattern)
        return np.asarray(lapses)

    @cached_property
    def benefits(self) -> Floats:
        """3.B.7: the present value of death, endowment and cash surrender benefits."""
        policy = self.policy
        surrenders = self.lapses * surrender_values(self.v) * policy.pure_endowment
        return policy.value(policy.year_benefits + surrenders)

    @cached_property
    def premiums(self) -> Floats:
        """The present value of the adjusted gross premiums."""
        return self.policy.value(self.adjusted)

    @cached_property
    def needed(self) -> Floats:
        """3.B.4.a: what the net premiums must be worth at issue."""
        return at_issue(self.benefits) + ALLOWANCE * at_issue(self.v.benefit.all) / PER

    @cached_property
    def uniform_percentage(self) -> Floats:
        return self.needed / at_issue(self.premiums)

    @cached_property
    def limited_shock(self) -> Flags:
        """3.B.4.a: the duration just after the shock with the largest ii/i, if over 135%."""
        follows_shock = np.roll(self.lapses >= LEAST_SHOCK, 1, axis=1) & (self.benefits > 0)
        ratios = np.where(follows_shock, self.uniform_percentage * self.premiums / self.benefits, 0)
        is_largest = np.arange(ratios.shape[1]) == ratios.argmax(axis=1, keepdims=True)
        return np.asarray(is_largest & (ratios > MOST_AFTER_SHOCK))

    def _after_the_shock(self, values: Floats) -> Floats:
        """The value at issue of what these values are just after that shock."""
        in_force = survival(self.policy.terminations)[:, :-1]
        present = in_force * discount(self.v.basis.interest, self.v.width)[:-1] * values
        return np.asarray(present.sum(axis=1, keepdims=True, where=self.limited_shock))

    @cached_property
    def share(self) -> Floats:
        """3.B.4.a.iii and iv: each year's net premium, as a percentage of the adjusted premium."""
        later_net = MOST_AFTER_SHOCK * self._after_the_shock(self.benefits)
        later_adjusted = self._after_the_shock(self.premiums)
        before = (self.needed - later_net) / (at_issue(self.premiums) - later_adjusted)
        return np.where(self.limited_shock.cumsum(axis=1), later_net / later_adjusted, before)

    @cached_property
    def funding(self) -> Funding:
        net = self.share * self.adjusted
        return Funding(net, self.benefits + self.v.endowment.all, self.policy.value(net))


net_premium_reserve = lru_cache(maxsize=16)(NetPremiumReserve)
