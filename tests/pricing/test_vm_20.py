"""VM-20's deterministic reserve, for one policy and for a block."""

import pandas as pd
import pytest
from helpers import FILES, THOROUGH, rates
from pricing.one_profit_test import OneProfitTest
from pricing.seeded import as_typed, case
from pytest import approx

import xladdin
from xladdin.notes import collected_notes

CSO = "3291 ultimate"
PLAN = xladdin.plan_term("25 to 65", 20, 95, 2.4, f"300% of {CSO}", None, 60)
# The figures for this case were calculated independently of the product.
CASE_V = {
    "table": 3265, "mortality_multiple": 0.9, "face": 500_000, "lapses": "1: 0.06; 20: 1",
    "commission": "1: 1; 2: 0.02", "premium_expense": 0.02, "maintenance_cost": 45,
    "inflation": 0.02, "earned_rate": 0.045, "reserve_method": "VM-20", "reserve_table": CSO,
    "reserve_interest": 0.045, "credibility": 0.6, "last_credible_year": 8, "lapse_margin": -0.1,
    "expense_margin": 0.05, "acquisition_cost": 400, "tax_rate": 0.21, "hurdle_rate": 0.1,
}  # fmt: skip
UNDER_VM_20 = [seed for seed in range(300) if case(seed)[2].get("reserve_method") == "VM-20"]


def test_the_reserves_of_case_v():
    expected = pd.read_csv(FILES / "pricing" / "case_v.csv")
    found = xladdin.price_profit(45, PLAN, CASE_V)[1:21]
    assert list(found.deterministic_reserve / 500) == approx(list(expected.dr_per_1000), abs=6e-9)
    assert list(found.net_premium_reserve / 500) == approx(list(expected.npr_per_1000), abs=6e-9)


@pytest.mark.parametrize(
    ("changes", "value"),
    [
        ({"reserve_method": "VM-20 NPR"}, 1860.25),
        ({}, 1737.60),
        ({"tax_reserve_share": 0.9281}, 1729.46),
        ({"tax_reserve_share": 0.9281, "dac_tax_rate": 0.092}, 1661.68),
    ],
)
def test_the_values_of_case_v(changes, value):
    assert round(xladdin.price_npv(45, PLAN, CASE_V | changes), 2) == value


def prudent_rates(x, years, **assumptions):
    """With no interest, lapses or costs, one year's reserve leads to the next by that rate."""
    plan = {"benefit": [1000] * years, "premium": [10] * years}
    basis = {
        "table": 3265,
        "reserve_method": "VM-20",
        "reserve_table": CSO,
        "reserve_interest": 0.04,
    }
    held = xladdin.price_profit(x, plan, basis | assumptions).deterministic_reserve
    return {t + 1: (held[t] + 10 - held[t + 1]) / (1000 - held[t + 1]) for t in range(1, years)}


def test_the_valuation_manuals_example_of_grading():
    """Section 9.C.7.b, example 1. The margins at age 81 are in 9.C.6.b.iii and 9.C.6.c.ii."""
    found = prudent_rates(35, 58, credibility=0.96, last_credible_year=30, mortality_multiple=0.8)
    q = rates(3265, 35)
    assert found[47] == approx(q[46] * (9 / 16 * 0.8 * 1.026 + 7 / 16 * 1.136))
    assert found[40] == approx(q[39] * 0.8 * 1.029)
    assert found[56] == approx(q[55] * 1.107)


def test_the_companys_rates_count_no_later_than_age_100():
    found = prudent_rates(85, 18, credibility=1, last_credible_year=50, mortality_multiple=0.5)
    q = rates(3265, 85)
    assert (found[15], found[16]) == approx((q[14] * 0.5 * 1.016, q[15] * 1.074))


def test_a_rating_raises_the_industry_table_too():
    assert prudent_rates(30, 10, mortality_multiple=2)[5] == approx(2 * 1.204 * rates(3265, 30)[4])


def test_improvement_stops_after_20_years_unless_the_reserve_has_its_own_scale():
    plain, stopped, own = (
        prudent_rates(30, 30, **more)
        for more in ({}, {"improvement": 0.01}, {"improvement": 0.01, "reserve_improvement": 0.005})
    )
    assert [stopped[t] / plain[t] for t in (20, 21, 30)] == approx([0.99**19, 0.99**20, 0.99**20])
    assert own[30] / plain[30] == approx(0.995**29)


def test_a_post_level_loss_counts_even_where_the_pricing_ignores_those_years():
    losing = CASE_V | {"lapses": "1: 0.06; 20: 0.5", "mortality_multiple": "1: 0.9; 21: 9"}
    whole, level = (
        xladdin.price_profit(45, PLAN, losing | {"tail": t}) for t in ("include", "ignore")
    )
    assert list(level.deterministic_reserve) == approx(list(whole.deterministic_reserve[:21]))
    assert level.deterministic_reserve[20] > 10_000


def test_the_behavior_models_anti_selection_is_in_the_reserve():
    basis = {name: v for name, v in CASE_V.items() if name not in ("lapses", "lapse_margin")}
    basis |= {"behavior": "Modern fitted", "convertible_years": 10, "mortality_multiple": 1}
    p = xladdin.price_profit(45, PLAN, basis | {"credibility": 0, "expense_margin": 0})
    row, load = p.iloc[10], 1.192  # the industry margin at age 54
    survivors = 1 - load * row.death_rate
    paid = load * row.claims + row.conversion_cost * survivors / (1 - row.death_rate)
    kept = survivors * (1 - row.lapse_rate - row.conversion_rate) * row.deterministic_reserve
    opening = row.commission + row.expenses - row.premium + (paid + kept) / 1.045
    assert row.conversion_cost > 0 and p.deterministic_reserve[9] == approx(opening)


def notes_on(basis):
    with collected_notes() as notes, pytest.warns() as warned:
        xladdin.price_measures(45, PLAN, basis)
    return " ".join([*notes, *(str(one.message) for one in warned)])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"credibility": None, "last_credible_year": None}, "takes credibility as 0"),
        ({"lapse_margin": None, "expense_margin": None}, "takes lapse_margin and expense_margin"),
        ({"table": "80% of 3265"}, "grades to 80% of"),
        ({"industry_table": 3291}, "prescribes the 2015 VBT"),
        ({"credibility": 0.19}, "last_credible_year is not used"),
        ({"reserve_method": "VM-20 NPR"}, "lapse_margin is not used"),
        ({"lapse_margin": 0.3}, "lowers the reserve"),
    ],
)
def test_notes(changes, words):
    basis = {name: value for name, value in (CASE_V | changes).items() if value is not None}
    assert words in notes_on(basis)


def test_credibility_needs_its_last_year():
    basis = {name: value for name, value in CASE_V.items() if name != "last_credible_year"}
    with pytest.raises(xladdin.InputError, match="needs last_credible_year"):
        xladdin.price_npv(45, PLAN, basis)


@pytest.mark.parametrize("seed", UNDER_VM_20[: 60 if THOROUGH else 8])
def test_a_block_holds_only_the_excess_of_its_whole_deterministic_reserve(seed):
    """The cells are one product on light and on heavy mortality."""
    counts, multiples, loops = [300, 100], [0.3, 1.6], []
    for multiple in multiples:
        p, level, assumptions = case(seed)
        assumptions |= {
            "mortality_multiple": [multiple],
            "last_credible_year": 30,
            "credibility": 1,
        }
        loops.append(OneProfitTest(p, level, assumptions))
    x, plan, typed = as_typed(p, assumptions)
    mix = {"issue_age": [x, x], "policies": counts, "mortality_multiple": multiples}

    def summed(step, amount, tests=None):
        rows = zip(counts, tests or [loop.rows for loop in loops], strict=True)
        return sum(count * amount(own[step]) for count, own in rows if step < len(own))

    def held(step, amount):
        return summed(step, lambda r: r["in_force"] * r["staying"] * amount(r) if "t" in r else 0)

    def share(step):
        alone = held(step, lambda row: max(row["excess"], 0))
        return max(held(step, lambda row: row["excess"]), 0) / alone if alone else 0

    as_one = [loop.project(loop.years, share) for loop in loops]
    steps, m = range(max(map(len, as_one))), loops[0].m
    found, by_year = xladdin.price_mix(mix, plan, typed), xladdin.price_block(mix, plan, typed)
    assert list(found.issue_age) == ["total", x, x, "block"]
    npv = sum(summed(s, lambda row: row["signature"] * row["discount"], as_one) for s in steps)
    assert list(found.npv) == approx(
        [300 * loops[0].npv + 100 * loops[1].npv, 300 * loops[0].npv, 100 * loops[1].npv, npv]
    )
    assert len(by_year) == 1 + len(steps) // m - (m == 1)
    for row in by_year[1:].itertuples():
        step = int(row.year) * m
        excess, by_cell = held(step, lambda r: r["excess"]), held(step, lambda r: r["reserve"])
        formula = by_cell - held(step, lambda r: max(r["excess"], 0))
        profits = [
            sum(summed(s, lambda r: r["signature"], tests) for s in range(step - m + 1, step + 1))
            for tests in (None, as_one)
        ]
        expected = [formula, formula + excess, by_cell, formula + max(excess, 0), *profits]
        assert list(row[2:]) == approx([held(step, lambda r: 1), *expected], abs=1e-4)
