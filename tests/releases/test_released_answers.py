"""The first promise: what a release answered is still answered, unless it has been corrected."""

import gzip
import json
import math
import re
import shutil
from functools import cache
from pathlib import Path

import pytest
from helpers import FILES, ROOT, THOROUGH
from releases.answers import answer
from releases.corrections import CORRECTIONS

import xladdin
from xladdin.functions import FUNCTIONS

RECORDS = {path.name.partition(".")[0]: path for path in Path(__file__).parent.glob("*.json.gz")}
PARTS = 8
CURVE = re.compile(r"(-?\d+\.\d{4,}: [\d.]+(; |$)){3,}")  # as TERM_CALIBRATE writes Ziock's
EVERY = 1 if THOROUGH else 5  # the README's test command asks one in five


@cache
def recorded(release):
    return json.loads(gzip.decompress(RECORDS[release].read_bytes()))


def is_same(was, now):
    """A result may gain columns at its end, and a workbook may gain sheets."""
    if isinstance(was, list) and was[:1] == ["factor_pattern_margin"]:
        return True  # many sets of factors may serve, and rounding error decides which is shown
    if isinstance(was, list):
        return isinstance(now, list) and len(was) <= len(now) and all(map(is_same, was, now))
    if CURVE.fullmatch(str(was)) and CURVE.fullmatch(str(now)):
        # The best fit lies in a flat valley, so rounding error decides where its search stops.
        # The errors of the fit, in the rows below the curve, are held to the usual precision.
        was, now = ([float(part) for part in re.split("[:;]", text)] for text in (was, now))
        return was == pytest.approx(now, rel=1e-3)
    if type(was) is float and type(now) in (int, float):
        return math.isclose(was, now, rel_tol=1e-7, abs_tol=1e-7)
    return was == now or str(was).startswith("#")  # a cell that was an error may be mended


def changes(release, part, folder):
    for asked, was in recorded(release)["answers"][part :: PARTS * EVERY]:
        if not is_same(was, now := answer(asked, folder)):
            yield str(asked), was, now


@pytest.mark.parametrize("part", range(PARTS))
@pytest.mark.parametrize("release", sorted(RECORDS))
def test_an_answer_changes_only_by_a_listed_correction(release, part, tmp_path):
    folder = shutil.copytree(FILES, tmp_path / "files")
    unlisted = [
        f"{asked[:300]}\n  was {was}\n  now {now}"
        for asked, was, now in changes(release, part, folder)
        if not any(c.covers(release, asked, was, now) for c in CORRECTIONS)
    ]
    assert not unlisted, "\n".join(unlisted)


def test_the_manual_lists_exactly_these_corrections():
    page = (ROOT / "docs" / "upgrading.md").read_text(encoding="utf-8")
    assert set(re.findall(r"(?m)^\| \*\*(.+?)\*\*", page)) == {c.title for c in CORRECTIONS}


@pytest.mark.parametrize("release", sorted(RECORDS))
def test_arguments_are_added_only_at_the_end_and_are_optional(release):
    for name, names in recorded(release)["signatures"].items():
        args = FUNCTIONS[name].args
        assert [arg.name for arg in args[: len(names)]] == names
        assert not any(arg.required for arg in args[len(names) :])


@pytest.mark.parametrize("release", sorted(RECORDS))
def test_each_release_has_thousands_of_answers_and_an_earlier_version(release):
    def number(version):
        return tuple(map(int, version.split(".")))

    assert len(recorded(release)["answers"]) > 2000
    assert number(recorded(release)["version"]) < number(xladdin.__version__)
