"""The search for tables, and for the function behind each other run of numbers.

Where a run is made of formulas, they say which tables and which numbers to try. A run of typed
figures is tried on every likely table and rate.
"""

from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import chain, pairwise

import numpy as np

from xladdin.identifying.columns import Guess, KnownRates, Solver
from xladdin.identifying.tables import RATES, SURVIVORS
from xladdin.mortality import headers
from xladdin.mortality.headers import Holds
from xladdin.reading.addresses import Area, on_sheet
from xladdin.sheets.comparing.workings import (
    Precedents,
    Quantity,
    area_named,
    interest_rates,
    overlap,
)
from xladdin.sheets.scanning import formulas, projections, prospective
from xladdin.sheets.scanning.finds import COLUMN, COPY, Find
from xladdin.sheets.scanning.readings import Reading, readings
from xladdin.sheets.scanning.runs import LONGEST_BY_YEAR, SHORTEST, Run
from xladdin.sheets.scanning.survey import Survey, likeliest
from xladdin.sheets.scanning.tables import Source, TableFinder

_AMOUNTS = (1.0, 1000.0, 100.0, 10_000.0, 100_000.0, 1_000_000.0)
_MOST_HINTS, _MOST_TABLES = 8, 4
_MOST_IN_VAIN = 5  # typed columns, after which only the rates that the book has are tried
_MOST_MISSES = 3  # typed columns for which every issue age is tried in vain, as that is slow


@dataclass(frozen=True)
class Clues:
    """The numbers that a run may rest on."""

    numbers: Sequence[Quantity]
    under: Precedents | None = None  # if it is made of formulas

    @cached_property
    def rates(self) -> tuple[float, ...]:
        return interest_rates(self.numbers)[:_MOST_HINTS]

    @cached_property
    def amounts(self) -> list[float]:
        faces = (n.value for n in self.numbers if n.value >= 1000 and n.value % 100 == 0)
        return [*dict.fromkeys((*_AMOUNTS, *faces))][: len(_AMOUNTS) + _MOST_HINTS]

    @cached_property
    def inputs(self) -> Sequence[Quantity]:
        return self.under.inputs if self.under else ()

    @cached_property
    def ages(self) -> list[int]:
        whole = [n for n in self.inputs if n.value % 1 == 0 and 0 <= n.value < 100]
        return [int(n.value) for n in [n for n in whole if n.is_an_age] or whole[:4]]


class ColumnSearch:
    def __init__(self, survey: Survey) -> None:
        self.survey = survey
        self._finder = TableFinder(survey.runs, survey.values)
        self._blind = Clues(survey.numbers_alone())
        self._solver: Callable[..., Solver] = lru_cache(16)(
            lambda kind, table, rates: kind(table, rates)
        )
        self._in_rows = {(r.sheet, at) for r in survey.runs if r.is_across for at in r.area.cells()}
        self._recent: deque[tuple[Guess, Source]] = deque(maxlen=4)
        self._in_vain: Counter[object] = Counter()
        self._with_lapses: list[tuple[str, Area]] = []
        self._seen: dict[tuple[float, ...], Run] = {}

    def run(self, done: Callable[[float], object]) -> None:
        """Typed runs come first, and then each formula after those that it rests on."""
        survey = self.survey
        runs = [run for run in survey.runs if not run.is_key and len(set(run.values)) > 3]
        smooth = [
            r
            for r in runs
            if len(r.values) <= LONGEST_BY_YEAR and r.is_smooth(next(iter(survey.keys(r)), None))
        ]
        worked = {run for run in runs if survey.workings.is_worked(run.sheet, run.area)}
        order = sorted((run for run in smooth if run not in worked), key=self._turn)
        self._grids(order)
        tried = {}
        for count, run in enumerate(order):
            done(0.5 * count / len(order))
            if not self._typed(run):
                tried[run] = len(survey.sources) if _unlikeliness(run) else 0
        order = sorted(
            worked,
            key=lambda r: (
                len(survey.under(r.sheet, r.area).formulas),
                r.is_across,
                r.sheet,
                r.line,
                r.start,
            ),
        )
        self._grids(
            [
                r
                for r in smooth
                if r in worked and not survey.tables_under(survey.under(r.sheet, r.area))
            ]
        )
        for count, run in enumerate(order):
            done(0.5 + 0.4 * count / len(order))
            for part in self._by_formula(run):
                self._worked(part, run in smooth)
        left = [r for r, n in tried.items() if not self._blindly(r, survey.sources[n:], False)]
        misses = 0
        for run in sorted(left, key=lambda run: not survey.keys(run)):
            if (
                misses < _MOST_MISSES
                and not self._is_table(run)
                and _is_unrounded_or_alone(run, survey)
            ):
                misses += not self._blindly(run, survey.sources, True)

    def _grids(self, runs: list[Run]) -> None:
        in_place = sorted(runs, key=lambda run: (run.sheet, run.is_across, run.line, run.start))
        found = list(self._finder.grids(in_place))
        self.survey.add_sources(found)
        taken = (run for source in found if source.fits for run in source.runs)
        self.survey.covered.update((run.sheet, at) for run in taken for at in run.area.cells())

    def _turn(self, run: Run) -> tuple[bool, bool, bool, int]:
        """In a grid, the runs along the durations are the ones that one formula gives."""
        along = [key for key in self.survey.keys(run) if min(key.values) <= 1 and not key.is_ages]
        is_crossed = not along and (run.sheet, run.area[2:]) in self._in_rows
        return is_crossed, _unlikeliness(run) > 0, run.is_across, _unlikeliness(run)

    def _is_table(self, run: Run) -> bool:
        """Whether it is a table's column, or a row of its grid."""
        own = (s for s in self.survey.sources if s.runs and s.runs[0].sheet == run.sheet)
        return any(
            any(map(run.holds, s.runs)) or (len(s.runs) > 1 and overlap(s.area, run.area))
            for s in own
        )

    def _is_copy(self, run: Run) -> bool:
        """A copy agrees with what it copies, which shows nothing."""
        first = self._seen.setdefault(run.values, run)
        if first is not run and (
            self._is_table(first) or self.survey.is_covered(first.sheet, first.area)
        ):
            source = next((s for s in self.survey.sources if any(map(first.holds, s.runs))), None)
            words = f"a copy of {on_sheet(first.sheet, str(first.area))}"
            self.survey.keep(Find(COPY, run.sheet, run.area, words), source)
        return first is not run

    def _typed(self, run: Run) -> bool:
        survey = self.survey
        if survey.is_covered(run.sheet, run.area) or self._is_copy(run) or self._repeats(run):
            return True
        if self._blindly(run, survey.sources if _unlikeliness(run) else [], False):
            return True
        if (
            _unlikeliness(run)
            and self._in_vain[TableFinder] >= _MOST_IN_VAIN
            and headers.holds(run.heading) is not Holds.SURVIVORS
        ):
            return False
        known = len(survey.sources)
        is_named = self._as_table(run)
        self._in_vain[TableFinder] += _unlikeliness(run) > 0 and known == len(survey.sources)
        return is_named

    def _as_table(self, run: Run) -> bool:
        """Among formulas, only a run that looks like mortality is sought in the library."""
        is_alone = not self.survey.workings.filled(run.sheet)
        self.survey.add_sources(found := list(self._finder.column(run, is_alone)))
        if is_named := any(s.fits and s.fits[0].seen.holds != SURVIVORS for s in found):
            self.survey.covered.update((run.sheet, at) for at in run.area.cells())
        return is_named

    def _by_formula(self, run: Run) -> list[Run]:
        """A column whose formula changes partway, for good, may hold two different things."""
        own = self.survey.workings.filling(run.sheet, run.area)
        tops = sorted(f.area.top for f in own if f.area.shape[0] >= SHORTEST)
        if run.is_across or len(tops) < 2 or any(f.calls_macro for f in own):
            return [run]
        return (
            [run.cut(*span) for span in pairwise([run.start, *tops[1:], run.stop])]
            if len(own) <= 3
            else [run]
        )

    def _worked(self, run: Run, is_smooth: bool) -> None:
        survey = self.survey
        under = survey.under(run.sheet, run.area)
        if survey.is_covered(run.sheet, run.area) or self._is_table(run):
            return
        if not (sources := survey.tables_under(under)):
            if is_smooth and not run.is_across:
                self._as_table(run)
            sources = [source for source in survey.sources if source.given]
        own = survey.workings.filling(run.sheet, run.area)
        if all(area_named(f.text.lstrip("+").rpartition("!")[2]) for f in own) and self._is_copy(
            run
        ):
            return
        self._seen.setdefault(run.values, run)
        clues = Clues(under.numbers, under)
        sources = likeliest(sources, under)
        has_lapses = any(under.include(*place) for place in self._with_lapses)
        if is_smooth and not has_lapses and self._explain(run, sources, clues, KnownRates, False):
            return
        if not self._by_other_means(run, sources, clues) and is_smooth and sources:
            self.survey.add_sources(self._finder.adjusted(run))

    def _by_other_means(self, run: Run, sources: Sequence[Source], clues: Clues) -> bool:
        for source in sources:
            proposed = chain(
                projections.proposed(self.survey, run, source, clues.numbers, clues.under),
                prospective.proposed(self.survey, run, source, clues.numbers, clues.ages),
            )
            for area, formula, words, interest in proposed:
                if outcome := self.survey.verified(run.sheet, area, formula, words):
                    facts = {"table": source.argument(run.sheet).strip('"'), "interest": interest}
                    self._keep(
                        Find(COLUMN, run.sheet, area, words, formula, [outcome], facts), source
                    )
                    if "LIFE_IN_FORCE" in formula:
                        self._with_lapses.append((run.sheet, area))
                    return True
        return False

    def _repeats(self, run: Run) -> bool:
        """Whether a formula that was lately found gives this run too, at another issue age."""
        for last, source in reversed(self._recent):
            for reading in readings(run, self.survey.keys(run), source, any_age=False):
                solver = self._solver(KnownRates, source.table, (last.interest,))
                guess = solver.repeated(last, reading.run.figures, reading.rows)
                if guess and (find := self._find(guess, reading, source, self._blind)):
                    self._keep(find, source)
                    return True
        return False

    def _blindly(self, run: Run, sources: Sequence[Source], any_age: bool) -> bool:
        """At the rates that the book holds, and then at any while that is not too often in vain."""
        survey, ages = (
            self.survey,
            [key.cut(run.start, run.stop).values[0] for key in self.survey.keys(run)],
        )

        def distance(source: Source) -> tuple[bool, ...]:
            is_here = not source.runs or source.runs[0].sheet == run.sheet
            return (
                bool(source.picks) and source.first_age not in ages,
                not is_here,
                not source.is_used,
                bool(source.picks),
            )

        if survey.is_covered(run.sheet, run.area) or (sources and self._repeats(run)):
            return True
        others = [
            s for s in sources if not s.is_adjusted and (s.fits or not any(map(run.holds, s.runs)))
        ]
        if not (others := sorted(others, key=distance)):
            return False
        clues, is_likely = self._blind, _is_unrounded_or_alone(run, survey)
        is_fresh = is_likely and self._in_vain[Solver, any_age] < _MOST_IN_VAIN
        if is_fresh and self._explain(
            run, others[: _MOST_TABLES // (1 + any_age)], clues, Solver, any_age
        ):
            self._in_vain[Solver, any_age] = max(self._in_vain[Solver, any_age] - 1, 0)
            return True
        self._in_vain[Solver, any_age] += is_fresh
        if not is_fresh and self._explain(run, others[:1], clues, KnownRates, any_age):
            return True
        return (
            not any_age and is_likely and self._by_other_means(run, others[: 1 + is_fresh], clues)
        )

    def _explain(
        self, run: Run, sources: Sequence[Source], clues: Clues, kind: type[Solver], any_age: bool
    ) -> bool:
        """Keep the first formula that gives every cell, or else the one that gives most."""
        found: list[tuple[Find, Source, Guess]] = []
        for source in sources:
            if one := next(self._finds(run, source, clues, kind, any_age), None):
                found.append(one)
                if not one[0].differing:
                    break
        if found:
            find, source, guess = min(found, key=lambda one: len(one[0].differing))
            self._keep(find, source)
            self._recent.append((guess, source))
            if guess.family == "q" and find.kind != COPY:
                self.survey.add_sources(self._finder.adjusted(run))
        return bool(found)

    def _keep(self, find: Find, source: Source) -> None:
        source.is_used = source.is_used or find.kind != COPY
        if (rate := find.facts.get("interest")) and rate not in self._blind.rates[:3]:
            self._blind = Clues([Quantity(rate), *self._blind.numbers])
        self.survey.keep(find, source)

    def _finds(
        self, run: Run, source: Source, clues: Clues, kind: type[Solver], any_age: bool
    ) -> Iterator[tuple[Find, Source, Guess]]:
        solver = self._solver(kind, source.table, clues.rates)
        for reading in readings(run, self.survey.keys(run), source, any_age, clues.ages):
            guess = solver.guess(
                reading.run.figures, reading.rows, clues.amounts, bool(clues.under)
            )
            if guess and (find := self._find(guess, reading, source, clues)):
                yield find, source, guess

    def _find(self, guess: Guess, reading: Reading, source: Source, clues: Clues) -> Find | None:
        run, formula = reading.run, formulas.column_formula(guess, reading, source, clues.inputs)
        if source.picks and any(
            part.line == run.line and part.sheet == run.sheet for part in source.runs
        ):
            return None
        if guess.family == "q" and source.picks and source.holds == RATES and not clues.under:
            words = f"a copy of death rates in {on_sheet(source.runs[0].sheet, str(source.area))}"
            return Find(COPY, run.sheet, run.area, words)
        words = formulas.column_words(guess, reading)
        if not (outcome := self.survey.verified(run.sheet, run.area, formula, words)):
            return None
        table = source.argument(run.sheet).strip('"')
        facts = {"table": table, "interest": guess.interest or None, "age": guess.x}
        return Find(COLUMN, run.sheet, run.area, words, formula, [outcome], facts)


def _is_unrounded_or_alone(run: Run, survey: Survey) -> bool:
    """Among formulas, a rounded column that is typed is an input."""
    return _unlikeliness(run) == 2 or not survey.workings.filled(run.sheet)


def _unlikeliness(run: Run) -> int:
    """0 if a run is headed as death rates or has few digits, as they do; survivors come next."""
    kind, figures = headers.holds(run.heading), run.figures
    is_typed = np.median(np.abs(figures.values) / figures.room) < 1e6
    if kind is Holds.RATES or (is_typed and figures.values.max() <= 1 and kind is None):
        return 0
    return 1 if kind is Holds.SURVIVORS or is_typed else 2
