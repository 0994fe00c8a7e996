"""Yearly renewable term reinsurance of what is not coinsured, and the total of the two treaties.

Its premium pays for one step at a time. None is unearned at a step's end, so it brings no reserve
credit there (VM-20, section 8.B).
"""

import numpy as np

from xladdin.pricing.ledger.columns import Column, column, in_year
from xladdin.pricing.ledger.reserves import Reserves


class Reinsurance(Reserves):
    @column
    def amount_at_risk(self) -> Column:
        """The death benefit that is not coinsured, less the reserve."""
        return np.maximum(self.not_coinsured(self.death_benefit) - self.reserve, 0)

    @column
    def amount_ceded(self) -> Column:
        """The part of the amount at risk that is reinsured on yearly renewable term."""
        if not self.assumed.reinsurance_rates:
            return 0
        by_share = self.assumed.reinsured_share * self.amount_at_risk
        if self.assumed.retention is None:
            return by_share
        return np.maximum(by_share, self.amount_at_risk - self.assumed.retention)

    @column
    def yrt_premium(self) -> Column:
        """The premium for the amount ceded, paid at the step's start."""
        if not (multiples := self.assumed.reinsurance_rates):
            return 0
        rates = in_year(multiples, self.policy.year) * self.policy.reinsurance_table_rate
        return self.paid_while_in_force(self.amount_ceded * self.each(rates) / self.per_year)

    @column
    def reinsurance(self) -> Column:
        """The premiums paid to reinsurers, less their allowance."""
        return self.yrt_premium + self.coinsurance_premium - self.allowance

    @column
    def claims_recovered(self) -> Column:
        """The reinsurers' part of the claims."""
        on_yrt = self.death_rate * self.amount_ceded if self.assumed.reinsurance_rates else 0
        return on_yrt + self.coinsured(self.claims)

    @column
    def recoveries(self) -> Column:
        """The reinsurers' part of the claims and of all other benefits."""
        return self.claims_recovered + self.coinsured(self.living_benefits)
