"""References that are known only as a formula is calculated: OFFSET, INDIRECT and their like.

Each is worked out here as an address, which the engine then reads. So we know every cell that such
a formula depends on, and names and R1C1 text need no support from the engine.
"""

import math
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from xladdin.hosts.headless.sheet_xml import SheetXml
from xladdin.hosts.headless.values import (
    Failure,
    UnprovenError,
    as_logical,
    as_number,
    as_shown,
    as_text,
    checked,
    rows_of,
)
from xladdin.reading.addresses import (
    CELLS,
    LAST_COLUMN,
    LAST_ROW,
    Area,
    absolute,
    column_letters,
    moved_area,
    on_sheet,
    split_sheet,
)
from xladdin.reading.limits import RESULT_CELLS
from xladdin.reading.package import MAIN

Place = tuple[int, int, int]  # the sheet's number, the row and the column
ONE, CLOSED, ANY = "one", "closed", "any"  # the sizes of range that a formula can take
INTERSECTION = "it relies on implicit intersection"
WHOLE_LINE = "it works on every cell of a whole column or row"
_R1C1 = re.compile(r"R(?:(\d+)|\[(-?\d+)\])?C(?:(\d+)|\[(-?\d+)\])?", re.IGNORECASE)


def _single(value: Any) -> Any:
    if type(value) is list:
        if len(value) * len(value[0]) > 1:
            raise UnprovenError("it makes an array of references")
        value = value[0][0]
    return checked(value)


def _whole(value: Any) -> int:
    number = as_shown(as_number(_single(value)))
    if number < 0 and number % 1:
        raise UnprovenError("it moves a reference back by a fraction")
    return math.trunc(number)


def _is_open(area: Area) -> bool:
    return area.shape[0] == LAST_ROW or area.shape[1] == LAST_COLUMN


@dataclass
class References:
    """One workbook's. Each method takes the place of the formula that calls it."""

    sheets: Mapping[int, str] = field(default_factory=dict)  # by number
    names: Callable[[str | None], Mapping[str, str]] = lambda _: {}
    sheet_xml: Callable[[str], SheetXml | None] = lambda _: None
    known: Collection[str] = ()  # the sheets that may be read
    shifts: Mapping[Place, tuple[int, int]] = field(default_factory=dict)  # of shared formulas
    read: dict[Place, set[str]] = field(default_factory=dict)

    def _parsed(self, address: Any) -> tuple[str, Area]:
        sheet, cells = split_sheet(checked(address))
        return str(sheet), Area.parse(cells)

    def _address(self, sheet: str, area: Area) -> str:
        if min(area[:2]) < 1 or area.bottom > LAST_ROW or area.right > LAST_COLUMN:
            raise Failure("#REF!")
        return absolute(sheet, area)

    def typed(self, place: Place, text: str) -> str:
        """A reference as the formula has it."""
        sheet, cells = split_sheet(text)
        area = moved_area(cells, *self.shifts.get(place, (0, 0)))
        return self._address(sheet or self.sheets[place[0]], area.in_order())

    def indirect(self, place: Place, text: Any, is_a1: Any = True) -> str:
        home, text = self.sheets[place[0]], as_text(_single(text))
        sheet, cells = split_sheet(text)
        if "[" in (sheet or ""):
            raise UnprovenError("it refers to another workbook")
        if meaning := self.names(sheet or home).get(cells.lower()):
            sheet, cells = split_sheet(meaning)
            if not (sheet and re.fullmatch(r"(:?(\$[A-Z]+)?(\$\d+)?)+", cells)):
                raise UnprovenError(f"it gives INDIRECT the name {text}, which is not plain cells")
        elif not as_logical(_single(is_a1)):
            cells = ":".join(self._from_r1c1(place, corner) for corner in cells.split(":"))
        elif "[" in cells or "#" in cells:
            raise UnprovenError("it gives INDIRECT a table or a spill")
        found = [name for name in self.known if name.casefold() == (sheet or home).casefold()]
        if not (found and CELLS.fullmatch(cells)):
            if re.fullmatch(r"[^\W\d]\w{3,}", cells) and self.sheet_xml(home) is None:
                raise UnprovenError(f"the name {cells} is not known")
            raise Failure("#REF!")
        return self._address(found[0], moved_area(cells, 0, 0).in_order())

    def _from_r1c1(self, place: Place, corner: str) -> str:
        if not (found := _R1C1.fullmatch(corner)):
            raise UnprovenError(f'it gives INDIRECT "{corner}" in R1C1 style')
        row = int(found[1] or place[1] + int(found[2] or 0))
        column = int(found[3] or place[2] + int(found[4] or 0))
        if min(row, column) < 1:
            raise UnprovenError("it makes a reference above or to the left of the sheet")
        return f"{column_letters(column)}{row}"

    def offset(self, _: Place, base: Any, down: Any, across: Any, *size: Any) -> str:
        """A height or a width of "" is the base's own."""
        sheet, area = self._parsed(base)
        top, left = area.top + _whole(down), area.left + _whole(across)
        given = (*size, "", "")
        height, width = (
            own if n == "" else _whole(n) for n, own in zip(given, area.shape, strict=False)
        )
        if min(height, width) < 0:
            raise UnprovenError("it gives OFFSET a negative height or width")
        if not (height and width):
            raise Failure("#REF!")
        return self._address(sheet, Area(top, left, top + height - 1, left + width - 1))

    def index(self, place: Place, base: Any, row: Any, column: Any = None) -> str:
        height, width = self._parsed(base)[1].shape
        if column is None:
            if min(height, width) > 1:
                raise UnprovenError("it gives INDEX one position in a table of rows and columns")
            row, column = (1, row) if height == 1 else (row, 1)
        r, c = _whole(row), _whole(column)
        if min(r, c) < 0 or r > height or c > width:
            raise Failure("#VALUE!" if min(r, c) < 0 else "#REF!")
        size = (1 if position else "" for position in (r, c))  # 0 is every row, or every column
        return self.offset(place, base, max(r - 1, 0), max(c - 1, 0), *size)

    def span(self, _: Place, first: Any, last: Any) -> str:
        """The operator that makes a range of two references, as in A1:INDEX(...)."""
        (sheet, one), (other, two) = self._parsed(first), self._parsed(last)
        if sheet.casefold() != other.casefold():
            raise Failure("#VALUE!")
        corners = (*map(min, one[:2], two[:2]), *map(max, one[2:], two[2:]))
        return self._address(sheet, Area(*corners))

    def to_read(self, place: Place, address: Any, size: str) -> str:
        """The address for the engine, once it is of a size that the formula can take."""
        sheet, area = self._parsed(address)
        if size == ONE and area.shape != (1, 1):
            raise UnprovenError(INTERSECTION)
        self.read.setdefault(place, set()).add(address)
        if not _is_open(area):
            if area.shape[0] * area.shape[1] > RESULT_CELLS:
                raise UnprovenError(f"it refers to more than {RESULT_CELLS:,} cells")
            return str(address)
        if size == CLOSED:
            raise UnprovenError(WHOLE_LINE)
        is_tall = area.shape[0] == LAST_ROW
        ends = map(column_letters, area[1::2]) if is_tall else map(str, area[::2])
        return on_sheet(sheet, ":".join(ends))

    def numbers(self, _: Place, address: Any, name: str, size: str) -> Any:
        """ROW, COLUMN, ROWS or COLUMNS, none of which depends on what the cells hold."""
        area = self._parsed(address)[1]
        lines = (
            range(area.top, area.bottom + 1) if "ROW" in name else range(area.left, area.right + 1)
        )
        if name.endswith("S") or len(lines) == 1:
            return float(len(lines) if name.endswith("S") else lines[0])
        if size == ONE or len(lines) in (LAST_ROW, LAST_COLUMN):
            raise UnprovenError(INTERSECTION if size == ONE else WHOLE_LINE)
        return [[float(n)] for n in lines] if name == "ROW" else [list(map(float, lines))]

    def to_subtotal(self, _: Place, address: Any, values: Any, kind: float) -> Any:
        """The values without other subtotals, nor the hidden rows that this kind leaves out."""
        name, area = self._parsed(address)
        if (sheet := self.sheet_xml(name)) is None:
            raise UnprovenError("it cannot see which cells are subtotals, or are hidden")
        inner = {f.area[:2] for f in sheet.formulas if "SUBTOTAL(" in f.text.upper()}
        rows = sheet.root.iter(MAIN + "row")
        hidden = {int(row.get("r", 0)) for row in rows if row.get("hidden") in ("1", "true")}
        hidden &= set(range(area.top, area.bottom + 1))
        may_be_filtered = any(
            True for _ in sheet.root.iter(MAIN + "autoFilter", MAIN + "tablePart")
        )
        if kind < 100 and hidden and may_be_filtered:
            raise UnprovenError("it cannot tell rows that are filtered out from hidden ones")
        kept = [
            value
            for r, row in enumerate(rows_of(values), area.top)
            for c, value in enumerate(row, area.left)
            if (r, c) not in inner and not (kind > 100 and r in hidden) and value is not None
        ]
        return [kept or [None]]


# The name by which a translated formula calls each.
METHODS: dict[str, Callable[..., Any]] = {
    method.__name__.upper(): method
    for method in (
        References.typed,
        References.indirect,
        References.offset,
        References.index,
        References.span,
        References.to_read,
        References.numbers,
        References.to_subtotal,
    )
}
