"""The audited policy by year: the plan's own amounts, and those that follow from the inputs."""

from functools import cached_property

import numpy as np

from xladdin.cases import PER, Yearly
from xladdin.pricing.contract import Contract
from xladdin.pricing.ledger.columns import Column, column, figure, in_year, rate, running_total
from xladdin.pricing.ledger.policy_years import PolicyYears
from xladdin.sheets.audit.inputs import AuditInputs
from xladdin.sheets.audit.pages import FROM_PLAN, FROM_TABLE, AuditPage, Typed


class PlanOnSheet(PolicyYears):
    """The level premium is an input, and what depends on it follows as in `at_level`."""

    timeline: AuditPage

    def __init__(self, page: AuditPage, contract: Contract, inputs: AuditInputs) -> None:
        super().__init__(page)
        self.contract = contract
        self.inputs = inputs
        self.assumed = inputs.assumed
        self.issue_age = int(contract.x[0])
        self.term = page.years
        self.level_period = int(contract.own.level_years[0])
        self.has_post_level_period = contract.has_post_level_period
        self.has = contract.plan.has
        self._typed: dict[str, Column] = {}

    def of_the_plan(self, name: str) -> Column:
        if name not in self._typed and self.has(name):
            about = f"The plan's own {name.replace('_', ' ')}, when this workbook was written."
            values = Typed(FROM_PLAN, self.contract.columns[name][0])
            self._typed[name] = self.timeline.put(column, f"plan_{name}", about, values)
        return self._typed.get(name, 0)

    def stated(self, values: Yearly | None, name: str) -> Column:
        return self.of_the_plan(name) if values is None else in_year(values, self.year)

    @figure
    def units(self) -> Column:
        """The face amount, in thousands."""
        return self.inputs.face / PER

    def _at_level(self, name: str) -> Column:
        own, first = self.of_the_plan(name), self.of_the_plan("premium").in_row(0)
        return np.where(self.year <= self.level_period, self.inputs.premium * own / first, own)

    @column
    def guaranteed_rate(self) -> Column:
        """The standard premium per 1,000. In the level period it follows the input premium."""
        return self._at_level("premium")

    @column
    def current_rate(self) -> Column:
        """The standard premium per 1,000 that is expected to be charged."""
        return self._at_level("current_premium")

    def _extra(self, scale: str, standard: Column) -> Column:
        extra = self.of_the_plan(f"{scale}extra_premium")
        if not self.has("extra_share"):
            return extra
        more = self.of_the_plan("extra_share") * (standard - self.of_the_plan(f"{scale}premium"))
        most = np.maximum(self.of_the_plan("benefit"), PER) - standard
        return np.maximum(np.minimum(extra + more, most), 0)

    @column
    def guaranteed_extra(self) -> Column:
        """The extra premium per 1,000 for a rating."""
        return self._extra("", self.guaranteed_rate)

    @column
    def current_extra(self) -> Column:
        """The extra premium per 1,000 that is expected to be charged."""
        return self._extra("current_", self.current_rate)

    @column
    def fee(self) -> Column:
        """The policy fee per 1,000, in each year in which a premium is due."""
        fee = self.inputs.policy_fee or self.of_the_plan("policy_fee")
        return np.where(self.guaranteed_rate > 0, fee / self.units, 0)

    @property
    def scheduled_rate(self) -> Column:
        return self.current_rate if self.has("current_premium") else self.guaranteed_rate

    @column
    def annual_premium(self) -> Column:
        """What the policyholder is expected to pay per 1,000: the rate, any extra and the fee."""
        is_current = self.has("current_extra_premium")
        extra = self.current_extra if is_current else self.guaranteed_extra
        return self.scheduled_rate + extra + self.fee

    @column
    def premiums_paid(self) -> Column:
        """The standard premiums per 1,000 so far."""
        return running_total(self.guaranteed_rate)

    def _returning(self, name: str, share: str) -> Column:
        """An amount of the plan's, which in some years may be a share of the premiums paid."""
        own = self.of_the_plan(name)
        if not (self.has(name) and self.has(share)):
            return own
        shares, about = self.of_the_plan(share), f"The {name.replace('_', ' ')} per 1,000."
        amount = np.where(own * shares > 0, shares * self.premiums_paid, own)
        return self.timeline.put(column, name, f"{about} It follows the premiums paid.", amount)

    @cached_property
    def benefit(self) -> Column:
        return self._returning("benefit", "benefit_of_premiums")

    @cached_property
    def endowment(self) -> Column:
        return self._returning("endowment", "refund")

    @cached_property
    def own_cash_value(self) -> Column:
        return self._returning("cash_value", "refund")

    @cached_property
    def convertible(self) -> Column:
        return self.of_the_plan("convertible") if self.has("convertible") else self.benefit

    @column
    def dividend(self) -> Column:
        """The dividend per 1,000 at the year's end."""
        return self.stated(self.assumed.dividends, "dividend")

    @rate
    def table_rate(self) -> Column:
        """The death rate in the table of expected mortality."""
        return Typed(FROM_TABLE, self.contract.table_rate[0])

    @rate
    def industry_table_rate(self) -> Column:
        """The death rate in the industry table."""
        return Typed(FROM_TABLE, self.contract.industry_table_rate[0])

    @rate
    def reserve_table_rate(self) -> Column:
        """The death rate in the valuation table."""
        return Typed(FROM_TABLE, self.contract.reserve_table_rate[0])

    @rate
    def reinsurance_table_rate(self) -> Column:
        """The death rate in the table of which the reinsurance rates are multiples."""
        return Typed(FROM_TABLE, self.contract.reinsurance_table_rate[0])
