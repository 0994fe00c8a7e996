"""An exhibit's rows, measured in points, before they are given pages."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate
from math import ceil
from typing import Any, NamedTuple

from xladdin.errors import LimitError
from xladdin.sheets import look
from xladdin.sheets.exhibits.lettering import LEADING, ems, figure, lines_of

WIDTH, LANDSCAPE_WIDTH, LABEL_WIDTH = 510, 690, 130
HEIGHT, LANDSCAPE_HEIGHT = 668, 490  # of a letter page within its margins, less some to spare
BODY, SMALLEST = 9, 8
FORMULA_SIZE = 14  # so that a subscript is not below the smallest size
SIZES = {"cover": 18, "title": 11, "section": 10, "note": SMALLEST}
BOLD = ("bold", "header", "bad", "cover", "title", "section")
_MOST_LINES = 12  # in one row of text
_LEAST_ROWS = 6  # of a table on any page
_PADDING, _INDENT = 6, 10  # points in a cell that its text cannot use
_LONGEST_WORD = 16  # ems; a longer one is broken
_TEXT_WIDTHS = (30, 20, 14, 11)  # ems, tried in turn for a column of text


@dataclass(eq=False)
class Piece:
    value: Any
    font: str = "body"
    format: str = look.TEXT
    size: float = BODY
    fill: str = ""
    expected: float = 0  # for a formula, the figure to leave room for
    cell: Any = None  # once it is written
    twins: list["Piece"] = field(default_factory=list)  # where a wide table repeats it

    @property
    def text(self) -> str:
        value = self.expected if self.font == "formula" else self.value
        if isinstance(value, int | float):
            return figure(value, self.format)
        return value if isinstance(value, str) else ""

    def lines(self, width: float) -> list[str]:
        if not isinstance(self.value, str) or self.font == "formula":
            return [self.text]
        room = (width - _margin(self.format)) / self.size + 0.01
        return lines_of(self.value, room, self.font in BOLD)

    def twin(self) -> "Piece":
        self.twins.append(replace(self, twins=[]))
        return self.twins[-1]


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
        tallest = max(
            LEADING * piece.size * len(piece.lines(width))
            for piece, width in zip(pieces, widths, strict=True)
        )
        self.strips.append(Strip(pieces, edges, min(0.75 * ceil((tallest + 2) / 0.75), 409), rule))
        return self.strips[-1]

    def gap(self, height: float = 6) -> None:
        self.strips.append(Strip([Piece(None)], [WIDTH], height, keep=True))

    def across(self, text: str, font: str = "body") -> None:
        for piece in _in_rows(Piece(text, font, size=SIZES.get(font, BODY)), WIDTH) if text else ():
            self.add([piece], [WIDTH], "").keep = font != "body"

    def begin(self, note: str = "") -> "Section":
        self.across(
            f"{self.name}. {self.title}" if self.name[-1].isdigit() else self.title, "title"
        )
        self.across(note, "note")
        self.gap(3)
        return self

    def pair(self, label: str, text: Any, font: str = "body", rule: str = "hair") -> Strip:
        for piece in _in_rows(Piece(text, font), WIDTH - LABEL_WIDTH):
            strip = self.add([Piece(label, "bold"), piece], [LABEL_WIDTH, WIDTH], "")
            label = ""
        strip.rule = rule
        strip.height += 3
        return strip

    def keep_whole(self, first: int = 0) -> None:
        """Unless it is too long to be worth a gap on the page before."""
        if sum(strip.height for strip in self.strips[first:]) <= 0.6 * HEIGHT:
            for strip in self.strips[first:-1]:
                strip.keep = True

    def table(
        self, headers: Sequence[str], formats: Sequence[str], rows: Sequence[Sequence[Piece]]
    ) -> Sequence[float]:
        """One that is too wide for a page is set in parts, each with the first column.

        Gives the edges of the columns in its first part.
        """
        needs = [_need(*column) for column in zip(headers, formats, *rows, strict=True)]
        parts = _parts(needs)
        for number, (columns, edges) in enumerate(parts, 1):
            if len(parts) > 1:
                self.gap(6 if number > 1 else 1.5)
                self.across(f"{self.name}, part {number} of {len(parts)}", "note")
            heads = [Piece(headers[c], "header", formats[c], SMALLEST) for c in columns]
            header = self.add(heads, edges, "header")
            header.keep = True
            for place, row in enumerate(rows, 1):
                pieces = [row[0].twin() if number > 1 else row[0], *(row[c] for c in columns[1:])]
                for piece in pieces:
                    piece.size = SMALLEST
                strip = self.add(pieces, edges)
                strip.header = header
                strip.keep = may_not_end_a_page(place, len(rows))
        return parts[0].edges


def may_not_end_a_page(place: int, rows: int) -> bool:
    return place < rows and not _LEAST_ROWS <= place <= rows - _LEAST_ROWS


def _margin(form: str) -> float:
    return _PADDING + _INDENT * look.is_text(form)


def _in_rows(piece: Piece, width: float) -> Iterator[Piece]:
    """A long text goes on in more rows, since a row's height is limited."""
    lines = piece.lines(width)
    if len(lines) <= _MOST_LINES:
        yield piece
        return
    for first in range(0, len(lines), _MOST_LINES):
        yield replace(piece, value="".join(lines[first : first + _MOST_LINES]).rstrip())


class _Need(NamedTuple):
    """A column's room."""

    least: float  # ems, for its figures and its longest word
    text: float  # ems, for its longest text on one line
    margin: float  # points

    def width(self, text_width: float) -> float:
        return ceil(max(self.least, min(self.text, text_width)) * SMALLEST + self.margin)


def _need(header: str, form: str, *cells: Piece) -> _Need:
    texts = {(c.text, c.font in BOLD) for c in cells if isinstance(c.value, str)}
    figures = {(c.text, c.font in BOLD) for c in cells if not isinstance(c.value, str)}
    if any(cell.font == "formula" for cell in cells):
        texts, figures = set(), figures | texts
    words = {(word, is_bold) for text, is_bold in (*texts, (header, True)) for word in text.split()}
    longest_word = min(max((ems(*word) for word in words), default=0), _LONGEST_WORD)
    least = max(longest_word, 2, *(ems(*one) for one in figures))
    return _Need(least, max((ems(*text) for text in texts), default=0), _margin(form))


class _Part(NamedTuple):
    columns: Sequence[int]
    edges: Sequence[float]


def _fitted(needs: Sequence[_Need], columns: Sequence[int], page: float) -> _Part | None:
    for text_width in _TEXT_WIDTHS:
        widths = [needs[column].width(text_width) for column in columns]
        if sum(widths) <= page:
            stretch = min(page / sum(widths), 2.5)
            return _Part(columns, [round(edge * stretch) for edge in accumulate(widths)])
    return None


def _parts(needs: Sequence[_Need]) -> list[_Part]:
    """An upright page, or else one on its side, or else the fewest upright parts that will do."""
    others = range(1, len(needs))
    for page in (WIDTH, LANDSCAPE_WIDTH):
        if whole := _fitted(needs, [0, *others], page):
            return [whole]
    for count in range(2, len(needs)):
        each = ceil(len(others) / count)
        groups = (others[first : first + each] for first in range(0, len(others), each))
        parts = [_fitted(needs, [0, *group], WIDTH) for group in groups]
        if all(parts):
            return list(filter(None, parts))
    raise LimitError("a figure in the exhibit is too long to print")
