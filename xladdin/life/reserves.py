"""Net level premiums and reserves. The statutory methods are in `valuation`."""

from functools import lru_cache

from xladdin.cases import Cases
from xladdin.life.basis import Basis
from xladdin.life.plans import Plan
from xladdin.life.valuation import Valuation, valuation
from xladdin.surface import Surface


def net_premium(x: Cases, plan: Plan, basis: Basis) -> Cases:
    """The first year's net premium; later ones follow the plan's pattern."""
    v = valuation(plan, Basis(basis.table, 0.0) if basis.has_many_rates else basis)
    v.check(x)
    benefits, premiums = (
        v.at_rates(x, basis) if basis.has_many_rates else (v.benefits[x, 0], v.premiums[x, 0])
    )
    return benefits / premiums * v.premium[x, 0]


def net_level_reserve(x: Cases, t: Cases, plan: Plan, basis: Basis) -> Cases:
    v = valuation(plan, basis)
    v.check(x, t)
    return net_level_reserves(v)[x, t]


@lru_cache(maxsize=24)
def net_level_reserves(v: Valuation) -> Surface:
    """The present value of future benefits, less that of future net premiums."""
    net_premium_ratio = v.benefits[:, :1] / v.premiums[:, :1]
    held = v.benefits.all - net_premium_ratio * v.premiums.all
    held[:, 0] = 0
    return Surface(held)
