"""A worksheet's XML: its formulas, and writing values beside them with all else left alone."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from typing import Any

from lxml import etree

from xladdin.errors import CellError
from xladdin.reading.addresses import LAST_COLUMN, LAST_ROW, Area, address
from xladdin.reading.grid import Cell
from xladdin.reading.package import MAIN
from xladdin.reading.xlsx import CELL, FORMULA, ROW, VALUE, Xlsx, child

_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


class Entered(Enum):
    SINGLE = "an ordinary formula that a spreadsheet has calculated: one cell"
    UNTRIED = "an ordinary formula that a library wrote: it may spill, as if typed"
    SPILLING = "a dynamic array formula"
    FIXED = "an old-style array formula"
    TABLE = "a what-if data table"


@dataclass
class Formula:
    cell: Any
    area: Area
    form: Entered
    text: str  # for a shared formula, that of the cell which defines it
    offset: tuple[int, int]  # rows and columns from that cell
    result: Area  # where its new result lies
    reads: Sequence[str] = ()  # the references in its text and its names
    kept: str | None = None  # why its saved value is left as it is
    translated: str = ""  # as the engine has it
    is_filled: bool = False  # its result was too large for the engine, and was put in as values


class SheetXml:
    def __init__(self, xlsx: Xlsx, name: str) -> None:
        self.name, self.part = name, xlsx.sheets[name]
        self.root = xlsx.package.xml(self.part)
        self.cells = xlsx.cells(self.root)
        self.formulas: list[Formula] = []
        self._added: dict[int, list[int]] = {}
        shared: dict[str, tuple[str, int, int]] = {}
        for (row, column), cell in self.cells.items():
            element = child(cell, FORMULA)
            if element is None:
                continue
            kind, text, area = element.get("t"), element.text or "", Area(row, column, row, column)
            form = Entered.UNTRIED if xlsx.is_uncalculated(cell) else Entered.SINGLE
            offset = (0, 0)
            if kind == "shared":
                text, top, left = shared.setdefault(element.get("si"), (text, row, column))
                form, offset = Entered.SINGLE, (row - top, column - left)
            elif kind in ("array", "dataTable"):
                area = Area.parse(element.get("ref") or str(area))
                form = (
                    Entered.TABLE
                    if kind == "dataTable"
                    else Entered.SPILLING
                    if cell.get("cm")
                    else Entered.FIXED
                )
            if text or form is Entered.TABLE:
                self.formulas.append(Formula(cell, area, form, text, offset, area))

    def is_occupied(self, row: int, column: int) -> bool:
        """Whether a cell has a formula or a value, or is off the sheet's edge."""
        return len(self.cells.get((row, column), ())) > 0 or row > LAST_ROW or column > LAST_COLUMN

    def reach(self, formula: Formula) -> set[Area]:
        """Where a formula's result is, and the empty cells into which it might yet spill."""
        areas = {formula.area, formula.result}
        if formula.form is Entered.SPILLING:
            top, left, bottom, right = formula.area
            filled = self._filled
            below = min((r for r, c in filled if r > bottom and c == left), default=LAST_ROW + 1)
            beside = min((c for r, c in filled if c > right and r == top), default=LAST_COLUMN + 1)
            areas |= {Area(top, left, below - 1, right), Area(top, left, bottom, beside - 1)}
        return areas

    @cached_property
    def _filled(self) -> list[tuple[int, int]]:
        return [at for at, cell in self.cells.items() if len(cell)]

    def followers(self, formula: Formula) -> list[Any]:
        """The cells that hold the rest of an array formula's last result."""
        if formula.area.shape == (1, 1):
            return []
        top, left = formula.area[:2]
        if formula.area.shape[0] * formula.area.shape[1] > len(self.cells):
            inside = [at for at in self.cells if formula.area.holds(*at)]
        else:
            inside = [at for at in formula.area.cells() if at in self.cells]
        cells = (self.cells[at] for at in inside if at != (top, left))
        return [cell for cell in cells if not cell.findtext(FORMULA)]

    def put(self, row: int, column: int, value: Cell) -> None:
        cell = self.cells.get((row, column))
        if cell is None:
            cell = self.cells[row, column] = etree.Element(CELL, r=address(row, column))
            self._added.setdefault(row, []).append(column)
        clear(cell)
        element = etree.SubElement(cell, VALUE)
        if len(cell) > 1 and cell[-2].tag != FORMULA:  # it must come before any extension list
            cell[-2].addprevious(element)
        if isinstance(value, str):
            cell.set("t", "str")
            element.text = _UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", value)
        elif isinstance(value, CellError):
            cell.set("t", "e")
            element.text = value.code
        elif isinstance(value, bool):
            cell.set("t", "b")
            element.text = str(int(value))
        else:
            element.text = repr(float(value or 0)).removesuffix(".0")

    def finish(self) -> None:
        """Put new cells in their rows, in order, with the row's or the column's format."""
        if not self._added:
            return
        data = self.root.find(MAIN + "sheetData")
        rows, number = {}, 0
        for element in data.iter(ROW):
            number = int(element.get("r", number + 1))
            element.set("r", str(number))
            rows[number] = element
        columns = [
            (int(c.get("min")), int(c.get("max")), c.get("style"))
            for c in self.root.iter(MAIN + "col")
        ]
        members: dict[int, list[int]] = {row: [] for row in self._added}
        for row, column in self.cells:
            members.get(row, []).append(column)
        for number, added in self._added.items():
            element = rows.setdefault(number, etree.Element(ROW, r=str(number)))
            element.attrib.pop("spans", None)
            by_row = element.get("s") if element.get("customFormat") in ("1", "true") else None
            for column in added:
                style = by_row or next(
                    (s for low, high, s in columns if low <= column <= high), None
                )
                if style:  # before its type, as a second calculation would leave it
                    attributes = self.cells[number, column].attrib
                    kind = attributes.pop("t", None)
                    attributes.update({"s": style} | ({"t": kind} if kind else {}))
            for place, column in enumerate(sorted(members[number])):
                self.cells[number, column].set("r", address(number, column))
                element.insert(place, self.cells[number, column])
        data[:] = [rows[number] for number in sorted(rows)]
        dimension = self.root.find(MAIN + "dimension")
        if dimension is not None:
            used_rows, used_columns = zip(*self.cells, strict=True)
            area = Area(min(used_rows), min(used_columns), max(used_rows), max(used_columns))
            dimension.set("ref", str(area))


def clear(cell: Any) -> None:
    """Remove a cell's value, keeping its formula and its format."""
    for attribute in cell.keys():  # noqa: SIM118 - an element, not a dict
        if attribute in ("t", "vm"):
            del cell.attrib[attribute]
    for element in list(cell):
        if element.tag in (VALUE, MAIN + "is"):
            cell.remove(element)


def drop_formula(cell: Any) -> None:
    cell.attrib.pop("cm", None)
    for element in cell.findall(FORMULA):
        cell.remove(element)
