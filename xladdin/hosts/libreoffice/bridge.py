"""Runs inside LibreOffice's own Python, so it uses only the standard library.

It is copied into the user's profile, with the path of xladdin's Python filled in.
"""

from __future__ import annotations

import contextlib
import json
import os
import re
import struct
import subprocess
import time
from collections import deque
from typing import Any

PYTHON = ""  # filled in by `xladdin install --libreoffice`
# Calc's numbers for its errors. It keeps an error as a NaN with the number in its low bits.
ERRORS = {
    "#NUM!": 503,
    "#VALUE!": 519,
    "#NULL!": 521,
    "#REF!": 524,
    "#NAME?": 525,
    "#DIV/0!": 532,
    "#N/A": 32767,
}
CODES = {number: code for code, number in ERRORS.items()}
TEXT = r'"(?:[^"]|"")*"'
CORNER = r"(?:\$?(?:'(?:[^']|'')+'|\w+)?\.)?\$?[A-Z]{1,3}\$?\d+"
PIECE = re.compile(
    rf"{TEXT}|[\w.]+\(|\d[\d.]*(?:E[+-]?\d+)?|({CORNER}(?::{CORNER})?(?![\w(]))|([^\W\d]\w*)|[;|]"
)
# A reference arrives as a range, and these constants cannot arrive as the number 0.
NEVER_ZERO = re.compile(rf"|{TEXT}|{CORNER}(:{CORNER})?|[\d.]*[1-9][\d.]*%?|\{{")
FORMULAS, CONTENTS = 16, 1 | 2 | 4 | 16  # Calc's flags for kinds of cell
LONG, PASSES = 100, 4
ONE_PASS = 0.05  # seconds; calls closer than this belong to one recalculation, with no edit between
_typed: dict[str, list[set[str]]] = {}
_last_call = [0.0]
_tables: deque[tuple[Any, int, int]] = deque(maxlen=200)  # recent results' first rows and sizes
CUT_SHORT = "CUT SHORT: an array that this reads is too small; run the macro XladdinRepair"
_worker: list[subprocess.Popen[str]] = []


def _start() -> subprocess.Popen[str]:
    """LibreOffice points these variables at its own Python and libraries."""
    environment = {
        k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "LD_LIBRARY", "DYLD_"))
    }
    return subprocess.Popen(
        [PYTHON, "-P", "-m", "xladdin.hosts.libreoffice.worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=environment,
        encoding="ascii",
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def ask(request: dict[str, Any]) -> Any:
    """The worker's answer. A worker that has died is started again, once."""
    for _ in range(2):
        with contextlib.suppress(OSError, ValueError):
            if not _worker:
                _worker.append(_start())
            requests, answers = _worker[0].stdin, _worker[0].stdout
            assert requests is not None and answers is not None
            requests.write(json.dumps(request) + "\n")
            requests.flush()
            return json.loads(answers.readline())
        stop()
    return {"error": "#N/A"}


def stop() -> None:
    while _worker:
        process = _worker.pop()
        process.kill()
        with contextlib.suppress(OSError, ValueError):
            process.communicate()


def _error(number: int) -> dict[str, str]:
    return {"error": CODES.get(number, "#VALUE!")}


def _plain(value: Any) -> Any:
    """An argument as JSON. Ranges come as objects, which keeps blanks apart from zeros."""
    if hasattr(value, "getDataArray"):
        return [
            [
                _error(value.getCellByPosition(c, r).getError()) if cell is None else cell
                for c, cell in enumerate(row)
            ]
            for r, row in enumerate(value.getDataArray())
        ]
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and value != value:
        return _error(struct.unpack("<Q", struct.pack("<d", value))[0] & 0xFFFF)
    return value


def _array_at(cells: Any) -> Any:
    """The cells of the array formula that fills a range's first cell, or that cell alone."""
    array = cells.Spreadsheet.createCursorByRange(cells.getCellByPosition(0, 0))
    array.collapseToCurrentArray()
    return array


def _size(cells: Any) -> list[int]:
    return [cells.Rows.Count, cells.Columns.Count]


def _is_cut(cells: Any, rows: list[list[Any]]) -> bool:
    """Whether a range ends with an array that has only part of a table that we gave."""
    known = [(top, size) for top, *size in _tables if top[0][0] == rows[0][0]]
    if not known or not (array := _array_at(cells)).ArrayFormula:
        return False
    room, shown = _size(array), array.getDataArray()[:2]
    sizes = [
        size
        for top, size in known
        if all(own[: room[1]] == its[: size[1]] for own, its in zip(top, shown))  # noqa: B905
    ]
    fits = (size[0] <= room[0] and size[1] <= room[1] for size in sizes)
    return len(rows) >= room[0] and bool(sizes) and not any(fits)


def _argument(value: Any, is_table: bool) -> Any:
    rows = _plain(value)
    if not (isinstance(rows, list) and isinstance(rows[0], list)):
        return rows
    if hasattr(value, "getDataArray") and _is_cut(value, rows):
        return {"error": "#REF!", "message": CUT_SHORT}
    while is_table and len(rows) > 2 and rows[-1].count("") == len(rows[0]) > 1:
        rows.pop()
    return rows


def _for_calc(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(map(_for_calc, value))
    if isinstance(value, dict):
        return struct.unpack(
            "<d", struct.pack("<Q", 0x7FF8 << 48 | ERRORS.get(value["error"], 519))
        )[0]
    return value if isinstance(value, str) else float(value)


def arguments_of(formula: str, name: str) -> list[list[str]]:
    """The text of each argument, for every call of `name` in a formula."""
    calls: list[list[str]] = []
    open_calls: list[list[str]] = []
    for piece in re.findall(rf"{TEXT}|'[^']*'|[\w.]*\(|.", formula):
        if piece == ";" and open_calls:
            open_calls[-1].append("")
        elif piece in ")}":
            del open_calls[-1:]
        else:
            if open_calls:
                open_calls[-1][-1] += piece.strip()
            if piece[-1] in "({":
                open_calls.append([""])
                if piece.upper() == name + "(":
                    calls.append(open_calls[-1])
    return calls


def _calls_typed(name: str, loading: Any) -> list[list[str]]:
    """The calls of `name` in every open spreadsheet. A macro is not told which one is its own."""
    import uno

    events = "/singletons/com.sun.star.frame.theGlobalEventBroadcaster"
    calls = []
    for document in (loading, *uno.getComponentContext().getValueByName(events)):
        with contextlib.suppress(Exception):  # it is not a spreadsheet, or has been closed
            for sheet in document.Sheets:
                search = sheet.createSearchDescriptor()
                search.SearchString = name + "("
                found = sheet.findAll(search)
                for cell in found.Cells if found else ():
                    calls += arguments_of(cell.Formula, name)
    return calls


def meaning_of_zero(typed: set[str], required: bool) -> Any:
    """Calc passes a skipped argument as 0, so what is `typed` in its place must say which it is."""
    if "" not in typed:
        return 0.0 if typed or required else {"error": "#VALUE!"}
    return "" if all(NEVER_ZERO.fullmatch(text) for text in typed) else {"error": "#VALUE!"}


def call(name: str, args: Any, roles: str, loading: Any) -> Any:
    """`roles` marks each argument r for required, z for defaulting to 0, or o for other.

    A capital marks one that is a table, whose empty rows at the end are left off.
    """
    if time.monotonic() - _last_call[0] > ONE_PASS:
        _typed.clear()
    values = [_argument(arg, role.isupper()) for arg, role in zip(args, roles)]  # noqa: B905
    roles = roles.lower()
    for place, value in enumerate(values):
        if value == 0 and roles[place] != "z":
            if name not in _typed:
                calls = _calls_typed(name, loading)
                _typed[name] = [{c[i] for c in calls if i < len(c)} for i in range(len(args))]
            values[place] = meaning_of_zero(_typed[name][place], roles[place] == "r")
    result = _for_calc(ask({"name": name, "args": values}))
    if isinstance(result, tuple) and len(result) > 1:
        _tables.append((result[:2], len(result), len(result[0])))
    _last_call[0] = time.monotonic()
    return result


def _as_asked(array: Any) -> dict[str, Any]:
    """An array's formula in Excel's terms, with the values of its references."""
    sheet = array.Spreadsheet
    document = sheet.DrawPage.Forms.Parent  # the only way from a sheet to its document
    values: dict[str, Any] = {}

    def in_excel_terms(piece: re.Match[str]) -> str:
        if piece[2] and document.NamedRanges.hasByName(piece[2]):
            name = document.NamedRanges.getByName(piece[2])
            if (source := name.getReferredCells()) is None:  # it stands for a formula
                return f"({PIECE.sub(in_excel_terms, name.Content)})"
        elif piece[1]:
            on = piece[1].split(":")[0].rpartition(".")[0].lstrip("$")
            on = on[1:-1].replace("''", "'") if on.startswith("'") else on
            source = (document.Sheets.getByName(on) if on else sheet).getCellRangeByName(piece[1])
        else:
            return {";": ",", "|": ";"}.get(piece[0], piece[0])
        values[f"value_{len(values)}"] = _argument(_used(source), False)
        return f"value_{len(values) - 1}"

    formula = array.getCellByPosition(0, 0).Formula
    formula = formula[1:-1] if formula.startswith("{") else formula
    return {"formula": PIECE.sub(in_excel_terms, formula), "values": values}


def _used(cells: Any) -> Any:
    """A long table, down to its sheet's last used row."""
    rows, columns = _size(cells)
    if rows <= LONG or columns == 1:
        return cells
    end = cells.Spreadsheet.createCursor()
    end.gotoEndOfUsedArea(False)
    last = min(max(end.RangeAddress.EndRow - cells.RangeAddress.StartRow, 1), rows - 1)
    return cells.getCellRangeByPosition(0, 0, columns - 1, last)


def why(cells: Any) -> str:
    cell, array = cells.getCellByPosition(0, 0), _array_at(cells)
    if not (cell.getError() or array.getCellByPosition(0, 0).Formula.startswith(("=", "{="))):
        return ""
    here, first = cell.RangeAddress, array.RangeAddress
    answer = ask(
        {
            **_as_asked(array),
            "shown": _error(cell.getError()) if cell.getError() else None,
            "offset": [here.StartRow - first.StartRow, here.StartColumn - first.StartColumn],
            "room": _size(array) if array.ArrayFormula else None,
        }
    )
    return (
        answer if isinstance(answer, str) else "xladdin's Python did not start; run xladdin doctor"
    )


def _fit(array: Any) -> bool:
    """Give an array of ours the size of its result, if the cells that it needs are empty."""
    size, room, at = ask(_as_asked(array)), _size(array), array.RangeAddress
    if not isinstance(size, list) or size == room:
        return False
    corner = (at.StartColumn + size[1] - 1, at.StartRow + size[0] - 1)
    wanted = array.Spreadsheet.getCellRangeByPosition(at.StartColumn, at.StartRow, *corner)
    for filled in wanted.queryContentCells(CONTENTS).RangeAddresses:
        if filled.EndRow > at.EndRow or filled.EndColumn > at.EndColumn:
            return False
    formula = array.getArrayTokens()
    array.setArrayFormula("")
    wanted.setArrayTokens(formula)
    return True


def repair(document: Any) -> int:
    """Fit every array of ours to its result. One may rest on another, so it goes round again."""
    count = 0
    for _ in range(PASSES):
        before = count
        for sheet in document.Sheets:
            cells = sheet.queryContentCells(FORMULAS).Cells
            arrays = {(a := _array_at(cell)).AbsoluteName: a for cell in cells if cell.ArrayFormula}
            count += sum(_fit(array) for array in arrays.values())
        document.calculateAll()
        if count == before:
            break
    return count


g_exportedScripts = (call, why, repair)
