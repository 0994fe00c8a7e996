"""The unbroken lines of numbers in a sheet, the ages or years beside them, and typed cells."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import groupby

import numpy as np

from xladdin.identifying.figures import Figures
from xladdin.mortality.table import MAX_AGE
from xladdin.reading.addresses import Area, address
from xladdin.reading.grid import Cell
from xladdin.reading.numbers import read_figure
from xladdin.sheets.comparing.workings import Values

SHORTEST, LONGEST_BY_YEAR, _LONGEST = 5, 400, 1500
_YEAR_OF_AGE = re.compile(r"(\d{1,3})[-\u2013](\d{1,3})")  # as a national life table writes it
_figures = lru_cache(maxsize=256)(Figures.of)


@dataclass(frozen=True)
class Run:
    """Numbers down column `line` from row `start`; or, if `is_across`, along a row."""

    sheet: str
    is_across: bool
    line: int
    start: int
    values: tuple[float, ...]
    heading: str = ""

    @property
    def stop(self) -> int:
        return self.start + len(self.values)

    @property
    def area(self) -> Area:
        if self.is_across:
            return Area(self.line, self.start, self.line, self.stop - 1)
        return Area(self.start, self.line, self.stop - 1, self.line)

    def cut(self, start: int, stop: int) -> "Run":
        start = max(start, self.start)
        values = self.values[start - self.start : max(stop - self.start, 0)]
        return Run(self.sheet, self.is_across, self.line, start, values, self.heading)

    @property
    def figures(self) -> Figures:
        return _figures(self.values)

    @cached_property
    def is_key(self) -> bool:
        """Whether it could be ages or durations."""
        values = np.array(self.values)
        if (values % 1).any() or values.min() < 0 or values.max() > MAX_AGE:
            return False
        steps = set(np.diff(values))
        is_named = self.is_ages and len(set(values)) >= SHORTEST
        return bool(is_named or steps in ({1}, {-1}, {2}, {5}, {10}))

    @property
    def is_durations(self) -> bool:
        """Whether a key's heading says that it is not ages."""
        words = re.search(r"\b(t|dur\w*|years?|yr|time)\b", self.heading, re.IGNORECASE)
        return bool(words and not self.is_ages)

    @property
    def is_ages(self) -> bool:
        return re.search(r"\bage\b|\bx$", self.heading.replace("_", " "), re.I) is not None

    def holds(self, part: "Run") -> bool:
        """Whether `part` was cut from it."""
        is_in_line = (self.sheet, self.is_across, self.line) == (
            part.sheet,
            part.is_across,
            part.line,
        )
        return is_in_line and self.start <= part.start < self.stop

    def is_smooth(self, key: "Run | None") -> bool:
        """Whether it keeps its direction from one age to the next, as random numbers do not."""
        values = np.array(self.cut(key.start, key.stop).values if key else self.values)
        order = np.argsort(key.cut(self.start, self.stop).values) if key else slice(None)
        steps = np.sign(np.diff(values[order]))
        steps = steps[steps != 0]
        return (
            len(set(values)) >= SHORTEST and np.sum(steps[1:] != steps[:-1]) <= 2 + len(steps) / 3
        )


def number(cell: Cell) -> float | None:
    if isinstance(cell, str):
        if (span := _YEAR_OF_AGE.fullmatch(cell.strip())) and int(span[2]) == int(span[1]) + 1:
            return float(span[1])
        figure = read_figure(cell, ".") if cell[-1:].isdigit() else None
        return figure.value if figure else None
    return float(cell) if isinstance(cell, int | float) and not isinstance(cell, bool) else None


def _lines(values: Values, is_across: bool) -> Iterator[tuple[int, int, list[float]]]:
    lines: dict[int, dict[int, float]] = defaultdict(dict)
    for (row, column), cell in values.items():
        if (found := number(cell)) is not None:
            line, place = (row, column) if is_across else (column, row)
            lines[line][place] = found
    for line, cells in sorted(lines.items()):
        for _, group in groupby(enumerate(sorted(cells)), lambda pair: pair[1] - pair[0]):
            places = [place for _, place in group]
            yield line, places[0], [cells[place] for place in places]


def runs_in(sheet: str, values: Values) -> list[Run]:
    """Down the sheet; and across it, under a row of ages or years."""
    down, across = (list(_runs(sheet, values, way)) for way in (False, True))
    # The words in a grid's corner head the column below them, not the row beside them.
    corners = {(run.start - 1, run.line) for run in down if run.is_key}
    across = [replace(r, heading="") if (r.line, r.start - 1) in corners else r for r in across]
    keys = [run for run in across if run.is_key]
    under = [run for run in across if any(key.line < run.line for key in keys_of(run, keys))]
    return [*down, *dict.fromkeys([*keys, *under])]


def _runs(sheet: str, values: Values, is_across: bool) -> Iterator[Run]:
    for line, start, numbers in _lines(values, is_across):
        if SHORTEST <= len(numbers) <= _LONGEST:
            before = ((line, start - k) if is_across else (start - k, line) for k in (2, 1))
            heading = " ".join(c for at in before if isinstance(c := values.get(at), str))
            run = Run(sheet, is_across, line, start, tuple(numbers), heading)
            # Ages may be followed by zeros, or headed by a number.
            yield next((k for k in (run, _counting(run)) if k.values and k.is_key), run)


def _counting(run: Run) -> Run:
    """The longest stretch that counts up by one, if it starts at once."""
    for skip in (0, 1):
        steps = np.append(np.diff(run.values[skip:]), 0) == 1
        if (length := int(steps.argmin()) + 1) >= max(SHORTEST, len(run.values) / 3):
            return run.cut(run.start + skip, run.start + skip + length)
    return run


def keys_of(run: Run, runs: list[Run]) -> list[Run]:
    """The ages or durations beside a run: the nearest before it first."""
    beside = [
        key
        for key in runs
        if key.is_key
        and (key.sheet, key.is_across) == (run.sheet, run.is_across)
        and key.line != run.line
        and min(key.stop, run.stop) - max(key.start, run.start) >= SHORTEST
    ]
    beside.sort(key=lambda key: (key.line > run.line, abs(key.line - run.line)))
    return beside[:3]


def typed_over(values: Values, formulas: set[tuple[int, int]]) -> Iterator[tuple[str, float]]:
    """Numbers typed in a column that is mostly formulas, but for starting values at its top."""
    filled = {**values, **dict.fromkeys(formulas, 0.0)}
    for column, start, numbers in _lines(filled, is_across=False):
        rows = range(start, start + len(numbers))
        worked = [row for row in rows if (row, column) in formulas]
        if len(worked) >= max(SHORTEST, 0.7 * len(rows)):
            typed = (row for row in rows if row > worked[0] and (row, column) not in formulas)
            yield from ((address(row, column), numbers[row - start]) for row in typed)
