"""The templates, and everything else that is generated."""

import re
import shutil
import zipfile

import openpyxl
import pytest
from helpers import ROOT, differences, filled, saved, without_values
from pytest import approx

import xladdin
from scripts import generate
from xladdin.functions.calls import call
from xladdin.hosts.formulas import calls_ours
from xladdin.hosts.headless.calculation import calculate
from xladdin.hosts.headless.review_copy import preview
from xladdin.hosts.libreoffice.program import convert
from xladdin.reading.package import Package
from xladdin.sheets.templates import TEMPLATES, examples
from xladdin.sheets.templates.builder import build

STALE = "is out of date; run python scripts/generate.py"
COMMITTED = {key: (ROOT / "workbooks" / f"{key}.xlsx").read_bytes() for key in TEMPLATES}


def with_input(data, key, name, value):
    """The template with one number typed in, as Excel would leave it."""
    book = openpyxl.load_workbook(ROOT / "workbooks" / f"{key}.xlsx")
    at = next(book.defined_names[name].destinations)[1].replace("$", "")
    package, part = Package(data, key), "xl/worksheets/sheet1.xml"
    typed = (
        f"><v>{value}</v>"
        if not isinstance(value, str)
        else f' t="inlineStr"><is><t>{value}</t></is>'
    )
    package.parts[part] = re.sub(
        rf'(<c r="{at}" s="\d+")(?:/>|.*?</c>)',
        rf"\1{typed}</c>",
        package.parts[part].decode(),
        count=1,
    ).encode()
    return package.to_bytes()


@pytest.mark.parametrize("key", TEMPLATES)
def test_the_committed_template_is_up_to_date(key):
    built = build(TEMPLATES[key])
    assert without_values(built) == without_values(COMMITTED[key]), STALE
    assert not differences(built, COMMITTED[key]), STALE


@pytest.mark.slow
def test_the_committed_example_is_up_to_date():
    built = build(TEMPLATES["term-product"], examples.portfolio())
    committed = (ROOT / "workbooks" / f"{examples.PORTFOLIO}.xlsx").read_bytes()
    assert without_values(built) == without_values(committed), STALE
    assert not differences(built, committed), STALE


def test_wrappers_stubs_and_pages_are_up_to_date():
    for name, text in generate.texts(COMMITTED).items():
        assert (ROOT / name).read_text(encoding="utf-8") == text, f"{name} {STALE}"


@pytest.mark.parametrize("key", TEMPLATES)
def test_inputs_are_named_validated_and_coloured_and_there_is_a_chart(key):
    path = ROOT / "workbooks" / f"{key}.xlsx"
    book = openpyxl.load_workbook(path)
    for item in TEMPLATES[key].inputs:
        cell = book["Inputs"][next(book.defined_names[item.name].destinations)[1]]
        assert (cell.offset(0, -1).value, cell.font.color.rgb) == (item.label, "FF0000FF")
        assert any(
            cell.coordinate in rule for rule in book["Inputs"].data_validations.dataValidation
        ) == bool(item.rule)
    assert {"xl/charts/chart1.xml", "xl/metadata.xml"} <= set(zipfile.ZipFile(path).namelist())


@pytest.mark.parametrize(
    ("key", "changes"),
    [
        (
            "conversion",
            {
                "term_years": 20,
                "convertible_years": 15,
                "mortality_table": "2017 CSO female smoker ALB",
            },
        ),
        (
            "conversion",
            {
                "mortality_table": "42",
                "converted_mortality": 1.5,
                "single_premiums": "20: 1; 90: 50",
            },
        ),
        ("renewable", {"period_years": 10, "timing": "continuous", "issue_age": 42}),
        (
            "term-pricing",
            {
                "plan": "schedule",
                "convertible_years": 10,
                "mortality_table": "2015 VBT female nonsmoker ANB",
            },
        ),
        ("term-pricing", {"plan": "10 year term", "convertible_years": 0, "trial_rate": 1}),
        ("nonforfeiture", {"plan": "schedule", "highest_age": 60, "law": 1941}),
        ("nonforfeiture", {"plan": "10 year endowment", "blend_multiple": 2, "years_shown": 30}),
        ("nonforfeiture", {"plan": "20 year term", "specimen_class": "Female smoker"}),
    ],
)
@pytest.mark.slow
def test_changing_inputs_reflows_without_errors(key, changes):
    data = COMMITTED[key]
    for name, value in changes.items():
        data = with_input(data, key, name, value)
    done = calculate(data, key)
    assert not done.problems and saved(done.data)["B5"] != saved(COMMITTED[key])["B5"]


def test_a_shorter_plan_leaves_no_stale_rows():
    data = with_input(COMMITTED["nonforfeiture"], "nonforfeiture", "plan", "10 year endowment")
    values = saved(calculate(data, "book").data, "Policy values")
    expected = xladdin.nf_values(
        35, "10 year endowment", "3291 ultimate", 0.045, 100_000
    ).cash_value.tolist()
    assert [value for at, value in values.items() if at[0] == "C"][1:] == approx(expected)


@pytest.mark.parametrize("key", ["term-product", "conversion"])
def test_without_the_add_in_there_is_no_stale_number_but_a_preview(key, profile, tmp_path):
    """`profile` only proves that LibreOffice is there."""
    changed = filled(key, tmp_path / "in.xlsx", issue_age=45).read_bytes()
    shown = saved(convert(changed, "xlsx", tmp_path / "bare"))
    assert shown["B6"] == "#NAME?" and "xladdin install" in shown["A2"]
    assert "needs the xladdin add-in" in shown["A3"]
    values = convert(preview(COMMITTED[key], key), "xlsx", tmp_path / "bare")
    assert [d[1] for d in differences(COMMITTED[key], values) if d[2].strip()] == [(2, 1)]
    assert "values only" in saved(values)["A2"]


@pytest.mark.parametrize("key", TEMPLATES)
def test_nothing_is_hidden_and_no_formula_is_long(key):
    book = openpyxl.load_workbook(ROOT / "workbooks" / f"{key}.xlsx")
    cells = (cell for sheet in book for cell in sheet._cells.values() if cell.data_type == "f")
    formulas = [getattr(cell.value, "text", cell.value) for cell in cells]
    names = [name.attr_text for name in book.defined_names.values()]
    assert [text for text in formulas + names if len(text) > 255] == []
    assert {sheet.sheet_state for sheet in book} == {"visible"}
    assert not any(map(calls_ours, names))
    assert b'<calcPr calcId="191029"/>' in Package(COMMITTED[key], key).parts["xl/workbook.xml"]


def test_few_cells_cross_to_python_and_back():
    """A live spreadsheet sends a table's inputs once more, for its line on the Checks sheet."""
    sizes = {}

    def size(value):
        return len(value) * len(value[0]) if isinstance(value, list) else 1

    def counting(function, given):
        result = call(function, given)
        sizes[given[0]] = (sum(map(size, given)), size(result))
        return result

    calculate(COMMITTED["term-product"], "book", caller=counting)
    template = TEMPLATES["term-product"]
    tables = sum(2 * sizes[one.sheet][0] + sizes[one.sheet][1] for one in template.results)
    assert tables + len(template.headlines) * sum(sizes["Specimen"]) < 50_000


@pytest.mark.parametrize("key", TEMPLATES)
def test_no_header_is_in_snake_case(key):
    book = openpyxl.load_workbook(ROOT / "workbooks" / f"{key}.xlsx", data_only=True)
    cells = (c for sheet in book for row in sheet.rows for c in row)
    assert not [c.value for c in cells if c.font.b and re.fullmatch(r"\w+_\w+", str(c.value))]


@pytest.mark.parametrize(
    ("key", "name", "value", "words"),
    [
        ("conversion", "issue_age", 10, "its issue ages are 18 to 95"),
        ("conversion", "interest", 4, "from 0 to 0.25"),
        ("renewable", "mortality_table", "2015 VBX", "no table is named"),
        ("nonforfeiture", "plan", "banana", "not understood"),
        ("nonforfeiture", "values_tested", "mine", "from the list"),
        ("term-product", "expiry_age", 70, "run past expiry_age"),
        ("term-product", "target", 5, "type 10% as 0.1"),
    ],
)
def test_a_refused_input_shows_its_cause_beside_it(key, name, value, words):
    done = calculate(with_input(COMMITTED[key], key, name, value), key)
    label = next(item.label for item in TEMPLATES[key].inputs if item.name == name)
    shown = saved(done.data)
    refused = {shown[f"A{at[1:]}"]: v for at, v in shown.items() if str(v).startswith("Refused")}
    assert list(refused) == [label] and words in refused[label]


def test_a_grid_gives_what_its_rates_do_as_text(tmp_path):
    rows = {"term_lapses_grid": [[1, 0.1], [2, 0.06]], "conversion_rates_grid": [[1, 0.02]]}
    done = calculate(filled("conversion", tmp_path / "in.xlsx", rows).read_bytes(), "in")
    expected = xladdin.conv_charge(40, 20, 10, 0.02, 3265, 0.04, "0.1; 0.06", None, "Modern", 0.033)
    assert saved(done.data)["B5"] == approx(expected)


@pytest.mark.slow
def test_new_and_demo_replace_nothing_unasked(cli, tmp_path):
    mine = tmp_path / "renewable.xlsx"
    assert (
        cli("new", "conversion", "-o", mine)[0] == 0
        and mine.read_bytes() == COMMITTED["conversion"]
    )
    assert (
        cli("new", "renewable", "-o", mine)[0]
        == cli("new", "nothing", "-o", tmp_path / "a.xlsx")[0]
        == 2
    )
    status, printed = cli("demo", tmp_path)
    assert status == 0 and "14.76" in printed and "25-266" in printed
    assert len(list(tmp_path.iterdir())) == 15 and mine.read_bytes() == COMMITTED["conversion"]
    shutil.copy(mine, tmp_path / "~$renewable.xlsx")
    status, printed = cli("new", "renewable", "-o", mine, "--force")
    assert status == 2 and "open in Excel" in printed
