"""Columns' names in words, and a table shown under them."""

import re
from collections.abc import Sequence

from xladdin.cases import Schedule
from xladdin.errors import CellError, InputError, PassedError
from xladdin.reading.grid import Cell, Grid, Rows, as_text, label, shown

_WORDS = {
    "pct": "%",
    "per 1000": "per 1,000",
    "eti": "extended term",
    "paid up": "paid-up",
    "break even": "break-even",
    "anti selection": "anti-selection",
    "add in": "add-in",
    "dac": "DAC",
    "yrt": "YRT",
    "npv": "present value",
    "irr": "rate of return",
    **{
        f"{word} {letter}": f"{word} {letter.upper()}"
        for word in ("basis", "rate")
        for letter in "ab"
    },
}
_SHORT = re.compile(rf"\b({'|'.join(_WORDS)})\b")


def heading(name: str) -> str:
    """A column's name as a reader would write it. One that a user wrote so is left alone."""
    if not re.fullmatch(r"[a-z]\w{2,}|\d\w*_\w+", name):
        return name
    words = _SHORT.sub(lambda found: _WORDS[found[0]], name.replace("_", " "))
    return words[:1].upper() + words[1:]


def listed(cells: Rows | None) -> list[str]:
    """Names in a range, or in one text with semicolons between."""
    texts = (as_text(cell) for row in cells or () for cell in row if cell is not None)
    return [name.strip() for text in texts for name in text.split(";") if name.strip()]


def _place(name: str, header: Sequence[Cell]) -> int:
    for column, cell in enumerate(header):
        if label(heading(name)) == label(heading(as_text(cell))) or label(name) == label(cell):
            return column
    names = ", ".join(as_text(cell) for cell in header if cell is not None)
    raise InputError(f"table has no column {shown(name)}; it has {names}")


def in_words(
    table: Rows, columns: Rows | None, headers: Rows | None, without: Rows | None = None
) -> Schedule:
    grid = Grid.of("table", table)
    filled = grid.filled_rows()
    if not filled:
        raise InputError("table is blank")
    header, *rows = (grid.rows[row] for row in filled)
    for cell in header:
        if isinstance(cell, CellError):
            raise PassedError(grid.where(filled[0]), cell)
    places = [_place(name, header) for name in listed(columns)] or grid.filled_columns(filled)
    places = [c for c in places if c not in (_place(name, header) for name in listed(without))]
    if not places:
        raise InputError("without leaves no column to show")
    names = listed(headers) or [heading(as_text(header[c] or "")) for c in places]
    if len(set(names)) != len(places):
        raise InputError(f"each of the {len(places)} columns needs a header of its own")
    return {name: [row[c] for row in rows] for name, c in zip(names, places, strict=True)}
