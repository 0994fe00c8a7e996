"""A table as a paper prints it, with the formulas that recalculate it."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from xladdin.resources import TABLES
from xladdin.sheets.look import FINE

Row = dict[str, Any]


@dataclass(frozen=True)
class Live:
    """A formula that spills these columns, or one formula for each row.

    `<name>` in it stands for a printed column, `<all>` for the whole printed block, and
    `<Table 7>` for another one. A schedule spills its own header.
    """

    formula: str | tuple[str, ...]
    columns: tuple[str, ...]
    is_schedule: bool = False


@dataclass(frozen=True)
class Printed:
    """Columns that are both printed and live are compared."""

    paper: str
    name: str
    note: str
    rows: Sequence[Row]
    live: tuple[Live, ...]
    format: str = FINE
    keys: int = 1  # how many of the first columns identify a row
    rests_on: str = ""  # the kind of input, such as "assumed", that is not the author's own
    plan: Sequence[Row] = ()  # that is `<its plan>` in its formulas, and stands at the sheet's end

    def doubt(self, column: str) -> str:
        return self.rests_on * (column in self.compared)

    @property
    def compared(self) -> list[str]:
        ours = {column for live in self.live for column in live.columns}
        return [column for column in list(self.rows[0])[self.keys :] if column in ours]


def _value(text: str) -> float | str | None:
    try:
        return float(text)
    except ValueError:
        return text or None


def figures(name: str, *columns: str) -> list[Row]:
    with (TABLES / "figures" / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    wanted = columns or [column for column in rows[0] if column != "note"]
    return [{column: _value(row[column]) for column in wanted} for row in rows]
