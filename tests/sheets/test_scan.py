import json
import random

import pytest
from helpers import annuity, insurance, public_file, rates, saved
from sheets.legacy_books import by_age, premium, reserve, rounded, write


@pytest.fixture
def scan(cli):
    def run(path, *more):
        status, printed = cli("scan", path, "--json", *more)
        assert status == 0, printed
        return {find["range"]: find for find in map(json.loads, printed.splitlines())}

    return run


@pytest.mark.slow
def test_a_commutation_workbook(scan):
    finds = scan(public_file("CommutationFuncs.xlsx"))
    assert finds["vbt!K7:K97"]["id"] == 1118
    assert finds["vbt!L7:L97"]["formula"] == '=LIFE_INSURANCE(30,"life",1118,$C$1,A7)/1000'


def test_random_numbers_hold_nothing(tmp_path, cli):
    draw = random.Random(1).random
    columns = {f"q{c}": [draw() for _ in range(80)] for c in range(8)}
    rising = {f"s{c}": rounded(sorted(draw() ** 4 for _ in range(80)), 4) for c in range(6)}
    book = write(tmp_path / "a.xlsx", One={"Age": list(range(20, 100)), **columns, **rising})
    assert cli("scan", book)[1].startswith("Nothing was found")


def test_unlabelled_columns_at_an_odd_rate_and_their_checks(tmp_path, scan, cli):
    book = write(tmp_path / "a.xlsx", Old=by_age(42, 0.04375, range(100)))
    before, checks, report = book.read_bytes(), tmp_path / "c.csv", tmp_path / "r.xlsx"
    finds = scan(book, "--save", checks, "-o", report)
    assert 42 in (finds["Old!B2:B101"]["id"], *finds["Old!B2:B101"]["also_fit"])
    held = ["survivors", "Dx at 4.375%", "Nx at 4.375%", "annuity-due, for life", "insurance, for"]
    for column, words in zip("CDEFG", held, strict=True):
        find = finds[f"Old!{column}2:{column}101"]
        assert words in find["holds"] and find["matched"] == 100
    assert cli("compare", "--checks", checks)[0] == 0 and book.read_bytes() == before
    assert "Old!F2:F101" in saved(report.read_bytes(), "Finds").values()


def test_a_slip_in_the_table_is_named_and_its_columns_still_reproduced(tmp_path, scan):
    q = rates(5, 0)
    q[47] = 0.00663
    finds = scan(write(tmp_path / "a.xlsx", Old=by_age(5, 0.03, range(100), q)))
    assert finds["Old!B2:B101"]["differing"] == ["B49"]
    assert "MORT_TABLE(" in finds["Old!F2:F101"]["formula"]
    assert finds["Old!F2:F101"]["matched"] == 100


def test_plans_reserves_and_cash_values(tmp_path, scan):
    i, ages, q = 0.045, range(20, 61, 5), rates(42, 37)
    on = [rates(42, x) for x in ages]
    net = premium(q, i, pay=20)
    adjusted = net + (10 + 1.25 * net) / annuity(q, i, 20)
    book = write(
        tmp_path / "a.xlsx",
        Table={"Age": list(range(100)), "q": rates(42, 0)},
        Premiums={
            "Age": list(ages),
            "a": rounded([premium(q, i, pay=20) for q in on], 2),
            "b": rounded([250 * premium(q, i, term=25, endows=True) for q in on], 2),
            "c": rounded([insurance(q, i, 65 - x) for q, x in zip(on, ages, strict=True)], 3),
            "Face": [250_000],
        },
        Values={
            "Year": list(range(1, 31)),
            "a": rounded([reserve(q, i, t, net, pay=20) for t in range(1, 31)], 2),
            "b": rounded([reserve(q, i, t, premium(q[1:], i)) for t in range(1, 31)], 2),
            "c": rounded([max(reserve(q, i, t, adjusted, pay=20), 0) for t in range(1, 31)], 2),
        },
    )
    finds = {place: find["holds"] for place, find in scan(book).items()}
    assert "20 pay life, per 1,000, at 4.5%" in finds["Premiums!B2:B10"]
    assert "25 year endowment, per 250,000" in finds["Premiums!C2:C10"]
    assert "insurance, to age 65" in finds["Premiums!D2:D10"]
    assert "net level reserve, 20 pay life, from age 37" in finds["Values!B2:B31"]
    assert "preliminary term reserve, whole life, from age 37" in finds["Values!C2:C31"]
    assert "cash value, 20 pay life, from age 37" in finds["Values!D2:D31"]


def test_a_select_grid_and_values_on_it(tmp_path, scan):
    ages = range(20, 71)
    grid = {t + 1: [1000 * rates(3287, x)[t] for x in ages] for t in range(25)}
    values = rounded([annuity(rates(3287, x), 0.035) for x in ages], 4)
    book = write(
        tmp_path / "a.xlsx",
        Grid={"Issue age": list(ages), **grid},
        Out={"Age": list(ages), "a": values},
    )
    finds = scan(book)
    assert finds["Grid!B2:Z52"]["id"] == 3287
    assert finds["Out!B2:B52"]["formula"] == '=LIFE_ANNUITY(A2,"life",3287,0.035)'


def test_numbers_typed_among_formulas(tmp_path, scan):
    columns = by_age(42, 0.04, range(100))
    columns["e"] = [(f"={value}", value) for value in columns["e"]]
    columns["e"][50] = 12.5
    finds = scan(write(tmp_path / "a.xlsx", Old=columns))
    assert finds["Old!F52"]["kind"] == "typed" and finds["Old!F2:F101"]["differing"] == ["F52"]


def test_rows_across_a_text_file_on_a_table_that_is_named(tmp_path, scan):
    ages = range(30, 60)
    values = rounded([annuity(rates(3287, x), 0.05, 20) for x in ages], 5)
    (book := tmp_path / "a.csv").write_text(
        "\n".join(",".join(map(str, row)) for row in (["Age", *ages], ["Value", *values]))
    )
    assert scan(book) == {}
    assert scan(book, "--table", "3287")["a!B2:AE2"]["formula"] == "=LIFE_ANNUITY(B1,20,3287,0.05)"


def test_straight_lines_are_not_mortality(tmp_path, scan):
    steps = range(20)
    columns = {
        "Age": [30 + k for k in steps],
        "Loading": [round(1.5 + 0.1 * k, 1) for k in steps],
        "Commission rate": [round(0.5 - 0.005 * k, 3) for k in steps],
    }
    assert scan(write(tmp_path / "a.xlsx", Costs=columns), "--table", "42") == {}


def test_a_grid_with_durations_across_and_premiums_set_back(tmp_path, scan):
    ages, on = range(30, 42), {x: rates(42, x) for x in range(27, 42)}
    grid = {
        t: [round(reserve(on[x], 0.04, t, premium(on[x], 0.04)), 2) for x in ages]
        for t in range(1, 16)
    }
    female = {"Age": list(ages), "F": [round(premium(on[x - 3], 0.04), 3) for x in ages]}
    book = write(tmp_path / "a.xlsx", Grid={"Age": list(ages), **grid}, Rates=female)
    finds = scan(book, "--table", "42")
    assert finds["Grid!B4:P4"]["formula"] == '=LIFE_RESERVE(32,B1,"whole life",42,0.04)'
    assert finds["Rates!B2:B13"]["formula"] == '=LIFE_PREMIUM(A2-3,"whole life",42,0.04)'


def test_the_corner_of_a_grid_heads_its_ages_and_not_its_durations(tmp_path, scan):
    on = {x: rates(42, x) for x in range(20)}
    grid = {
        t: [round(reserve(q, 0.04, t, premium(q, 0.04)), 2) for q in on.values()]
        for t in range(1, 21)
    }
    book = write(tmp_path / "a.xlsx", Grid={"Issue age": list(on), **grid})
    finds = scan(book, "--table", "5", "--table", "42")
    assert list(finds) == [f"Grid!B{row}:U{row}" for row in range(2, 22)]
