"""The formulas that rest on some cells, and those that some cells rest on, at any remove."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from xladdin.hosts.headless.sheet_xml import Formula, SheetXml
from xladdin.reading.addresses import Area, address, moved_area, on_sheet, split_sheet


def area_read(cells: str, formula: Formula) -> Area:
    """A reference in a formula's text, moved as far as the formula is from the one it shares."""
    return moved_area(cells, *formula.offset)


class _Readers:
    """Formulas, each filed under an area of one sheet. Each is given out once."""

    def __init__(self, reads: Iterable[tuple[Area, tuple[SheetXml, Formula]]] = ()) -> None:
        self._by_cell = defaultdict(list)
        ranges = []
        for area, reader in reads:
            if area.shape == (1, 1):
                self._by_cell[area[:2]].append(reader)
            else:
                ranges.append((area, reader))
        self._readers = [reader for _, reader in ranges]
        self._bounds = np.array([(*a, n) for n, (a, _) in enumerate(ranges)]).reshape(-1, 5).T

    def of(self, area: Area) -> Iterator[tuple[SheetXml, Formula]]:
        is_large = area.shape[0] * area.shape[1] > len(self._by_cell)
        for cell in [at for at in self._by_cell if area.holds(*at)] if is_large else area.cells():
            yield from self._by_cell.pop(cell, ())
        top, left, bottom, right, number = self._bounds
        hit = (top <= area.bottom) & (bottom >= area.top) & (left <= area.right)
        hit &= right >= area.left
        if hit.any():
            self._bounds = self._bounds[:, ~hit]
            yield from (self._readers[n] for n in number[hit])


def keep_dependents(sheets: Sequence[SheetXml], unknown: Iterable[tuple[str, Area]]) -> None:
    """Mark as kept each formula that reads an `unknown` area, or the result of one so marked."""
    waiting = [(sheet, area, on_sheet(sheet, address(*area[:2]))) for sheet, area in unknown]
    if not waiting:
        return
    reads = defaultdict(list)
    for sheet in sheets:
        for formula in sheet.formulas:
            for name, cells in () if formula.kept else map(split_sheet, formula.reads):
                read = (area_read(cells, formula), (sheet, formula))
                reads[(name or sheet.name).casefold()].append(read)
    readers = defaultdict(_Readers, {name: _Readers(found) for name, found in reads.items()})
    while waiting:
        name, area, source = waiting.pop()
        for home, formula in readers[name.casefold()].of(area):
            if not formula.kept:
                formula.kept = f"it depends on {source}, which was not calculated"
                waiting += [(home.name, part, source) for part in home.reach(formula)]


def precedents(sheets: Sequence[SheetXml], name: str, area: Area) -> Iterator[tuple[str, Formula]]:
    """The formulas that fill an area, and all that those rest on."""
    filling = {s.name.casefold(): _Readers((f.result, (s, f)) for f in s.formulas) for s in sheets}
    waiting = [(name, area)]
    while waiting:
        name, area = waiting.pop()
        for home, formula in filling.get(name.casefold(), _Readers()).of(area):
            yield home.name, formula
            reads = map(split_sheet, formula.reads)
            waiting += [(sheet or home.name, area_read(cells, formula)) for sheet, cells in reads]
