"""Our own versions of the functions that search a range: by key, by position or by criteria."""

import math
import operator
import re
from bisect import bisect_right
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from xladdin.hosts.headless.substitutes import comparison
from xladdin.hosts.headless.values import (
    MISSING,
    Failure,
    UnprovenError,
    as_number,
    as_shown,
    cells_in,
    checked,
    is_number,
    rows_of,
)

RELATIONS = {
    "<=": operator.le, ">=": operator.ge, "<>": operator.ne,
    "<": operator.lt, ">": operator.gt, "=": operator.eq,
}  # fmt: skip
_CRITERION = re.compile(f"({'|'.join(RELATIONS)})?(.*)", re.DOTALL)


def _line(array: Any) -> list[Any]:
    rows = rows_of(checked(array))
    if len(rows[0]) == 1:
        return [row[0] for row in rows]
    if len(rows) > 1:
        raise UnprovenError("it searches a range that is not one row or one column")
    return rows[0]


def _like(pattern: str) -> Callable[[Any], bool]:
    """Text in any case, with the wildcards * and ?, which ~ makes plain."""
    parts = re.findall(r"~[*?~]|.", pattern, re.DOTALL)
    wild = "".join({"*": ".*", "?": "."}.get(part) or re.escape(part[-1]) for part in parts)
    fits = re.compile(wild, re.IGNORECASE | re.DOTALL).fullmatch
    return lambda cell: type(cell) is str and fits(cell) is not None


def match(key: Any, array: Any, way: float = 1) -> float:
    cells = _line(array)
    is_among_its_kind = not way and all(type(cell) is bool for cell in cells)
    if checked(key) is None or (type(key) is bool and not is_among_its_kind):
        raise UnprovenError("it looks up a blank, or a logical value among other things")
    if type(key) is bool:
        found = cells.index(key) + 1 if key in cells else 0
    elif type(key) is str:
        found = next((i for i, fits in enumerate(map(_like(key), cells), 1) if fits), 0)
        if way:
            _check_is_plainly_nearest(key, cells, found, way)
    else:
        found = _find_number(key, cells, way)
    if not found:
        raise Failure("#N/A")
    return found


def _check_is_plainly_nearest(key: str, cells: list[Any], found: int, way: float) -> None:
    """The order of text depends on the language, except for a key in a plain, sorted list."""
    texts = [str(cell).lower() for cell in cells]
    is_plain = all(type(c) is str and re.fullmatch(r"[A-Za-z0-9]+", c) for c in (key, *cells))
    if not (found and way > 0 and is_plain and texts == sorted(set(texts))):
        raise UnprovenError("it looks for the nearest text, which depends on the language")


def _find_number(key: float, cells: list[Any], way: float) -> int:
    places = [i for i, cell in enumerate(cells, 1) if type(cell) is float or type(cell) is int]
    numbers = [-cells[i - 1] if way < 0 else cells[i - 1] for i in places]
    key, rising = -key if way < 0 else key, sorted(numbers)
    below = bisect_right(rising, key)
    if any(0 < abs(near - key) < 1e-13 * abs(key) for near in rising[max(below - 1, 0) :][:2]):
        raise UnprovenError("its key differs from one in the range only by rounding error")
    if not way:
        return places[numbers.index(key)] if key in numbers else 0
    if numbers != rising or (way < 0 and len(set(numbers)) < len(numbers)):
        raise UnprovenError("it looks for the nearest key in a range that is not in order")
    return places[below - 1] if below else 0


def index(array: Any, row: float, column: float | None = None) -> Any:
    rows = rows_of(checked(array))
    if column is None:
        if len(rows) > 1 and len(rows[0]) > 1:
            raise UnprovenError("it gives INDEX one position in a table of rows and columns")
        row, column = (1, row) if len(rows) == 1 else (row, 1)
    r, c = math.trunc(as_shown(row)), math.trunc(as_shown(column))
    if min(row, column) < 0:
        raise Failure("#VALUE!")
    if r > len(rows) or c > len(rows[0]):
        raise Failure("#REF!")
    part = [cells[c - 1 : c] if c else cells for cells in (rows[r - 1 : r] if r else rows)]
    return part[0][0] if r and c else part


def lookup(key: Any, keys: Any, results: Any = None) -> Any:
    rows = rows_of(checked(keys))
    if results is None and min(len(rows), len(rows[0])) > 1:  # its first and last lines
        lines = rows if len(rows[0]) > len(rows) else list(map(list, zip(*rows, strict=True)))
        keys, results = [lines[0]], [lines[-1]]
    found = _line(keys if results is None else results)
    if len(found) != len(_line(keys)):
        raise UnprovenError("its ranges differ in size")
    return found[int(match(key, keys)) - 1]


def exact_match(key: Any, keys: Any, way: float = 0) -> float:
    """XMATCH, in which * and ? are plain letters, and the keys may be in any order."""
    if way:
        numbers = [cell for cell in _line(keys) if is_number(cell)]
        if way not in (1, -1) or not is_number(checked(key)) or len(numbers) < len(_line(keys)):
            raise UnprovenError("it looks for a pattern, or for the nearest of more than numbers")
        with suppress(Failure):
            return match(key, keys, 0)
        beyond = [number for number in numbers if (number - key) * way > 0]
        if not beyond:
            raise Failure("#N/A")
        key = min(beyond) if way > 0 else max(beyond)
    return match(re.sub(r"[*?~]", r"~\g<0>", key) if type(checked(key)) is str else key, keys, 0)


def exact_lookup(key: Any, keys: Any, results: Any, otherwise: Any = MISSING, way: Any = 0) -> Any:
    """XLOOKUP, for one line of results."""
    found = _line(results)
    if len(found) != len(_line(keys)):
        raise UnprovenError("its ranges differ in size")
    try:
        return found[int(exact_match(key, keys, way)) - 1]
    except Failure:
        checked(key)
        return otherwise


def _meets(criterion: Any) -> Callable[[Any], bool]:
    if checked(criterion) is None or type(criterion) is bool:
        raise UnprovenError("its criterion is a blank or a logical value")
    parts = _CRITERION.fullmatch(criterion if type(criterion) is str else repr(criterion))
    assert parts is not None
    relation, text = parts[1] or "=", parts[2]
    try:
        number = as_number(text)
    except Failure:
        return _meets_text(relation, text, bool(parts[1]))
    except UnprovenError:
        if not re.fullmatch(r"[A-Za-z]{1,2}\d+|[A-Za-z]{2}\d+[A-Za-z]+", text):  # as T20
            raise
        return _meets_text(relation, text, bool(parts[1]))
    holds = comparison(RELATIONS[relation])

    def test(cell: Any) -> bool:
        if type(cell) is str and relation in ("=", "<>") and re.fullmatch(r"[^A-Za-z]*\d.*", cell):
            raise UnprovenError("it tests a number against text that may be one")
        return holds(cell, number) if is_number(cell) else relation == "<>"

    return test


def _meets_text(relation: str, text: str, is_stated: bool) -> Callable[[Any], bool]:
    if relation not in ("=", "<>") or text.startswith("#"):
        raise UnprovenError("its criterion puts text in order, or names an error")
    if not text:
        return lambda cell: (cell is None or (cell == "" and not is_stated)) == (relation == "=")
    fits = _like(text)
    return lambda cell: fits(cell) == (relation == "=")


def where(values: Any, *pairs: Any) -> list[Any]:
    """The values in the places at which each range meets the criterion that follows it."""
    ranges = [values, *pairs[::2]]
    if len(pairs) % 2 or len({(len(rows), len(rows[0])) for rows in map(rows_of, ranges)}) > 1:
        raise UnprovenError("its ranges differ in size")
    tests = [map(_meets(c), cells_in(r)) for r, c in zip(pairs[::2], pairs[1::2], strict=True)]
    return [value for value, *met in zip(cells_in(values), *tests, strict=True) if all(met)]


def numbers_where(summary: Callable[[list[float]], float]) -> Callable[..., float]:
    return lambda *args: summary([value for value in where(*args) if is_number(checked(value))])


def first_criterion(function: Callable[..., float]) -> Callable[..., float]:
    """SUMIF from SUMIFS: the values come last, and are the range itself if left out."""
    return lambda cells, test, *values: function(*(values or [cells]), cells, test)
