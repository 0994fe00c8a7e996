"""The tests of a scale: year by year for one issue age, or summed up over a whole rate book."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from xladdin.cases import Floats, Ints, Schedule
from xladdin.errors import InputError, LimitError
from xladdin.nonforfeiture.ceiling import ceiling
from xladdin.nonforfeiture.exemptions import findings
from xladdin.nonforfeiture.margins import MORTALITY, TESTS, margins
from xladdin.nonforfeiture.policy import Form, Values, guaranteed_values
from xladdin.nonforfeiture.scales import RateClass, Scale
from xladdin.reading.grid import label

PASS, FAIL, WARNING, INCOMPLETE, UNTESTED = "pass", "FAIL", "warning", "INCOMPLETE", "not tested"
ALL_TESTS, COVERAGE = "all tests", "every duration has values"
_COLUMNS = ("test", "verdict", "cells", "failures", "margin", "class", "issue_age", "year")


class _Tested(NamedTuple):
    name: str
    x: Ints
    t: Ints
    values: Values
    margins: dict[str, Floats]
    missing: dict[int, range]  # by issue age, the years that the scale does not reach
    only_warns: bool  # the law pairs no extended term table with this class's table


def _test_class(
    form: Form, name: str | None, ages: tuple[int, ...], scale: Scale | None
) -> _Tested:
    last = {age: int(form.last_year(age)) for age in ages}
    counts, missing = dict(last), {}
    if scale is not None:
        rows = {age: scale.rows_for(name, age) for age in ages}
        for age, found in rows.items():
            if len(found) > form.minimum.v.term[age]:
                where = scale.where(found[-1])
                raise LimitError(
                    f"{where}: year {len(found)} is past the plan's end at issue age {age}"
                )
            rows[age] = found[: last[age]]
            if not scale.values.cash_value[found].any() and _is_exempt(form, age):
                rows[age], last[age] = found[:0], 0
        counts = {age: len(found) for age, found in rows.items()}
        missing = {a: range(counts[a] + 1, last[a] + 1) for a in ages if counts[a] < last[a]}
    x = np.repeat(ages, list(counts.values()))
    t = np.concatenate([1 + np.arange(count) for count in counts.values()])
    if scale is None:
        values = guaranteed_values(form, x, t)
    else:
        values = Values(*(column[np.concatenate(list(rows.values()))] for column in scale.values))
    only_warns = not ceiling(form.table).is_statutory
    return _Tested(name or "", x, t, values, margins(form, x, t, values), missing, only_warns)


def _is_exempt(form: Form, age: int) -> bool:
    return any(finding.exempt for finding in findings(form.minimum, age))


def _failure(test: str, tested: _Tested) -> str:
    return WARNING if test == MORTALITY and tested.only_warns else FAIL


def _worst(verdicts: list[str]) -> str:
    return next((v for v in (FAIL, INCOMPLETE, WARNING, PASS) if v in verdicts), UNTESTED)


def year_by_year(form: Form, x: int, scale: Scale | None, rate_class: str | None) -> Schedule:
    if scale is not None:
        if rate_class is None and scale.classes is not None and len(set(scale.classes)) > 1:
            raise InputError("own_scale holds several classes; name one as rate_class")
        if not len(scale.rows_for(rate_class, x)):
            raise InputError(f"own_scale has no rows for issue age {x} {rate_class or ''}".strip())
    tested = _test_class(form, rate_class, (x,), scale)
    if not len(tested.t):
        return {"year": [None], "verdict": ["exempt: no values are required or offered"]}
    verdicts = []
    for cell in range(len(tested.t)):
        failed = [test for test in TESTS if tested.margins[test][cell] < 0]
        verdict = _worst([PASS, *(_failure(test, tested) for test in failed)])
        verdicts.append(f"{verdict}: {', '.join(failed)}" if failed else verdict)
    return {
        "year": tested.t,
        "cash_value": tested.values.cash_value,
        "minimum": np.maximum(form.minimum.formula[x, tested.t], 0),
        **{
            f"{label(test)}_margin": [None if np.isnan(m) else m for m in tested.margins[test]]
            for test in TESTS
        },
        "verdict": verdicts,
    }


def _forms(form: Form, classes: tuple[RateClass, ...]) -> dict[str, Form]:
    return {
        c.name: replace(form, table=c.table, eti_table=c.eti_table or form.eti_table)
        for c in classes
    }


def rate_book(form: Form, ages: tuple[int, ...], classes: tuple[RateClass, ...]) -> Schedule:
    """The rounded formula values in the layout that a scale takes."""
    books = [_test_class(f, name, ages, None) for name, f in _forms(form, classes).items()]
    return {
        "class": [book.name for book in books for _ in book.t],
        "issue_age": np.concatenate([book.x for book in books]),
        "year": np.concatenate([book.t for book in books]),
        **dict(zip(Values._fields, np.hstack([book.values for book in books]), strict=True)),
    }


def _check_keys(scale: Scale, ages: tuple[int, ...], classes: tuple[RateClass, ...]) -> None:
    if scale.ages is None and len(ages) > 1:
        raise InputError("own_scale needs an issue_age column, since several ages are to be tested")
    if scale.classes is None and len(classes) > 1:
        raise InputError("own_scale needs a class column, since several classes are to be tested")
    if scale.classes is not None and classes[0].name:
        unknown = ~np.isin(scale.classes, [label(c.name) for c in classes])
        if unknown.any():
            raise InputError(f"{scale.where(int(unknown.argmax()))}: this class is not in classes")


def certification(
    form: Form, ages: tuple[int, ...], classes: tuple[RateClass, ...], scale: Scale | None
) -> Schedule:
    """A line for each test with its smallest margin, then a line for each failing cell."""
    if scale is not None:
        _check_keys(scale, ages, classes)
    books = [_test_class(f, name or None, ages, scale) for name, f in _forms(form, classes).items()]
    summary: list[tuple[Any, ...]] = []
    details: list[tuple[Any, ...]] = []
    for test in TESTS:
        failed = [
            (f"cell: {test}", _failure(test, book), None, None, *_cell(book, test, cell))
            for book in books
            for cell in np.flatnonzero(book.margins[test] < 0).tolist()
        ]
        counted = [book for book in books if not np.isnan(book.margins[test]).all()]
        smallest = [_cell(book, test, int(np.nanargmin(book.margins[test]))) for book in counted]
        cells = sum(int((~np.isnan(book.margins[test])).sum()) for book in counted)
        verdict = _worst([row[1] for row in failed] + [PASS] * bool(cells))
        least = min(smallest, key=lambda cell: cell[0], default=(None,) * 4)
        summary.append((test, verdict, cells, len(failed), *least))
        details += failed
    gaps = [
        (f"cell: {COVERAGE}", INCOMPLETE, None, len(years), None, book.name, age, years[0])
        for book in books
        for age, years in book.missing.items()
    ]
    given, absent = sum(len(book.t) for book in books), sum(gap[3] for gap in gaps)
    first_gap = gaps[0][4:] if gaps else (None,) * 4
    summary.append((COVERAGE, INCOMPLETE if gaps else PASS, given + absent, absent, *first_gap))
    overall = (ALL_TESTS, _worst([row[1] for row in summary]), given, len(details), *(None,) * 4)
    return dict(zip(_COLUMNS, zip(overall, *summary, *details, *gaps, strict=True), strict=True))


def _cell(book: _Tested, test: str, cell: int) -> tuple[float, str, int, int]:
    return float(book.margins[test][cell]), book.name, int(book.x[cell]), int(book.t[cell])
