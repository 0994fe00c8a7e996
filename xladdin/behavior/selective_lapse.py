"""Mortality after selective lapses by the methods in use today: Dukes-MacDonald and VTP2."""

from typing import NamedTuple

import numpy as np

from xladdin.cases import Schedule, by_year, require
from xladdin.life.projection import Projection
from xladdin.mortality.selection import capped, rates_of_those_left
from xladdin.mortality.table import Table

CAPPED = "selective lapses capped"
METHODS = DM1, DM2, DM3, VTP2, VTP2_REVISED = "DM1", "DM2", "DM3", "VTP2", "VTP2 revised"


def _pool(method: str, staying: float, average: float, base: float) -> float:
    """The lives that absorb the excess deaths: P, P + A, P + A + U or P + U, by method.

    Revised VTP2 takes base lapses out first. That divides the select leavers and those who stay
    alike by 1 - base, so it comes to the first Dukes-MacDonald method.
    """
    others = {DM1: 0, DM2: average, DM3: average + base, VTP2: base, VTP2_REVISED: 0}
    return staying + others[method]


def _selective(method: str, leaving: float, total: float, base: float) -> float:
    """The selective lapse rate at which `leaving` is its share of itself and the pool."""
    at_0, at_1 = (s + _pool(method, 1 - total, total - base - s, base) for s in (0, 1))
    return leaving * at_0 / (1 - leaving * (at_1 - at_0))


class Lapses(NamedTuple):
    """By policy year."""

    lapse_rates: tuple[float, ...]
    base_lapse: tuple[float, ...]  # the part that has nothing to do with a jump in premium
    effectiveness: tuple[float, ...]  # the share of the rest who are newly select


def deterioration(x: int, years: int, lapses: Lapses, table: Table, method: str) -> Schedule:
    """At each year's end, a share of the lapses above the base leave as newly select."""
    table.check_later_entrants()
    standard = table.term_rates(x, years)
    rates = standard.copy()
    total, base, share = (by_year(values, years) for values in lapses)
    base = np.minimum(base, total)
    selective = share * (total - base)
    notes: list[str | None] = [None] * years
    for year in range(1, years):
        t = year - 1
        require(total[t] < 1, "everyone lapses in year {}, so there is no later mortality", year)
        if selective[t]:
            pool = _pool(method, 1 - total[t], total[t] - base[t] - selective[t], base[t])
            fresh = table.term_rates(x + year, years - year, "the age at a selective lapse")
            wanted = selective[t] / (selective[t] + pool)
            leaving = capped(rates[year:], fresh, wanted)
            if leaving < wanted:
                selective[t], notes[t] = _selective(method, leaving, total[t], base[t]), CAPPED
            rates[year:] = rates_of_those_left(rates[year:], fresh, leaving, x + year, "lapse")
    return {
        "year": 1 + np.arange(years),
        "attained_age": x + np.arange(years),
        "in_force": Projection(rates, total).in_force,
        "lapse_rate": total,
        "selective_lapse_rate": selective,
        "death_rate_per_1000": 1000 * rates,
        "select_rate_per_1000": 1000 * standard,
        "ratio": rates / standard,
        "note": notes,
    }
