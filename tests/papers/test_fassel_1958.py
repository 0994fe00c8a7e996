"""Extended term insurance."""

import math

import pytest
from helpers import alive, cell, claims, endowment, fails, figures, insurance, rates
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import xladdin


def on_his_basis(row, plan):
    case = (row.issue_age, row.default_year, plan, row.cash_value)
    if row.basis == "blend":
        return xladdin.eti_blend(*case)
    return xladdin.eti_period(*case, {"a": "1941 CSO", "b": "130% of 1941 CSO"}[row.basis], 0.025)


def days(period):
    return 365 * period.years + period.days


def by_plain_sums(q, i, benefits, cash):
    years = max(n for n in range(len(benefits)) if claims(q, i, benefits[:n]) <= cash)
    low, high = claims(q, i, benefits[:years]), claims(q, i, benefits[: years + 1])
    return math.ceil(365 * (years + (cash - low) / (high - low)))


def test_tables_1_and_2():
    for row in figures("fassel1958_tables1_2").itertuples():
        ours = on_his_basis(row, "20 pay life" if row.table == 1 else "20 pay 30 year endowment")
        assert abs(days(ours) - days(row)) <= 1, row
        assert round(ours.pure_endowment) == row.pure_endowment, row


def test_table_3():
    rows = list(figures("fassel1958_table3").itertuples())
    misses = [
        abs(days(on_his_basis(row, f"{row.premium_years} pay life")) - days(row)) for row in rows
    ]
    assert (len(misses), max(misses)) == (216, 1)
    assert misses.count(0) >= 192


def test_the_worksheet_of_table_1():
    sheet = xladdin.eti_worksheet(35, [10, 15], "20 pay life", [291.43, 461.42], "1941 CSO", 0.025)
    printed = [
        15,
        461.42,
        10,
        180.46,
        280.96,
        1.61725,
        454.38,
        60,
        15,
        434.11,
        20.27,
        13.111,
        25,
        266,
    ]
    assert sheet.iloc[1].tolist() == approx(printed, abs=0.005)
    assert sheet.iloc[0].dropna().tolist() == approx(
        [10, 291.43, 19, 278.86, 12.57, 19.902, 19, 251], abs=0.01
    )
    maturing = xladdin.eti_worksheet(
        35, 15, "20 pay 30 year endowment", 559.55, 3, 0.025, multiple=99
    ).iloc[0]
    assert [maturing.term_premium, maturing.remainder, maturing.factor] == approx(
        [288.28, 271.27, 2.25349], abs=0.005
    )


@given(
    st.sampled_from([3, 42, 3287, 3265]),
    st.integers(20, 55),
    st.integers(1, 19),
    st.floats(0.05, 0.95),
    st.integers(0, 4),
)
def test_the_blend_is_b_for_p_years_then_a_and_lies_between_them(table, x, t, share, multiple):
    q, p = rates(table, x)[t:], multiple * (20 - t)
    cash = share * insurance(q, 0.04)
    blended = [min(1, 1.3 * rate) if year < p else rate for year, rate in enumerate(q)]
    case = (x, t, "20 pay life", cash)
    ours = days(xladdin.eti_blend(*case, table, 0.04, multiple=multiple))
    assert ours == by_plain_sums(blended, 0.04, [1000] * len(q), cash)
    assert (
        days(xladdin.eti_period(*case, f"130% of {table}", 0.04))
        <= ours
        <= days(xladdin.eti_period(*case, table, 0.04))
    )


def test_a_plan_that_pays_throughout_uses_basis_b_alone():
    case = (35, 18, "20 year endowment", 850)
    assert xladdin.eti_blend(*case, multiple=0) == xladdin.eti_period(*case, "130% of 3", 0.025)


def test_the_blends_pure_endowment():
    q = [rate * (1.3 if year < 10 else 1) for year, rate in enumerate(rates(3, 50))]
    expected = 1000 * (559.55 - insurance(q, 0.025, 15)) / endowment(q, 0.025, 15)
    assert xladdin.eti_blend(35, 15, "20 pay 30 year endowment", 559.55) == (
        15,
        0,
        approx(expected),
    )


def test_term_plans_and_scheduled_benefits():
    benefits, q = [1000 - 30 * year for year in range(30)], rates(42, 45)
    plan = {"benefit": benefits, "premium": [5] * 30}
    assert days(xladdin.eti_period(40, 5, plan, 30, 42, 0.04)) == by_plain_sums(
        q, 0.04, benefits[5:], 30
    )
    assert xladdin.eti_period(40, 5, "20 year term", insurance(q, 0.04, 15) - 0.004, 42, 0.04) == (
        15,
        0,
        0,
    )
    assert xladdin.eti_period(40, 5, "20 year term", 0, 42, 0.04) == (0, 0, 0)


def test_365_days_carry_into_a_year():
    assert xladdin.eti_period(
        40, 5, "whole life", insurance(rates(42, 45), 0.04, 10) - 1e-4, 42, 0.04
    ) == (10, 0, 0)


def test_a_loan_comes_off_both_the_cash_value_and_the_cover():
    ours = xladdin.eti_period(40, 10, "whole life", 150, 42, 0.04, loan=60)
    assert days(ours) == by_plain_sums(rates(42, 50), 0.04, [940] * 50, 90)


def test_between_anniversaries():
    q, f = rates(42, 50), 0.25
    # Of those alive a quarter into the year, these die before it ends; claims fall at its end.
    first = (1 - f) * q[0] / (1 - f * q[0])
    cash = claims([first, *q[1:]], 0.04, [1000] * 8) * 1.04**f
    assert days(xladdin.eti_period(40, 10, "whole life", cash, 42, 0.04, elapsed=f)) == math.ceil(
        365 * 7.75
    )
    assert alive([first], 1) == approx((1 - q[0]) / (1 - f * q[0]))


@pytest.mark.parametrize(
    ("args", "words"),
    [
        ((35, 15, "20 pay life", 900), ("cash_value is 900", "above")),
        ((35, 21, "20 year endowment", 900), ("t is 21", "past the end")),
        ((35, 15, "20 pay life", -1), ("cash_value is -1",)),
        ((35, 15, "20 pay life", 100, None, None, None, None, None, 101), ("loan is 101",)),
    ],
)
def test_errors(args, words):
    assert fails(cell("ETI_BLEND", *args), "#NUM!", *words)
