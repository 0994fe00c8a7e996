"""A printed page of an exhibit, in openpyxl."""

import math
import re
from collections.abc import Sequence
from textwrap import wrap
from typing import Any

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side

from xladdin.reading.addresses import column_letters
from xladdin.sheets import look

_LINE_HEIGHT, _PORTRAIT_WIDTH = 13.5, 96
_BODY = Font(name=look.FONT, size=10)
FONTS = {
    "body": _BODY,
    "bold": Font(name=look.FONT, size=10, bold=True),
    "title": Font(name=look.FONT, size=14, bold=True, color=look.INK),
    "cover": Font(name=look.FONT, size=20, bold=True, color=look.INK),
    "section": Font(name=look.FONT, size=11, bold=True, color=look.INK),
    "note": Font(name=look.FONT, size=9, color=look.GREY),
    "bad": Font(name=look.FONT, size=10, bold=True, color=look.BAD_TEXT),
    "given": Font(name=look.FONT, size=10, color=look.INPUT_TEXT),
}
_RULE = Side(style="thin", color=look.INK)
_HAIR = Border(bottom=Side(style="hair", color=look.RULE))


def _in_margin(text: str, most: int = 80) -> str:
    """Text for a page header, where & begins a code and the three parts share 255 characters."""
    text = " ".join(ILLEGAL_CHARACTERS_RE.sub(" ", text).split())
    while len(text) + text.count("&") > most:
        text = text[:-4] + "..."
    return text.replace("&", "&&")


def lines_needed(text: str, width: float) -> int:
    return sum(max(1, math.ceil(len(line) * 1.08 / width)) for line in text.split("\n"))


def width_needed(value: Any, form: str) -> int:
    if not isinstance(value, int | float):
        return len(str(value or "")) + 3
    places = len(re.sub(r"[^0]", "", form.partition(".")[2]))
    return len(f"{value * (100 if '%' in form else 1):,.{places}f}") + 4


class Page:
    """A sheet written from the top down. Letter size, one page wide."""

    def __init__(
        self, book: Workbook, name: str, widths: Sequence[float], margins: tuple[str, str, str]
    ) -> None:
        self.sheet: Any = book.create_sheet(name)
        sheet, self.row = self.sheet, 1
        # Narrow tables are widened to the margins, so that titles have room and pages match.
        stretch = max(1, min(_PORTRAIT_WIDTH / sum(widths), 2.2))
        self.widths = [width * stretch for width in widths]
        for column, width in enumerate(self.widths, 1):
            sheet.column_dimensions[column_letters(column)].width = width
        sheet.sheet_view.showGridLines = False
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        setup = sheet.page_setup
        setup.paperSize, setup.fitToWidth, setup.fitToHeight = 1, 1, 0
        setup.orientation = (
            "portrait" if sum(self.widths) <= 1.35 * _PORTRAIT_WIDTH else "landscape"
        )
        sheet.page_margins.left = sheet.page_margins.right = 0.7
        sheet.print_options.horizontalCentered = True
        sheet.oddHeader.left.text, sheet.oddHeader.right.text, sheet.oddFooter.left.text = map(
            _in_margin, margins
        )
        sheet.oddFooter.right.text = "Page &P of &N"

    def put(
        self, column: int, value: Any, font: str = "body", form: str = look.TEXT, wrap: bool = False
    ) -> Any:
        """A value in the current row. Text is stored as text, whatever it begins with."""
        cell = self.sheet.cell(self.row, column)
        if isinstance(value, str):
            cell.value = ILLEGAL_CHARACTERS_RE.sub(" ", value) or None
            if cell.value:
                cell.data_type, cell.quotePrefix = "s", value[0] in "=+-@"
        else:
            cell.value = value
        is_text = look.is_text(form)
        cell.font, cell.number_format = FONTS[font], look.GENERAL if is_text else form
        side = "left" if is_text else "right"
        cell.alignment = Alignment(
            horizontal=side, vertical="top", wrap_text=wrap, indent=int(column > 1 and is_text)
        )
        return cell

    def end_row(self, lines: float = 1) -> None:
        self.sheet.row_dimensions[self.row].height = min(_LINE_HEIGHT * lines + 1.5, 409)
        self.row += 1

    def across(self, text: str, font: str = "body", columns: int | None = None) -> None:
        """A paragraph over the page's width."""
        columns, size = columns or len(self.widths), (FONTS[font].sz or 10) / 10
        self.put(1, text, font, wrap=True)
        if columns > 1:
            self.sheet.merge_cells(
                start_row=self.row, end_row=self.row, start_column=1, end_column=columns
            )
        self.end_row(size * lines_needed(text, sum(self.widths[:columns]) / size))

    def begin(self, title: str, note: str = "") -> None:
        self.across(title, "title")
        if note:
            self.across(note, "note")
        self.end_row(0.5)

    def pair(self, label: str, text: str, font: str = "body") -> None:
        """A label and its text, on a page of two columns."""
        self.put(1, label, "bold", wrap=True).border = _HAIR
        self.put(2, text, font, wrap=True).border = _HAIR
        self.end_row(
            max(lines_needed(label, self.widths[0] - 2), lines_needed(text, self.widths[1])) + 0.15
        )

    def signature_line(self, label: str) -> None:
        self.put(1, label, "bold").alignment = Alignment(vertical="bottom")
        self.put(2, None).border = Border(bottom=_RULE)
        self.end_row(2)

    def header(self, names: Sequence[str], formats: Sequence[str]) -> None:
        for column, (name, form) in enumerate(zip(names, formats, strict=True), 1):
            cell = self.put(column, name, "bold", form, wrap=True)
            cell.alignment = Alignment(
                horizontal=cell.alignment.horizontal,
                vertical="bottom",
                wrap_text=True,
                indent=cell.alignment.indent,
            )
            cell.fill, cell.border = (
                PatternFill("solid", fgColor=look.PALE),
                Border(top=_RULE, bottom=_RULE),
            )
        self.sheet.print_title_rows = f"{self.row}:{self.row}"
        self.end_row(
            max(_header_lines(name, width) for name, width in zip(names, self.widths, strict=False))
        )

    def rule(self, columns: int) -> None:
        for column in range(1, columns + 1):
            self.sheet.cell(self.row, column).border = _HAIR


def _header_lines(name: str, width: float) -> int:
    return max(1, len(wrap(name, max(4, int(width - 3)))))
