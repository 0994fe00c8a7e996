"""Our own versions of the operators and one-value functions that the engine gets wrong."""

import calendar
import math
import operator
import re
from collections.abc import Callable
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import Any

from xladdin.hosts.headless.values import (
    Failure,
    UnprovenError,
    as_logical,
    as_number,
    as_result,
    as_shown,
    as_text,
    cells_in,
    checked,
    each,
    is_number,
    rows_of,
)
from xladdin.reading.limits import RESULT_CELLS

_WIDE = Context(prec=700)
_DAY_0, _FIRST_TRUE_DAY, _LAST_DAY = date(1899, 12, 30), 61, 2_958_465
_RANKS = {int: 0, float: 0, str: 1, bool: 2}
_PLAIN_FORMAT = re.compile(r"(\$?)(#,##)?0(?:\.(0+))?(%?)")


_DATE_FORMATS = {
    "yyyy": "{y}",
    "yyyy-mm-dd": "{y}-{m:02}-{d:02}",
    "yyyymmdd": "{y}{m:02}{d:02}",
    "mm/dd/yyyy": "{m:02}/{d:02}/{y}",
    "m/d/yyyy": "{m}/{d}/{y}",
}


def ordered(a: Any, b: Any, for_order: bool = True) -> tuple[Any, Any]:
    """Two values as Excel compares them: numbers before text before logicals, in any case."""
    a, b = checked(a), checked(b)
    a = type(as_result(b))() if a is None else a  # a blank is the other's 0, "" or FALSE
    b = type(a)() if b is None else b
    if _RANKS[type(a)] != _RANKS[type(b)]:
        return _RANKS[type(a)], _RANKS[type(b)]
    if type(a) is not str:
        return (as_shown(a), as_shown(b)) if abs(a - b) < 1e-13 * abs(a) else (a, b)
    if for_order and not re.fullmatch(r"[A-Za-z0-9 ]*", a + b):
        raise UnprovenError("it puts text in order, which depends on the language")
    return a.lower(), b.lower()


def comparison(test: Callable[[Any, Any], bool]) -> Callable[[Any, Any], bool]:
    for_order = test(0, 1) != test(1, 0)
    return lambda a, b: test(*ordered(a, b, for_order))


def last_sum(a: float, b: float) -> float:
    """A formula's last addition, in which Excel takes what is only rounding error for 0."""
    return 0.0 if abs(a + b) < 2**-49 * abs(a) else a + b


def power(base: float, exponent: float) -> float:
    if base < 0 and exponent % 1:
        raise UnprovenError("it takes a root of a negative number")
    if base == exponent == 0:
        raise Failure("#NUM!")
    if base and abs(base**exponent) < 1e-300:
        raise UnprovenError("it makes a number too small to hold")
    return float(base**exponent)


def rounding(mode: str) -> Callable[..., float]:
    def rounded(number: float, places: float = 0) -> float:
        unit = Decimal(1).scaleb(-max(-300, min(math.trunc(places), 300)))
        return float(Decimal(f"{number:.15g}").quantize(unit, mode, _WIDE)) + 0.0

    return rounded


def to_step(whole: Callable[[float], float]) -> Callable[[float, float], float]:
    def stepped(number: float, step: float) -> float:
        if step <= 0:
            raise UnprovenError("it rounds to a step of 0 or less")
        return as_shown(whole(as_shown(number / step)) * step) + 0.0

    return stepped


def to_any_step(whole: Callable[[float], float]) -> Callable[..., float]:
    """CEILING.MATH or FLOOR.MATH. With `by_size`, a negative number is rounded as its size is."""

    def stepped(number: float, step: float = 1, by_size: float = 0) -> float:
        sign = -1 if by_size and number < 0 else 1
        return sign * to_step(whole)(sign * number, abs(step)) + 0.0 if step else 0.0

    return stepped


def to_nearest_step(number: float, step: float) -> float:
    if not (number and step):
        return 0.0
    steps = number / step
    if steps < 0 or (as_shown(steps) % 1 == 0.5 and steps % 1 != 0.5):
        raise UnprovenError("it rounds to a step of the other sign, or from all but halfway")
    return as_shown(math.floor(steps + 0.5) * step)


def number_or_zero(value: Any) -> float:
    return 0.0 if type(value) is str else as_number(value)


def repeated(text: str, times: float) -> str:
    if not 0 <= len(text) * times <= 32_767 or times < 0:
        raise Failure("#VALUE!")
    return text * math.trunc(times)


def first_true(*pairs: Any) -> Any:
    """IFS."""
    for test, value in zip(pairs[::2], pairs[1::2], strict=True):
        if as_logical(test):
            return as_result(value)
    raise Failure("#N/A")


def first_equal(value: Any, *choices: Any) -> Any:
    """SWITCH. A last choice with no pair is the default."""
    for case, result in zip(choices[::2], choices[1::2], strict=False):
        if None in (value, case) or type(value) is bool:
            raise UnprovenError("it switches on a blank or a logical value")
        if operator.eq(*ordered(value, case, for_order=False)):
            return as_result(result)
    if len(choices) % 2 == 0:
        raise Failure("#N/A")
    return as_result(choices[-1])


def remainder(number: float, divisor: float) -> float:
    left = number % divisor
    if left and as_shown(number / divisor) % 1 == 0:
        raise UnprovenError("its remainder is only rounding error")
    return left


def formatted(value: Any, form: str) -> str:
    found = _PLAIN_FORMAT.fullmatch(form)
    if form in _DATE_FORMATS and is_number(checked(value)):
        day = day_of(value)
        return _DATE_FORMATS[form].format(y=day.year, m=day.month, d=day.day)
    if not found or not is_number(checked(value)) or not abs(value) < 1e12:
        raise UnprovenError(f'it formats a value as "{form}"')
    sign, grouped, places, percent = found.groups("")
    number = rounding(ROUND_HALF_UP)(value * (100 if percent else 1), len(places))
    if value < 0 and not number:
        raise UnprovenError("it formats a negative number that rounds to 0")
    sign = f"-{sign}" if number < 0 else sign
    return f"{sign}{Decimal(f'{abs(number):.15g}'):{',' * bool(grouped)}.{len(places)}f}{percent}"


def number_from(value: Any) -> float:
    if type(value) is bool:
        raise Failure("#VALUE!")
    return as_number(value)


def joined(*values: Any) -> str:
    return "".join(map(as_text, cells_in(*values)))


def logicals(combine: Callable[[list[bool]], bool]) -> Callable[..., bool]:
    def combined(*values: Any) -> bool:
        # Text is passed over in an array. Alone, it depends on whether it came from a cell.
        kept = [c for v in values for c in cells_in(v) if c is v or type(c) is not str]
        if tests := [as_logical(cell) for cell in kept if cell is not None]:
            return combine(tests)
        raise Failure("#VALUE!")

    return combined


def _chosen(choose: Callable[..., Any], test: Any, *choices: Any) -> Any:
    """One test picks a whole choice. An array of tests picks cell by cell."""
    if type(test) is not list:
        return choose(test, *choices)
    picked = each(choose, (test, *choices))
    if None in cells_in(picked):
        raise UnprovenError("it picks a blank cell into an array")
    return picked


def if_(test: Any, yes: Any, no: Any = False) -> Any:
    return _chosen(lambda test, yes, no: yes if as_logical(test) else no, test, yes, no)


def choose(position: Any, *choices: Any) -> Any:
    def pick(position: Any, *choices: Any) -> Any:
        if not 1 <= (place := math.trunc(as_shown(as_number(position)))) <= len(choices):
            raise Failure("#VALUE!")
        return choices[place - 1]

    return _chosen(pick, position, *choices)


def unless_error(*kinds: str) -> Callable[[Any, Any], Any]:
    def pick(value: Any, instead: Any) -> Any:
        failed = type(value) is dict and (not kinds or value.get("kind") in kinds)
        return as_result(instead if failed else value)

    return lambda value, instead: _chosen(pick, value, instead)


def sumproduct(*arrays: Any) -> float:
    if len({(len(rows), len(rows[0])) for rows in map(rows_of, arrays)}) > 1:
        raise Failure("#VALUE!")
    if any(type(array) in (str, bool, type(None)) for array in arrays):
        raise UnprovenError("it gives SUMPRODUCT one value that is not a number")
    factors = [[c if is_number(checked(c)) else 0 for c in cells_in(array)] for array in arrays]
    return math.fsum(map(math.prod, zip(*factors, strict=True)))


def sequence(rows: float, columns: float = 1, start: float = 1, step: float = 1) -> Any:
    height, width = int(rows), int(columns)
    if min(height, width) < 1 or height * width > RESULT_CELLS:
        raise UnprovenError(f"it makes an array of {height} by {width}")
    return [[start + step * (r * width + c) for c in range(width)] for r in range(height)]


def _in_calendar(serial: float) -> float:
    if not _FIRST_TRUE_DAY <= serial <= _LAST_DAY:
        raise UnprovenError("it uses a date before March 1900, or after 9999")
    return serial


def day_of(serial: float) -> date:
    return _DAY_0 + timedelta(days=int(_in_calendar(serial)))


def serial_of(year: float, month: float, day: float) -> float:
    years, months = divmod(12 * int(year) + int(month) - 1, 12)
    if not 1900 <= min(year, years) <= years <= 9999 or month % 1 or day % 1:
        raise UnprovenError(f"it makes a date from {year:g}, {month:g} and {day:g}")
    return _in_calendar((date(years, months + 1, 1) - _DAY_0).days + day - 1)


def months_on(to_the_end: bool) -> Callable[[float, float], float]:
    def later(serial: float, months: float) -> float:
        start = day_of(serial)
        first = day_of(serial_of(start.year, start.month + math.trunc(months), 1))
        last = calendar.monthrange(first.year, first.month)[1]
        return serial_of(first.year, first.month, last if to_the_end else min(start.day, last))

    return later
