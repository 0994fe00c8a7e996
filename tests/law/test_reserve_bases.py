"""Which tables, rates and methods the valuation law allows."""

import pytest
from law.one_policy import Model830, Policy
from pytest import approx

import xladdin

M, F, MNS, FNS, MSM, FSM = (f"{n} ultimate" for n in (3287, 3288, 3291, 3292, 3293, 3294))
TAIL = f"200% of {MNS}"


def classes(**tables):
    return {"class": [name.replace("_", " ") for name in tables], "table": list(tables.values())}


def reserve_tests(plan="T30", tables=M, interest=0.035, method="CRVM", year=2026, **more):
    return xladdin.life_reserve_tests(45, plan, tables, interest, method, year, **more).set_index(
        "test"
    )


@pytest.mark.parametrize(
    ("plan", "method", "year", "highest"),
    [
        ("T30", "XXX", 2026, 0.035),
        ("T30", "XXX", 2021, 0.03),  # 2020's rate does not serve
        ("T21", "CRVM", 2024, 0.03),
        ("T20", "CRVM", 2024, 0.0325),
        ("T11", "CRVM", 2010, 0.0425),
        ("T10", "CRVM", 2010, 0.045),
        ("T30", "VM-20 NPR", 2026, 0.045),  # 4.375% rounds up
        ("T30", "VM-20 NPR", 2024, 0.0375),
        ("T10", "VM-20 NPR", 2024, 0.04),
    ],
)
def test_the_highest_valuation_rate(plan, method, year, highest):
    found = (reserve_tests(plan, M, highest + more, method, year) for more in (0, 0.0001))
    assert [tests.verdict["interest rate"] for tests in found] == ["pass", "FAIL"]


def test_the_npr_rate_is_at_most_a_point_and_a_half_higher():
    found = (reserve_tests("T10", 42, rate, "VM-20 NPR", 1985) for rate in (0.0875, 0.0876))
    assert [tests.verdict["interest rate"] for tests in found] == ["pass", "FAIL"]


VALUES = {"plan": "20 pay life", "cash_value_interest": 0.045}
GI = {"business": "guaranteed issue", "tables": "1136 ultimate"}


@pytest.mark.parametrize(
    ("changes", "test", "verdict", "words"),
    [
        ({"year": 2027}, "interest rate", "pass", "Rates up to 3.5% are allowed"),
        ({"year": 2027, "interest": 0.04}, "interest rate", "INCOMPLETE", "max_interest"),
        (
            {"year": 2027, "interest": 0.04, "max_interest": 0.04},
            "interest rate",
            "pass",
            "stated maximum of 4%",
        ),
        ({"year": 2028}, "interest rate", "INCOMPLETE", "max_interest"),
        (VALUES | {"cash_value_interest": 0.035}, "interest rate", "pass", "is 3.5%"),
        (VALUES | {"cash_value_interest": 0.02}, "interest rate", "FAIL", "3.5%, above the 2%"),
        ({"method": "VM-20 NPR", "cash_value_interest": 0.02}, "interest rate", "pass", ""),
        ({"tables": "1136 ultimate"}, "mortality table", "FAIL", "not in 2026"),
        ({"tables": 3265}, "mortality table", "FAIL", "not a Commissioners"),
        ({"tables": f"90% of {M}"}, "mortality table", "FAIL", "below the minimum"),
        ({"tables": f"150% of {M}"}, "mortality table", "pass", ""),
        ({"tables": 3299}, "mortality table", "warning", "yearly certification"),
        ({"tables": classes(Male=MNS)}, "mortality table", "FAIL", "composite"),
        ({"tables": classes(Female=M)}, "mortality table", "INCOMPLETE", "for males"),
        (
            VALUES | {"reserve_table": MNS},
            "mortality table",
            "FAIL",
            "smoker-distinct nonforfeiture",
        ),
        (VALUES | {"tables": MNS, "reserve_table": M}, "mortality table", "pass", ""),
        (VALUES | {"tables": MNS}, "mortality table", "pass", ""),
        ({"reserve_table": MNS}, "mortality table", "pass", ""),
        (VALUES | {"reserve_table": F}, "mortality table", "INCOMPLETE", "for females"),
        (
            VALUES | {"tables": f"150% of {M}", "reserve_table": M},
            "mortality table",
            "INCOMPLETE",
            "3.C.1.f",
        ),
        (
            VALUES | {"tables": classes(A=M) | {"reserve_table": [3265]}},
            "mortality table",
            "FAIL",
            "not a",
        ),
        (VALUES | GI, "mortality table", "pass", ""),
        (VALUES | GI | {"year": 2019, "reserve_table": M}, "mortality table", "FAIL", "II.1.E"),
        ({}, "method", "pass", "taken to hold the Life PBR exemption. Claims are valued"),
        ({"timing": "semicontinuous", "year": 2019}, "method", "pass", "not compulsory"),
        ({"pbr_exempt": "yes"}, "method", "pass", "holds the Life PBR"),
        (
            {"pbr_exempt": "no", "year": 2020},
            "method",
            "FAIL",
            "term insurance follow section 3.B.4",
        ),
        ({"pbr_exempt": "no", "year": 2019}, "method", "pass", "not compulsory"),
        ({"pbr_exempt": "no"} | GI, "method", "pass", "not compulsory"),
        (VALUES | {"pbr_exempt": "no"}, "method", "pass", "deterministic"),
        (VALUES | {"pbr_exempt": "no"}, "deficiency reserve", "not required", "VM-20"),
        (VALUES | {"method": "VM-20 NPR"}, "method", "FAIL", "permanent insurance follow CRVM"),
        ({"method": "VM-20 NPR", "year": 2017}, "method", "pass", "stochastic reserves."),
        ({"method": "VM-20 NPR", "year": 2016}, "method", "FAIL", "does not cover"),
        ({"method": "VM-20 NPR"} | GI, "method", "FAIL", "does not cover"),
        ({"method": "VM-20 NPR"}, "all tests", "pass", "Issued in 2026"),
        ({}, "all tests", "warning", "No gross premiums"),
        (
            {"plan": "10 pay life", "method": "FPT"},
            "minimum reserve",
            "FAIL",
            "below the reserve by CRVM",
        ),
        ({"plan": "whole life", "method": "FPT"}, "minimum reserve", "pass", ""),
        ({"plan": "10 pay life", "method": "net level"}, "minimum reserve", "pass", ""),
    ],
)
def test_a_reserve_basis(changes, test, verdict, words):
    found = reserve_tests(**changes)
    assert found.verdict[test] == verdict and words in str(found.note[test])
    assert verdict not in ("FAIL", "INCOMPLETE") or found.verdict["all tests"] != "pass"


def test_a_deficiency_reserve_is_compulsory():
    p = Policy(45, [1000] * 30, [3] * 30, [0] * 30, [0] * 30)
    needed = [Model830(p, 3291, False, 0.035, 0.045).deficiency(t) for t in range(1, 31)]
    plan = xladdin.plan_term(45, 30, 75, 3)
    row = reserve_tests(plan, MNS).loc["deficiency reserve"]
    assert list(row[:4]) == ["FAIL", 30, sum(d > 0.005 for d in needed), approx(-max(needed))]
    assert (row.issue_age, row.year) == (45, 1 + needed.index(max(needed)))
    assert reserve_tests(plan, MNS, method="XXX total").verdict.iloc[0] == "pass"
    assert reserve_tests(plan, 3291, x_factors=0.5).verdict.iloc[0] == "pass"


def test_the_class_with_the_largest_shortfall_is_named():
    plan = xladdin.plan_term(45, 30, 75, {"age": [45], "NS": [5], "SM": [3]})
    assert reserve_tests(plan, classes(NS=MNS, SM=MSM))["class"]["deficiency reserve"] == "SM"


def test_even_a_small_deficiency_counts():
    """The renewal net premium is 5.32."""
    row = reserve_tests(xladdin.plan_term(45, 30, 75, 5.3), MNS).loc["deficiency reserve"]
    assert row.verdict == "FAIL" and -0.5 < row.margin < 0


def test_the_deficiency_is_judged_at_the_highest_rate_allowed():
    """The renewal net premium is 5.32 at 3.5%, and higher at 2%."""
    plan = xladdin.plan_term(45, 30, 75, 5.33)
    assert xladdin.life_reserve(45, 1, plan, MNS, 0.02, "deficiency") > 1
    row = reserve_tests(plan, MNS, 0.02).loc["deficiency reserve"]
    assert list(row[:3]) == ["pass", 30, 0] and "No deficiency" in row.note
    assert reserve_tests(plan, MNS, 0.02, max_interest=0.02).verdict.iloc[0] == "FAIL"


def test_reserve_tests_of_part_of_a_plan_are_incomplete():
    assert (
        reserve_tests(xladdin.plan_term([45, 46], 30, 95, 9, TAIL)).verdict.iloc[0] == "INCOMPLETE"
    )


def test_a_typed_plan_for_life_is_not_term():
    plan = {"benefit": [1000] * 76, "premium": [22] * 20 + [0] * 56}
    assert reserve_tests(plan, M, 0.045, "VM-20 NPR").verdict["method"] == "FAIL"
    assert reserve_tests(plan, pbr_exempt="no").verdict["method"] == "pass"
    assert xladdin.tax_tests(45, plan, M, 0.04).verdict[0] == "pass"
    for years, rise in ((55, 0), (76, 0.1)):
        term = {"benefit": [1000] * years, "premium": [22 + rise * t for t in range(years)]}
        assert reserve_tests(term, M, 0.045, "VM-20 NPR").verdict["method"] == "pass"
