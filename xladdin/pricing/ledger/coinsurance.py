"""Coinsurance: the reinsurer takes a share of the premium, the benefits and the reserve."""

from xladdin.pricing.ledger.cash_flows import CashFlows
from xladdin.pricing.ledger.columns import Column, column


class Coinsurance(CashFlows):
    def coinsured(self, amount: Column) -> Column:
        return self.assumed.coinsured_share * amount if self.assumed.coinsured_share else 0

    def not_coinsured(self, amount: Column) -> Column:
        share = self.assumed.coinsured_share
        return (1 - share) * amount if share else amount

    @column
    def coinsurance_premium(self) -> Column:
        """The reinsurer's share of the premium, with the fee."""
        return self.coinsured(self.premium)

    @column
    def allowance(self) -> Column:
        """What the reinsurer pays toward commission and expenses."""
        if not self.assumed.coinsured_share:
            return 0
        return self.coinsurance_premium * self.yearly(self.assumed.allowance)
