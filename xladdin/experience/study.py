"""A study: its dates, and the lives in the listing that it follows."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from xladdin.cases import Floats, Integers
from xladdin.conversion.multiples import ISSUE
from xladdin.errors import InputError, LimitError
from xladdin.experience.census import CODE, census_of
from xladdin.experience.dates import NEVER, in_words, months_between, parts_of
from xladdin.experience.extracts import Extract
from xladdin.experience.keys import PolicyFacts, kept
from xladdin.experience.terms import CONVERSION, DEATH, IN_FORCE, LAST, NEAREST, StudyOptions
from xladdin.mortality.table import MAX_AGE
from xladdin.notes import note
from xladdin.reading.grid import label

_MANY = 500  # policies
_AGE_BASES = {NEAREST: ("0", "anb", "nearest", "n"), LAST: ("1", "alb", "last", "l")}


class Request(NamedTuple):
    """What every study function is given."""

    listing: Extract
    first_day: int
    last_day: int
    only: str | None
    options: StudyOptions


class Study:
    """Arrays are by the listing's policies, of which `chosen` are followed."""

    def __init__(self, request: Request, age_basis: str | None = None) -> None:
        self.options = request.options
        self.census = census = census_of(request.listing, request.options.reading)
        self.first, self.after = request.first_day, request.last_day + 1
        if self.first >= self.after:
            raise LimitError(f"last_day is {in_words(request.last_day)}, which is before first_day")
        self._tables_basis = age_basis
        self.issue, self.status, self.end, self.is_followed = self._lives()
        self.facts = PolicyFacts(census, lambda: self.issue_ages, self.issue)
        self.is_wanted, self.has_year = kept(self.facts, request.only, np.arange(400))
        # A life is exposed for the whole of the day on which it dies.
        self.stop = self.end + (self.status == CODE[DEATH])
        is_in_study = (self.issue < self.after) & (self.stop > np.maximum(self.first, self.issue))
        is_in_study &= census.is_latest & self.is_wanted & self.is_followed
        self.chosen = np.flatnonzero(is_in_study)
        self._check_observed()
        self._check_both_kinds()

    def _lives(self) -> tuple[Integers, Integers, Integers, np.ndarray]:
        """A term policy ends at its conversion, whatever became of the new one."""
        census = self.census
        converts = census.converted != NEVER
        if (is_new := census.columns.days("original_issue_date") < census.issue).any():
            note(f"{is_new.sum():,} policies that were issued by conversion are left out.")
        status = np.where(converts, CODE[CONVERSION], census.status)
        return (
            census.issue,
            status,
            np.minimum(census.end, census.converted),
            ~is_new,
        )

    def _check_observed(self) -> None:
        if self.census.columns.has("observation_year"):
            observed = set(np.unique(self.census.columns.numbers("observation_year")).tolist())
            first, last = parts_of(np.array([self.first, self.after - 1]))[0].tolist()
            for year in sorted(set(range(first, last + 1)) - observed):
                raise InputError(
                    f"{self.census.name} has no rows for the observation year {year}, so it lacks "
                    "the policies that ended then; add that year, or change the study's dates"
                )

    def _check_both_kinds(self) -> None:
        in_force = self.census.status == CODE[IN_FORCE]
        if len(self.chosen) >= _MANY and in_force.all() and (self.census.converted == NEVER).all():
            raise InputError(
                f"{self.census.name} has only policies in force; it needs those that ended too"
            )
        if len(self.chosen) >= _MANY and not in_force.any():
            note(
                "Every policy in the listing has ended. Without those in force, rates are too high."
            )

    def refuse(self, is_wrong: np.ndarray, why: str) -> None:
        """Only among the policies that are followed."""
        among = np.zeros(self.census.count, bool)
        among[self.chosen] = is_wrong[self.chosen]
        self.census.columns.refuse(among, why)

    @cached_property
    def age_basis(self) -> str:
        """As the options or the listing say; or else that of the expected table."""
        columns, stated = self.census.columns, self.options.ages
        said = (
            {label(c) for c in columns.cells("age_basis").distinct}
            if columns.has("age_basis")
            else ()
        )
        own = [basis for basis, words in _AGE_BASES.items() if set(said) & set(words)]
        if self._tables_basis and set([stated] if stated else own) - {self._tables_basis}:
            note(f"The expected table is {self._tables_basis}, but not all the listing's ages are.")
        basis = stated or (own[0] if len(own) == 1 else self._tables_basis) or NEAREST
        if not (stated or columns.has("issue_age")):
            note(f"Issue ages are worked out from the dates of birth, as {basis}.")
        return basis

    @cached_property
    def issue_ages(self) -> Floats:
        return self.census.issue_ages(self.age_basis)

    def selection(self) -> tuple[Floats, Integers]:
        """Each life's age when it was selected, and the years from then to its first year here."""
        return self.issue_ages, np.zeros(self.census.count, np.int32)

    def whole_ages(self, ages: Floats) -> Integers:
        self.refuse(np.isnan(ages), f"the issue age must be a whole number from 0 to {MAX_AGE}")
        return np.nan_to_num(ages).astype(np.int32)

    @cached_property
    def face(self) -> Floats | None:
        if (face := self.census.face) is not None:
            self.refuse(~(face >= 0), "the face amount is blank or negative")
            self.refuse(
                (face == 0) & (self.status != CODE[IN_FORCE]),
                "the policy has ended and its face amount is 0; give the amount that was in force, "
                'or the option "face = none" to study by count alone',
            )
        return face

    @cached_property
    def level_years(self) -> Integers | None:
        if not self.census.columns.has("level_years"):
            return None
        years = self.census.columns.numbers("level_years")
        self.refuse(~np.isin(years, range(1, 61)), "the level period must be from 1 to 60 years")
        return np.nan_to_num(years).astype(np.int32)


class StudyOfConverts(Study):
    """Converted policies, by the years since their conversion."""

    def __init__(self, request: Request, age_basis: str | None, select_from: str) -> None:
        self._select_from = select_from
        super().__init__(request, age_basis)

    def _lives(self) -> tuple[Integers, Integers, Integers, np.ndarray]:
        """A row is the term policy with its conversion date, or else the new policy."""
        census, has_converted = self.census, self.census.status == CODE[CONVERSION]
        is_term = census.converted != NEVER
        if is_term.any() and not census.follows_converts:
            raise self._unfollowed()
        if is_term.any():
            census.columns.refuse(
                is_term & has_converted,
                "the policy was converted, but the listing does not say what became of it; give "
                "the new policy's status",
            )
            self._term_issue = census.issue
            return (
                np.where(is_term, census.converted, census.issue),
                census.status,
                census.end,
                is_term,
            )
        self._term_issue = census.columns.days("original_issue_date")
        if census.columns.has("original_issue_date"):
            return census.issue, census.status, census.end, self._term_issue < census.issue
        if has_converted.any():
            raise self._unfollowed()
        note("Every policy that is studied is taken to have been issued by conversion.")
        return census.issue, census.status, census.end, census.status >= CODE[IN_FORCE]

    def _unfollowed(self) -> InputError:
        return InputError(
            f"{self.census.name} does not follow policies after they convert. List the new "
            "policies, or give each term policy a conversion_date and the new policy's status"
        )

    @cached_property
    def issue_ages(self) -> Floats:
        """At conversion."""
        is_term = (self.census.converted != NEVER).any()
        return self.census.issue_ages(self.age_basis, self.issue if is_term else None)

    def selection(self) -> tuple[Floats, Integers]:
        if self._select_from != ISSUE:
            return super().selection()
        if (self._term_issue == NEVER).all():
            why = ', which rates select from issue need; or give "select_from = conversion"'
            raise self.census.columns.lacking("original_issue_date", why)
        years = (months_between(np.minimum(self._term_issue, self.issue), self.issue) + 6) // 12
        return self.issue_ages - years, years
