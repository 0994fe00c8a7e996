"""One check, and a file or a sheet that keeps many."""

import csv
import io
import math
import os
import re
from dataclasses import dataclass
from pathlib import Path

from xladdin.checking.tolerances import Tolerance
from xladdin.errors import FileError, LimitError
from xladdin.outputs import save
from xladdin.reading.files import find_file, is_file_name, read_grid
from xladdin.reading.grid import Grid
from xladdin.reading.records import read_records

FORMAT = 1
_REQUIRED, _OPTIONAL = ("book", "range", "formula"), ("absolute", "relative", "name")
_MARK = re.compile(r"xladdin checks format (\d+)", re.IGNORECASE)


@dataclass(frozen=True)
class Check:
    book: Path
    cells: str
    formula: str
    tolerance: Tolerance
    name: str = ""

    def __post_init__(self) -> None:
        if not all(size is None or 0 <= size < float("inf") for size in self.tolerance):
            raise LimitError("a tolerance must be a number of 0 or more")

    @property
    def title(self) -> str:
        return self.name or f"{self.book.name} {self.cells}"


def read_checks(source: str) -> list[Check]:
    """From `checks.csv` or `book.xlsx#Sheet`. Each book's path is taken from that file's folder."""
    if not is_file_name(source):
        raise FileError(f"{source} is not a CSV file or a workbook")
    file = find_file(source)
    grid = read_grid(file)[0]
    _check_format(grid)
    records = read_records(grid, _REQUIRED, _OPTIONAL, numeric=False)
    for cell in grid.rows[max(row for row in grid.filled_rows() if row < records.rows[0])]:
        if re.search(r"\b(tol|tolerance|abs|rel)\b", str(cell), re.IGNORECASE):
            raise FileError(f'{grid.name}: head the column "{cell}" absolute or relative')
    sizes = zip(*(records.numbers(name, blank=math.nan) for name in _OPTIONAL[:2]), strict=True)
    rows = zip(*map(records.texts, _REQUIRED), sizes, records.cells("name"), strict=True)
    return [
        Check(
            file.path.parent / book.replace("\\", "/"),
            cells if cells.count("'") % 2 == 0 else f"'{cells}",  # Excel swallows a leading quote
            formula,
            Tolerance(*(None if math.isnan(size) else size for size in pair)),
            str(name or ""),
        )
        for book, cells, formula, pair, name in rows
    ]


def _check_format(grid: Grid) -> None:
    for row in grid.rows[:5]:
        if (mark := _MARK.search(str(row[0]))) and int(mark[1]) > FORMAT:
            raise FileError(
                f"{grid.name} is in checks format {mark[1]}; upgrade xladdin to read it"
            )


def append_check(path: Path, *checks: Check) -> None:
    """Add checks to a CSV file that this function began, or begin one."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerows([[f"xladdin checks format {FORMAT}"], [*_REQUIRED, *_OPTIONAL]])
    head = text.getvalue().encode("utf-8-sig")
    before = path.read_bytes() if path.is_file() else head
    if path.suffix.lower() != ".csv" or not before.startswith(head):
        raise FileError(
            f"--save adds only to a .csv file as xladdin wrote it; type the row into {path.name}"
        )
    rows = io.StringIO()
    csv.writer(rows).writerows(_row(check, path) for check in checks)
    save(path, before.rstrip(b"\r\n") + b"\r\n" + rows.getvalue().encode())


def _row(check: Check, path: Path) -> list[object]:
    try:
        book = Path(os.path.relpath(check.book, path.absolute().parent))
    except ValueError:  # on another drive
        book = check.book.absolute()
    # Neither cell may begin with a sign that a spreadsheet would take for a formula.
    book_text = re.sub(r"^(?=[=+@-])", "./", book.as_posix())
    formula = re.sub(r"^(?=[=+@-])", " ", check.formula.strip().removeprefix("="))
    return [book_text, check.cells, formula, *check.tolerance, check.name]
