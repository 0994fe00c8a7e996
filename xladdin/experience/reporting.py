"""Whether a listing is whole: where each of its rows went, and whether its months are complete."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from xladdin.cases import Integers, Schedule
from xladdin.experience.census import CODE
from xladdin.experience.dates import in_words
from xladdin.experience.exposure import policy_years
from xladdin.experience.statuses import UNKNOWN, UNSAID
from xladdin.experience.study import Request, Study
from xladdin.experience.terms import CAUSES, CONVERSION, OTHER
from xladdin.notes import note
from xladdin.reading.grid import shown

_MONTH, _YEAR = 30, 365
_DEVIATIONS, _FEWEST_EXPECTED = 2.8, 10
_Span = tuple[int, int, int, int]  # its start and stop, and those of the days beside it
_Line = tuple[str, np.ndarray | None]


class _ByDay(NamedTuple):
    """Running totals from the study's first day."""

    first: int
    events: Integers
    days_lived: Integers

    @classmethod
    def of(cls, study: Study, cause: str) -> "_ByDay":
        count = study.after - study.first

        def on_each_day(days: Integers) -> Integers:
            return np.bincount((days - study.first).clip(0, count + 1), minlength=count + 2)

        issue, stop = study.issue[study.chosen], study.stop[study.chosen]
        living = (on_each_day(issue) - on_each_day(np.maximum(stop, issue))).cumsum()
        events = on_each_day(stop[study.status[study.chosen] == CODE[cause]])
        return cls(study.first, events.cumsum(), np.append(0, living.cumsum()))

    def between(self, start: int, stop: int) -> tuple[int, float]:
        """The events in a span of days, and the days that were lived in it."""
        a, b = np.clip([start - self.first, stop - self.first], 0, len(self.events) - 2)
        return int(self.events[b] - self.events[a]), float(self.days_lived[b] - self.days_lived[a])


def _shortfall(totals: _ByDay, cause: str, share: float, span: _Span) -> tuple[float, str]:
    """In standard deviations, if the span has under that share of what nearby days suggest."""
    start, stop, *beside = span
    (seen, days), (usual, usual_days) = totals.between(start, stop), totals.between(*beside)
    due = usual * days / max(usual_days, 1)
    if beside[1] - beside[0] < 3 * _MONTH or seen >= share * due:
        return 0, ""
    return (due - seen) / np.sqrt(due * (1 + days / usual_days)), (
        f"From {in_words(start)} to {in_words(stop - 1)} there are {seen:,} {cause}s, where other "
        f"months suggest about {due:,.0f}."
    )


def note_thin_months(study: Study, cause: str) -> None:
    """Each end of the study is set against the time beside it.

    A block that is growing older has fewer deaths at first, so only a great shortfall counts there.
    """
    first, after, totals = study.first, study.after, _ByDay.of(study, cause)
    cuts = [after - months * _MONTH for months in (1, 2, 3, 6, 9, 12)]
    last = [(cut, after, max(cut - _YEAR, first), cut) for cut in cuts]
    cuts = [first + days for days in (3 * _MONTH, _YEAR, (after - first) // 2)]
    opening = [(first, cut, cut, after) for cut in cuts]
    for spans, share, advice in (
        (
            last,
            0.8,
            "Late reports may be missing; end the study sooner, or take the listing later.",
        ),
        (opening, 0.25, "The listing may lack policies that ended then; if so, start later."),
    ):
        deviations, said = max(_shortfall(totals, cause, share, span) for span in spans)
        if deviations > _DEVIATIONS:
            note(f"{said} {advice}")


def lacks_events(cause: str, events: float, expected: float) -> str | None:
    if events or expected < _FEWEST_EXPECTED or cause == CONVERSION:
        return None
    return f"there are no {cause}s where {expected:,.0f} are expected, so they seem to be left out"


def _dispositions(study: Study) -> Iterator[_Line]:
    left = np.ones(study.census.count, bool)
    yield "Policy rows read", left
    reasons = {
        "Left out: an earlier observation year's row": ~study.census.is_latest,
        "Left out: issued by conversion": ~study.is_followed,
        "Left out: not among the policies to keep": ~study.is_wanted,
        "Left out: issued after the study": study.issue >= study.after,
        "Left out: not taken, or ended on its issue date": study.stop <= study.issue,
        "Left out: ended before the study": study.stop <= study.first,
    }
    for reason, is_so in reasons.items():
        yield reason, left & is_so
        left = left & ~is_so
    yield "Policies studied", left
    ended = left & (study.stop <= study.after)
    yield "In force at the study's end", left & ~ended
    for cause in CAUSES:
        counted = np.zeros(study.census.count, bool)
        for part in policy_years(study, cause):
            counted[part.policies[part.is_event]] = True
        yield f"{cause.capitalize()}s counted", counted
        yield (
            f"{cause.capitalize()}s in a policy year that is not studied",
            (ended & (study.status == CODE[cause]) & ~counted),
        )
    yield "Other endings", ended & (study.status == CODE[OTHER])


def _readings(study: Study) -> Iterator[_Line]:
    columns = study.census.columns
    for name, meanings in study.census.words():
        cells = columns.cells(name)
        for place, (cell, meaning) in enumerate(zip(cells.distinct, meanings, strict=True)):
            if meaning not in (UNSAID, UNKNOWN):
                yield (
                    f"The {name} {shown(cell)} means {meaning.replace('_', ' ')}",
                    cells.places == place,
                )
    for name in columns.places:
        yield f"The column {shown(columns.head(name))} is read as {name}", None
    if columns.date_order:
        yield f"Dates have the {columns.date_order}", None


def reconciliation(request: Request) -> Schedule:
    study = Study(request)
    face, rows = study.face, []
    for item, among in (*_dispositions(study), *_readings(study)):
        amount = None if face is None or among is None else float(np.nansum(face[among]))
        rows.append((item, None if among is None else int(among.sum()), amount))
    return dict(zip(("item", "policies", "face_amount"), zip(*rows, strict=True), strict=True))
