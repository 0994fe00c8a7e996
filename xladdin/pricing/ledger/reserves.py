"""The reserve at each step's end."""

import numpy as np

from xladdin.pricing.ledger.coinsurance import Coinsurance
from xladdin.pricing.ledger.columns import Column, Timeline, column, is_absent, previous
from xladdin.pricing.ledger.decrements import Decrements


class Reserves(Coinsurance):
    """Under VM-20, `deterministic` is that reserve at each step's end.

    A policy on its own holds all of its excess over the net premium reserve. In a block, other
    policies offset some of that, and `excess_share` is the part that is left.
    """

    def __init__(
        self,
        timeline: Timeline,
        rates: Decrements,
        last_year: Column,
        deterministic: Column | None = None,
        excess_share: Column = 1,
    ) -> None:
        super().__init__(timeline, rates, last_year)
        self.deterministic = deterministic
        self.excess_share = timeline.aligned(excess_share)

    @column
    def interpolated_reserve(self) -> Column:
        """The terminal reserve, on a straight line between anniversaries."""
        if is_absent(self.policy.terminal_reserve):
            return 0
        return self.between_anniversaries(self.policy.terminal_reserve, self.policy.reserve_left)

    def with_unearned_premium(self, line: Column, net_premium: Column) -> Column:
        units = self.policy.units * self.paid_ahead
        cost = units * self.each(self.policy.cost_of_insurance)
        held = np.maximum(line + units * self.each(net_premium), cost)
        return np.where(self.paid_ahead > 0, held, line)

    @property
    def has_unearned_premium(self) -> bool:
        return self.policy.has_net_premiums and self.assumed.premium_mode < self.per_year

    @column
    def formula_reserve(self) -> Column:
        """Between premium dates, a reserve by a method adds the unearned net premium, and is at
        least the cost of insurance to the next one."""
        if not self.has_unearned_premium:
            return self.interpolated_reserve
        net_premium = self.policy.implied_net_premium
        return self.with_unearned_premium(self.interpolated_reserve, net_premium)

    @column
    def direct_reserve(self) -> Column:
        """The formula reserve before reinsurance. It is never below a cash value."""
        if not self.policy.may_have_cash_values:
            return self.formula_reserve
        floored = np.maximum(self.formula_reserve, self.cash_value)
        return np.where(self.policy.has_cash_values, floored, self.formula_reserve)

    @column
    def net_premium_reserve(self) -> Column:
        """VM-20's net premium reserve before reinsurance, for each policy that stays."""
        return self.direct_reserve

    @column
    def reserve_credit(self) -> Column:
        """The coinsured share of the formula reserve, for each policy that stays."""
        return self.coinsured(self.direct_reserve)

    @column
    def deterministic_reserve(self) -> Column:
        """VM-20's deterministic reserve after reinsurance, for each policy that stays."""
        return self.timeline.aligned(self.deterministic) * (self.step > 0)

    @column
    def excess_reserve(self) -> Column:
        """VM-20, 2.A.1: the deterministic reserve less the net premium reserve after its credit."""
        return self.deterministic_reserve - (self.net_premium_reserve - self.reserve_credit)

    @column
    def reserve(self) -> Column:
        """The reserve held after reinsurance, for each policy that stays."""
        held = self.direct_reserve - self.reserve_credit
        if self.deterministic is None:
            return held
        return held + self.excess_share * np.maximum(self.excess_reserve, 0)

    @column
    def opening_reserve(self) -> Column:
        """The reserve brought forward."""
        return previous(self.reserve)

    @column
    def closing_reserve(self) -> Column:
        """The reserve carried forward, for those who stay."""
        return self.staying * self.reserve
