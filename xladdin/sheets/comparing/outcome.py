"""Running a check: the formula is filled over the legacy range, and the two are compared."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from openpyxl.formula.translate import Translator, TranslatorError

from xladdin.checking import tolerances
from xladdin.checking.causes import Numbers, Suspect
from xladdin.checking.tolerances import Legacy
from xladdin.checking.verdict import Comparison, compare
from xladdin.errors import CellError, InputError
from xladdin.functions.calls import Result, call
from xladdin.functions.declaration import Function
from xladdin.hosts.formulas import tokens, with_references
from xladdin.hosts.headless.engine import Engine
from xladdin.hosts.headless.sheet_xml import SheetXml
from xladdin.hosts.headless.values import UnprovenError
from xladdin.reading.addresses import LAST_COLUMN, LAST_ROW, Area, address, split_sheet
from xladdin.reading.files import paths_from
from xladdin.reading.grid import Cell
from xladdin.reading.limits import RESULT_CELLS
from xladdin.reading.numbers import read_figure
from xladdin.reading.workbooks import Book, open_book
from xladdin.sheets.comparing.checks import Check
from xladdin.sheets.comparing.suspects import Call, call_with, suspects_for
from xladdin.sheets.saved_values import with_values

_WHOLE_SHEET = Area(1, 1, LAST_ROW, LAST_COLUMN)


@dataclass(frozen=True)
class Outcome:
    check: Check
    sheet: str | None  # None for a text file
    area: Area
    comparison: Comparison
    causes: list[str]  # for each cell, why we have no value there

    @property
    def addresses(self) -> list[str]:
        return [address(*at) for at in self.area.cells()]


class _Filler:
    """Our results for the range, cell by cell, from a formula that may itself spill."""

    def __init__(
        self, engine: Engine, sheet: str, spare: int, area: Area, formula: str, legacy: list[Legacy]
    ) -> None:
        self.engine, self.sheet, self._spare = engine, sheet, spare
        self.area, self.legacy = area, legacy
        self._translator = Translator("=" + formula, address(area.top, area.left))
        self.calls: list[Call] = []
        self.engine.caller = self._noting
        first = self._evaluate([(0, 0)])[0]
        self.engine.caller = call
        height, width = (len(first), len(first[0])) if isinstance(first, list) else (1, 1)
        self._periods = area.shape[1] != width and width > 1 and any(c.is_period for c in legacy)
        self._step = (height, 1 if self._periods else width)
        rows, columns = area.shape
        if height not in (1, rows) or (self._step[1] != 1 and columns > width):
            raise InputError(
                f"the formula gives {height} by {width} results, but the range is {rows} by "
                f"{columns}; use INDEX to pick one result, or a range of the same shape"
            )

    def _noting(self, function: Function, given: Sequence[Any]) -> Result:
        self.calls.append((function, given))
        return call(function, given)

    def _evaluate(self, offsets: Sequence[tuple[int, int]]) -> list[Result]:
        """The formulas stand in the range's own rows, clear of the legacy sheet's columns."""
        try:
            placed = [
                (
                    self.area.top + r,
                    min(self._spare + c, LAST_COLUMN),
                    self._translator.translate_formula(row_delta=r, col_delta=c),
                )
                for r, c in offsets
            ]
        except TranslatorError as error:
            raise InputError(f"the formula cannot be filled over the range: {error}") from None
        return self.engine.evaluate(self.sheet, placed)

    def results(self, indices: Sequence[int]) -> list[Any]:
        height, width = self._step
        places = [divmod(index, self.area.shape[1]) for index in indices]
        anchors = list({(r - r % height, c - c % width): None for r, c in places})
        found = dict(zip(anchors, self._evaluate(anchors), strict=True))
        picked = []
        for r, c in places:
            result = found[r - r % height, c - c % width]
            if isinstance(result, list):
                row = result[min(r % height, len(result) - 1)]
                result = [row] if self._periods else row[min(c % width, len(row) - 1)]
            picked.append(result)
        return picked

    def numbers(self, results: Sequence[Any], indices: Sequence[int]) -> Numbers:
        return [
            tolerances.our_number(self.legacy[i], r) for i, r in zip(indices, results, strict=True)
        ]

    def again(self, suspects: Sequence[Suspect], indices: Sequence[int]) -> Numbers:
        self.engine.caller = partial(call_with, suspects)
        try:
            return self.numbers(self.results(indices), indices)
        except UnprovenError:  # on a trial basis only, which is then ruled out
            return [None] * len(indices)


def as_typed(book: Book, sheet: str) -> dict[tuple[int, int], Cell]:
    """A text file's cells as a spreadsheet would open them, with numbers as numbers."""
    if book.has_sheets:
        return book.values(sheet)
    mark = book.mark(sheet) or "."
    figures = ((at, cell, read_figure(str(cell), mark)) for at, cell in book.values(sheet).items())
    return {at: figure.value if figure else cell for at, cell, figure in figures}


def _sheets_used(formula: str, book: Book, own: str) -> set[str]:
    if any(token.function == "INDIRECT" for token in tokens(formula)):
        return set(book.names)
    named = (split_sheet(token.text)[0] for token in tokens(formula) if token.part == "Range")
    return {own, *(book.sheet_named(name) for name in named if name)}


def without_names(formula: str, book: Book, sheet: str) -> str:
    """The formula with the legacy workbook's own names replaced by what they stand for."""
    names = book.defined_names(sheet)
    for _ in range(5):  # a name may use other names
        formula = with_references(
            formula, lambda text: f"({names[text.lower()]})" if text.lower() in names else text
        )
    return formula


def _area(cells: str, book: Book, sheet: str) -> Area:
    if columns := re.fullmatch(r"\$?([A-Za-z]{1,3}):\$?([A-Za-z]{1,3})", cells):
        cells = (
            f"{columns[1]}1:{columns[2]}{max((row for row, _ in book.values(sheet)), default=1)}"
        )
    area = Area.parse(cells)
    if area.shape[0] * area.shape[1] > RESULT_CELLS:
        raise InputError(f"the range {cells} has more than {RESULT_CELLS:,} cells")
    return area


def run_check(check: Check) -> Outcome:
    return Checker(check.book).run(check)


class Checker:
    """One legacy book, opened once for any number of checks."""

    def __init__(self, path: Path, book: Book | None = None) -> None:
        self.path, self.book, self._engine = path, book or open_book(path), Engine()
        self._calculated: set[str] = set(book.names if book else ())
        self._spare: dict[str, int] = {}  # for each sheet that is loaded, an empty column
        self.formula_cells = cache(self.book.formula_cells)
        if xlsx := self.book.xlsx:
            references = self._engine.references
            references.names = self.book.defined_names
            references.sheet_xml = cache(lambda name: SheetXml(xlsx, self.book.sheet_named(name)))

    def calculate(self, sheets: Iterable[str]) -> None:
        """If they have no saved values."""
        new = dict.fromkeys(set(sheets) - self._calculated, (_WHOLE_SHEET,))
        self.book = with_values(self.book, self.path.parent, new)
        self._calculated |= set(new)

    def load(self, sheets: Iterable[str]) -> None:
        """Give them to the engine."""
        self.calculate(new := [sheet for sheet in sheets if sheet not in self._spare])
        for name in new:
            self._engine.put_values(name, as_typed(self.book, name))
            self._spare[name] = (
                max((column for _, column in self.book.values(name)), default=0) + 100
            )

    def run(self, check: Check, explain: bool = True, at_blanks: bool = False) -> Outcome:
        """With `at_blanks`, ours is calculated where the book has no figure too."""
        book = self.book
        named = book.defined_names().get(check.cells.lower())
        name, cells = split_sheet(named or check.cells)
        sheet = book.sheet_named(name if book.has_sheets else None)
        area, formula = _area(cells, book, sheet), without_names(check.formula, book, sheet)
        self.load(_sheets_used(formula, book, sheet))
        legacy = self._legacy(sheet, area)
        flat = [cell for row in legacy for cell in row]
        with paths_from(self.path.parent):
            filler = _Filler(self._engine, sheet, self._spare[sheet], area, formula, flat)
            ours, causes = _filled(filler, at_blanks)
            suspects = suspects_for(filler.calls[-1]) if filler.calls and explain else []
            comparison = compare(legacy, ours, check.tolerance, suspects, filler.again, explain)
        return Outcome(check, sheet if book.has_sheets else None, area, comparison, causes)

    def _legacy(self, sheet: str, area: Area) -> list[list[Legacy]]:
        book = self.book
        rows = area.rows(book.values(sheet))
        # In a workbook the text 1,234 has a thousands separator; between semicolons it may not.
        has_text = any(isinstance(cell, str) for row in rows for cell in row)
        mark = (book.mark(sheet) if has_text else None) or ("." if book.has_sheets else None)
        formulas = self.formula_cells(sheet)
        typed = (None if formulas is None else at not in formulas for at in area.cells())
        legacy = tolerances.read_legacy(rows, mark)
        return [[replace(cell, is_typed=next(typed)) for cell in row] for row in legacy]


def _filled(filler: _Filler, at_blanks: bool) -> tuple[Numbers, list[str]]:
    """Our number for each cell, or why we have none."""
    ours: Numbers = [None] * len(filler.legacy)
    causes = [""] * len(ours)
    wanted = [at for at, cell in enumerate(filler.legacy) if at_blanks or cell.value is not None]
    results = filler.results(wanted)
    for index, result, number in zip(wanted, results, filler.numbers(results, wanted), strict=True):
        ours[index] = number
        cell = result[0][0] if isinstance(result, list) else result
        if number is None:
            is_error = isinstance(cell, CellError)
            causes[index] = f"{cell.code} {cell.message}".strip() if is_error else "not a number"
    return ours, causes
