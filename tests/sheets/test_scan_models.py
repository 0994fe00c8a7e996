"""Scanning and varying workbooks that calculate, written as a company would have written them."""

import json

import openpyxl
import pytest
from helpers import rates
from pytest import approx

import xladdin

Q = [round(0.0006 + 0.00004 * 1.093**x + 0.00002 * (x % 3), 6) for x in range(100)] + [1]
INPUTS = {
    "Issue age": 40, "Term": 15, "Face amount": 250_000, "Interest": 0.035, "Commission": 0.08,
    "Yearly expense": 0.0012, "Lapse rate": 0.06,
}  # fmt: skip


def look_up(age, column, last=102):
    return f"VLOOKUP({age},Table!$A$2:$G${last},{column})"


def quotation(path, last=102, **changes):
    """With `last`, the lookups stop short of the table's end, as after rows are added."""
    book = openpyxl.Workbook()
    quote, table, steps = book.active, book.create_sheet("Table"), book.create_sheet("Steps")
    quote.title = "Quote"
    table.append(["Age", "qx", "lx", "Dx", "Nx", "Cx", "Mx"])
    for r, q in enumerate(Q, 2):
        v, lives = "(1+Quote!$B$4)", f"=C{r - 1}*(1-B{r - 1})" if r > 2 else 100_000
        sums = (f"=SUM({c}{r}:{c}$102)" for c in "DF")
        table.append(
            [
                r - 2,
                q,
                lives,
                f"=C{r}/{v}^A{r}",
                next(sums),
                f"=C{r}*B{r}/{v}^(A{r}+0.5)",
                next(sums),
            ]
        )
    for row in (INPUTS | changes).items():
        quote.append(row)
    cost, annuity = (
        f"({look_up('B1', c, last)}-{look_up('B1+B2', c, last)})/{look_up('B1', 4)}" for c in (7, 5)
    )
    quote.append(["Net premium", f"=B3*{cost}/({annuity})"])
    quote.append(["Gross premium", "=(B8+B6*B3)/(1-B5)"])
    quote.append(["Monthly premium", "=ROUND(B9*0.0875,2)"])
    steps.append(["Year", "Age", "In force", "Claims", "Profit"])
    for r in range(2, 17):
        q, before = (look_up(f"B{n}", 2) for n in (r, r - 1))
        lives = f"=C{r - 1}*(1-{before})*(1-Quote!$B$7)" if r > 2 else 1000
        steps.append(
            [r - 1, f"=Quote!$B$1+A{r}-1", lives, f"=C{r}*{q}*Quote!$B$3", f"=C{r}*Quote!$B$9-D{r}"]
        )
    steps["G1"], steps["H1"] = "Value of profit", "=NPV(Quote!B4,E2:E16)"
    book.save(path)
    return path


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    return quotation(tmp_path_factory.mktemp("legacy") / "quote.xlsx")


def finds_in(cli, path, *more):
    status, printed = cli("scan", path, "--json", *more)
    assert status == 0, printed
    return {find["range"]: find for find in map(json.loads, printed.splitlines())}


def test_a_quotation_is_explained_in_its_own_inputs(cli, book, tmp_path):
    before, finds = book.read_bytes(), finds_in(cli, book, "--save", checks := tmp_path / "c.csv")
    assert "the book's own mortality" in finds["Table!B2:B102"]["holds"]
    assert "claims paid in mid-year, from age 0, radix 100,000" in finds["Table!G2:G102"]["holds"]
    for cell, kind in (("B8", "net"), ("B9", "gross")):
        find = finds[f"Quote!{cell}"]
        assert find["holds"].startswith(f"{kind} annual premium, 15 year term with mid-year claims")
        assert (
            find["on_other_inputs"] == "confirmed" and "LIFE_ANNUITY($B$1,$B$2," in find["formula"]
        )
    assert "in force, with lapses of 6% a year" in finds["Steps!C2:C16"]["holds"]
    assert [finds[at]["kind"] for at in ("Quote!B10", "Steps!E2:E16", "Steps!H1")] == [
        "derived"
    ] * 3
    assert cli("compare", "--checks", checks)[0] == 0 and book.read_bytes() == before


def test_the_report_starts_with_a_summary(cli, book, tmp_path):
    printed = cli("scan", book, "-o", report := tmp_path / "r.xlsx")[1]
    assert printed.startswith(
        "Mortality: the book's own, in Table!B2:B102\nInterest: 3.5%\nReproduced:"
    )
    assert openpyxl.load_workbook(report).sheetnames[:2] == ["Summary", "Finds"]


def test_a_calculator_that_is_wrong_only_at_high_ages(cli, book, tmp_path):
    formula = finds_in(cli, book)["Quote!B9"]["formula"]
    vary = ("--vary", "B1=30 to 70 by 20", "--vary", "B2=10, 15")
    assert cli("compare", book, "Quote!B9", formula, *vary)[0] == 0
    short = quotation(tmp_path / "short.xlsx", last=72)
    assert cli("compare", short, "Quote!B9", formula)[0] == 0
    status, printed = cli("compare", short, "Quote!B9", formula, *vary, "-o", tmp_path / "r.xlsx")
    assert (
        status == 1
        and "4 of 6 cases match. Every case departs in which B1 is 70 or more" in printed
    )


def test_inputs_that_are_equal_are_not_taken_for_each_other(cli, tmp_path):
    book = quotation(tmp_path / "equal.xlsx", Commission=0.035, Term=40, **{"Lapse rate": 0.035})
    finds = finds_in(cli, book)
    for cells, vary in (("Quote!B9", "B5=0.1, 0.2"), ("Steps!C2:C16", "Quote!B7=0.1, 0.2")):
        assert cli("compare", book, cells, finds[cells]["formula"], "--vary", vary)[0] == 0


@pytest.mark.parametrize(("old", "words"), [("0", "INCONCLUSIVE"), ('""', "B1 is blank")])
def test_zeros_and_blanks_are_no_match(cli, tmp_path, old, words):
    book = openpyxl.Workbook()
    book.active.append([40, f"=IF(A1>60,{old},A1)"])
    book.save(path := tmp_path / "a.xlsx")
    ours = "=A1" if old == '""' else "=A1*(A1<99)*(A1<=60)"
    status, printed = cli("compare", path, "B1", ours, "--vary", "A1=65, 70")
    assert status == 1 and words in printed


def test_a_sample_is_seeded(cli, book):
    study = ("compare", book, "Quote!B8", "=1", "--vary", "B4=2% to 6%", "--sample", 2, "--json")
    first, again, other = (cli(*study, "--seed", seed)[1] for seed in (1, 1, 2))
    assert first == again != other and len(first.splitlines()) == 2


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ("B8=1, 2", "holds a formula"),
        ("B7=0.1, 0.2", "no formula leads"),
        ("Z9=1", "is blank"),
        ("B1", "give one cell"),
    ],
)
def test_what_cannot_be_varied(cli, book, vary, words):
    status, printed = cli("compare", book, "Quote!B9", "=1", "--vary", vary)
    assert status == 2 and words in printed


def as_csv(path, **columns):
    rows = [columns, *zip(*columns.values(), strict=True)]
    path.write_text("\n".join(",".join(map(str, row)) for row in rows))
    return path


def test_falling_columns_are_not_survivors_and_copies_prove_nothing(cli, tmp_path):
    q = Q[30:70]
    p, lives = [round(1 - rate, 6) for rate in q], [1000.0]
    for rate in q[:-1]:
        lives.append(lives[-1] * (1 - rate) * 0.96)
    loan = [round(91_000 * (1 - 1.05 ** (n - 41)), 2) for n in range(40)]
    finds = finds_in(
        cli, as_csv(tmp_path / "a.csv", Age=range(30, 70), qx=q, px=p, again=p, a=lives, b=loan)
    )
    said = [find["holds"] for find in finds.values()]
    assert len(said) == 4 and said[1].startswith("survival rates") and "lapses of 4%" in said[2]
    assert said[3] == "a copy of a!C2:C41" and "matched" not in finds["a!D2:D41"]


def test_a_zillmer_reserve_and_life_expectancies(cli, tmp_path):
    q, v = rates(42, 45), 1 / 1.04
    cover, paying, expected = [1.0], [0.0], [0.5]
    for rate in q[:20][::-1]:
        cover.insert(0, v * (rate + (1 - rate) * cover[0]))
        paying.insert(0, 1 + v * (1 - rate) * paying[0])
    for rate in q[-2::-1]:
        expected.insert(0, 1 - rate / 2 + (1 - rate) * expected[0])
    held = [
        1000 * (a - (cover[0] + 0.03) / paying[0] * b) for a, b in zip(cover, paying, strict=True)
    ]
    path = as_csv(tmp_path / "a.csv", Age=range(45, 66), V=held, e=expected[:21], i=[0.04] * 21)
    finds = finds_in(cli, path, "--table", "42")
    assert finds["a!B2:B22"]["holds"].startswith(
        "Zillmer or gross premium reserve, which is -30 at"
    )
    assert finds["a!C2:C22"]["holds"].startswith("complete life expectancy")


def test_rates_of_1_past_a_tables_end_are_padding(cli, tmp_path):
    path = as_csv(tmp_path / "a.csv", Age=range(88, 103), qx=[*rates(42, 88), 1, 1, 1])
    assert finds_in(cli, path)["a!B2:B13"]["differing"] == []


def test_a_table_from_a_function_is_compared_and_a_zero_is_a_zero(cli, tmp_path):
    path = as_csv(
        tmp_path / "a.csv", Age=range(40, 46), qx=Q[40:46], a=[9.5] * 6, V=[0, 0, *(400 / 3,) * 4]
    )
    for table in ("$A$2:$B$7", "42"):
        assert (
            cli("compare", path, "C2:C4", f"=LIFE_ANNUITY(A2,3,MORT_TABLE({table}),0.04)")[0] == 1
        )
    assert cli("compare", path, "D2:D7", "=D2+0.0000000000014")[0] == 0
    assert cli("compare", path, "D2:D7", "=D2+0.000001")[0] == 1


@pytest.mark.parametrize(("per_year", "of_all"), [(1, False), (12, False), (1, True)])
def test_policies_in_force_against_a_loop(per_year, of_all):
    lives, expected = 1.0, []
    for step in range(3 * per_year):
        yearly = (rates(3287, 50)[step // per_year], (0.1, 0.05, 0.05)[step // per_year])
        q, w = (1 - (1 - rate) ** (1 / per_year) for rate in yearly)
        expected.append((lives, lives * q, lives * w * (1 if of_all else 1 - q)))
        lives -= sum(expected[-1][1:])
    for count, own in zip(
        ("in force", "deaths", "lapses"), zip(*expected, strict=True), strict=True
    ):
        how = (count, per_year, 3, "all" if of_all else "survivors")
        assert list(
            xladdin.life_in_force(50, range(3 * per_year + 1), 3287, "0.1; 0.05", *how)
        ) == approx([*own, 0])
