"""The profit, and its present value."""

from xladdin.pricing.ledger.columns import (
    Column,
    column,
    figure,
    previous,
    rate,
    running_product,
    running_total,
    total,
)
from xladdin.pricing.ledger.tax import IncomeTax


class ProfitLedger(IncomeTax):
    @column
    def profit(self) -> Column:
        """After tax and the change in required capital."""
        return self.before_tax + self.capital_interest - self.tax + self.capital_released

    @column
    def signature(self) -> Column:
        """The profit per policy issued, after any DAC tax."""
        return self.profit * self.counted - self.dac_tax

    @rate
    def discount(self) -> Column:
        """The value at issue of 1 at the step's end, at the hurdle rate."""
        return running_product(1 / self.growth_at(self.assumed.hurdle_rate))

    @column
    def present_value(self) -> Column:
        """The value at issue of the step's signature."""
        return self.signature * self.discount

    @column
    def value_to_date(self) -> Column:
        """The value at issue of the signature so far."""
        return running_total(self.present_value)

    @column
    def premium_value(self) -> Column:
        """The value at issue of the step's premium, per policy issued."""
        return self.premium * self.counted * previous(self.discount, 1)

    @figure
    def npv(self) -> Column:
        """The present value of profit."""
        return total(self.present_value)

    @figure
    def premiums_value(self) -> Column:
        """The present value of premiums."""
        return total(self.premium_value)

    @figure
    def margin(self) -> Column:
        """The present value of profit, as a share of that of premiums."""
        return self.npv / self.premiums_value

    @figure
    def total_profit(self) -> Column:
        """The sum of the signature, with no discount."""
        return total(self.signature)
