"""Plant mistakes in the profit test and the rules of law, and count those that the tests catch.

    pip install -e ".[test,mutation]"
    python scripts/mutate.py [--count N] [--seed S] [PACKAGE ...]

Each mutant is one of cosmic-ray's, or a `min` exchanged with a `max`. It is tried in a copy of the
checkout. One that the tests miss is then run on seeded calls, to see whether it changes a result.
It needs a system that can fork, and takes some seconds for each mutant.
"""

import argparse
import hashlib
import os
import random
import re
import shutil
import signal
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from difflib import ndiff
from pathlib import Path
from typing import NamedTuple

import pandas  # noqa: F401  (loaded once, before any fork)
import pytest
from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code
from cosmic_ray.plugins import get_operator, operator_names

ROOT = Path(__file__).resolve().parents[1]
TESTS = {
    "valuation": "law/test_reserves law/test_reserve_bases engine/test_statutory_reserves "
    "engine/test_life pricing/test_many_policies pricing/test_vm_20",
    "tax": "law/test_tax engine/test_filing",
    "nonforfeiture": "engine/test_nonforfeiture engine/test_compliance engine/test_lawful "
    "law/test_values law/test_scales law/test_bases law/test_factors law/test_edges "
    "engine/test_filing "
    "papers/test_fassel_1958 law/test_tax law/test_reserve_bases",
    "pricing": "pricing/test_ledger pricing/test_vm_20 engine/test_pricing engine/test_solving "
    "pricing/test_many_policies pricing/test_conversion_costs pricing/test_assumptions "
    "papers/test_discussions",
}
CALLED = {
    "valuation": ("LIFE_RESERVE",),
    "tax": ("TAX_",),
    "nonforfeiture": ("NF_", "ETI_"),
    "pricing": ("PRICE_", "CONV_METHODS", "CONV_INSURABILITY"),
}
# Slips that a person might make. Most of the others, such as << for +, merely crash.
_PLAUSIBLE = re.compile(
    r"_(Add_Sub|Sub_Add|Mul_Div|Div_Mul|BitAnd_BitOr|Lt_LtE|LtE_Lt|Gt_GtE|GtE_Gt|Lt_Gt|Gt_Lt|Eq_NotEq"
    r"|NotEq_Eq|Delete_Not|Delete_Invert|Delete_USub)$"
    r"|NumberReplacer|Replace(True|False|And|Or)With|ZeroIteration"
)
_EXTREME = re.compile(r"(?<![\w\"])(arg|f|nan)?(min|max)(imum)?(?=[(.])")
_NUMBER = re.compile(r"-?\d+\.\d+(e-?\d+)?")
_SECONDS, _CALLS = 240, 25
CAUGHT, MISSED, UNSEEN = "caught", "missed", "no change seen"


class Mutant(NamedTuple):
    path: Path  # within the checkout
    operator: str
    occurrence: int

    def source(self) -> str:
        code = (ROOT / self.path).read_text(encoding="utf-8")
        if self.operator:
            return str(mutate_code(code, get_operator(self.operator)(), self.occurrence))
        start, end = list(_EXTREME.finditer(code))[self.occurrence].span(2)
        return code[:start] + {"min": "max", "max": "min"}[code[start:end]] + code[end:]

    def __str__(self) -> str:
        code = (ROOT / self.path).read_text(encoding="utf-8")
        lines = ndiff(code.splitlines(), self.source().splitlines())
        return "\n".join([str(self.path), *(line for line in lines if line[0] in "+-")])


def mutants(package: str) -> Iterator[Mutant]:
    for file in sorted((ROOT / "xladdin" / package).rglob("*.py")):
        code, path = file.read_text(encoding="utf-8"), file.relative_to(ROOT)
        nodes = list(ast_nodes(get_ast(code)))
        for name in filter(_PLAUSIBLE.search, sorted(operator_names())):
            operator = get_operator(name)()
            count = sum(len(list(operator.mutation_positions(node))) for node in nodes)
            yield from (Mutant(path, name, occurrence) for occurrence in range(count))
        yield from (Mutant(path, "", n) for n in range(len(_EXTREME.findall(code))))


def _in_a_child(copy: Path, work: Callable[[], object]) -> str:
    """What `work` gives, with the copy's code imported afresh. It is empty if that fails."""
    answer = copy / "answer"
    answer.write_text("")
    if not (child := os.fork()):
        try:
            signal.alarm(_SECONDS)
            os.chdir(copy)
            sys.path[:0], sys.dont_write_bytecode = [str(copy), str(copy / "tests")], True
            for stream in (1, 2):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
            answer.write_text(str(work()))
        finally:
            os._exit(0)
    os.waitpid(child, 0)
    return answer.read_text()


def _tests_pass(package: str) -> bool:
    files = (f"tests/{name}.py" for name in TESTS[package].split())
    return pytest.main(["-xq", "--assert=plain", "--tb=no", "-p", "no:cacheprovider", *files]) == 0


def _results(package: str) -> str:
    """A digest of the answers to seeded calls and products, and of their notes."""
    from probes import answers
    from samples import CALLABLE, drawn, formula

    from xladdin.hosts.headless.engine import evaluate
    from xladdin.notes import collected_notes

    draw, digest = random.Random(package), hashlib.sha256()
    for function in (f for f in CALLABLE if f.name.startswith(CALLED[package])):
        for _ in range(_CALLS * (5 if len(CALLED[package]) == 1 else 1)):
            with collected_notes() as notes:
                said = repr((evaluate(formula(function, drawn(function, draw))), notes))
            digest.update(_NUMBER.sub(_rounded, said).encode())
    for answer in answers(package):
        digest.update(_NUMBER.sub(_rounded, answer).encode())
    return digest.hexdigest()


def _rounded(number: re.Match[str]) -> str:
    return f"{round(float(number[0]), 6) + 0.0:.6f}"


def tried(package: str, mutant: Mutant | None) -> str:
    """The digest of its results if it passes the tests, and otherwise CAUGHT."""
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder)
        for name in ("xladdin", "tests"):
            shutil.copytree(ROOT / name, copy / name)
        for name in ("tables", "scripts", "workbooks", "vba", "pyproject.toml"):
            (copy / name).symlink_to(ROOT / name)
        if mutant:
            (copy / mutant.path).write_text(mutant.source(), encoding="utf-8")
        if _in_a_child(copy, lambda: _tests_pass(package)) != "True":
            return CAUGHT
        return _in_a_child(copy, lambda: _results(package))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("packages", nargs="*", default=list(TESTS))
    parser.add_argument("--count", type=int, default=100, help="mutants drawn from each package")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int)
    given = parser.parse_args()
    for package in given.packages:
        every, counts = list(mutants(package)), Counter[str]()
        drawn = random.Random(given.seed).sample(every, min(given.count, len(every)))
        with ProcessPoolExecutor(given.jobs) as pool:
            outcomes = pool.map(tried, [package] * (len(drawn) + 1), [None, *drawn])
            if (unchanged := next(outcomes)) in (CAUGHT, ""):
                sys.exit(f"the tests of {package} fail with no mutant")
            for mutant, outcome in zip(drawn, outcomes, strict=True):
                verdict = {CAUGHT: CAUGHT, unchanged: UNSEEN}.get(outcome, MISSED)
                counts[verdict] += 1
                if verdict != CAUGHT:
                    print(f"{verdict}: {mutant}", flush=True)
        share = counts[CAUGHT] / (counts[CAUGHT] + counts[MISSED])
        print(
            f"{package}: {len(drawn)} of {len(every)} mutants; {dict(counts)}; {share:.0%} caught"
        )


if __name__ == "__main__":
    main()
