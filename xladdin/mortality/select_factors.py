"""The 1980 CSO with its ten-year select factors."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from xladdin.errors import TableError
from xladdin.mortality import library
from xladdin.mortality.lives import lives_named
from xladdin.mortality.table import Table

_FACTORS = {"females": 47, "males": 48}  # their SOA ids
_SEX_DISTINCT_1980_CSO = (*range(35, 47), 57, 58)


def has_select_factors(table: Table) -> bool:
    return table.about.soa_id in _SEX_DISTINCT_1980_CSO


@lru_cache(maxsize=16)
def with_select_factors(table: Table) -> Table:
    """The last issue age's factors serve for all older ones, as the published table says."""
    if not has_select_factors(table):
        raise TableError(f'{table.name} has no select rates; leave out the word "select"')
    identity = _FACTORS[str(lives_named(table.about.name)[1])]
    factors = library.published(identity).parts[0].values
    oldest, years = max(factors)
    ages, durations = range(len(table.q)), range(1, int(years or 0) + 1)
    multiples = np.array([[factors[min(x, oldest), year] for year in durations] for x in ages])
    select = np.where(table.known, table.q, np.nan)[:, : len(durations)] * multiples
    about = replace(table.about, name=f"{table.about.name}, with ten-year select factors")
    return Table(about.noting(f"The factors are SOA table {identity}."), select, table.ultimate)
