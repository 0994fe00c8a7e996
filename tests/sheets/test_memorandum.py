"""The memorandum as a state reviewer reads it, and the checklist beside it."""

import re

import openpyxl
import pytest
from helpers import filled
from pypdf import PdfReader
from pytest import approx
from sheets.exhibit_reading import beside, column, opened, titled

import xladdin
from xladdin.sheets.exhibits.assumptions import spoken
from xladdin.sheets.exhibits.contents import TO_BE_STATED, Contents, Demonstration, Line, agreement
from xladdin.sheets.exhibits.document import Filer, calculated
from xladdin.sheets.exhibits.lettering import lines_of

CSO, TAIL = "3287 ultimate", "200% of 3287 ultimate"
ONE_CLASS = {"rate_classes": [["Male", CSO]]}
FEW = {"lowest_age": 35, "highest_age": 37, "specimen_class": "Male"}
# Our doubts, our hints and our arguments' names.
OURS = re.compile(
    r"(?i)unconfirmed|not found|\b(we|our|you|your)\b|\b[a-z]{3,}_[a-z]{3,}|NF_|XXX\b"
)


def exported(tmp_path, rows=None, template="nonforfeiture", pdf=False, **inputs):
    book = filled(template, tmp_path / "in.xlsx", rows, **inputs)
    return xladdin.write_exhibit(book, tmp_path / "out.xlsx", force=True, pdf=pdf)


def texts(path):
    return [c for rows in opened(path).values() for row in rows for c in row if isinstance(c, str)]


@pytest.fixture(scope="module")
def twenty_pay(tmp_path_factory):
    return exported(tmp_path_factory.mktemp("life"), ONE_CLASS, **FEW, issue_year=2027)


def test_our_doubts_are_in_the_checklist_and_not_in_the_memorandum(twenty_pay):
    assert not [text for text in texts(twenty_pay.path) if OURS.search(text)]
    checklist = " ".join(texts(twenty_pay.checklist))
    assert "Unconfirmed: No final valuation rate for 2027" in checklist
    assert "26 U.S.C. 7702A" in checklist and "Immediate payment of claims" in checklist


def test_the_description_holds_at_every_issue_age(twenty_pay):
    book = opened(twenty_pay.path)
    assert beside(book["Section 1"], "Premiums") == ["Level premiums are payable for 20 years."]
    assert "issued in 2027" in beside(book["Section 1"], "Year of issue")[0]
    assert "not indeterminate" in beside(book["Section 1"], "Premium guarantee")[0]
    assert "Gross premium" not in str(book)
    certified = str(book["Certification"])
    assert "deficiency reserves" in certified and "immediate payment of claims" in certified


def test_what_only_the_company_knows_is_asked_for_and_never_invented(twenty_pay, tmp_path):
    book = opened(twenty_pay.path)
    assert beside(book["Section 1"], "Minimum face amount") == [TO_BE_STATED]
    assert beside(book["Section 2"], "Policy loans") == [TO_BE_STATED]
    assert any("has yet to state: the minimum face amount, under" in n for n in twenty_pay.notes)
    long = " ".join(f"Rider R-{n} waives the premium." for n in range(300))
    stated = {"provisions": [["Riders", long], ["Loans", "8% a year"]]}
    made = exported(tmp_path, ONE_CLASS | stated, **FEW, least_face=25_000, tax_test="none")
    said = texts(made.path)
    assert long in " ".join(said) and TO_BE_STATED not in said
    assert "The minimum face amount is $25,000." in said
    assert "underwriting, substandard ratings" in " ".join(texts(made.checklist))


def test_the_worst_cell_of_a_scale_is_demonstrated(tmp_path):
    classes = {"class": ["Male"], "table": [CSO]}
    scale = xladdin.nf_rate_book("35 to 37", "20 pay life", classes, 0.045, factors=0.9)
    least = xladdin.nf_cash_value(37, 19, "20 pay life", CSO, 0.045)
    scale.loc[(scale.issue_age == 37) & (scale.year == 19), "cash_value"] = least - 0.255
    rows = ONE_CLASS | {"company_scale": scale}
    book = opened(exported(tmp_path, rows, **FEW, values_tested="company scale").path)
    margins = titled(book, "Margins in the nonforfeiture tests")
    assert [column(margins, h)[0] for h in ("Smallest margin", "Issue age", "Year")] == [
        approx(-0.255),
        37,
        19,
    ]
    worked = titled(book, "paid-up insurance: worst cell, issue age 37")
    assert column(worked, "Minimum cash value")[18] == approx(least)
    assert "Signature" not in str(book["Certification"])


def test_an_exemption_shows_its_margin_and_its_worst_cell(tmp_path):
    plan = xladdin.plan_term("35 to 37", 20, 95, {"age": [35, 36, 37], "rate": [3, 3, 6]}, TAIL)
    exempt = {"plan": "schedule", "values_tested": "none: exempt term", "least_face": 1e5}
    made = exported(
        tmp_path, ONE_CLASS | {"plan_schedule": plan}, **FEW, **exempt, reserve_method="none"
    )
    book = opened(made.path)
    worst = {}
    for x, premiums in plan.groupby("issue_age").premium:
        q = [xladdin.mort_q(x, CSO, t) for t in range(len(premiums))]
        benefits, paid, annuity = [0.0], [0.0], 0.0
        for rate, premium in zip(q[::-1], premiums[::-1], strict=True):
            benefits.insert(0, (1000 * rate + (1 - rate) * benefits[0]) / 1.045)
            paid.insert(0, premium + (1 - rate) * paid[0] / 1.045)
            annuity = 1 + (1 - rate) * annuity / 1.045
        ratio = (benefits[0] + 10 + 1.25 * min(benefits[0] / annuity, 40)) / paid[0]
        worst[x] = max(b - ratio * g for b, g in zip(benefits[:-1], paid, strict=False))
    x, margins = max(worst, key=worst.get), titled(book, "Margins in the 2.5% test")
    assert x != 35 and column(margins, "Issue age") == [x]
    assert column(margins, "Margin") == approx([25 - worst[x]])
    worked = titled(book, f"The 2.5% test: worst cell, issue age {x}")
    assert beside(worked, "Largest value per $1,000") == approx([worst[x]])
    assert column(titled(book, "federal tax tests"), "Result") == ["Passes"]
    assert not [text for text in texts(made.path) if OURS.search(text)]


def test_level_term_that_ends_early_needs_no_calculation(tmp_path):
    exempt = {
        "plan": "20 year term",
        "values_tested": "none: exempt term",
        "reserve_method": "none",
    }
    book = opened(exported(tmp_path, ONE_CLASS, **FEW, **exempt).path)
    assert "latest age at expiry is 57" in str(book["Section 3"])
    assert "2.5%" not in str(book) and "Demonstration" not in str(book)


def test_a_checklist_that_was_edited_is_never_replaced(tmp_path):
    quick = FEW | {"reserve_method": "none", "tax_test": "none"}
    (mine := tmp_path / "out-checklist.xlsx").write_text("ticked")
    for _ in range(2):
        assert exported(tmp_path, ONE_CLASS, **quick).checklist.name == "out-checklist-2.xlsx"
    assert mine.read_text() == "ticked"


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("commission", "1: 1.2; 2: 0.02", "120% in year 1 and 2% from year 2"),
        ("lapses", "1: 0.1; 4: 0.05", "10% in years 1 to 3 and 5% from year 4"),
        ("earned_rate", "1: 4%; 10: 5%", "4% at 1 and 5% at 10, interpolated between"),
        ("face", 500_000.0, "$500,000"),
        ("maintenance_cost", 45.5, "$45.50"),
        ("behavior_base_lapse", 0.07, "7%"),
        ("table", "110% of 3265", "110% of 3265"),
    ],
)
def test_assumptions_are_written_in_their_units(name, value, words):
    assert spoken(name, value) == words


def test_wrapping_loses_nothing():
    text = "One  two\nthree " + "x" * 90 + " \u4fdd\u967a four"
    lines = lines_of(text, 12)
    assert "".join(lines) == text and len(lines) == 6 and lines[0].endswith("two\n")


def printed_sizes(page):
    sizes = set()

    def seen(text, matrix, text_matrix, _, size):
        if text.strip():
            sizes.add(size * max(map(abs, matrix[:2])) * max(map(abs, text_matrix[:2])))

    return page.extract_text(visitor_text=seen), sizes


def test_a_large_portfolio_prints_whole_and_never_under_8_points(tmp_path, profile):
    names = [f"{sex} Preferred Select class {n}" for sex in ("Male", "Female") for n in range(9)]
    classes = [
        [name, f"{60 + 5 * n}% of {3265 + female}", *[f"{3287 + female} ultimate"] * 2, TAIL]
        for n, name in enumerate(names)
        for female in [name.startswith("F")]
    ]
    bands = [[1e5, 1.5e5], [2.5e5, 4e5], [1e6, 2e6], [2.5e7, 9e8]]
    rows = {"classes": classes, "bands": bands, "plans": [[10, 40, 41], [20, 40, 41, 1]]}
    rows["sales_mix"] = [[10, names[0], 40, 9e8, 5000]]
    specimen = {"specimen_class": names[0], "specimen_plan": "20-year return of premium"}
    made = exported(tmp_path, rows, "term-product", True, **specimen, specimen_face=9e8)
    for path in (*made.files[::2], made.checklist):
        pages, sizes = zip(
            *map(printed_sizes, PdfReader(path.with_suffix(".pdf")).pages), strict=True
        )
        assert min(set().union(*sizes)) >= 7.99, path.name
        text = "".join("".join(pages).split())
        assert "###" not in text and f"Page{len(pages)}of{len(pages)}" in text
        for sheet in openpyxl.load_workbook(path, data_only=True):
            words = {c.value for row in sheet.iter_rows() for c in row if isinstance(c.value, str)}
            plain = (one for one in words if one.isascii())
            assert not [one for one in plain if "".join(one.split()) not in text], sheet.title
        cover = opened(path)["Cover"]
        for name, title, page in (
            filter(None, row) for row in cover if str(row[0]).startswith("Table")
        ):
            assert "".join(f"{name}. {title}".split()) in "".join(pages[page - 1].split())
    rates = [rows for rows in opened(made.path).values() if "level rates" in str(rows[0][0])]
    assert len(rates) == 8 and all(name in str(rows) for rows in rates for name in names)


@pytest.mark.slow
def test_a_form_with_one_paid_up_option_describes_only_that(tmp_path):
    book = opened(exported(tmp_path, ONE_CLASS, **FEW, options="reduced paid-up").path)
    del book["Method"], book["Key"]
    assert "may be applied to reduced paid-up insurance." in str(book)
    assert "extended term" not in str(book).lower()


@pytest.mark.slow
def test_the_first_years_crvm_premium_is_the_cost_of_that_year(tmp_path):
    inputs = FEW | {
        "issue_age": 35,
        "plan": "whole life",
        "reserve_method": "CRVM",
        "reserve_interest": 0.035,
    }
    table = titled(
        opened(exported(tmp_path, ONE_CLASS, **inputs).path), "Reserves for the specimen"
    )
    cost = 1000 * xladdin.mort_q(35, CSO) / 1.035
    assert column(table, "Valuation net premium")[0] == approx(cost)


def test_a_demonstration_that_misses_its_figure_is_not_written():
    lines = [Line("worked", "Worked", "=1+1"), *agreement("worked", 2.01)]
    contents = Contents({}, [], None, [], [Demonstration("Sum", "", lines)], title="Test")
    with pytest.raises(xladdin.FileError, match="misses the figure filed"):
        calculated(Filer(None, None, None), contents, "0" * 64, "out.xlsx")
