"""Our own versions of Excel's functions of interest and of days between dates."""

import calendar
import math
from collections.abc import Callable, Sequence
from datetime import date
from typing import Any

import numpy as np

from xladdin.hosts.headless.substitutes import day_of
from xladdin.hosts.headless.values import Failure, UnprovenError, numbers_in

_TRIED = np.concatenate([np.linspace(-0.99, 1, 1991), np.geomspace(1.01, 1e4, 200)]) + 1e-7


def _rate_worth_nothing(flows: Sequence[float], times: Sequence[float], guess: float) -> float:
    """The one such rate. Of several, the nearest to the guess, if Newton's method finds it too."""
    from scipy.optimize import brentq

    amounts, when = np.array(flows), np.array(times)
    if amounts.min() >= 0 or amounts.max() <= 0 or guess <= -1:
        raise Failure("#NUM!")

    def value(rate: Any) -> Any:
        return (1 + np.asarray(rate)[..., None]) ** -when @ amounts

    with np.errstate(all="ignore"):
        signs = np.sign(value(_TRIED))
        changes = np.flatnonzero(signs[:-1] * signs[1:] < 0)
        roots = [brentq(value, *_TRIED[i : i + 2], xtol=1e-15) for i in changes]
        found = guess
        for _ in range(20 if len(roots) > 1 else 0):
            found += value(found) / ((1 + found) ** (-when - 1) @ (when * amounts))
    nearest = min(roots, key=lambda root: abs(root - guess), default=math.nan)
    if not nearest > -0.5 or (len(roots) > 1 and not abs(found - nearest) < 1e-7):
        raise UnprovenError(
            "its flows have several returns, or none above -50%, so programs differ on it"
        )
    return float(nearest) if abs(nearest) > 1e-13 else 0.0


def irr(values: Any, guess: float = 0.1) -> float:
    flows = numbers_in(values) or [0.0]
    return _rate_worth_nothing(flows, range(len(flows)), guess)


def _dated(values: Any, dates: Any) -> tuple[list[float], list[float]]:
    flows, days = numbers_in(values, only=True), numbers_in(dates, only=True)
    if len(flows) != len(days) or min(days) < days[0]:
        raise UnprovenError("its dates do not match its flows, or come before the first")
    return flows, [(int(day) - int(days[0])) / 365 for day in days]


def xirr(values: Any, dates: Any, guess: float = 0.1) -> float:
    return _rate_worth_nothing(*_dated(values, dates), guess)


def xnpv(rate: float, values: Any, dates: Any) -> float:
    if rate <= 0:
        raise UnprovenError("it gives XNPV a rate of 0 or less")
    return math.fsum(f / (1 + rate) ** t for f, t in zip(*_dated(values, dates), strict=True))


def mirr(values: Any, finance: float, reinvest: float) -> float:
    flows = list(enumerate(numbers_in(values)))
    last = len(flows) - 1
    gains = math.fsum(f * (1 + reinvest) ** (last - t) for t, f in flows if f > 0)
    costs = math.fsum(-f / (1 + finance) ** t for t, f in flows if f < 0)
    if not (gains and costs):
        raise Failure("#DIV/0!")
    return float((gains / costs) ** (1 / last) - 1)


def rate(
    periods: float, payment: float, now: float, then: float = 0, due: Any = 0, guess: float = 0.1
) -> float:
    if periods % 1 or not 1 <= periods <= 10_000:
        raise UnprovenError("it gives RATE a number of periods that is not a whole one")
    flows = [now, *[payment] * (int(periods) - 1), then]
    flows[0 if due else -1] += payment
    return _rate_worth_nothing(flows, range(len(flows)), guess)


def nper(rate: float, payment: float, now: float, then: float = 0, due: Any = 0) -> float:
    if not rate:
        return -(now + then) / payment
    level = payment * (1 + rate * bool(due)) / rate
    if rate <= -1 or (growth := (level - then) / (level + now)) <= 0:
        raise Failure("#NUM!")
    return math.log(growth) / math.log1p(rate)


def loan_part(is_interest: bool) -> Callable[..., float]:
    """IPMT, or else PPMT."""

    def part(
        rate: float, period: float, periods: float, now: float, then: float = 0, due: Any = 0
    ) -> float:
        if not 1 <= period <= periods:
            raise Failure("#NUM!")
        if rate <= 0 or period % 1:
            raise UnprovenError("it splits a payment at no interest, or within a period")
        timing, growth = 1 + rate * bool(due), 1 + rate
        payment = -(now * growth**periods + then) * rate / (growth**periods - 1) / timing
        owed = now * growth ** (period - 1) + payment * timing * (growth ** (period - 1) - 1) / rate
        interest = 0.0 if due and period == 1 else -owed * rate / timing
        return float(interest if is_interest else payment - interest)

    return part


def converted_rate(to_effective: bool) -> Callable[[float, float], float]:
    """EFFECT, or else NOMINAL."""

    def converted(given: float, times: float) -> float:
        if given < 0 or (m := math.trunc(times)) < 1:
            raise Failure("#NUM!")
        if not given:
            raise UnprovenError("it converts a rate of 0, which programs treat differently")
        return float((1 + given / m) ** m - 1 if to_effective else m * ((1 + given) ** (1 / m) - 1))

    return converted


def datedif(start: float, end: float, unit: str) -> float:
    first, last = day_of(start), day_of(end)
    if last < first:
        raise Failure("#NUM!")
    months = 12 * (last.year - first.year) + last.month - first.month - (last.day < first.day)
    counts = {"Y": months // 12, "M": months, "YM": months % 12, "D": (last - first).days}
    if last.day >= first.day:
        counts["MD"] = last.day - first.day
    if unit.upper() not in counts:
        raise UnprovenError(f'it counts "{unit}" between dates on which programs differ')
    return counts[unit.upper()]


def _ends_february(day: date) -> bool:
    return day.month == 2 and day.day == calendar.monthrange(day.year, 2)[1]


def _days_360(first: date, last: date, is_european: bool) -> int:
    start, end = min(first.day, 30), last.day
    if is_european or first.day >= 30:
        end = min(end, 30)
    elif _ends_february(first):
        start, end = 30, 30 if _ends_february(last) else end
    return 360 * (last.year - first.year) + 30 * (last.month - first.month) + end - start


def days_360(start: float, end: float, is_european: Any = False) -> float:
    first, last = day_of(start), day_of(end)
    if not is_european and (_ends_february(first) or last < first):
        raise UnprovenError("it counts 30-day months from February's end, or backward")
    return _days_360(first, last, bool(is_european))


def _actual_year(first: date, last: date) -> float:
    """Over more than a year, the mean of the years touched; or else 366 if it has a leap day."""
    years = range(first.year, last.year + 1)
    if len(years) == 1 or (last.year - 1, last.month, last.day) > first.timetuple()[:3]:
        return 365 + sum(map(calendar.isleap, years)) / len(years)
    leap_days = (date(year, 2, 29) for year in years if calendar.isleap(year))
    return 365 + any(first <= day <= last for day in leap_days)


def yearfrac(start: float, end: float, basis: float = 0) -> float:
    first, last = sorted((day_of(start), day_of(end)))
    match math.trunc(basis):
        case 0 | 4 as kind:
            return _days_360(first, last, is_european=kind == 4) / 360
        case 1:
            return (last - first).days / _actual_year(first, last)
        case 2 | 3 as kind:
            return (last - first).days / (360 if kind == 2 else 365)
    raise Failure("#NUM!")


def weekday(serial: float, first_day: float = 1) -> float:
    from_monday = day_of(serial).weekday()
    counts = {1: (from_monday + 1) % 7 + 1, 2: from_monday + 1, 3: from_monday}
    if first_day not in counts:
        raise UnprovenError(f"it gives WEEKDAY the type {first_day:g}")
    return counts[int(first_day)]
