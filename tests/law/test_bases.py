"""Which tables, rates and methods the nonforfeiture law allows."""

import pytest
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


def test_progression_is_required_from_1985():
    verdicts = [certified(42, year=year).verdict["progression"] for year in (1984, 1985)]
    assert verdicts == ["not required", "pass"]
