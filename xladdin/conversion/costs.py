"""Fassel's (1949) office charge, and what is paid to convert as of the original date."""

import numpy as np

from xladdin.cases import Cases, require
from xladdin.errors import InputError
from xladdin.life.basis import Basis
from xladdin.life.columns import annuity, columns, insurance
from xladdin.life.plans import WHOLE_LIFE, Plan
from xladdin.life.reserves import net_level_reserve
from xladdin.reading.records import Records

HISTORY_REQUIRED = ("term_premium", "life_premium")
HISTORY_OPTIONAL = ("year", "term_dividend", "life_dividend", "option_charge", "extra_mortality")


def office_charge(
    x: Cases, n: Cases, basis: Basis, share: Cases, constant: Cases, factor: Cases
) -> Cases:
    """A share of the net term premium plus a constant, times a factor for expenses: Table D."""
    net = insurance(x, n, basis) / annuity(x, n, basis)
    return (share * net + constant) * factor


def by_reserves(
    x: Cases, t: Cases, plan: Plan, basis: Basis, loading: Cases, option_charge: float | None = None
) -> Cases:
    """Formulas (3) and (27): the loaded difference in reserves. With an option charge, (28)."""
    if not plan.is_term:
        raise InputError(f'plan is "{plan.name}"; it must be the term plan that is converted')
    term = net_level_reserve(x, t, plan, basis)
    cost = net_level_reserve(x, t, WHOLE_LIFE, basis) - term
    if option_charge is not None:  # (27) is the difference in premiums, accumulated
        cost = cost - option_charge * annuity(x, t, basis) / columns(basis).D[x, t]
    return cost * (1 + loading)


def by_cash_values(life_cash_value: Cases, term_cash_value: Cases, loading: Cases) -> Cases:
    """The loaded difference in cash values, which Garabedian and Cheney preferred."""
    return (life_cash_value - term_cash_value) * (1 + loading)


def by_premiums(t: int, history: Records, interest: float) -> float:
    """Formula (2): the accumulated difference in premiums less dividends.

    Premiums and the option charge fall at the start of each year; dividends and the extra
    mortality charge at its end. Charges in `history` are retained, not credited back.
    """
    require(t <= len(history.rows), "t is {}, but history has {} years", t, len(history.rows))

    def column(name: str) -> np.ndarray:
        return np.array(history.numbers(name, None if name in HISTORY_REQUIRED else 0.0)[:t])

    at_start = column("life_premium") - column("term_premium") + column("option_charge")
    at_end = column("term_dividend") - column("life_dividend") + column("extra_mortality")
    return float((at_start * (1 + interest) + at_end) @ (1 + interest) ** np.arange(t)[::-1])
