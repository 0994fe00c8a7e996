"""Whether a nonforfeiture basis complies: its tables, method and interest, by year of issue."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from xladdin.mortality.table import Table
from xladdin.nonforfeiture import interest
from xladdin.nonforfeiture.book import Chapter
from xladdin.nonforfeiture.commissioners import (
    ORDINARY,
    SUBSTANDARD,
    TABLE,
    Commissioners,
    TableUse,
    as_a_set,
    commissioners,
    families,
    serves,
    suits,
)
from xladdin.nonforfeiture.interest import GUARANTEES, NONFORFEITURE, RATE, last_year
from xladdin.nonforfeiture.minimum import LAW_1980
from xladdin.nonforfeiture.policy import Form
from xladdin.nonforfeiture.verdicts import FAIL, INCOMPLETE, PASS, UNTESTED, Ruling, summed, worst

METHOD, YEAR = "method", "issue year"
BASIS = (TABLE, METHOD, RATE, YEAR)
_PROGRESSION_FROM = 1985  # Tex. Ins. Code 1105.012(a); later in some states


@dataclass(frozen=True)
class Issue:
    """When, to whom and with which options a form is issued."""

    issue_year: int | None = None
    max_interest: float | None = None  # for a year whose rate we do not hold, or a stricter state
    business: str = ORDINARY
    options: str | None = None  # the paid-up benefits that every class must offer

    @property
    def needs_progression(self) -> bool:
        return self.issue_year is None or self.issue_year >= _PROGRESSION_FROM


def table_uses(chapters: Sequence[Chapter]) -> list[TableUse]:
    """One table that was given alone, for a plan of one class, stands for no list of classes."""
    is_alone = not any(c.is_listed for c in chapters) and (
        len({c.tier.rate_class for c in chapters}) == 1
    )
    return [
        TableUse("" if is_alone else c.tier.rate_class, c.form.basis.table, c.ages, c.form.plan)
        for c in chapters
    ]


def _table(table: Table, issue: Issue) -> Ruling:
    known = commissioners(table)
    if known and known.is_preferred:  # VM-02 sections 4.A.1 and 4.A.2
        return Ruling(
            TABLE, FAIL, f"{table.name}: a preferred-structure table is for reserves only."
        )
    ruling = serves(table, issue.business, issue.issue_year)
    is_rated = table.about.multiple > 1 or table.about.flat_extra
    if ruling.verdict == PASS and is_rated and issue.business != SUBSTANDARD:
        return Ruling(
            TABLE, INCOMPLETE, f'{table.name} is allowed only if business is "{SUBSTANDARD}".'
        )
    return ruling


def table_rulings(chapters: Sequence[Chapter], issue: Issue) -> Iterator[Ruling]:
    for tier, form, ages, _ in chapters:
        yield from suits(TableUse(tier.rate_class, form.basis.table, ages, form.plan))
        yield _table(form.basis.table, issue)
    yield from as_a_set(table_uses(chapters))


def _method(law: int, table: Commissioners | None, year: int | None) -> Ruling:
    uses = [entry[ORDINARY] for entry in families().values() if entry["method"] == law]
    first, last = min(use["from"] for use in uses), max(use.get("to", 9999) for use in uses)
    if table and table.method != law:
        said = f"The {table.family} goes with the {table.method} method, never the {law} method."
        return Ruling(METHOD, FAIL, said)
    if year is not None and not first <= year <= last:
        return Ruling(METHOD, FAIL, f"The {law} method could not be used in {year}.")
    return Ruling(METHOD, PASS, f"The {law} method.")


def _rate(form: Form, guarantee: int, years: Sequence[int], issue: Issue) -> Ruling:
    """The 1980 method also allows the year before's rate: D.C. Code 31-4705.02(e)(16)(B)."""
    when = f"in {years[0]}" if issue.issue_year else f"in any year from {years[0]} to {years[-1]}"
    if form.provisions.law == LAW_1980:
        when += f" for a guarantee duration of {GUARANTEES[guarantee]}"
        usable = (years[0] - 1, *years)
        found = [interest.calendar_year_limit(NONFORFEITURE, y, guarantee) for y in usable]
    else:
        found = [interest.older_limit(year) for year in years]
    is_known = issue.issue_year is None or bool(found[-1] and found[-1].is_final)
    limits = [limit for limit in found if limit]
    return interest.rate_ruling(form.basis.interest, limits, is_known, issue.max_interest, when)


def years_served(chapters: Sequence[Chapter], business: str) -> Sequence[int]:
    """The years in which all of the tables served; or, if there are none, those of the method."""
    law = chapters[0].form.provisions.law
    tables = [commissioners(chapter.form.basis.table) for chapter in chapters]
    spans = [set(t.years(business, last_year())) for t in tables if t and t.method == law]
    any_year = range(1982, last_year() + 1) if law == LAW_1980 else range(1942, 1989)
    return sorted(set.intersection(*spans or [set()])) or any_year


def basis_rulings(chapters: Sequence[Chapter], issue: Issue) -> list[Ruling]:
    """A ruling on each part of the basis: the worst for any class or issue age."""
    year, found = issue.issue_year, list(table_rulings(chapters, issue))
    years = [year] if year else years_served(chapters, issue.business)
    for _, form, ages, _ in chapters:
        found.append(_method(form.provisions.law, commissioners(form.basis.table), year))
        found += [_rate(form, band, years, issue) for band in interest.guarantees(form, ages)]
    rulings = [summed(test, found) for test in BASIS[:-1]]
    if year is None:
        said = "The basis was not tested for any one year; give issue_year."
        return [*rulings, Ruling(YEAR, UNTESTED, said)]
    return [*rulings, Ruling(YEAR, worst(r.verdict for r in rulings), f"Issued in {year}.")]
