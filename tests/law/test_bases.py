"""Which tables, rates and methods the nonforfeiture and valuation laws allow."""

import pytest
from law.one_policy import Model830, Policy
from pytest import approx

import xladdin

M, F, MNS, FNS, MSM, FSM = (f"{n} ultimate" for n in (3287, 3288, 3291, 3292, 3293, 3294))
TAIL = f"200% of {MNS}"


def classes(**tables):
    return {"class": [name.replace("_", " ") for name in tables], "table": list(tables.values())}


def certified(tables, ages=45, interest=0.045, year=2026, **more):
    found = xladdin.nf_certify(ages, "20 year endowment", tables, interest, issue_year=year, **more)
    return found.set_index("test")


@pytest.mark.parametrize(
    ("tables", "verdict", "words"),
    [
        (classes(Male=M, Female=F), "pass", "from 2017."),
        (classes(A=MNS, B=MSM, C=FNS, D=FSM), "pass", "from 2017."),
        (classes(Nonsmoker=M, Smoker=M), "pass", "Every table is for males"),
        (classes(Unisex="3279 ultimate"), "pass", "from 2017."),
        (MNS, "pass", "separate rates for smokers"),
        (classes(Male=MNS, Female=FNS), "FAIL", "4.A.3.b"),
        (classes(Std_NT=MNS, Std_Tob=MNS), "FAIL", "4.A.3.b"),
        (classes(Male=MSM), "FAIL", "matching table for nonsmokers"),
        (classes(Nonsmoker=MNS), "INCOMPLETE", "List every class"),
        (classes(A=MNS, B=MSM, C=FNS), "INCOMPLETE", "The class C"),
        (classes(Nonsmoker=MNS, Smoker=M), "FAIL", "4.A.3.a"),
        (
            classes(A=MNS, B=MSM, Juvenile=M) | {"issue_ages": [None, None, "45-45"]},
            "FAIL",
            "4.A.3.a",
        ),
        (classes(Unisex=F), "INCOMPLETE", "4.C"),
        (classes(Male=M, Female=3288), "FAIL", "4.A.3.c"),
        (classes(Male="3299 ultimate", Smoker=MSM), "FAIL", "for reserves only"),
    ],
)
def test_the_tables_of_a_plan_are_tested_as_a_set(tables, verdict, words):
    found = certified(tables)
    assert found.verdict["all tests"] == found.verdict["mortality table"] == verdict
    assert words in found.note["mortality table"]


@pytest.mark.parametrize(
    "name", ["Non - Tobacco", "Non\u2013Tobacco", "Tobacco Non-User", "PNT", "MN"]
)
def test_the_names_of_nonsmokers(name):
    for tables, verdict in (([MNS, MSM], "pass"), ([MSM, MNS], "INCOMPLETE")):
        assert certified({"class": [name, "Other"], "table": tables}).verdict.iloc[0] == verdict


@pytest.mark.parametrize(
    ("tables", "female", "verdict"),
    [((M, F), 25, "INCOMPLETE"), ((M, F), 24, "pass"), ((M, M), 25, "pass")],
)
def test_classes_with_the_same_rates_need_the_same_table(tables, female, verdict):
    plan = xladdin.plan_life(45, "20 pay life", {"age": [45], "A": [25], "B": [female]})
    assert (
        xladdin.nf_certify(45, plan, {"class": ["A", "B"], "table": tables}, 0.045).verdict[0]
        == verdict
    )


def test_one_set_of_rates_for_several_tables_is_noted():
    found = xladdin.nf_certify(45, xladdin.plan_life(45, "WL", 25), classes(Male=M, Female=F), 0.04)
    assert found.verdict[0] == "pass" and "one set of rates" in found.note[0]
    pattern = {"benefit": [1000] * 30, "premium": [1] * 30}
    assert "one set" not in xladdin.nf_certify(45, pattern, classes(Male=M, Female=F), 0.04).note[0]


def test_a_typed_plan_for_life_is_not_term():
    plan = {"benefit": [1000] * 76, "premium": [22] * 20 + [0] * 56}
    assert reserve_tests(plan, M, 0.045, "VM-20 NPR").verdict["method"] == "FAIL"
    assert reserve_tests(plan, pbr_exempt="no").verdict["method"] == "pass"
    assert xladdin.tax_tests(45, plan, M, 0.04).verdict[0] == "pass"
    for years, rise in ((55, 0), (76, 0.1)):
        term = {"benefit": [1000] * years, "premium": [22 + rise * t for t in range(years)]}
        assert reserve_tests(term, M, 0.045, "VM-20 NPR").verdict["method"] == "pass"


def test_one_plan_has_one_generation_of_table():
    found = certified(classes(Male=M, Female="1139 ultimate"), year=2018)
    assert "both the 2001 CSO and the 2017 CSO" in found.note["all tests"]


def test_one_table_for_a_plans_several_classes_is_a_set():
    plan = xladdin.plan_term(39, 30, 69, {"age": [39], "NS": [2], "SM": [4]})
    assert xladdin.nf_exemption_book(39, plan, MNS, 0.045).verdict[0] == "not exempt"


@pytest.mark.parametrize(
    ("table", "year", "verdict"),
    [(1136, 2016, "pass"), (1136, 2017, "FAIL"), (3287, 2019, "pass"), (3287, 2020, "FAIL")],
)
def test_guaranteed_issue(table, year, verdict):
    assert certified(table, 45, 0.04, year, business="guaranteed issue").verdict.iloc[0] == verdict


@pytest.mark.parametrize(
    ("ages", "verdict", "cells"),
    [
        (None, "pass", 2 * 8 + 18),
        (["18+", "18 to 25", "0-17"], "pass", 2 * 8 + 18),
        (["21+", "21+", "0 to 20"], "pass", 2 * 5 + 21),
        (["22+", "22+", "0 to 21"], "FAIL", 2 * 4 + 22),
        ([None, None, "0 to 18"], "FAIL", 2 * 8 + 19),
        (["18 to 26", None, None], "INCOMPLETE", 2 * 8 + 18),
    ],
)
def test_a_class_has_its_own_issue_ages(ages, verdict, cells):
    tables = classes(NS=MNS, SM=MSM, Juvenile=M) | ({"issue_ages": ages} if ages else {})
    found = certified(tables, "0 to 25")
    assert (found.verdict.iloc[0], found.cells.iloc[0]) == (verdict, 20 * cells)


def test_classes_may_be_in_a_file(tmp_path):
    (tmp_path / "classes.csv").write_text(f"Class;Table\nMale;{MNS}\n")
    assert "The class Male uses" in certified(str(tmp_path / "classes.csv")).note.iloc[0]


def test_issue_ages_that_cannot_be_used():
    with pytest.raises(xladdin.InputError, match="ages has 45, but no class"):
        certified(classes(Male=M) | {"issue_ages": ["0 to 17"]})
    with pytest.raises(xladdin.InputError, match='row 2: issue_ages is "adults"'):
        certified(classes(Male=M) | {"issue_ages": ["adults"]})


def test_exempt_term_has_no_years_to_test():
    none = {"year": [1, 2], "cash_value": [0, 0]}
    assert xladdin.nf_compliance(45, "T10", M, 0.04, none).verdict[0].startswith("exempt")
    found = xladdin.nf_compliance(45, "T10", M, 0.09, none)
    assert (list(found.year), list(found.verdict)) == ([1], ["FAIL: interest rate"])


def test_a_short_scales_factors_say_where_it_stops():
    scale = xladdin.nf_values(45, "WL", M, 0.04, 1000, 10)
    assert xladdin.nf_factors(45, "WL", M, 0.04, scale).year.iloc[-1] == 11


def test_a_cash_value_may_pass_the_single_premium_by_only_a_cent():
    full = xladdin.life_insurance(45, "life", M, 0.04, 10)
    assert xladdin.nf_paid_up(45, 10, "WL", full + 0.009, M, 0.04) == approx(1000)
    for function in (xladdin.nf_paid_up, xladdin.eti_period):
        with pytest.raises(xladdin.LimitError):
            function(45, 10, "WL", full + 0.011, M, 0.04)
    assert xladdin.nf_paid_up(45, 10, "T10", 0, M, 0.04) == 0


def test_a_rate_book_has_no_rate_where_a_class_is_not_sold():
    tables = classes(Preferred=3265, Standard=3265) | {"issue_ages": ["20 to 40", None]}
    book = xladdin.price_rate_book([40, 41], "T10", tables, {"lapses": 0.05}, "npv", 0)
    assert list(book.Preferred) == [approx(book.Standard[0]), "n/a"]


@pytest.mark.parametrize(
    ("interest", "year", "stated", "verdict"),
    [
        (0.045, 2027, None, "pass"),
        (0.0475, 2027, None, "pass"),  # its guarantee is of 20 years
        (0.05, 2027, None, "INCOMPLETE"),
        (0.05, 2027, 0.05, "pass"),
        (0.045, 2027, 0.04, "FAIL"),
        (0.0625, 2027, 0.09, "pass"),
        (0.065, 2027, 0.09, "INCOMPLETE"),
        (0.02, 2028, None, "INCOMPLETE"),
        (0.05, 2025, 0.05, "FAIL"),
    ],
)
def test_the_year_befores_rate_serves(interest, year, stated, verdict):
    found = certified(M, 45, interest, year, max_interest=stated)
    assert found.verdict["interest rate"] == verdict


@pytest.mark.parametrize(
    ("table", "extended", "verdict"),
    [
        (M, f"130% of {M}", "warning"),
        (M, 30, "warning"),  # the 1980 CET itself
        (M, "101% of 30", "FAIL"),
        (M, f"500% of {M}", "FAIL"),
        (F, 30, "FAIL"),
        (MNS, 30, "FAIL"),
        (MSM, 30, "warning"),
        ("3289 ultimate", 29, "warning"),  # by age last birthday
    ],
)
def test_extended_term_is_never_above_the_1980_cet(table, extended, verdict):
    assert certified(table, eti_table=extended).verdict.iloc[0] == verdict


@pytest.mark.parametrize("dropped", [["paid_up"], ["eti_years", "eti_days", "pure_endowment"]])
def test_one_paid_up_option_is_enough(dropped):
    scale = xladdin.nf_rate_book(45, "20 year endowment", M, 0.045)
    row = certified(M, own_scale=scale.drop(columns=dropped)).iloc[0]
    assert row.verdict == "pass" and "not to offer that option" in row.note
    blank = scale.assign(**dict.fromkeys(dropped))
    kept, other = ["reduced paid-up", "extended term"][:: 1 if "eti_days" in dropped else -1]
    for options, verdict in ((None, "INCOMPLETE"), (other, "INCOMPLETE"), (kept, "pass")):
        assert certified(M, own_scale=blank, options=options).verdict.iloc[0] == verdict
    scale.loc[5, dropped] = None
    assert certified(M, own_scale=scale, options=kept).verdict.iloc[0] == "INCOMPLETE"
    assert certified(M, own_scale=scale[["year", "cash_value"]]).verdict.iloc[0] == "INCOMPLETE"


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
        ({"year": 2027}, "interest rate", "pass", "at least 3.5%. Unconfirmed"),
        ({"year": 2027, "interest": 0.04}, "interest rate", "INCOMPLETE", "max_interest"),
        (
            {"year": 2027, "interest": 0.04, "max_interest": 0.04},
            "interest rate",
            "pass",
            "you gave",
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
        ({"pbr_exempt": "no", "year": 2020}, "method", "FAIL", '"VM-20 NPR" for term'),
        ({"pbr_exempt": "no", "year": 2019}, "method", "pass", "not compulsory"),
        ({"pbr_exempt": "no"} | GI, "method", "pass", "not compulsory"),
        (VALUES | {"pbr_exempt": "no"}, "method", "pass", "deterministic"),
        (VALUES | {"pbr_exempt": "no"}, "deficiency reserve", "not required", "VM-20"),
        (VALUES | {"method": "VM-20 NPR"}, "method", "FAIL", '"CRVM" for permanent'),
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


def test_progression_is_required_from_1985():
    verdicts = [certified(42, year=year).verdict["progression"] for year in (1984, 1985)]
    assert verdicts == ["not required", "pass"]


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
