"""What users stored with an earlier release still opens whole."""

import shutil
from pathlib import Path

import pytest
from helpers import FILES, differences

from xladdin.hosts.headless.calculation import calculate
from xladdin.hosts.receipts import Receipt

TEMPLATES = sorted(FILES.glob("format-*/*.xlsx"))
# These have since gained rows and notes, and test more cells.
GROWN = ("Compliance", "Specimen tests")


@pytest.mark.parametrize("path", TEMPLATES, ids=lambda path: f"{path.parent.name} {path.stem}")
def test_a_template_calculates_as_it_did_and_gives_its_exhibit(cli, tmp_path, path):
    done = calculate(path.read_bytes(), path.name)
    changed = differences(path.read_bytes(), done.data)
    assert not done.problems
    changed = [d for d in changed if d[2:] != ("", "note")]  # a column added at a table's end
    changed = [d for d in changed if not str(d[2]).endswith(".")]  # a note may be reworded
    changed = [d for d in changed if d[0] != "Tax tests" or isinstance(d[2], str)]  # corrected
    assert [d for d in changed if d[0] not in GROWN or (d[2] and isinstance(d[2], str))] == []
    assert cli("exhibit", path, "-o", tmp_path / "exhibit.xlsx")[0] == 0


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
