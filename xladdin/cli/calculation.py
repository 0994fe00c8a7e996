"""xladdin eval, calc, freeze and tables."""

import gc
import json
import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from typing import Any

from xladdin.cli.output import print_rows, progress
from xladdin.cli.parser import as_formula
from xladdin.errors import CellError, FileError, InputError
from xladdin.functions import FUNCTIONS
from xladdin.functions.calls import Result, call, errors_in
from xladdin.functions.declaration import Function
from xladdin.hosts.headless.calculation import calculate
from xladdin.hosts.headless.engine import evaluate
from xladdin.hosts.headless.terms import UnreadableError
from xladdin.hosts.headless.values import UnprovenError
from xladdin.notes import collected_notes
from xladdin.outputs import check_free, is_same_file, save, save_keeping
from xladdin.reading import limits
from xladdin.reading.delimited import decode

_MEANINGS = {"#NAME?": "the formula uses a function or a name that is not known"}


def _formulas(given: Sequence[str]) -> Iterator[str]:
    for formula in given:
        lines = (
            decode(sys.stdin.buffer.read(), "the input").split("\n")
            if formula == "-"
            else [formula]
        )
        yield from (
            as_formula(line) if formula == "-" else line
            for line in lines
            if line.strip() or formula != "-"
        )


def _described(error: CellError) -> dict[str, str]:
    cause = error.message or _MEANINGS.get(error.code, "the formula itself gives this error")
    return {"error": error.code, "message": cause}


def evaluate_formulas(options: Namespace) -> int:
    status, first = 0, options.formulas[0]
    if len(options.formulas) > 1 and first.count("(") > first.count(")") and '"' not in first:
        raise InputError("the shell cut the formula at a space; put its text in single quotes")
    for formula in _formulas(options.formulas):
        notes: list[str] = []
        try:
            with progress("Calculating"), collected_notes() as notes:
                result = evaluate(formula)
        except InputError as error:
            result = CellError("#NAME?", str(error))
            is_formula = isinstance(error, UnprovenError) and not isinstance(error, UnreadableError)
            status = status if is_formula else 2
        errors, noted = errors_in(result), {"note": " ".join(notes)} if notes else {}
        status = max(status, bool(errors))
        if options.json:
            print(
                json.dumps(
                    result if isinstance(result, CellError) else {"value": result, **noted},
                    default=_described,
                )
            )
        elif isinstance(result, CellError):
            print("{error} {message}".format(**_described(result)))
        else:
            print_rows(result if isinstance(result, list) else [[result]])
            for text in notes:
                print(f"Note: {text}", file=sys.stderr)
            for (row, column), cell in errors.items():
                print(
                    "row {}, column {}: {error} {message}".format(
                        row + 1, column + 1, **_described(cell)
                    )
                )
    return int(status)


def freeze(options: Namespace) -> int:
    with progress("Solving the rates"):
        from xladdin.sheets.freezing import frozen

        data = frozen(options.book, options.smoothed)
    return calculate_book(Namespace(**vars(options), values=False), data)


def calculate_book(options: Namespace, data: bytes | None = None) -> int:
    book, out = options.book, options.output
    data = data or limits.read_bytes(book, limits.WORKBOOK_BYTES)
    if out.suffix.lower() != book.suffix.lower():
        raise FileError(f"{out.name} must end in {book.suffix}, as {book.name} does")
    in_place = is_same_file(out, book)
    if options.values and in_place:
        raise FileError(f"--values would remove the formulas from {book.name}; give another name")
    check_free(out, True, in_place)
    gc.set_threshold(100_000)  # a large sheet is many objects, and few of them are garbage
    with progress(f"Calculating {book.name}", "calls") as count:

        def counted(function: Function, given: Sequence[Any]) -> Result:
            count()
            return call(function, given)

        calculated = calculate(data, book.name, book.parent, options.values, counted)
    if in_place or options.force:
        save(out, calculated.data, in_place=in_place)
    elif kept := save_keeping(out, calculated.data):
        print(f"The {out.name} that was there is kept as {kept} (--force keeps no copy)")
    problems = sorted(calculated.problems, key=lambda problem: problem.is_passed_on)
    failures, notes = list(map(str, problems)), list(map(str, calculated.notes))
    if calculated.is_template:
        from xladdin.sheets.template_checks import passed_over

        errors, unused = passed_over(book if options.values else out)
        failures, notes = [*errors, *failures], [*notes, *(f"Note: {text}" for text in unused)]
    for line in (*failures, *notes):
        print(line)
    print(f"{out}: {calculated.formulas:,} formulas, {len(failures):,} cells failing")
    return int(bool(failures))


def search_tables(options: Namespace) -> int:
    found = call(FUNCTIONS["MORT_SEARCH"], [" ".join(options.words)])
    if not isinstance(found, list):
        print(getattr(found, "message", found))
        return 1
    print_rows(found)
    return 0
