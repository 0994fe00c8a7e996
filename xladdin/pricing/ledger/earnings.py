"""The profit before tax."""

from xladdin.pricing.ledger.capital import Capital
from xladdin.pricing.ledger.columns import Column, column


class Earnings(Capital):
    @column
    def funds(self) -> Column:
        """What is invested at the step's start."""
        costs = self.commission + self.expenses + self.reinsurance
        return self.opening_reserve + self.premium - costs

    @column
    def interest(self) -> Column:
        """Earned on the funds, less that which is lost on claims paid before the step's end."""
        lost = (self.claims - self.claims_recovered) * (self.claim_growth - 1)
        return self.funds * (self.growth - 1) - lost

    @column
    def before_tax(self) -> Column:
        """The statutory profit before tax, and before interest on capital."""
        income = self.funds + self.interest + self.recoveries
        return income - self.claims - self.living_benefits - self.closing_reserve
