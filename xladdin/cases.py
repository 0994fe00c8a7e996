"""Checks that work alike on one case and on an array of cases."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from xladdin.errors import LimitError

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.intp]
Integers: TypeAlias = NDArray[np.signedinteger[Any]]  # of any width
# One number, or one for each case. Formulas are written once and serve both.
Cases: TypeAlias = Any
# A figure for each policy year; the last continues.
Yearly: TypeAlias = tuple[float, ...]
# Named columns of equal length. None is an empty cell.
Schedule: TypeAlias = Mapping[str, Any]

PER = 1000.0  # money is per 1,000 of insurance
HALF_CENT = 0.005


class CaseError(LimitError):
    """Some cases in an array are refused; the others can still be calculated."""

    def __init__(self, bad: NDArray[np.bool_], template: str, values: tuple[Any, ...]) -> None:
        self.bad, self._template, self._values = bad, template, values
        super().__init__(self.message(int(bad.argmax())))

    def message(self, case: int) -> str:
        picked = (np.ravel(v)[case] if np.ndim(v) else v for v in self._values)
        return self._template.format(*picked)


def require(ok: Cases, template: str, *values: Any) -> None:
    """Refuse the cases where `ok` is false, filling `template` with each one's values."""
    if type(ok) is np.ndarray and ok.ndim:
        if not ok.all():
            raise CaseError(~ok.ravel(), template, values)
    elif not ok:
        raise LimitError(template.format(*values))


# These are numpy's all, where, minimum and maximum, kept to plain Python for a single case,
# where numpy's overhead would be most of the time that a worksheet call takes.


def every(ok: Cases) -> bool:
    return bool(ok.all() if type(ok) is np.ndarray else ok)


def is_zero(values: Cases) -> bool:
    return not (values.any() if type(values) is np.ndarray else values)


def choose(condition: Cases, yes: Cases, no: Cases) -> Cases:
    if type(condition) is np.ndarray:
        return np.where(condition, yes, no)
    return yes if condition else no


def least(a: Cases, b: Cases) -> Cases:
    if type(a) is np.ndarray or type(b) is np.ndarray:
        return np.minimum(a, b)
    return b if b < a else a


def most(a: Cases, b: Cases) -> Cases:
    if type(a) is np.ndarray or type(b) is np.ndarray:
        return np.maximum(a, b)
    return b if b > a else a


def by_year(values: tuple[float, ...], years: int) -> Floats:
    """One value for each of `years` years, the last one given continuing."""
    return np.asarray(values, dtype=float).take(np.arange(years), mode="clip")


def tail_sums(values: Floats) -> Floats:
    """For each year, the sum of that year's value and all later ones."""
    sums = np.empty_like(values)
    np.cumsum(values[..., ::-1], axis=-1, out=sums[..., ::-1])
    return sums


def survival(rates: Floats) -> Floats:
    """The share left at the start of each year, and after the last, under yearly `rates`."""
    left = np.ones((*rates.shape[:-1], rates.shape[-1] + 1))
    np.cumprod(1 - rates, axis=-1, out=left[..., 1:])
    return left
