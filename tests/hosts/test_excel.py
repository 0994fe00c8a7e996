"""The add-in's VBA, run by an interpreter through xlwings' CallUDF into the engine."""

import io
import re
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import pytest
from helpers import ROOT, annuity, filled, rates, saved, workbook
from hosts.windows import (
    ERROR_BASE,
    PARAMETER_NOT_FOUND,
    Server,
    SimpleCaller,
    as_cells,
    excel,
    to_com,
    to_vba,
    xlwings_on_windows,
)
from pyopenvba.formula._calc.evaluator import Context
from pyopenvba.formula._calc.values import NAME, NUM
from pyopenvba.interpreter import EMPTY, MISSING, VBAObject, member, method, setter
from pytest import approx

from xladdin.errors import CellError
from xladdin.functions import FUNCTIONS
from xladdin.functions.calls import call
from xladdin.functions.declaration import Gives
from xladdin.hosts.excel import registry
from xladdin.hosts.excel.cells import MORE, to_excel, why
from xladdin.hosts.excel.client import launch_command
from xladdin.hosts.headless.engine import evaluate_with
from xladdin.reading.package import Package
from xladdin.resources import VBA


@pytest.fixture(scope="module")
def server():
    with xlwings_on_windows() as com_server:
        yield com_server


@pytest.fixture(scope="module")
def app(server):
    return excel(server)


def run(app, name, *args):
    return as_cells(app.interpreter.run(name, [to_vba(arg) for arg in args]))


def statements(app, text):
    name = f"Scratch{len(app.interpreter.modules)}"
    app.add_module(f"Sub Do{name}()\n{text}\nEnd Sub", name=name)
    app.run(f"Do{name}")


def cells(app, address):
    return app.interpreter.host.call_global("range", [address], {})


@pytest.mark.parametrize(
    "function",
    [f for f in FUNCTIONS.values() if f.gives is not Gives.EXPLANATION],
    ids=lambda f: f.name,
)
def test_every_wrapper(app, server, function):
    seen = []
    evaluate_with(function.example_formula, None, lambda _, given: seen.append(given) or 0.0)
    args = seen[-1]
    expected = to_excel(call(function, args), lambda error: error)
    assert run(app, function.name, *args) == expected
    assert run(app, function.name, *args, *[MISSING] * (len(function.args) - len(args))) == expected
    if function.name != "XLADDIN_COMPARE":  # which counts error cells
        failed = run(app, function.name, CellError("#DIV/0!"), *args[1:])
        assert failed == CellError("#DIV/0!")
    plain = server.CallUDF("xladdin.udfs", function.name, [to_com(to_vba(arg)) for arg in args])
    assert plain == (expected[0] if function.results else expected)


def test_ranges_blanks_and_errors(app):
    statements(
        app,
        (
            'Range("A1").Value = 35: Range("A2").Value = 400: Range("A4").Formula = '
            '"=NA()"\nRange("C1").Value = 0.03: Range("D1").Value = 0.05'
        ),
    )
    grid = run(
        app,
        "LIFE_ANNUITY",
        cells(app, "A1:A4"),
        "life",
        3287,
        cells(app, "C1:D1"),
        cells(app, "Z9"),
    )
    assert grid[0] == approx([annuity(rates(3287, 35), i) for i in (0.03, 0.05)])
    assert [row[0].code for row in grid[1:]] == ["#NUM!", "#VALUE!", "#N/A"]
    assert run(app, "CONV_OPTION", 40, 5, 0.5, 0, MISSING, 0.025) == approx(14.76, abs=0.005)
    assert run(app, "MORT_Q") == CellError("#VALUE!")


def test_a_tables_path_is_taken_from_the_workbooks_folder(server, tmp_path):
    (tmp_path / "own.csv").write_text("age,q\n40,0.25\n")
    assert run(excel(server, folder=tmp_path), "MORT_Q", 40, "own.csv") == 0.25


def test_the_dialog_gets_help_for_every_function_and_argument(app):
    app.run("XladdinDescribeAll")
    assert app.evaluate("Application").described == {
        name: (f.help, tuple(arg.full_help for arg in f.args)) for name, f in FUNCTIONS.items()
    }


@pytest.fixture
def cells_show_errors(monkeypatch):
    """The interpreter's sheets cannot call VBA, so our functions show #NUM!, or #NAME? unbound."""
    real = Context._call

    def shown(self, node):
        if node.name.lower().startswith("_xludf."):
            return NAME
        return NUM if node.function in FUNCTIONS else real(self, node)

    monkeypatch.setattr(Context, "_call", shown)


def test_why(app, cells_show_errors):
    statements(
        app,
        (
            'Range("F1").Value = 4\nRange("F2").Formula = '
            '"=LIFE_ANNUITY(35,10,3287,F1)"\nRange("F3").Formula = "=1/0"'
        ),
    )
    assert "interest is 4" in run(app, "XLADDIN_WHY", cells(app, "F2"))
    assert "did not come from an xladdin function" in run(app, "XLADDIN_WHY", cells(app, "F3"))
    assert run(app, "XLADDIN_WHY", cells(app, "F1")) == ""


def test_without_python_a_cell_is_an_error_and_why_says_what_to_do():
    app = excel()
    assert run(app, "MORT_Q", 35, 3287) == CellError("#N/A")
    assert re.search("DLL.*xladdin doctor", run(app, "XLADDIN_WHY", cells(app, "A1")))


def test_a_failed_start_is_tried_once_until_the_engine_is_restarted(server):
    app = excel()
    assert [run(app, "MORT_Q", 99, 3) for _ in range(3)] == [CellError("#N/A")] * 3
    assert run(app, "StartsTried") == 1
    app.interpreter.run("Connect", [Server(server)])
    app.run("XladdinRestart")
    assert run(app, "MORT_Q", 99, 3) == 1


class FixedArray(SimpleCaller):
    """The cells of a formula that was entered with Ctrl+Shift+Enter."""

    def __init__(self, app, address, formula):
        self.area, self.formula, self.folder = cells(app, address), formula, ""

    @member
    def HasArray(self):
        return True

    @member
    def Rows(self):
        return self.area.vba_get("Rows")

    @member
    def Columns(self):
        return self.area.vba_get("Columns")

    @member
    def Formula(self):
        return self.formula


@pytest.mark.parametrize(
    ("address", "formula", "at"),
    [
        ("A1:G5", "=NF_VALUES(35)", (4, 0)),
        ("A1:C30", '=IF(A1="(",xladdin.xlam!NF_VALUES(SUM(35)),0)', (0, 2)),
        ("A1:G21", "=NF_VALUES(35)", None),
        ("A1", "=INDEX(NF_VALUES(35),2,2)", None),
    ],
)
def test_a_table_that_does_not_fit_its_array_says_so(server, address, formula, at):
    app = excel(server)
    app.evaluate("Application").calling = FixedArray(app, address, formula)
    rows = run(app, "NF_VALUES", 35, "whole life", 42, 0.04)
    said = {(r, c): v for r, row in enumerate(rows) for c, v in enumerate(row) if "CUT" in str(v)}
    assert said == ({at: "CUT SHORT: this needs 21 rows by 7 columns"} if at else {})


def shown(value, formula, folder=""):
    """A cell as COM gives it."""
    sheet = SimpleNamespace(Parent=SimpleNamespace(Path=str(folder)))
    cell = SimpleNamespace(
        Value2=value, Formula=formula, HasArray=False, Row=1, Column=1, Worksheet=sheet
    )
    return SimpleNamespace(Cells=lambda *_: cell)


def test_why_explains_a_spill_a_cut_text_and_a_table_beside_the_workbook(tmp_path):
    assert "21 rows by 7" in why(shown(ERROR_BASE + 2045, '=NF_VALUES(35,"WL",42,0.04)'))
    assert why(shown("a" + MORE, '=REPT("a",300)')) == "a" * 300
    (tmp_path / "own.csv").write_text("age,q\n40,0.25\n")
    assert "issue ages are 40" in why(shown(ERROR_BASE + 2036, '=MORT_Q(9,"own.csv")', tmp_path))


def test_a_web_address_is_found_on_the_disk_or_said_not_to_be(server, tmp_path, monkeypatch):
    (folder := tmp_path / "Pricing - Term" / "2026").mkdir(parents=True)
    (folder / "own.csv").write_text("age,q\n40,0.25\n")
    site = "https://example.invalid/sites/Pricing/Shared Documents/"
    library = {"urlnamespace": site, "mountpoint": str(folder.parent)}
    monkeypatch.setattr(registry, "_read", lambda path: (library, ["one"]))
    assert run(excel(server, folder=site + "Term/2026"), "MORT_Q", 40, "own.csv") == 0.25
    elsewhere = shown(ERROR_BASE + 2015, '=MORT_Q(40,"own.csv")', site + "Annuities/2026")
    assert "not synced" in why(elsewhere)


def test_the_plain_xlwings_route(server):
    udfs, text = import_module("xladdin.udfs"), io.StringIO()
    import_module("xlwings.udfs").generate_vba_wrapper(
        "xladdin.udfs", udfs, text, SimpleNamespace(Name="a.xlsm")
    )
    assert set(re.findall(r"(?m)^Function (\w+)\(", text.getvalue())) == set(FUNCTIONS)
    assert "Optional converted_mortality" in text.getvalue()
    args = (40.0, 5.0, ((0.5,), (2.0,)), 0.0, PARAMETER_NOT_FOUND, None)
    (good,), (bad,) = server.CallUDF("xladdin.udfs", "CONV_OPTION", args)
    assert (good, bad) == (approx(14.76, abs=0.005), PARAMETER_NOT_FOUND)


def test_the_command_line_holds_only_our_own_python(monkeypatch):
    monkeypatch.delenv("XLADDIN_PYTHON", raising=False)
    python = "C:\\Users\\Smith & Co\\python.exe"
    app = excel(python=python)
    assert run(app, "GetConfig", "INTERPRETER_WIN") == python
    assert run(app, "GetConfig", "CONDA PATH") == ""
    assert run(app, "XLPyCommand") == launch_command(python)  # which tests/windows really runs


def test_one_build_finds_each_users_python(tmp_path):
    (tmp_path / "xladdin").mkdir()
    (tmp_path / "xladdin" / "python.txt").write_text("D:\\own\\python.exe", encoding="utf-16")
    assert run(excel(python="", folder=tmp_path), "XLPyCommand") == launch_command(
        "D:\\own\\python.exe"
    )


def test_slow_functions_wait_in_the_function_dialog(server):
    app = excel(server)
    application = app.evaluate("Application")
    application.calling, application.in_dialog = app.evaluate("ActiveCell"), True
    assert "press OK" in run(app, "NF_CERTIFY", 35, "whole life", 42, 0.04)
    assert run(app, "MORT_Q", 99, 3) == 1


class Book(VBAObject):
    """The interpreter's workbook, with the links that it does not model."""

    def __init__(self, app, links):
        self.real, self.links, self.changed = app.evaluate("ActiveWorkbook"), links, []

    @method
    def LinkSources(self, kind):
        return to_vba(self.links) if self.links else EMPTY

    @method
    def ChangeLink(self, old, new, kind):
        self.changed.append((old, new))

    @member
    def Worksheets(self):
        self.was_searched = True
        return self.real.vba_get("Worksheets")

    @method
    def Names(self, name):
        return self.real.vba_get("Names", [name])

    @member
    def IsAddin(self):
        return False

    @member
    def ActiveSheet(self):
        return self.real.vba_get("ActiveSheet")

    @member
    def HasVBProject(self):
        return False

    @member
    def Saved(self):
        return True

    @setter("Saved")
    def _set_saved(self, value):
        self.saved = value


def test_opening_repairs_our_links_and_formulas_and_nothing_else(server, cells_show_errors):
    app, here = excel(server), "C:\\me\\xladdin.xlam"
    statements(
        app,
        (
            'Range("A1").Formula = "=_xludf.MORT_Q(99,3)"\nRange("A2").Formula = '
            '"=_XLUDF.MY_MORT_Q(1)"\nRange("A3").Value = "MORT_Q("\nCalculate'
        ),
    )
    book = Book(app, ["C:\\them\\XLSTART\\Xladdin.xlam", "C:\\them\\not-xladdin.xlam", here])
    app.interpreter.run("XladdinRepairWorkbook", [book, here])
    assert book.changed == [("C:\\them\\XLSTART\\Xladdin.xlam", here)] and book.saved
    assert app.evaluate("Application.Calculation = xlCalculationAutomatic")
    formulas = [cells(app, f"A{row}").vba_get("Formula") for row in (1, 2, 3)]
    assert formulas == ["=MORT_Q(99,3)", "=_XLUDF.MY_MORT_Q(1)", "MORT_Q("]
    assert run(app, "XladdinPlainFormula", '="MORT_Q("&A1', list(FUNCTIONS)) == ""


@pytest.mark.parametrize(("formula", "is_ours"), [("=_xludf.MORT_Q(9,3)", True), ("=1/0", False)])
def test_only_a_workbook_that_uses_us_is_searched(server, cells_show_errors, formula, is_ours):
    app = excel(server)
    statements(app, f'Range("A1").Formula = "{formula}"')
    app.interpreter.run("XladdinRepairIfOurs", [book := Book(app, []), "C:\\me\\xladdin.xlam"])
    assert hasattr(book, "was_searched") == is_ours


def test_the_ribbons_buttons(app, server, tmp_path):
    source, ribbon = ((VBA / name).read_text() for name in ("XladdinRibbon.bas", "ribbon.xml"))
    assert set(re.findall(r'onAction="(\w+)"', ribbon)) == {"XladdinOnPress"}
    for tag in re.findall(r'tag="([^"]+)"', ribbon):
        assert (
            re.search(f'Case .*"{tag}".*:', source) or (ROOT / "workbooks" / f"{tag}.xlsx").exists()
        )

    def press(*texts):
        return run(app, "AskPython", *map(str, texts))[0]

    book, out = tmp_path / "a & b; 'c' %PATH%.xlsx", tmp_path / "exhibit.xlsx"
    assert press("new", "renewable", book) == [True, "", ""]
    assert press("exhibit", book, out, tmp_path, book) == [True, "", ""] and out.exists()
    assert press("exhibit", book, book, tmp_path, book)[0] is False
    assert press("exhibit", book, out, tmp_path, book, "'Fund'!$A$4")[0] is True
    assert press("values", book, out, tmp_path, book) == [True, "", ""]
    assert b"RENEW_" not in b"".join(
        Package(out.read_bytes(), "copy").parts[f"xl/worksheets/sheet{n}.xml"] for n in (1, 5)
    )
    for button, shown in (
        (("find", "2017 CSO"), 3287),
        (("help",), "MORT_Q(x, table, [t])"),
        (("check",), "NF_CERTIFY"),
    ):
        made = Path(press(*button)[2])
        assert shown in saved(made.read_bytes()).values()
        made.unlink()
    assert press("find", "no such words") == [
        False,
        'no table has all of the words "no such words"',
        "",
    ]


@pytest.mark.slow
def test_the_export_button_replaces_no_pricing_report(app, tmp_path):
    book, mine = ROOT / "workbooks" / "term-product.xlsx", tmp_path / "T-pricing.xlsx"
    mine.write_text("mine")
    answer = run(
        app, "AskPython", *map(str, ("exhibit", book, tmp_path / "T.xlsx", tmp_path, book))
    )
    assert "T-pricing-2.xlsx" in answer[0][1] and mine.read_text() == "mine"


def test_the_export_button_has_excel_print_a_pdf(app, tmp_path):
    class Exhibit(Book):
        printed = ()

        @method
        def ExportAsFixedFormat(self, kind, path):
            self.printed = (kind, path)

    app.interpreter.run("XladdinSavePdf", [book := Exhibit(app, []), str(tmp_path / "T.pdf")])
    assert book.printed == (0, str(tmp_path / "T.pdf"))


def test_the_audit_button(app, tmp_path):
    """It audits the selected formula, and otherwise a term product's specimen."""
    book, out = tmp_path / "own.xlsx", tmp_path / "audit.xlsx"
    book.write_bytes(workbook({"B2": '=PRICE_NPV(47,"T10",{"table",3265;"premium",2})'}))
    term = filled("term-product", tmp_path / "term.xlsx", lowest_age=40, highest_age=40)
    for source, cell, title in ((book, "'Sheet1'!$B$2", "age 47"), (term, "Inputs!A1", "age 40")):
        answer = run(app, "AskPython", *map(str, ("audit", source, out, tmp_path, source, cell)))
        assert answer[0][0] is True and title in saved(out.read_bytes())["A1"]


def test_the_freeze_rates_and_upgrade_buttons(server, tmp_path):
    app, book = (
        excel(server),
        filled("term-product", tmp_path / "in.xlsx", lowest_age=40, highest_age=41),
    )
    asked = f'XladdinAsk("xladdin.cli.ribbon", "rates_for", Array("{book}", "", "solved"))'
    statements(
        app,
        f'ActiveWorkbook.Names.Add "frozen_rates", "=Sheet1!$A$1:$K$9"\nXladdinPutRates {asked}',
    )
    rate = saved((ROOT / "workbooks" / "term-product.xlsx").read_bytes())["B6"]
    assert [cells(app, at).vba_get("Value") for at in ("E1", "C2", "E2")] == [
        "Male standard",
        40,
        rate,
    ]
    for button, out in (("rates", tmp_path / "rates.csv"), ("upgrade", tmp_path / "new.xlsx")):
        assert run(app, "AskPython", *map(str, (button, book, out, tmp_path, book)))[0][0] is True
        assert out.exists()


def test_a_table_is_sent_without_its_empty_rows_and_padded_to_its_array(server):
    app = excel(server)
    statements(app, 'Range("A1").Value = "age": Range("B3").Value = 1')
    for area, used in (("A1:B900", "$A$1:$B$3"), ("A3:B900", "$A$3:$B$4")):
        sent = app.interpreter.run("XladdinUsedRows", [cells(app, area), 2])
        assert sent.vba_get("Address") == used
    app.evaluate("Application").calling = FixedArray(app, "A1:H30", "=NF_VALUES(35)")
    rows = run(app, "NF_VALUES", 35, "whole life", 42, 0.04)
    assert (len(rows), rows[20][0], rows[21][0], rows[0][7]) == (30, 20, "", "")


def test_an_array_is_enlarged_only_into_empty_cells(server):
    app = excel(server)
    for in_the_way, area in (("B3", "$A$1:$B$2"), ("Z1", "$A$1:$B$3")):
        statements(
            app,
            f"""Range("A1:Z9").ClearContents: Range("{in_the_way}").Value = 7
            Range("A1:B2").FormulaArray = "={{1,2;3,4;5,6}}"
            Dim result(1 To 3, 1 To 2)
            XladdinEnlarge Range("A1:B2"), result""",
        )
        assert cells(app, "A1").vba_get("CurrentArray").vba_get("Address") == area
