"""The model's year: deaths, deterioration, conversion, then lapse."""

from typing import NamedTuple

import numpy as np

from xladdin.behavior.assumptions import Points
from xladdin.behavior.policy import Policy
from xladdin.cases import Floats, by_year


class Experience(NamedTuple):
    """Lives per life issued, by trial rate, policy year and stratum."""

    start: Floats
    moved: Floats  # after deaths and deterioration
    conversions: Floats
    lapses: Floats
    converting: Floats  # the share of `moved`
    lapsing: Floats  # the share of those who did not convert


def preference(ratios: Floats, curve: Points) -> Floats:
    """The share who find a ratio too dear: straight lines between points, level outside them."""
    shares: Floats = np.interp(ratios, *np.array(curve).T)
    return shares


def _average(shares: Floats, lives: Floats) -> Floats:
    mean: Floats = (shares * lives).sum(axis=1) / (lives.sum(axis=1) + 1e-300)
    return mean[:, None]


def project(policy: Policy, rates: Floats, lapse_curve: Points | None = None) -> Experience:
    """Run the model once for each first-year rate that policyholders might be reacting to."""
    a, n, paying = policy.a, policy.years, policy.paying
    curve, regardless = lapse_curve or a.lapse_curve, a.regardless_share
    declining = preference(policy.conversion_ratios(rates), a.conversion_curve or curve)
    converting = (1 - declining) * policy.may_convert[:, None]
    lapsing = preference(policy.lapse_ratios(rates), curve)
    lapsing += (1 - lapsing) * by_year(a.base_lapse, n)[:, None]
    lapsing[:, paying - 1 :] = 0  # no premium falls due, so there is nothing to decline
    # When premiums stop early, the last outlooks ignore the free years to come. Ziock's remedy
    # grades those lapse rates into zero from the last one that is left alone.
    ungraded = max(paying - 2 - a.grade_years, 0) if paying < n else n
    start, moved = np.empty((2, *lapsing.shape))
    lives, anchor = np.tile(policy.issued, (len(rates), 1)), np.ones(1)
    for t in range(n):
        start[:, t] = lives
        moved[:, t] = lives = lives @ policy.strata.year[policy.x + t]
        if policy.may_convert[t]:
            if regardless:
                converting[:, t] += regardless * (
                    _average(converting[:, t], lives) - converting[:, t]
                )
            lives = lives * (1 - converting[:, t])
        if regardless:
            lapsing[:, t] += regardless * (_average(lapsing[:, t], lives) - lapsing[:, t])
        if t == ungraded:
            anchor = _average(lapsing[:, t], lives)
        elif ungraded < t < paying - 1:
            graded = anchor * (paying - 1 - t) / (paying - 1 - ungraded)
            lapsing[:, t] *= np.minimum(graded / (_average(lapsing[:, t], lives) + 1e-300), 1)
        lives = lives * (1 - lapsing[:, t])
    conversions = moved * converting
    return Experience(
        start, moved, conversions, (moved - conversions) * lapsing, converting, lapsing
    )


def project_one(policy: Policy, rate: float, lapse_curve: Points | None = None) -> Experience:
    """The same for one rate, by policy year and stratum."""
    return Experience(*(part[0] for part in project(policy, np.array([rate]), lapse_curve)))


def share_of(part: Floats, whole: Floats) -> Floats:
    """One total over the strata divided by another; 0 where no one is left."""
    shares: Floats = part.sum(axis=-1) / (whole.sum(axis=-1) + 1e-300)
    return shares


def withdrawal_rates(e: Experience) -> Floats:
    return share_of(e.lapses, e.moved - e.conversions)
