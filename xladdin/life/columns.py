"""Commutation columns for all issue ages at once, and the single premiums that they give."""

from functools import cached_property, lru_cache

import numpy as np

from xladdin.cases import PER, Cases, Floats, Schedule, least, pick, tail_sums
from xladdin.life.timing import ANNUAL, Timing, year_factors
from xladdin.mortality.table import Table


class Columns:
    """D, N, C and M by issue age and duration, each issue age starting from D = 1.

    N and C are on the given timing, so every formula reads as it does for annual payments.
    """

    def __init__(self, table: Table, interest: float, timing: Timing) -> None:
        self.table = table
        self._factors = year_factors(timing, interest)
        self._discount = (1 + interest) ** -np.arange(table.width)
        self.D: Floats = table.alive * self._discount

    @cached_property
    def C(self) -> Floats:
        return self.table.dying * (self._discount * self._factors.claim)

    @cached_property
    def M(self) -> Floats:
        return tail_sums(self.C)

    @cached_property
    def N(self) -> Floats:
        paid, lost, _ = self._factors
        known = np.arange(self.table.width) < self.table.years[: len(self.D), None]
        return tail_sums(self.D * known * (paid - lost * self.table.q))

    def span(self, x: Cases, t: Cases, n: Cases) -> tuple[Cases, Cases]:
        """Where duration t and duration t + n of issue age x are in the flattened columns."""
        table, end = self.table, t + n
        table.check_duration(x, t)
        table.check_reaches(x, end)
        row = x * table.width
        return row + t, row + least(end, table.width - 1)


@lru_cache(maxsize=48)
def columns(table: Table, interest: float, timing: Timing = ANNUAL) -> Columns:
    return Columns(table, interest, timing)


def annuity(
    x: Cases, n: Cases, table: Table, interest: float, t: Cases = 0, timing: Timing = ANNUAL
) -> Cases:
    c = columns(table, interest, timing)
    start, end = c.span(x, t, n)
    return (pick(c.N, start) - pick(c.N, end)) / pick(c.D, start)


def insurance(
    x: Cases, n: Cases, table: Table, interest: float, t: Cases = 0, timing: Timing = ANNUAL
) -> Cases:
    c = columns(table, interest, timing)
    start, end = c.span(x, t, n)
    return PER * (pick(c.M, start) - pick(c.M, end)) / pick(c.D, start)


def pure_endowment(x: Cases, n: Cases, table: Table, interest: float, t: Cases = 0) -> Cases:
    c = columns(table, interest, ANNUAL)
    start, end = c.span(x, t, n)
    return PER * pick(c.D, end) / pick(c.D, start)


def commutation_table(x: int, table: Table, interest: float, radix: float) -> Schedule:
    """The textbook's columns for one issue age, discounted to age 0."""
    years = table.check_issue_age(x)
    c, scale = columns(table, interest, ANNUAL), radix * (1 + interest) ** -x
    return {
        "t": np.arange(years),
        "age": x + np.arange(years),
        "q": table.q[x, :years],
        "l": radix * table.alive[x, :years],
        "d": radix * table.dying[x, :years],
        **{f"{name}x": scale * getattr(c, name)[x, :years] for name in "DNCM"},
    }
