"""The sheet on which a paper's tables are calculated beside the printed figures."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from xladdin.reading.addresses import Area, address
from xladdin.reading.headings import heading
from xladdin.sheets import look
from xladdin.sheets.templates.draft import Draft
from xladdin.sheets.templates.printed import Printed

SHEET = "Paper"
_COLUMNS, _WIDTH, _PAGE_ROWS = 16, 10.2, 44
_HEADER_ROWS, _TITLE_ROWS = 4, 4  # the heights of those, in ordinary rows


class Blocks(NamedTuple):
    """Where a table's three blocks are, headers included."""

    printed: Area
    ours: Area
    differences: Area


def blocks_of(tables: Sequence[Printed]) -> list[Blocks]:
    """Side by side where they fit across a page, and else one under another."""
    found, top = [], 1
    for table in tables:
        areas, left, top = [], 1, top + 6
        ours = sum(len(live.columns) for live in table.live)
        for width in (len(table.rows[0]), ours, table.keys + len(table.compared)):
            if left > 1 and left + width - 1 > _COLUMNS:
                left, top = 1, top + len(table.rows) + 3
            areas.append(Area(top, left, top + len(table.rows), left + width - 1))
            left += width + 1
        found.append(Blocks(*areas))
        top += len(table.rows) - 1
    return found


def _page_breaks(placed: Sequence[Blocks]) -> list[int]:
    breaks, used = [], 5
    for blocks in placed:
        for area in {area.top: area for area in blocks}.values():
            is_first = area.top == blocks.printed.top
            height = area.shape[0] + 1 + _HEADER_ROWS + _TITLE_ROWS * is_first
            if used + height > _PAGE_ROWS and area.top > placed[0].printed.top:
                breaks.append(area.top - 2 - 2 * is_first)
                used = 0
            used += height
    return breaks


def write_paper(draft: Draft, tables: Sequence[Printed]) -> None:
    note = "Nothing here depends on the Inputs sheet."
    title, placed = "The papers' tables, recalculated", blocks_of(tables)
    sheet = draft.page(SHEET, title, note, [_WIDTH] * _COLUMNS, "")
    sheet.set_h_pagebreaks(_page_breaks(placed))
    names = {table.name: str(at.printed) for table, at in zip(tables, placed, strict=True)}
    for table in (table for table in tables if table.plan):
        top = placed[-1].differences.bottom + 3
        draft.put(sheet, top - 1, 0, f"The plan for {table.paper}, {table.name}", "section")
        draft.put_row(sheet, top, [*map(heading, table.plan[0])], "header", "small")
        for row, values in enumerate(table.plan, top + 1):
            draft.put_row(sheet, row, list(values.values()))
        names["its plan"] = str(Area(top + 1, 1, row + 1, len(table.plan[0])))
    for table, at in zip(tables, placed, strict=True):
        top, mark = at.printed.top - 1, f" ({table.rests_on} inputs)" * bool(table.rests_on)
        draft.put(sheet, top - 3, 0, f"{table.paper}, {table.name}", "title")
        sheet.merge_range(
            top - 2, 0, top - 2, _COLUMNS - 1, table.note, draft.style("note", "wrap")
        )
        sheet.set_row(top - 2, 30)
        for area, words in zip(at, ("Printed", f"Ours{mark}", "Ours less printed"), strict=True):
            draft.put(sheet, area.top - 2, area.left - 1, words, "section")
            sheet.set_row(area.top - 1, 15 * _HEADER_ROWS)
        draft.put_row(sheet, top, [*map(heading, table.rows[0])], "header", "small")
        for row, values in enumerate(table.rows, top + 1):
            draft.put_row(sheet, row, list(values.values()))
        ours = _write_ours(draft, sheet, table, at, {**names, "all": str(at.printed)})
        _write_differences(draft, sheet, table, at, ours)


def _write_ours(
    draft: Draft, sheet: Any, table: Printed, at: Blocks, ranges: dict[str, str]
) -> dict[str, int]:
    """Gives the column of each of our figures."""
    top, left, names, ours = at.ours.top - 1, at.ours.left - 1, list(table.rows[0]), {}
    for column, name in enumerate(names, 1):
        ranges[name] = str(Area(at.printed.top + 1, column, at.printed.bottom, column))
    for live in table.live:
        headers = [None if live.is_schedule else heading(name) for name in live.columns]
        draft.put_row(sheet, top, headers, "header", "small", start=left)
        for column, name in enumerate(live.columns, left):
            ours[name] = column + 1
            is_key = name in names[: table.keys] or (name == "attained_age" and live.is_schedule)
            for row in range(top + 1, at.ours.bottom):
                draft.put(
                    sheet, row, column, None, look.WHOLE if is_key else table.format, "shrink"
                )
        formulas = (live.formula,) if isinstance(live.formula, str) else live.formula
        for row, formula in enumerate(formulas, top + (not live.is_schedule)):
            text = re.sub(r"<([\w ]+)>", lambda found: ranges[found[1]], formula)
            if live.is_schedule:
                draft.spill(sheet, row, left, f"XLADDIN_SHOW({text})", "header", "small")
            else:
                draft.spill(sheet, row, left, text, table.format, "shrink")
        left += len(live.columns)
    return ours


def _write_differences(
    draft: Draft, sheet: Any, table: Printed, at: Blocks, ours: dict[str, int]
) -> None:
    top, left, names = at.differences.top - 1, at.differences.left - 1, list(table.rows[0])
    marked = [heading(n) + f" ({table.doubt(n)})" * bool(table.doubt(n)) for n in table.compared]
    headers = [*map(heading, names[: table.keys]), *marked]
    draft.put_row(sheet, top, headers, "header", "small", start=left)
    for down, values in enumerate(table.rows, 1):
        draft.put_row(sheet, top + down, list(values.values())[: table.keys], start=left)
        for column, name in enumerate(table.compared, left + table.keys):
            theirs = address(at.printed.top + down, names.index(name) + 1)
            mine = address(at.ours.top + down, ours[name])
            formula = f'=IF(COUNT({theirs},{mine})=2,{mine}-{theirs},IF(ISERROR({mine}),{mine},""))'
            sheet.write_formula(top + down, column, formula, draft.style(table.format, "shrink"))
