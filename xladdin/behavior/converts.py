"""What a conversion costs: the whole life premium offered, and the excess mortality after it."""

from functools import lru_cache

import numpy as np

from xladdin.behavior.assumptions import LEVINSON, Points, ZiockAssumptions
from xladdin.behavior.health import new_issue_rates
from xladdin.behavior.strata import Strata, carried_forward, new_issues, strata
from xladdin.cases import PER, Floats, by_year, survival
from xladdin.life.basis import Basis
from xladdin.life.plans import WHOLE_LIFE
from xladdin.life.reserves import net_level_reserve, net_premium
from xladdin.mortality.table import MAX_AGE, Table


@lru_cache(maxsize=16)
def _whole_life_rates(points: Points, basis: Basis) -> Floats:
    given, rates = np.array(points).T
    loading = rates / np.array([net_premium(int(age), WHOLE_LIFE, basis) for age in given])
    ages = basis.table.issue_ages
    by_age = np.full(MAX_AGE + 1, np.nan)
    by_age[ages] = np.interp(ages, given, loading) * net_premium(ages, WHOLE_LIFE, basis)
    return by_age


def whole_life_rate(age: int, a: ZiockAssumptions) -> float:
    """Between and beyond the ages given, the loading on the net premium is interpolated or held."""
    a.reserve_table.check_issue_age(age, "the age at conversion")
    return float(_whole_life_rates(a.whole_life_rates, a.reserve_basis)[age])


def last_age_followed(a: ZiockAssumptions) -> int:
    """final_age, but short of a table's closing rate, which is a convention. None convert there."""
    return min(len(strata(a).misfit), a.select_table.last_age, a.reserve_table.last_age + 1)


def years_followed(age: int, a: ZiockAssumptions) -> int:
    return last_age_followed(a) - age


def expense_saved(age: int, a: ZiockAssumptions) -> float:
    return a.saving_per_1000 + a.saving_share * whole_life_rate(age, a)


def standard_rates(age: int, years: int, table: Table) -> Floats:
    """A new issue's rates. Above the last issue age, that age's ratios to ultimate are kept."""
    table.check_later_entrants()
    if age <= table.issue_ages[-1]:
        return table.term_rates(age, years, "the age at conversion")
    return new_issue_rates(table)[age, :years]


@lru_cache(maxsize=1024)
def _excess_claims(
    age: int,
    years: int,
    s: Strata,
    standard: Basis,
    reserves: Basis,
    lapses: tuple[float, ...],
    issued: tuple[float, ...] | None,
) -> Floats:
    t = np.arange(years)
    at_risk = PER - net_level_reserve(np.full(years, age), t, WHOLE_LIFE, reserves)
    weights = survival(by_year(lapses, years))[:-1] * at_risk / (1 + standard.interest) ** (t + 1)
    alive = carried_forward(np.eye(len(s.q)), age, years, s)  # by year, first stratum and stratum
    if issued is None:
        expected = standard_rates(age, years, standard.table)
    else:
        expected = (np.array(issued) @ alive) @ s.q / (np.array(issued) @ alive).sum(axis=1)
    excess = alive @ s.q - alive.sum(axis=2) * expected[:, None]
    return np.asarray(weights @ excess)


def single_premiums(age: int, a: ZiockAssumptions) -> Floats:
    """The conversion single premium per 1,000 for a life in each stratum.

    Levinson's new issues follow the select table for one year only, so with his selection the
    excess is over their mortality, not the table's.
    """
    standard, years = Basis(a.select_table, a.interest), years_followed(age, a)
    issued = tuple(new_issues(age, a)) if a.selection == LEVINSON else None
    terms = (standard, a.reserve_basis, a.converted_lapses, issued)
    return _excess_claims(age, years, strata(a), *terms) - expense_saved(age, a)
