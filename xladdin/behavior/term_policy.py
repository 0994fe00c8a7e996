"""What both models know of a term plan at one issue age, and what they say becomes of it."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from xladdin.behavior.assumptions import SharedAssumptions
from xladdin.cases import Floats, by_year, require
from xladdin.errors import InputError
from xladdin.life.plans import Plan, level_years
from xladdin.life.projection import StrataProjection

_SHORT_PLAN_YEARS = 10


class Experience(NamedTuple):
    """Lives per life issued, by case, policy year and stratum."""

    start: Floats
    moved: Floats  # after early lapses, deaths and deterioration
    conversions: Floats
    lapses: Floats  # at the year's end
    converting: Floats  # the share of `moved`
    lapsing: Floats  # the share of those who did not convert
    exposed: Floats  # the years lived in force, with deaths counted to the year's end
    early: Floats  # lapses soon after the year begins

    @classmethod
    def of(cls, p: StrataProjection, exposed: Floats, early: Floats) -> "Experience":
        return cls(
            p.in_force,
            p.survivors,
            p.conversions,
            p.lapses,
            p.converting,
            p.lapsing,
            exposed,
            early,
        )

    def case(self, place: int) -> "Experience":
        return Experience(*(part[place] for part in self))

    @property
    def withdrawal_rates(self) -> Floats:
        early = share_of(self.early, self.start)
        return early + (1 - early) * share_of(self.lapses, self.moved - self.conversions)


def share_of(part: Floats, whole: Floats) -> Floats:
    """One total over the strata divided by another; 0 where no one is left."""
    shares: Floats = part.sum(axis=-1) / (whole.sum(axis=-1) + 1e-300)
    return shares


class TermPolicy(ABC):
    """Arrays are by policy year, and then by stratum."""

    q: Floats  # with one year more than the plan has
    may_convert: np.ndarray
    single_premium: Floats  # what a conversion at the year's end costs, per 1,000

    def __init__(self, x: int, plan: Plan, convertible_years: int, a: SharedAssumptions) -> None:
        if not plan.is_term or plan.has("dividend"):
            raise InputError(
                f'plan is "{plan.name}"; the model is for term insurance, with no refund or '
                "dividend"
            )
        self.x, self.a, table = x, a, a.select_table
        plan.check(x, table)
        self.years = n = int(plan.term(x, table))
        template = "convertible_years is {}, longer than the plan's {} years"
        require(convertible_years <= n, template, convertible_years, n)
        self.convertible_years, self.paying = convertible_years, int(plan.premium_years(x, table))
        self.benefit, premiums = plan.amounts("benefit", x, table, n), plan.charged(x, table, n)
        self.pattern: Floats = premiums / premiums[0]
        self.level_years = int(level_years(premiums, n))
        self.trial_rate = float(premiums[0]) if plan.schedule else None

        def column(name: str, otherwise: Floats) -> Floats:
            given = plan.column(name, x)
            return otherwise if given is None else given

        self.cash_value, self.shift, self.credit = (
            column(name, np.zeros(n)) for name in ("cash_value", "lapse_shift", "conversion_credit")
        )
        self.convertible = column("convertible", self.benefit)
        is_short = n <= _SHORT_PLAN_YEARS and (np.diff(self.benefit) >= 0).all()
        usual = by_year((is_short and a.short_plan_expense) or a.expense, n)
        self.expense = column("expense", usual)
        template = "the plan's expense is a share of premium, so 9.5% is 0.095"
        require(self.expense.max() <= 3, template)

    @abstractmethod
    def project(self, rates: Floats) -> Experience:
        """Run the model once for each first-year rate that policyholders might be reacting to."""

    @abstractmethod
    def converts(self, lives: Floats, year: int) -> tuple[Floats, Floats]:
        """Those who convert at a year's end: the living in each later year, and their rates."""

    def ratios(self, rate: float, t: int) -> tuple[Floats | None, Floats | None]:
        """The outlook ratios for converting and for lapsing, in a model that has them."""
        return None, None

    def at(self, rate: float) -> Experience:
        return self.project(np.array([rate])).case(0)
