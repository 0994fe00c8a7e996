"""Checking legacy spreadsheets."""

import json
import math
import random
import re
import struct

import openpyxl
import pytest
from helpers import annuity, cell, insurance, public_file, rates, saved, workbook
from pyopenvba import ExcelFile

from xladdin.hosts.libreoffice.program import convert
from xladdin.reading.package import Package

AGES = range(30, 60)
FORMULA = '=LIFE_INSURANCE(A1,20,"2017 CSO male nonsmoker ANB",0.04)'


def term(table=3291, i=0.04, shift=0, n=20, times=1, ultimate_only=False):
    return [
        insurance([q * times for q in rates(table, x + shift, ultimate_only)], i, n) for x in AGES
    ]


def rounded(values, places=2):
    return [round(value, places) for value in values]


def legacy_book(values):
    ages = {f"A{row}": age for row, age in enumerate(AGES, 1)}
    return workbook({**ages, **{f"B{row}": v for row, v in enumerate(values, 1) if v is not None}})


@pytest.fixture
def compare(cli, tmp_path):
    def run(values, formula=FORMULA, *flags, cells="B1:B30", name="old.xlsx"):
        data = values if isinstance(values, bytes) else legacy_book(values)
        (tmp_path / name).write_bytes(data)
        status, printed = cli("compare", tmp_path / name, cells, formula, "--json", *flags)
        assert (tmp_path / name).read_bytes() == data
        return status, json.loads(printed) if status < 2 else printed

    return run


def test_the_public_commutation_workbook(cli):
    status, printed = cli(
        "compare",
        public_file("CommutationFuncs.xlsx"),
        "vbt!M7:M94",
        '=LIFE_ANNUITY(30,"life",1118,0.05,A7)',
    )
    assert status == 0 and "88 of 88 cells match" in printed


@pytest.mark.slow
def test_the_tolerance_is_the_columns_precision_unless_set(compare):
    status, found = compare(rounded(term()))
    assert (status, found["tolerance"]) == (0, "ours rounds to the legacy figure at 2 decimals")
    one_short = [round(term()[0]), *rounded(term())[1:]]
    assert compare(one_short)[1]["different"] == 1
    off = rounded(value + 0.02 for value in term())
    assert [
        compare(off, FORMULA, *flags)[0]
        for flags in ((), ("--absolute", 0.03), ("--relative", 0.01))
    ] == [1, 0, 0]


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (rounded((v / 1000 for v in term()), 5), ["per 1 and ours per 1,000"]),
        (rounded(term(3295)), ["age last birthday"]),
        (rounded(term(3292)), ["other sex"]),
        (rounded(term(3293)), ["smoking class (SOA table 3293)"]),
        (rounded(term(ultimate_only=True)), ["ultimate rates"]),
        (rounded(term(shift=-1)), ["age is off by one", "lower"]),
        (rounded(term(n=21)), ["term is off by one", "higher"]),
        (rounded(v * 0.04 / math.log(1.04) for v in term()), ["continuous"]),
        (rounded(term(i=0.045)), ["interest of 4.5%"]),
        (rounded(term(times=1.15)), ["115% of the mortality"]),
        ([math.floor(100 * v) / 100 for v in term()], ["truncated"]),
        (rounded(term(3292, ultimate_only=True)), ["other sex", "ultimate rates"]),
        (rounded(term(3295, i=0.0375)), ["age last birthday", "interest of 3.75%"]),
        (rounded((v / 1000 for v in term(times=0.8)), 6), ["per 1 and", "80% of the mortality"]),
    ],
)
def test_the_cause_is_named(compare, values, words):
    status, found = compare(values)
    assert status == 1 and found["cells_explained"] == 30
    assert all(word in found["cause"] for word in words), found["cause"]
    assert found["cause"].count(", and ") == (len(words) == 2 and "off by" not in words[0])


def test_a_duration_off_by_one(compare):
    values = [rates(3287, 35)[age - 29] for age in AGES]
    assert "duration is off by one" in compare(values, "=MORT_Q(35,3287,A1-30)")[1]["cause"]


@pytest.mark.parametrize("i", [0.04, 0.05])
@pytest.mark.slow
def test_cells_typed_over(compare, i):
    values = rounded(term(i=i))
    values[4], values[20] = 12.345, 77
    found = compare(values)[1]
    assert "2 cells may be typed over" in found["cause"] and found["cells_explained"] == 28
    assert ("interest of 5%" in found["cause"]) == (i == 0.05)


@pytest.mark.parametrize(("seed", "size"), [(1, 0.2), (2, 0.02), (3, 0.002), (4, 0.0005)])
@pytest.mark.slow
def test_random_noise_gets_no_explanation(compare, seed, size):
    draw = random.Random(seed)
    found = compare(rounded(v * (1 + draw.gauss(0, size)) for v in term()))[1]
    assert found["cause"].startswith("none of the usual") and found["cells_explained"] is None


def test_text_figures_are_read_and_other_cells_are_never_passed(compare):
    values = [f"${100 * v:,.2f}" for v in term()]
    assert compare(values, FORMULA + "*100")[0] == 0
    assert compare([f"({v:.2f})" for v in term()], "=-" + FORMULA[1:])[0] == 0
    values[:3] = [None, "n/a", "=1/0"]
    status, found = compare(values, FORMULA + "*100")
    assert (status, found["verdict"], found["matched"]) == (1, "INCOMPLETE", 27)
    assert [(row["cell"], row["state"]) for row in found["unmatched"]] == [
        ("B1", "blank"),
        ("B2", "text"),
        ("B3", "error"),
    ]
    status, found = compare([None] * 30)
    assert (status, found["verdict"]) == (1, "NOTHING COMPARED")


def test_periods_and_results_that_spill(compare):
    book = workbook(
        {
            "A1": 15,
            "B1": 461.42,
            "C1": "25-266",
            "D1": 25,
            "E1": 266,
            "A2": 18,
            "B2": 573.51,
            "C2": "29 years 232 days",
            "D2": 29,
            "E2": 232,
        }
    )
    for cells in ("C1:C2", "D1:E2"):
        for formula in (
            'ETI_BLEND(35,$A1,"20 pay life",$B1)',
            'ETI_BLEND(35,A1:A2,"20 pay life",B1:B2)',
        ):
            assert compare(book, formula, cells=cells)[0] == 0
    assert "use INDEX" in compare(book, "MORT_Q({1;2;3},3)", cells="D1:D2")[1]


def test_filling_across_with_the_workbooks_own_names_and_formulas(compare, tmp_path):
    book = openpyxl.Workbook()
    book.create_sheet("Basis 1")["A1"] = "=2/50"
    book.defined_names["Rate"] = openpyxl.workbook.defined_name.DefinedName(
        "Rate", attr_text="'Basis 1'!$A$1"
    )
    for row in (
        [None, 10, 20],
        *([x, *(insurance(rates(42, x), 0.04, n) for n in (10, 20))] for x in (30, 40)),
    ):
        book.active.append(row)
    book.save(tmp_path / "grid.xlsx")
    assert (
        compare(
            (tmp_path / "grid.xlsx").read_bytes(),
            "=LIFE_INSURANCE($A2,B$1,42,rate)",
            cells="Sheet!B2:C3",
        )[1]["matched"]
        == 4
    )


def test_csv(compare):
    text = "".join(f"{x};{v:.2f}\n".replace(".", ",") for x, v in zip(AGES, term(), strict=True))
    assert compare(text.encode("utf-16"), name="old.csv")[0] == 0


@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_files_saved_by_libreoffice(compare, profile, kind):
    found = compare(
        convert(legacy_book(["=1/0", *rounded(term())[1:]]), kind, profile), name=f"old.{kind}"
    )[1]
    assert (found["matched"], found["error"]) == (29, 1)


def test_xlsb(compare, tmp_path):
    """Nothing here saves .xlsb, so the sheet's records are packed into an empty one by hand."""

    def record(kind, body=b""):
        return (
            (bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7]))
            + bytes([len(body)])
            + body
        )

    rows = b"".join(
        record(0, struct.pack("<i", r) + bytes(13))
        + record(5, struct.pack("<iid", 0, 0, x))
        + (
            record(5, struct.pack("<iid", 1, 0, v))
            if r
            else record(3, struct.pack("<iiB", 1, 0, 42))
        )
        for r, (x, v) in enumerate(zip(AGES, rounded(term()), strict=True))
    )
    ExcelFile.create_new(tmp_path / "empty.xlsb").close()
    package = Package((tmp_path / "empty.xlsb").read_bytes(), "empty")
    size = record(148, struct.pack("<4i", 0, 29, 0, 1))
    package.parts["xl/worksheets/sheet1.bin"] = (
        record(129) + size + record(145) + rows + record(146) + record(130)
    )
    found = compare(package.to_bytes(), name="old.xlsb")[1]
    assert (found["matched"], found["unmatched"][0]["legacy"]) == (29, "#N/A")


def test_checks_are_kept_rerun_and_reported(cli, compare, tmp_path):
    checks, report = tmp_path / "checks.csv", tmp_path / "report.xlsx"
    compare(rounded(term()), FORMULA, "--save", checks, name="=good.xlsx")
    compare(["=bad"[1:], *rounded(term(i=0.05))[1:]], FORMULA, "--save", checks, "--absolute", 0.01)
    assert checks.read_text(encoding="utf-8-sig").startswith("xladdin checks format 1")
    status, printed = cli("compare", "--checks", checks, "--json", "-o", report)
    assert (status, [json.loads(line)["verdict"] for line in printed.splitlines()]) == (
        1,
        ["match", "DIFFERENT"],
    )
    assert any("interest of 5%" in str(value) for value in saved(report.read_bytes()).values())
    sheet = openpyxl.load_workbook(report)["Check 2"]
    assert sheet["A6"].hyperlink.location == "'Sheet1'!B2" and sheet["D6"].value == pytest.approx(
        sheet["C6"].value - sheet["B6"].value
    )
    assert sheet._charts and sheet.conditional_formatting
    (tmp_path / "old.xlsx").unlink()
    status, printed = cli("compare", "--checks", checks)
    assert status == 2 and "30 of 30" in printed and "NOT RUN" in printed


def test_checks_on_a_sheet(cli, tmp_path):
    (tmp_path / "old.xlsx").write_bytes(legacy_book(rounded(term())))
    cells = {
        "A1": "Book",
        "B1": "Range",
        "C1": "Formula",
        "A2": "old.xlsx",
        "B2": "B:B",
        "C2": FORMULA[1:],
    }
    (tmp_path / "suite.xlsx").write_bytes(workbook(cells, sheet="Checks"))
    assert cli("compare", "--checks", f"{tmp_path / 'suite.xlsx'}#Checks")[0] == 0


def test_the_worksheet_function_gives_the_same_verdict(compare):
    for values in (
        rounded(term()),
        [None, *rounded(term())[1:]],
        rounded((v / 1000 for v in term()), 5),
    ):
        facts = dict(cell("XLADDIN_COMPARE", [[v] for v in values], [[v] for v in term()]))
        found = compare(values)[1]
        assert (facts["verdict"], facts["cause"] or None) == (found["verdict"], found["cause"])


def test_a_comma_that_could_mark_thousands_or_decimals_is_not_guessed(cli, tmp_path):
    book = tmp_path / "legacy.csv"
    book.write_text("k;premium\n1;14,758\n")
    status, printed = cli("compare", book, "B2", "=CONV_OPTION(40,5,A2,0)")
    assert status == 2 and "thousands or decimals" in printed
    book.write_text("k;premium\n0,5;14,758\n")
    assert cli("compare", book, "B2", "=CONV_OPTION(40,5,A2,0)")[0] == 0


def test_a_negative_tolerance_in_a_checks_file_is_refused(cli, tmp_path):
    checks = tmp_path / "checks.csv"
    checks.write_text("book,range,formula,absolute\nlegacy.csv,B2,A2,-1\n")
    status, printed = cli("compare", "--checks", checks)
    assert status == 2 and "a tolerance must be a number of 0 or more" in printed


@pytest.mark.parametrize("values", [[0] * 30, rounded((v / 1000 for v in term()), 1)])
def test_zeros_and_single_digits_are_no_evidence(compare, values):
    status, found = compare(values, FORMULA + ("/1000" if any(values) else "/1E6"))
    assert (status, found["verdict"]) == (1, "INCONCLUSIVE")


def test_whole_dollars_and_exact_small_figures_still_match(compare):
    assert compare(rounded((100 * v for v in term()), 0), FORMULA + "*100")[0] == 0
    assert compare([age // 10 for age in AGES], "=INT(A1/10)")[0] == 0


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ([math.ceil(100 * v) / 100 for v in term()], "rounded up"),
        (rounded(1.02 * v for v in term()), "constant factor of 1.02"),
        (rounded(v + 0.25 for v in term()), "constant of 0.25"),
        (rounded([*term()[:26], *term(i=0.05)[26:]]), "matches but for 4 cells"),
    ],
)
@pytest.mark.slow
def test_a_cause_must_beat_its_rivals(compare, values, cause):
    found = compare(values)[1]["cause"]
    assert cause in found and not re.search("interest|mortality|typed", found)


@pytest.mark.slow
def test_a_formula_is_not_called_typed_over(compare):
    values = rounded(term())
    values[4], values[20] = "=12+0.34", "=77"
    assert compare(values)[1]["cause"].endswith("2 cells, where the workbook has formulas")


def test_a_formula_that_cannot_be_calculated_is_not_called_different(compare):
    status, printed = compare(rounded(term()), "=BESSELJ(A1,1)")
    assert status == 2 and "cannot be calculated" in printed


def _due(x, years=200):
    return annuity(rates(3287, x), 0.04, years)


@pytest.mark.parametrize(
    ("figure", "years", "cause"),
    [
        (lambda x: 250 * _due(x), '"life"', "face amount of 250,000"),
        (lambda x: _due(x, 21) - 1, 20, "in arrears"),
        (lambda x: _due(x) - 11 / 24, '"life"', "11/24"),
        (lambda x: _due(x, 100 - x), '"life"', "closed at age 99"),
    ],
)
def test_causes_in_an_annuity(tmp_path, cli, figure, years, cause):
    (book := tmp_path / "a.csv").write_text(
        "".join(f"{x},{figure(x):.4f}\n" for x in range(50, 70))
    )
    status, printed = cli("compare", book, "B1:B20", f"=LIFE_ANNUITY(A1,{years},3287,0.04)")
    assert status == 1 and cause in printed


def test_another_column_of_the_same_file(tmp_path, cli):
    rows = [(x, rates(42, x)[0], rates(36, x)[0]) for x in range(100)]
    (tmp_path / "t.csv").write_text(
        "Age,Male,Female\n" + "".join("{},{},{}\n".format(*r) for r in rows)
    )
    lines = (f"{x},{annuity(rates(36, x), 0.04):.4f}\n" for x in range(50, 70))
    (book := tmp_path / "a.csv").write_text("".join(lines))
    printed = cli("compare", book, "B1:B20", '=LIFE_ANNUITY(A1,"life","t.csv#Male",0.04)')[1]
    assert "other column, Female" in printed


@pytest.mark.parametrize(("start", "cause"), [(0, "floored at 0"), (1, "preliminary term")])
def test_causes_in_a_reserve(tmp_path, cli, start, cause):
    x, n = (45, 15) if start else (20, 15)
    q = rates(42, x)
    net = insurance(q[start:], 0.04, n - start) / annuity(q[start:], 0.04, n - start)
    held = (insurance(q[t:], 0.04, n - t) - net * annuity(q[t:], 0.04, n - t) for t in range(1, n))
    (book := tmp_path / "a.csv").write_text(
        "".join(f"{t},{max(v, 0):.3f}\n" for t, v in enumerate(held, 1))
    )
    assert cause in cli("compare", book, "B1:B14", f'=LIFE_RESERVE({x},A1,"T15",42,0.04)')[1]
