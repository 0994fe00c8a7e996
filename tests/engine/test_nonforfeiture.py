"""Minimum values, worked by plain sums."""

import math

import pytest
from helpers import annuity, cell, claims, endowment, fails, insurance, pay, rates
from pytest import approx

import xladdin

I = 0.04  # noqa: E741
RISING = ([1000] * 30, [3] * 10 + [20 + 6 * t for t in range(20)], 0)
PLANS = {
    "whole life": ([1000] * 200, [1] * 200, 0),
    "20 pay life": ([1000] * 200, [1] * 20, 0),
    "10 year endowment": ([1000] * 10, [1] * 10, 1),
    "30 year term": ([1000] * 30, [1] * 30, 0),
    "rising": RISING,
    "falling": ([1000 - 30 * t for t in range(25)], [1] * 20 + [0] * 5, 0),
}


def given_as(name):
    benefits, premiums, _ = PLANS[name]
    return {"benefit": benefits, "premium": premiums} if name in ("rising", "falling") else name


def value(q, name, t=0):
    benefits, _, matures = PLANS[name]
    return claims(q[t:], I, benefits[t:]) + matures * endowment(q[t:], I, len(benefits) - t)


def adjusted_1941(q, name):
    """The first adjusted premium, by repeating the statute's definition until it settles."""
    benefits, premiums, _ = PLANS[name]
    amount = claims(q, I, benefits) / claims(q, I, [1] * len(benefits))
    on_life = math.inf if name == "whole life" else adjusted_1941(q, "whole life") * amount / 1000
    first = 0
    for _ in range(60):
        counted = min(first, 0.04 * amount)
        allowance = 0.02 * amount + 0.4 * counted + 0.25 * min(counted, on_life)
        first = (value(q, name) + allowance) / pay(q, I, premiums) * premiums[0]
    return first


def test_the_study_notes_figures():
    case = ("whole life", "Standard Ultimate", 0.05)
    assert [round(100 * v, 2) for v in xladdin.nf_premiums(45, *case)[:3]] == [
        850.96,
        2063.70,
        966.79,
    ]
    cash = xladdin.nf_cash_value(45, 10, *case)
    years, days, _ = xladdin.eti_period(45, 10, case[0], cash, *case[1:])
    assert (round(100 * cash, 2), round(years + days / 365, 2)) == (7997.88, 21.98)


@pytest.mark.parametrize(
    ("x", "name", "capped"),
    [
        (35, "whole life", False),
        (70, "whole life", True),
        (35, "20 pay life", False),
        (35, "10 year endowment", True),
        (45, "30 year term", False),
        (45, "rising", False),
        (45, "falling", False),
    ],
)
def test_the_1980_method(x, name, capped):
    q, (benefits, premiums, _) = rates(42, x), PLANS[name]
    amount, net = sum(benefits[:10]) / 10, value(q, name) / pay(q, I, [p > 0 for p in premiums])
    assert (net > 0.04 * amount) == capped
    share = (value(q, name) + 0.01 * amount + 1.25 * min(net, 0.04 * amount)) / pay(q, I, premiums)
    assert xladdin.nf_premiums(x, given_as(name), 42, I).adjusted == approx(share * premiums[0])
    for t in (0, 1, 5, 9):
        expected = max(0, value(q, name, t) - share * pay(q[t:], I, premiums[t:]))
        assert xladdin.nf_cash_value(x, t, given_as(name), 42, I) == approx(expected)


@pytest.mark.parametrize(
    ("x", "name", "over_cap", "life_over_cap", "over_life"),
    [
        (35, "whole life", False, False, False),
        (65, "whole life", True, True, False),
        (35, "20 pay life", False, False, True),
        (35, "10 year endowment", True, False, True),
        (65, "10 year endowment", True, True, True),
        (35, "30 year term", False, False, False),
        (35, "falling", False, False, False),
        (35, "rising", False, False, False),
    ],
)
def test_the_1941_method(x, name, over_cap, life_over_cap, over_life):
    q, premiums = rates(3, x), PLANS[name][1]
    first, on_life = adjusted_1941(q, name), adjusted_1941(q, "whole life")
    assert (first > 40, on_life > 40, first > on_life) == (over_cap, life_over_cap, over_life)
    assert xladdin.nf_premiums(x, given_as(name), 3, I, 1941).adjusted == approx(first)
    expected = max(0, value(q, name, 8) - first / premiums[0] * pay(q[8:], I, premiums[8:]))
    assert xladdin.nf_cash_value(x, 8, given_as(name), 3, I, 1941) == approx(expected)


def test_a_policy_fee_is_left_out_by_the_1980_method_only():
    plain, with_fee = (
        {"benefit": RISING[0], "premium": [p + fee for p in RISING[1]]} for fee in (0, 1.5)
    )
    assert xladdin.nf_premiums(45, with_fee, 42, I, 1980, 1.5) == approx(
        xladdin.nf_premiums(45, plain, 42, I)
    )
    assert xladdin.nf_premiums(45, with_fee, 42, I, 1941, 1.5) == xladdin.nf_premiums(
        45, with_fee, 42, I, 1941
    )


def test_claims_paid_at_once():
    q, at_once = rates(42, 35), I / math.log(1 + I)
    net = at_once * insurance(q, I) / annuity(q, I)
    adjusted = net + (10 + 1.25 * net) / annuity(q, I)
    ours = xladdin.nf_cash_value(35, 10, "whole life", 42, I, timing="semicontinuous")
    assert ours == approx(at_once * insurance(q[10:], I) - adjusted * annuity(q[10:], I))


def test_loans_and_dates_between_anniversaries():
    case = ("whole life", 42, I)
    ten, eleven = xladdin.nf_cash_value(35, [10, 11], *case)
    assert xladdin.nf_cash_value(35, 10, *case, loan=30, elapsed=0.25) == approx(
        0.75 * ten + 0.25 * eleven - 30
    )
    unearned = 0.75 * xladdin.nf_premiums(35, *case).adjusted
    assert xladdin.nf_cash_value(35, 10, *case, elapsed=0.25, paid_to=1) == approx(
        0.75 * ten + 0.25 * eleven + unearned
    )
    single = 0.5 * (insurance(rates(42, 45), I) + insurance(rates(42, 46), I))
    assert xladdin.nf_paid_up(35, 10, "whole life", 100, 42, I, loan=30, elapsed=0.5) == approx(
        70_000 / single
    )


def test_paid_up_amounts():
    assert xladdin.nf_paid_up(35, 5, "10 year endowment", 400, 42, I) == approx(
        400_000 / value(rates(42, 35), "10 year endowment", 5)
    )
    assert fails(
        cell("NF_PAID_UP", 35, 5, "whole life", 500, 42, I), "#NUM!", "cash_value is 500", "above"
    )


@pytest.mark.parametrize(
    ("table", "paired"),
    [
        (3, "130% of 3"),
        (5, 9),
        (8, 12),
        (42, 30),
        (38, 26),
        (108, 162),
        (3287, 3287),
        ("150% of 42", "150% of 30"),
    ],
)
def test_policy_values_round_up_and_use_the_laws_extended_term_table(table, paired):
    values = xladdin.nf_values(35, "20 pay 30 year endowment", table, I, 25_000, 19, 1)
    case, cash = (35, values.year, "20 pay 30 year endowment"), values.cash_value / 25
    over = values.cash_value - 25 * xladdin.nf_cash_value(*case, table, I)
    assert over.between(0, 1).all() and (values.cash_value % 1 == 0).all()
    assert (values.paid_up - 25 * xladdin.nf_paid_up(*case, cash, table, I)).between(0, 1).all()
    period = xladdin.eti_period(*case, cash, paired, I)
    assert values[["eti_years", "eti_days"]].to_numpy().tolist() == period[:, :2].tolist()
    assert (values.pure_endowment - 25 * period[:, 2]).between(0, 1).all()


def test_a_fully_paid_policy_shows_its_full_benefits():
    row = xladdin.nf_values(35, "10 pay life", 42, I, rounding=1).iloc[14]
    assert (row.age, row.paid_up, row.eti_years, row.eti_days) == (50, 1000, 50, 0)


@pytest.mark.parametrize(
    ("valuation", "floor", "most"),
    [
        (0.04, 0, 0.05),
        (0.035, 0, 0.045),
        (0.045, 0, 0.0575),
        (0.0325, 0, 0.04),
        (0.03, 0, 0.0375),
        (0.03, 0.04, 0.04),
    ],
)
def test_the_highest_interest_rate(valuation, floor, most):
    assert xladdin.nf_max_interest(valuation, floor) == approx(most)


@pytest.mark.parametrize(
    ("x", "plan", "exempt", "figure"),
    [
        (50, "20 year term", True, 70),
        (51, "20 year term", False, 71),
        (30, "21 year term", False, 21),
        (30, "10 pay 20 year term", False, 11),
        (30, given_as("rising"), False, 11),
    ],
)
def test_the_level_term_exemption(x, plan, exempt, figure):
    found = xladdin.nf_exemption(x, plan, 42, I).iloc[0]
    assert (found.verdict == "exempt", found.figure) == (exempt, figure)


def test_the_decreasing_term_exemption():
    for paying, verdict in ((25, "exempt"), (5, "not exempt")):
        plan = {"benefit": PLANS["falling"][0], "premium": [1] * paying + [0] * (25 - paying)}
        found = xladdin.nf_exemption(40, plan, 42, I).iloc[1]
        assert (found.verdict, found.limit) == (
            verdict,
            approx(xladdin.nf_premiums(40, "20 year term", 42, I).adjusted),
        )


@pytest.mark.parametrize(("x", "verdict"), [(20, "exempt"), (45, "not exempt")])
def test_the_small_values_exemption(x, verdict):
    found = xladdin.nf_exemption(x, "30 year term", 42, I).iloc[2]
    assert (found.verdict, found.figure) == (
        verdict,
        approx(xladdin.nf_cash_value(x, range(30), "30 year term", 42, I).max() / 1000),
    )
    assert set(xladdin.nf_exemption(x, "whole life", 42, I).verdict) == {"not exempt"}
