"""A portfolio's plans: its level periods, or its permanent plans in words."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from xladdin.cases import Yearly
from xladdin.errors import InputError, LimitError
from xladdin.life.builders import Graded, read_graded, read_refund
from xladdin.life.plan_names import plan_from_text
from xladdin.life.plans import Plan
from xladdin.life.rate_labels import period_named
from xladdin.mortality.table import MAX_AGE
from xladdin.pricing.variants import NAMES, Variant, variants_in
from xladdin.reading.grid import Cell, Grid, as_text, label, name_key, named, shown
from xladdin.reading.records import Records, read_records
from xladdin.reading.settings import read_choice, read_whole, setting_in
from xladdin.reading.units import NUMBER

NO_VALUES, MINIMUM_VALUES = VALUES = ("none", "minimum")
_OWN = ("plan", "level_years", "name", "refund", "graded", "nonforfeiture_values", "expiry_age")
_FROM_LEVEL = re.compile(r"(?i)l(?:evel)?(?: years| period)? *(?:([+-]) *(\d+))?")


class PlanSold(NamedTuple):
    name: str
    ages: range
    level_years: int | None  # None for a plan in words
    words: Plan | None
    expiry_age: int | None
    refund: Yearly | None
    graded: Graded | None
    has_values: bool
    own: Variant  # its assumptions

    @property
    def has_own_values(self) -> bool:
        """Whether a refund on surrender is its cash value, in place of the law's minimum."""
        return any((self.refund or ())[:-1])


def _plan(records: Records, row: int, own: Variant) -> PlanSold:
    grid, where = records.grid, records.grid.where(row)
    cells = {n: setting_in(grid, row, c, n, NUMBER) for n, c in records.columns.items()}

    def whole(name: str, least: int = 0) -> int:
        return read_whole(least, MAX_AGE + 1, cells.get(name), f"{where}: {name}")

    if not (ages := range(whole("lowest_age"), whole("highest_age") + 1)):
        raise LimitError(f"{where}: highest_age is below lowest_age")
    refund = read_refund(cells["refund"], f"{where}: refund") if cells.get("refund") else None
    graded = read_graded(cells["graded"], f"{where}: graded") if cells.get("graded") else None
    if cells.get("level_years") is not None or cells.get("plan") is None:
        years, words = whole("level_years", 1), None
        name = cells.get("plan") or f"{years}-year {'return of premium' if refund else 'term'}"
    elif refund:
        raise InputError(f"{where}: a refund is for level term, so it needs level_years")
    else:
        years, words, name = None, plan_from_text(as_text(cells["plan"])), as_text(cells["plan"])
        name = f"{name}, graded" if graded else name
    needs_values = bool(refund or (words and not words.is_term))
    values = cells.get("nonforfeiture_values") or VALUES[needs_values]
    has_values = read_choice(VALUES, values, f"{where}: nonforfeiture_values") == MINIMUM_VALUES
    if needs_values and not has_values:
        raise InputError(f'{where}: only term with no refund may have "{NO_VALUES}" for its values')
    expiry_age = None if cells.get("expiry_age") is None else whole("expiry_age")
    name = as_text(cells.get("name") or name)
    return PlanSold(name, ages, years, words, expiry_age, refund, graded, has_values, own)


def plans_from_grid(grid: Grid) -> list[PlanSold]:
    records = read_records(grid, ("lowest_age", "highest_age"), (*_OWN, *NAMES), numeric=False)
    plans = [_plan(records, *row) for row in zip(records.rows, variants_in(records), strict=True)]
    for place, plan in enumerate(plans):
        if named(plan.name, [other.name for other in plans[:place]]):
            raise InputError(f'{grid.name} has two plans called "{plan.name}"; give each a name')
    return plans


def plan_named(plans: Sequence[PlanSold], cell: Cell, where: str) -> PlanSold:
    """By its name, or by its level period. A lone plan need not be named."""
    found = [plan for plan in plans if cell is None or name_key(plan.name) == name_key(cell)]
    if not found and (years := period_named(cell)):
        found = [plan for plan in plans if plan.level_years == years]
        found = [plan for plan in found if not plan.refund] or found
    if len(found) != 1:
        names = ", ".join(f'"{plan.name}"' for plan in plans)
        raise InputError(f"{where}: the plan is {shown(cell)}; it must be one of {names}")
    return found[0]


def _year(cell: Cell, plan: PlanSold, where: str) -> Cell:
    """ "level" is the last year of the level period, and "level+1" the year after."""
    if not (found := isinstance(cell, str) and _FROM_LEVEL.fullmatch(cell)):
        return cell
    if plan.level_years is None:
        raise InputError(f'{where}: the year is {shown(cell)}, but "{plan.name}" is not level term')
    return float(plan.level_years + int("".join(found.groups("0"))))


def years_of_plan(grid: Grid, plan: PlanSold, plans: Sequence[PlanSold]) -> Grid:
    """A grid by year, for one plan. Its own rows replace the others in any column they fill."""
    heads = [list(map(label, row)) for row in grid.rows]
    if (top := next((r for r, row in enumerate(heads) if "year" in row), None)) is None:
        return grid
    rows, year = [list(row) for row in grid.rows], heads[top].index("year")
    body = [r for r in grid.filled_rows() if r > top]
    if "plan" in heads[top]:
        at = heads[top].index("plan")
        whose = {r: plan_named(plans, rows[r][at], grid.where(r)) for r in body if rows[r][at]}
        filled = grid.filled_columns([r for r, its in whose.items() if its is plan])
        for r in (top, *body):
            dropped = [at] if r == top or whose.get(r) is plan else set(filled) - {year}
            for column in range(grid.width) if whose.get(r, plan) is not plan else dropped:
                rows[r][column] = None
    for r in body:
        has_rates = any(cell is not None for c, cell in enumerate(rows[r]) if c != year)
        rows[r][year] = _year(rows[r][year], plan, grid.where(r)) if has_rates else None
    return Grid.of(grid.name, rows, grid.mark)
