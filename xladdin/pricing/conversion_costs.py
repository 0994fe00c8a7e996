"""The cost of conversion in a profit test, by the published method that its assumptions name."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from xladdin.conversion import published
from xladdin.conversion.methods import METHODS_BY_NAME, Privilege
from xladdin.life.basis import Basis
from xladdin.life.projection import Projection, discount
from xladdin.mortality.table import Table
from xladdin.pricing.contract import Contract
from xladdin.pricing.ledger.decrements import Decrements, MethodCosts


@lru_cache(maxsize=32)
def _scaled(table: Table, multiple: float) -> Table:
    return table if multiple == 1 else table.scaled(multiple)


def privileges(contract: Contract) -> Iterator[Privilege]:
    """Each policy's, on the first year's multiple of mortality and earned rate."""
    assumed, own = contract.assumed, contract.own
    table = _scaled(assumed.table, assumed.mortality_multiple[0])
    basis = Basis(table, assumed.earned_rate[0][1] + assumed.earned_shift)
    converted_lapses = published.yearly(published.find("Modern", "lapses"))
    convertible = np.minimum(assumed.convertible_years or 0, own.years)
    terms = np.maximum(own.level_years, convertible)
    for x, term, years in zip(own.x.tolist(), terms.tolist(), convertible.tolist(), strict=True):
        yield Privilege(x, term, years, basis, converted_lapses)


def lives_of(rates: Decrements) -> Projection:
    return Projection(*np.broadcast_arrays(rates.dying, rates.lapsing, rates.converting))


def method_costs(contract: Contract, rates: Decrements) -> MethodCosts | None:
    """An annual charge is replaced by its value at issue."""
    if not (contract.assumed.conversion_method and contract.assumed.convertible_years):
        return None
    lives = lives_of(rates)
    costs = MethodCosts(np.zeros(contract.units.shape), np.zeros(contract.benefit.shape))
    for row, privilege in enumerate(privileges(contract)):
        method = METHODS_BY_NAME[contract.own.conversion_methods[row]]
        years = privilege.convertible_years
        cost = method.cost(privilege, float(lives.conversions[row, :years].sum()))
        annuity = lives.in_force[row, :years] @ discount(privilege.basis.interest, years)[:-1]
        costs.at_issue[row] = cost.at_issue + cost.annual * annuity
        costs.converted[row, : len(cost.converted)] = cost.converted
    return costs
