"""The checklist for the signing actuary: each test, its source, and what to confirm."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from xladdin.cases import HALF_CENT
from xladdin.life.plans import spans
from xladdin.nonforfeiture.book import Chapter
from xladdin.nonforfeiture.exemptions import EXEMPT
from xladdin.nonforfeiture.interest import RATE
from xladdin.nonforfeiture.lawful import YEAR
from xladdin.nonforfeiture.offered import cash_values
from xladdin.nonforfeiture.verdicts import CELL, PASS, UNTESTED, WARNING, Row, is_qualified
from xladdin.reading.grid import Cell
from xladdin.reading.needs import in_words
from xladdin.resources import shipped
from xladdin.sheets.exhibits.contents import TO_BE_STATED, Contents, Listing, Prose
from xladdin.sheets.exhibits.memorandum import findings
from xladdin.sheets.exhibits.memorandum.draft import Memorandum, Paragraph
from xladdin.sheets.exhibits.memorandum.filed import EXEMPTION, RESERVES, TAX, VALUES, FiledPlan
from xladdin.sheets.exhibits.memorandum.words import tier_named
from xladdin.sheets.look import FINE, MONEY, TEXT, WHOLE
from xladdin.tax.book_tests import MEC
from xladdin.valuation.basis_tests import EXEMPTION_ASSUMED

_MOST_CELLS = 300  # failing cells printed; the template lists them all
_OPTION_LACKING = re.compile(r"The scale [^.]*not to offer that option\.")
_SUBJECTS = {VALUES: "Nonforfeiture", RESERVES: "Reserves", TAX: "Tax"}
_FAILING = Listing(
    "Cells that do not pass",
    "Margins are per $1,000. An incomplete test is listed at the first year that it lacks.",
    ("Test", "Result", "Class", "Issue age", "Year", "Margin"),
    (TEXT, TEXT, TEXT, WHOLE, WHOLE, FINE),
    (),
)
_NOT_EXEMPT = Listing(
    "Cells that are not exempt",
    "Amounts are per $1,000. The last column is the highest level premium that would be exempt.",
    ("Class", "Issue age", "Year", "Largest value", "Exempting premium"),
    (TEXT, WHOLE, WHOLE, FINE, MONEY),
    (),
)


def _on_values(plan: FiledPlan) -> Iterator[str]:
    for row in plan.tests(VALUES).values():
        note = row.note or ""
        if row.test != YEAR and (
            row.verdict == WARNING or (row.verdict == PASS and is_qualified(note))
        ):
            counted = findings.counted(row) if row.failures else ""
            yield " ".join(filter(None, (f"{row.test.capitalize()}:", counted, note)))
    yield from (f"Unconfirmed: {doubt}" for doubt in plan.form.minimum.doubts)
    if not plan.is_exempt:
        yield from _OPTION_LACKING.findall((plan.filing.table(VALUES) or {})["note"][0] or "")


def _on_reserves(plan: FiledPlan) -> Iterator[str]:
    for row in plan.tests(RESERVES).values():
        if row.verdict == WARNING or (row.test == RATE and is_qualified(row.note or "")):
            yield f"Reserves, {row.test}: {row.note}"
        elif EXEMPTION_ASSUMED in (row.note or ""):
            yield EXEMPTION_ASSUMED
    filing = plan.filing
    if schedule := filing.table("Reserves"):
        if filing.terms["reserve_table"] and len(plan.book.classes) > 1:
            yield "Only the specimen class's valuation table was tested."
        chapter = Chapter.of(plan.form, plan.x, filing.rate_class.name)
        cash = cash_values(chapter, filing.scale)[plan.x][0]
        pairs = enumerate(zip(schedule["terminal_reserve"], cash, strict=False), 1)
        if short := [year for year, (held, value) in pairs if held < value - HALF_CENT]:
            yield (
                f"The specimen's reserve by formula is below its cash value in years {spans(short)}"
                ". The cash value must be held in those years."
            )


def _on_tax(plan: FiledPlan) -> Iterator[str]:
    for row in plan.tests(TAX).values():
        if row.verdict == UNTESTED:
            yield f"The {row.test} test was not run. {row.note}"
        elif row.verdict == WARNING or "modified endowment" in (row.note or ""):
            yield f"The {row.test} test: {row.note}"


def _results(plan: FiledPlan) -> Iterator[tuple[str, Row]]:
    if plan.is_exempt:
        report = plan.filing.table(EXEMPTION) or {}
        verdict = PASS if report["verdict"][0] == EXEMPT else report["verdict"][0]
        yield _SUBJECTS[VALUES], Row("exemption", verdict, note=report["note"][0])
    for table, subject in _SUBJECTS.items():
        yield from ((subject, row) for row in plan.tests(table).values())


def _tests(draft: Memorandum) -> Iterator[Paragraph]:
    def said(plan: FiledPlan) -> Iterator[Paragraph]:
        for subject, row in _results(plan):
            cells = f" ({row.cells:,} cells)" if row.cells else ""
            yield (
                f"{subject}: {row.test}",
                f'The result is "{row.verdict}"{cells}. {row.note or ""}'.strip(),
            )

    for label, text in draft.paragraphs(said):
        subject, _, test = label.partition(": ")
        yield label, f"{text}\nSource: {shipped('checklist')[subject][test]}"


def _cells(draft: Memorandum) -> Iterator[Listing]:
    def failing(plan: FiledPlan) -> Iterator[list[Cell]]:
        cells = (row for table in _SUBJECTS for row in plan.cells(table))
        for row in (row for row in cells if row.verdict != MEC):  # the memorandum lists those
            where = (tier_named(row.rate_class), row.issue_age, row.year)
            yield [row.test.removeprefix(CELL).capitalize(), row.verdict, *where, row.margin]

    def not_exempt(plan: FiledPlan) -> Iterator[list[Cell]]:
        rows = zip(*(plan.filing.table(EXEMPTION) or {}).values(), strict=True)
        return ([tier_named(row[2]), *row[3:7]] for row in list(rows)[1:])

    for blank, rows_of in ((_FAILING, failing), (_NOT_EXEMPT, not_exempt)):
        table = draft.by_plan(blank, {plan: list(rows_of(plan)) for plan in draft.plans})
        if len(table.rows) > _MOST_CELLS:
            more = f"The first {_MOST_CELLS} of {len(table.rows):,} are printed here."
            table = replace(table, rows=table.rows[:_MOST_CELLS], note=f"{table.note} {more}")
        if table.rows:
            yield table.without_blank_columns()


def checklist(draft: Memorandum, memorandum: Contents, notes: Sequence[str]) -> Contents:
    notes = [*draft.lines(lambda p: [*_on_values(p), *_on_reserves(p), *_on_tax(p)]), *notes]
    if draft.open_items:
        notes.append(
            f"The company has yet to state: {in_words(draft.open_items)}. Fill in the workbook, "
            f'and export it again, or replace each "{TO_BE_STATED}" in the memorandum.'
        )
    to_confirm = draft.to_confirm | shipped("checklist")["Always"]
    boxes = [(f"☐ {topic}", text) for topic, text in to_confirm.items()]
    return Contents(
        {},
        [],
        None,
        list(_cells(draft)),
        [],
        draft.lines(lambda plan: map(str, findings.failures(plan))),
        notes,
        memorandum.verdict,
        title=memorandum.title,
        subtitle="Checklist for the signing actuary (not for filing)",
        prose=[
            Prose("Section 1", "What to confirm before signing", boxes),
            Prose("Section 2", "Each test and its source", list(_tests(draft))),
        ],
        is_signed=False,
    )
