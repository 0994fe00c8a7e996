"""The term exemptions over a whole rate book, and the premium that would exempt a cell."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xladdin.cases import PER, Floats, Schedule
from xladdin.errors import InputError
from xladdin.life.level_rates import at_level
from xladdin.life.plans import PlanYears, level_years
from xladdin.nonforfeiture.book import Chapter, RateBook
from xladdin.nonforfeiture.exemptions import EXEMPT, NOT_EXEMPT, SMALL_SHARE, findings, value_shares
from xladdin.nonforfeiture.lawful import Issue, basis_rulings
from xladdin.nonforfeiture.verdicts import (
    FAIL,
    INCOMPLETE,
    PASS,
    UNTESTED,
    as_schedule,
    once,
    worst,
)
from xladdin.solving import Search, lowest_rate

ALL_CELLS, CENT = "all cells", 0.01


class ExemptionRow(NamedTuple):
    scope: str
    verdict: str
    rate_class: str | None
    issue_age: int
    year: int  # at whose start the largest value falls
    largest_value: float  # per 1,000 of that year's amount
    exempting_premium: float | None
    note: str


def _rows(chapter: Chapter) -> list[ExemptionRow]:
    m, rows = chapter.form.minimum, []
    for x in chapter.ages:
        found, shares = findings(m, x), value_shares(m)[x]
        held = [finding.test for finding in found if finding.exempt]
        note = f"By {held[0]}." if held else f"Not exempt: {found[-1].reason}."
        place = (str(chapter.tier) or None, x, int(shares.argmax()) + 1, PER * shares.max())
        rows.append(ExemptionRow("cell", EXEMPT if held else NOT_EXEMPT, *place, None, note))
    return rows


def _exempting_premiums(chapter: Chapter, ages: list[int]) -> list[float | None]:
    """The highest level premium, in cents, that is exempt with the later rates unchanged."""
    form, x = chapter.form, np.array(ages)
    plan, s = form.plan, form.plan.schedule
    if s is None or not plan.is_term or plan.has("cash_value"):
        return [None] * len(ages)
    columns, years = {name: column[s.row[x]] for name, column in s.columns.items()}, s.years[x]
    rows = {age: row for row, age in enumerate(ages)}
    level = level_years(columns["premium"], years)

    def above_the_limit(rates: Floats) -> Floats:
        tried = replace(plan, schedule=PlanYears(at_level(columns, level, rates[0]), years, rows))
        largest = value_shares(form._replace(plan=tried).minimum)[x].max(axis=1)
        return np.array([largest - np.nextafter(SMALL_SHARE, 1)])

    own, least = columns["premium"][:, 0], (100 * form.provisions.policy_fee // 1 + 1) * CENT
    not_exempt = lowest_rate(above_the_limit, own[None], Search(least, own, CENT))
    helps = (level < years) & ~not_exempt.is_least
    return [
        round(rate - CENT, 2) if is_cure and rate < np.inf else None
        for rate, is_cure in zip(not_exempt.rate.tolist(), helps, strict=True)
    ]


def exemption_report(book: RateBook, issue: Issue) -> Schedule:
    """One verdict with the worst cell, then each cell that is not exempt."""
    chapters, cells, failing = book.chapters(), [], []
    for chapter in chapters:
        cells += (rows := _rows(chapter))
        if lost := [row for row in rows if row.verdict != EXEMPT]:
            cures = _exempting_premiums(chapter, [row.issue_age for row in lost])
            failing += [r._replace(exempting_premium=c) for r, c in zip(lost, cures, strict=True)]
    basis = basis_rulings(chapters, issue)
    rests_on_formula = any(cell.note != "By level term." for cell in cells)
    faults = [r for r in basis[:-1] if r.verdict != PASS and rests_on_formula]
    left_out = book.left_out(chapters)
    verdict = worst(
        [PASS, *[FAIL] * len(failing), *(r.verdict for r in faults), *[INCOMPLETE] * len(left_out)]
    )
    doubts = once([*(r.unconfirmed for r in basis), *chapters[0].form.minimum.doubts])
    notes = [
        f"{len(cells) - len(failing):,} of {len(cells):,} cells meet an exemption.",
        "NF_RATE_BOOK gives the cash values that the other cells need." * bool(failing),
        "The plan has classes or issue ages that were not tested." * bool(left_out),
        *(fault.note for fault in faults),
        basis[0].note if rests_on_formula and UNTESTED in basis[0].note else "",
        *[basis[-1].note, f"Unconfirmed: {doubts}" * bool(doubts)] * rests_on_formula,
    ]
    overall = max(failing or cells, key=lambda cell: cell.largest_value)._replace(
        scope=ALL_CELLS,
        verdict={PASS: EXEMPT, FAIL: NOT_EXEMPT}.get(verdict, verdict),
        note=once(notes),
    )
    return as_schedule([overall, *failing])


def exemption_grid(book: RateBook) -> Schedule:
    """Each cell's largest value per 1,000, on guaranteed or current premiums."""
    columns = {}
    for chapter in book.chapters():
        if (name := str(chapter.tier) or "largest_value") == "issue_age":
            raise InputError("a class cannot be called issue_age")
        values = {row.issue_age: row.largest_value for row in _rows(chapter)}
        if not (plan := chapter.form.plan).is_term or plan.has("cash_value"):
            raise InputError("the plan guarantees values or an endowment, so no cell is exempt")
        columns[name] = [values.get(x, "n/a") for x in book.ages]
    return {"issue_age": book.ages, **columns}
