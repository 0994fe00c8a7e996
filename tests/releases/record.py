"""Record what a release answers: python tests/releases/record.py COMMIT.

The release is unpacked from git, and is asked seeded formulas and commands that use only the
arguments that it had. Whatever it refuses is left out.
"""

import gzip
import json
import os
import random
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent))

from samples import CALLABLE, drawn, formula  # noqa: E402

DRAWS = 70  # for each function
SLOW = ("TERM_CALIBRATE", "TERM_MODEL_OFFICE", "MORT_IDENTIFY", "MORT_SEARCH", "CONV_METHODS")
ABOUT = (
    "import json, xladdin; from xladdin.functions import FUNCTIONS as F; print(json.dumps("
    "[xladdin.__version__, {n: [a.name for a in f.args] for n, f in F.items()}]))"
)
# Excel's own functions, around ours. Each {} is a whole number from 2 to 9.
EXCELS = """
    MROUND(MORT_Q(3{},3287)*1000,0.05)  IRR({{-100,3{},40,50,20}})  RATE(1{},-100,700)
    NPER(0.0{},-100,700)  IFS(LIFE_ANNUITY(4{},10,3287,0.04)>8.3,1,TRUE,2)  SWITCH({},3,1,4,7,2)
    TEXTJOIN("-",TRUE,{},5)  DATEDIF(DATE(198{},3,9),DATE(2026,1,1),"Y")  EFFECT(0.0{},12)
    YEARFRAC(DATE(198{},3,9),DATE(2026,1,1))  CEILING.MATH(1.2{},0.05)  QUOTIENT(50,{})
    FORECAST({},{{3,5,8}},{{1,2,4}})  XMATCH({},{{2,3,4,5,6,7,8,9}})  REPT("a",{})  N({})
    NOMINAL(0.0{},12)  IPMT(0.04,{},10,-1000)  PPMT(0.04,{},10,-1000)  COMBIN(12,{})
    MIRR({{-100,3{},40,50}},0.04,0.08)  XNPV(0.0{},{{-100,60,70}},{{45000,45400,45900}})
    SLOPE({{3,5,{}}},{{1,2,4}})  PERCENTILE({{1,4,9,{}}},0.3)  WEEKDAY(4500{})  ISEVEN({})
    SUM(MMULT({{1,2;3,{}}},{{1;2}}))  SUM(FILTER({{1;2;{}}},{{TRUE;FALSE;TRUE}}))  FLOOR.MATH(7.{})
    INDEX(SORT({{5;1;{}}}),2)  DAYS(4510{},45000)  GEOMEAN(1.04,1.0{})  SUMXMY2({{1,{}}},{{2,2}})
    ROUND(LIFE_PREMIUM(4{},"whole life",3287,0.04),2)  NPV(0.0{},10,20,30)  PMT(0.0{},10,-1000)
"""


def formulas(signatures, draw):
    for function in CALLABLE:
        names = signatures.get(function.name)
        for _ in range(DRAWS // (10 if function.name.startswith(SLOW) else 1) if names else 0):
            yield formula(function, drawn(function, draw, names))
    for pattern in EXCELS.replace("\n", "  ").split("  "):
        if pattern.strip():
            yield from (f"={pattern.strip().format(n)}" for n in draw.sample(range(2, 10), 3))


def commands(files):
    """Lists of commands, each list run in turn on the tests' files."""
    for path in sorted([*files.glob("calc/*.xlsx"), *files.glob("inputs/*.xlsx")]):
        yield [["calc", path.relative_to(files).as_posix(), "-o", "out.xlsx"]]
    for path in sorted([*files.glob("format-*/*.xlsx"), *files.glob("exhibit/*.xlsx")]):
        yield [["exhibit", path.relative_to(files).as_posix(), "-o", "exhibit.xlsx", "--force"]]
    for key in ("conversion", "renewable", "term-pricing", "nonforfeiture"):
        yield [["new", key, "-o", "new.xlsx", "--force"]]
    yield [["compare", "--checks", "format-1/checks.csv"]]
    for words in ("2017 CSO male composite", "1958 CSO", "2015 VBT female"):
        yield [["tables", *words.split()]]


def record(commit, work):
    release, files, asked = work / "release", work / "files", work / "asked.json"
    release.mkdir()
    archive = subprocess.run(["git", "archive", commit], cwd=HERE.parents[1], capture_output=True)
    subprocess.run(["tar", "-x", "-C", release], input=archive.stdout, check=True)
    shutil.copytree(HERE.parent / "files", files)

    def python(*arguments):
        environment = os.environ | {"PYTHONPATH": str(release)}
        command = [sys.executable, "-P", *arguments]
        return subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout

    version, signatures = json.loads(python("-c", ABOUT))
    questions = [*dict.fromkeys(formulas(signatures, random.Random(commit))), *commands(files)]
    asked.write_text(json.dumps(questions), encoding="utf-8")
    python(HERE / "answers.py", asked, files)
    pairs = zip(questions, json.loads(asked.read_text(encoding="utf-8")), strict=True)
    kept = [
        (question, answer)
        for question, answer in pairs
        if answer and (isinstance(question, str) or answer[0][1] == 0)
    ]
    text = json.dumps({"version": version, "signatures": signatures, "answers": kept})
    (HERE / f"{commit}.json.gz").write_bytes(gzip.compress(text.encode(), mtime=0))
    print(f"{commit} answered {len(kept):,} of {len(questions):,}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        record(sys.argv[1], Path(folder))
