"""A made-up listing of ten-year term, whose lives behave as the fitted model says."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from xladdin.behavior.assumptions import FittedAssumptions, Shock, read_assumptions
from xladdin.behavior.fitted import FittedModel
from xladdin.cases import Floats, Integers, by_year
from xladdin.experience.calibration import premium_pattern
from xladdin.experience.dates import NEVER
from xladdin.experience.extracts import Extract, from_frame

LEVEL_YEARS, _YEARS = 10, 21
TRUE_SHOCK = Shock(level=-0.5, price=1.0, age=0.2, health=0.6, carry=0.3, fade=0.15)
TRUE_BASE_LAPSE = (0.09, 0.075, 0.065, 0.06, 0.055, 0.05)
TRUE_CLASSES = {"Preferred": 0.8, "Standard": 1.2}  # multiples of the model's table
TRUE_CONVERTS = (2.0, 1.8, 1.6, 1.5, 1.4, 1.3)  # of that, select from issue
_AGES, _JUMPS = np.arange(25, 61), np.array([2.5, 4, 6, 8, 12, 20])
_FACES = 1000 * np.array([100, 100, 150, 250, 250, 250, 500, 500, 750, 1000])
_ISSUED_FROM, _ISSUED_TO, _TAKEN = np.array(["2005-01-01", "2025-01-01", "2025-09-30"], "M8[D]")
_STATUSES = np.array(["Death", "Lapse", "Lapse", "Active", "Active"])
_DIES, _LAPSES_EARLY, _LAPSES, _CONVERTS, _STAYS = range(5)


@np.errstate(all="ignore")  # reserves are worked at ages that go unused
def _chances() -> tuple[Floats, Floats]:
    """Of each way to leave, by issue age, jump and year; and the table's rates."""
    a = read_assumptions("Modern fitted")
    assert isinstance(a, FittedAssumptions)
    a = replace(a, lapse_curve=TRUE_SHOCK, base_lapse=TRUE_BASE_LAPSE, last_conversion_rate=0.05)
    x, jumps = (grid.ravel() for grid in np.meshgrid(_AGES, _JUMPS, indexing="ij"))
    model = FittedModel(x, 0 * x + _YEARS, 0 * x + LEVEL_YEARS, a)
    rows = zip(x, jumps, strict=True)
    e = model.project(
        np.array(
            [premium_pattern(a.select_table, age, LEVEL_YEARS, j, _YEARS, None) for age, j in rows]
        )
    )
    leaving = np.array([e.exposed * model.q[:, :-1], e.early, e.lapses, e.conversions]).sum(axis=-1)
    return (leaving / e.start.sum(axis=-1)).reshape(
        4, len(_AGES), len(_JUMPS), -1
    ), a.select_table.q


def _months_after(days: np.ndarray, months: Integers | int) -> np.ndarray:
    month = days.astype("M8[M]")
    later = month + months
    return np.minimum(later.astype("M8[D]") + (days - month), (later + 1).astype("M8[D]") - 1)  # type: ignore[no-any-return]


def generated_listing(count: int, seed: int = 0) -> pd.DataFrame:
    """A converted policy has its conversion date, and then the new policy's status."""
    draw, (chances, q) = np.random.RandomState(seed), _chances()
    issue = _ISSUED_FROM + draw.randint((_ISSUED_TO - _ISSUED_FROM).astype(int), size=count)
    age, jump, kind, face = (
        draw.randint(len(o), size=count) for o in (_AGES, _JUMPS, TRUE_CLASSES, _FACES)
    )
    multiple = np.array(list(TRUE_CLASSES.values()))[kind]
    end, how, converted_in = (
        np.full(count, NEVER, "M8[D]"),
        np.full(count, _STAYS),
        np.zeros(count, int),
    )
    for t in range(_YEARS - 1):
        at = np.flatnonzero(how >= _CONVERTS)
        own, is_convert = chances[:, age[at], jump[at], t], converted_in[at] > 0
        since = by_year(TRUE_CONVERTS, _YEARS)[t - converted_in[at]]
        own[0] = multiple[at] * np.where(is_convert, since * q[_AGES[age[at]], t], own[0])
        own[1:, is_convert] = np.array([[0], [0.035], [0]])
        way = (draw.random_sample(len(at)) >= own.cumsum(axis=0)).sum(axis=0)
        begins, ends = (_months_after(issue[at], 12 * years) for years in (t, t + 1))
        dies = begins + (draw.random_sample(len(at)) * (ends - begins).astype(int)).astype(int)
        early = _months_after(issue[at], 12 * t + draw.randint(1, 3, len(at)))
        when = np.where(way == _DIES, dies, np.where(way == _LAPSES_EARLY, early, ends))
        way[when > _TAKEN] = _STAYS
        converted_in[at[way == _CONVERTS]] = t + 1
        how[at[way < _CONVERTS]], end[at[way < _CONVERTS]] = (
            way[way < _CONVERTS],
            when[way < _CONVERTS],
        )
    never = np.datetime64("NaT", "D")
    return pd.DataFrame({
        "Policy number": 1 + np.arange(count),
        "Issue date": issue,
        "Issue age": _AGES[age],
        "Class": np.array(list(TRUE_CLASSES))[kind],
        "Face amount": _FACES[face],
        "Level years": LEVEL_YEARS,
        "Premium jump": _JUMPS[jump],
        "Conversion date": np.where(converted_in, _months_after(issue, 12 * converted_in), never),
        "Status": _STATUSES[how],
        "Termination date": np.where(how < _CONVERTS, end, never),
    })  # fmt: skip


@cache
def sample() -> Extract:
    extract = from_frame(generated_listing(100_000), "the generated listing")
    extract.is_generated = True
    return extract
