"""What a profit signature is worth: its value, returns, margin, total and break-even year."""

from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xladdin.cases import Cases, Floats, choose
from xladdin.errors import CellError, LimitError
from xladdin.solving import Search, lowest_rate

NPV, IRR, MARGIN, GENERALIZED_IRR, TOTAL_PROFIT = MEASURES = (
    "npv", "irr", "margin", "generalized irr", "total profit",
)  # fmt: skip
IN_DOLLARS = (NPV, TOTAL_PROFIT)
# Where a return is looked for. A negative one counts only if there is no positive one, because any
# small final loss creates a spurious negative root.
_NUDGE = 1e-7  # keeps a round return from falling exactly on a rate that is tried
_RATES = (
    np.concatenate(
        [np.linspace(-0.95, -0.01, 95), np.arange(0, 1, 0.002), np.geomspace(1, 1e4, 90)]
    )
    - _NUDGE
)
_USUAL_RETURNS = np.array([0.05, 0.12])  # where the search for a generalized IRR starts
_NOISE = 1e-14  # of the profits' size


class Measures(NamedTuple):
    npv: float
    irr: float | CellError
    margin: float
    break_even_year: float | str
    premiums_value: float
    tail_value: float
    generalized_irr: float | CellError
    total_profit: float


@lru_cache(maxsize=4)
def _discounts(count: int, per_year: int) -> Floats:
    return np.asarray((1 + _RATES) ** -(np.arange(count) / per_year)[:, None])


class Profits:
    """Profits at issue and at the end of each step, in a row for each policy or block."""

    def __init__(self, signature: Floats, per_year: int, financing: Floats | None) -> None:
        """`financing` is each step's discount factor at the finance rate, if there is one rate."""
        self.signature = signature
        self.per_year = per_year
        self.financing = financing
        self._times = np.arange(signature.shape[1]) / per_year

    @cached_property
    def _size(self) -> Floats:
        return np.asarray(abs(self.signature).sum(axis=1))

    def value(self, rates: Cases) -> Floats:
        discount = np.exp(np.multiply.outer(np.log1p(rates), -self._times))
        return np.asarray((self.signature * discount).sum(axis=1))

    @cached_property
    def _backward(self) -> list[tuple[Cases, float]]:
        assert self.financing is not None
        steps = self.signature.T[:0:-1]
        profits = steps[:, 0].tolist() if len(self.signature) == 1 else list(steps.copy())
        return list(zip(profits, self.financing[::-1].tolist(), strict=True))

    def balance(self, rates: Cases) -> Floats:
        """Becker's balance at issue, worked back from the last step.

        A positive balance is discounted at the return. A negative one must be provided for in
        advance, and so is discounted only at the finance rate.
        """
        balance, at_return = 0.0, np.asarray((1 + rates) ** (-1 / self.per_year))
        at_return = at_return.item() if at_return.size == 1 else at_return
        for profit, at_finance_rate in self._backward:
            balance = balance + profit
            balance *= choose(balance > 0, at_return, at_finance_rate)
        return np.asarray(balance + self.signature[:, 0])

    def _root(self, value: Callable[[Floats], Floats], first: Floats, within: Floats) -> Floats:
        """The return at which each row's value falls to 0. Rates are tried as 1 plus the rate."""

        def excess(tried: Floats) -> Floats:
            values = np.array([value(growth - 1) for growth in tried])
            return np.where(abs(values) <= _NOISE * self._size, 0, -values)

        return lowest_rate(excess, 1 + first, Search(*1 + within)).rate - 1

    @cached_property
    def _irr_brackets(self) -> list[int | CellError]:
        """For each row, the place of the last of the rates tried that is below its only IRR."""
        signs = np.sign(self.signature @ _discounts(len(self._times), self.per_year))
        return [_bracket(row) for row in signs]

    @property
    def has_one_irr(self) -> NDArray[np.bool_]:
        return np.array([isinstance(bracket, int) for bracket in self._irr_brackets])

    def _some(self, rows: NDArray[np.bool_]) -> "Profits":
        return Profits(self.signature[rows], self.per_year, self.financing)

    @cached_property
    def irr(self) -> list[float | CellError]:
        places = np.array([place for place in self._irr_brackets if isinstance(place, int)], int)
        some, ends = self._some(self.has_one_irr), _RATES[[places, places + 1]]
        roots = iter(some._root(some.value, ends, ends).tolist())
        return [next(roots) if isinstance(one, int) else one for one in self._irr_brackets]

    @property
    def needs_investment(self) -> NDArray[np.bool_]:
        """Whether anything must be put in, so that there is something to earn a return on."""
        return np.asarray(self.balance(_RATES[-1]) < -1e-9 * self._size)

    @cached_property
    def generalized_irr(self) -> list[float | CellError]:
        """The return that makes the balance at issue 0. There is never more than one."""
        if self.financing is None:
            cause = "the rows earn different rates after tax; give one finance_rate for all"
            return [_none(cause)] * len(self.signature)
        is_free, is_lost = self.balance(_RATES[-1]) >= 0, self.balance(_RATES[0]) <= 0
        some = self._some(~is_free & ~is_lost)
        first = np.multiply.outer(_USUAL_RETURNS, np.ones(len(some.signature)))
        roots = iter(some._root(some.balance, first, _RATES[[0, -1]]).tolist())
        return [
            _NO_INVESTMENT if free else _NEVER_RECOVERED if lost else next(roots)
            for free, lost in zip(is_free, is_lost, strict=True)
        ]

    def _break_even_year(self, to_date: Floats, premiums: float) -> float | str:
        """The year after which the value to date is never again below 0."""
        behind = np.flatnonzero(to_date < -1e-8 * premiums)
        step = behind[-1] + 1 if len(behind) else 0
        return float(np.ceil(step / self.per_year)) if step < len(to_date) else "never"

    def measures(self, discount: Floats, premiums: Floats, tail: Floats) -> list[Measures]:
        to_date = np.cumsum(self.signature * discount, axis=1)
        npv, total = to_date[:, -1], self.signature.sum(axis=1)
        years = map(self._break_even_year, to_date, premiums)
        columns = (npv.tolist(), self.irr, (npv / premiums).tolist(), years, premiums.tolist())
        later = (tail.tolist(), self.generalized_irr, total.tolist())
        return list(map(Measures, *columns, *later))


def _bracket(signs: Floats) -> int | CellError:
    """From the signs of the present value at each of the rates tried."""
    found = np.flatnonzero(signs[:-1] * signs[1:] < 0)
    if (is_positive := _RATES[found] > -2 * _NUDGE).any():
        found = found[is_positive]
    if len(found) == 1 and signs[found[0]] > 0:
        return int(found[0])
    if not len(found):
        made = "a profit" if signs.max() > 0 else "no profit"
        return _none(f"no internal rate of return exists: there is {made} at every rate")
    near = " and ".join(f"{rate:.1%}" for rate in _RATES[found[:3]] + 0.001)
    if len(found) > 1:
        return _none(
            f"the internal rate of return is not unique: the present value is 0 near {near}, "
            "as losses follow gains. Use the generalized IRR"
        )
    return _none(
        f"no internal rate of return exists: gains come before losses, so the rate near {near} is "
        "a cost of borrowing"
    )


def _none(cause: str) -> CellError:
    return LimitError(cause).in_cell()


_NO_INVESTMENT = _none("no generalized IRR exists: the profits need no investment")
_NEVER_RECOVERED = _none("no generalized IRR exists: the investment is never recovered")
