"""Yearly or monthly steps: yearly amounts and rates laid out on them, and their interest."""

import numpy as np

from xladdin.cases import Floats
from xladdin.pricing.assumptions import Pricing
from xladdin.pricing.declared import Points


class Steps:
    def __init__(self, years: int, a: Pricing) -> None:
        self.a, self.per_year = a, a.steps
        self.year, self.within = np.divmod(np.arange(years * a.steps), a.steps)
        self.times: Floats = np.arange(years * a.steps + 1) / a.steps  # each start, and the end
        self.ends_year = self.within == a.steps - 1
        period = a.steps // a.premium_mode
        self.is_due, self.ends_period = self.within % period == 0, (self.within + 1) % period == 0
        self.paid_ahead = (period - 1 - self.within % period) / a.steps  # years, at the step's end

    def each(self, yearly: Floats) -> Floats:
        """A year's value in each of its steps."""
        return yearly.repeat(self.per_year, axis=-1) if self.per_year > 1 else yearly

    def at_year_end(self, yearly: Floats) -> Floats:
        return np.asarray(self.each(yearly) * self.ends_year)

    def compounding(self, yearly: Floats, parts: int) -> Floats:
        """The rate that, taken `parts` times, gives the yearly one."""
        return self.each(1 - (1 - yearly) ** (1 / parts) if parts > 1 else yearly)

    def graded(self, year_end: Floats, endowment: Floats) -> Floats:
        """At each step's end, on a straight line between anniversaries, less any endowment paid."""
        left = np.where(endowment > 0, np.maximum(year_end - endowment, 0), year_end)
        opening = self.each(np.pad(left[:, :-1], ((0, 0), (1, 0))))
        line = opening + (self.each(year_end) - opening) * (self.within + 1) / self.per_year
        return np.where(self.ends_year, self.each(left), line)

    def discount(self, curve: Points, shift: float = 0) -> Floats:
        """The value at issue of 1 at each of `times`. A curve's rate holds until its next point."""
        keys, rates = np.array(curve).T

        def rate(years: np.ndarray) -> Floats:
            return np.asarray(rates[np.maximum(keys.searchsorted(years, "right") - 1, 0)] + shift)

        if self.a.curve == "spot":
            return np.asarray((1 + rate(self.times)) ** -self.times)
        return np.append(1, np.cumprod((1 + rate(self.year + 1)) ** (-1 / self.per_year)))

    @property
    def financing(self) -> Floats:
        """Each step's discount factor at the finance rate: by default, that earned after tax."""
        a = self.a
        if a.finance_rate:
            value, kept = self.discount(a.finance_rate), 1.0
        else:
            value, kept = self.discount(a.earned_rate, a.earned_shift), 1 - a.tax_rate
        annual_rate = (value[:-1] / value[1:]) ** self.per_year - 1
        return np.asarray((1 + kept * annual_rate) ** (-1 / self.per_year))
