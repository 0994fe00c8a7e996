"""An exhibit's sections: the cover, the basis, the method, the tables and the demonstrations."""

import io
import zipfile
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from itertools import starmap
from pathlib import Path
from typing import NamedTuple

from openpyxl.worksheet.hyperlink import Hyperlink

from xladdin.errors import FileError
from xladdin.hosts.headless.calculation import calculate
from xladdin.mortality.description import facts
from xladdin.mortality.table import Table
from xladdin.nonforfeiture.verdicts import is_adverse
from xladdin.reading.addresses import on_sheet
from xladdin.reading.grid import Cell, as_text
from xladdin.reading.needs import in_words
from xladdin.reading.workbooks import book_from
from xladdin.resources import today
from xladdin.sheets import look
from xladdin.sheets.exhibits.contents import TO_BE_STATED, Contents, Listing
from xladdin.sheets.exhibits.demonstration_pages import Demonstrator
from xladdin.sheets.exhibits.notation import Statement, typeset
from xladdin.sheets.exhibits.pages import new_book, paginated, write_leaf
from xladdin.sheets.exhibits.pictures import Picture
from xladdin.sheets.exhibits.strips import FORMULA_SIZE, LABEL_WIDTH, WIDTH, Piece, Section
from xladdin.version import __version__

_SEAL = b"xladdin pricing report"
_FORMULA_EDGE, _FORMULA_HEIGHT = 20, 22.5
_TO_SIGN = "To be completed, signed and dated by the responsible actuary."


class Filer(NamedTuple):
    company: Cell
    form_number: Cell
    exhibit_date: Cell


def _date(value: Cell) -> str:
    if isinstance(value, float) and 1 <= value < 2_958_466:
        day = date(1899, 12, 30) + timedelta(days=int(value))
    elif value is None:
        day = today()
    else:
        return as_text(value)
    return f"{day:%B} {day.day}, {day.year}"


def sealed(report: bytes) -> bytes:
    """The report with a mark in its zip comment, which a spreadsheet drops when it saves."""
    buffer = io.BytesIO(report)
    with zipfile.ZipFile(buffer, "a") as archive:
        archive.comment = _SEAL
    return buffer.getvalue()


def is_untouched_report(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.comment == _SEAL
    except (zipfile.BadZipFile, OSError):
        return False


def calculated(filer: Filer, contents: Contents, fingerprint: str, name: str) -> bytes:
    """The workbook with its formulas' values. It is laid out again if any of them had no room."""
    longest: dict[str, dict[str, float]] = {one.policy: {} for one in contents.demonstrations}
    while True:
        demonstrators = {policy: Demonstrator(own) for policy, own in longest.items()}
        done = calculate(_assembled(filer, contents, fingerprint, demonstrators), name)
        if done.problems:
            raise FileError(f"the exhibit's demonstration fails at {done.problems[0]}")
        book = book_from(done.data, name)
        for where in (w for one in demonstrators.values() for w in one.disagreements(book)):
            raise FileError(f"a demonstration in {name} misses the figure filed at {where}")
        cramped = {policy: one.too_long(book) for policy, one in demonstrators.items()}
        if not any(cramped.values()):
            return done.data
        longest = {policy: own | cramped[policy] for policy, own in longest.items()}


def _assembled(
    filer: Filer, contents: Contents, fingerprint: str, demonstrators: Mapping[str, Demonstrator]
) -> bytes:
    pictures: list[Picture] = []
    sections = [
        *starmap(_prose, contents.prose),
        *([_basis(contents)] if contents.basis or contents.mortality else ()),
        *(_method(contents.method) if contents.method else ()),
        *([_certification(contents)] if contents.certification else ()),
        *(_table(f"Table {n}", table, pictures) for n, table in enumerate(contents.tables, 1)),
        *(
            demonstrators[d.policy].section(f"Demonstration {n}", d)
            for n, d in enumerate(contents.demonstrations, 1)
        ),
    ]
    cover, numbers = _cover(filer, contents, sections, fingerprint)
    book = new_book()
    book.properties.creator, book.properties.title = f"xladdin {__version__}", contents.title
    company, form = (as_text(cell or "") for cell in filer[:2])
    margins = (
        company,
        f"Form {form}" * bool(form),
        f"xladdin {__version__}, inputs {fingerprint[:16]}",
    )
    for leaf in paginated([cover, *sections]):
        write_leaf(book, leaf, margins)
    for number, section in zip(numbers, sections, strict=True):
        start = section.strips[0].pieces[0].cell
        place = on_sheet(start.parent.title, start.coordinate)
        number.cell.value = section.page
        number.cell.hyperlink = Hyperlink(number.cell.coordinate, location=place)
    for demonstrator in demonstrators.values():
        demonstrator.finish()
    for picture in pictures:
        picture.draw()
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _cover(
    filer: Filer, contents: Contents, sections: Sequence[Section], fingerprint: str
) -> tuple[Section, list[Piece]]:
    """Also gives the places for the sections' page numbers."""
    cover = Section("Cover", contents.title)

    def part(name: str) -> None:
        cover.gap(10)
        cover.across(name, "section")

    cover.across(contents.title, "cover")
    cover.across(contents.subtitle, "section")
    cover.gap(10)
    for label, cell in zip(("Company", "Form number"), filer, strict=False):
        if cell is not None:
            cover.pair(label, as_text(cell))
    cover.pair("Date", _date(filer.exhibit_date))
    if contents.verdict:
        part("Conclusion")
        cover.pair("Overall", contents.verdict, "bad" if contents.failures else "body")
    for failure in contents.failures:
        cover.pair("FAIL", failure, "bad")
    for warning in contents.warnings:
        cover.pair("Note", warning)
    part("Contents")
    numbers = [Piece(None, format=look.WHOLE) for _ in sections]
    for section, number in zip(sections, numbers, strict=True):
        cover.add(
            [Piece(section.name, "bold"), Piece(section.title), number],
            [LABEL_WIDTH, WIDTH - 30, WIDTH],
        )
    part("Reproducing this exhibit")
    cover.pair("Prepared with", f"xladdin {__version__}").keep = True
    cover.pair("Fingerprint of the inputs", f"{fingerprint[:32]}\n{fingerprint[32:]} (SHA-256)")
    if contents.is_signed and not contents.certification:
        part("Certification")
        _to_sign(cover)
    return cover, numbers


def _prose(name: str, title: str, pairs: Sequence[tuple[str, str]]) -> Section:
    section = Section(name, title).begin()
    for label, text in pairs:
        section.pair(label, text, "given" if text == TO_BE_STATED else "body")
    return section


def _to_sign(section: Section) -> None:
    first = len(section.strips)
    section.across(_TO_SIGN, "note")
    for label in ("Signature", "Name and designation", "Date"):
        section.pair(label, None, rule="line").height = 27
    section.keep_whole(first)


def _certification(contents: Contents) -> Section:
    section = Section("Certification", "Certification").begin()
    for paragraph in contents.certification:
        section.across(paragraph)
        section.gap()
    if not contents.failures:
        _to_sign(section)
    section.keep_whole()
    return section


def _method(method: Statement) -> list[Section]:
    section = Section("Method", "Method and formulas").begin()
    for label, words, formulas in method.steps:
        first = len(section.strips)
        section.pair(label, words, rule="")
        for formula in formulas:
            pieces = [Piece(None), Piece(typeset(formula, FORMULA_SIZE))]
            section.add(pieces, [_FORMULA_EDGE, WIDTH], "").height = _FORMULA_HEIGHT
        section.strips[-1].rule = "hair"
        section.keep_whole(first)
    key = Section("Key", "Key to the notation").begin()
    for symbol, meaning in method.key.values():
        strip = key.pair("", meaning)
        strip.pieces[0].value, strip.pieces[0].font = typeset(symbol, FORMULA_SIZE), "body"
        strip.height = max(strip.height, _FORMULA_HEIGHT)
    key.keep_whole()
    return [section, key]


def _uses(names: Sequence[str]) -> str:
    """From "class: use", the classes that share each set of uses."""
    by_class: dict[str, list[str]] = {}
    for whose, _, use in (name.rpartition(": ") for name in names):
        by_class.setdefault(whose, []).append(use)
    by_uses: dict[str, list[str]] = {}
    for whose, uses in by_class.items():
        by_uses.setdefault(in_words(uses), []).append(whose)
    lines = (f"{in_words(own)}: {uses}".removeprefix(": ") for uses, own in by_uses.items())
    return "\n".join(line[:1].upper() + line[1:] for line in lines)


def _basis(contents: Contents) -> Section:
    title = "Statement of basis" if contents.basis else "Mortality tables"
    section = _prose("Basis" if contents.basis else "Mortality", title, contents.basis)
    uses: dict[str, tuple[Table, list[str]]] = {}
    for use, table in contents.mortality.items():
        uses.setdefault(table.name, (table, []))[1].append(use)
    for table, named in uses.values():
        known, first = facts(table), len(section.strips)
        kind = f"select for {period} years" if (period := known["select period"]) else "ultimate"
        section.gap()
        section.across(str(known["name"]), "section")
        section.pair("Used for", _uses(named))
        section.pair("SOA id", str(known["SOA id"]))
        section.pair(
            "Ages",
            f"{str(known['age basis']).capitalize()}. The table is {kind}, and covers issue ages "
            f"{known['issue ages']}. {known['closing']}",
        )
        for item in ("notes", "caution", *["source"] * (not table.about.soa_id)):
            if item in known:
                section.pair(item.capitalize(), str(known[item]))
        section.keep_whole(first)
    return section


def _table(name: str, table: Listing, pictures: list[Picture]) -> Section:
    section = Section(name, table.title).begin(table.note)
    rows = [
        [Piece(value, font, form) for value, form in zip(row, table.formats, strict=True)]
        for row in table.rows
        for font in ["bad" if any(map(is_adverse, row)) else "body"]
    ]
    for piece in (piece for row in rows for piece in row[1:] if isinstance(piece.value, float)):
        piece.fill = table.fill(piece.value) if table.fill else ""
    section.table(table.headers, table.formats, rows)
    pictures += [Picture.placed(section, chart, table.headers, rows) for chart in table.charts]
    return section
