"""The sheets of an audit workbook, as the timelines of its ledgers."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from xladdin.pricing.ledger import columns as ledger
from xladdin.pricing.ledger.columns import Column, Timeline, column, figure
from xladdin.reading.addresses import column_letters, on_sheet
from xladdin.sheets.audit.formulas import (
    OWN,
    CellFormula,
    FormulaCell,
    Phrase,
    Written,
    function,
    text_of,
    written,
)
from xladdin.valuation.mortality_margins import BandedTable

# Where the numbers in a column come from, if they are not formulas.
FROM_TABLE, FROM_MODEL, FROM_PLAN, FROM_ADD_IN = "table", "model", "plan", "add-in"
VALUE_COLUMN = "D"  # of a figure


@dataclass(frozen=True)
class Typed:
    source: str
    values: Any


class PageEntry(CellFormula):
    """A column or a figure on a page. In a formula it is a reference to its cell."""

    def __init__(self, page: "AuditPage", declared: column, value: Any) -> None:
        super().__init__(self._reference)
        self.page = page
        self.declared = declared
        self.value = value
        self.place = 0  # its column, or a figure's row; set once the page is laid out

    @property
    def is_figure(self) -> bool:
        return isinstance(self.declared, figure)

    def address(self, row: int, fixed: str = "") -> str:
        if self.is_figure:
            return f"${VALUE_COLUMN}${self.place}"
        return f"{fixed}{column_letters(self.place)}{fixed}{self.page.top + row}"

    def seen_from(self, cell: FormulaCell, cells: str) -> Phrase:
        return Phrase(cells if cell.sheet == self.page.name else on_sheet(self.page.name, cells))

    def _reference(self, cell: FormulaCell) -> Written:
        return self.seen_from(cell, self.address(cell.row))

    def in_row(self, row: int) -> Column:
        """One of its cells, or 0 if it has no such row."""
        if row >= self.page.count:
            return 0
        return CellFormula(lambda cell: self.seen_from(cell, self.address(row, "$")))

    def rows(self, first: int, last: int) -> CellFormula:
        def write(cell: FormulaCell) -> Written:
            return self.seen_from(cell, f"{self.address(first, '$')}:{self.address(last, '$')}")

        return CellFormula(write)

    @property
    def whole(self) -> CellFormula:
        return self.rows(0, self.page.count - 1)

    @cached_property
    def formulas(self) -> list[str]:
        """One for each row, once every page has been laid out."""
        rows = range(1 if self.is_figure else self.page.count)
        cells = (FormulaCell(self.page.name, row, self.page.count, self.address) for row in rows)
        return [f"={text_of(written(self.value, cell))}" for cell in cells]


@ledger.total.register
def _(values: PageEntry) -> CellFormula:
    return function("SUM", values.whole)


class AuditPages:
    def __init__(self, shown: Sequence[str]) -> None:
        self.shown = shown  # the columns of PRICE_PROFIT
        self.pages: list[AuditPage] = []
        self.tables: dict[str, BandedTable] = {}

    def add(
        self, name: str, about: str, years: int, per_year: int | None = None, run_off: int = 0
    ) -> "AuditPage":
        self.pages.append(page := AuditPage(self, name, about, Timeline(years, per_year, run_off)))
        return page


class AuditPage(Timeline):
    def __init__(self, book: AuditPages, name: str, about: str, rows: Timeline) -> None:
        super().__init__(rows.years, rows.per_year, rows.run_off)
        self.book = book
        self.name = name
        self.about = about
        self.entries: list[PageEntry] = []
        self.top = 0  # the sheet's row for the ledger's first; set once the page is laid out

    @property
    def index(self) -> Column:
        return ledger.previous(OWN, 0 if self.per_year is None else -1) + 1

    def each(self, yearly: Column) -> Column:
        def write(cell: FormulaCell) -> Written:
            year = -(-cell.row // (self.per_year or 1))
            if not 0 < year <= self.years:
                return 0.0
            return written(yearly, cell._replace(row=year - 1, rows=self.years))

        return 0 if ledger.is_absent(yearly) else CellFormula(write)

    def aligned(self, steps: Column) -> Column:
        if not isinstance(steps, PageEntry):
            return steps
        return CellFormula(lambda cell: steps.write(cell) if cell.row < steps.page.count else 0.0)

    def look_up(self, table: BandedTable, row: Column, column: Column) -> Column:
        self.book.tables[table.name] = table
        named = CellFormula(lambda _: Phrase(table.name))
        if isinstance(column, CellFormula):
            column = function("MATCH", column, CellFormula(lambda _: Phrase(f"{table.name}_from")))
        return function("VLOOKUP", row, named, column + 1)

    def enter(self, entry: column, value: Column) -> Column:
        """A constant is not worth a place on the sheet, nor usually is a copy of a column."""
        if not isinstance(value, CellFormula | Typed):
            return float(value)
        if (
            isinstance(value, PageEntry)
            and value.page is self
            and entry.name not in self.book.shown
        ):
            return value
        self.entries.append(made := PageEntry(self, entry, value))
        return made

    def put(self, kind: type[column], name: str, help: str, value: Column) -> Column:
        """An entry that no ledger declares."""
        declared = kind(lambda _: value)
        declared.name, declared.help = name, help
        return self.enter(declared, value)

    def arrange(self, names: Sequence[str]) -> None:
        """These come first, in this order. The others stay in the order of their working."""
        places = {name: place for place, name in enumerate(names)}
        self.entries.sort(key=lambda entry: places.get(entry.declared.name, np.inf))
