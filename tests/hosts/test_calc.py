"""xladdin calc and eval."""

import gc
import io
import json
import os
import subprocess
import sys
import weakref
import zipfile

import openpyxl
import pytest
from helpers import (
    FILES,
    ROOT,
    differences,
    public_file,
    published,
    saved,
    without_values,
    workbook,
)
from pytest import approx

from xladdin.hosts.headless.calculation import calculate
from xladdin.hosts.headless.engine import Engine, evaluate
from xladdin.reading.package import Package

Q = published(3)[1]


def edited(data, part, old, new):
    package = Package(data, "book")
    assert old.encode() in package.parts[part]
    package.parts[part] = package.parts[part].replace(old.encode(), new.encode())
    return package.to_bytes()


def sheet_edited(data, old, new):
    return edited(data, "xl/worksheets/sheet1.xml", old, new)


@pytest.mark.parametrize(
    "prefix",
    [
        "",
        "[1]!",
        "xladdin.xlam!",
        "'C:\\A, (b)\\xladdin.xlam'!",
        "_xludf.",
        "XladdinFunctions.",
        "[1]!XladdinFunctions.",
    ],
)
def test_the_forms_in_which_excel_saves_our_calls(prefix):
    formula = f'={prefix}mort_q(40,3)+LEN("MORT_Q(,)")'
    done = calculate(workbook({"A1": formula}), "book").data
    assert saved(done)["A1"] == approx(Q[40] + 9)
    assert openpyxl.load_workbook(io.BytesIO(done)).active["A1"].value == formula


def test_a_skipped_argument_is_omitted():
    assert evaluate("=CONV_OPTION(40,5,IF(TRUE,0.5,),0, ,)") == evaluate("=CONV_OPTION(40,5,0.5,0)")


def test_only_values_change():
    before = (ROOT / "workbooks" / "conversion.xlsx").read_bytes()
    after = calculate(before, "book").data
    assert without_values(after) == without_values(before) and not differences(before, after)


def test_spills_grow_and_shrink_and_feed_other_formulas():
    cells = {"A1": 3, "J1": "=SUM(E2:E9)", "J2": "=ROWS(_xlfn.ANCHORARRAY(C1))"}
    data = workbook(cells, {"C1": '=NF_VALUES(35,"10 year endowment",42,0.04,1000,A1)'})
    for old, new in ((3, 8), (8, 2)):
        data = calculate(
            sheet_edited(data, f'<c r="A1"><v>{old}<', f'<c r="A1"><v>{new}<'), "book"
        ).data
        values = saved(data)
        assert [values.get(f"C{row}") for row in range(2, 11)] == [
            *range(1, new + 1),
            *[None] * (9 - new),
        ]
        assert (values["J1"], values["J2"]) == (
            approx(sum(values.get(f"E{row}", 0) for row in range(2, 10))),
            new + 1,
        )
        assert (
            f'ref="C1:I{new + 1}"'.encode()
            in Package(data, "book").parts["xl/worksheets/sheet1.xml"]
        )


def test_a_blocked_spill_overwrites_nothing():
    done = calculate(
        workbook({"B1": "mine"}, {"A1": '=ETI_BLEND(35,15,"20 pay life",461.42)'}), "book"
    )
    assert (
        saved(done.data) == {"A1": "#VALUE!", "B1": "mine"} and "#SPILL!" in done.problems[0].cause
    )


def test_a_formula_from_a_library_spills_but_one_that_excel_kept_to_a_cell_does_not():
    data = workbook({"A1": '=ETI_BLEND(35,15,"20 pay life",461.42)'})
    done = calculate(data, "book").data
    assert (
        saved(done) == {"A1": 25, "B1": 266, "C1": 0}
        and "xl/metadata.xml" in Package(done, "book").parts
    )
    assert saved(calculate(sheet_edited(data, "<v>0</v>", "<v>7</v>"), "book").data) == {"A1": 25}


def test_shared_and_old_style_array_formulas():
    data = workbook(
        {"A1": 40, "A2": 41, "B1": "=MORT_Q(A1,3)", "B2": "=X()", "C1": "{=MORT_Q(A1:A2,3)}"}
    )
    data = sheet_edited(data, "<f>MORT_Q(A1,3)", '<f t="shared" ref="B1:B2" si="0">MORT_Q(A1,3)')
    data = sheet_edited(
        sheet_edited(data, "<f>X()</f>", '<f t="shared" si="0"/>'), 'ref="C1"', 'ref="C1:C3"'
    )
    values = saved(calculate(data, "book").data)
    assert [values[at] for at in ("B2", "C1", "C2", "C3")] == [Q[41], Q[40], Q[41], "#N/A"]


def test_one_value_functions_apply_to_each_cell_of_a_spill():
    assert evaluate("=IF(ISERROR(MORT_Q({40;400},3)),-1,ROUND(1000*MORT_Q({40;41},3),0))") == [
        [6],
        [-1],
    ]


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("=THEIR_MACRO(A1)", "THEIR_MACRO"),
        ("=IFERROR(OFFSET(A1,0,0,2)*2,0)", "implicit intersection"),
        ("=A1:A3*2", "implicit intersection"),
        ("=SUMPRODUCT(IF(A1:A3>1,1,0))", "implicit intersection"),
        ('=IFERROR("1/2/2020"*A1,0)', 'the text "1/2/2020"'),
        ("=IFERROR(MATCH(2,{3,1,2}),0)", "not in order"),
        ("=IFERROR(B2+1,0)", "circular"),
        ("=SUM(A3:A1)", "backward"),
        ("=IFERROR(SUMPRODUCT(A:A,A:A),0)", "whole column"),
        ("=[1]Rates!A1", "another workbook"),
    ],
)
def test_what_we_cannot_calculate_is_kept_and_listed_with_all_that_rests_on_it(formula, cause):
    cells = {"A1": 1, "A2": 2, "A3": 3, "B2": formula, "C1": "=A3+1"}
    data = workbook({**cells, "C2": "=IFERROR(B2+1,0)", "C3": "=SUM(C1:C2)"})
    done = calculate(sheet_edited(data, "</f><v>0", "</f><v>99"), "book")
    values = {at: v for at, v in saved(done.data).items() if at[0] != "A"}
    assert values == {"B2": 99, "C1": 4, "C2": 99, "C3": 99}
    assert [problem.cell for problem in done.problems] == ["B2", "C2", "C3"]
    assert cause in done.problems[0].cause and "depends on 'Sheet1'!B2" in done.problems[2].cause


def test_only_the_rows_of_a_shared_formula_that_read_a_kept_cell_are_kept():
    data = workbook(
        {"A1": 1, "A2": "=THEIRS()", "A3": 3, "B1": "=A1*2", "B2": "=X()", "B3": "=X()"}
    )
    data = sheet_edited(data, "<f>A1*2", '<f t="shared" ref="B1:B3" si="0">A1*2')
    done = calculate(sheet_edited(data, "<f>X()</f>", '<f t="shared" si="0"/>'), "book")
    assert [p.cell for p in done.problems] == ["A2", "B2"] and saved(done.data)["B3"] == 6


def test_cells_into_which_a_kept_formula_might_spill_are_not_taken_for_blanks():
    done = calculate(workbook({"C1": "=SUM(A2:A9)"}, {"A1": "=_xlfn.TOCOL({1;2})"}), "book")
    assert [problem.cell for problem in done.problems] == ["A1", "C1"]


@pytest.mark.parametrize("path", sorted((FILES / "calc").iterdir()), ids=lambda path: path.stem)
def test_a_value_that_was_saved_rightly_is_never_changed(cli, tmp_path, path):
    status, printed = cli("calc", path, "-o", tmp_path / "out.xlsx")
    assert not differences(path.read_bytes(), (tmp_path / "out.xlsx").read_bytes())
    assert status == ("Data!H6: not calculated" in printed)


def test_eval_calculates_rightly_or_says_that_it_cannot(cli):
    annuity = (1 - 1.045**-10) / 0.045
    assert float(cli("eval", "=SUMPRODUCT(1.045^-ROW(A1:A10))")[1]) == approx(annuity)
    status, printed = cli("eval", "=IFERROR(BESSELJ(1,2),0)")
    assert status == 1 and "cannot be calculated: BESSELJ" in printed


def test_failing_cells_are_listed_with_their_causes(cli, tmp_path):
    book = tmp_path / "b\u00fcch 1.xlsx"
    (tmp_path / "own.csv").write_text("age,q\n40,0.25\n")
    cells = {
        "A1": "=MORT_Q(400,3)",
        "A2": "=IFERROR(MORT_Q(400,3),0)",
        "A3": '=MORT_Q(40,"own.csv")',
    }
    book.write_bytes(workbook(cells, {"C1": "=MORT_Q({40;41.5},3)"}))
    status, printed = cli("calc", book, "-o", book)
    assert (
        status == 1
        and "'Sheet1'!A1: #NUM! x is 400" in printed
        and "'Sheet1'!C2: #NUM! x is 41.5" in printed
    )
    assert "A2" not in printed and saved(book.read_bytes())["A3"] == 0.25


def test_a_failure_leaves_the_output_untouched(cli, tmp_path, monkeypatch):
    book, out = tmp_path / "in.xlsx", tmp_path / "out.xlsx"
    out.write_text("earlier")
    book.write_bytes(workbook({"A1": "=1"})[:-40])
    assert cli("calc", book, "-o", out) == (
        2,
        "xladdin: in.xlsx is damaged, or is not an .xlsx or .xlsm workbook\n",
    )
    book.write_bytes(workbook({"A1": "=1"}))

    def locked(*_):
        raise PermissionError

    monkeypatch.setattr(type(out), "replace", locked)
    status, printed = cli("calc", book, "-o", out)
    assert status == 2 and "open in Excel" in printed
    assert out.read_text() == "earlier" and sorted(tmp_path.iterdir()) == [book, out]


def test_a_copy_for_reviewers_has_none_of_our_formulas(cli, tmp_path):
    book, out = ROOT / "workbooks" / "conversion.xlsx", tmp_path / "values.xlsx"
    assert cli("calc", book, "-o", out, "--values")[0] == 0
    parts = Package(out.read_bytes(), "out").parts
    sheets = b"".join(data for name, data in parts.items() if "worksheets/sheet" in name)
    assert b"CONV_" not in sheets and b"<f>IF(COUNT(" in sheets and "xl/charts/chart1.xml" in parts
    (changed,) = differences(book.read_bytes(), out.read_bytes())
    assert "values only" in changed[-1]


@pytest.mark.parametrize("name", ["CommutationFuncs.xlsx", "basic_term_sample.xlsx"])
def test_public_workbooks_keep_the_values_that_excel_saved(name):
    data = public_file(name).read_bytes()
    done = calculate(data, name)
    assert not differences(data, done.data) and not [p for p in done.problems if "kept" in p.cause]
    assert (
        zipfile.ZipFile(io.BytesIO(done.data)).namelist()
        == zipfile.ZipFile(io.BytesIO(data)).namelist()
    )


def test_eval(cli, monkeypatch):
    assert cli("eval", '=LIFE_ANNUITY(35,"life",3287,0.04)') == (0, "21.4121983886\n")
    given = "=MORT_Q(40,{40,0.1;41,0.2})\r\n\r\nMORT_Q({99,400},3)\r\n=MORT_Q(400,3)\r\n"
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(given.encode("utf-16"))))
    status, printed = cli("eval", "--json", "-")
    error = {"error": "#NUM!", "message": "x is 400; it must be a whole age from 0 to 150"}
    answers = [*map(json.loads, printed.splitlines())]
    assert answers[1].pop("note").startswith("1 of 2 cases have no value")
    assert (status, answers) == (1, [{"value": 0.1}, {"value": [[1, error]]}, error])
    assert cli("eval", "=MORT_Q(40,")[0] == 2


def test_a_console_with_a_legacy_code_page():
    command, legacy = (
        [sys.executable, "-m", "xladdin", "tables", "1941", "cso"],
        {**os.environ, "PYTHONIOENCODING": "cp437"},
    )
    assert (
        b"Davis? Extension"
        in subprocess.run(command, env=legacy, capture_output=True, check=True).stdout
    )


def test_an_engine_is_freed_after_use():
    engine = Engine()
    assert engine.evaluate("Sheet", [(1, 1, "=MORT_Q(99,3)")]) == [1]
    gone = weakref.ref(engine)
    del engine
    gc.collect()
    assert gone() is None
