"""Exposure by the annual method, as in Atkinson and McGarry (2016), sections 4.3 and 17.6.

A policy year runs from one anniversary up to the next. A life is exposed from `issue` up to `stop`,
which is the day after a death and the day of any other ending. So a lapse on an anniversary is in
the year just ended, and a death on that day is in the new year.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from xladdin.cases import Floats, Integers
from xladdin.errors import InputError
from xladdin.experience.census import CODE
from xladdin.experience.dates import anniversaries, date_of, parts_of
from xladdin.experience.expected import ExpectedRates
from xladdin.experience.study import Study
from xladdin.experience.terms import DEATH

# With b the amount, f the exposure and q the expected rate. By count, b is 1; with no basis, q is.
SUMS = ("events", "exposure", "expected", "b2fq", "b2f2q2")
AMOUNT = "_amount"
_AT_ONCE = 100_000  # policies


class Exposed(NamedTuple):
    """One policy year each, of some policies."""

    policies: Integers
    year: Integers
    exposure: Floats
    is_event: np.ndarray


def has_part_years(study: Study, cause: str) -> bool:
    """Lapses and conversions bunch at anniversaries, so a part year would misstate their rates."""
    return cause == DEATH if study.options.part_years is None else study.options.part_years


def policy_years(study: Study, cause: str) -> Iterator[Exposed]:
    first, after, with_parts = study.first, study.after, has_part_years(study, cause)
    observed = study.census.observed_from
    for block in range(0, len(study.chosen), _AT_ONCE):
        policies = study.chosen[block : block + _AT_ONCE]
        issued, month, day = parts_of(study.issue[policies])
        place, stop, has_cause = (
            31 * month + day,
            study.stop[policies],
            study.status[policies] == CODE[cause],
        )
        since = first if observed is None else np.maximum(observed[policies], first)
        earliest = max(date_of(first).year - 1, int(issued.min()))
        for calendar_year in range(earliest, date_of(after - 1).year + 1):
            begins, ends = (
                anniversaries(calendar_year)[place],
                anniversaries(calendar_year + 1)[place],
            )
            year = calendar_year - issued + 1
            enters, leaves = np.maximum(begins, since), np.minimum(np.minimum(ends, after), stop)
            is_event = has_cause & (stop == leaves)
            is_whole = (begins >= since) & (ends <= after)
            at = np.flatnonzero((enters < leaves) & (year > 0) & (is_whole | with_parts))
            at = at[study.has_year[year[at]]]
            # The cause under study is exposed to the next anniversary, even past the study's end.
            days = np.where(is_event, ends, leaves) - enters
            yield Exposed(policies[at], year[at], days[at] / (ends - begins)[at], is_event[at])


def _terms(part: Exposed, q: Floats | float, amounts: Floats | None) -> Iterator[Floats]:
    f, fq = part.exposure, part.exposure * q
    yield from (part.is_event, f, fq, fq, fq * fq)
    if amounts is not None:
        b = amounts[part.policies]
        yield from (b * part.is_event, b * f, b * fq, b * b * fq, (b * fq) ** 2)


def totals(
    study: Study, cause: str, expected: ExpectedRates | None, by: Mapping[str, Any] | None = None
) -> pd.DataFrame:
    """The sums for each policy year in each group. `by` has each policy's keys."""
    keys = pd.DataFrame({name: own[study.chosen] for name, own in (by or {}).items()})
    group = np.zeros(study.census.count, np.intp)
    if by:
        group[study.chosen] = keys.groupby(list(by), observed=True, sort=False).ngroup()
        keys = keys.drop_duplicates()
    names = [*SUMS, *(name + AMOUNT for name in SUMS if study.face is not None)]
    years = 2 + (study.after - int(study.issue[study.chosen].min(initial=study.after))) // 365
    sums = np.zeros((len(names), max(len(keys), 1) * years))
    for part in policy_years(study, cause):
        q = expected.rates(part.policies, part.year) if expected else 1.0
        cell = group[part.policies] * years + part.year
        for total, terms in zip(sums, _terms(part, q, study.face), strict=True):
            total += np.bincount(cell, terms, len(total))
    if not (cells := np.flatnonzero(sums[SUMS.index("exposure")])).size:
        whole = "" if has_part_years(study, cause) else " for a whole policy year"
        raise InputError(f"no policy is exposed{whole} between first_day and last_day")
    found = keys.iloc[cells // years].reset_index(drop=True) if by else pd.DataFrame()
    return found.assign(year=cells % years, **dict(zip(names, sums[:, cells], strict=True)))
