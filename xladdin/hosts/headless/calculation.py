"""Calculating a workbook, and saving the values beside its formulas."""

import copy
import re
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from xladdin.errors import CellError, FileError
from xladdin.functions.calls import Result, call
from xladdin.functions.declaration import Function, Gives
from xladdin.hosts.headless.dependents import area_read, keep_dependents
from xladdin.hosts.headless.engine import Caller, Calls, Engine
from xladdin.hosts.headless.large_spills import fill_large_spills
from xladdin.hosts.headless.references import References
from xladdin.hosts.headless.review_copy import strip_our_formulas
from xladdin.hosts.headless.sheet_xml import Entered, Formula, SheetXml, clear, drop_formula
from xladdin.hosts.headless.spills import TEMPLATE_NAME, restore_spills, spill_mark
from xladdin.hosts.headless.terms import Mode, Scope
from xladdin.hosts.headless.translation import translate
from xladdin.hosts.headless.values import UnprovenError, engine_fault, from_engine
from xladdin.notes import collected_notes, note
from xladdin.reading.addresses import Area, address, on_sheet, split_sheet
from xladdin.reading.files import paths_from
from xladdin.reading.limits import check_sheet_size
from xladdin.reading.package import MAIN, Package
from xladdin.reading.xlsx import CELL, FORMULA, Xlsx, child

_MODES = {
    Entered.SINGLE: Mode.ORDINARY,
    Entered.UNTRIED: Mode.UNTRIED,
    Entered.FIXED: Mode.FIXED,
    Entered.SPILLING: Mode.DYNAMIC,
}
KEPT, NOTE = "not calculated:", "Note:"


@dataclass(frozen=True)
class Problem:
    sheet: str
    cell: str
    code: str  # an error value, KEPT or NOTE
    cause: str

    @property
    def is_passed_on(self) -> bool:
        """Whether it only repeats another cell's error."""
        return "holds the error" in self.cause or self.cause.startswith("from =")

    def __str__(self) -> str:
        return f"{on_sheet(self.sheet, self.cell)}: {self.code} {self.cause}"


@dataclass(frozen=True)
class Calculated:
    data: bytes
    formulas: int
    problems: list[Problem]
    sheets: Sequence[SheetXml] = ()  # these two are kept only when tracing
    calls: Calls = field(default_factory=dict)
    notes: Sequence[Problem] = ()  # each once, at the first cell that it is on
    is_template: bool = False


def calculate(
    data: bytes,
    name: str,
    folder: Path = Path(),
    values_only: bool = False,
    caller: Caller = call,
    trace: bool = False,
) -> Calculated:
    """The workbook with fresh values. Relative table paths are taken from `folder`.

    A formula that we cannot calculate as Excel would is left as it is, as are all that rest on it.
    """
    xlsx = Xlsx(Package(data, name))
    sheets = [SheetXml(xlsx, sheet) for sheet in xlsx.sheets]
    restore_spills(xlsx, sheets)
    with paths_from(folder):
        engine = _run(xlsx, sheets, caller, trace)
    unknown = [(s.name, area) for s in sheets for area in _unknown_areas(engine, xlsx, s)]
    keep_dependents(sheets, unknown)
    problems = [p for sheet in sheets for p in _write(engine, xlsx, sheet)]
    if values_only:
        strip_our_formulas(xlsx, sheets)
    for sheet in sheets:
        if sheet.formulas:
            sheet.finish()
            xlsx.package.put(sheet.part, sheet.root)
    count = sum(len(sheet.formulas) for sheet in sheets)
    data, calls = xlsx.package.to_bytes(), engine.calls or {}
    notes, is_template = _notes(engine, sheets), TEMPLATE_NAME in xlsx.defined_names()
    return Calculated(data, count, problems, sheets * trace, calls, notes, is_template)


def _notes(engine: Engine, sheets: Sequence[SheetXml]) -> list[Problem]:
    first: dict[str, Problem] = {}
    for (number, *at), notes in sorted(engine.notes.items()):
        for text in notes:
            first.setdefault(text, Problem(sheets[number - 1].name, address(*at), NOTE, text))
    return list(first.values())


def _sheet_number(xlsx: Xlsx, sheet: SheetXml) -> int:
    return list(xlsx.sheets).index(sheet.name) + 1


def _working_copy(xlsx: Xlsx, sheets: list[SheetXml]) -> bytes:
    """The workbook in the engine's terms: translated formulas, and no names or dates."""
    working = copy.copy(xlsx.package)
    working.parts = copy.copy(working.parts)
    names = cache(xlsx.defined_names)
    from_1904 = xlsx.setting("workbookPr", "date1904") in ("1", "true")
    for sheet in sheets:
        if sheet.formulas:
            scope = Scope(_sheet_number(xlsx, sheet), sheet.name, names, from_1904)
            working.put(sheet.part, _translated(xlsx, sheet, scope))
    root = copy.deepcopy(xlsx.root)
    root[:] = [part for part in root if part.tag == MAIN + "sheets"]
    working.put(xlsx.part, root)
    if (styles := working.linked(xlsx.part, "styles") or "") in working.parts:
        general = re.sub(rb'(<(?:\w+:)?xf [^>]*numFmtId=")\d+', rb"\g<1>0", working.parts[styles])
        working.parts[styles] = general
    return working.to_bytes(compress=False)


def _translated(xlsx: Xlsx, sheet: SheetXml, scope: Scope) -> Any:
    root = copy.deepcopy(sheet.root)
    twins = dict(zip(sheet.root.iter(CELL), root.iter(CELL), strict=True))
    as_displayed = xlsx.setting("calcPr", "fullPrecision") in ("0", "false")
    sheet_names = {name.casefold() for name in xlsx.sheets}
    texts: dict[tuple[str, Entered], tuple[str, bool, list[str]]] = {}
    refused: dict[tuple[str, Entered], str] = {}
    for formula in sheet.formulas:
        check_sheet_size(f"the array formula on {sheet.name}", *formula.area.shape)
        cell, key = twins[formula.cell], (formula.text, formula.form)
        try:
            if formula.form is Entered.TABLE:
                raise UnprovenError("it is a data table")
            if as_displayed:
                raise UnprovenError("the workbook is set to precision as displayed")
            if formula.offset != (0, 0) and key in refused:
                raise UnprovenError(refused[key])
            if key not in texts:
                texts[key] = translate(formula.text, _MODES[formula.form], scope)
            text, is_single, formula.reads = texts[key]
            formula.translated = text
            _check_reads(formula, sheet_names)
        except UnprovenError as error:
            formula.kept = str(error)
            if formula.offset == (0, 0):  # any that share its formula go with it
                refused[key] = formula.kept
            drop_formula(cell)
            continue
        for follower in sheet.followers(formula):
            clear(twins[follower])
            drop_formula(twins[follower])
        _put_formula(cell, formula, text, is_single)
    return root


def _check_reads(formula: Formula, sheet_names: set[str]) -> None:
    for read in formula.reads:
        if "!" in read or ":" in read:
            sheet, cells = split_sheet(read)
            if sheet and sheet.casefold() not in sheet_names:
                raise UnprovenError(f"{read} is not on one of this workbook's worksheets")
            if min(area_read(cells, formula).shape) < 1:
                raise UnprovenError(f"its range {read} runs backward")


def _put_formula(cell: Any, formula: Formula, text: str, is_single: bool) -> None:
    clear(cell)
    element = child(cell, FORMULA)
    if not element.text:  # it shares another cell's
        return
    if formula.form is Entered.FIXED or (formula.form is Entered.SINGLE and not is_single):
        text = "XLADDIN_FIT({},{},{})".format(text, *formula.area.shape)
    element.text = text
    if formula.form in (Entered.FIXED, Entered.SPILLING):
        element.attrib.clear()
        cell.attrib.pop("cm", None)


def _remembering(caller: Caller) -> Caller:
    """The engine works a spilling formula twice, and a schedule may be slow."""
    recent: deque[tuple[Function, Sequence[Any], Result, list[str]]] = deque(maxlen=32)

    def remembered(function: Function, given: Sequence[Any]) -> Result:
        if function.gives is not Gives.SCHEDULE:
            return caller(function, given)
        same = (  # by their text too, as TRUE is equal to 1
            (result, notes)
            for known, arguments, result, notes in recent
            if known is function and arguments == given and repr(arguments) == repr(given)
        )
        if found := next(same, None):
            result, notes = found
        else:
            with collected_notes() as notes:
                result = caller(function, given)
            recent.append((function, given, result, notes))
        for text in notes:
            note(text)
        return result

    return remembered


def _run(xlsx: Xlsx, sheets: list[SheetXml], caller: Caller, trace: bool) -> Engine:
    data, by_name = _working_copy(xlsx, sheets), {s.name.casefold(): s for s in sheets}
    placed = {(n, *f.area[:2]): f for n, sheet in enumerate(sheets, 1) for f in sheet.formulas}
    try:
        engine = Engine(data, _remembering(caller))
        engine.calls = {} if trace else None
        engine.formulas = placed
        engine.references = References(
            dict(enumerate(xlsx.sheets, 1)),
            cache(xlsx.defined_names),
            lambda name: by_name.get(name.casefold()),
            xlsx.sheets,
            {place: f.offset for place, f in placed.items() if any(f.offset)},
        )
        with engine.running():
            engine.book.evaluate_all()
            fill_large_spills(engine, sheets)
    except Exception as error:  # formualizer's errors have no common base
        raise FileError(f"{xlsx.package.name} cannot be calculated: {error}") from None
    for place, found in engine.references.read.items():
        placed[place].reads = [*placed[place].reads, *found]
    return engine


def _result_area(engine: Engine, sheet: SheetXml, formula: Formula) -> Area:
    top, left = formula.area[:2]
    if formula.form is not Entered.SPILLING and not any(
        not sheet.is_occupied(*beside) and engine.book.get_value(sheet.name, *beside) is not None
        for beside in ((top + 1, left), (top, left + 1))
    ):
        return formula.area  # asking the engine is slower than this look
    at = on_sheet(sheet.name, address(top, left))
    spill = engine.book.inspect_cell(at, include_values=False).cell.spill
    return (
        Area.parse(spill.extent.rpartition("!")[2])
        if spill and spill.extent
        else Area(top, left, top, left)
    )


def _unknown_areas(engine: Engine, xlsx: Xlsx, sheet: SheetXml) -> Iterator[Area]:
    """Note where each result lies, and give the cells whose values the engine does not know."""
    number = _sheet_number(xlsx, sheet)
    for formula in sheet.formulas:
        at = formula.area[:2]
        if not formula.kept:
            if formula.form in (Entered.SPILLING, Entered.UNTRIED) and not formula.is_filled:
                formula.result = _result_area(engine, sheet, formula)
            fault = engine_fault(engine.book.get_value(sheet.name, *at))
            formula.kept = fault or engine.unproven.get((number, *at))
        if formula.kept:
            yield from sheet.reach(formula)
    for at, cell in sheet.cells.items():
        if cell.get("t") == "d":  # a date saved as text, which no spreadsheet does by default
            yield Area(*at, *at)


def _write(engine: Engine, xlsx: Xlsx, sheet: SheetXml) -> list[Problem]:
    problems, number = [], _sheet_number(xlsx, sheet)
    for formula in sheet.formulas:
        for follower in () if formula.kept else sheet.followers(formula):
            clear(follower)
            drop_formula(follower)
    for formula in sheet.formulas:
        top, left = formula.area[:2]
        if formula.kept:
            cause = f"the saved value is kept, since {formula.kept}"
            problems.append(Problem(sheet.name, address(top, left), KEPT, cause))
            continue
        if formula.result != formula.area:
            formula.cell.find(FORMULA).attrib.update({"t": "array", "ref": str(formula.result)})
            if formula.form is Entered.UNTRIED and (mark := spill_mark(xlsx)):
                formula.cell.set("cm", mark)
        for row, column in formula.result.cells():
            value = from_engine(engine.book.get_value(sheet.name, row, column))
            sheet.put(row, column, value)
            if isinstance(value, CellError):
                error = engine.explained(value, (number, row, column), (number, top, left))
                cause = error.message or f"from ={formula.text[:200]}"
                problems.append(Problem(sheet.name, address(row, column), error.code, cause))
    return problems
