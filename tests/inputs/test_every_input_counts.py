"""Changing any argument or assumption moves the result, or gives a note or an error.

The cases come from the declarations, so a new input is tried as soon as it is declared.
"""

import random
import re

import pytest
from helpers import THOROUGH
from samples import (
    CALLABLE,
    COSTS,
    NPR,
    RENEWAL,
    VM_20,
    drawn,
    example_of,
    formula,
    listing,
    values_of,
)

from xladdin.behavior import assumptions as behavior
from xladdin.errors import CellError
from xladdin.functions.calls import errors_in
from xladdin.functions.kinds import Number
from xladdin.hosts.headless.engine import evaluate
from xladdin.notes import collected_notes
from xladdin.pricing import declared as pricing
from xladdin.renewable import expenses

BASES = 8 if THOROUGH else 1  # seeded calls for each function, besides its example
SLOW = ("TERM_CALIBRATE", "TERM_MODEL_OFFICE", "MORT_IDENTIFY", "MORT_SEARCH")

# Changes to an example that would otherwise not depend on all of its arguments.
TELLING = {"NF_EXEMPTION": {"x": "35", "table": '"3291 ultimate"'}}
# Inputs that are used, although for some cases the result rightly does not depend on them.
INVARIANT = {
    "PLAN_RATED years": "the extra outlasts the plan",
    "PLAN_PREMIUM t": "the premium is level",
    "LIFE_COLUMN interest": "it is required, but lx and dx are not discounted",
    "TERM_(YEAR|CONVERTS|CALIB.*) convertible_years": "the year shown is earlier",
    "TERM_CONVERTS trial_rate": "the fitted model's conversions ignore a level premium",
    "CONV_(OPTION|BLEND) (k|cover_years|dated_back)": "the cost is flat once k is above G",
    "CONV_CHARGE term": "the years after the last conversion bear no charge",
    "ETI_(BLEND|RESERVE|WORKSHEET) multiple": "the period ends before Basis A is reached",
    "ETI_(BLEND|WORKSHEET) eti_table": "the policy is paid up, so Basis B does not apply",
    "NF_MAX_INTEREST floor_rate": "the rate is above the floor",
    "ETI_RESERVE .*": "the period has ended",
    "NF_(VALUES|RATE_BOOK|CASH_VALUE|EXEMPTION_GRID) .*": "no value is above 0",
    "NF_.* policy_fee": "level premiums have the same pattern with or without a fee",
    "NF_(COMPLIANCE|CERTIFY|EXEMPTION.*) .*": "a verdict need not change with every input",
    "NF_FACTORS law": "the scale decides the values",
    "LIFE_RESERVE (interest|timing)": "term has no reserve when it expires",
    "LIFE_RESERVE_TESTS .*": "a verdict need not change with every input",
    "LIFE_IN_FORCE (count|lapses|lapses_of)": "the step is after the plan has ended",
    "PRICE_RATE_BOOK target": "a few cents of present value need not move a rounded rate",
    "TAX_TESTS timing": "no cash value is tested",
}


def outcome(text):
    with collected_notes() as notes:
        return evaluate(text), notes


def counts(before, after, *names):
    """Whether the result moved or failed, or drew a note that is new or that names the input."""
    (was, old_notes), (now, notes) = before, after
    is_noted = any(text not in old_notes or any(n in text for n in names) for text in notes)
    return now != was or is_noted


def answered_calls(function):
    draw, found = random.Random(function.name), []
    count = 0 if function.name.startswith(SLOW) else BASES
    example = example_of(function) | TELLING.get(function.name, {})
    for given in [example, *(drawn(function, draw) for _ in range(6 * count))]:
        if len(found) <= count and not errors_in((said := outcome(formula(function, given)))[0]):
            found.append((given, said))
    return found


@pytest.mark.parametrize("function", CALLABLE, ids=lambda function: function.name)
def test_every_argument_counts(function):
    """In every call; or, for an argument that is INVARIANT, in at least one."""
    silent, calls = {}, answered_calls(function)
    for given, before in calls:
        for arg in function.args:
            key = f"{function.name} {arg.name}"
            others = [value for value in values_of(function, arg) if value != given.get(arg.name)]
            changed = (formula(function, given | {arg.name: value}) for value in others)
            if not any(counts(before, outcome(text), arg.name) for text in changed):
                silent.setdefault(key, []).append(formula(function, given)[:400])
    assert {
        key: formulas[0]
        for key, formulas in silent.items()
        if not any(re.fullmatch(pattern, key) for pattern in INVARIANT)
        or (THOROUGH and len(formulas) == len(calls) > 1)
    } == {}


def test_every_number_has_a_unit_that_refuses_another():
    for function in CALLABLE:
        for arg in function.args:
            if isinstance(arg.kind, Number) and arg.kind.unit.bars:
                wrong = {"%": '"5%"', "$": '"$0.05"'}[arg.kind.unit.bars[0]]
                result = evaluate(formula(function, example_of(function) | {arg.name: wrong}))
                assert isinstance(result, CellError) and arg.name in result.message


# Two values for each assumption, of which one differs from any that a basis below has.
VALUES = {
    "table": (3266, 3267), "mortality_multiple": (1.2, 0.9), "improvement": (0.01, 0.02),
    "improved_years": (3, 5), "behavior": ("Modern fitted", "Ziock 1970"), "lapses": (0.03, 0.08),
    "lapse_multiple": (1.2, 0.8), "lapse_timing": ("spread", "end"), "convertible_years": (3, 7),
    "conversions": (0.02, 0.03), "conversion_cost": (9, 20), "tail": ("ignore", "include"),
    "horizon": (8, 50), "face": (50_000, 900_000), "premium": (1.7, 2.9), "policy_fee": (30, 75),
    "steps": ("monthly", "yearly"), "premium_mode": (4, 2), "modal_factor": (0.088, 0.09),
    "claim_timing": ("middle", "start"), "cash_values": (1, 2), "dividends": (0.1, 0.2),
    "cash_value_table": ("3293 ultimate", "3287 ultimate"), "cash_value_interest": (0.03, 0.04),
    "earned_rate": (0.03, 0.06), "earned_shift": (0.005, -0.01), "hurdle_rate": (0.07, 0.12),
    "finance_rate": (0.01, 0.06), "curve": ("spot", "forward"), "acquisition_cost": (100, 700),
    "acquisition_per_1000": (0.5, 1), "maintenance_cost": (20, 70), "inflation": (0.01, 0.03),
    "expense_multiple": (1.1, 0.9), "commission": (0.05, 0.1), "premium_expense": (0.02, 0.03),
    "reserve_method": ("CRVM", "XXX total"), "reserve_table": ("3293 ultimate", "3287 ultimate"),
    "reserve_interest": (0.03, 0.04), "reserves": (2, 5), "reinsured_share": (0.2, 0.9),
    "reinsurance_rates": (0.9, 1.3), "reinsurance_table": (3267, 3266), "tax_rate": (0.1, 0.35),
    "capital_of_reserve": (0.03, 0.05), "capital_of_premium": (0.02, 0.05),
    "capital_per_1000": (0.2, 1), "x_factors": (0.6, 0.8), "option_cost": (0.5, 2),
    "conversion_method": ("Hart", "Giles"), "credibility": (0.3, 0.9),
    "credibility_method": ("Buhlmann", "limited fluctuation"), "last_credible_year": (2, 12),
    "industry_table": (3267, 3273), "reserve_improvement": (0.002, 0.01),
    "lapse_margin": (-0.1, -0.2), "expense_margin": (0.05, 0.1), "retention": (50_000, 100_000),
    "reserve_earned_rate": (0.03, 0.02), "coinsured_share": (0.3, 0.6), "allowance": (0.1, 0.2),
    "tax_reserve_share": (0.9281, 0.8), "dac_tax_rate": (0.092, 0.05),
}  # fmt: skip
MODEL_VALUES = {
    "population_table": (2024, 504), "select_table": (3266, 3267), "strata": (12, 16),
    "reserve_table": ("3293 ultimate", 42), "reserve_interest": (0.02, 0.05),
    "policyholder_interest": (0.01, 0.1), "interest": (0.02, 0.06), "recovery": (0.02, 0.05),
    "population_age_shift": (0, 1), "conversion_delay": (0.5, 0.2), "early_time": (0.3, 0.5),
    "regardless_share": (0.1, 0.5), "saving_share": (0.05, 0.1), "early_lapses": (0.2, 0.5),
    "profit": (0.02, 0.1), "last_conversion_rate": (0.01, 0.05), "hump_start": (10, 15),
    "hump_end": (45, 50), "final_age": (80, 90), "conversion_window": (0, 40),
    "grade_years": (0, 2), "lowest_rate": (0.00005, 0.0002), "highest_rate": (0.9, 0.95),
    "saving_per_1000": (1, 2), "first_year_cost": (1, 2), "ratio_step": (0.1, 1),
    "lapse_curve": ("4: 0; 20: 1", "level: -1; price: 1; age: 0; health: 1; carry: 0; fade: 0"),
    "conversion_curve": ("2: 0.5; 30: 1", "3: 0.8; 50: 1"), "base_lapse": (0.02, 0.09),
    "converted_lapses": (0.01, 0.1), "conversion_rates": (0.002, 0.02),
    "nonselective_conversions": (0.01, 0.02), "expense": (0.1, 0.2),
    "short_plan_expense": (0.1, 0.2), "selection_years": (2, 3), "population_decimals": (3, 4),
    "standard_limit": (1.5, 3), "whole_life_rates": ("30: 10; 60: 40", "30: 20; 60: 70"),
    "radix": (1000, 5000), "tail": ("ignore", "ignore profit"),
    "selection": ("Levinson", "underwriting"), "selectivity": (0.5, 1),
}  # fmt: skip
# Assumptions that bear only on other cases than those below, each with a case in which it counts.
ELSEWHERE = {
    "finance_rate": '=PRICE_SOLVE(40,"T20",{{"table",3265;"acquisition_cost",2;{}}},"irr",0.1)',
    "hump_start": '=TERM_GROSS_PREMIUM(20,"T10",10,{{"preset","Ziock 1970";{}}},4)',
    "conversion_window": '=TERM_GROSS_PREMIUM(40,"T20",10,{{"preset","Ziock 1970";{}}},9)',
    "grade_years": '=TERM_GROSS_PREMIUM(40,"10 pay T20",0,{{"preset","Ziock 1970";{}}},40)',
    "short_plan_expense": '=TERM_GROSS_PREMIUM(40,"T10",0,{{"preset","Ziock 1970";{}}},6)',
}  # fmt: skip
TERM = f"PLAN_TERM(40,20,70,1.9,{RENEWAL})"
PRICED = {
    "bare": ('"T20"', {"table": 3265, "premium": 2}),
    "stated": (TERM, {**COSTS, "lapses": "1: 0.06; 20: 0.9", "mortality_multiple": "1: 1; 21: 4"}),
    "modeled": (TERM, {**COSTS, **NPR, "behavior": "Modern fitted", "convertible_years": 10}),
    "VM-20": (
        TERM,
        {**COSTS, **VM_20, "lapses": 0.06, "tax_rate": 0.21, "coinsured_share": 0.5}
        | {
            "allowance": 0.3,
            "mortality_multiple": 0.7,
            "credibility": 0.95,
            "last_credible_year": 6,
        },
    ),
    "Ziock's": (TERM, {**COSTS, "behavior": "Ziock 1970", "convertible_years": 30}),
    "whole life": (
        '"whole life"',
        {**COSTS, "premium": 14, "lapses": 0.04, "premium_mode": 12, "improvement": 0.005}
        | {"cash_value_table": "3291 ultimate", "cash_value_interest": 0.045}
        | {"reinsured_share": 0.5, "reinsurance_rates": 1, "conversions": 0.01},
    ),
}
ASKED = {
    "PRICE_MEASURES": "=PRICE_MEASURES(40,{},{})",
    "PRICE_SOLVE": '=PRICE_SOLVE(40,{},{},"margin",0.05)',
}


def silent_names(ask, basis, values):
    before = outcome(ask(basis))
    assert not isinstance(before[0], CellError), before[0].message
    return [
        name
        for name, choices in values.items()
        if not any(
            counts(before, outcome(ask(basis | {name: value})), name)
            for value in choices
            if value != basis.get(name)
        )
    ]


@pytest.mark.parametrize("function", ASKED)
@pytest.mark.parametrize("case", PRICED)
def test_every_pricing_assumption_counts(case, function):
    plan, basis = PRICED[case]
    values = {
        name: MODEL_VALUES[name.removeprefix("behavior_")] if "behavior_" in name else VALUES[name]
        for name in pricing.SETTINGS
    }
    silent = silent_names(lambda a: ASKED[function].format(plan, listing(**a)), basis, values)
    assert {name.removeprefix("behavior_") for name in silent} <= ELSEWHERE.keys()


@pytest.mark.parametrize("preset", ["Modern fitted", "Ziock 1970"])
def test_every_behavior_assumption_counts(preset):
    def ask(a):
        policy = f"40,{TERM},30,{listing(**a)}"
        return f"=HSTACK(TERM_EXPERIENCE({policy}),TERM_GROSS_PREMIUM({policy}))"

    values = {name: MODEL_VALUES[name] for name in behavior.SETTINGS}
    assert set(silent_names(ask, {"preset": preset}, values)) <= ELSEWHERE.keys()


@pytest.mark.parametrize("name", ELSEWHERE)
def test_the_others_count_where_they_apply(name):
    one, other = (
        evaluate(ELSEWHERE[name].format(f'"{name}",{value}'))
        for value in (VALUES | MODEL_VALUES)[name]
    )
    assert type(one) is type(other) is float and one != other


def test_every_expense_of_renewable_term_counts():
    def ask(a):
        return f"=RENEW_GROSS(35,10,65,0.7,3265,0.04,{listing(**a)})"

    values = dict.fromkeys(expenses.SETTINGS, (0.2, 0.3)) | {"average_size": (9000, 20_000)}
    assert silent_names(ask, {"preset": "Huntington 1958"}, values) == []
