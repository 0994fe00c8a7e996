"""Today's products against the law: exemptions, factors and tax limits, over whole rate books."""

import itertools

import numpy as np
import pytest
from helpers import alive, claims, pay, rates
from pytest import approx
from scipy.optimize import linprog

import xladdin

CSO, TAIL, LIFE = "3291 ultimate", "200% of 3291 ultimate", "3287 ultimate"
LEVEL = {"age": [55, 65], "NS": [20, 30]}


def test_the_exemption_grid_and_its_worst_cell():
    plan = xladdin.plan_term([55, 65], 20, 95, LEVEL, TAIL)
    for interest, values in ((0.045, [24.2264, 26.4397]), (0.0375, [21.9552, 22.7958])):
        assert list(xladdin.nf_exemption_grid([55, 65], plan, CSO, interest).NS) == approx(
            values, abs=5e-5
        )
    assert xladdin.nf_exemption_book([55, 65], plan, CSO, 0.0375).verdict[0] == "exempt"
    assert xladdin.nf_exemption_book(55, plan, CSO, 0.0375).verdict[0] == "INCOMPLETE"
    assert xladdin.nf_exemption_book([55, 65], plan, 3265, 0.0375).verdict[0] == "not exempt"
    book = xladdin.nf_exemption_book([55, 65], plan, CSO, 0.045)
    assert list(book.iloc[0, 1:5]) == ["not exempt", "NS", 65, 11]
    for rate, verdict in ((0, "exempt"), (0.01, "not exempt")):
        cured = xladdin.plan_term(65, 20, 95, book.exempting_premium[1] + rate, TAIL)
        assert xladdin.nf_exemption(65, cured, CSO, 0.045).verdict[2] == verdict


def test_current_premiums_can_lose_the_exemption():
    def plan(*current):
        return xladdin.plan_term(55, 20, 95, 20, *current[:1], None, None, None, *current[1:])

    both = xladdin.nf_exemption_book(55, plan(TAIL, CSO), CSO, 0.045)
    assert both.largest_value[0] == approx(
        xladdin.nf_exemption_grid(55, plan(CSO), CSO, 0.045).iloc[0, 1]
    )
    assert both.verdict[0] == "not exempt" and "Guideline 22" in both.note[0]


def scale_of(values):
    return {"year": list(range(1, len(values) + 1)), "cash_value": list(values)}


def test_net_level_reserves_need_one_factor():
    values = xladdin.life_reserve(45, range(1, 76), "whole life", LIFE, 0.04)
    found = xladdin.nf_factors(45, "whole life", LIFE, 0.04, scale_of(values))
    assert list(found.factor) == approx([0.906198] * 75, abs=5e-7)


@pytest.mark.parametrize("factors", ["1: 0.9; 11: 1", "1: 0.7; 3: 0.85; 8: 0.95; 21: 0.8; 26: 1"])
def test_a_scale_passes_without_its_factors(factors):
    book = xladdin.nf_rate_book("18 to 80 by 6", "whole life", LIFE, 0.04, factors=factors)
    assert xladdin.nf_certify("18 to 80 by 6", "whole life", LIFE, 0.04, book).verdict[0] == "pass"


def test_a_slip_is_named_with_its_cure():
    values = xladdin.life_reserve(45, range(1, 76), "whole life", LIFE, 0.04)
    values[11] += 9
    found = xladdin.nf_factors(45, "whole life", LIFE, 0.04, scale_of(values))
    assert 12 in set(found.year[found.verdict == "FAIL"]) and found.change_needed.abs().sum() < 7
    cured = xladdin.nf_factors(45, "whole life", LIFE, 0.04, scale_of(values + found.change_needed))
    assert set(cured.verdict) == {"pass"}
    tests = xladdin.nf_certify(45, "whole life", LIFE, 0.04, scale_of(values)).set_index("test")
    assert tests.verdict["progression"] == "FAIL"


def some_factors_exist(q, cash, adjusted):
    """A linear program for each set of breaks that the law allows, for a 16-year endowment."""
    n, rows, limits = 16, [], []
    for t in range(1, n):
        benefits = claims(q[t:], 0.04, [1000] * (n - t)) + 1000 * alive(q[t:], n - t) / 1.04 ** (
            n - t
        )
        row = adjusted * np.array([0] * t + [alive(q[t:], k) / 1.04**k for k in range(n - t)])
        rows += [row, -row, row]
        limits += [
            benefits - cash[t - 1] + 2,
            cash[t - 1] + 2 - benefits,
            adjusted * pay(q[t:], 0.04, [1] * (n - t)),
        ]
    for count in range(5):
        for breaks in itertools.combinations([1, 2, *range(5, 12)], count):
            if all(b <= 5 or b - a >= 5 for a, b in itertools.pairwise([0, *breaks, n])):
                runs = np.searchsorted(breaks, range(n), "right")[:, None] == range(count + 1)
                if linprog([0] * (count + 1), np.array(rows) @ runs, limits).success:
                    return True
    return False


def test_the_search_agrees_with_a_program_for_every_set_of_breaks():
    random, plan, seen = np.random.default_rng(2), "16 year endowment", []
    adjusted = xladdin.nf_premiums(40, plan, LIFE, 0.04).adjusted
    for _ in range(16):
        factors = np.repeat(
            random.uniform(0.85, 1, 4), random.multinomial(16, [0.2, 0.3, 0.2, 0.3])
        )
        cash = (
            xladdin.nf_values(40, plan, LIFE, 0.04, factors=[factors]).cash_value.to_numpy().copy()
        )
        cash[:-1] += random.uniform(0, 2.5, 15)
        found = set(xladdin.nf_factors(40, plan, LIFE, 0.04, scale_of(cash)).verdict) == {"pass"}
        assert found == some_factors_exist(rates(3287, 40, True), cash, adjusted)
        seen.append(found)
    assert 3 <= sum(seen) <= 13


def test_a_return_of_premium_scale_is_tested_for_progression():
    plan = xladdin.plan_term(35, 20, 95, 5, TAIL, 1)
    book = xladdin.nf_rate_book(35, plan, CSO, 0.045, factors=0.9)
    result = xladdin.nf_certify(35, plan, CSO, 0.045, book)
    assert result.verdict[0] == "pass" and "Guideline 45" in result.note[0]


def test_graded_benefits_show_both_paid_up_amounts():
    plan = {"benefit": [300, 700, 1000, 1000], "premium": [200] * 4, "endowment": [0, 0, 0, 1000]}
    values = xladdin.nf_values(65, plan, LIFE, 0.04)
    assert (values.paid_up[0], values.ultimate_paid_up[0]) == (160, 228)
    assert xladdin.nf_certify(65, plan, LIFE, 0.04, values).verdict[0] == "pass"
    values.loc[0, "ultimate_paid_up"] = 160
    assert xladdin.nf_certify(65, plan, LIFE, 0.04, values).verdict[0] == "FAIL"


def test_an_extended_term_table_that_ends_early_gives_a_verdict():
    result = xladdin.nf_certify(45, "whole life", LIFE, 0.04, eti_table=f"130% of {LIFE}")
    assert result.verdict[0] == "warning"


def test_a_substandard_class():
    values = xladdin.nf_cash_value(45, [10, 30], "whole life", f"200% of {LIFE}", 0.04)
    assert list(values) == approx([141.6356, 587.3192], abs=5e-5)
    result = xladdin.nf_certify(
        "20 to 80", "whole life", f"200% of {LIFE}", 0.04, business="substandard"
    )
    assert result.verdict[0] == "pass"


def test_the_2001_cso_has_ultimate_rates_for_the_young():
    assert xladdin.mort_q([14, 17], "1136 ultimate").tolist() == rates(1136, 0)[14:18:3]
    assert xladdin.nf_certify("16 to 30", "whole life", "1137 ultimate", 0.04).verdict[0] == "pass"


def test_lmis_published_single_premiums():
    found = xladdin.tax_nsp([0, 35, 45, 65, 85], LIFE, 0.02, 95, "semicontinuous")
    assert list(found) == approx(
        [217.418153, 417.634235, 497.480391, 696.683335, 898.594376], abs=5e-7
    )


@pytest.mark.parametrize(
    ("timing", "expected"),
    [("semicontinuous", (496.0531, 75.7274)), ("annual", (491.2058, 74.9874))],
)
def test_limits_at_100(timing, expected):
    found = [
        limit(45, LIFE, 0.02, 100, timing) for limit in (xladdin.tax_nsp, xladdin.tax_seven_pay)
    ]
    assert found == approx(expected, abs=5e-5)


@pytest.mark.parametrize(
    ("plan", "interest", "year", "verdict"),
    [
        ("20 pay life, face at 100", 0.0375, 2022, "pass"),
        ("20 pay life", 0.03, 2020, "FAIL"),  # the floor was then 4%
        ("20 year endowment", 0.04, 2022, "FAIL"),
        ("T30", 0.04, 2022, "pass"),
    ],
)
def test_the_accumulation_test(plan, interest, year, verdict):
    assert xladdin.tax_tests("18 to 65", plan, LIFE, interest, None, year).verdict[0] == verdict


def test_the_seven_pay_test_counts_the_fee():
    plan = xladdin.plan_life(45, "10 pay life", 74, 50)
    for face, verdict, margin in ((1e5, "pass", 0.4874), (12_500, "MEC", 7 * (74.9874 - 78))):
        row = xladdin.tax_tests(45, plan, LIFE, 0.02, face=face).iloc[1]
        assert (row.verdict, row.margin) == (verdict, approx(margin, abs=5e-4))


def test_tax_tests_do_not_pass_what_they_did_not_see():
    assert xladdin.tax_tests(45, "WL", LIFE, 0.04, scale_of([0, 0, 9])).verdict[0] == "INCOMPLETE"
    assert xladdin.tax_tests(45, "WL", 42, 0.04, None, 2026).verdict[0] == "INCOMPLETE"


def test_solved_factors_are_those_that_the_scale_was_made_with():
    scale = xladdin.nf_values(35, "WL", LIFE, 0.04, 1000, 20, factors="1: 0.9; 11: 1")
    found = xladdin.nf_factors(35, "WL", LIFE, 0.04, scale)
    assert list(found.factor[6:20]) == approx([0.9] * 4 + [1] * 10, abs=0.002)
    assert found.verdict[20].startswith("INCOMPLETE")


def test_a_known_floor_cannot_be_lowered():
    assert xladdin.tax_tests(35, "20 pay life", LIFE, 0.03, None, 2019, 0.02).verdict[0] == "FAIL"


def test_tax_tests_of_a_substandard_class():
    found = xladdin.tax_tests(45, "WL", f"200% of {LIFE}", 0.04, business="substandard")
    assert found.verdict[0] == "pass" and "rated mortality" in found.note[0]


def test_a_tobacco_free_class_is_of_nonsmokers():
    classes = {"class": ["Tobacco Free", "Tobacco"], "table": [CSO, "3293 ultimate"]}
    assert xladdin.nf_certify(45, "WL", classes, 0.04).verdict[0] == "pass"
