"""A row or column of numbers, or two columns of keys and numbers."""

import re
from itertools import takewhile
from typing import NamedTuple

from xladdin.errors import CellError, InputError
from xladdin.reading.grid import Grid, label
from xladdin.reading.records import is_footer
from xladdin.reading.units import NUMBER, Unit, check_annual

_KEYS = re.compile(r"(\D*_)?(years?|age|duration)(_\D*)?")  # "Year 1" heads a value, not a key


class Series(NamedTuple):
    keys: tuple[float, ...]  # empty if only values were given
    values: tuple[float, ...]
    heading: str  # of the first column


def read_series(grid: Grid, unit: Unit = NUMBER) -> Series:
    """Text above may say what unit the values are in. Keys may come in any order, but not twice."""
    series, rows = _as_written(grid), grid.filled_rows()
    titles = takewhile(lambda row: not _has_data(grid, row), rows)
    words = " ".join(str(cell) for row in titles for cell in grid.rows[row] if cell is not None)
    texts = [c for row in rows if _has_data(grid, row) for c in grid.rows[row] if type(c) is str]
    for text in texts:
        unit.check_written(text, f"a value in {grid.name}")
    if any("%" in text for text in texts):  # they carry their own unit
        check_annual([words], grid.name)
        return series
    return series._replace(values=unit.under(words, series.values, grid.name))


def _as_written(grid: Grid) -> Series:
    rows, heading = grid.filled_rows(), ""
    while rows and is_footer(grid, rows[-1]) and len(rows) > 1 and _is_prose(grid, rows[-1]):
        rows.pop()
    while len(rows) > 1 and not _has_data(grid, rows[0]):
        heading = label(next(cell for cell in grid.rows[rows.pop(0)] if cell is not None))
    columns = grid.filled_columns(rows)
    if len(rows) == 1 and not (len(columns) == 2 and _KEYS.fullmatch(heading)):
        across = range(columns[-1] + 1)
        return Series((), tuple(grid.number(rows[0], c, f"value {c + 1}") for c in across), heading)
    if len(columns) == 1:
        down = range(rows[0] if heading else 0, rows[-1] + 1)
        return Series((), tuple(grid.number(r, columns[0], "the value") for r in down), heading)
    if len(columns) > 2:
        raise InputError(f"{grid.name} must be one row, one column, or two columns")
    pairs: dict[float, float] = {}
    for row in rows:
        key = grid.number(row, columns[0], "the first cell")
        if key in pairs:
            raise InputError(f"{grid.where(row)}: {key:g} is repeated")
        pairs[key] = grid.number(row, columns[1], f"the value for {key:g}")
    keys = tuple(sorted(pairs))
    return Series(keys, tuple(pairs[key] for key in keys), heading)


def _has_data(grid: Grid, row: int) -> bool:
    cells = enumerate(grid.rows[row])
    return any(isinstance(cell, CellError) or grid.figure(row, c) for c, cell in cells)


def _is_prose(grid: Grid, row: int) -> bool:
    """A note has several words; one word under the numbers is more likely a mistyped value."""
    return any(isinstance(cell, str) and " " in cell for cell in grid.rows[row])
