"""A sheet of results. Formats belong to whole columns, so a result of any length is formatted."""

from collections.abc import Iterator
from typing import Any

from xladdin.reading.addresses import Area, address, column_letters
from xladdin.reading.headings import heading
from xladdin.sheets import look
from xladdin.sheets.templates.draft import HEADER_ROW, PAGE_WIDTH, Draft
from xladdin.sheets.templates.spec import Chart, Result, Spill
from xladdin.sheets.writer import CHART_SIZE

_WIDTHS = {look.TEXT: 24, look.LONG_TEXT: 0, look.WHOLE: 9, look.LARGE: 15.5}
_NUMBER_WIDTH, _CHART_WIDTH, _LAST_ROW = 12, 84, 100_000


def placed(result: Result) -> Iterator[tuple[Spill, int, int]]:
    """Each spill with the row and column of its first cell, counted from 0."""
    left = 0
    for spill in result.spills:
        yield spill, HEADER_ROW + bool(spill.headers), left
        left += len(spill.formats)


def _widths(result: Result) -> list[float]:
    """Columns of long text share what the others leave of the page."""
    widths = [_WIDTHS.get(form, _NUMBER_WIDTH) for form in result.formats]
    share = (PAGE_WIDTH - sum(widths)) / max(widths.count(0), 1)
    return [width or min(max(share, 50 - 16 * (widths.count(0) > 1)), 100) for width in widths]


def write_result(draft: Draft, result: Result, first_error: str) -> None:
    widths, top = _widths(result), HEADER_ROW
    note = f"{result.note} {result.hint}".strip()
    sheet = draft.page(result.sheet, result.title, note, widths, first_error)
    wrapping = ["wrap"] * (look.LONG_TEXT in result.formats)
    for row in range(result.tall_rows):  # a spilled row does not grow to fit its text
        sheet.set_row(top + 1 + row, 46)
    for spill, row, left in placed(result):
        for column, form in enumerate(spill.formats, left):
            sheet.set_column(column, column, widths[column], draft.style("right", form, *wrapping))
            name = heading(spill.headers[column - left]) if spill.headers else None
            draft.put(sheet, top, column, name, "plain header", *[form] * look.is_text(form))
        first = spill.formats[0]
        as_header = ["plain header", *[first] * look.is_text(first)]
        draft.spill(
            sheet, row, left, spill.shown, *([first, *wrapping] if spill.headers else as_header)
        )
    sheet.set_row(top, 48)
    if not (result.alarm or result.keys > 1):  # a grid's spare columns are not printed
        draft.print_across(sheet, sum(widths))
    sheet.repeat_rows(top)
    sheet.repeat_columns(0, result.keys - 1)
    _colour(draft, sheet, result, Area(top + 2, 1, _LAST_ROW, len(widths)))
    is_above = bool(result.charts) and sum(widths) + _CHART_WIDTH > PAGE_WIDTH  # so it is in sight
    if is_above:
        sheet.set_row_pixels(top - 1, CHART_SIZE[1] + 50)
    else:
        sheet.freeze_panes(top + 1, 0)
    for place, chart in enumerate(result.charts):
        across, down = (place, 0) if is_above else (0, place)
        offsets = {
            "x_offset": 10 + across * (CHART_SIZE[0] + 10),
            "y_offset": (42 if is_above else 4) + down * (CHART_SIZE[1] + 10),
        }
        at = (top - 1, 0) if is_above else (top + 1, len(widths))
        sheet.insert_chart(*at, _picture(draft, result.sheet, chart), offsets)


def _colour(draft: Draft, sheet: Any, result: Result, body: Area) -> None:
    """An array of a fixed size is padded with #N/A, which is not shown."""
    header = body._replace(top=body.top - 1, bottom=body.top - 1)
    corner = address(header.top, 1)
    is_padding = f"=AND(ISNA({corner}),NOT(ISNA(${column_letters(1)}${header.top})))"
    draft.colour_where(sheet, str(body._replace(top=header.top)), is_padding, "FFFFFF", "FFFFFF")
    draft.colour_where(sheet, str(header), f'=TRIM({corner})<>""', look.INK, "FFFFFF")
    if result.verdict_column is not None:
        cell = f"${column_letters(result.verdict_column + 1)}{body.top}"
        draft.mark_verdicts(sheet, str(body), cell)
    figures = body._replace(left=result.keys + 1)
    if result.alarm:
        cell = address(*figures[:2])
        test = f"=IF(ISNUMBER({cell}),{result.alarm.replace('<cell>', cell)},FALSE)"
        draft.colour_where(sheet, str(figures), test, look.BAD_FILL, look.BAD_TEXT)
    if result.is_heat_map:
        shades = {f"{end}_color": f"#{s}" for end, s in zip(("min", "max"), look.HEAT, strict=True)}
        sheet.conditional_format(str(figures), {"type": "2_color_scale", **shades})


def _picture(draft: Draft, sheet: str, chart: Chart) -> Any:
    def cells(column: int) -> list[Any]:
        return [sheet, HEADER_ROW + 1, column, HEADER_ROW + chart.rows, column]

    kinds = {"line": {"type": "scatter", "subtype": "straight"}, "points": {"type": "scatter"}}
    picture = draft.book.add_chart(kinds.get(chart.kind, {"type": chart.kind}))
    for column, colour in zip(chart.series, look.SERIES, strict=False):
        ink = {"color": f"#{colour}"}
        paints = {
            "line": {"line": {**ink, "width": 2}},
            "points": {"marker": {"type": "circle", "size": 4, "fill": ink, "border": ink}},
        }
        data = {
            "name": [sheet, HEADER_ROW, column],
            "categories": cells(chart.x),
            "values": cells(column),
        }
        picture.add_series(data | paints.get(chart.kind, {"fill": ink, "gap": 40}))
    x_axis: dict[str, Any] = {"min": 0, "max": 1, "num_format": "0%"} if chart.x_is_share else {}
    draft.dressed(picture, chart.title, chart.x_title, chart.y_title, chart.y_format, **x_axis)
    picture.y_axis["min"], picture.y_axis["max"] = chart.y_range
    if chart.kind == "bar":  # its axes are the other way round
        draft.dressed(picture, chart.title, chart.y_title, chart.x_title)
        picture.set_y_axis({"reverse": True, "label_position": "low", "crossing": "max"})
    if len(chart.series) == 1:
        picture.set_legend({"none": True})
    return picture
