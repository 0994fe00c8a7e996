"""Exhibits for filing, made from a filled-in template or from any table."""

import os
from collections.abc import Callable, Sequence
from itertools import count
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np

from xladdin.errors import FileError, InputError
from xladdin.hosts.libreoffice.program import convert
from xladdin.notes import collected_notes
from xladdin.outputs import check_free, guarding_inputs, is_same_file, save
from xladdin.reading.files import paths_from
from xladdin.sheets.exhibits import (
    conversion,
    experience,
    memorandum,
    pricing_report,
    renewable,
    term_pricing,
)
from xladdin.sheets.exhibits.contents import Contents
from xladdin.sheets.exhibits.document import Filer, calculated, is_untouched_report, sealed
from xladdin.sheets.exhibits.inputs import Inputs, fingerprint
from xladdin.sheets.exhibits.selection import selected

_Path: TypeAlias = str | os.PathLike[str]
# For each template: the exhibit, and then any pricing report.
CONTENTS: dict[str, tuple[Callable[[Inputs], Contents], ...]] = {
    "term-product": (memorandum.of_a_portfolio, pricing_report.report),
    "life-product": (memorandum.of_a_portfolio, pricing_report.report),
    "conversion": (conversion.contents,),
    "renewable": (renewable.contents,),
    "term-pricing": (term_pricing.contents,),
    "nonforfeiture": (memorandum.of_a_form,),
    "experience-study": (experience.contents,),
}


class _Written(NamedTuple):
    path: Path
    fingerprint: str
    failures: list[str]  # the tests that fail; they are also on the cover
    pdf: Path | None


class Exhibit(_Written):
    """What was written. The attributes below are not items of the tuple."""

    verdict: str | None = None
    notes: Sequence[str] = ()
    files: Sequence[Path] = ()  # the exhibit and any pricing report, with their PDFs
    checklist: Path | None = None  # for the actuary who signs a memorandum

    @property
    def findings(self) -> list[str]:
        failures = (f"FAIL: {failure}" for failure in self.failures)
        return [*filter(None, [self.verdict]), *failures, *(f"Note: {note}" for note in self.notes)]


def beside(out: Path, word: str, number: int = 1) -> Path:
    return out.with_stem(f"{out.stem}-{word}" + f"-{number}" * (number > 1))


def report_beside(out: Path, number: int = 1) -> Path:
    return beside(out, "pricing", number)


def _free_beside(out: Path, word: str, force: bool, taken: Sequence[Path] = ()) -> Path:
    """The user named only `out`, so a file beside it is replaced only if it is as we wrote it."""
    names = (beside(out, word, number) for number in count(1))
    return next(
        path
        for path in names
        if path.resolve() not in map(Path.resolve, taken)
        if (force and is_untouched_report(path))
        or not (path.exists() or path.with_suffix(".pdf").exists())
    )


def _check_targets(book: Path, targets: Sequence[Path], force: bool, pdf: bool) -> None:
    if len({target.resolve() for target in targets}) < len(targets):
        raise FileError("the pricing report needs a name of its own")
    for target in targets:
        if target.suffix.lower() != ".xlsx":
            raise FileError(f"{target.name} must end in .xlsx; --pdf writes a PDF beside it")
        if is_same_file(target, book):
            raise FileError(f"{target} is the template itself; give the exhibit another name")
        for path in (target, *[target.with_suffix(".pdf")] * pdf):
            check_free(path, force)


@guarding_inputs()
@np.errstate(all="ignore")  # values are worked at ages that a plan lacks, and go unused
def write_exhibit(
    book: _Path,
    out: _Path,
    force: bool = False,
    pdf: bool = False,
    folder: _Path | None = None,
    report: _Path | None = None,
    table: str | None = None,
    title: str | None = None,
) -> Exhibit:
    """Make the exhibit for a filled-in template, and with `pdf` a PDF beside it.

    An existing file is replaced only with `force`, and one that was not named only if it is a
    pricing report or a checklist as xladdin wrote it. Table files that the template names by a
    relative path are looked for in `folder`, or else beside `book`. A product's pricing report
    goes to `report`, or else beside `out`; so does a memorandum's checklist. With `table`, such
    as "Sheet1!A4", the exhibit is of that range in any workbook, under `title`.
    """
    book, out = Path(book), Path(out)
    targets, folder = [out, Path(report or report_beside(out))], Path(folder or book.parent)
    if title and not table:
        raise InputError("a title goes with a table; a template's exhibit has its own")
    if force and report is None:
        targets[1] = _free_beside(out, "pricing", force)
    _check_targets(book, targets[:1], force, pdf)
    with paths_from(folder), collected_notes() as notes:
        if table:
            filer, contents, given = selected(book, table, title, folder)
            documents = [contents]
        else:
            inputs = Inputs(book)
            makers = CONTENTS[inputs.template.key]
            _check_targets(book, targets[: len(makers)], force, pdf)
            documents, given = [make(inputs) for make in makers], inputs.values
            documents[0].warnings.extend([] if documents[0].checklist else inputs.remarks)
            notes += inputs.unused()
            filer = Filer(*(given[name] for name in Filer._fields))
    mark = fingerprint(given, (t for document in documents for t in document.mortality.values()))
    exhibit, checklist = documents[0], documents[0].checklist
    if kept := documents[1] if len(documents) > 1 else checklist:  # notes are not for filing
        kept.warnings.extend(notes)
    written = dict(zip(targets, documents, strict=False))
    own_files = [
        path for target in written for path in (target, *[target.with_suffix(".pdf")] * pdf)
    ]
    if checklist:
        written[_free_beside(out, "checklist", force, targets)] = checklist
    files = {}
    for target, document in written.items():
        data = calculated(filer, document, mark, target.name)
        files[target] = data if target == out else sealed(data)
        if pdf:
            files[target.with_suffix(".pdf")] = convert(data, "pdf")
    for path, data in files.items():
        save(path, data, force)
    found = checklist or exhibit
    made = Exhibit(out, mark, found.failures, out.with_suffix(".pdf") if pdf else None)
    made.verdict, made.files = exhibit.verdict, own_files
    made.checklist = list(written)[-1] if checklist else None
    made.notes = [
        *dict.fromkeys([*(n for one in (found, *documents[1:]) for n in one.warnings), *notes])
    ]
    return made
