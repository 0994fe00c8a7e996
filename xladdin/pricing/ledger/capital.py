"""Required capital. It is held from each step's start."""

import numpy as np

from xladdin.cases import PER
from xladdin.pricing.ledger.columns import Column, column, following
from xladdin.pricing.ledger.reinsurance import Reinsurance


class Capital(Reinsurance):
    @column
    def capital(self) -> Column:
        """Held for the opening reserve, the annual premium and the amount at risk that is kept."""
        assumed, held = self.assumed, 0
        if assumed.capital_of_reserve:
            held = assumed.capital_of_reserve * np.maximum(self.opening_reserve, 0)
        if assumed.capital_of_premium:
            held = held + assumed.capital_of_premium * self.annual_premium
        if assumed.capital_per_1000:
            held = held + assumed.capital_per_1000 * (self.amount_at_risk - self.amount_ceded) / PER
        return held

    @column
    def capital_interest(self) -> Column:
        """The interest that the capital earns."""
        return self.capital * (self.growth - 1)

    @column
    def capital_released(self) -> Column:
        """The capital held, less that which the next step needs."""
        return self.capital - self.staying * following(self.capital)
