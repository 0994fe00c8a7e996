"""Kinds of argument that are one whole thing, given as text, a file or a range."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from xladdin.conversion import published
from xladdin.conversion.charges import ConversionRates
from xladdin.conversion.multiples import SinceIssue
from xladdin.errors import InputError, LimitError, XladdinError
from xladdin.functions.kinds import AGE, Kind
from xladdin.life.classes import RateClass, classes_from_grid
from xladdin.life.keyed_plans import product_from_grid
from xladdin.life.plan_names import plan_from_text
from xladdin.life.plans import Plan
from xladdin.life.products import picked, product_of
from xladdin.mortality.improvement import Improvement, find_scale, scale_from_grid
from xladdin.mortality.lapse_tables import library_lapses
from xladdin.mortality.names import find_table, table_from_cells
from xladdin.mortality.table import Table
from xladdin.reading import units
from xladdin.reading.files import FileRef, find_file, is_file_name, read_grid
from xladdin.reading.grid import Cell, Grid, as_text, label, shown
from xladdin.reading.series import Series, read_series
from xladdin.reading.settings import read_points, read_yearly
from xladdin.renewable.chain import Shares

_SCALED = re.compile(r"[\d.,]+ ?% of ")  # a table in words, though it may name a file


@lru_cache(maxsize=8)
def _file_grid(file: FileRef) -> Grid:
    grid, column = read_grid(file)
    if column:
        raise InputError(f"{file.path.name} has no sheet {column}")
    return grid


@dataclass(frozen=True)
class Block(Kind):
    """Read from a range or a named file by `from_grid`, and from any other cell by `from_cell`."""

    from_grid: Callable[[Grid], Any]
    from_cell: Callable[[Cell, str], Any] | None = None
    may_be_blank: bool = True

    def one(self, cell: Cell, name: str) -> Any:
        if type(cell) is str and is_file_name(cell) and not _SCALED.match(cell):
            return self.from_grid(_file_grid(find_file(cell)))
        if self.from_cell is None:
            raise InputError(f"{name} is {shown(cell)}; it must be a range with headers, or a file")
        return self.from_cell(cell, name)

    def block(self, grid: Grid) -> Any:
        return self.from_grid(grid)


class _Tables(Kind):
    def one(self, cell: Cell | Table, name: str) -> Table:
        if isinstance(cell, Table):  # from a comparison that is trying another table
            return cell
        if type(cell) is str:
            return find_table(cell)
        if (type(cell) is float or type(cell) is int) and cell % 1 == 0 and cell > 0:
            return find_table(str(int(cell)))
        raise InputError(f"{name} is {shown(cell)}; give an SOA id, a name, a file or a range")

    def block(self, grid: Grid) -> Table:
        return table_from_cells(grid)

    def lists_cases(self, cells: list[Cell], is_row: bool) -> bool:
        """A table has two columns at least. In a row, it would be an age and its rate."""
        numbers = [cell for cell in cells if isinstance(cell, int | float)]
        return any(cells) and (not is_row or all(n > 1 and n % 1 == 0 for n in numbers))


class _Scales(Kind):
    def one(self, cell: Cell, name: str) -> Improvement:
        return find_scale(cell)

    def block(self, grid: Grid) -> Improvement:
        return scale_from_grid(grid)


class _Plans(Block):
    def lists_cases(self, cells: list[Cell], is_row: bool) -> bool:
        return any(cells) and not (is_row and "benefit" in map(label, cells))


class _Text(Kind):
    def one(self, cell: Cell, name: str) -> str:
        return as_text(cell)

    def lists_cases(self, cells: list[Cell], is_row: bool) -> bool:
        return any(cell is not None for cell in cells)


class _AsGiven(Kind):
    def one(self, cell: Cell, name: str) -> Cell:
        return cell

    def block(self, grid: Grid) -> Grid:
        return grid

    def lists_cases(self, cells: list[Cell], is_row: bool) -> bool:
        return False


def has_heading(grid: Grid, *names: str, rows: int = 10) -> bool:
    """Whether one of its first rows has all of these."""
    return any(set(names) <= set(map(label, row)) for row in grid.rows[:rows])


def file_grid(cell: Cell) -> Grid | None:
    """None for a file that cannot be read so, such as a mortality table in XML."""
    with suppress(XladdinError):
        if type(cell) is str and is_file_name(cell):
            return _file_grid(find_file(cell))
    return None


class _Classes(Kind):
    def one(self, cell: Cell, name: str) -> Any:
        if (grid := file_grid(cell)) and has_heading(grid, "class", "table"):
            return classes_from_grid(grid)
        return (RateClass("", TABLE.one(cell, name)),)

    def block(self, grid: Grid) -> Any:
        if has_heading(grid, "class"):
            return classes_from_grid(grid)
        return (RateClass("", TABLE.block(grid)),)


def _is_name(cell: Cell) -> bool:
    return isinstance(cell, str) and cell[0].isalpha()


def _within(values: tuple[float, ...], high: float, name: str) -> tuple[float, ...]:
    for value in values:
        if not 0 <= value <= high:
            raise LimitError(
                f"{name} holds {value:g}; each value must be from 0 to {high:g}, "
                f"so type {'5% as 0.05' if high == 1 else '150% as 1.5'}"
            )
    return values


def _by_year(series: Series, name: str, high: float) -> tuple[float, ...]:
    for year, key in enumerate(series.keys, 1):
        if key != year:
            raise InputError(f"{name} has no value for year {year}; its first column counts from 1")
    return _within(series.values, high, name)


def yearly(high: float, unit: units.Unit, use: str | None = None) -> Block:
    """Values by policy year, the last continuing. `use` names the published sets that may serve."""

    def from_cell(cell: Cell, name: str) -> tuple[float, ...]:
        if use == "lapses" and (studied := library_lapses(cell)):
            return studied
        if use and _is_name(cell):
            return published.yearly(published.find(str(cell), use))
        unit.check_written(cell, name)
        values = _within(read_yearly(cell, name), high, name)
        unit.note_unusual(values, name)
        return values

    def from_grid(grid: Grid) -> tuple[float, ...]:
        values = _by_year(read_series(grid, unit), grid.name, high)
        unit.note_unusual(values, grid.name)
        is_headed = any("since_issue" in label(cell) for row in grid.rows[:3] for cell in row[-1:])
        return SinceIssue(values) if use == "multiples" and is_headed else values

    return Block(from_grid, from_cell)


def _conversion_rates(cell: Cell, name: str) -> ConversionRates:
    if not _is_name(cell):
        return ConversionRates(_within(read_yearly(cell, name), 1, name))
    entry = published.find(str(cell), "conversion_rates")
    return ConversionRates(published.yearly(entry), entry["by"] != "year", entry.get("period"))


def _conversion_grid(grid: Grid) -> ConversionRates:
    series = read_series(grid, units.DECREMENT)
    return ConversionRates(_by_year(series, grid.name, 1), "before" in series.heading)


def _single_premiums(cell: Cell, name: str) -> tuple[tuple[float, float], ...]:
    if _is_name(cell):
        cell = published.find(str(cell), "single_premiums")["values"]
    units.PER_1000.check_written(cell, name)
    points = read_points(cell, name)
    if ":" in str(cell):
        return points
    if len(points) > 1:
        raise InputError(f'{name} needs ages, as in "40: 5.00; 45: 8.20"')
    return ((0, points[0][1]), (AGE.high, points[0][1]))


def _single_premium_grid(grid: Grid) -> tuple[tuple[float, float], ...]:
    series = read_series(grid, units.PER_1000)
    if not series.keys:
        raise InputError(f"{grid.name} needs two columns: ages at conversion, then single premiums")
    return tuple(zip(series.keys, series.values, strict=True))


def _shares(cell: Cell, name: str) -> Shares:
    ages, shares = zip(*read_points(cell, name), strict=True)
    return Shares(_within(shares, 1, name), ages if ":" in str(cell) else ())


def _shares_grid(grid: Grid) -> Shares:
    series = read_series(grid, units.SHARE)
    by_turn = series.keys[:1] == (1,) and "age" not in series.heading
    values = _by_year(series, grid.name, 1) if by_turn else _within(series.values, 1, grid.name)
    return Shares(values, () if by_turn else series.keys)


def _distinct_ages(values: tuple[float, ...], name: str) -> tuple[int, ...]:
    ages = tuple(int(AGE.one(value, name)) for value in values)
    if len(set(ages)) < len(ages) or not ages:
        raise InputError(f'{name} must list each age once, or run upward as in "18 to 65"')
    return ages


def _ages(cell: Cell, name: str) -> tuple[int, ...]:
    if span := re.fullmatch(r"(\d{1,3}) *(?:to|-) *(\d{1,3})(?: *by *([1-9]\d?))?", str(cell)):
        return _distinct_ages(tuple(range(int(span[1]), int(span[2]) + 1, int(span[3] or 1))), name)
    return _distinct_ages(read_yearly(cell, name), name)


def _list_grid(grid: Grid) -> tuple[float, ...]:
    series = read_series(grid)
    if series.keys:
        raise InputError(f"{grid.name} must be one row or one column")
    return series.values


def _plan(cell: Cell, name: str) -> Plan:
    return plan_from_text(as_text(cell))


TABLE, TEXT, AS_GIVEN, CLASSES = _Tables(), _Text(), _AsGiven(), _Classes()
SCALE = _Scales()
PLAN = _Plans(lambda grid: picked(product_from_grid(grid)), _plan)
PRODUCT = _Plans(product_from_grid, lambda cell, name: product_of(_plan(cell, name)))
LAPSES, MULTIPLES = yearly(1, units.DECREMENT, "lapses"), yearly(50, units.MULTIPLE, "multiples")
OWN_MULTIPLES, YEARLY_AMOUNTS = yearly(50, units.MULTIPLE), yearly(1000, units.PER_1000)
CONVERSION_RATES = Block(_conversion_grid, _conversion_rates)
SINGLE_PREMIUMS = Block(_single_premium_grid, _single_premiums)
SHARES = Block(_shares_grid, _shares)
AGES = Block(lambda grid: _distinct_ages(_list_grid(grid), grid.name), _ages)
AMOUNTS = Block(
    lambda grid: _within(_list_grid(grid), 1e12, grid.name),
    lambda cell, name: _within(read_yearly(cell, name), 1e12, name),
)
