"""Our functions inside formualizer, with the cause of each error kept."""

import re
import weakref
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from typing import Any

import formualizer as fz

from xladdin.errors import CellError, InputError
from xladdin.functions import FUNCTIONS
from xladdin.functions.calling import Result, call, errors_in
from xladdin.functions.declaring import Function, Gives
from xladdin.hosts.formulas import rewritten, with_references
from xladdin.hosts.headless.lifting import cell_of, each, lifted
from xladdin.reading.grid import Cell

_CODES = {
    "Null": "#NULL!", "Div": "#DIV/0!", "Value": "#VALUE!", "Ref": "#REF!", "Name": "#NAME?",
    "Num": "#NUM!", "Na": "#N/A",
}  # fmt: skip
_KINDS = {code: kind for kind, code in _CODES.items()}
# A file cannot hold these without Excel's own metadata, so they are saved as #VALUE!.
_OTHERS = {
    "Spill": "#SPILL!: the result would spill over cells that are not empty",
    "Circ": "the formula refers to its own result",
    "Calc": "#CALC!: the result is empty",
    "NImpl": "xladdin's formula engine does not implement this formula",
}
_WHY_CELL = re.compile(
    r"XLADDIN_CALL\(\"XLADDIN_WHY\",-?\d+,ROW\(\),COLUMN\(\),\s*((?:'(?:[^']|'')+'!)?[\w$.!:]+)\s*\)"
)
Place = tuple[int, int, int]  # the sheet's number, the row and the column
Caller = Callable[[Function, Sequence[Any]], Result]


def from_engine(value: Any) -> Any:
    if type(value) is list:
        return [[from_engine(cell) for cell in row] for row in value]
    if type(value) is dict:
        kind = value.get("kind")
        message = _OTHERS.get(str(kind)) or value.get("message") or ""
        return CellError(_CODES.get(str(kind), "#VALUE!"), message)
    return value


def to_engine(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [[to_engine(cell) for cell in row] for row in value]
    if type(value) is CellError:
        return {"type": "Error", "kind": _KINDS.get(value.code, "Value"), "message": value.message}
    return value


def prepared(formula: str, sheet: int) -> str | None:
    """The formula as an `Engine` runs it, or None if it calls none of our functions."""
    text = rewritten(formula, lambda name: f'XLADDIN_CALL("{name}",{sheet},ROW(),COLUMN(),')
    if text and "XLADDIN_WHY" in text:
        return _WHY_CELL.sub(r"XLADDIN_CAUSE(\1,SHEET(\1),MIN(ROW(\1)),MIN(COLUMN(\1)))", text)
    return text


def _fit(value: Any, height: float, width: float) -> Any:
    """A result cut or stretched to an old-style array formula's cells, as Excel does it."""
    fitted = [[cell_of(value, r, c) for c in range(int(width))] for r in range(int(height))]
    return [[0.0 if cell is None else cell for cell in row] for row in fitted]


def _config() -> fz.WorkbookConfig:
    settings = fz.EvaluationConfig()
    settings.enable_parallel = False  # every call waits for Python's lock anyway
    return fz.WorkbookConfig(eval_config=settings, enable_changelog=False)


class Engine:
    """A formualizer workbook, loaded from `data` or empty."""

    def __init__(self, data: bytes | None = None, caller: Caller = call) -> None:
        config = _config()
        self.book = (
            fz.Workbook.from_bytes(data, config=config) if data else fz.Workbook(config=config)
        )
        self.book.set_temporal_egress("serial")
        self.caller = caller
        self._failures: dict[Place, dict[tuple[int, int], CellError]] = {}
        self._spilled: dict[Place, CellError] = {}
        self._kept: dict[int, Result] = {}
        # Python's collector cannot see a cycle through the book, which would then never be freed.
        me = weakref.proxy(self)
        for name, callback in {
            "CALL": partial(Engine._call, me),
            "CAUSE": partial(Engine._why, me),
            "KEEP": partial(Engine._keep, me),
            "FIT": _fit,
            "EACH": each,
        }.items():
            self.book.register_function(f"XLADDIN_{name}", callback)

    def _call(self, name: str, sheet: float, row: float, column: float, *args: Any) -> Any:
        function, given = FUNCTIONS[name], [from_engine(arg) for arg in args]
        place = (int(sheet), int(row), int(column))
        if function.gives is Gives.EXPLANATION and given and isinstance(given[0], CellError):
            given[0] = self.explained(given[0], place)
        result = self.caller(function, given)
        if type(result) is float:
            return result
        for (r, c), error in errors_in(result).items():
            # A cell may be calculated twice, and an outer call repeats an inner one's cause.
            self._failures.setdefault(place, {})[r, c] = error
            self._spilled[place[0], place[1] + r, place[2] + c] = error
        return to_engine(result)

    def _why(self, value: Any, sheet: Any, row: Any, column: Any) -> Result:
        cell = from_engine(value)
        cell = cell[0][0] if isinstance(cell, list) else cell
        if isinstance(cell, CellError) and isinstance(sheet, int | float):
            cell = self.explained(cell, (int(sheet), int(row), int(column)))
        return call(FUNCTIONS["XLADDIN_WHY"], [cell])

    def _keep(self, key: float, value: Any) -> int:
        self._kept[int(key)] = from_engine(value)
        return 0

    def explained(self, error: CellError, at: Place, anchor: Place | None = None) -> CellError:
        """The error in the cell `at`, with the cause that one of our calls there gave for it."""
        anchor = anchor or at
        raised = self._failures.get(anchor, {})
        known = (
            raised.get((at[1] - anchor[1], at[2] - anchor[2])),
            *raised.values(),
            self._spilled.get(at),
        )
        return next((e for e in known if e and e.code == error.code), error)

    def put_values(self, sheet: str, values: dict[tuple[int, int], Cell]) -> None:
        self.book.add_sheet(sheet)
        for (row, column), value in values.items():
            self.book.set_value(sheet, row, column, to_engine(value))

    def evaluate(self, sheet: str, formulas: Iterable[tuple[int, int, str]]) -> list[Result]:
        """The results of formulas put at these rows and columns. Nothing spills."""
        self.book.add_sheet(sheet)
        self._failures.clear()
        self._spilled.clear()
        placed = list(formulas)
        for key, (row, column, formula) in enumerate(placed):
            text = lifted(prepared(formula, 0) or formula.strip().removeprefix("="))
            try:
                fz.parse("=" + text)
                self.book.set_formula(sheet, row, column, f"=XLADDIN_KEEP({key},{text})")
                self._kept[key] = CellError("#VALUE!", "the formula gave no result")
                outcome = from_engine(self.book.evaluate_cell(sheet, row, column))
            except (fz.ParserError, fz.ExcelEvaluationError, RuntimeError, ValueError) as error:
                raise InputError(f"the formula {formula} cannot be calculated: {error}") from None
            if isinstance(outcome, CellError):
                self._kept[key] = outcome
        return [self._with_causes(self._kept.pop(key), *at[:2]) for key, at in enumerate(placed)]

    def _with_causes(self, result: Result, row: int, column: int) -> Result:
        anchor = (0, row, column)
        if not isinstance(result, list):
            return self.explained(result, anchor) if isinstance(result, CellError) else result
        for (r, c), error in errors_in(result).items():
            result[r][c] = self.explained(error, (0, row + r, column + c), anchor)
        return result[0][0] if len(result) == len(result[0]) == 1 else result


def evaluate(formula: str) -> Result:
    """The result of a formula that stands alone."""
    # In ZZ1, clear of likely references. The engine reserves memory for all cells up to it.
    return Engine().evaluate("Sheet", [(1, 702, formula)])[0]


def evaluate_with(formula: str, value_of: Callable[[str], Any], caller: Caller = call) -> Result:
    """The result of a formula whose references and names are read by `value_of`."""
    values: list[Any] = []

    def stand_in(reference: str) -> str:
        values.append(to_engine(value_of(reference)))
        return f"XLADDIN_VALUE({len(values) - 1})"

    engine = Engine(caller=caller)
    engine.book.register_function("XLADDIN_VALUE", lambda place: values[int(place)])
    return engine.evaluate("Sheet", [(1, 1, with_references(formula, stand_in))])[0]


@cache
def knows_function(name: str) -> bool:
    if name in FUNCTIONS or name.removeprefix("_XLFN.") in (
        "ANCHORARRAY",
        "SINGLE",
        "LAMBDA",
        "LET",
    ):
        return True
    try:
        result = evaluate(f"={name}(1)")
    except InputError:
        return False
    return not (isinstance(result, CellError) and result.code == "#NAME?")
