"""The sheet on which a paper's tables are calculated beside the printed figures."""

import re
from collections.abc import Sequence
from typing import Any

from xladdin.reading.addresses import Area, address
from xladdin.sheets import look
from xladdin.sheets.templates.papers import Printed
from xladdin.sheets.writer import Writer

SHEET = "Paper"


def printed_areas(tables: Sequence[Printed]) -> list[Area]:
    """Where each table's printed block is, header included."""
    areas, top = [], 7
    for table in tables:
        areas.append(Area(top, 1, top + len(table.rows), len(table.rows[0])))
        top += len(table.rows) + 6
    return areas


def difference_area(table: Printed, printed: Area) -> Area:
    """The differences come next to the printed figures, and our own to the right of them."""
    return Area(
        printed.top + 1, printed.right + 2, printed.bottom, printed.right + 1 + len(table.compared)
    )


def write_paper(writer: Writer, tables: Sequence[Printed]) -> None:
    note = (
        "Printed figures, then ours less the print, then ours. Nothing here depends on the Inputs "
        "sheet."
    )
    sheet = writer.sheet(SHEET, "The papers' tables, recalculated", note)
    sheet.set_column(0, 40, 14)
    areas = printed_areas(tables)
    blocks = {table.name: str(area) for table, area in zip(tables, areas, strict=True)}
    for table, area in zip(tables, areas, strict=True):
        _write_table(writer, sheet, table, area, {**blocks, "all": str(area)})


def _write_table(
    writer: Writer, sheet: Any, table: Printed, area: Area, blocks: dict[str, str]
) -> None:
    top, names, differences = area.top - 1, list(table.rows[0]), difference_area(table, area)
    writer.put(sheet, top - 3, 0, f"{table.paper}, {table.name}", "section")
    writer.put(sheet, top - 2, 0, table.note, "note")
    sheet.set_row(top, 42)
    for column, words in (
        (0, "Printed"),
        (differences.left - 1, "Difference"),
        (differences.right + 1, "Ours"),
    ):
        writer.put(sheet, top - 1, column, words, "section")
    writer.put_row(sheet, top, [*map(look.heading, names)], "header")
    writer.put_row(
        sheet, top, [*map(look.heading, table.compared)], "header", start=differences.left - 1
    )
    for row, values in enumerate(table.rows, top + 1):
        writer.put_row(sheet, row, list(values.values()))
    printed = {name: str(Area(area.top + 1, c, area.bottom, c)) for c, name in enumerate(names, 1)}
    left, ours = differences.right + 1, {}
    for live in table.live:
        style = "spilled header" if live.is_schedule else "header"
        writer.put_row(
            sheet,
            top,
            [None if live.is_schedule else look.heading(c) for c in live.columns],
            style,
            start=left,
        )
        for column, name in enumerate(live.columns, left):
            ours[name] = column + 1
            form = (
                look.WHOLE
                if name in names[: table.keys] or (name == "attained_age" and live.is_schedule)
                else table.format
            )
            for row in range(top + 1, area.bottom):
                writer.put(sheet, row, column, None, form)
        formulas = (live.formula,) if isinstance(live.formula, str) else live.formula
        for row, formula in enumerate(formulas, top + (not live.is_schedule)):
            text = re.sub(r"<([\w ]+)>", lambda found: {**blocks, **printed}[found[1]], formula)
            first = writer.style(style if live.is_schedule else table.format)
            sheet.write_dynamic_array_formula(row, left, row, left, f"={text}", first)
        left += len(live.columns)
    for row, column in differences.cells():
        name = table.compared[column - differences.left]
        theirs, mine = address(row, names.index(name) + 1), address(row, ours[name])
        formula = f'=IF(COUNT({theirs},{mine})=2,{mine}-{theirs},IF(ISERROR({mine}),{mine},""))'
        sheet.write_formula(row - 1, column - 1, formula, writer.style(table.format))
