"""The sheets that are typed in. Beside each input is its note, or the cause of its refusal."""

from collections.abc import Sequence
from typing import Any

from xladdin.reading.addresses import Area, address, quoted
from xladdin.sheets import look
from xladdin.sheets.templates.checks_sheet import count_of_findings
from xladdin.sheets.templates.draft import HEADER_ROW, Draft, first_cause, first_true, why
from xladdin.sheets.templates.spec import (
    FORMAT_NAME,
    KEY_NAME,
    Between,
    Input,
    InputRange,
    OneOf,
    Template,
    Worked,
)

_CAUSE, _REFUSED = "Inputs!$A$3", "Refused: "
_MARKED_ROWS = 130  # input rows that are coloured one by one; longer ranges are coloured by rule
_SPARE_ROWS, _PAGE_ROWS = 2, 42
_NOTE = (
    "Type in the yellow cells. Without the xladdin add-in you see saved values. To make them live, "
    "run xladdin install and open this again in Excel."
)


def _begins_with(names: Sequence[str]) -> list[str]:
    return [
        f'LEFT(SUBSTITUTE(SUBSTITUTE({_CAUSE},","," "),":"," "),{len(n) + 1})="{n} "' for n in names
    ]


def _beside(draft: Draft, item: Input, has_grid: bool) -> str:
    name, rule = item.name, item.rule
    checks = [(f'{name}=""', quoted("it is required."))] * item.required
    if isinstance(rule, Between):
        wrong = f"OR({name}<{rule.low},{name}>{rule.high}{f',{name}<>INT({name})' * rule.whole})"
        checks.append((f"IF(ISNUMBER({name}),{wrong},FALSE)", quoted(f"it must be {rule}.")))
    elif isinstance(rule, OneOf) and rule.closed:
        unlisted = f'IF({name}="",FALSE,ISNA(MATCH({name},{draft.list_range(rule)},0)))'
        checks.append((unlisted, quoted("choose one from the list.")))
    named = [f'""""&{name}&""""', f'"\'"&{name}&"\'"', *[f'" {name},"'] * ("_" in name)]
    found = [*_begins_with([name, *item.called]), *(f"ISNUMBER(FIND({n},{_CAUSE}))" for n in named)]
    is_used = f'{name}<>""' if has_grid else "TRUE"
    checks.append((f"AND({is_used},OR({','.join(found)}))", _CAUSE))
    refusals = [(test, f"{quoted(_REFUSED)}&{cause}") for test, cause in checks]
    return f"={first_true(refusals, quoted(item.note))}"


def write_inputs(draft: Draft, template: Template, causes: list[tuple[str, str]]) -> None:
    """`causes` pairs the results' first cells with those that explain them."""
    sheet = draft.sheet("Inputs", template.title, _NOTE)
    for column, width in enumerate((40, 36, 92)):
        sheet.set_column(column, column, width)
    draft.put_row(sheet, HEADER_ROW, ["Results", None, None], "header", "left")
    causes, breaks = list(causes), list[int]()
    grids = {block.name for block in template.ranges}
    for row, line in enumerate(template.headlines, HEADER_ROW + 1):
        at = f"B{row + 1}"
        draft.put(sheet, row, 0, line.label, "left")
        draft.spill(sheet, row, 1, line.formula, "section", line.format, "left")
        said = first_cause([(at, why(at))], quoted(line.note))
        sheet.write_formula(row, 2, f"={said}", draft.style("note", "left"))
        causes.append((at, f"C{row + 1}"))
    sheet.write_formula("A3", f"={first_cause(causes)}", draft.style("cause"))
    noted = f'=IF({count_of_findings()}>0,"See the Checks sheet for errors or notes.","")'
    sheet.write_formula(HEADER_ROW, 2, noted, draft.style("header", "left"))
    draft.mark_verdicts(sheet, f"B5:B{row + 1}", "B5")
    for title, inputs in template.sections.items():
        row += 2
        draft.put_row(sheet, row, [title, None, None], "header", "left")
        rows = len(inputs) + _SPARE_ROWS * (title in template.lists)
        if row + rows > max(breaks, default=0) + _PAGE_ROWS:
            breaks.append(row)
        if title in template.lists:  # with the gap below, so that a row inserted there is inside
            draft.name(template.lists[title], sheet, row + 1, 0, row + rows + 1, 1)
        for item in inputs:
            row += 1
            draft.put(sheet, row, 0, item.label, "left")
            draft.put(sheet, row, 1, item.value, "input", item.format, "left")
            sheet.write_formula(
                row,
                2,
                _beside(draft, item, f"{item.name}_grid" in grids),
                draft.style("note", "left"),
            )
            draft.name(item.name, sheet, row, 1, row, 1)
            if item.rule:
                sheet.data_validation(row, 1, row, 1, draft.validation(item.rule))
        for _ in range(rows - len(inputs)):
            row += 1
            draft.put_row(sheet, row, [None, None], "input", "left")
            draft.put(
                sheet, row, 2, "Any other assumption: its name, then its value.", "note", "left"
            )
    sheet.set_h_pagebreaks(breaks)
    is_refused = f'=LEFT($C5,{len(_REFUSED)})="{_REFUSED}"'
    draft.colour_where(sheet, f"B5:C{row + 1}", is_refused, look.BAD_FILL, look.BAD_TEXT)
    marks = (("Template", KEY_NAME, template.key), ("Format version", FORMAT_NAME, template.format))
    for place, (label, name, value) in enumerate(marks, row + 2):
        draft.put_row(sheet, place, [label, value], "note", "left")
        draft.name(name, sheet, place, 1, place, 1)


def write_ranges(draft: Draft, blocks: Sequence[InputRange]) -> None:
    sheet = draft.sheet(blocks[0].sheet, blocks[0].sheet, blocks[0].note)
    sheet.set_tab_color(f"#{look.ODD_FILL}")
    sheet.freeze_panes(HEADER_ROW + 1, 0)
    sheet.set_row(HEADER_ROW, 45)
    sheet.repeat_rows(HEADER_ROW)
    refused = ",".join(_begins_with([name for block in blocks for name in block.called]))
    beside = address(HEADER_ROW + 1, sum(len(block.headers) + 1 for block in blocks))
    unused = (
        f'IF({beside}="","","The column at {beside} is outside the input range, and is not used.")'
    )
    said = f'=IF(OR({refused}),"{_REFUSED}"&{_CAUSE},{unused})'
    sheet.write_formula("A3", said, draft.style("cause"))
    left = 0
    for block in blocks:
        _write_range(draft, sheet, block, left)
        left += len(block.headers) + 1
        sheet.set_column(left - 1, left - 1, 3)


def _write_range(draft: Draft, sheet: Any, block: InputRange, left: int) -> None:
    top, count, rows = HEADER_ROW, len(block.headers), block.rows()
    bottom, right = top + block.capacity, left + count - 1
    for column, header in enumerate(block.headers):
        width = block.widths[column] if column < len(block.widths) else 14 if count < 15 else 9
        form = block.formats[column] if column < len(block.formats) else look.GENERAL
        sheet.set_column(left + column, left + column, width)
        draft.put(sheet, top, left + column, header, "header", "left")
        styles = ("note" if header in ("Name", "Note") else "input", form, "left")
        for place in range(min(block.capacity, _MARKED_ROWS)):
            value = rows[place][column] if place < len(rows) and column < len(rows[place]) else None
            if isinstance(value, Worked):
                sheet.write_formula(
                    top + 1 + place, left + column, value.formula, draft.style(*styles)
                )
            else:
                draft.put(sheet, top + 1 + place, left + column, value, *styles)
    if block.capacity > _MARKED_ROWS:
        unmarked = Area(top + 2 + _MARKED_ROWS, left + 1, bottom + 1, right + 1)
        draft.colour_where(sheet, str(unmarked), "=TRUE", look.INPUT_FILL)
    draft.name(block.name, sheet, top, left, bottom, right)
    if block.first_column_name:
        draft.name(block.first_column_name, sheet, top + 1, left, bottom, left)
    for column, rule in block.lists:
        sheet.data_validation(top + 1, left + column, bottom, left + column, draft.validation(rule))
    for number, row in enumerate(rows, top + 2):
        if choices := block.row_lists.get(str(row[0])):
            sheet.data_validation(address(number, left + 2), draft.validation(choices))
