"""Commutation columns for all issue ages at once, and the single premiums that they give."""

from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from xladdin.cases import PER, Cases, Schedule, tail_sums
from xladdin.life.basis import Basis
from xladdin.life.many_rates import ColumnsByRate
from xladdin.life.timing import year_factors
from xladdin.mortality.table import LIFE
from xladdin.surface import Surface


class Columns:
    """D, N, C and M by issue age and duration, each issue age starting from D = 1.

    N and C are on the given timing, so every formula reads as it does for annual payments.
    """

    def __init__(self, basis: Basis) -> None:
        self.table = table = basis.table
        self._factors = year_factors(basis.timing, basis.interest)
        self._discount = (1 + basis.interest) ** -np.arange(table.width)
        self.D = Surface(table.alive * self._discount)

    @cached_property
    def C(self) -> Surface:
        return Surface(self.table.dying * (self._discount * self._factors.claim))

    @cached_property
    def M(self) -> Surface:
        return Surface(tail_sums(self.C.all))

    @cached_property
    def N(self) -> Surface:
        paid, lost, _ = self._factors
        return Surface(tail_sums(self.D.all * self.table.known * (paid - lost * self.table.q)))

    @cached_property
    def S(self) -> Surface:
        return Surface(tail_sums(self.N.all))

    @cached_property
    def R(self) -> Surface:
        return Surface(tail_sums(self.M.all))


columns = lru_cache(maxsize=48)(Columns)


def _reaching(x: Cases, n: Cases, basis: Basis, t: Cases) -> Columns | ColumnsByRate:
    """The columns, once it is known that they cover n years from duration t."""
    basis.table.check_duration(x, t)
    basis.table.check_reaches(x, n, t)
    return ColumnsByRate(basis) if basis.has_many_rates else columns(basis)


def annuity_from(c: Any, x: Cases, n: Cases, t: Cases) -> Cases:
    """These three are per 1, from any columns."""
    return (c.N[x, t] - c.N[x, t + n]) / c.D[x, t]


def insurance_from(c: Any, x: Cases, n: Cases, t: Cases) -> Cases:
    return (c.M[x, t] - c.M[x, t + n]) / c.D[x, t]


def pure_endowment_from(c: Any, x: Cases, n: Cases, t: Cases) -> Cases:
    return c.D[x, t + n] / c.D[x, t]


def annuity(x: Cases, n: Cases, basis: Basis, t: Cases = 0) -> Cases:
    return annuity_from(_reaching(x, n, basis, t), x, n, t)


def insurance(x: Cases, n: Cases, basis: Basis, t: Cases = 0) -> Cases:
    return PER * insurance_from(_reaching(x, n, basis, t), x, n, t)


def pure_endowment(x: Cases, n: Cases, basis: Basis, t: Cases = 0) -> Cases:
    return PER * pure_endowment_from(_reaching(x, n, basis, t), x, n, t)


def commutation_table(x: int, basis: Basis, radix: float) -> Schedule:
    """The textbook's columns for one issue age, discounted to age 0."""
    table, c = basis.table, columns(basis)
    years, scale = table.check_issue_age(x), radix * (1 + basis.interest) ** -x
    return {
        "t": np.arange(years),
        "age": x + np.arange(years),
        "q": table.q[x, :years],
        "l": radix * table.alive[x, :years],
        "d": radix * table.dying[x, :years],
        **{f"{name}x": scale * getattr(c, name)[x, :years] for name in "DNCM"},
    }


def column(name: str, x: Cases, t: Cases, basis: Basis, radix: Cases, base_age: Cases) -> Cases:
    """One of l, d, D, N, S, C, M and R, for `radix` lives at age x."""
    table = basis.table
    table.check_duration(x, t)
    table.check_reaches(x, LIFE if name in "NSMR" else 1, t)
    if name in "ld":
        return radix * Surface(table.alive if name == "l" else table.dying)[x, t]
    return radix * (1 + basis.interest) ** (base_age - x) * getattr(columns(basis), name)[x, t]
