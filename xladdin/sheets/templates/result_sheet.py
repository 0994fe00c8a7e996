"""A sheet of results. Formats belong to whole columns, so a result of any length is formatted."""

from collections.abc import Iterator
from typing import Any

from xladdin.reading.addresses import Area, address, column_letters
from xladdin.reading.headings import heading
from xladdin.sheets import look
from xladdin.sheets.templates.draft import HEADER_ROW, Draft, first_cause, why
from xladdin.sheets.templates.spec import Chart, Result, Spill
from xladdin.sheets.writer import CHART_SIZE

_WIDTHS, _NUMBER_WIDTH, _WIDEST_BESIDE = {look.TEXT: 26, look.LONG_TEXT: 84}, 13.5, 130
_LAST_ROW, _PAGE_WIDTH = 100_000, 330
_GAP = "A cell below shows an error. For its cause, select it and press Explain this cell."


def placed(result: Result) -> Iterator[tuple[Spill, int, int]]:
    """Each spill with the row and column of its first cell, counted from 0."""
    left = 0
    for spill in result.spills:
        left += bool(left and spill.caption)
        yield spill, HEADER_ROW + bool(spill.headers) + bool(spill.caption), left
        left += len(spill.formats)


def write_result(draft: Draft, result: Result) -> None:
    sheet, causes, width = draft.sheet(result.sheet, result.title, result.note), [], 0.0
    wrapping = ["wrap"] * bool(result.tall_rows)  # a spilled row does not grow to fit its text
    for row in range(result.tall_rows):
        sheet.set_row(HEADER_ROW + 1 + row, 46)
    for spill, row, left in placed(result):
        top, right = row - bool(spill.headers), left + len(spill.formats)
        draft.put(sheet, top - 1, left, spill.caption, "section")
        for column, form in enumerate(spill.formats, left):
            width += _WIDTHS.get(form, _NUMBER_WIDTH)
            sheet.set_column(
                column, column, _WIDTHS.get(form, _NUMBER_WIDTH), draft.style(form, *wrapping)
            )
            name = heading(spill.headers[column - left]) if spill.headers else None
            draft.put(sheet, top, column, name, "plain header", *[form] * look.is_text(form))
        first = spill.formats[0]
        styles = (
            [first, *wrapping]
            if spill.headers
            else ["plain header", *[first] * look.is_text(first)]
        )
        draft.spill(sheet, row, left, result.formula(spill), *styles)
        if spill.name:
            draft.name(spill.name, sheet, row, left, row + spill.most_rows, right - 1)
        causes.append((address(row + 1, left + 1), why(address(row + 1, left + 1))))
    near = Area(top + 2, 1, top + 130, right)
    has_cases = result.has_gaps or result.spills[0].headers  # each of which may fail alone
    said = why(address(top + 1, 1)) if result.has_gaps else f'"{_GAP}"'
    gap = f'IF(SUMPRODUCT(--ISERROR({near}))>0,{said},"")' if has_cases else '""'
    sheet.write_formula("A3", f"={first_cause(causes, gap)}", draft.style("cause"))
    sheet.set_row(top, 48)
    draft.colour_where(
        sheet, str(Area(top + 1, 1, top + 1, right)), f'=A{top + 1}<>""', look.INK, "FFFFFF"
    )
    sheet.repeat_rows(top)
    if result.verdict_column is not None:
        cell = f"${column_letters(result.verdict_column + 1)}{top + 2}"
        draft.mark_verdicts(sheet, str(near._replace(bottom=_LAST_ROW)), cell)
    if result.alarm:
        cell = address(top + 2, 2)
        test = f"=IF(ISNUMBER({cell}),{result.alarm.replace('<cell>', cell)},FALSE)"
        draft.colour_where(sheet, str(near._replace(left=2)), test, look.BAD_FILL)
    if not result.alarm:  # such a grid's spare columns are not printed
        sheet.fit_to_pages(1 + int(width // _PAGE_WIDTH), 0)
        sheet.repeat_columns(0)
    is_above = bool(result.charts) and width > _WIDEST_BESIDE  # where it is in sight
    if is_above:
        sheet.set_row_pixels(top - 1, CHART_SIZE[1] + 30)
    else:
        sheet.freeze_panes(top + 1, 0)
    for place, chart in enumerate(result.charts):
        across, down = (place, 0) if is_above else (0, place)
        offsets = {
            "x_offset": 20 + across * (CHART_SIZE[0] + 10),
            "y_offset": 22 + down * (CHART_SIZE[1] + 10),
        }
        at = (top - 1, 0) if is_above else (top + 1, right)
        sheet.insert_chart(*at, _picture(draft, result.sheet, chart), offsets)


def _picture(draft: Draft, sheet: str, chart: Chart) -> Any:
    def cells(column: int) -> list[Any]:
        return [sheet, HEADER_ROW + 1, column, HEADER_ROW + chart.rows, column]

    is_line = chart.kind == "line"
    kind = {"type": "scatter", "subtype": "straight"} if is_line else {"type": chart.kind}
    picture = draft.book.add_chart(kind)
    for column, colour in zip(chart.series, look.SERIES, strict=False):
        paint = (
            {"line": {"color": f"#{colour}", "width": 2}}
            if is_line
            else {"fill": {"color": f"#{colour}"}, "gap": 40}
        )
        data = {
            "name": [sheet, HEADER_ROW, column],
            "categories": cells(chart.x),
            "values": cells(column),
        }
        picture.add_series(data | paint)
    x_axis: dict[str, Any] = {"min": 0, "max": 1, "num_format": "0%"} if chart.x_is_share else {}
    draft.dressed(picture, chart.title, chart.x_title, chart.y_title, chart.y_format, **x_axis)
    if chart.kind == "bar":  # its axes are the other way round
        draft.dressed(picture, chart.title, chart.y_title, chart.x_title)
        picture.set_y_axis({"reverse": True, "label_position": "low", "crossing": "max"})
    if len(chart.series) == 1:
        picture.set_legend({"none": True})
    return picture
