"""What is sold at several issue ages: the plan's amounts by age and year, at any level premium."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from xladdin.cases import PER, Floats, Ints, by_year, require
from xladdin.errors import InputError
from xladdin.life.basis import Basis
from xladdin.life.level_rates import at_level
from xladdin.life.plans import Plan, PlanYears, level_years
from xladdin.life.products import Product, picked
from xladdin.life.rate_sense import sensible_rates
from xladdin.nonforfeiture.minimum import LAW_1980, minimum
from xladdin.pricing.assumptions import Pricing
from xladdin.valuation.methods import DEFICIENCY, NPR, Reserving, reserve
from xladdin.valuation.net_premium_reserve import STEEP_INCREASE

# An assumption, and the plan's column that says the same thing.
_SAID_TWICE = {
    "cash_values": "cash_value",
    "cash_value_table": "cash_value",
    "dividends": "dividend",
    "reserves": "reserve",
    "reserve_method": "reserve",
}


def plan_sold(product: Product, rate_class: str | None, a: Pricing) -> Plan:
    """The class's plan, in the band that the face falls in."""
    own = next(iter(product.in_class(rate_class).values())).face
    plan = picked(product, rate_class, a.face or own or PER)
    for name, column in _SAID_TWICE.items():
        if getattr(a, name) is not None and plan.has(column):
            raise InputError(f"assumptions has {name}, but the plan has its own {column} column")
    for column in filter(plan.has, ("expense", "conversion_credit", "lapse_shift")):
        if a.behavior is None or column == "expense":
            raise InputError(f"the profit test does not use the plan's {column} column; remove it")
    return plan


def check_level(x: Ints, premium: Floats, highest: Floats) -> None:
    template = "premium is {:g} at issue age {}, which looks like one per policy; give it per 1,000"
    require(premium <= highest, template, premium, x)


class Contract:
    """Amounts per 1,000, by issue age and year. `level` replaces the plan's level premiums."""

    def __init__(self, x: Ints, plan: Plan, a: Pricing, level: Floats | None = None) -> None:
        self.x, self.a, self.face = x, a, plan.face or PER
        used = [a.table, a.reserve_method and a.reserve_table, a.cash_value_table]
        tables = [table for table in used if table]
        for table in tables:
            plan.check(x, table)
        table = min(tables, key=lambda table: table.last_age)  # where whole life matures
        self.years: Ints = plan.term(x, table)
        self.t = np.arange(self.years.max())
        self.running = self.t < self.years[:, None]
        names = {
            "benefit",
            "premium",
            "endowment",
            *(plan.schedule.columns if plan.schedule else ()),
        }
        self.columns = {name: plan.amounts(name, x, table, len(self.t)) for name in names}
        self.level_years: Ints = level_years(self.columns["premium"], self.years)
        self._charge_fee(plan)
        if level is not None or a.premium is not None:
            if plan.has("extra_premium"):
                raise InputError(
                    "a rated plan's premium cannot be set; set the standard rate first"
                )
            if level is None:
                level = np.full(len(x), a.premium)
                check_level(x, level, self.highest_premiums)
            self.columns = at_level(self.columns, self.years, level)
        elif plan.schedule is None:
            raise InputError(
                f'the plan "{plan.name}" has no premium rate; give the assumption premium, or '
                "build the plan with PLAN_TERM or PLAN_LIFE"
            )
        rows = {age: row for row, age in enumerate(x.tolist())}
        self.plan = replace(plan, endows=False, schedule=PlanYears(self.columns, self.years, rows))
        self.premium = self.plan.charged(x, table, len(self.t))

    def _charge_fee(self, plan: Plan) -> None:
        fee, due = self.a.policy_fee, self.columns["premium"] > 0
        if fee is not None:
            if plan.has("policy_fee") and (own := self["policy_fee"][due]).max() != fee:
                raise InputError(f"policy_fee is {fee:g}, but the plan's own is {own.max():g}")
            self.columns["policy_fee"] = np.where(due, fee, 0.0)

    @property
    def highest_premiums(self) -> Floats:
        """Above these, a level premium cannot be a rate per 1,000."""
        rows = zip(self["premium"], self["benefit"], self["endowment"], strict=True)
        return np.array([sensible_rates(x, *row)[1] for x, row in zip(self.x, rows, strict=True)])

    @property
    def shock_step(self) -> Floats:
        """The level premium at which the net premium reserve's shock lapse rate changes."""
        if self.a.reserve_method != NPR:
            return np.full(len(self.x), np.inf)
        fees = self["policy_fee"] * PER / self.face
        rows, after = np.arange(len(self.x)), np.minimum(self.level_years, len(self.t) - 1)
        step = (self["premium"] + fees)[rows, after] / (1 + STEEP_INCREASE) - fees[:, 0]
        return np.where(self.level_years < self.years, step, np.inf)

    def __getitem__(self, name: str) -> Floats:
        return np.asarray(self.columns.get(name, 0.0 * self.running))

    def yearly(self, values: tuple[float, ...]) -> Floats:
        return np.asarray(by_year(values, len(self.t)) * self.running)

    @property
    def _year_ends(self) -> tuple[Ints, Ints]:
        return self.x[:, None] + 0 * self.t, np.minimum(self.t + 1, self.years[:, None])

    @cached_property
    def dividend(self) -> Floats:
        return self.yearly(self.a.dividends) if self.a.dividends else self["dividend"]

    @cached_property
    def cash_value(self) -> Floats:
        """At the year's end, before any endowment is paid."""
        a = self.a
        if a.cash_value_table is None or a.cash_value_interest is None:
            return self.yearly(a.cash_values) if a.cash_values else self["cash_value"]
        least = minimum(self.plan, Basis(a.cash_value_table, a.cash_value_interest), LAW_1980)
        return np.asarray(np.maximum(least.formula[self._year_ends], 0) * self.running)

    @property
    def _reserved_plan(self) -> Plan:
        """The plan with the cash values that the assumptions give it, which its reserves count."""
        if self.plan.has("cash_value") or not self.cash_value.any():
            return self.plan
        return self.plan.with_cash_values(self.x.tolist(), self.cash_value)

    @cached_property
    def reserve(self) -> Floats:
        """At the year's end, before any endowment is paid."""
        a = self.a
        if not (a.reserve_method and a.reserve_table and a.reserve_interest is not None):
            return self.yearly(a.reserves) if a.reserves else self["reserve"]
        basis = Basis(a.reserve_table, a.reserve_interest)
        reserving = Reserving(a.reserve_method, a.cash_value_interest, a.x_factors)
        held = reserve(*self._year_ends, self._reserved_plan, basis, reserving)
        return np.asarray(held * self.running)

    @cached_property
    def valuation_costs(self) -> tuple[Floats, Floats]:
        """The net premium that each year's reserves imply, and its cost of insurance."""
        a = self.a
        if not (a.reserve_method and a.reserve_table) or a.reserve_method == DEFICIENCY:
            return self.yearly((0.0,)), self.yearly((0.0,))
        q, v = a.reserve_table.q[self.x].take(self.t, axis=1), 1 / (1 + (a.reserve_interest or 0))
        opening = np.pad(np.maximum(self.reserve - self["endowment"], 0)[:, :-1], ((0, 0), (1, 0)))
        cost = v * q * self["benefit"]
        return (cost + v * (1 - q) * self.reserve - opening) * (self.premium > 0), cost
