"""What users stored with an earlier release still opens whole."""

import shutil
from itertools import count, takewhile
from pathlib import Path

import openpyxl
import pytest
from helpers import FILES, THOROUGH, differences, saved
from pytest import approx

from xladdin.hosts.headless.calculation import calculate
from xladdin.hosts.receipts import Receipt
from xladdin.sheets.exhibits.stored_inputs import StoredInputs

TEMPLATES = sorted(FILES.glob("format-*/*.xlsx"))
# These have since gained rows and notes, and test more cells.
GROWN = ("Compliance", "Specimen tests")
WIDER = (*GROWN, "Methods", "Conversion", "Fund", "Survivors", "Paper")  # by a column at the end


@pytest.mark.parametrize("path", TEMPLATES, ids=lambda path: f"{path.parent.name} {path.stem}")
def test_a_template_calculates_as_it_did_and_gives_its_exhibit(cli, tmp_path, path):
    done = calculate(path.read_bytes(), path.name)
    changed = differences(path.read_bytes(), done.data)
    assert not done.problems
    changed = [d for d in changed if d[2] != "" or d[0] not in WIDER]
    changed = [d for d in changed if not str(d[2]).endswith(".")]  # a note may be reworded
    changed = [d for d in changed if d[0] != "Tax tests" or isinstance(d[2], str)]  # corrected
    assert [d for d in changed if d[0] not in GROWN or (d[2] and isinstance(d[2], str))] == []
    assert cli("exhibit", path, "-o", tmp_path / "exhibit.xlsx")[0] == 0


def headlines(data):
    shown = saved(data)
    rows = takewhile(lambda row: f"A{row}" in shown, count(5))
    return {shown[f"A{row}"]: shown[f"B{row}"] for row in rows}


@pytest.mark.parametrize("path", TEMPLATES, ids=lambda path: f"{path.parent.name} {path.stem}")
@pytest.mark.slow
def test_an_upgraded_template_has_the_same_inputs_and_results(cli, tmp_path, path):
    if path.parent.name != "format-1" and not THOROUGH:
        pytest.skip("CI tries the later formats")
    book, out = openpyxl.load_workbook(path), tmp_path / "new.xlsx"
    for name, value in (
        ("issue_age", "=30+12"),
        ("company", "'=Acme"),
        ("lapse_basis", "stated"),
        ("first_day", "=42000+370"),
    ):
        for sheet, cell in (
            book.defined_names[name].destinations if name in book.defined_names else ()
        ):
            book[sheet][cell.replace("$", "")] = value
    book.create_sheet("Mine")
    book.save(old := tmp_path / "old.xlsx")
    status, printed = cli("upgrade", old, "-o", out)
    assert status == 0 and "not copied: Mine" in printed and "as their values: Inputs!B" in printed
    before, after = headlines(calculate(old.read_bytes(), "old").data), headlines(out.read_bytes())
    shared = before.keys() & after.keys()  # some have since been reworded
    assert shared and {name: after[name] for name in shared} == approx(
        {n: before[n] for n in shared}
    )
    was, now = (StoredInputs(one) for one in (old, out))
    assert now.version == now.template.format and not now.absent
    for item in now.template.inputs:
        assert now.values[item.name] == was.values[item.name]
    assert cli("upgrade", old, "-o", old, "--force")[0] == 2


def test_a_checks_file(cli):
    status, printed = cli("compare", "--checks", FILES / "format-1" / "checks.csv")
    assert status == 0 and "2 of 2 cells match" in printed


def test_an_install_record(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    record = Path(shutil.copy(FILES / "format-1" / "record.json", tmp_path))
    Path("added").mkdir()
    Path("added/xladdin.xlam").touch()
    assert Receipt(record).remove() == [Path("added/xladdin.xlam")]
    assert not list(tmp_path.iterdir())
