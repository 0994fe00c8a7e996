"""The nonforfeiture rules at their edges: values under a dollar, half cents, and what is said."""

import random

import pandas as pd
import pytest
from helpers import endowment, insurance, rates
from law.one_form import Values, up
from law.one_policy import Policy
from pytest import approx

import xladdin
from xladdin.nonforfeiture.corridor import _merged

CSO, PLAN = "3287 ultimate", "20 year endowment"
BASIS = (CSO, 0.04)


def scale_of(x=45, plan=PLAN):
    return xladdin.nf_rate_book(x, plan, *BASIS).drop(columns="class")


def test_a_value_under_a_dollar_is_a_value():
    scale = scale_of()
    scale.loc[1, "cash_value"] = 0.5
    row = xladdin.nf_compliance(45, PLAN, *BASIS, scale).iloc[1]
    assert row.minimum_cash_value_margin == approx(0.5 - row.minimum) and row.minimum > 9


def test_a_premium_under_a_dollar_loses_its_fee_too():
    with_fee, without = ([0.3 + fee] * 10 + [3 + fee] * 10 for fee in (0.2, 0))
    plans = ({"benefit": [1000] * 20, "premium": premium} for premium in (with_fee, without))
    first, second = (
        xladdin.nf_premiums(45, plan, *BASIS, policy_fee=fee)
        for plan, fee in zip(plans, (0.2, 0), strict=True)
    )
    assert list(first) == approx(list(second))


def test_a_benefit_that_rises_by_cents_does_not_decrease():
    plan = {"benefit": [1000, 1000.5, *[500] * 8], "premium": [1] * 10}
    assert xladdin.nf_exemption(45, plan, *BASIS).reason[1] == "the benefit does not decrease"


def test_a_short_scale_is_placed_at_its_first_missing_year():
    found = xladdin.nf_certify(45, PLAN, *BASIS, scale_of()[:9]).set_index("test")
    row = found.loc["every duration has values"]
    assert (row.verdict, row.cells, row.failures, row.year) == ("INCOMPLETE", 20, 11, 10)


@pytest.mark.parametrize(
    ("years", "words"), [([1, 3, 3, 3], "year 2 is missing"), ([1, 1, 5], "year 1 is repeated")]
)
def test_the_first_fault_in_the_years_is_named(years, words):
    with pytest.raises(xladdin.InputError, match=words):
        xladdin.nf_compliance(45, PLAN, *BASIS, {"year": years, "cash_value": [0] * len(years)})


def test_a_scale_for_several_ages_or_classes_must_tell_them_apart():
    with pytest.raises(xladdin.InputError, match="needs an issue_age column"):
        xladdin.nf_certify([44, 45], PLAN, *BASIS, scale_of().drop(columns="issue_age"))
    classes = {"class": ["Male", "Female"], "table": [CSO, "3288 ultimate"]}
    with pytest.raises(xladdin.InputError, match="needs a class column"):
        xladdin.nf_certify(45, PLAN, classes, 0.04, scale_of())


def test_no_days_and_no_years_are_a_blank_and_not_a_period_of_0():
    scale = scale_of().astype(float)
    scale.loc[4, ["eti_years", "eti_days", "pure_endowment"]] = None, 0, 0
    assert xladdin.nf_compliance(45, PLAN, *BASIS, scale).verdict[4].startswith("INCOMPLETE")


def test_the_rulings_state_the_rate_and_the_lives():
    classes = {"class": ["Female"], "table": [CSO]}
    notes = xladdin.nf_certify(45, PLAN, classes, 0.04, issue_year=2026).set_index("test").note
    assert notes["interest rate"].startswith("The interest rate is 4%.")
    assert "named as one of females, but its table is for males" in notes["mortality table"]


@pytest.mark.parametrize("short", [0.004, 0.006])
def test_a_half_cent_short_still_buys_the_whole_policy(short):
    q = rates(3287, 45, True)[15:]
    cover, full = insurance(q, 0.04, 5), insurance(q, 0.04, 5) + endowment(q, 0.04, 5)
    whole, bare = (xladdin.eti_period(45, 15, PLAN, cost - short, *BASIS) for cost in (full, cover))
    expected = 1000 if short < 0.005 else 1000 - short * 1000 / endowment(q, 0.04, 5)
    assert whole.pure_endowment == approx(expected, abs=1e-7)
    assert bare == (5, 0, 0)


def test_the_margin_of_cover_to_the_end_is_its_worth_less_the_cash_value():
    scale = scale_of()
    row, q = scale.iloc[14], rates(3287, 45, True)[15:]
    worth = insurance(q, 0.04, 5) + row.pure_endowment / 1000 * endowment(q, 0.04, 5)
    found = xladdin.nf_compliance(45, PLAN, *BASIS, scale).extended_term_value_margin[14]
    assert row.eti_years == 5 and found == approx(worth - row.cash_value, abs=1e-8)


def test_a_pure_endowment_is_reserved_for_until_it_is_paid():
    case = (45, 15, PLAN, 700)
    bought = xladdin.eti_blend(*case, *BASIS).pure_endowment
    assert bought > 500 and xladdin.eti_reserve(*case, 5, *BASIS) == approx(bought)


@pytest.mark.parametrize("table", [3, 4])
def test_both_1941_tables_extend_on_130_percent(table):
    found = xladdin.nf_values(35, "whole life", table, 0.025, law=1941).iloc[9]
    period = xladdin.eti_period(35, 10, "whole life", found.cash_value, f"130% of {table}", 0.025)
    assert (found.eti_years, found.eti_days) == period[:2]


def test_only_an_endowment_ends_a_period_of_guideline_45():
    """A benefit that starts high would give a value of its own to a period that ended sooner."""
    benefit, premium = [9000] * 3 + [1000] * 9, [60] + [12] * 11
    paid = [0] * 9 + [15, 0, 0]
    loop = Values(Policy(60, benefit, premium, paid, paid), rates(3287, 60, True), 0.04)
    plan = {"benefit": benefit, "premium": premium, "endowment": paid}
    assert list(xladdin.nf_cash_value(60, range(13), plan, *BASIS)) == approx(
        [max(loop.formula(t), 0) for t in range(13)], abs=1e-8
    )
    scale = pd.DataFrame({"year": range(1, 13)})
    scale["cash_value"] = [up(max(loop.formula(t), 0), 0.01) for t in scale.year]
    assert set(xladdin.nf_factors(60, plan, *BASIS, scale).verdict) == {"pass"}


@pytest.mark.parametrize("seed", range(5))
def test_merged_spans_cover_the_same_heights(seed):
    draw = random.Random(seed)
    spans = [(low := draw.randint(0, 60), low + draw.randint(0, 6)) for _ in range(12)]
    merged = _merged(spans)

    def heights(some):
        return [h for low, high in some for h in range(2 * low, 2 * high + 1)]

    assert heights(merged) == sorted(set(heights(spans)))


def test_the_year_of_the_largest_value_is_named():
    benefit, premium = [1000] * 30, [9] * 30
    loop = Values(Policy(45, benefit, premium, [0] * 30, [0] * 30), rates(3287, 45, True), 0.04)
    year = max(range(30), key=loop.formula) + 1
    assert xladdin.nf_exemption(45, "T30", *BASIS).reason[2].endswith(f"start of year {year}")


def test_an_exemption_says_what_was_not_tested_of_its_table():
    found = xladdin.nf_exemption_book(35, "T30", "3291 ultimate", 0.04, issue_year=2026)
    assert "that was not tested" in found.note[0]


def test_a_wrong_age_is_placed_at_its_own_row():
    scale = (
        scale_of().drop(columns="issue_age").assign(age=lambda s: 45 + s.year + 5 * (s.year > 6))
    )
    with pytest.raises(xladdin.InputError, match="row 8: the age is not"):
        xladdin.nf_compliance(45, PLAN, *BASIS, scale)


def test_a_period_of_guideline_45_counts_only_the_years_with_premiums():
    premium, paid = [9] * 5 + [0] * 5 + [40] * 4, [0] * 9 + [150, 0, 0, 0, 0]
    plan = {"benefit": [1000] * 14, "premium": premium, "endowment": paid}
    loop = Values(Policy(30, plan["benefit"], premium, paid, paid), rates(3287, 30, True), 0.04)
    assert list(xladdin.nf_cash_value(30, range(15), plan, *BASIS)) == approx(
        [max(loop.formula(t), 0) for t in range(15)], abs=1e-8
    )
