"""Decrements and cash flows by step. Money is for one policy in force at the step's start."""

import numpy as np

from xladdin.cases import PER
from xladdin.pricing.declared import AT_YEAR_END, CLAIM_TIMES, MONTHLY
from xladdin.pricing.ledger.columns import (
    Column,
    Timeline,
    column,
    is_absent,
    previous,
    rate,
    running_product,
)
from xladdin.pricing.ledger.decrements import Decrements
from xladdin.pricing.ledger.steps import Steps


class CashFlows(Steps):
    """Policies still in force terminate at the end of the year `last_year`."""

    def __init__(self, timeline: Timeline, rates: Decrements, last_year: Column) -> None:
        super().__init__(timeline, rates.policy)
        self.rates = rates
        self.last_year = last_year

    @rate
    def death_rate(self) -> Column:
        """The share of those in force who die in the step."""
        return self.compounding(self.rates.dying, self.per_year)

    @rate
    def conversion_rate(self) -> Column:
        """The share of the survivors who convert at the step's end."""
        return self.at_year_end(self.rates.converting)

    @property
    def _usual_lapses(self) -> Column:
        at_anniversary = self.at_year_end(self.rates.anniversary_lapses)
        if self.assumed.lapse_timing == AT_YEAR_END:
            return at_anniversary
        if self.assumed.lapse_timing == MONTHLY:
            spread = self.compounding(self.rates.spread_lapses, 12)
        else:
            spread = self.compounding(self.rates.spread_lapses, self.assumed.premium_mode)
            spread = spread * (self.paid_ahead == 0)
        return 1 - (1 - spread) * (1 - at_anniversary)

    @rate
    def lapse_rate(self) -> Column:
        """The share of the survivors who lapse at the step's end. In the last step, all leave."""
        is_last = self.step == self.last_year * self.per_year
        return np.where(is_last, 1 - self.conversion_rate, self._usual_lapses)

    @rate
    def surviving(self) -> Column:
        """The share of those in force who do not die in the step."""
        return 1 - self.death_rate

    @rate
    def staying(self) -> Column:
        """The share of those in force who go on to the next step."""
        return self.surviving * (1 - self.lapse_rate - self.conversion_rate)

    @rate
    def in_force(self) -> Column:
        """The policies in force at the step's start, per policy issued."""
        return running_product(previous(self.staying, 1))

    @rate
    def growth(self) -> Column:
        """What 1 grows to in the step, at the earned rate."""
        return self.growth_at(self.assumed.earned_rate, self.assumed.earned_shift)

    @rate
    def claim_growth(self) -> Column:
        """What 1 that is paid as a claim would have grown to by the step's end."""
        return self.growth ** (1 - CLAIM_TIMES[self.assumed.claim_timing])

    @column
    def death_benefit(self) -> Column:
        """The amount paid on death."""
        return self.policy.units * self.each(self.policy.benefit)

    @column
    def cash_value(self) -> Column:
        """The amount paid on lapse at the step's end."""
        if not self.policy.may_have_cash_values:
            return 0
        return self.between_anniversaries(self.policy.cash_value, self.policy.cash_value_left)

    @column
    def annual_premium(self) -> Column:
        """A year's premium at current rates, with any extras and the fee."""
        return self.policy.units * self.each(self.policy.annual_premium)

    def paid_while_in_force(self, amount: Column) -> Column:
        """In a behavior model, those who lapse early in the year pay only until then."""
        return amount * self.each(self.rates.modeled.exposure) if self.rates.modeled else amount

    @column
    def premium(self) -> Column:
        """The premium received at the step's start. It includes extras and the fee."""
        share = self.assumed.modal_factor or 1 / self.assumed.premium_mode
        if self.is_monthly:
            share = share * (previous(self.paid_ahead) == 0)
        return self.paid_while_in_force(self.annual_premium * share)

    @column
    def commission(self) -> Column:
        """The commission on that premium."""
        return self.premium * self.yearly(self.assumed.commission)

    @column
    def acquisition(self) -> Column:
        """The costs at issue."""
        assumed = self.assumed
        cost = assumed.acquisition_cost + assumed.acquisition_per_1000 * self.policy.units
        return (self.step == 0) * cost

    @property
    def maintenance_cost(self) -> Column:
        return self.assumed.maintenance_cost

    @column
    def maintenance(self) -> Column:
        """The step's part of the yearly cost per policy, with inflation from issue."""
        inflation = (1 + self.assumed.inflation) ** previous(self.time)
        return self.maintenance_cost * self.length * inflation

    @column
    def expenses(self) -> Column:
        """All costs but commission, times `expense_multiple`. They are paid at the step's start."""
        of_premium = self.premium * self.yearly(self.assumed.premium_expense)
        return self.assumed.expense_multiple * (self.acquisition + self.maintenance + of_premium)

    @column
    def claims(self) -> Column:
        """The death benefits paid."""
        return self.death_rate * self.death_benefit

    @column
    def surrenders(self) -> Column:
        """The cash values paid to those who lapse or convert."""
        if not self.policy.may_have_cash_values:
            return 0
        return self.surviving * (self.lapse_rate + self.conversion_rate) * self.cash_value

    def paid_to_survivors(self, per_1000: Column) -> Column:
        if is_absent(per_1000):
            return 0
        return self.surviving * self.policy.units * self.at_year_end(per_1000)

    @column
    def endowments(self) -> Column:
        """Paid to all who survive the year. A refund of premiums is an endowment."""
        return self.paid_to_survivors(self.policy.endowment)

    @column
    def dividends(self) -> Column:
        """Paid in cash to all who survive the year."""
        return self.paid_to_survivors(self.policy.dividend)

    @column
    def conversion_cost(self) -> Column:
        """The cost of the step's conversions; and at issue, any single premium for the option."""
        cost = 0
        if not is_absent(per_1000 := self.rates.cost_per_1000_converted):
            converted = self.surviving * self.conversion_rate * self.each(self.policy.convertible)
            cost = converted / PER * self.policy.units * self.each(per_1000)
        if not is_absent(single_premium := self.rates.option_cost):
            cost = cost + (self.step == 0) * self.policy.units * single_premium
        return cost

    @column
    def living_benefits(self) -> Column:
        """All that is paid at the step's end for those who survive it."""
        return self.surrenders + self.endowments + self.dividends + self.conversion_cost
