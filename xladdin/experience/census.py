"""A listing's policies, once each is seen to make sense: when it began, and when and why it ended.

No message quotes a policy's number, dates or amount.
"""

import re
from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd

from xladdin.cases import Floats, Integers
from xladdin.errors import InputError
from xladdin.experience import statuses
from xladdin.experience.columns import ListingColumns
from xladdin.experience.dates import NEVER, day_of, first_of_month, months_between, parts_of
from xladdin.experience.extracts import Extract
from xladdin.experience.terms import (
    CONVERSION,
    DEATH,
    IN_FORCE,
    LAPSE,
    NEAREST,
    NOT_TAKEN,
    STATUSES,
    ListingFormat,
)
from xladdin.mortality.table import MAX_AGE
from xladdin.notes import cached_with_notes, note
from xladdin.reading.grid import as_text, label, shown
from xladdin.resources import today

_MEANINGS = (*STATUSES, statuses.UNSAID, statuses.ENDED, statuses.UNKNOWN)
CODE = {name: code for code, name in enumerate(_MEANINGS)}
_OWN_DATES = {DEATH: "death_date", LAPSE: "lapse_date", CONVERSION: "conversion_date"}
_FEWEST_LAPSES, _LONGEST_GRACE = 30, 115


class Census:
    """`status` and `end` are the last that the listing tells, even after a conversion."""

    def __init__(self, extract: Extract, reading: ListingFormat) -> None:
        self.columns = columns = ListingColumns(extract, reading)
        self.name, self.count = extract.name, len(columns.rows)
        if extract.is_generated:
            note("The listing is generated, for illustration. It is no company's experience.")
        if not {"end_date", *_OWN_DATES.values(), "paid_to_date"} & set(columns.places):
            raise columns.lacking("end_date")
        self.issue = columns.days("issue_date")
        columns.refuse(self.issue == NEVER, "the issue date is blank")
        self.converted = columns.days("conversion_date")
        self.status, self.end = self._endings()
        is_void = self.status == CODE[NOT_TAKEN]
        columns.refuse(~is_void & (self.end < self.issue), "the policy ends before it is issued")
        columns.refuse(self.converted < self.issue, "the policy is converted before it is issued")
        columns.refuse(
            (self.converted != NEVER) & (self.end < self.converted),
            "the policy is converted after it ends",
        )
        self.end = np.where(is_void, self.issue, self._lapses_dated(self.end))
        self.observed_from: Integers | None = None  # where the listing says when that was
        self.is_latest = self._latest_rows()

    def words(self) -> Iterator[tuple[str, list[str]]]:
        """Each column that tells a status, with what each of its values means."""
        for name in filter(self.columns.has, ("cause", "status")):
            cells, head = self.columns.cells(name).distinct, self.columns.head(name)
            yield name, statuses.meanings(cells, head, self.columns.reading.words)

    def _said(self) -> Integers:
        """The cause of termination where there is one, and otherwise the status."""
        columns, said = self.columns, np.full(self.count, CODE[statuses.UNSAID], np.int8)
        for name, meanings in self.words():
            cells = columns.cells(name)
            own = cells.each([CODE[meaning] for meaning in meanings], np.int8)
            is_needed = said == CODE[statuses.UNSAID]
            is_unknown = is_needed & (own == CODE[statuses.UNKNOWN])
            strange = [cells.distinct[at] for at in pd.unique(cells.places[is_unknown])[:12]]
            columns.refuse(is_unknown, statuses.not_known(strange) if strange else "")
            columns.refuse(
                ~is_needed & (own < len(STATUSES)) & (own != said) & (own <= CODE[DEATH]),
                "the status and the cause of termination disagree",
            )
            said = np.where(is_needed, own, said)
        return said

    def _endings(self) -> tuple[Integers, Integers]:
        """A column of dates for one cause says both that it happened, and when."""
        columns, said, end = self.columns, self._said(), self.columns.days("end_date")
        is_open = said >= len(STATUSES)
        is_status_date = columns.has("end_date") and "stat" in label(columns.head("end_date"))
        for cause, name in (pair for pair in _OWN_DATES.items() if columns.has(pair[1])):
            own = columns.days(name)
            is_its = (own != NEVER) & ((said == CODE[cause]) | is_open)
            said, end, is_open = (
                np.where(is_its, CODE[cause], said), np.where(is_its, own, end), is_open & ~is_its,
            )  # fmt: skip
        columns.refuse(
            (columns.days("death_date") != NEVER) & (said == CODE[IN_FORCE]),
            "the policy is in force, but has a date of death",
        )
        if columns.has("paid_to_date"):
            end = np.where(
                (said == CODE[LAPSE]) & (end == NEVER), columns.days("paid_to_date"), end
            )
        is_past = end <= day_of(today())
        columns.refuse(
            (said == CODE[statuses.ENDED]) | (is_open & is_past),
            "the policy has ended, but no cause is given; name the column that has it with an "
            'option, as in "cause = its heading"',
        )
        is_in_force = is_open | (said == CODE[IN_FORCE])
        columns.refuse(
            is_in_force & is_past & (not is_status_date),
            "the policy is in force, but has an end date that is past",
        )
        columns.refuse(
            ~is_in_force & (said != CODE[NOT_TAKEN]) & (end == NEVER),
            "the policy has ended, but no date is given",
        )
        status = np.where(is_in_force, CODE[IN_FORCE], said).astype(np.int8)
        return status, np.where(is_in_force, NEVER, end)

    def _lapses_dated(self, end: Integers) -> Integers:
        """At the date to which premiums were paid, and not at the end of grace."""
        columns, grace = self.columns, self.columns.reading.grace_days
        is_lapse, start = self.status == CODE[LAPSE], self.issue
        start = np.where(self.converted == NEVER, start, self.converted)
        dated = end - (grace or 0)
        if columns.has("paid_to_date"):
            paid_to = columns.days("paid_to_date")
            # A surrender may come before the date paid to, or long after premiums have ceased.
            is_by_default = (paid_to <= end) & (end - paid_to <= 366)
            dated = np.where(is_by_default, paid_to, np.where(paid_to == NEVER, dated, end))
            note(f"Lapses are dated by {shown(columns.head('paid_to_date'))}, where it is earlier.")
        elif grace is None:
            self._check_not_dated_at_end_of_grace(is_lapse & (self.converted == NEVER), end)
        if grace:
            dated = self._on_due_dates(dated, is_lapse)
        return np.where(is_lapse, np.maximum(dated, start), end)

    def _since_anniversary(self, among: np.ndarray, days: Integers) -> tuple[Integers, Integers]:
        """The whole years since issue, and the days beyond them."""
        issue, days = self.issue[among], days[among]
        years, (issued, month, day) = months_between(issue, days) // 12, parts_of(issue)
        last = first_of_month(issued + years, month + 1) - 1
        return years, days - np.minimum(first_of_month(issued + years, month) + day, last)

    def _on_due_dates(self, days: Integers, is_lapse: np.ndarray) -> Integers:
        """A month's grace varies in length, so a lapse within days of an anniversary is on it."""
        past, days = self._since_anniversary(is_lapse, days)[1], days.copy()
        days[is_lapse] -= (past * (past <= 4)).astype(days.dtype)
        return days

    def _check_not_dated_at_end_of_grace(self, is_lapse: np.ndarray, end: Integers) -> None:
        """Lapses gather on anniversaries, or not at all. They do not gather just after them."""
        years, past = self._since_anniversary(is_lapse, end)
        lapses = np.zeros((years.max(initial=0) + 1, 367), int)
        np.add.at(lapses, (years[years >= 0], past[years >= 0]), 1)
        just_before = lapses[:, 364:].sum(axis=1)
        later = [year for year in range(1, len(lapses)) if lapses[year].any()]
        for among in (later, *([year] for year in later)):
            counts = lapses[among].sum(axis=0)
            on_time = counts[0] + sum(just_before[year - 1] for year in among)
            late, others = counts[1 : _LONGEST_GRACE + 1], counts[_LONGEST_GRACE + 1 : 364]
            if late.sum() >= max(_FEWEST_LAPSES, 3 * on_time, 2 * others.sum()):
                days = 1 + int((late - 3 * others.mean() - 0.002 * late.sum()).cumsum().argmax())
                raise InputError(
                    f"{self.name}: lapses gather in the {days} days after an anniversary, so they "
                    "seem to be dated late, as at the end of grace. That would put a shock lapse "
                    "in the wrong year. Add a paid-to date, or give the option "
                    f'"grace_days = {days}"; or 0 if the dates are right'
                )

    def _latest_rows(self) -> np.ndarray:
        """VM-51 has a row for each year in which a policy is observed. Else none may repeat."""
        columns = self.columns
        if "policy" not in columns.places:
            note(f"{self.name} has no policy numbers, so a repeated policy cannot be noticed.")
            if columns.has("observation_year") and np.ptp(columns.numbers("observation_year")):
                raise columns.lacking("policy", ", which several observation years need")
            return np.ones(self.count, bool)
        keys = pd.DataFrame({"policy": columns.extract.identities(columns.places["policy"])})
        keys = keys.iloc[columns.rows].reset_index(drop=True)
        columns.refuse(keys.policy.to_numpy() == 0, "the policy number is blank")
        for name in filter(columns.has, ("segment", "observation_year")):
            keys[name] = columns.cells(name).places if name == "segment" else columns.numbers(name)

        def earlier(at: int) -> str:
            first = columns.rows[(keys == keys.iloc[at]).all(axis=1).to_numpy().argmax()]
            return f"this policy is also in row {columns.extract.row_number(first)}"

        columns.refuse(keys.duplicated().to_numpy(), earlier)
        if "observation_year" not in keys:
            return np.ones(self.count, bool)
        columns.refuse(keys.observation_year.isna().to_numpy(), "the observation year is blank")
        observed = keys.groupby(list(keys)[:-1]).observation_year
        latest, first = observed.transform("max"), observed.transform("min").to_numpy(int)
        self.observed_from = (first - 1970).astype("M8[Y]").astype("M8[D]").astype(np.int32)
        is_latest: np.ndarray = (keys.observation_year == latest).to_numpy()
        columns.refuse(
            is_latest & (latest.to_numpy() < latest.max()) & (self.end == NEVER),
            "the policy is in force, but is missing from the later observation years",
        )
        return is_latest

    @property
    def follows_converts(self) -> bool:
        is_followed = (self.converted != NEVER) & (self.status != CODE[CONVERSION])
        return bool(is_followed.any()) or self.columns.has("original_issue_date")

    @cached_property
    def face(self) -> Floats | None:
        if not self.columns.has("face"):
            return None
        face, head = self.columns.numbers("face"), as_text(self.columns.head("face"))
        return face * (1000 if re.search(r"(?i)000|thousand|\$?\bk\b", head) else 1)

    def issue_ages(self, basis: str, on: Integers | None = None) -> Floats:
        """NaN where there is none. With `on`, the ages on those days."""
        columns, when = self.columns, self.issue if on is None else on
        ages = np.full(self.count, np.nan)
        if columns.has("birth_date"):
            born = columns.days("birth_date")
            months = months_between(np.minimum(born, when), when) + 6 * (basis == NEAREST)
            ages = np.where(born <= when, months // 12, np.nan)
        elif not columns.has("issue_age"):
            raise columns.lacking("issue_age", ", and no birth_date")
        if columns.has("issue_age"):
            stated = columns.numbers("issue_age")
            since = 0 if on is None else (months_between(self.issue, on) + 6) // 12
            ages = np.where(np.isnan(stated), ages, stated + since)
        return np.where((ages % 1 == 0) & (ages >= 0) & (ages <= MAX_AGE), ages, np.nan)


@cached_with_notes(1)
def census_of(extract: Extract, reading: ListingFormat) -> Census:
    return Census(extract, reading)
