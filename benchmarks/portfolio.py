"""The portfolio figures in docs/speed.md: python benchmarks/portfolio.py"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from run import row

from xladdin.functions import FUNCTIONS
from xladdin.functions.calls import call
from xladdin.functions.portfolio_tables import OF_THE_SPECIMEN
from xladdin.hosts.headless.calculation import calculate
from xladdin.sheets.templates import TEMPLATES
from xladdin.sheets.templates.builder import drafted

TEMPLATE = TEMPLATES["term-product"]
HEADS = {block.name: block.headers for block in TEMPLATE.ranges}
RISKS = {"super": 60, "preferred": 80, "plus": 100, "standard": 125}


def large() -> bytes:
    kinds = [(name, "nonsmoker", share) for name, share in RISKS.items()]
    kinds += [("preferred smoker", "smoker", 80), ("standard smoker", "smoker", 115)]
    classes = [
        [f"{sex} {name}", f"{share}% of {vbt}", cso, cso, f"300% of {cso}", vbt]
        for sex in ("Male", "Female")
        for name, smoking, share in kinds
        for vbt, cso in [
            (f"2015 VBT {sex} {smoking} ANB", f"2017 CSO {sex} {smoking} ANB ultimate")
        ]
    ]
    bands = [[1e5, 1.5e5], [2.5e5, 3.5e5], [5e5, 7e5], [1e6, 1.5e6]]
    plans = [[10, 18, 75], [15, 18, 70], [20, 18, 65], [30, 18, 55]]
    rows = {"plans": plans, "classes": classes, "bands": bands}
    return drafted(TEMPLATE, {name: [HEADS[name], *own] for name, own in rows.items()})


def timed(words: str, work: Callable[[], object]) -> None:
    start = time.perf_counter()
    work()
    row(words, f"{time.perf_counter() - start:.2f} s")


def specimen(data: bytes, name: str) -> None:
    """Every call that depends on the specimen, once its age is changed."""
    seen = {}

    def noting(function, given):
        seen[given[0]] = given
        return call(function, given)

    timed(f"Calculating {name}", lambda: calculate(data, "book", caller=noting))
    for table in OF_THE_SPECIMEN.keys() & seen.keys():
        seen[table][-1][1][1] += 5
    calls = [given for table, given in seen.items() if table in OF_THE_SPECIMEN]
    timed("Changing its specimen", lambda: [call(FUNCTIONS["PORTFOLIO_TABLE"], c) for c in calls])


if __name__ == "__main__":
    specimen(drafted(TEMPLATE, {}), "the term product as it comes: 246 rates")
    specimen(large(), "4 level periods, 12 classes and 4 bands: 9,456 rates")
    with tempfile.TemporaryDirectory() as folder:
        (book := Path(folder, "in.xlsx")).write_bytes(large())
        line = [sys.executable, "-m", "xladdin", "exhibit", book, "-o", f"{folder}/a.xlsx"]
        timed("Exporting it, in a new process", lambda: subprocess.run(line, capture_output=True))
