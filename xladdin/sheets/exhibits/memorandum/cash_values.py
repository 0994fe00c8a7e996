"""The demonstration that a form's values meet the law: its tables of values, and its margins."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from xladdin.cases import PER
from xladdin.functions.calls import schedule_rows
from xladdin.functions.filing import Filing
from xladdin.life.products import Tier
from xladdin.nonforfeiture import margins as tests
from xladdin.nonforfeiture.book import Chapter
from xladdin.nonforfeiture.closest import Closest, closest_cells
from xladdin.nonforfeiture.offered import cash_values
from xladdin.nonforfeiture.policy import ULTIMATE_PAID_UP, guaranteed_values
from xladdin.nonforfeiture.scales import scale_of_plan
from xladdin.nonforfeiture.verdicts import FAIL
from xladdin.notes import collected_notes
from xladdin.reading.grid import Cell
from xladdin.reading.needs import in_words
from xladdin.sheets.exhibits.contents import Demonstration, Listing, listing
from xladdin.sheets.exhibits.memorandum import values_working
from xladdin.sheets.exhibits.memorandum.draft import Memorandum, Paragraph
from xladdin.sheets.exhibits.memorandum.filed import VALUES, FiledPlan
from xladdin.sheets.exhibits.memorandum.words import RESULTS, grouped, tier_named
from xladdin.sheets.look import COUNT, MONEY, TEXT, WHOLE
from xladdin.sheets.templates.law import POLICY_VALUES

_YEARS_LISTED, _YEARS_WORKED = (3, 5, 10, 15, 20, 30), 20
_COLUMNS_OF = {
    tests.PAID_UP: ("paid_up", ULTIMATE_PAID_UP),
    tests.EXTENDED: ("eti_years", "eti_days", "pure_endowment"),
}
REQUIREMENTS = {
    tests.CASH: "Cash value is at least the minimum",
    tests.PAID_UP: "Paid-up insurance is worth the cash value",
    tests.EXTENDED: "Extended term is worth the cash value",
    tests.MORTALITY: "Extended term mortality is within the limit",
    tests.PROGRESSION: "Cash value is within 0.2% of the basic cash value",
    tests.BASIC: "Basic cash value is at least the minimum",
    tests.PATTERN: "Nonforfeiture factors follow the required pattern",
}
_MARGINS = Listing(
    "Margins in the nonforfeiture tests",
    "A cell is one class, band, issue age and policy year. A margin is the amount per $1,000 by "
    "which the requirement is met, rounded down to the cent. The smallest is shown, among the "
    "cells that have a value; if several tie, the one with the highest issue age is named.",
    ("Requirement", "Result", "Cells tested", "Smallest margin", "Class", "Issue age", "Year"),
    (TEXT, TEXT, COUNT, MONEY, TEXT, WHOLE, WHOLE),
    (),
)


def _as_filed(plan: FiledPlan, filing: Filing | None = None) -> Listing:
    """The table of values that the specimen's policy prints, or that of another policy."""
    filing = filing or plan.filing
    values = dict(filing.values_as_filed())
    for option, names in _COLUMNS_OF.items():
        blank = [None] * len(values["year"])
        values |= {name: blank for name in names if name in values and not plan.offers(option)}
    made = listing(POLICY_VALUES, schedule_rows(values))
    if filing.scale or filing.plan.has("cash_value"):  # the company's own may not be whole dollars
        made = replace(made, formats=[MONEY if form == COUNT else form for form in made.formats])
    return made


def _worked(plan: FiledPlan, filing: Filing, with_extended_term: bool) -> list[Demonstration]:
    form, given = filing.form, filing.arguments("Policy values")
    x, scale = given["x"], filing.scale or scale_of_plan(form.plan, [given["x"]])
    if scale and form.provisions.factors is None:
        rows = scale.rows_for(filing.rate_class.name, x)[: form.last_year(x)]
        if len(rows):
            t = scale.years[rows]
            solved = tests.factors_followed(form, 0 * t + x, t, scale.values.cash_value[rows])[0]
            form = form._replace(provisions=form.provisions._replace(factors=tuple(solved[x])))
    unit = None if scale else given["rounding"]
    filed = _as_filed(plan, filing).rows
    steps = values_working.demonstrations(form, x, filing.face, unit, filed)
    return [one for one in steps if with_extended_term or "Extended" not in one.title]


def _table_of_values(draft: Memorandum, plan: FiledPlan) -> Paragraph:
    note = f"For {plan.specimen}. Values are in dollars, at the end of each policy year."
    if plan.form.is_graded:
        note += " The paid-up benefit is graded as the policy's is. Paid-up is the amount for the"
        note += " next policy year, and the ultimate amount is also shown."
    title = draft.titled("Table of guaranteed values", plan)
    made = replace(_as_filed(plan), title=title, note=note).without_blank_columns(zeros=True)
    if len(made.headers) <= len(("year", "age")):
        said = f"The specimen policy has no cash value in its first {len(made.rows)} policy years."
        return "Guaranteed values", said
    name = draft.table(made)
    return "Guaranteed values", f"{name} shows the guaranteed values of the specimen policy."


def _margin_rows(plan: FiledPlan, closest: dict[str, Closest]) -> Iterator[list[Cell]]:
    summaries = plan.tests(VALUES)
    is_shown = {option: plan.offers(option) for option in _COLUMNS_OF}
    is_shown[tests.MORTALITY] = plan.offers(tests.EXTENDED)
    # Where no factors fit the scale, these two were run on the nearest, and so show nothing.
    has_factors = bool(plan.form.provisions.factors) or summaries[tests.PROGRESSION].verdict != FAIL
    is_shown |= dict.fromkeys((tests.BASIC, tests.PATTERN), has_factors)
    for test, requirement in REQUIREMENTS.items():
        row, near = summaries[test], closest.get(test)
        if row.cells and (is_shown.get(test, True) or row.verdict == FAIL):
            where = [near.margin, tier_named(near.tier), near.x, near.t] if near else [None] * 4
            cells = None if test == tests.PATTERN else row.cells  # it counts runs of years
            yield [requirement, RESULTS[row.verdict], cells, *where]


def _worst_cell(draft: Memorandum, plan: FiledPlan, near: Closest) -> str:
    filing = plan.filing
    in_band = plan.form.plan.schedule is near.form.plan.schedule
    if in_band and (near.tier.rate_class, near.x) == (filing.rate_class.name, plan.x):
        years = len(_as_filed(plan).rows)
        if near.t <= years and plan is draft.sample(draft.valued):
            return "The specimen policy also has the smallest margin over the minimum cash value."
    face = filing.face if in_band or near.tier.band is None else max(near.tier.band, PER)
    with collected_notes():
        filing = filing.with_specimen(
            near.tier.rate_class, near.x, face, max(near.t, _YEARS_WORKED)
        )
        steps = _worked(plan, filing, with_extended_term=False)
    named = f"worst cell, issue age {near.x} ({tier_named(near.tier)})"
    shown = draft.demonstrate(plan, named, steps)
    return f"The cell with the smallest margin over the minimum cash value is worked in {shown}."


def demonstrate(draft: Memorandum) -> Iterator[Paragraph]:
    if not draft.valued:
        return
    yield from draft.paragraphs(lambda p: [] if p.is_exempt else [_table_of_values(draft, p)])
    closest = {p: closest_cells(p.chapters, p.filing.scale, p.issue) for p in draft.valued}
    rows = {plan: list(_margin_rows(plan, own)) for plan, own in closest.items()}
    if any(rows.values()):
        said = "The values were tested at every issue age and duration, in every class and band."
        name = draft.table(draft.by_plan(_MARGINS, rows).without_blank_columns())
        yield "Tests of the values", f"{said} {name} shows the result of each test and its margin."
    said_of = []
    for plans in grouped(draft.valued, lambda plan: plan.has_own_values).values():
        plan = draft.sample(plans)
        steps = _worked(plan, plan.filing, plan.offers(tests.EXTENDED))
        shown = draft.demonstrate(plan, "specimen policy", steps)
        said_of.append(f"The values for {draft.specimen_of(plan)} are worked in {shown}.")
    if nearest := {p: own[tests.CASH] for p, own in closest.items() if tests.CASH in own}:
        plan = min(nearest, key=lambda plan: nearest[plan].order)
        said_of.append(_worst_cell(draft, plan, nearest[plan]))
    yield "Sample calculations of values", " ".join(said_of)
    draft.method_tags.append("values")
    if any(plan.form.provisions.multiple is not None for plan in draft.valued):
        draft.method_tags.append("blend")


def _years_listed(plan: FiledPlan) -> list[int]:
    """The usual ones, and any year in which all issue ages have an endowment."""
    paid = plan.form.minimum.v.endowment
    ages = plan.chapters[0].ages
    shared = set.intersection(*(set(np.flatnonzero(paid[x, :]).tolist()) for x in ages))
    return sorted({*_YEARS_LISTED, *sorted(shared)[:1]})


def _by_issue_age(plan: FiledPlan, chapter: Chapter, years: list[int]) -> list[list[Any]]:
    form, rows = chapter.form, []
    own = cash_values(chapter, plan.filing.scale) if plan.has_own_values else {}
    for x in chapter.ages:
        t = 1 + np.arange(min(form.last_year(x), years[-1]))
        cash = own[x][0] if own else guaranteed_values(form, 0 * t + x, t).cash_value
        rows.append([x, *(float(cash[t - 1]) if t <= len(cash) else None for t in years)])
    return [row for row in rows if any(row[1:])]


def appendices(draft: Memorandum) -> Iterator[Listing]:
    """Bands that have the same values are listed once."""
    for plan in draft.valued:
        years = _years_listed(plan)
        found = {chapter.tier: _by_issue_age(plan, chapter, years) for chapter in plan.chapters}
        listed: dict[str, list[list[Any]]] = {}
        for tier, own in found.items():
            is_alike = all(found[t] == own for t in found if t.rate_class == tier.rate_class)
            listed[tier_named(Tier(tier.rate_class) if is_alike else tier)] = own
        rows = [[name, *row] for name, own in listed.items() for row in own]
        if rows:
            yield Listing(
                draft.titled("Appendix: cash values at all issue ages", plan),
                "Cash values are per $1,000 of face amount, at the end of policy years "
                f"{in_words(list(map(str, years)))}. A year, or a class's issue age, is left out "
                "if it has no value to show.",
                ["Class", "Issue age", *(f"Year {t}" for t in years)],
                [TEXT, WHOLE, *[MONEY] * len(years)],
                rows,
            ).without_blank_columns(zeros=True, keep=2)
