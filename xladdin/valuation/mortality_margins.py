"""The NAIC's tables for prudent mortality on the 2015 VBT: VM-20, sections 9.C.6 and 9.C.7."""

import csv
from functools import cache
from typing import NamedTuple

import numpy as np

from xladdin.cases import Cases, Floats
from xladdin.resources import TABLES

LIMITED_FLUCTUATION, BUHLMANN = CREDIBILITY_METHODS = ("limited fluctuation", "Buhlmann")
LEAST_CREDIBILITY = 20  # percent; below it only the industry table is used
LAST_COMPANY_AGE = 100
YEARS_OF_IMPROVEMENT = 20


def in_percent(credibility: Cases) -> Cases:
    """9.C.6.b: rounded to the nearest whole percent."""
    return (100 * credibility + 0.5000001) // 1


class BandedTable(NamedTuple):
    """A row holds from its key to the next row's, and so does a column."""

    name: str
    title: str
    headers: tuple[str, ...]
    row_keys: Floats
    column_keys: Floats
    values: Floats

    def at(self, row: Cases, column: Cases) -> Cases:
        rows, columns = self.row_keys.searchsorted, self.column_keys.searchsorted
        return self.values[rows(row, "right") - 1, columns(column, "right") - 1]


@cache
def _table(name: str, title: str) -> BandedTable:
    """Columns that are not headed by numbers are numbered from 1."""
    with (TABLES / "vm20" / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        headers, *rows = csv.reader(file)
    figures = np.array(rows, dtype=float)
    keys = [float(h) if h.isdecimal() else place for place, h in enumerate(headers[1:], 1)]
    return BandedTable(name, title, tuple(headers), figures[:, 0], np.array(keys), figures[:, 1:])


def company_margins(method: str) -> BandedTable:
    name = "margin_buhlmann" if method == BUHLMANN else "margin_limited"
    return _table(name, f"Company margins in percent, by age and {method} credibility (9.C.6.b)")


def industry_margins() -> BandedTable:
    return _table("margin_industry", "Margins on the 2015 VBT in percent, by age (9.C.6.c)")


def grading() -> BandedTable:
    return _table("grading", "The grading table, by credibility in percent (9.C.7.b.i)")
