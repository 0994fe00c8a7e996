"""The product templates from inputs to filing, against the functions called directly."""

import openpyxl
import pandas as pd
import pytest
from helpers import ROOT, filled, saved
from pytest import approx
from sheets.exhibit_reading import beside, column, opened, titled

import xladdin
from xladdin.reading.package import Package
from xladdin.sheets.exhibits.inputs import Inputs

TEMPLATE = ROOT / "workbooks" / "term-product.xlsx"
CSO, COMPOSITE = "3291 ultimate", "3287 ultimate"
BASIS = {
    "table": "110% of 3265", "face": 500_000, "convertible_years": 10, "earned_rate": 0.045,
    "hurdle_rate": 0.08, "acquisition_cost": 400, "maintenance_cost": 45, "inflation": 0.025,
    "tax_rate": 0.21, "capital_per_1000": 0.5, "reserve_method": "VM-20",
    "reserve_table": COMPOSITE, "credibility": 0.6, "last_credible_year": 8, "expense_margin": 0.05,
    "lapse_margin": "1: 0.05; 6: -0.1", "tax_reserve_share": 0.9281, "dac_tax_rate": 0.092,
    "reserve_interest": 0.045, "tail": "ignore profit", "commission": "1; 0.02",
    "premium_expense": 0.025, "behavior": "Modern fitted",
}  # fmt: skip
CLASSES = {"classes": [["Male standard", "110% of 3265", *[COMPOSITE] * 2, f"300% of {CSO}"]]}
LEVEL = "guaranteed level rates"
FEW = {"lowest_age": 40, "highest_age": 41}


def plan(rate, years=20):
    return xladdin.plan_term(40, years, 95, rate, f"300% of {CSO}", None, 60)


def frozen(*rates, ages=(40, 41)):
    return {"frozen_rates": pd.DataFrame({"Issue age": ages, "Male standard": rates})}


def made(tmp_path, rows=None, **inputs):
    book = filled("term-product", tmp_path / "in.xlsx", CLASSES | (rows or {}), **FEW | inputs)
    return xladdin.write_exhibit(book, tmp_path / "out.xlsx")


def test_its_rate_is_the_least_in_cents_that_meets_the_target():
    shown = saved(TEMPLATE.read_bytes())
    rate, stock = (
        shown["B6"],
        BASIS | {"reserve_table": CSO, "industry_table": "2015 VBT male nonsmoker RR110 ANB"},
    )
    above, below = (xladdin.price_measures(40, plan(r), stock) for r in (rate, rate - 0.01))
    assert below.margin < 0.05 <= above.margin
    assert [shown[f"B{row}"] for row in (7, 8, 9)] == approx(
        [500 * rate + 60, above.npv, above.margin]
    )
    assert (shown["B5"], shown["B11"], shown["B12"]) == ("solved", 0, "exempt")


def test_one_command_gives_the_memorandum_and_the_report(tmp_path):
    exhibit = made(tmp_path, level_years=10, lapse_basis="stated")
    memorandum, report = map(opened, exhibit.files)
    stated = {"lapses": "1: 0.065; 10: 0.85; 11: 0.4; 12: 0.15", "conversions": 0.007}
    stated |= {"mortality_multiple": "1: 1; 11: 3; 12: 2.5", "conversion_cost": 15}
    basis = {name: value for name, value in BASIS.items() if name != "behavior"} | stated
    solved = xladdin.price_solve(40, plan(1, 10), basis, "margin", 0.05)
    assert 0 <= column(titled(memorandum, LEVEL), "Male standard")[0] - solved < 0.01
    assert not exhibit.failures and "is exempt" in exhibit.verdict
    assert "Profit" not in str(memorandum)
    for book, count in ((memorandum, 3), (report, 1)):
        assert [v for rows in book.values() for v in beside(rows, "Difference")] == [0] * count


def test_frozen_rates_are_tested_and_filed_as_they_stand(tmp_path):
    exhibit = made(tmp_path, frozen(1.2, 2))
    memorandum, report = map(opened, exhibit.files)
    assert column(titled(memorandum, LEVEL), "Male standard") == [1.2, 2]
    expected = xladdin.price_measures(40, plan(1.2), BASIS).margin
    assert column(titled(report, "Profit margin at the rates filed"), "Male standard")[0] == approx(
        expected
    )
    assert [v for v in titled(memorandum, LEVEL)[4] if v is not None] == [40, 1.2]
    assert "Cells below the target: 1." in exhibit.notes


def test_rates_that_are_not_exempt_fail(cli, tmp_path):
    ages = {"lowest_age": 64, "highest_age": 65, "issue_age": 65, "expiry_age": 85}
    exhibit = made(tmp_path, frozen(30, 32, ages=(64, 65)), **ages)
    assert "not exempt" in exhibit.failures[0]


def test_an_age_without_a_frozen_rate_is_named(tmp_path):
    with pytest.raises(xladdin.InputError, match=r"no row for age 41.*Frozen rates"):
        made(tmp_path, frozen(1.2, ages=(40,)))


def test_freezing_keeps_the_rates_and_never_replaces_any(cli, tmp_path):
    out = tmp_path / "frozen.xlsx"
    assert cli("freeze", TEMPLATE, "-o", out)[0] == 0
    book = openpyxl.load_workbook(out, data_only=True)
    solved, kept = (
        [[c.value for c in r] for r in book[s]["A4:I45"]] for s in ("Rate book", "Frozen rates")
    )
    assert solved == kept and book["Inputs"]["B5"].value == "frozen"
    status, printed = cli("freeze", out, "-o", out)
    assert status == 2 and "clear them first" in printed


def test_a_report_is_not_replaced_unasked(cli, tmp_path):
    (tmp_path / "out-pricing.xlsx").write_text("mine")
    assert cli("exhibit", TEMPLATE, "-o", tmp_path / "out.xlsx")[0] == 2
    assert [path.name for path in tmp_path.iterdir()] == ["out-pricing.xlsx"]


def test_only_the_ages_tested_are_filed(tmp_path):
    exhibit = made(tmp_path, frozen(1.4, 1.5, 1.6, ages=(40, 41, 42)))
    assert column(titled(opened(exhibit.path), LEVEL), "Male standard") == [1.4, 1.5]
    assert any("ages 42 are outside" in note for note in exhibit.notes)


def with_assumption(tmp_path, name, value):
    path = filled("term-product", tmp_path / "in.xlsx", CLASSES, **FEW)
    book = openpyxl.load_workbook(path)
    row = next(cell.row for cell in book["Inputs"]["A"] if cell.value == "Tail") + 3  # the gap
    book["Inputs"].cell(row, 1, name), book["Inputs"].cell(row, 2, value)
    book.save(path)
    return path


@pytest.mark.parametrize("name", ["Cash values", "Premium"])
def test_what_is_priced_must_be_what_is_filed(tmp_path, name):
    path = with_assumption(tmp_path, name, 2)
    with pytest.raises(xladdin.InputError, match="Remove the assumption"):
        xladdin.write_exhibit(path, tmp_path / "out.xlsx")


def test_an_added_assumption_is_used(tmp_path):
    path = with_assumption(tmp_path, "Acquisition per 1000", 0.9)
    memorandum = opened(xladdin.write_exhibit(path, tmp_path / "out.xlsx").path)
    solved = xladdin.price_solve(40, plan(1), BASIS | {"acquisition_per_1000": 0.9}, "margin", 0.05)
    assert 0 <= column(titled(memorandum, LEVEL), "Male standard")[0] - solved < 0.01


def test_every_band_and_a_renewal_grid_are_tested_and_filed(tmp_path):
    keys = {"Band": ["100K", "100K", "$250,000", "$250,000"], "Issue age": [40, 41] * 2}
    rows = {
        "frozen_rates": pd.DataFrame(keys | {"Male standard": [2, 2.1, 1.5, "n/a"]}),
        "renewal_grid": pd.DataFrame(
            {"Age": range(50, 95), "Rate": [10 * 1.09**t for t in range(45)]}
        ),
    }
    book = opened(made(tmp_path, rows, specimen_class=" male  STANDARD", target="5%").path)
    for band, rates in (("100,000", [2, 2.1]), ("250,000", [1.5])):
        assert column(titled(book, f"{LEVEL}, band from ${band}"), "Male standard") == rates
    assert column(titled(book, "renewal rates"), "Male standard")[0] == approx(10 * 1.09**10)
    # These renewal rates lose the exemption, so the formula's values are tested in every year.
    tested = column(titled(book, "Margins in the federal tax"), "Cells tested")
    assert tested == [55 + 54 + 55, 3 * 7]


def test_smoothed_rates_can_be_frozen_over_others(cli, tmp_path):
    book = filled("term-product", tmp_path / "in.xlsx", CLASSES | frozen(2, 1.9), **FEW)
    assert cli("freeze", book, "-o", book, "--smoothed")[0] == 0
    shown = saved(book.read_bytes(), "Frozen rates")
    assert (shown["D5"], shown["D6"], saved(book.read_bytes())["B17"]) == (2, 2, 0)


PLANS = [[10, 40, 41], [20, 40, 40], [20, 39, 40, 1]]
SEVERAL = CLASSES | {"plans": PLANS, "bands": [[1e5, 2e5], [5e5, 1e6]]}


@pytest.mark.slow
def test_several_plans_are_filed_in_one_memorandum(tmp_path):
    mix = {"sales_mix": [[10, "Male standard", 40, 1e5, 7]]}
    book = filled("term-product", tmp_path / "in.xlsx", SEVERAL | mix)
    exhibit = xladdin.write_exhibit(book, tmp_path / "out.xlsx")
    memorandum, report = map(opened, exhibit.files)
    said = str(memorandum["Certification"])
    assert (
        not exhibit.failures and "For 10-year term and 20-year term: The policy is exempt" in said
    )
    assert "For 20-year return of premium: The policy's nonforfeiture values comply" in said
    assert str(memorandum["Cover"]).count(LEVEL) == 6
    differences = [v for rows in memorandum.values() for v in beside(rows, "Difference")]
    assert differences == [0] * 4  # the 2.5% test, two reserves and the seven-pay premium
    assert column(titled(report, "The sales mix as a whole"), "Policies")[0] == 7
    assert "xl/charts/chart2.xml" in Package(exhibit.files[1].read_bytes(), "report").parts


def test_one_failing_plan_withholds_the_certification(tmp_path):
    rates = [["Plan", "Age", "Rate"], [10, 64, 9], [10, 65, 10], [20, 64, 30], [20, 65, 32]]
    rows = {
        "plans": [[10, 64, 65], [20, 64, 65]],
        "frozen_rates": pd.DataFrame(rates[1:], columns=rates[0]),
    }
    book = filled("term-product", tmp_path / "in.xlsx", CLASSES | rows, issue_age=65, expiry_age=85)
    exhibit = xladdin.write_exhibit(book, tmp_path / "out.xlsx")
    assert exhibit.failures[0].startswith("For 20-year term: Exemption: not exempt")
    assert "No certification" in str(opened(exhibit.path)["Certification"])


def test_the_flat_file_has_every_year_of_every_cell(cli, tmp_path):
    book, out = filled("term-product", tmp_path / "in.xlsx", SEVERAL), tmp_path / "rates.csv"
    assert cli("rates", book, "-o", out)[0] == 0 and cli("rates", book, "-o", out)[0] == 2
    rows = pd.read_csv(out).set_index(["plan", "band", "issue_age"]).sort_index()
    assert len(rows) == 2 * (55 + 54 + 55 + 56 + 55) and set(rows.form) == {"T-20"}
    own = rows.loc["20-year return of premium", 500_000, 40]
    expected = xladdin.plan_term(40, 20, 95, own.premium.iloc[0], f"300% of {CSO}", 1, 60)
    for name in ("premium", "policy_fee", "endowment"):
        assert list(own[name]) == approx(list(expected[name]))
    values = xladdin.nf_values(40, expected, COMPOSITE, 0.045, years="life").cash_value
    assert list(own.cash_value) == approx(list(values)) and own.cash_value.iloc[10] > 0
    assert not rows.loc["10-year term"].cash_value.any()


def test_whole_life_is_priced_valued_and_filed(tmp_path):
    rows = {"plans": [["20 pay life", 39, 40]], "bands": [[25_000, 50_000]]}
    book = filled("life-product", tmp_path / "in.xlsx", rows)
    exhibit = xladdin.write_exhibit(book, tmp_path / "out.xlsx")
    values = column(titled(opened(exhibit.path), "Table of guaranteed values"), "Cash value")
    expected = xladdin.nf_values(40, "20 pay life", CSO, 0.045, 50_000).cash_value
    assert not exhibit.failures and values == approx(list(expected))


def test_one_plan_that_is_a_modified_endowment_shows_in_the_summary(tmp_path):
    rows = {"plans": [["whole life", 40, 40], ["single premium life", 40, 40]]}
    book = filled("life-product", tmp_path / "in.xlsx", rows | {"by_year": [[1, 0.05]]})
    summary = Inputs(book).portfolio.summary()
    assert dict(zip(*summary.values(), strict=True))["Tax tests"] == "MEC"


def test_frozen_rates_are_filed_though_none_can_be_solved(cli, tmp_path):
    rows = CLASSES | frozen(20, 21) | {"plans": [[10, 40, 41, 1]]}
    book = filled("term-product", tmp_path / "in.xlsx", rows, target=0.9)
    exhibit = xladdin.write_exhibit(book, tmp_path / "out.xlsx")
    assert not exhibit.failures and any('has no "Rate book"' in note for note in exhibit.notes)


def test_the_flat_file_of_a_product_that_fails_says_so(cli, tmp_path):
    book = filled("term-product", tmp_path / "in.xlsx", CLASSES, **FEW, reserve_interest=0.09)
    status, said = cli("rates", book, "-o", tmp_path / "rates.csv")
    assert status == 1 and "not fit to file. Reserve basis: FAIL" in said


@pytest.mark.slow
def test_a_refund_is_described_and_is_in_the_profit_demonstration(tmp_path):
    book = filled("term-product", tmp_path / "in.xlsx", CLASSES | {"plans": [[25, 40, 41, 0.75]]})
    memorandum, report = map(opened, xladdin.write_exhibit(book, tmp_path / "out.xlsx").files)
    assert "year 25, the policy returns 75% of the premiums paid, excluding the" in str(memorandum)
    assert all(column(titled(memorandum, "cash values at all issue ages"), "Year 25"))
    assert [v for rows in report.values() for v in beside(rows, "Difference")] == [0]
