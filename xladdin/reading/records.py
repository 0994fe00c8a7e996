"""Columns under named headers, with titles above, notes below and empty rows allowed."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from xladdin.cases import Floats, Ints
from xladdin.errors import CellError, InputError, LimitError, PassedError
from xladdin.notes import note
from xladdin.reading.grid import Cell, Grid, as_text, label, shown
from xladdin.reading.units import check_annual, stated_amount

_FOOTER = re.compile(r"(total|sum|average|note|source)s?(_|$)")
REMARK = re.compile(r"(note|comment|remark|description|source|check)(s|ed)?(_|$)")
_IDENTIFIER = re.compile(r"((policy|cell|row|record|rate)_)?(id|no|number|key)")
_COUNTER = re.compile(r"|id|no|n|t|row|line|index|number|duration|dur|unnamed_0")
_OTHER_NAMES = {
    "yr": "year",
    "attained_age": "age",
    "rate_class": "class",
    "risk_class": "class",
    "fee": "policy_fee",
    "size_band": "band",
    "guaranteed_premium": "premium",
    "age": "issue_age",
    "age_at_issue": "issue_age",
    "entry_age": "issue_age",
    "underwriting_class": "class",
    "uw_class": "class",
    "face_band": "band",
    **dict.fromkeys(("face_amount", "sum_assured", "sum_insured", "average_face"), "face"),
    **dict.fromkeys(("count", "number_of_policies", "no_of_policies", "policies_sold"), "policies"),
}


def is_passed_over(grid: Grid, head: Cell) -> bool:
    """Whether a column holds ids or remarks. One that is headed "note" needs no word said."""
    name = label(head)
    is_aside = bool(_IDENTIFIER.fullmatch(name) or REMARK.match(name))
    if is_aside and not name.startswith("note"):
        note(f"The column {shown(head)} in {grid.name} is not used.")
    return is_aside


def is_footer(grid: Grid, row: int) -> bool:
    """Whether a row below the data is a note or a total, and so not a damaged line of data."""
    cells = [(c, cell) for c, cell in enumerate(grid.rows[row]) if cell is not None]
    if _FOOTER.match(label(cells[0][1])):
        return True
    return not any(isinstance(cell, CellError) or grid.figure(row, c) for c, cell in cells)


@dataclass(frozen=True)
class Records:
    """The rows of data under a header row."""

    grid: Grid
    columns: dict[str, int]
    rows: Sequence[int]
    top: int  # the header's row
    others: Mapping[int, str] = field(default_factory=dict)  # unknown columns that may matter

    def heading(self, name: str) -> str:
        return as_text(self.grid.rows[self.top][self.columns[name]])

    def stated_amount(self, *names: str) -> tuple[float, str] | None:
        """What the titles, and these columns' headers, say that its annual amounts are for."""
        titles = [c for row in self.grid.rows[: self.top] for c in row if isinstance(c, str)]
        texts = [*titles, *(self.heading(name) for name in names if name in self.columns)]
        check_annual(texts, self.grid.name)
        return stated_amount(texts, self.grid.name)

    def passing_over(self, matters: str = "") -> "Records":
        """Note each unknown column; or refuse it, if its header has one of the words `matters`."""
        for head in self.others.values():
            if matters and re.search(matters, label(head)):
                raise InputError(
                    f"{self.grid.name}: the column {head} is not one that can be given here, and "
                    'would be left out; rename it, remove it, or begin its header with "note"'
                )
            note(f"The column {head} in {self.grid.name} is not used.")
        return self

    def cells(self, name: str) -> list[Cell]:
        column = self.columns.get(name)
        return [None if column is None else self.grid.rows[r][column] for r in self.rows]

    def has(self, name: str) -> bool:
        """Whether the column is there and holds anything."""
        return any(cell is not None for cell in self.cells(name))

    def numbers(self, name: str, blank: float | None = None) -> list[float]:
        """A column's numbers. An empty cell is `blank`, or an error if that is not given."""
        return [
            blank
            if cell is None and blank is not None
            else self.grid.number(row, self.columns[name], name)
            for row, cell in zip(self.rows, self.cells(name), strict=True)
        ]

    def texts(self, name: str) -> list[str]:
        """A column in which every cell must be filled, as text."""
        texts = []
        for row, cell in zip(self.rows, self.cells(name), strict=True):
            if isinstance(cell, CellError):
                raise PassedError(self.grid.where(row), cell)
            if cell is None:
                raise InputError(f"{self.grid.where(row)}: {name} is blank")
            texts.append(as_text(cell))
        return texts

    def where(self, place: int, name: str) -> str:
        return self.grid.cell_at(self.rows[place], self.columns[name])

    def array(self, name: str, blank: float | None = None, signed: bool = False) -> Floats:
        """The same numbers as an array. Unless `signed`, none may be negative."""
        cells = self.cells(name)
        is_plain = {float, int}.issuperset(map(type, cells))
        values = np.array(cells if is_plain else self.numbers(name, blank), dtype=float)
        if is_plain and not np.isfinite(values).all():
            self.numbers(name)  # to say which
        if not signed and (below := np.flatnonzero(values < 0)).size:
            where, value = self.where(below[0], name), values[below[0]]
            raise LimitError(f"{where}: {name} is {value:g}; it cannot be negative")
        return values

    def whole(self, name: str, least: int, most: int = 1000) -> Ints:
        values = self.array(name)
        if (bad := np.flatnonzero((values % 1 != 0) | (values < least) | (values > most))).size:
            where = self.where(bad[0], name)
            raise LimitError(f"{where}: {name} must be a whole number from {least} to {most}")
        return values.astype(np.intp)

    def counted(self, places: Ints, years: Ints, whose: str = "") -> Ints:
        """These records in order of year, which must count 1, 2, 3 with no gap or repeat."""
        places = places[np.argsort(years[places], kind="stable")]
        for wrong in np.flatnonzero(years[places] != 1 + np.arange(len(places)))[:1]:
            found, expected = years[places[wrong]], wrong + 1
            cause = f"{expected} is missing" if found > expected else f"{found} is repeated"
            raise InputError(f"{self.where(places[wrong], 'year')}: year {cause}{whose}")
        return places

    def by_policy_year(self) -> "Records":
        """One row a year: in the order of a `year` column, or else with no row left empty."""
        if self.has("year"):
            places = self.counted(np.arange(len(self.rows)), self.whole("year", 1))
            return replace(self, rows=[self.rows[place] for place in places])
        for before, row in zip(self.rows, self.rows[1:], strict=False):
            if row != before + 1:
                raise InputError(
                    f"{self.grid.where(before + 1)} is empty, which leaves a hole in the schedule; "
                    "fill it, remove it, or add a year column"
                )
        return self


def _header_name(cell: Cell, known: Collection[str]) -> str:
    name = re.sub(r"_(per_)?(1_?000|thousand)$", "", label(cell))
    shorter = re.sub(r"^(death|gross|annual|policy)_", "", name)
    spellings = (name, shorter, shorter.removesuffix("s"), _OTHER_NAMES.get(shorter, name))
    return next((spelling for spelling in spellings if spelling in known), name)


def read_records(
    grid: Grid,
    required: Sequence[str],
    optional: Sequence[str] = (),
    *,
    numeric: bool = True,
    unused: Collection[str] = (),
) -> Records:
    """Find the header row that holds `required`.

    Another column is refused if it is probably misspelt. If it could change the answer and is not
    `unused`, it is among the `others`. With `numeric`, rows without a number at the end are notes.
    """
    known = (*required, *optional)
    filled = grid.filled_rows()
    for top in filled:
        names = [_header_name(cell, known) for cell in grid.rows[top]]
        if all(name in names for name in required):
            break
    else:
        for row in filled:
            for cell in grid.rows[row]:
                if isinstance(cell, CellError):
                    raise PassedError(grid.where(row), cell)
        raise InputError(f"{grid.name} needs a header row with {' and '.join(required)}")
    for name in names:
        _check_header(name, names, known, grid.where(top))
    # Ranges stacked one on another repeat their header.
    rows = [row for row in filled if row > top and grid.rows[row] != grid.rows[top]]
    while numeric and rows and is_footer(grid, rows[-1]) and not _fills(grid, rows[-1], names):
        rows.pop()
    if not rows:
        raise InputError(f"{grid.name} has no rows under its headers")
    records = Records(grid, {name: c for c, name in enumerate(names) if name in known}, rows, top)
    others = {
        column: f"{column + 1}, with no header," if head is None else shown(head)
        for column in grid.filled_columns(rows)
        for head in [grid.rows[top][column]]
        if names[column] not in (*known, *unused) and _may_matter(records, column, names[column])
    }
    return replace(records, others=others)


def _may_matter(records: Records, column: int, name: str) -> bool:
    """Anything may but remarks, a count of the rows, and one name that is repeated."""
    grid, rows = records.grid, records.rows
    if REMARK.match(name):
        return False
    figures = [figure.value for row in rows if (figure := grid.figure(row, column))]
    if figures:
        counts = figures in ([*range(first, first + len(rows))] for first in (0, 1))
        is_aside = not name and 2 * len(figures) < len(rows)
        return not (is_aside or (counts and _COUNTER.fullmatch(name)))
    texts = {label(cell) for row in rows if (cell := grid.rows[row][column]) is not None}
    return bool(name) and (len(texts) > 1 or texts <= {"y", "n", "yes", "no", "true", "false"})


def _fills(grid: Grid, row: int, names: Sequence[str]) -> bool:
    """Whether a row of words sits under every header, as a mistyped row of data would."""
    cells = [cell for cell, name in zip(grid.rows[row], names, strict=True) if name]
    return (
        len(cells) > 1
        and all(isinstance(c, str) and " " not in c for c in cells)
        and not (_FOOTER.match(label(cells[0])))
    )


def _check_header(name: str, names: Sequence[str], known: Sequence[str], where: str) -> None:
    if name in known:
        if names.count(name) > 1:
            raise InputError(f"{where} has two columns headed {name}")
    elif name:
        from difflib import get_close_matches

        near = get_close_matches(name, [k for k in known if k not in names], 1, 0.8)
        if near:
            raise InputError(f"{where}: the header {name} is not known; did you mean {near[0]}?")
