"""Our own versions of Excel's functions that sum up, compare or rearrange whole ranges."""

import math
import statistics
from collections.abc import Callable
from typing import Any

from xladdin.hosts.headless.substitutes import ordered
from xladdin.hosts.headless.values import (
    MISSING,
    Failure,
    UnprovenError,
    as_logical,
    as_text,
    cells_in,
    checked,
    is_number,
    numbers_in,
    rows_of,
)

Pairs = tuple[list[float], list[float]]


def _pairs(first: Any, second: Any) -> Pairs:
    """The places at which both ranges hold a number."""
    one, two = (list(map(checked, cells_in(array))) for array in (first, second))
    if len(one) != len(two):
        raise Failure("#N/A")
    both = [(a, b) for a, b in zip(one, two, strict=True) if is_number(a) and is_number(b)]
    if len(both) < 2:
        raise UnprovenError("its ranges have fewer than two pairs of numbers")
    return [a for a, _ in both], [b for _, b in both]


def of_pairs(summary: Callable[[list[float], list[float]], float]) -> Callable[[Any, Any], float]:
    def summed(first: Any, second: Any) -> float:
        try:
            return summary(*_pairs(first, second))
        except statistics.StatisticsError:  # one of them does not vary
            raise Failure("#DIV/0!") from None

    return summed


def of_numbers(summary: Callable[[list[float]], float]) -> Callable[..., float]:
    def summed(*arrays: Any) -> float:
        try:
            return summary([number for array in arrays for number in numbers_in(array)])
        except (statistics.StatisticsError, ValueError):
            raise UnprovenError("it sums up no numbers, or ones that are not above 0") from None

    return summed


def squared_differences(first: Any, second: Any) -> float:
    one, two = (numbers_in(array, only=True) for array in (first, second))
    if len(one) != len(two):
        raise Failure("#N/A")
    return math.fsum((a - b) ** 2 for a, b in zip(one, two, strict=True))


def poisson(count: float, mean: float, is_cumulative: bool) -> float:
    if count < 0 or mean <= 0 or count > 100_000:
        raise UnprovenError("it gives POISSON a count below 0, or a mean of 0 or less")
    counts = range(0 if is_cumulative else int(count), int(count) + 1)
    return math.fsum(math.exp(k * math.log(mean) - mean - math.lgamma(k + 1)) for k in counts)


def forecast(x: float, ys: Any, xs: Any) -> float:
    def at_x(y: list[float], known: list[float]) -> float:
        slope, intercept = statistics.linear_regression(known, y)
        return intercept + slope * x

    return of_pairs(at_x)(ys, xs)


def rank(number: float, cells: Any, is_rising: Any = False) -> float:
    numbers = numbers_in(cells)
    if number not in numbers:
        raise UnprovenError("it ranks a number that is not in the range")
    return 1 + sum(other < number if is_rising else other > number for other in numbers)


def percentile(cells: Any, share: float) -> float:
    numbers = sorted(numbers_in(cells))
    if not (numbers and 0 <= share <= 1):
        raise Failure("#NUM!")
    below, part = divmod(share * (len(numbers) - 1), 1)
    low, high = numbers[int(below)], numbers[min(int(below) + 1, len(numbers) - 1)]
    return low + part * (high - low)


def count_blank(cells: Any) -> float:
    return sum(cell is None or cell == "" for cell in cells_in(cells))


def text_join(between: str, skips_empty: Any, *values: Any) -> str:
    texts = map(as_text, cells_in(*values))
    return between.join(text for text in texts if text or not skips_empty)


def _filled(array: Any) -> list[list[Any]]:
    rows = rows_of(checked(array))
    if None in cells_in(rows):
        raise UnprovenError("it rearranges blank cells")
    return rows


def _turned(rows: list[list[Any]]) -> list[list[Any]]:
    return [list(column) for column in zip(*rows, strict=True)]


def filtered(array: Any, include: Any, otherwise: Any = MISSING) -> Any:
    rows, tests = rows_of(checked(array)), rows_of(checked(include))
    is_across = len(tests) == 1 and len(tests[0]) > 1
    rows, tests = (_turned(rows), _turned(tests)) if is_across else (rows, tests)
    if len(tests) != len(rows) or len(tests[0]) > 1:
        raise Failure("#VALUE!")
    kept = [row for row, (test,) in zip(rows, tests, strict=True) if as_logical(test)]
    if not kept and otherwise is MISSING:
        raise UnprovenError("it keeps no rows, which is an error that a file cannot hold")
    return (_turned(_filled(kept)) if is_across else _filled(kept)) if kept else otherwise


def in_order(array: Any, column: float = 1, way: float = 1) -> Any:
    rows = _filled(array)
    if way not in (1, -1) or not 1 <= column <= len(rows[0]):
        raise Failure("#VALUE!")
    keys = [row[int(column) - 1] for row in rows]
    if len(set(map(is_number, keys))) > 1:
        raise UnprovenError("it sorts numbers and text together")
    places = sorted(range(len(rows)), key=lambda i: ordered(keys[i], keys[i])[0], reverse=way < 0)
    return [rows[place] for place in places]


def unique(array: Any) -> Any:
    found: dict[str, list[Any]] = {}
    for row in _filled(array):
        found.setdefault(repr([float(c) if is_number(c) else c for c in row]).lower(), row)
    return list(found.values())


def stacked(is_down: bool) -> Callable[..., Any]:
    """VSTACK, or else HSTACK."""

    def stack(*arrays: Any) -> Any:
        parts = [_filled(a) if is_down else _turned(_filled(a)) for a in arrays]
        width = max(len(part[0]) for part in parts)
        rows = [row + [MISSING] * (width - len(row)) for part in parts for row in part]
        return rows if is_down else _turned(rows)

    return stack


def cut(keeps: bool) -> Callable[..., Any]:
    """TAKE, or else DROP."""

    def part(count: float) -> slice:
        n = math.trunc(count)
        return slice(None) if not n else slice(*[None, n][:: 1 if (n > 0) == keeps else -1])

    def taken(array: Any, down: float, across: float = 0) -> Any:
        rows = [row[part(across)] for row in rows_of(checked(array))[part(down)]]
        if not (rows and rows[0]) or (keeps and not (down or across)):
            raise UnprovenError("it keeps no cells, which is an error that a file cannot hold")
        return _filled(rows)

    return taken


def chosen(are_rows: bool) -> Callable[..., Any]:
    """CHOOSEROWS, or else CHOOSECOLS."""

    def choose(array: Any, *places: float) -> Any:
        lines = rows_of(checked(array)) if are_rows else _turned(rows_of(checked(array)))
        if not all(1 <= abs(place) < len(lines) + 1 for place in places):
            raise Failure("#VALUE!")
        kept = _filled([lines[math.trunc(place) - (place > 0)] for place in places])
        return kept if are_rows else _turned(kept)

    return choose
