"""The figures in docs/speed.md: python benchmarks/run.py

Peers are optional: pip install ".[bench]". Answers are checked before anything is timed.
"""

import itertools
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import openpyxl
import pandas as pd
import peers

import xladdin
from xladdin.hosts.excel import entry
from xladdin.mortality.names import find_table

TABLE, INTEREST = 3287, 0.04
_fresh = itertools.count(1)


def new_rate() -> float:
    """A rate that no cache has seen, so that each timing includes building the columns."""
    return INTEREST + next(_fresh) * 1e-12


def best(work: Callable[[], Any], repeats: int = 5) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def peak_megabytes(work: Callable[[], Any]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def row(work: str, result: str) -> None:
    print(f"| {work} | {result} |", flush=True)


def cases(count: int) -> tuple[np.ndarray, np.ndarray]:
    random = np.random.default_rng(1)
    return random.integers(20, 66, count), random.integers(1, 31, count)


def against_peers() -> None:
    x, n = cases(100_000)
    answer = xladdin.life_insurance(x, n, TABLE, INTEREST)
    ours = best(lambda: xladdin.life_insurance(x, n, TABLE, new_rate()), 50)
    row("100,000 term insurance values", f"{ours * 1e3:.2f} ms")
    rates = {age: find_table(str(TABLE)).rates(age).tolist() for age in range(20, 66)}
    for name, peer in peers.installed().items():
        work = partial(peer, rates, x.tolist(), n.tolist(), INTEREST)
        np.testing.assert_allclose(work(), answer, rtol=1e-7)
        theirs = best(work, 1 if name == "actuarialmath" else 10)
        row(f"The same in {name}", f"{theirs * 1e3:,.0f} ms, {theirs / ours:,.0f} times as long")


def first_value() -> None:
    def process(code: str) -> float:
        return best(partial(subprocess.run, [sys.executable, "-c", code], check=True))

    ours = process(f"import xladdin; xladdin.life_annuity(35, 'life', {TABLE}, 0.04)")
    theirs = process(f"import pymort; pymort.MortXML.from_id({TABLE})")
    row(
        "A new process to its first value",
        f"{ours:.2f} s, {ours / theirs:.0%} of pymort's {theirs:.2f} s",
    )


def scalar_calls() -> None:
    from xladdin import udfs

    for name, args in {
        "LIFE_ANNUITY": (35.0, "life", 3287.0, 0.04),
        "CONV_OPTION": (40.0, 5.0, 0.5, 0.0),
        "NF_CASH_VALUE": (35.0, 10.0, "whole life", 3287.0, 0.04),
        "ETI_BLEND": (35.0, 15.0, "20 pay life", 461.42),
    }.items():
        call = partial(getattr(udfs, name), *args)
        seconds = best(lambda call=call: [call() for _ in range(2000)], 40) / 2000
        row(f"One warm `udfs.{name}`", f"{seconds * 1e6:.1f} µs")


def many_cases(count: int) -> None:
    x, n = cases(count)
    t, k = n % 19 + 1, n / 31
    cash = xladdin.nf_cash_value(x, t, "20 pay life", TABLE, INTEREST)
    works = {
        "life_insurance": lambda: xladdin.life_insurance(x, n, TABLE, new_rate()),
        "conv_option": lambda: xladdin.conv_option(x, t, k, 0, TABLE, new_rate()),
        "eti_blend": lambda: xladdin.eti_blend(x, t, "20 pay life", cash, TABLE, new_rate()),
        "nf_cash_value": lambda: xladdin.nf_cash_value(x, t, "20 pay life", TABLE, new_rate()),
    }
    base = best(works["life_insurance"])
    for name, work in works.items():
        seconds = base if name == "life_insurance" else best(work)
        result = (
            f"{seconds * 1e3:.0f} ms, {seconds / base:.1f} times term, {peak_megabytes(work):.0f} "
            f"MB"
        )
        row(f"{count:,} cases of `{name}`", result)


def compliance(copies: int) -> None:
    tables = itertools.cycle((3287, 3288, 3289, 3290))
    classes = {
        "class": [f"c{i}" for i in range(4 * copies)],
        "table": [next(tables) for _ in range(4 * copies)],
    }
    scale = xladdin.nf_rate_book("0 to 85", "whole life", classes, INTEREST)
    rows = [list(scale.columns), *scale.to_numpy().tolist()]

    def work() -> None:
        result = xladdin.nf_certify("0 to 85", "whole life", classes, new_rate(), rows, factors=1)
        assert result["verdict"][0] == "pass"

    row(
        f"Compliance of a scale: 86 ages, {4 * copies} classes, {len(scale):,} cells",
        f"{best(work, 2):.2f} s",
    )


def equilibria(copies: int, preset: str = "Modern illustrative") -> None:
    ages = np.arange(20, 66)
    jump = {"benefit": [1000] * 20, "premium": [1] * 10 + list(range(10, 20))}
    plans = (("10 year term", 10), ("20 year term", 15), ("30 year term", 20), (jump, 10))

    def work() -> None:
        for _ in range(copies):
            basis = {"preset": preset, "interest": new_rate()}
            for plan, convertible_years in plans:
                xladdin.term_equilibrium(ages, plan, convertible_years, basis)

    row(f"Equilibria on {preset}: 46 ages, {4 * copies} plans", f"{best(work, 2):.2f} s")


def calc(count: int) -> None:
    book = openpyxl.Workbook()
    for i in range(count):
        book.active.append(
            [20 + i % 46, 1 + i % 30, f"=LIFE_INSURANCE(A{i + 1},B{i + 1},{TABLE},0.04)"]
        )
    with tempfile.TemporaryDirectory() as folder:
        path, out = Path(folder, "in.xlsx"), Path(folder, "out.xlsx")
        book.save(path)
        command = [sys.executable, "-m", "xladdin", "calc", str(path), "-o", str(out)]
        seconds = best(partial(subprocess.run, command, check=True, capture_output=True), 3)
    row(f"`xladdin calc` on {count:,} separate calls", f"{seconds:.2f} s")


def mixed_block(count: int = 1_000_000) -> None:
    random = np.random.default_rng(1)
    block = pd.DataFrame(
        {
            "x": random.integers(20, 66, count),
            "t": random.integers(0, 21, count),
            "plan": random.choice(["whole life", "20 pay life", "T20", "E90"], count),
            "table": random.choice([f"{3291 + k} ultimate" for k in range(8)], count),
            "rate": random.choice([0.035, 0.04, 0.045], count),
        }
    )

    def at_once() -> np.ndarray:
        return xladdin.life_reserve(block.x, block.t, block.plan, block.table, block.rate)

    def by_hand() -> np.ndarray:
        reserves, x, t = np.empty(count), block.x.to_numpy(), block.t.to_numpy()
        for basis, rows in block.groupby(["plan", "table", "rate"]).indices.items():
            reserves[rows] = xladdin.life_reserve(x[rows], t[rows], *basis)
        return reserves

    np.testing.assert_array_equal(at_once(), by_hand())
    row(
        f"{count:,} reserves on 8 tables, 4 plans and 3 rates, in one call",
        f"{best(at_once):.2f} s, {peak_megabytes(at_once):.0f} MB; grouped in pandas, "
        f"{best(by_hand):.2f} s",
    )
    rows = [[[cell] for cell in block[name][:100_000].tolist()] for name in block]
    rows[:2] = ([[float(cell)] for (cell,) in column] for column in rows[:2])
    seconds = best(partial(entry.run, "", "LIFE_RESERVE", *rows))
    row("100,000 of those through the Excel entry point", f"{seconds:.2f} s")


def sensitivity() -> None:
    rates, ages = np.linspace(0.01, 0.08, 5000), np.arange(25, 66, 5)[:, None]
    seconds = best(lambda: xladdin.life_annuity(ages, "life", TABLE, rates + new_rate()))
    row("A grid of annuities: 9 ages by 5,000 interest rates", f"{seconds * 1e3:.0f} ms")
    for count in (1000, 10_000):
        rates = np.linspace(0.01, 0.08, count)
        peak = peak_megabytes(partial(xladdin.life_annuity, 35, "life", TABLE, rates))
        row(f"Peak memory over {count:,} interest rates", f"{peak:.0f} MB")


if __name__ == "__main__":
    row("Work", "Result")
    row("---", "---")
    warnings.simplefilter("ignore", xladdin.ResultNote)
    against_peers()
    first_value()
    scalar_calls()
    for times in (1, 10):
        many_cases(times * 1_000_000)
        compliance(times)
        equilibria(times)
        calc(times * 10_000)
    equilibria(1, "Modern fitted")
    mixed_block()
    sensitivity()
