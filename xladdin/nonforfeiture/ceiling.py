"""The heaviest mortality that the law allows for extended term, given the cash value table."""

from functools import lru_cache
from typing import NamedTuple

from xladdin.mortality import catalogue, library
from xladdin.mortality.table import Table
from xladdin.nonforfeiture.extended_term import customary_table

_CSO_1941 = (3, 4)


class Ceiling(NamedTuple):
    table: Table
    is_statutory: bool  # otherwise no extended term table is known, and this is the table itself


@lru_cache(maxsize=16)
def ceiling(table: Table) -> Ceiling:
    """130% of the 1941 CSO; the 1958 or 1980 CET of the same class; or else the table itself."""
    about = table.about
    if about.soa_id in _CSO_1941:
        return Ceiling(customary_table(table), True)
    if about.soa_id and (paired := catalogue.sibling(about.name, "cso", "cet")):
        return Ceiling(library.load(paired, None).scaled(about.multiple), True)
    return Ceiling(table, False)
