"""Laying out demonstrations, with their names turned into ordinary cell references."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from xladdin.reading.addresses import Area, absolute, address, on_sheet
from xladdin.reading.workbooks import Book
from xladdin.sheets import look
from xladdin.sheets.exhibits.contents import DIFFERENCE, Demonstration, Line, Worksheet
from xladdin.sheets.exhibits.lettering import ems, figure
from xladdin.sheets.exhibits.strips import SMALLEST, WIDTH, Piece, Section, may_not_end_a_page

_REFERENCE = re.compile(r"\{(\w+)(?:([+-]1)|\[(\d*)(:?)(\d*)\])?\}")
_KEY = "Figures in blue are inputs, and those in black are calculated by spreadsheet formulas."
_LINE_EDGES = (round(0.6 * WIDTH), round(0.8 * WIDTH))


def _usual(form: str) -> float:
    """The longest figure that a formula in this format usually gives."""
    return {look.WHOLE: 999, look.COUNT: 9_999_999, look.MONEY: -999_999, look.FINE: -9_999}.get(
        form, 999
    )


class Demonstrator:
    """Formulas may refer to any demonstration in the exhibit, so they are filled in last."""

    def __init__(self, longest: Mapping[str, float]) -> None:
        """`longest` has, by name, the figures that an earlier layout had no room for."""
        self._longest = longest
        self._zeros: set[str] = set()
        self._lines: dict[str, Piece] = {}
        self._columns: dict[str, list[Piece]] = {}

    def _piece(self, line: Line, content: Any) -> Piece:
        if isinstance(content, str):
            expected = self._longest.get(line.name, _usual(line.format))
            return Piece(content, "formula", line.format, expected=expected)
        font = "body" if line.format == look.WHOLE else "given"
        return Piece(None if content is None else float(content), font, line.format)

    def too_long(self, book: Book) -> dict[str, float]:
        """Once it is calculated: each column's longest figure, if it left no room for that."""
        found: dict[str, float] = {}
        for name, pieces in self._columns.items():
            for piece in (piece for piece in pieces if piece.font == "formula"):
                at = piece.cell
                if isinstance(
                    value := book.values(at.parent.title).get((at.row, at.column)), float
                ):
                    rivals = (found.get(name, piece.expected), value)
                    longest = max(rivals, key=lambda number: ems(figure(number, piece.format)))
                    found |= {name: longest} if longest != piece.expected else {}
        return found

    def disagreements(self, book: Book) -> Iterator[str]:
        """Once it is calculated: where a result is not the figure that it demonstrates."""
        for name, piece in self._lines.items():
            at = piece.cell
            value = book.values(at.parent.title).get((at.row, at.column))
            if name.endswith(DIFFERENCE) and not (isinstance(value, float) and abs(value) < 0.005):
                yield f"{on_sheet(at.parent.title, at.coordinate)}, by {value}"

    def section(self, name: str, demonstration: Demonstration) -> Section:
        section = Section(name, demonstration.title).begin(f"{demonstration.note} {_KEY}")
        lines, edges = [], list[Sequence[float]]()
        for part in demonstration.parts:
            if isinstance(part, Line):
                self._lines[part.name] = piece = self._piece(part, part.content)
                piece.size = SMALLEST
                lines.append(section.add([Piece(part.label, size=SMALLEST), piece], _LINE_EDGES))
        for place, strip in enumerate(lines, 1):
            strip.keep = may_not_end_a_page(place, len(lines))
        for part in demonstration.parts:
            if isinstance(part, Worksheet):
                edges.append(self._grid(section, part))
        if edges and len(edges[0]) > 4:  # so that the first grid's cells need no merging
            label = next((e for e in edges[0] if e >= _LINE_EDGES[0]), _LINE_EDGES[0])
            end = next((e for e in edges[0] if e >= label + _LINE_EDGES[1] - _LINE_EDGES[0]), 0)
            for strip in lines if end else ():
                strip.edges = (label, end)
        return section

    def _grid(self, section: Section, grid: Worksheet) -> Sequence[float]:
        self._zeros |= {c.name for c in grid.columns if c.is_optional and not any(c.content)}
        columns = [column for column in grid.columns if column.name not in self._zeros]
        for column in columns:
            given = column.content
            contents = (
                [given] * grid.length if isinstance(given, str) else [*given, *[None] * grid.length]
            )
            self._columns[column.name] = [self._piece(column, c) for c in contents[: grid.length]]
        section.gap()
        section.across(grid.caption, "section")
        rows = list(zip(*(self._columns[column.name] for column in columns), strict=True))
        return section.table([c.label for c in columns], [c.format for c in columns], rows)

    def finish(self) -> None:
        for pieces in (*([piece] for piece in self._lines.values()), *self._columns.values()):
            for index, piece in enumerate(pieces):
                if piece.font == "formula":
                    here = partial(self._reference, sheet=piece.cell.parent.title, index=index)
                    piece.cell.value = _REFERENCE.sub(here, piece.value)
                    for twin in piece.twins:
                        twin.cell.value = (
                            f"={on_sheet(piece.cell.parent.title, piece.cell.coordinate)}"
                        )

    def _reference(self, found: re.Match[str], sheet: str, index: int) -> str:
        name, step, first, colon, stop = found.groups()
        if name in self._zeros:
            return "0"
        pieces = self._columns.get(name) or [self._lines[name]]
        home, top, column = (cell := pieces[0].cell).parent.title, cell.row, cell.column
        if name in self._lines or first or colon:
            start = top + int(first or 0)
            end = top + min(int(stop or len(pieces)), len(pieces)) - 1 if colon else start
            return absolute(home, Area(start, column, end, column), sheet)
        if not 0 <= (row := index + int(step or 0)) < len(pieces):
            return "0"  # nothing comes before the first row or after the last
        return (
            address(top + row, column)
            if home == sheet
            else on_sheet(home, address(top + row, column))
        )
