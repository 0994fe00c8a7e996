"""The one solver of premiums: the lowest rate that meets a target, for many cases at once."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xladdin.cases import Cases, Floats

_ROUNDS, _NARROW = 200, 1e-12
_BESIDE = 1e-8  # a known step is tried this far to each side, as a share of the rate


@dataclass(frozen=True)
class Search:
    """Where to look. Any of these but `between` may have a value for each case."""

    least: Cases
    most: Cases
    unit: float = 0  # only multiples of this are tried
    step: Cases = np.inf  # a rate at which the result is known to jump, up or down
    climb: float = np.inf  # until one is enough, no rate is more than this multiple of the last
    stride: float = 2  # the second rate tried is the first times this, or divided by it
    between: int = 0  # so many rates are tried across the bracket at once, if that costs little


class Solved(NamedTuple):
    rate: Floats  # infinite where even the most is not enough
    is_exact: NDArray[np.bool_]  # or else the result jumps past the target, or the rate is rounded
    is_least: NDArray[np.bool_]  # the least rate tried was more than enough


class _Bracket:
    """For each case, the highest rate known to fall short and the lowest known to be enough."""

    def __init__(self, count: int) -> None:
        self.low, self.high = np.zeros(count), np.full(count, np.inf)
        self.is_exact = np.zeros(count, dtype=bool)
        self._before = self._latest = np.full((2, count), np.nan)  # a rate, and its excess
        self._short, self._over = np.full((2, count), np.nan)  # the excess at each end
        self._nearest, self._stalls = np.full(count, np.inf), np.zeros(count)

    def narrow(self, rate: Floats, excess: Floats) -> None:
        inside = (self.low < rate) & (rate < self.high) & ~self.is_exact
        self.low = np.where(inside & ~(excess >= 0), rate, self.low)
        self.high = np.where(inside & (excess >= 0), rate, self.high)
        self._short = np.where(inside & ~(excess >= 0), excess, self._short)
        self._over = np.where(inside & (excess >= 0), excess, self._over)
        self.is_exact = self.is_exact | (inside & (excess == 0))
        self._before = np.where(inside, self._latest, self._before)
        self._latest = np.where(inside, [rate, excess], self._latest)
        self._stalls = np.where(abs(excess) < self._nearest / 2, 0, self._stalls + 1)
        self._nearest = np.fmin(self._nearest, abs(excess))

    def across(self, most: Cases, count: int) -> Floats:
        """Evenly spaced rates, and the one at which a straight line would meet the target."""
        even = np.linspace(self.low, np.minimum(self.high, most), count + 2)[1:-1]
        line = self.low - self._short * (self.high - self.low) / (self._over - self._short)
        return np.sort([np.where(np.isfinite(line), line, even[0]), *even], axis=0)

    def guess(self, stride: float) -> Floats:
        """By the secant method while it makes headway, and otherwise by halving the bracket."""
        (first, was), (last, now), low, high = self._before, self._latest, self.low, self.high
        secant = last - now * (last - first) / (now - was)
        is_open = (low == 0) | (high == np.inf)
        is_good = (low < secant) & (secant < high) & (is_open | (self._stalls < 2))
        factor = np.where(np.isnan(first), stride, 2)
        halved = np.where(low > 0, (low + high) / 2, high / factor)
        halved = np.where(high == np.inf, factor * low, halved)
        return np.where(is_good, secant, np.where(self._stalls * (low == 0) > 1, high / 10, halved))


@np.errstate(all="ignore")
def lowest_rate(excess: Callable[[Floats], Floats], first: Floats, search: Search) -> Solved:
    """`excess` is below 0 where a rate falls short of the target, and 0 where it just meets it.

    It is given rates with a column for each case, rising down each column; `first` are the first.
    """
    unit, b = search.unit, _Bracket(first.shape[1])

    def up(rates: Cases) -> Cases:
        return np.round(np.ceil(np.round(rates / unit, 7)) * unit, 10) if unit else rates

    least, most = np.maximum(up(search.least), unit), up(search.most)
    below, above = (search.step * (1 + side * _BESIDE) for side in (-1, 1))
    if unit:
        above = np.round((np.floor(above / unit) + 1) * unit, 10)
        below = np.round(above - unit, 10)
    below = np.where(below < least, 0, below)

    def allowed(rates: Floats) -> Floats:
        """No step is passed until both of its sides have been tried."""
        wall = np.where(b.low < below, below, np.where(b.low < above, above, np.inf))
        rates = np.minimum(up(rates), np.where(below > 0, wall, np.inf))
        inside = np.round(np.clip(rates, b.low + unit, b.high - unit), 10) if unit else rates
        return np.asarray(np.clip(inside, least, most))

    rates = allowed(first)
    for _ in range(_ROUNDS):
        for row, found in zip(rates, excess(rates), strict=True):
            b.narrow(row, found)
        is_narrow = b.high - b.low <= np.maximum(1.5 * unit, _NARROW * b.low)
        is_at_step = (b.low == below) & (b.high == above) & (below > 0)
        is_done = b.is_exact | is_narrow | is_at_step | (b.low >= most) | (b.high <= least)
        if is_done.all():
            break
        guess = np.minimum(
            b.guess(search.stride), np.where(b.high == np.inf, search.climb * b.low, np.inf)
        )
        tried = b.across(most, search.between) if search.between else guess[None]
        rates = np.where(is_done, rates[-1], allowed(tried))
    return Solved(b.high, b.is_exact, (b.high <= least) & ~b.is_exact)
