"""Any table in a workbook as an exhibit. Its basis is the calls of ours that it rests on."""

import io
from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import is_dataclass, replace
from pathlib import Path
from typing import Any

import openpyxl

from xladdin.errors import CellError, FileError, InputError
from xladdin.functions import FUNCTIONS
from xladdin.functions.arguments import read_arguments
from xladdin.functions.declaration import Arg
from xladdin.hosts.headless.calculation import KEPT, Calculated, calculate
from xladdin.hosts.headless.dependents import precedents
from xladdin.mortality.names import find_table
from xladdin.mortality.table import Table
from xladdin.nonforfeiture.verdicts import is_adverse
from xladdin.reading.addresses import Area, address, on_sheet, split_sheet
from xladdin.reading.grid import Cell, Grid, as_text, label, shown, tidy
from xladdin.reading.workbooks import Book, book_from, open_book
from xladdin.sheets import look
from xladdin.sheets.exhibits.contents import Contents, Listing, entered
from xladdin.sheets.exhibits.document import Filer

_MOST_VALUES, _MOST_ROWS = 8, 130  # of an argument that the basis prints
Calls = Mapping[str, list[Sequence[Any]]]


def selected(
    path: Path, cells: str, title: str | None, folder: Path
) -> tuple[Filer, Contents, Any]:
    """Also gives what the fingerprint is taken of."""
    if (xlsx := open_book(path).xlsx) is None:
        raise FileError(f"{path.name} must be saved as .xlsx or .xlsm, for its formulas to be read")
    done = calculate(xlsx.package.to_bytes(compress=False), path.name, folder, trace=True)
    book = book_from(done.data, path.name)
    sheet, area = _place(book, cells)
    where, values = on_sheet(sheet, str(area)), book.values(sheet)
    for problem in done.problems:
        if (
            problem.sheet == sheet
            and problem.code != KEPT
            and area.holds(*Area.parse(problem.cell)[:2])
        ):
            raise InputError(f"{path.name}: {problem}")
    behind, calls = (
        sorted(precedents(done.sheets, sheet, area), key=lambda p: p[1].area),
        defaultdict(list),
    )
    for home, formula in behind:
        for name, given in done.calls.get((book.names.index(home) + 1, *formula.area[:2]), ()):
            if not name.startswith("XLADDIN_"):
                calls[name].append(given)
    table = _listing(done, sheet, area, values, title or f"{sheet}, {area}")
    numbers = {at for at in area.cells() if isinstance(values.get(at), float)}
    typed = len(numbers - (book.formula_cells(sheet) or set()))
    notes = [f"{typed:,} of its {len(numbers):,} numbers are typed, not calculated."] * bool(typed)
    notes += ["None of its figures rests on an xladdin function, so no basis is stated."] * (
        not calls
    )
    notes += [
        f"{on_sheet(home, address(*f.area[:2]))} is as it was saved, since {f.kept}."
        for home, f in behind
        if f.kept
    ][:3]
    failures = [
        "; ".join(as_text(cell) for cell in row[:4] if cell)
        for row in table.rows
        if any(map(is_adverse, row))
    ][:_MOST_VALUES]
    tables = [table]
    contents = Contents(
        dict(_mortality(calls)),
        [("Source", f"{where}, calculated afresh"), *_basis(calls, tables)],
        None,
        tables,
        [],
        failures,
        notes,
        "The table holds a test that DOES NOT PASS." if failures else None,
        title=title or sheet,
    )
    return _filer(book), contents, [table.rows, calls]


def _filer(book: Book) -> Filer:
    """A template's, or any workbook's that has cells of these names."""
    names = book.defined_names()
    places = (split_sheet(names.get(name, "")) for name in Filer._fields)
    return Filer(
        *(
            book.values(s).get(Area.parse(at)[:2]) if s in book.names and "#" not in at else None
            for s, at in places
        )
    )


def _place(book: Book, cells: str) -> tuple[str, Area]:
    """One cell stands for the whole block around it. Blank margins are dropped."""
    sheet, text = split_sheet(book.defined_names().get(cells.lower(), cells))
    sheet, area = book.sheet_named(sheet), Area.parse(text.removesuffix("#"))
    filled, grows = book.values(sheet), area.shape == (1, 1)
    reach = Area(area.top - grows, area.left - grows, area.bottom + grows, area.right + grows)
    if not (inside := [at for at in filled if reach.holds(*at)]):
        raise InputError(f"{book.file_name}: {cells} is blank")
    rows, columns = zip(*inside, strict=True)
    area = Area(min(rows), min(columns), max(rows), max(columns))
    return sheet, _block_around(area, filled) if grows else area


def _block_around(area: Area, filled: Container[tuple[int, int]]) -> Area:
    """It grows until no filled cell touches it, even at a corner."""
    while True:
        top, left, bottom, right = area
        across = range(left - 1, right + 2)
        while any((top - 1, column) in filled for column in across):
            top -= 1
        while any((bottom + 1, column) in filled for column in across):
            bottom += 1
        down = range(top - 1, bottom + 2)
        while any((row, left - 1) in filled for row in down):
            left -= 1
        while any((row, right + 1) in filled for row in down):
            right += 1
        if area == (top, left, bottom, right):
            return area
        area = Area(top, left, bottom, right)


def _listing(
    done: Calculated, sheet: str, area: Area, values: Mapping[tuple[int, int], Cell], title: str
) -> Listing:
    rows = area.rows(values)
    for at in area.cells():
        if isinstance(error := values.get(at), CellError):
            raise InputError(f"{on_sheet(sheet, address(*at))} holds the error {error.code}")
    notes = []
    while (
        len(rows) > 2
        and len(rows[0]) > 1
        and not any(rows[0][1:])
        and not isinstance(rows[0][0], float)
    ):
        notes.append(as_text(rows.pop(0)[0] or ""))
    if not any(isinstance(cell, str) for cell in rows[0]) or len(rows) == 1:
        rows.insert(0, [None] * len(rows[0]))
    table = entered(title, " ".join(notes).strip(), rows, keeps_blanks=True)
    source = openpyxl.load_workbook(io.BytesIO(done.data), read_only=True, data_only=True)[sheet]
    own: list[set[str]] = [set() for _ in table.formats]
    for row in source.iter_rows(
        area.bottom - len(table.rows) + 1, area.bottom, area.left, area.right
    ):
        for seen, cell in zip(own, row, strict=False):
            if isinstance(cell.value, int | float) and cell.number_format != look.GENERAL:
                seen.add(cell.number_format)
    formats = [next(iter(c)) if len(c) == 1 else f for c, f in zip(own, table.formats, strict=True)]
    return replace(table, formats=formats)


def _basis(calls: Calls, tables: list[Listing]) -> Iterator[tuple[str, str]]:
    for name, made in calls.items():
        function = FUNCTIONS[name]
        yield name, function.help
        for place, arg in enumerate(function.args):
            given = {repr(g[place : place + 1]): g[place] if place < len(g) else None for g in made}
            if said := _argument(arg, list(given.values()), tables):
                yield f"    {arg.name}", said


def _argument(arg: Arg, given: list[Any], tables: list[Listing]) -> str:
    """A range with rows and columns becomes a table of its own, if it is short."""
    cells: list[Cell] = []
    words = []
    for value in given:
        rows = (
            [row for row in value if any(tidy(c) is not None for c in row)]
            if isinstance(value, list)
            else [[value]]
        )
        if min(len(rows), len(rows[0]) if rows else 0) <= 1:
            cells += [tidy(cell) for row in rows for cell in row]
        elif len(rows) > _MOST_ROWS or len(tables) > _MOST_VALUES * 2:
            words.append(f"A range of {len(rows):,} rows")
        else:
            is_headed = (any(isinstance(c, str) for c in rows[0]) and len(rows[0]) > 2) or (
                all(isinstance(c, str) for c in rows[0]) and not isinstance(rows[1][0], str)
            )
            table = entered(
                f"Input: {arg.name}", "", rows if is_headed else [[None] * len(rows[0]), *rows]
            )
            same = next(
                (n for n, t in enumerate(tables, 1) if t.rows == table.rows), len(tables) + 1
            )
            tables += [table] * (same > len(tables))
            words.append(f"Table {same}")
    listed = [cell for cell in cells if cell is not None]
    if len(given) > 1 or arg.kind.spreads:
        listed = list(dict.fromkeys(listed))
        numbers = [cell for cell in listed if isinstance(cell, int | float)]
        if len(numbers) == len(listed) > _MOST_VALUES:
            listed = [
                f"{len(numbers):,} values from {shown(min(numbers))} to {shown(max(numbers))}"
            ]
    if arg.default is not None and not words and (None in cells or not cells):
        listed.append(f"{as_text(arg.default)} (by default)")
    return "; ".join([*map(as_text, listed), *dict.fromkeys(words)])


def _mortality(calls: Calls) -> Iterator[tuple[str, Table]]:
    found: dict[str, Table] = {}
    for name, made in calls.items():
        for given in {repr(given): given for given in made}.values():
            try:
                found |= {t.name: t for t in _tables_in(read_arguments(FUNCTIONS[name], given)[0])}
            except InputError:  # the sheet has hidden that call's error
                continue
    return (
        (f"Mortality {n}" if len(found) > 1 else "Mortality", t)
        for n, t in enumerate(found.values(), 1)
    )


def _tables_in(value: Any) -> Iterator[Table]:
    if isinstance(value, Table):
        yield value
    elif isinstance(value, Grid):  # a sheet of classes, which has a column for each kind of table
        for column in zip(*value.rows, strict=True):
            head, *cells = [cell for cell in column if cell is not None] or [None]
            yield from _tables_in([{label(head): cell} for cell in cells])
    elif isinstance(value, Mapping):
        for name, item in value.items():
            is_named = str(name).endswith("table") and isinstance(item, str | float)
            yield from [find_table(as_text(item))] if is_named else _tables_in(item)
    elif isinstance(value, list | tuple):
        yield from (table for item in value for table in _tables_in(item))
    elif is_dataclass(value):
        yield from _tables_in(list(vars(value).values()))
