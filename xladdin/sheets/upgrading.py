"""Carrying a filled-in template of any earlier format into today's."""

import os
from pathlib import Path
from typing import NamedTuple

from xladdin.errors import FileError
from xladdin.hosts.headless.calculation import calculate
from xladdin.hosts.headless.sheet_xml import SheetXml
from xladdin.outputs import check_free, guarding_inputs, is_same_file, save
from xladdin.reading.addresses import address, on_sheet
from xladdin.reading.files import paths_from
from xladdin.reading.grid import label
from xladdin.reading.needs import in_words
from xladdin.reading.workbooks import book_from, open_book
from xladdin.sheets.exhibits.stored_inputs import StoredInputs
from xladdin.sheets.templates.builder import drafted
from xladdin.sheets.templates.spec import Typed

_FORMER_SHEETS = ("Saved", "Working")


class Upgraded(NamedTuple):
    path: Path
    notes: list[str]  # what was not carried over as it stood
    errors: list[str]  # in the new workbook's results


def _typed(stored: StoredInputs) -> Typed:
    """A list is as its labels have it, since one may have been typed over."""
    template, typed = stored.template, dict(stored.values)
    for block in template.ranges:
        typed[block.name] = typed[block.name] or [
            block.headers,
            *(block.rows() if block.has_prompts else ()),
        ]
    for name in (name for name, own in template.lists.items() if own.takes_more):
        rows = {label(row[0]): row for row in typed[name] if any(c is not None for c in row)}
        for item in template.listed(name):
            typed[item.name] = rows.pop(label(item.label), [None, None])[1]
        typed[name] = list(rows.values())
    return typed


def _formulas_typed(stored: StoredInputs, path: Path) -> list[str]:
    xlsx = open_book(path).xlsx
    return [
        on_sheet(sheet, address(*formula.area[:2]))
        for sheet, areas in stored.places.items()
        for formula in (SheetXml(xlsx, sheet).formulas if xlsx else ())
        if any(area.holds(*formula.area[:2]) for area in areas)
        and not formula.text.startswith("level_years+")  # the template's own, which is kept
    ]


@guarding_inputs()
def upgrade(
    book: str | os.PathLike[str],
    out: str | os.PathLike[str],
    force: bool = False,
    folder: str | os.PathLike[str] | None = None,
) -> Upgraded:
    """Write today's template with the inputs of an earlier one, which is left as it is.

    An existing file is replaced only with `force`. Table files that are named by a relative path
    are looked for in `folder`, or else beside `book`.
    """
    book, out = Path(book), Path(out)
    if out.suffix.lower() != ".xlsx":
        raise FileError(f"{out.name} must end in .xlsx")
    if is_same_file(out, book):
        raise FileError(f"{out} is the workbook itself; give the new one another name")
    check_free(out, force)
    home = Path(folder or book.parent)
    with paths_from(home):
        stored = StoredInputs(book, strict=False)
    done = calculate(drafted(stored.template, _typed(stored)), out.name, home)
    save(out, done.data, force)
    notes, known = list(stored.remarks), [*book_from(done.data, out.name).names, *_FORMER_SHEETS]
    if own := [sheet for sheet in stored.sheets if sheet not in known]:
        notes.append(f"Your own sheets were not copied: {in_words(own)}. They are in {book.name}.")
    if cells := _formulas_typed(stored, book):
        listed = ", ".join(cells[:8]) + " and others" * (len(cells) > 8)
        notes.append(f"Inputs that were formulas were copied as their values: {listed}.")
    problems = sorted(done.problems, key=lambda problem: problem.is_passed_on)
    return Upgraded(out, notes, list({p.cause: str(p) for p in problems[::-1]}.values())[::-1])
