"""VM-20's net premium reserve for term insurance, as a sheet: sections 3.B.4, 3.B.7 and 3.C."""

import numpy as np

from xladdin.cases import PER
from xladdin.pricing.ledger.columns import (
    Column,
    column,
    count,
    figure,
    following,
    is_absent,
    previous,
    rate,
    running_product,
    running_total,
    total,
    worked_back,
)
from xladdin.sheets.audit.formulas import function
from xladdin.sheets.audit.values import NOISE, YearlyValues, first, largest
from xladdin.valuation import net_premium_reserve as rule


class NetPremiumReserveSheet(YearlyValues):
    @column
    def gross(self) -> Column:
        """3.B.4.c: the guaranteed premium, with the fee."""
        return self.policy.guaranteed_rate + self.policy.fee

    @count
    def period(self) -> Column:
        """The level premium periods are numbered from 1."""
        return running_total(np.where(abs(self.gross - previous(self.gross)) > NOISE, 1, 0))

    @count
    def period_years(self) -> Column:
        """The length of the year's level premium period."""
        return function("COUNTIF", self.period.whole, self.period)

    @count
    def premiums_left(self) -> Column:
        """The number of premiums that are due after this year."""
        return worked_back(following(np.where(self.gross > 0, 1, 0)), 1)

    @column
    def first_endowment(self) -> Column:
        """An endowment at the end of the first level period."""
        return np.where(self.year == first(self.period_years), self.policy.endowment, 0)

    @rate
    def ordinary_lapse(self) -> Column:
        """3.C.3.b.i to iv."""
        initial = first(self.period_years)
        is_long = (self.period_years >= 5) & (initial >= 5)
        lapse: Column = np.where(is_long, rule.LONG_PERIOD_LAPSE, rule.SHORT_PERIOD_LAPSE)
        if is_absent(self.policy.endowment):
            return lapse
        returns_premiums = (self.period == 1) & (total(self.first_endowment) > 0)
        halved = np.where(self.year <= initial // 2, rule.LONG_PERIOD_LAPSE, 0)
        return np.where(returns_premiums, halved, lapse)

    @column
    def per_1000_of_benefit(self) -> Column:
        """The gross premium per 1,000 of the year's own death benefit."""
        benefit = self.policy.benefit
        return np.where(benefit > 0, self.gross * PER / benefit, self.gross)

    @rate
    def increase(self) -> Column:
        """The rise in that premium at the year's end, where the gross premium rises."""
        rises = (following(self.gross) > self.gross + NOISE) & (self.gross > 0)
        own = self.per_1000_of_benefit
        return np.where(rises, np.maximum(following(own) / own - 1, NOISE), 0)

    @rate
    def shock_lapse(self) -> Column:
        """3.C.3.b.vi: the rate, if this year were to end a level period with an increase."""
        level, after = self.period_years, following(self.period_years)
        is_steep = self.increase >= rule.STEEP_INCREASE - NOISE
        then_level = np.where(
            level <= 10, np.where(after <= 5, 0.5, 0.25), np.where(after <= 5, 0.7, 0.5)
        )
        after_long = np.where(after == 1, np.where(is_steep, 0.8, 0.7), then_level)
        return np.where(level <= 5, np.where(after == 1, 0.5, 0.25), after_long)

    @rate
    def lapse(self) -> Column:
        """3.C.3.b: the prescribed rate at the year's end. None lapse after the final premium."""
        ordinary = np.where(self.premiums_left > 0, self.ordinary_lapse, 0)
        return np.where((self.period_years > 1) & (self.increase > 0), self.shock_lapse, ordinary)

    @rate
    def pure_endowment(self) -> Column:
        """The value at the year's start of 1 to each survivor."""
        return (1 - self.policy.reserve_table_rate) / self.policy.valuation_growth

    @rate
    def carried(self) -> Column:
        """The same for each survivor who does not lapse."""
        return self.pure_endowment * (1 - self.lapse)

    @figure
    def claim_factor(self) -> Column:
        """3.C.4: the value at the year's start of 1 paid at the moment of death."""
        i: Column = self.assumed.reserve_interest
        return np.where(i == 0, 1, i / np.log(1 + i) / (1 + i))

    @column
    def benefits(self) -> Column:
        """3.B.7: the present value of death, endowment and surrender benefits."""
        claims = self.policy.reserve_table_rate * self.policy.benefit * self.claim_factor
        at_end = self.policy.endowment + self.lapse * self.surrender_value
        return worked_back(claims + at_end * self.pure_endowment, self.carried)

    @column
    def adjusted(self) -> Column:
        """3.B.4.b: none of the gross premium in year 1, 90% in years 2 to 5, and then all."""
        return self.gross * np.where(self.year == 1, 0, np.where(self.year <= 5, 0.9, 1))

    @column
    def adjusted_value(self) -> Column:
        """The present value of the adjusted gross premiums."""
        return worked_back(self.adjusted, self.carried)

    @figure
    def needed(self) -> Column:
        """3.B.4.a: the benefits' value at issue, plus 2.50 per 1,000."""
        return first(self.benefits) + rule.ALLOWANCE * first(self.policy.benefit) / PER

    @rate
    def ratio_after_shock(self) -> Column:
        """3.B.4.a: uniform net premiums over benefits, in a year that follows a shock lapse."""
        net = self.needed / first(self.adjusted_value) * self.adjusted_value
        follows = (previous(self.lapse) >= rule.LEAST_SHOCK) & (self.benefits > 0)
        return np.where(follows, net / self.benefits, 0)

    @count
    def is_limited(self) -> Column:
        """1 in the year with the largest such ratio, if that is over 135%."""
        ratio = self.ratio_after_shock
        return np.where((ratio == largest(ratio)) & (ratio > rule.MOST_AFTER_SHOCK), 1, 0)

    @count
    def from_the_limit(self) -> Column:
        """1 from that year on."""
        return running_total(self.is_limited)

    @rate
    def to_issue(self) -> Column:
        """The value at issue of 1 for each policy in force at the year's start."""
        return running_product(previous(self.carried, 1))

    def _at_the_limit(self, values: Column) -> Column:
        return function("SUMPRODUCT", self.is_limited.whole, self.to_issue.whole, values.whole)

    @figure
    def later_net_premiums(self) -> Column:
        """3.B.4.a.iii: 135% of the benefits after that shock, valued at issue."""
        return rule.MOST_AFTER_SHOCK * self._at_the_limit(self.benefits)

    @figure
    def later_adjusted_premiums(self) -> Column:
        """The adjusted premiums after that shock, valued at issue."""
        return self._at_the_limit(self.adjusted_value)

    @column
    def net_premium(self) -> Column:
        """3.B.4.a.iii and iv: one percentage of the adjusted premium before it, and one after."""
        net, adjusted = self.later_net_premiums, self.later_adjusted_premiums
        before = (self.needed - net) / (first(self.adjusted_value) - adjusted)
        return self.adjusted * np.where(self.from_the_limit > 0, net / adjusted, before)

    @column
    def net_premiums_value(self) -> Column:
        """The present value of the net premiums."""
        return worked_back(self.net_premium, self.carried)

    @column
    def terminal_reserve(self) -> Column:
        """3.D.1: at the year's end, and at least the cash value."""
        formula = self.at_year_end(self.benefits - self.net_premiums_value)
        return np.maximum(formula, self.policy.cash_value)
