"""Minimum cash values by the Standard Nonforfeiture Law's 1980 method, as a sheet."""

import numpy as np

from xladdin.nonforfeiture.minimum import PREMIUM_CAP
from xladdin.pricing.ledger.columns import Column, column, figure, following, rate, worked_back
from xladdin.sheets.audit.formulas import function
from xladdin.sheets.audit.pages import FROM_TABLE, Typed
from xladdin.sheets.audit.policy import PlanOnSheet
from xladdin.sheets.audit.values import YearlyValues, first


class MinimumValueSheet(YearlyValues):
    """For the whole policy; or by Guideline 45, for the years to an early endowment."""

    def __init__(self, policy: PlanOnSheet, name: str, gross: Column, years: int) -> None:
        super().__init__(policy, name, f"The law's formula, over the first {years} years.", years)
        self.gross = gross

    @rate
    def death_rate(self) -> Column:
        """The nonforfeiture table's death rate."""
        assert self.assumed.cash_value_table is not None
        rates = self.policy.contract.rates_on(self.assumed.cash_value_table)
        return Typed(FROM_TABLE, rates[0, : self.timeline.years])

    @property
    def growth(self) -> Column:
        return 1 + (self.assumed.cash_value_interest or 0)

    @rate
    def carried(self) -> Column:
        """The value at the year's start of 1 to each survivor."""
        return (1 - self.death_rate) / self.growth

    @column
    def benefits(self) -> Column:
        """The present value of benefits. To an early endowment, only the death benefit's excess
        over the period's lowest counts."""
        benefit, years = self.policy.benefit, self.timeline.years
        if years < self.policy.term:
            benefit = benefit - function("MIN", benefit.rows(0, years - 1))
        claims = self.death_rate * benefit / self.growth
        return worked_back(claims + self.policy.endowment * self.carried, self.carried)

    @column
    def premiums(self) -> Column:
        """The present value of the gross premiums, without the fee."""
        return worked_back(self.gross, self.carried)

    @rate
    def annuity(self) -> Column:
        """The present value of 1 on each premium date."""
        return worked_back(np.where(self.gross > 0, 1, 0), self.carried)

    @figure
    def amount(self) -> Column:
        """The average death benefit of the first ten years."""
        return self.average_benefit(1)

    @figure
    def allowance(self) -> Column:
        """1% of the amount, and 125% of the net level premium up to 4% of the amount."""
        net_level = first(self.benefits) / first(self.annuity)
        return 0.01 * self.amount + 1.25 * np.minimum(net_level, PREMIUM_CAP * self.amount)

    @figure
    def adjusted_share(self) -> Column:
        """The adjusted premium, as a share of the gross."""
        return (first(self.benefits) + self.allowance) / first(self.premiums)

    @column
    def value(self) -> Column:
        """Benefits less adjusted premiums at the year's end. It may be negative."""
        later = following(self.benefits - self.adjusted_share * self.premiums)
        return self.policy.endowment + later


def minimum_values(policy: PlanOnSheet) -> Column:
    """The greatest of the calculations, on guaranteed and on any current premiums."""
    early = np.flatnonzero(policy.contract.columns["endowment"][0, :-1]) + 1
    scales = {"": policy.guaranteed_rate}
    if policy.has("current_premium"):
        scales[", current"] = policy.current_rate
    sheets = [
        MinimumValueSheet(policy, f"Values to {years}{scale}", gross, years)
        for scale, gross in scales.items()
        for years in (policy.term, *early.tolist())
    ]
    return function("MAX", 0, *(policy.timeline.aligned(sheet.value) for sheet in sheets))
