"""No command loses a file, or ends in a traceback, whatever befalls it."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import filled, saved, workbook

from xladdin.cli import calculation
from xladdin.functions.calls import call


def test_calc_keeps_the_file_that_it_replaces(cli, tmp_path):
    book, out = tmp_path / "in.xlsx", tmp_path / "out.xlsx"
    book.write_bytes(workbook({"A1": "=1+1"}))
    for number in (1, 2):
        out.write_text(f"mine {number}")
        status, printed = cli("calc", book, "-o", out)
        kept = tmp_path / f"out.replaced-{number}.xlsx"
        assert status == 0 and kept.name in printed and kept.read_text() == f"mine {number}"
    assert saved(out.read_bytes()) == {"A1": 2}
    assert cli("calc", book, "-o", out)[0] == 0  # the same again needs no copy
    out.write_text("mine")
    assert cli("calc", book, "-o", out, "--force")[0] == cli("calc", book, "-o", book)[0] == 0
    assert len(list(tmp_path.iterdir())) == 4


@pytest.mark.parametrize(
    "command",
    [
        ("calc", "book.xlsx", "-o", "rates.xlsx"),
        ("compare", "old.csv", "A1", 'MORT_Q(40,"rates.xlsx")', "-o", "rates.xlsx"),
        ("compare", "--checks", "checks.xlsx", "-o", "checks.xlsx"),
        ("compare", "--checks", "checks.xlsx", "-o", "rates.xlsx"),
        ("exhibit", "template.xlsx", "-o", "rates.xlsx"),
    ],
)
def test_no_output_replaces_a_file_that_was_read(cli, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    rates = {f"{c}{age + 1}": v for age in range(1, 100) for c, v in (("A", age), ("B", 0.01))}
    check = {"A1": "book", "B1": "range", "C1": "formula", "A2": "old.csv", "B2": "A1"}
    Path("rates.xlsx").write_bytes(workbook(rates))
    Path("book.xlsx").write_bytes(workbook({"A1": '=MORT_Q(40,"rates.xlsx")'}))
    Path("checks.xlsx").write_bytes(workbook({**check, "C2": 'MORT_Q(40,"rates.xlsx")'}))
    Path("old.csv").write_text("0.01\n")
    filled("renewable", "template.xlsx", mortality_table="rates.xlsx")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    status, printed = cli(*command, "--force")
    assert status == 2 and "inputs" in printed
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_ctrl_c_stops_calc_at_once_and_nothing_is_written(cli, tmp_path, monkeypatch):
    book, calls = tmp_path / "in.xlsx", []
    book.write_bytes(workbook({f"A{row}": f"=IFERROR(MORT_Q({row},3),0)" for row in range(1, 90)}))

    def interrupted(function, given):
        calls.append(given)
        if len(calls) == 3:
            signal.raise_signal(signal.SIGINT)
        return call(function, given)

    monkeypatch.setattr(calculation, "call", interrupted)
    # A shell starts a background job with Ctrl-C ignored, and Python leaves it so.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        done = cli("calc", book, "-o", tmp_path / "out.xlsx")
    finally:
        signal.signal(signal.SIGINT, inherited)
    assert done == (130, "xladdin: interrupted\n")
    assert len(calls) == 3 and list(tmp_path.iterdir()) == [book]


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
@pytest.mark.parametrize("arguments", [("eval", "=1"), ("tables",), ("--help",)])
def test_a_full_disk_or_a_closed_pipe_gives_one_line(arguments):
    reading, closed = os.pipe()
    os.close(reading)
    buffered = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    for output in (os.open("/dev/full", os.O_WRONLY), closed):
        command = [sys.executable, "-m", "xladdin", *arguments]
        done = subprocess.run(command, stdout=output, stderr=subprocess.PIPE, env=buffered)
        os.close(output)
        assert (done.returncode, len(done.stderr.splitlines())) == (2, 1), done.stderr
