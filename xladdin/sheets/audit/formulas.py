"""Spreadsheet formulas that behave as arrays do, so that a ledger's own code can write them."""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from xladdin.pricing.ledger import columns as ledger

_COMPARISON, _SUM, _PRODUCT, _POWER, _ATOM = range(5)


class FormulaCell(NamedTuple):
    """Where a formula is being written."""

    sheet: str
    row: int  # counted from the ledger's first
    rows: int
    own: Callable[[int], str]  # the address of a row of the same column


class Phrase(NamedTuple):
    text: str
    level: int = _ATOM  # how tightly its outermost operator binds


Written = Phrase | float  # a constant is kept as a number, so that "0*B5" can be left out


class CellFormula:
    """A formula for every row of a column."""

    def __init__(self, write: Callable[[FormulaCell], Written]) -> None:
        self.write = write

    def __bool__(self) -> bool:
        raise TypeError("a ledger may not branch on the value of a column")

    def __array_ufunc__(self, ufunc: Any, method: str, *parts: Any) -> Any:
        return _UFUNCS[ufunc](*parts)

    def __array_function__(self, function: Any, types: Any, parts: Any, options: Any) -> Any:
        return {np.where: where}[function](*parts)

    def __neg__(self) -> "CellFormula":
        return _operation("-", 0, self)

    def __invert__(self) -> "CellFormula":
        return function("NOT", self)

    def __abs__(self) -> "CellFormula":
        return function("ABS", self)


class InputCell(CellFormula):
    """An input, by its defined name. It counts as given, whatever its value is for now."""

    def __init__(self, name: str) -> None:
        super().__init__(lambda _: Phrase(name))

    def __bool__(self) -> bool:
        return True


class InputTable(InputCell):
    """An input of two columns: a year, and the value that holds from it."""


def written(value: Any, cell: FormulaCell) -> Written:
    return value.write(cell) if isinstance(value, CellFormula) else float(value)


def text_of(part: Written, level: int = _COMPARISON) -> str:
    """In parentheses, if it binds less tightly than `level`."""
    if isinstance(part, float):
        part = Phrase(f"{part:.15g}".upper(), _SUM if part < 0 else _ATOM)
    return part.text if part.level >= level else f"({part.text})"


_OPERATORS: dict[str, tuple[int, Callable[[float, float], float]]] = {
    "+": (_SUM, operator.add),
    "-": (_SUM, operator.sub),
    "*": (_PRODUCT, operator.mul),
    "/": (_PRODUCT, operator.truediv),
    "^": (_POWER, operator.pow),
    "=": (_COMPARISON, operator.eq),
    "<>": (_COMPARISON, operator.ne),
    "<": (_COMPARISON, operator.lt),
    "<=": (_COMPARISON, operator.le),
    ">": (_COMPARISON, operator.gt),
    ">=": (_COMPARISON, operator.ge),
}


def _simplified(sign: str, left: Written, right: Written) -> Written | None:
    if isinstance(left, float) and isinstance(right, float):
        return float(_OPERATORS[sign][1](left, right))
    if (right == 0 and sign in ("+", "-")) or (right == 1 and sign in ("*", "/", "^")):
        return left
    if (left, sign) in ((0, "+"), (1, "*")):
        return right
    if (0 in (left, right) and sign == "*") or (left, sign) == (0, "/"):
        return 0.0
    if (left, sign) == (0, "-"):
        return Phrase(f"-{text_of(right, _ATOM)}", _SUM)
    return 1.0 if (right, sign) == (0, "^") else None


def _operation(sign: str, first: Any, second: Any) -> CellFormula:
    level = _OPERATORS[sign][0]

    def write(cell: FormulaCell) -> Written:
        left, right = written(first, cell), written(second, cell)
        if (simple := _simplified(sign, left, right)) is not None:
            return simple
        is_negated = text_of(right).startswith("-")
        after = text_of(right, level + (sign not in ("+", "*") or is_negated))
        return Phrase(text_of(left, level + (level in (_POWER, _COMPARISON))) + sign + after, level)

    return CellFormula(write)


def function(name: str, *parts: Any) -> CellFormula:
    def write(cell: FormulaCell) -> Written:
        return Phrase(f"{name}({','.join(text_of(written(part, cell)) for part in parts)})")

    return CellFormula(write)


def where(condition: Any, yes: Any, no: Any) -> CellFormula:
    def write(cell: FormulaCell) -> Written:
        if isinstance(test := written(condition, cell), float):
            return written(yes if test else no, cell)
        one, other = text_of(written(yes, cell)), text_of(written(no, cell))
        return Phrase(f"IF({test.text},{one},{other})")

    return CellFormula(write)


# Each of Python's operators, with numpy's name for it and the formula that it makes.
_BINARY: dict[str, tuple[Any, Callable[[Any, Any], CellFormula]]] = {
    "add": (np.add, partial(_operation, "+")),
    "sub": (np.subtract, partial(_operation, "-")),
    "mul": (np.multiply, partial(_operation, "*")),
    "truediv": (np.divide, partial(_operation, "/")),
    "pow": (np.power, partial(_operation, "^")),
    "eq": (np.equal, partial(_operation, "=")),
    "ne": (np.not_equal, partial(_operation, "<>")),
    "lt": (np.less, partial(_operation, "<")),
    "le": (np.less_equal, partial(_operation, "<=")),
    "gt": (np.greater, partial(_operation, ">")),
    "ge": (np.greater_equal, partial(_operation, ">=")),
    "floordiv": (np.floor_divide, lambda a, b: function("INT", _operation("/", a, b))),
    "mod": (np.remainder, partial(function, "MOD")),
    "and": (np.bitwise_and, partial(function, "AND")),
    "or": (np.bitwise_or, partial(function, "OR")),
}
_UFUNCS: dict[Any, Callable[..., CellFormula]] = {
    **dict(_BINARY.values()),
    np.minimum: partial(function, "MIN"),
    np.maximum: partial(function, "MAX"),
    np.log: partial(function, "LN"),
}
for _name, (_, _make) in _BINARY.items():
    setattr(CellFormula, f"__{_name}__", lambda self, other, make=_make: make(self, other))
    setattr(CellFormula, f"__r{_name}__", lambda self, other, make=_make: make(other, self))


def moved_by(rows: int, values: Any, otherwise: float) -> CellFormula:
    def write(cell: FormulaCell) -> Written:
        row = cell.row + rows
        return written(values, cell._replace(row=row)) if 0 <= row < cell.rows else float(otherwise)

    return CellFormula(write)


OWN: Any = CellFormula(lambda cell: Phrase(cell.own(cell.row)))  # the column being written


@ledger.previous.register
def _previous(values: CellFormula, first: float = 0, rows: int = 1) -> CellFormula:
    return moved_by(-rows, values, first)


@ledger.following.register
def _following(values: CellFormula) -> CellFormula:
    return moved_by(1, values, 0)


@ledger.running_total.register
def _running_total(values: CellFormula) -> Any:
    return ledger.previous(OWN) + values


@ledger.running_product.register
def _running_product(factors: CellFormula) -> Any:
    return ledger.previous(OWN, 1) * factors


@ledger.worked_back.register
def _worked_back(amounts: CellFormula, carried: Any) -> Any:
    return amounts + carried * ledger.following(OWN)


@ledger.in_year.register
@ledger.on_curve.register
def _on_curve(values: InputCell, key: Any) -> CellFormula:
    return function("VLOOKUP", key, values, 2) if isinstance(values, InputTable) else values
