"""A company's own scale of values, and its rate classes."""

from dataclasses import dataclass

import numpy as np

from xladdin.cases import Floats, Ints
from xladdin.errors import InputError, LimitError
from xladdin.mortality.finding import find_table
from xladdin.mortality.table import Table
from xladdin.nonforfeiture.policy import Values
from xladdin.reading.grid import Grid, label
from xladdin.reading.records import Records, read_records


@dataclass(frozen=True)
class RateClass:
    name: str
    table: Table
    eti_table: Table | None = None


def classes_from_grid(grid: Grid) -> tuple[RateClass, ...]:
    records = read_records(grid, ("class", "table"), ("eti_table",), numeric=False)
    names = records.texts("class")
    if len(set(map(label, names))) < len(names):
        raise InputError(f"{grid.name} names a class twice")
    return tuple(
        RateClass(name, find_table(table), None if eti is None else find_table(_text(eti)))
        for name, table, eti in zip(
            names, records.texts("table"), records.cells("eti_table"), strict=True
        )
    )


def _text(cell: object) -> str:
    return f"{cell:g}" if isinstance(cell, float) else str(cell)


class Scale:
    """Values per 1,000 by policy year, and by issue age and class where those are given."""

    def __init__(self, grid: Grid) -> None:
        optional = ("class", "issue_age", "age", *Values._fields[1:])
        self.records = records = read_records(grid, ("year", "cash_value"), optional)
        self.classes = np.array(self._labels()) if records.has("class") else None
        self.ages = _whole(records, "issue_age", 0) if records.has("issue_age") else None
        self._indexes: dict[bool, dict[tuple[str | None, int | None], list[int]]] = {}
        self.years = _whole(records, "year", 1)
        blanks = {"cash_value": None, "paid_up": np.nan, "eti_years": np.nan}
        self.values = Values(*(_column(records, n, blanks.get(n, 0.0)) for n in Values._fields))

    def _labels(self) -> list[str]:
        names = self.records.texts("class")
        labels = {name: label(name) for name in set(names)}
        return [labels[name] for name in names]

    def where(self, index: int) -> str:
        return self.records.grid.where(self.records.rows[index])

    def _index(self, by_class: bool) -> dict[tuple[str | None, int | None], list[int]]:
        if by_class not in self._indexes:
            none = [None] * len(self.years)
            names = self.classes.tolist() if self.classes is not None and by_class else none
            index = self._indexes[by_class] = {}
            for row, key in enumerate(
                zip(names, none if self.ages is None else self.ages.tolist(), strict=True)
            ):
                index.setdefault(key, []).append(row)
        return self._indexes[by_class]

    def rows_for(self, class_name: str | None, x: int) -> Ints:
        """The rows of one class and issue age in order of year, with none missing or repeated."""
        by_class = self.classes is not None and class_name is not None
        key = (label(class_name) if by_class else None, None if self.ages is None else x)
        rows = np.array(self._index(by_class).get(key, []), dtype=np.intp)
        rows = rows[np.argsort(self.years[rows], kind="stable")]
        wrong = np.flatnonzero(self.years[rows] != 1 + np.arange(len(rows)))
        if len(wrong):
            found, expected = self.years[rows[wrong[0]]], wrong[0] + 1
            cause = (
                f"year {expected} is missing" if found > expected else f"year {found} is repeated"
            )
            raise InputError(f"{self.where(rows[wrong[0]])}: at issue age {x}, {cause}")
        return rows


def _column(records: Records, name: str, blank: float | None) -> Floats:
    values = np.array(records.numbers(name, blank))
    if (values < 0).any():
        where = records.grid.where(records.rows[int(np.argmax(values < 0))])
        raise LimitError(f"{where}: {name} cannot be negative")
    return values


def _whole(records: Records, name: str, least: int) -> Ints:
    values = _column(records, name, None)
    bad = (values % 1 != 0) | (values < least) | (values > 1000)
    if bad.any():
        where = records.grid.where(records.rows[int(bad.argmax())])
        raise LimitError(f"{where}: {name} must be a whole number from {least}")
    return values.astype(np.intp)
