"""Values as the formula engine passes them, and how Excel turns one kind into another.

An array is a list of rows, a blank is None and an error is a dict. Where Excel's answer depends on
the user's locale, or is not proved by our tests, `UnprovenError` is raised.
"""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from xladdin.errors import CellError, InputError
from xladdin.reading.grid import shown

_CODES = {
    "Null": "#NULL!", "Div": "#DIV/0!", "Value": "#VALUE!", "Ref": "#REF!", "Name": "#NAME?",
    "Num": "#NUM!", "Na": "#N/A",
}  # fmt: skip
_KINDS = {code: kind for kind, code in _CODES.items()}
# A file cannot hold this without Excel's own metadata, so it is saved as #VALUE!.
_BLOCKED = "#SPILL!: the result would spill over cells that are not empty"
_PLAIN_NUMBER = re.compile(r" *[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,2})? *", re.ASCII)


class UnprovenError(InputError):
    """A formula needs something that we have not proved the engine to do as Excel does."""


class Failure(Exception):
    """An error value on its way out of a function."""

    def __init__(self, error: Any) -> None:
        self.error = error if type(error) is dict else {"type": "Error", "kind": _KINDS[error]}


MISSING = Failure("#N/A").error


def from_engine(value: Any) -> Any:
    if type(value) is list:
        return [[from_engine(cell) for cell in row] for row in value]
    if type(value) is dict:
        kind = str(value.get("kind"))
        message = _BLOCKED if kind == "Spill" else value.get("message") or ""
        return CellError(_CODES.get(kind, "#VALUE!"), message)
    return value


def to_engine(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [[to_engine(cell) for cell in row] for row in value]
    if type(value) is CellError:
        return {"type": "Error", "kind": _KINDS.get(value.code, "Value"), "message": value.message}
    return value


def engine_fault(value: Any) -> str | None:
    """What went wrong, if the value is an error of the engine's own and not one of Excel's."""
    if type(value) is not dict or value.get("kind") in (*_CODES, "Spill"):
        return None
    if value.get("kind") == "Circ":
        return "it is part of a circular reference"
    return "the formula engine gave up on it"


def is_number(value: Any) -> bool:
    return type(value) is float or type(value) is int


def as_shown(number: float) -> float:
    """The number to the 15 digits by which Excel compares, rounds and prints it."""
    return float(f"{number:.15g}")


def checked(value: Any) -> Any:
    if type(value) is dict:
        raise Failure(value)
    return value


def as_number(value: Any) -> float:
    if type(value) is not str:
        return float(checked(value) or 0)
    if _PLAIN_NUMBER.fullmatch(value):
        return float(value)
    if value.endswith("%") and _PLAIN_NUMBER.fullmatch(value[:-1]):
        return float(value[:-1]) / 100
    if any(map(str.isdigit, value)) or value.strip().upper() in ("TRUE", "FALSE"):
        raise UnprovenError(f"it uses the text {shown(value)} as a number")
    raise Failure("#VALUE!")


def as_text(value: Any) -> str:
    if is_number(value):
        if value and not 1e-4 <= abs(value) < 1e15:
            raise UnprovenError(f"it turns {value:g} into text")
        return f"{value + 0:.15g}"
    return str(value).upper() if type(value) is bool else checked(value) or ""


def as_logical(value: Any) -> bool:
    if type(value) is str:
        raise UnprovenError(f"it uses the text {shown(value)} as true or false")
    return bool(checked(value))


def as_position(value: Any) -> float:
    """A row or column number. 0 would stand for all of them, and so change the result's shape."""
    position = math.trunc(as_shown(as_number(value)))
    if position < 0:
        raise Failure("#VALUE!")
    if not position:
        raise UnprovenError("a position in it is 0, which stands for a whole row or column")
    return position


def as_result(value: Any) -> Any:
    return 0.0 if value is None else value


def as_found(value: Any) -> Any:
    if type(value) is dict and value.get("kind") == "Ref":
        raise UnprovenError("it reads past the last filled cell of a whole column or row")
    return value


def rows_of(value: Any) -> list[list[Any]]:
    return value if type(value) is list else [[value]]


def cells_in(*values: Any) -> Iterator[Any]:
    return (cell for value in values for row in rows_of(value) for cell in row)


def numbers_in(array: Any, only: bool = False) -> list[float]:
    """A range's numbers. Its other cells are passed over, unless it must hold `only` numbers."""
    cells = list(map(checked, cells_in(array)))
    numbers = list(filter(is_number, cells))
    if len(numbers) < len(cells) and (only or type(array) is not list):
        raise UnprovenError("it is given text or a blank where it needs a number")
    return numbers


def cell_of(value: Any, row: int, column: int) -> Any:
    """One cell of a value stretched as Excel stretches it: a single row or column repeats."""
    if type(value) is not list:
        return value
    row, column = row * (len(value) > 1), column * (len(value[0]) > 1)
    return value[row][column] if row < len(value) and column < len(value[0]) else MISSING


def fitted(value: Any, height: float, width: float) -> Any:
    """A result cut or stretched to the cells of an old-style array formula."""
    columns = range(int(width))
    return [[as_result(cell_of(value, r, c)) for c in columns] for r in range(int(height))]


def outcome(function: Callable[..., Any], *args: Any) -> Any:
    """The function's result, or the error value that Excel gives in its place."""
    try:
        result = function(*args)
    except Failure as failure:
        return failure.error
    except ZeroDivisionError:
        return Failure("#DIV/0!").error
    except OverflowError:
        result = math.inf
    return Failure("#NUM!").error if type(result) is float and not math.isfinite(result) else result


def each(function: Callable[..., Any], args: Sequence[Any]) -> Any:
    """A function of single values, applied to each cell of any arrays among its arguments."""
    arrays = [arg for arg in args if type(arg) is list]
    if not arrays:
        return outcome(function, *args)
    height, width = max(map(len, arrays)), max(len(array[0]) for array in arrays)
    results = [
        [outcome(function, *(cell_of(arg, r, c) for arg in args)) for c in range(width)]
        for r in range(height)
    ]
    if height == width == 1:
        return results[0][0]
    if any(type(cell) is list for cell in cells_in(results)):
        raise UnprovenError("it makes an array of arrays")
    return results
