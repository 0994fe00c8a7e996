"""What a ledger is made of. Time runs along the last axis, and policies along the first.

A formula may use arithmetic, comparisons, numpy's `where`, `minimum` and `maximum`, and the
functions here. It may branch on an assumption, but never on the value of a column.
"""

from collections.abc import Callable
from functools import singledispatch
from typing import Any, TypeAlias

import numpy as np

from xladdin.cases import Floats, Yearly
from xladdin.valuation.mortality_margins import BandedTable

# An array, or a number that holds throughout. In the audit workbook it is a formula.
Column: TypeAlias = Any
Points = tuple[tuple[float, float], ...]


class Timeline:
    """The rows of a ledger: policy years from 1, or else `per_year` steps a year from step 0.

    The `run_off` years follow the policy's last, and hold only what it has left behind.
    """

    def __init__(self, years: int, per_year: int | None = None, run_off: int = 0) -> None:
        self.years = years
        self.per_year = per_year
        self.run_off = run_off
        self.count = years if per_year is None else (years + run_off) * per_year + 1

    @property
    def index(self) -> Column:
        return np.arange(self.count) + (self.per_year is None)

    def each(self, yearly: Column) -> Column:
        """A year's value in each of its steps. It is 0 at issue, and after the plan's last year."""
        if is_absent(yearly):
            return 0
        if np.ndim(yearly) == 0:
            yearly = np.full(self.years, yearly)
        known = min(self.years, yearly.shape[-1])
        padded = np.zeros((*yearly.shape[:-1], self.years + self.run_off + 1))
        padded[..., 1 : known + 1] = yearly[..., :known]
        if self.per_year == 1:
            return padded
        return padded.take((self.index + 11) // 12, axis=-1)

    def aligned(self, steps: Column) -> Column:
        """A column of a ledger with the same steps, which may have more or fewer of them."""
        if np.ndim(steps) == 0:
            return steps
        own, known = np.zeros((*steps.shape[:-1], self.count)), min(self.count, steps.shape[-1])
        own[..., :known] = steps[..., :known]
        return own

    def look_up(self, table: BandedTable, row: Column, column: Column) -> Column:
        return table.at(row, column)

    def enter(self, entry: "column", value: Column) -> Column:
        """What other formulas get for a column. A sheet would give a reference to its cells."""
        return value


class Ledger:
    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline


class column:
    """A column of money. It is worked once, when it is first needed."""

    def __init__(self, formula: Callable[[Any], Column]) -> None:
        self.formula = formula
        self.name = formula.__name__
        self.help = " ".join((formula.__doc__ or "").split())

    def __get__(self, ledger: Ledger | None, owner: type) -> Column:
        if ledger is None:
            return self
        value = vars(ledger)[self.name] = ledger.timeline.enter(self, self.formula(ledger))
        return value


class rate(column):
    """A column of rates, factors or flags."""


class count(column):
    """A column of whole numbers."""


class figure(column):
    """One number for each policy."""


def columns_of(ledger: type) -> dict[str, column]:
    """In the order of their declaration."""
    declared = (entry for base in reversed(ledger.__mro__) for entry in vars(base).values())
    return {entry.name: entry for entry in declared if isinstance(entry, column)}


def is_absent(values: Column) -> bool:
    """Whether a column is a plain 0, so that no work need be done on it."""
    return isinstance(values, int | float) and not values


@singledispatch
def previous(values: Column, first: float = 0, rows: int = 1) -> Column:
    """The value so many rows earlier, or `first` where there is no such row."""
    if np.ndim(values) == 0:
        return values
    earlier = np.empty(values.shape)
    earlier[..., :rows] = first
    earlier[..., rows:] = values[..., :-rows]
    return earlier


@singledispatch
def following(values: Column) -> Column:
    """The value in the next row, or 0 after the last."""
    if np.ndim(values) == 0:
        return values
    later = np.zeros(values.shape)
    later[..., :-1] = values[..., 1:]
    return later


@singledispatch
def total(values: Column) -> Column:
    """The sum of a column."""
    return values.sum(axis=-1, keepdims=True)


# The next three refer to their own results, so each must be the whole of a column's formula.


@singledispatch
def running_total(values: Column) -> Column:
    return np.cumsum(values, axis=-1)


@singledispatch
def running_product(factors: Column) -> Column:
    return np.cumprod(factors, axis=-1)


@singledispatch
def worked_back(amounts: Column, carried: Column) -> Column:
    """Each row's amount, plus `carried` times the next row's result."""
    amounts, carried = np.broadcast_arrays(amounts, carried)
    values, shares = list(results := amounts.T.copy()), list(carried.T.copy())
    for row in range(len(values) - 2, -1, -1):
        values[row] += shares[row] * values[row + 1]
    return np.ascontiguousarray(results.T)


@singledispatch
def in_year(values: Yearly | Column, year: Column) -> Column:
    """An assumption's value in each policy year. Its last value continues."""
    if len(values) == 1:
        return values[0]
    return np.array(values, dtype=float).take(year - 1, mode="clip")


@singledispatch
def on_curve(points: Points | Column, key: Column) -> Column:
    """The value of the last point at or before each key, or of the first point before any."""
    keys, values = np.array(points).T
    found: Floats = values[np.maximum(keys.searchsorted(key, "right") - 1, 0)]
    return found
