"""Net premiums and terminal reserves: net level, full preliminary term and CRVM."""

from functools import lru_cache

import numpy as np

from xladdin.cases import PER, Cases, Floats, every, require
from xladdin.life.plans import Plan, plan_from_text
from xladdin.life.timing import ANNUAL, Timing
from xladdin.life.valuation import Valuation, valuation
from xladdin.mortality.table import Table

NET_LEVEL, FPT, CRVM = "net level", "FPT", "CRVM"


def net_premium(
    x: Cases, plan: Plan, table: Table, interest: float, timing: Timing = ANNUAL
) -> Cases:
    """The first year's net premium; later ones follow the plan's pattern."""
    v = valuation(plan, table, interest, timing)
    at = v.place(x)
    return v.benefits.take(at) / v.premiums.take(at) * v.premium.take(at)


def reserve(
    x: Cases,
    t: Cases,
    plan: Plan,
    table: Table,
    interest: float,
    method: str = NET_LEVEL,
    timing: Timing = ANNUAL,
) -> Cases:
    v = valuation(plan, table, interest, timing)
    at = v.place(x, t)
    reserves = _reserves(v, method, timing).take(at)
    if method == CRVM and not every(reserves == reserves):
        template = "CRVM at age {} needs the 19-pay life premium at age {}, which {} cannot give"
        require(reserves == reserves, template, x, x + 1, table.name)
    return reserves


@lru_cache(maxsize=24)
def _reserves(v: Valuation, method: str, timing: Timing) -> Floats:
    """Benefits less net premiums, which are a uniform share of the plan's premiums."""
    if method == FPT:
        start = (v.premiums[:, 1] > 0).astype(int)  # a single premium has no preliminary term
        rows = np.arange(len(start))
        share = v.benefits[rows, start] / v.premiums[rows, start]
    else:
        allowance = _crvm_allowance(v, timing) if method == CRVM else 0
        share = (v.benefits[:, 0] + allowance) / v.premiums[:, 0]
    reserves: Floats = v.benefits - share[:, None] * v.premiums
    reserves[:, 0] = 0
    if method == FPT:
        reserves[start == 1, 1] = 0
    return np.maximum(reserves, 0) if method == CRVM else reserves


def _crvm_allowance(v: Valuation, timing: Timing) -> Floats:
    """The renewal level premium, capped at 19-pay life, less the first year's cost."""
    renewal = v.benefits[:, 1] / v.annuity[:, 1]
    nineteen = valuation(plan_from_text("19 pay life"), v.table, v.interest, timing)
    fits = nineteen.term[: len(renewal)] > 0
    per_unit = np.where(fits, nineteen.benefits[:, 0] / nineteen.premiums[:, 0] / PER, np.nan)
    cap = np.append(per_unit[1:], np.nan) * v.average_benefit(1, 10)
    first_year = v.benefit[:, 0] * v.year_insurance[:, 0]
    excess = np.minimum(renewal, cap) * v.year_annuity[:, 0] - first_year
    return np.where(v.annuity[:, 1] > 0, np.maximum(excess, 0), 0)
