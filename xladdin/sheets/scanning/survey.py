"""A workbook as a scan sees it: its runs of numbers, its workings, and what is so far explained."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache, partial
from pathlib import Path

import numpy as np

from xladdin.checking.tolerances import MATCH, Tolerance
from xladdin.errors import XladdinError
from xladdin.identifying.figures import MOST
from xladdin.reading.addresses import Area, on_sheet
from xladdin.sheets.comparing.checks import Check
from xladdin.sheets.comparing.outcome import Checker, Outcome, as_typed
from xladdin.sheets.comparing.workings import Precedents, Quantity, Values, Workings
from xladdin.sheets.scanning.finds import Find
from xladdin.sheets.scanning.runs import Run, keys_of, number, runs_in
from xladdin.sheets.scanning.tables import Source

_MOST_TABLES = 6


class Survey:
    def __init__(self, path: Path) -> None:
        self.checker = checker = Checker(path)
        checker.calculate(sheets := checker.book.names)
        self.values: dict[str, Values] = {name: as_typed(checker.book, name) for name in sheets}
        self.workings = Workings(checker.book, self.values.__getitem__)
        self.under = cache(self.workings.under)
        self.runs = [run for name in sheets for run in runs_in(name, self.values[name])]
        self.keys = cache(partial(keys_of, runs=[run for run in self.runs if run.is_key]))
        self.counters = cache(self._counters)
        self.sources: list[Source] = []
        self.finds: list[Find] = []
        self.covered: set[tuple[str, tuple[int, int]]] = set()
        self._resting: dict[str, list[tuple[Area, Source]]] = defaultdict(list)

    def _counters(self, sheet: str) -> list[Run]:
        """The columns that mostly count up by one."""
        down = (run for run in self.runs if run.sheet == sheet and not run.is_across)
        return [run for run in down if np.median(np.diff(run.values)) == 1]

    def add_sources(self, sources: Iterable[Source]) -> None:
        for source in sources:
            self.sources.append(source)
            if source.runs:
                self._resting[source.runs[0].sheet].append((source.area, source))

    def keep(self, find: Find, source: Source | None = None) -> None:
        self.finds.append(find)
        self.covered.update((find.sheet, at) for at in find.area.cells())
        if source:
            self._resting[find.sheet].append((find.area, source))

    def is_covered(self, sheet: str, area: Area) -> bool:
        """Whether most of its figures are explained. Zeros that pad it need not be."""
        filled = [at for at in area.cells() if self.values[sheet].get(at)]
        return 2 * sum((sheet, at) in self.covered for at in filled) > len(filled)

    def tables_under(self, under: Precedents) -> list[Source]:
        """Those that the formulas lead to. A macro may read any."""
        if under.calls_macro:
            return list(self.sources)
        found = (
            s for sheet in under.areas for a, s in self._resting[sheet] if under.include(sheet, a)
        )
        return list({id(source): source for source in found}.values())

    def numbers_alone(self) -> list[Quantity]:
        """Those that are in no long run, and those that a whole run repeats."""
        long = [run for run in self.runs if len(run.values) > 15]
        in_runs = {(run.sheet, at) for run in long for at in run.area.cells()}
        alone = (
            number(cell)
            for sheet, cells in self.values.items()
            for at, cell in cells.items()
            if len(cells) < 5000 and (sheet, at) not in in_runs
        )
        level = (run.values[0] for run in long if len(set(run.values)) == 1)
        return [Quantity(value) for value in dict.fromkeys((*alone, *level)) if value]

    def verified(
        self, sheet: str, area: Area, formula: str, words: str, least: float = MOST
    ) -> Outcome | None:
        """Just as `xladdin compare` would run it, if at least that share of the cells match."""
        cells = on_sheet(sheet, str(area))
        check = Check(self.checker.path, cells, formula, Tolerance(), f"{cells} {words}")
        try:
            outcome = self.checker.run(check, explain=False)
        except XladdinError:
            return None
        states = outcome.comparison.states
        return outcome if states.count(MATCH) >= least * len(states) else None


def likeliest(sources: Iterable[Source], under: Precedents) -> list[Source]:
    """A macro may read any table, but once some are known to be used it is taken to read those."""
    ranked = sorted(sources, key=lambda s: (not s.is_used, not s.is_adjusted, bool(s.picks)))
    used = [source for source in ranked if source.is_used] if under.calls_macro else []
    return (used or ranked)[:_MOST_TABLES]
