"""VM-20's deterministic reserve at each step's end: section 4.A, on one path of earned rates.

The policy is carried to each step on the pricing assumptions, and is valued there on prudent ones.
Yearly renewable term reinsurance is not projected (8.C.18); coinsurance is (4.A.4.d).
"""

import numpy as np

from xladdin.pricing.ledger.coinsurance import Coinsurance
from xladdin.pricing.ledger.columns import Column, Timeline, column, following, rate, worked_back
from xladdin.pricing.ledger.prudent import PrudentDecrements


class DeterministicReserve(Coinsurance):
    def __init__(self, timeline: Timeline, rates: PrudentDecrements) -> None:
        super().__init__(timeline, rates, rates.policy.term)

    @property
    def maintenance_cost(self) -> Column:
        """9.E: with the company's margin."""
        return self.assumed.maintenance_cost * (1 + self.assumed.expense_margin)

    @rate
    def growth(self) -> Column:
        """7.H: what 1 grows to in the step, at the net asset earned rate."""
        curve = self.assumed.reserve_earned_rate or self.assumed.earned_rate
        return self.growth_at(curve, self.assumed.earned_shift)

    @column
    def benefits_value(self) -> Column:
        """4.A.3.a: the value of the step's benefits, at its start."""
        return (self.claims * self.claim_growth + self.living_benefits) / self.growth

    @column
    def net_outgo(self) -> Column:
        """4.A: benefits and expenses less premiums, at the step's start and after coinsurance."""
        costs = self.commission + self.expenses - self.allowance
        outgo = self.not_coinsured(self.benefits_value - self.premium) + costs
        return outgo * (self.year <= self.last_year)

    @rate
    def carried_back(self) -> Column:
        """The value at the step's end of 1 for each policy that stays through the next step."""
        return following(self.staying / self.growth)

    @column
    def value_of_all_years(self) -> Column:
        """The value of the net outgo after the step's end, to the end of the plan."""
        return worked_back(following(self.net_outgo), self.carried_back)

    @column
    def without_profit(self) -> Column:
        """9.D.6.a: after the level period a loss counts, but a profit is taken to lapse."""
        is_profit = self.value_of_all_years < 0
        return np.where(is_profit, self.not_coinsured(self.cash_value), self.value_of_all_years)

    @column
    def deterministic_reserve(self) -> Column:
        """For each policy that stays at the step's end. It may be negative."""
        if not self.policy.has_post_level_period:
            return self.value_of_all_years
        is_level = self.step < self.policy.level_period * self.per_year
        amounts = np.where(is_level, following(self.net_outgo), self.without_profit)
        return worked_back(amounts, is_level * self.carried_back)
