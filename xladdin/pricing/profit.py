"""The profit test. Money is for one policy in force at the step's start, by issue age and step."""

from functools import cached_property

import numpy as np

from xladdin.behavior.assumptions import IGNORE, INCLUDE
from xladdin.cases import PER, Floats, Schedule
from xladdin.life.projection import Projection
from xladdin.notes import note
from xladdin.pricing.contract import Contract
from xladdin.pricing.declared import CLAIM_TIMES
from xladdin.pricing.decrements import Decrements, decrements, table_rates
from xladdin.pricing.measures import Profits
from xladdin.pricing.steps import Steps


def _first(amount: Floats | float, later: Floats) -> Floats:
    """Time 0 in front of the steps."""
    return np.hstack([np.broadcast_to(amount, (len(later), 1)), later])


class ProfitTest:
    """All who are left go at the end of year `years`. Years past the horizon do not count."""

    def __init__(self, c: Contract, d: Decrements, years: np.ndarray) -> None:
        a = c.a
        self.c, self.d, self.years = c, d, np.minimum(years, a.horizon)
        self.s = s = Steps(len(c.t), a)
        units, running = c.face / PER, s.year < self.years[:, None]
        is_last = s.ends_year & (s.year == years[:, None] - 1)

        dying, converting = s.compounding(d.dying, s.per_year), s.at_year_end(d.converting)
        lapsing = np.where(is_last, 1 - converting, self._lapsing())
        self.lives = Projection(dying, lapsing, converting)
        surviving, paying = 1 - dying, s.each(d.exposure)
        staying = surviving * (1 - lapsing - converting)

        benefit = units * s.each(c["benefit"])
        cash_value = units * s.graded(c.cash_value, c["endowment"])
        reserve = self._at_least(cash_value, units * self._reserves())
        at_risk = np.maximum(benefit - reserve, 0)
        ceded = a.reinsured_share * at_risk
        growth = s.discount(a.earned_rate, a.earned_shift)
        growth = growth[:-1] / growth[1:]

        opening_reserve = _first(0, reserve[:, :-1])
        annual = units * s.each(c.premium)
        premium = annual * (a.modal_factor or 1 / a.premium_mode) * s.is_due * paying
        commission = premium * s.each(c.yearly(a.commission))
        maintenance = a.maintenance_cost / s.per_year * (1 + a.inflation) ** s.times[:-1]
        expenses = a.expense_multiple * (
            maintenance + premium * s.each(c.yearly(a.premium_expense))
        )
        reinsurance = ceded * self._reinsurance_rates() * paying
        claims, recoveries = dying * benefit, dying * ceded
        funds = opening_reserve + premium - commission - expenses - reinsurance
        forgone = (claims - recoveries) * (growth ** (1 - CLAIM_TIMES[a.claim_timing]) - 1)
        interest = funds * (growth - 1) - forgone
        surrenders = surviving * (lapsing + converting) * cash_value
        endowments = surviving * units * s.at_year_end(c["endowment"])
        dividends = surviving * units * s.at_year_end(c.dividend)
        convertible = c["convertible"] if c.plan.has("convertible") else c["benefit"]
        conversions = surviving * converting * units * s.each(d.conversion_cost * convertible / PER)
        closing_reserve = staying * reserve
        benefits = claims - recoveries + surrenders + endowments + dividends + conversions
        before_tax = funds + interest - benefits - closing_reserve

        capital = a.capital_of_reserve * np.maximum(opening_reserve, 0)
        capital += a.capital_of_premium * annual + a.capital_per_1000 * (at_risk - ceded) / PER
        capital_interest = capital * (growth - 1)
        capital_released = capital - staying * np.pad(capital[:, 1:], ((0, 0), (0, 1)))
        tax = a.tax_rate * (before_tax + capital_interest)
        profit = before_tax + capital_interest - tax + capital_released

        acquisition = a.expense_multiple * (a.acquisition_cost + a.acquisition_per_1000 * units)
        at_issue = -acquisition * (1 - a.tax_rate) - capital[:, :1]
        self.in_force = _first(1, self.lives.in_force)
        self.signature = self.in_force * _first(at_issue, profit * running)
        self.discount = s.discount(a.hurdle_rate)
        self.npv: Floats = self.signature @ self.discount
        self.premiums_value: Floats = (self.lives.in_force * premium * running) @ self.discount[:-1]
        # Each column's amount at time 0, and in the steps.
        self._columns: dict[str, tuple[Floats | float, Floats]] = {
            "death_rate": (0, dying),
            "lapse_rate": (0, lapsing),
            "conversion_rate": (0, converting),
            "opening_reserve": (0, opening_reserve),
            "premium": (0, premium),
            "commission": (0, commission),
            "expenses": (acquisition, expenses),
            "reinsurance": (0, reinsurance),
            "interest": (0, interest),
            "claims": (0, claims),
            "recoveries": (0, recoveries),
            "surrenders": (0, surrenders),
            "endowments": (0, endowments),
            "dividends": (0, dividends),
            "conversion_cost": (0, conversions),
            "closing_reserve": (0, closing_reserve),
            "before_tax": (-acquisition, before_tax),
            "capital_interest": (0, capital_interest),
            "tax": (-acquisition * a.tax_rate, tax),
            "capital_released": (-capital[:, :1], capital_released),
            "profit": (at_issue, profit),
        }

    def _at_least(self, cash_value: Floats, reserve: Floats) -> Floats:
        """A policy that pays cash values never holds a reserve below them."""
        is_short = cash_value.any(axis=1, keepdims=True) & (reserve < cash_value)
        if is_short.any() and (self.c.a.reserves or self.c.plan.has("reserve")):
            note("Where a reserve that was given is below the cash value, the cash value is held.")
        return np.where(is_short, cash_value, reserve)

    def _reserves(self) -> Floats:
        """Between premium dates they add the unearned net premium, and cover the time paid for."""
        c, s = self.c, self.s
        line = s.graded(c.reserve, c["endowment"])
        if not (s.paid_ahead.any() and c.a.reserve_method):
            return line
        net, cost = (s.each(yearly) * s.paid_ahead for yearly in c.valuation_costs)
        return np.where(s.paid_ahead > 0, np.maximum(line + net, cost), line)

    def _lapsing(self) -> Floats:
        """If lapses are spread, any more than usual before a rise in premium stay at the end."""
        s, yearly = self.s, self.d.lapsing
        if self.c.a.lapse_timing == "end":
            return s.at_year_end(yearly)
        t, shock = self.c.t, self.c.level_years[:, None] - 1
        before = np.minimum(yearly, np.hstack([yearly[:, :1], yearly[:, :-1]]))
        even = np.where((t == shock) & (t + 1 < self.c.years[:, None]), before, yearly)
        rest = 1 - (1 - yearly) / (1 - even + 1e-300) * (even < 1)
        spread = s.compounding(even, self.c.a.premium_mode) * s.ends_period
        return np.asarray(1 - (1 - spread) * (1 - s.at_year_end(rest)))

    def _reinsurance_rates(self) -> Floats | float:
        c = self.c
        if not c.a.reinsurance_rates:
            return 0.0
        yearly = c.yearly(c.a.reinsurance_rates) * table_rates(c, "reinsurance_table")
        return self.s.each(yearly) / self.s.per_year

    @cached_property
    def without_tail(self) -> "ProfitTest":
        return ProfitTest(self.c, self.d, self.c.level_years)

    @cached_property
    def tail_value(self) -> Floats:
        """The value of the post-level period, whether or not it is counted."""
        return ProfitTest(self.c, self.d, self.c.years).npv - self.without_tail.npv

    @property
    def total_profit(self) -> Floats:
        return np.asarray(self.signature.sum(axis=1))

    @cached_property
    def financing(self) -> Floats:
        return self.s.financing

    @cached_property
    def profits(self) -> list[Profits]:
        """Those of each issue age."""
        return [Profits(row, self.s.per_year, self.financing) for row in self.signature]

    def schedule(self) -> Schedule:
        """The first issue age's working."""
        s, rows = self.s, slice(self.years[0] * self.s.per_year + 1)
        month = {"month": np.append(0, s.within + 1)} if s.per_year > 1 else {}
        columns = {
            "year": np.append(0, s.year + 1),
            "age": self.c.x[0] + np.append(0, s.year),
            "in_force": self.in_force[0],
            **{name: _first(*parts)[0] + 0.0 for name, parts in self._columns.items()},
            "signature": self.signature[0] + 0.0,
            "discount": self.discount,
            "value_to_date": np.cumsum(self.signature[0] * self.discount),
            **month,
        }
        return {name: column[rows] for name, column in columns.items()}


def profit_test(c: Contract) -> ProfitTest:
    """To the plan's end, or to the level period's where the tail is ignored."""
    if c.a.tail == IGNORE:
        return ProfitTest(c, decrements(c), c.level_years)
    whole = ProfitTest(c, decrements(c), c.years)
    if c.a.tail == INCLUDE:
        return whole
    gains = whole.npv > whole.without_tail.npv
    return ProfitTest(c, whole.d, np.where(gains, c.level_years, c.years))
