"""The SOA's two file formats, XTbML and its CSV export, read into one form."""

from dataclasses import dataclass, field
from typing import Any

from xladdin.errors import TableError
from xladdin.reading.grid import Grid, label, shown
from xladdin.reading.records import is_footer
from xladdin.reading.safe_xml import parse_xml


@dataclass
class Part:
    """One block of a published table: values by first axis and second axis (None if only one)."""

    description: str = ""
    axes: list[str] = field(default_factory=list)
    scaling: float = 0
    values: dict[tuple[int, int | None], float] = field(default_factory=dict)

    def put(self, first: int, second: int | None, value: float, where: str) -> None:
        if (first, second) in self.values:
            raise TableError(f"{where} gives a value for {first} twice")
        self.values[first, second] = value


@dataclass
class Published:
    """A table as the SOA publishes it, before we decide what its blocks mean."""

    identity: int | None
    name: str
    content: str
    description: str
    source: str
    parts: list[Part]


def _words(text: object) -> str:
    return " ".join(str(text or "").split())


def read_xtbml(data: bytes, file_name: str) -> Published:
    root = parse_xml(data, file_name)
    head = root.find("{*}ContentClassification")
    if head is None or root.find("{*}Table") is None:
        raise TableError(f"{file_name} is XML, but not an XTbML table")
    identity = _words(head.findtext("{*}TableIdentity"))
    return Published(
        int(identity) if identity.isdecimal() else None,
        _words(head.findtext("{*}TableName")) or file_name,
        _words(head.findtext("{*}ContentType")),
        _words(head.findtext("{*}TableDescription")),
        _words(head.findtext("{*}TableReference")),
        [_xtbml_part(table, file_name) for table in root.iterfind("{*}Table")],
    )


def _xtbml_part(table: Any, file_name: str) -> Part:
    axes = [_words(axis.get("id")) for axis in table.iterfind("{*}MetaData/{*}AxisDef")]
    part = Part(_words(table.findtext("{*}MetaData/{*}TableDescription")), axes)
    cell = table
    try:
        part.scaling = float(table.findtext("{*}MetaData/{*}ScalingFactor") or 0)
        for axis in table.iterfind("{*}Values/{*}Axis"):
            outer = axis.get("t")
            for cell in axis.iter("{*}Y"):
                text = cell.text if len(cell) == 0 else "".join(cell.xpath("text()"))
                if text and not text.isspace():
                    inner = int(cell.get("t", ""))
                    key = (inner, None) if outer is None else (int(outer), inner)
                    part.put(key[0], key[1], float(text), file_name)
    except TableError:
        raise
    except ValueError:
        raise TableError(f"{file_name} line {cell.sourceline}: a number is expected") from None
    return part


def is_soa_export(grid: Grid) -> bool:
    return any(label(row[0]) == "row_column" for row in grid.rows)


def read_soa_export(grid: Grid) -> Published:
    """The CSV that the SOA's site exports: notes, then a block for each part."""
    head: dict[str, str] = {}
    parts: list[Part] = []
    part, durations = Part(), None
    for r in grid.filled_rows():
        key, values = label(grid.rows[r][0]), grid.rows[r][1:]
        if key == "table":
            part, durations = Part(), None
        elif key == "row_column":
            filled = [c for c in range(1, grid.width) if grid.rows[r][c] is not None]
            durations = {c: _whole(grid, r, c, "a duration") for c in filled}
            parts.append(part)
        elif durations is not None:
            if not is_footer(grid, r):
                _export_row(grid, r, part, durations)
        elif key == "row_column_if_applicable_id":
            part.axes = [_words(value) for value in values if value is not None]
        elif key == "scaling_factor":
            part.scaling = grid.number(r, 1, "the scaling factor")
        elif values:
            text = values[0] if isinstance(values[0], str | None) else shown(values[0])
            head.setdefault(key, _words(text))
            if key == "table_description":
                part.description = _words(text)
    identity = head.get("table_identity", "")
    return Published(
        int(identity) if identity.isdecimal() else None,
        head.get("table_name") or grid.name,
        head.get("content_type", ""),
        head.get("table_description", ""),
        head.get("table_reference", ""),
        parts,
    )


def _export_row(grid: Grid, row: int, part: Part, durations: dict[int, int]) -> None:
    age = _whole(grid, row, 0, "the age")
    single = len(part.axes) < 2 and len(durations) == 1
    for column in range(1, grid.width):
        if grid.rows[row][column] is None:
            continue
        if column not in durations:
            raise TableError(f"{grid.where(row)} has more values than its header has durations")
        rate = grid.number(row, column, f"the rate at age {age}")
        part.put(age, None if single else durations[column], rate, grid.where(row))


def _whole(grid: Grid, row: int, column: int, what: str) -> int:
    number = grid.number(row, column, what)
    if number % 1:
        raise TableError(f"{grid.where(row)}: {what} is {number:g}; it must be a whole number")
    return int(number)
