"""Yearly rates of death, lapse and conversion: as stated, or as a behavior model supplies them."""

from typing import NamedTuple

import numpy as np

from xladdin.cases import Yearly
from xladdin.pricing.declared import AT_YEAR_END, MONTHLY
from xladdin.pricing.ledger.columns import (
    Column,
    Ledger,
    Timeline,
    column,
    in_year,
    previous,
    rate,
    running_product,
)
from xladdin.pricing.ledger.policy_years import PolicyYears


class ModeledRates(NamedTuple):
    """By policy and year. Lapses and conversions are shares of those who do not die."""

    dying: Column
    lapsing: Column
    converting: Column
    conversion_cost: Column  # per 1,000 converted; where a cost is stated, only the plan's credit
    exposure: Column  # the part of the year for which the average policy pays


class MethodCosts(NamedTuple):
    """What one of the papers' methods says that conversion costs, per 1,000."""

    at_issue: Column
    converted: Column  # by year


class Decrements(Ledger):
    def __init__(
        self,
        timeline: Timeline,
        policy: PolicyYears,
        modeled: ModeledRates | None,
        by_method: MethodCosts | None = None,
    ) -> None:
        super().__init__(timeline)
        self.policy = policy
        self.assumed = policy.assumed
        self.modeled = modeled
        self.by_method = by_method

    def yearly(self, values: Yearly) -> Column:
        return in_year(values, self.policy.year)

    def improved_by(self, scale: Column) -> Column:
        to_issue = (1 - self.yearly(self.assumed.improvement)) ** self.assumed.improved_years
        since = previous(1 - scale, 1)
        return running_product(np.where(self.policy.year == 1, to_issue, since))

    @rate
    def improvement_factor(self) -> Column:
        """What is left of mortality, after its improvement from the table's date to this year."""
        return self.improved_by(self.yearly(self.assumed.improvement))

    @property
    def base_rate(self) -> Column:
        return self.modeled.dying if self.modeled else self.policy.table_rate

    @rate
    def dying(self) -> Column:
        """The expected death rate. A table's closing rate of 1 stays."""
        multiple = self.yearly(self.assumed.mortality_multiple) * self.improvement_factor
        return np.where(self.base_rate == 1, 1, np.minimum(self.base_rate * multiple, 1))

    @rate
    def converting(self) -> Column:
        """The share of the survivors who convert at the year's end."""
        if self.modeled:
            return self.modeled.converting
        stated, years = self.yearly(self.assumed.conversions), self.assumed.convertible_years
        return stated if years is None else np.where(self.policy.year <= years, stated, 0)

    @rate
    def lapsing(self) -> Column:
        """The share of the survivors who lapse in the year."""
        base = self.modeled.lapsing if self.modeled else self.yearly(self.assumed.lapses)
        return np.minimum(base * self.yearly(self.assumed.lapse_multiple), 1 - self.converting)

    @rate
    def spread_lapses(self) -> Column:
        """The lapses that are spread over the year. The shock lapse stays at the anniversary."""
        if self.assumed.lapse_timing == AT_YEAR_END:
            return 0
        usual = previous(self.lapsing, 1)
        is_shock = (self.policy.year == self.policy.level_period) & (self.lapsing > usual)
        return np.where(
            is_shock, 0 if self.assumed.lapse_timing == MONTHLY else usual, self.lapsing
        )

    @rate
    def anniversary_lapses(self) -> Column:
        """The rest of the year's lapses, as a share of those who are left at its end."""
        if self.assumed.lapse_timing == AT_YEAR_END:
            return self.lapsing
        spread = self.spread_lapses
        return np.where(spread < 1, 1 - (1 - self.lapsing) / (1 - spread), 1)

    @column
    def cost_per_1000_converted(self) -> Column:
        """What a conversion at the year's end costs."""
        cost = self.modeled.conversion_cost if self.modeled else 0
        if self.by_method:
            return cost + self.by_method.converted
        stated = self.assumed.conversion_cost
        return cost if stated is None else cost + self.yearly(stated)

    @property
    def option_cost(self) -> Column:
        """The single premium for the conversion privilege, per 1,000 issued."""
        if self.by_method:
            return self.by_method.at_issue
        return self.assumed.option_cost or 0
