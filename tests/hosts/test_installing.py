"""Building, installing and removing the add-in."""

import json
import re
import sys
import zipfile
from xml.etree import ElementTree

import pytest
from oletools.olevba import VBA_Parser
from pyopenvba.interpreter import parse_module
from pyvbaanalysis import analyze_workbook

from xladdin.functions import FUNCTIONS
from xladdin.hosts.excel import installation
from xladdin.hosts.excel.addin import build_addin, modules
from xladdin.resources import VBA


def read_back(path):
    parser = VBA_Parser(str(path))
    sources = {
        name.rpartition(".")[0]: code.replace("\r\n", "\n")
        for *_, name, code in parser.extract_macros()
    }
    parser.close()
    return sources


@pytest.fixture(scope="module")
def addin(tmp_path_factory):
    return installation.install(tmp_path_factory.mktemp("add-in"))


@pytest.fixture
def appdata(tmp_path, monkeypatch):
    monkeypatch.setattr(installation, "on_windows", lambda: True)
    monkeypatch.setenv("APPDATA", str(tmp_path))
    return tmp_path


def test_a_second_library_reads_back_what_we_wrote(addin):
    found = read_back(addin)
    assert {name: found[name] for name in modules("")} == modules("")
    assert "WithEvents Host" in found["ThisWorkbook"]
    assert zipfile.ZipFile(addin).read("customUI/customUI.xml") == (VBA / "ribbon.xml").read_bytes()
    assert addin.read_bytes() == build_addin()  # the same for every user
    tips = ElementTree.fromstring(zipfile.ZipFile(addin).read("customXml/item1.xml"))
    assert [function.get("Name") for function in tips[0]] == list(FUNCTIONS)


def test_nothing_in_it_takes_settings_from_a_workbook_or_opens_a_shell(addin):
    found = read_back(addin)
    assert "XLPyDLLActivateAuto" in found["xlwings"] and "Redistribution" in found["xlwings"]
    assert not re.search(r"Workbook\b|\.conf", found["xlwings"] + found["XladdinLaunch"])
    code = re.sub(r"(?m)^\s*'.*", "", "".join(found.values()))
    assert not re.search(r"(?i)\bshell\b|WScript|RunPython", code)


def test_all_our_vba_parses_and_passes_static_checks(addin):
    for source in (*modules("python").values(), *(path.read_text() for path in VBA.glob("*.cls"))):
        # This parser has no WithEvents; the static check below reads the module whole.
        assert parse_module(source.replace("WithEvents ", "")).procedures
        assert max(map(len, source.splitlines())) < 1000
    found = analyze_workbook(addin)
    serious = [
        (name, d.message)
        for name, ds in found.items()
        for d in ds
        if name != "xlwings" and d.severity.name == "ERROR"
    ]
    assert not serious and "XladdinFunctions" in found


def test_help_fits_excels_dialog():
    for function in FUNCTIONS.values():
        assert all(
            0 < len(text) <= 255
            for text in (function.help, *(arg.full_help for arg in function.args))
        )
        assert len(function.args) <= 24  # VBA allows this many continuation lines


def test_install_upgrades_and_uninstall_removes_exactly_what_was_added(cli, appdata):
    theirs = appdata / "Microsoft" / "Excel" / "theirs.xlsx"
    theirs.parent.mkdir(parents=True)
    theirs.write_text("kept")
    before = set(appdata.rglob("*"))
    assert cli("install")[0] == cli("install")[0] == 0
    assert [path.name for path in (theirs.parent / "XLSTART").iterdir()] == ["xladdin.xlam"]
    assert cli("uninstall")[0] == 0 and set(appdata.rglob("*")) == before
    assert cli("uninstall") == (0, "Nothing was installed\n")


def test_a_deployed_add_in_is_told_only_where_python_is(cli, appdata):
    assert cli("install", "--engine-only")[0] == 0
    assert not list(appdata.rglob("*.xlam"))
    assert (appdata / "xladdin" / "python.txt").read_text(encoding="utf-16") == sys.executable


def test_off_windows_install_needs_a_destination(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(installation, "on_windows", lambda: False)
    status, printed = cli("install")
    assert status == 2 and "--libreoffice" in printed
    assert (
        cli("install", "--to", tmp_path / "a b")[0]
        == cli("uninstall", "--to", tmp_path / "a b")[0]
        == 0
    )
    assert not list((tmp_path / "a b").iterdir())


def test_doctor_names_each_cause_and_its_cure(cli, appdata, monkeypatch):
    assert "not installed. Run xladdin install" in cli("doctor")[1]
    cli("install")
    receipt = appdata / "xladdin" / "excel.json"
    receipt.write_text(json.dumps({**json.loads(receipt.read_text()), "xlwings": "0.1"}))
    (appdata / "Packages" / "Microsoft.Office.Desktop_8wekyb3d8bbwe").mkdir(parents=True)
    monkeypatch.setenv("LOCALAPPDATA", str(appdata))
    monkeypatch.setattr(sys, "executable", str(appdata / "OneDrive" / "python.exe"))
    status, printed = cli("doctor")
    problems = " ".join(line for line in printed.splitlines() if line.startswith("PROBLEM"))
    assert status == 1 and "stale values" in printed and "slow sheets" in printed
    for words in (
        "built for xlwings 0.1",
        "xlwings DLL",
        "COM server",
        "Microsoft Store",
        "OneDrive",
    ):
        assert words in problems


@pytest.mark.slow
def test_a_standalone_workbook_carries_the_functions(cli, tmp_path):
    path = tmp_path / "own.xlsm"
    assert cli("new", "conversion", "-o", path, "--standalone")[0] == 0
    found = read_back(path)
    assert "Function CONV_OPTION" in found["XladdinFunctions"] and "XladdinRepair" not in found
    assert b"macroEnabled" in zipfile.ZipFile(path).read("[Content_Types].xml")
    assert not [
        d.message
        for name, ds in analyze_workbook(path).items()
        for d in ds
        if name != "xlwings" and d.severity.name == "ERROR"
    ]
    assert cli("calc", path, "-o", path)[0] == 0 and read_back(path) == found
