"""Federal income tax, with tax reserves and the capitalization of acquisition costs.

Unconfirmed: the rule for tax reserves follows accounts of 26 U.S.C. 807(d), and not its text.
"""

import numpy as np

from xladdin.pricing.assumptions import PricingAssumptions
from xladdin.pricing.ledger.columns import Column, column, is_absent, previous, rate, running_total
from xladdin.pricing.ledger.earnings import Earnings

DAC_YEARS = 15  # the 180 months of 26 U.S.C. 848(a)(2)


def run_off_years(assumed: PricingAssumptions) -> int:
    """The deductions for DAC tax go on after the policy has ended."""
    return DAC_YEARS if assumed.dac_tax_rate and assumed.tax_rate else 0


class IncomeTax(Earnings):
    @column
    def tax_reserve(self) -> Column:
        """Section 807(d): a share of the reserve without any deficiency reserve, but at least the
        cash value and at most the statutory reserve. It is for each policy that stays."""
        base = self.reserve
        if not is_absent(deficiency := self.policy.deficiency_reserve):
            base = base - self.not_coinsured(self.between_anniversaries(deficiency, deficiency))
        share = self.assumed.tax_reserve_share * base
        return np.minimum(np.maximum(share, self.not_coinsured(self.cash_value)), self.reserve)

    @column
    def reserve_not_deducted(self) -> Column:
        """The step's increase in the statutory reserve, less that in the tax reserve."""
        if self.assumed.tax_reserve_share is None:
            return 0
        excess = self.reserve - self.tax_reserve
        return self.staying * excess - previous(excess)

    @column
    def tax(self) -> Column:
        """The tax on the step's income, apart from DAC tax. A loss earns a credit."""
        income = self.before_tax + self.capital_interest + self.reserve_not_deducted
        return self.assumed.tax_rate * income

    def within_horizon(self, values: Column) -> Column:
        horizon = self.assumed.horizon
        return values if horizon is None else values * (self.year <= horizon)

    @rate
    def counted(self) -> Column:
        """The policies in force, in the years whose profits count."""
        return self.within_horizon(self.in_force * (self.year <= self.last_year))

    @column
    def dac_capitalized(self) -> Column:
        """Section 848(c): a share of premiums, less the net amount paid to reinsurers (Treasury
        Regulation 1.848-2). It is per policy issued."""
        net_premiums = self.premium - self.reinsurance + self.recoveries
        return self.assumed.dac_tax_rate * net_premiums * self.counted

    @column
    def dac_to_date(self) -> Column:
        """All that has been capitalized so far."""
        return running_total(self.dac_capitalized)

    @column
    def dac_of_15_years(self) -> Column:
        """What has been capitalized in the last 180 months."""
        return self.dac_to_date - previous(self.dac_to_date, 0, DAC_YEARS * self.per_year)

    @column
    def dac_deducted(self) -> Column:
        """Section 848(a)(2): each amount is deducted over 180 months from the middle of its step.
        It is per policy issued."""
        average = (self.dac_of_15_years + previous(self.dac_of_15_years)) / 2
        return average / (DAC_YEARS * self.per_year)

    @column
    def dac_tax(self) -> Column:
        """The tax on what is capitalized, less that on what is deducted, per policy issued."""
        if not run_off_years(self.assumed):
            return 0
        deferred = self.dac_capitalized - self.dac_deducted
        return self.within_horizon(self.assumed.tax_rate * deferred)
