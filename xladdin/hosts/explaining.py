"""XLADDIN_WHY in a live spreadsheet: the cell's formula is run again, so nothing is remembered."""

import re
from collections.abc import Callable
from typing import Any

from xladdin.errors import CellError, InputError
from xladdin.functions import FUNCTIONS
from xladdin.functions.calling import call, errors_in
from xladdin.hosts.formulas import calls_ours, with_references
from xladdin.hosts.headless.engine import Engine, to_engine

_BY_POSITION = re.compile(r"\b(OFFSET|INDIRECT|ROW|COLUMN|CELL)\(", re.IGNORECASE)


def explain(
    error: CellError, formula: str, offset: tuple[int, int], value_of: Callable[[str], Any]
) -> str:
    """Why `formula` shows `error` this far into its result. `value_of` reads a reference."""
    if calls_ours(formula):
        if _BY_POSITION.search(formula):
            return "the formula uses cell positions; put that argument in a cell, or run xladdin calc"
        error = _raised_again(formula, offset, value_of) or error
    return str(call(FUNCTIONS["XLADDIN_WHY"], [error]))


def _raised_again(
    formula: str, offset: tuple[int, int], value_of: Callable[[str], Any]
) -> CellError | None:
    values: list[Any] = []

    def stand_in(reference: str) -> str:
        values.append(to_engine(value_of(reference)))
        return f"XLADDIN_VALUE({len(values) - 1})"

    engine = Engine()
    engine.book.register_function("XLADDIN_VALUE", lambda place: values[int(place)])
    try:
        result = engine.evaluate("Sheet", [(1, 1, with_references(formula, stand_in))])[0]
    except InputError:
        return None
    return errors_in(result).get(offset if isinstance(result, list) else (0, 0))
