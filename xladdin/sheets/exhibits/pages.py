"""Giving sections their pages, and writing those as worksheets in openpyxl.

Sections share a page wherever they fit. A sheet repeats only one header, so it holds at most one
table that runs over a page; its columns are cut at every edge that any of its rows has.
"""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, Cell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils.indexed_list import IndexedList
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.pagebreak import Break

from xladdin.reading.addresses import column_letters
from xladdin.sheets import look
from xladdin.sheets.exhibits.lettering import DIGIT, FACE, ems
from xladdin.sheets.exhibits.strips import (
    BOLD,
    HEIGHT,
    LANDSCAPE_HEIGHT,
    SMALLEST,
    WIDTH,
    Piece,
    Section,
    Strip,
)

_HEIGHTS = {False: HEIGHT, True: LANDSCAPE_HEIGHT}
_BETWEEN_SECTIONS = 15
# A column's width is counted in the default font's digits, which at this size are 8 whole pixels.
_DEFAULT_SIZE = 9.5
_INKS = {"note": look.GREY, "bad": look.BAD_TEXT, "given": look.INPUT_TEXT}
_INKS |= dict.fromkeys(("cover", "title", "section"), look.INK)
_LINE = Side(style="thin", color=look.INK)
_RULES = {
    "": Border(),
    "hair": Border(bottom=Side(style="hair", color=look.RULE)),
    "line": Border(bottom=_LINE),
    "header": Border(top=_LINE, bottom=_LINE),
}


@dataclass
class Leaf:
    """One sheet's rows."""

    name: str
    is_landscape: bool
    strips: list[Strip] = field(default_factory=list)
    breaks: list[int] = field(default_factory=list)
    header: Strip | None = None


def _runs(section: Section) -> Iterator[list[Strip]]:
    """The strips that must stay together."""
    run: list[Strip] = []
    for strip in section.strips:
        run.append(strip)
        if not strip.keep or strip is section.strips[-1]:
            yield run
            run = []


def paginated(sections: Sequence[Section]) -> list[Leaf]:
    """The first section is the cover. Each learns the page on which it begins."""
    leaves, page, room = list[Leaf](), 0, 0.0
    for section in sections:
        is_landscape = section.is_landscape
        for place, run in enumerate(_runs(section)):
            leaf, header = leaves[-1] if leaves else None, run[0].header
            gap = [Strip([Piece(None)], [WIDTH], _BETWEEN_SECTIONS)] * (place == 0)
            needed = sum(strip.height for strip in gap + run)
            if leaf and leaf.header and run[-1].header not in (None, leaf.header):
                needed += sum(s.height for s in section.strips if s.header is run[-1].header)
                needed -= sum(s.height for s in run if s.header is run[-1].header)
            suits = leaf and (leaf.is_landscape or not is_landscape) and (page > 1 or place)
            if leaf and suits and needed <= room and _may_stay(leaf, section, place, room):
                run = gap + run
            elif leaf and place and (header or not leaf.header):
                leaf.breaks.append(len(leaf.strips))
                leaf.header, page = header, page + 1
                room = _HEIGHTS[leaf.is_landscape] - (header.height if header else 0)
            else:
                names = [one.name for one in leaves if one.name.split(" (")[0] == section.name]
                name = section.name + f" ({len(names) + 1})" * bool(names)
                leaves.append(Leaf(name, is_landscape))
                page, room = page + 1, _HEIGHTS[is_landscape]
            leaves[-1].strips += run
            room -= sum(strip.height for strip in run)
            section.page = section.page or page
    return leaves


def _may_stay(leaf: Leaf, section: Section, place: int, room: float) -> bool:
    """An upright section joins a landscape page only if all of it fits there."""
    is_guest = leaf.is_landscape and not section.is_landscape and place == 0
    return not is_guest or sum(s.height for s in section.strips) + _BETWEEN_SECTIONS <= room


def new_book() -> Workbook:
    book: Any = Workbook()
    book.remove(book.worksheets[0])
    book._fonts = IndexedList([default := Font(FACE, _DEFAULT_SIZE)])
    book._named_styles["Normal"].font = default
    return book  # type: ignore[no-any-return]


def _in_margin(text: str, share: float) -> str:
    """Text for a share of a page header, where & begins a code and 255 characters are allowed."""
    text = " ".join(ILLEGAL_CHARACTERS_RE.sub(" ", text).split())
    while len(text) + text.count("&") > 100 or SMALLEST * ems(text) > share * WIDTH:
        text = text[:-4] + "..."
    return text.replace("&", "&&")


def _set_up(sheet: Any, leaf: Leaf, margins: Sequence[str]) -> None:
    sheet.sheet_view.showGridLines = False
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    setup, edges = sheet.page_setup, sheet.page_margins
    setup.paperSize, setup.fitToWidth, setup.fitToHeight = 1, 1, 0
    setup.orientation = "landscape" if leaf.is_landscape else "portrait"
    edges.left, edges.right, edges.top, edges.bottom = 0.65, 0.65, 0.75, 0.75
    edges.header = edges.footer = 0.4
    parts = (
        sheet.oddHeader.left,
        sheet.oddHeader.right,
        sheet.oddFooter.left,
        sheet.oddFooter.right,
    )
    texts = [*map(_in_margin, margins, (0.62, 0.36, 0.7)), "Page &P of &N"]
    for part, text in zip(parts, texts, strict=True):
        part.text, part.font, part.size = text, f"{FACE},Regular", SMALLEST
    for row in leaf.breaks:
        sheet.row_breaks.append(Break(id=row))


def write_leaf(book: Workbook, leaf: Leaf, margins: Sequence[str]) -> None:
    sheet: Any = book.create_sheet(leaf.name)
    _set_up(sheet, leaf, margins)
    edges = sorted({0, *(edge for strip in leaf.strips for edge in strip.edges)})
    for column, edge in enumerate(edges[1:], 1):
        width = (edge - edges[column - 1]) / (DIGIT * _DEFAULT_SIZE)
        sheet.column_dimensions[column_letters(column)].width = width

    @cache
    def style(own: tuple[str, str, float, str], rule: str, is_indented: bool, quoted: bool) -> Any:
        """Setting these on each cell is many times slower than copying them."""
        font, form, size, fill = own
        cell, is_text = Cell(sheet, 1, 1), look.is_text(form)
        cell.font = Font(FACE, size, b=font in BOLD, color=_INKS.get(font))
        cell.number_format, cell.border = look.GENERAL if is_text else form, _RULES[rule]
        cell.alignment = Alignment(
            "left" if is_text else "right",
            "bottom" if rule in ("header", "line") else "top",
            wrap_text=is_text or font == "header",
            indent=int(is_text and is_indented),
        )
        if fill or rule == "header":
            cell.fill = PatternFill("solid", fgColor=fill.upper() or look.PALE)
        cell.quotePrefix = quoted
        return cell._style  # type: ignore[attr-defined]

    for row, strip in enumerate(leaf.strips, 1):
        sheet.row_dimensions[row].height, left = strip.height, 1
        if strip is leaf.header:
            sheet.print_title_rows = f"{row}:{row}"
        for piece, right in zip(strip.pieces, map(edges.index, strip.edges), strict=True):
            piece.cell = cell = sheet.cell(row, left)
            quoted = _put(cell, piece)
            shared = style(
                (piece.font, piece.format, piece.size, piece.fill), strip.rule, left > 1, quoted
            )
            for column in range(left, right + 1 if strip.rule else left + 1):
                sheet.cell(row, column)._style = copy(shared)
            if right > left:  # merge_cells would compare it with every earlier one
                sheet.merged_cells.ranges.add(CellRange(None, left, row, right, row))
            left = right + 1


def _put(cell: Any, piece: Piece) -> bool:
    """Text is stored as text, whatever it begins with. True if it would pass for a formula."""
    if not isinstance(piece.value, str):
        cell.value = piece.value
    elif piece.font != "formula" and (text := ILLEGAL_CHARACTERS_RE.sub(" ", piece.value)):
        cell.value, cell.data_type = text, "s"
        return text[0] in "=+-@"
    return False
