"""Yearly renewable term reinsurance."""

import numpy as np

from xladdin.pricing.ledger.columns import Column, column, in_year
from xladdin.pricing.ledger.reserves import Reserves


class Reinsurance(Reserves):
    @column
    def amount_at_risk(self) -> Column:
        """The death benefit less the reserve."""
        return np.maximum(self.death_benefit - self.reserve, 0)

    @column
    def amount_ceded(self) -> Column:
        """The part of the amount at risk that is reinsured on yearly renewable term."""
        if not self.assumed.reinsurance_rates:
            return 0
        return self.assumed.reinsured_share * self.amount_at_risk

    @column
    def reinsurance(self) -> Column:
        """The reinsurance premium, paid at the step's start."""
        if not (multiples := self.assumed.reinsurance_rates):
            return 0
        rates = in_year(multiples, self.policy.year) * self.policy.reinsurance_table_rate
        return self.paid_while_in_force(self.amount_ceded * self.each(rates) / self.per_year)

    @column
    def recoveries(self) -> Column:
        """What the reinsurer pays."""
        return self.death_rate * self.amount_ceded
