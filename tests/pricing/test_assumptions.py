"""What the profit test says of assumptions that are out of range, incomplete or unused."""

import warnings

import pytest
from pricing.test_vm_20 import CASE_V, CSO, PLAN
from pytest import approx

import xladdin

BARE = {"table": 3265, "face": 100_000}
MODELED = BARE | {"behavior": "Modern fitted", "convertible_years": 10}
RESERVED = BARE | {"reserve_method": "CRVM", "reserve_table": CSO, "reserve_interest": 0.035}


def notes(assumptions, plan=PLAN):
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        xladdin.price_measures(45, plan, assumptions)
    return [str(one.message) for one in heard]


@pytest.mark.parametrize(
    "assumptions",
    [
        BARE,
        CASE_V,
        CASE_V | {"credibility": 0.195, "industry_table": 3250, "table": "80% of 3265"},
        CASE_V | {"tax_reserve_share": 0.9281, "dac_tax_rate": 0.092, "capital_of_reserve": 0.03},
        CASE_V
        | {"retention": 1000, "reinsurance_rates": 1, "coinsured_share": 0.5, "allowance": 0.1},
        BARE | {"retention": 0, "reinsurance_rates": 1, "acquisition_per_1000": 49},
        BARE | {"lapses": 0.05, "lapse_timing": "monthly"},
        BARE | {"lapses": 0.05, "lapse_timing": "spread", "premium_mode": 2, "modal_factor": 0.52},
        BARE | {"hurdle_rate": "0.1; 0.12", "curve": "spot", "horizon": 49, "tail": "ignore"},
        MODELED | {"conversion_cost": 10},
        MODELED | {"option_cost": 1},
        CASE_V | {"credibility_method": "B\u00fchlmann", "reserve_method": "VM20"},
        BARE | {"retention": "$250,000", "reinsurance_rates": "1: 0; 2: 1"},
        MODELED | {"conversion_method": "as assumed", "behavior_saving_per_1000": 1},
        RESERVED | {"reserve_method": "XXX total", "reserve_table": 3291, "x_factors": 1.1},
    ],
)
def test_a_sound_basis_draws_no_note(assumptions):
    assert notes(assumptions) == []


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"retention": 0.9, "reinsurance_rates": 1}, "0.9 dollars on each life"),
        ({"retention": 999, "reinsurance_rates": 1}, "999 dollars on each life"),
        ({"lapses": 0.05, "lapse_multiple": "1-3: 150%"}, '"4+: 1" stops it'),
        ({"mortality_multiple": "1: 1; 4: 0"}, "is 0 in year 4"),
        ({"mortality_multiple": 0}, "is 0 in year 1"),
        ({"lapses": 0.05, "lapse_multiple": "1: 1; 4: 0"}, "is 0 in year 4"),
        (MODELED | {"conversion_cost": 10, "option_cost": 1}, "Both option_cost and"),
        ({"coinsured_share": 0.5}, "No allowance is given"),
        ({"coinsured_share": 0, "allowance": 0.1}, "nothing is coinsured"),
        ({"reinsured_share": 0, "reinsurance_rates": 1}, "nothing is reinsured"),
        ({"dac_tax_rate": 0.092}, "there is no tax_rate"),
        ({"tax_rate": 0.21, "tax_reserve_share": 0.9}, "no reserve is held"),
        ({"acquisition_per_1000": 50}, "per 1,000 of insurance, not per policy"),
        ({"lapses": 0.05, "lapse_timing": "spread", "steps": 12}, "premiums are annual"),
        ({"horizon": 50}, "the plan ends by then"),
        ({"curve": "spot", "hurdle_rate": 0.1}, "varies by year"),
        ({"inflation": 0.02}, "there is no maintenance_cost"),
        ({"claim_timing": "middle", "earned_rate": 0}, "no interest is earned"),
        ({"behavior": "Modern fitted", "conversion_cost": 5}, "without convertible_years"),
        (MODELED | {"conversion_cost": 5, "behavior_saving_per_1000": 1}, "cost is stated"),
        (MODELED | {"convertible_years": 0, "option_cost": 1}, "convertible_years is 0"),
        (RESERVED | {"credibility": 0.1}, 'reserve_method is not "VM-20"'),
        ({"reserves": 1, "cash_values": 2}, "the cash value is held"),
        ({"tax_rate": None, "lapses": None}, "not used: tax_rate and lapses"),
    ],
)
def test_one_note(changes, words):
    (said,) = notes(BARE | changes)
    assert words in said


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"retention": 500_000}, "needs reinsurance_rates"),
        ({"reinsurance_rates": 1}, "needs reinsured_share or retention"),
        ({"allowance": 0.1}, "needs coinsured_share"),
        ({"credibility": 0.1}, "needs reserve_method"),
        ({"conversion_cost": 5}, "needs conversions or behavior"),
        ({"conversions": 0.01, "conversion_method": "Hart"}, "needs convertible_years"),
        ({"lapses": 0.05, "lapse_timing": "monthly", "steps": "yearly"}, 'be "monthly"'),
        ({"lapses": 0.6, "conversions": 0.41}, "add to more than 1"),
        ({"premium_mode": 12, "modal_factor": 0.0824}, "each payment's share"),
        ({"premium_mode": 4, "modal_factor": 0.32}, "each payment's share"),
        ({"earned_rate": "0: 0.03; 1: 0.04"}, 'needs curve to be "spot"'),
        (CASE_V | {"reserve_earned_rate": "0: 0.03; 1: 0.04"}, 'needs curve to be "spot"'),
        (CASE_V | {"lapse_margin": -10}, "10% fewer is -0.1"),
        (CASE_V | {"expense_margin": -0.05}, "from 0 to 1"),
        (CASE_V | {"credibility": 60}, "from 0 to 1"),
        ({"cash_value_interest": 0.04}, "needs cash_value_table"),
        ({"premium_mode": 2, "steps": "yearly"}, 'be "monthly"'),
        ({"conversions": 1.01}, "from 0 to 1"),
        ({"policy_fee": 75}, "the plan's own is 60"),
        ({"premium": 90}, "looks like one per policy"),
    ],
)
def test_a_refusal(changes, words):
    with pytest.raises(xladdin.XladdinError, match=words):
        notes(BARE | changes)


def test_a_tax_reserve_share_of_1_is_the_statutory_reserve_with_its_deficiency():
    basis = RESERVED | {"reserve_method": "XXX total", "tax_rate": 0.21, "hurdle_rate": 0.1}
    same, less = (xladdin.price_npv(45, PLAN, basis | {"tax_reserve_share": s}) for s in (1, 0.999))
    assert same == approx(xladdin.price_npv(45, PLAN, basis)) and less < same - 10


def test_the_usual_sensitivities_scale_assumptions_that_go_by_year():
    basis = CASE_V | {
        "lapse_multiple": "1: 2; 3: 1",
        "expense_multiple": 1.2,
        "earned_shift": 0.002,
    }
    found = xladdin.price_sensitivity(45, PLAN, basis).set_index("case")
    for name, changes in {
        "lapses down 10%": {"lapse_multiple": "1: 1.8; 3: 0.9"},
        "mortality up 10%": {"mortality_multiple": 0.99},
        "expenses up 10%": {"expense_multiple": 1.32},
        "earned rate down 1 point": {"earned_shift": -0.008},
    }.items():
        value = xladdin.price_npv(45, PLAN, basis | changes)
        assert (found.npv[name], found.change_in_npv[name]) == approx(
            (value, value - found.npv["base"])
        )


def test_a_rated_plan_on_a_standard_table_is_noted():
    rated = xladdin.plan_rated(PLAN, 4)
    said = [note.split()[5] for note in notes(RESERVED, rated) if "plan is rated, but" in note]
    assert said == ["table", "reserve_table"]
    assert not notes(RESERVED | {"mortality_multiple": 2, "reserve_table": f"200% of {CSO}"}, rated)


def test_cases_of_ones_own():
    cases = {"case": ["Base", "dear"], "maintenance_cost": [None, 90]}
    found = xladdin.price_sensitivity(45, PLAN, BARE, cases)
    assert list(found.case) == ["base", "dear"]
    assert found.npv[1] == approx(xladdin.price_npv(45, PLAN, BARE | {"maintenance_cost": 90}))
    with pytest.raises(xladdin.InputError, match='"idle" changes no assumption'):
        xladdin.price_sensitivity(45, PLAN, BARE, cases | {"case": ["idle", "dear"]})


def test_a_fee_stops_with_the_premiums_and_a_picked_plan_keeps_its_face():
    plan = xladdin.plan_pick(xladdin.plan_life(45, "10 pay life", 40), None, 50_000)
    premiums = xladdin.price_profit(45, plan, {"table": 3265, "policy_fee": 60}).premium
    assert list(premiums[1:13]) == [2060] * 10 + [0, 0]


def test_a_grid_headed_in_percent_is_read_so_unless_its_cells_have_the_sign():
    for typed in (6, "6%"):
        with warnings.catch_warnings(action="ignore"):
            found = xladdin.price_assumptions(BARE, {"year": [1], "Lapses %": [typed]})
        assert found.value.iloc[-1] == "1: 0.06"
