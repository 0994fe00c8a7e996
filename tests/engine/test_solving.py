"""The generalized IRR against a plain loop, and solved premiums against a search of every cent."""

import random

import numpy as np
import pytest
from helpers import THOROUGH, cell, fails
from pytest import approx

import xladdin
from xladdin.notes import ResultNote

COSTS = {
    "table": 3265, "face": 250_000, "earned_rate": 0.045, "hurdle_rate": 0.1, "tax_rate": 0.21,
    "acquisition_cost": 400, "maintenance_cost": 45, "commission": "1: 0.9; 2: 0.02",
}  # fmt: skip
LEVEL = COSTS | {"lapses": 0.06}
NPR = {"reserve_method": "VM-20 NPR", "reserve_table": "3291 ultimate", "reserve_interest": 0.045}


def beckers_balance(profits, rate, finance, per_year=1):
    balance = 0
    for profit in reversed(profits[1:]):
        balance += profit
        balance /= (1 + (rate if balance > 0 else finance)) ** (1 / per_year)
    return balance + profits[0]


@pytest.mark.parametrize(
    ("changes", "finance", "per_year"),
    [
        ({}, 0.045 * 0.79, 1),
        ({"finance_rate": 0.02}, 0.02, 1),
        ({"earned_shift": 0.01, "premium_mode": 12}, 0.055 * 0.79, 12),
    ],
)
def test_the_generalized_irr_leaves_no_balance_at_issue(changes, finance, per_year):
    basis = LEVEL | {"premium": 1.9} | changes
    profits = list(xladdin.price_profit(40, "T20", basis).signature)
    found = xladdin.price_measures(40, "T20", basis)
    assert profits[-1] < 0 < profits[2 * per_year]
    assert beckers_balance(profits, found.generalized_irr, finance, per_year) == approx(0, abs=1e-7)
    assert found.total_profit == approx(sum(profits))


def test_with_no_late_losses_it_is_the_irr():
    basis = LEVEL | {"premium": 2.5, "reserve_method": "net level"}
    found = xladdin.price_measures(
        40, "T20", basis | {"reserve_table": 3265, "reserve_interest": 0}
    )
    assert found.generalized_irr == approx(found.irr)


@pytest.mark.parametrize("measure", ["generalized irr", "irr"])
def test_a_higher_return_costs_more(measure):
    rates = xladdin.price_solve(45, "T20", LEVEL, measure, [0.04, 0.08, 0.12, 0.15])
    assert (np.diff(rates) > 0).all()


def test_a_target_that_hides_a_loss_draws_a_note():
    with pytest.warns(ResultNote, match="Total profit is negative"):
        rate = xladdin.price_solve(45, "T20", LEVEL, "npv", 0)
    assert xladdin.price_measures(45, "T20", LEVEL | {"premium": rate}).total_profit < 0
    rate = xladdin.price_solve(45, "T20", LEVEL, "total profit", 100)
    assert xladdin.price_measures(45, "T20", LEVEL | {"premium": rate}).total_profit == approx(100)


def test_the_new_measures_follow_the_released_columns():
    basis = LEVEL | {"premium": 2}
    added = ["generalized_irr", "total_profit"]
    assert list(xladdin.price_sensitivity(40, "T20", basis))[-3:] == ["change_in_npv", *added]
    mix = xladdin.price_mix({"issue_age": [30, 40], "policies": [3, 1]}, "T20", basis)
    assert list(mix)[-3:] == ["tail_value", *added]
    assert mix.total_profit[0] == approx(mix.total_profit[1:].sum())


@pytest.mark.parametrize("seed", range(12 if THOROUGH else 2))
def test_no_lower_cent_meets_the_target(seed):
    """The renewal rate is set so that the reserve's shock lapse step lies near the answer."""
    draw = random.Random(seed)
    x, measure = draw.randint(25, 45), draw.choice(["margin", "generalized irr", "npv"])
    target, basis = draw.choice([0.03, 0.08]), COSTS | NPR | {"behavior": "Modern fitted"}
    basis["tail"] = draw.choice(["ignore", "include"])

    def plan(rate, renewal):
        premiums = [rate] * 20 + [renewal * 1.09**t for t in range(10)]
        return {"benefit": [1000] * 30, "premium": premiums}

    near = xladdin.price_solve(x, plan(1, 0.2 * x), basis, measure, target)
    renewal = 5 * near * draw.uniform(0.96, 1.04)
    solved = xladdin.price_rate_book(x, plan(1, renewal), 3265, basis, measure, target, 0.01).rate[
        0
    ]

    def meets(rate):
        found = xladdin.price_measures(x, plan(rate, renewal), basis)._asdict()
        return found[measure.replace(" ", "_")] >= target

    assert meets(solved)
    assert not any(meets(round(solved - 0.01 * cents, 2)) for cents in range(1, 16))


def test_where_the_margin_jumps_the_lowest_rate_that_meets_it_is_given():
    plan = xladdin.plan_term(31, 20, 95, 1, "250% of 3291 ultimate")
    basis = {name: value for name, value in COSTS.items() if name != "tax_rate"} | NPR
    basis |= {"table": "139% of 3265", "behavior": "Modern fitted", "convertible_years": 10}
    with pytest.warns(ResultNote, match="jumps past the target"):
        rate = xladdin.price_solve(31, plan, basis, "margin", 0.05)
    assert rate == approx(plan.premium[20] / 5)  # an increase of just under 400%
    below, at = (
        xladdin.price_measures(31, plan, basis | {"premium": r}) for r in (rate - 1e-6, rate)
    )
    assert below.margin < 0.05 < at.margin


def test_a_target_that_needs_no_premium_says_so():
    basis = [["table", 3265], ["policy_fee", 900]]
    assert fails(cell("PRICE_SOLVE", 40, "T10", basis, "npv", 0), "#NUM!", "level premium of 0")


def test_the_level_period_ends_where_renewal_rates_begin_even_if_they_are_lower():
    def tail(level, renewal=(1, 0.98, 1.1, 1.2, 1.3)):
        plan = {"benefit": [1000] * (10 + len(renewal)), "premium": [level] * 10 + list(renewal)}
        return len(xladdin.price_profit(25, plan, LEVEL | {"tail": "ignore"}))

    assert tail(1.05) == tail(0.9) == tail(2, (1, 1, 1, 1.2, 1.3)) == 11
    assert tail(2, (1, 1, 1, 1, 1, 3, 4)) == 16  # five years at one rate are a level period


@pytest.mark.parametrize("reserves", [{}, NPR, {"reserves": 1}])
def test_the_reserve_is_never_below_the_cash_value(reserves):
    plan = xladdin.plan_term(40, 20, 95, 3.84, "300% of 3291 ultimate", 1, 70)
    basis = LEVEL | reserves | {"cash_value_table": "3291 ultimate", "cash_value_interest": 0.045}
    test = xladdin.price_profit(40, plan, basis)[1:20]
    living = 1 - test.death_rate
    paid = test.surrenders / (living * test.lapse_rate)
    held = test.closing_reserve / (living * (1 - test.lapse_rate))
    assert paid.max() > 10_000 and (held >= paid - 1e-6).all()
