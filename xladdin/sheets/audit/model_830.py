"""Model 830's basic and deficiency reserves, as a sheet. Paragraphs are Appendix A-830's."""

from functools import cached_property

import numpy as np

from xladdin.cases import PER
from xladdin.pricing.ledger.columns import (
    Column,
    column,
    count,
    figure,
    following,
    in_year,
    previous,
    rate,
    running_total,
    total,
)
from xladdin.sheets.audit.formulas import function
from xladdin.sheets.audit.funding import FundingSheet, FundingTerms, NineteenPaySheet
from xladdin.sheets.audit.pages import FROM_TABLE, Typed
from xladdin.sheets.audit.values import NOISE, YearlyValues, first, second
from xladdin.valuation.model_820 import EXCESS_PREMIUM_SHARE
from xladdin.valuation.model_830 import AFTER_NO_PREMIUM, USUAL_RISE


class Model830Sheet(YearlyValues):
    @rate
    def ultimate_rate(self) -> Column:
        """The valuation table's ultimate death rate."""
        assert self.assumed.reserve_table is not None
        rates = self.assumed.reserve_table.q_ultimate[self.policy.issue_age]
        return Typed(FROM_TABLE, rates[: self.policy.term])

    @column
    def per_1000_of_benefit(self) -> Column:
        """The guaranteed premium per 1,000 of the year's own death benefit, without the fee."""
        benefit, premium = self.policy.benefit, self.policy.guaranteed_rate
        return np.where(benefit > 0, premium * PER / benefit, premium)

    @rate
    def premium_ratio(self) -> Column:
        """Paragraph 5: G, next year's premium over this year's."""
        own, later = self.per_1000_of_benefit, following(self.per_1000_of_benefit)
        return np.where(own > 0, later / own, np.where(later > 0, AFTER_NO_PREMIUM, 0))

    def _outruns(self, q: Column) -> Column:
        ratio = np.where(q > 0, np.maximum(following(q) / q, 1), 1)
        return np.where(self.premium_ratio > ratio * (1 + NOISE), 1, 0)

    @count
    def outruns_select(self) -> Column:
        """1 where G is above R, the ratio of the table's select rates."""
        return self._outruns(self.policy.reserve_table_rate)

    @count
    def after_first_segment(self) -> Column:
        """It is 0 throughout the first segment."""
        return running_total(previous(self.outruns_select))

    def _select_then(self, select: Column, ultimate: Column) -> Column:
        return np.where(self.after_first_segment == 0, select, ultimate)

    @count
    def ends_segment(self) -> Column:
        """Paragraph 5: 1 in the last year of a segment."""
        return self._select_then(self.outruns_select, self._outruns(self.ultimate_rate))

    @rate
    def death_rate(self) -> Column:
        """Paragraph 18: select rates may be used only in the first segment."""
        return self._select_then(self.policy.reserve_table_rate, self.ultimate_rate)

    @figure
    def nonforfeiture_rate(self) -> Column:
        """The cash values' interest rate; by default, 125% of the valuation rate."""
        valuation_rate: Column = self.assumed.reserve_interest
        return self.assumed.cash_value_interest or (500 * valuation_rate + 0.5000001) // 1 / 400

    @count
    def is_unusual(self) -> Column:
        """Paragraph 24.c: 1 where the cash value rises by over 110% of premium and interest."""
        if not self.policy.may_have_cash_values:
            return 0
        prior, premium = self.prior_surrender_value, self.policy.scheduled_rate
        usual = USUAL_RISE * (premium + self.nonforfeiture_rate * (prior + premium))
        return np.where(self.policy.cash_value - prior > usual + NOISE, 1, 0)

    @cached_property
    def _whole_policy(self) -> FundingTerms:
        has_renewals = self.policy.contract.columns["premium"][0, 1:].any()
        cap = NineteenPaySheet(self.policy).premium if has_renewals else 0
        return FundingTerms(self.death_rate, self.policy.guaranteed_rate, cap)

    @cached_property
    def _segments(self) -> FundingTerms:
        funds = self.surrender_value * self.is_unusual * self.ends_segment
        has_funds = self.policy.may_have_cash_values
        return self._whole_policy._replace(ends=self.ends_segment, funds=funds if has_funds else 0)

    def _held(self, name: str, about: str, terms: FundingTerms) -> Column:
        return FundingSheet(self.policy, name, about, terms).terminal_reserve

    @column
    def segmented(self) -> Column:
        """Paragraph 11: the segmented reserve at the year's end."""
        return self._held("Segmented", "Each segment pays for its own benefits.", self._segments)

    @column
    def unitary(self) -> Column:
        """Paragraph 14: the unitary reserve at the year's end."""
        return self._held("Unitary", "The whole policy is one period.", self._whole_policy)

    @column
    def unusual_value_floor(self) -> Column:
        """Paragraph 24: term insurance, with a pure endowment of the next unusual cash value."""
        if not self.policy.may_have_cash_values:
            return 0
        terms = self._whole_policy._replace(
            gross=self.policy.scheduled_rate,
            ends=self.is_unusual,
            funds=self.surrender_value * self.is_unusual,
            stays_within=True,
        )
        held = self._held("Unusual values", "A period ends with each unusual cash value.", terms)
        return np.where(total(self.is_unusual) > 0, held, 0)

    @figure
    def excess_premium(self) -> Column:
        """Model 820, section 5.B: the first premium's excess over the second."""
        return first(self.policy.guaranteed_rate) - second(self.policy.guaranteed_rate)

    @count
    def values_above_it(self) -> Column:
        """The anniversaries so far on which the values available are above that excess."""
        available = self.surrender_value + self.policy.endowment
        return running_total(np.where(available > self.excess_premium, 1, 0))

    @count
    def assumed_ending(self) -> Column:
        """Section 5.B: 1 at the assumed ending date, which is the first such anniversary."""
        return np.where((self.values_above_it == 1) & (previous(self.values_above_it) == 0), 1, 0)

    @column
    def excess_premium_floor(self) -> Column:
        """Section 5.B: the policy as an endowment to that date, with a smaller allowance."""
        premium, benefit = (self.policy.contract.columns[n][0] for n in ("premium", "benefit"))
        if not (len(premium) > 1 and premium[0] > premium[1] > 0 and benefit[0] <= benefit[1]):
            return 0
        terms = self._whole_policy._replace(
            ends=self.assumed_ending,
            funds=self.surrender_value * self.assumed_ending,
            reduction=EXCESS_PREMIUM_SHARE * self.excess_premium,
            stays_within=True,
        )
        held = self._held("Excess premium", "Model 820, section 5.B.", terms)
        applies = (previous(self.values_above_it) == 0) & (total(self.assumed_ending) > 0)
        return np.where(applies, held, 0)

    @column
    def basic(self) -> Column:
        """Paragraph 21: the greater of the segmented and unitary reserves, with the floors."""
        floors = (self.unusual_value_floor, self.excess_premium_floor)
        return function("MAX", self.segmented, self.unitary, *floors)

    @rate
    def deficiency_death_rate(self) -> Column:
        """Paragraph 17: X factors multiply the select rates of the first segment."""
        if not self.assumed.x_factors:
            return self.death_rate
        q = self.policy.reserve_table_rate
        modified = np.minimum(q * in_year(self.assumed.x_factors, self.year), 1)
        return self._select_then(np.where(q == 1, 1, modified), self.ultimate_rate)

    @column
    def gross(self) -> Column:
        """Paragraph 19: the guaranteed premium, with any extra and the fee."""
        return self.policy.guaranteed_rate + self.policy.guaranteed_extra + self.policy.fee

    def _quantity_a(self, method: str, terms: FundingTerms) -> Column:
        about = "Paragraph 17: the gross premium replaces the net, wherever it is the lower."
        terms = terms._replace(death_rate=self.deficiency_death_rate, most=self.gross)
        return self._held(f"Quantity A, {method}", about, terms)

    @column
    def deficiency(self) -> Column:
        """Paragraph 22: quantity A less the basic reserve, by the method that gave that."""
        quantity_a = np.where(
            self.unitary > np.maximum(self.segmented, 0) + NOISE,
            self._quantity_a("unitary", self._whole_policy),
            self._quantity_a("segmented", self._segments),
        )
        return np.maximum(quantity_a - self.basic, 0)
