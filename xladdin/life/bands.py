"""A size band, as rate sheets write it."""

import re

from xladdin.errors import InputError
from xladdin.reading.grid import Grid

_WRITTEN = re.compile(
    r"\$? ?(\d{1,3}(?:,\d{3})+|\d+(?:\.\d+)?) ?(k|mm?)?"
    r"(?: ?(?:\+|(?:and|or) (?:up|over|more|above)|(?:-|\u2013|to) ?\$?\d.*))?",
    re.IGNORECASE,
)
_UNITS = {"": 1, "k": 1e3, "m": 1e6, "mm": 1e6}


def face_named(text: str) -> float | None:
    """The least face of a band that is written as "100K", "1M+" or "$100,000-$249,999"."""
    found = _WRITTEN.fullmatch(text)
    return found and float(found[1].replace(",", "")) * _UNITS[(found[2] or "").lower()]


def least_face(grid: Grid, row: int, column: int) -> float:
    cell = grid.rows[row][column]
    if not isinstance(cell, str) or (face := face_named(cell)) is None:
        face = grid.number(row, column, "the band")
    if face < 0 or 1 < face < 1000:
        raise InputError(
            f"{grid.cell_at(row, column)}: the band is {face:g}; give each band's minimum face "
            "amount in full, such as 250000, and not its number or thousands"
        )
    return face
