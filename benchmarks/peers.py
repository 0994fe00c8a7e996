"""Term insurance per 1,000 by other libraries. Each needs a table for every select issue age."""

from collections.abc import Callable
from importlib.util import find_spec

Rates = dict[int, list[float]]
Peer = Callable[[Rates, list[int], list[int], float], list[float]]


def pyliferisk(rates: Rates, ages: list[int], terms: list[int], interest: float) -> list[float]:
    from pyliferisk import Actuarial, Axn

    tables = {
        x: Actuarial(lx=[], nt=[x, *(1000 * rate for rate in q)], i=interest)
        for x, q in rates.items()
    }
    return [1000 * Axn(tables[x], x, n) for x, n in zip(ages, terms, strict=True)]


def lifeactuary(rates: Rates, ages: list[int], terms: list[int], interest: float) -> list[float]:
    from lifeActuary.commutation_table import CommutationFunctions

    tables = {x: CommutationFunctions(i=100 * interest, mt=[x, *q]) for x, q in rates.items()}
    return [1000 * tables[x].nAx(x, n) for x, n in zip(ages, terms, strict=True)]


def actuarialmath(rates: Rates, ages: list[int], terms: list[int], interest: float) -> list[float]:
    from actuarialmath import LifeTable

    tables = {
        x: LifeTable().set_interest(i=interest).set_table(q=dict(enumerate(q, x)), radix=10**12)
        for x, q in rates.items()
    }
    return [1000 * tables[x].term_insurance(x, t=n) for x, n in zip(ages, terms, strict=True)]


def installed() -> dict[str, Peer]:
    peers = {"pyliferisk": pyliferisk, "lifeActuary": lifeactuary, "actuarialmath": actuarialmath}
    return {name: peer for name, peer in peers.items() if find_spec(name)}
