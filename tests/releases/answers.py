"""An answer in the form in which it is recorded: small, but changed if any figure changes.

This also runs inside an earlier release, so it uses nothing of xladdin but its command line.
"""

import contextlib
import io
import json
import math
import os
import re
import sys
import zlib
from pathlib import Path

import openpyxl

from xladdin.cli import main

# Sentences may be reworded. Verdicts and figures may not change.
PROSE = ("note", "reason", "why", "source", "cause")
SHORT = 3  # rows; a longer column is recorded as a digest


def _plain(cell):
    return cell["error"] if isinstance(cell, dict) else cell


def _digest(cells):
    """The count, a checksum of the text, and two sums of the numbers."""
    numbers = [(place, cell) for place, cell in enumerate(cells) if type(cell) in (int, float)]
    words = [[place, cell] for place, cell in enumerate(cells) if type(cell) not in (int, float)]
    return [
        len(cells),
        f"{zlib.crc32(json.dumps(words).encode()):x}",
        sum(abs(cell) for _, cell in numbers),
        sum(cell * (2 + math.sin(place)) for place, cell in numbers),
    ]


def columns(value):
    """A result's columns, each as its first cell and then the rest."""
    rows = value if isinstance(value, list) else [[value]]
    found = []
    for head, *rest in (map(_plain, column) for column in zip(*rows, strict=True)):
        if str(head).casefold() in PROSE:
            rest = []
        found.append([head, *(rest if len(rest) <= SHORT else _digest(rest))])
    return found


def run(*arguments):
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(io.StringIO()):
        try:
            return main(list(arguments)), printed.getvalue()
        except SystemExit:  # the command or a flag is not known
            return 2, ""


def of_formula(formula):
    """None if it is refused."""
    answer = json.loads(run("eval", "--json", formula)[1])
    return columns(answer["value"]) if "value" in answer else None


def _figures(path):
    """By sheet: how many numbers a workbook has saved, and their sum."""
    book = openpyxl.load_workbook(path, data_only=True, read_only=True)
    found = []
    for sheet in book:
        cells = (cell for row in sheet.iter_rows(values_only=True) for cell in row)
        numbers = [abs(cell) for cell in cells if type(cell) in (int, float)]
        found.append([sheet.title, len(numbers), sum(numbers)])
    book.close()
    return found


def of_commands(commands):
    """Each command's exit status, with the figures that `calc` saved or `compare` counted."""
    found = []
    for arguments in commands:
        status, printed = run(*arguments)
        found.append([arguments[0], status])
        if arguments[0] in ("calc", "freeze") and status < 2:
            found += _figures(arguments[arguments.index("-o") + 1])
        elif arguments[0] == "compare":
            found.append(re.findall(r"[\d,]+ of [\d,]+ cells", printed))
        elif arguments[0] == "tables":
            found.append(_digest(re.findall(r"(?m)^ *\d+ ", printed)))
    return found


def answer(asked, folder):
    """To a formula, or to commands that are run in a folder of the tests' files."""
    if isinstance(asked, str):
        return of_formula(asked)
    with contextlib.chdir(folder):
        return of_commands(asked)


if __name__ == "__main__":
    questions = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
    answers = [answer(asked, os.fspath(sys.argv[2])) for asked in questions]
    Path(sys.argv[1]).write_text(json.dumps(answers), encoding="utf-8")
