"""Judging legacy cells against ours."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple

from xladdin.errors import CellError, InputError
from xladdin.reading.grid import Cell, Rows, tidy
from xladdin.reading.numbers import decimal_mark, figure_in

MATCH, DIFFERS, OURS_FAILED = "match", "differs", "no value of ours"
COARSE = "too few digits to tell"
BLANK, TEXT, ERROR = "blank", "text", "error"
DAYS = 365
FULL_PRECISION = 1e-9  # relative; what is left of an unrounded figure after a long calculation
_UNROUNDED = 10  # significant digits from which a figure counts as unrounded
_PERIOD = re.compile(
    r"(\d{1,3})\s*(?:[-\u2013]|y(?:ea)?r?s?\.?,?)\s*(\d{1,3})(?:\s*d(?:ays?)?)?", re.I
)


class Tolerance(NamedTuple):
    """With neither given, ours must round to the legacy figure at its column's precision."""

    absolute: float | None = None
    relative: float | None = None

    @property
    def is_set(self) -> bool:
        return self != (None, None)


@dataclass(frozen=True)
class Legacy:
    """One legacy cell. A period such as 25-266 is held in days."""

    cell: Cell
    value: float | None = None
    decimals: int | None = None  # None for a figure that is not rounded
    is_period: bool = False
    is_typed: bool | None = None  # as against a formula's result; None if that cannot be seen
    noise: float = 1e-12  # what arithmetic at the size of its column's figures leaves of a 0

    @property
    def kind(self) -> str:
        return BLANK if self.cell is None else ERROR if isinstance(self.cell, CellError) else TEXT

    def allowed(self, tolerance: Tolerance) -> float:
        size = abs(self.value or 0)
        if tolerance.is_set:
            return max(tolerance.absolute or 0, (tolerance.relative or 0) * size) + 1e-14 * size
        if self.decimals is None:
            return max(FULL_PRECISION * size, self.noise if size <= self.noise else 1e-12)
        return 0.5 * 10.0**-self.decimals + 1e-12 * size


def _read(cell: Cell, mark: str | None) -> Legacy:
    if isinstance(cell, str):
        if period := _PERIOD.fullmatch(cell):
            if int(period[2]) <= DAYS:
                return Legacy(cell, int(period[1]) * DAYS + int(period[2]), 0, is_period=True)
            return Legacy(cell)
        figure = figure_in(cell, mark, "a legacy cell")
        if figure is None:
            return Legacy(cell)
        value, decimals = figure.value, figure.decimals
    elif isinstance(cell, int | float) and not isinstance(cell, bool) and math.isfinite(cell):
        value = float(cell)
        decimals = -int(Decimal(f"{value:.14g}").normalize().as_tuple().exponent)
    else:
        return Legacy(cell)
    digits = decimals + math.floor(math.log10(abs(value))) + 1 if value else 0
    return Legacy(cell, value, None if digits >= _UNROUNDED else max(decimals, 0))


def read_legacy(rows: Rows, usual_mark: str | None = ".") -> list[list[Legacy]]:
    """The cells, each held to the decimals that its column is kept to, or its own if more."""
    cells = [[tidy(cell) for cell in row] for row in rows]
    mark = decimal_mark(c for row in cells for c in row if isinstance(c, str)) or usual_mark
    read = [[_read(cell, mark) for cell in row] for row in cells]
    if len(read) == 1:  # a single row is one series
        return [_at_common_precision(read[0])]
    columns = [_at_common_precision(column) for column in zip(*read, strict=True)]
    return [list(row) for row in zip(*columns, strict=True)]


def _at_common_precision(series: Sequence[Legacy]) -> list[Legacy]:
    """The precision that four figures in five fit, so that a few typed cells do not set it."""
    places = sorted(math.inf if c.decimals is None else c.decimals for c in series if c.value)
    common = places[math.ceil(0.8 * len(places)) - 1] if places else 0
    noise = min(1e-12 * max((abs(cell.value or 0) for cell in series), default=0), 1e-7)
    series = [replace(cell, noise=noise) if noise > 1e-12 else cell for cell in series]
    return [
        cell
        if cell.value is None or cell.decimals is None or cell.is_period
        else replace(cell, decimals=None if common == math.inf else max(cell.decimals, int(common)))
        for cell in series
    ]


def our_number(legacy: Legacy, ours: Cell | Rows) -> float | None:
    """Our result as one number; years and days are joined where the legacy cell is a period."""
    if isinstance(ours, list | tuple):
        row = ours[0]
        if legacy.is_period and len(row) > 1 and _is_number(row[0]) and _is_number(row[1]):
            return float(row[0] * DAYS + row[1])
        return our_number(legacy, row[0])
    if isinstance(ours, str):
        return _read(ours, ".").value
    return float(ours) if isinstance(ours, int | float) and _is_number(ours) else None


def _is_number(cell: object) -> bool:
    return isinstance(cell, int | float) and not isinstance(cell, bool) and math.isfinite(cell)


def judge(legacy: Legacy, ours: float | None, tolerance: Tolerance) -> str:
    if legacy.value is None:
        return legacy.kind
    if ours is None:
        return OURS_FAILED
    return MATCH if abs(ours - legacy.value) <= legacy.allowed(tolerance) else DIFFERS


def judge_all(
    cells: Sequence[Legacy], ours: Sequence[float | None], tolerance: Tolerance
) -> list[str]:
    """Many values round to a 0 or to one digit, so such figures match only among better ones."""
    states = [judge(cell, number, tolerance) for cell, number in zip(cells, ours, strict=True)]
    coarse, telling = [], 0
    for place, (cell, number) in enumerate(zip(cells, ours, strict=True)):
        if tolerance.is_set or cell.value is None or number is None:
            continue
        if cell.decimals is None or abs(cell.value) * 10**cell.decimals > 9.5:
            telling += 1
        elif states[place] == MATCH and not math.isclose(number, cell.value, abs_tol=cell.noise):
            coarse.append(place)
    for place in coarse if 4 * telling < len(coarse) else ():
        states[place] = COARSE
    return states


def describe_tolerance(cells: Sequence[Legacy], tolerance: Tolerance) -> str:
    if tolerance.is_set:
        named = zip(("{:g}", "{:g} of the legacy figure"), tolerance, strict=True)
        return "within " + " or ".join(
            form.format(size) for form, size in named if size is not None
        )
    used = Counter((cell.decimals, cell.is_period) for cell in cells if cell.value is not None)
    words = [
        "the same years and days"
        if is_period
        else f"within {FULL_PRECISION:g} of an unrounded figure, relatively"
        if decimals is None
        else f"ours rounds to the legacy figure at {decimals} decimals"
        for (decimals, is_period), _ in used.most_common(3)
    ]
    return "; or ".join(words) or "none: there are no figures"


def pair_up(legacy: list[list[Legacy]], ours: Rows) -> list[float | None]:
    """Our number for each legacy cell, row by row, from a block of results of the same shape."""
    width = len(legacy[0])
    if len(ours) == len(legacy) and width == 1 and any(row[0].is_period for row in legacy):
        return [our_number(row[0], [result]) for row, result in zip(legacy, ours, strict=True)]
    if (len(ours), len(ours[0])) != (len(legacy), width):
        raise InputError(
            f"the legacy range is {len(legacy)} by {width}, but ours is {len(ours)} by "
            f"{len(ours[0])}; they must have the same shape"
        )
    pairs = (zip(row, results, strict=True) for row, results in zip(legacy, ours, strict=True))
    return [our_number(cell, result) for row in pairs for cell, result in row]
