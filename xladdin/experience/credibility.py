"""How far a study's ratios can be trusted."""

from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from xladdin.cases import Floats
from xladdin.experience.exposure import SUMS
from xladdin.experience.terms import StudyOptions

_FEWEST_STAYING = 5
LEAST_CLAIMS = 50  # VM-20, 9.C.7.b.ii


def _share(part: Floats, whole: Floats) -> Floats:
    return np.divide(part, whole, out=np.full(len(whole), np.nan), where=whole > 0)  # type: ignore[no-any-return]


def _quantile(confidence: float) -> float:
    return NormalDist().inv_cdf((1 + confidence) / 2)


class Observations(NamedTuple):
    """The sums for each of some cells, by count or by amount."""

    events: Floats
    exposure: Floats
    expected: Floats
    b2fq: Floats
    b2f2q2: Floats

    @classmethod
    def of(cls, cells: Any, suffix: str) -> "Observations":
        return cls(*(np.asarray(cells[name + suffix], float) for name in SUMS))

    def pooled(self, weights: Floats) -> "Observations":
        """As one cell, with each one's expected rates times its weight. At 0 it is left out."""
        by = (np.sign(weights), np.sign(weights), weights, weights, weights**2)
        return Observations(*(np.array([own @ w]) for own, w in zip(self, by, strict=True)))

    @property
    def rate(self) -> Floats:
        return _share(self.events, self.exposure)

    @property
    def ratio(self) -> Floats:
        """Actual to expected; or the rate, where nothing is expected."""
        return _share(self.events, self.expected)

    @property
    def lives(self) -> Floats:
        """The number of equal policies that would tell as much."""
        return _share(self.expected * self.exposure, self.b2fq)

    def deviation(self, ratio: Floats) -> Floats:
        """Of the ratio, if each life's chance is `ratio` times that expected.

        Where nearly all of a few lives leave, that would be close to 0. So it is never less than
        if five had stayed.
        """
        variance = ratio * self.b2fq - ratio**2 * self.b2f2q2
        least = ratio * self.b2fq * np.minimum(_FEWEST_STAYING / self.lives, 1)
        return _share(np.sqrt(np.maximum(variance, least)), self.expected)

    def limited_fluctuation(self, options: StudyOptions, ratio: Floats | None = None) -> Floats:
        """VM-20, 9.C.5.a: Z = min(1, r m / z sigma)."""
        m = self.ratio if ratio is None else ratio
        z_sigma = _quantile(options.confidence) * self.deviation(m)
        return np.minimum(np.nan_to_num(_share(options.tolerance * m, z_sigma)), 1)

    @property
    def buhlmann(self) -> Floats:
        """VM-20, 9.C.5.a, for use with the 2015 VBT."""
        a, b, c = self.expected, self.b2fq, self.b2f2q2
        return np.clip(a / (a + (1.09 * b - 1.204 * c) / (0.019604 * a)), 0, 1)

    def interval(self, confidence: float) -> tuple[Floats, Floats]:
        """Wilson's, for the rate. It has some width even where there are no events."""
        p, k = np.minimum(self.rate, 1), _quantile(confidence) ** 2 / self.lives
        middle, half = p + k / 2, np.sqrt(k * p * (1 - p) + k * k / 4)
        return np.maximum((middle - half) / (1 + k), 0), np.maximum(
            (middle + half) / (1 + k), self.rate
        )


def last_credible_year(years: Any, deaths: Any) -> int:
    return int(np.max(np.asarray(years)[np.asarray(deaths) >= LEAST_CLAIMS], initial=0))
