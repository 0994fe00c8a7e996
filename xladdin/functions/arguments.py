"""Reading a call's arguments: one value each, or one for each of many cases."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from operator import getitem
from typing import Any, NamedTuple

import numpy as np

from xladdin.errors import CellError, InputError, LimitError, PassedError, XladdinError
from xladdin.functions.declaration import Arg, Function, Gives
from xladdin.functions.kinds import Number, Untouched
from xladdin.notes import collected_notes, note
from xladdin.reading.grid import Cell, Grid, tidy
from xladdin.reading.limits import RESULT_CELLS

_PLAIN = frozenset({float, int, str, type(None)})  # not bool, since TRUE would be taken for 1


class Coded(NamedTuple):
    """Cells as their distinct values, and each one's place among those."""

    distinct: list[Cell]
    places: np.ndarray


@dataclass(frozen=True, eq=False)
class AlreadyRead:
    """An engine's value, given in place of cells by a function that calls another."""

    value: Any


@dataclass
class Varying:
    """An argument that differs by case."""

    data: np.ndarray  # the numbers themselves, or else each case's place in `choices`
    choices: list[Any] | None = None  # engine values, and the errors of cells that have none
    cells: list[Cell] | None = None  # what each choice was read from

    @property
    def given(self) -> np.ndarray:
        return self.data if self.cells is None else np.array(self.cells, dtype=object)[self.data]

    @property
    def has_only_its_first(self) -> bool:
        """Whether it is one filled cell with blanks after it, as merged cells are."""
        first, cells = self.data.flat[0], self.cells or []
        others = (cell for place, cell in enumerate(cells) if place != first)
        return all(tidy(cell) is None for cell in others) and (self.data == first).sum() == 1


def read_one(arg: Arg, cell: Cell) -> Any:
    cell = tidy(cell)
    if cell is None:
        return arg.omitted
    if type(cell) is CellError:
        raise PassedError(arg.name, cell)
    return arg.kind.one(cell, arg.name)


def read_arguments(function: Function, given: Sequence[Any]) -> tuple[list[Any], bool]:
    """The engine's values, and whether any of them is a `Varying`."""
    args, count = function.args, len(given)
    if count > len(args):
        raise InputError(f"{function.signature} takes at most {len(args)} arguments, not {count}")
    if _PLAIN.issuperset(map(type, given)):
        try:
            return [*map(getitem, function.memories, given), *function.omitted_after(count)], False
        except KeyError:
            pass
    in_arrays = function.gives is Gives.ARRAYS
    values = [_read(arg, value, in_arrays) for arg, value in zip(args, given, strict=False)]
    varying = {place: v for place, v in enumerate(values) if type(v) is Varying}
    lone = [p for p, v in varying.items() if not args[p].kind.spreads and v.has_only_its_first]
    shapes = [v.data.shape for place, v in varying.items() if place not in lone]
    for place in lone:  # it is that one value, unless it stands beside a listing's other columns
        if values[place].data.shape not in shapes:
            values[place] = read_one(args[place], varying.pop(place).given.flat[0])
    return values + function.omitted_after(count), bool(varying)


def _read(arg: Arg, value: Any, in_arrays: bool) -> Any:
    if type(value) in _PLAIN and value in arg.remembered:
        return arg.remembered[value]
    if type(value) is AlreadyRead:
        return value.value
    kind = arg.kind
    if type(kind) is Untouched:
        return value if isinstance(value, list | tuple) else [[value]]
    if type(value) is Coded:
        return _choices(arg, value)
    if not isinstance(value, list | tuple | np.ndarray):
        return _remembered(arg, value)
    if not isinstance(value, np.ndarray) and len(value) == 1 and len(value[0]) == 1:
        return read_one(arg, value[0][0])
    if kind.spreads:
        return _varying(arg, value, in_arrays)
    if len(value) == 1 or all(len(row) == 1 for row in value[:9]):
        line = _coded_rows(value)
        if kind.lists_cases(list(map(tidy, line.distinct)), is_row=len(value) == 1):
            return _choices(arg, line)
    return _block(arg, Grid.of(arg.name, value))


def _remembered(arg: Arg, cell: Cell) -> Any:
    """A sheet gives the same few cells again and again, so what they are read as is kept.

    A file is not, since it may change; nor is a value that draws a note.
    """
    with collected_notes() as notes:
        value = read_one(arg, cell)
    for text in notes:
        note(text)
    may_be_file = type(cell) is str and not arg.kind.spreads and "." in cell
    if type(cell) in _PLAIN and not (notes or may_be_file):
        if len(arg.remembered) >= (256 if arg.kind.spreads else 8):
            arg.remembered.clear()
        arg.remembered[cell] = value
    return value


def _block(arg: Arg, grid: Grid) -> Any:
    rows = grid.filled_rows()
    if not rows:
        if not arg.kind.may_be_blank:
            raise InputError(f"{arg.name} is a range with nothing in it; fill it, or leave it out")
        return arg.omitted
    if len(rows) == 1 and rows[0] == 0 and grid.filled_columns(rows) == [0]:
        return read_one(arg, grid.rows[0][0])
    return arg.kind.block(grid)


def _varying(arg: Arg, given: Any, in_arrays: bool) -> Varying:
    if not isinstance(given, np.ndarray):
        flat = list(chain.from_iterable(given))
        if set(map(type, flat)) != {float}:
            return _choices(arg, coded(flat, (len(given), -1)))
        given = np.array(flat).reshape(len(given), -1)
    if given.dtype.kind not in "iuf":
        return _choices(arg, coded(given.ravel().tolist(), given.shape))
    if in_arrays and arg.kind.in_arrays and isinstance(arg.kind, Number):
        numbers = arg.kind.checked(given, arg.name)
        if numbers is not None:
            return Varying(numbers)
    if pandas := sys.modules.get("pandas"):  # it hashes, where numpy would sort
        places, distinct = pandas.factorize(given.ravel(), use_na_sentinel=False)
    else:
        distinct, places = np.unique(given, return_inverse=True)
    cells = [None if number != number else number for number in distinct.tolist()]
    return _choices(arg, Coded(cells, places.reshape(given.shape)))


def _coded_rows(rows: Any) -> Coded:
    return coded(list(chain.from_iterable(rows)), (len(rows), -1))


def coded(cells: list[Any], shape: tuple[int, ...]) -> Coded:
    keys = [(type(c), c) for c in cells] if bool in set(map(type, cells)) else cells
    distinct = dict(zip(keys, cells, strict=True))
    numbered = {key: place for place, key in enumerate(distinct)}
    places = np.fromiter(map(numbered.__getitem__, keys), np.intp, len(keys))
    return Coded(list(distinct.values()), places.reshape(shape))


def _choices(arg: Arg, cells: Coded) -> Varying:
    return Varying(cells.places, [_attempt(arg, cell) for cell in cells.distinct], cells.distinct)


def _attempt(arg: Arg, cell: Cell) -> Any:
    if tidy(cell) is None and not arg.may_have_gaps:
        return InputError(f"{arg.name} is blank for this case, but not for the others")
    try:
        return read_one(arg, cell)
    except XladdinError as error:
        return error


def common_shape(function: Function, values: Sequence[Any], limit: bool) -> tuple[int, ...]:
    """The shape of the cases: a column against a row gives a grid."""
    shapes = {
        arg.name: value.data.shape
        for arg, value in zip(function.args, values, strict=True)
        if isinstance(value, Varying)
    }
    try:
        shape = np.broadcast_shapes(*shapes.values())
    except ValueError:
        sizes = ", ".join(f"{name} is {' by '.join(map(str, s))}" for name, s in shapes.items())
        raise InputError(
            f"the ranges do not line up: {sizes}; give equal sizes, or a column and a row"
        ) from None
    if limit:
        check_size(int(np.prod(shape, dtype=float)) * max(len(function.results), 1))
    return shape


def check_size(cells: int) -> None:
    if cells > RESULT_CELLS:
        raise LimitError(f"the result would have {cells:,} cells; the limit is {RESULT_CELLS:,}")
