"""A template that is edited as users edit one gives the same results in every host."""

import random

import pytest
from helpers import THOROUGH, differences, filled, saved
from inputs.edits import EDITS

from xladdin.errors import CellError
from xladdin.hosts.headless import calculation
from xladdin.hosts.libreoffice.program import convert
from xladdin.reading.workbooks import book_from
from xladdin.sheets.exhibits.inputs import Inputs
from xladdin.sheets.templates import TEMPLATES

SEEDS = {key: (24 if key == "term-product" else 8) if THOROUGH else 1 for key in EDITS}
PADDING = CellError("#N/A")


def edited(key, seed, path):
    inputs, rows, added = EDITS[key](random.Random(f"{key} {seed}"))
    return filled(key, path, rows, added, **inputs)


def check_agrees(key, spilled, fixed):
    """The headlines are the same, and so is each table as far as it goes. Gives those cut short."""
    found = [d for d in differences(spilled, fixed, 1e-8) if d[2:] != ("", PADDING)]
    tables = {result.sheet for result in TEMPLATES[key].results}
    in_tables = [d for d in found if d[0] in tables and d[1][0] > 3]
    assert [d for d in in_tables if d[3] != "" and not (d[2] == "" and d[1][0] > 4)] == []
    assert [d for d in found if d[0] == "Inputs" and d[1][0] > 4] == []
    return {d[0] for d in in_tables if d[3] == ""}


@pytest.mark.parametrize(
    ("key", "seed"), [(key, seed) for key, count in SEEDS.items() for seed in range(count)]
)
@pytest.mark.slow
def test_it_calculates_and_exports(cli, tmp_path, monkeypatch, key, seed):
    book, out = edited(key, seed, tmp_path / "edited.xlsx"), tmp_path / "calculated.xlsx"
    is_product = key.endswith("product")
    command = "freeze" if is_product and seed % 2 else "calc"
    status, printed = cli(command, book, "-o", out)
    assert status == 0, printed[:300]
    shown = saved(out.read_bytes())
    shown = {shown.get(f"A{row}"): shown.get(f"B{row}") for row in range(5, 18)}
    if is_product:
        assert shown["Rates tested and filed"] == ("frozen" if command == "freeze" else "solved")
        assert shown["Cells below the target"] == 0
        for name, value in zip(*Inputs(out).specimen.summary().values(), strict=True):
            assert shown.get(name, value) == pytest.approx(value)
    status, printed = cli("exhibit", out, "-o", tmp_path / "exhibit.xlsx")
    assert status == ("FAIL: " in printed), printed[:300]  # a verdict is no error
    assert status == any(str(v).startswith(("FAIL", "not ex", "INCOM")) for v in shown.values())
    if command == "calc":  # openpyxl saved the arrays at a fixed size, as Excel 2019 has them
        monkeypatch.setattr(calculation, "restore_spills", lambda *_: None)
        check_agrees(key, out.read_bytes(), calculation.calculate(book.read_bytes(), "book").data)


@pytest.mark.parametrize(
    ("key", "seed"), [(key, n) for key in EDITS for n in range(6 if key == "term-product" else 2)]
)
def test_libreoffice_agrees_or_says_that_a_table_is_cut_short(profile, tmp_path, key, seed):
    data = edited(key, seed, tmp_path / "edited.xlsx").read_bytes()
    spilled, live = calculation.calculate(data, "book").data, convert(data, "xlsx", profile)
    book = book_from(live, "live.xlsx")
    said = {name for name in book.names if "CUT SHORT" in str(book.values(name).get((3, 1)))}
    cut = check_agrees(key, spilled, live)
    assert cut <= said and ("Inputs" in said) == bool(said)
    assert not differences(spilled, calculation.calculate(live, "saved").data, 1e-8)
