"""Plain sums that stand apart from the engine's columns, and small conveniences."""

import io
import math
import os
import re
from functools import cache
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
from openpyxl.utils import range_boundaries

from xladdin.errors import CellError
from xladdin.functions import FUNCTIONS
from xladdin.functions.calls import call
from xladdin.mortality.library import folder
from xladdin.reading.package import Package
from xladdin.reading.workbooks import book_from

ROOT = Path(__file__).resolve().parents[1]
FILES = ROOT / "tests" / "files"
# CI sets this, to run many more of the seeded cases.
THOROUGH = bool(os.environ.get("XLADDIN_THOROUGH"))


def figures(name):
    return pd.read_csv(ROOT / "tables" / "figures" / f"{name}.csv")


def public_file(name):
    """A file made by others, which is not ours to ship."""
    path = Path(os.environ.get("XLADDIN_PUBLIC_FILES", ROOT.parent / "shared" / "public"), name)
    if not path.exists():
        pytest.skip(f"{name} is not here; docs/contributing.md says where to get it")
    return path


@cache
def published(identity):
    """An SOA table's select and ultimate rates, read without the product's parser."""
    text = (folder() / f"t{identity}.xml").read_text(encoding="utf-8")
    *grids, last = text.split("<Table>")[1:]
    cells = r'<Y t=" *(\d+) *">([^<]+)</Y>'
    rows = re.findall(r'<Axis t="(\d+)">(.*?)</Axis>', "".join(grids), re.DOTALL)
    select = {int(x): [float(q) for _, q in re.findall(cells, row)] for x, row in rows}
    return select, {int(age): float(q) for age, q in re.findall(cells, last)}


def rates(identity, x, ultimate_only=False):
    select, ultimate = published(identity)
    early = [] if ultimate_only else select.get(x, [])
    return [*early, *(ultimate[age] for age in range(x + len(early), max(ultimate))), 1.0]


def alive(q, years):
    return math.prod(1 - rate for rate in q[:years])


def pay(q, i, amounts):
    """The value of amounts paid at the start of each year to those alive."""
    return sum(a * alive(q, t) / (1 + i) ** t for t, a in enumerate(amounts[: len(q)]))


def claims(q, i, amounts):
    """The value of amounts paid at the end of the year of death."""
    return sum(a * alive(q, t) * q[t] / (1 + i) ** (t + 1) for t, a in enumerate(amounts[: len(q)]))


def annuity(q, i, n=200):
    return pay(q, i, [1] * n)


def insurance(q, i, n=200):
    return claims(q, i, [1000] * n)


def endowment(q, i, n):
    return 1000 * alive(q, n) / (1 + i) ** n


def cell(name, *args):
    """A call as a spreadsheet makes it."""
    return call(FUNCTIONS[name], args)


def fails(result, code, *words):
    assert isinstance(result, CellError), result
    assert result.code == code, result
    assert all(word in result.message for word in words), result.message
    return True


def workbook(cells, spilling=None, sheet="Sheet1"):
    """An .xlsx with these cells, and dynamic array formulas at the addresses in `spilling`."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        page = book.add_worksheet(sheet)
        for at, value in cells.items():
            page.write(at, value)
        for at, formula in (spilling or {}).items():
            page.write_dynamic_array_formula(at, formula)
    return buffer.getvalue()


def saved(data, sheet=None):
    """A sheet's saved values by address, read by openpyxl."""
    book = openpyxl.load_workbook(io.BytesIO(data), data_only=True)
    rows = (book[sheet] if sheet else book.worksheets[0]).iter_rows()
    return {c.coordinate: c.value for row in rows for c in row if c.value is not None}


def without_values(data):
    """The formulas, formats, names, lists and charts. Values may differ in their last digits."""
    return {
        name: re.sub(rb"<v>[^<]*</v>", b"", part)
        for name, part in Package(data, "book").parts.items()
    }


# These come from a search that stops within a millionth of its best fit. Just where it stops
# depends on the processor's rounding, so they are compared at the search's own precision.
FITTED = ("Behavior model", "Model fit", "Model to price with")


def is_the_same_fit(one, other):
    figures = [re.findall(r"-?\d+\.?\d*(?:e-\d+)?", str(cell)) for cell in (one, other)]
    a, b = ([float(text) for text in own] for own in figures)
    return bool(a) and a == pytest.approx(b, rel=1e-4, abs=2e-5)


def differences(one, other, tolerance=1e-9):
    """The cells in which two workbooks' saved values differ."""
    first, second = book_from(one, "one"), book_from(other, "other")
    found = []
    for name in first.names:
        a, b = first.values(name), second.values(name)
        for at in a.keys() | b.keys():
            u, v = ("" if cell is None else cell for cell in (a.get(at), b.get(at)))
            numbers = isinstance(u, float) and isinstance(v, float)
            if name in FITTED and is_the_same_fit(u, v):
                continue
            if u != v and not (
                numbers and math.isclose(u, v, rel_tol=tolerance, abs_tol=10 * tolerance)
            ):
                found.append((name, at, u, v))
    return found


def filled(template, path, rows=None, added=None, **inputs):
    """A template with these named inputs, rows under ranges' headers, and assumptions added."""
    book = openpyxl.load_workbook(ROOT / "workbooks" / f"{template}.xlsx")
    for name, value in {**(rows or {}), **inputs}.items():
        sheet, area = next(book.defined_names[name].destinations)
        corner = book[sheet][area.partition(":")[0].replace("$", "")]
        if name in inputs:
            corner.value = value
            corner.data_type = "s" if isinstance(value, str) else corner.data_type
            continue
        span = {"min_col": corner.column, "max_col": range_boundaries(area.replace("$", ""))[2]}
        for row in book[sheet].iter_rows(min_row=corner.row + 1, **span):
            for old in row:
                old.value = None
        first = corner.row + 1
        if isinstance(value, pd.DataFrame):  # its headers replace the template's
            first, value = corner.row, [list(value), *value.to_numpy().tolist()]
            for old in book[sheet][first]:
                old.value = None
        for r, row in enumerate(value, first):
            for c, item in enumerate(row, corner.column):
                book[sheet].cell(r, c, item)
    for place, pair in enumerate((added or {}).items()):
        sheet, area = next(book.defined_names["assumptions"].destinations)
        for column, item in enumerate(pair, 1):
            book[sheet].cell(range_boundaries(area.replace("$", ""))[3] - 4 + place, column, item)
    book.save(path)
    return path
