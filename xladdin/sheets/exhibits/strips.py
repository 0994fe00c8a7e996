"""An exhibit's rows, measured in points, before they are given pages."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from math import ceil
from textwrap import wrap
from typing import Any

from xladdin.sheets import look

WIDTH, LANDSCAPE_WIDTH, LABEL_WIDTH = 510, 690, 126
HEIGHT, LANDSCAPE_HEIGHT = 668, 490  # of a letter page within its margins, less some to spare
BODY, FORMULA_SIZE = 10, 12
SIZES = {"cover": 22, "title": 13, "section": 11, "note": 9}
_TWO_PAGES = 120  # rows
_MOST_LINES = 8  # in one row of text
_LEAST_ROWS = 12  # of a table on any page
_LETTER, _DIGIT, _PADDING = 0.48, 0.55, 7  # ems, with room for a screen's wider type; and points
# The page's width, the type's size, and the most letters on a line of text.
_TRIES = (
    (WIDTH, 9, 60),
    (WIDTH, 9, 40),
    (WIDTH, 8, 24),
    (WIDTH, 7, 24),
    (LANDSCAPE_WIDTH, 8, 40),
    (LANDSCAPE_WIDTH, 7, 24),
)


@dataclass(eq=False)
class Piece:
    value: Any
    font: str = "body"
    format: str = look.TEXT
    size: float = BODY
    fill: str = ""
    cell: Any = None  # once it is written


@dataclass(eq=False)
class Strip:
    """`edges` are where its pieces end. `rule` is "hair", "line", "header" or nothing."""

    pieces: Sequence[Piece]
    edges: Sequence[float]
    height: float
    rule: str = ""
    keep: bool = False  # on the same page as the next
    header: "Strip | None" = None  # that heads it again after a page break


@dataclass(eq=False)
class Section:
    name: str
    title: str
    strips: list[Strip] = field(default_factory=list)
    page: int = 0

    @property
    def is_landscape(self) -> bool:
        return any(strip.edges[-1] > WIDTH for strip in self.strips)

    def add(self, pieces: Sequence[Piece], edges: Sequence[float], rule: str = "hair") -> Strip:
        widths = (right - left for left, right in zip([0, *edges], edges, strict=False))
        height = max(_height(piece, width) for piece, width in zip(pieces, widths, strict=True))
        self.strips.append(Strip(pieces, edges, height, rule))
        return self.strips[-1]

    def gap(self, height: float = 6) -> None:
        self.strips.append(Strip([Piece(None)], [WIDTH], height, keep=True))

    def across(self, text: str, font: str = "body") -> None:
        if text:
            self.add([Piece(text, font, size=SIZES.get(font, BODY))], [WIDTH], "").keep = (
                font != "body"
            )

    def begin(self, note: str = "") -> "Section":
        self.across(
            f"{self.name}. {self.title}" if self.name[-1].isdigit() else self.title, "title"
        )
        self.across(note, "note")
        self.gap(3)
        return self

    def pair(self, label: str, text: Any, font: str = "body", rule: str = "hair") -> Strip:
        """A long text goes on in more rows, since a row's height is limited."""
        while isinstance(text, str) and text.count("\n") >= _MOST_LINES:
            *lines, text = text.split("\n", _MOST_LINES)
            self.pair(label, "\n".join(lines), font, "")
            label = ""
        return self.add([Piece(label, "bold"), Piece(text, font)], [LABEL_WIDTH, WIDTH], rule)

    def keep_whole(self, first: int = 0) -> None:
        for strip in self.strips[first:-1]:
            strip.keep = True

    def table(
        self, headers: Sequence[str], formats: Sequence[str], rows: Sequence[Sequence[Piece]]
    ) -> Sequence[float]:
        """It is set as large as will fit, and never leaves only a few rows on a page."""
        columns = zip(headers, formats, *rows, strict=True)
        edges, size = _columns([_need(*column) for column in columns])
        if len(rows) <= _TWO_PAGES:  # smaller type may save it a page
            size = min((s for s in (9, 8, 7) if s <= size), key=lambda s: _pages(len(rows), s))
        pieces = [
            Piece(name, "header", form, size) for name, form in zip(headers, formats, strict=True)
        ]
        header = self.add(pieces, edges, "header")
        header.keep = True
        for place, row in enumerate(rows, 1):
            for piece in row:
                piece.size = size
            strip = self.add(row, edges)
            strip.header = header
            strip.keep = may_not_end_a_page(place, len(rows))
        return edges


def may_not_end_a_page(place: int, rows: int) -> bool:
    return place < rows and not _LEAST_ROWS <= place <= rows - _LEAST_ROWS


def _height(piece: Piece, width: float) -> float:
    lines = 1
    if isinstance(piece.value, str) and piece.font != "formula":
        letters = max(int((width - _PADDING) / (_LETTER * piece.size) + 0.01), 4)
        lines = sum(len(wrap(line, letters)) or 1 for line in piece.value.split("\n"))
    return min(
        0.75 * ceil((1.22 * piece.size * lines + (piece.size > 7) + (piece.size > 9)) / 0.75), 409
    )


def _pages(rows: int, size: float) -> int:
    return ceil((rows + 8) * _height(Piece(0, size=size), WIDTH) / HEIGHT)


def _need(header: str, form: str, *cells: Piece) -> tuple[float, int]:
    """The ems that a column must have, and the letters in its longest text."""
    values = [cell.value for cell in cells if cell.font != "formula"]
    letters = max((len(v) for v in values if isinstance(v, str)), default=0)
    numbers = [abs(v) for v in values if isinstance(v, int | float)]
    places = len(re.sub(r"[^0#]", "", form.partition(".")[2])) if form != look.GENERAL else 8
    largest = max(numbers, default=0) * (100 if "%" in form else 1)
    digits = len(f"{largest:,.{places}f}") + ("%" in form) + 0.5 if numbers else 0
    if len(values) < len(cells):  # a formula's value is not yet known
        digits = max(
            digits, places + (4 if places > 4 else 6 if places > 2 else 9 if "," in form else 3)
        )
    word = 1.1 * _LETTER * max(map(len, header.split()), default=0)
    return max(word, _DIGIT * digits, 2), letters


def _columns(needs: Sequence[tuple[float, int]]) -> tuple[list[float], float]:
    for page, size, most in _TRIES:
        widths = [
            max(ems, _LETTER * min(letters, most)) * size + _PADDING for ems, letters in needs
        ]
        if sum(widths) <= page:
            break
    stretch = min(max(page / sum(widths), 1), 3)  # one that is wider still is shrunk in printing
    return [round(edge * stretch) for edge in accumulate(widths)], size
