"""The reserve at each step's end."""

import numpy as np

from xladdin.pricing.ledger.cash_flows import CashFlows
from xladdin.pricing.ledger.columns import Column, column, is_absent, previous


class Reserves(CashFlows):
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
    def reserve(self) -> Column:
        """Held for each policy that stays. It is never below a cash value."""
        if not self.policy.may_have_cash_values:
            return self.formula_reserve
        floored = np.maximum(self.formula_reserve, self.cash_value)
        return np.where(self.policy.has_cash_values, floored, self.formula_reserve)

    @column
    def opening_reserve(self) -> Column:
        """The reserve brought forward."""
        return previous(self.reserve)

    @column
    def closing_reserve(self) -> Column:
        """The reserve carried forward, for those who stay."""
        return self.staying * self.reserve
