"""The Checks sheet: every result's error or notes, and every input that goes unused."""

from collections.abc import Iterator
from typing import NamedTuple

from xladdin.hosts.fitting import CUT_SHORT
from xladdin.reading.addresses import Area, address, on_sheet, quoted
from xladdin.sheets import look
from xladdin.sheets.templates.draft import HEADER_ROW, Draft
from xladdin.sheets.templates.result_sheet import placed
from xladdin.sheets.templates.spec import NamedFormula, Template

SHEET, ERROR, NOTE = "Checks", "Error", "Note"
FIRST_ERROR = "first_error"  # the name of the cell on Inputs that shows it
SUBJECT = {
    "error_subject": NamedFormula(
        f'SUBSTITUTE(SUBSTITUTE(LEFT({FIRST_ERROR},FIND(" ",{FIRST_ERROR}&" ")-1),",",""),":","")',
        "The first error's first word, which names the input that it is about.",
    )
}
_ABSENT = "This needs the xladdin add-in. See the line under the title on Inputs."
_FIRST_ROW, _LAST_ROW = HEADER_ROW + 2, 150
_STRAY_ROWS = 40  # how far below an input range a stray entry is looked for


class CheckRow(NamedTuple):
    cell: str
    holds: str
    finding: str  # a formula
    sheet: str = ""  # of a result
    lines: int = 1  # that it has room for, since a row does not grow to fit a formula's result
    is_result: bool = False


def _of_results(template: Template) -> Iterator[CheckRow]:
    def why(at: str) -> str:
        return f'IFERROR(XLADDIN_WHY({at}),"{_ABSENT}")'

    for row, line in enumerate(template.headlines, _FIRST_ROW):
        at = f"Inputs!B{row}"
        finding = why(at) if line.has_notes else f'IF(ISERROR({at}),{why(at)},"")'
        yield CheckRow(at, line.label, finding, "Inputs", 1 + line.has_notes, True)
    for result in template.results:
        for spill, row, column in placed(result):
            at = on_sheet(result.sheet, address(row + 1, column + 1))
            yield CheckRow(at, result.title, why(at), result.sheet, 2 if spill.headers else 3, True)


def _of_inputs(draft: Draft, template: Template) -> Iterator[CheckRow]:
    for item, when, text in template.all_notes:
        at = on_sheet(*draft.corner(item.name)) if item else ""
        said = quoted(f"It {text}" if item else text)
        yield CheckRow(at, item.label if item else "The inputs together", f'IF({when},{said},"")')
    for block in template.ranges:
        sheet, area = draft.areas[block.name]
        below = area._replace(top=area.bottom + 1, bottom=area.bottom + _STRAY_ROWS)
        beside = area._replace(left=area.right + 1, right=area.right + 1, bottom=area.top)
        outside = ",".join(on_sheet(sheet, str(part)) for part in (below, beside))
        said = quoted(f"Entries outside {area} are not used. Insert rows or columns within it.")
        at = on_sheet(*draft.corner(block.name))
        yield CheckRow(at, block.label, f'IF(COUNTA({outside})>0,{said},"")')


def causes_by_sheet(template: Template) -> dict[str, str]:
    """A formula for each result sheet's first error, and under "" for the workbook's."""
    rows: dict[str, list[int]] = {"": []}
    for row, check in enumerate(_of_results(template), _FIRST_ROW):
        for sheet in ("", check.sheet):
            rows.setdefault(sheet, []).append(row)

    def first_error(top: int, bottom: int) -> str:
        kinds, findings = (f"{SHEET}!${c}${top}:${c}${bottom}" for c in "CD")
        return f'IFERROR(INDEX({findings},MATCH("{ERROR}",{kinds},0)),"")'

    return {sheet: first_error(own[0], own[-1]) for sheet, own in rows.items()}


def write_checks(draft: Draft, template: Template) -> None:
    note = (
        "An error means that a result is missing. A note is something to know about a result. "
        "A blank means that nothing was found."
    )
    sheet = draft.page(SHEET, "Errors and notes", note, (22, 44, 8, 92), "")
    draft.put_row(sheet, HEADER_ROW, ["Cell", "Holds", "Kind", "Finding"], "header", "left")
    checks = [*_of_results(template), *_of_inputs(draft, template)]
    for row, check in enumerate(checks, _FIRST_ROW):
        sheet.set_row(row - 1, 15 * check.lines)
        draft.put_row(sheet, row - 1, check[:2], "small", "wrap", "left")
        kind = f'"{NOTE}"'
        if check.is_result:
            signs = f'LEFT(D{row},9)="{CUT_SHORT}",ISNUMBER(FIND("have no value",D{row}))'
            kind = f'IF(OR(ISERROR({check.cell}),{signs}),"{ERROR}",{kind})'
        for column, formula in ((2, f'IF(D{row}="","",{kind})'), (3, check.finding)):
            sheet.write_formula(
                row - 1, column, f"={formula}", draft.style("small", "wrap", "left")
            )
    cells = str(Area(_FIRST_ROW, 1, _FIRST_ROW + len(checks) - 1, 4))
    for kind, fill in ((ERROR, look.BAD_FILL), (NOTE, look.ODD_FILL)):
        draft.colour_where(sheet, cells, f'=$C{_FIRST_ROW}="{kind}"', fill)
    sheet.freeze_panes(HEADER_ROW + 1, 0)
    sheet.repeat_rows(HEADER_ROW)


def count_of_findings() -> str:
    """A formula for a line that says what the sheet holds."""
    errors, notes = (
        f'COUNTIF({SHEET}!$C${_FIRST_ROW}:$C${_LAST_ROW},"{kind}")' for kind in (ERROR, NOTE)
    )
    return f'"On the Checks sheet: errors, "&{errors}&"; notes, "&{notes}&"."'
