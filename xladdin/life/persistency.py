"""Policies in force, dying and lapsing, by year or by month."""

import numpy as np

from xladdin.cases import Cases, Floats, Yearly, by_year
from xladdin.life.projection import Projection
from xladdin.mortality.table import Table

IN_FORCE, DEATHS, LAPSES = COUNTS = ("in force", "deaths", "lapses")


def by_step(dying: Floats, lapsing: Floats, per_year: int, of_all: bool) -> dict[str, Floats]:
    """From yearly rates, which are spread over each year at a constant force."""
    q, w = (np.repeat(1 - (1 - rates) ** (1 / per_year), per_year) for rates in (dying, lapsing))
    if of_all:
        w = np.minimum(w / np.maximum(1 - q, 1e-300), 1)
    p = Projection(q, w)
    return {IN_FORCE: np.append(p.in_force, p.staying[-1]), DEATHS: p.deaths, LAPSES: p.lapses}


def in_force(
    x: Cases,
    t: Cases,
    table: Table,
    lapses: Yearly,
    count: str,
    per_year: int,
    n: int,
    of_all: bool,
) -> Cases:
    """None is left after n years."""
    x, t = np.broadcast_arrays(x, t)
    found = np.zeros(t.shape)
    for age in np.unique(x).tolist():
        wanted = (x == age) & (t < n * per_year)
        steps = int(t[wanted].max(initial=0)) + (count != IN_FORCE)
        q = table.rates(age, max(-(-steps // per_year), 1))
        counts = by_step(q, by_year(lapses, len(q)), per_year, of_all)[count]
        found[wanted] = np.append(counts, 0).take(t[wanted], mode="clip")
    return found[()]
