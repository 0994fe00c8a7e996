"""Premium rates as staff hold them: ages down, classes across, and perhaps a column of bands."""

import re
from typing import NamedTuple

from xladdin.cases import PER
from xladdin.errors import CellError, InputError, LimitError, PassedError
from xladdin.life.bands import least_face
from xladdin.life.plans import spans
from xladdin.life.products import Tier
from xladdin.mortality import headers
from xladdin.mortality.table import MAX_AGE
from xladdin.notes import note
from xladdin.reading.grid import Cell, Grid, as_text, label, name_key, shown
from xladdin.reading.records import REMARK, is_footer
from xladdin.reading.units import check_annual, stated_amount

_NOT_SOLD = re.compile(r"n\.?/?a\.?|[-\u2013\u2014]+|x", re.IGNORECASE)
_BAND = re.compile(r"(size_|face_)?band|min(imum)?_(face|size)(_amount)?")
_NO_CLASS = re.compile(
    r"((rates?|premiums?|per|\d*0+|1|\d+k|thousand|level|renewal|art|yrt|guaranteed|current"
    r"|annual|gross|value|of|face|cover(age)?|insurance)(_|$))*"
)
_NOT_A_CLASS = re.compile(
    r"(.*_)?(fees?|sex|gender|commissions?|factors?|total)(_.*)?"
    r"|((risk|rate|premium|underwriting|uw)_)?class|((flat|table|rated)_)?extra(_(premium|per).*)?"
)
_SLIP = 4  # a rate this many times those at the ages beside it is mistyped


class Rate(NamedTuple):
    value: float
    where: str  # its cell, for a message


class RateGrid:
    def __init__(self, grid: Grid) -> None:
        self.grid, self.name = grid, grid.name
        filled = grid.filled_rows()
        top, self._age_column = self._corner(filled)
        rows = [row for row in filled if row > top]
        while rows and not grid.figure(rows[-1], self._age_column) and is_footer(grid, rows[-1]):
            rows.pop()
        if not rows:
            raise InputError(
                f"{grid.name} needs ages in its first column, then a column for each class"
            )
        self._top, self._heads = top, grid.rows[top] if top >= 0 else (None,) * grid.width
        columns = grid.filled_columns([*rows, *[top] * (top >= 0)])
        columns = [c for c in columns if not REMARK.match(label(self._heads[c]))]
        band = next((c for c in columns if _BAND.fullmatch(label(self._heads[c]))), None)
        self._thousands = self._stated_thousands([row for row in filled if row not in rows])
        self._columns = self._classes([c for c in columns if c not in (self._age_column, band)])
        self._rows: dict[tuple[float | None, int], int] = {}
        for row in rows:
            age = grid.number(row, self._age_column, "the age")
            key = (None if band is None else least_face(grid, row, band), int(age))
            if age % 1 or not 0 <= age <= MAX_AGE:
                raise LimitError(
                    f"{grid.cell_at(row, self._age_column)}: {age:g} is not a whole age"
                )
            if self._rows.setdefault(key, row) != row:
                where = grid.cell_at(row, self._age_column)
                raise InputError(f"{where}: age {age:g} is repeated from row {self._rows[key] + 1}")

    def _corner(self, filled: list[int]) -> tuple[int, int]:
        """The header row, or -1 if there is none, and the column of ages."""
        grid = self.grid
        for place, row in enumerate(filled):
            if named := [c for c, cell in enumerate(grid.rows[row]) if _is_age(cell)]:
                return row, named[0]
            first = grid.filled_columns(filled[place:])[0]
            if grid.figure(row, first):
                return filled[place - 1] if place else -1, first
        return filled[-1], 0

    def _stated_thousands(self, rows: list[int]) -> float:
        """The thousands of insurance that a rate is for, by its titles, headers and notes."""
        texts = [cell for row in rows for cell in self.grid.rows[row] if isinstance(cell, str)]
        check_annual(texts, self.name)
        amount, words = stated_amount(texts, self.name) or (PER, "")
        for text in (text for text in texts if re.search(r"(?i)\bfee\b", text) and "$" in text):
            note(f"{self.name} says {shown(text)}, but a fee counts only if given as policy_fee.")
        if amount != PER:
            note(f"{self.name} says {shown(words)}, so its rates are converted to rates per 1,000.")
        return amount / PER

    def _classes(self, columns: list[int]) -> dict[str, int]:
        if len(columns) == 1 and _NO_CLASS.fullmatch(label(self._heads[columns[0]])):
            return {"": columns[0]}
        found: dict[str, int] = {}
        for column in columns:
            head, where = self._heads[column], self.grid.cell_at(max(self._top, 0), column)
            if isinstance(head, CellError):
                raise PassedError(where, head)
            if head is None:
                raise InputError(f"{where}: this column needs a class's name above it")
            if _NOT_A_CLASS.fullmatch(label(head)):
                raise InputError(
                    f"{where}: {shown(head)} is not a class. Each class has its own column of "
                    'rates, such as "Male Preferred", and a fee goes in policy_fee'
                )
            if found.setdefault(name_key(head), column) != column:
                raise InputError(f"{where}: the class {shown(head)} is repeated")
        if not found:
            raise InputError(f"{self.name} has ages, but no column of rates")
        return found

    @property
    def classes(self) -> dict[str, str]:
        """Each class's name, with its header's cell. None if one column serves for all."""
        return {
            as_text(self._heads[column]): self.grid.cell_at(self._top, column)
            for key, column in self._columns.items()
            if key
        }

    @property
    def ages(self) -> set[int]:
        return {age for _, age in self._rows}

    @property
    def bands(self) -> list[float]:
        return sorted({band for band, _ in self._rows if band is not None})

    def rate(self, tier: Tier, age: int) -> Rate | None:
        """None where the cell says that the class is not sold at that age."""
        band = tier.band if self.bands else None
        column = self._columns.get("", self._columns.get(name_key(tier.rate_class), -1))
        if (row := self._rows.get((band, age))) is None:
            ages = spans([age for its_band, age in self._rows if its_band == band]) or "none"
            in_band = "" if band is None else f" in band {band:,.0f}"
            raise InputError(f"{self.name} has no row for age {age}{in_band}; its ages are {ages}")
        whose = ", ".join(filter(None, (f"age {age}", tier.rate_class * ("" not in self._columns))))
        cell, where = self.grid.rows[row][column], f"{self.grid.cell_at(row, column)} ({whose})"
        if isinstance(cell, CellError):
            raise PassedError(where, cell)
        if isinstance(cell, str) and _NOT_SOLD.fullmatch(cell):
            return None
        figure = self.grid.figure(row, column)
        if figure is None or figure.value <= 0 or figure.is_share:
            raise InputError(
                f'{where} is {shown(cell)}; give a rate per 1,000, or "n/a" if none is sold'
            )
        near = self._near(band, column, age - 1, age + 1)
        if len(near) == 1:  # at an end, the slip may be in the one neighbor
            near = self._near(band, column, age - 2, age - 1, age + 1, age + 2)
        if near and not min(near) / _SLIP <= figure.value <= max(near) * _SLIP:
            beside = " and ".join(f"{value:g}" for value in near)
            raise LimitError(
                f"{where} is {figure.value:g}, far out of line with {beside} at the ages beside "
                "it; rates are per 1,000, not per policy"
            )
        return Rate(figure.value / self._thousands, where)

    def _near(self, band: float | None, column: int, *ages: int) -> list[float]:
        rows = (self._rows.get((band, age)) for age in ages)
        return [f.value for r in rows if r is not None and (f := self.grid.figure(r, column))]


def _is_age(cell: Cell) -> bool:
    return headers.is_age(cell) or headers.is_attained_age(cell)
