"""Prudent estimate decrements for the deterministic reserve: VM-20, sections 9.C and 9.D."""

import numpy as np

from xladdin.pricing.ledger.columns import (
    Column,
    Timeline,
    column,
    figure,
    in_year,
    on_curve,
    previous,
    rate,
    running_product,
    total,
)
from xladdin.pricing.ledger.decrements import Decrements
from xladdin.valuation import mortality_margins as prescribed
from xladdin.valuation.mortality_margins import (
    LAST_COMPANY_AGE,
    LEAST_CREDIBILITY,
    YEARS_OF_IMPROVEMENT,
)


class PrudentDecrements(Decrements):
    def __init__(self, expected: Decrements, timeline: Timeline | None = None) -> None:
        timeline = timeline or expected.timeline
        super().__init__(timeline, expected.policy, expected.modeled, expected.by_method)
        self.expected = expected

    @figure
    def credibility_percent(self) -> Column:
        """9.C.6.b: the credibility, to the nearest whole percent."""
        return prescribed.in_percent(self.assumed.credibility)

    @property
    def _credibility_in_the_tables(self) -> Column:
        return np.maximum(self.credibility_percent, LEAST_CREDIBILITY)

    def _grading(self, letter: str) -> Column:
        place = "ABC".index(letter) + 1
        return self.timeline.look_up(prescribed.grading(), self._credibility_in_the_tables, place)

    @figure
    def sufficient_data_period(self) -> Column:
        """9.C.7.b.iii: S, the lesser of A and the last year with 50 claims."""
        return np.minimum(self._grading("A"), self.assumed.last_credible_year)

    def _years_after_the_data(self, letter: str) -> Column:
        latest = LAST_COMPANY_AGE - self.policy.issue_age
        year = np.minimum(self.sufficient_data_period + self._grading(letter), latest)
        return np.where(self.credibility_percent < LEAST_CREDIBILITY, 0, year)

    @figure
    def last_company_year(self) -> Column:
        """9.C.7.b.iv: E, the last year on the company's rates alone."""
        return self._years_after_the_data("B")

    @figure
    def last_graded_year(self) -> Column:
        """9.C.7.b.iv: G, the last year in which the company's rates count at all."""
        return self._years_after_the_data("C")

    @rate
    def company_weight(self) -> Column:
        """9.C.7.b.vi: the weight on the company's rates."""
        end = self.last_graded_year + 1
        graded = (end - self.policy.year) / (end - self.last_company_year)
        return np.maximum(np.minimum(graded, 1), 0)

    @rate
    def company_rate(self) -> Column:
        """The company's experience: expected mortality, before improvement and anti-selection."""
        year = np.minimum(self.policy.year, self.policy.level_period)
        return self.policy.table_rate * in_year(self.assumed.mortality_multiple, year)

    @rate
    def company_margin(self) -> Column:
        """9.C.6.b: by attained age and credibility."""
        table = prescribed.company_margins(self.assumed.credibility_method)
        return self.timeline.look_up(table, self.policy.age, self._credibility_in_the_tables) / 100

    @rate
    def industry_margin(self) -> Column:
        """9.C.6.c: by attained age."""
        return self.timeline.look_up(prescribed.industry_margins(), self.policy.age, 1) / 100

    @rate
    def lapsing(self) -> Column:
        """9.D.3: the expected lapses, with the company's margin."""
        loaded = self.expected.lapsing * (1 + self.yearly(self.assumed.lapse_margin))
        return np.minimum(loaded, 1 - self.converting)

    @rate
    def claim_discount(self) -> Column:
        """The discount for interest and survival with which 9.C.3.h compares claims."""
        curve = self.assumed.reserve_earned_rate or self.assumed.earned_rate
        growth = 1 + on_curve(curve, self.policy.year) + self.assumed.earned_shift
        staying = (1 - np.minimum(self.company_rate, 1)) * (1 - self.lapsing - self.converting)
        return running_product(previous(staying, 1) / growth)

    def _graded_claims(self, death_rate: Column) -> Column:
        is_graded = self.policy.year > self.last_company_year
        return is_graded * death_rate * self.policy.benefit * self.claim_discount

    @column
    def company_claims(self) -> Column:
        """9.C.3.h: the value of claims at the company's rates, once grading begins."""
        return self._graded_claims(self.company_rate)

    @column
    def industry_claims(self) -> Column:
        """9.C.3.h: the same at the industry table's rates."""
        return self._graded_claims(self.policy.industry_table_rate)

    @figure
    def industry_scalar(self) -> Column:
        """9.C.3.h: the industry table is raised to the company's rates, if they are heavier."""
        company, industry = total(self.company_claims), total(self.industry_claims)
        return np.where((company > industry) & (industry > 0), company / industry, 1)

    @rate
    def graded_rate(self) -> Column:
        """9.C.7.b.vi: the weighted average of the two rates, each with its margin."""
        company = self.company_rate * (1 + self.company_margin)
        industry = self.industry_scalar * self.policy.industry_table_rate
        weight = self.company_weight
        return weight * company + (1 - weight) * industry * (1 + self.industry_margin)

    @rate
    def anti_selection(self) -> Column:
        """9.C.7.e: what the behavior model, or a post-level multiple, adds to mortality."""
        expected = self.base_rate * self.yearly(self.assumed.mortality_multiple)
        return np.where(self.company_rate > 0, expected / self.company_rate, 1)

    @rate
    def improvement_factor(self) -> Column:
        """9.C.7.f: unless the reserve has a scale of its own, improvement stops after 20 years."""
        if self.assumed.reserve_improvement:
            return self.improved_by(self.yearly(self.assumed.reserve_improvement))
        is_allowed = self.policy.year <= YEARS_OF_IMPROVEMENT
        return self.improved_by(self.yearly(self.assumed.improvement) * is_allowed)

    @rate
    def dying(self) -> Column:
        """The prudent estimate death rate."""
        loaded = self.graded_rate * self.anti_selection * self.improvement_factor
        return np.where(self.base_rate == 1, 1, np.minimum(loaded, 1))
