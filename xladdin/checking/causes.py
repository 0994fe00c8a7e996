"""Naming the cause of a difference, by trying the usual suspects alone and in pairs."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from typing import Any, NamedTuple

from xladdin.checking.matching import MATCH, Legacy, Tolerance, judge

Numbers = list[float | None]
_SAMPLE, _SCREEN = 24, 6
_MOST = 0.8  # the share of the figures that a cause must explain
_LEAST_CONFIDENCE = 1e4  # the odds against so many agreeing by chance


@dataclass(frozen=True)
class Suspect:
    """One change to the calculation. A suspect with `bounds` has a number to be solved for."""

    kind: str  # two of a kind are not tried together
    words: str  # may hold {} for the number, as a percentage
    change: Any = None
    bounds: tuple[float, float] | None = None
    value: float | None = None

    def at(self, value: float) -> "Suspect":
        return Suspect(self.kind, self.words, self.change, self.bounds, value)


# Our results for the cells with these indices, when calculated with these suspects.
Recalculate = Callable[[Sequence[Suspect], Sequence[int]], Numbers]

_ON_RESULTS = (
    Suspect("scale", "the legacy figures are per 1 and ours per 1,000", 0.001),
    Suspect("scale", "the legacy figures are per 1,000 and ours per 1", 1000.0),
    Suspect("truncation", "the legacy figures are truncated, not rounded"),
)


class Cause(NamedTuple):
    words: str
    explained: int  # figures that agree once it is allowed for


class _Search:
    def __init__(
        self,
        cells: Sequence[Legacy],
        ours: Numbers,
        tolerance: Tolerance,
        again: Recalculate | None,
    ) -> None:
        self.cells, self.tolerance, self._again = cells, tolerance, again
        self.figures = [i for i, cell in enumerate(cells) if cell.value is not None]
        self._known: dict[tuple[Suspect, ...], dict[int, float | None]] = {
            (): dict(enumerate(ours))
        }

    def spread(self, count: int) -> list[int]:
        """Figures from all over the range, leaving out zeros where that is possible."""
        pool = [i for i in self.figures if self.cells[i].value] or self.figures
        return sorted({pool[(2 * k + 1) * len(pool) // (2 * count)] for k in range(count)})

    def results(self, suspects: Sequence[Suspect], indices: Sequence[int]) -> Numbers:
        inner = tuple(s for s in suspects if s not in _ON_RESULTS)
        known = self._known.setdefault(inner, {})
        if wanted := [i for i in indices if i not in known]:
            assert self._again is not None
            known.update(zip(wanted, self._again(inner, wanted), strict=True))
        scale = math.prod(s.change for s in suspects if s.kind == "scale")
        return [None if (value := known[i]) is None else value * scale for i in indices]

    def agreeing(self, suspects: Sequence[Suspect], indices: Sequence[int]) -> list[int]:
        truncated = any(s.kind == "truncation" for s in suspects)
        found = []
        for i, value in zip(indices, self.results(suspects, indices), strict=True):
            cell = self.cells[i]
            if truncated and value is not None and cell.decimals is not None:
                value = math.trunc(value * 10**cell.decimals * (1 + 1e-13)) / 10**cell.decimals
            if judge(cell, value, self.tolerance) == MATCH:
                found.append(i)
        return found

    def solved(self, suspects: Sequence[Suspect]) -> Sequence[Suspect] | None:
        """The suspects with the unknown number fitted, and made as round as the figures allow."""
        from scipy.optimize import brentq

        *others, free = sorted(suspects, key=lambda s: s.bounds is not None)
        if free.bounds is None:
            return suspects

        def miss(value: float, i: int) -> float:
            result = self.results([*others, free.at(value)], [i])[0]
            return math.nan if result is None else result - (self.cells[i].value or 0)

        roots = []
        for i in self.spread(3):
            if miss(free.bounds[0], i) * miss(free.bounds[1], i) < 0:
                try:
                    roots.append(brentq(miss, *free.bounds, args=(i,), xtol=1e-13, disp=False))
                except ValueError:  # no result somewhere between the bounds
                    continue
        if not roots:
            return None
        root, screen = sorted(roots)[len(roots) // 2], self.spread(_SCREEN)
        tries = [[*others, free.at(round(root, places))] for places in (2, 3, 4, 5, 6, 12)]
        if not any(len(self.agreeing(t, screen)) > len(screen) / 2 for t in tries):
            return None
        return max(tries, key=lambda t: len(self.agreeing(t, self.spread(_SAMPLE))))

    def explained(self, suspects: Sequence[Suspect]) -> list[int]:
        """The figures that agree under these suspects; none if a sample shows that few will."""
        for count, share in ((_SCREEN, 0.5), (_SAMPLE, 0.6)):
            sample = self.spread(count)
            if len(self.agreeing(suspects, sample)) < share * len(sample):
                return []
        return self.agreeing(suspects, self.figures)

    def is_convincing(self, agreeing: Sequence[int], fitted: bool) -> bool:
        """Whether the distinct figures that agree have too many digits to agree by chance."""
        odds = {
            cell.value: math.log(max(abs(cell.value) / (2 * cell.allowed(self.tolerance)), 1))
            for cell in (self.cells[i] for i in agreeing)
            if cell.value
        }
        evidence = sum(odds.values()) - fitted * max(odds.values(), default=0)
        return evidence >= math.log(_LEAST_CONFIDENCE) * (1 if len(odds) > 1 else 0.7) and bool(
            odds
        )


def _candidates(suspects: Sequence[Suspect]) -> Iterator[list[tuple[Suspect, ...]]]:
    """Groups of explanations, from the simplest up."""
    fixed = [s for s in suspects if s.bounds is None]
    free = [s for s in suspects if s.bounds is not None]
    yield [(s,) for s in fixed]
    yield [(s,) for s in free]
    yield [pair for pair in combinations(fixed, 2) if pair[0].kind != pair[1].kind]
    yield list(product(fixed, free))


def find_cause(
    cells: Sequence[Legacy],
    ours: Numbers,
    tolerance: Tolerance,
    suspects: Sequence[Suspect] = (),
    again: Recalculate | None = None,
) -> Cause | None:
    """The simplest explanation of the most figures, or None if nothing explains them."""
    search = _Search(cells, ours, tolerance, again)
    total, already = len(search.figures), search.agreeing((), search.figures)
    best: Sequence[Suspect] = ()
    count = len(already)
    for group in _candidates([*_ON_RESULTS, *suspects]):
        if count == total:
            break
        for candidate in group:
            fitted = any(s.bounds for s in candidate)
            tried = search.solved(candidate)
            agreeing = search.explained(tried) if tried else []
            if tried and len(agreeing) > count and search.is_convincing(agreeing, fitted):
                best, count = tried, len(agreeing)
    if count < _MOST * total or not total:
        return None
    words = [s.words.format(100 * (s.value or 0)) for s in best]
    if count < total:
        given = search.results(best, search.figures)
        if not best and (None in given or not search.is_convincing(already, False)):
            return None
        few = "1 cell" if total - count == 1 else f"{total - count} cells"
        words.append(f"{few} may be typed over in a column that otherwise matches")
    return Cause(", and ".join(words), count)
