"""What the ribbon's buttons do. xlwings calls `press`; nothing here goes through a shell."""

import os
import tempfile
from collections.abc import Callable
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

from xladdin.errors import CellError, FileError, XladdinError
from xladdin.functions import FUNCTIONS
from xladdin.functions.calls import call
from xladdin.hosts.doctor import PROBLEM, examine, write_report
from xladdin.hosts.excel.bridge import xw
from xladdin.hosts.excel.synced import local_path
from xladdin.hosts.headless.calculation import calculate
from xladdin.outputs import is_same_file, save
from xladdin.reading import limits
from xladdin.reading.files import is_web_address, paths_from
from xladdin.sheets.audit import write_audit
from xladdin.sheets.audit.sources import NoPolicyError
from xladdin.sheets.exhibits import report_beside, write_exhibit
from xladdin.sheets.exhibits.inputs import Inputs
from xladdin.sheets.freezing import rates_to_freeze
from xladdin.sheets.rate_file import write_rates
from xladdin.sheets.scanning.report import scan_report
from xladdin.sheets.scanning.scan import Scan
from xladdin.sheets.selftest import selftest_workbook
from xladdin.sheets.templates.copies import copy_template
from xladdin.sheets.upgrading import upgrade
from xladdin.sheets.writer import listing

Answer = tuple[str, str]  # a message to show, and a temporary workbook to open


def _temporary(data: bytes) -> str:
    handle, name = tempfile.mkstemp(".xlsx", "xladdin-")
    with os.fdopen(handle, "wb") as file:
        file.write(data)
    return name


def _new(template: str, out: str, *_: str) -> Answer:
    copy_template(template, Path(out), replace=True)  # the button has already asked
    return "", ""


def _local(address: str, *_: str) -> Answer:
    if is_web_address(path := local_path(address)):
        raise FileError("that folder is not synced to this computer; choose one that is")
    return "", str(path)


def _check_is_another(out: str, original: str) -> None:
    if Path(out) == (path := local_path(original)) or is_same_file(Path(out), path):
        raise FileError("that is the open workbook itself; give the new one another name")


def _values(copy: str, out: str, folder: str, original: str, *_: str) -> Answer:
    _check_is_another(out, original)
    if Path(original).suffix.lower() not in ("", ".xlsx"):
        raise FileError("save the workbook as .xlsx first, or use xladdin calc --values")
    data = limits.read_bytes(Path(copy), limits.WORKBOOK_BYTES)
    made = calculate(data, Path(original).name, local_path(folder), True)
    save(Path(out), made.data)
    return "\n".join(map(str, made.problems[:10])), ""


def _exhibit(copy: str, out: str, folder: str, original: str, table: str = "") -> Answer:
    """The button has asked about `out` alone, so a pricing report takes a name that is free."""
    _check_is_another(out, original)
    report = next(path for n in count(1) if not (path := report_beside(Path(out), n)).exists())
    made = write_exhibit(copy, out, True, False, local_path(folder), report, table or None)
    said = [*made.findings, *(f"The pricing report is {path}" for path in made.files[1:])]
    if made.checklist:
        said.append(f"Before signing, read the checklist in {made.checklist}")
    return "\n".join(said), ""


def _audit(copy: str, out: str, folder: str, original: str, cell: str) -> Answer:
    """For the selected cell; or if that is not about one policy, for a term product's specimen."""
    _check_is_another(out, original)
    write = partial(write_audit, copy, out, True, folder=local_path(folder))
    try:
        made = write(cell=cell)
    except NoPolicyError:
        made = write()
    return "\n".join(f"Note: {note}" for note in made.notes), ""


def _upgrade(copy: str, out: str, folder: str, original: str, *_: str) -> Answer:
    _check_is_another(out, original)
    made = upgrade(copy, out, True, local_path(folder))
    said = "\n".join([*made.errors[:5], *made.notes])
    return said.replace(Path(copy).name, Path(original).name), ""


def _rates(copy: str, out: str, folder: str, *_: str) -> Answer:
    made = write_rates(copy, out, True, local_path(folder))
    return "\n".join([f"Wrote {made.rows:,} rows to {out}", *made.findings]), ""


def _scan(book: str, *_: str) -> Answer:
    path = Path(_local(book)[1])
    return "", _temporary(scan_report(Scan(path)))


def _find(words: str, *_: str) -> Answer:
    found = call(FUNCTIONS["MORT_SEARCH"], [words])
    if not isinstance(found, list):
        raise XladdinError(found.message if isinstance(found, CellError) else found)
    note = "Give the id, or words from the name, as a function's table."
    return "", _temporary(listing(f"Tables with: {words}", note, found, (12, 80, 14, 14, 50)))


def _check(*_: str) -> Answer:
    findings = examine(False, None)
    lines = [f"{f.subject}: {f.detail}" for f in findings if f.state == PROBLEM]
    if lines and (report := write_report(findings)):
        lines.append(f"A report for your help desk is in {report}")
    return "\n".join(lines), _temporary(selftest_workbook())


def _help(*_: str) -> Answer:
    rows = [("Function or argument", "Meaning", "Example")]
    for function in FUNCTIONS.values():
        rows.append((function.signature, function.help, function.example_formula))
        rows += [(f"    {arg.name}", arg.full_help, "") for arg in function.args]
    note = "Money is per 1,000 of insurance. XLADDIN_WHY(cell) says why a cell shows an error."
    return "", _temporary(listing("xladdin's functions", note, rows, (50, 90, 60)))


_BUTTONS: dict[str, Callable[..., Any]] = {
    "start": lambda *_: ("", ""),
    "temporary": lambda *_: ("", _temporary(b"")),
    "local": _local,
    "new": _new,
    "values": _values,
    "exhibit": _exhibit,
    "audit": _audit,
    "upgrade": _upgrade,
    "rates": _rates,
    "scan": _scan,
    "find": _find,
    "check": _check,
    "help": _help,
}


def press(button, *texts):  # type: ignore[no-untyped-def]  # xlwings converts by type hints
    """Whether the button's command was carried out, a message, and a workbook to open."""
    try:
        return [True, *_BUTTONS[button](*(text or "" for text in texts))]
    except (XladdinError, OSError) as error:
        return [False, str(error), ""]


def rates_for(copy, folder, which):  # type: ignore[no-untyped-def]
    """The rows to freeze, which are "solved" or "smoothed"; or why there are none."""
    try:
        with paths_from(local_path(folder or "")):
            return rates_to_freeze(Inputs(Path(copy)), which == "smoothed")
    except (XladdinError, OSError) as error:
        return str(error)


xw.func(press)
xw.func(rates_for)
