"""The conventions that every function follows, in cells and in Python."""

import inspect
import random
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from helpers import annuity, cell, fails, rates
from pytest import approx

import xladdin
from xladdin.errors import CellError
from xladdin.functions import FUNCTIONS
from xladdin.functions.calls import call, errors_in
from xladdin.functions.declaration import Gives
from xladdin.hosts.headless.engine import evaluate_with
from xladdin.life.columns import columns

CALCULATING = [f for f in FUNCTIONS.values() if f.gives is not Gives.EXPLANATION]


def example_arguments(function):
    seen = []
    evaluate_with(function.example_formula, None, lambda _, given: seen.append(given) or 0.0)
    return list(seen[-1])


@pytest.mark.parametrize(
    ("args", "code", "words"),
    [
        ((None, 10, 3287, 0.04), "#VALUE!", ("x is blank", "required")),
        ((35, 10, 3287, ""), "#VALUE!", ("interest is blank",)),
        ((35, 10, 3287), "#VALUE!", ("interest is blank",)),
        ((35.5, 10, 3287, 0.04), "#NUM!", ("x is 35.5", "whole age")),
        ((35, 10, 3287, 4), "#NUM!", ("interest is 4", "0.04")),
        ((96, 10, 3287, 0.04), "#NUM!", ("x is 96", "0 to 95")),
        ((35, -1, 3287, 0.04), "#NUM!", ("n is -1",)),
        (("old", 10, 3287, 0.04), "#VALUE!", ('x is "old"',)),
        ((True, 10, 3287, 0.04), "#VALUE!", ("x is TRUE",)),
        ((35, 10, 3287, 0.04, 90), "#NUM!", ("t is 90",)),
        ((35, 10, 3287, 0.04, 0, 0), "#NUM!", ("timing is 0",)),
        ((35, 10, 3287, 0.04, 0, "weekly"), "#VALUE!", ("weekly", "continuous")),
        ((35, 10, 3287, 0.04, 0, 1, 0, 0, "due", 1), "#VALUE!", ("at most 9",)),
        ((CellError("#N/A"), 10, 3287, 0.04), "#N/A", ("x holds",)),
        ((35, 10, [[35, CellError("#REF!")], [36, 1]], 0.04), "#REF!", ("row 1",)),
        (([[35], [36], [37]], [[1], [2]], 3287, 0.04), "#VALUE!", ("do not line up",)),
        (([[35.0]] * 3000, [[1.0] * 2000], 3287, 0.04), "#NUM!", ("limit",)),
    ],
)
def test_bad_input_names_its_cause(args, code, words):
    assert fails(cell("LIFE_ANNUITY", *args), code, *words)


def test_blank_is_omitted_and_zero_is_not():
    assert cell("CONV_OPTION", 40, 5, 0.5, 0, "", None) == cell("CONV_OPTION", 40, 5, 0.5, 0)
    assert cell("CONV_OPTION", 40, 5, 0.5, 0, None, 0) != cell("CONV_OPTION", 40, 5, 0.5, 0)


def test_a_column_against_a_row_is_a_grid_with_errors_in_their_own_cells():
    grid = cell("LIFE_ANNUITY", [[35.0], [99.0], [None], [40.0]], "life", 3287, [[0.03, 4.0, 0.05]])
    assert [grid[0][0], grid[3][2]] == approx(
        [annuity(rates(3287, 35), 0.03), annuity(rates(3287, 40), 0.05)]
    )
    assert fails(grid[1][0], "#NUM!", "x is 99") and fails(grid[2][2], "#VALUE!", "blank")
    assert fails(grid[3][1], "#NUM!", "interest is 4")


def test_several_results_give_a_row_for_each_case():
    rows = cell("ETI_BLEND", 35, [[15.0, 99.0, 5.0]], "20 pay life", [[461.42, 1.0, 129.85]])
    assert (rows[0], rows[2]) == ([25, 266, 0], [13, 146, 0])
    assert all(fails(error, "#NUM!", "t is 99") for error in rows[1])


def test_schedules_for_several_ages_are_stacked():
    rows = cell("NF_VALUES", [[35.0], [200.0], [45.0]], "whole life", 42, 0.04, None, 2)
    assert [row[0] for row in rows] == ["x", 35, 35, 200, 45, 45]
    assert fails(rows[3][1], "#NUM!", "x is 200")


@pytest.mark.parametrize("function", CALCULATING, ids=lambda f: f.name)
def test_a_range_gives_what_single_calls_give(function):
    args = example_arguments(function)
    alone = call(function, args)
    assert not errors_in(alone)
    for place, (arg, value) in enumerate(zip(function.args, args, strict=False)):
        if arg.kind.spreads and function.gives is not Gives.SCHEDULE:
            doubled = call(function, [*args[:place], [[value], [value]], *args[place + 1 :]])
            assert doubled == [approx(alone[0] if function.results else [alone])] * 2


@pytest.mark.parametrize("function", CALCULATING, ids=lambda f: f.name)
@pytest.mark.slow
def test_odd_input_never_gets_past_the_checks(function):
    odd = [
        None,
        0,
        1,
        -1,
        0.5,
        2,
        17,
        95,
        99,
        120,
        121,
        150,
        1e9,
        1e308,
        "x",
        "life",
        "1: 2",
        True,
        "2153",
        "500% of 3",
        "1 year term",
        [[1.0, 2.0]],
        [[0.0], [99.0]],
        [["a", None], [None, 1.0]],
        [[None, None]],
    ]
    draw, example = random.Random(function.name), example_arguments(function)
    for _ in range(25 if "CALIBRATE" in function.name else 120):
        args = example + [None] * (len(function.args) - len(example))
        for place in draw.sample(range(len(args)), min(len(args), draw.choice([1, 1, 2]))):
            args[place] = draw.choice(odd)
        for error in errors_in(call(function, args)).values():
            assert "unexpectedly" not in error.message, (args, error.message)


def test_python_functions_have_signatures_and_docstrings():
    assert list(inspect.signature(xladdin.conv_option).parameters)[:7] == [
        "x",
        "n",
        "k",
        "m",
        "table",
        "interest",
        "converted_mortality",
    ]
    assert "Fassel" in xladdin.conv_option.__doc__
    assert "eti_blend" in dir(xladdin)
    assert xladdin.eti_blend(x=35, t=15, plan="20 pay life", cash_value=461.42) == (25, 266, 0)
    with pytest.raises(TypeError):
        xladdin.mort_q(35)


def test_python_takes_arrays_and_pandas_and_gives_frames():
    book = pd.DataFrame({"age": [35, 45], "term": pd.array([10, 20], dtype="Int64")})
    expected = [annuity(rates(42, x), 0.04, n) for x, n in zip(book.age, book.term, strict=True)]
    assert xladdin.life_annuity(book.age, book.term, 42, 0.04) == approx(expected)
    table = xladdin.mort_table(42)
    assert isinstance(table, pd.DataFrame)
    for own in (table, table.to_numpy(), table.set_index("age").q):
        assert xladdin.life_annuity(np.int64(35), 10.0, own, 0.04) == approx(expected[0])
    assert xladdin.mort_q(np.array([], dtype=int), 42).shape == (0,)


def test_python_raises_and_says_which_case():
    with pytest.raises(xladdin.LimitError, match="x is 99") as caught:
        xladdin.mort_q(np.array([35] * 20_000 + [99]), 3287)
    assert "20000" in caught.value.__notes__[0]
    with pytest.raises(xladdin.InputError, match="x is blank"):
        xladdin.mort_q(np.array([35, np.nan]), 3287)


def test_caches_are_bounded():
    xladdin.life_annuity(35, 5, 42, np.linspace(0.01, 0.05, 300))
    assert columns.cache_info().currsize < 100


def test_the_engine_starts_without_spreadsheet_libraries():
    code = "import sys, xladdin; xladdin.mort_q(35, 3287); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert not {"pandas", "pymort", "openpyxl", "xlwings", "formualizer", "scipy"} & set(loaded)


def test_one_year_under_its_header_is_not_a_row_of_two_rates():
    def charge(lapses):
        return xladdin.conv_charge(40, 10, 10, 0.01, 3265, 0.04, lapses, 5)

    assert charge([["Policy year", "Lapse rate"], [1, 0.06]]) == charge(0.06)


def test_a_table_is_shown_in_words():
    table = [["issue_age", "paid_up", "Preferred+"], [35, 120, None]]
    assert cell("XLADDIN_SHOW", table) == [["Issue age", "Paid-up", "Preferred+"], [35, 120, ""]]
    assert cell("XLADDIN_SHOW", table, "paid up", "Amount") == [["Amount"], [120]]
    assert fails(cell("XLADDIN_SHOW", table, "age"), "#VALUE!", "no column")
