"""States of health: how the population is spread over them, and how lives move between them."""

import math
from functools import lru_cache

import numpy as np

from xladdin.behavior.assumptions import LEVINSON, ZiockAssumptions
from xladdin.cases import Floats, require, survival
from xladdin.errors import LimitError
from xladdin.mortality.table import Table

_WORST_FIT = 0.02  # the most by which a year's deterioration may miss the population's next rate


def _binomial(trials: int, chance: Floats) -> Floats:
    k = np.arange(trials + 1)
    ways = np.array([float(math.comb(trials, j)) for j in range(trials + 1)])
    odds: Floats = ways * chance[:, None] ** k * (1 - chance[:, None]) ** (trials - k)
    return odds


class Strata:
    """`q[s]`; the population's `shares[age, s]`; and `moves[age, s, later s]` at the year's end."""

    def __init__(
        self, population: Floats, count: int, lowest: float, highest: float, recovery: float = 0
    ) -> None:
        self._recovering = (1 - recovery) * np.eye(count) + recovery * np.eye(count, k=-1)
        self._recovering[0, 0] = 1
        self.population = population
        step = (highest / lowest) ** (1 / (count - 1))
        self.q: Floats = lowest * step ** np.arange(count)
        # Equation (1) with binomial shares: mean rate = lowest * (1 + chance (step - 1))^trials.
        chance = ((population / lowest) ** (1 / (count - 1)) - 1) / (step - 1)
        self.shares = _binomial(count - 1, np.nan_to_num(chance).clip(0, 1))
        self.moves, arrived = self._deterioration()
        self.misfit = np.abs(arrived @ self.q / population[1:] - 1)
        self.misfit[~((chance[:-1] > 0) & (chance[:-1] < 1))] = np.inf
        self.year: Floats = (1 - self.q)[:, None] * self.moves  # surviving, then moving

    def _deterioration(self) -> tuple[Floats, Floats]:
        """Equation (2), solved from the lowest stratum up; each stratum's jumps are binomial.

        Any recoveries come first, so more lives must worsen to give the population's rates.
        """
        count = len(self.q)
        survivors = (self.shares[:-1] * (1 - self.q)) @ self._recovering
        survivors /= survivors.sum(axis=1, keepdims=True)
        moves, arrived = np.zeros((len(survivors), count, count)), np.zeros_like(survivors)
        for s in range(count):
            staying = (self.shares[1:, s] - arrived[:, s]) / survivors[:, s]
            jumps = count - 1 - s
            chance = 1 - np.nan_to_num(staying, nan=1).clip(0, 1) ** (1 / max(jumps, 1))
            moves[:, s, s:] = _binomial(jumps, chance)
            arrived += survivors[:, s, None] * moves[:, s]
        return self._recovering @ moves, arrived

    def check_fit(self, first: int, stop: int) -> None:
        """Refuse ages from `first` to `stop` at which the strata cannot follow the population."""
        template = "the model is needed to age {}, but final_age and population_table allow {}"
        require(stop <= len(self.misfit), template, stop, len(self.misfit))
        for age in first + np.flatnonzero(~(self.misfit[first:stop] <= _WORST_FIT)):
            rate = self.population[age]
            raise LimitError(
                f"the model cannot fit population_table at age {age}, where its rate is "
                f"{'missing' if np.isnan(rate) else f'{rate:g}'} and the strata run from "
                f"{self.q[0]:g} to {self.q[-1]:g}; change lowest_rate, strata or the table"
            )


@lru_cache(maxsize=8)
def _strata(
    table: Table,
    shift: float,
    decimals: int | None,
    hump: tuple[int, int],
    final_age: int,
    count: int,
    lowest: float,
    highest: float,
    recovery: float,
) -> Strata:
    ultimate = table.ultimate_only().ultimate[: min(final_age + 1, table.last_age)]
    rates = (1 - shift) * ultimate + shift * np.append(ultimate[0], ultimate[:-1])
    if decimals is not None:
        rates = np.floor(rates * 10**decimals + 0.5 + 1e-7) / 10**decimals
    start, end = hump
    if end < len(rates) and rates[start] > 0 and rates[end] > 0:
        rates[start : end + 1] = np.geomspace(rates[start], rates[end], end - start + 1)
    # Health never improves in the model, so no rate may be above a later one.
    rates = np.where(np.isnan(rates), np.nan, np.fmin.accumulate(rates[::-1])[::-1])
    return Strata(rates, count, lowest, highest, recovery)


def strata(a: ZiockAssumptions) -> Strata:
    return _strata(
        a.population_table,
        a.population_age_shift,
        a.population_decimals,
        (a.hump_start, a.hump_end),
        a.final_age,
        a.strata,
        a.lowest_rate,
        a.highest_rate,
        a.recovery,
    )


@lru_cache(maxsize=512)
def _acceptance(s: Strata, x: int, select: tuple[float, ...], limit: float) -> Floats:
    """Find p so that those accepted die as the `select` rates say, over those rates' years."""
    from scipy.optimize import brentq

    doublings = np.maximum(np.log2(s.q / (limit * select[0])), 0)
    dying = (carried_forward(np.eye(len(s.q)), x, len(select), s) @ s.q).sum(axis=0)
    expected = 1 - survival(np.array(select))[-1]

    def excess(p: float) -> float:
        accepted = s.shares[x] * p**doublings
        return float(accepted @ dying / accepted.sum() - expected)

    if not (select[0] > 0 and excess(1e-12) <= 0 <= excess(1)):
        raise LimitError(
            f"the model cannot fit the tables at issue age {x}: select mortality ({select[0]:g} in "
            f"year 1) must lie between the best stratum's ({s.q[0]:g}) and the population's "
            f"({s.population[x]:g}); change lowest_rate, selection_years or a table"
            ', or for substandard lives set selection to "Levinson"'
        )
    chances: Floats = brentq(excess, 1e-12, 1, xtol=1e-14) ** doublings
    return chances


def acceptance(x: int, a: ZiockAssumptions) -> Floats:
    """Each stratum's chance of a standard policy: p for each doubling above the standard limit."""
    select = tuple(a.select_table.term_rates(x, a.selection_years).tolist())
    return _acceptance(strata(a), x, select, a.standard_limit)


def _from_other_ages(rate: float, s: Strata) -> Floats:
    """Levinson: a mean of the population at two ages, younger for select lives and older for rated.

    He does not print the ages; these are the neighbouring two whose rates enclose `rate`.
    """
    known = np.flatnonzero(~np.isnan(s.population))
    rates = s.shares[known] @ s.q
    template = "Levinson's selection needs a first-year rate from {:g} to {:g}, but it is {:g}"
    require(rates[0] <= rate <= rates[-1], template, rates[0], rates[-1], rate)
    older = max(int(np.searchsorted(rates, rate)), 1)
    weight = (rate - rates[older - 1]) / (rates[older] - rates[older - 1] + 1e-300)
    return np.asarray(np.array([1 - weight, weight]) @ s.shares[known[older - 1 : older + 1]])


def new_issues(x: int, a: ZiockAssumptions) -> Floats:
    """How newly insured lives are spread over the strata."""
    if a.selection == LEVINSON:
        return _from_other_ages(float(a.select_table.rate(x, 0)), strata(a))
    accepted = acceptance(x, a) * strata(a).shares[x]
    issued: Floats = accepted / accepted.sum()
    return issued


def carried_forward(lives: Floats, age: int, years: int, s: Strata) -> Floats:
    """Lives by stratum at the start of each year, with no exits but death."""
    s.check_fit(age, age + years)
    history = [lives]
    for attained in range(age, age + years - 1):
        history.append(history[-1] @ s.year[attained])
    return np.array(history)
