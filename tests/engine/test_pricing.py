"""The profit test, against published work and a plain loop over cash flows."""

import numpy as np
import openpyxl
import pytest
from helpers import cell, fails, public_file, rates
from pytest import approx

import xladdin
from xladdin.errors import CellError, InputError

TAIL, CSO = "300% of 3291 ultimate", "3291 ultimate"
TERM = xladdin.plan_term("40 to 42", 10, 70, 2, TAIL)
BASIS = {
    "table": 3265, "face": 250_000, "policy_fee": 60, "earned_rate": 0.04, "hurdle_rate": 0.1,
    "acquisition_cost": 400, "maintenance_cost": 45, "commission": "1: 1; 2: 0.02",
    "reserve_method": "XXX", "reserve_table": CSO, "reserve_interest": 0.035,
}  # fmt: skip
STATED = BASIS | {"lapses": "1: 0.06; 10: 0.85; 11: 0.3"}
MODELED = BASIS | {"behavior": "Modern fitted", "convertible_years": 10}


def test_dickson_hardy_and_waters(tmp_path):
    for name, first in (("expected", 0.010), ("valuation", 0.011)):
        rows = "".join(f"{60 + t},{first + t / 1000:.3f}\n" for t in range(10))
        (tmp_path / f"{name}.csv").write_text("age,q\n" + rows)
    basis = {
        "table": tmp_path / "expected.csv", "face": 100_000, "premium": 15, "earned_rate": 0.055,
        "hurdle_rate": 0.1, "acquisition_cost": 700, "premium_expense": 0.035,
        "reserve_method": "net level", "reserve_table": tmp_path / "valuation.csv",
        "reserve_interest": 0.04,
    }  # fmt: skip
    printed = [-700, 121.17, 126.99, 131.70, 135.26, 137.61, 138.68, 138.41, 136.72, 133.52, 128.71]
    assert list(xladdin.price_profit(60, "T10", basis).profit) == approx(printed, abs=0.01)
    m = xladdin.price_measures(60, "T10", basis)
    assert (round(m.npv, 2), round(m.irr, 4), round(m.margin, 4), m[3]) == (
        74.13,
        0.1243,
        0.0077,
        9,
    )


def test_lifelibs_sample_policy():
    book = openpyxl.load_workbook(public_file("basic_term_sample.xlsx"), data_only=True)
    sheet, spots = book["prot_model"], book["discount_curve"]
    curve = "; ".join(f"{k}: {spots.cell(7 + k, 3).value}" for k in range(12))
    basis = {
        "steps": "monthly", "premium_mode": "monthly", "claim_timing": "start", "curve": "spot",
        "lapses": "0.1; 0.08; 0.06; 0.04; 0.02", "lapse_timing": "spread", "commission": "1; 0",
        "acquisition_cost": 300, "maintenance_cost": 60, "inflation": 0.01, "face": 622_000,
        "earned_rate": curve, "hurdle_rate": curve, "premium": 12 * sheet["G15"].value / 622,
    }  # fmt: skip
    table = [[47 + t, sheet.cell(15 + 12 * t, 15).value] for t in range(10)]
    m = xladdin.price_measures(47, "T10", basis, None, table)
    assert (m.npv, m.premiums_value) == approx((sheet["B11"].value, sheet["C11"].value), abs=1e-6)


def test_everything_at_once_against_a_loop():
    """With no tax or capital, and profits discounted at the earned rate, reserves drop out."""
    plan = {
        "benefit": [1000] * 6, "premium": [30] * 4 + [50, 60], "endowment": [0, 0, 0, 80, 0, 0],
        "cash_value": [0, 10, 40, 80, 0, 0], "dividend": [1, 2, 3, 4, 5, 6],
    }  # fmt: skip
    basis = BASIS | {
        "hurdle_rate": 0.04, "lapses": 0.1, "conversions": 0.02, "convertible_years": 3,
        "conversion_cost": 7, "mortality_multiple": 1.5, "improvement": 0.01, "improved_years": 5,
        "inflation": 0.03, "premium_expense": 0.02, "acquisition_per_1000": 1,
    }  # fmt: skip
    value, lives = -650, 1
    for t, q in enumerate(rates(3265, 60)[:6]):
        q, premium = q * 1.5 * 0.99 ** (5 + t), 250 * plan["premium"][t] + 60
        converting, refund = 0.02 * (t < 3), plan["endowment"][t]
        start = premium * (1 - 0.02 - (0.02 if t else 1)) - 45 * 1.03**t
        leaving = (0.1 + converting) * (plan["cash_value"][t] - refund) + 7 * converting
        end = 250 * (1000 * q + (1 - q) * (leaving + refund + plan["dividend"][t]))
        value += lives * (start - end / 1.04) / 1.04**t
        lives *= (1 - q) * (0.9 - converting)
    assert xladdin.price_measures(60, plan, basis).npv == approx(value)


@pytest.mark.parametrize("mode", [{}, {"premium_mode": "quarterly", "modal_factor": 0.26}])
def test_each_column_ticks_off(mode):
    basis = MODELED | mode | {
        "tax_rate": 0.21, "capital_of_reserve": 0.05, "capital_per_1000": 1,
        "reinsured_share": 0.5, "reinsurance_rates": "0; 1.1",
    }  # fmt: skip
    p = xladdin.price_profit(40, TERM, basis)
    income = p.opening_reserve + p.premium + p.interest + p.recoveries
    outgo = p.commission + p.expenses + p.reinsurance + p.claims + p.conversion_cost
    assert list(income - outgo - p.closing_reserve) == approx(list(p.before_tax))
    after_tax = 0.79 * (p.before_tax + p.capital_interest) + p.capital_released
    assert list(after_tax * p.in_force) == approx(list(p.signature))
    assert (p.capital_released * p.in_force).sum() == approx(0, abs=1e-9)


def test_reinsurance_at_cost_is_worth_nothing():
    basis = STATED | {"earned_rate": 0, "hurdle_rate": 0}
    ceded = basis | {"reinsured_share": 0.9, "reinsurance_rates": 1}
    assert xladdin.price_npv(40, TERM, ceded) == approx(xladdin.price_npv(40, TERM, basis))


@pytest.mark.parametrize("plan", ["whole life", "20 pay life, face at 100", "E65"])
def test_with_no_costs_the_solved_premium_is_the_net_premium(plan):
    basis = {"table": 3287, "earned_rate": 0.04, "hurdle_rate": 0.04}
    solved = xladdin.price_solve(35, plan, basis, "npv", 0)
    assert solved == approx(xladdin.life_premium(35, plan, 3287, 0.04))


def test_minimum_cash_values_are_paid_on_lapse():
    basis = {"table": 3287, "premium": 15, "lapses": 0.1}
    p = xladdin.price_profit(
        35, "WL", basis | {"cash_value_table": CSO, "cash_value_interest": 0.04}
    )
    value = xladdin.nf_cash_value(35, 10, "WL", CSO, 0.04)
    assert p.surrenders[10] == approx(0.1 * (1 - rates(3287, 35)[9]) * value)


@pytest.mark.parametrize(
    "basis",
    [STATED, MODELED, MODELED | {"behavior": "Ziock 1970", "table": 355, "behavior_ratio_step": 0}],
)
@pytest.mark.parametrize(("measure", "target"), [("npv", 50), ("irr", 0.12), ("margin", 0.05)])
def test_a_solved_premium_meets_its_target_in_a_plan_built_from_it(basis, measure, target):
    basis = basis | {"tail": "ignore profit"} if measure == "npv" else basis | {"tail": "ignore"}
    rate = xladdin.price_solve(41, TERM, basis, measure, target)
    rebuilt = xladdin.plan_term(41, 10, 70, rate, TAIL)
    assert getattr(xladdin.price_measures(41, rebuilt, basis), measure) == approx(target)


def test_what_returns_premiums_follows_the_solved_premium():
    for build in (
        lambda rate: xladdin.plan_term(40, 20, 70, rate, TAIL, "6: 0.2; 20: 1"),
        lambda rate: xladdin.plan_life(40, "WL", rate, None, "110% of premiums for 3 years"),
    ):
        rate = xladdin.price_solve(40, build(9), STATED, "margin", 0.05)
        assert xladdin.price_measures(40, build(rate), STATED).margin == approx(0.05)


def test_the_behavior_model_gives_the_lives_of_term_experience():
    plan = xladdin.plan_term(40, 10, 70, 2, TAIL, None, 60)
    e = xladdin.term_experience(40, xladdin.plan_pick(plan, None, 250_000), 10, "Modern fitted")
    p = xladdin.price_profit(40, plan, MODELED)
    assert list(p.in_force[1:]) == approx(list(e.units / 1e5))
    assert list((p.in_force * p.claims)[1:]) == approx(list(2.5 * e.deaths))


def test_a_rate_book_is_each_cells_own_premium_and_builds_a_plan():
    classes = {"class": ["Male", "Female"], "table": [3265, 3266]}
    book = xladdin.price_rate_book("40 to 42", TERM, classes, MODELED, "margin", 0.05)
    assert book.Female[1] == approx(
        xladdin.price_solve(41, TERM, MODELED, "margin", 0.05, None, 3266)
    )
    plan = xladdin.plan_term("40 to 42", 10, 70, book, TAIL)
    assert xladdin.price_measures(42, plan, MODELED, "male").margin == approx(0.05)


def test_an_age_that_is_refused_spoils_only_its_cell():
    book = cell("PRICE_RATE_BOOK", "17 to 18", "T10", 3265, [*map(list, STATED.items())], "npv", 0)
    assert [type(row[1]) for row in book[1:]] == [CellError, float]


def test_the_tail_apart():
    whole, level = (
        xladdin.price_measures(40, TERM, STATED | {"tail": t}) for t in ("include", "ignore")
    )
    assert level.npv == approx(xladdin.price_npv(40, "T10", STATED | {"premium": 2}))
    assert whole.tail_value == approx(whole.npv - level.npv)


def test_spread_lapses_leave_the_shock_at_the_years_end():
    basis = STATED | {"premium_mode": "monthly", "lapse_timing": "spread"}
    monthly, yearly = (xladdin.price_profit(40, TERM, b) for b in (basis, STATED))
    assert list(monthly.in_force[1::12]) == approx(list(yearly.in_force[1:]))
    assert monthly.lapse_rate[119] == approx(1 - 0.94 ** (1 / 12))


def test_sensitivities_and_a_mix():
    table = xladdin.price_sensitivity(40, TERM, STATED).set_index("case")
    assert table.npv["mortality up 10%"] == approx(
        xladdin.price_npv(40, TERM, STATED, table="110% of 3265")
    )
    assert table.npv["earned rate down 1 point"] == approx(
        xladdin.price_npv(40, TERM, STATED | {"earned_rate": 0.03})
    )
    mix = xladdin.price_mix(
        {"issue_age": [40, 42], "policies": [3, 1], "face": [1e5, 1e6]}, TERM, STATED
    )
    assert mix.npv[0] == approx(
        xladdin.price_npv([40, 42], TERM, STATED, None, [1e5, 1e6]) @ [3, 1]
    )


@pytest.mark.parametrize("plan", ["T20", TERM])
def test_a_listing_is_each_policys_own_value(plan):
    random = np.random.default_rng(1)
    x, face, premium = (
        random.integers(40, 43, 6),
        random.uniform(1e4, 1e6, 6),
        random.uniform(1, 4, 6),
    )
    basis = {name: v for name, v in STATED.items() if "reserve" not in name} | {"tax_rate": 0.2}
    each = [
        xladdin.price_measures(a, plan, basis | {"face": f, "premium": p}).npv
        for a, f, p in zip(x, face, premium, strict=True)
    ]
    assert list(xladdin.price_npv(x, plan, basis, None, face, premium)) == approx(each)


@pytest.mark.parametrize(
    ("premiums", "cost", "cause"),
    [
        ([9, 9], 0, "a profit at every rate"),
        ([0.01, 0.01], 9, "no profit"),
        ([12, 0.01], 3, "not unique"),
        ([7, 0.01], 0, "borrowing"),
    ],
)
def test_a_return_that_is_not_one(premiums, cost, cause):
    plan, table = {"benefit": [1000, 1000], "premium": premiums}, [[40, 0.004], [41, 0.0052]]
    m = xladdin.price_measures(40, plan, {"acquisition_cost": cost}, None, table)
    assert fails(m.irr, "#NUM!", cause)


@pytest.mark.parametrize(
    ("changes", "goal", "cause"),
    [
        ({}, ("margin", 0.99), "none up to 1000"),
        ({}, ("irr", 12), "type 10% as 0.1"),
        ({"policy_fee": 900}, ("npv", 0), "level premium of 0"),
        ({"behavior": "Modern fitted"}, ("npv", 0), "both behavior and lapses"),
        ({"earned_rate": 4}, ("npv", 0), "0.04"),
        ({"reinsured_share": 0.5}, ("npv", 0), "needs reinsurance_rates"),
        ({"hurdel_rate": 0.1}, ("npv", 0), "did you mean hurdle_rate"),
        ({"premium_mode": 12, "modal_factor": 1}, ("npv", 0), "0.0875"),
    ],
)
def test_refusals(changes, goal, cause):
    with pytest.raises(InputError, match=cause):
        xladdin.price_solve(40, TERM, STATED | changes, *goal)


def test_monthly_steps_hold_the_unearned_premium():
    basis = STATED | {"steps": "monthly", "reserve_method": "net level", "premium": 2}
    p = xladdin.price_profit(40, "T10", basis)
    mean = xladdin.life_reserve(40, 4, "T10", CSO, 0.035, moment="mean")
    assert p.opening_reserve[4 * 12 + 7] == approx(250 * mean)


def test_years_in_spans():
    p = xladdin.price_profit(40, TERM, STATED | {"lapses": "1: 10%; 2-3: 5%; 4+: 2%"})
    assert list(p.lapse_rate[1:6]) == approx([0.1, 0.05, 0.05, 0.02, 0.02])


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"lapses": "0.1;;0.08"}, "would move later values"),
        ({"lapses": "1-3: 0.1; 6: 0.08"}, "after year 3 comes 6"),
        ({"premium": 375}, "per policy"),
        ({"behavior_tail": "ignore"}, "not a known name"),
    ],
)
def test_inputs_that_would_be_misread(changes, cause):
    with pytest.raises(InputError, match=cause):
        xladdin.price_profit(40, TERM, STATED | changes)


def test_a_listings_bad_rows_are_their_own_errors():
    values = xladdin.price_npv(
        40, TERM, STATED, None, [1e5, np.nan, 1e5], [2, 2, 375], errors="coerce"
    )
    assert np.isnan(values).tolist() == [False, True, True]


def test_a_mix_drops_no_column_and_may_mix_modes():
    mix = {"issue_age": [40, 40], "policies": [1, 1]}
    with pytest.raises(InputError, match="sex"):
        xladdin.price_mix(mix | {"sex": ["M", "F"]}, TERM, STATED)
    both = xladdin.price_mix(mix | {"premium_mode": [1, 12]}, TERM, STATED)
    assert both.npv[2] == approx(xladdin.price_npv(40, TERM, STATED | {"premium_mode": 12}))


def test_one_list_from_a_list_a_grid_and_a_class():
    grid = [["Year", "Commission", "Lapses"], [1, 1, 0.06], [2, 0.02, None], [10, None, 0.85]]
    classes = [["Class", "Table"], ["Male", 3265], ["Female", 3266]]
    plain = {name: value for name, value in BASIS.items() if name not in ("commission", "table")}
    joined = xladdin.price_assumptions(plain, grid, None, classes, "female", {"face": 100_000})
    typed = BASIS | {"table": 3266, "face": 100_000, "lapses": "1: 0.06; 10: 0.85"}
    assert xladdin.price_npv(40, TERM, joined) == xladdin.price_npv(40, TERM, typed)
    for bad, words in (([["year", "commission"], [1, 1]], "in both"), (grid[::2], "in year 1")):
        with pytest.raises(InputError, match=words):
            xladdin.price_assumptions(BASIS, bad)


@pytest.mark.parametrize("measure", ["npv", "margin", "irr"])
def test_a_books_measures_are_each_cells(measure):
    basis = STATED | {"tail": "ignore"}
    book = xladdin.price_book_measure("40 to 42", TERM, 3265, basis, measure)
    each = [getattr(xladdin.price_measures(x, TERM, basis), measure) for x in (40, 41, 42)]
    assert book.rate.tolist() == approx(each)


def test_rates_are_rounded_up():
    exact, rounded = (
        xladdin.price_rate_book("40 to 42", TERM, 3265, STATED, "margin", 0.05, unit).rate
        for unit in (None, 0.05)
    )
    assert rounded.tolist() == approx((np.ceil(20 * exact) / 20).tolist())


def test_the_years_around_the_jump():
    jump, test = (
        xladdin.price_jump(40, TERM, MODELED, STATED),
        xladdin.price_profit(40, TERM, MODELED),
    )
    assert jump.year.tolist() == list(range(6, 21))
    assert jump.lapse_rate.tolist() == approx(test.lapse_rate[6:21].tolist())
    assert jump.other_lapse_rate[4:6].tolist() == [0.85, 0.3]
    assert jump.other_mortality_ratio.tolist() == approx([1] * 15)
    assert jump.mortality_ratio[5] > 1 > jump.mortality_ratio[4]  # impaired lives have converted


def test_no_assumption_is_dropped_in_joining():
    both = xladdin.price_assumptions(
        {"mortality_multiple": 1.5}, [["year", "mortality_multiple"], [1, 1], [2, 3]]
    )
    assert both.value.tolist() == ["1.5; 4.5"]
    for more, words in (
        (({"table": 3266},), "table is in both"),
        (([["year", "lapses", None], [1, 0.1, 5], [2, 0.1, None], [3, 0.1, None]],), "column 3"),
    ):
        with pytest.raises(InputError, match=words):
            xladdin.price_assumptions(BASIS, *more)
    own = xladdin.price_assumptions(BASIS, None, None, [["class", "table"], ["A", 3266]], "A")
    assert own.set_index("name").value["table"] == 3266
