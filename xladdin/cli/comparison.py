"""xladdin compare."""

import json
from argparse import Namespace
from collections import Counter
from dataclasses import replace
from typing import Any

from xladdin.checking.tolerances import Tolerance
from xladdin.checking.verdict import AGREES, DISAGREES, INCONCLUSIVE
from xladdin.cli.output import cell_text, print_rows, progress, share_done
from xladdin.errors import FileError, InputError, XladdinError
from xladdin.outputs import check_free, save
from xladdin.sheets.comparing.checks import Check, append_check, read_checks
from xladdin.sheets.comparing.outcome import Outcome, run_check
from xladdin.sheets.comparing.report import as_data, report
from xladdin.sheets.comparing.varying import Case, run_cases, where_it_departs

_SHOWN, _REPORTED = 20, 50


def _checks(options: Namespace) -> list[Check]:
    one = (options.book, options.range, options.formula)
    tolerance = Tolerance(options.absolute, options.relative)
    if options.checks and not any(one) and not options.save and not tolerance.is_set:
        return read_checks(options.checks)
    if options.checks or not all(one):
        raise InputError(
            "give BOOK, RANGE and FORMULA, or else --checks FILE, which holds the tolerances too"
        )
    return [Check(options.book, options.range, options.formula, tolerance)]


def _print(data: dict[str, Any]) -> None:
    if "message" in data:
        print(f"{data['name']}: {data['verdict']}, {data['message']}")
        return
    print(f"{data['name']}: {data['verdict']}, {data['matched']} of {data['cells']} cells match")
    print(f"  Tolerance: {data['tolerance']}")
    if others := [f"{data[kind]} {kind}" for kind in ("blank", "text", "error") if data[kind]]:
        print(f"  Not compared: {', '.join(others)}")
    if data["cause"]:
        count = data["cells_explained"]
        print(
            f"  Cause: {data['cause']}"
            + (f" (explains {count} of {data['cells']} cells)" if count else "")
        )
    if rows := data["unmatched"]:
        print_rows([list(rows[0]), *(list(row.values()) for row in rows[:_SHOWN])])
    if len(rows) > _SHOWN:
        print(f"  ... and {len(rows) - _SHOWN} more; -o or --json lists them all")


def _departure(case: Case) -> str:
    place, found = case.departure or 0, case.outcome.comparison
    theirs = cell_text(found.cells[place].cell) or "blank"
    ours = "an error" if found.ours[place] is None else cell_text(found.ours[place])
    cause = f" ({found.cause.words})" if found.cause and found.cause.explained else ""
    return f"{case.words}: {case.outcome.addresses[place]} is {theirs}, and ours is {ours}{cause}"


def _vary(options: Namespace, check: Check) -> int:
    with share_done("Calculating each case") as done:
        cases = run_cases(check, options.vary, options.sample, options.seed, done)
    counts = Counter(case.verdict for case in cases)
    verdict = next(one for one in (DISAGREES, AGREES, INCONCLUSIVE) if counts[one])
    departing = [case for case in cases if case.verdict == DISAGREES]
    lines = [f"{counts[AGREES]} of {len(cases)} cases match.", *where_it_departs(cases)]
    if counts[INCONCLUSIVE]:
        lines.append(f"{counts[INCONCLUSIVE]} have only zeros or blanks, which show nothing.")
    if options.output:
        named = [
            replace(c.outcome, check=replace(check, name=c.words)) for c in departing or cases[:1]
        ]
        save(options.output, report(named[:_REPORTED], [], " ".join(lines)), options.force)
    if options.json:
        for case in cases:
            own = {"verdict": case.verdict, "agrees": case.verdict == AGREES}
            print(json.dumps({"inputs": case.inputs, **as_data(case.outcome), **own}))
    else:
        print(f"{check.title}: {verdict},", *lines)
        for case in departing[:_SHOWN]:
            print(f"  {_departure(case)}")
        if len(departing) > _SHOWN:
            print(f"  ... and {len(departing) - _SHOWN} more; --json lists them all")
    return int(verdict != AGREES)


def compare(options: Namespace) -> int:
    checks, out = _checks(options), options.output
    if out:
        if out.suffix.lower() != ".xlsx" or any(out.resolve() == c.book.resolve() for c in checks):
            raise FileError(
                f"the report {out.name} must be an .xlsx file, and not a legacy workbook"
            )
        check_free(out, options.force)
    if options.vary and not (options.checks or options.save):
        return _vary(options, checks[0])
    if options.vary:
        raise InputError("--vary cannot be used with --checks or --save")
    if options.sample is not None:
        raise InputError("--sample needs --vary, which says what to sample")
    outcomes: list[Outcome] = []
    not_run: list[tuple[str, str]] = []
    results: list[dict[str, Any]] = []
    for check in checks:
        try:
            with progress(f"Comparing {check.title}"):
                outcomes.append(run_check(check))
            results.append(as_data(outcomes[-1]))
        except XladdinError as error:
            if not options.checks:
                raise
            not_run.append((check.title, str(error)))
            results.append({"name": check.title, "verdict": "NOT RUN", "message": str(error)})
    if out:
        check_free(out, options.force)  # again, now that all the inputs are known
    if options.save:
        append_check(options.save, checks[0])
    if out:
        save(out, report(outcomes, not_run), options.force)
    # Printing comes last, so that a pipe closed early costs no file.
    for data in results:
        print(json.dumps(data)) if options.json else _print(data)
    return 2 if not_run else int(any(o.comparison.verdict != AGREES for o in outcomes))
