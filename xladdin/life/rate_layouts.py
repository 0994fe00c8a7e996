"""Where each rate is on a sheet, in any of the layouts that companies keep.

Blocks may be stacked or side by side, with ages down or across. What tells one rate from another
may be in titles, in rows of headings, or in columns of keys.
"""

import re
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

from xladdin.errors import CellError, InputError, LimitError, PassedError
from xladdin.life import rate_labels
from xladdin.life.bands import least_face
from xladdin.life.rate_labels import BAND, SMOKING, Labels, said
from xladdin.mortality import headers
from xladdin.mortality.heading import Heading
from xladdin.mortality.table import MAX_AGE
from xladdin.reading.grid import Cell, Grid, as_text, label, name_key, shown
from xladdin.reading.records import is_footer, is_passed_over

NOT_SOLD = re.compile(r"n\.?/?a\.?|[-\u2013\u2014]+|x", re.IGNORECASE)
_SPAN = re.compile(
    r"(?i)(?:ages? )?(\d{1,3}) ?(?:(?:-|\u2013|to) ?(\d{1,3})|(\+|and (?:over|up)))?"
)
_NO_CLASS = re.compile(
    r"((rates?|premiums?|per|\d*0+|1|\d+k|thousand|level|renewal|art|yrt|guaranteed|current"
    r"|annual|gross|value|of|face|cover(age)?|insurance)(_|$))*"
)
_NOT_A_CLASS = re.compile(
    r"(.*_)?(fees?|sex|gender|commissions?|factors?|total)(_.*)?"
    r"|((flat|table|rated)_)?extra(_(premium|per).*)?"
)


class Placed(NamedTuple):
    labels: Labels
    ages: range
    row: int
    column: int
    top: int  # the row of its heading
    age_column: int


def _names_ages(cell: Cell) -> bool:
    is_named = type(cell) is str and ("age" in cell.lower() or cell in "xX")
    return is_named and (headers.is_age(cell) or headers.is_attained_age(cell))


def _span(cell: Cell) -> range | None:
    found = _SPAN.fullmatch(as_text(cell))
    if not found or int(found[1]) > MAX_AGE:
        return None
    return range(int(found[1]), int(found[2] or (MAX_AGE if found[3] else found[1])) + 1) or None


def _ages(grid: Grid, row: int, column: int) -> range:
    if span := _span(grid.rows[row][column]):
        return span
    age = grid.number(row, column, "the age")
    if age % 1 or not 0 <= age <= MAX_AGE:
        raise LimitError(f"{grid.cell_at(row, column)}: {age:g} is not a whole age")
    return range(int(age), int(age) + 1)


def ages_down(grid: Grid) -> Grid:
    """The grid, turned if its ages run across. Its columns of keys become rows of headings."""
    filled = grid.filled_rows()
    for row, below in pairwise(filled[:10]):
        spans = {c: span for c in grid.filled_columns([row]) if (span := _span(grid.rows[row][c]))}
        first, starts = min(spans, default=0), [span.start for span in spans.values()]
        beside = grid.rows[below][:first]
        is_rising = len(starts) > 1 and starts == sorted(set(starts))
        heads = [grid.rows[r][first:] for r in filled if r < row][-1:]
        is_headed = any(any(map(_names_ages, own)) and all(own[:2]) for own in heads)
        if first and is_rising and any(beside) and not (is_headed or any(map(_span, beside))):
            lines = [grid.rows[r] for r in filled if r >= row and not is_footer(grid, r)]
            turned = [list(cells) for cells in zip(*lines, strict=True)]
            for place in range(first):
                turned[place][0] = "age" if place == first - 1 else None
            prose = (grid.rows[r] for r in filled if r < row or is_footer(grid, r))
            titles = [[" ".join(as_text(c) for c in cells if c is not None)] for cells in prose]
            return Grid.of(f"{grid.name}, turned,", [*titles, *turned], grid.usual_mark)
        if spans:
            break
    return grid


class RateBlock:
    """One table of the sheet. Its grid is the sheet's, with all else left blank."""

    def __init__(self, grid: Grid, top: int, age_column: int) -> None:
        self.grid = grid
        self.heading = Heading(grid, (top, age_column))
        self.rows = list(self.heading.body)
        while self.rows and not self._has_age(self.rows[-1]) and is_footer(grid, self.rows[-1]):
            self.rows.pop()
        if not self.rows:
            raise InputError(
                f"{grid.name} needs ages in its first column, then a column for each class"
            )
        self.heads = grid.rows[top] if top >= 0 else (None,) * grid.width
        columns = grid.filled_columns([*self.rows, *[top] * (top >= 0)])
        columns = [
            c for c in columns if c != age_column and not is_passed_over(grid, self.heads[c])
        ]
        self.keys = {c: key for c in columns if (key := self._key(c))}
        self.columns = [c for c in columns if c not in self.keys]
        if not self.columns:
            raise InputError(f"{grid.name} has ages, but no column of rates")
        self.title = Labels()

    def _has_age(self, row: int) -> bool:
        column = self.heading.age_column
        return bool(self.grid.figure(row, column) or _span(self.grid.rows[row][column]))

    def _key(self, column: int) -> str | None:
        """A column headed "Smoker" or "Term" may hold a class's rates."""
        key = rate_labels.key_headed(self.heads[column])
        if key == SMOKING or label(self.heads[column]) == "term":
            figures = [f.value for row in self.rows if (f := self.grid.figure(row, column))]
            if figures and (key == SMOKING or any(value % 5 for value in figures)):
                return None
        return key

    @property
    def titles(self) -> list[Cell]:
        """The lines above it that do not span its columns."""
        spanning = [cell for above in self.heading.above for cell in above] * self._is_spanned
        cells = (cell for row in self.grid.rows[: max(self.heading.top, 0)] for cell in row)
        return [cell for cell in cells if cell is not None and cell not in spanning]

    @property
    def _is_spanned(self) -> bool:
        """Headings above count if those below repeat, or if they name a sex, a band or a plan."""
        lowest = {name_key(self.heads[c]) for c in self.columns}
        named = {said(cell)[:3] for c in self.columns for cell in self.heading.above[c]}
        return len(lowest) < len(self.columns) or len(named) > 1

    def _column_labels(self, column: int) -> Labels:
        head, where = self.heads[column], self.grid.cell_at(max(self.heading.top, 0), column)
        if isinstance(head, CellError):
            raise PassedError(where, head)
        above = [said(cell) for cell in self.heading.above[column][::-1]] * self._is_spanned
        if (len(self.columns) == 1 or above) and _NO_CLASS.fullmatch(label(head)):
            own = said(head)._replace(words=()) if above else Labels()
        elif head is None:
            raise InputError(f"{where}: this column needs a class's name above it")
        elif _NOT_A_CLASS.fullmatch(label(head)):
            raise InputError(
                f"{where}: {shown(head)} is not a class. Each class has its own column of "
                'rates, such as "Male Preferred", and a fee goes in policy_fee'
            )
        elif (above or self.title.rate_class or rate_labels.CLASS in self.keys.values()) and any(
            said(head)[:3]
        ):
            own = said(head)
        else:
            own = Labels(words=(as_text(head),))
        return reduce(Labels.adding, [*above, own])

    def _row_labels(self) -> Iterator[Labels]:
        """A key may be filled in only where it changes."""
        last: dict[int, Labels] = {}
        filled = self.grid.filled_columns(self.rows)
        keys = {column: key for column, key in self.keys.items() if column in filled}
        for row in self.rows:
            for column, key in keys.items():
                if isinstance(cell := self.grid.rows[row][column], CellError):
                    raise PassedError(self.grid.cell_at(row, column), cell)
                if cell is None and column not in last:
                    raise InputError(f"{self.grid.cell_at(row, column)}: the {key} is blank")
                if cell is not None and key == BAND:
                    last[column] = Labels(band=least_face(self.grid, row, column))
                elif cell is not None:
                    last[column] = rate_labels.keyed(key, self.heads[column], cell)
            yield reduce(Labels.adding, last.values(), self.title)

    def rates(self) -> Iterator[Placed]:
        columns = {column: self._column_labels(column) for column in self.columns}
        corner = (max(self.heading.top, 0), self.heading.age_column)
        for row, labels in zip(self.rows, self._row_labels(), strict=True):
            ages = _ages(self.grid, row, self.heading.age_column)
            for column, own in columns.items():
                yield Placed(labels.adding(own), ages, row, column, *corner)


def _only(grid: Grid, rows: range, columns: range) -> Grid:
    cells = (
        [cell if r in rows and c in columns else None for c, cell in enumerate(row)]
        for r, row in enumerate(grid.rows[: rows.stop])
    )
    return Grid.of(grid.name, cells, grid.mark)


def _unheaded(grid: Grid) -> RateBlock:
    """Without a column that is headed as ages, they are in the first."""
    filled = grid.filled_rows()
    for place, row in enumerate(filled):
        first = grid.filled_columns(filled[place:])[0]
        if grid.figure(row, first) or _span(grid.rows[row][first]):
            return RateBlock(grid, filled[place - 1] if place else -1, first)
    return RateBlock(grid, filled[-1], 0)


def _blocks(grid: Grid) -> list[RateBlock]:
    corners: dict[int, list[int]] = {}
    for row in grid.filled_rows():
        named = [c for c, cell in enumerate(grid.rows[row]) if _names_ages(cell)]
        is_data = any(map(_span, grid.rows[row])) and all(
            label(grid.rows[row][c]) == "x" for c in named
        )
        if named and not (corners and is_data):
            corners[row] = named
    if not corners:
        return [_unheaded(grid)]
    blocks, start, tops = [], 0, [*corners, len(grid.rows)]
    for (top, named), following in zip(corners.items(), tops[1:], strict=True):
        aged = [r for r in range(top + 1, following) if _span(grid.rows[r][named[0]])]
        end = aged[-1] + 1 if aged and following < len(grid.rows) else following
        keys = named[0] - grid.filled_columns([top])[0]
        edges = [0, *(column - keys for column in named[1:]), grid.width]
        for column, left, right in zip(named, edges, edges[1:], strict=False):
            blocks.append(
                RateBlock(_only(grid, range(start, end), range(left, right)), top, column)
            )
        start = end
    return blocks


def _give_titles(blocks: Sequence[RateBlock]) -> None:
    """The words in which their titles differ. What a title leaves unsaid stays as it was."""
    lines = [[said(title) for title in block.titles] for block in blocks]
    depth = max(map(len, lines[1:]), default=0)
    worded = [{word for line in own[-depth:] for word in line.words} for own in lines if own]
    common = set.intersection(*worded) if depth else set()
    ages = [{b.grid.rows[row][b.heading.age_column] for row in b.rows} for b in blocks]
    if sum(map(len, ages)) == len(set.union(*ages)):  # they only go on from one another
        common = set().union(*worded)
    last = Labels()
    for block, own in zip(blocks, lines, strict=True) if depth else ():
        told = reduce(Labels.adding, own, Labels())
        words = tuple(word for line in own[-depth:] for word in line.words if word not in common)
        if not any(label(word) in ("continued", "cont", "page") for word in words):
            last = last._replace(words=() if words else last.words).adding(
                told._replace(words=words)
            )
        block.title = last


def placed_rates(grid: Grid) -> tuple[list[Placed], list[int]]:
    """Each rate's cell, and the rows that hold none."""
    blocks = _blocks(grid)
    _give_titles(blocks)
    used = {row for block in blocks for row in block.rows}
    rates = [rate for block in blocks for rate in block.rates()]
    return rates, [row for row in grid.filled_rows() if row not in used]
