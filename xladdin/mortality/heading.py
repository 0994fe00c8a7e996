"""Where a sheet's ages begin, and the rows of headings over its columns."""

import re

from xladdin.errors import CellError, TableError
from xladdin.mortality import headers
from xladdin.mortality.table import MAX_AGE
from xladdin.notes import note
from xladdin.reading.grid import Cell, Grid, as_text, label, name_key, shown

_YEARS = r"(?: ?(?:years?(?: old)?|yrs?|y|jahre?|ans?|a\u00f1os?|anos?))?"
_ONWARD = r"(?: ?(?:\+|(?:and|or|&) (?:over|older|more|above)))"
_AGE_TEXT = re.compile(
    rf"(?:ages? ?|x ?= ?|y(?:_ge)?)?(\d+)(?: ?(?:[-\u2013\u2014]|to) ?(\d+))?"
    rf"{_ONWARD}?{_YEARS}{_ONWARD}?\.?",
    re.IGNORECASE,
)
_FIRST_YEAR = re.compile(rf"(?:< ?|under |less than |y_lt)(?:1|one){_YEARS}", re.IGNORECASE)
_UP_TO = re.compile(r"(?:\u2264|<=) ?(\d+)")  # as the SOA's MP scales write their first age
_TYPED = re.compile(r"\|(int|float|str)$")  # a heading may carry its column's type
_OLD = 90  # a table that starts at birth runs at least to this age
_MOST_ROWS = 3  # of headings above the last


def age_in(grid: Grid, row: int, column: int) -> float | None:
    """A number, or text such as "30 years", "30-31" or "100+"."""
    cell = grid.rows[row][column]
    if isinstance(cell, str):
        if _FIRST_YEAR.fullmatch(cell):
            return 0
        if found := _UP_TO.fullmatch(cell):
            return float(found[1])
        if found := _AGE_TEXT.fullmatch(cell):
            return float(found[1]) if int(found[2] or found[1]) - int(found[1]) in (0, 1) else None
    figure = grid.figure(row, column)
    return figure.value if figure else None


def is_open_age(cell: Cell) -> bool:
    return isinstance(cell, str) and re.search(rf"{_ONWARD}|_ge", cell, re.I) is not None


def _panels_joined(grid: Grid) -> Grid | None:
    """One table that is printed in panels side by side, each going on from the last one's ages."""
    for top in grid.filled_rows()[:10]:
        starts = [c for c, cell in enumerate(grid.rows[top]) if headers.names_ages(cell)]
        if len(starts) > 1:
            break
    else:
        return None
    width = max(c for c in grid.filled_columns([top]) if c < starts[1]) + 1 - starts[0]
    body = [r for r in grid.filled_rows() if r > top]
    cells = [(r, c) for c in starts for r in body if grid.rows[r][c] is not None]
    ages = [age for r, c in cells if (age := age_in(grid, r, c)) is not None]
    is_alike = len({grid.rows[top][c : c + width] for c in starts}) == 1
    is_one = len({cell for row in grid.rows[:top] for cell in row[starts[1] :]} - {None}) == 0
    if not (is_alike and is_one and ages and ages == sorted(set(ages))):
        return None
    aged = [(r, c) for r, c in cells if age_in(grid, r, c) is not None]
    rest = [at for at in cells if at not in aged]
    rows = [grid.rows[r][c : c + width] for r, c in ((top, starts[0]), *aged, *rest)]
    return Grid.of(f"{grid.name}, joined,", [*grid.rows[:top], *rows], grid.usual_mark)


def upright(grid: Grid) -> Grid:
    """The grid with a column for each key, and with its ages running down."""
    if grid.rows and "age" in str(grid.rows[0][0]).split(",")[1:]:  # as Eurostat joins them
        rows = ([*str(row[0]).split(","), *row[1:]] for row in grid.rows)
        return Grid.of(grid.name, rows, grid.usual_mark)
    if any(_TYPED.search(str(cell)) for row in grid.rows[:1] for cell in row):
        plain = [cell and _TYPED.sub("", as_text(cell)) for cell in grid.rows[0]]
        return Grid.of(grid.name, [plain, *grid.rows[1:]], grid.usual_mark)
    if joined := _panels_joined(grid):
        return joined
    for row in (filled := grid.filled_rows())[:10]:
        first, *rest = grid.filled_columns([row])
        ages = [grid.figure(row, column) for column in rest]
        below = [r for r in filled if r > row]
        if len(ages) < 10 or not all(ages) or not below:
            continue
        corner, heads = grid.rows[row][first], [grid.rows[r][first] for r in below]
        by_year = all(re.fullmatch(r"(1[89]|2[01])\d\d", as_text(head)) for head in heads)
        if by_year or (headers.is_age(corner) and all(map(headers.is_words, heads))):
            top = ["age", *grid.rows[row][first + 1 :]]
            turned = zip(top, *(grid.rows[r][first:] for r in below), strict=True)
            titles = [(" ".join(str(c) for c in cells if c),) for cells in grid.rows[:row]]
            if by_year and not (len(ages) >= 40 and headers.is_time(corner)):
                break
            return Grid.of(f"{grid.name}, turned,", [*titles, *turned], grid.usual_mark)
    return grid


class Heading:
    """`header` is the lowest heading of each column, and `above` those that span it."""

    def __init__(self, grid: Grid, corner: tuple[int, int] | None = None) -> None:
        """`corner` is the row and column of the heading over the ages, if that is known."""
        self.grid = grid
        self._filled = [row for row in grid.filled_rows() if not self._numbers_the_columns(row)]
        self.top, self.age_column = corner or self._find()
        self.body = [row for row in self._filled if row > self.top]
        self.header: list[Cell] = self._cells(self.top) if self.top >= 0 else [None] * grid.width
        self.above: list[list[Cell]] = [[] for _ in range(grid.width)]
        for row in self._spanning(self.top):
            cells = self._cells(row)
            spans = self._spread(cells)
            for column, cell in enumerate(cells):
                if self.header[column] is None and cell is not None:
                    self.header[column] = cell
                elif spans[column] is not None and self.header[column] is not None:
                    self.above[column].append(spans[column])
        cells = [cell for row in grid.rows[: max(self.top, 0)] for cell in row]
        self.titles = [cell for cell in cells if isinstance(cell, str)]
        if not corner and headers.is_time(first := self.header[self.age_column]):
            self._check_years_are_ages(first)

    def _check_years_are_ages(self, header: Cell) -> None:
        """Policy years count from 0 or 1 for a few decades, and calendar years are no ages."""
        found = (age_in(self.grid, row, self.age_column) for row in self.body)
        ages = [age for age in found if age is not None]
        is_duration = min(ages) <= 1 and max(ages) < _OLD and self.grid.width < 3
        if not re.fullmatch("years?", label(header)) or is_duration or max(ages) > MAX_AGE:
            raise TableError(
                f'{self.grid.name} runs by {shown(header)}; it needs a column headed "age"'
            )
        note(f"The column {shown(header)} in {self.grid.name} is read as ages.")

    def _numbers_the_columns(self, row: int) -> bool:
        cells = self.grid.rows[row]
        return "(2)" in cells and all(c is None or re.fullmatch(r"\(\d+\)", str(c)) for c in cells)

    def _cells(self, row: int) -> list[Cell]:
        figures = (self.grid.figure(row, column) for column in range(self.grid.width))
        return [f.value if f else c for f, c in zip(figures, self.grid.rows[row], strict=True)]

    def _spanning(self, top: int) -> list[int]:
        """The rows of headings over `top`, upward. A title has only its first cell."""
        rows: list[int] = []
        heads = [cell for cell in self.grid.rows[top] if cell is not None]
        for row in range(top - 1, max(top - 1 - _MOST_ROWS, -1), -1):
            if not rows and len(set(heads)) < len(heads) and not any(self.grid.rows[row]):
                continue  # headings that repeat need those above them, even across a gap
            if all(cell is None for cell in self.grid.rows[row][1:]):
                break
            rows.append(row)
        return rows

    def _spread(self, cells: list[Cell]) -> list[Cell]:
        """The heading over each column. A group of columns ends where their headings repeat."""
        groups: list[list[int]] = [[]]
        for column, head in enumerate(self.header):
            if head is not None and head in (self.header[c] for c in groups[-1]):
                groups.append([])
            groups[-1].append(column)
        cells = [None if headers.is_age(cell) else cell for cell in cells]
        held = [{cells[column] for column in group} - {None} for group in groups]
        if len(groups) > 1 and all(len(labels) == 1 for labels in held):
            return [labels.copy().pop() for labels, g in zip(held, groups, strict=True) for _ in g]
        spread: list[Cell] = []
        for column, cell in enumerate(cells):
            spread.append(spread[-1] if cell is None and column > self.age_column + 1 else cell)
        return spread

    def _find(self) -> tuple[int, int]:
        """The lowest row of headings (-1 if none) and the column of ages."""
        grid, filled = self.grid, self._filled
        for place, row in enumerate(filled):
            numbers = [c for c in range(grid.width) if grid.figure(row, c)]
            if not numbers or any(map(headers.names_ages, grid.rows[row])):
                continue
            first = min(grid.filled_columns(filled[place : place + 3]))
            top = filled[place - 1] if place else -1
            heads = [grid.rows[r] for r in (top, *self._spanning(top))] if place else []
            named = [
                c for cells in heads for c, cell in enumerate(cells) if headers.names_ages(cell)
            ]
            column = named[0] if named else first
            age = age_in(grid, row, column)
            if age is not None and (named or age <= MAX_AGE):
                if heads and any(isinstance(cell, CellError) for cell in heads[0]):
                    return top - 1, column
                is_data = place and grid.figure(top, numbers[-1]) and not named
                if is_data and numbers[:-1] == [column]:  # a row of rates with a damaged age
                    return top - 1, column
                return top, column
        raise TableError(f"{grid.name} has no ages; put ages in its first column, then the rates")

    def labels(self, column: int) -> list[Cell]:
        return [self.header[column], *self.above[column]]

    def is_repeat(self, row: int) -> bool:
        """Whether a row of the body is the header again."""
        return self.top >= 0 and list(map(name_key, self.grid.rows[row])) == list(
            map(name_key, self.grid.rows[self.top])
        )
