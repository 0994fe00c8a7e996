"""Every example in the manual runs as shown, every link leads somewhere, and nothing is stale."""

import doctest
import json
import re
import shlex
from pathlib import Path

import pytest
from helpers import ROOT

from xladdin.hosts.excel import installation
from xladdin.hosts.headless import translation

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FAILING = "(exit status 1)"
BLOCK = re.compile(r"^```(\w*) ?(.*)\n((?:.*\n)*?)```$", re.MULTILINE)


def check_formula(line, cli):
    formula, _, shown = (part.strip() for part in line.partition("→"))
    if formula.startswith("=XLADDIN_WHY"):  # it needs a sheet; the hosts' tests give it one
        return
    status, printed = cli("eval", "--json", formula)
    result = json.loads(printed.splitlines()[0])
    if shown.startswith("#"):
        assert result["error"] == shown, line
        return
    assert status == 0, (line, printed)
    value = result["value"]
    values = [cell for row in value for cell in row] if isinstance(value, list) else [value]
    for text, number in zip(re.split("[,;] ", shown), values, strict=True) if shown else ():
        assert round(number, len(text.partition(".")[2])) == float(text), line


def check_commands(text, cli, request):
    for example in text.split("$ xladdin ")[1:]:
        line, *output = example.splitlines()
        arguments = shlex.split(line)
        # Any of these would mean something else in Command Prompt or PowerShell.
        assert not re.search(r"""[#$%^&|<>`;'(]""", re.sub(r'"[^"$%`]*"', "", line)), line
        if {"--libreoffice", "--pdf"} & set(arguments):
            request.getfixturevalue("profile")
        status, printed = cli(*arguments)
        assert status == (FAILING in output), (line, printed)
        assert all(shown in printed for shown in output if shown != FAILING), (line, printed)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, cli, request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(installation, "on_windows", lambda: True)
    monkeypatch.setattr(
        "xladdin.hosts.libreoffice.program.default_profile", lambda: tmp_path / "lo"
    )
    monkeypatch.setenv("APPDATA", str(tmp_path))
    names = {}
    for kind, name, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if kind == "excel":
            for line in text.splitlines():
                check_formula(line, cli)
        elif kind == "console":
            check_commands(text, cli, request)
        elif kind == "csv":
            Path(name).write_text(text, encoding="utf-8")
        else:
            assert kind == "pycon"
            example = doctest.DocTestParser().get_doctest(text, names, page.name, None, 0)
            report = []
            doctest.DocTestRunner(verbose=False).run(example, out=report.append, clear_globs=False)
            assert not report, "".join(report)
            names = example.globs


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / name if name else page
        assert target.is_file()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_functions_that_calc_trusts_are_listed():
    text = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    table = text.partition("| Kind | Functions |")[2].partition("\n\n")[0]
    assert set(re.findall(r"`([A-Z][A-Z.\d]*)`", table)) == translation.NAMES
