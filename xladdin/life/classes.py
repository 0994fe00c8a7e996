"""Rate classes: the one reader of a range that has a row for each."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from xladdin.errors import InputError
from xladdin.mortality.lives import mismatch
from xladdin.mortality.names import find_table
from xladdin.mortality.table import MAX_AGE, Table
from xladdin.notes import note
from xladdin.reading.grid import Cell, Grid, as_text, check_named_once, shown
from xladdin.reading.records import Records, read_records

ISSUE_AGES = "issue_ages"
_TABLES = ("table", "eti_table", "reserve_table")
_SPAN = re.compile(
    r"(?:ages? )?(\d{1,3}) *(?:(?:to|through|-|\u2013) *(\d{1,3})|\+|and (?:over|up))"
)


class RateClass(NamedTuple):
    name: str
    table: Table
    eti_table: Table | None = None
    reserve_table: Table | None = None
    ages: range | None = None  # at which it is sold, if that is not at all of the plan's

    @property
    def is_juvenile(self) -> bool:
        return bool(re.search(r"juv|child|youth", self.name, re.IGNORECASE))


class ClassRows(NamedTuple):
    """What every reader of classes needs. Each then takes its own columns from the records."""

    records: Records
    names: list[str]
    ages: list[range | None]


def issue_ages(cell: Cell, where: str) -> range:
    span = _SPAN.fullmatch(as_text(cell).casefold())
    if not span or not (ages := range(int(span[1]), int(span[2] or MAX_AGE) + 1)):
        raise InputError(f'{where}: issue_ages is {shown(cell)}; write them as in "0 to 17"')
    return ages


def class_rows(grid: Grid, required: Sequence[str], optional: Sequence[str]) -> ClassRows:
    records = read_records(grid, ("class", *required), (ISSUE_AGES, *optional), numeric=False)
    names = records.texts("class")
    check_named_once(names, grid.name)
    cells = zip(records.cells(ISSUE_AGES), records.rows, strict=True)
    ages = [None if cell is None else issue_ages(cell, grid.where(row)) for cell, row in cells]
    return ClassRows(records, names, ages)


def _note_mismatches(classes: Sequence[RateClass]) -> None:
    first = classes[0]
    for c in classes:
        own = f"The table of {c.name}"
        for said in (
            mismatch((own, f"that of {first.name}"), c.table, first.table, same_lives=False),
            mismatch((own, "its eti_table"), c.table, c.eti_table),
        ):
            if said:
                note(said)


def classes_from_grid(grid: Grid) -> tuple[RateClass, ...]:
    records, names, ages = class_rows(grid, _TABLES[:1], _TABLES[1:])
    records.passing_over("multipl|rating|interest|extra|set_?back|(^|_)ages?(_|$)")
    tables = map(find_table, records.texts("table"))
    extended, reserved = (
        [None if cell is None else find_table(as_text(cell)) for cell in records.cells(name)]
        for name in _TABLES[1:]
    )
    classes = tuple(map(RateClass, names, tables, extended, reserved, ages))
    _note_mismatches(classes)
    return classes


def with_their_ages(classes: Sequence[RateClass]) -> list[RateClass]:
    """Beside a juvenile class, a class with no stated ages starts where its table does.

    The juvenile class, if it has none either, ends where the others start.
    """
    adults = [c for c in classes if not c.is_juvenile]
    if len(adults) in (0, len(classes)):
        return list(classes)
    spans = {c.name: c.ages or range(int(c.table.issue_ages[0]), MAX_AGE + 1) for c in adults}
    juvenile = range(min(span.start for span in spans.values())) or None
    if juvenile and any(c.is_juvenile and not c.ages for c in classes):
        note(f"The juvenile class has no issue_ages, so it is taken to end at {juvenile[-1]}.")
    return [c._replace(ages=c.ages or spans.get(c.name, juvenile)) for c in classes]
