"""The fitted model: lapses that follow the rise in premium, and each life's own health.

Arrays are by issue age, policy year and stratum, so that a whole rate book is run at once. They are
in Fortran order, because numpy is slow when its innermost loop has only the ten strata.
"""

from copy import copy
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from xladdin.behavior.assumptions import FittedAssumptions, Shock
from xladdin.behavior.health import Health, health, new_issue_rates
from xladdin.behavior.term_policy import Experience, TermPolicy
from xladdin.cases import PER, Floats, Ints, by_year, require, survival
from xladdin.errors import InputError
from xladdin.life.basis import Basis
from xladdin.life.plans import WHOLE_LIFE, Plan
from xladdin.life.projection import StrataProjection, discount
from xladdin.life.reserves import net_level_reserves
from xladdin.life.valuation import valuation


def felt_rises(premiums: Floats, shock: Shock) -> tuple[Floats, Floats]:
    """At each year's end: the coming rise in premium, and the memory of earlier ones."""
    later = np.pad(premiums[:, 1:], ((0, 0), (0, 1)))
    rise = np.maximum(later / np.where(premiums > 0, premiums, np.inf) - 1, 0)
    memory = np.zeros_like(rise)
    for t in range(1, rise.shape[1]):
        memory[:, t] = shock.carry * rise[:, t - 1] + shock.fade * memory[:, t - 1]
    return rise, memory


class FittedModel:
    """Lives issued at several ages, for `years` years each, convertible from year `first`."""

    def __init__(
        self, x: Ints, years: Ints, convertible: Ints, a: FittedAssumptions, first: int = 1
    ) -> None:
        self.x, self.a, width = x, a, int(years.max())
        self.health: Health = health(a.select_table, tuple(x.tolist()))
        self.q, t = np.asfortranarray(self.health.q[:, : width + 1]), np.arange(width)
        # ln(q/Q) in the coming year. In a plan's last year there is none, so it is that year's.
        ahead = np.minimum(t + 1, years[:, None] - 1)[..., None]
        own = np.log(
            np.maximum(self.q, 1e-12) / np.maximum(self.health.table_q, 1e-12)[:, : width + 1, None]
        )
        self.impairment: Floats = np.asfortranarray(np.take_along_axis(own, ahead, axis=1))
        ends = min(a.select_table.last_age, a.reserve_table.last_age)
        self.may_convert = (first <= t + 1) & (t < convertible[:, None])
        self.may_convert &= x[:, None] + t + 1 < ends
        rates = np.tile(by_year(a.conversion_rates, width), (len(x), 1))
        if a.last_conversion_rate is not None:
            rates[t == convertible[:, None] - 1] = a.last_conversion_rate
        self.conversion_rates = np.asfortranarray(rates * self.may_convert)
        self._convertible = set(np.flatnonzero(self.conversion_rates.any(axis=0)).tolist())
        self._converted: dict[int, tuple[Floats, Floats]] = {}
        self.keenness = np.exp(a.selectivity * own[:, 1:])
        self.single_premium = np.zeros_like(self.impairment)
        if last := int((self.may_convert * (t + 1)).max()):
            standard, ages = Basis(a.select_table, a.interest), tuple(x.tolist())
            excess = excess_claims(ages, last, standard, a.reserve_basis, a.converted_lapses)
            self.single_premium[:, :last] = excess - a.saving_per_1000
            self.single_premium[~self.may_convert] = 0
            template = "reserve_table or select_table has no rates for converts from issue age {}"
            for age in x[np.isnan(self.single_premium).any(axis=(1, 2))]:
                require(False, template, age)

    def for_rows(self, rows: Ints) -> "FittedModel":
        """The same model for a list of policies, given each one's place among its issue ages."""
        model = copy(self)
        model.health, model._converted = copy(self.health), {}
        for part in (model, model.health):
            for name, values in vars(part).items():
                if isinstance(values, np.ndarray):
                    setattr(part, name, np.asfortranarray(values).T.take(rows, axis=-1).T)
        return model

    def lapse_rates(self, premiums: Floats, s: Shock) -> tuple[Floats, Floats]:
        """The shares of each stratum who lapse early in the year, and at its end."""
        a, t = self.a, np.arange(premiums.shape[1])
        premiums = np.asfortranarray(premiums)
        rise, memory = felt_rises(premiums, s)
        felt, age = rise + memory, np.asfortranarray(self.x[:, None] + t + 1)
        odds = (felt > 0) * felt**s.price * np.exp(s.level + s.age * (age - 50) / 10)
        odds = odds[..., None] * np.exp(
            -s.health * (felt / (1 + felt))[..., None] * self.impairment
        )
        shock = odds / (1 + odds)
        early = shock * (a.early_lapses * (premiums > 0) * memory / (felt + 1e-300))[..., None]
        # Converts are among those who would have left anyway, so the option adds no exits.
        base = np.minimum(s.base * by_year(a.base_lapse, len(t)), 1)
        base = np.maximum(1 - (1 - base) / (1 - self.conversion_rates + 1e-300), 0)[..., None]
        late = 1 - (1 - base) * (1 - shock) / (1 - early + 1e-300)
        falls_due = np.pad(premiums[:, 1:] > 0, ((0, 0), (0, 1)))
        return early, late * falls_due[..., None]

    def converting(self, t: int, lives: Floats) -> Floats | None:
        """Until premiums first rise the lives are the same at any premium, and so are the rates."""
        if t not in self._convertible:
            return None
        known = self._converted.get(t)
        if known is None or not np.array_equal(known[0], lives):
            shares = keen_shares(lives, self.keenness[:, t], self.conversion_rates[:, t])
            known = self._converted[t] = (lives, shares)
        return known[1]

    def project(self, premiums: Floats, shock: Shock | None = None) -> Experience:
        early, late = self.lapse_rates(premiums, shock or self.a.lapse_curve)
        rates = _FittedRates(self, 1 - early, late)
        p = StrataProjection(self.health.issued, self.health.year, late.shape[1], rates)
        time = self.a.early_time
        exposed = p.in_force * (1 - early * (1 - time))
        leaving = p.in_force * early * (1 - time * self.q[:, :-1])
        return Experience.of(p, exposed, leaving)


class _FittedRates(NamedTuple):
    model: FittedModel
    not_early: Floats
    late: Floats

    def paying(self, t: int) -> Floats:
        return self.not_early[:, t]

    def converting(self, t: int, lives: Floats) -> Floats | None:
        return self.model.converting(t, lives)

    def lapsing(self, t: int, lives: Floats) -> Floats:
        return self.late[:, t]


def keen_shares(lives: Floats, keenness: Floats, rates: Floats) -> Floats:
    """Conversion rates by stratum: odds of c (q/Q)^selectivity, with c set to give `rates` in all.

    The total is concave in c, so Newton's method climbs to it from 0 without passing it.
    """
    weights = (lives + 1e-300) / (lives + 1e-300).sum(axis=1, keepdims=True)
    c, rates = np.zeros((len(lives), 1)), np.minimum(rates, 1 - 1e-12)
    for _ in range(100):
        staying = 1 / (1 + c * keenness)
        short = rates - 1 + (weights * staying).sum(axis=1)
        if short.max() < 1e-14:
            break
        c += (short / (weights * keenness * staying**2).sum(axis=1))[:, None]
    return np.asarray(1 - staying)


@lru_cache(maxsize=64)
def excess_claims(
    ages: tuple[int, ...], years: int, standard: Basis, held: Basis, lapses: tuple[float, ...]
) -> Floats:
    """The value of a convert's claims above a new issue's, on whole life's amount at risk."""
    h, x = health(standard.table, ages), np.array(ages)[:, None]
    width, ends = h.year.shape[1], min(standard.table.last_age, held.table.last_age + 1)
    whole_life = valuation(WHOLE_LIFE, held)
    reserve, new = net_level_reserves(whole_life), new_issue_rates(standard.table)
    weights = survival(by_year(lapses, width))[:-1] * discount(standard.interest, width)[1:]
    converted = 1 + np.arange(years)  # the duration at conversion
    age, value = x + converted, np.zeros((len(ages), years, h.q.shape[2]))
    for t in range(width - 1, 0, -1):
        k, open_ = t - converted[:t], slice(t)  # years since conversion, for those who have
        at = age[:, open_]
        weight = weights[k] * (PER - reserve[at, k])
        excess = weight[..., None] * (h.q[:, t, None] - new[at, k][..., None])
        later = value[:, open_] @ h.year[:, t].transpose(0, 2, 1)
        value[:, open_] = np.where((x + t < ends)[..., None], excess + later, 0)
    return np.where((whole_life.term[age] > 0)[..., None], value, np.nan)


class FittedPolicy(TermPolicy):
    a: FittedAssumptions

    def __init__(self, x: int, plan: Plan, convertible_years: int, a: FittedAssumptions) -> None:
        super().__init__(x, plan, convertible_years, a)
        if self.shift.any():
            raise InputError("lapse_shift is for Ziock's model; here, set base_lapse or calibrate")
        self.model = FittedModel(
            np.array([x]), np.array([self.years]), np.array([convertible_years]), a
        )
        self.q, self.single_premium = self.model.q[0], self.model.single_premium[0]
        self.may_convert = self.model.may_convert[0]

    def project(self, rates: Floats) -> Experience:
        """Lives react to the pattern of premiums, whatever their size."""
        e = self.model.project(self.pattern[None])
        return Experience(*(np.broadcast_to(part, (len(rates), *part.shape[1:])) for part in e))

    def converts(self, lives: Floats, year: int) -> tuple[Floats, Floats]:
        h, history = self.model.health, [lives]
        stop = min(self.a.select_table.last_age, self.a.reserve_table.last_age + 1) - self.x
        for t in range(year, stop - 1):
            history.append(history[-1] @ h.year[0, t])
        return np.array(history), h.q[0, year:stop]
