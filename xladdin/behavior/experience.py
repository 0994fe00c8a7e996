"""The rates at which lives convert and lapse in Ziock's model."""

import numpy as np

from xladdin.behavior.assumptions import Points, ZiockAssumptions
from xladdin.cases import Floats, by_year


def preference(ratios: Floats, curve: Points) -> Floats:
    """The share who find a ratio too dear: straight lines between points, level outside them."""
    shares: Floats = np.interp(ratios, *np.array(curve).T)
    return shares


def _average(shares: Floats, lives: Floats) -> Floats:
    mean: Floats = (shares * lives).sum(axis=1) / (lives.sum(axis=1) + 1e-300)
    return mean[:, None]


class Choices:
    """From the shares that the preference curves give, by trial rate, year and stratum."""

    def __init__(
        self, converting: Floats, lapsing: Floats, paying: int, a: ZiockAssumptions
    ) -> None:
        years = lapsing.shape[1]
        self._converting = converting
        self._lapsing = lapsing + (1 - lapsing) * by_year(a.base_lapse, years)[:, None]
        self._lapsing[:, paying - 1 :] = 0  # no premium falls due, so there is nothing to decline
        self._regardless = a.regardless_share
        # When premiums stop early, the last outlooks ignore the free years to come. Ziock's remedy
        # grades those lapse rates into zero from the last one that is left alone.
        self._ungraded = max(paying - 2 - a.grade_years, 0) if paying < years else years
        self._last_due = paying - 1
        self._anchor: Floats = np.ones(1)

    def _with_those_regardless(self, shares: Floats, lives: Floats) -> Floats:
        """Some lives act as the average does, regardless of their own health."""
        if not self._regardless:
            return shares
        return shares + self._regardless * (_average(shares, lives) - shares)

    def paying(self, t: int) -> float:
        return 1

    def converting(self, t: int, lives: Floats) -> Floats | None:
        shares = self._converting[:, t]
        return self._with_those_regardless(shares, lives) if shares.any() else None

    def lapsing(self, t: int, lives: Floats) -> Floats:
        shares = self._with_those_regardless(self._lapsing[:, t], lives)
        if t == self._ungraded:
            self._anchor = _average(shares, lives)
        elif self._ungraded < t < self._last_due:
            graded = self._anchor * (self._last_due - t) / (self._last_due - self._ungraded)
            shares = shares * np.minimum(graded / (_average(shares, lives) + 1e-300), 1)
        return shares
