"""The results of checks: as data for scripts, and as a workbook."""

from collections.abc import Sequence
from typing import Any

from xladdin.checking.tolerances import DAYS, MATCH
from xladdin.checking.verdict import AGREES
from xladdin.errors import CellError
from xladdin.reading.addresses import on_sheet
from xladdin.reading.headings import heading
from xladdin.sheets import look
from xladdin.sheets.comparing.outcome import Outcome
from xladdin.sheets.writer import Writer

_MOST_ROWS, _MOST_LINKS = 1_000_000, 65_000  # what a sheet can hold
_TOP = 4
_FIGURE = "#,##0.000000"


def cell_rows(outcome: Outcome) -> list[dict[str, Any]]:
    c = outcome.comparison
    rows = zip(
        outcome.addresses, c.cells, c.ours, c.differences, c.states, outcome.causes, strict=True
    )
    return [
        {
            "cell": at,
            "legacy": str(cell.cell) if isinstance(cell.cell, CellError) else cell.cell,
            "ours": "{:.0f}-{:.0f}".format(*divmod(ours, DAYS))
            if cell.is_period and ours is not None
            else ours,
            "difference": difference,
            "state": state,
            "message": cause,
        }
        for at, cell, ours, difference, state, cause in rows
    ]


def as_data(outcome: Outcome) -> dict[str, Any]:
    check = outcome.check
    unmatched = [row for row in cell_rows(outcome) if row["state"] != MATCH]
    about = {
        "name": check.title,
        "book": str(check.book),
        "range": check.cells,
        "formula": check.formula,
    }
    return {**about, **outcome.comparison.facts(), "unmatched": unmatched}


def report(
    outcomes: Sequence[Outcome], not_run: Sequence[tuple[str, str]], note: str = ""
) -> bytes:
    writer = Writer("xladdin comparison")
    passed = sum(outcome.comparison.verdict == AGREES for outcome in outcomes)
    note = note or f"{passed} of {len(outcomes) + len(not_run)} checks match in every cell."
    sheet = writer.sheet("Summary", "Legacy figures against xladdin", note)
    sheet.set_column(0, 0, 22)
    sheet.set_column(1, 1, 100)
    row = 3
    for number, outcome in enumerate(outcomes, 1):
        writer.put_row(sheet, row, [f"Check {number}", outcome.check.title], "header", "left")
        facts = {"formula": outcome.check.formula, **outcome.comparison.facts()}
        for name, value in facts.items():
            if value is not None:
                row += 1
                writer.put_row(sheet, row, [heading(name), value], "wrap", "left")
                if name == "verdict":
                    fill = look.GOOD_FILL if value == AGREES else look.BAD_FILL
                    writer.colour_where(sheet, f"A{row + 1}:B{row + 1}", "=TRUE", fill)
        link = f"internal:'Check {number}'!A1"
        sheet.write_url(row + 1, 1, link, writer.style("link", "left"), "Cell by cell")
        add_detail(writer, f"Check {number}", outcome)
        row += 3
    for place, (title, cause) in enumerate(not_run, row):
        writer.put_row(sheet, place, ["NOT RUN", f"{title}: {cause}"], "wrap", "left")
        writer.colour_where(sheet, f"A{place + 1}:B{place + 1}", "=TRUE", look.BAD_FILL)
    return writer.to_bytes()


def add_detail(writer: Writer, name: str, outcome: Outcome) -> None:
    facts, rows = outcome.comparison.facts(), cell_rows(outcome)[:_MOST_ROWS]
    sheet = writer.sheet(
        name,
        f"{outcome.check.title}: {facts['verdict']}",
        str(facts["cause"] or facts["tolerance"]),
    )
    for column, width in enumerate((10, 18, 18, 18, 18, 44)):
        sheet.set_column(column, column, width)
    writer.put_row(sheet, _TOP - 1, ["Cell", "Legacy", "Ours", "Difference"], "header")
    writer.put_row(sheet, _TOP - 1, ["Result", "Why ours failed"], "header", "left", start=4)
    book = outcome.check.book.absolute()
    for place, (row, cell) in enumerate(zip(rows, outcome.comparison.cells, strict=False), _TOP):
        target = f"external:{book}" + (
            f"#{on_sheet(outcome.sheet, row['cell'])}" if outcome.sheet else ""
        )
        if place < _MOST_LINKS and len(target) < 2000 and "#" not in str(book):
            sheet.write_url(place, 0, target, writer.style("link", "right"), row["cell"])
        else:
            writer.put(sheet, place, 0, row["cell"], "right")
        legacy = row["legacy"] if cell.value is None or cell.is_period else cell.value
        writer.put_row(
            sheet, place, [legacy, row["ours"], row["difference"]], _FIGURE, "right", start=1
        )
        writer.put_row(sheet, place, [row["state"], row["message"]], "left", start=4)
    last = _TOP + len(rows)
    cells, state = f"A{_TOP + 1}:F{last}", f"$E{_TOP + 1}"
    writer.colour_where(
        sheet, cells, f'=OR({state}="differs",{state}="no value of ours")', look.BAD_FILL
    )
    writer.colour_where(sheet, cells, f'={state}<>"{MATCH}"', look.ODD_FILL)
    sheet.freeze_panes(_TOP, 0)
    sheet.autofilter(_TOP - 1, 0, last - 1, 5)
    chart = writer.book.add_chart({"type": "column"})
    columns = {key: [name, _TOP, c, last - 1, c] for key, c in (("categories", 0), ("values", 3))}
    chart.add_series({"name": "Difference", "fill": {"color": f"#{look.INK}"}, **columns})
    sheet.insert_chart(
        _TOP, 6, writer.dressed(chart, "Ours less legacy", "Cell", "Difference"), {"x_offset": 20}
    )
