"""The saved values in .xls, .xlsb and .ods workbooks, by sheet, row and column."""

import io
from typing import Any, TypeAlias

from xladdin.errors import ERROR_NUMBERS, CellError
from xladdin.reading.grid import Cell
from xladdin.reading.limits import check_sheet_size
from xladdin.reading.package import Package

Values: TypeAlias = dict[tuple[int, int], Cell]

_BINARY_ERRORS = {number - 2000: CellError(code) for code, number in ERROR_NUMBERS.items()}
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"


def read_xls(data: bytes) -> dict[str, Values]:
    import xlrd

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return _BINARY_ERRORS.get(cell.value, CellError("#VALUE!"))
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)
    return {
        sheet.name: {
            (r, c): value(cell)
            for r, row in enumerate(sheet.get_rows(), 1)
            for c, cell in enumerate(row, 1)
            if cell.value != ""
        }
        for sheet in book.sheets()
    }


def read_xlsb(package: Package) -> dict[str, Values]:
    import pyxlsb

    package.xml("xl/_rels/workbook.bin.rels")  # the one XML part read; refuses entities
    errors = {hex(number): error for number, error in _BINARY_ERRORS.items()}
    sheets = {}
    with pyxlsb.open_workbook(io.BytesIO(package.to_bytes(compress=False))) as book:
        for name in book.sheets:
            with book.get_sheet(name) as sheet:
                if sheet.dimension is None:  # a chart sheet
                    continue
                check_sheet_size(f"sheet {name}", sheet.dimension.h, sheet.dimension.w)
                sheets[name] = {
                    (cell.r + 1, cell.c + 1): errors.get(cell.v, cell.v)
                    for row in sheet.rows(sparse=True)
                    for cell in row
                    if cell.v is not None
                }
    return sheets


def read_ods(package: Package) -> dict[str, Values]:
    tables = package.xml("content.xml").iter(_TABLE + "table")
    return {table.get(_TABLE + "name"): _ods_sheet(table) for table in tables}


def _ods_sheet(table: Any) -> Values:
    values: Values = {}
    top = 1
    for row in table.iter(_TABLE + "table-row"):
        bottom, left = top + int(row.get(_TABLE + "number-rows-repeated", 1)), 1
        for cell in row:
            right = left + int(cell.get(_TABLE + "number-columns-repeated", 1))
            value = _ods_value(cell)
            if value is not None:
                check_sheet_size(f"sheet {table.get(_TABLE + 'name')}", bottom - 1, right - 1)
                values.update(
                    {(r, c): value for r in range(top, bottom) for c in range(left, right)}
                )
            left = right
        top = bottom
    return values


def _ods_value(cell: Any) -> Cell:
    text = "\n".join("".join(line.itertext()) for line in cell.iterfind("{*}p"))
    if text in ERROR_NUMBERS or (text.startswith("Err:") and cell.get(_TABLE + "formula")):
        return CellError(text if text in ERROR_NUMBERS else "#VALUE!")
    if cell.get(_OFFICE + "value") is not None:
        return float(cell.get(_OFFICE + "value"))
    if cell.get(_OFFICE + "boolean-value") is not None:
        return bool(cell.get(_OFFICE + "boolean-value") == "true")
    return text or None
