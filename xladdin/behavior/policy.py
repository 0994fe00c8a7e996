"""Ziock's model of a term plan: the one-year outlook that it gives each stratum."""

import numpy as np

from xladdin.behavior.assumptions import Points, ZiockAssumptions
from xladdin.behavior.converts import (
    expense_saved,
    last_age_followed,
    single_premiums,
    whole_life_rate,
    years_followed,
)
from xladdin.behavior.experience import Choices, preference
from xladdin.behavior.strata import carried_forward, new_issues, strata
from xladdin.behavior.term_policy import Experience, TermPolicy
from xladdin.cases import PER, Floats, by_year
from xladdin.life.plans import Plan
from xladdin.life.projection import StrataProjection
from xladdin.notes import note


class ZiockPolicy(TermPolicy):
    """Ratios are for the choice at a year's end."""

    a: ZiockAssumptions

    def __init__(self, x: int, plan: Plan, convertible_years: int, a: ZiockAssumptions) -> None:
        super().__init__(x, plan, convertible_years, a)
        self.strata, self.issued = strata(a), new_issues(x, a)
        self.strata.check_fit(x, x + self.years)
        self.q = np.tile(self.strata.q, (self.years + 1, 1))
        self._lay_out_choices()

    def project(self, rates: Floats, lapse_curve: Points | None = None) -> Experience:
        curve = lapse_curve or self.a.lapse_curve
        declining = preference(self.conversion_ratios(rates), self.a.conversion_curve or curve)
        lapsing = preference(self.lapse_ratios(rates), curve)
        converting = (1 - declining) * self.may_convert[:, None] + self.nonselective[:, None]
        choices = Choices(converting, lapsing, self.paying, self.a)
        issued = np.tile(self.issued, (len(rates), 1))
        p = StrataProjection(issued, self.strata.year[self.x :], self.years, choices)
        return Experience.of(p, p.in_force, np.broadcast_to(0.0, p.in_force.shape))

    def converts(self, lives: Floats, year: int) -> tuple[Floats, Floats]:
        age = self.x + year
        return carried_forward(lives, age, years_followed(age, self.a), self.strata), self.strata.q

    def ratios(self, rate: float, t: int) -> tuple[Floats | None, Floats | None]:
        rates = np.array([rate])
        return (
            self.conversion_ratios(rates)[0, t] if self.may_convert[t] else None,
            self.lapse_ratios(rates)[0, t] if t + 1 < self.paying else None,
        )

    def _lay_out_choices(self) -> None:
        """Each ratio is `fixed + per_rate * first-year rate`."""
        a, q, last = self.a, self.strata.q, self.convertible_years - 1
        growth = 1 + a.policyholder_interest
        benefit, pattern = (np.append(v[1:], 0)[:, None] for v in (self.benefit, self.pattern))
        cash = self.cash_value[:, None]
        cash_gain = (1 - q) / growth * (np.append(self.cash_value[1:], 0)[:, None] - cash)
        protection = np.maximum(benefit - cash, 1e-9) * q / growth
        self._lapse = (-cash_gain / protection, pattern / protection)

        # Close to the end, the last chance to convert is weighed as if the cover ended with it.
        stays = np.ones((self.years, 1))
        stays[-1] = 0
        if last >= 0 and self.years - self.convertible_years <= a.conversion_window:
            stays[last] = 0
        amount = self.convertible[:, None]
        years = np.arange(self.years)
        is_open = (years <= last) & (self.x + years + 1 < last_age_followed(a))
        self.may_convert = is_open & (amount > stays * benefit)[:, 0]
        # In other years converts are a cross section: extra lapses, which save an expense.
        uniform = by_year(a.nonselective_conversions, self.years)
        self.nonselective = uniform * (is_open & ~self.may_convert)
        if self.convertible_years and not (self.may_convert.any() or self.nonselective.any()):
            note(
                "In Ziock's model no one converts while the term coverage goes on undiminished, so "
                "convertible_years adds no cost here. Set nonselective_conversions or "
                'conversion_window, or use "Modern fitted".'
            )
        offered, self.single_premium = np.zeros((self.years, 1)), np.zeros((self.years, len(q)))
        for t in np.flatnonzero(self.may_convert).tolist():
            offered[t] = whole_life_rate(self.x + t + 1, a) - self.credit[t]
            self.single_premium[t] = single_premiums(self.x + t + 1, a)
        for t in np.flatnonzero(self.nonselective).tolist():
            self.single_premium[t] = -expense_saved(self.x + t + 1, a)
        gained = np.maximum(amount - stays * (benefit - cash), 1e-9) * q / growth
        self._convert = (
            (offered * amount / PER + stays * cash_gain) / gained,
            -stays * pattern / gained,
        )

    def lapse_ratios(self, rates: Floats) -> Floats:
        """Next year's cost over next year's protection, for each first-year rate."""
        fixed, per_rate = self._lapse
        return self._rounded(fixed + per_rate * rates[:, None, None] + self.shift[:, None])

    def conversion_ratios(self, rates: Floats) -> Floats:
        """The extra cost of converting over the extra protection, for each first-year rate."""
        fixed, per_rate = self._convert
        return self._rounded(fixed + per_rate * rates[:, None, None])

    def _rounded(self, ratios: Floats) -> Floats:
        step = self.a.ratio_step
        return np.floor(ratios / step + 0.5) * step if step else ratios
