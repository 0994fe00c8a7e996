"""The profit test's figures in docs/speed.md: python benchmarks/pricing.py"""

import resource
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from run import best, new_rate, row

import xladdin

CSO = "3291 ultimate"
RENEWAL = f"300% of {CSO}"
VM_20 = {
    "table": 3265, "hurdle_rate": 0.1, "acquisition_cost": 400, "maintenance_cost": 45,
    "commission": "1: 1; 2: 0.02", "reserve_method": "VM-20", "reserve_table": CSO,
    "reserve_interest": 0.045, "credibility": 0.6, "last_credible_year": 8, "lapse_margin": -0.1,
    "expense_margin": 0.05, "tax_rate": 0.21, "tax_reserve_share": 0.9281, "dac_tax_rate": 0.092,
    "capital_per_1000": 0.5,
}  # fmt: skip


def against_lifelib(copies: int) -> None:
    import basic_term
    import lifelib
    import modelx

    model = modelx.read_model(Path(lifelib.__file__).parent / "libraries/basiclife/BasicTerm_M")
    theirs = model.Projection
    points = pd.concat([theirs.model_point_table] * copies, ignore_index=True)
    theirs.model_point_table = points

    def their_values() -> np.ndarray:
        model.clear_all()
        return np.asarray(theirs.pv_net_cf())

    expected, rates = their_values(), theirs.mort_table
    table = [["age", *range(1, 6), "ultimate"]]
    table += [[x, *(rates[str(t)][x + t] for t in range(6))] for x in range(18, 100)]
    basis = {
        "steps": "monthly", "premium_mode": "monthly", "claim_timing": "start", "curve": "spot",
        "lapses": "0.1; 0.08; 0.06; 0.04; 0.02", "lapse_timing": "spread", "commission": "1; 0",
        "acquisition_cost": 300, "maintenance_cost": 60, "inflation": 0.01,
    }  # fmt: skip
    curve = "; ".join(f"{year}: {rate}" for year, rate in theirs.disc_rate_ann[:30].items())
    basis |= {"earned_rate": curve, "hurdle_rate": curve}
    plans, face = points.policy_term.astype(str) + " year term", points.sum_assured
    premium = 12_000 * np.asarray(theirs.premium_pp()) / face
    ours = partial(xladdin.price_npv, points.age_at_entry, plans, basis, None, face, premium, table)
    np.testing.assert_allclose(ours(), expected, atol=1e-6)
    heavy = partial(
        basic_term.present_values,
        age=points.age_at_entry.to_numpy(),
        term=points.policy_term.to_numpy(),
        face=face.to_numpy(),
        premium=np.asarray(theirs.premium_pp()),
        rates=rates.reindex(range(121), fill_value=0).to_numpy(),
        spots=theirs.disc_rate_ann.to_numpy(),
    )
    # A retention above every face changes no value, but each policy is then projected in full.
    unshortened = basis | {"retention": 1e9, "reinsurance_rates": 1}
    in_full = partial(ours.func, *ours.args[:2], unshortened, *ours.args[3:])
    for work in (heavy, in_full):
        np.testing.assert_allclose(work(), expected, atol=1e-6)
    own = best(ours)
    row(f"lifelib's {len(points):,} monthly policies, by the shortcut", f"{own * 1e3:.0f} ms")
    others = {"with no shortcut": in_full, "in heavylight": heavy, "in lifelib": their_values}
    for name, work in others.items():
        other = best(work, 3)
        row(f"The same {name}", f"{other * 1e3:,.0f} ms, {other / own:.1f} times as long")


def listings(count: int) -> None:
    draw = np.random.default_rng(1)
    x, face = draw.integers(20, 60, count), 1000.0 * draw.integers(100, 2000, count)
    premium = 0.4 * 1.08 ** (x - 20) * draw.uniform(0.9, 1.2, count)
    plan = xladdin.plan_term("20 to 59", 20, 95, 2, RENEWAL, None, 60)
    basis = VM_20 | {"lapses": "1: 0.06; 20: 0.85; 21: 0.3", "premium_mode": "monthly"}
    some = slice(count // 10)
    mix = {"issue_age": x[some], "policies": 0 * x[some] + 1, "face": face[some]}
    mix["premium"] = premium[some]

    def fresh() -> dict[str, Any]:
        return basis | {"earned_rate": new_rate()}

    works = {
        f"{count:,} monthly policies under VM-20, each with its own face and premium": lambda: (
            xladdin.price_npv(x, plan, fresh(), None, face, premium)
        ),
        f"`PRICE_MIX` of {count // 10:,} such rows, with the block": lambda: xladdin.price_mix(
            mix, plan, fresh()
        ),
        f"`LIFE_RESERVE` of {count:,} rows with faces, by the net premium reserve": lambda: (
            xladdin.life_reserve(x, 5, plan, CSO, new_rate(), "VM-20 NPR", face=face)
        ),
        "The same with Model 830's deficiency reserve": lambda: xladdin.life_reserve(
            x, 5, plan, CSO, new_rate(), "XXX total", face=face
        ),
    }
    for name, work in works.items():
        row(name, f"{best(work, 3):.2f} s")


def portfolio() -> None:
    tables = [f"{share}% of {t}" for t in (3265, 3266) for share in (60, 70, 85, 100, 120, 200)]
    classes = {"class": list("ABCDEFGHIJKL"), "table": tables}
    faces, ages = [100_000, 250_000, 500_000, 1_000_000], range(18, 76)
    plans = {
        n: xladdin.plan_term(ages, n, max(95, 75 + n), 2, RENEWAL, None, 60)
        for n in (10, 15, 20, 30)
    }

    def solve(at_once: bool) -> None:
        for n, plan in plans.items():
            basis = VM_20 | {"behavior": "Modern fitted", "convertible_years": min(n, 20)}
            basis |= {"tail": "ignore profit", "earned_rate": new_rate()}
            book = partial(xladdin.price_rate_book, ages, plan, classes)
            goal = ("generalized irr", 0.1, 0.01)
            if at_once:
                books = [book(basis, *goal, {"band": faces, "face": faces})]
            else:
                books = [book(basis | {"face": face}, *goal) for face in faces]
            assert pd.concat(books).map(lambda cell: isinstance(cell, float | int)).all(axis=None)

    name = (
        "4 level periods, 12 classes, 4 bands and 58 ages, solved with the behavior model and VM-20"
    )
    row(name, f"{best(partial(solve, True), 2):.1f} s")
    row("The same, in a call for each band", f"{best(partial(solve, False), 2):.1f} s")


if __name__ == "__main__":
    warnings.simplefilter("ignore", xladdin.ResultNote)
    listings(10_000)
    portfolio()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    row("The process's peak memory in all of that", f"{peak:.0f} MB")
    for times in (1, 10):
        against_lifelib(times)
