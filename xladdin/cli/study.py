"""xladdin study."""

import os
from argparse import Namespace
from pathlib import Path
from typing import Any

from xladdin.cli.output import print_rows, progress, share_done
from xladdin.errors import CellError, FileError, InputError
from xladdin.experience import extracts, terms
from xladdin.experience.census import census_of
from xladdin.experience.dates import date_of, read_day
from xladdin.functions import FUNCTIONS, blocks
from xladdin.functions.arguments import read_one
from xladdin.functions.calls import call
from xladdin.notes import collected_notes
from xladdin.outputs import check_free, save
from xladdin.reading.grid import Cell

_PRINTED = (
    "year", "events", "exposure", "rate", "actual_to_expected", "rate_amount",
    "actual_to_expected_amount", "credibility",
)  # fmt: skip
_ARGS = {arg.name: arg for arg in FUNCTIONS["STUDY_RATES"].args}


def _read(options: Namespace) -> Any:
    """The listing is kept once it is read, so every table that follows finds it so."""
    listing = read_one(_ARGS["listing"], options.listing)
    reading = (read_one(_ARGS["options"], options.options) or terms.StudyOptions()).reading
    with share_done("Reading the listing") as show:
        if isinstance(listing, extracts.TextExtract):
            listing.on_read = show
        try:
            return census_of(listing, reading)
        finally:
            listing.on_read = lambda share: None


def _table(name: str, options: Namespace, *more: Cell) -> list[list[Cell]]:
    study = (options.listing, options.first_day, options.last_day)
    rows = call(FUNCTIONS[name], (*study, *more, options.only, options.options))
    if isinstance(rows, CellError):
        raise InputError(rows.message)
    assert isinstance(rows, list)
    return rows


def _rates(options: Namespace) -> dict[str, list[list[Cell]]]:
    with progress("Studying the policies"):
        return {
            cause: _table("STUDY_RATES", options, cause, expected, options.group_by)
            for cause in terms.CAUSES
            for expected in [options.expected if cause == terms.DEATH else options.prior]
        }


def _print(options: Namespace) -> None:
    def plain(cell: Cell) -> Cell:
        if not isinstance(cell, float):
            return cell
        return float(f"{cell:.6g}") if cell < 1e5 else round(cell)

    print_rows([[plain(cell) for cell in row] for row in _table("STUDY_POLICIES", options)])
    for cause, (heads, *rows) in _rates(options).items():
        kept = [c for c, head in enumerate(heads) if c < heads.index("year") or head in _PRINTED]
        kept = [c for c in kept if any(row[c] != "" for row in rows)]
        print(f"\n{cause.capitalize()}s")
        print_rows([[plain(row[c]) for c in kept] for row in (heads, *rows)])


def _flat_file(options: Namespace) -> bytes:
    import pandas as pd

    frames = {c: pd.DataFrame(rows[1:], columns=rows[0]) for c, rows in _rates(options).items()}
    frame = pd.concat(frames, names=["cause"]).reset_index("cause")
    frame = frame.map(lambda c: f"'{c}" if isinstance(c, str) and c[:1] in tuple("=+-@") else c)
    return str(frame.to_csv(index=False, lineterminator="\r\n")).encode()


def _from(folder: Path, name: str) -> str:
    """A file's name as a workbook in that folder must give it."""
    path, mark, sheet = name.partition("#")
    try:
        return os.path.relpath(path, folder) + mark + sheet if Path(path).is_file() else name
    except ValueError:  # it is on another drive
        return f"{Path(path).resolve()}{mark}{sheet}"


def _typed(options: Namespace, census: Any) -> dict[str, Any]:
    from xladdin.sheets.templates.experience import BY_CLASS, NO, YES

    if options.expected is None:
        raise InputError("a workbook needs the expected deaths; give a table as --expected")
    has, folder = census.columns.has, options.output.parent
    typed: dict[str, Any] = {
        "listing_file": _from(folder, options.listing),
        **{
            name: date_of(read_day(getattr(options, name), name)).isoformat()
            for name in ("first_day", "last_day")
        },
        "group_by": options.group_by or ("class" if has("class") else "age band"),
        "only": options.only,
        "mortality_table": _from(folder, options.expected),
        "calibrate": YES if has("level_years") and has("jump") else NO,
        "converts": YES if census.follows_converts else NO,
    }
    if (grid := blocks.file_grid(options.expected)) and blocks.has_heading(grid, "table"):
        typed |= {"mortality_table": BY_CLASS, "classes": grid.rows}
    if options.prior:
        if not (grid := blocks.file_grid(options.prior)):
            raise FileError(f"--prior is {options.prior}; it must be a file of assumptions")
        typed["prior"] = grid.rows
    if grid := blocks.file_grid(options.options):
        typed["options"] = grid.rows
    elif options.options:
        typed["options"] = [
            ("Name", "Value"),
            *terms.named_values(options.options, "options").items(),
        ]
    return typed


def _workbook(options: Namespace, census: Any) -> int:
    from xladdin.hosts.headless.calculation import calculate
    from xladdin.sheets.exhibits import write_exhibit
    from xladdin.sheets.templates.builder import drafted
    from xladdin.sheets.templates.experience import TEMPLATE

    out = options.output
    with progress("Studying the policies"):
        done = calculate(drafted(TEMPLATE, _typed(options, census)), out.name, out.parent)
    save(out, done.data, options.force)
    errors = {p.cause: str(p) for p in done.problems[::-1] if not p.is_passed_on}
    print(f"Wrote {out}", *reversed(errors.values()), sep="\n")
    if options.exhibit and not done.problems:
        with progress("Making the exhibit"):
            made = write_exhibit(out, options.exhibit, options.force)
        print(f"Wrote {made.path}", *made.findings, sep="\n")
    return int(bool(done.problems))


def study(options: Namespace) -> int:
    suffix, status = options.output.suffix.lower() if options.output else None, 0
    if suffix not in (None, ".csv", ".xlsx") or (options.exhibit and suffix != ".xlsx"):
        raise FileError("-o must end in .xlsx or .csv, and --exhibit needs the .xlsx")
    for path in filter(None, (options.output, options.exhibit)):
        check_free(path, options.force)
    with collected_notes() as notes:
        census = _read(options)
        if suffix == ".xlsx":
            status = _workbook(options, census)
        elif suffix:
            save(options.output, _flat_file(options), options.force)
            print(f"Wrote {options.output}")
        else:
            _print(options)
    for note in notes if not options.exhibit else ():
        print(f"Note: {note}")
    return status
