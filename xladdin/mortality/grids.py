"""A table from a range or a sheet: ages, then one column of rates or a select grid."""

import re
from itertools import pairwise
from statistics import median

from xladdin.errors import CellError, PassedError, TableError
from xladdin.mortality import headers
from xladdin.mortality.table import MAX_AGE, About, Table, rates_from_survivors
from xladdin.reading.grid import Cell, Grid, label, shown
from xladdin.reading.records import is_footer

_OPEN_AGE = re.compile(r"(\d+) ?(\+|and over|& over)", re.IGNORECASE)


def table_from_grid(grid: Grid, column: str | None = None) -> Table:
    """Read the table, taking the column headed `column` if one is named."""
    sheet = _Sheet(grid)
    columns = sheet.value_columns(column)
    named = f"{grid.name} column {column}" if column else grid.name
    about = About("Rates in a range" if grid.name == "table" else named, "Supplied by the user.")
    if len(columns) > 1:
        return _select_table(sheet, columns, about)
    if headers.is_survivors(sheet.header[columns[0]]):
        return Table.of(about, _from_survivors(sheet, columns[0]))
    return Table.of(about, sheet.rates(columns[0], to_the_end=True))


class _Sheet:
    """Where the header, the ages and the prose of a grid are."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        filled = grid.filled_rows()
        top, self.age_column = self._find_header(filled)
        rows = [row for row in filled if row > top]
        while rows and self._age(rows[-1]) is None and is_footer(grid, rows[-1]):
            rows.pop()
        self.header: list[Cell] = [None] * grid.width
        for column, cell in enumerate(grid.rows[top] if top >= 0 else ()):
            figure = grid.figure(top, column)
            self.header[column] = figure.value if figure else cell
        self.rows = self._rows_by_age(rows)
        self.columns = [c for c in grid.filled_columns(rows) if c != self.age_column]
        prose = [grid.rows[row] for row in filled if row < top or row > rows[-1]]
        self.prose = [cell for row in prose for cell in row if isinstance(cell, str)]

    def _find_header(self, filled: list[int]) -> tuple[int, int]:
        """The header row (-1 if none) and the column of ages."""
        grid = self.grid
        for place, row in enumerate(filled):
            numbers = [c for c in range(grid.width) if grid.figure(row, c)]
            if not numbers or any(map(headers.is_age, grid.rows[row])):
                continue
            below = filled[place : place + 3]
            first = min(grid.filled_columns(below))
            above = grid.rows[filled[place - 1]] if place else ()
            named = [c for c, cell in enumerate(above) if headers.is_age(cell)]
            column = named[0] if named else first
            age = grid.figure(row, column)
            if age and (named or age.value <= MAX_AGE):
                if above and any(isinstance(cell, CellError) for cell in above):
                    return filled[place - 1] - 1, column
                is_data = place and grid.figure(filled[place - 1], numbers[-1]) and not named
                if is_data and len(numbers) == 2:  # a row of rates with a damaged age
                    return filled[place - 1] - 1, column
                return (filled[place - 1] if place else -1), column
        raise TableError(f"{grid.name} has no ages; put ages in its first column, then the rates")

    def _age(self, row: int) -> float | None:
        found = _OPEN_AGE.fullmatch(str(self.grid.rows[row][self.age_column]))
        figure = self.grid.figure(row, self.age_column)
        return float(found[1]) if found else figure.value if figure else None

    def _rows_by_age(self, rows: list[int]) -> dict[int, int]:
        by_age: dict[int, int] = {}
        for row in rows:
            age, where = self._age(row), self.grid.where(row)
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
        for age, later in pairwise(sorted(by_age)):
            if later != age + 1:
                raise TableError(f"{self.grid.where(by_age[later])}: age {age + 1} is missing")
        return dict(sorted(by_age.items()))

    def value_columns(self, wanted: str | None) -> list[int]:
        """The one column of rates, or a grid's select columns followed by its ultimate."""
        name, header = self.grid.name, self.header
        choices = ", ".join(shown(header[c]) for c in self.columns if header[c] is not None)
        if wanted:
            columns = [c for c in self.columns if label(header[c]) == label(wanted)]
            if len(columns) != 1:
                raise TableError(f'{name} has no single column "{wanted}"; it has {choices}')
            return columns
        columns = [c for c in self.columns if self._is_numeric(c)] or self.columns
        if len(columns) > 2 and headers.is_attained_age(header[columns[-1]]):
            columns = columns[:-1]
        if not columns:
            raise TableError(f"{name} has ages but no rates; it needs at least two columns")
        if len(columns) == 1 and headers.is_other_function(header[columns[0]]):
            raise TableError(f"{name} holds {choices}; it needs death rates or survivors")
        if len(columns) == 1 or self._is_select_grid(columns):
            return columns
        for test in (headers.is_rates, headers.is_survivors):
            named = [c for c in columns if test(header[c])]
            rest = [header[c] for c in columns if c not in named]
            known = (headers.is_other_function, headers.is_survivors, headers.is_age)
            if len(named) == 1 and all(any(k(cell) for k in known) for cell in rest):
                return named
        example = shown(header[columns[0]]).strip('"')
        raise TableError(
            f'{name} has the columns {choices}; name one, as in "file.csv#{example}" or '
            f'MORT_TABLE(range,"{example}"), or head a select grid 1, 2, 3 ... ultimate'
        )

    def _is_numeric(self, column: int) -> bool:
        cells = (self.grid.figure(row, column) for row in self.rows.values())
        header = self.header[column]
        return any(cells) or headers.is_ultimate(header) or headers.duration(header) is not None

    def _is_select_grid(self, columns: list[int]) -> bool:
        *select, last = (self.header[column] for column in columns)
        if all(cell is None for cell in (*select, last)):
            return True
        years = [headers.duration(cell) for cell in select]
        counted = years[0] in (0, 1) and years == list(range(years[0], years[0] + len(years)))
        return counted and (headers.is_ultimate(last) or headers.duration(last) is not None)

    def numbers(self, column: int, to_the_end: bool = False) -> dict[int, float]:
        """A column by age. It may start late, or end early, but may not have a hole."""
        rows = self.rows
        ages = [age for age, row in rows.items() if self.grid.rows[row][column] is not None]
        last = max(rows) if to_the_end else ages[-1]
        numbers: dict[int, float] = {}
        for age in range(ages[0], last + 1):
            if age > ages[-1] and numbers[age - 1] in (0, self._lives(column)):  # all have died
                break
            numbers[age] = self.grid.number(rows[age], column, f"the value at age {age}")
        return numbers

    def _lives(self, column: int) -> float:
        """The number of lives that a column's figures are rates for."""
        own = self.header[column]
        in_grid = isinstance(own, float) or headers.is_ultimate(own) or headers.duration(own)
        said = [own, *(self.header if in_grid else ())]
        units = [headers.unit(cell) for cell in said if isinstance(cell, str)]
        units += map(headers.unit_in_prose, self.prose)
        return next((unit for unit in units if unit), 1.0)

    def rates(self, column: int, to_the_end: bool = False) -> dict[int, float]:
        grid, lives, rates = self.grid, self._lives(column), {}
        for age, number in self.numbers(column, to_the_end).items():
            figure = grid.figure(self.rows[age], column)
            rates[age] = number if figure and figure.is_share else number / lives
            if not 0 <= rates[age] <= 1:
                raise TableError(
                    f"{grid.where(self.rows[age])}: the rate at age {age} is {number:g}; rates run "
                    'from 0 to 1, unless the header says "per 1,000" or "survivors"'
                )
        oldest = max(rates) - 1
        if (
            lives > 1
            and oldest >= 50
            and rates.get(oldest, 1) < 1e-4 * 1.13 ** (min(oldest, 95) - 60)
        ):
            raise TableError(
                f"{grid.where(self.rows[oldest])}: the heading says the rates are per {lives:,g}, "
                f"which makes the rate at age {oldest} only {rates[oldest]:g}; correct one of them"
            )
        return rates


def _from_survivors(sheet: _Sheet, column: int) -> dict[int, float]:
    rates = rates_from_survivors(sheet.numbers(column, to_the_end=True))
    if not rates:
        raise TableError(f"{sheet.grid.name} needs survivors at two ages or more")
    for age, rate in rates.items():
        if not 0 <= rate <= 1:
            where = sheet.grid.where(sheet.rows[age + 1])
            raise TableError(f"{where}: the survivors at age {age + 1} rise, or are negative")
    return rates


def _select_table(sheet: _Sheet, columns: list[int], about: About) -> Table:
    """Row x holds q[x], q[x]+1 ... and then the ultimate rate that follows them."""
    *early, last = columns
    by_year = [sheet.rates(column) for column in early]
    select = {(x, t): q for t, rates in enumerate(by_year) for x, q in rates.items()}
    ultimate, shift = sheet.rates(last), len(early)
    stated = [c for c in sheet.columns if c > last and headers.is_attained_age(sheet.header[c])]
    if stated:
        attained = sheet.numbers(stated[0])
        shifts = {attained.get(x, -1) - x for x in ultimate}
        shift = int(min(shifts))
        if shifts != {shift} or not 0 <= shift <= len(early):
            raise TableError(f"{sheet.grid.name}: the attained ages must rise by one each row")
    else:
        adult = [ultimate[x] / q for x, q in by_year[-1].items() if x >= 35 and x in ultimate and q]
        if adult and median(adult) < 1:
            raise TableError(
                f"{sheet.grid.name}: the last column is read as the ultimate rate {shift} years "
                "after issue, but it is below the select rate before it; if it is by attained age, "
                'add a last column headed "attained age", or if these are separate tables, name one'
            )
    if max(ultimate) + shift > MAX_AGE:
        raise TableError(f"{sheet.grid.name} runs past age {MAX_AGE}")
    return Table.of(about, {x + shift: q for x, q in ultimate.items()}, select)
