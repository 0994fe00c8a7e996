"""Nonforfeiture values, exemptions and their reports, against plain loops on seeded products."""

import random

import pandas as pd
import pytest
from helpers import THOROUGH, rates
from law.one_form import Values, up
from law.products import as_plan, permanent_product, term_product
from pytest import approx

import xladdin

CSO, INTEREST = "3287 ultimate", 0.04
SEEDS = range(80 if THOROUGH else 16)


def drawn(seed, is_plain=False):
    """A product with no values of its own. A plain one has one calculation and no gaps."""
    for attempt in range(seed, 10**6, 997):
        p = (permanent_product if seed % 2 else term_product)(attempt)
        has_gap = any(p.premium[t + 1] and not p.premium[t] for t in p.years[:-1])
        if p.n < 45 and not (is_plain and (any(p.endowment[:-1]) or p.current or has_gap)):
            plan = {name: c for name, c in as_plan(p, 1000).items() if name != "cash_value"}
            return p, plan, Values(p, rates(3287, p.x, True), INTEREST)
    raise AssertionError


@pytest.mark.parametrize("seed", range(0, 200 if THOROUGH else 60, 2))
def test_minimum_values_and_the_exemption(seed):
    p, plan, loop = drawn(seed)
    least = [max(loop.formula(t), 0) for t in range(p.n + 1)]
    assert list(xladdin.nf_cash_value(p.x, range(p.n + 1), plan, CSO, INTEREST)) == approx(
        least, abs=1e-8
    )
    shares = [1000 * min(least[t] / p.benefit[t], 1) for t in p.years]
    book = xladdin.nf_exemption_book(p.x, plan, CSO, INTEREST, issue_year=2026)
    row, is_small = book.iloc[0], max(shares) <= 25 and not any(p.endowment)
    assert (row.issue_age, row.largest_value) == (p.x, approx(max(shares), abs=1e-8))
    assert shares[int(row.year) - 1] == approx(max(shares), abs=1e-8)
    tests = xladdin.nf_exemption(p.x, plan, CSO, INTEREST)
    assert (tests.verdict[2] == "exempt") == is_small
    is_exempt = "exempt" in set(tests.verdict)
    assert row.note.startswith(f"{int(is_exempt)} of 1 ") and len(book) == 2 - is_exempt
    assert ("Guideline 22" in row.note) == bool(p.current)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_table_of_values(seed):
    (p, plan, loop), size, unit = (
        drawn(seed, True),
        (1, 25)[seed % 4 // 2],
        (0.01, 1)[seed % 3 // 2],
    )
    found = xladdin.nf_values(p.x, plan, CSO, INTEREST, 1000 * size, p.n - 1, unit)
    for row in found.itertuples():
        t = int(row.year)
        cash = up(max(loop.formula(t), 0) * size, unit)
        years, days, endowment = loop.extended(t, cash / size)
        assert (row.age, row.cash_value) == (p.x + t, approx(cash))
        assert row.paid_up == approx(up(size * loop.paid_up(t, cash / size), 1))
        assert (row.eti_years, row.eti_days) == (years, days)
        assert row.pure_endowment == approx(up(size * endowment, 1), abs=1.001)
        if "ultimate_paid_up" in found:
            largest = max(p.benefit[t:]) / p.benefit[t] * loop.paid_up(t, cash / size)
            assert row.ultimate_paid_up == approx(up(size * largest, 1))
    assert ("ultimate_paid_up" in found) == (p.benefit[0] < p.benefit[-1])


@pytest.mark.parametrize("seed", SEEDS)
def test_extended_term_with_a_loan(seed):
    p, plan, loop = drawn(seed, True)
    for t in (3, 9, p.n - 2):
        for share in (0.2, 0.6, 0.97):
            cash = share * loop.benefits(t)
            loan = min(cash / 3, min(p.benefit) / 2)
            found = xladdin.eti_period(p.x, t, plan, cash, CSO, INTEREST, None, loan)
            assert list(found) == approx(loop.extended(t, cash, loan))


def plain_margins(p, loop, row):
    t = int(row.year)
    least = max(loop.formula(t), 0)
    due, full = max(row.cash_value, least), loop.benefits(t)
    is_offered = t >= 3 or row.cash_value > 0 or t >= loop.paying
    margins = {"minimum cash value": row.cash_value - least} if is_offered else {}
    if t < p.n:
        margins["paid-up value"] = row.paid_up / p.benefit[t] * full - min(due, full)
    if (
        t < p.n
        and row.eti_years < p.n - t - 1
        and (t < loop.paying or row.eti_years + row.eti_days)
    ):
        margins["extended term value"] = loop.term_cost(
            t, row.eti_years + row.eti_days / 365
        ) - min(due, full)
    return margins


@pytest.mark.parametrize("seed", SEEDS[1::2])
def test_slips_in_a_scale_are_counted_and_placed(seed):
    (p, plan, loop), draw = drawn(seed, True), random.Random(seed)
    scale = xladdin.nf_rate_book(p.x, plan, CSO, INTEREST).drop(
        columns="ultimate_paid_up", errors="ignore"
    )
    for column in ("cash_value", "paid_up", "eti_years"):
        places = draw.sample(range(2, p.n - 1), 2)
        scale.loc[places, column] = (scale.loc[places, column] * 0.8).round()
    margins = pd.DataFrame([plain_margins(p, loop, row) for row in scale.itertuples()], scale.year)
    by_year = xladdin.nf_compliance(p.x, plan, CSO, INTEREST, scale).set_index("year")
    report = xladdin.nf_certify(p.x, plan, CSO, INTEREST, scale)
    summary = report.drop_duplicates("test").set_index("test")
    for test, column in margins.items():
        own, failing = column.dropna(), list(column.index[column < -1e-9])
        shown = by_year[test.replace("-", "_").replace(" ", "_") + "_margin"]
        assert list(shown[own.index]) == approx(list(own), abs=1e-7)
        if test != "extended term value":
            row = summary.loc[test]
            assert (row.cells, row.failures, row.margin) == (
                len(own),
                len(failing),
                approx(own.min(), abs=1e-7),
            )
            assert list(report.year[report.test == f"cell: {test}"]) == failing
        assert all(test in by_year.verdict[year] for year in failing)
    assert list(by_year.minimum) == approx(
        [max(loop.formula(int(t)), 0) for t in scale.year], abs=1e-7
    )
    cells = report[report.test.str.startswith("cell: ")]
    overall = ("FAIL", p.n, (cells.verdict == "FAIL").sum())
    assert tuple(summary.loc["all tests"][:3]) == overall


@pytest.mark.parametrize("seed", SEEDS[1::2])
def test_factors_give_their_basic_values_and_the_cure_cures(seed):
    p, plan, loop = drawn(seed, True)
    cash = [up(max(loop.formula(t, [0.9] * p.n), 0), 0.01) for t in range(1, p.n + 1)]
    cash[seed % 5 + 3] += (0, 1.5, 9, -9)[seed // 2 % 4] * loop.amount / 1000
    scale = pd.DataFrame({"year": range(1, p.n + 1), "cash_value": [max(c, 0) for c in cash]})
    found = xladdin.nf_factors(p.x, plan, CSO, INTEREST, scale)
    factors = [None if pd.isna(factor) else factor for factor in found.factor]
    assert [factor is not None for factor in factors] == [t < loop.paying for t in p.years]
    for row in found.itertuples():
        t, band = int(row.year), 0.002 * loop.amount
        basic = max(loop.formula(t, factors), 0)
        low, high = max(basic - band, loop.formula(t)), basic + band
        gap = up(max(low - row.cash_value - 1e-6, 0), 0.01) - up(
            max(row.cash_value - high - 1e-6, 0), 0.01
        )
        is_offered = t >= 3 or row.cash_value > 0 or t >= loop.paying
        assert (row.basic_value, row.change_needed) == approx((basic, gap * is_offered), abs=1e-7)
    assert seed // 2 % 4 or set(found.verdict) == {"pass"}
    scale["cash_value"] += found.change_needed
    assert set(xladdin.nf_factors(p.x, plan, CSO, INTEREST, scale).verdict) == {"pass"}


@pytest.mark.parametrize("factor", [0.8, 0.95])
def test_a_refunds_scale_is_found_to_follow_its_factor_and_a_slip_is_not(factor):
    plan = xladdin.plan_term(35, 20, 95, 5, f"200% of {CSO}", 1)
    scale = xladdin.nf_rate_book(35, plan, CSO, INTEREST, factors=factor)
    assert xladdin.nf_factors(35, plan, CSO, INTEREST, scale).factor[5] == approx(factor, abs=0.001)
    scale.loc[9, "cash_value"] += 12
    tests = (
        xladdin.nf_certify(35, plan, CSO, INTEREST, scale).drop_duplicates("test").set_index("test")
    )
    assert tests.verdict["progression"] == "not tested" and tests.failures["progression"] == 60


def test_no_value_is_given_past_the_plans_end():
    assert xladdin.nf_cash_value(45, 9, "E10", CSO, INTEREST, elapsed=0.5) > 900
    with pytest.raises(xladdin.LimitError, match="past the plan's end"):
        xladdin.nf_cash_value(45, 10, "E10", CSO, INTEREST, elapsed=0.5)


@pytest.mark.parametrize("plan", ["20 pay life", "whole life", "15 pay 30 year endowment"])
def test_the_worksheets_columns_lead_to_the_blend(plan):
    for t, multiple in ((3, 2), (8, 1), (12, 3), (14, 2)):
        cash = xladdin.nf_cash_value(35, t, plan, 3, 0.025)
        case = (35, t, plan, cash, 3, 0.025, None, multiple)
        row, period = xladdin.eti_worksheet(*case).iloc[0], xladdin.eti_blend(*case)
        assert (row.t, row.cash_value, row.years) == (t, case[3], period.years)
        assert row.remainder * row.factor == approx(period.days or period.pure_endowment, abs=1)
        if not pd.isna(row.balance):
            assert row.balance == approx(row.cash_value - row.term_premium)
            assert row.carried == approx(row.balance * row.endowment_factor)
            assert row.remainder == approx(row.carried - row.later_premium)
            assert (row.attained_age, row.s_less_p) == (35 + t + row.s_or_p, row.years - row.s_or_p)
