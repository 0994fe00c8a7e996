"""Rows that each name one policy of a portfolio: in a sales mix, or among competitors' premiums."""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from xladdin.errors import CellError, InputError, PassedError
from xladdin.life.bands import least_face
from xladdin.life.rate_labels import SEX, SMOKING, Labels, key_headed, keyed
from xladdin.mortality.table import MAX_AGE
from xladdin.portfolio.classes import class_named
from xladdin.portfolio.description import Description, RateLine
from xladdin.portfolio.plans import plan_named
from xladdin.reading.grid import Cell, Grid
from xladdin.reading.records import Records, read_records

_PLAN = ("plan", "product", "level_years", "level_period", "term")
_OF_A_CLASS = ("sex", "gender", "class", "smoker", "tobacco")


class PolicyCell(NamedTuple):
    line: RateLine
    x: int
    face: float
    where: str


def policy_records(grid: Grid, required: Sequence[str], optional: Sequence[str] = ()) -> Records:
    return read_records(grid, ("issue_age", *required), (*_PLAN, *_OF_A_CLASS, "face", *optional))


def _class_name(records: Records, row: int) -> str | None:
    labels = Labels()
    for name in filter(records.columns.__contains__, _OF_A_CLASS):
        if (cell := records.grid.rows[row][records.columns[name]]) is not None:
            key = key_headed(name)
            labels = labels.adding(keyed(key if key in (SEX, SMOKING) else "", name, cell))
    return labels.rate_class or None


def policy_cells(about: Description, records: Records) -> Iterator[PolicyCell]:
    """A plan, a class or a face may be left out where there is only one.

    A plan may be filled in only where it changes.
    """
    grid, plan_at = records.grid, next(filter(records.has, _PLAN), "plan")
    ages = records.whole("issue_age", 0, MAX_AGE).tolist()
    plans: Iterator[Cell] = accumulate(records.cells(plan_at), lambda above, own: own or above)
    for row, x, plan, face in zip(records.rows, ages, plans, records.cells("face"), strict=True):
        where = grid.where(row)
        for cell in (cell for cell in grid.rows[row] if isinstance(cell, CellError)):
            raise PassedError(where, cell)
        if face is None and (len(about.bands) > 1 or records.has("face")):
            raise InputError(f"{where}: the face amount is blank")
        amount = (
            about.bands[0].face if face is None else least_face(grid, row, records.columns["face"])
        )
        line = RateLine(
            plan_named(about.plans, plan, where),
            about.band_of(amount, where),
            class_named(about.classes, _class_name(records, row), where),
        )
        yield PolicyCell(line, x, amount, where)
