"""lifelib's BasicTerm_M as a heavylight model, on numpy arrays, for pricing.py to time."""

from typing import Any

import heavylight
import numpy as np


class BasicTerm(heavylight.Model):
    """It is given `age`, `term`, `face` and monthly `premium` by policy, `rates` and `spots`."""

    age: Any
    term: Any
    face: Any
    premium: Any
    rates: Any  # by attained age, and by duration up to 5
    spots: Any

    def in_force(self, t: int) -> Any:
        if t == 0:
            return np.ones(len(self.age))
        lapsing = 1 - (1 - max(0.1 - 0.02 * ((t - 1) // 12), 0.02)) ** (1 / 12)
        left = (self.in_force(t - 1) - self.deaths(t - 1)) * (1 - lapsing)
        return left * (t < 12 * self.term)

    def deaths(self, t: int) -> Any:
        q = self.rates[self.age + t // 12, min(t // 12, 5)]
        return self.in_force(t) * (1 - (1 - q) ** (1 / 12))

    def net_cash_flow(self, t: int) -> Any:
        expense = 300 * (t == 0) + 5 * 1.01 ** (t / 12)
        income = self.premium * (t >= 12) - expense
        return self.in_force(t) * income - self.deaths(t) * self.face

    def present_value(self, t: int) -> Any:
        return self.net_cash_flow(t) * (1 + self.spots[t // 12]) ** (-t / 12)


def present_values(**data: Any) -> np.ndarray:
    months = 12 * int(data["term"].max())
    model = BasicTerm(proj_len=months, **data)
    return np.asarray(sum(model.present_value(t) for t in range(months)))
