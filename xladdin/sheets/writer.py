"""An XlsxWriter workbook in memory, with our styles. Text is never taken for a formula."""

import io
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

import xlsxwriter

from xladdin.errors import CellError
from xladdin.sheets import look

STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 15, "font_color": look.INK},
    "section": {"bold": True, "font_size": 12, "font_color": look.INK},
    "note": {"font_color": look.GREY},
    "header": {
        "bold": True,
        "font_color": "FFFFFF",
        "bg_color": look.INK,
        "text_wrap": True,
        "align": "right",
        "valign": "vcenter",
    },
    "plain header": {"bold": True, "text_wrap": True, "align": "right", "valign": "vcenter"},
    "input": {
        "font_color": look.INPUT_TEXT,
        "bg_color": look.INPUT_FILL,
        "border": 1,
        "border_color": look.RULE,
    },
    "typing": {"font_color": look.INPUT_TEXT},
    "typed": {"bg_color": look.GOOD_FILL},
    "bold": {"bold": True},
    "left": {"align": "left", "indent": 1},
    "cause": {"bold": True, "font_color": look.BAD_TEXT, "valign": "top"},
    "shrink": {"shrink": True},
    "small": {"font_size": 9},
    "right": {"align": "right"},
    "wrap": {"text_wrap": True, "valign": "top"},
    "link": {"font_color": "0563C1", "underline": 1},
}
CHART_SIZE = (560, 340)
_VERDICT_FILLS = {
    **dict.fromkeys(("FAIL", "INCOMPLETE", "not exempt"), look.BAD_FILL),
    "warn": look.ODD_FILL,
}


class Writer:
    def __init__(self, title: str) -> None:
        self._buffer = io.BytesIO()
        base = {"font_name": look.FONT, "font_size": 11}
        self.book = xlsxwriter.Workbook(
            self._buffer, {"in_memory": True, "default_format_properties": base}
        )
        # A fixed date makes the same workbook the same file.
        self.book.set_properties({"title": title, "created": datetime(2000, 1, 1, tzinfo=UTC)})
        self._formats: dict[tuple[str, ...], Any] = {}

    def style(self, *names: str) -> Any:
        """The named styles together. A name that is not in STYLES is a number format."""
        if names not in self._formats:
            merged: dict[str, Any] = {}
            for name in names:
                is_text = look.is_text(name)
                merged.update(STYLES["left"] if is_text else STYLES.get(name, {"num_format": name}))
            for key in merged.keys() & {"font_color", "bg_color", "border_color"}:
                merged[key] = f"#{merged[key]}"
            self._formats[names] = self.book.add_format(merged)
        return self._formats[names]

    def sheet(self, name: str, title: str, note: str = "") -> Any:
        sheet = self.book.add_worksheet(name)
        self.set_up(sheet, title)
        sheet.fit_to_pages(1, 0)
        self.put(sheet, 1, 0, note, "note")
        return sheet

    def set_up(self, sheet: Any, title: str) -> None:
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.set_paper(1)
        sheet.set_margins(0.5, 0.5, 0.5, 0.65)
        sheet.set_footer("&L&A&RPage &P of &N")
        self.put(sheet, 0, 0, title, "title")

    def put(self, sheet: Any, row: int, column: int, value: Any, *styles: str) -> None:
        style = self.style(*styles) if styles else None
        if value is None or value == "":
            sheet.write_blank(row, column, None, style)
        elif isinstance(value, str | CellError | bool):
            sheet.write_string(row, column, str(value), style)
        else:
            sheet.write_number(row, column, value, style)

    def put_row(
        self, sheet: Any, row: int, values: Sequence[Any], *styles: str, start: int = 0
    ) -> None:
        for column, value in enumerate(values, start):
            self.put(sheet, row, column, value, *styles)

    def colour_where(
        self, sheet: Any, cells: str, condition: str, fill: str, ink: str = ""
    ) -> None:
        style = self.book.add_format(
            {"bg_color": f"#{fill}"} | ({"font_color": f"#{ink}"} if ink else {})
        )
        sheet.conditional_format(cells, {"type": "formula", "criteria": condition, "format": style})

    def mark_verdicts(self, sheet: Any, cells: str, first_verdict: str) -> None:
        for word, fill in _VERDICT_FILLS.items():
            self.colour_where(sheet, cells, f'=LEFT({first_verdict},{len(word)})="{word}"', fill)

    def dressed(
        self,
        chart: Any,
        title: str,
        x_title: str,
        y_title: str,
        y_format: str = look.GENERAL,
        **x_axis: Any,
    ) -> Any:
        font = {"name": look.FONT, "size": 9, "bold": False}
        grid = {"visible": True, "line": {"color": f"#{look.PALE}"}}
        axis = {"name_font": font, "num_font": font}
        chart.set_title({"name": title, "name_font": {**font, "size": 11, "bold": True}})
        chart.set_x_axis(
            {"name": x_title, "label_position": "low", "num_format": "General", **axis, **x_axis}
        )
        chart.set_y_axis({"name": y_title, "major_gridlines": grid, "num_format": y_format, **axis})
        chart.set_legend({"position": "bottom", "font": font})
        chart.set_size(dict(zip(("width", "height"), CHART_SIZE, strict=True)))
        return chart

    def to_bytes(self) -> bytes:
        self.book.close()
        return self._buffer.getvalue()


def listing(title: str, note: str, rows: Sequence[Sequence[Any]], widths: Sequence[int]) -> bytes:
    """A workbook of one plain list, whose first row is its header."""
    writer = Writer(title)
    sheet = writer.sheet("xladdin", title, note)
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width)
    writer.put_row(sheet, 3, rows[0], "header", "left")
    for place, row in enumerate(rows[1:], 4):
        writer.put_row(sheet, place, row, "wrap", "left")
    sheet.freeze_panes(4, 0)
    return writer.to_bytes()
