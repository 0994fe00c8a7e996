"""A rectangle of cells from a range or a file."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from xladdin.errors import CellError, InputError, PassedError
from xladdin.reading.numbers import Figure, decimal_mark, figure_in

Cell: TypeAlias = float | int | str | bool | CellError | None
Rows: TypeAlias = Sequence[Sequence[Cell]]

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f"))


def tidy(cell: Cell) -> Cell:
    """Trim text, and turn every kind of blank into None."""
    if isinstance(cell, str):
        return (cell if cell.isascii() else cell.translate(_INVISIBLE)).strip() or None
    return cell


def shown(cell: object) -> str:
    """A cell's value as a message quotes it."""
    if cell is None:
        return "blank"
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):
        return f"{cell:.12g}"
    return f'"{cell[:80]}"' if isinstance(cell, str) else str(cell)


def as_text(cell: object) -> str:
    """Text as it is, and anything else as `shown` writes it."""
    return cell if isinstance(cell, str) else shown(cell)


def label(cell: Cell) -> str:
    """A header or a name reduced to lower-case words joined by underscores."""
    text = "" if cell is None else as_text(cell)
    return "_".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text).casefold()))


def name_key(cell: Cell) -> str:
    """A name that a user chose, without its case or spacing. A sign, as in Preferred+, counts."""
    text = unicodedata.normalize("NFKC", "" if cell is None else as_text(cell)).casefold()
    return "".join(re.findall(r"[^\W_]|[+*<>]|-$|(?<=\d)[.-](?=\d)", text.strip()))


def named(wanted: str, names: Sequence[Cell]) -> list[int]:
    """The places of the names that `wanted` means. Of lx and Lx, it means the one as typed."""
    found = [place for place, name in enumerate(names) if name_key(name) == name_key(wanted)]
    return [place for place in found if names[place] == wanted] or found


def check_named_once(classes: Sequence[str], where: str) -> None:
    keys = list(map(name_key, classes))
    for place, key in enumerate(keys):
        if key in keys[:place]:
            raise InputError(f'the class "{classes[place]}" is in {where} twice')


@dataclass(frozen=True)
class Grid:
    """Equal rows of tidied cells. Row numbers in messages count from the grid's first row."""

    name: str
    rows: tuple[tuple[Cell, ...], ...]
    usual_mark: str | None = None  # the decimal mark to assume when the cells do not show it

    @classmethod
    def of(cls, name: str, rows: Iterable[Sequence[Cell]], usual_mark: str | None = None) -> "Grid":
        tidied = [tuple(map(tidy, row)) for row in rows]
        while tidied and all(cell is None for cell in tidied[-1]):
            tidied.pop()
        width = max(map(len, tidied), default=0)
        return cls(name, tuple(row + (None,) * (width - len(row)) for row in tidied), usual_mark)

    @property
    def width(self) -> int:
        return len(self.rows[0]) if self.rows else 0

    @cached_property
    def mark(self) -> str | None:
        texts = {cell for row in self.rows for cell in row if isinstance(cell, str)}
        return decimal_mark(texts) or self.usual_mark

    def where(self, row: int) -> str:
        return f"{self.name} row {row + 1}"

    def cell_at(self, row: int, column: int) -> str:
        return f"{self.where(row)}, column {column + 1}"

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.name, self.rows))

    def filled_rows(self) -> list[int]:
        return [r for r, row in enumerate(self.rows) if row.count(None) < len(row)]

    def filled_columns(self, rows: Sequence[int]) -> list[int]:
        return [c for c in range(self.width) if any(self.rows[r][c] is not None for r in rows)]

    def figure(self, row: int, column: int) -> Figure | None:
        """The number in a cell, or None if it holds anything else."""
        cell = self.rows[row][column]
        if isinstance(cell, str):
            return figure_in(cell, self.mark, self.where(row))
        if isinstance(cell, bool | CellError) or cell is None or not math.isfinite(cell):
            return None
        return Figure(float(cell), 0, False)

    def number(self, row: int, column: int, what: str) -> float:
        """The number in a cell that must hold one."""
        cell = self.rows[row][column]
        if (type(cell) is float or type(cell) is int) and math.isfinite(cell):
            return float(cell)
        if isinstance(cell, CellError):
            raise PassedError(self.where(row), cell)
        figure = self.figure(row, column)
        if figure is None:
            raise InputError(f"{self.where(row)}: {what} is {shown(cell)}; it must be a number")
        return figure.value
