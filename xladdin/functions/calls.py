"""A call as a spreadsheet makes it: cells in, cells out, and errors as values."""

import math
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from xladdin.cases import Schedule
from xladdin.errors import CellError, XladdinError
from xladdin.functions.arguments import common_shape, read_arguments
from xladdin.functions.declaration import Function, Gives
from xladdin.functions.spread import Spread, no_value
from xladdin.notes import note
from xladdin.reading.grid import Cell

Result: TypeAlias = Cell | list[list[Cell]]
UNEXPECTED = "failed unexpectedly:"


@np.errstate(all="ignore")
def call(function: Function, given: Sequence[Any]) -> Result:
    """One value, or rows of them. Each argument is a cell, or rows of cells."""
    try:
        values, varies = read_arguments(function, given)
        if varies:
            return _many(function, values, given)
        answer = function.answer(values, given)
    except XladdinError as error:
        return error.in_cell()
    except ZeroDivisionError:
        return no_value().in_cell()
    except Exception as error:  # a host would show this as text, or lose its cause
        return CellError("#VALUE!", f"{function.name} {UNEXPECTED} {error!r}")
    if function.gives is Gives.SCHEDULE:
        return schedule_rows(answer)
    return [[as_cell(part) for part in answer]] if function.results else as_cell(answer)


def as_cell(value: Any) -> Cell:
    if type(value) is float and math.isfinite(value):
        return value
    if isinstance(value, np.generic | np.ndarray):
        value = float(value) if isinstance(value, float) else value.item()
    if type(value) is float and not math.isfinite(value):
        return no_value().in_cell()
    return "" if value is None else value


def schedule_rows(schedule: Schedule) -> list[list[Cell]]:
    return [list(schedule), *map(list, zip(*map(_cells, schedule.values()), strict=True))]


def _cells(column: Any) -> list[Cell]:
    if isinstance(column, np.ndarray) and column.dtype.kind in "if" and np.isfinite(column).all():
        return list(column.tolist())
    return [as_cell(value) for value in column]


def _note_failures(spread: Spread) -> None:
    if failures := spread.failures:
        note(
            f"{len(failures):,} of {spread.count:,} cases have no value; {failures[min(failures)]}."
        )


def _many(function: Function, values: list[Any], given: Sequence[Any]) -> Result:
    shape = common_shape(function, values, limit=True)
    spread = Spread(function, values, given, shape, strict=False)
    if function.gives is Gives.SCHEDULE:
        rows = schedule_rows(spread.schedules())
        _note_failures(spread)
        return rows
    results = spread.results()
    _note_failures(spread)
    if not (spread.failures or function.results or results.dtype == object):
        return list(results.reshape(-1, spread.shape[-1]).tolist())
    rows = results.tolist()
    if results.dtype == object:
        rows = [[as_cell(value) for value in row] for row in rows]
    for case, error in spread.failures.items():
        rows[case] = [error.in_cell()] * results.shape[1]
    if function.results:
        return rows
    width = spread.shape[-1]
    return [[row[0] for row in rows[start : start + width]] for start in range(0, len(rows), width)]


def errors_in(result: Result) -> dict[tuple[int, int], CellError]:
    """The errors in a result, by row and column counted from 0."""
    rows = result if isinstance(result, list) else [[result]]
    return {
        (r, c): cell
        for r, row in enumerate(rows)
        for c, cell in enumerate(row)
        if type(cell) is CellError
    }
