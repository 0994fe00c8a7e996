"""The values that a form offers in each cell of its rate book: its own scale, or the formula's."""

import re
from collections.abc import Sequence

import numpy as np

from xladdin.cases import HALF_CENT, Ints, Schedule
from xladdin.errors import InputError, LimitError
from xladdin.nonforfeiture import margins as tests
from xladdin.nonforfeiture.book import Chapter, RateBook
from xladdin.nonforfeiture.exemptions import findings
from xladdin.nonforfeiture.policy import (
    ULTIMATE_PAID_UP,
    Form,
    Values,
    guaranteed_values,
    ultimate_paid_up,
)
from xladdin.nonforfeiture.scales import Scale, scale_of_plan
from xladdin.reading.grid import name_key


def all_cells(counts: dict[int, int]) -> tuple[Ints, Ints]:
    """The issue age and year of each cell, given the years at each age."""
    years = [1 + np.arange(count) for count in counts.values()]
    return np.repeat(list(counts), list(counts.values())), np.concatenate(years)


def values_differ(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return np.asarray(abs(one[: len(other)] - other[: len(one)]) > HALF_CENT)


def scale_rows(form: Form, name: str | None, x: int, scale: Scale) -> tuple[Ints, int, Ints]:
    """The rows to test at one issue age, the years it needs, and all the rows accounted for."""
    m, rows, last = form.minimum, scale.rows_for(name, x), int(form.last_year(x))
    if len(rows) > m.v.end[x]:
        where = scale.where(rows[-1])
        raise LimitError(f"{where}: year {len(rows)} is past the plan's end at issue age {x}")
    cash, own = scale.values.cash_value[rows], form.plan.column("cash_value", x)
    if own is not None and own.any() and (off := values_differ(cash, own)).any():
        at = off.argmax()
        raise InputError(
            f"{scale.where(rows[at])} has a cash value of {cash[at]:g}, but the plan's own is "
            f"{own[at]:g}; make them agree, or leave out own_scale"
        )
    if any(finding.exempt for finding in findings(m, x, scale.offers_values(rows))):
        return rows[:0], 0, rows
    # No life reaches the years after the last, so a value there need only be the formula's.
    beyond = abs(cash[last:] - m.formula[x, last + 1 : len(rows) + 1]) <= tests.ROUNDING
    return rows[:last], min(last, m.v.term[x]), np.append(rows[:last], rows[last:][beyond])


def scale_class(name: str | None, scale: Scale | None) -> str | None:
    """A scale may have values for each band of a class, or one set for all of them."""
    if not name or scale is None or name_key(name) in scale.class_keys:
        return name or None
    return re.sub(r"(^|, )band \d+$", "", name) or None


def cash_values(chapter: Chapter, scale: Scale | None) -> dict[int, tuple[np.ndarray, bool]]:
    """By issue age: the values that are offered from year 1, and whether they run to the end."""
    (tier, form, ages, _), found = chapter, {}
    scale = scale or scale_of_plan(form.plan, ages)
    for x in ages:
        if scale is None:
            is_exempt = any(finding.exempt for finding in findings(form.minimum, x))
            years = 0 if is_exempt else form.last_year(x)
            found[x] = np.maximum(form.minimum.formula[x, 1 : years + 1], 0), True
        else:
            rows, needed, _ = scale_rows(form, scale_class(str(tier), scale), x, scale)
            found[x] = scale.values.cash_value[rows], len(rows) >= needed
    return found


def check_keys(scale: Scale, chapters: Sequence[Chapter]) -> None:
    classes = {chapter.tier.rate_class for chapter in chapters}
    if scale.ages is None and len({x for chapter in chapters for x in chapter.ages}) > 1:
        raise InputError("own_scale needs an issue_age column, since several ages are to be tested")
    if scale.classes is None and len(classes) > 1:
        raise InputError("own_scale needs a class column, since several classes are to be tested")
    known = [name_key(name) for name in (*classes, *(str(chapter.tier) for chapter in chapters))]
    unknown = np.flatnonzero(~np.isin(scale.class_keys, known))
    if scale.classes and unknown.size and (any(classes) or len(set(scale.class_keys)) > 1):
        name = scale.classes[unknown[0]]
        raise InputError(f"{scale.where(unknown[0])}: the class {name} is not in classes")


def rate_book(book: RateBook) -> Schedule:
    """The rounded formula values in the layout that a scale takes."""
    forms = {str(chapter.tier): chapter for chapter in book.chapters()}
    cells = {n: all_cells({x: int(c.form.last_year(x)) for x in c.ages}) for n, c in forms.items()}
    values = [guaranteed_values(forms[name].form, x, t) for name, (x, t) in cells.items()]
    ultimate = [
        ultimate_paid_up(forms[name].form, *cells[name], own.cash_value)
        for name, own in zip(cells, values, strict=True)
    ]
    return {
        "class": [name for name, (x, _) in cells.items() for _ in x],
        **dict(zip(("issue_age", "year"), np.hstack(list(cells.values())), strict=True)),
        **dict(zip(Values._fields, np.hstack(values), strict=True)),
        **(
            {ULTIMATE_PAID_UP: np.hstack(ultimate)}
            if any(c.form.is_graded for c in forms.values())
            else {}
        ),
    }
