"""A reserve's working, by policy year."""

from typing import NamedTuple

import numpy as np

from xladdin.cases import PER, Floats, Schedule
from xladdin.errors import InputError
from xladdin.life.basis import Basis
from xladdin.life.plans import Plan
from xladdin.life.valuation import Valuation
from xladdin.nonforfeiture.offered import values_differ
from xladdin.nonforfeiture.scales import Scale
from xladdin.valuation.funding import MEAN, TERMINAL, Funding, next_year
from xladdin.valuation.methods import (
    FPT,
    NET_LEVEL,
    NPR,
    Reserving,
    has_mean_reserve,
    held,
    reserve,
    uniform_funding,
)
from xladdin.valuation.model_830 import Model830
from xladdin.valuation.net_premium_reserve import net_premium_reserve


class _Working(NamedTuple):
    """Columns by issue age and policy year. Present values and reserves are at the year's end."""

    q: Floats
    columns: dict[str, Floats]
    added: dict[str, Floats]  # these come last, so that the released columns keep their places


def _values(funding: Funding) -> dict[str, Floats]:
    return {
        "net_premium": funding.net,
        "benefits_value": next_year(funding.benefits),
        "premiums_value": next_year(funding.premiums),
        "formula": next_year(funding.formula),
    }


def _by_vm_20(v: Valuation) -> _Working:
    npr = net_premium_reserve(v)
    columns = {
        "lapse_rate": npr.lapses,
        "gross_premium": npr.gross,
        "adjusted_premium": npr.adjusted,
        "share": npr.share,
    }
    return _Working(v.q, columns | _values(npr.funding), {})


def _by_model_830(model: Model830, x: int) -> _Working:
    columns = {
        "gross_premium": model.v.premium.all,
        "premium_ratio": model.premium_ratio,
        "mortality_ratio": model.mortality_ratio,
        "segment": model.segments.number,
        "segmented_premium": model.segmented.net,
        "unitary_premium": model.unitary.net,
        "benefits_value": next_year(model.unitary.benefits),
        "segmented": next_year(model.segmented.formula),
        "unitary": next_year(model.unitary.formula),
        "basic": next_year(model.basic(TERMINAL)),
    }
    if model.v.plan.schedule:
        columns["deficiency"] = next_year(model.deficiency(TERMINAL))
    floors = {
        "unusual_value_floor": model.unusual_value_floor(TERMINAL),
        "excess_premium_floor": model.excess_premium_floor(TERMINAL),
    }
    added = {name: next_year(floor) for name, floor in floors.items() if floor[x].any()}
    if model.x_factors:
        added["deficiency_deaths_per_1000"] = PER * model.deficiency_policy.q
    return _Working(model.policy.q, columns, added)


def with_scale(plan: Plan, x: int, scale: Scale | None, rate_class: str | None) -> Plan:
    """The plan with a scale's cash values, which must agree with any that it has already."""
    if scale is None or plan.schedule is None:
        return plan
    plan.check_offered(x)
    cash, own = (
        scale.values.cash_value[scale.rows_of_one(rate_class, x)],
        plan.column("cash_value", x),
    )
    if own is None or not own.any():
        return plan.with_cash_values([x], cash[None])
    if values_differ(cash, own).any():
        raise InputError("own_scale differs from the plan's own cash values; leave out one of them")
    return plan


def reserve_table(x: int, plan: Plan, basis: Basis, reserving: Reserving) -> Schedule:
    reserve(x, 0, plan, basis, reserving)  # for its refusals and its notes
    v = reserving.valuation(plan, basis)
    n = int(v.term[x])
    if reserving.method == NPR:
        working = _by_vm_20(v)
    elif reserving.method in (NET_LEVEL, FPT):
        working = _Working(v.q, _values(uniform_funding(v, reserving.method)), {})
    else:
        working = _by_model_830(reserving.model_830(v), x)
    return {
        "year": 1 + np.arange(n),
        "age": x + np.arange(n),
        "benefit": v.benefit[x, :n],
        "deaths_per_1000": PER * working.q[x, :n],
        **{name: column[x, :n] for name, column in working.columns.items()},
        "terminal_reserve": held(v, reserving, TERMINAL)[x, 1 : n + 1],
        "mean_reserve": held(v, reserving, MEAN)[x, :n] if has_mean_reserve(basis) else [None] * n,
        **{name: column[x, :n] for name, column in working.added.items()},
    }
