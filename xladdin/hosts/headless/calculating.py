"""Calculating a workbook, and saving the values beside its formulas."""

import copy
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from xladdin.errors import CellError, FileError, InputError
from xladdin.functions import FUNCTIONS
from xladdin.functions.calling import call
from xladdin.hosts.formulas import may_call, tokens
from xladdin.hosts.headless.engine import Caller, Engine, from_engine, knows_function, prepared
from xladdin.hosts.headless.lifting import lifted
from xladdin.hosts.headless.reviewing import strip_our_formulas
from xladdin.hosts.headless.sheet_xml import Form, Formula, SheetXml, clear, drop_formula
from xladdin.hosts.headless.spills import spill_mark
from xladdin.reading.addresses import Area, address, on_sheet
from xladdin.reading.files import paths_from
from xladdin.reading.limits import check_sheet_size
from xladdin.reading.package import MAIN, Package
from xladdin.reading.xlsx import CELL, FORMULA, Xlsx, child


@dataclass(frozen=True)
class Problem:
    sheet: str
    cell: str
    code: str
    cause: str

    def __str__(self) -> str:
        return f"{on_sheet(self.sheet, self.cell)}: {self.code} {self.cause}"


@dataclass(frozen=True)
class Calculated:
    data: bytes
    formulas: int
    problems: list[Problem]


def calculate(
    data: bytes, name: str, folder: Path = Path(), values_only: bool = False, caller: Caller = call
) -> Calculated:
    """The workbook with fresh values. Relative table paths are taken from `folder`."""
    xlsx = Xlsx(Package(data, name))
    sheets = [SheetXml(xlsx, sheet) for sheet in xlsx.sheets]
    is_known = _known_in(xlsx)
    for sheet in sheets:
        for formula in sheet.formulas:
            check_sheet_size(f"the array formula on {sheet.name}", *formula.area.shape)
            formula.kept = _reason_to_keep(xlsx, formula, is_known)
            for cell in () if formula.kept else sheet.followers(formula):
                clear(cell)
                drop_formula(cell)
    with paths_from(folder):
        engine = _run(xlsx, sheets, caller)
        while _set_aside_misread(engine, xlsx, sheets):
            engine = _run(xlsx, sheets, caller)
    problems = [p for sheet in sheets for p in _write(engine, xlsx, sheet)]
    if values_only:
        strip_our_formulas(xlsx, sheets)
    for sheet in sheets:
        if sheet.formulas:
            sheet.finish()
            xlsx.package.put(sheet.part, sheet.root)
    return Calculated(xlsx.package.to_bytes(), sum(len(s.formulas) for s in sheets), problems)


def _known_in(xlsx: Xlsx) -> Callable[[str], bool]:
    named = xlsx.defined_names()  # a name may hold a LAMBDA
    return lambda name: name.lower() in named or name.startswith("_XLPM.") or knows_function(name)


def _reason_to_keep(xlsx: Xlsx, formula: Formula, is_known: Callable[[str], bool]) -> str | None:
    if formula.form is Form.TABLE:
        return "it is a data table"
    if all(map(is_known, may_call(formula.text))):
        return None
    try:
        unknown = [
            t.function for t in tokens(formula.text) if t.function and not is_known(t.function)
        ]
    except InputError:
        return "its formula cannot be read"
    saved = not xlsx.is_uncalculated(formula.cell) and formula.cell.get("t") != "e"
    return (
        f"{unknown[0]} is not a function that xladdin can calculate" if unknown and saved else None
    )


def _sheet_number(xlsx: Xlsx, sheet: SheetXml) -> int:
    return list(xlsx.sheets).index(sheet.name) + 1


def _run(xlsx: Xlsx, sheets: list[SheetXml], caller: Caller) -> Engine:
    """Calculate a working copy, in which our calls and array formulas are in the engine's terms."""
    working = copy.copy(xlsx.package)
    working.parts = dict(working.parts)
    for sheet in sheets:
        if sheet.formulas:
            root, number = copy.deepcopy(sheet.root), _sheet_number(xlsx, sheet)
            twins = dict(zip(sheet.root.iter(CELL), root.iter(CELL), strict=True))
            for formula in sheet.formulas:
                _prepare(formula, twins[formula.cell], number)
            working.put(sheet.part, root)
    names = copy.deepcopy(xlsx.root)
    for entry in names.iter(MAIN + "definedName"):
        entry.text = prepared(entry.text or "", 0) or entry.text
    working.put(xlsx.part, names)
    try:
        engine = Engine(working.to_bytes(compress=False), caller)
        engine.book.evaluate_all()
    except Exception as error:  # formualizer's errors have no common base
        raise FileError(f"{working.name} cannot be calculated: {error}") from None
    return engine


def _prepare(formula: Formula, cell: Any, sheet_number: int) -> None:
    if formula.kept:
        drop_formula(cell)
        return
    clear(cell)
    element = child(cell, FORMULA)
    if not element.text:
        return
    text = element.text
    ours = not may_call(text).isdisjoint(FUNCTIONS)
    if ours or formula.form in (Form.FIXED, Form.SPILLING) or "SUMPRODUCT" in may_call(text):
        text = lifted(text)
    text = prepared(text, sheet_number) or text
    if formula.form is Form.FIXED or (ours and formula.form is Form.SINGLE):
        text = "XLADDIN_FIT({},{},{})".format(text, *formula.area.shape)
    element.text = text
    if formula.form in (Form.FIXED, Form.SPILLING):
        element.attrib.clear()
        cell.attrib.pop("cm", None)


def _result_area(engine: Engine, sheet: SheetXml, formula: Formula) -> Area:
    top, left = formula.area[:2]
    if formula.form is not Form.SPILLING and not any(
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


def _set_aside_misread(engine: Engine, xlsx: Xlsx, sheets: list[SheetXml]) -> bool:
    """Keep the saved value of each one-cell formula that the engine takes for an array or lacks."""
    found = False
    for sheet in sheets:
        for formula in sheet.formulas:
            if (
                formula.kept
                or formula.form is not Form.SINGLE
                or xlsx.is_uncalculated(formula.cell)
            ):
                continue
            value = engine.book.get_value(sheet.name, *formula.area[:2])
            kind = value.get("kind") if isinstance(value, dict) else None
            if kind == "Spill" or _result_area(engine, sheet, formula).shape != (1, 1):
                formula.kept, found = "it relies on implicit intersection", True
            elif kind == "NImpl":
                formula.kept, found = "xladdin's formula engine does not implement it", True
    return found


def _write(engine: Engine, xlsx: Xlsx, sheet: SheetXml) -> list[Problem]:
    problems, number = [], _sheet_number(xlsx, sheet)
    for formula in sheet.formulas:
        top, left = formula.area[:2]
        if formula.kept:
            cause = f"the saved value is kept, since {formula.kept}"
            problems.append(Problem(sheet.name, address(top, left), "not calculated:", cause))
            continue
        area = formula.area
        if formula.form in (Form.SPILLING, Form.UNTRIED):
            area = _result_area(engine, sheet, formula)
            if area != formula.area:
                formula.cell.find(FORMULA).attrib.update({"t": "array", "ref": str(area)})
                if formula.form is Form.UNTRIED and (mark := spill_mark(xlsx)):
                    formula.cell.set("cm", mark)
        for row, column in area.cells():
            value = from_engine(engine.book.get_value(sheet.name, row, column))
            sheet.put(row, column, value)
            if isinstance(value, CellError):
                error = engine.explained(value, (number, row, column), (number, top, left))
                cause = error.message or f"from ={formula.text[:200]}"
                problems.append(Problem(sheet.name, address(row, column), error.code, cause))
    return problems
