"""Real LibreOffice, against xladdin calc."""

import shutil
import sys

import openpyxl
import pytest
from helpers import FILES, ROOT, differences, filled, saved, workbook

from xladdin.functions import FUNCTIONS
from xladdin.hosts.headless.calculation import calculate
from xladdin.hosts.libreoffice import bridge, installation
from xladdin.hosts.libreoffice.program import convert, run
from xladdin.sheets.selftest import selftest_workbook
from xladdin.sheets.templates import TEMPLATES


def recalculated(data, profile):
    return convert(data, "xlsx", profile)


def test_every_function_agrees_with_calc_cell_by_cell(profile):
    examples = {
        f"C{1 + 150 * place}": f.example_formula for place, f in enumerate(FUNCTIONS.values())
    }
    ours = calculate(workbook({"A1": "=MORT_Q(400,3)"}, examples), "every.xlsx")
    assert [problem.cell for problem in ours.problems] == ["A1"]
    assert not differences(ours.data, recalculated(ours.data, profile))


def test_blanks_skips_errors_and_why(profile):
    formulas = [
        "=CONV_OPTION(40,5,0.5,0,,)",
        "=CONV_OPTION(A1,5,0.5,0,350,A3)",
        "=LIFE_ANNUITY(40,5,3,0)",
        "=MORT_Q(A2,3)",
        "=XLADDIN_WHY(B4)",
        "=MORT_Q(A3,3)",
        "=XLADDIN_WHY(B6)",
        "=MORT_Q(A4,3)",
        "=IFERROR(MORT_Q(A2,3),7)",
        "=XLADDIN_WHY(D2)",
        "=XLADDIN_WHY(B1)",
        "=MORT_Q('My sheet'!$A$2,\"3\")",
        "=XLADDIN_WHY(B12)",
    ]
    cells = {
        "A1": 40,
        "A2": 400,
        "A4": "=NA()",
        **{f"B{row}": f for row, f in enumerate(formulas, 1)},
    }
    ours = calculate(workbook(cells, {"D1": "=MORT_Q(A1:A4,3)"}, "My sheet"), "odd.xlsx").data
    assert "x is 400" in saved(ours)["B10"]
    assert not differences(ours, recalculated(ours, profile))


def test_a_zero_that_might_be_a_skipped_argument_is_an_error(profile):
    mixed = {"A1": "=CONV_OPTION(40,5,0.5,0,350,)", "A2": "=CONV_OPTION(40,5,0.5,0,350,0)"}
    assert set(saved(recalculated(workbook(mixed), profile)).values()) == {"#VALUE!"}


def test_the_self_test_passes_only_where_it_is_run(profile):
    book = selftest_workbook()
    assert "pass" not in saved(book).values()
    assert (
        saved(recalculated(book, profile))["A4"]
        == saved(calculate(book, "self.xlsx").data)["A4"]
        == "All pass"
    )


@pytest.mark.parametrize("key", TEMPLATES)
def test_the_templates_recalculate_to_their_saved_values(profile, key):
    data = (ROOT / "workbooks" / f"{key}.xlsx").read_bytes()
    assert not differences(data, recalculated(data, profile), tolerance=1e-8)


def test_uninstalling_leaves_the_users_own_macros_as_they_were(profile, tmp_path, cli):
    copy = tmp_path / "profile"
    shutil.copytree(
        profile / "user" / "basic",
        copy / "user" / "basic",
        ignore=shutil.ignore_patterns("Xladdin.xba"),
    )
    index = copy / "user" / "basic" / "Standard" / "script.xlb"
    index.write_text(
        "".join(line for line in index.read_text().splitlines(True) if "Xladdin" not in line)
    )

    def everything():
        return {path: path.is_file() and path.read_bytes() for path in copy.rglob("*")}

    before = everything()
    assert installation.install(copy) == installation.install(copy)
    assert index.read_text().count("Xladdin") == 1 and "Module1" in index.read_text()
    assert cli("doctor", "--libreoffice", "--to", copy)[0] == 0
    assert cli("uninstall", "--libreoffice", "--to", copy)[0] == 0 and everything() == before


def test_one_worker_serves_all_calls_restarts_and_ends_with_its_input(monkeypatch):
    monkeypatch.setattr(bridge, "PYTHON", sys.executable)
    request = {"name": "MORT_Q", "args": [99, 3]}
    assert bridge.ask(request) == 1
    first = bridge._worker[0]
    assert bridge.ask({"name": "MORT_Q", "args": [400, 3]}) == {
        "error": "#NUM!"
    } and bridge._worker == [first]
    first.kill()
    assert bridge.ask(request) == 1 and bridge._worker != [first]
    bridge._worker[0].stdin.close()
    assert bridge._worker[0].wait(30) == 0
    bridge.stop()


def test_a_result_that_rests_on_a_cut_array_is_an_error(profile, tmp_path):
    """The first term product fed its arrays to other formulas."""
    book = openpyxl.load_workbook(FILES / "format-1" / "term-product.xlsx")
    book["Inputs"][book.defined_names["issue_age"].attr_text.partition("!")[2].replace("$", "")] = (
        25
    )
    book.save(path := tmp_path / "old.xlsx")
    shown = saved(recalculated(path.read_bytes(), profile))
    assert shown["B8"] == "#REF!" and "CUT SHORT" in shown["A3"]


def test_the_repair_macro_fits_each_array_to_its_result(profile, tmp_path):
    path = filled("term-product", tmp_path / "in.xlsx", issue_age=25, lowest_age=18, highest_age=65)
    expected, own = calculate(path.read_bytes(), "book").data, tmp_path / "profile"
    shutil.copytree(profile, own)
    module, out = own / "user" / "basic" / "Standard" / "Xladdin.xba", tmp_path / "out.xlsx"
    macro = f"""Sub Trial()
    Dim book As Object, kind(0) As New com.sun.star.beans.PropertyValue
    book = StarDesktop.loadComponentFromURL("{path.as_uri()}", "_blank", 0, Array())
    XladdinRun "repair", Array(book)
    kind(0).Name = "FilterName": kind(0).Value = "Calc MS Excel 2007 XML"
    book.storeToURL("{out.as_uri()}", kind())
    book.close(True)
    End Sub""".replace("book = ", "Set book = ")
    module.write_text(module.read_text().replace("</script:module>", f"\n{macro}</script:module>"))
    run(own, "macro:///Standard.Xladdin.Trial")
    assert not differences(expected, out.read_bytes(), 1e-8)
