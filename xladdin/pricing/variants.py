"""Rows that each change some assumptions: classes, sensitivities, and the cells of a sales mix."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import NamedTuple

from xladdin.cases import by_year
from xladdin.errors import InputError, XladdinError
from xladdin.life.classes import class_rows
from xladdin.mortality.lives import other_lives
from xladdin.mortality.names import find_table
from xladdin.mortality.table import MAX_AGE, Table
from xladdin.notes import note
from xladdin.pricing.assumptions import Settings
from xladdin.pricing.declared import NEVER_BLANK, SETTINGS, TABLES
from xladdin.reading.grid import Cell, Grid, as_text, label, name_key, shown
from xladdin.reading.records import Records, is_passed_over, read_records
from xladdin.reading.settings import setting_in, unknown

MULTIPLE = "mortality_multiple"
OF_MORTALITY = ("table", MULTIPLE, "behavior_select_table")
NAMES = tuple(SETTINGS)


class Variant(NamedTuple):
    name: str = ""
    rate_class: str = ""
    x: int = 0
    policies: float = 1
    changes: Settings = MappingProxyType({})
    gaps: Mapping[str, str] = MappingProxyType({})  # its blanks among filled cells, and where
    ages: range | None = None  # at which a class is sold, if that is not at all of the plan's
    error: XladdinError | None = None  # why a row of a mix could not be read


def variants_in(records: Records) -> list[Variant]:
    """Each row's values, from any column that is headed by an assumption's name."""
    grid, columns = records.grid, {n: c for n, c in records.columns.items() if n in SETTINGS}
    for column in sorted(set(grid.filled_columns(records.rows)) - set(records.columns.values())):
        head = grid.rows[records.top][column]
        if label(head) == "eti_table":
            note(f"The column {shown(head)} in {grid.name} is not used in pricing.")
        elif not is_passed_over(grid, head):
            raise InputError(f"{grid.name}: the column {unknown(head, SETTINGS)}")
    found = []
    for row in records.rows:
        values = {
            name: setting_in(grid, row, c, name, SETTINGS[name].unit, records.heading(name))
            for name, c in columns.items()
        }
        gaps = {
            name: grid.cell_at(row, columns[name])
            for name, value in values.items()
            if value is None and (name == "table" or records.has(name))
        }
        found.append(Variant(changes={n: v for n, v in values.items() if v is not None}, gaps=gaps))
    return found


def multiplied(one: Cell | Table, other: Cell | Table) -> str:
    first, second = (SETTINGS[MULTIPLE].read(value, MULTIPLE) for value in (one, other))
    years = max(len(first), len(second))
    return "; ".join(f"{m:.15g}" for m in by_year(first, years) * by_year(second, years))


def _goes_by_year(value: Cell | Table) -> bool:
    return isinstance(value, str) and (":" in value or ";" in value)


def scales(own: Cell | Table, general: Cell | Table) -> bool:
    """A class's one multiple scales multiples that go by year, which give mortality its shape."""
    return own is not None and _goes_by_year(general) and not _goes_by_year(own)


def _check_gap(general: Settings, row: Variant, name: str) -> None:
    whose = f'the class "{row.rate_class}"' if row.rate_class else "this row"
    lack, instead = f"{row.gaps[name]}: {whose} has no {name}", general.get(name)
    if instead is None and name in (*TABLES, *NEVER_BLANK):
        raise InputError(f"{lack}; fill in that cell")
    if name in TABLES:
        table = instead if isinstance(instead, Table) else find_table(as_text(instead))
        if lives := other_lives(row.rate_class, table.about.name):
            raise InputError(f"{lack}, and the assumptions' is for {lives[1]}; fill in that cell")
        note(f"{lack}, so it is given the assumptions' own, {table.name}.")
    elif instead is None:
        note(f"{lack}, and the assumptions give none either.")


def check_gaps(general: Settings, row: Variant) -> None:
    for name in row.gaps:
        _check_gap(general, row, name)


def class_settings(general: Settings, row: Variant) -> Settings:
    """The assumptions with one class's own values in their place."""
    check_gaps(general, row)
    settings = {**general, **row.changes}
    own, shared = row.changes.get(MULTIPLE), general.get(MULTIPLE)
    if scales(own, shared):
        settings[MULTIPLE] = multiplied(own, shared)
    elif own is not None and shared is not None:
        note(f"A class's {MULTIPLE} replaces that of the assumptions, and does not multiply it.")
    for name, value in row.changes.items():
        if name != MULTIPLE and scales(value, general.get(name)) and ";" in str(general[name]):
            note(
                f'The one {name} of the class "{row.rate_class}" replaces rates that vary by year.'
            )
    return settings


def band_changes(
    settings: Settings, of_class: Variant, of_band: Variant, both: str = "classes and bands"
) -> Settings:
    """A band's own values, or a plan's. Its multiple of mortality multiplies any other."""
    check_gaps(settings, of_band)
    changes = dict(of_band.changes)
    for name in changes.keys() & of_class.changes.keys() - {MULTIPLE}:
        raise InputError(f"both {both} give {name}; give it in one or the other")
    if MULTIPLE in changes and settings.get(MULTIPLE) is not None:
        changes[MULTIPLE] = multiplied(changes[MULTIPLE], settings[MULTIPLE])
    return changes


def check_told_apart(rows: Sequence[Variant], where: str) -> None:
    """Where the plan has no classes, only their assumptions can make two classes differ."""
    seen: dict[tuple[int, str], Variant] = {}
    for row in rows:
        own = repr(sorted(row.changes.items()))
        twin = seen.setdefault((row.x if row.changes else 0, own), row)
        if name_key(twin.rate_class) != name_key(row.rate_class) and "table" not in row.changes:
            raise InputError(
                f'{where} has the classes "{twin.rate_class}" and "{row.rate_class}", but the '
                "plan has none, so they would be priced alike; add a column for table"
            )
    if any(row.rate_class for row in rows) and not any(
        name in row.changes for row in rows for name in OF_MORTALITY
    ):
        note(f"The plan has no classes, and {where} gives none its own mortality.")


def may_be_table(cell: Cell) -> bool:
    return any(character.isdigit() for character in as_text(cell)[:-1])


def with_named_table(row: Variant) -> Variant:
    """In a bare list, a table's id or name stands for a class on that table."""
    if row.changes or not may_be_table(row.rate_class):
        return row
    try:
        return row._replace(changes={"table": find_table(row.rate_class)})
    except XladdinError:
        return row


def classes_from_grid(grid: Grid) -> tuple[Variant, ...]:
    cells = [cell for row in grid.rows for cell in row if cell is not None]
    if not any(re.fullmatch(r"((rate|risk)_)?class(es)?", label(cell)) for cell in cells):
        if min(len(grid.filled_rows()), len(grid.filled_columns(grid.filled_rows()))) > 1:
            raise InputError(f"{grid.name} needs the headers class and table")
        return tuple(Variant(rate_class=as_text(cell)) for cell in cells)
    records, names, ages = class_rows(grid, (), NAMES)
    rows = zip(variants_in(records), names, ages, strict=True)
    return tuple(row._replace(rate_class=name, ages=own) for row, name, own in rows)


def cases_from_grid(grid: Grid) -> tuple[Variant, ...]:
    records = read_records(grid, ("case",), NAMES, numeric=False)
    rows = list(
        zip(records.texts("case"), (row.changes for row in variants_in(records)), strict=True)
    )
    for name, changes in rows:
        if not changes and label(name) != "base":
            raise InputError(f'{grid.name}: the case "{name}" changes no assumption')
    return tuple(Variant(name, changes=changes) for name, changes in rows if changes)


def _cell_of_mix(records: Records, row: Variant, place: int) -> Variant:
    """A row whose issue age, class or count cannot be read spoils only itself."""
    own = replace(records, rows=[records.rows[place]])
    try:
        rate_class = own.texts("class")[0] if records.has("class") else ""
        x, policies = int(own.whole("issue_age", 0, MAX_AGE)[0]), float(own.array("policies")[0])
    except XladdinError as error:
        return row._replace(error=error)
    return row._replace(rate_class=rate_class, x=x, policies=policies)


def mix_from_grid(grid: Grid) -> tuple[Variant, ...]:
    records = read_records(grid, ("issue_age", "policies"), ("class", *NAMES))
    rows = (_cell_of_mix(records, row, place) for place, row in enumerate(variants_in(records)))
    if not (sold := tuple(row for row in rows if row.policies)):
        raise InputError(f"{grid.name} has no policies")
    return sold
