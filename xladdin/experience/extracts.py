"""A listing's cells, from a range, a frame or a file. Each distinct value is read only once."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from xladdin.cases import Integers
from xladdin.errors import CellError, FileError, InputError
from xladdin.reading import delimited, limits
from xladdin.reading.files import FileRef, read_grid
from xladdin.reading.grid import Cell, Grid, as_text, tidy
from xladdin.reading.workbooks import open_book

_TEXT_FILES = (".csv", ".tsv", ".txt", ".prn", ".dat")
_SAMPLE_BYTES, _ROWS_AT_ONCE = 200_000, 200_000


class CodedColumn(NamedTuple):
    places: Integers  # each row's place among the distinct values
    distinct: list[Cell]

    def each(self, values: Sequence[Any] | np.ndarray, dtype: Any = None) -> np.ndarray:
        """For each row, from something for each distinct value."""
        return np.asarray(values, dtype)[self.places]

    def at(self, row: int) -> Cell:
        return self.distinct[int(self.places[row])]

    def among(self, rows: Integers) -> "CodedColumn":
        """With only the values that those rows have."""
        places, used = pd.factorize(self.places[rows])
        return CodedColumn(places.astype(np.int32), [self.distinct[at] for at in used.tolist()])


def _cell(value: Any) -> Cell:
    if isinstance(value, str | CellError):
        return tidy(value)
    if pd.isna(value):
        return None
    if isinstance(value, date):
        return value.isoformat()[:10]
    return value if isinstance(value, int | float) else str(value)


def _coded(parts: Iterable[Any]) -> CodedColumn:
    """From a column in one or more pieces."""
    known: dict[Cell, int] = {}
    places = []

    @lru_cache(maxsize=None, typed=True)
    def place_of(value: Any) -> int:
        return known.setdefault(_cell(value), len(known))

    for part in parts:
        own, distinct = pd.factorize(part, use_na_sentinel=False)
        numbers = list(map(place_of, distinct.tolist()))
        places.append(np.array(numbers, np.int32)[own])
    return CodedColumn(np.concatenate(places), list(known))


def _identities(part: Any) -> np.ndarray:
    """A number that stands for each policy's own, which is not kept. It is 0 for a blank."""
    values = part.tolist()
    if set(map(type, values)) != {str}:
        values = [v if type(v) is str else "" if pd.isna(v) else as_text(v) for v in values]
    return np.fromiter(map(hash, map(str.strip, values)), np.int64, len(values))


def _header_row(rows: Sequence[Sequence[Cell]], name: str) -> int:
    """The row of words that is next above the first row of figures."""
    filled = [(r, own) for r, row in enumerate(rows[:60]) if (own := [c for c in row if c])]
    for (top, heads), (_, cells) in pairwise(filled):
        is_words = all(isinstance(head, str) and re.search(r"[^\W\d]", head) for head in heads)
        has_figures = any(not isinstance(c, str) or re.search(r"\d\d", c) for c in cells)
        is_wide = 2 * len(heads) > max(len(own) for _, own in filled)
        if is_words and has_figures and is_wide:
            return top
    raise InputError(f"{name} needs a row of headings, with a row for each policy under it")


class Extract:
    """Cells that are already in memory."""

    is_generated = False
    days_early = 0  # in a workbook whose dates count from 1904

    def __init__(self, name: str, heads: Sequence[Cell], top: int, frame: Any = None) -> None:
        self.name = name
        self.heads = list(heads)
        self._top = top
        self._frame = frame
        self._columns: dict[int, CodedColumn] = {}
        self._identities: dict[int, np.ndarray] = {}

    def where(self, row: int) -> str:
        return f"{self.name} row {self.row_number(row)}"

    def row_number(self, row: int) -> int:
        return self._top + 2 + int(row)

    def _pieces(self, coded: Sequence[int], identifying: Sequence[int]) -> Iterator[Any]:
        yield self._frame

    def load(self, coded: Iterable[int], identifying: Iterable[int] = ()) -> None:
        """Read these columns together, since each reading of a file passes over all of it."""
        parts: dict[int, list[Any]] = {c: [] for c in coded if c not in self._columns}
        hashes: dict[int, list[Any]] = {c: [] for c in identifying if c not in self._identities}
        for piece in self._pieces(list(parts), list(hashes)) if parts or hashes else ():
            for column, own in parts.items():
                own.append(piece.iloc[:, column].array)
            for column, own in hashes.items():
                own.append(_identities(piece.iloc[:, column]))
        self._columns |= {column: _coded(own) for column, own in parts.items()}
        self._identities |= {column: np.concatenate(own) for column, own in hashes.items()}

    def column(self, place: int) -> CodedColumn:
        self.load([place])
        return self._columns[place]

    def identities(self, place: int) -> np.ndarray:
        self.load((), [place])
        return self._identities[place]


class TextExtract(Extract):
    """A delimited file of any size. `on_read` is told what share of it has been read."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.on_read: Callable[[float], object] = lambda share: None
        with self._opened() as file:
            sample = file.read(_SAMPLE_BYTES)
        self._encoding, self._separator, rows = delimited.dialect(sample, path.name)
        top = _header_row([[tidy(cell) for cell in row] for row in rows], path.name)
        super().__init__(path.name, [tidy(cell) for cell in rows[top]], top)

    @contextmanager
    def _opened(self) -> Iterator[io.BufferedReader]:
        try:
            with self.path.open("rb") as file:
                yield file
        except OSError as error:
            raise FileError(f"{self.path} cannot be read: {error.strerror}") from None
        except (pd.errors.ParserError, csv.Error, UnicodeError) as error:
            if ragged := re.search(r"in line (\d+), saw", str(error)):
                raise self._too_wide(f"{self.name} row {ragged[1]}") from None
            raise FileError(f"{self.path.name} cannot be read as rows and columns") from None

    @staticmethod
    def _too_wide(where: str) -> InputError:
        return InputError(
            f"{where} has more fields than there are headings; a value that holds the separator "
            "must be in quotes"
        )

    def _pieces(self, coded: Sequence[int], identifying: Sequence[int]) -> Iterator[Any]:
        """A column that is not wanted is cut to a byte. One more shows a row that is too wide."""
        width, size = len(self.heads), self.path.stat().st_size
        kinds: dict[int, Any] = dict.fromkeys(range(width), "S1")
        kinds |= dict.fromkeys((*coded, width), "category") | dict.fromkeys(identifying, object)
        with self._opened() as file:
            pieces = pd.read_csv(
                file,
                sep=self._separator,
                encoding=self._encoding,
                encoding_errors="replace",
                skiprows=self._top + 1,
                names=range(width + 1),
                dtype=kinds,
                na_filter=False,
                skip_blank_lines=False,
                skipinitialspace=True,
                chunksize=_ROWS_AT_ONCE,
                low_memory=False,
            )
            for piece in pieces:
                beyond = [value for value in piece[width].cat.categories if value.strip(" \x1a")]
                if beyond or not isinstance(piece.index, pd.RangeIndex):
                    row = piece.index[piece[width].isin(beyond).argmax()]
                    raise self._too_wide(self.where(row if isinstance(row, int) else 0))
                yield piece
                self.on_read(file.tell() / size)


@lru_cache(maxsize=1)
def from_grid(grid: Grid) -> Extract:
    top = _header_row(grid.rows, grid.name)
    return Extract(grid.name, grid.rows[top], top, pd.DataFrame(grid.rows[top + 1 :], dtype=object))


def from_frame(frame: Any, name: str) -> Extract:
    frame = frame.reset_index() if any(frame.index.names) else frame
    if frame.empty:
        raise InputError(f"{name} has no rows")
    return Extract(name, [str(head) for head in frame.columns], 0, frame.copy())


@lru_cache(maxsize=1)
def from_file(file: FileRef) -> Extract:
    if file.path.suffix.lower() in _TEXT_FILES and not file.picks:
        return TextExtract(file.path)
    grid, unknown = read_grid(file, limits.WORKBOOK_BYTES)
    if unknown:
        raise InputError(f"{file.path.name} has no sheet {unknown}")
    extract, xlsx = from_grid.__wrapped__(grid), open_book(file.path).xlsx
    extract.days_early = 1462 * bool(
        xlsx and xlsx.setting("workbookPr", "date1904") in ("1", "true")
    )
    return extract
