"""Select rates between the central issue ages of a table published in fives."""

from enum import Enum

import numpy as np

from xladdin.cases import Floats, Ints
from xladdin.errors import TableError
from xladdin.mortality.table import Table


class Method(Enum):
    RATIOS = "the ratio of select to ultimate is linear in issue age, at equal duration"
    KARUP_KING = "by the Karup-King formula, at equal duration"


def fill_issue_ages(table: Table, method: Method | None) -> Table:
    """The table with every issue age between its first and its last."""
    if not table.select_period:
        return table
    ages = np.flatnonzero(~np.isnan(table.select[:, 0]))
    steps = np.diff(ages)
    if (steps == 1).all():
        return table
    banded = ages[np.argmax(steps > 1) :]
    if len(banded) < 4 or (np.diff(banded) != 5).any():
        raise TableError(f"it has no select rates for issue age {banded[0] + 1}")
    has_ultimate = not np.isnan(table.ultimate).all()
    method = method or (Method.RATIOS if has_ultimate else Method.KARUP_KING)
    select = table.select.copy()
    between = np.setdiff1d(np.arange(banded[0], banded[-1]), banded)
    if method is Method.RATIOS:
        select[between] = _by_ratios(table, banded, between)
    else:
        select[between] = _karup_king(table.select[banded], between - banded[0])
    note = f"Select rates are published for every fifth issue age. Between them, {method.value}."
    return Table(table.about.noting(note), np.clip(select, 0, 1), table.ultimate)


def _by_ratios(table: Table, central: Ints, between: Ints) -> Floats:
    """Huntington's (1958) method. The ultimate rate is held level below its first age."""
    ultimate = table.ultimate
    first = int(np.argmax(~np.isnan(ultimate)))
    columns = []
    for t in range(table.select_period):
        at_central, at_between = (
            ultimate.take(np.maximum(ages + t, first), mode="clip") for ages in (central, between)
        )
        ratios = table.select[central, t] / at_central
        columns.append(np.interp(between, central, ratios) * at_between)
    return np.column_stack(columns)


def _karup_king(central: Floats, offsets: Ints) -> Floats:
    """Cubics that meet with equal slopes; a quadratic through three ages at each end.

    The last band is open ("70 and over"), so it is kept out of the slopes below it.
    """
    slopes = np.gradient(central[:-1], axis=0, edge_order=2)
    top = np.gradient(central[-3:], axis=0, edge_order=2)
    starts, ends = np.vstack([slopes[:-1], top[1]]), np.vstack([slopes[1:], top[2]])
    band, s = offsets // 5, (offsets % 5 / 5)[:, None]
    rise = central[band + 1] - central[band]
    bend = (1 - s) * (starts[band] - rise) - s * (ends[band] - rise)
    rates: Floats = central[band] + s * rise + s * (1 - s) * bend
    return rates
