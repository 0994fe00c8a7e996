"""Model 830 ("XXX"): basic and deficiency reserves. It is CRVM for the policies that it covers.

Paragraphs are those of the NAIC's Appendix A-830, which we read only in quotation. Every array is
by issue age and duration.
"""

from functools import cached_property, lru_cache

import numpy as np

from xladdin.cases import PER, Floats, Yearly, by_year
from xladdin.errors import InputError
from xladdin.life.valuation import Valuation
from xladdin.valuation import model_820
from xladdin.valuation.funding import (
    Flags,
    Funding,
    Periods,
    ValuedPolicy,
    last_year,
    next_year,
    surrender_values,
    unexpired_cost,
)
from xladdin.valuation.model_820 import modified_net_premiums

AFTER_NO_PREMIUM = 1000.0  # the premium ratio where a premium follows a year with none
USUAL_RISE = 1.10
NOISE = 1e-9


def per_1000_of_face(v: Valuation, premium: Floats) -> Floats:
    """Paragraph 5 compares premiums per 1,000 of each year's own face amount."""
    return np.where(v.benefit.all > 0, premium * PER / v.benefit.all, premium)


def premium_ratio(v: Valuation) -> Floats:
    """G of paragraph 5: next year's guaranteed premium over this year's, without the fee."""
    premium = per_1000_of_face(v, v.premium.all)
    later = next_year(premium)
    return np.where(premium > 0, later / premium, AFTER_NO_PREMIUM * (later > 0))


def mortality_ratio(q: Floats) -> Floats:
    """R of paragraph 5: next year's death rate over this year's, and at least 1."""
    return np.asarray(np.fmax(next_year(q) / q, 1))


def is_nonlevel(v: Valuation) -> Flags:
    """Paragraph 3.b: whether each issue age has nonlevel premiums or nonlevel benefits."""
    premium, benefit = v.premium.all, v.benefit.all
    changes = (premium > 0) & (premium != premium[:, :1]) | v.running & (benefit != benefit[:, :1])
    return np.asarray(changes.any(axis=1, keepdims=True))


def scheduled_premiums(v: Valuation) -> Floats:
    """Paragraph 10: the smallest premiums that are illustrated at issue."""
    return v.amounts("current_premium" if v.plan.has("current_premium") else "premium").all


def is_unusual(v: Valuation, nonforfeiture_rate: float) -> Flags:
    """Paragraph 24.c: whether the cash value rises by more than 110% of premium and interest."""
    prior, premium = last_year(surrender_values(v)), scheduled_premiums(v)
    usual = USUAL_RISE * premium + USUAL_RISE * nonforfeiture_rate * (prior + premium)
    return np.asarray(v.amounts("cash_value").all - prior > usual + NOISE)


class Model830:
    def __init__(self, v: Valuation, nonforfeiture_rate: float, x_factors: Yearly | None) -> None:
        self.v = v
        self.nonforfeiture_rate = nonforfeiture_rate
        self.x_factors = x_factors
        self.premium_ratio = premium_ratio(v)

    def _outruns(self, mortality: Floats) -> Flags:
        """Paragraph 5: a segment ends with a year in which G is greater than R."""
        return np.asarray(self.premium_ratio > mortality * (1 + NOISE))

    @cached_property
    def in_first_segment(self) -> Flags:
        ends = self._outruns(mortality_ratio(self.v.q))
        return np.asarray(ends.cumsum(axis=1) - ends == 0)

    def _select_then_ultimate(self, select: Floats, ultimate: Floats) -> Floats:
        """Paragraph 18: select rates may be used only in the first segment."""
        return np.where(self.in_first_segment, select, ultimate)

    @cached_property
    def mortality_ratio(self) -> Floats:
        return self._select_then_ultimate(*map(mortality_ratio, (self.v.q, self.v.q_ultimate)))

    @cached_property
    def policy(self) -> ValuedPolicy:
        return ValuedPolicy(self.v, self._select_then_ultimate(self.v.q, self.v.q_ultimate))

    @cached_property
    def deficiency_policy(self) -> ValuedPolicy:
        """Paragraph 17: X factors multiply the select rates of the first segment."""
        v = self.v
        if self.x_factors is None:
            return self.policy
        modified = np.minimum(v.q * by_year(self.x_factors, v.width), 1)
        select = np.where(v.q == 1, 1, modified)
        return ValuedPolicy(v, self._select_then_ultimate(select, v.q_ultimate))

    @cached_property
    def unusual_values(self) -> Periods:
        """Paragraph 24: the years from one unusual cash value to the next."""
        ends = is_unusual(self.v, self.nonforfeiture_rate)
        return Periods(ends, surrender_values(self.v) * ends)

    @cached_property
    def segments(self) -> Periods:
        """Paragraph 11.a: a segment that ends on an unusual cash value pays for it."""
        ends = self._outruns(self.mortality_ratio)
        return Periods(ends, self.unusual_values.funds * ends)

    def _funding(self, policy: ValuedPolicy, periods: Periods) -> Funding:
        """Paragraph 11.d: present values run through all later segments."""
        return policy.funded_by(modified_net_premiums(policy, self.v.premium.all, periods))

    @cached_property
    def unitary(self) -> Funding:
        """Paragraph 14."""
        return self._funding(self.policy, Periods.whole_policy(self.v))

    @cached_property
    def segmented(self) -> Funding:
        """Paragraph 11."""
        if not self.segments.ends.any():
            return self.unitary
        return self._funding(self.policy, self.segments)

    def tabular_cost_floor(self, moment: str) -> Floats:
        """Paragraph 23: for a nonlevel policy, the cost of insurance is on ultimate rates."""
        q = np.where(is_nonlevel(self.v), self.v.q_ultimate, self.v.q)
        return unexpired_cost(ValuedPolicy(self.v, q), moment)

    def unusual_value_floor(self, moment: str) -> Floats:
        """Paragraph 24.a and b: term insurance, with a pure endowment of the next such value."""
        periods = self.unusual_values
        if not periods.ends.any():
            return periods.funds
        net = modified_net_premiums(self.policy, scheduled_premiums(self.v), periods)
        held = self.policy.funded_by(net, periods).held(self.v, moment)
        return np.where(periods.ends.any(axis=1, keepdims=True), held, 0)

    def excess_premium_floor(self, moment: str) -> Floats:
        """Model 820, section 5.B."""
        periods = model_820.to_the_assumed_ending_date(self.v)
        if not periods.ends.any():
            return periods.funds
        return model_820.excess_premium_reserve(self.policy, periods, moment)

    def basic(self, moment: str) -> Floats:
        """Paragraph 21: the greater of the segmented and unitary reserves, with the floors."""
        reserves = [
            self.segmented.held(self.v, moment),
            self.unitary.held(self.v, moment),
            self.tabular_cost_floor(moment),
            self.unusual_value_floor(moment),
            self.excess_premium_floor(moment),
        ]
        return np.asarray(np.max(reserves, axis=0))

    @cached_property
    def gross(self) -> Floats:
        """Paragraph 19: guaranteed premiums, with the policy fee if the face amount is known."""
        v = self.v
        if v.plan.schedule is None:
            raise InputError(
                f'a deficiency reserve needs gross premiums, and "{v.plan.name}" has none; build '
                "the plan with PLAN_TERM or PLAN_LIFE"
            )
        fees = 0 if v.plan.face_amounts(v.rows) is None else v.fees
        return np.asarray(v.premium.all + v.amounts("extra_premium").all + fees)

    def _quantity_a(self, periods: Periods, moment: str) -> Floats:
        """Paragraph 17: the reserve again, with the gross premium wherever it is below the net.

        By paragraph 22.b there is none for a policy whose gross premium is never below.
        """
        policy = self.deficiency_policy
        net = modified_net_premiums(policy, self.v.premium.all, periods)
        is_deficient = (self.gross < net).any(axis=1, keepdims=True)
        held = policy.funded_by(np.minimum(net, self.gross)).held(self.v, moment)
        return np.where(is_deficient, held, 0)

    def deficiency(self, moment: str) -> Floats:
        """Paragraph 22: by the method that gave the basic reserve, and segmented in a tie."""
        segmented, unitary = (f.held(self.v, moment) for f in (self.segmented, self.unitary))
        quantity_a = np.where(
            unitary > np.maximum(segmented, 0) + NOISE,
            self._quantity_a(Periods.whole_policy(self.v), moment),
            self._quantity_a(self.segments, moment),
        )
        return np.asarray(np.maximum(quantity_a - self.basic(moment), 0))


model_830 = lru_cache(maxsize=16)(Model830)
