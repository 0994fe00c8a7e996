"""The declared functions as Python functions, which raise where a cell would show an error."""

import inspect
import os
import sys
import warnings
from collections import namedtuple
from collections.abc import Callable, Mapping
from datetime import date
from numbers import Number
from typing import Any

import numpy as np

from xladdin.errors import CellError, InputError
from xladdin.functions.arguments import AlreadyRead, Coded, coded, common_shape, read_arguments
from xladdin.functions.declaration import Arg, Function, Gives
from xladdin.functions.spread import Spread, no_value
from xladdin.mortality.headers import is_age
from xladdin.notes import ResultNote, collected_notes

WHOLE_RESULTS = ("years", "days")
# What a bad case among many does: stop the call, give NaN, or give its error.
RAISE, COERCE, KEEP = "raise", "coerce", "keep"


def signature(function: Function) -> inspect.Signature:
    kind, empty = inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.empty
    return inspect.Signature(
        [
            inspect.Parameter(a.name, kind, default=empty if a.required else a.default)
            for a in function.args
        ]
    )


def docstring(function: Function) -> str:
    lines = [function.help, "", "Args:", *(f"    {a.name}: {a.full_help}" for a in function.args)]
    return "\n".join(lines)


def result_name(function: Function) -> str:
    return function.name.title().replace("_", "")


def as_python(function: Function) -> Callable[..., Any]:
    parameters = signature(function)
    row = namedtuple(result_name(function), function.results)  # type: ignore[misc]

    def run(*args: Any, errors: str = RAISE, **kwargs: Any) -> Any:
        if errors not in (RAISE, COERCE, KEEP):
            raise InputError(f'errors is "{errors}"; it must be "{RAISE}", "{COERCE}" or "{KEEP}"')
        if kwargs or not sum(a.required for a in function.args) <= len(args) <= len(function.args):
            bound = parameters.bind(*args, **kwargs).arguments
            args = tuple(bound.get(arg.name) for arg in function.args)
        given = [_as_cells(arg, value) for arg, value in zip(function.args, args, strict=False)]
        with np.errstate(all="ignore"), collected_notes() as notes:
            values, varies = read_arguments(function, given)
            if varies:
                result = _many(function, values, given, errors)
            else:
                result = one(function.answer(values, given))
        for text in notes:
            warnings.warn(text, ResultNote, stacklevel=2)
        return result

    def one(answer: Any) -> Any:
        if function.gives is Gives.SCHEDULE:
            return _frame(answer)
        if not function.results:
            return _plain(answer)
        named = zip(function.results, map(_plain, answer), strict=True)
        return row(*(int(value) if name in WHOLE_RESULTS else value for name, value in named))

    run.__name__ = run.__qualname__ = function.name.lower()
    run.__module__, run.__doc__ = "xladdin", docstring(function)
    run.__signature__ = parameters  # type: ignore[attr-defined]
    return run


def _many(function: Function, values: list[Any], given: list[Any], errors: str) -> Any:
    shape = common_shape(function, values, limit=False)
    spread = Spread(function, values, given, shape, strict=errors == RAISE)
    if function.gives is Gives.SCHEDULE:
        frame = _frame(spread.schedules())
        if spread.failures and errors == COERCE:
            frame = frame.map(lambda cell: np.nan if isinstance(cell, CellError) else cell)
        return frame
    results = spread.results()
    if results.dtype == object and errors == COERCE:
        results[np.vectorize(lambda value: isinstance(value, CellError))(results)] = np.nan
    if results.dtype == object and not any(isinstance(v, str | CellError) for v in results.flat):
        results = results.astype(float)
    results = results.astype(object) if errors == KEEP else results
    for case, error in spread.failures.items():
        results[case] = error if errors == KEEP else np.nan
    return results.reshape(
        (*spread.shape, len(function.results)) if function.results else spread.shape
    )


def _plain(value: Any) -> Any:
    if isinstance(value, str | CellError):  # one of several results may not exist
        return value
    if not np.isfinite(value):
        raise no_value()
    return float(value)


def _frame(schedule: Mapping[str, Any]) -> Any:
    import pandas as pd

    return pd.DataFrame(dict(schedule))


def _as_cells(arg: Arg, value: Any) -> Any:
    """A Python value as a cell, as rows of cells, or as an array of cases."""
    if value is None or type(value) in (int, str):
        return value
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(value, pandas.DataFrame) and hasattr(arg.kind, "frame"):
        return AlreadyRead(arg.kind.frame(value, arg.name))  # it may have millions of rows
    if (listing := _listing(arg, value)) is not None:
        return listing
    if pandas and isinstance(value, pandas.DataFrame | pandas.Series) and not arg.kind.spreads:
        return _frame_rows(value)
    if isinstance(value, Mapping):
        if all(np.ndim(column) == 1 for column in value.values()):
            return _rows([list(value), *zip(*value.values(), strict=True)])
        return _rows(value.items())
    if not isinstance(value, list | tuple | range) and not getattr(value, "ndim", 0):
        return _as_cell(value)
    if not arg.kind.spreads:
        return _rows(
            row if np.iterable(row) and not isinstance(row, str) else [row] for row in value
        )
    array = np.asarray(value, dtype=object if isinstance(value, list | tuple) else None)
    if array.dtype.kind in "iuf":
        return array
    cells = np.array([_as_cell(item) for item in array.flat], dtype=object).reshape(array.shape)
    return cells.astype(float) if {type(cell) for cell in cells.flat} <= {int, float} else cells


def _listing(arg: Arg, value: Any) -> Coded | None:
    """Names, ids or text with one for each case, such as a listing's column of tables."""
    is_numbers = getattr(getattr(value, "dtype", None), "kind", "O") in "iuf"
    if hasattr(value, "factorize"):  # a pandas column
        if is_numbers and (arg.kind.spreads or is_age(getattr(value, "index", value).name)):
            return None
        places, distinct = value.factorize(use_na_sentinel=False)
        found = Coded(distinct.tolist(), places)
    elif arg.kind.spreads:
        return None
    elif isinstance(value, np.ndarray) and value.ndim and value.shape[1:] in ((), (1,)):
        found = coded(value.ravel().tolist(), value.shape)
    elif isinstance(value, list | tuple) and any(hasattr(item, "columns") for item in value):
        raise InputError(f"{arg.name} is a list of frames; give one frame, with a class column")
    elif isinstance(value, list | tuple) and value and not np.ndim(value[0]):
        found = coded(list(value), (len(value),))
    else:
        return None
    cells = list(map(_as_cell, found.distinct))
    is_listing = arg.kind.spreads or arg.kind.lists_cases(cells, is_row=False)
    return Coded(cells, found.places) if is_listing else None


def _frame_rows(data: Any) -> list[list[Any]]:
    """A frame or a column under its headers, led by its index if that has a name."""
    frame = data.to_frame("value") if data.ndim == 1 else data
    frame = frame if not any(frame.index.names) else frame.reset_index()
    columns = (_column_cells(frame.iloc[:, place]) for place in range(frame.shape[1]))
    return [*_rows([frame.columns]), *map(list, zip(*columns, strict=True))]


def _column_cells(column: Any) -> list[Any]:
    cells: list[Any] = column.tolist()
    is_plain = {int, float, str}.issuperset(map(type, cells)) and not column.hasnans
    return cells if is_plain else list(map(_as_cell, cells))


def _rows(rows: Any) -> list[list[Any]]:
    return [[_as_cell(item) for item in row] for row in rows] or [[None]]


def _as_cell(value: Any) -> Any:
    if type(value) is float:
        return None if value != value else value
    if value is None or type(value) in (int, str, bool):
        return value
    if isinstance(value, date | np.datetime64):
        return str(value)[:10]
    if isinstance(value, np.generic | np.ndarray) and not value.ndim:
        return _as_cell(value.item())
    if isinstance(value, str | os.PathLike):
        return str(value)
    if isinstance(value, Number) and not isinstance(value, complex):
        return _as_cell(float(value))  # type: ignore[arg-type]
    if type(value).__name__ == "NAType":
        return None
    raise InputError(f"a {type(value).__name__} is not a number, text or a table of them")
