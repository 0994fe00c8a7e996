"""The Checks sheet: every result's error or notes, and every input that goes unused."""

from xladdin.reading.addresses import Area, address, on_sheet, quoted
from xladdin.sheets import look
from xladdin.sheets.templates.draft import HEADER_ROW, Draft
from xladdin.sheets.templates.result_sheet import placed
from xladdin.sheets.templates.spec import Template

SHEET = "Checks"
_ROW_HEIGHT = 44  # three lines, since a row does not grow to fit a formula's result
_STRAY_ROWS = 40  # how far below an input range a stray entry is looked for


def _lines(draft: Draft, template: Template) -> list[tuple[str, str, str]]:
    """Each check's cell, what is there, and a formula for its finding."""
    results = [
        (f"Inputs!B{row}", line.label)
        for row, line in enumerate(template.headlines, HEADER_ROW + 2)
    ]
    results += [
        (on_sheet(result.sheet, address(row + 1, column + 1)), spill.caption or result.title)
        for result in template.results
        for spill, row, column in placed(result)
    ]
    lines = [(at, label, f'IFERROR(XLADDIN_WHY({at}),"")') for at, label in results]
    for item, when, text in template.all_notes:
        at = on_sheet(*draft.corner(item.name)) if item else ""
        lines.append(
            (at, item.label if item else "The inputs together", f'IF({when},{quoted(text)},"")')
        )
    for block in template.ranges:
        sheet, area = draft.areas[block.name]
        below = on_sheet(
            sheet, str(area._replace(top=area.bottom + 1, bottom=area.bottom + _STRAY_ROWS))
        )
        said = quoted(
            f"Rows below row {area.bottom} are outside the input range, and are not used."
        )
        lines.append(
            (on_sheet(*draft.corner(block.name)), block.label, f'IF(COUNTA({below})>0,{said},"")')
        )
    return lines


def write_checks(draft: Draft, template: Template) -> None:
    note = "A finding is an error's cause, or a note on a result that stands. Blank is good."
    sheet, lines = draft.sheet(SHEET, "Errors and notes", note), _lines(draft, template)
    for column, width in enumerate((24, 52, 110)):
        sheet.set_column(column, column, width)
    draft.put_row(sheet, HEADER_ROW, ["Cell", "Holds", "Finding"], "header", "left")
    for row, (at, label, finding) in enumerate(lines, HEADER_ROW + 1):
        sheet.set_row(row, _ROW_HEIGHT)
        draft.put_row(sheet, row, [at, label], "wrap", "left")
        sheet.write_formula(row, 2, f"={finding}", draft.style("wrap", "left"))
    first = HEADER_ROW + 2
    cells = str(Area(first, 1, first + len(lines) - 1, 3))
    draft.colour_where(sheet, cells, f'=$C{first}<>""', look.ODD_FILL)
    sheet.freeze_panes(HEADER_ROW + 1, 0)


def count_of_findings() -> str:
    return f'SUMPRODUCT(--({SHEET}!$C${HEADER_ROW + 2}:$C$200<>""))'
