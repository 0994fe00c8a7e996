"""Kinds of argument that are one cell for each case: numbers and choices."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from xladdin.errors import InputError, LimitError
from xladdin.life.timing import ANNUAL, CONTINUOUS, SEMICONTINUOUS, Timing
from xladdin.mortality.table import LIFE, MAX_AGE
from xladdin.reading import units
from xladdin.reading.grid import Cell, Grid, label, shown
from xladdin.reading.numbers import number_in, read_figure


class Kind:
    """Turns what a user gives into what the engine takes, or says what is wrong with it."""

    spreads = False  # a range is many cases, rather than one value
    in_arrays = False  # an engine that takes arrays takes this argument as one
    arrays_from = math.inf  # or does once it has this many different values
    may_be_blank = True  # a range of empty cells stands for the argument left out

    def one(self, cell: Cell, name: str) -> Any:
        """From a single cell that is neither blank nor an error."""
        raise NotImplementedError

    def lists_cases(self, cells: list[Cell], is_row: bool) -> bool:
        """Whether a column or row with these distinct cells is a value for each of many cases."""
        texts = [cell for cell in cells if isinstance(cell, str)]
        is_figures = any(isinstance(c, int | float) for c in cells) or any(
            read_figure(text, mark) for text in texts for mark in ".,"
        )
        return bool(texts) and not is_figures and not is_row

    def block(self, grid: Grid) -> Any:
        """From a range, for a kind that does not spread."""
        raise InputError(f"{grid.name} must be a single cell, not a range")


class Untouched(Kind):
    """Rows of cells exactly as they are, blanks and errors included."""


@dataclass(frozen=True)
class Number(Kind):
    allowed: str
    low: float = 0
    high: float = 1e12
    whole: bool = False
    in_arrays: bool = True
    arrays_from: float = math.inf
    words: Mapping[str, int] = field(default_factory=dict)
    unit: units.Unit = field(kw_only=True)
    spreads = True

    def one(self, cell: Cell, name: str) -> float:
        number: Any = cell
        if type(cell) is str:
            if label(cell) in self.words:
                return self.words[label(cell)]
            self.unit.check_written(cell, name)
            number = number_in(cell, name)
        if type(number) is not float and type(number) is not int:
            raise InputError(f"{name} is {shown(cell)}; it must be {self.allowed}")
        if self.low <= number <= self.high:
            if not self.whole:
                if not self.unit.is_usual(number):
                    self.unit.note_unusual([number], name)
                return float(number)
            if abs(number - (nearest := round(number))) < 1e-9:
                return int(nearest)
        raise LimitError(f"{name} is {shown(cell)}; it must be {self.allowed}")

    def checked(self, numbers: np.ndarray, name: str) -> np.ndarray | None:
        """The array as the engine takes it, or None if some case needs a closer look."""
        least, most = (numbers.min(), numbers.max()) if numbers.size else (self.low, self.low)
        if not (self.low <= least and most <= self.high):
            return None
        self.unit.note_unusual((least, most), name)
        if not self.whole:
            return numbers.astype(float, copy=False)
        whole = numbers.astype(np.intp, copy=False)
        return whole if numbers.dtype.kind != "f" or (whole == numbers).all() else None


@dataclass(frozen=True)
class Choice(Kind):
    options: Mapping[str, Any]
    spreads = True

    def one(self, cell: Cell, name: str) -> Any:
        if type(cell) is str and cell in self.options:
            return self.options[cell]
        wanted = label(cell).replace("_", "")
        for option, value in self.options.items():
            if label(option).replace("_", "") == wanted:
                return value
        return self._other(cell, name)

    def _other(self, cell: Cell, name: str) -> Any:
        raise InputError(f"{name} is {shown(cell)}; it must be one of {self._listed}")

    @property
    def _listed(self) -> str:
        return ", ".join(o if o.isdecimal() else f'"{o}"' for o in self.options)


class _Timings(Choice):
    def _other(self, cell: Cell, name: str) -> Timing:
        allowed = f"{self._listed} or a whole number of payments a year, from 1 to 365"
        payments = int(whole(allowed, 1, 365).one(cell, name))
        return Timing(payments, payments)


@dataclass(frozen=True)
class WordOr(Choice):
    """A word, or else a number."""

    number: Number

    def _other(self, cell: Cell, name: str) -> float:
        allowed = f"{self._listed} or {self.number.allowed}"
        return replace(self.number, allowed=allowed).one(cell, name)


class Symbol(Choice):
    """Its case matters, as dx is not Dx."""

    def one(self, cell: Cell, name: str) -> Any:
        return self.options.get(f"{str(cell).removesuffix('x')}x") or self._other(cell, name)


def whole(allowed: str, low: float, high: float, **more: Any) -> Number:
    return Number(allowed, low, high, whole=True, unit=units.COUNT, **more)


AGE = whole(f"a whole age from 0 to {MAX_AGE}", 0, MAX_AGE)
YEARS = whole(f"a whole number of years from 0 to {MAX_AGE}", 0, MAX_AGE)
SOME_YEARS = whole(f"a whole number of years from 1 to {MAX_AGE}", 1, MAX_AGE)
YEARS_OR_LIFE = whole(
    'a whole number of years from 0, or "life"', 0, LIFE, words={"life": LIFE, "whole_life": LIFE}
)
INTEREST = Number(
    "a rate from -0.1 to below 0.5; type 4% as 0.04",
    -0.1,
    math.nextafter(0.5, 0),
    in_arrays=False,
    unit=units.RATE,
)
SHARE = Number("a share from 0 to 1; type 50% as 0.5", 0, 1, unit=units.SHARE)
PART_YEAR = Number(
    "a fraction of a year from 0 to below 1", 0, math.nextafter(1, 0), unit=units.SHARE
)
MONEY = Number("an amount of 0 or more", unit=units.PER_1000)
SIGNED_MONEY = Number("a number", -1e12, unit=units.PER_1000)
DOLLARS = replace(MONEY, unit=units.DOLLARS)
TIME = Number(f"a number of years from 0 to {MAX_AGE}", 0, MAX_AGE, unit=units.COUNT)
YEAR = whole("a calendar year from 1800 to 2300", 1800, 2300)
POSITIVE = Number("a number above 0", 1e-12, unit=units.PER_1000)
FACE = replace(POSITIVE, unit=units.DOLLARS)
LIVES = replace(POSITIVE, unit=units.COUNT)
MULTIPLE = replace(POSITIVE, unit=units.MULTIPLE)
TIMING = _Timings({"annual": ANNUAL, "semicontinuous": SEMICONTINUOUS, "continuous": CONTINUOUS})
