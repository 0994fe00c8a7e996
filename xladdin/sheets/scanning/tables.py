"""The mortality tables among a workbook's runs of numbers."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from xladdin.errors import XladdinError
from xladdin.identifying import listing, tables
from xladdin.identifying.tables import SeenRates, TableFit, nearest, observations
from xladdin.mortality import headers
from xladdin.mortality.grids import table_from_grid
from xladdin.mortality.headers import Holds
from xladdin.mortality.names import find_table
from xladdin.mortality.picks import ATTAINED, ISSUE
from xladdin.mortality.table import MAX_AGE, Table
from xladdin.reading.addresses import Area, absolute, quoted
from xladdin.reading.grid import Cell, Grid
from xladdin.sheets.comparing.workings import Values
from xladdin.sheets.scanning.runs import SHORTEST, Run, keys_of

_HEADED = {
    tables.RATES: Holds.RATES,
    tables.SURVIVORS: Holds.SURVIVORS,
    tables.SURVIVAL: Holds.SURVIVAL,
}


@dataclass
class Source:
    """A table that other columns may rest on: the library's, or the workbook's own figures."""

    table: Table
    runs: list[Run]
    key: Run | None
    first_age: int  # in its first row
    fits: list[TableFit] = field(default_factory=list)  # the best, and any as good
    picks: str = ""  # how MORT_TABLE reads the workbook's own figures
    is_used: bool = False
    given: str = ""  # the text of a table that the user named, which has no cells
    holds: str = tables.RATES
    is_adjusted: bool = False  # its rates are worked from those of another

    @property
    def area(self) -> Area:
        return _around(self.runs)

    def argument(self, seen_from: str) -> str:
        if text := self.given or (self.fits and self.fits[0].text):
            return text if text.isdecimal() else quoted(text)
        assert self.key is not None
        cells = absolute(self.key.sheet, _around([self.key, *self.runs]), seen_from)
        cells = f"TRANSPOSE({cells})" if self.key.is_across else cells
        return f'MORT_TABLE({cells},"{self.picks}")'


def _around(runs: list[Run]) -> Area:
    tops, lefts, bottoms, rights = zip(*(run.area for run in runs), strict=True)
    return Area(min(tops), min(lefts), max(bottoms), max(rights))


def _is_like_mortality(seen: SeenRates) -> bool:
    """Whether its later figures mostly rise, and at old ages as fast as death rates do."""
    rates = seen.figures.values[seen.column == 0]
    later = rates[len(rates) // 3 :]
    if len(rates) > 40 and later.max() < 3 * later[0] and seen.key.max() < 110:
        return False
    return bool(np.mean(np.diff(later) >= 0) > 0.7 and later[-1] > later[0] and rates.min() > -1e-9)


def _rises_as_ages_do(seen: SeenRates) -> bool:
    adult = (seen.key >= 45) & (seen.key <= 90) & (seen.figures.values > 0)
    if adult.sum() < SHORTEST or not seen.has_ages:
        return False
    slope = np.polyfit(seen.key[adult], np.log(seen.figures.values[adult]), 1)[0]
    return bool(0.06 < slope < 0.15)


def is_whole_table(rates: Sequence[float]) -> bool:
    """Whether they span most ages, and their last forty grow by a steady factor (Gompertz)."""
    if len(rates) <= 60 or max(rates) > 1 or min(rates[-40:]) <= 0:
        return False
    growth = np.diff(np.log(rates[-40:]))
    return bool(np.mean((growth > 0.02) & (growth < 0.2)) >= 0.8 and growth.std() < growth.mean())


def _may_hold(seen: SeenRates, said: Holds | None, heading: str) -> bool:
    """A heading that names one kind of figure rules out the others."""
    if said is Holds.OTHER or said is Holds.CENTRAL:
        return said is Holds.CENTRAL or bool(re.search(r"(?i)mortality|\bq|t ?p ?[x\d]", heading))
    return said in (None, _HEADED[seen.holds])


def _is_enough(fit: TableFit) -> bool:
    """A few figures are not named by a multiple of some table at other ages."""
    needed = SHORTEST + 3 * (fit.multiple != 1) + 2 * (fit.is_setback or fit.multiple != 1)
    return int(fit.agreeing.sum()) >= needed


def _aligned(run: Run, key: Run | None) -> tuple[Run, dict[int, float]]:
    """The run without its padding, and its figures by age or by place."""
    run = run.cut(key.start, key.stop) if key else run
    filled = np.flatnonzero(run.values)
    if filled.size:
        run = run.cut(run.start + int(filled[0]), run.start + int(filled[-1]) + 1)
    while len(run.values) > 1 and run.values[-1] == run.values[-2] in (1, 1000):  # past its end
        run = run.cut(run.start, run.stop - 1)
    keys = key.cut(run.start, run.stop).values if key else range(len(run.values))
    return run, dict(zip(map(int, keys), run.values, strict=False))


def _age_key(run: Run, runs: list[Run]) -> Run | None:
    keys = [key for key in keys_of(run, runs) if len(set(key.values)) == len(key.values)]
    return max(keys, key=lambda k: (k.line < run.line, not _is_durations(k)), default=None)


def _is_durations(key: Run) -> bool:
    return not key.is_ages and min(key.values) <= 1


def _counts_policy_years(key: Run) -> bool:
    """By its heading; or because it runs from 1 over no more than a select period."""
    return key.is_durations or (not key.is_ages and key.values[0] == 1 and max(key.values) <= 30)


class TableFinder:
    def __init__(self, runs: list[Run], values: dict[str, Values]) -> None:
        self.runs, self.values = runs, values

    def grids(self, runs: list[Run]) -> Iterator[Source]:
        """Select grids: neighbouring columns of rates that are each a little above the last."""
        blocks: list[list[Run]] = []
        for run in runs:
            if blocks and _follows(blocks[-1][-1], run):
                blocks[-1].append(run)
            else:
                blocks.append([run])
        for block in (block for block in blocks if len(block) > 1):
            yield from self._identified(block)

    def column(self, run: Run, however_it_looks: bool) -> Iterator[Source]:
        yield from self._identified([run], only_likely=not however_it_looks)

    def adjusted(self, run: Run) -> Iterator[Source]:
        """Rates that are worked from a table, as with a margin, and that others may rest on."""
        is_named = headers.holds(run.heading) is Holds.RATES
        for source in self._identified([run], is_sought=False) if is_named else ():
            yield replace(source, is_adjusted=True)

    def _identified(
        self, block: list[Run], is_sought: bool = True, only_likely: bool = False
    ) -> Iterator[Source]:
        """Unless it `is_sought`, the library is not searched."""
        key = _age_key(block[0], self.runs)
        if not key and (len(block) > 1 or len(block[0].values) > MAX_AGE):
            return
        runs, columns = map(list, zip(*(_aligned(run, key) for run in block), strict=True))
        has_ages = key is not None and not (len(block) == 1 and _counts_policy_years(key))
        ways = list(filter(_is_like_mortality, observations(columns, has_ages)))
        said = headers.holds(block[0].heading)
        ways = [seen for seen in ways if _may_hold(seen, said, block[0].heading)]
        if only_likely and said is None:
            ways = [
                seen
                for seen in ways
                if _rises_as_ages_do(seen)
                or (seen.holds == tables.RATES and seen.figures.values.max() <= 1)
            ]
        best = list(filter(_is_enough, listing.equals(nearest(ways)))) if ways and is_sought else []
        if best:
            fit, key_age = best[0], min(columns[0])
            first = key_age + fit.shift * (not fit.is_setback)
            yield Source(find_table(fit.text), runs, key, first, best, holds=fit.seen.holds)
            ways = [fit.seen]
            if fit.agreeing.all() and fit.miss < 1e-12 and _is_whole(fit, first):
                return
        # Its own figures serve where they are rounded, mistyped, cut short or not in the library.
        for seen in ways if key and key.line < block[0].line else ():
            assert key is not None
            is_radix = key.is_ages and np.log10(runs[0].values[0] or 2) % 1 == 0
            is_possible = seen.holds == tables.RATES or (
                seen.holds == tables.SURVIVORS and is_radix
            )
            is_likely = said is None and is_possible and _rises_as_ages_do(seen)
            if best or said is _HEADED[seen.holds] or is_likely:
                yield from self._own(runs, key, seen, best[0] if best else None)

    def _own(
        self, runs: list[Run], key: Run, seen: SeenRates, fit: TableFit | None
    ) -> Iterator[Source]:
        start, stop = min(run.start for run in runs), max(run.stop for run in runs)
        key, values = key.cut(start, stop), self.values[key.sheet]
        lines = range(key.line, runs[-1].line + 1)
        rows: list[list[Cell]] = [
            [values.get((line, at) if key.is_across else (at, line)) for line in lines]
            for at in range(start, stop)
        ]
        largest = seen.figures.values.max()
        unit = fit.unit if fit else next((u for u in (1, 1e3, 1e5) if largest <= u), 1)
        held = seen.holds if seen.holds != tables.RATES else f"per {unit:.0f}"
        if len(runs) > 1:
            ways = {tables.BY_ISSUE: ISSUE, tables.BY_ATTAINED: ATTAINED}
            choices = [f"{held} {ways[way]}" for way in ([fit.layout] if fit else ways)]
        else:
            choices = [f"column {len(lines)} {held}".removesuffix(" per 1")]
        for picks in choices:
            with suppress(XladdinError):
                table = table_from_grid(Grid.of("table", rows), picks)
                yield Source(table, runs, key, int(key.values[0]), picks=picks, holds=seen.holds)


def _is_whole(fit: TableFit, first_age: int) -> bool:
    last = first_age + int(np.ptp(fit.seen.key))
    return bool(fit.seen.column.any() or last >= find_table(fit.text).last_age)


def _follows(one: Run, other: Run) -> bool:
    if (one.sheet, one.is_across, one.line + 1) != (other.sheet, other.is_across, other.line):
        return False
    first, second = (
        np.array(a.cut(b.start, b.stop).values) for a, b in ((one, other), (other, one))
    )
    both = (first > 0) & (second > 0)
    if both.sum() < SHORTEST or headers.holds(other.heading) not in (None, Holds.RATES):
        return False
    return bool(
        1 <= np.median(second[both] / first[both]) < 2 and first[both][-1] > np.median(first[both])
    )
