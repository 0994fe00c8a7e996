"""Results too large for the engine to spill, which are put into their cells as values instead."""

from collections.abc import Sequence

from xladdin.hosts.headless.engine import Engine
from xladdin.hosts.headless.sheet_xml import Entered, Formula, SheetXml
from xladdin.hosts.headless.values import to_engine
from xladdin.reading.addresses import Area, address, split_sheet

_MOST_SPILLED = 10_000  # the engine's own limit
_ROUNDS = 6  # one such result may rest on another


def _is_blocked(engine: Engine, sheet: SheetXml, formula: Formula) -> bool:
    value = engine.book.get_value(sheet.name, *formula.area[:2])
    return type(value) is dict and value.get("kind") == "Spill"


def _has_room(engine: Engine, sheet: SheetXml, formula: Formula, area: Area) -> bool:
    return not any(
        (sheet.is_occupied(*at) and not formula.area.holds(*at))
        or (not formula.result.holds(*at) and engine.book.get_value(sheet.name, *at) is not None)
        for at in area.cells()
    )


def fill_large_spills(engine: Engine, sheets: Sequence[SheetXml]) -> None:
    spilling = [
        (sheet, formula)
        for sheet in sheets
        for formula in sheet.formulas
        if formula.form in (Entered.SPILLING, Entered.UNTRIED) and not formula.kept
    ]
    filled: dict[int, object] = {}
    for _ in range(_ROUNDS):
        before, is_stale = dict(filled), False
        for key, (sheet, formula) in enumerate(spilling):
            if key in filled or _is_blocked(engine, sheet, formula):
                is_stale = True
                if rows := _fill(engine, sheet, formula):
                    filled[key] = rows
                elif key in filled:
                    formula.kept = "its large result changed as the workbook was calculated"
        if is_stale:
            engine.book.evaluate_all()
        if filled == before:
            break
    for key in filled:
        _keep_spill_references(sheets, *spilling[key])


def _fill(engine: Engine, sheet: SheetXml, formula: Formula) -> object:
    top, left = formula.area[:2]
    rows = engine.whole_result(sheet.name, top, left, formula.translated)
    if isinstance(rows, list) and len(rows) * len(rows[0]) > _MOST_SPILLED:
        area = Area(top, left, top + len(rows) - 1, left + len(rows[0]) - 1)
        if _has_room(engine, sheet, formula, area):
            engine.book.set_values_batch(sheet.name, top, left, to_engine(rows))
            formula.result, formula.is_filled = area, True
            return rows
    engine.book.set_formula(sheet.name, top, left, f"={formula.translated}")
    return None


def _keep_spill_references(sheets: Sequence[SheetXml], home: SheetXml, large: Formula) -> None:
    """The engine knows of no spill there, so it cannot follow a reference such as A1#."""
    anchor = address(*large.area[:2])
    for sheet in sheets:
        for formula in (f for f in sheet.formulas if "ANCHORARRAY(" in f.translated):
            reads = map(split_sheet, formula.reads)
            if any(
                (name or sheet.name) == home.name and cells.replace("$", "") == anchor
                for name, cells in reads
            ):
                formula.kept = f"it refers to a spill of over {_MOST_SPILLED:,} cells by its # sign"
