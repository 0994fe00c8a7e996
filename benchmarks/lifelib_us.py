"""lifelib's US term, whole life and final expense models, as shipped, against the profit test.

    python benchmarks/lifelib_us.py

Each model point's rates are read from lifelib and given to PRICE_PROFIT. With no interest or tax,
the profit before reserves should then be lifelib's net cash flow in every month.
"""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import lifelib
import modelx
import numpy as np

import xladdin

PRODUCTS = Path(lifelib.__file__).parent / "libraries" / "uslib" / "products"
MODES = {"A": 1, "SA": 2, "Q": 4, "M": 12}


def by_year(p: Any, value: Callable[[int], float], month: int = 0) -> list[float]:
    return [float(value(t)) for t in range(month, p.proj_len(), 12)]


def as_text(values: list[float]) -> str:
    return "; ".join(map(repr, values))


def shared(p: Any) -> dict[str, Any]:
    return {
        "face": p.sum_assured(),
        "lapses": as_text(by_year(p, p.lapse_rate)),
        "lapse_timing": "monthly",
        "premium_mode": MODES[p.premium_mode()],
        "modal_factor": p.modal_factor(),
        "maintenance_cost": p.expense_maint,
        "inflation": p.inflation_rate,
        "premium_expense": p.premium_tax_rate,
    }


def term(p: Any) -> tuple[dict[str, Any], dict[str, Any]]:
    units = p.sum_assured() / 1000
    premium = np.array(by_year(p, p.premium_pp_ann)) / units
    own = {"acquisition_cost": p.expense_acq, "commission": as_text(by_year(p, p.comm_rate))}
    return {"benefit": 0 * premium + 1000, "premium": premium}, own


def whole_life(p: Any) -> tuple[dict[str, Any], dict[str, Any]]:
    """Dividends, and any additions that they buy, are lifelib's: we have no dividend scale."""
    units, last = p.sum_assured() / 1000, p.proj_len() - 1
    columns = {
        "benefit": by_year(p, lambda t: p.claim_pp(t, "DEATH")),
        "premium": by_year(p, p.premium_net_pp_ann),
        "cash_value": by_year(p, lambda t: p.claim_pp(t, "LAPSE"), 11),
        "dividend": by_year(p, p.div_cash, 11),
        "endowment": by_year(p, lambda t: p.claim_pp(t, "MATURITY"), 11),
    }
    columns["cash_value"][-1] = p.claim_pp(last, "MATURITY")
    acquisition = p.expense_acq + p.expense_acq_prem_rate * p.premium_pp_ann(0)
    plan = {name: np.array(column) / units for name, column in columns.items()}
    return plan, {"acquisition_cost": acquisition}


def compare(p: Any, product: Callable[[Any], tuple[dict[str, Any], dict[str, Any]]]) -> str:
    plan, own = product(p)
    x, theirs = p.age_at_entry(), np.array([p.net_cf(t) for t in range(p.proj_len())])
    table = list(enumerate(by_year(p, p.mort_rate), x))
    table = [*map(list, table), [x + len(table), 1]]
    found = xladdin.price_profit(x, plan, shared(p) | own, None, table)
    flows = found.in_force * (found.profit + found.closing_reserve - found.opening_reserve)
    ours = np.append(flows[:2].sum(), flows[2:])
    gap = abs(ours - theirs).max()
    return f"{theirs.sum():,.2f} | {ours.sum():,.2f} | {gap:.2g}"


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print("| Model point | lifelib's total | Ours | Largest difference in a month |")
    model = modelx.read_model(PRODUCTS / "term_life" / "Term_US_S")
    for point in model.Data.model_point_table().index:
        print(f"| Term {point} | {compare(model.Projection[point], term)} |")
    model = modelx.read_model(PRODUCTS / "whole_life" / "WholeLife_US_S")
    for point, row in model.Data.model_point_table().iterrows():
        name = f"{row['product']} {point}, {row.dividend_option}"
        if row.duration_inforce or row.loan_utilization or row.pua_rider_premium:
            print(f"| {name} | It is in force, or has a loan or a rider. We price neither. |")
        else:
            print(f"| {name} | {compare(model.Projection[point], whole_life)} |")
