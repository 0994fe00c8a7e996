"""The Commissioners reserve valuation method: the Standard Valuation Law, Model 820, section 5."""

import numpy as np

from xladdin.cases import PER, Cases, Floats
from xladdin.life.plan_names import plan_from_text
from xladdin.life.valuation import Valuation, valuation
from xladdin.valuation.funding import MEAN, Periods, ValuedPolicy, next_year, surrender_values

EXCESS_PREMIUM_SHARE = 0.15


def excess_of_a_over_b(
    renewal_premium: Cases, nineteen_pay: Cases, first_year_cost: Cases
) -> Cases:
    """Section 5.A: the expense allowance."""
    return np.maximum(np.minimum(renewal_premium, nineteen_pay) - first_year_cost, 0)


def nineteen_pay_premium(v: Valuation) -> Floats:
    """Section 5.A(1), for a life a year older. It is NaN where the table cannot give it."""
    life = valuation(plan_from_text("19 pay life"), v.basis)
    fits = life.term[life.rows] > 0
    per_unit = np.where(fits, life.benefits[:, 0] / life.premiums[:, 0] / PER, np.nan)
    return np.asarray(np.append(per_unit, np.nan)[v.x + 1] * v.average_benefit(1, 10).all)


def expense_allowance(policy: ValuedPolicy, periods: Periods, reduction: Cases = 0) -> Floats:
    """The allowance of the first period. There is none unless it has a renewal premium."""
    renewals = policy.annuity((policy.v.premium.all > 0).astype(float), periods)[:, 1]
    premiums = (policy.benefits(periods)[:, 1] / renewals, nineteen_pay_premium(policy.v))
    renewal, cap = (premium * policy.year_annuity[:, 0] - reduction for premium in premiums)
    excess = excess_of_a_over_b(renewal, cap, policy.tabular_cost[:, 0])
    return np.where((renewals > 0) & ~periods.ends[:, 0], excess, 0)


def modified_net_premiums(policy: ValuedPolicy, gross: Floats, periods: Periods) -> Floats:
    """Section 5.A: they pay for the benefits and the expense allowance."""
    return policy.net_premiums(gross, periods, expense_allowance(policy, periods))


def excess_first_premium(v: Valuation) -> Floats:
    """Section 5.B: the first premium's excess over the second, if it buys no additional benefit."""
    first, second = v.premium[:, 0], v.premium[:, 1]
    applies = (first > second) & (second > 0) & (v.benefit[:, 0] <= v.benefit[:, 1])
    return np.where(applies, first - second, 0)


def to_the_assumed_ending_date(v: Valuation) -> Periods:
    """Section 5.B: the first anniversary on which the values available exceed that excess."""
    excess = excess_first_premium(v)[:, None]
    exceeds = (surrender_values(v) + next_year(v.endowment.all) > excess) & (excess > 0)
    ends = exceeds & (exceeds.cumsum(axis=1) == 1)
    return Periods(ends, surrender_values(v) * ends)


def excess_premium_reserve(policy: ValuedPolicy, periods: Periods, moment: str) -> Floats:
    """Section 5.B: the policy is an endowment to that date, with a smaller allowance."""
    v = policy.v
    allowance = expense_allowance(policy, periods, EXCESS_PREMIUM_SHARE * excess_first_premium(v))
    net = policy.net_premiums(v.premium.all, periods, allowance)
    is_before = (periods.number == 1) & periods.ends.any(axis=1, keepdims=True)
    applies = is_before if moment == MEAN else is_before | np.roll(is_before, 1, axis=1)
    return np.where(applies, policy.funded_by(net, periods).held(v, moment), 0)
