"""Dates as administration systems write them. A day is a count from January 1, 1970."""

import calendar
import re
from collections.abc import Iterable, Sequence
from datetime import date, timedelta

import numpy as np

from xladdin.cases import Integers
from xladdin.errors import InputError, LimitError
from xladdin.experience.terms import DAY_FIRST, MONTH_FIRST
from xladdin.reading.grid import Cell, as_text, shown
from xladdin.resources import today

NEVER, UNREADABLE = 10_000_000, -10_000_000
_EPOCH, _SERIAL_OF_EPOCH = date(1970, 1, 1), 25_569
_TIME = r"(?:[T :]+\d\d?:\d\d.*)?"
_NO_DATE = re.compile(
    r"(?i)|null|none|n/?a|nat|nan|\.|[-/ 0]+|9{6,8}"
    r"|(9999|2999|0001|1900|1753)\W?[019]\d\W?[039]\d.*"
    r"|[019]?\d\W[039]?\d\W(9999|2999|0001|1900)\b.*|1899-12-3.*|2958465"
)
_YEAR_FIRST = re.compile(
    rf"(\d{{4}})[-/. ](\d\d?)[-/. ](\d\d?){_TIME}|(\d{{4}})(\d\d)(\d\d){_TIME}"
)
_YEAR_LAST = re.compile(rf"(\d\d?)[-/.](\d\d?)[-/.](\d{{4}}|\d\d){_TIME}")
_PACKED = re.compile(r"(\d\d?)(\d\d)((?:19|20)\d\d)")
_NAMED = re.compile(
    rf"(?i)(?:(\d\d?)[-/ ]?([a-z]{{3}})[a-z]*|([a-z]{{3}})[a-z.]* (\d\d?))"
    rf",?[-/ ]?(\d{{4}}|\d\d){_TIME}"
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


def day_of(when: date) -> int:
    return (when - _EPOCH).days


def date_of(day: int) -> date:
    return _EPOCH + timedelta(days=int(day))


def in_words(day: int) -> str:
    when = date_of(day)
    return f"{when:%B} {when.day}, {when.year}"


def _day(year: str, month: str | int, day: str) -> int:
    """A year of two digits is the latest such that is not more than a year ahead."""
    full = int(year) if len(year) == 4 else today().year + 1 - (today().year + 1 - int(year)) % 100
    try:
        return day_of(date(full, int(month), int(day))) if 1850 <= full <= 2200 else UNREADABLE
    except ValueError:
        return UNREADABLE


def _year_first(text: str) -> int:
    found = _YEAR_FIRST.fullmatch(text)
    return _day(*filter(None, found.groups())) if found else UNREADABLE


def _in_either_order(text: str) -> re.Match[str] | None:
    is_packed = text.isdecimal() and _year_first(text) == UNREADABLE
    return (_PACKED if is_packed else _YEAR_LAST).fullmatch(text)


def _text(cell: Cell) -> str:
    return "" if cell is None else as_text(cell).removesuffix(".0")


def day_in(cell: Cell, order: str | None) -> int:
    """NEVER for a blank or a stand-in for one, such as 99991231; or else UNREADABLE."""
    text = _text(cell)
    if _NO_DATE.fullmatch(text):
        return NEVER
    if (day := _year_first(text)) != UNREADABLE:
        return day
    if found := _in_either_order(text):
        month, day_of_month = found.group(2, 1) if order == DAY_FIRST else found.group(1, 2)
        return _day(found[3], month, day_of_month)
    if (found := _NAMED.fullmatch(text)) and (name := (found[2] or found[3]).lower()) in _MONTHS:
        return _day(found[5], 1 + _MONTHS.index(name), found[1] or found[4])
    is_serial = re.fullmatch(r"\d{4,5}(\.\d+)?", text) and float(text) > 2200  # and not a year
    return int(float(text)) - _SERIAL_OF_EPOCH if is_serial else UNREADABLE


def order_of(cells: Iterable[Cell], name: str) -> str | None:
    """Whether the month or the day comes first, as far as these dates show. None if no matter."""
    texts = [text for text in map(_text, cells) if not _NO_DATE.fullmatch(text)]
    pairs = [(int(m[1]), int(m[2])) for text in texts if (m := _in_either_order(text))]
    is_day_first, is_month_first = (
        any(pair[at] > 12 >= pair[1 - at] for pair in pairs) for at in (0, 1)
    )
    if is_day_first and is_month_first:
        raise InputError(
            f"{name} has some dates with the day first and some with the month first; to find the "
            "wrong ones, give date_order among the options"
        )
    if not (is_day_first or is_month_first) and any(first != second for first, second in pairs):
        raise InputError(
            f"the day and the month cannot be told apart in {name}; write dates as 2024-03-31, or "
            f'for a listing give the option "date_order = {MONTH_FIRST}" or "{DAY_FIRST}"'
        )
    return DAY_FIRST if is_day_first else MONTH_FIRST if is_month_first else None


def is_half_converted(cells: Sequence[Cell]) -> bool:
    """Whether a spreadsheet took for dates only those that it could read in its own order."""
    texts = [m for cell in cells if isinstance(cell, str) and (m := _YEAR_LAST.fullmatch(cell))]
    days = [day_in(cell, None) for cell in cells if isinstance(cell, int | float)]
    serials = [date_of(day).day for day in days if abs(day) < NEVER]
    is_text_beyond = all(max(int(m[1]), int(m[2])) > 12 for m in texts)
    return bool(texts) and len(serials) > 5 and is_text_beyond and max(serials) <= 12


def read_day(cell: Cell, name: str) -> int:
    """A study's first or last day. A year alone stands for its own first or last."""
    if re.fullmatch(r"(19|20)\d\d", text := _text(cell)):
        text += "-01-01" if name == "first_day" else "-12-31"
    day = day_in(text, order_of([text], name))
    if abs(day) == NEVER:
        raise InputError(f"{name} is {shown(cell)}; it must be a date, such as 2024-12-31")
    if day > day_of(today()):
        raise LimitError(f"{name} is {in_words(day)}, which has not yet come")
    return day


def parts_of(days: Integers) -> tuple[Integers, Integers, Integers]:
    """The year, the month from 0, and the day of the month from 0."""
    if days.size and (first := int(days.min())) + days.size // 2 > (last := int(days.max())):
        # A long listing has far fewer dates than policies.
        years, months, rest = parts_of(np.arange(first, last + 1, dtype=days.dtype))
        return years[places := days - first], months[places], rest[places]
    month = days.astype("M8[D]").astype("M8[M]")
    count = month.astype(np.int32)
    return 1970 + count // 12, count % 12, days - month.astype("M8[D]").astype(np.int32)


def first_of_month(year: Integers, month: Integers) -> Integers:
    """The month is from 0, and may run on into the next year."""
    return (12 * (year - 1970) + month).astype("M8[M]").astype("M8[D]").astype(np.int32)


def months_between(earlier: Integers, later: Integers) -> Integers:
    """Whole months."""
    (y0, m0, d0), (y1, m1, d1) = parts_of(earlier), parts_of(later)
    return 12 * (y1 - y0) + m1 - m0 - (d1 < d0)


def anniversaries(year: int) -> Integers:
    """That year's, by 31 times the month plus the day. February 29 falls on the 28th."""
    firsts = np.array([day_of(date(year, month, 1)) for month in range(1, 13)])
    lengths = np.array([calendar.monthrange(year, month)[1] for month in range(1, 13)])
    days = firsts[:, None] + np.minimum(np.arange(31), lengths[:, None] - 1)
    return days.ravel().astype(np.int32)  # type: ignore[no-any-return]
