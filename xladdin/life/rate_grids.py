"""Premium rates as staff hold them: by plan, size band, class and age."""

import re
from collections.abc import Mapping
from copy import copy
from typing import NamedTuple

from xladdin.cases import PER
from xladdin.errors import CellError, InputError, LimitError, PassedError
from xladdin.life.plans import spans
from xladdin.life.products import Tier
from xladdin.life.rate_labels import class_key, class_meant, period_named, plans_meant
from xladdin.life.rate_layouts import NOT_SOLD, Placed, ages_down, placed_rates
from xladdin.notes import note
from xladdin.reading.grid import Grid, shown
from xladdin.reading.units import check_annual, stated_amount

_SLIP = 4  # a rate this many times those at the ages beside it is mistyped
_Cells = dict[tuple[float | None, str], dict[int, Placed]]  # by band and class, then by age


class Rate(NamedTuple):
    value: float
    where: str  # its cell, for a message


class RateGrid:
    """A sheet of rates. One that has several plans is used through `of_plan`."""

    def __init__(self, grid: Grid) -> None:
        self.grid, self.name = ages_down(grid), grid.name
        rates, prose = placed_rates(self.grid)
        self._thousands = self._stated_thousands(prose)
        self.plans: dict[str, _Cells] = {}
        keys = {name: class_key(name) for name in {rate.labels.rate_class for rate in rates}}
        for rate in rates:
            plan, band, name = rate.labels.plan, rate.labels.band, rate.labels.rate_class
            by_age = self.plans.setdefault(plan, {}).setdefault((band, keys[name]), {})
            for age in rate.ages:
                self._check_once(age, rate, by_age.setdefault(age, rate))
        self.plan = next(iter(self.plans))
        if len({rate.labels.band is None for rate in rates}) > 1:
            raise InputError(f"{self.name} names a size band for some of its rates, but not all")

    def _check_once(self, age: int, rate: Placed, first: Placed) -> None:
        if first.row == rate.row and first.column != rate.column:
            where = self.grid.cell_at(rate.top, rate.column)
            raise InputError(f"{where}: the class {shown(rate.labels.rate_class)} is repeated")
        if first.row != rate.row:
            where = self.grid.cell_at(rate.row, rate.age_column)
            raise InputError(f"{where}: age {age} is repeated from row {first.row + 1}")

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

    def of_plan(self, name: str = "", level_years: int | None = None) -> "RateGrid":
        """The rates under a plan's name or its level period; or those that name no other."""
        meant, own = plans_meant(self.plans, name, level_years), copy(self)
        lone = next(iter(self.plans))
        if not meant and len(self.plans) == 1 and not (lone and (name or period_named(lone))):
            meant = [lone]
        if len(meant) != 1:
            wanted = f'the plan "{name}"' if name else f"a level period of {level_years} years"
            raise InputError(
                f"{self.name} needs one set of rates for {wanted if name or level_years else 'it'}"
                f", but has them for {', '.join(map(shown, self.plans))}"
            )
        own.plan = meant[0]
        return own

    @property
    def _cells(self) -> _Cells:
        return self.plans[self.plan]

    @property
    def classes(self) -> dict[str, str]:
        """Each class's name, with its heading's cell. None if one column serves for all."""
        firsts: dict[str, Placed] = {}
        for (_, key), by_age in self._cells.items():
            firsts.setdefault(key, next(iter(by_age.values())))
        return {
            rate.labels.rate_class: self.grid.cell_at(rate.top, rate.column)
            for key, rate in firsts.items()
            if key
        }

    @property
    def bands(self) -> list[float]:
        return sorted({band for band, _ in self._cells if band is not None})

    @property
    def all_bands(self) -> set[float]:
        """In any of its plans."""
        return {band for cells in self.plans.values() for band, _ in cells if band is not None}

    def scale(self, tier: Tier) -> "RateScale":
        """The rates of a class, in the band that holds the tier's least face."""
        holding = [band for band in self.bands if band <= (tier.band or 0)]
        band = max(holding, default=tier.band) if self.bands else None
        of_band = {key: by_age for (its, key), by_age in self._cells.items() if its == band}
        meant = class_meant(tier.rate_class, self.classes) or tier.rate_class
        own = of_band.get("", of_band.get(class_key(meant), {}))
        whose = tier.rate_class * ("" not in of_band)
        return RateScale(self, own, {age for ages in of_band.values() for age in ages}, band, whose)

    def per_1000(self, rate: float) -> float:
        return rate / self._thousands


class RateScale(NamedTuple):
    """One class's rates in one band."""

    sheet: RateGrid
    cells: Mapping[int, Placed]
    ages_of_band: set[int]
    band: float | None
    whose: str

    @property
    def filled_ages(self) -> list[int]:
        return [age for age, at in self.cells.items() if self.sheet.grid.figure(at.row, at.column)]

    def rate(self, age: int) -> Rate | None:
        """None where the class is not sold at that age."""
        grid = self.sheet.grid
        if (at := self.cells.get(age)) is None:
            self._check_left_out(age)
            return None
        whose = ", ".join(filter(None, (f"age {age}", self.whose)))
        cell, where = grid.rows[at.row][at.column], f"{grid.cell_at(at.row, at.column)} ({whose})"
        if isinstance(cell, CellError):
            raise PassedError(where, cell)
        if isinstance(cell, str) and NOT_SOLD.fullmatch(cell):
            return None
        figure = grid.figure(at.row, at.column)
        if figure is None or figure.value <= 0 or figure.is_share:
            raise InputError(
                f'{where} is {shown(cell)}; give a rate per 1,000, or "n/a" if none is sold'
            )
        near = self._near(age - 1, age + 1)
        if len(near) == 1:  # at an end, the slip may be in the one neighbor
            near = self._near(age - 2, age - 1, age + 1, age + 2)
        if near and not min(near) / _SLIP <= figure.value <= max(near) * _SLIP:
            beside = " and ".join(f"{value:g}" for value in near)
            raise LimitError(
                f"{where} is {figure.value:g}, far out of line with {beside} at the ages beside "
                "it; rates are per 1,000, not per policy"
            )
        return Rate(self.sheet.per_1000(figure.value), where)

    def _check_left_out(self, age: int) -> None:
        """A class may stop short of the others, but may not have a hole."""
        in_band = "" if self.band is None else f" in band {self.band:,.0f}"
        ages = spans(sorted(self.cells or self.ages_of_band)) or "none"
        if self.ages_of_band and not self.cells:
            raise InputError(f"{self.sheet.name} has no rates for {self.whose}{in_band}")
        if age not in self.ages_of_band or min(self.cells) < age < max(self.cells):
            whose = f" for {self.whose}" * (age in self.ages_of_band and bool(self.whose))
            raise InputError(
                f"{self.sheet.name} has no row for age {age}{whose}{in_band}; its ages are {ages}. "
                "Add that age's rates, or leave the age out"
            )
        note(f"{self.whose}{in_band} is sold only at ages {ages}, which {self.sheet.name} has.")

    def _near(self, *ages: int) -> list[float]:
        cells = filter(None, map(self.cells.get, ages))
        return [f.value for at in cells if (f := self.sheet.grid.figure(at.row, at.column))]
