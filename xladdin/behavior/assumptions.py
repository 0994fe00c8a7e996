"""Everything that the model assumes. tables/behavior.toml says what each item means."""

from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from xladdin.cases import require
from xladdin.errors import InputError, TableError
from xladdin.life.basis import Basis
from xladdin.mortality.names import find_table
from xladdin.mortality.table import MAX_AGE, Table
from xladdin.notes import cached_with_notes
from xladdin.reading import units
from xladdin.reading.grid import Cell, Grid, as_text, label, shown
from xladdin.reading.numbers import number_in
from xladdin.reading.presets import Presets
from xladdin.reading.settings import (
    Setting,
    named_alike,
    read_choice,
    read_number,
    read_points,
    read_premium_shares,
    read_rates,
    read_whole,
)

INCLUDE, IGNORE, IGNORE_PROFIT = TAILS = ("include", "ignore", "ignore profit")
UNDERWRITING, LEVINSON = SELECTIONS = ("underwriting", "Levinson")
Points = tuple[tuple[float, float], ...]


@dataclass(frozen=True, kw_only=True)
class SharedAssumptions:
    select_table: Table
    reserve_table: Table
    reserve_interest: float
    base_lapse: tuple[float, ...]
    converted_lapses: tuple[float, ...]
    saving_per_1000: float
    interest: float
    first_year_cost: float
    expense: tuple[float, ...]
    profit: float
    radix: float
    conversion_delay: float = 0
    short_plan_expense: tuple[float, ...] | None = None
    tail: str = INCLUDE

    @property
    def reserve_basis(self) -> Basis:
        return Basis(self.reserve_table, self.reserve_interest)


@dataclass(frozen=True, kw_only=True)
class ZiockAssumptions(SharedAssumptions):
    """The parameters of Ziock's (1970) model."""

    population_table: Table
    strata: int
    lowest_rate: float
    highest_rate: float
    population_age_shift: float
    hump_start: int
    hump_end: int
    final_age: int
    standard_limit: float
    selection_years: int
    lapse_curve: Points
    ratio_step: float
    regardless_share: float
    policyholder_interest: float
    conversion_window: int
    grade_years: int
    whole_life_rates: Points
    saving_share: float
    population_decimals: int | None = None
    conversion_curve: Points | None = None
    nonselective_conversions: tuple[float, ...] = (0.0,)
    recovery: float = 0
    selection: str = UNDERWRITING

    def __post_init__(self) -> None:
        require(self.lowest_rate < self.highest_rate, "lowest_rate must be below highest_rate")
        require(self.hump_start <= self.hump_end, "hump_start cannot be above hump_end")


class Shock(NamedTuple):
    """The terms of the fitted model's lapse formula."""

    level: float
    price: float
    age: float
    health: float
    carry: float
    fade: float
    base: float = 1.0  # a multiple of base_lapse

    @property
    def text(self) -> str:
        return "; ".join(f"{name}: {value:.6g}" for name, value in self._asdict().items())


@dataclass(frozen=True, kw_only=True)
class FittedAssumptions(SharedAssumptions):
    lapse_curve: Shock
    early_lapses: float
    early_time: float
    conversion_rates: tuple[float, ...]
    last_conversion_rate: float | None = None
    selectivity: float

    def __post_init__(self) -> None:
        if not self.select_table.select_period:
            raise TableError(
                f"{self.select_table.name} has no select rates, so the model would show no "
                "antiselection; give a select table"
            )


def _table(value: Cell, name: str) -> Table:
    return find_table(as_text(value))


def _curve(value: Cell, name: str) -> Points:
    points = read_points(value, name)
    shares = [read_number(0, 1, share, f"a share in {name}") for _, share in points]
    template = '{} is {}; write ratios and shares that do not fall, as in "6: 0; 16: 0.5"'
    require(":" in str(value) and shares == sorted(shares), template, name, shown(value))
    return points


def _shock(value: Cell, name: str) -> Shock:
    pairs = (item.partition(":") for item in str(value).split(";") if item.strip())
    terms = {label(term): number_in(number.strip(), name) for term, _, number in pairs}
    if not set(Shock._fields[:-1]) <= set(terms) <= set(Shock._fields):
        raise InputError(
            f"{name} is {shown(value)}; it must give {', '.join(Shock._fields[:-1])}, as in "
            "TERM_PRESET or TERM_CALIBRATE"
        )
    limits = zip(Shock._fields, SHOCK_LIMITS[0], SHOCK_LIMITS[1], strict=True)
    return Shock(*(read_number(a, b, terms.get(t, 1), f"{t} in {name}") for t, a, b in limits))


def _premiums(value: Cell, name: str) -> Points:
    points = read_points(value, name)
    valid = ":" in str(value) and all(
        age % 1 == 0 and age >= 0 and rate > 0 for age, rate in points
    )
    template = '{} is {}; write whole ages and premiums above 0, as in "35: 12.5; 45: 19"'
    require(valid, template, name, shown(value))
    return points


SHOCK_LIMITS = (Shock(-10, 0, -3, 0, 0, 0, 0), Shock(10, 5, 3, 5, 3, 1, 20))
_RATE, _SHARE = partial(read_number, 0, 0.5), partial(read_number, 0, 1)
_AGE, _MONEY = partial(read_whole, 0, MAX_AGE), partial(read_number, 0, 1000)
_SHARES = partial(read_rates, 1)
TABLES = ("population_table", "select_table", "reserve_table")
SETTINGS = {
    **named_alike(" ".join(TABLES), _table),
    **named_alike("reserve_interest policyholder_interest interest recovery", _RATE, units.RATE),
    **named_alike("population_age_shift conversion_delay early_time", _SHARE),
    **named_alike("regardless_share saving_share early_lapses", _SHARE, units.SHARE),
    **named_alike("profit last_conversion_rate", _SHARE, units.DECREMENT),
    **named_alike("hump_start hump_end final_age", _AGE, units.COUNT),
    **named_alike("conversion_window grade_years", _AGE, units.COUNT),
    **named_alike("lowest_rate highest_rate", partial(read_number, 1e-9, 1), units.SHARE),
    **named_alike("saving_per_1000 first_year_cost", _MONEY, units.PER_1000),
    **named_alike("lapse_curve conversion_curve", _curve),
    **named_alike("base_lapse converted_lapses", _SHARES, units.DECREMENT),
    **named_alike("conversion_rates nonselective_conversions", _SHARES, units.DECREMENT),
    **named_alike("expense short_plan_expense", read_premium_shares, units.OF_PREMIUM),
    "ratio_step": Setting(_MONEY),
    "selection_years": Setting(partial(read_whole, 1, 30), units.COUNT),
    "strata": Setting(partial(read_whole, 3, 100), units.COUNT),
    "population_decimals": Setting(partial(read_whole, 3, 12), units.COUNT),
    "standard_limit": Setting(partial(read_number, 0.01, 10), units.MULTIPLE),
    "whole_life_rates": Setting(_premiums, units.PER_1000),
    "radix": Setting(partial(read_number, 1, 1e12), units.COUNT),
    "tail": Setting(partial(read_choice, TAILS)),
    "selection": Setting(partial(read_choice, SELECTIONS)),
    "selectivity": Setting(partial(read_number, 0, 5)),
}
NAMES = tuple(SETTINGS)
PRESETS = Presets("behavior", SETTINGS)
_OPTIONAL = frozenset(
    {
        "population_decimals",
        "conversion_curve",
        "short_plan_expense",
        "last_conversion_rate",
        "tail",
        "nonselective_conversions",
        "recovery",
        "selection",
    }
)


def read_assumptions(given: Cell | Grid) -> SharedAssumptions:
    """From a preset's name, or a list of names and values."""
    values = _values(given)
    tables: dict[str, Any] = {name: _table(value, name) for name, value in values if name in TABLES}
    others = _others(values)
    return (FittedAssumptions if "selectivity" in others else ZiockAssumptions)(**tables, **others)


@cached_with_notes(32)
def _values(given: Cell | Grid) -> tuple[tuple[str, Cell], ...]:
    return tuple(PRESETS.read(given, _OPTIONAL).items())


@cached_with_notes(32)
def _others(values: tuple[tuple[str, Cell], ...]) -> dict[str, Any]:
    """All but the tables, which are found afresh in case one is a file that has changed."""
    known = SETTINGS | ({"lapse_curve": Setting(_shock)} if "selectivity" in dict(values) else {})
    return {name: known[name].read(value, name) for name, value in values if name not in TABLES}
