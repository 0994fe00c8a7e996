"""What the rows of a run might stand for."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from xladdin.identifying.columns import Rows
from xladdin.mortality.table import MAX_AGE
from xladdin.sheets.scanning.runs import SHORTEST, Run
from xladdin.sheets.scanning.tables import Source

_SETBACKS = (3, 5, 2, 4, 6, 1)


class Reading(NamedTuple):
    """The part of a run that the table reaches, and the key from which a formula takes its rows."""

    run: Run
    rows: Rows
    key: Run | None  # with none, the rows are counted from 0
    offset: int  # the key less the row's issue age or duration


def readings(
    run: Run, keys: list[Run], source: Source, any_age: bool, inputs: Sequence[int] = ()
) -> Iterator[Reading]:
    """As issue ages or one life's; or with `any_age`, from an age to be found, or set back."""
    seen = set()
    keys = sorted(keys, key=lambda key: (key.line > run.line, min(key.values) == 1))
    for key in list[Run | None](keys) or [None] * (len(run.values) <= MAX_AGE):
        first = int(min(key.cut(run.start, run.stop).values)) if key else 0
        ways: list[tuple[int, bool, int | None]] = []
        if first <= 1:  # durations, or policy years
            ages = [None] if any_age else [*_named_ages(run, key), source.first_age, *inputs]
            ways += [(offset, True, x) for x in ages for offset in range(first + 1)]
        if key and not any_age and not key.is_durations:
            ways.append((0, False, None))
            ways += [(x, True, x) for x in (first, first - 1, int(min(key.values))) if x >= 0]
        if key and any_age and first > 1 and not key.is_durations:
            ways += [(setback, False, None) for setback in _SETBACKS]
        for way in ways:
            found = _within_reach(run, key, source, *way)
            if found and (found.rows, found.run.start) not in seen:
                seen.add((found.rows, found.run.start))
                yield found


def _named_ages(run: Run, key: Run | None) -> list[int]:
    """Issue ages that its heading may give, in words or as a number on top of the run."""
    above = run.values[: max(key.start - run.start, 0)] if key else ()
    numbers = [*above, *map(float, re.findall(r"(?<![\d.])\d\d(?![\d.%])", run.heading))]
    return [int(n) for n in numbers if n % 1 == 0 and 0 <= n < 100][-2:]


def _within_reach(
    run: Run, key: Run | None, source: Source, offset: int, is_duration: bool, x: int | None
) -> Reading | None:
    run, lasts = run.cut(key.start, key.stop) if key else run, source.table.lasts
    places = key.cut(run.start, run.stop).values if key else range(len(run.values))
    at = np.array(places, dtype=int) - offset
    reach = lasts.all.max() if x is None else lasts[x]
    inside = np.flatnonzero((at >= 0) & (at < reach if is_duration else lasts[at.clip(0)] > 0))
    inside = inside[inside <= np.flatnonzero(run.values).max(initial=0)]  # zeros may pad its end
    if len(inside) < SHORTEST or np.ptp(inside) >= len(inside):
        return None
    part = run.cut(run.start + int(inside[0]), run.start + int(inside[-1]) + 1)
    return Reading(part, Rows(tuple(at[inside].tolist()), is_duration, x), key, offset)
