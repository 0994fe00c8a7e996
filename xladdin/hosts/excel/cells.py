"""Cells as they cross COM, through xlwings."""

from decimal import Decimal
from itertools import chain
from typing import Any

from xladdin.errors import ERROR_NUMBERS, CellError
from xladdin.hosts.excel.synced import local_path
from xladdin.reading.files import paths_from

READING = {"ndim": 2, "err_to_str": True}  # keeps rows from columns, and errors from blanks
ERROR_BASE = -2146828288  # COM's code for an error value is this plus Excel's number for it
SPILL, LONGEST_TEXT, MORE = "#SPILL!", 255, "... (XLADDIN_WHY has the rest)"
_LONG = 100  # rows; a longer table is read only down to its sheet's last used row
_CODES = {ERROR_BASE + 2045: SPILL} | {
    ERROR_BASE + number: code for code, number in ERROR_NUMBERS.items()
}


def from_excel(value: Any) -> Any:
    kind = type(value)
    if kind is float or value is None or kind is bool:
        return value
    if kind is str:
        return CellError(value) if value in ERROR_NUMBERS else value
    if kind is int:
        return (
            CellError(_CODES.get(value, "#VALUE!")) if 2000 <= value - ERROR_BASE < 2100 else value
        )
    if isinstance(value, list | tuple):
        rows = value if isinstance(value[0], list | tuple) else [value]
        if _are_plain(rows):
            return rows
        return [[from_excel(cell) for cell in row] for row in rows]
    return float(value) if isinstance(value, Decimal | float) else str(value)


def _are_plain(rows: Any) -> bool:
    """Whether no cell needs converting. A large range is seen to be so without a Python loop."""
    kinds = set(map(type, chain.from_iterable(rows)))
    if not kinds <= {float, str, bool, type(None)}:
        return False
    return str not in kinds or ERROR_NUMBERS.keys().isdisjoint(chain.from_iterable(rows))


def to_excel(result: Any, error_as: Any) -> Any:
    """The result with each error turned into `error_as(error)`."""
    if type(result) is not list:
        return error_as(result) if type(result) is CellError else result
    if {CellError, str}.isdisjoint(map(type, chain.from_iterable(result))):
        return result
    return [[error_as(v) if type(v) is CellError else _short(v) for v in row] for row in result]


def _short(cell: Any) -> Any:
    """One longer text in an array is reported to turn the whole result into #VALUE!."""
    if type(cell) is str and len(cell) > LONGEST_TEXT:
        return cell[: LONGEST_TEXT - len(MORE)] + MORE
    return cell


def error_number(error: CellError) -> int:
    return ERROR_NUMBERS.get(error.code, ERROR_NUMBERS["#VALUE!"])


def why(cell: Any) -> str:
    """XLADDIN_WHY for a COM range."""
    from xladdin.hosts.explanation import calculated_again, explain, notes_on

    cell = anchor = cell.Cells(1, 1)
    error = from_excel(cell.Value2)
    if getattr(cell, "HasSpill", False):
        anchor = cell.SpillParent
    elif cell.HasArray:
        anchor = cell.CurrentArray.Cells(1, 1)

    def value_of(reference: str) -> Any:
        found = cell.Worksheet.Evaluate(reference)
        if hasattr(found, "Value2") and found.Columns.Count > 1 and found.Rows.Count > _LONG:
            used = found.Worksheet.UsedRange
            rows = min(max(used.Row + used.Rows.Count - found.Row, 2), found.Rows.Count)
            found = found.Worksheet.Range(found.Cells(1, 1), found.Cells(rows, found.Columns.Count))
        return from_excel(getattr(found, "Value2", found))

    room = None
    if cell.HasArray and not getattr(cell, "HasSpill", False):
        room = (cell.CurrentArray.Rows.Count, cell.CurrentArray.Columns.Count)
    offset = (cell.Row - anchor.Row, cell.Column - anchor.Column)
    formula = str(getattr(anchor, "Formula2", anchor.Formula))
    with paths_from(local_path(cell.Worksheet.Parent.Path)):
        if isinstance(error, CellError) and error.code != SPILL:
            return explain(error, formula, offset, value_of)
        if not (isinstance(error, CellError) or str(error).endswith(MORE)):
            return notes_on(formula, value_of, room)
        rows = calculated_again(formula, value_of)
    if isinstance(error, str):
        return str(rows[offset[0]][offset[1]]) if rows else error
    size = f"{len(rows):,} rows by {len(rows[0]):,} columns" if rows else "more cells"
    return (
        f"the result needs {size} from here, but a cell there is filled or merged, or this one is "
        "in an Excel table. Clear them, or move the formula"
    )
