"""Which Commissioners table a table is, and when and with which others it may be used."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from xladdin.life.plans import Plan
from xladdin.mortality import library
from xladdin.mortality.lives import NONSMOKERS, SMOKERS, is_unisex, lives_named, other_lives
from xladdin.mortality.select_factors import has_select_factors, with_select_factors
from xladdin.mortality.table import Table
from xladdin.nonforfeiture.verdicts import FAIL, INCOMPLETE, PASS, Ruling
from xladdin.resources import shipped

TABLE = "mortality table"
ORDINARY, SUBSTANDARD, GUARANTEED_ISSUE, PRENEED = BUSINESSES = (
    "ordinary", "substandard", "guaranteed issue", "preneed",
)  # fmt: skip
_OLDEST_JUVENILE = 20
_ONE_RATE = "Classes on different tables must also have different rates, and that was not tested."
_JUVENILES = (
    "Allowing juveniles a composite table beside smoker-distinct ones follows practice, and "
    "not a text that we read."
)


class Commissioners(NamedTuple):
    family: str  # such as "2017 CSO"
    identity: int
    is_select: bool
    is_preferred: bool

    @property
    def method(self) -> int:
        """The nonforfeiture method that it goes with."""
        return int(families()[self.family]["method"])

    @property
    def smoking(self) -> str | None:
        """None for a composite table."""
        return lives_named(library.load(self.identity, None).about.name)[0]

    @property
    def sex(self) -> str | None:
        """None for a gender-blended table."""
        return lives_named(library.load(self.identity, None).about.name)[1]

    def use(self, business: str) -> dict[str, Any] | None:
        """When it serves for a kind of business, if ever."""
        entry = families()[self.family]
        return entry.get(business, entry[ORDINARY]) or None

    def years(self, business: str, latest: int) -> range:
        use = self.use(business)
        return range(use["from"], use.get("to", latest) + 1) if use else range(0)


class TableUse(NamedTuple):
    """A class, its table, the issue ages at which it is sold, and its plan."""

    rate_class: str
    table: Table
    ages: Sequence[int]
    plan: Plan

    def charges_as(self, other: "TableUse") -> bool:
        """Whether the two have premium rates, and the same at every issue age that they share."""
        one, two = self.plan.schedule, other.plan.schedule
        x = np.intersect1d(self.ages, other.ages)
        if not (one and two and len(x)) or (one is two and not self.plan.is_built):
            return False  # a typed plan that serves every class may be just a pattern
        return np.array_equal(
            one.columns["premium"][one.row[x]], two.columns["premium"][two.row[x]]
        )


def families() -> dict[str, Any]:
    return dict(shipped("lawful_bases")["tables"])


def _ids(runs: Sequence[Any]) -> Iterator[int]:
    for item in runs:
        yield from [item] if isinstance(item, int) else range(item[0], item[1] + 1)


def _has_rates_of(table: Table, other: Table) -> bool:
    """Whether each of a table's rates is the other's, and it runs to the same end."""
    ages = table.issue_ages
    if table.last_age != other.last_age or (table.years[ages] > other.years[ages]).any():
        return False
    return np.allclose(table.q[ages], other.q[ages], rtol=1e-9, atol=0)


def _forms(identity: int) -> Iterator[Table]:
    yield (known := library.load(identity, None))
    yield with_select_factors(known) if has_select_factors(known) else known.ultimate_only()


@lru_cache(maxsize=64)
def commissioners(table: Table) -> Commissioners | None:
    """The Commissioners table that has these rates, before any multiple or flat extra."""
    table = table.standard
    for family, entry in families().items():
        preferred = list(_ids(entry.get("preferred", ())))
        for identity in (*_ids(entry["ids"]), *preferred):
            for form in _forms(identity) if table.about.soa_id in (identity, None) else ():
                if _has_rates_of(table, form):
                    is_select = bool(form.select_period)
                    return Commissioners(family, identity, is_select, identity in preferred)
    return None


def _unlisted(table: Table) -> Ruling:
    if table.about.soa_id is None and table.about.name not in shipped("own_tables"):
        said = f"{table.name} has the rates of no Commissioners table in the library."
        return Ruling(TABLE, INCOMPLETE, f"{said} Give its SOA id, or show it compliant yourself.")
    return Ruling(TABLE, FAIL, f"{table.name} is not a Commissioners standard ordinary table.")


def serves(table: Table, business: str, year: int | None) -> Ruling:
    """VM-02 section 4, and VM-20 section 3.C.1: the table for a year and a kind of business."""
    if (known := commissioners(table)) is None:
        return _unlisted(table)
    if table.about.multiple < 1:
        said = f"{table.about.multiple:.0%} of the {known.family} is below the minimum standard."
        return Ruling(TABLE, FAIL, said)
    if (use := known.use(business)) is None:
        return Ruling(TABLE, FAIL, f"The {known.family} is not allowed for {business} business.")
    until = f" to {use['to']}" if "to" in use else ""
    said = f"The {known.family} is allowed for {business} business issued from {use['from']}{until}"
    if year is not None and year not in known.years(business, year):
        return Ruling(TABLE, FAIL, f"{said}, not in {year}.")
    if year is not None and known.is_select and year >= use.get("ultimate_from", year + 1):
        return Ruling(
            TABLE, FAIL, f"In {year} only its ultimate rates are allowed for this business."
        )
    return Ruling(TABLE, PASS, f"{said}.")


def suits(use: TableUse) -> Iterator[Ruling]:
    """A class's name may show that the table is for other lives."""
    name, table = use.rate_class, use.table
    if lives := other_lives(name, table.standard.about.name):
        said = f"The class {name} is named as one of {lives[0]}, but its table is for {lives[1]}"
        yield Ruling(TABLE, FAIL if lives[0] == SMOKERS else INCOMPLETE, f"{said}: {table.name}.")
    if is_unisex(name) and (known := commissioners(table)) and known.sex:
        said = f"The class {name} is valued on a table for {known.sex}, but unisex rates take a"
        yield Ruling(TABLE, INCOMPLETE, f"{said} gender-blended table (VM-02 section 4.C).")


_Known = Sequence[tuple[TableUse, Commissioners]]


def _one_form(known: _Known) -> Iterator[Ruling]:
    """VM-02 sections 4.A.2.a and 4.A.3.c: the table and its form are chosen for the whole plan."""
    if len(names := sorted({table.family for _, table in known})) > 1:
        yield Ruling(TABLE, FAIL, f"One plan may not use both the {names[0]} and the {names[1]}.")
    elif len({table.is_select for _, table in known}) > 1:
        said = "Some classes use select rates and others ultimate, but that choice is made for"
        yield Ruling(TABLE, FAIL, f"{said} the whole plan (VM-02 section 4.A.3.c).")


def _composite_or_distinct(known: _Known) -> Iterator[Ruling]:
    """VM-02 section 4.A.3.a: composite tables throughout, or smoker and nonsmoker throughout."""
    youngest = min((min(use.ages) for use, table in known if table.smoking), default=None)
    for use in (use for use, table in known if youngest is not None and not table.smoking):
        if max(use.ages) < (youngest or 0) and max(use.ages) <= _OLDEST_JUVENILE:
            yield Ruling(TABLE, PASS, unconfirmed=_JUVENILES)
        else:
            yield Ruling(
                TABLE,
                FAIL,
                f"The class {use.rate_class} uses a composite table while others use "
                "smoker-distinct ones. A plan must use one kind throughout (VM-02 section "
                "4.A.3.a), except at juvenile ages below those of the other classes.",
            )


def _both_smoking_classes(known: _Known) -> Iterator[Ruling]:
    """VM-02 section 4.A.3.b: a plan without separate smoker rates must use composite tables."""
    kinds = {(table.sex, table.smoking) for _, table in known}
    for use, table in known:
        other = NONSMOKERS if table.smoking == SMOKERS else SMOKERS
        if not table.smoking or (table.sex, other) in kinds:
            continue
        if not use.rate_class:
            said = f"A table for {table.smoking} is allowed only if the plan has separate rates for"
            yield Ruling(TABLE, PASS, f"{said} {other}, on their own table; that was not tested.")
            continue
        # The other classes may only have been left off the list.
        may_be_part = all(lives_named(u.rate_class)[0] == t.smoking for u, t in known if t.smoking)
        yield Ruling(
            TABLE,
            INCOMPLETE if may_be_part or any(kind == other for _, kind in kinds) else FAIL,
            f"The class {use.rate_class} uses a table for {table.smoking}, and no class uses the "
            f"matching table for {other}. List every class; a plan without separate smoker rates "
            "must use composite tables (VM-02 section 4.A.3.b).",
        )
        return


def _both_sexes(known: _Known) -> Iterator[Ruling]:
    """VM-02 section 4.C. The plan may be sold to one sex, so this is only stated."""
    names = [use.rate_class for use, _ in known if use.rate_class]
    sexes = {table.sex for _, table in known}
    if (
        names
        and len(sexes) == 1
        and None not in sexes
        and not any(lives_named(n)[1] for n in names)
    ):
        said = f"Every table is for {sexes.pop()}. If both sexes pay the same rates, a"
        yield Ruling(TABLE, PASS, f"{said} gender-blended table is required.")


def _separate_rates(known: _Known) -> Iterator[Ruling]:
    """VM-02 sections 4.A.3.b and 4.C: lives that pay the same rates must have the same table."""
    for (use, table), (other, others) in combinations(known, 2):
        if (table.sex, table.smoking) == (others.sex, others.smoking) or not use.charges_as(other):
            continue
        said = f"The classes {use.rate_class} and {other.rate_class} have the same premium rates"
        if use.plan is other.plan:
            yield Ruling(TABLE, PASS, f"The plan has one set of rates. {_ONE_RATE}")
        else:
            yield Ruling(TABLE, INCOMPLETE, f"{said}, so they need a blended or composite table.")


def as_a_set(uses: Sequence[TableUse]) -> Iterator[Ruling]:
    """The rules on the tables of one plan, taken together. VM-20 section 3.C.1.c has the same."""
    known = [(use, table) for use in uses if (table := commissioners(use.table))]
    for rule in (
        _one_form,
        _composite_or_distinct,
        _both_smoking_classes,
        _both_sexes,
        _separate_rates,
    ):
        yield from rule(known)
