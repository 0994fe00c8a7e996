"""The net premium reserve of VM-20 for term insurance: sections 3.B.4 and 3.C."""

from functools import lru_cache
from itertools import pairwise

import numpy as np

from xladdin.cases import PER, Floats, by_year, survival
from xladdin.errors import InputError
from xladdin.life.plans import ALL_AGES
from xladdin.life.projection import discount
from xladdin.life.valuation import Valuation, values_ahead
from xladdin.valuation.funding import Funding, next_year

ADJUSTED_SHARES = (0, 0.9, 0.9, 0.9, 0.9, 1)  # of the gross premium, by year
ALLOWANCE, LEAST_SHOCK, MOST_AFTER_SHOCK = 2.50, 0.25, 1.35
STEEP_INCREASE = 4  # from an increase of 400%, the shock lapse rate is higher
_LONG, _SHORT = 0.06, 0.10  # lapses in a level period of five years or more, and in any other


def _shock(level: int, following: int, increase: float) -> float:
    """Section 3.C.3.b.vi, by the lengths of the level periods before and after the increase."""
    if level == 1:
        return _SHORT
    if level <= 5:
        return 0.50 if following == 1 else 0.25
    if following == 1:
        return 0.80 if increase >= STEEP_INCREASE - 1e-9 else 0.70
    if level <= 10:
        return 0.50 if following <= 5 else 0.25
    return 0.70 if following <= 5 else 0.50


def prescribed_lapses(gross: Floats, refunds: Floats) -> Floats:
    """At each year's end, for one issue age."""
    changes = 1 + np.flatnonzero(abs(np.diff(gross)) > 1e-9)
    periods = list(pairwise([0, *changes.tolist(), len(gross)]))
    first, lapses = periods[0][1], np.zeros(len(gross))
    for start, stop in periods:
        lapses[start:stop] = _LONG if min(first, stop - start) >= 5 else _SHORT
    if refunds[first - 1]:
        lapses[: first // 2], lapses[first // 2 : first] = _LONG, 0
    for (start, stop), (_, end) in pairwise(periods):
        if gross[stop] > gross[start] > 0:
            lapses[stop - 1] = _shock(stop - start, end - stop, gross[stop] / gross[start] - 1)
    lapses[np.flatnonzero(gross)[-1] + 1 :] = 0
    return lapses


class NetPremiumReserve:
    """By issue age and duration. The valuation's claims must be paid at once."""

    def __init__(self, v: Valuation) -> None:
        plan, table, ages = v.plan, v.table, ALL_AGES[: len(v.running)]
        if (v.maturity.all >= v.benefit.all.max(axis=1))[v.term[ages] > 0].any():
            raise InputError(
                f'"VM-20 NPR" is for term insurance; for "{plan.name}" the net premium reserve is '
                'by "CRVM"'
            )
        gross = v.premium.all + plan.fees(ages, table, table.width) * v.running
        refunds, self.lapses = next_year(v.endowment.all), np.zeros_like(gross)
        for x in np.flatnonzero(v.term[ages] > 0):
            n = v.term[x]
            self.lapses[x, :n] = prescribed_lapses(gross[x, :n], refunds[x, :n])
        leaving = 1 - (1 - table.q) * (1 - self.lapses)

        def ahead(yearly: Floats) -> Floats:
            return values_ahead(yearly, leaving, v.basis.interest)

        self.gross, self.adjusted = gross, gross * by_year(ADJUSTED_SHARES, table.width)
        refunded = refunds * (1 - table.q) / (1 + v.basis.interest)
        benefits, premiums = (
            ahead(v.benefit.all * v.year_insurance + refunded),
            ahead(self.adjusted),
        )
        needed = benefits[:, :1] + ALLOWANCE * v.benefit[:, :1] / PER
        share = needed / premiums[:, :1]

        # Of several shocks, the one with the highest ratio of net premiums to claims is limited.
        follows_shock = np.roll(self.lapses >= LEAST_SHOCK, 1, axis=1) & (benefits > 0)
        ratios = np.where(follows_shock, share * premiums / benefits, 0)
        at = ratios.argmax(axis=1)[:, None]
        present = (survival(leaving) * discount(v.basis.interest, table.width))[:, :-1]
        later_benefits, later_premiums = (
            np.take_along_axis(present * values, at, axis=1) for values in (benefits, premiums)
        )
        after = MOST_AFTER_SHOCK * later_benefits / later_premiums
        before = (needed - MOST_AFTER_SHOCK * later_benefits) / (premiums[:, :1] - later_premiums)
        limited = np.where(np.arange(table.width) < at, before, after)
        self.share = np.where(ratios.max(axis=1)[:, None] > MOST_AFTER_SHOCK, limited, share)
        net = self.share * self.adjusted
        self.funding = Funding(net, benefits + v.endowment.all, ahead(net))


net_premium_reserve = lru_cache(maxsize=16)(NetPremiumReserve)
