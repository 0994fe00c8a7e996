"""One group followed through deaths, conversions and lapses, and the present values of that."""

from functools import cached_property
from typing import Protocol

import numpy as np

from xladdin.cases import Cases, Floats, by_year, survival
from xladdin.life.timing import ANNUAL, Timing, yearly_values


class Projection:
    """Policies per policy issued, for each period along the last axis.

    Deaths come first. At the period's end, the lapse and conversion rates both apply to those
    who survive.
    """

    def __init__(self, dying: Floats, lapsing: Cases = 0.0, converting: Cases = 0.0) -> None:
        self.dying, self.lapsing, self.converting = dying, lapsing, converting
        left = survival(1 - (1 - dying) * (1 - lapsing - converting))
        self.in_force: Floats = left[..., :-1]  # at the period's start
        self.staying: Floats = left[..., 1:]  # into the next

    @cached_property
    def deaths(self) -> Floats:
        return self.in_force * self.dying

    @cached_property
    def survivors(self) -> Floats:
        return self.in_force * (1 - self.dying)

    @cached_property
    def lapses(self) -> Floats:
        return np.asarray(self.survivors * self.lapsing)

    @cached_property
    def conversions(self) -> Floats:
        return np.asarray(self.survivors * self.converting)


def discount(interest: float, years: int) -> Floats:
    """The value now of 1 at the start of each year, and after the last."""
    return np.asarray((1 + interest) ** -np.arange(years + 1))


def discounted_survival(rates: Floats, interest: float) -> Floats:
    """The value now of 1 to each survivor, at each year's start and after the last."""
    return survival(rates) * discount(interest, len(rates))


def present_values(
    rates: Floats, interest: float, timing: Timing = ANNUAL
) -> tuple[Floats, Floats]:
    """The value now of each year's annuity of 1, and of each year's insurance of 1."""
    start = discounted_survival(rates, interest)[:-1]
    annuity, insurance = yearly_values(rates, interest, timing)
    return start * annuity, start * insurance


def multiplied(rates: Floats, multiples: tuple[float, ...]) -> Floats:
    """Rates times their multiples by year. They stop at 1, and a closing rate of 1 stays."""
    scaled: Floats = np.minimum(rates * by_year(multiples, len(rates)), 1)
    scaled[-1:][rates[-1:] == 1] = 1
    return scaled


class StrataRates(Protocol):
    """A behavior model's rates for a year, given the lives in each stratum who are then left."""

    def paying(self, t: int) -> Cases:
        """The share who do not lapse early in the year."""

    def converting(self, t: int, lives: Floats) -> Floats | None: ...

    def lapsing(self, t: int, lives: Floats) -> Floats: ...


class StrataProjection:
    """The same projection for lives in several states of health, by case, year and stratum.

    `moves[..., t, :, :]` takes the lives at a year's start to the strata that the survivors are in
    at its end. The survivors may then convert, and those who do not convert may lapse.
    """

    def __init__(self, issued: Floats, moves: Floats, years: int, rates: StrataRates) -> None:
        shape = (len(issued), years, issued.shape[1])
        self.in_force, self.survivors, self.converting, self.lapsing = (
            np.zeros(shape, order="F") for _ in range(4)
        )
        lives = np.asfortranarray(issued)
        for t in range(years):
            self.in_force[:, t] = lives
            self.survivors[:, t] = lives = moved(lives * rates.paying(t), moves[..., t, :, :])
            if (shares := rates.converting(t, lives)) is not None:
                self.converting[:, t], lives = shares, lives * (1 - shares)
            self.lapsing[:, t] = shares = rates.lapsing(t, lives)
            lives = lives * (1 - shares)
        self.conversions: Floats = self.survivors * self.converting
        self.lapses: Floats = (self.survivors - self.conversions) * self.lapsing


def moved(lives: Floats, moves: Floats) -> Floats:
    """Each row of lives through its own matrix of moves, or all through the same one."""
    after: Floats = (
        lives @ moves if moves.ndim == 2 else np.einsum("...s,...st->...t", lives, moves)
    )
    return after
