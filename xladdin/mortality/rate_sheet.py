"""One table's figures by age, and their units."""

import re
from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from statistics import median

from xladdin.errors import CellError, PassedError, TableError
from xladdin.mortality import headers
from xladdin.mortality.headers import Holds
from xladdin.mortality.heading import Heading, age_in
from xladdin.mortality.picks import Said
from xladdin.mortality.table import MAX_AGE
from xladdin.reading.grid import Cell, shown
from xladdin.reading.records import is_footer

_NO_FIGURE = re.compile(r"[-.:\u2013\u2014\u2026]+|#?n/?a|n\.a\.|nan", re.IGNORECASE)
_FEW = 4  # figures in a note at the side


def _is_missing(cell: Cell) -> bool:
    if isinstance(cell, CellError):
        return cell.code == "#N/A"
    return cell is None or (isinstance(cell, str) and _NO_FIGURE.fullmatch(cell) is not None)


class RateSheet:
    """Some rows and columns under a heading. With `gaps`, ages may be left out."""

    def __init__(
        self,
        heading: Heading,
        rows: Sequence[int],
        columns: Sequence[int],
        said: Said,
        age_column: int,
        gaps: bool = False,
    ) -> None:
        self.grid = grid = heading.grid
        self.heading, self.header, self.titles = heading, heading.header, heading.titles
        self.said, self.age_column, self._lives = said, age_column, cache(self._lives_of)
        self.columns = [c for c in columns if c != age_column and not self._is_aside(c, rows)]
        used = (age_column, *self.columns)
        rows = [row for row in rows if any(grid.rows[row][c] is not None for c in used)]
        aged = [row for row in rows if age_in(grid, row, age_column) is not None]
        while rows and rows[-1] not in aged and self._is_below(rows[-1], max(aged, default=0)):
            rows.pop()
        self.rows = self._rows_by_age(rows)
        for age, later in () if gaps else pairwise(self.rows):
            if later != age + 1:
                raise TableError(f"{grid.where(self.rows[later])}: age {age + 1} is missing")
        self.columns = [c for c in self.columns if any(grid.rows[r][c] is not None for r in rows)]
        notes = [grid.rows[row] for row in heading.body[-20:] if row > max(rows, default=0)]
        notes = [row for row in notes if row.count(None) >= len(row) - 2]
        self.prose = [*self.titles, *(c for row in notes for c in row if isinstance(c, str))]

    def _is_below(self, row: int, last: int) -> bool:
        """Whether a row is a note; or a named figure, such as e40, that is set apart by a gap."""
        is_apart = last and not any(cell is not None for cell in self.grid.rows[last + 1])
        is_named = headers.is_words(self.grid.rows[row][self.age_column])
        return is_footer(self.grid, row) or bool(is_apart and is_named)

    def _is_aside(self, column: int, rows: Sequence[int]) -> bool:
        """Whether a column is a note: unheaded or set apart, and with few figures or named ones."""
        grid = self.grid
        figures = [row for row in rows if grid.figure(row, column)]
        between = range(self.age_column + 1, column)
        is_apart = any(all(grid.rows[row][c] is None for row in rows) for c in between)
        is_unheaded = self.header[column] is None and any(self.header[c] for c in between)
        is_named = all(headers.is_words(grid.rows[row][column - 1]) for row in figures)
        is_few = 2 * len(figures) < len(rows) and (len(figures) <= _FEW or is_named)
        return (is_apart or is_unheaded) and is_few

    def _rows_by_age(self, rows: list[int]) -> dict[int, int]:
        by_age: dict[int, int] = {}
        for row in rows:
            age, where = age_in(self.grid, row, self.age_column), self.grid.where(row)
            cell = self.grid.rows[row][self.age_column]
            if isinstance(cell, CellError):
                raise PassedError(where, cell)
            if age is None or age % 1 or not 0 <= age <= MAX_AGE:
                raise TableError(
                    f"{where}: the age is {shown(cell)}; ages are whole numbers from 0 to {MAX_AGE}"
                )
            if age in by_age:
                raise TableError(
                    f"{where}: age {age:g} is repeated from row {by_age[int(age)] + 1}"
                )
            by_age[int(age)] = row
        return dict(sorted(by_age.items()))

    def ages(self, column: int) -> list[int]:
        """The ages at which a column is filled; or all, so that reading it names the fault."""
        cells = self.grid.rows
        filled = [age for age, row in self.rows.items() if not _is_missing(cells[row][column])]
        return filled or list(self.rows)

    def has_figures(self, column: int) -> bool:
        """Whether a column is of numbers, even badly typed ones, and not of words."""
        cells = [self.grid.rows[row][column] for row in self.rows.values()]
        mistyped = sum(bool(re.match(r"\W*\d+[.,]\d", str(cell))) for cell in cells)
        return 2 * mistyped > len(cells) or any(
            self.grid.figure(row, column) for row in self.rows.values()
        )

    def numbers(self, column: int, to_the_end: bool = False) -> dict[int, float]:
        """A column by age. It may start late, or end early, but may not have a hole."""
        rows, ages = self.rows, self.ages(column)
        # Ages with no figure in any column are more likely a fault than the table's end.
        last = max(rows) if to_the_end and not self._another_runs_past(ages[-1]) else ages[-1]
        numbers: dict[int, float] = {}
        for age in range(ages[0], last + 1):
            if age > ages[-1] and numbers[age - 1] in (0, self._lives(column)):  # all have died
                break
            numbers[age] = self.grid.number(rows[age], column, f"the value at age {age}")
        return numbers

    def _another_runs_past(self, age: int) -> bool:
        heads = enumerate(self.header)
        others = [c for c, h in heads if not (h is None or headers.is_age(h) or headers.is_key(h))]
        row = self.rows.get(age + 1)
        return row is not None and any(
            self.grid.figure(row, c) for c in others if c != self.age_column
        )

    def _lives_of(self, column: int) -> float:
        """The number of lives that a column's figures are rates for."""
        if self.said.lives:
            return self.said.lives
        own = self.header[column]
        in_grid = isinstance(own, float) or headers.is_ultimate(own) or headers.duration(own)
        said = [*self.heading.labels(column), *(self.header if in_grid else ())]
        units = [headers.unit(cell) for cell in said if isinstance(cell, str)]
        units += map(headers.unit_in_prose, self.prose)
        return next((unit for unit in units if unit), 1.0)

    def share(self, row: int, column: int) -> float:
        """One figure per 1."""
        number, figure = self.grid.number(row, column, "the rate"), self.grid.figure(row, column)
        return number if figure and figure.is_share else number / self._lives(column)

    def shares(self, column: int, to_the_end: bool = False, most: float = 1) -> dict[int, float]:
        """A column per 1, whatever units its heading gives."""
        grid, shares = self.grid, {}
        for age, number in self.numbers(column, to_the_end).items():
            shares[age] = self.share(self.rows[age], column)
            if not 0 <= shares[age] <= most:
                words = self._likely(column)
                raise TableError(
                    f"{grid.where(self.rows[age])}: the rate at age {age} is {number:g}; rates run "
                    f"from 0 to 1, unless the header says otherwise; if these are {words}, add "
                    f'"{words}" '
                    "after the file's name, or to MORT_TABLE's column"
                )
        return shares

    def _likely(self, column: int) -> str:
        numbers = list(self.numbers(column).values())
        if len(numbers) > 2 and numbers == sorted(numbers, reverse=True):
            return "survivors"
        return "per 1,000" if max(numbers) <= 1000 else "per 100,000"

    def rates(self, column: int, to_the_end: bool = False, later: int = 0) -> dict[int, float]:
        """Death rates, unless their size belies the heading. They apply `later` than the ages."""
        rates, lives = self.shares(column, to_the_end), self._lives(column)
        oldest = max(rates) - 1
        least = 1e-4 * 1.13 ** (min(oldest, 95) - 60) if oldest >= 50 else 1e-5 * (oldest >= 18)
        if lives > 1 and rates.get(oldest, 1) < least:
            raise TableError(
                f"{self.grid.where(self.rows[oldest])}: the heading says the rates are per "
                f"{lives:,g}, which makes the rate at age {oldest} only {rates[oldest]:g}; "
                "correct one of them"
            )
        young = [rate for age, rate in rates.items() if 1 <= age + later <= 65]
        if self.said.holds is not Holds.RATES and len(set(young)) >= 5 and median(young) > 0.3:
            raise TableError(
                f"{self.grid.name}: figures near {median(young):g} under age 66 are too high for "
                'death rates; add "survival rates" or "per 1,000" after the file\'s name, or to '
                "MORT_TABLE's column"
            )
        return rates
