"""The search for nonforfeiture factors, against a linear program for every lawful pattern."""

import itertools
import random

import numpy as np
import pandas as pd
import pytest
from helpers import THOROUGH, rates
from law.one_form import Values, up
from law.one_policy import Policy
from pytest import approx
from scipy.optimize import linprog

import xladdin

CSO, INTEREST = "3287 ultimate", 0.04
SEEDS = range(120 if THOROUGH else 30)


class Endowment:
    """A seeded plan whose benefit changes in years 2, 10 and 11, so that its average matters."""

    def __init__(self, seed):
        self.draw = draw = random.Random(seed)
        x, self.n = draw.randint(20, 60), draw.randint(13, 19)
        self.paying = draw.choice([self.n, self.n, self.n - 2])
        benefit = [draw.choice([200, 1000]), *[1000] * 8, 400, *[1500] * (self.n - 10)]
        premium = [draw.choice([40, 60])] * 4 + [60] * (self.paying - 4)
        premium += [0] * (self.n - self.paying)
        endowment = [0] * (self.n - 1) + [draw.choice([150, 1000])]
        self.case = (x, {"benefit": benefit, "premium": premium, "endowment": endowment})
        policy = Policy(x, benefit, premium, endowment, endowment)
        self.loop = Values(policy, rates(3287, x, True), INTEREST)
        self.band = 0.002 * sum(benefit[:10]) / 10
        self.years = range(1, self.n + 1)

    def patterns(self, level_to):
        """The years at whose start a percentage begins: D.C. Code 31-4705.02(h)."""
        for count in range(3):
            for later in itertools.combinations(range(level_to, self.paying - 4), count):
                if all(b - a >= 5 for a, b in itertools.pairwise(later)):
                    # One that outlasts `level_to` lasts five years, so it may begin before year 3.
                    ends = later[0] if later else self.paying
                    yield (*range(3 if ends == level_to else min(3, ends - 4)), *later)

    def factors(self, starts, shares):
        return [shares[sum(t >= start for start in starts) - 1] for t in range(self.n)]

    def scale(self, factors):
        return [up(max(self.loop.formula(t, factors), 0), 0.01) for t in self.years]

    def found(self, cash):
        scale = pd.DataFrame({"year": self.years, "cash_value": cash})
        return xladdin.nf_factors(*self.case, CSO, INTEREST, scale)

    def least_change(self, cash, starts):
        """The least total by which the values must move, to follow factors of this pattern."""
        rows, limits, count = [], [], len(starts)
        for t in range(1, self.paying):
            none = self.loop.formula(t, [0] * self.n)
            runs = (self.factors(starts, np.eye(count)[run].tolist()) for run in range(count))
            falls = np.array([none - self.loop.formula(t, run) for run in runs])
            moves = -np.eye(self.paying)[t]
            rows.append([*falls, *0 * moves])
            limits.append(none - self.loop.formula(t))
            if t >= 3 or cash[t - 1] > 0:
                rows.append([*-falls, *moves])
                limits.append(cash[t - 1] + self.band - none)
            if cash[t - 1] > self.band:
                rows.append([*falls, *moves])
                limits.append(none - cash[t - 1] + self.band)
        return linprog([0] * count + [1] * self.paying, rows, limits).fun

    def level_to(self, cash):
        return max(5, next(t for t in self.years if cash[t - 1] >= self.band))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_scale_passes_just_when_some_lawful_pattern_fits_it(seed):
    plan = Endowment(seed)
    draw = plan.draw
    starts = draw.choice(list(plan.patterns(draw.choice([4, 5, 5]))))
    cash = plan.scale(plan.factors(starts, [draw.uniform(0.7, 0.95) for _ in starts]))
    for t in range(plan.paying - 1):
        cash[t] += (0, 0.9, 1.6, 3)[seed % 4] * plan.band * draw.uniform(-1, 1) * (cash[t] > 9)
    changes = [plan.least_change(cash, starts) for starts in plan.patterns(plan.level_to(cash))]
    found = plan.found(cash)
    margin = min(c - plan.loop.formula(t + 1) for t, c in enumerate(cash))
    assert (set(found.verdict) == {"pass"}) == (min(changes) < 1e-6 and margin > -1e-9)
    factors = list(found.factor.fillna(0))
    begins = [t for t in range(3, plan.paying) if factors[t] != factors[t - 1]]
    (pattern,) = (
        p for p in plan.patterns(plan.level_to(cash)) if [t for t in p if t > 2] == begins
    )
    assert factors == plan.factors(pattern, [factors[t] for t in pattern])[: plan.paying] + [0] * (
        plan.n - plan.paying
    )
    assert list(found.basic_value) == approx(
        [max(plan.loop.formula(t, factors), 0) for t in plan.years], abs=1e-7
    )
    # A cure is the least for its own pattern, and is no larger than with one level percentage.
    if min(changes) > 1e-6:
        total, own = found.change_needed.abs().sum(), plan.least_change(cash, pattern)
        assert own - 1e-4 <= total
        assert total <= min(own, changes[0]) + 0.01 * plan.n or margin <= 0


@pytest.mark.parametrize("seed", SEEDS)
def test_a_scale_that_was_only_rounded_gets_its_own_factors(seed):
    plan = Endowment(seed)
    starts = plan.draw.choice([pattern for pattern in plan.patterns(5) if 2 in pattern])
    shares = [0.5, 0.0, 0.6, 0.9, 0.4][: len(starts)]
    factors = plan.factors(starts, shares)
    cash = plan.scale(factors)
    found = plan.found(cash)
    assert list(found.basic_value[1:]) == approx(cash[1:], abs=0.023)
    assert list(found.factor[2 : plan.paying]) == approx(factors[2 : plan.paying], abs=0.005)
    # The second year's is free, and comes as near to the third's as the band allows.
    assert found.basic_value[0] == approx(cash[0] - plan.band, abs=1e-6)
    assert found.factor[0] == found.factor[1] < found.factor[2]


@pytest.mark.parametrize("seed", SEEDS[:8])
def test_one_factor_is_the_best_fit_to_the_values(seed):
    plan = Endowment(seed)
    cash = plan.scale([0.8] * plan.n)
    given = [t for t in range(1, plan.paying) if cash[t - 1] > 0]
    for t in given:
        cash[t - 1] += plan.draw.uniform(0, 0.3) * plan.band
    none = np.array([plan.loop.formula(t, [0] * plan.n) for t in given])
    falls = none - [plan.loop.formula(t) for t in given]
    best = np.linalg.lstsq(falls[:, None], none - [cash[t - 1] for t in given])[0][0]
    assert list(plan.found(cash).factor[: plan.paying]) == approx([best] * plan.paying)


@pytest.mark.parametrize("seed", SEEDS[:6])
@pytest.mark.parametrize("share", [-1.02, -0.98, 0.98, 1.02])
def test_the_band_is_a_share_of_the_first_ten_years_average_amount(seed, share):
    plan = Endowment(seed)
    factors = [0.8] * plan.n
    cash = [max(plan.loop.formula(t, factors), 0) for t in plan.years]
    cash[7] += share * plan.band
    scale = pd.DataFrame({"year": plan.years, "cash_value": cash})
    row = xladdin.nf_compliance(*plan.case, CSO, INTEREST, scale, factors=0.8).iloc[7]
    assert row.progression_margin == approx((1 - abs(share)) * plan.band)
    assert row.basic_value_margin == approx(plan.loop.formula(8, factors) - plan.loop.formula(8))
    assert ("progression" in row.verdict) == (abs(share) > 1)


def test_several_early_endowments_each_have_their_period_at_each_issue_age():
    """Guideline 45, where the ages have different numbers of endowments."""
    paid = {40: {1: 30, 6: 90, 13: 400}, 50: {9: 250}, 55: {}}
    policies, rows = {}, []
    for x, amounts in paid.items():
        benefit = [1000 - 40 * (t % 5) for t in range(18)]
        endowment = [amounts.get(t + 1, 0) for t in range(18)]
        premium = [30] * 8 + [45] * 10
        policies[x] = Policy(x, benefit, premium, endowment, endowment)
        rows += zip([x] * 18, range(1, 19), benefit, premium, endowment, strict=True)
    plan = pd.DataFrame(rows, columns=["issue_age", "year", "benefit", "premium", "endowment"])
    for x, policy in policies.items():
        loop = Values(policy, rates(3287, x, True), INTEREST)
        assert list(xladdin.nf_cash_value(x, range(19), plan, CSO, INTEREST)) == approx(
            [max(loop.formula(t), 0) for t in range(19)], abs=1e-8
        )


@pytest.mark.parametrize("seed", SEEDS[:10])
def test_one_slip_is_cured_by_itself_whatever_the_factors(seed):
    """The cure is no more than the slip's excess over the band, so the breaks must be found."""
    plan = Endowment(seed)
    starts = plan.draw.choice([pattern for pattern in plan.patterns(5) if 2 in pattern])
    cash = plan.scale(plan.factors(starts, [0.5, 0.1, 0.6, 0.9, 0.4][: len(starts)]))
    cash[3] += 3 * plan.band
    assert 0 < plan.found(cash).change_needed.abs().sum() <= 2 * plan.band + 0.1
