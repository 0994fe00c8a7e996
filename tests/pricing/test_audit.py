"""The audit workbook's formulas give the engine's figures, before and after inputs are changed."""

import io
import random
import re

import openpyxl
import pandas as pd
import pytest
from helpers import THOROUGH, filled, saved, workbook
from law.products import as_plan, permanent_product, term_product
from pricing.seeded import as_typed, case
from pricing.test_vm_20 import CASE_V, CSO, PLAN
from pytest import approx

import xladdin
from xladdin.functions import FUNCTIONS
from xladdin.functions.arguments import read_arguments
from xladdin.functions.python_api import _as_cells
from xladdin.hosts.formulas import calls_ours
from xladdin.hosts.headless.calculation import calculate
from xladdin.hosts.libreoffice.program import convert
from xladdin.pricing.declared import SETTINGS
from xladdin.pricing.offers import Offer
from xladdin.reading.addresses import Area
from xladdin.reading.workbooks import book_from
from xladdin.sheets.audit import audit_workbook, calculated
from xladdin.sheets.audit.sources import Audited
from xladdin.valuation.methods import METHODS

MAIN = "Profit test"
MODELED = {n: v for n, v in CASE_V.items() if n != "lapses"} | {
    "behavior": "Modern fitted", "convertible_years": 10, "tail": "ignore profit",
}  # fmt: skip


def audit_of(x, plan, assumptions):
    function = FUNCTIONS["PRICE_PROFIT"]
    given = map(_as_cells, function.args, (x, plan, assumptions))
    x, product, settings, *_ = read_arguments(function, list(given))[0]
    return audit_workbook(Audited(x, Offer(product, settings)))[0]


def cell_named(book, name):
    sheet, cells = next(book.defined_names[name].destinations)
    return book[sheet][cells.replace("$", "")]


def result(data, name="npv"):
    """The value that is saved in a named cell of the first sheet."""
    book = book_from(data, "audit.xlsx")
    return book.values(MAIN)[Area.parse(book.defined_names()[name].partition("!")[2])[:2]]


def with_changes(data, draw, assumptions, share=0.5):
    """The workbook with about this share of its inputs changed, and the same assumptions."""
    book, changed = openpyxl.load_workbook(io.BytesIO(data)), dict(assumptions)
    for name in book.defined_names:
        if name in SETTINGS and draw.random() < share:
            cells, times = cell_named(book, name), draw.uniform(0.7, 1)
            if not isinstance(cells, tuple):
                is_whole = name in ("horizon", "convertible_years", "last_credible_year")
                cells.value = cells.value + 2 if is_whole else cells.value * times or 0.01
                if name == "modal_factor":
                    cells.value = min(changed[name] * 1.01, 1)
                changed[name] = cells.value
                continue
            points = [(year, value) for year, value in cells if year.value is not None]
            for _, value in points:
                value.value *= times
            changed[name] = "; ".join(f"{max(y.value, 1)}: {v.value}" for y, v in points)
    changed.setdefault("improvement", 0)
    if "credibility" in book.defined_names:
        changed = {"credibility": 0, "last_credible_year": 0} | changed
    book.save(buffer := io.BytesIO())
    return buffer.getvalue(), changed


def check_after_changes(x, plan, assumptions, seed, recalculated):
    data = audit_of(x, plan, assumptions)
    assert result(data) == approx(xladdin.price_measures(x, plan, assumptions).npv, abs=1e-6)
    edited, changed = with_changes(data, random.Random(seed), assumptions)
    if "policy_fee" in changed:
        plan = {name: column for name, column in plan.items() if name != "policy_fee"}
    value_at, expected = recalculated(edited), xladdin.price_measures(x, plan, changed)
    for row, name in enumerate(("npv", "premiums_value", "margin", "total_profit"), 6):
        assert value_at(MAIN, row, 4) == approx(getattr(expected, name), rel=1e-9, abs=1e-6), name
    assert "differs" in value_at(MAIN, 11, 1)


def typed_case(seed):
    p, _, assumptions = case(seed)
    if seed % 5 and assumptions.pop("steps", None):  # most are yearly, which is much quicker
        for name in ("premium_mode", "modal_factor", "lapse_timing"):
            assumptions.pop(name, None)
    return as_typed(p, assumptions)


@pytest.mark.parametrize("seed", range(45) if THOROUGH else [1, 2, 3, 4, 6, 7, 8])
def test_seeded_assumptions(seed):
    check_after_changes(*typed_case(seed), seed, calculated)


@pytest.mark.parametrize("seed", range(100, 112))
def test_seeded_assumptions_in_libreoffice(seed, profile):
    def by_libreoffice(data):
        book = book_from(convert(data, "xlsx", profile), "audit.xlsx")
        return lambda sheet, row, column: book.values(sheet)[row, column]

    case = typed_case(seed)
    if seed % 4 == 0:
        assert "agrees" in by_libreoffice(audit_of(*case))(MAIN, 11, 1)
    check_after_changes(*case, seed, by_libreoffice)


@pytest.mark.parametrize("seed", range(96 if THOROUGH else 8))
def test_every_reserve_method_on_the_products_that_try_the_law(seed):
    method = METHODS[seed % len(METHODS)]
    p = term_product(seed) if seed % 5 or method == "VM-20 NPR" else permanent_product(seed)
    basis = {"table": 3265, "face": 1000, "lapses": 0.03, "hurdle_rate": 0.12, "earned_rate": 0.04}
    basis |= {"reserve_method": method, "reserve_table": 3291, "reserve_interest": 0.035}
    if method == "VM-20 NPR" and not any(p.premium[1:]):
        basis["reserve_method"] = "CRVM"
    plan = as_plan(p, 1000)
    assert result(audit_of(p.x, plan, basis)) == approx(xladdin.price_npv(p.x, plan, basis))


RATED = xladdin.plan_rated(xladdin.plan_term(45, 10, 65, 2, f"300% of {CSO}", None, 60), 2, 3, 5)
REFUNDING = xladdin.plan_term(45, 10, 65, 9, f"300% of {CSO}", "4: 0.2; 7: 0.6; 10: 1")
GRADED = xladdin.plan_life(70, "whole life endowing at 100", 90, 36, "110% of premiums for 2 years")
VALUES = {"cash_value_table": CSO, "cash_value_interest": 0.045}


@pytest.mark.parametrize(
    ("x", "plan", "changes", "premium"),
    [
        (45, RATED, {"reserve_method": "XXX total"}, 2.6),
        (45, REFUNDING, {}, 7),
        (70, GRADED, VALUES | {"reserve_method": "CRVM"}, 105),
        (45, PLAN, {"conversions": 0.01, "convertible_years": 9, "conversion_method": "Hart"}, 9),
        (45, PLAN, {"tail": "ignore profit", "lapses": 0.1, "mortality_multiple": 2.8}, 12),
    ],
)
def test_what_follows_the_premium(x, plan, changes, premium):
    book = openpyxl.load_workbook(io.BytesIO(audit_of(x, plan, CASE_V | changes)))
    cell_named(book, "premium").value = premium
    book.save(buffer := io.BytesIO())
    expected = xladdin.price_npv(x, plan, CASE_V | changes | {"premium": premium})
    assert calculated(buffer.getvalue())(MAIN, 6, 4) == approx(expected)


@pytest.mark.parametrize("changes", [{}, {"finance_rate": 0.02}, {"steps": 12, "horizon": 8}])
@pytest.mark.slow
def test_the_return_is_proved(changes):
    basis = CASE_V | {"premium": 2.6} | changes
    data, measures = audit_of(45, PLAN, basis), xladdin.price_measures(45, PLAN, basis)
    assert result(data, "trial_return") == approx(measures.generalized_irr)
    assert saved(data, "Return")["D4"] == approx(0, abs=1e-5)
    book = openpyxl.load_workbook(io.BytesIO(data))
    cell_named(book, "trial_return").value = basis["hurdle_rate"]
    book[MAIN]["L16"] = 0.5
    book.save(buffer := io.BytesIO())
    value_at = calculated(buffer.getvalue())
    assert value_at("Return", 5, 4) == approx(measures.npv) and abs(value_at("Return", 4, 4)) > 1
    assert "not used" in value_at(MAIN, 12, 1) and "differs" in value_at(MAIN, 11, 1)


def test_calc_calculates_it_too():
    done = calculate(audit_of(*typed_case(7)), "audit.xlsx")
    assert not done.problems and "agrees" in saved(done.data, MAIN)["A11"]


def test_only_inputs_and_marked_rates_are_typed_and_every_formula_is_short():
    book = openpyxl.load_workbook(io.BytesIO(audit_of(45, PLAN, MODELED)))
    marks = set()
    for sheet in book:
        for cells in () if sheet.title in ("Inputs by year", "VM-20 tables") else sheet.columns:
            mark = next((c.value for c in cells if str(c.value).startswith("typed: ")), None)
            marks.add(mark)
            for cell in cells:
                if cell.data_type == "f":
                    assert len(cell.value) < 200 and not calls_ours(cell.value)
                elif isinstance(cell.value, int | float) and not mark:
                    assert sheet.title == MAIN and cell.row < 33, (sheet.title, cell.coordinate)
    assert marks == {None, *(f"typed: {one}" for one in ("plan", "table", "model", "add-in"))}
    assert all(row[3].value for row in book["Key"].iter_rows(min_row=5))


@pytest.mark.slow
def test_the_command_on_a_term_product(tmp_path, cli):
    book = filled("term-product", tmp_path / "term.xlsx", lowest_age=39, highest_age=41)
    worked = calculate(book.read_bytes(), book.name).data
    status, said = cli("audit", book, "-o", tmp_path / "a.xlsx")
    profit = pd.read_excel(io.BytesIO(worked), "Profit test", header=3)
    expected = profit.iloc[:, 26].dropna().iloc[-1]
    assert (status, result((tmp_path / "a.xlsx").read_bytes())) == (0, approx(expected))
    assert (
        f"40, Male standard, its formulas and the add-in both give an npv of {expected:,.2f}"
        in said
    )
    for name, flags in (
        ("b", ["--age", 41, "--class", "female smoker"]),
        ("c", ["--cell", "'Rate book'!I7"]),
    ):
        assert cli("audit", book, "-o", tmp_path / f"{name}.xlsx", *flags)[0] == 0
        data = (tmp_path / f"{name}.xlsx").read_bytes()
        assert result(data, "premium") == saved(worked, "Rate book")["I7"]
        assert result(data, "margin") == approx(saved(worked, "Profit by cell")["I7"])
    said = cli("audit", book, "-o", tmp_path / "d.xlsx", "--class", "Elite")[1]
    assert 'the class is "Elite"; it must be one of' in said
    assert "already exists" in cli("audit", book, "-o", tmp_path / "a.xlsx")[1]


def test_the_command_on_any_formula_for_one_policy(tmp_path, cli):
    basis = '{"table",3265;"face",250000;"acquisition_cost",300;"hurdle_rate",0.1}'
    cells = {"A1": f'=PRICE_SOLVE(40,"T10",{basis},"npv",25)', "A2": 5}
    cells["A3"] = f'=SUM(PRICE_NPV({{40;45}},"T10",{basis},,,2))'
    (book := tmp_path / "own.xlsx").write_bytes(workbook(cells))
    out = tmp_path / "audit.xlsx"
    assert cli("audit", book, "-o", out, "--cell", "A1")[0] == 0
    assert result(out.read_bytes()) == approx(25)
    assert {"own.xlsx, A1", 'Solved for a "npv" of 25'} <= {*saved(out.read_bytes(), MAIN).values()}
    for flags, words in (
        ([], "not a term product or whole life workbook"),
        (["--cell", "A2"], "holds neither"),
        (["--cell", "A3"], "several policies"),
        (["--cell", "A1", "--age", 3], "either a cell"),
    ):
        status, said = cli("audit", book, "-o", out, "--force", *flags)
        assert status == 2 and re.search(words, said)
