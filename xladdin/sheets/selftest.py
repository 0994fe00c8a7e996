"""A workbook that shows whether a spreadsheet gives the same answers as the engine."""

import re

from xladdin.functions import FUNCTIONS
from xladdin.functions.declaration import Function, Gives
from xladdin.hosts.headless.engine import evaluate
from xladdin.sheets import look
from xladdin.sheets.writer import Writer

_FIRST_ROW = 7
_PLAN = 'PLAN_TERM(35,2,38,1.5,"200% of 3291 ultimate",0,60)'


def _probe(function: Function) -> str:
    """A formula that boils the function's example down to one number."""
    result = function.example_formula[1:]
    if function.gives is Gives.EXPLANATION:
        return f"LEN({function.name}($F$3))"
    size = f"+ROWS({result})" if function.gives is Gives.SCHEDULE else ""
    return f"SUM({result}){size}"


def selftest_workbook() -> bytes:
    """No result is saved in it, so it cannot show a pass that the spreadsheet did not earn."""
    writer = Writer("xladdin self-test")
    note = (
        "Each row adds up one function's example here, and sets it against the engine's own total."
    )
    sheet = writer.sheet("Self-test", "xladdin self-test", note)
    for column, width in enumerate((30, 12, 20, 20, 30, 12)):
        sheet.set_column(column, column, width)
    failing = "MORT_Q(400,3)"
    writer.put(sheet, 2, 4, "This cell should show #NUM!", "note")
    sheet.write_formula("F3", f"={failing}", None, "not run")
    stand_ins = {"$F$3": failing, "$F$1": '""', "$H$8:$L$10": _PLAN}
    probes = {name: _probe(function) for name, function in FUNCTIONS.items()}
    probes["Errors are real errors"] = f"ERROR.TYPE({failing})"
    probes["A skipped argument is omitted"] = 'CONV_COST(40,3,"5 year term",3,0.02,)'
    probes["A blank cell is omitted"] = "CONV_OPTION(40,5,0.5,5,350,$F$1)"
    probes["One function takes another's table"] = f"PLAN_PREMIUM(35,{_PLAN},250000)"
    probes["A table spills"] = "SUM($H$8:$L$10)"
    writer.put(sheet, _FIRST_ROW - 2, 7, "This formula should fill four rows:", "note")
    sheet.write_dynamic_array_formula("H7:L10", f"={_PLAN}", None, "not run")
    writer.put_row(sheet, _FIRST_ROW - 2, ["Function", "Result"], "header", "left")
    writer.put_row(sheet, _FIRST_ROW - 2, ["Here", "Engine"], "header", start=2)
    for row, (name, probe) in enumerate(probes.items(), _FIRST_ROW):
        writer.put(sheet, row - 1, 0, name)
        verdict = f'=IF(IFERROR(ABS(C{row}-D{row})<=1E-9*(1+ABS(D{row})),FALSE),"pass","FAIL")'
        sheet.write_formula(f"B{row}", verdict, writer.style("left"), "not run")
        sheet.write_array_formula(f"C{row}", f"={probe}", writer.style(look.FINE), "not run")
        expected = evaluate(re.sub(r"\$[FH]\$[\d:$L]+", lambda cell: stand_ins[cell[0]], probe))
        writer.put(sheet, row - 1, 3, expected, look.FINE)
    verdicts = f"B{_FIRST_ROW}:B{_FIRST_ROW + len(probes) - 1}"
    passed = f'COUNTIF({verdicts},"pass")'
    summary = (
        f'=IF({passed}={len(probes)},"All pass",({len(probes)}-{passed})&" FAIL: run xladdin '
        f'doctor")'
    )
    sheet.write_formula(
        "A4", summary, writer.style("section"), "Not run: enable editing, then press Ctrl+Alt+F9"
    )
    for word, fill in (("pass", look.GOOD_FILL), ("FAIL", look.BAD_FILL)):
        writer.colour_where(sheet, verdicts, f'=B{_FIRST_ROW}="{word}"', fill)
    return writer.to_bytes()
