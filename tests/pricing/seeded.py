"""Seeded products and assumptions for the profit test, in which every assumption has a turn."""

import itertools
import random

from helpers import rates
from law.one_policy import Policy
from law.products import as_plan

METHODS = [None, "typed", "net level", "CRVM", "XXX total", "VM-20 NPR", "VM-20", "VM-20", "VM-20"]


def product(draw, face):
    """Level term with yearly renewals, perhaps with a refund or a falling benefit; or endowment."""
    x, level = draw.randint(30, 62), draw.choice([6, 10, 12])
    n, q = level + draw.choice([0, 4, 7, 13]), rates(3291, x, True)
    rate, kind = round(1000 * q[4] * draw.uniform(0.6, 2), 2), draw.choice("TTTRDE")
    multiple = draw.choice([2500, 4000, 9000])
    premium = [rate] * level + [round(multiple * later, 2) for later in q[level:n]]
    benefit = [1000 - 30 * t * (kind == "D") for t in range(n)]
    cash, endowment, current = [0] * n, [0] * n, []
    if kind == "R":
        paid = itertools.accumulate(premium[:level])
        cash[:level] = [total * max(t - 2, 0) / (level - 3) for t, total in enumerate(paid)]
        endowment[level - 1] = cash[level - 1]
    elif kind == "E":
        premium, level = [round(1100 / n, 2)] * (n - 2) + [0, 0], n
        cash, endowment[-1] = [1000 * t / (n - 1) for t in range(n)], 1000
    elif draw.random() < 0.3:
        current = premium[:level] + [0.9 * g for g in premium[level:]]
    fee = draw.choice([0, 60]) * 1000 / face
    return Policy(x, benefit, premium, cash, endowment, fee, current), level


def _some(draw, chance, **choices):
    return {name: draw.choice(values) for name, values in choices.items() if draw.random() < chance}


def _reserves(draw, seed, p):
    method = METHODS[seed % len(METHODS)]
    if method == "typed":
        return {"reserves": [0, 2, 5, 9, 4]}
    if method is None:
        return {}
    if method.startswith("VM-20") and p.endowment[-1] == 1000:
        method = "CRVM"
    found = {"reserve_method": method, "reserve_table": 3291, "reserve_interest": 0.04}
    if method == "XXX total" and draw.random() < 0.5:
        found["x_factors"] = [0.6, 0.8]
    if method == "VM-20":
        found |= _some(
            draw, 0.6, credibility=[0.1, 0.195, 0.25, 0.625, 0.97], industry_table=[3266, 3267],
            lapse_margin=[[-0.1], [0.05, 0.05, -0.2]], expense_margin=[0.05],
            reserve_earned_rate=[[0.03], [0.05, 0.02]],
        )  # fmt: skip
        found |= _some(draw, 0.2, reserve_improvement=[[0.004], [0]])
    if "credibility" in found:
        found |= {"last_credible_year": draw.choice([1, 3, 12])}
        found |= _some(draw, 0.5, credibility_method=["Buhlmann"])
    return found


def case(seed):
    """A policy, its level period, and assumptions whose values by year are lists."""
    draw = random.Random(seed)
    face = draw.choice([50_000, 400_000, 2_000_000])
    p, level = product(draw, face)
    lapses = [0.09, 0.07, *[0.05] * (level - 3), draw.choice([0.8, 0.5, 0.02]), 0.3, 0.1]
    a = {
        "table": 3265,
        "face": face,
        "lapses": lapses,
        "hurdle_rate": [0.09],
        "earned_rate": [0.04],
    }
    a |= _some(
        draw, 0.5,
        mortality_multiple=[[0.8], [1.3, 1.1], [0.9] * level + [9, 7]],
        improvement=[[0.01], [0.02, 0.01, 0.005]], lapse_multiple=[[0.7], [1.3], [1.2, 1.2, 0.8]],
        conversions=[[0.01], [0, 0.03, 0.02]], tail=["ignore", "ignore profit", "ignore profit"],
        claim_timing=["middle", "start"], earned_rate=[[0.03, 0.05, 0.06]], earned_shift=[0.01],
        hurdle_rate=[[0.12, 0.07]], curve=["spot"], acquisition_cost=[350],
        acquisition_per_1000=[0.6], maintenance_cost=[45], inflation=[0.03],
        expense_multiple=[1.2], commission=[[1.1, 0.04, 0.02]], premium_expense=[[0.05, 0.02]],
        tax_rate=[0.21], capital_of_reserve=[0.04], capital_of_premium=[0.03],
        capital_per_1000=[1.2], reinsured_share=[0.6],
    )  # fmt: skip
    a |= _some(draw, 0.2, horizon=[4, 11], dividends=[[0, 0.1, 0.2]])
    if "improvement" in a:
        a |= _some(draw, 0.7, improved_years=[6])
    if "conversions" in a:
        a |= _some(draw, 0.7, conversion_cost=[[9, 12, 20]], convertible_years=[5])
    a |= _some(draw, 0.3, retention=[0, 100_000], coinsured_share=[0.4], option_cost=[0.7])
    if "coinsured_share" in a:
        a |= _some(draw, 0.8, allowance=[[1, 0.12]])
    if "tax_rate" in a:
        a |= _some(draw, 0.6, tax_reserve_share=[0.9281], dac_tax_rate=[0.092])
    if "reinsured_share" in a or "retention" in a:
        a |= {"reinsurance_rates": [0, 1.1]} | _some(draw, 0.5, reinsurance_table=[3267])
    if draw.random() < 0.5:
        mode = draw.choice([1, 2, 4, 12])
        a |= {"steps": 12, "premium_mode": mode}
        a |= _some(
            draw, 0.6, modal_factor=[min(1.04 / mode, 1)], lapse_timing=["spread", "monthly"]
        )
    a |= _reserves(draw, seed, p)
    if not any(p.cash) and draw.random() < 0.2:
        a |= {"cash_value_table": 3287, "cash_value_interest": 0.045}
    elif any(p.cash) and a.get("reserve_method") in ("CRVM", "XXX total"):
        a |= {"cash_value_interest": 0.05}
    return p, level, a


def as_typed(p, assumptions):
    """The issue age, plan and assumptions as the product takes them."""
    plan = as_plan(p, assumptions["face"])
    if "cash_value_table" in assumptions:
        del plan["cash_value"]
    typed = {
        name: "; ".join(map(str, value)) if isinstance(value, list) else value
        for name, value in assumptions.items()
    }
    return p.x, plan, typed
