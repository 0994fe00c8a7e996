"""What a profit signature is worth: its value, returns, margin, total and break-even year."""

from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from xladdin.cases import Floats
from xladdin.errors import CellError, LimitError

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
    """One policy's or one block's profits, at issue and at the end of each step."""

    def __init__(self, signature: Floats, per_year: int, financing: Floats | None) -> None:
        """`financing` is each step's discount factor at the finance rate, if there is one rate."""
        self.signature, self.per_year, self.financing = signature, per_year, financing

    def value(self, rate: float) -> float:
        times = np.arange(len(self.signature)) / self.per_year
        return float(self.signature @ (1 + rate) ** -times)

    def balance(self, rate: float) -> float:
        """Becker's balance at issue, worked back from the last step.

        A positive balance is discounted at `rate`. A negative one must be provided for in advance,
        and so is discounted only at the finance rate.
        """
        assert self.financing is not None
        balance, at_return = 0.0, (1 + rate) ** (-1 / self.per_year)
        steps = zip(self.signature[:0:-1].tolist(), self.financing[::-1].tolist(), strict=True)
        for profit, at_finance_rate in steps:
            balance += profit
            balance *= at_return if balance > 0 else at_finance_rate
        return balance + float(self.signature[0])

    @cached_property
    def _irr_bracket(self) -> tuple[float, float] | CellError:
        """Two rates with the only IRR between them."""
        signs = np.sign(self.signature @ _discounts(len(self.signature), self.per_year))
        found = np.flatnonzero(signs[:-1] * signs[1:] < 0)
        if (is_positive := _RATES[found] > -2 * _NUDGE).any():
            found = found[is_positive]
        near = " and ".join(f"{rate:.1%}" for rate in _RATES[found[:3]] + 0.001)
        if not len(found):
            made = "a profit" if signs.max() > 0 else "no profit"
            return _none(f"no internal rate of return exists: there is {made} at every rate")
        if len(found) > 1:
            return _none(
                f"the internal rate of return is not unique: the profits are worth 0 near {near}, "
                "as losses follow gains. Use the generalized IRR"
            )
        if signs[found[0]] < 0:
            return _none(
                f"no internal rate of return exists: gains come before losses, so the rate near "
                f"{near} is a cost of borrowing"
            )
        return _RATES[found[0]], _RATES[found[0] + 1]

    @property
    def has_one_irr(self) -> bool:
        return not isinstance(self._irr_bracket, CellError)

    @property
    def irr(self) -> float | CellError:
        from scipy.optimize import brentq

        if isinstance(bracket := self._irr_bracket, CellError):
            return bracket
        return float(brentq(self.value, *bracket, xtol=1e-14))

    @property
    def needs_investment(self) -> bool:
        """Whether anything must be put in, so that there is something to earn a return on."""
        return bool(self.balance(_RATES[-1]) < -1e-9 * abs(self.signature).sum())

    @property
    def generalized_irr(self) -> float | CellError:
        """The return that makes the balance at issue 0. There is never more than one."""
        from scipy.optimize import brentq

        if self.financing is None:
            return _none("the rows earn different rates after tax; give one finance_rate for all")
        if self.balance(_RATES[-1]) >= 0:
            return _none("no generalized IRR exists: the profits need no investment")
        if self.balance(_RATES[0]) <= 0:
            return _none("no generalized IRR exists: the investment is never recovered")
        return float(brentq(self.balance, _RATES[0], _RATES[-1], xtol=1e-14, maxiter=500))

    def measures(self, discount: Floats, premiums: float, tail: float) -> Measures:
        """It breaks even in the year after which the value to date is never again below 0."""
        to_date = np.cumsum(self.signature * discount)
        behind = np.flatnonzero(to_date < -1e-8 * premiums)
        step = behind[-1] + 1 if len(behind) else 0
        year = float(np.ceil(step / self.per_year)) if step < len(to_date) else "never"
        npv, total = float(to_date[-1]), float(self.signature.sum())
        return Measures(
            npv, self.irr, npv / premiums, year, premiums, tail, self.generalized_irr, total
        )


def _none(cause: str) -> CellError:
    return LimitError(cause).in_cell()
