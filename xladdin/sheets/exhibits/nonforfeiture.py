"""The exhibit for nonforfeiture values."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import starmap
from typing import Any

from xladdin.functions.calls import schedule_rows
from xladdin.functions.declared.workbooks import filing_for
from xladdin.functions.filing import Filing
from xladdin.life.timing import ANNUAL
from xladdin.nonforfeiture.book import RateBook
from xladdin.nonforfeiture.ceiling import ceiling
from xladdin.nonforfeiture.exemptions import EXEMPT
from xladdin.nonforfeiture.lawful import BASIS, YEAR, Issue, basis_rulings
from xladdin.nonforfeiture.margins import factors_followed
from xladdin.nonforfeiture.minimum import GUIDELINE_22, GUIDELINE_45, LAW_1980
from xladdin.nonforfeiture.policy import Form
from xladdin.nonforfeiture.scales import scale_of_plan
from xladdin.nonforfeiture.verdicts import (
    CELL,
    FAIL,
    INCOMPLETE,
    PASS,
    UNTESTED,
    WARNING,
    Row,
    is_qualified,
)
from xladdin.reading.grid import Grid
from xladdin.sheets.exhibits import memorandum
from xladdin.sheets.exhibits import nonforfeiture_working as working
from xladdin.sheets.exhibits.contents import Contents, Listing, listings, yearly
from xladdin.sheets.exhibits.inputs import Inputs
from xladdin.sheets.exhibits.memorandum import Specimen
from xladdin.sheets.exhibits.memorandum_working import exemption
from xladdin.sheets.exhibits.notation import Statement
from xladdin.sheets.look import MONEY
from xladdin.sheets.templates.nonforfeiture import TEMPLATE

_MOST_CELLS = 300  # failing cells printed; the template lists them all
_OPTION_LACKING = re.compile(r"The scale [^.]*not to offer that option\.")
_ADDED = ("Reserves", "Reserve tests", "Tax tests")
_ISSUE = ("issue_year", "max_interest", "business")
_GUIDELINES = {GUIDELINE_45: "45", GUIDELINE_22: "22"}


def _method(form: Form, *tags: str) -> Statement:
    guidelines = (_GUIDELINES[doubt] for doubt in form.minimum.doubts)
    return Statement(
        "values", ("1980" if form.provisions.law == LAW_1980 else "1941", *guidelines, *tags)
    )


def filing_in(inputs: Inputs) -> Filing:
    listed, classes = (Grid.of(n, inputs.values[n]) for n in ("terms", "rate_classes"))
    others = {"plan_schedule": "plan", "company_scale": "own_scale", "factors_grid": "factors"}
    return filing_for(
        listed, replace(classes, name="classes"), *starmap(inputs.grid, others.items())
    )


def contents(inputs: Inputs) -> Contents:
    with inputs.explaining("the memorandum"):
        filing = filing_in(inputs)
        made = of_a_form(filing)
        return replace(
            made,
            title=inputs.template.title,
            description=[*memorandum.own_description(inputs.values), *made.description],
            certification=memorandum.certification(inputs.values, made, {"": filing}),
        )


def of_a_form(filing: Filing) -> Contents:
    """All of a memorandum but its title and its certification."""
    tested = "Exempt book" if filing.is_exempt else "Compliance"
    unfiled = ("Compliance", "Specimen tests") if filing.is_exempt else ()
    filed = listings((r for r in TEMPLATE.results if r.sheet not in unfiled), filing.table)
    a, book = filing.arguments("Policy values"), filing.arguments(tested)
    form = filing.form
    terms = (book[name] for name in ("ages", "plan", "classes", "interest", "timing"))
    rate_book = RateBook(*terms, form.provisions._replace(eti_table=None))  # type: ignore[call-arg]
    specimen = Specimen(form, a["x"], rate_book)
    made = (_exempt if filing.is_exempt else _values)(filing, specimen, filed)
    made.tables.extend(_short(filed[name]) for name in _ADDED if name in filed)
    grid = filed.get("Exempt grid")
    made.tables.extend(_by_band(grid) if grid else memorandum.all_ages(rate_book, filing.scale))
    verdict, passed = made.verdict, not made.failures
    if "Reserves" in filed:
        memorandum.add_reserves(made, filing, filed, specimen)
    if passed and made.failures:
        verdict, passed = "The reserve basis DOES NOT PASS.", False
    if "Tax tests" in filed:
        memorandum.add_tax(made, filing, filed["Tax tests"], specimen)
    return replace(
        made,
        verdict="The tax tests DO NOT PASS." if passed and made.failures else verdict,
        subtitle="Actuarial memorandum",
        description=memorandum.description(filing, specimen),
    )


def _by_band(grid: Listing) -> Iterator[Listing]:
    """Its columns are headed by a class, and by a band if there are several."""
    bands: dict[str, dict[int, str]] = {}
    for column, header in enumerate(grid.headers[1:], 1):
        name, _, band = re.sub(r"(?i)(^|, )band (\d+)$", r"|\2", header).partition("|")
        bands.setdefault(band, {0: grid.headers[0]})[column] = name or "Largest value"
    for band, columns in bands.items():
        title = f"Appendix: t{grid.title[1:]}" + (f", from {int(band):,} of face" if band else "")
        rows = [[row[column] for column in columns] for row in grid.rows]
        yield Listing(title, grid.note, list(columns.values()), grid.formats[: len(columns)], rows)


def _basis(form: Form, book: RateBook, tests: Sequence[tuple[str, str]]) -> list[tuple[str, str]]:
    is_1980, fee = form.provisions.law == LAW_1980, form.provisions.policy_fee
    claims = "at once, with deaths uniform within the year"
    left_out = f"{fee:g} per 1,000" if fee else "The plan's own" * form.plan.has("policy_fee")
    return [
        ("Plan", f"{_plan_name(form)}; issue ages {book.ages[0]} to {book.ages[-1]}"),
        ("Interest", f"{100 * form.basis.interest:g}% a year"),
        *((f"Test: {test}", note) for test, note in tests),
        (
            "Timing",
            "Premiums at the start of each year; claims "
            f"{'at its end' if form.basis.timing == ANNUAL else claims}.",
        ),
        ("Policy fee left out", left_out * is_1980 or "None"),
    ]


def _exempt(filing: Filing, specimen: Specimen, filed: dict[str, Listing]) -> Contents:
    """Term with no values files the exemption in their place."""
    (form, x, book), report = specimen, filed["Exempt book"]
    rulings = basis_rulings(
        book.chapters(), Issue(*map(filing.arguments("Exempt book").__getitem__, _ISSUE))
    )
    _, verdict, name, age, _, largest, _, note = report.rows[0]
    worst = f"The largest value is {largest:.2f} per 1,000, at {name}, issue age {age:.0f}."
    failures = [f"Exemption: {verdict}. {note}"] * (verdict != EXEMPT) + filing.untested
    said = (
        "The plan is NOT SHOWN TO BE EXEMPT."
        if failures
        else "The plan is exempt at every issue age and in every class."
    )
    lawful = [(ruling.test, ruling.full_note) for ruling in rulings if ruling.test in BASIS]
    return Contents(
        {one.name: one.table for one in book.classes},
        [("Values filed", "None"), *_basis(form, book, lawful)],
        _method(form, "exempt"),
        [filed["Exemptions"], _short(report)],
        [*working.demonstrations(form, x, 0, None, []), exemption(form, x)],
        failures,
        [] if failures else [str(note)],
        f"{said} {worst}",
    )


def _plan_name(form: Form) -> str:
    return "As scheduled" if form.plan.schedule else form.plan.name


def _short(table: Listing) -> Listing:
    """Its notes are on the cover and in the basis, where there is room for them."""
    table = _without_notes(table)
    if len(table.rows) <= _MOST_CELLS:
        return table
    note = f"{table.note} The first {_MOST_CELLS} of {len(table.rows):,} lines are printed."
    return replace(table, rows=table.rows[:_MOST_CELLS], note=note)


def _values(filing: Filing, of_form: Specimen, filed: dict[str, Listing]) -> Contents:
    (form, _, book), a, rate_class = (
        of_form,
        filing.arguments("Policy values"),
        filing.rate_class.name,
    )
    values, specimen, compliance = (
        filed[name] for name in ("Policy values", "Specimen tests", "Compliance")
    )
    scale = filing.scale or scale_of_plan(form.plan, [a["x"]])
    if scale:
        rows = scale.rows_for(rate_class, a["x"])
        values = _own_values(values, filing)
        if form.provisions.factors is None and len(rows := rows[: form.last_year(a["x"])]):
            t = scale.years[rows]
            solved = factors_followed(form, 0 * t + a["x"], t, scale.values.cash_value[rows])[0]
            form = form._replace(provisions=form.provisions._replace(factors=tuple(solved[a["x"]])))
    values = replace(
        values,
        note=(
            f"Issue age {a['x']}, {rate_class}, face amount {a['face']:,.0f}. "
            "Values are at the end of each policy year."
            + " Benefits are graded, and Paid-up is the next year's."
            * form.is_graded
        ),
    )
    mortality = {}
    for one in book.classes:
        extended = one.eti_table or ceiling(one.table).table
        if extended is one.table:
            mortality[f"{one.name}: cash values and extended term"] = extended
        else:
            mortality[f"{one.name}: cash values"] = one.table
            mortality[f"{one.name}: extended term"] = extended
    failures, warnings = _findings(compliance)
    warnings += [f"Unconfirmed: {doubt}" for doubt in form.minimum.doubts]
    warnings += _OPTION_LACKING.findall(str(compliance.rows[0][-1]))
    failures += filing.untested
    ages, cells = book.ages, compliance.rows[0][2]
    scope = (
        f"issue ages {ages[0]} to {ages[-1]}, {len(book.classes)} classes and all durations "
        f"({cells:,.0f} cells)"
    )
    verdict = f"No test fails over {scope}."
    if compliance.rows[0][1] == FAIL:
        verdict = f"The values DO NOT PASS over {scope}."
    elif failures:
        verdict = f"INCOMPLETE: the values DO NOT PASS, since not all was tested. Scope: {scope}."
    lawful = [(str(row[0]), str(row[-1])) for row in compliance.rows if row[0] in BASIS]
    specimen, compliance = _without_notes(specimen), _short(compliance)
    filed_as = "The basic cash values, and the benefits that they buy"
    basis = [
        ("Values filed", "The company's own scale" if scale else filed_as),
        *_basis(form, book, lawful),
        (
            "Nonforfeiture factors",
            "Solved for each issue age and class; the specimen's are in Demonstration 1"
            if scale and not a["factors"]
            else f"{yearly(a['factors'] or [1])} of the adjusted premium",
        ),
        *[("Fassel's multiple", f"{form.provisions.multiple or 0:g}")]
        * (form.provisions.multiple is not None),
        (
            "Rounding",
            "As in the company's scale, times the face amount."
            if scale
            else (
                f"Always up: cash values to {a['rounding']:g}, paid-up amounts and pure endowments "
                f"to the dollar, extended term to the day."
            ),
        ),
    ]
    workings = working.demonstrations(
        form, a["x"], a["face"], None if scale else a["rounding"], values.rows
    )
    return Contents(
        mortality,
        basis,
        _method(form, "values", *["blend"] * (form.provisions.multiple is not None)),
        [values, specimen, compliance],
        workings,
        failures,
        warnings,
        verdict,
    )


def _own_values(formula: Listing, filing: Filing) -> Listing:
    headers, *rows = schedule_rows(filing.values_as_filed())
    formats, width = list(formula.formats), len(headers)
    formats[3] = formats[6] = MONEY
    return replace(formula, rows=rows, formats=formats[:width], headers=formula.headers[:width])


def _without_notes(table: Listing) -> Listing:
    if table.headers[-1] != "Note":
        return table
    rows = [row[:-1] for row in table.rows]
    return replace(table, headers=table.headers[:-1], formats=table.formats[:-1], rows=rows)


def _findings(compliance: Listing) -> tuple[list[str], list[str]]:
    """What stops the filing from passing, and what else its signer should know."""
    failures, warnings = [], []
    rows: Any = compliance.rows
    for line in (Row(*row) for row in rows[1:] if not row[0].startswith(CELL)):
        said, note = line.test.capitalize(), line.note or ""
        if line.failures:
            counted = f"{line.failures:,.0f} of {line.cells:,.0f} cells"
            at = f"{line.rate_class}, issue age {line.issue_age:.0f}, year {line.year:.0f}"
            if line.verdict in (FAIL, WARNING):
                note = f"{counted}. The worst margin is {line.margin:.4f}, at {at}. {note}"
            else:
                note = f"incomplete in {counted}, beginning with {at}. {note}"
        if line.test == YEAR:  # it only repeats the worst verdict on the basis
            continue
        if line.verdict in (FAIL, INCOMPLETE, UNTESTED):
            failures.append(f"{said}: {note}".strip())
        elif line.verdict == WARNING or (line.verdict == PASS and is_qualified(note)):
            warnings.append(f"{said}: {note}".strip())
    return failures, warnings
