"""Our functions inside formualizer, with the cause of each error kept."""

import signal
import threading
import weakref
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import formualizer as fz

from xladdin.errors import CellError, InputError
from xladdin.functions import FUNCTIONS
from xladdin.functions.calls import Result, call, errors_in
from xladdin.functions.declaration import Function, Gives
from xladdin.hosts.fitting import is_trimmed, trimmed
from xladdin.hosts.formulas import with_references
from xladdin.hosts.headless import proven
from xladdin.hosts.headless.references import METHODS, Place, References
from xladdin.hosts.headless.terms import READ_CELL, READ_CELLS, Mode, Scope
from xladdin.hosts.headless.translation import translate
from xladdin.hosts.headless.values import (
    MISSING,
    UnprovenError,
    engine_fault,
    fitted,
    from_engine,
    outcome,
    to_engine,
)
from xladdin.notes import collected_notes, note
from xladdin.reading.addresses import Area
from xladdin.reading.grid import Cell

Calls = dict[Place, list[tuple[str, Sequence[Any]]]]
Caller = Callable[[Function, Sequence[Any]], Result]


def _config() -> fz.WorkbookConfig:
    settings = fz.EvaluationConfig()
    settings.enable_parallel = False  # every call waits for Python's lock anyway
    return fz.WorkbookConfig(eval_config=settings, enable_changelog=False)


class Engine:
    """A formualizer workbook of translated formulas, loaded from `data` or empty."""

    def __init__(self, data: bytes | None = None, caller: Caller = call) -> None:
        config = _config()
        self.book = (
            fz.Workbook.from_bytes(data, config=config) if data else fz.Workbook(config=config)
        )
        self.book.set_temporal_egress("serial")
        self.caller = caller
        self.calls: Calls | None = None  # kept, if this is set to a dictionary
        self.unproven: dict[Place, str] = {}  # cells that met a value for which we have no proof
        self.notes: dict[Place, list[str]] = {}
        self._noted: dict[Place, Area] = {}  # where the results that have notes spill
        self.formulas: Collection[Place] = ()
        self.references = References()
        self._failures: dict[Place, dict[tuple[int, int], CellError]] = {}
        self._spilled: dict[Place, CellError] = {}
        self._kept: dict[int, Result] = {}
        self._stopped: BaseException | None = None
        self.register("CALL", Engine._call)
        self.register("CAUSE", Engine._why)
        self.register("REFER", Engine._refer)
        self.register("KEEP", Engine._keep)
        self.register("FIT", lambda _, *args: fitted(*args))
        self.register("AS", lambda _, s, r, c, letter, value: proven.converted(letter, value))
        self.register("APPLY", lambda _, s, r, c, *args: proven.applied(*args))

    def register(self, name: str, callback: Callable[..., Any]) -> None:
        """The engine turns any exception into an error value, which a formula could then hide."""
        # Python's collector cannot see a cycle through the book, which would then never be freed.
        me = weakref.proxy(self)

        def guarded(*args: Any) -> Any:
            try:
                if me._stopped is None:
                    return callback(me, *args)
            except UnprovenError as error:
                me.unproven.setdefault(tuple(map(int, args[:3])), str(error))
            except BaseException as error:
                me._stop(error)
            return MISSING

        self.book.register_function(f"XLADDIN_{name}", guarded)

    def _stop(self, cause: BaseException) -> None:
        self._stopped = cause
        self.book.cancel()

    @contextmanager
    def running(self) -> Iterator[None]:
        """Around any calculation, so that Ctrl-C ends it wherever it strikes."""

        def interrupt(*_: object) -> None:
            self._stop(KeyboardInterrupt())
            raise KeyboardInterrupt

        listens = (
            threading.current_thread() is threading.main_thread()
            and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        )
        if listens:
            signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            if listens:
                signal.signal(signal.SIGINT, signal.default_int_handler)
            if self._stopped is not None:
                raise self._stopped from None

    def _call(self, sheet: float, row: float, column: float, name: str, *args: Any) -> Any:
        function, given = FUNCTIONS[name], [from_engine(arg) for arg in args]
        for at, arg in enumerate(function.args[: len(given)]):
            given[at] = trimmed(given[at]) if is_trimmed(arg) else given[at]
        place = (int(sheet), int(row), int(column))
        if function.gives is Gives.EXPLANATION and given:  # of a formula that is nested in it
            if not isinstance(given[0], CellError):
                return " ".join(self.notes_at(place)) or call(function, given)
            given[0] = self.explained(given[0], place)
        if self.calls is not None:
            self.calls.setdefault(place, []).append((name, given))
        with collected_notes() as notes:
            result = self.caller(function, given)
        for text in notes:
            self.notes.setdefault(place, []).append(text)
            note(text)
        if type(result) is float:
            return result
        if place in self.notes and isinstance(result, list):
            bottom, right = place[1] + len(result) - 1, place[2] + len(result[0]) - 1
            self._noted[place] = Area(*place[1:], bottom, right)
        for (r, c), error in errors_in(result).items():
            # A cell may be calculated twice, and an outer call repeats an inner one's cause.
            self._failures.setdefault(place, {})[r, c] = error
            self._spilled[place[0], place[1] + r, place[2] + c] = error
        return to_engine(result)

    def _why(self, value: Any, sheet: Any, row: Any, column: Any) -> Result:
        cell = from_engine(value)
        cell = cell[0][0] if isinstance(cell, list) else cell
        if isinstance(sheet, int | float):
            place = (int(sheet), int(row), int(column))
            if not isinstance(cell, CellError):
                return " ".join(self.notes_at(place))
            cell = self.explained(cell, place)
        return call(FUNCTIONS["XLADDIN_WHY"], [cell])

    def notes_at(self, place: Place) -> list[str]:
        """Those on the formula that fills a cell."""
        if place not in self.formulas:
            spills = self._noted.items()
            place = next(
                (at for at, a in spills if at[0] == place[0] and a.holds(*place[1:])), place
            )
        return list(dict.fromkeys(self.notes.get(place, [])))

    def _refer(self, sheet: float, row: float, column: float, method: str, *args: Any) -> Any:
        place = (int(sheet), int(row), int(column))
        return outcome(METHODS[method], self.references, place, *args)

    def whole_result(self, sheet: str, row: int, column: int, translated: str) -> Result:
        """A formula's result, of any size. The formula in that cell is lost."""
        self.book.set_formula(sheet, row, column, f"=XLADDIN_KEEP(0,{translated})")
        self.book.evaluate_cell(sheet, row, column)
        return self._kept.pop(0, None)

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

    def evaluate(
        self, sheet: str, formulas: Iterable[tuple[int, int, str]], strict: bool = True
    ) -> list[Result]:
        """The results of formulas typed at these rows and columns. Nothing spills."""
        self.book.add_sheet(sheet)
        for noted in (self._failures, self._spilled, self.unproven, self.notes):
            noted.clear()
        placed, self.references.sheets = list(formulas), {0: sheet}
        self.references.known = self.book.sheet_names
        with self.running():
            for key, (row, column, formula) in enumerate(placed):
                try:
                    self._evaluate(key, (sheet, row, column), formula, strict)
                except InputError as error:
                    message = f"the formula {formula} cannot be calculated: {error}"
                    raise type(error)(message) from None
        return [self._with_causes(self._kept.pop(key), *at[:2]) for key, at in enumerate(placed)]

    def _evaluate(self, key: int, at: tuple[str, int, int], formula: str, strict: bool) -> None:
        text = translate(formula, Mode.DYNAMIC, Scope(strict=strict)).text
        self._kept[key] = CellError("#VALUE!", "the formula gave no result")
        try:
            self.book.set_formula(*at, f"=XLADDIN_KEEP({key},{text})")
            value = self.book.evaluate_cell(*at)
        except (fz.ParserError, fz.ExcelEvaluationError, RuntimeError, ValueError) as error:
            raise InputError(str(error)) from None
        if strict and (cause := engine_fault(value) or next(iter(self.unproven.values()), None)):
            raise UnprovenError(cause)
        if type(value) is dict:
            self._kept[key] = from_engine(value)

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


def evaluate_with(
    formula: str, value_of: Callable[[str], Any], caller: Caller = call, strict: bool = True
) -> Result:
    """The result of a formula whose references and names are read by `value_of`."""
    values: list[Any] = []

    def stand_in(reference: str) -> str:
        values.append(value := to_engine(value_of(reference)))
        cells = [cell for row in value for cell in row] if isinstance(value, list) else [value]
        is_one = len(cells) == 1 and type(cells[0]) in (str, float, int, bool)
        return f"{READ_CELL if is_one else READ_CELLS}({len(values) - 1})"

    engine = Engine(caller=caller)
    for name in (READ_CELL, READ_CELLS):
        engine.register(name.removeprefix("XLADDIN_"), lambda _, place: values[int(place)])
    return engine.evaluate("Sheet", [(1, 1, with_references(formula, stand_in))], strict)[0]
