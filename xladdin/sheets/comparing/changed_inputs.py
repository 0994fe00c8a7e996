"""A legacy workbook calculated with some of its inputs changed. The file itself never is."""

import copy
from collections.abc import Collection, Mapping
from pathlib import Path

from xladdin.errors import CellError, InputError
from xladdin.hosts.headless.calculation import KEPT, calculate
from xladdin.hosts.headless.sheet_xml import SheetXml, drop_formula
from xladdin.reading.addresses import Area
from xladdin.reading.grid import Cell
from xladdin.reading.package import MAIN
from xladdin.reading.workbooks import Book, book_from
from xladdin.reading.xlsx import Xlsx

Place = tuple[str, int, int]  # a sheet, a row and a column
_EMPTY = f'<worksheet xmlns="{MAIN[1:-1]}"><sheetData/></worksheet>'.encode()


def recalculated(
    book: Book, folder: Path, changes: Mapping[Place, Cell], needed: Collection[str]
) -> Book:
    """Only the `needed` sheets are kept. A formula that cannot be calculated gives an error."""
    if book.xlsx is None:
        raise InputError(f"{book.file_name} cannot be calculated; only .xlsx and .xlsm files can")
    package = copy.copy(book.xlsx.package)
    package.parts = copy.copy(package.parts)
    xlsx = Xlsx(package)
    for name in xlsx.sheets.keys() - set(needed):
        package.parts[xlsx.sheets[name]] = _EMPTY
    for name in {sheet for sheet, *_ in changes}:
        sheet = SheetXml(xlsx, name)
        for (_, *at), value in ((p, v) for p, v in changes.items() if p[0] == name):
            sheet.put(at[0], at[1], value)
            drop_formula(sheet.cells[at[0], at[1]])
        sheet.finish()
        package.put(sheet.part, sheet.root)
    done = calculate(package.to_bytes(compress=False), book.file_name, folder)
    fresh = book_from(done.data, book.file_name)
    for problem in (problem for problem in done.problems if problem.code == KEPT):
        fresh.values(problem.sheet)[Area.parse(problem.cell)[:2]] = CellError("#N/A", str(problem))
    return fresh
