"""Keyed plans, and the builders that spill them."""

import pandas as pd
import pytest
from helpers import alive, cell, claims, fails, pay, rates
from pytest import approx

import xladdin
from xladdin.errors import InputError

CSO, TAIL = "3291 ultimate", "200% of 3291 ultimate"
LEVEL = [["Age", "Pref+", "Pref"], [44, 1.5, 2.0], [45, 1.6, 2.2], [46, 1.8, "n/a"]]
ART = [["Attained age", "pref", "PREF +"], *([a, a / 2, a / 3] for a in range(50, 70))]


def book(level=LEVEL, renewal=ART, **options):
    return xladdin.plan_term("44 to 46", 10, 70, level, renewal, **options)


def single(x, level, divisor):
    later = [age / divisor for age in range(x + 10, 70)]
    return {"benefit": [1000] * (70 - x), "premium": [level] * 10 + later}


CELLS = [
    ("Pref+", 44, single(44, 1.5, 3)),
    ("Pref+", 46, single(46, 1.8, 3)),
    ("Pref", 45, single(45, 2.2, 2)),
]
CALLS = {
    "life_premium": lambda x, p: (x, p, CSO, 0.04),
    "life_reserve": lambda x, p: (x, 7, p, CSO, 0.04, "FPT"),
    "conv_option": lambda x, p: (x - 5, 5, 0.5, 0, 3265, 0.04, None, p),
    "conv_blend": lambda x, p: (x, 0, 0.5, 0.5, 3265, 0.04, 1.5, p),
    "conv_cost": lambda x, p: (x, 3, p, CSO, 0.04),
    "conv_excess": lambda x, p: (x, 2, 3265, 0.04, 0.05, 0, p),
    "term_experience": lambda x, p: (x, p, 5, "Ziock 1970"),
    "term_gross_premium": lambda x, p: (x, p, 0, "Ziock 1970"),
    "term_equilibrium": lambda x, p: (x, p, 0, "Modern illustrative"),
    "term_model_office": lambda x, p: (x, p, 5, "Modern illustrative", 0.1),
    "eti_blend": lambda x, p: (x, 5, p, 20, CSO, 0.04),
    "eti_period": lambda x, p: (x, 5, p, 20, CSO, 0.04),
    "eti_worksheet": lambda x, p: (x, 5, p, 20, CSO, 0.04),
    "nf_premiums": lambda x, p: (x, p, CSO, 0.04),
    "nf_cash_value": lambda x, p: (x, 9, p, "1941 CSO", 0.03, 1941),
    "nf_paid_up": lambda x, p: (x, 5, p, 20, CSO, 0.04),
    "nf_values": lambda x, p: (x, p, CSO, 0.04),
    "nf_compliance": lambda x, p: (x, p, CSO, 0.04),
    "nf_exemption": lambda x, p: (x, p, CSO, 0.04),
}


@pytest.mark.parametrize("name", CALLS)
def test_each_cell_of_a_rate_book_is_the_single_schedule_that_it_holds(name):
    for rate_class, x, schedule in CELLS:
        plans = (xladdin.plan_pick(book(), rate_class), schedule)
        keyed, alone = (getattr(xladdin, name)(*CALLS[name](x, plan)) for plan in plans)
        if isinstance(alone, pd.DataFrame):
            pd.testing.assert_frame_equal(keyed, alone, rtol=1e-12)
        else:
            assert keyed == approx(alone, rel=1e-12)


def test_a_keyed_plan_is_read_from_a_file_or_a_range_in_any_order(tmp_path):
    plan = xladdin.plan_pick(book(), "pref +").sample(frac=1, random_state=1)
    plan.to_csv(tmp_path / "plan.csv", index=False)
    rows = [list(plan.columns), *plan.to_numpy().tolist()]
    for given in (plan, tmp_path / "plan.csv", rows, [*rows[:9], rows[0], *rows[9:]]):
        q, premiums = rates(3291, 46, True), single(46, 1.8, 3)["premium"]
        net = 1.8 * claims(q, 0.04, [1000] * 24) / pay(q, 0.04, premiums)
        assert xladdin.life_premium(46, given, CSO, 0.04) == approx(net)


def test_what_a_plan_lacks_is_named_with_what_it_has():
    rows = cell("PLAN_TERM", "44 to 46", 10, 70, LEVEL, ART)
    assert fails(cell("LIFE_PREMIUM", 45, rows, CSO, 0.04), "#VALUE!", "Pref+, Pref", "PLAN_PICK")
    assert fails(cell("PLAN_PICK", rows, "Standard"), "#VALUE!", "it has Pref+, Pref")
    premiums = cell("LIFE_PREMIUM", [[45, 46]], cell("PLAN_PICK", rows, "Pref"), CSO, 0.04)[0]
    assert premiums[0] > 0 and fails(premiums[1], "#NUM!", "x is 46", "44 to 45")


def changed(grid, row, column, value):
    return [
        [value if (r, c) == (row, column) else v for c, v in enumerate(cells)]
        for r, cells in enumerate(grid)
    ]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"level": changed(LEVEL, 2, 1, None)}, r"row 3, column 2 \(age 45, Pref\+\) is blank"),
        ({"level": changed(LEVEL, 2, 0, 44)}, "row 3, column 1: age 44 is repeated"),
        ({"level": LEVEL[:3]}, "no row for age 46; its ages are 44 to 45"),
        ({"level": changed(LEVEL, 2, 1, 16)}, "row 3, column 2.*out of line"),
        ({"level": changed(LEVEL, 1, 2, 200)}, "row 2, column 3.*per policy"),
        ({"level": 0.0016}, "too small"),
        ({"level": changed(LEVEL, 0, 2, "Standard")}, 'row 1, column 3.*"Standard"'),
        ({"level": changed(LEVEL, 0, 2, "pref +")}, "row 1, column 3.*repeated"),
        ({"renewal": ART[:-1]}, "no row for age 69"),
        ({"renewal": changed(ART, 20, 1, 3450)}, "row 21, column 2.*not per policy"),
        ({"renewal": xladdin.mort_table(CSO).rename(columns={"q": "rate"})}, "far below"),
        ({"renewal": None}, "renewal_rates is blank"),
        ({"refund": "12: 1"}, "level period has 10"),
        ({"current_renewal_rates": "900% of 3291"}, "above the guaranteed"),
    ],
)
def test_a_fault_in_a_grid_names_its_cell(options, words):
    with pytest.raises(xladdin.InputError, match=words):
        book(**options)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda p: p.drop(index=3), "row 5, column 3: year 4 is missing for Pref., issue age 44"),
        (lambda p: pd.concat([p, p[:1]]), "year 1 is repeated"),
        (lambda p: p.assign(premium=250 * p.premium), "row 2, column 5.*per policy"),
    ],
)
def test_a_fault_in_a_keyed_range_names_its_cell(change, words):
    with pytest.raises(xladdin.InputError, match=words):
        xladdin.plan_pick(change(book()), "Pref")


def test_bands_a_fee_and_a_rating():
    level = [["band", "age", "rate"], [100_000, 45, 2.0], [250_000, 45, 1.5]]
    plan = xladdin.plan_term(45, 10, 70, level, TAIL, policy_fee=60)
    assert xladdin.plan_premium(45, plan, [100_000, 249_000, 250_000]).tolist() == [260, 558, 435]
    rated = xladdin.plan_rated(plan, 2, 5, 3)
    assert xladdin.plan_premium(45, rated, 100_000, t=[2, 3]).tolist() == [860, 360]
    premiums = (
        xladdin.nf_premiums(45, xladdin.plan_pick(p, face=1e5), CSO, 0.04) for p in (rated, plan)
    )
    bare = xladdin.nf_premiums(45, xladdin.plan_term(45, 10, 70, 2, TAIL), CSO, 0.04)
    assert list(premiums) == [bare] * 2
    for call, words in (
        (lambda: xladdin.plan_premium(45, plan, 50_000), "lowest band"),
        (lambda: xladdin.life_premium(45, plan, CSO, 0.04), "size bands"),
        (lambda: xladdin.nf_premiums(45, plan[plan.band > 1e5], 3, 0.03, 1941), "face amount"),
    ):
        with pytest.raises(xladdin.InputError, match=words):
            call()


def test_a_rating_on_a_table():
    q = rates(3291, 45)
    assert (
        xladdin.mort_q(45, "3291 rated table 4") == xladdin.mort_q(45, "3291 rated D") == 2 * q[0]
    )
    rated = xladdin.mort_q(45, "3291 rated table 2, flat extra 5 for 3 years", [2, 3, 30])
    assert rated == approx([1.5 * q[2] + 0.005, 1.5 * q[3], 1.5 * q[30]])
    assert xladdin.mort_q(45, "3291 flat extra 5", 30) == approx(q[30] + 0.005)


@pytest.mark.parametrize(
    ("x", "level", "largest"), [(55, 20, [24.2264, 21.9552]), (65, 30, [26.4397, 22.7958])]
)
def test_the_largest_value_of_term_with_a_tail(x, level, largest):
    plan = xladdin.plan_term(x, 20, 95, level, TAIL)
    values = xladdin.nf_cash_value(x, [[t] for t in range(95 - x)], plan, CSO, [0.045, 0.0375])
    assert values.max(axis=0) == approx(largest, abs=5e-5)


def test_return_of_premium():
    plan = xladdin.plan_term(35, 20, 95, 5, TAIL, 1)
    values = xladdin.nf_cash_value(35, [5, 10, 15, 20], plan, CSO, 0.045)
    assert values == approx([5.7325, 30.1584, 60.9398, 100], abs=5e-5)
    assert xladdin.nf_cash_value(35, 20, plan, CSO, 0.045, elapsed=0.1) == 0
    assert set(xladdin.nf_exemption(35, plan, CSO, 0.045).verdict) == {"not exempt"}
    overall = xladdin.nf_certify(35, plan, CSO, 0.045).iloc[0]
    assert overall.verdict == "pass" and "Guideline 45" in overall.note
    graded = xladdin.plan_term(35, 20, 95, 5, TAIL, "11: 0.5; 20: 1")
    assert graded.cash_value[[9, 10, 19, 20]].tolist() == [0, 27.5, 100, 0]


def test_an_endowment_part_way_through():
    premiums, q = [40] * 5 + [50] * 2, rates(3291, 35, True)
    plan = {"benefit": [1000] * 7, "premium": premiums, "endowment": [0, 0, 0, 0, 200, 0, 0]}
    cost = claims(q, 0.045, [1000] * 7) + 200 * alive(q, 5) / 1.045**5
    assert xladdin.life_premium(35, plan, CSO, 0.045) == approx(40 * cost / pay(q, 0.045, premiums))
    assert xladdin.nf_cash_value(35, 3, plan, CSO, 0.045) == approx(91.6202, abs=5e-5)
    years, days, endowment = xladdin.eti_period(35, 3, plan, 91.62, CSO, 0.045)
    worth = claims(q[3:], 0.045, [1000] * 4) + endowment * alive(q[3:], 4) / 1.045**4
    assert (years, days, worth) == (4, 0, approx(91.62))


@pytest.mark.parametrize("keyed", [False, True])
def test_whole_life_that_reaches_its_face_at_100(keyed):
    plan, table = "whole life endowing at 100", "3287 ultimate"
    plan = xladdin.plan_life(45, plan, 18) if keyed else plan
    values = xladdin.nf_cash_value(45, [10, 30, 54, 55, 56, 75], plan, table, 0.04)
    assert values == approx([111.6094, 500.2520, 946.7171, 1000, 1000, 1000], abs=5e-5)
    assert xladdin.life_reserve(45, 60, plan, table, 0.04, "CRVM") == 1000
    for same in ("endowment at 100", plan):
        scale = xladdin.nf_rate_book(45, same, table, 0.04)
        assert xladdin.nf_certify(45, plan, table, 0.04, scale).verdict[0] == "pass"
    scale.loc[60, "cash_value"] = 990
    assert xladdin.nf_certify(45, plan, table, 0.04, scale).verdict[0] == "FAIL"


def test_permanent_plans_with_rates_and_graded_benefits():
    plan = xladdin.plan_life(65, "20P WL", 60)
    expected = xladdin.nf_cash_value(65, 10, "20 pay life", CSO, 0.04)
    assert xladdin.nf_cash_value(65, 10, plan, CSO, 0.04) == approx(expected)
    for graded, early in (("0.3; 0.7; 1", [300, 700]), ("110% of premiums for 2 years", [66, 132])):
        assert xladdin.plan_life(65, "WL", 60, None, graded).benefit[:3].tolist() == approx(
            [*early, 1000]
        )


def test_certifying_covers_every_class_and_age_of_the_plan():
    def verdict(ages, classes):
        return xladdin.nf_certify(ages, book(), classes, 0.04).verdict[0]

    assert verdict("44 to 46", 3287) == "pass"
    assert verdict("44 to 45", 3287) == "INCOMPLETE"
    assert verdict("44 to 46", {"class": ["Pref+"], "table": [3287]}) == "INCOMPLETE"
    with pytest.raises(xladdin.LimitError, match="x is 47"):
        verdict("44 to 47", CSO)


@pytest.mark.parametrize(
    ("short", "long"),
    [
        *((short, "20 year term") for short in ("T20", "t-20", "20 YT", "20T", "20LT", "LT20")),
        *((short, "life paid up at 65") for short in ("LP65", "LPU 65", "LP@65", "WL PU65")),
        *((short, "20 pay life") for short in ("20P WL", "20PL", "20-Pay WL", "LP20")),
        *((short, "20 year endowment") for short in ("E20", "20E", "20 yr end")),
        ("T65", "term to 65"),
        ("E65", "endowment at 65"),
        ("End@65", "endowment at 65"),
        ("10P E65", "10 pay endowment at 65"),
        ("20P 30E", "20 pay 30 year endowment"),
        ("SPWL", "single premium life"),
        ("OL", "whole life"),
    ],
)
def test_plans_as_actuaries_abbreviate_them(short, long):
    assert xladdin.life_premium(35, short, 3287, 0.04) == xladdin.life_premium(35, long, 3287, 0.04)


@pytest.mark.parametrize("short", ["E18", "T50", "WL100", "L65", "LP45"])
def test_an_abbreviation_in_doubt_lists_its_meanings(short):
    assert fails(cell("LIFE_PREMIUM", 5, short, 3287, 0.04), "#VALUE!", "could be", " or ")


def _banded(*bands):
    return [["age", "band", "NS"], *([35, band, 1.1 - 0.1 * k] for k, band in enumerate(bands))]


@pytest.mark.parametrize("bands", [(1, 2, 3), (100, 250, 1000)])
def test_bands_by_number_or_in_thousands_are_refused(bands):
    with pytest.raises(InputError, match="minimum face amount"):
        xladdin.plan_term(35, 20, 55, _banded(*bands))


def test_bands_as_rate_sheets_write_them():
    plan = xladdin.plan_term(35, 20, 55, _banded("$100,000-$249,999", "250K", "1M+"))
    assert xladdin.plan_premium(35, plan, [1e5, 5e5, 1e6]) == approx([110, 500, 900])
    with pytest.raises(InputError, match="picked for 250,000"):
        xladdin.plan_premium(35, xladdin.plan_pick(plan, "NS", 250_000), 100_000)


@pytest.mark.parametrize(
    ("level", "renewals", "cause"),
    [
        (1.1, 2, "a rate, a multiple or a table's id"),
        ({"age": [35, 36, 37], "NS": [1, 1, 1], "Policy fee": [6, 6, 6]}, 3291, "not a class"),
        ({"age": [35, 36, 37], "NS": [1.1, 1.2, 12.6]}, 3291, "12.6, far out of line"),
    ],
)
def test_rates_that_mean_something_else(level, renewals, cause):
    with pytest.raises(InputError, match=cause):
        xladdin.plan_term("35 to 37", 20, 95, level, renewals)


def test_a_rating_never_costs_more_than_the_benefit():
    plan = xladdin.plan_rated(xladdin.plan_term(35, 20, 95, 1, "400% of 3291 ultimate"), "D")
    assert xladdin.plan_premium(35, plan, 1e5, t=[0, 59]) == approx([200, 1e5])


def test_no_premium_is_due_after_the_face_is_reached():
    plan = xladdin.plan_life(65, "whole life endowing at 100", 58, 36)
    assert xladdin.plan_premium(65, plan, 1e4, t=[34, 36]).tolist() == [616, 0]


def test_a_listing_with_a_column_of_classes():
    plan = xladdin.plan_term(35, 20, 95, {"age": [35], "NS": [1], "SM": [3]}, 3293)
    both = xladdin.life_premium(35, plan, [3291, 3293], 0.04, rate_class=["NS", "SM"])
    assert both[1] == xladdin.life_premium(35, xladdin.plan_pick(plan, "SM"), 3293, 0.04)


def test_smokers_do_not_pass_on_a_nonsmoker_table():
    plan = xladdin.plan_life(45, "WL", {"age": [45], "Nonsmoker": [18], "Smoker": [28]})
    result = xladdin.nf_certify(45, plan, "3291 ultimate", 0.04, issue_year=2026)
    assert result.verdict[0] == "FAIL"
    assert "its table is for nonsmokers" in " ".join(result.note.dropna())
    classes = {"class": ["Nonsmoker", "Smoker"], "table": [3291, 3293]}
    assert xladdin.nf_certify(45, plan, classes, 0.04, issue_year=2026).verdict[0] == "pass"


@pytest.mark.parametrize("shares", ["80/20 F/M", "80F/20M", "F/M 80/20", "20/80", "20M/80F"])
def test_a_blend_follows_the_order_of_the_sexes(shares):
    assert xladdin.mort_q(45, f"2017 CSO {shares} NS ANB") == xladdin.mort_q(45, 3319)


def test_a_column_of_remarks_is_not_a_class():
    grid = [["Issue age", "Standard", "Remarks"], [35, 1.1, "checked"]]
    assert set(xladdin.plan_term(35, 20, 55, grid)["class"]) == {"Standard"}
