"""What the profit test needs to know of a policy, by policy year and per 1,000."""

import numpy as np

from xladdin.pricing.assumptions import PricingAssumptions
from xladdin.pricing.ledger.columns import (
    Column,
    Ledger,
    column,
    count,
    figure,
    is_absent,
    previous,
    total,
)
from xladdin.valuation.methods import DEFICIENCY


class PolicyYears(Ledger):
    """A `Contract` supplies these from its plan, and the audit workbook from its cells.

    An amount that the policy never has is simply 0.
    """

    assumed: PricingAssumptions
    # One number for each policy
    issue_age: Column
    units: Column  # thousands of face amount
    term: Column
    level_period: Column
    has_post_level_period: bool
    # By year
    benefit: Column
    convertible: Column
    annual_premium: Column  # current rates, extras and the fee
    endowment: Column
    dividend: Column
    cash_value: Column  # these two are at the year's end, before any endowment is paid
    terminal_reserve: Column
    deficiency_reserve: Column  # the part of the terminal reserve that is one
    table_rate: Column
    industry_table_rate: Column
    reserve_table_rate: Column
    reinsurance_table_rate: Column

    @count
    def year(self) -> Column:
        """The policy year."""
        return self.timeline.index

    @count
    def age(self) -> Column:
        """The attained age at the year's start."""
        return self.issue_age + self.year - 1

    @property
    def may_have_cash_values(self) -> bool:
        return not is_absent(self.cash_value)

    def after_endowment(self, year_end: Column) -> Column:
        if is_absent(self.endowment) or is_absent(year_end):
            return year_end
        return np.where(self.endowment > 0, np.maximum(year_end - self.endowment, 0), year_end)

    @column
    def cash_value_left(self) -> Column:
        """The cash value at the year's end, once any endowment is paid."""
        return self.after_endowment(self.cash_value)

    @figure
    def has_cash_values(self) -> Column:
        """Whether the policy ever has a cash value."""
        return total(self.cash_value) > 0

    @column
    def reserve_left(self) -> Column:
        """The terminal reserve, once any endowment is paid."""
        return self.after_endowment(self.terminal_reserve)

    @property
    def has_net_premiums(self) -> bool:
        return self.assumed.reserve_method not in (None, DEFICIENCY)

    @property
    def valuation_growth(self) -> Column:
        return 1 + (self.assumed.reserve_interest or 0)

    @column
    def cost_of_insurance(self) -> Column:
        """The year's tabular cost on the reserve basis, at its start."""
        return self.reserve_table_rate * self.benefit / self.valuation_growth

    def implied_premium(self, terminal: Column) -> Column:
        closing = (1 - self.reserve_table_rate) * terminal / self.valuation_growth
        opening = previous(np.maximum(terminal - self.endowment, 0))
        return np.where(self.annual_premium > 0, self.cost_of_insurance + closing - opening, 0)

    @column
    def implied_net_premium(self) -> Column:
        """The net premium that leads from one terminal reserve to the next."""
        return self.implied_premium(self.terminal_reserve)
