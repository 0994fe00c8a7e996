"""A template that is edited as users edit one still calculates and exports."""

import random

import pytest
from helpers import THOROUGH, filled, saved
from inputs.edits import EDITS

SEEDS = {key: (40 if key == "term-product" else 12) if THOROUGH else 1 for key in EDITS}


@pytest.mark.parametrize(
    ("key", "seed"), [(key, seed) for key, count in SEEDS.items() for seed in range(count)]
)
def test_it_calculates_and_exports(cli, tmp_path, key, seed):
    inputs, rows, added = EDITS[key](random.Random(f"{key} {seed}"))
    book = filled(key, tmp_path / "edited.xlsx", rows, added, **inputs)
    command = "freeze" if key == "term-product" and seed % 2 == 0 else "calc"
    status, printed = cli(command, book, "-o", book)
    assert status == 0, f"{printed[:300]} {inputs} {added}"
    if key == "term-product":
        shown = saved(book.read_bytes())
        assert (shown["B5"], shown["B11"]) == ("frozen" if command == "freeze" else "solved", 0)
    status, printed = cli("exhibit", book, "-o", tmp_path / "exhibit.xlsx")
    assert status == ("FAIL: " in printed), f"{printed[:300]} {inputs}"  # a verdict is no error
