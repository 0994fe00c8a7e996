"""Inputs that could be dropped or misread, each with what should become of it."""

import json
import shutil

import openpyxl
import pandas as pd
import pytest
from helpers import FILES, filled, saved, workbook
from pytest import approx

import xladdin
from xladdin.hosts.headless.calculation import calculate
from xladdin.notes import ResultNote

BANDED = 'PLAN_TERM(40,20,80,{"band","age","NS";100000,40,1.5;500000,40,1},"250% of 3291 ultimate")'
CLASSED = 'PLAN_TERM(40,20,80,{"age","NS","SM";40,1.1,2.5},"250% of 3291 ultimate")'
SCHEDULE = '{{"benefit","premium","{}";1000,2,{};800,2,{};600,3,{}}}'


def priced(*pairs):
    more = "".join(f';"{name}",{value}' for name, value in pairs)
    return f'PRICE_NPV(40,"T10",{{"table",3265;"premium",2.25;"face",250000{more}}})'


def rated(title, head="Rate"):
    return f'PLAN_PREMIUM(35,PLAN_TERM(35,20,55,{{"{title}","";"Age","{head}";35,2}}),250000)'


@pytest.fixture
def ask(cli, monkeypatch):
    monkeypatch.chdir(FILES / "inputs")
    return lambda formula: json.loads(cli("eval", "--json", f"={formula}")[1])


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ('PRICE_RATE_BOOK(40,"T20",{"class","table";"NS",3265;"SM",""},"npr.csv","npv",0)', "row 3"),
        ('PRICE_RATE_BOOK(40,"T20",{"class","table";"A",3267;"SM",""},"basis.csv","npv",0)', '"SM"'),
        ('PRICE_RATE_BOOK(40,"T20",{"Best","Worst"},"basis.csv","npv",0)', "priced alike"),
        ('PRICE_RATE_BOOK(40,"T10",{"class","table";"A",3265;"a",3265},"basis.csv","npv",0)', '"a"'),
        ('PRICE_MIX({"issue_age","policies","class","face";40,1,"A",9;40,1,"B",9},"T20","basis-2.csv")', "alike"),
        ('INDEX(PRICE_NPV(40,"T10","basis-2.csv",{"Best";"Worst"}),1,1)', "priced alike"),
        ('PRICE_NPV(40,"T10","basis-2.csv","Male smoker")', "table for nonsmokers"),
        ('PRICE_SOLVE(40,"T20","no-method.csv","margin",0.05)', "needs reserve_method"),
        (f'PRICE_BOOK_MEASURE(40,{CLASSED},3265,"basis-2.csv","margin")', "remove premium"),
        (priced(("reinsurance_table", 3265)), "needs reinsurance_rates"),
        (priced(("conversion_cost", 12)), "needs conversions"),
        (priced(("convertible_years", 5)), "conversions or behavior"),
        (priced(("hurdle_rate", '""')), "hurdle_rate is blank"),
        (priced(("premium_expense", 2.5)), "250% of a renewal premium"),
        (priced(("commission", '"1: 0.9; 2: 2"')), "200% of a renewal premium"),
        (priced(("earned_shift", 0.5)), "half a point is 0.005"),
        (priced(("mortality_multiple", '"+10%"')), "10% more is 1.1"),
        (priced(("maintenance_cost", '"3%"')), "in dollars"),
        (priced(("tax_rate", '"$0.21"')), "a share"),
        (f'PLAN_RATED({CLASSED},"150%")', "2 tables"),
        ('PRICE_MEASURES(40,"T10","basis_words.csv")', "did you mean table?"),
        ('PLAN_TERM(35,20,55,"rates_monthly.csv")', '"Monthly premium per $1000"'),
        ('PLAN_TERM(35,20,55,"rates_monthly_head.csv")', '"Monthly rate per 1000"'),
        (rated("Semi-annual rates"), "must be annual"),
        (rated("Per $1,000", "Rate per 10,000"), "state one unit"),
        ('CONV_EXCESS(50,1.5,3265,0.04,{"Monthly lapse rate";0.01;0.005})', "must be annual"),
        ('NF_EXEMPTION_BOOK(65,PLAN_TERM(65,20,95,30,"200% of 3291 ultimate"),3291,0.045,,25)', "there"),
        ('NF_PREMIUMS(65,{"benefit","premium";1000,30;1000,90},3291,0.045,,25)', "per policy"),
        (f'NF_EXEMPTION(40,{SCHEDULE.format("CSV", 0, 1, 2)},3291,0.04)', "if it is cash_value"),
        (f'PRICE_NPV(40,{SCHEDULE.format("commission", 1, 0, 0)},"basis.csv")', "assumptions"),
        ("MORT_Q(40,{40,0.003,0.002;41,0.0033,0.0022})", "do not rise"),
        ('TERM_SELECTION(45,"Modern fitted")', 'TERM_SELECTION and TERM_DETERIORATION need the'),
    ],
)  # fmt: skip
def test_what_is_refused(ask, formula, words):
    assert words in ask(formula)["message"]


@pytest.mark.parametrize(
    ("formula", "expected", "words"),
    [
        ("MORT_Q(40,{40,0.001,0.002,0.003;41,0.0011,0.0022,0.0033},3)", 0.0033, "no headers"),
        ('MORT_Q(40,{"Year",1,"ultimate";40,0.001,0.002;41,0.0011,0.0022},2)', 0.0022, "as ages"),
        ('PLAN_PREMIUM(35,PLAN_TERM(35,20,55,"rates_per_unit.csv"),250000,"Standard")', 275, "10000"),
        (rated("Annual rates per $100 of face"), 5000, "converted"),
        (rated("Annual rates; multiply by 0.0875 for monthly. Effective 1/1/2027"), 500, None),
        ('MORT_Q(40,MORT_IMPROVE(42,"scale_percent_title.csv",2019,2021))', 0.00302 * 0.9985**2, "0.15%"),
        ('MORT_Q(40,MORT_IMPROVE(42,{"Age","Rate %";40,0.015},2019,2021))', 0.00302 * 0.985**2, "1.5%"),
        ('MORT_Q(40,MORT_IMPROVE(42,"scale_long.csv",2019,2021))', 0.00302 * 0.99 * 0.98, None),
        ('INDEX(PLAN_TERM(40,5,60,0.5,"200% of q.csv"),7,4)', 4, None),
        ('INDEX(PLAN_TERM(40,1,41,{"age","Standard Extra","Preferred Class";40,1,2}),3,5)', 2, None),
    ],
)  # fmt: skip
def test_what_is_read_as_it_was_meant(ask, formula, expected, words):
    for _ in range(2):  # the second time from a cache
        answer = ask(formula)
        assert answer["value"] == approx(expected)
        assert words in answer["note"] if words else "note" not in answer


@pytest.mark.parametrize(
    ("formula", "plain", "words"),
    [
        ("CONV_OPTION(40,10,0.25,0,3265)", "CONV_OPTION(40,10,0.25,0,3265,0.025)", "2.5%"),
        (
            'ETI_BLEND(35,10,"20 pay life",112.68,"3287 ultimate",0.045)',
            'ETI_BLEND(35,10,"20 pay life",112.68,"3287 ultimate",0.045,"130% of 3287 ultimate")',
            "shorter than the required 32 years 97 days",
        ),
        *(
            (
                f"LIFE_PREMIUM(40,{SCHEDULE.format(*column)},3287,0.04)",
                f'LIFE_PREMIUM(40,{SCHEDULE.format("note", 0, 0, 0)},3287,0.04)',
                column[0],
            )
            for column in [("commission", 0.9, 0.1, 0.1), ("reserve", -1, 2, 0), ("dividend", 1, '"n/a"', 2)]
        ),
        (priced(("inflation", 0.02)), priced(), "no maintenance_cost"),
        (
            priced(("lapses", 0.05), ("lapse_multiple", 0.1)),
            priced(("lapses", 0.005)),
            "10% more is 1.1",
        ),
        (
            'CONV_EXCESS(50,1.5,3265,0.04,{"Lapses in percent";6;0.9})',
            "CONV_EXCESS(50,1.5,3265,0.04,{0.06;0.009})",
            "6 is read as 6%",
        ),
        (
            f'PRICE_RATE_BOOK(40,{CLASSED},{{"NS";"SM"}},"basis.csv","margin",0.05)',
            f'PRICE_RATE_BOOK(40,{CLASSED},{{"NS","SM"}},"basis.csv","margin",0.05)',
            "table for nonsmokers",
        ),
    ],
)  # fmt: skip
def test_what_stands_with_a_note(ask, formula, plain, words):
    answer = ask(formula)
    assert words in answer["note"]
    assert pd.Series(answer["value"]).explode().tolist() == approx(
        pd.Series(ask(plain)["value"]).explode().tolist()
    )


@pytest.mark.parametrize(
    ("table", "words"),
    [("3292 ultimate", "is for females"), ("2017 CSO M NS ALB ultimate", "age last birthday")],
)
def test_tables_that_do_not_go_together_are_noted(ask, table, words):
    reserves = ("reserve_method", '"CRVM"'), ("reserve_interest", 0.04)
    assert words in ask(priced(*reserves, ("reserve_table", f'"{table}"')))["note"]
    assert words in ask(f'ETI_BLEND(35,5,"20 pay life",40,"3291 ultimate",0.04,"{table}")')["note"]


def test_a_bare_list_of_tables_prices_each(ask):
    book = ask('PRICE_RATE_BOOK(40,"T20",{3265,3267},"basis.csv","margin",0.05)')["value"]
    assert book[1][2] == approx(
        ask('PRICE_SOLVE(40,"T20","basis.csv","margin",0.05,,3267)')["value"]
    )


def test_a_bad_row_spoils_only_itself(ask):
    faces = [100_000, 50_000, 600_000]
    listed = ask(f'PRICE_NPV(40,{BANDED},"basis.csv",,{{{";".join(map(str, faces))}}})')["value"]
    alone = [ask(f'PRICE_NPV(40,{BANDED},"basis.csv",,{face})') for face in faces]
    assert [row[0] for row in listed] == [answer.get("value", answer) for answer in alone]
    mix = ask(f'PRICE_MIX({{"issue_age","policies";40,1;41,1}},{BANDED},"basis.csv")')["value"]
    assert [isinstance(row[3], dict) for row in mix[1:]] == [True, False, True]


def test_a_gap_in_a_listing_does_not_take_the_papers_table(ask):
    (first,), (second,) = ask('CONV_OPTION({40;45},5,0.5,0,{3265;""},0.04)')["value"]
    assert first > 0 and "table is blank for this case" in second["message"]


def test_each_row_of_a_long_listing_keeps_its_own_error():
    ages, premiums = [60, 20, 40] * 70, [3.0] * 209 + [900.0]
    values = xladdin.price_npv(ages, "T10", {"table": 3265}, None, None, premiums, errors="coerce")
    assert pd.isna(values).tolist() == [False] * 209 + [True]


def test_a_note_reaches_python_and_xladdin_why():
    with pytest.warns(ResultNote, match="2.5%"):
        xladdin.conv_option(40, 10, 0.25, 0, 3265)
    cells = {"A1": "=CONV_OPTION(40,10,0.25,0,3265)", "A2": "=CONV_OPTION(40,5,0.5,0)"}
    spill = {"C1": "=CONV_OPTION({40;45},10,0.25,0,3265)"}
    whys = {f"B{n}": f"=XLADDIN_WHY({at})" for n, at in enumerate(("A1", "A2", "C2"), 1)}
    done = calculate(workbook(cells | whys, spill), "book")
    assert ["2.5%" in saved(done.data).get(at, "") for at in whys] == [True, False, True]
    assert [note.cell for note in done.notes] == ["A1"]


@pytest.mark.parametrize(
    ("name", "status", "words"),
    [
        ("blank-class-table", 1, 'the class "Male smoker" has no table'),
        ("blank-hurdle", 1, "hurdle_rate is blank"),
        ("class-column", 1, '"Mortality multiple" at Classes!C4'),
        ("hurdle-15", 0, "Total profit is negative"),
        ("irr-target", 0, "the generalized IRR stands in"),
        ("monthly-tail", 0, "0 cells failing"),
        ("excel-functions", 0, "0 cells failing"),
    ],
)
@pytest.mark.slow
def test_workbooks_of_an_earlier_format(cli, tmp_path, name, status, words):
    done = cli("calc", FILES / "inputs" / f"{name}.xlsx", "-o", tmp_path / "out.xlsx")
    assert done[0] == status and words in done[1]


@pytest.mark.slow
def test_a_column_added_to_classes_is_used(tmp_path):
    cso = "3291 ultimate"
    head = ["Class", "Table", "Reserve table", "Nonforfeiture table", "Renewal rates"]

    def rate(table, basis, **more):
        row = dict(zip(head, ["Male standard", table, cso, cso, f"300% of {cso}"], strict=True))
        inputs = {"lowest_age": 40, "highest_age": 40, "lapse_basis": basis}
        classes = {"classes": pd.DataFrame([row | more])}
        book = filled("term-product", tmp_path / "in.xlsx", classes, **inputs)
        return saved(calculate(book.read_bytes(), "book").data, "Rate book")["D5"]

    added = {"Mortality multiple": 2}
    assert rate("110% of 3265", "stated", **added) == rate("220% of 3265", "stated")
    assert rate("110% of 3265", "behavior model", **added) > 1.7 * rate(
        "110% of 3265", "behavior model"
    )


@pytest.mark.slow
def test_force_replaces_no_report_but_our_own(cli, tmp_path):
    theirs = shutil.copy(FILES / "inputs" / "small.xlsx", tmp_path / "T-pricing.xlsx")
    command = ("exhibit", FILES / "inputs" / "small.xlsx", "-o", tmp_path / "T.xlsx", "--force")
    for _ in range(2):
        assert "T-pricing-2.xlsx" in cli(*command)[1]
    assert theirs.read_bytes() == (FILES / "inputs" / "small.xlsx").read_bytes()
    edited = openpyxl.load_workbook(tmp_path / "T-pricing-2.xlsx")
    edited.active["A1"] = "mine"
    edited.save(tmp_path / "T-pricing-2.xlsx")
    assert "T-pricing-3.xlsx" in cli(*command)[1]
