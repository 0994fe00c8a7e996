"""The values that a column might hold, in closed form over many plans, ages and interest rates.

These only screen. Whatever is claimed is calculated again by the worksheet functions.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from xladdin.cases import Floats, Ints
from xladdin.life.basis import Basis
from xladdin.life.columns import Columns, annuity_from, insurance_from, pure_endowment_from
from xladdin.mortality.table import LIFE, Table
from xladdin.nonforfeiture.minimum import adjusted_1941, adjusted_1980
from xladdin.valuation.model_820 import excess_of_a_over_b


class Sums:
    """The engine's commutation columns, at several interest rates."""

    def __init__(self, table: Table, rates: Floats) -> None:
        self.table, self.rates = table, rates
        self._by_rate = [Columns(Basis(table, rate)) for rate in rates.tolist()]
        self._stacked: dict[str, Floats] = {}

    def column(self, name: str) -> Floats:
        if name not in self._stacked:
            self._stacked[name] = np.array([getattr(c, name).all for c in self._by_rate])
        return self._stacked[name]


@dataclass(frozen=True)
class _AtRates:
    """One column, with each policy's values taken at its own rate."""

    values: Floats
    rate: Ints

    def __getitem__(self, at: Any) -> Any:
        (x, t), (_, ages, years) = at, self.values.shape
        return self.values[self.rate, np.minimum(x, ages - 1), np.clip(t, 0, years - 1)]


class Policies:
    """Values per 1 of many policies, each at one of those rates. The arguments broadcast."""

    def __init__(
        self, sums: Sums, rate: Ints, x: Ints, term: Ints, paying: Ints, endows: Ints
    ) -> None:
        self.sums, self.rate, self.x = sums, rate, x
        self.term, self.paying, self.endows = term, paying, endows

    def __getattr__(self, name: str) -> "_AtRates":
        """D, N, C, M and R, as the engine's formulas take them."""
        return _AtRates(self.sums.column(name), self.rate)

    def annuity(self, t: Ints | int, late: int = 0) -> Floats:
        due = annuity_from(self, self.x, np.maximum(self.paying - t, 0), t + late)
        return np.asarray(due * pure_endowment_from(self, self.x, late, t) if late else due)

    def deferred(self, t: Ints) -> Floats:
        return np.asarray(self.N[self.x, self.term] / self.D[self.x, t])

    def increasing(self, t: Ints) -> Floats:
        ended = self.R[self.x, self.term] + (self.term - t) * self.M[self.x, self.term]
        return np.asarray((self.R[self.x, t] - ended) / self.D[self.x, t])

    def woolhouse(self, t: Ints) -> Floats:
        return (13 * self.annuity(t) + 11 * self.annuity(t, 1)) / 24

    def pure_endowment(self, t: Ints | int) -> Floats:
        return np.asarray(pure_endowment_from(self, self.x, self.term - t, t))

    def benefits(self, t: Ints | int) -> Floats:
        insurance = insurance_from(self, self.x, self.term - t, t)
        return np.asarray(insurance + self.endows * self.pure_endowment(t))

    def mid_year(self, t: Ints) -> Floats:
        return np.asarray(self.benefits(t) * np.sqrt(1 + self.sums.rates[self.rate]))

    def at_death(self, t: Ints) -> Floats:
        i = self.sums.rates[self.rate]
        return self.benefits(t) * i / np.log1p(i)

    def premium(self, t: Ints | int = 0) -> Floats:
        return self.benefits(t) / self.annuity(t)

    def _held(self, t: Ints, premium: Floats) -> Floats:
        return self.benefits(t) - premium * self.annuity(t)

    def _life(self, x: Ints, paying: int) -> "Policies":
        return Policies(self.sums, self.rate, x, np.array(LIFE), np.array(paying), np.array(0))

    def net_level(self, t: Ints) -> Floats:
        return self._held(t, self.premium())

    def mean(self, t: Ints) -> Floats:
        premium = self.premium()
        return (
            self._held(t, premium) + premium * (t < self.paying) + self._held(t + 1, premium)
        ) / 2

    def preliminary_term(self, t: Ints) -> Floats:
        return self._held(t, self.premium(1)) * (t > 1)

    def crvm(self, t: Ints) -> Floats:
        nineteen_pay = self._life(self.x + 1, 19).premium()
        allowance = excess_of_a_over_b(self.premium(1), nineteen_pay, self.C[self.x, 0])
        return np.maximum(self._held(t, self.premium() + allowance / self.annuity(0)), 0)

    def cash_1980(self, t: Ints) -> Floats:
        adjusted = adjusted_1980(self.benefits(0), self.annuity(0), 1, self.premium())
        return np.maximum(self._held(t, adjusted), 0)

    def cash_1941(self, t: Ints) -> Floats:
        life = self._life(self.x, LIFE)
        on_life = adjusted_1941(life.benefits(0), life.annuity(0), 1, np.inf)
        adjusted = adjusted_1941(self.benefits(0), self.annuity(0), 1, on_life)
        return np.maximum(self._held(t, adjusted), 0)


ANNUITY, TERM, COVER, PLANS = range(4)  # which plans a family is tried with


class Family(NamedTuple):
    words: str
    value: Callable[[Policies, Ints], Floats]
    formula: str  # {n} is the years left, {t} an optional duration, and {T} a required one
    plans: int
    per: float = 1000  # the amount that the formula's result is for
    has_duration: bool = False  # it is tried only down one life's durations


def _reserve(words: str, value: Callable[[Policies, Ints], Floats], method: str) -> Family:
    formula = f"LIFE_RESERVE({{x}},{{T}},{{plan}},{{table}},{{i}}{method})"
    return Family(words, value, formula, PLANS, has_duration=True)


_DUE = "LIFE_ANNUITY({x},{n},{table},{i}{t})"
_ARREARS = 'LIFE_ANNUITY({x},{n},{table},{i},{T},"annual",0,"level","arrears")'
_DEATH = "LIFE_INSURANCE({x},{n},{table},{i}{t})"
_LIVING = "LIFE_PURE_ENDOWMENT({x},{n},{table},{i}{t})"
_CASH = "NF_CASH_VALUE({x},{T},{plan},{table},{i}"
FAMILIES = (
    Family("annuity-due", Policies.annuity, _DUE, ANNUITY, 1),
    Family("insurance", Policies.benefits, _DEATH, TERM),
    Family("net premium", Policies.premium, "LIFE_PREMIUM({x},{plan},{table},{i})", PLANS),
    _reserve("net level reserve", Policies.net_level, ""),
    Family("annuity in arrears", lambda p, t: p.annuity(t, 1), _ARREARS, ANNUITY, 1),
    Family("endowment insurance", Policies.benefits, f"({_DEATH}+{_LIVING})", COVER),
    Family("pure endowment", Policies.pure_endowment, _LIVING, TERM),
    _reserve("full preliminary term reserve", Policies.preliminary_term, ',"FPT"'),
    _reserve("CRVM reserve", Policies.crvm, ',"CRVM"'),
    Family("minimum cash value", Policies.cash_1980, _CASH + ")", PLANS, has_duration=True),
    Family("minimum cash value", Policies.cash_1941, _CASH + ",1941)", PLANS, has_duration=True),
    Family(
        "insurance paid at death",
        Policies.at_death,
        'LIFE_INSURANCE({x},{n},{table},{i},{T},"continuous")',
        TERM,
    ),
    Family("insurance with mid-year claims", Policies.mid_year, _DEATH + "*(1+{i})^0.5", TERM),
    Family(
        "monthly annuity by the 11/24 rule",
        Policies.woolhouse,
        f"(13*{_DUE}+11*{_ARREARS})/24",
        ANNUITY,
        1,
    ),
    Family(
        "deferred annuity",
        Policies.deferred,
        'LIFE_ANNUITY({x},"life",{table},{i},{T},"annual",{n})',
        ANNUITY,
        1,
    ),
    Family(
        "increasing insurance",
        Policies.increasing,
        'LIFE_INSURANCE({x},{n},{table},{i},{T},"annual",0,"increasing")',
        TERM,
    ),
    _reserve("mean net level reserve", Policies.mean, ',"net level","annual","","","mean"'),
    Family("premium at the attained age", Policies.premium, f"{_DEATH}/{_DUE}", TERM, 1000, True),
)
