"""A plan of insurance for one class: named in words, or scheduled by issue age and year."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from xladdin.cases import PER, Cases, Floats, Ints, require
from xladdin.errors import InputError
from xladdin.mortality.table import LIFE, MAX_AGE, Table
from xladdin.surface import Surface

ALL_AGES = np.arange(MAX_AGE + 2)
_SHORTEST_LEVEL = 5  # years; a higher premium for fewer is a charge, and not a level period


class Period(NamedTuple):
    """A number of years, or an age to run to."""

    length: int
    to_age: bool = False

    def __call__(self, x: Cases) -> Cases:
        return self.length - x if self.to_age else self.length + 0 * x


FOR_LIFE = Period(LIFE)


class PlanYears:
    """Amounts by policy year. `rows` has each issue age's row; without it, each is one policy's."""

    def __init__(
        self, columns: Mapping[str, Floats], years: Ints, rows: Mapping[int, int] | None = None
    ) -> None:
        self.columns, self.ages = columns, tuple(rows or ())
        due = columns["premium"] > 0
        last_due = due.shape[1] - np.argmax(due[:, ::-1], axis=1)
        row = np.arange(len(years))
        if rows is not None:
            row = np.array([rows.get(age, -1) for age in ALL_AGES.tolist()])
        self.row = Surface(row)
        self.years, self.paying = (Surface(n[row] * (row >= 0)) for n in (years, last_due))

    @property
    def is_keyed(self) -> bool:
        return len(self.columns["premium"]) == len(self.ages)

    @property
    def serves_any_age(self) -> bool:
        return len(self.ages) > MAX_AGE


class Unread(NamedTuple):
    """A column that could not be read. Only a function that has no use for it may go on."""

    header: str
    column: str  # the one that it is, or seems meant to be
    fault: str


@dataclass(frozen=True, eq=False)
class Plan:
    """Benefits and premiums per 1,000. A plan in words has level ones, and premiums of 1."""

    name: str
    cover: Period = FOR_LIFE
    paying: Period = FOR_LIFE
    endows: bool = False  # a plan in words pays 1,000 to those alive at its end
    continues: bool = False  # it then stays in force with that value, until death
    schedule: PlanYears | None = None
    face: float | None = None  # the policy's size, if that has been chosen
    unread: tuple[Unread, ...] = ()
    is_built: bool = False  # it is laid out just as PLAN_TERM and PLAN_LIFE spill one

    @property
    def is_whole_life(self) -> bool:
        return self.cover == FOR_LIFE and not self.schedule

    @property
    def is_term(self) -> bool:
        return not (self.endows or self.has("endowment"))

    @property
    def is_limited_pay(self) -> bool:
        """Whether coverage may go on after the last premium."""
        if self.schedule:
            return bool((self.schedule.paying.all < self.schedule.years.all).any())
        return self.paying not in (FOR_LIFE, self.cover)

    @property
    def issue_ages(self) -> Ints:
        """The issue age of each row of its values."""
        return ALL_AGES

    def shape(self, table: Table) -> tuple[int, int]:
        """How many of those rows, and how many durations, are valued on a table."""
        return len(table.q), table.width

    def face_amounts(self, x: Cases) -> Cases:
        return self.face

    def has(self, name: str) -> bool:
        """Whether a schedule has this column, with anything but 0 in it."""
        return bool(self.schedule and np.any(self.schedule.columns.get(name, 0)))

    def column(self, name: str, x: int) -> Floats | None:
        """A schedule's amounts for one issue age, if it has that column."""
        s = self.schedule
        return s.columns[name][s.row[x], : s.years[x]] if s and name in s.columns else None

    def with_cash_values(self, x: Sequence[int], values: Floats) -> "Plan":
        """A schedule at these issue ages only, with a row of cash values for each."""
        s, ages = self.schedule, np.array(x)
        assert s is not None
        columns = {name: column[s.row[ages]] for name, column in s.columns.items()}
        columns["cash_value"] = np.zeros_like(columns["premium"])
        columns["cash_value"][:, : values.shape[1]] = values[:, : columns["premium"].shape[1]]
        rows = {age: row for row, age in enumerate(x)}
        return replace(self, schedule=PlanYears(columns, s.years[ages], rows))

    def term(self, x: Cases, table: Table) -> Cases:
        """Years of cover. Whole life runs to the end of the table."""
        if self.schedule:
            return self.schedule.years[x]
        return table.last_age + 1 - x if self.is_whole_life else self.cover(x)

    def _paying(self, x: Cases) -> Cases:
        return self.schedule.paying[x] if self.schedule else self.paying(x)

    def premium_years(self, x: Cases, table: Table) -> Cases:
        return np.minimum(self._paying(x), self.term(x, table))

    def amounts(self, name: str, x: Cases, table: Table, width: int) -> Floats:
        """A column for `width` years, in a row for each age given; 0 once the plan has ended."""
        t, term = np.arange(width), np.asarray(self.term(x, table))[..., None]
        if self.schedule and name in self.schedule.columns:
            rows = self.schedule.columns[name][self.schedule.row[x]]
            return np.asarray(rows.take(t, axis=-1, mode="clip") * (t < term))
        if name == "premium":
            return np.asarray(1.0 * (t < np.asarray(self.premium_years(x, table))[..., None]))
        if name == "endowment" and self.endows:
            return np.asarray(PER * (t == term - 1))
        return np.asarray(PER * (name == "benefit") * (t < term))

    def fees(self, x: Cases, table: Table, width: int) -> Floats:
        """The policy fee per 1,000, in each year in which a premium falls due."""
        if not self.has("policy_fee"):
            return np.zeros((*np.shape(x), width))
        if (face := self.face_amounts(x)) is None:
            raise InputError(
                "the plan has a policy fee, which counts here, so a face amount is needed; "
                "give it as face, or with PLAN_PICK"
            )
        fee = self.amounts("policy_fee", x, table, width) * PER / face
        return np.asarray(fee * (self.amounts("premium", x, table, width) > 0))

    def charged(self, x: Cases, table: Table, width: int) -> Floats:
        """What the policyholder is expected to pay per 1,000: current rates, extras and the fee."""
        rate, extra = (
            self.amounts(
                f"current_{name}" if self.has(f"current_{name}") else name, x, table, width
            )
            for name in ("premium", "extra_premium")
        )
        return rate + extra + self.fees(x, table, width)

    def offers(self, x: Cases) -> Cases:
        return self.schedule.row[x] >= 0 if self.schedule else True

    def check_offered(self, x: Cases, t: Cases = 0) -> None:
        """Refuse the issue ages and policy years that a schedule lacks."""
        if self.schedule and not np.all(t < self.schedule.years[x]):
            template = 'x is {}, but the plan "{}" has only the issue ages {}'
            require(self.offers(x), template, x, self.name, spans(self.schedule.ages))
            template = "t is {}, but from age {} the plan has only {} years"
            require(t < self.schedule.years[x], template, t, x, self.schedule.years[x])

    def fits(self, x: Cases, table: Table) -> Cases:
        """Whether the plan can be issued at each age and valued on the table."""
        term, paying = self.term(x, table), self._paying(x)
        whole = table.is_whole[x] | (not self.is_whole_life)
        in_time = (paying <= term) | self.is_whole_life | (paying == LIFE)
        return (term > 0) & (term <= table.years[x]) & (paying > 0) & whole & in_time

    def check(self, x: Cases, table: Table) -> None:
        """Refuse the issue ages that do not fit, saying why."""
        self.check_offered(x)
        years, term = table.check_issue_age(x), self.term(x, table)
        if self.is_whole_life:
            table.check_reaches(x, LIFE)
        too_old = (term > 0) & (self._paying(x) > 0)
        require(too_old, 'x is {}, too old for the plan "{}"', x, self.name)
        template = 'the plan "{}" from age {} runs to age {} and outlives {}, whose last age is {}'
        require(term <= years, template, self.name, x, x + term, table.name, x + years - 1)
        template = 'the plan "{}" from age {} has premiums after its coverage ends'
        require(self.fits(x, table), template, self.name, x)


def level_years(premiums: Floats, years: Cases) -> Cases:
    """The years before premiums first rise: all of them, if they never do or rise at once.

    Yearly renewal rates may start below the level premium, and the level period then ends there.
    """
    steps = np.diff(premiums, axis=-1, append=0)
    rises, changes = steps > 1e-12 * premiums, abs(steps) > 1e-12 * premiums
    first_rise, first_change = rises.argmax(axis=-1) + 1, changes.argmax(axis=-1) + 1
    changes_before = (changes & (rises.cumsum(axis=-1) == 0)).sum(axis=-1)
    years_between = first_rise - first_change
    is_second_level = (years_between >= _SHORTEST_LEVEL) & (2 * changes_before < years_between)
    is_yearly = (first_change >= _SHORTEST_LEVEL) & ~is_second_level
    level = np.where(is_yearly, first_change, first_rise)
    return np.where(rises.any(axis=-1) & ~rises[..., 0], level, years)


def spans(ages: Sequence[int]) -> str:
    """Ages in words: 18 to 65, 70."""
    runs = (
        [age for _, age in run]
        for _, run in groupby(enumerate(sorted(ages)), lambda p: p[1] - p[0])
    )
    return ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


WHOLE_LIFE = Plan("whole life", endows=True)
