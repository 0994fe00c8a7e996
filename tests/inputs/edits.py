"""Seeded, realistic edits to each template, several at a time."""

import pandas as pd

CSO, VBT = "2017 CSO {} {} ultimate", "{}% of 2015 VBT {} {}"
TERM_CLASSES = {
    "Male preferred plus": (60, "male nonsmoker"),
    "Male preferred": (80, "male nonsmoker"),
    "Male standard": (115, "male nonsmoker"),
    "Male smoker": (105, "male smoker"),
    "Female preferred": (75, "female nonsmoker"),
    "Female standard": (120, "female nonsmoker"),
    "Female smoker": (95, "female smoker"),
}
TARGETS = {
    "margin": [0, 0.02, 0.03, 0.06, 0.08, 0.12],
    "generalized irr": [0.06, 0.08, 0.1, 0.12, 0.15],
    "irr": [0.08, 0.1, 0.12],
    "npv": [0, 100, 250],
    "total profit": [0, 500],
}


def some(draw, choices, share=0.5):
    """About this share of the inputs, each at one of its choices."""
    return {name: draw.choice(values) for name, values in choices.items() if draw.random() < share}


def term_product(draw):
    level, basis = draw.choice([10, 15, 20, 25, 30]), draw.choice(["ANB", "ALB"])
    highest = draw.randint(30, min(75, 85 - level))
    lowest = max(18, highest - draw.choice([3, 12, 45]))
    sex = draw.choice(["Male", "Female"])
    nonsmokers = [name for name in TERM_CLASSES if name.startswith(sex) and "smoker" not in name]
    names = [*draw.sample(nonsmokers, draw.randint(1, 2)), f"{sex} smoker"]
    times = draw.choice([200, 250, 300, 400])
    classes = [
        [name, VBT.format(share, lives, basis), cso, cso, f"{times}% of {cso}"]
        for name in names
        for share, lives in [TERM_CLASSES[name]]
        for cso in [CSO.format(lives, basis)]
    ]
    measure = draw.choice(sorted(TARGETS))
    inputs = {
        "level_years": level, "lowest_age": lowest, "highest_age": highest,
        "issue_age": draw.randint(lowest, highest), "specimen_class": draw.choice(names),
        "measure": measure, "target": draw.choice(TARGETS[measure]),
        "convertible_years": draw.choice([0, 5, 10, level]),
    }  # fmt: skip
    inputs |= some(
        draw,
        {
            "expiry_age": [90, 95, 100], "yearly_fee": [0, 36, 75], "face": [100_000, 250_000, 1e6],
            "rate_unit": [0.001, 0.01, 0.05], "lapse_basis": ["stated"], "tax_rate": [0, 0.35],
            "earned_rate": [0.035, 0.055], "hurdle_rate": [0.06, 0.1, 0.15], "tail": ["ignore"],
            "acquisition_cost": [150, 700], "reserve_method": ["XXX", "XXX total"],
            "capital_per_1000": [0, 1.2], "behavior_base_lapse": [0.04, 0.09],
        },
        share=0.3,
    )  # fmt: skip
    if measure == "total profit":  # interest on a large deficiency reserve would meet it alone
        inputs.pop("reserve_method", None)
    if "reserve_method" in inputs:
        inputs["reserve_interest"] = 0.035
    added = draw.choice([{}, {}, {"premium_mode": 12, "modal_factor": 0.0875}, {"premium_mode": 4}])
    rows = {"classes": classes}
    if draw.random() < 0.3 and "face" not in inputs:  # a portfolio; the inputs name its first plan
        rows["plans"] = [[level, lowest, highest], [5, lowest, min(lowest + 3, highest)]]
        rows["bands"] = [[100_000, 200_000], [500_000, 750_000]]
        rows["sales_mix"] = [[level, names[0], lowest, 250_000, 10], [5, names[-1], lowest, 5e5, 3]]
    return inputs, rows, added


def life_product(draw):
    highest = draw.randint(45, 70)
    plans = draw.sample(
        ["whole life", "10 pay life", "whole life endowing at 100"], draw.randint(1, 2)
    )
    graded = draw.choice([None, None, "0.3; 0.7; 1"])
    rows = {"plans": [[plan, highest - 4, highest, graded] for plan in plans]}
    if draw.random() < 0.5:
        rows["bands"] = [[5000, 15_000], [25_000, 40_000], [100_000, 250_000]][: draw.randint(1, 3)]
    measure = draw.choice(["margin", "generalized irr"])
    inputs = {"issue_age": highest - 2, "measure": measure, "target": draw.choice([0.06, 0.1])}
    choices = {"interest": [0.04], "yearly_fee": [0, 36], "reserve_method": ["CRVM"]}
    return inputs | some(draw, choices | {"specimen_class": ["Female smoker"]}), rows, {}


def conversion(draw):
    term = draw.choice([10, 15, 20, 30])
    inputs = {"term_years": term, "convertible_years": draw.choice([5, 7, 10, term])}
    inputs |= some(
        draw,
        {
            "issue_age": [25, 35, 50], "first_age": [20, 25], "age_step": [2, 4],
            "mortality_table": ["2015 VBT female smoker ALB", "2017 CSO male composite ANB"],
            "interest": [0, 0.03, 0.055], "share_converting": [0.01, 0.1, 0.4],
            "original_share": [0, 0.5, 1], "converted_mortality": [1.5, 2.5],
            "term_lapses": ["Linton A", 0.08], "multiples": ["Richardson 1949", "Modern"],
            "expense_saved": [0.5, 2], "select_from": ["conversion"], "single_premiums": [12],
        },
        share=0.35,
    )  # fmt: skip
    return inputs, {}, {}


def renewable(draw):
    period = draw.choice([1, 5, 10])
    inputs = {"period_years": period, "issue_age": draw.choice([25, 35, 42, 55])}
    inputs |= some(
        draw,
        {
            "final_age": [70, 75], "first_age": [20, 25], "age_step": [3, 5],
            "mortality_table": ["2015 VBT female nonsmoker ANB", "2017 CSO male smoker ALB"],
            "interest": [0.025, 0.05], "timing": ["semicontinuous", "continuous"],
            "renewal_rates": [0.6, 0.9, 1], "commission": ["full"],
        },
    )  # fmt: skip
    return inputs, {}, {}


def term_pricing(draw):
    plan = draw.choice(["10 year term", "15 year term", "30 year term", "term to 70", "schedule"])
    inputs = {"plan": plan, "convertible_years": draw.choice([0, 5, 10])}
    inputs |= some(
        draw,
        {
            "issue_age": [25, 45, 55], "trial_rate": [1.5, 4], "first_age": [20, 30],
            "age_step": [2, 4], "mortality_table": ["2015 VBT female nonsmoker ANB", "3267"],
        },
    )  # fmt: skip
    return inputs, {}, {}


def nonforfeiture(draw):
    plan = draw.choice(
        ["whole life", "10 pay life", "life paid up at 65", "20 year endowment", "30 year term"]
    )
    highest = draw.randint(40, 60)
    basis, lives = draw.choice(["ANB", "ALB"]), ["male composite", "female composite"]
    classes = [[name.split()[0].title(), CSO.format(name, basis)] for name in lives]
    inputs = {"plan": plan, "lowest_age": highest - 8, "highest_age": highest}
    inputs |= {"issue_age": highest - draw.randint(0, 8), "specimen_class": draw.choice(classes)[0]}
    inputs |= some(
        draw,
        {
            "face_amount": [10_000, 1e6], "years_shown": [10, 30, 40], "issue_year": [2025, 2026],
            "interest": [0.03, 0.0375], "timing": ["semicontinuous"], "rounding": [1],
            "blend_multiple": [2], "reserve_method": ["net level", "XXX", "none"],
            "tax_test": ["none"], "tax_maturity": [95],
        },
        share=0.4,
    )  # fmt: skip
    return inputs, {"rate_classes": pd.DataFrame(classes, columns=["Class", "Table"])}, {}


EDITS = {
    edit.__name__.replace("_", "-"): edit
    for edit in (term_product, life_product, conversion, renewable, term_pricing, nonforfeiture)
}
