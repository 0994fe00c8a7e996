"""What a legacy workbook's formulas show: which cells are inputs, and what rests on what."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from openpyxl.utils import FORMULAE

from xladdin.errors import XladdinError
from xladdin.hosts.formulas import tokens, with_references
from xladdin.hosts.headless.sheet_xml import Entered, SheetXml
from xladdin.reading.addresses import (
    LAST_COLUMN,
    LAST_ROW,
    Area,
    absolute,
    column_letters,
    column_number,
    split_sheet,
)
from xladdin.reading.grid import Cell
from xladdin.reading.numbers import number_in
from xladdin.reading.workbooks import Book

Values = Mapping[tuple[int, int], Cell]
_CELL = re.compile(
    r""""(?:[^"]|"")*"|'(?:[^']|'')*'|(?<![\w.])(\$?)([A-Z]{1,3})(\$?)(\d{1,7})(?![\w(!])"""
)
_UNSEEN = ("INDIRECT", "OFFSET")  # these read cells that their text does not name


def with_cells(formula: str, change: Callable[[str, str, str, int], str]) -> str:
    """With each cell's address replaced. `change` takes the parts of one such as $A$1."""
    return _CELL.sub(lambda m: change(m[1], m[2], m[3], int(m[4])) if m[2] else m[0], formula)


def moved(formula: str, down: int, across: int = 0) -> str:
    """As it would be if it were copied that far."""

    def move(fixed_column: str, letters: str, fixed_row: str, row: int) -> str:
        letters = letters if fixed_column else column_letters(column_number(letters) + across)
        return f"{fixed_column}{letters}{fixed_row}{row if fixed_row else row + down}"

    return with_cells(formula, move) if down or across else formula


def area_named(reference: str) -> Area | None:
    with suppress(XladdinError, ValueError):
        if columns := re.fullmatch(r"\$?([A-Z]{1,3}):\$?([A-Z]{1,3})", reference):
            return Area(1, column_number(columns[1]), LAST_ROW, column_number(columns[2]))
        return Area.parse(reference).in_order()
    return None


def overlap(one: Area, other: Area) -> bool:
    is_level = one.top <= other.bottom and other.top <= one.bottom
    return is_level and one.left <= other.right and other.left <= one.right


@dataclass(frozen=True, eq=False)
class Filled:
    """One formula, filled down some cells of a column."""

    sheet: str
    area: Area
    text: str  # at its top, with the workbook's names spelled out
    reads: tuple[tuple[str, Area], ...]
    literals: tuple[float, ...]
    calls_macro: bool
    reads_unseen: bool


class Quantity(NamedTuple):
    """A number in a cell, or one that is written out."""

    value: float
    place: tuple[str, int, int] | None = None
    label: str = ""

    @property
    def is_an_age(self) -> bool:
        return bool(re.search(r"(?i)(?<![a-z])(age|\u00e2ge|alter|edad|x)(?![a-z])", self.label))

    @property
    def is_a_lapse_rate(self) -> bool:
        return bool(re.search(r"(?i)lapse|withdraw|storno|rachat", self.label))

    @property
    def is_interest(self) -> bool:
        return bool(re.search(r"(?i)interest|discount|yield|zins|int\u00e9r|^i$", self.label))

    def text(self, seen_from: str) -> str:
        if self.place is None:
            return f"{self.value:.12g}"
        return _reference(*self.place, seen_from)


@lru_cache(maxsize=1024)
def _reference(sheet: str, row: int, column: int, seen_from: str) -> str:
    return absolute(sheet, Area(row, column, row, column), seen_from).partition(":")[0]


class Workings:
    def __init__(self, book: Book, values: Callable[[str], Values]) -> None:
        self._book, self.values = book, values
        self._sheets = {name.casefold(): name for name in book.names}
        self.filled = cache(self._filled_on)
        self._bounds = cache(lambda s: np.array([f.area for f in self.filled(s)]).reshape(-1, 4).T)
        self.filling = cache(self._filling)

    def _filled_on(self, sheet: str) -> list[Filled]:
        xlsx, groups = self._book.xlsx, list[list[tuple[int, int, str]]]()
        formulas = SheetXml(xlsx, sheet).formulas if xlsx else []
        for f in sorted(formulas, key=lambda f: (f.area.left, f.area.top)):
            if f.form is not Entered.TABLE:
                (row, column), text = f.area[:2], moved(f.text, *f.offset)
                top, left, first = groups[-1][0] if groups else (0, 0, "")
                is_next = left == column and top + len(groups[-1]) == row
                if not (is_next and moved(first, row - top) == text):
                    groups.append([])
                groups[-1].append((row, column, text))
        return list(filter(None, (self._read(sheet, group) for group in groups)))

    def _spelled_out(self, sheet: str, formula: str) -> str:
        names = self._names(sheet)
        for _ in range(3 if names else 0):  # a name may use other names
            formula = with_references(formula, lambda text: names.get(text.lower(), text))
        return formula

    @cached_property
    def _names(self) -> Callable[[str], dict[str, str]]:
        def of_sheet(sheet: str) -> dict[str, str]:
            names = self._book.defined_names(sheet).items()
            return {
                n: text if area_named(split_sheet(text)[1]) else f"({text})" for n, text in names
            }

        return cache(of_sheet)

    def _read(self, sheet: str, group: list[tuple[int, int, str]]) -> Filled | None:
        """None for one that reads no cell, and so is as good as typed."""
        (top, column, text), bottom = group[0], group[-1][0]
        try:
            text = self._spelled_out(sheet, text)
            parts = tokens(text)
        except XladdinError:
            return None
        reads = []
        for name, cells in (split_sheet(part.text) for part in parts if part.part == "Range"):
            first, last = area_named(cells), area_named(moved(cells, bottom - top))
            if first and last and (home := self._sheets.get((name or sheet).casefold())):
                rows = (min(first.top, last.top), max(first.bottom, last.bottom))
                reads.append((home, Area(rows[0], first.left, rows[1], first.right)))
        called = {part.function for part in parts if part.function}
        calls_macro = any(
            name not in FORMULAE and not name.startswith("_XL") for name in called - _NEWER
        )
        is_unseen = bool(called.intersection(_UNSEEN))
        if not (reads or calls_macro or is_unseen):
            return None
        literals = tuple(float(part.text) for part in parts if part.part == "Number")
        area = Area(top, column, bottom, column)
        return Filled(
            sheet, area, text, tuple(dict.fromkeys(reads)), literals, calls_macro, is_unseen
        )

    def _filling(self, sheet: str, area: Area) -> list[Filled]:
        top, left, bottom, right = self._bounds(sheet)
        hit = (
            (top <= area.bottom)
            & (bottom >= area.top)
            & (left <= area.right)
            & (right >= area.left)
        )
        return [self.filled(sheet)[at] for at in np.flatnonzero(hit).tolist()]

    def is_worked(self, sheet: str, area: Area) -> bool:
        """Whether most of its cells are formulas."""
        rows = (
            min(f.area.bottom, area.bottom) - max(f.area.top, area.top) + 1
            for f in self.filling(sheet, area)
        )
        return 2 * sum(rows) > area.shape[0] * area.shape[1]

    def under(self, sheet: str, area: Area) -> "Precedents":
        found = dict.fromkeys(waiting := list(self.filling(sheet, area)))
        while waiting:
            reads = waiting.pop().reads
            fresh = dict.fromkeys(
                f for read in reads for f in self.filling(*read) if f not in found
            )
            found |= fresh
            waiting += fresh
        return Precedents(self, list(found))

    def label(self, sheet: str, row: int, column: int) -> str:
        """The words to its left or above it, and any name that it has."""
        values = self.values(sheet)
        near = [
            (row, column - 1),
            (row - 1, column),
            (row, column - 2),
            (row, column - 3),
            (row - 2, column),
        ]
        near = (
            near
            if values.get(near[0]) is None or isinstance(values[near[0]], str)
            else [near[1], near[4]]
        )
        words = next(
            (text for at in near if isinstance(text := values.get(at), str) and text.strip()), ""
        )
        return words.strip() or self._named.get((sheet, row, column), "")

    @cached_property
    def _named(self) -> dict[tuple[str, int, int], str]:
        places = ((n, *split_sheet(text)) for n, text in self._book.defined_names().items())
        return {(s, *area[:2]): n for n, s, cells in places if s and (area := area_named(cells))}

    def quantity(self, sheet: str, row: int, column: int) -> Quantity | None:
        cell = self.values(sheet).get((row, column))
        with suppress(XladdinError):
            cell = number_in(cell, "") if isinstance(cell, str) else cell
        if isinstance(cell, bool) or not isinstance(cell, int | float):
            return None
        return Quantity(float(cell), (sheet, row, column), self.label(sheet, row, column))


_NEWER = {"IFERROR", "SUMIFS", "COUNTIFS", "AVERAGEIF", "AVERAGEIFS", "ROUNDUP", "TRUE", "FALSE"}


class Precedents:
    """All that some cells rest on, at any remove."""

    def __init__(self, workings: Workings, formulas: list[Filled]) -> None:
        self._workings = workings
        self.formulas = formulas
        self.calls_macro = any(f.calls_macro for f in formulas)

    @cached_property
    def areas(self) -> dict[str, list[Area]]:
        """By sheet. A formula that hides what it reads may read any of its own sheet."""
        found = defaultdict(list)
        for sheet, area in dict.fromkeys(read for f in self.formulas for read in f.reads):
            found[sheet].append(area)
        for sheet in {f.sheet for f in self.formulas if f.reads_unseen}:
            found[sheet].append(Area(1, 1, LAST_ROW, LAST_COLUMN))
        return dict(found)

    def include(self, sheet: str, area: Area) -> bool:
        return any(overlap(area, own) for own in self.areas.get(sheet, ()))

    def _single_cells(self) -> Iterator[tuple[Quantity, bool]]:
        for sheet, areas in self.areas.items():
            for area in (area for area in areas if area.shape == (1, 1)):
                if quantity := self._workings.quantity(sheet, *area[:2]):
                    yield quantity, not self._workings.filling(sheet, area)

    @cached_property
    def inputs(self) -> list[Quantity]:
        """Typed numbers that a formula reads singly."""
        return [quantity for quantity, is_typed in self._single_cells() if is_typed]

    @cached_property
    def numbers(self) -> list[Quantity]:
        """The inputs; then worked cells, columns that hold one number, and numbers in formulas."""
        worked = (quantity for quantity, is_typed in self._single_cells() if not is_typed)
        written = dict.fromkeys(number for f in self.formulas for number in f.literals)
        return [*self.inputs, *self._level_columns(), *map(Quantity, written), *worked]

    def _level_columns(self) -> Iterator[Quantity]:
        for sheet, area, cells in self.columns():
            if len(set(cells)) == 1 and (quantity := self._workings.quantity(sheet, *area[:2])):
                yield quantity

    def columns(self) -> Iterator[tuple[str, Area, list[Cell]]]:
        for sheet, areas in self.areas.items():
            values = self._workings.values(sheet)
            for area in (a for a in areas if a.left == a.right and 1 < a.shape[0] < 2000):
                yield sheet, area, [values.get(at) for at in area.cells()]

    @property
    def sheets(self) -> set[str]:
        return {f.sheet for f in self.formulas} | set(self.areas)


def interest_rates(numbers: Iterable[Quantity]) -> tuple[float, ...]:
    """Those that these numbers could state, as 0.04, 1.04, or 4 in a cell that says so."""
    rates = []
    for value, _, label in numbers:
        is_percent = 1 <= value < 15 and re.search(r"(?i)%|interest|zins|taux", label)
        rates += [value, value - 1, *[value / 100] * bool(is_percent)]
    found = (round(rate, 10) for rate in rates if 0.0005 <= rate <= 0.2)
    return tuple(dict.fromkeys(rate for rate in found if round(rate, 6) == rate))
