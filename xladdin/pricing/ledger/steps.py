"""Yearly or monthly steps, from step 0 at issue: their dates, and their interest."""

import numpy as np

from xladdin.cases import Yearly
from xladdin.pricing.ledger.columns import (
    Column,
    Ledger,
    Points,
    Timeline,
    count,
    in_year,
    on_curve,
    previous,
    rate,
)
from xladdin.pricing.ledger.policy_years import PolicyYears


class Steps(Ledger):
    def __init__(self, timeline: Timeline, policy: PolicyYears) -> None:
        super().__init__(timeline)
        self.policy = policy
        self.assumed = policy.assumed
        self.per_year = policy.assumed.steps
        self.is_monthly = self.per_year > 1
        self.each = timeline.each

    @count
    def step(self) -> Column:
        """Step 0 is the moment of issue."""
        return self.timeline.index

    @count
    def year(self) -> Column:
        """The policy year; 0 at issue."""
        return (self.step + 11) // 12 if self.is_monthly else self.step

    @count
    def month(self) -> Column:
        """The month within the policy year."""
        return self.step - 12 * np.maximum(self.year - 1, 0) if self.is_monthly else 12

    @count
    def age(self) -> Column:
        """The attained age at the year's start."""
        return self.policy.issue_age + np.maximum(self.year - 1, 0)

    @rate
    def time(self) -> Column:
        """The years from issue to the step's end."""
        return self.step / 12 if self.is_monthly else self.step

    @rate
    def length(self) -> Column:
        """The step's length in years."""
        return self.time - previous(self.time)

    @property
    def months_paid_for(self) -> int:
        return 12 // self.assumed.premium_mode

    @rate
    def paid_ahead(self) -> Column:
        """The years from the step's end to the next premium date."""
        return -self.month % self.months_paid_for / 12

    def yearly(self, values: Yearly) -> Column:
        """An assumption that goes by policy year."""
        return self.each(in_year(values, self.policy.year))

    def at_year_end(self, yearly: Column) -> Column:
        return self.each(yearly) * (self.month == 12) if self.is_monthly else self.each(yearly)

    def compounding(self, yearly: Column, parts: int) -> Column:
        """The rate that, taken `parts` times, gives the yearly one."""
        return self.each(1 - (1 - yearly) ** (1 / parts) if parts > 1 else yearly)

    def between_anniversaries(self, year_end: Column, after_endowment: Column) -> Column:
        """Per policy at the step's end, on a straight line from one anniversary to the next."""
        if not self.is_monthly:
            return self.policy.units * self.each(after_endowment)
        opening, share = self.each(previous(after_endowment)), self.month / 12
        line = opening + (self.each(year_end) - opening) * share
        return self.policy.units * np.where(self.month == 12, self.each(after_endowment), line)

    def growth_at(self, curve: Points, shift: float = 0) -> Column:
        """What 1 at the step's start grows to by its end."""
        if self.assumed.curve == "spot":
            accumulated = (1 + on_curve(curve, self.time) + shift) ** self.time
            return accumulated / previous(accumulated, 1)
        return (1 + on_curve(curve, self.year) + shift) ** self.length
