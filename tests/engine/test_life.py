"""Annuities, insurances, premiums and reserves."""

import math

import numpy as np
import pytest
from helpers import alive, annuity, cell, claims, endowment, fails, insurance, pay, rates
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import xladdin

tables = st.sampled_from([3, 42, 3287, 3265])
ages, interests = st.integers(20, 60), st.sampled_from([0, 0.001, 0.025, 0.04, 0.12, -0.01])
plans = st.sampled_from(["whole life", "20 pay life", "25 year term", "20 pay 30 year endowment"])


def test_the_annuity_that_five_libraries_agree_on():
    assert xladdin.life_annuity(35, "life", 3287, 0.04) == approx(21.4121983886, abs=5e-11)


@given(tables, ages, st.integers(0, 40), st.integers(0, 20), interests)
def test_single_premiums_equal_plain_sums(table, x, n, t, i):
    q = rates(table, x)[t:]
    assert xladdin.life_annuity(x, n, table, i, t) == approx(annuity(q, i, n))
    assert xladdin.life_insurance(x, n, table, i, t) == approx(insurance(q, i, n))
    assert xladdin.life_pure_endowment(x, n, table, i, t) == approx(endowment(q, i, n))


@given(tables, ages, interests, st.sampled_from([1, 2, 12, "continuous"]))
def test_insurance_is_one_less_discount_times_annuity(table, x, i, timing):
    d = math.log(1 + i) if timing == "continuous" else timing * (1 - (1 + i) ** (-1 / timing))
    a = xladdin.life_annuity(x, "life", table, i, 0, timing)
    assert xladdin.life_insurance(x, "life", table, i, 0, timing) == approx(1000 * (1 - d * a))


@pytest.mark.parametrize("i", [0, 0.04])
def test_monthly_payments_by_counting_them(i):
    q = rates(3287, 60)
    months = [(m // 12, m % 12 / 12) for m in range(120)]
    paid = sum(alive(q, t) * (1 - f * q[t]) / (1 + i) ** (t + f) / 12 for t, f in months)
    assert xladdin.life_annuity(60, 10, 3287, i, timing=12) == approx(paid)


def test_semicontinuous_has_annual_premiums_and_immediate_claims():
    q = rates(3287, 40)
    expected = insurance(q, 0.04) * 0.04 / math.log(1.04) / annuity(q, 0.04)
    assert xladdin.life_premium(40, "whole life", 3287, 0.04, "semicontinuous") == approx(expected)


@pytest.mark.parametrize(
    ("plan", "years", "paying", "matures"),
    [
        ("Whole Life", 200, 200, 0),
        ("20-Pay Life", 200, 20, 0),
        ("life paid up at 65", 200, 25, 0),
        ("single premium life", 200, 1, 0),
        ("10 year term", 10, 10, 0),
        ("term to 65", 25, 25, 0),
        ("20 year endowment", 20, 20, 1),
        ("20 pay 30 year endowment", 30, 20, 1),
        ("endowment at age 65", 25, 25, 1),
    ],
)
def test_plans_in_words(plan, years, paying, matures):
    q = rates(3287, 40)
    expected = (insurance(q, 0.04, years) + matures * endowment(q, 0.04, years)) / annuity(
        q, 0.04, paying
    )
    assert xladdin.life_premium(40, plan, 3287, 0.04) == approx(expected)


def test_a_plan_in_a_range():
    benefits, premiums, q = [1000, 800, 600, 400], [2, 3, 4, 0], rates(3287, 50)
    plan = [["Premium", "Benefit"], *map(list, zip(premiums, benefits, strict=True))]
    assert cell("LIFE_PREMIUM", 50, plan, 3287, 0.04) == approx(
        2 * claims(q, 0.04, benefits) / pay(q, 0.04, premiums)
    )


@given(tables, ages, st.integers(0, 18), plans, interests)
def test_the_reserve_recursion(table, x, t, plan, i):
    now, later = xladdin.life_reserve(x, [t, t + 1], plan, table, i)
    q = rates(table, x)[t]
    assert (now + xladdin.life_premium(x, plan, table, i)) * (1 + i) == approx(
        1000 * q + (1 - q) * later
    )


def test_full_preliminary_term_is_the_next_ages_plan():
    ours = xladdin.life_reserve(40, np.arange(1, 21), "20 year endowment", 42, 0.04, "FPT")
    assert ours == approx(xladdin.life_reserve(41, np.arange(20), "19 year endowment", 42, 0.04))


@pytest.mark.parametrize(
    ("plan", "paying", "capped"), [("whole life", 200, False), ("10 pay life", 10, True)]
)
def test_crvm_on_both_sides_of_the_nineteen_pay_cap(plan, paying, capped):
    q, i = rates(42, 40), 0.04
    renewal, cap = (insurance(q[1:], i) / annuity(q[1:], i, n) for n in (paying - 1, 19))
    assert (renewal > cap) == capped
    modified = (insurance(q, i) + min(renewal, cap) - insurance(q, i, 1)) / annuity(q, i, paying)
    expected = insurance(q[5:], i) - modified * annuity(q[5:], i, paying - 5)
    assert xladdin.life_reserve(40, 5, plan, 42, i, "CRVM") == approx(expected)


@pytest.mark.parametrize("method", ["FPT", "CRVM"])
def test_a_single_premium_has_no_allowance(method):
    assert xladdin.life_reserve(40, 1, "single premium life", 42, 0.04, method) == approx(
        insurance(rates(42, 41), 0.04)
    )


def test_commutation_columns():
    row = xladdin.life_commutation(35, 3287, 0.04).iloc[10]
    q = rates(3287, 35)
    assert row.Dx == approx(100_000 * alive(q, 10) / 1.04**45)
    assert (row.Nx / row.Dx, 1000 * row.Mx / row.Dx) == approx(
        (annuity(q[10:], 0.04), insurance(q[10:], 0.04))
    )


@pytest.mark.parametrize(
    ("args", "code", "words"),
    [
        ((40, 5, "70 year term", 42), "#NUM!", ("outlives", "99")),
        ((40, 11, "10 year term", 42), "#NUM!", ("t is 11", "10 years")),
        ((70, 0, "term to 65", 42), "#NUM!", ("x is 70", "too old")),
        ((40, 0, "30 pay 20 year endowment", 42), "#NUM!", ("premiums after",)),
        ((40, 0, "universal life", 42), "#VALUE!", ("universal life", "20 pay life")),
        ((40, 0, "0 year term", 42), "#NUM!", ("at least one year",)),
        (
            (40, 0, [["benefit", "premium"], [1000, 2], [None, None], [1000, 2]], 42),
            "#VALUE!",
            ("row 3", "hole"),
        ),
        (
            (40, 0, [["benefit", "premium"], [1000, 2], [1000, None]], 42),
            "#VALUE!",
            ("row 3", "premium is blank"),
        ),
        (
            (40, 0, [["year", "benefit", "premium"], [1, 1000, 2], [3, 1000, 2]], 42),
            "#VALUE!",
            ("year 2 is missing",),
        ),
        (
            (40, 0, [["benefit", "premium", "endowmnet"], [1000, 2, 5]], 42),
            "#VALUE!",
            ("did you mean endowment",),
        ),
    ],
)
def test_bad_plans(args, code, words):
    assert fails(cell("LIFE_RESERVE", *args, 0.04), code, *words)
