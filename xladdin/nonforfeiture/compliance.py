"""The tests of a scale: year by year for one issue age, or summed up over a whole rate book.

A pass means that the basis is lawful, that every test which the law requires was run on every
cell, and that nothing which was given went untested.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from xladdin.cases import Ints, Schedule
from xladdin.life.products import Tier
from xladdin.nonforfeiture import margins as tests
from xladdin.nonforfeiture.book import Chapter, RateBook
from xladdin.nonforfeiture.lawful import Issue, basis_rulings
from xladdin.nonforfeiture.margins import MORTALITY, POSSIBLE, TESTS, Margins, margins
from xladdin.nonforfeiture.offered import all_cells, check_keys, scale_class, scale_rows
from xladdin.nonforfeiture.paid_up import to_ultimate
from xladdin.nonforfeiture.policy import (
    ULTIMATE_PAID_UP,
    Form,
    Values,
    guaranteed_values,
    with_benefits_bought,
)
from xladdin.nonforfeiture.scales import Scale, scale_of_plan
from xladdin.nonforfeiture.verdicts import (
    ALL_TESTS,
    CELL,
    FAIL,
    INCOMPLETE,
    PASS,
    UNTESTED,
    WARNING,
    Row,
    Ruling,
    as_schedule,
    once,
    worst,
)
from xladdin.reading.grid import label

COVERAGE, USED = "every duration has values", "every row was tested"
_FACTORS = (
    "No factors were found, but for this plan some may still exist; give those that it follows as "
    "factors, or on the nonforfeiture template."
)
_WHY_LACKING = {
    tests.PAID_UP: "The scale has no paid_up where a value is due. If the form has none, say so "
    "as options.",
    tests.EXTENDED: "The scale has no eti_years where a value is due. If the form has none, say "
    "so as options.",
    **dict.fromkeys((tests.PROGRESSION, tests.BASIC, tests.PATTERN), _FACTORS),
}
_WHY_FAILING = {
    tests.PROGRESSION: "If you gave no factors, no compliant ones fit these values. NF_FACTORS "
    "shows which values to change.",
    MORTALITY: "Extended term mortality is heavier than the law's table for it. For the 2001 and "
    "2017 CSO, rates above the cash value table get a warning, and rates above the 1980 "
    "CET fail.",
    POSSIBLE: (
        "A cash value is above the single premium for the benefits left, or a paid-up benefit is "
        "larger or longer than the policy's own. Values are per 1,000, and days at most 365."
    ),
}


class TestedClass(NamedTuple):
    name: str
    x: Ints
    t: Ints
    values: Values
    margins: Margins
    missing: dict[int, range]  # by issue age, the years that the scale does not reach
    rows: Ints  # of the scale, that were used
    only_warns: np.ndarray  # by cell: extended term mortality is above no table that the law names
    lacks: str  # in words, a paid-up benefit that this class does not offer

    def failure(self, test: str, cell: int) -> str:
        return WARNING if test == MORTALITY and self.only_warns[cell] else FAIL

    def line(self, test: str, verdict: str, cell: int, count: int | None = None) -> Row:
        margin = float(self.margins.found[test][cell])
        place = (self.name, int(self.x[cell]), int(self.t[cell]))
        return Row(CELL + test, verdict, None, count, None if np.isnan(margin) else margin, *place)


def _options_headed(scale: Scale | None) -> str:
    """A column that is there but blank may have been overlooked, so only a missing one counts."""
    headed = set(scale.headed if scale else ())
    has_paid_up = bool(headed & {"paid_up", ULTIMATE_PAID_UP})
    if has_paid_up == bool(headed & {"eti_years", "eti_days"}):
        return tests.BOTH
    return tests.PAID_UP if has_paid_up else tests.EXTENDED


def tested_class(
    form: Form, name: str | None, ages: Sequence[int], scale: Scale | None, issue: Issue
) -> TestedClass:
    shown, name = name or "", scale_class(name, scale)
    scale = scale or scale_of_plan(form.plan, ages)
    if scale is None:
        x, t = all_cells({age: int(form.last_year(age)) for age in ages})
        values, missing, used = guaranteed_values(form, x, t), {}, x[:0]
    else:
        rows, needed, accounted = zip(
            *(scale_rows(form, name, a, scale) for a in ages), strict=True
        )
        x, t = all_cells(dict(zip(ages, map(len, rows), strict=True)))
        values = Values(*(column[np.concatenate(rows)] for column in scale.values))
        if scale.ultimate_paid_up is not None:
            stated = scale.ultimate_paid_up[np.concatenate(rows)] / to_ultimate(
                form.minimum.v, x, t
            )
            values = values._replace(paid_up=np.fmin(values.paid_up, stated))
        if issue.options == tests.CALCULATED:
            values = with_benefits_bought(form, x, t, values)
        spans = (range(len(given) + 1, last + 1) for given, last in zip(rows, needed, strict=True))
        missing = {age: years for age, years in zip(ages, spans, strict=True) if years}
        used = np.concatenate(accounted)
    found = margins(form, x, t, values, issue.needs_progression)
    lacks = ""
    if absent := tests.option_not_offered(values, issue.options or _options_headed(scale)):
        found = tests.without(found, absent)
        whose = f"The scale for {shown}" if shown else "The scale"
        lacks = f"{whose} has no {absent}s, so the form is taken not to offer that option."
    only_warns = tests.is_within_the_law(form, x, t)
    return TestedClass(shown, x, t, values, found, missing, used, only_warns, lacks)


def _basis_note(rulings: Sequence[Ruling], forms: Sequence[Form], scale: Scale | None) -> str:
    is_formula = not (scale or any(form.plan.has("cash_value") for form in forms))
    notes = [r.note for r in rulings[:-1] if r.verdict != PASS or UNTESTED in r.note]
    notes += [
        rulings[-1].note,
        "No scale was given, so these are the formula's values." * is_formula,
    ]
    doubts = once(
        [*(r.unconfirmed for r in rulings), *(d for form in forms for d in form.minimum.doubts)]
    )
    return once([*notes, f"Unconfirmed: {doubts}" * bool(doubts)])


def _year_verdict(tested: TestedClass, cell: int, basis: Sequence[Ruling]) -> str:
    found, lacking = tested.margins
    verdicts = {test: tested.failure(test, cell) for test in TESTS if found[test][cell] < 0}
    verdicts |= {test: INCOMPLETE for test in TESTS if lacking[test][cell]}
    verdicts |= {ruling.test: ruling.verdict for ruling in basis}
    verdict = worst([PASS, *verdicts.values()])
    named = [test for test, own in verdicts.items() if own == verdict]
    return verdict if verdict == PASS else f"{verdict}: {', '.join(named)}"


def year_by_year(
    form: Form, x: int, scale: Scale | None, rate_class: str | None, issue: Issue
) -> Schedule:
    if scale is not None:
        scale.rows_of_one(rate_class, x)
    tested, basis = (
        tested_class(form, rate_class, (x,), scale, issue),
        basis_rulings([Chapter.of(form, x, rate_class)], issue),
    )
    count, faults = len(tested.t), [r for r in basis[:-1] if r.verdict != PASS]
    if not count and not faults:
        return {"year": [None], "verdict": ["exempt: no values are required or offered"]}
    verdicts = [_year_verdict(tested, cell, faults) for cell in range(count)]
    years = tested.t.tolist()
    if x in tested.missing:
        years.append(count + 1)
        verdicts.append(f"{INCOMPLETE}: no values from year {count + 1} to {tested.missing[x][-1]}")
    elif not count:
        years.append(1)
        verdicts.append(f"{worst(r.verdict for r in faults)}: {', '.join(r.test for r in faults)}")

    def column(values: Sequence[float] | np.ndarray) -> list[float | None]:
        return [*(None if np.isnan(v) else v for v in values), *[None] * (len(years) - count)]

    columns = {f"{label(test)}_margin": column(tested.margins.found[test]) for test in TESTS}
    added = dict([columns.popitem()])  # released columns keep their places
    whys = [why for test, why in _WHY_LACKING.items() if tested.margins.lacking[test].any()]
    return {
        "year": years,
        "cash_value": column(tested.values.cash_value),
        "minimum": np.maximum(form.minimum.formula[x, np.array(years)], 0),
        **columns,
        "verdict": verdicts,
        **added,
        "note": [
            once([_basis_note(basis, [form], scale), *whys, tested.lacks]),
            *[None] * (len(years) - 1),
        ],
    }


def _gaps(book: TestedClass, test: str) -> Iterator[Row]:
    """For each issue age at which the test could not be run: where that starts, and how often."""
    cells = np.flatnonzero(book.margins.lacking[test])
    _, firsts, counts = np.unique(book.x[cells], return_index=True, return_counts=True)
    for first, count in zip(cells[firsts].tolist(), counts.tolist(), strict=True):
        yield book.line(test, INCOMPLETE, first, count)


def _test_lines(books: Sequence[TestedClass], test: str) -> tuple[Row, list[Row]]:
    """A test's summary with its smallest margin, and a line for each cell that does not pass."""
    tested = [
        (book, found) for book in books if not np.isnan(found := book.margins.found[test]).all()
    ]
    failed = [
        book.line(test, book.failure(test, cell), cell)
        for book, found in tested
        for cell in np.flatnonzero(found < 0).tolist()
    ]
    gaps = [line for book in books for line in _gaps(book, test)]
    cells = sum(int((~np.isnan(found)).sum()) for _, found in tested)
    smallest = [book.line(test, PASS, int(np.nanargmin(found))) for book, found in tested]
    verdict = worst([*(line.verdict for line in failed + gaps), *[PASS] * bool(cells)])
    if verdict == INCOMPLETE:
        lacking = sum(gap.failures or 0 for gap in gaps)
        line = gaps[0]._replace(failures=lacking, note=_WHY_LACKING[test])
        verdict, cells = INCOMPLETE if cells else UNTESTED, cells + lacking
    else:
        line = min(smallest, key=lambda line: line.margin or 0, default=Row(test, verdict))
        line = line._replace(failures=len(failed), note=_WHY_FAILING.get(test) if failed else None)
    return line._replace(test=test, verdict=verdict, cells=cells), failed + gaps


def _counted(test: str, cells: int, gaps: list[Row], note: str) -> tuple[Row, list[Row]]:
    """The summary of a test that only counts cells."""
    if not gaps:
        return Row(test, PASS, cells, 0), gaps
    absent = sum(gap.failures or 0 for gap in gaps)
    return gaps[0]._replace(test=test, cells=cells + absent, failures=absent, note=note), gaps


def _coverage(books: Sequence[TestedClass]) -> tuple[Row, list[Row]]:
    gaps = [
        Row(CELL + COVERAGE, INCOMPLETE, None, len(years), None, book.name, age, years[0])
        for book in books
        for age, years in book.missing.items()
    ]
    return _counted(COVERAGE, sum(len(book.t) for book in books), gaps, "The scale stops short.")


def _unused(
    books: Sequence[TestedClass], scale: Scale | None, unsold: dict[Tier, list[int]]
) -> tuple[Row, list[Row]]:
    used = np.unique(np.concatenate([book.rows for book in books]))
    years: dict[tuple[str, int | None], list[int]] = {}
    for row in np.setdiff1d(np.arange(len(scale.years)), used).tolist() if scale else ():
        assert scale is not None
        age = None if scale.ages is None else int(scale.ages[row])
        years.setdefault((scale.classes[row] if scale.classes else "", age), []).append(row)
    gaps = [
        Row(CELL + USED, INCOMPLETE, None, len(rows), None, *key, int(scale.years[rows].min()))
        for key, rows in years.items()
        if scale
    ]
    gaps += [
        Row(CELL + USED, INCOMPLETE, None, 1, None, str(tier), x, 1)
        for tier, ages in unsold.items()
        for x in ages
    ]
    note = (
        "The scale or the plan has rows outside the classes, ages and durations that were tested."
    )
    return _counted(USED, len(used), gaps, note)


def certification(book: RateBook, scale: Scale | None, issue: Issue) -> Schedule:
    """A line for each test with its smallest margin, then one for each cell that does not pass."""
    chapters = book.chapters()
    if scale is not None:
        check_keys(scale, chapters)
    forms = [chapter.form for chapter in chapters]
    books = [tested_class(c.form, str(c.tier), c.ages, scale, issue) for c in chapters]
    *released, possible = (_test_lines(books, test) for test in TESTS)
    parts = [*released, _coverage(books), possible, _unused(books, scale, book.left_out(chapters))]
    basis = basis_rulings(chapters, issue)
    summary = [line for line, _ in parts]
    details = [line for _, lines in parts for line in lines]
    verdict = worst([*(line.verdict for line in summary + details), *(r.verdict for r in basis)])
    failures = sum(line.verdict != INCOMPLETE for line in details)
    notes = [*(line.note or "" for line in summary), *(book.lacks for book in books)]
    note = once([*notes, _basis_note(basis, forms, scale)])
    lines = [
        Row(ALL_TESTS, verdict, sum(len(book.t) for book in books), failures, note=note),
        *summary,
        *(Row(ruling.test, ruling.verdict, note=ruling.full_note) for ruling in basis),
        *details,
    ]
    return as_schedule(lines)
