"""Policies of one plan: their amounts by year, at any face amounts and level premiums."""

from collections.abc import Mapping
from copy import copy
from functools import cached_property

import numpy as np

from xladdin.cases import PER, Floats, Ints, Yearly, by_year, require
from xladdin.errors import InputError
from xladdin.life.basis import Basis
from xladdin.life.level_rates import at_level
from xladdin.life.plans import Plan, level_years
from xladdin.life.policies import ListedPolicies
from xladdin.life.products import Product, picked
from xladdin.life.rate_sense import MOST_ADDED, sensible_rates
from xladdin.mortality.table import Table
from xladdin.nonforfeiture.minimum import LAW_1980, Minimum
from xladdin.notes import note
from xladdin.pricing.assumptions import PricingAssumptions
from xladdin.pricing.ledger.columns import Column, Timeline
from xladdin.pricing.ledger.policy_years import PolicyYears
from xladdin.valuation.methods import DEFICIENCY, NPR, VM_20, WITH_DEFICIENCY, Reserving, reserve
from xladdin.valuation.net_premium_reserve import STEEP_INCREASE

# An assumption, and the plan's column that says the same thing.
_SAID_TWICE = {
    "cash_values": "cash_value",
    "cash_value_table": "cash_value",
    "dividends": "dividend",
    "reserves": "reserve",
    "reserve_method": "reserve",
}


def plan_sold(product: Product, rate_class: str | None, a: PricingAssumptions) -> Plan:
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


class PlanAmounts:
    """A plan's own columns for some issue ages, per 1,000, once it is seen to suit the tables."""

    def __init__(self, x: Ints, plan: Plan, assumed: PricingAssumptions) -> None:
        self.x = x
        self.plan = plan
        self.assumed = assumed
        used = [
            assumed.table,
            assumed.reserve_method and assumed.reserve_table,
            assumed.cash_value_table,
        ]
        tables = [table for table in used if table]
        for table in tables:
            plan.check(x, table)
        self.table = min(tables, key=lambda table: table.last_age)  # where whole life matures
        if assumed.industry_table and assumed.reserve_method == VM_20:
            plan.check(x, assumed.industry_table)
        self.years: Ints = plan.term(x, self.table)
        names = {
            "benefit",
            "premium",
            "endowment",
            *(plan.schedule.columns if plan.schedule else ()),
        }
        # The years at each issue age, which stay as they are when some policies are taken apart.
        self.terms = tuple(sorted(set(zip(x.tolist(), self.years.tolist(), strict=True))))
        self.width = int(self.years.max())
        self.columns = {name: plan.amounts(name, x, self.table, self.width) for name in names}
        # Each policy's method of costing conversion, so that several can be priced side by side.
        self.conversion_methods = np.full(len(x), assumed.conversion_method, object)
        self.level_years: Ints = level_years(self.columns["premium"], self.years)
        if (fee := assumed.policy_fee) is not None:
            self._charge(fee)

    def some(self, places: Ints) -> "PlanAmounts":
        part = copy(self)
        part.x, part.years = self.x[places], self.years[places]
        part.level_years = self.level_years[places]
        part.conversion_methods = self.conversion_methods[places]
        part.columns = {name: column[places] for name, column in self.columns.items()}
        return part

    def _charge(self, fee: float) -> None:
        due = self.columns["premium"] > 0
        if self.plan.has("policy_fee") and (own := self.columns["policy_fee"][due].max()) != fee:
            raise InputError(f"policy_fee is {fee:g}, but the plan's own is {own:g}")
        self.columns["policy_fee"] = np.where(due, fee, 0.0)

    def check_level(self, x: Ints, premiums: Floats) -> None:
        """Refuse level premiums, at any of its ages, that are too high to be rates per 1,000."""
        if premiums.max() <= MOST_ADDED * self.columns["benefit"].max(axis=1).min() / PER:
            return
        ages, firsts = np.unique(self.x, return_index=True)
        amounts = (self.columns[name][firsts] for name in ("premium", "benefit", "endowment"))
        highest = np.array([sensible_rates(*row)[1] for row in zip(ages, *amounts, strict=True)])
        said = "premium is {:g} at issue age {}, which looks like one per policy; give it per 1,000"
        require(premiums <= highest[ages.searchsorted(x)], said, premiums, x)

    def at(self, level: Floats | None) -> Mapping[str, Floats]:
        if level is None:
            if self.plan.schedule is None:
                raise InputError(
                    f'the plan "{self.plan.name}" has no premium rate; give the assumption '
                    "premium, or build the plan with PLAN_TERM or PLAN_LIFE"
                )
            return self.columns
        if self.plan.has("extra_premium"):
            extra = (
                "A table rating follows it" if self.plan.has("extra_share") else "The extra stays"
            )
            note(f"The plan is rated, and the premium that is set is its standard rate. {extra}.")
        return at_level(self.columns, self.level_years, level)

    def contract(self, premiums: Floats | None = None, faces: Floats | None = None) -> "Contract":
        """At these level premiums and faces, or else at those of the assumptions or the plan."""
        if premiums is None and self.assumed.premium is not None:
            premiums = np.full(len(self.x), self.assumed.premium)
        if premiums is not None:
            self.check_level(self.x, premiums)
        return Contract(self, premiums, faces)


class Contract(PolicyYears):
    """A row for each policy. `level` replaces the plan's level premiums."""

    def __init__(self, own: PlanAmounts, level: Floats | None, faces: Floats | None = None) -> None:
        super().__init__(Timeline(own.width))
        self.own = own
        self.assumed = own.assumed
        self.x = own.x
        self.faces = np.full(len(own.x), own.plan.face or PER) if faces is None else faces
        self.columns = own.at(level)
        self.plan = ListedPolicies.of(own.plan, own.x, self.faces, self.columns, own.years)
        self.rows = np.arange(len(own.x))
        self.issue_age = own.x[:, None]
        self.units = self.faces[:, None] / PER
        self.term = own.years[:, None]
        self.level_period = own.level_years[:, None]
        self.has_post_level_period = bool((own.level_years < own.years).any())
        self.running = self.year <= self.term
        self.benefit = self.columns["benefit"]
        self.convertible = self.amounts("convertible", self.benefit)
        self.endowment = self.amounts("endowment")
        self.annual_premium = self.plan.charged(self.rows, own.table, self.timeline.years)
        self.dividend = self.stated(self.assumed.dividends, "dividend")

    def amounts(self, name: str, otherwise: Column = 0) -> Column:
        return self.columns[name] if self.plan.has(name) else otherwise

    def stated(self, values: Yearly | None, name: str) -> Column:
        """Amounts from the assumptions, or else from the plan."""
        return by_year(values, self.timeline.years) * self.running if values else self.amounts(name)

    def rates_on(self, table: Table) -> Floats:
        table.check_reaches(self.x, self.own.years)
        table.check_issue_age(self.x)
        return np.asarray(table.q[self.x].take(self.year - 1, axis=1, mode="clip") * self.running)

    @cached_property
    def table_rate(self) -> Floats:
        return self.rates_on(self.assumed.table)

    @cached_property
    def reserve_table_rate(self) -> Floats:
        return self.rates_on(self.assumed.reserve_table or self.assumed.table)

    @cached_property
    def reinsurance_table_rate(self) -> Floats:
        return self.rates_on(self.assumed.reinsurance_table or self.assumed.table)

    @cached_property
    def industry_table_rate(self) -> Floats:
        return self.rates_on(self.assumed.industry_table or self.assumed.table)

    @property
    def shock_step(self) -> Floats:
        """The level premium at which the net premium reserve's shock lapse rate changes."""
        if self.assumed.formula_method != NPR:
            return np.full(len(self.x), np.inf)
        level, fees = self.own.level_years, self.plan.fees(self.rows, self.own.table, 1)[:, 0]
        after = np.minimum(level, self.timeline.years - 1)
        gross = self.columns["premium"] + self.amounts("policy_fee") / self.units
        step = gross[self.rows, after] / (1 + STEEP_INCREASE) - fees
        return np.where(level < self.own.years, step, np.inf)

    @property
    def _year_ends(self) -> tuple[Ints, Ints]:
        return self.rows[:, None] + 0 * self.year, np.minimum(self.year, self.term)

    @cached_property
    def cash_value(self) -> Column:
        table, interest = self.assumed.cash_value_table, self.assumed.cash_value_interest
        if table is None or interest is None:
            return self.stated(self.assumed.cash_values, "cash_value")
        least = Minimum(self.plan, Basis(table, interest), LAW_1980)
        return np.maximum(least.formula[self._year_ends], 0) * self.running

    @cached_property
    def _reserved_plan(self) -> Plan:
        """The plan with the cash values that the assumptions give it, which its reserves count."""
        if self.plan.has("cash_value") or not np.any(self.cash_value):
            return self.plan
        columns = {**self.columns, "cash_value": self.cash_value}
        return ListedPolicies.of(self.plan, self.x, self.faces, columns, self.own.years)

    def reserve_by(self, method: str) -> Floats:
        assumed = self.assumed
        assert assumed.reserve_table is not None and assumed.reserve_interest is not None
        basis = Basis(assumed.reserve_table, assumed.reserve_interest)
        reserving = Reserving(method, assumed.cash_value_interest, assumed.x_factors)
        held = reserve(*self._year_ends, self._reserved_plan, basis, reserving)
        return np.asarray(held * self.running)

    @cached_property
    def terminal_reserve(self) -> Column:
        if method := self.assumed.formula_method:
            return self.reserve_by(method)
        return self.stated(self.assumed.reserves, "reserve")

    @cached_property
    def deficiency_reserve(self) -> Column:
        return self.reserve_by(DEFICIENCY) if self.assumed.reserve_method in WITH_DEFICIENCY else 0
