"""What a scan found: as data for scripts, and as a workbook."""

from typing import Any

from xladdin.sheets import look
from xladdin.sheets.comparing.report import add_detail
from xladdin.sheets.scanning.finds import DERIVED, Find
from xladdin.sheets.scanning.scan import Scan
from xladdin.sheets.scanning.summary import NOTHING, agreement, described, is_in_doubt, summary
from xladdin.sheets.writer import Writer

_TOP, _LINE = 4, 110  # and the characters in a line of the summary


def as_data(find: Find) -> dict[str, Any]:
    about = {"kind": find.kind, "range": find.place, "holds": find.words, "formula": find.formula}
    counts = {"cells": find.count, "matched": find.matched, "differing": find.differing}
    return {**about, **find.facts, **(counts if find.outcomes and find.kind != DERIVED else {})}


def scan_report(scan: Scan) -> bytes:
    writer, book, finds = Writer("xladdin scan"), scan.path, scan.finds
    sheet = writer.sheet("Summary", f"A scan of {book.name}", "The Finds sheet has each formula.")
    sheet.set_column(0, 0, 16)
    sheet.set_column(1, 1, 120)
    for row, (topic, text) in enumerate(summary(scan), _TOP - 1):
        writer.put_row(sheet, row, [topic, text], "wrap", "left")
        sheet.set_row(row, 6 + 15 * sum(1 + len(line) // _LINE for line in text.splitlines()))
    note = "Each formula is as typed beside the first cell. Cells not listed are not explained."
    sheet = writer.sheet("Finds", f"What {book.name} holds", note if finds else NOTHING)
    for column, width in enumerate((22, 56, 60, 30, 12)):
        sheet.set_column(column, column, width)
    writer.put_row(sheet, _TOP - 1, ["Cells", "Hold", "Formula", "Check", ""], "header", "left")
    count = 0
    for row, find in enumerate(finds, _TOP):
        cells = [find.place, described(find), find.formula, agreement(find)]
        writer.put_row(sheet, row, cells, "wrap", "left")
        if is_in_doubt(find):
            writer.colour_where(sheet, f"A{row + 1}:D{row + 1}", "=TRUE", look.ODD_FILL)
        if find.kind == DERIVED:
            continue
        if find.outcomes:
            link = f"internal:'Check {count + 1}'!A1"
            sheet.write_url(row, 4, link, writer.style("link", "left"), "Cell by cell")
        for outcome in find.outcomes:
            count += 1
            add_detail(writer, f"Check {count}", outcome)
    sheet.freeze_panes(_TOP, 0)
    return writer.to_bytes()
