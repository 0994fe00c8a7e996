"""Sections 7702 and 7702A against plain loops on seeded products."""

import random

import pytest
from helpers import THOROUGH, rates
from law.one_policy import Policy, seven_pay_margins, tax_single_premium
from law.products import TABLE, as_plan, permanent_product, term_product
from pytest import approx

import xladdin

CSO, ULTIMATE = "3287 ultimate", f"{TABLE} ultimate"


def check_row(row, margins, failing):
    least = min(margins)
    assert (row.cells, row.failures) == (len(margins), sum(m < -0.01 for m in margins))
    assert row.margin == approx(least, abs=1e-8) == margins[int(row.year) - 1]
    assert row.verdict == ("pass" if least >= -0.01 else failing)


@pytest.mark.parametrize("seed", range(400 if THOROUGH else 70))
def test_both_tests(seed):
    draw = random.Random(-seed)
    p = permanent_product(seed) if seed % 3 else term_product(seed)
    face, age = draw.choice([5000, 10_000, 10_001, 25_000, 250_000]), draw.choice([95, 100])
    guaranteed, year = draw.choice([0.01, 0.03, 0.045]), draw.choice([2020, 2021, 2027])
    q, i = rates(TABLE, p.x, True), max(guaranteed, 0.04 if year == 2020 else 0.02)
    found = xladdin.tax_tests(
        p.x, as_plan(p, face), ULTIMATE, guaranteed, None, year, None, age, None, face
    )
    if any(p.cash):
        years = range(1, min(p.n, 120 - p.x) + 1)
        margins = [tax_single_premium(p, q, i, t, age) - p.cash[t - 1] for t in years]
        check_row(found.iloc[0], margins, "warning" if min(margins) >= -1 else "FAIL")
    check_row(found.iloc[1], seven_pay_margins(p, q, i, face, age), "MEC")
    assert list(found.verdict[2:]) == [v for v in found.verdict[:2] if v != "pass"]


def test_return_of_premium_term_is_deemed_to_last_to_95():
    refund = [0] * 19 + [60]
    p = Policy(35, [1000] * 20, [3] * 20, refund, refund)
    assert tax_single_premium(p, rates(TABLE, 35, True), 0.045, 19) > 273.84
    found = xladdin.tax_tests(35, xladdin.plan_term(35, 20, 55, 3, None, 1), ULTIMATE, 0.045)
    assert list(found.verdict) == ["pass", "pass"]


def test_a_small_policy_has_75_dollars_more():
    plan = xladdin.plan_life([79, 80], "whole life endowing at 100", 140, 36)
    row = xladdin.tax_tests([79, 80], plan, CSO, 0.045, face=10_001).iloc[1]
    assert row.verdict == "MEC" and "in 2 of 2" in row.note and "$75" not in row.note
    plan = xladdin.plan_life(80, "whole life endowing at 100", 140, 36)
    row = xladdin.tax_tests(80, plan, CSO, 0.045, face=5000).iloc[1]
    assert (row.verdict, row.margin) == ("pass", approx(147.48 - 147.20, abs=0.005))
    assert "loses the $75" in row.note and "1 of 1" in row.note and "ages 80" in row.note
    cheap = xladdin.plan_life(80, "whole life endowing at 100", 90, 36)
    assert "$75" not in xladdin.tax_tests(80, cheap, CSO, 0.045, face=5000).note[1]


def test_the_allowance_goes_by_the_initial_death_benefit():
    p = Policy(60, [250] + [1000] * 39, [17.5] * 40, [0] * 40, [0] * 39 + [1000])
    for face in (30_000, 40_000, 40_001):
        margins = seven_pay_margins(p, rates(3287, 60, True), 0.04, face)
        row = xladdin.tax_tests(60, as_plan(p, face), CSO, 0.04, face=face).iloc[1]
        check_row(row, margins, "MEC")
        assert (row.verdict == "pass") == ("loses the $75" in row.note) == (face <= 40_000)


def test_the_last_graded_year_is_tested_at_its_own_death_benefit():
    plan = xladdin.plan_life(70, "10 pay life", 130, None, "0.25; 0.25; 0.25; 1")
    limit = 0.25 * xladdin.tax_nsp(70, CSO, 0.04, t=3)
    row = xladdin.tax_tests(70, plan, CSO, 0.04).iloc[0]
    assert (row.verdict, row.year, row.cells) == ("FAIL", 3, 50)
    assert row.margin == approx(limit - xladdin.nf_cash_value(70, 3, plan, CSO, 0.04))


def test_whole_life_that_steps_down_endows_for_its_final_benefit():
    plan = xladdin.plan_life(40, "whole life endowing at 100", 22, None, "1: 1; 26: 0.5")
    assert (
        plan.endowment.sum() == 500 and xladdin.tax_tests(40, plan, CSO, 0.04).verdict[0] == "pass"
    )


def test_a_ratings_extra_premiums_count():
    plan = xladdin.plan_rated(xladdin.plan_life(45, "10 pay life", 70), 0, 6, 10)
    row = xladdin.tax_tests(45, plan, CSO, 0.02).iloc[1]
    assert (row.verdict, row.margin) == ("MEC", approx(7 * (74.9874 - 76), abs=5e-4))


@pytest.mark.parametrize(
    ("table", "guaranteed", "year", "floor", "verdict", "words"),
    [
        ("1136 ultimate", 0.03, None, None, "FAIL", "4%, for issues of 2019"),
        (CSO, 0.03, None, None, "pass", "3%, for issues of 2026. Unconfirmed"),
        (CSO, 0.03, 2021, None, "pass", "3%, for issues of 2021. No"),
        (CSO, 0.03, 2022, None, "pass", "2022. Unconfirmed"),
        (CSO, 0.035, 2026, None, "pass", "2026. No"),
        (CSO, 0.01, 2026, 0, "FAIL", "2%, for issues of 2026. No"),
        (CSO, 0.03, 2026, 0.04, "FAIL", "4%"),
        (CSO, 0.03, 2028, None, "INCOMPLETE", "give it as floor_rate"),
        (CSO, 0.03, 2028, 0.03, "pass", "3%"),
        (CSO, 0.04, 2028, None, "pass", "4%"),
        (42, 0.04, 2026, None, "INCOMPLETE", "prevailing table"),
    ],
)
def test_the_floor_on_interest(table, guaranteed, year, floor, verdict, words):
    row = xladdin.tax_tests(
        45, "10 pay life, face at 100", table, guaranteed, None, year, floor
    ).iloc[0]
    assert row.verdict == verdict and words in row.note


@pytest.mark.parametrize(
    ("excess", "verdict"),
    [(0.009, "pass"), (0.011, "warning"), (0.999, "warning"), (1.001, "FAIL")],
)
def test_rounding_is_tolerated_with_a_warning(excess, verdict):
    p = Policy(85, [1000] * 10, [90] * 10, [0] * 9 + [1000], [0] * 9 + [1000])
    p.cash[4] = tax_single_premium(p, rates(3287, 85, True), 0.04, 5) + excess
    row = xladdin.tax_tests(85, as_plan(p, 1000), CSO, 0.04).iloc[0]
    assert row.verdict == verdict and ("Blue Book" in row.note) == (verdict == "warning")
    assert "formula's values" not in row.note


def test_what_was_not_seen_does_not_pass():
    short = xladdin.tax_tests(45, "WL", CSO, 0.04, {"year": [1, 2, 3], "cash_value": [0, 0, 9]})
    assert list(short.verdict) == ["INCOMPLETE", "not tested", "INCOMPLETE"]
    assert (short.cells[0], short.failures[0], short.year[0], short.year[2]) == (3, 0, 1, 4)
    plan = xladdin.plan_life([45, 46], "whole life", 15)
    assert list(xladdin.tax_tests(45, plan, CSO, 0.04).verdict) == ["INCOMPLETE"] * 2
    assert "no cash values" in xladdin.tax_tests(45, "T10", CSO, 0.04).note[0]


@pytest.mark.parametrize("x", [45, 93, 94])
def test_the_limits_of_level_coverage(x):
    none = [0] * (121 - x)
    p, q = Policy(x, [1000] * len(none), none, none, [*none[1:], 1000]), rates(3287, x, True)
    single = tax_single_premium(p, q, 0.03, 0, 95)
    annuity = xladdin.life_annuity(x, min(7, 95 - x), CSO, 0.03)
    assert xladdin.tax_nsp(x, CSO, 0.03, 95) == approx(single)
    assert xladdin.tax_seven_pay(x, CSO, 0.03, 95) == approx(single / annuity)
    with pytest.raises(xladdin.LimitError, match="matures at 95"):
        xladdin.tax_nsp(95, CSO, 0.03, 95)
    with pytest.raises(xladdin.LimitError, match="matures at 95"):
        xladdin.tax_tests(95, "WL", CSO, 0.04, maturity_age=95)
