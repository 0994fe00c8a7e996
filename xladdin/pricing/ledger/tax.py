"""Federal income tax."""

from xladdin.pricing.ledger.columns import Column, column
from xladdin.pricing.ledger.earnings import Earnings


class IncomeTax(Earnings):
    @column
    def tax(self) -> Column:
        """The tax on the step's income. A loss earns a credit."""
        return self.assumed.tax_rate * (self.before_tax + self.capital_interest)
