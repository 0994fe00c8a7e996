"""XLADDIN_WHY in a live spreadsheet: the cell's formula is run again, so nothing is remembered."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from xladdin.errors import CellError, InputError
from xladdin.functions import FUNCTIONS
from xladdin.functions.calls import call, errors_in
from xladdin.hosts.fitting import cut_short
from xladdin.hosts.formulas import calls_ours
from xladdin.hosts.headless.engine import evaluate_with
from xladdin.notes import collected_notes
from xladdin.reading.grid import Cell

_BY_POSITION = re.compile(r"\b(OFFSET|INDIRECT|ROW|COLUMN|CELL)\(", re.IGNORECASE)


def explain(
    error: CellError, formula: str, offset: tuple[int, int], value_of: Callable[[str], Any]
) -> str:
    """Why `formula` shows `error` this far into its result. `value_of` reads a reference."""
    if calls_ours(formula):
        if _BY_POSITION.search(formula):
            return (
                "the formula uses cell positions; put that argument in a cell, or run xladdin calc"
            )
        error = _raised_again(formula, offset, value_of) or error
    return str(call(FUNCTIONS["XLADDIN_WHY"], [error]))


def notes_on(
    formula: str, value_of: Callable[[str], Any], room: Sequence[int] | None = None
) -> str:
    """The notes on a result that is not an error. `room` is the size of its array, if fixed."""
    if not calls_ours(formula) or _BY_POSITION.search(formula):
        return ""
    with collected_notes() as notes:
        result = calculated_again(formula, value_of)
    return cut_short(result, room) or " ".join(notes)


def calculated_again(formula: str, value_of: Callable[[str], Any]) -> list[list[Cell]] | None:
    try:
        result = evaluate_with(formula, value_of, strict=False)  # only a cause is wanted
    except InputError:
        return None
    return result if isinstance(result, list) else [[result]]


def _raised_again(
    formula: str, offset: tuple[int, int], value_of: Callable[[str], Any]
) -> CellError | None:
    rows = calculated_again(formula, value_of) or [[None]]
    return errors_in(rows).get(offset if len(rows) * len(rows[0]) > 1 else (0, 0))
