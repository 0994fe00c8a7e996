"""A portfolio's rate classes and size bands."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from xladdin.errors import InputError
from xladdin.life.classes import class_rows, issue_ages
from xladdin.life.rate_labels import class_meant
from xladdin.life.rate_layouts import NOT_SOLD
from xladdin.portfolio.plans import PlanSold, plan_named
from xladdin.pricing.books import SizeBand
from xladdin.pricing.variants import NAMES, Variant, variants_in
from xladdin.reading.grid import Cell, Grid, as_text, label, shown

KEYS = ("Plan", "Band", "Issue age")  # of a grid of rates, before its classes
_OWN = ("nonforfeiture_table", "eti_table", "renewal_rates")


class ClassSold(NamedTuple):
    own: Variant  # its name and its assumptions
    nonforfeiture_table: str
    eti_table: Cell
    renewal_rates: Cell
    ages_by_plan: dict[str, range]

    @property
    def name(self) -> str:
        return self.own.rate_class

    def ages(self, plan: PlanSold) -> list[int]:
        limits = (self.own.ages, self.ages_by_plan.get(plan.name))
        return [x for x in plan.ages if all(ages is None or x in ages for ages in limits)]


def _plan_columns(grid: Grid, plans: Sequence[PlanSold]) -> dict[int, PlanSold]:
    """The columns that are headed by a plan, and hold each class's issue ages in it."""
    found, heads = {}, next((row for row in grid.rows if "class" in map(label, row)), ())
    for column, head in enumerate(heads):
        with suppress(InputError):
            name = re.sub(r"(?i)^issue ages\W+|\W+issue ages$", "", as_text(head or "?"))
            found[column] = plan_named(plans, name, grid.name)
    return found


def classes_from_grid(grid: Grid, plans: Sequence[PlanSold]) -> list[ClassSold]:
    by_plan = _plan_columns(grid, plans)
    rest = ([None if c in by_plan else cell for c, cell in enumerate(row)] for row in grid.rows)
    records, names, ages = class_rows(Grid.of(grid.name, rest), _OWN[:1], (*_OWN[1:], *NAMES))
    for name in (name for name in names if label(name) in map(label, KEYS)):
        raise InputError(f"{grid.name}: a class cannot be called {shown(name)}")
    tables = zip(
        records.texts(_OWN[0]), records.cells(_OWN[1]), records.cells(_OWN[2]), strict=True
    )
    rows = zip(variants_in(records), names, ages, tables, records.rows, strict=True)
    classes = []
    for row, name, own, its_tables, place in rows:
        cells = ((plan.name, grid.rows[place][column]) for column, plan in by_plan.items())
        in_plans = {
            plan: range(0) if NOT_SOLD.fullmatch(str(cell)) else issue_ages(cell, grid.where(place))
            for plan, cell in cells
            if cell is not None
        }
        classes.append(ClassSold(row._replace(rate_class=name, ages=own), *its_tables, in_plans))
    return classes


def class_named(classes: Sequence[ClassSold], cell: Cell, where: str) -> ClassSold:
    """A lone class need not be named."""
    meant = cell is not None and class_meant(cell, (one.name for one in classes))
    found = [one for one in classes if cell is None or one.name == meant]
    if len(found) != 1:
        names = ", ".join(f'"{one.name}"' for one in classes)
        raise InputError(f"{where}: the class is {shown(cell)}; it must be one of {names}")
    return found[0]


def with_rate_bands(bands: Sequence[SizeBand], starts: Sequence[float]) -> list[SizeBand]:
    """The bands, divided wherever a sheet of rates has one more. That is priced at its least."""
    edges = sorted({*(band.least for band in bands), *starts})
    edges = [edge for edge in edges if edge >= min(starts, default=0)]
    divided = []
    for least, above in zip(edges, [*edges[1:], float("inf")], strict=True):
        holding = max(
            (b for b in bands if b.least <= least), default=bands[0], key=lambda b: b.least
        )
        face = holding.face if least <= holding.face < above else least
        divided += [holding._replace(least=least, face=face)] * (face > 1)
    return divided
