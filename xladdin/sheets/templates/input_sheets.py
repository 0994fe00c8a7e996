"""The sheets that are typed in. Beside each input is its note, and the cause of any refusal."""

from collections.abc import Sequence
from typing import Any

from xladdin.reading.addresses import Area, address, quoted
from xladdin.reading.grid import Cell
from xladdin.sheets import look
from xladdin.sheets.templates.checks_sheet import FIRST_ERROR, count_of_findings
from xladdin.sheets.templates.draft import HEADER_ROW, Draft
from xladdin.sheets.templates.spec import (
    FORMAT_NAME,
    KEY_NAME,
    Between,
    Input,
    InputRange,
    OneOf,
    Template,
    Typed,
)

_REFUSED = "Refused: "
_SPARE_ROWS, _PAGE_ROWS = 4, 42
_NOTE = (
    "Type in the yellow cells. Results need the xladdin add-in: run xladdin install, and open this "
    "again. Without it, Excel shows the saved values and LibreOffice shows #NAME?; xladdin calc "
    "--values makes a copy that anyone can read."
)


def _is_subject(names: Sequence[str]) -> list[str]:
    return [f'error_subject="{name}"' for name in dict.fromkeys(names)]


def _refusal(draft: Draft, item: Input, has_grid: bool) -> str:
    """A formula for why an input is refused: by its own rule, or by the first error."""
    name, rule, at = item.name, item.rule, "B{row}"
    faults, wanted = [f'{at}=""'] * item.required, "it is required."
    if isinstance(rule, Between):
        faults.append(f"IF(ISNUMBER({at}),OR({at}<{rule.low:g},{at}>{rule.high:g}),FALSE)")
        wanted = f"it must be {rule}."
    elif isinstance(rule, OneOf) and rule.closed:
        faults.append(f'IF({at}="",FALSE,ISNA(MATCH({at},{draft.list_range(rule)},0)))')
        wanted = "choose one from the list."
    signs = _is_subject([name, *item.called])
    if "_" in name or name == "target":  # a message may name it further on
        signs = [f'ISNUMBER(FIND("{name}{" is" * ("_" not in name)}",{FIRST_ERROR}))', *signs[1:]]
    if not faults[item.required :]:  # it may be any text, which a message would quote
        signs.append(f'ISNUMBER(FIND(""""&{at}&"""",{FIRST_ERROR}))')
    is_blamed = f"OR({','.join(signs)})"
    is_blamed = f'AND({at}<>"",{is_blamed})' if has_grid else is_blamed
    blamed = f'IF({is_blamed},"{_REFUSED}"&{FIRST_ERROR},"")'
    return f"IF(OR({','.join(faults)}),{quoted(_REFUSED + wanted)},{blamed})" if faults else blamed


def _write_headlines(draft: Draft, sheet: Any, template: Template) -> int:
    draft.put_row(sheet, HEADER_ROW, ["Results", None], "header", "left")
    sheet.write_formula(HEADER_ROW, 2, f"={count_of_findings()}", draft.style("header", "left"))
    for row, line in enumerate(template.headlines, HEADER_ROW + 1):
        draft.put(sheet, row, 0, line.label, "left")
        draft.spill(sheet, row, 1, line.formula, "section", line.format, "left")
        draft.put(sheet, row, 2, line.note, "note", "left")
        if line.name:
            draft.name(line.name, sheet, row, 1, row, 1)
    draft.mark_verdicts(sheet, f"B5:B{row + 1}", "B5")
    return row


def _more_rows(template: Template, title: str, typed: Typed) -> list[Sequence[Cell]]:
    """The assumptions that were added to a section, and its spare rows."""
    names = (n for n, one in template.lists.items() if one.takes_more and title in one.sections)
    return next(([*typed.get(name, ()), *[(None, None)] * _SPARE_ROWS] for name in names), [])


def write_inputs(draft: Draft, template: Template, typed: Typed, first_error: str) -> None:
    """Under a list's name, `typed` has only the rows that are added to it."""
    sheet = draft.page("Inputs", template.title, _NOTE, (38, 34, 94, 60), first_error)
    draft.name(FIRST_ERROR, sheet, 2, 0, 2, 0)
    row, breaks, spans = _write_headlines(draft, sheet, template), list[int](), {}
    grids = {block.name for block in template.ranges}
    for title, inputs in template.sections.items():
        row, more = row + 2, _more_rows(template, title, typed)
        draft.put_row(sheet, row, [title, None, None], "header", "left")
        spans[title] = (row + 1, row + len(inputs) + len(more))
        if spans[title][1] > max(breaks, default=-3) + _PAGE_ROWS:
            breaks.append(row)
        for item in inputs:
            row += 1
            draft.put(sheet, row, 0, item.label, "left")
            draft.put(sheet, row, 1, typed.get(item.name, item.value), "input", item.format, "left")
            draft.put(sheet, row, 2, item.note, "note", "left", "shrink")
            refusal = _refusal(draft, item, f"{item.name}_grid" in grids)
            sheet.write_formula(row, 3, f"={refusal.replace('{row}', str(row + 1))}")
            draft.name(item.name, sheet, row, 1, row, 1)
            if item.rule:
                sheet.data_validation(row, 1, row, 1, draft.validation(item.rule))
        for cells in more:
            row += 1
            draft.put_row(sheet, row, cells[:2], "input", "left")
            note = "Any other assumption: its name, then its value."
            draft.put(sheet, row, 2, note, "note", "left")
    for name, (titles, _) in template.lists.items():  # with the gap below, for a row put there
        draft.name(name, sheet, spans[titles[0]][0], 0, spans[titles[-1]][1] + 1, 1)
    sheet.set_h_pagebreaks(breaks)
    sheet.freeze_panes(HEADER_ROW, 0)
    draft.colour_where(sheet, f"A5:D{row + 1}", '=$D5<>""', look.BAD_FILL, look.BAD_TEXT)
    marks = (("Template", KEY_NAME, template.key), ("Format version", FORMAT_NAME, template.format))
    for place, (label, name, value) in enumerate(marks, row + 3):
        draft.put_row(sheet, place, [label, value], "note", "left")
        draft.name(name, sheet, place, 1, place, 1)
    sheet.print_area(0, 0, place, 2)


def write_ranges(draft: Draft, blocks: Sequence[InputRange], typed: Typed) -> None:
    rows = [typed.get(block.name) or [block.headers, *block.rows()] for block in blocks]
    widths = [_widths(block, max(map(len, own))) for block, own in zip(blocks, rows, strict=True)]
    is_blamed = ",".join(_is_subject([name for block in blocks for name in block.called]))
    sheet = draft.page(
        blocks[0].sheet,
        blocks[0].sheet,
        blocks[0].note,
        [width for own in widths for width in (*own, 3)],
        f'IF(OR({is_blamed}),"{_REFUSED}"&{FIRST_ERROR},"")',
    )
    sheet.set_tab_color(f"#{look.ODD_FILL}")
    sheet.freeze_panes(HEADER_ROW + 1, 0)
    sheet.set_row(HEADER_ROW, 45, draft.style("plain header", "left"))
    filled = (zip(own[0], its, strict=False) for own, its in zip(rows, widths, strict=True))
    draft.print_across(sheet, sum(width for own in filled for header, width in own if header))
    sheet.repeat_rows(HEADER_ROW)
    left = 0
    for block, own, its_widths in zip(blocks, rows, widths, strict=True):
        _write_range(draft, sheet, block, own, dict(enumerate(its_widths, left)))
        left += len(its_widths) + 1


def _widths(block: InputRange, count: int) -> list[int]:
    count = max(count, len(block.headers))
    return [*block.widths, *[14 if count < 15 else 11] * count][:count]


def _write_range(
    draft: Draft, sheet: Any, block: InputRange, rows: Sequence[Any], widths: dict[int, int]
) -> None:
    """Empty cells are coloured by a rule, so that they are not printed."""
    top, left, right = HEADER_ROW, min(widths), max(widths)
    bottom, (headers, *body) = top + max(block.capacity, len(rows) + _SPARE_ROWS), rows
    for place, (column, width) in enumerate(widths.items()):
        form = block.formats[place] if place < len(block.formats) else look.GENERAL
        header = headers[place] if place < len(headers) else None
        sheet.set_column(column, column, width, draft.style("typing", form, "left"))
        if header:
            draft.put(sheet, top, column, header, "header", "left")
        style = "note" if header == "Note" or (header, place) == ("Name", 0) else "input"
        for row, cells in enumerate(body, top + 1):
            value = cells[place] if place < len(cells) else None
            if header or value is not None:
                draft.put(sheet, row, column, value, style, form, "left")
    for first, last, when in ((top + 1, top + 1, '={}=""'), (top + 2, bottom + 1, "=TRUE")):
        area = Area(first, left + 1, last, right + 1)
        draft.colour_where(sheet, str(area), when.format(address(*area[:2])), look.INPUT_FILL)
    draft.name(block.name, sheet, top, left, bottom, right)
    if block.first_column_name:
        draft.name(block.first_column_name, sheet, top + 1, left, bottom, left)
    for column, name in enumerate(block.first_row_names, left):
        draft.name(name, sheet, top + 1, column, top + 1, column)
    for column, rule in block.lists:
        if column < len(headers) and headers[column] == block.headers[column]:
            sheet.data_validation(
                top + 1, left + column, bottom, left + column, draft.validation(rule)
            )
    for number, row in enumerate(body, top + 2):
        if choices := block.row_lists.get(str(row[0])):
            sheet.data_validation(address(number, left + 2), draft.validation(choices))
