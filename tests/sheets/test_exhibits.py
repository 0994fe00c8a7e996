"""Exhibits, and their demonstrations."""

import re

import openpyxl
import pandas as pd
import pytest
from helpers import FILES, ROOT, THOROUGH, differences, filled
from law.products import as_plan, term_product
from pypdf import PdfReader
from pytest import approx
from sheets.exhibit_reading import beside, column, opened, titled

import xladdin
from xladdin.hosts.libreoffice.program import convert
from xladdin.reading.package import Package
from xladdin.resources import shipped
from xladdin.sheets.exhibits.notation import Statement

CLASS = {"rate_classes": [["Male nonsmoker", 42]]}
FALLING = [[1000 - 20 * t, 4 if t < 10 else 9 if t < 25 else 0, 300 * (t == 29)] for t in range(30)]
JUMP = [[1000 - 40 * t, 1 + 9 * (t > 9), None, None, 3 * (t > 4), 1000, 1] for t in range(15)]
TAIL, PAIR = "200% of 3291 ultimate", {"lowest_age": 35, "highest_age": 36}


def keyed(plan, **inputs):
    """A case with a builder's spill pasted over the Plan schedule sheet."""
    rows = {**MODERN, "plan_schedule": plan}
    return "nonforfeiture", rows, {"plan": "schedule", "years_shown": 70, **PAIR, **inputs}


MODERN = {"rate_classes": [["Male nonsmoker", "3287 ultimate"]]}
EXEMPT_TERM = {"values_tested": "none: exempt term", "least_face": 100_000}
CASES = {
    "exempt term": keyed(
        xladdin.plan_term("35 to 36", 20, 95, 1.2, TAIL, None, 60, None, "150% of 3291 ultimate"),
        reserve_method="XXX total",
        **EXEMPT_TERM,
    ),
    "return of premium": keyed(
        xladdin.plan_term("35 to 36", 20, 95, 5, TAIL, 1), reserve_method="VM-20 NPR", factors=0.95
    ),
    "term on the net premium reserve": keyed(
        xladdin.plan_term("35 to 36", 10, 70, 1, TAIL), reserve_method="VM-20 NPR", **EXEMPT_TERM
    ),
    "graded, with its face at 100": keyed(
        xladdin.plan_life("35 to 36", "whole life endowing at 100", 14, 36, "0.3; 0.7; 1"),
        reserve_method="net level",
        least_face=5000,
    ),
    "conversion": ("conversion", {}, {}),
    "conversion below G": (
        "conversion",
        {},
        {"share_converting": 0.005, "convertible_years": 7, "interest": 0},
    ),
    "conversion on an ultimate table": (
        "conversion",
        {},
        {"mortality_table": 42, "converted_mortality": 1.5, "single_premiums": "20: 1; 90: 50"},
    ),
    "conversion by 1949's rates": (
        "conversion",
        {"term_lapses_grid": [[1, 0.1], [2, 0.05]]},
        {"conversion_rates": "Richardson 1949", "multiples": "Richardson 1949", "expense_saved": 1},
    ),
    "renewable with leavers capped": (
        "renewable",
        {"renewal_rates_grid": [[0, 0.15]]},
        {"issue_age": 45, "period_years": 10, "final_age": 75},
    ),
    "renewable": ("renewable", {}, {}),
    "renewable cut short": (
        "renewable",
        {},
        {
            "period_years": 7,
            "timing": "continuous",
            "commission": "full",
            "renewal_rates": "30: 0.9; 50: 0.8",
        },
    ),
    "term": ("term-pricing", {}, {}),
    "term schedule": (
        "term-pricing",
        {"plan_schedule": JUMP},
        {"plan": "schedule", "trial_rate": 1.2},
    ),
    "values": ("nonforfeiture", {}, {}),
    "values blended": (
        "nonforfeiture",
        {"rate_classes": [["Male nonsmoker", 3]]},
        {
            "law": 1941,
            "issue_year": 1960,
            "reserve_interest": 0.03,
            "maximum_reserve_interest": 0.035,
            "interest": 0.03,
            "blend_multiple": 2,
            "plan": "20 pay 30 year endowment",
            "years_shown": 30,
            "highest_age": 60,
            "tax_test": "none",
        },
    ),
    "values scheduled": (
        "nonforfeiture",
        {**CLASS, "plan_schedule": FALLING},
        {
            "plan": "schedule",
            "policy_fee": 1,
            "issue_year": 2000,
            "reserve_method": "XXX total",
            "highest_age": 60,
            "timing": "semicontinuous",
            "factors": "1: 0.95; 21: 1",
            "blend_multiple": 1.5,
            "tax_test": "none",
            "years_shown": 30,
        },
    ),
    "values of term": (
        "nonforfeiture",
        CLASS,
        {
            "plan": "30 year term",
            "highest_age": 60,
            "years_shown": 30,
            "rounding": 1,
            "issue_year": 2000,
        },
    ),
}


FIRST_CASES = ("exempt term", "conversion", "renewable", "term", "values")


def exhibit(tmp_path, template, rows=None, **inputs):
    return xladdin.write_exhibit(
        filled(template, tmp_path / "in.xlsx", rows, **inputs), tmp_path / "out.xlsx", force=True
    )


def check_demonstrations(book, template):
    found = [value for rows in book.values() for value in beside(rows, "Difference")]
    if template != "nonforfeiture":
        assert found == [0] * (1 if template == "term-pricing" else 2)
        return
    assert found and not any(found)
    if "is exempt" in beside(book["Cover"], "Overall")[0]:
        assert len(found) >= 3
        return
    filed = titled(book, "Table of guaranteed values")
    for sheet, worked, printed in (
        ("2", "Cash value", "Cash value"),
        ("2", "Paid-up amount bought", "Paid-up"),
        ("3", "Years", "Extended term years"),
        ("3", "Days", "Extended term days"),
        ("3", "Pure endowment, for the face amount", "Pure endowment"),
    ):
        shown = column(book[f"Demonstration {sheet}"], worked)
        is_printed = any(printed in row for row in filed)  # a column of zeros is not
        expected = column(filed, printed)[: len(shown)] if is_printed else [0] * len(shown)
        assert len(shown) >= 20 and shown == approx(expected, abs=1e-8)


@pytest.mark.parametrize("case", CASES if THOROUGH else FIRST_CASES)
def test_the_demonstration_gives_the_filed_figures_in_ordinary_formulas(tmp_path, case):
    template, rows, inputs = CASES[case]
    made = exhibit(tmp_path, template, rows, **inputs)
    assert not made.failures
    check_demonstrations(opened(made.path), template)
    parts = Package(made.path.read_bytes(), "exhibit").parts
    assert not [name for name in parts if re.search("vba|external", name, re.IGNORECASE)]
    formulas = " ".join(re.findall(r"<f>(.*?)</f>", b"".join(parts.values()).decode()))
    used = set(re.findall(r"([A-Z_.]+)\(", formulas))
    assert used and used <= {
        "IF",
        "OR",
        "MIN",
        "MAX",
        "SUM",
        "SUMPRODUCT",
        "AVERAGE",
        "INDEX",
        "INT",
        "MOD",
        "LN",
        "ROUND",
        "ROUNDUP",
    }


@pytest.mark.parametrize("case", CASES)
def test_libreoffice_recalculates_it_to_the_same(tmp_path, profile, case):
    template, rows, inputs = CASES[case]
    path = exhibit(tmp_path, template, rows, **inputs).path
    ours = path.read_bytes()
    path.write_bytes(convert(ours, "xlsx", profile))
    assert not differences(ours, path.read_bytes())
    check_demonstrations(opened(path), template)


def test_the_filed_figure_is_the_engines(tmp_path):
    book = opened(exhibit(tmp_path, "renewable", issue_age=45, interest=0.03).path)
    assert beside(book["Demonstration 1"], "Figure filed") == [
        approx(xladdin.renew_premium(45, 5, 65, 3265, 0.03), abs=1e-12)
    ]
    assert (
        beside(book["Basis"], "SOA id") == ["3265"]
        and "Age nearest birthday" in beside(book["Basis"], "Ages")[0]
    )


def test_a_failing_scale_is_on_the_cover_and_in_the_exit_status(cli, tmp_path):
    scale = xladdin.nf_rate_book(
        "35 to 36", "20 pay life", {"class": ["Male nonsmoker"], "table": [42]}, 0.045
    )
    scale.loc[9, "cash_value"] -= 5
    rows = {**CLASS, "company_scale": scale.to_numpy().tolist()}
    book = filled(
        "nonforfeiture",
        tmp_path / "in.xlsx",
        rows,
        lowest_age=35,
        highest_age=36,
        values_tested="company scale",
        maximum_interest=0.04,
        issue_year=2000,
    )
    status, printed = cli("exhibit", book, "-o", tmp_path / "out.xlsx")
    made = opened(tmp_path / "out.xlsx")
    assert (
        status == 1
        and "issue age 35, policy year 10" in printed
        and "highest rate allowed" in printed
    )
    assert (
        "DO NOT PASS" in beside(made["Cover"], "Overall")[0]
        and len(beside(made["Cover"], "FAIL")) == 3
    )
    assert column(titled(made, "Table of guaranteed values"), "Cash value") == approx(
        (100 * scale.cash_value[:20]).tolist()
    )
    worst = titled(made, "paid-up insurance")  # the specimen is the worst cell
    assert column(worst, "Margin over the minimum")[9] == approx(-500, abs=1)


def test_users_text_stays_text(tmp_path):
    path = exhibit(
        tmp_path, "renewable", company="=1+1 & Sons &D", form_number="+A1", exhibit_date=46_000
    ).path
    cover = openpyxl.load_workbook(path)["Cover"]
    company = next(cell for cell in cover["B"] if cell.value == "=1+1 & Sons &D")
    assert company.data_type == "s"
    assert (
        b"=1+1 &amp;&amp; Sons &amp;&amp;D"
        in Package(path.read_bytes(), "out").parts["xl/worksheets/sheet1.xml"]
    )
    assert "December 9, 2025" in [cell.value for cell in cover["B"]]


def test_the_fingerprint_follows_the_inputs_and_the_table_file(tmp_path):
    table = xladdin.mort_table(3265)
    prints = []
    for change, interest in ((1, 0.04), (1, 0.04), (1, 0.041), (1.01, 0.04)):
        table.assign(**{"1": table["1"].astype(float) * change}).to_csv(
            tmp_path / "own.csv", index=False
        )
        prints.append(
            exhibit(tmp_path, "renewable", mortality_table="own.csv", interest=interest).fingerprint
        )
    assert prints[0] == prints[1] and len(set(prints)) == 3


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        (
            {"interest": None, "company": " "},
            r"Inputs!B\d+ \(Company\) is blank.*Inputs!B\d+ \(Interest\) is blank",
        ),
        ({"interest": 4}, r"Inputs!B\d+ \(Interest\) is 4"),
        ({"issue_age": 10}, r"x is 10.*see Inputs!B\d+"),
        ({"xladdin_format": 3}, "format 3"),
        ({"xladdin_template": "other"}, "not an xladdin template"),
    ],
)
def test_bad_inputs_are_reported_by_sheet_and_cell(tmp_path, inputs, words):
    with pytest.raises(xladdin.XladdinError, match=words):
        exhibit(tmp_path, "renewable", **inputs)
    assert not (tmp_path / "out.xlsx").exists()


def test_a_file_is_replaced_only_on_request(cli, tmp_path):
    book, out = ROOT / "workbooks" / "renewable.xlsx", tmp_path / "out.xlsx"
    out.write_text("mine")
    assert cli("exhibit", book, "-o", out)[0] == 2 and out.read_text() == "mine"
    assert cli("exhibit", book, "-o", out, "--force")[0] == 0 and out.read_bytes()[:2] == b"PK"


def test_pdf(cli, tmp_path, profile):
    assert (
        cli("exhibit", ROOT / "workbooks" / "renewable.xlsx", "-o", tmp_path / "out.xlsx", "--pdf")[
            0
        ]
        == 0
    )
    assert (tmp_path / "out.pdf").read_bytes()[:4] == b"%PDF"


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("good", None),
        ("class-with-plus", None),
        ("blank-extended-term", "Extended term value: incomplete"),
        ("blank-paid-up", "Paid-up value: incomplete"),
        ("blank-at-one-age", "issue age 36"),
        ("paid-up-too-low", "Paid-up value"),
        ("paid-up-too-high", "Possible values"),
        ("years-days-swapped", "Possible values"),
        ("specimen-outside-range", "specimen's issue age is outside"),
        ("not-switched-on", "Company scale sheet holds values"),
        ("extra-ages", "issue age 37"),
    ],
)
@pytest.mark.slow
def test_only_a_scale_that_was_wholly_tested_passes(cli, tmp_path, name, words):
    status, printed = cli("exhibit", FILES / "exhibit" / f"{name}.xlsx", "-o", tmp_path / "o.xlsx")
    cover = opened(tmp_path / "o.xlsx")["Cover"]
    assert status == bool(words) == ("DO NOT PASS" in beside(cover, "Overall")[0])
    assert not words or (words in printed and words in " ".join(beside(cover, "FAIL")))
    assert "issued in 2026" in beside(opened(tmp_path / "o.xlsx")["Section 1"], "Year of issue")[0]


def test_values_rounded_past_those_tested_do_not_pass(tmp_path):
    made = exhibit(tmp_path, "nonforfeiture", face_amount=1000, rounding=5)
    assert "rounded by more" in made.failures[0]


@pytest.mark.parametrize("seed", range(24 if THOROUGH else 1))
def test_the_reserve_demonstration_follows_any_product(tmp_path, seed):
    p = term_product(seed)
    plan = pd.DataFrame(as_plan(p, 100_000))
    method = (
        {"reserve_method": "XXX total", "x_factors": 0.8}
        if seed % 4
        else {"reserve_method": "VM-20 NPR"}
    )
    ages = dict.fromkeys(("lowest_age", "highest_age", "issue_age"), p.x)
    rows = {"rate_classes": [["Male nonsmoker", 3287]], "plan_schedule": plan}
    made = exhibit(
        tmp_path, "nonforfeiture", rows, plan="schedule", tax_test="none", **ages, **method
    )
    sheets = opened(made.path).values()
    worked, filed = (
        next(column(rows, head) for rows in sheets if any("Figure filed" in row for row in rows))
        for head in ("Terminal reserve", "Figure filed")
    )
    assert len(filed) == p.n and worked == approx(filed, abs=1e-7)


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({"interest": 0.02}, "above the 2% of the nonforfeiture values"),
        ({"reserve_interest": 0.04}, "in 2026 for a guarantee duration of over 20 years is 3.5%"),
        ({"exhibit_date": 44_927}, "in 2023"),
        ({"plan": "10 pay life", "reserve_method": "FPT"}, "below the reserve by CRVM"),
    ],
)
@pytest.mark.slow
def test_a_basis_that_fails_is_not_certified(tmp_path, inputs, words):
    made = exhibit(tmp_path, "nonforfeiture", **PAIR, **inputs)
    assert words in " ".join(made.failures) and "No certification" in str(opened(made.path))


def test_the_year_of_issue_is_tested(tmp_path):
    assert not exhibit(tmp_path, "nonforfeiture", issue_year=2026).failures
    assert "3.75%" in exhibit(tmp_path, "nonforfeiture", issue_year=2023).failures[0]


def test_a_term_book_that_is_not_exempt_gets_no_certification(tmp_path):
    plan = xladdin.plan_term("64 to 65", 20, 95, 45, TAIL)
    ages = {"lowest_age": 64, "highest_age": 65, "issue_age": 65}
    template, rows, inputs = keyed(plan, **EXEMPT_TERM, **ages)
    made = exhibit(tmp_path, template, rows, **inputs)
    assert "not exempt" in made.failures[0]
    assert "No certification" in str(opened(made.path)["Certification"])


def test_a_tax_failure_is_on_the_cover(tmp_path):
    made = exhibit(tmp_path, "nonforfeiture", MODERN, plan="20 year endowment", **PAIR)
    assert ["cash value accumulation" in failure for failure in made.failures] == [True]


def test_a_graded_scales_ultimate_paid_up_is_tested(tmp_path):
    plan = xladdin.plan_life("35 to 36", "whole life endowing at 100", 14, None, "0.3; 0.3; 0.7; 1")
    scale = xladdin.nf_rate_book("35 to 36", plan, "3291 ultimate", 0.045, factors=0.8)
    scale.loc[1, "ultimate_paid_up"] = 1
    template, rows, inputs = keyed(plan, values_tested="company scale")
    made = exhibit(tmp_path, template, rows | {"company_scale": scale}, **inputs)
    assert made.failures[0].startswith("Paid-up value")


def test_the_key_explains_every_symbol():
    for group, entry in shipped("methods").items():
        tags = tuple(re.findall(r"\((.*?)\)", " ".join(entry.get("steps", ()))))
        if group != "symbols":
            method = Statement(group, tags)
            assert method.letters - set(method.key) <= {"max", "min", "ln", "Σ", "rm", "P"}, group


@pytest.mark.slow
def test_whole_life_has_no_page_on_term_exemptions(tmp_path):
    book = opened(exhibit(tmp_path, "nonforfeiture", MODERN, **PAIR).path)
    assert "exempt" not in str(book["Cover"]).lower().replace("pbr exemption", "")


@pytest.mark.parametrize("key", ["conversion", "nonforfeiture", "term-product"])
def test_the_contents_give_the_printed_pages_and_no_table_ends_in_a_stub(key, tmp_path, profile):
    made = xladdin.write_exhibit(ROOT / "workbooks" / f"{key}.xlsx", tmp_path / "a.xlsx", pdf=True)
    pages = [page.extract_text() for page in PdfReader(made.pdf).pages]
    book = opened(made.path)
    for name in list(book)[1:]:
        title, page = [v for v in next(r for r in book["Cover"] if r[0] == name) if v][1:]
        heading = f"{name}. {title}" if name[-1].isdigit() else title
        assert "".join(heading.split()) in "".join(pages[page - 1].split()), name
    assert min(len(page.splitlines()) for page in pages) > 8
