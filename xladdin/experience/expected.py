"""The rates that a study expects: a table, rates by policy year, or one of those for each class."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from xladdin.cases import Floats, Integers, Yearly, by_year
from xladdin.errors import InputError
from xladdin.experience.keys import PolicyFacts, plain_word
from xladdin.experience.study import Study
from xladdin.experience.terms import DEATH, HEADINGS, LAST, NEAREST
from xladdin.life.rate_labels import class_meant
from xladdin.mortality.lives import other_lives
from xladdin.mortality.table import MAX_AGE, Table
from xladdin.notes import note
from xladdin.portfolio.plans import PlanSold, years_of_plan
from xladdin.pricing.assumption_lists import list_or_grid
from xladdin.pricing.assumptions import Settings
from xladdin.pricing.declared import SETTINGS
from xladdin.pricing.variants import MULTIPLE, Variant
from xladdin.reading.grid import Cell, Grid, as_text, label, shown

OneBasis: TypeAlias = Table | Yearly
ASSUMED_AS = {DEATH: MULTIPLE, "lapse": "lapses", "conversion": "conversions"}
_YEARS = 2 * MAX_AGE
_OF_A_CLASS = ("sex", "class", "smoker")
_PERIODS = [
    PlanSold(f"{n}-year term", range(0), n, None, None, None, None, False, Variant())
    for n in range(1, 61)
]


class ByClass(NamedTuple):
    """A range with a row for each class. Those of its columns that the listing has are its keys."""

    heads: tuple[Cell, ...]
    rows: tuple[tuple[Cell, ...], ...]
    bases: tuple[OneBasis, ...]


class FromAssumptions(NamedTuple):
    """A list of assumptions or a grid by year, which may differ by level period."""

    grid: Grid

    @property
    def needs_level(self) -> bool:
        cells = (cell for row in self.grid.rows for cell in row if isinstance(cell, str))
        return any(
            re.fullmatch(r"(?i)plan|l(evel)?( years| period)? *([+-] *\d+)?", c) for c in cells
        )

    def settings(self, level_years: int | None) -> Settings:
        if level_years is None and self.needs_level:
            raise InputError(
                f"{self.grid.name} goes by level period, but the listing has no level_years; add "
                'that column, or give an option such as "level_years = 10"'
            )
        return list_or_grid(years_of_plan(self.grid, _PERIODS[(level_years or 1) - 1], _PERIODS))

    def rates(self, name: str, level_years: int | None) -> Yearly:
        if (given := self.settings(level_years).get(name)) is None:
            raise InputError(f"{self.grid.name} has no {name}")
        return tuple(SETTINGS[name].read(given, name))


Expected: TypeAlias = OneBasis | ByClass | FromAssumptions


def age_basis_of(expected: Expected | None) -> str | None:
    bases = expected.bases if isinstance(expected, ByClass) else (expected,)
    said = " ".join(one.about.age_basis for one in bases if isinstance(one, Table))
    return NEAREST if "nearest" in said else LAST if "last" in said else None


def _class_of_each(study: Study, classes: ByClass) -> Integers:
    """Each policy's row. Its class may be in one column, or divided among sex, class and smoker."""
    facts, columns = study.facts, study.census.columns
    listed = {label(head) for head in columns.extract.heads} | set(filter(columns.has, HEADINGS))
    keys = {
        c: label(head)
        for c, head in enumerate(classes.heads)
        if head and label(head) in listed and any(row[c] is not None for row in classes.rows)
    }
    at = next((c for c, head in enumerate(classes.heads) if label(head) == "class"), None)
    parts = [name for name in _OF_A_CLASS if columns.has(name) and name not in keys.values()]
    parts = [*parts, *["class"] * columns.has("class")] if at is not None else []
    keys = {c: name for c, name in keys.items() if name != "class"}
    if not (keys or parts):
        raise InputError(
            f"expected needs a column that {study.census.name} also has, such as class"
        )
    fits = np.ones((len(classes.rows), len(study.chosen)), bool)
    for place, row in enumerate(classes.rows):
        for column, name in ((c, name) for c, name in keys.items() if row[c] is not None):
            fits[place] &= facts.is_among(name, [row[column]], "expected")[study.chosen]
    if at is not None and parts:
        names = [as_text(row[at]) for row in classes.rows if row[at] is not None]
        named = _classes_named(facts, parts, set(names), study.chosen)
        fits &= np.array([(named == as_text(row[at])) | (row[at] is None) for row in classes.rows])
    given = np.array([sum(row[c] is not None for c in {*keys, at or 0}) for row in classes.rows])
    fits &= given[:, None] == (given[:, None] * fits).max(axis=0)  # a blank serves for any other
    for column, head in enumerate(classes.heads):
        is_known = column in (at, *keys) or re.search(r"table|rates|ages|note", label(head))
        if (
            head
            and not (is_known or label(head) in SETTINGS)
            and any(r[column] for r in classes.rows)
        ):
            note(f"The column {shown(head)} of expected is not in the listing, and is not used.")
    counts, found = np.ones(study.census.count, int), np.zeros(study.census.count, np.int32)
    counts[study.chosen], found[study.chosen] = fits.sum(axis=0), fits.argmax(axis=0)

    def whose(policy: int) -> str:
        names = dict.fromkeys([*keys.values(), *parts])
        return ", ".join(f"{n} {shown(facts.cells(n, 'expected').at(policy))}" for n in names)

    columns.refuse(counts == 0, lambda at: f"expected has no row for {whose(at)}")
    columns.refuse(counts > 1, lambda at: f"expected has several rows for {whose(at)}")
    return found


def _classes_named(
    facts: PolicyFacts, parts: list[str], names: set[str], among: Integers
) -> np.ndarray:
    columns = {name: facts.cells(name, "expected") for name in parts}
    places, kinds = pd.MultiIndex.from_arrays(
        [c.places[among] for c in columns.values()]
    ).factorize()

    def named(kind: Sequence[int]) -> str:
        words = {name: columns[name].distinct[at] for name, at in zip(parts, kind, strict=True)}
        sex, own, smoker = (as_text(words.get(name) or "") for name in _OF_A_CLASS)
        tried = (
            (sex, own, smoker),
            (sex, own),
            (own, smoker),
            (own,),
            (sex, smoker),
            (smoker,),
            (sex,),
        )
        meant = (class_meant(" ".join(each), names) for each in tried if any(each))
        return next(filter(None, meant), "")

    return np.array(list(map(named, kinds)))[places]  # type: ignore[no-any-return]


class ExpectedRates:
    def __init__(self, study: Study, expected: Expected, cause: str) -> None:
        self.study = study
        self.which: Integers = np.zeros(study.census.count, np.int32)  # each policy's basis
        if isinstance(expected, ByClass):
            self.bases, self.which = list(expected.bases), _class_of_each(study, expected)
        elif isinstance(expected, FromAssumptions):
            self.bases = list(self._by_level_period(expected, ASSUMED_AS[cause]))
        else:
            self.bases = [expected]
        self.x: Integers = np.zeros_like(self.which)
        self.since: Integers = np.zeros_like(self.which)
        if any(isinstance(basis, Table) for basis in self.bases):
            ages, self.since = study.selection()
            self.x = study.whole_ages(np.where(ages < 0, np.nan, ages))
            self._note_other_lives()
        self._q = np.full((len(self.bases), MAX_AGE + 1, _YEARS), np.nan)
        for q, basis in zip(self._q, self.bases, strict=True):
            if isinstance(basis, Table):
                q[: len(basis.q), : basis.width] = np.where(basis.known, basis.q, np.nan)
            else:
                q[:] = by_year(basis, _YEARS)

    def _by_level_period(self, assumed: FromAssumptions, name: str) -> Iterator[Yearly]:
        levels = self.study.level_years if assumed.needs_level else None
        periods: Any = [None] if levels is None else np.unique(levels[self.study.chosen]).tolist()
        if levels is not None:
            self.which = np.searchsorted(periods, levels)
        return (assumed.rates(name, period) for period in periods)

    def _note_other_lives(self) -> None:
        study = self.study
        for name in filter(study.census.columns.has, ("sex", "smoker")):
            column = study.facts.cells(name, "expected")
            pairs = self.which[study.chosen] * len(column.distinct) + column.places[study.chosen]
            for pair, count in enumerate(np.bincount(pairs).tolist()):
                basis, at = self.bases[pair // len(column.distinct)], pair % len(column.distinct)
                word = as_text(plain_word(name, column.distinct[at]))
                if (
                    count
                    and isinstance(basis, Table)
                    and (lives := other_lives(word, basis.about.name))
                ):
                    note(
                        f"{count:,} policies on {lives[0]} are measured against a table for "
                        f"{lives[1]}. Give expected as a range with a table for each {name}."
                    )

    def rates(self, policies: Integers, years: Integers) -> Floats:
        t = np.minimum(self.since[policies] + years - 1, _YEARS - 1)
        q: Floats = self._q[self.which[policies], self.x[policies], t]
        for at in np.flatnonzero(np.isnan(q))[:1]:
            policy = policies[at]
            basis = self.bases[self.which[policy]]
            raise InputError(
                f"{self.study.census.columns.where(policy)}: {getattr(basis, 'name', '')} has no "
                f"rate for issue age {self.x[policy]} in year {t[at] + 1}; use another table, or "
                'leave such policies out with only, as in "issue_age >= 18"'
            )
        return q


def by_class(grid: Grid, names: Sequence[str], read: Callable[[Cell], OneBasis]) -> ByClass | None:
    """None unless one of `names` heads a column beside others, and none is headed year."""
    for top in grid.filled_rows()[:5]:
        heads = list(map(label, grid.rows[top]))
        at = next((heads.index(name) for name in names if name in heads), None)
        rows = [row for row in grid.filled_rows() if row > top]
        is_list = any(label(row[0]) in SETTINGS for row in grid.rows)
        if at is None or is_list or not rows or {"year", "age", "duration"} & set(heads):
            continue
        bases = []
        for row in rows:
            if (cell := grid.rows[row][at]) is None:
                raise InputError(f"{grid.where(row)}: {heads[at]} is blank")
            basis = read(cell)
            if (
                isinstance(basis, Table)
                and MULTIPLE in heads
                and grid.rows[row][heads.index(MULTIPLE)]
            ):
                basis = basis.scaled(grid.number(row, heads.index(MULTIPLE), MULTIPLE))
            bases.append(basis)
        keys = tuple(None if c == at else head for c, head in enumerate(grid.rows[top]))
        return ByClass(keys, tuple(grid.rows[row] for row in rows), tuple(bases))
    return None
