"""Cell addresses and text, as a formula writes them. Rows and columns count from 1."""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple, TypeVar

from xladdin.errors import InputError

_T = TypeVar("_T")
LAST_ROW, LAST_COLUMN = 1_048_576, 16_384
_AREA = re.compile(r"\$?([A-Z]{1,3})\$?([1-9]\d{0,6})(?::\$?([A-Z]{1,3})\$?([1-9]\d{0,6}))?")

_CORNER = re.compile(r"(?:(\$?)([A-Z]+))?(?:(\$?)(\d+))?")
# One cell, a range, whole columns or whole rows.
CELLS = re.compile(
    r"(\$?[A-Z]{1,3}\$?\d+)(:\$?[A-Z]{1,3}\$?\d+)?|\$?[A-Z]{1,3}:\$?[A-Z]{1,3}|\$?\d+:\$?\d+",
    re.IGNORECASE,
)


@cache
def column_number(letters: str) -> int:
    return column_number(letters[:-1]) * 26 + ord(letters[-1]) - 64 if letters else 0


def column_letters(number: int) -> str:
    return column_letters((number - 1) // 26) + chr(65 + (number - 1) % 26) if number else ""


def address(row: int, column: int) -> str:
    return f"{column_letters(column)}{row}"


def quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def on_sheet(sheet: str, cells: str) -> str:
    """`cells` with the sheet's name in front, quoted if it needs to be."""
    if re.fullmatch(r"[A-Za-z_]+", sheet):
        return f"{sheet}!{cells}"
    return "'{}'!{}".format(sheet.replace("'", "''"), cells)


def split_sheet(text: str) -> tuple[str | None, str]:
    sheet, mark, cells = text.strip().rpartition("!")
    if sheet[:1] == sheet[-1:] == "'":
        sheet = sheet[1:-1].replace("''", "'")
    return (sheet if mark else None), cells


class Area(NamedTuple):
    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def parse(cls, text: str) -> "Area":
        found = _AREA.fullmatch(text.upper())
        if not found:
            raise InputError(f'"{text}" is not a range; write it like B2:B40 or Sheet1!B2:B40')
        top, bottom = sorted((int(found[2]), int(found[4] or found[2])))
        left, right = sorted((column_number(found[1]), column_number(found[3] or found[1])))
        return cls(top, left, bottom, right)

    @property
    def shape(self) -> tuple[int, int]:
        return self.bottom - self.top + 1, self.right - self.left + 1

    def in_order(self) -> "Area":
        (top, bottom), (left, right) = sorted(self[::2]), sorted(self[1::2])
        return Area(top, left, bottom, right)

    def holds(self, row: int, column: int) -> bool:
        return self.top <= row <= self.bottom and self.left <= column <= self.right

    def cells(self) -> Iterator[tuple[int, int]]:
        for row in range(self.top, self.bottom + 1):
            for column in range(self.left, self.right + 1):
                yield row, column

    def rows(self, values: Mapping[tuple[int, int], _T]) -> list[list[_T | None]]:
        columns = range(self.left, self.right + 1)
        return [[values.get((r, c)) for c in columns] for r in range(self.top, self.bottom + 1)]

    def __str__(self) -> str:
        first = address(self.top, self.left)
        return first if self.shape == (1, 1) else f"{first}:{address(self.bottom, self.right)}"


def moved_area(cells: str, down: int, across: int) -> Area:
    """Cells, whole columns or whole rows, with their relative parts moved.

    The corners are as written, so they may be the wrong way round.
    """
    rows, columns = [], []
    for corner in cells.upper().split(":"):
        fixed_column, letters, fixed_row, digits = _CORNER.findall(corner)[0]
        rows += [int(digits) + down * (not fixed_row)] if digits else [1, LAST_ROW]
        columns += (
            [column_number(letters) + across * (not fixed_column)] if letters else [1, LAST_COLUMN]
        )
    return Area(rows[0], columns[0], rows[-1], columns[-1])


def absolute(sheet: str, area: Area, seen_from: str | None = None) -> str:
    cells = re.sub(r"([A-Z]+)(\d+)", r"$\1$\2", str(area))
    return cells if sheet == seen_from else on_sheet(sheet, cells)
