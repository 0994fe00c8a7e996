"""The heaviest mortality that the law allows for extended term, given the cash value table."""

from functools import lru_cache
from typing import NamedTuple

from xladdin.mortality import catalogue, library
from xladdin.mortality.lives import NONSMOKERS, SMOKERS, lives_named
from xladdin.mortality.table import Table
from xladdin.nonforfeiture.extended_term import customary_table

_CSO_1941 = (3, 4)
_SMOKING = {SMOKERS: "smoker", NONSMOKERS: "nonsmoker", None: ""}


class Ceiling(NamedTuple):
    table: Table
    is_statutory: bool  # otherwise no extended term table is known, and this is the table itself


@lru_cache(maxsize=16)
def ceiling(table: Table) -> Ceiling:
    """130% of the 1941 CSO; the 1958 or 1980 CET of the same class; or else the table itself."""
    about = table.about
    if about.soa_id in _CSO_1941:
        return Ceiling(customary_table(table), True)
    name = library.load(about.soa_id, None).about.name if about.soa_id in library.ids() else ""
    if paired := catalogue.sibling(name, "cso", "cet"):
        return Ceiling(library.load(paired, None).scaled(about.multiple), True)
    return Ceiling(table, False)


@lru_cache(maxsize=16)
def heaviest(table: Table) -> Table:
    """Where no later table is named, the 1980 CET is the limit: D.C. Code 31-4705.02(e)(16)(E).

    A gender-blended table is given the male one.
    """
    smoking, sex = lives_named(table.standard.about.name)
    basis = "ALB" if "last" in table.about.age_basis else "ANB"
    name = f"1980 CET {(sex or 'males').removesuffix('s')} {_SMOKING[smoking]} {basis}"
    return library.load(int(catalogue.identify(name)), None).scaled(max(table.about.multiple, 1))
