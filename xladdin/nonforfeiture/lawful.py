"""Whether a basis is lawful: its table, its method and its interest rate, by year of issue."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from xladdin.mortality import library
from xladdin.mortality.lives import SMOKERS, other_lives
from xladdin.mortality.table import Table
from xladdin.nonforfeiture.book import Chapter
from xladdin.nonforfeiture.minimum import LAW_1980
from xladdin.nonforfeiture.policy import Form
from xladdin.nonforfeiture.verdicts import FAIL, INCOMPLETE, PASS, UNTESTED, Ruling, once, worst
from xladdin.resources import shipped

TABLE, METHOD, RATE, YEAR = "mortality table", "method", "interest rate", "issue year"
BASIS = (TABLE, METHOD, RATE, YEAR)
ORDINARY, SUBSTANDARD = "ordinary", "substandard"
BUSINESSES = (ORDINARY, SUBSTANDARD, "guaranteed issue", "preneed")
_BANDS = ("10 years or less", "11 to 20 years", "over 20 years")
_PROGRESSION_FROM = 1985  # Tex. Ins. Code 1105.012(a); later in some states


@dataclass(frozen=True)
class Issue:
    """When and to whom a form is issued."""

    issue_year: int | None = None
    max_interest: float | None = None  # for a year whose rate we do not hold, or a stricter state
    business: str = ORDINARY

    @property
    def needs_progression(self) -> bool:
        return self.issue_year is None or self.issue_year >= _PROGRESSION_FROM


class _Family(NamedTuple):
    """A Commissioners table, in one of its forms, and when it serves for a kind of business."""

    name: str
    method: int
    is_select: bool
    use: dict[str, Any] | None

    @property
    def years(self) -> range:
        """Those to the end of our table of rates."""
        return (
            range(self.use["from"], self.use.get("to", _last_year()) + 1) if self.use else range(0)
        )


def _rules() -> dict[str, Any]:
    return shipped("lawful_bases")


def _last_year() -> int:
    return int(_rules()["nonforfeiture"]["rates"][-1][1])


def _ids(entry: dict[str, Any]) -> Iterator[int]:
    for item in entry["ids"]:
        yield from [item] if isinstance(item, int) else range(item[0], item[1] + 1)


def _has_rates_of(table: Table, other: Table) -> bool:
    """Whether each of a table's rates is the other's, and it runs to the same end."""
    ages = table.issue_ages
    if table.last_age != other.last_age or (table.years[ages] > other.years[ages]).any():
        return False
    return np.allclose(table.q[ages], other.q[ages], rtol=1e-9, atol=0)


@lru_cache(maxsize=32)
def _commissioners(table: Table) -> tuple[str, bool] | None:
    """The name of the Commissioners table that has these rates, and whether they are select."""
    about = table.about
    for name, entry in _rules()["tables"].items():
        for identity in _ids(entry):
            if about.soa_id not in (identity, None):
                continue
            known = library.load(identity, None)
            for form in (known, known.ultimate_only()):
                if _has_rates_of(table, form):
                    return name, bool(form.select_period)
    return None


def _family(table: Table, business: str) -> _Family | None:
    if (found := _commissioners(table.standard)) is None:
        return None
    entry = _rules()["tables"][found[0]]
    return _Family(
        found[0], entry["method"], found[1], entry.get(business, entry[ORDINARY]) or None
    )


def _unlisted(table: Table) -> Ruling:
    about = table.about
    for entry in _rules()["barred"]:
        if about.soa_id in set(_ids(entry)):
            return Ruling(
                TABLE, FAIL, f"{table.name}: {entry['reason']}", entry.get("unconfirmed", "")
            )
    if about.soa_id is None and about.name not in shipped("own_tables"):
        note = f"{table.name} has the rates of no Commissioners table that we hold."
        return Ruling(
            TABLE, INCOMPLETE, f"{note} Give the table's SOA id, or show it lawful yourself."
        )
    return Ruling(TABLE, FAIL, f"{table.name} is not a Commissioners standard ordinary table.")


def _table(table: Table, family: _Family | None, issue: Issue) -> Ruling:
    multiple, year = table.about.multiple, issue.issue_year
    if family is None:
        return _unlisted(table)
    if multiple < 1:
        return Ruling(TABLE, FAIL, f"{multiple:.0%} of the {family.name} is not a lawful table.")
    if family.use is None:
        return Ruling(TABLE, FAIL, f"The {family.name} does not serve for {issue.business}.")
    use, doubt = family.use, family.use.get("unconfirmed", "")
    span = f"from {use['from']}" + f" to {use.get('to')}" * ("to" in use)
    note = f"The {family.name} serves for {issue.business} business issued {span}."
    if year is not None and not use["from"] <= year <= use.get("to", year):
        return Ruling(TABLE, FAIL, f"{note[:-1]}, not in {year}.", doubt)
    if year is not None and family.is_select and year >= use.get("ultimate_from", year + 1):
        return Ruling(
            TABLE, FAIL, f"In {year} only its ultimate rates serve for this business.", doubt
        )
    if (multiple > 1 or table.about.flat_extra) and issue.business != SUBSTANDARD:
        note = f'{table.name} is lawful only if business is "{SUBSTANDARD}".'
        return Ruling(TABLE, INCOMPLETE, note)
    return Ruling(TABLE, PASS, note, doubt)


def _suits(rate_class: str, table: Table) -> Iterator[Ruling]:
    """A class's name may show that the table is for other lives."""
    if lives := other_lives(rate_class, table.standard.about.name):
        note = f"The class {rate_class} is valued on a table for {lives[1]}: {table.name}."
        yield Ruling(TABLE, FAIL if lives[0] == SMOKERS else INCOMPLETE, note)


def _method(law: int, family: _Family | None, year: int | None) -> Ruling:
    tables = _rules()["tables"].values()
    uses = [entry[ORDINARY] for entry in tables if entry["method"] == law]
    first, last = min(use["from"] for use in uses), max(use.get("to", 9999) for use in uses)
    if family and family.method != law:
        note = f"The {family.name} goes with the {family.method} method, never the {law} method."
        return Ruling(METHOD, FAIL, note)
    if year is not None and not first <= year <= last:
        return Ruling(METHOD, FAIL, f"The {law} method could not be used in {year}.")
    return Ruling(METHOD, PASS, f"The {law} method.")


class _Limit(NamedTuple):
    rate: float
    unconfirmed: str = ""


def _own_limit(law: int, year: int, band: int) -> _Limit | None:
    if law != LAW_1980:
        steps = [step for step in _rules()["older_rates"] if step["from"] <= year]
        return _Limit(steps[-1]["rate"] / 100, steps[-1].get("unconfirmed", "")) if steps else None
    for first, last, rates, confirmed in _rules()["nonforfeiture"]["rates"]:
        if first <= year <= last and rates[band]:
            doubt = f"The rate for {year} is inferred; no published figure was found."
            return _Limit(rates[band] / 100, "" if confirmed[band] else doubt)
    return None


def _limits(law: int, years: Sequence[int], band: int) -> list[_Limit]:
    """The 1980 method also allows the year before's rate: D.C. Code 31-4705.02(e)(16)(B)."""
    years = [*years, *([years[0] - 1] if law == LAW_1980 else [])]
    return [limit for year in years if (limit := _own_limit(law, year, band))]


def _rate(form: Form, band: int, years: Sequence[int], issue: Issue) -> Ruling:
    interest, year, given = form.basis.interest - 1e-12, issue.issue_year, issue.max_interest
    said = f"Interest is {100 * form.basis.interest:g}%"
    if given is not None and interest > given:
        return Ruling(RATE, FAIL, f"{said}, above the highest rate allowed, {100 * given:g}%.")
    limits = _limits(form.provisions.law, years, band) if years[0] <= _last_year() else []
    within = [limit for limit in limits if interest <= limit.rate]
    if not within and year is not None and _own_limit(form.provisions.law, year, band) is None:
        if given is not None:
            return Ruling(RATE, PASS, f"{said}, within the {100 * given:g}% that you gave.")
        note = f"We do not hold {year}'s highest rate for a guarantee of {_BANDS[band]}"
        return Ruling(RATE, INCOMPLETE, f"{note}; give it as max_interest.")
    most = max(limit.rate for limit in limits)
    when = f"in {year}" if year else f"in any year from {years[0]} to {years[-1]}"
    guarantee = f" for a guarantee of {_BANDS[band]}" * (form.provisions.law == LAW_1980)
    note = f"{said}; the highest rate allowed {when}{guarantee} is {100 * most:g}%."
    deciding = within or [limit for limit in limits if limit.rate == most]
    return Ruling(RATE, PASS if within else FAIL, note, min(it.unconfirmed for it in deciding))


def _bands(form: Form, ages: Sequence[int]) -> list[int]:
    """By guarantee duration: the longest that cover can last, so for life if it is convertible."""
    if form.plan.has("convertible") or form.plan.continues:
        years = form.basis.table.last_age + 1 - np.array(ages)
    else:
        years = form.minimum.v.term[np.array(ages)]
    return sorted(set(np.searchsorted([10, 20], years[years > 0]).tolist()), reverse=True)


def basis_rulings(chapters: Sequence[Chapter], issue: Issue) -> list[Ruling]:
    """A ruling on each part of the basis: the worst for any class or issue age."""
    forms = [chapter.form for chapter in chapters]
    law, families = forms[0].provisions.law, [_family(f.basis.table, issue.business) for f in forms]
    spans = [set(family.years) for family in families if family and family.method == law]
    years = [issue.issue_year] if issue.issue_year else sorted(set.intersection(*spans or [set()]))
    found: list[Ruling] = []
    if spans and all(spans) and not years:
        found.append(Ruling(TABLE, FAIL, "There is no year in which all of these tables served."))
    any_year = range(1982, _last_year() + 1) if law == LAW_1980 else range(1942, 1989)
    for (tier, form, ages), family in zip(chapters, families, strict=True):
        found += _suits(tier.rate_class, form.basis.table)
        found += [_table(form.basis.table, family, issue), _method(law, family, issue.issue_year)]
        found += [_rate(form, band, years or any_year, issue) for band in _bands(form, ages)]
    rulings = []
    for test in BASIS[:-1]:
        verdict = worst(ruling.verdict for ruling in found if ruling.test == test)
        alike = [ruling for ruling in found if ruling[:2] == (test, verdict)]
        notes, doubts = once(r.note for r in alike), once(r.unconfirmed for r in alike)
        rulings.append(Ruling(test, verdict, notes, doubts))
    if issue.issue_year is None:
        note = "The basis was not tested for any one year; give issue_year."
        return [*rulings, Ruling(YEAR, UNTESTED, note)]
    return [
        *rulings,
        Ruling(YEAR, worst(r.verdict for r in rulings), f"Issued in {issue.issue_year}."),
    ]
