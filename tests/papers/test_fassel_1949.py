"""Fassel (1949), its discussion, and Giles (1970)."""

import numpy as np
import pytest
from helpers import alive, annuity, cell, endowment, fails, figures, insurance, rates
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import xladdin

VBT, CSO = 3265, 42


def test_table_b():
    table = figures("fassel1949_table_b")
    assert xladdin.conv_threshold(40, 5, "O[M]") == approx(0.0217, abs=5e-5)
    assert xladdin.conv_option(40, 5, table.k, 0) == approx(table.attained_age, abs=0.01)
    assert xladdin.conv_option(40, 5, table.k, 5) == approx(table.original_date, abs=0.07)
    blend = xladdin.conv_blend(40, 5, table.k, 0.25, "O[M]", 0.025)
    assert blend == approx(table.blend_3_to_1, abs=0.75 * 0.01 + 0.25 * 0.07)


def test_blair_table_1():
    table, near = figures("blair_table1_miller"), {"rel": 0.025, "abs": 0.01}
    assert xladdin.conv_threshold(40, 5, 350) == approx(0.003935, abs=5e-7)
    assert xladdin.conv_option(40, 5, table.k, 0, 350) == approx(table.attained_age, **near)
    assert xladdin.conv_option(40, 5, table.k, 5, 350) == approx(table.original_date, **near)
    assert xladdin.conv_blend(40, 5, table.k, 0.25, 350, 0.025) == approx(
        table.blend_3_to_1, **near
    )


def test_table_d():
    table = figures("fassel1949_table_d")
    ours = xladdin.conv_office(table.issue_age, table.term_years, "1941 CSO", 0.02, factor=1.088)
    assert ours == approx(table.effective_charge, abs=0.01)


def test_the_cost_of_an_original_date_conversion():
    assert xladdin.life_reserve(40, 3, "whole life", 3, 0.02) == approx(62.35, abs=0.005)
    assert xladdin.life_reserve(40, 3, "5 year term", 3, 0.02) == approx(1.40, abs=0.005)
    assert xladdin.conv_cost(40, 3, "5 year term", 3, 0.02) == approx(67.045, abs=0.0005)
    assert xladdin.conv_cost_cash(62.35, 1.40) == approx(67.045)
    history = {
        "term_premium": [13.8] * 3,
        "term_dividend": [4.51, 4.63, 4.76],
        "life_premium": [32.55] * 3,
        "life_dividend": [5.35, 5.65, 5.95],
    }
    assert xladdin.conv_cost_premiums(3, history, 0.05) == approx(58.88, abs=0.005)
    history |= {"option_charge": [2.59] * 3, "extra_mortality": [0.31, 0.33, 0.35]}
    assert xladdin.conv_cost_premiums(3, history, 0.05) == approx(68.49, abs=0.005)


@given(st.integers(30, 60), st.integers(1, 20), st.floats(0.001, 1), st.floats(0, 1))
def test_equation_6_by_plain_sums(x, n, k, back):
    m, i = round(back * n), 0.04
    mixed, fresh, dated = rates(VBT, x)[n:], rates(VBT, x + n), rates(VBT, x + n - m)
    share = max(k, 1 - alive(mixed, 25) / alive(fresh, 25))
    converts = (annuity(mixed, i) - (1 - share) * annuity(fresh, i)) / share
    expected = (
        k * endowment(rates(VBT, x), i, n) * (annuity(dated[m:], i) - converts) / annuity(dated, i)
    )
    assert xladdin.conv_option(x, n, k, m, VBT, i) == approx(expected, abs=1e-9)
    assert xladdin.conv_option(x, n, k, m, VBT, i, plan="whole life") == approx(expected, abs=1e-9)


@given(st.integers(35, 60), st.integers(2, 20), st.booleans())
def test_the_two_branches_meet_at_g(x, n, original):
    g = xladdin.conv_threshold(x, n, VBT)
    none, below, above = xladdin.conv_option(
        x, n, [0, g * (1 - 1e-9), g * (1 + 1e-9)], n * original, VBT, 0.04
    )
    assert (none, below) == (0, approx(above))


@pytest.mark.parametrize("multiples", [[1.5], [2, 1.8, 1.2]])
@pytest.mark.parametrize("m", [0, 2, 5])
def test_formula_24(multiples, m):
    q, i = rates(CSO, 45), 0.04
    heavy = [min(1, rate * multiples[min(t, len(multiples) - 1)]) for t, rate in enumerate(q)]
    expected = (
        0.3
        * endowment(rates(CSO, 40), i, 5)
        * (annuity(q, i) - annuity(heavy, i))
        / annuity(rates(CSO, 45 - m), i)
    )
    assert xladdin.conv_option(40, 5, 0.3, m, CSO, i, multiples) == approx(expected)


def test_conversion_to_an_endowment():
    mixed, fresh, i = rates(VBT, 40)[10:], rates(VBT, 50), 0.04

    def value(q):
        return insurance(q, i, 15) + endowment(q, i, 15)

    loss = value(mixed) - value(fresh) / annuity(fresh, i, 15) * annuity(mixed, i, 15)
    expected = endowment(rates(VBT, 40), i, 10) / 1000 * loss
    assert xladdin.conv_option(40, 10, 0.5, 0, VBT, i, plan="endowment at 65") == approx(expected)


def test_errors():
    assert fails(
        cell("CONV_OPTION", 40, 5, 0.5, 0, CSO), "#VALUE!", "select table", "converted_mortality"
    )
    assert fails(cell("CONV_OPTION", 40, 5, 0.5, 6), "#NUM!", "m is 6")
    assert fails(cell("CONV_OPTION", 40, 5, 50, 0), "#NUM!", "k is 50")
    assert fails(cell("CONV_OPTION", 90, 10, 0.5, 0, VBT), "#NUM!", "x + n", "100")
    assert cell("CONV_THRESHOLD", 40, 5, CSO) == 0


def test_the_level_charge():
    assert xladdin.conv_annual(40, 10, 5, VBT, 0.04) == approx(
        5 / annuity(rates(VBT, 40), 0.04, 10)
    )


def test_converts_and_the_rest_together_die_as_the_table_says():
    converts, fresh = xladdin.conv_mortality(40, 10, 0.2, VBT).converts.tolist(), rates(VBT, 50)
    for t in (1, 10, 25):
        assert 0.2 * alive(converts, t) + 0.8 * alive(fresh, t) == approx(
            alive(rates(VBT, 40)[10:], t)
        )
    assert xladdin.conv_mortality(40, 5, 0.01, "O[M]").converts.iloc[-1] == approx(1)


def test_richardsons_annual_charges():
    t = figures("richardson_annual_charges")
    ours = xladdin.conv_charge(
        t.issue_age,
        t.term_years,
        t.convertible_years,
        "Richardson 1949",
        352,
        0.025,
        "Linton A",
        "Richardson 1949",
    )
    assert ours == approx(t.annual_charge, abs=0.05)


def test_without_lapses_the_excess_premium_is_formula_24():
    assert xladdin.conv_excess(50, [2, 1.5], CSO, 0.04) == approx(
        xladdin.conv_option(50, 0, 1, 0, CSO, 0.04, [2, 1.5])
    )


def test_the_excess_premium_with_lapses_and_a_saving():
    q, i = rates(VBT, 50), 0.04
    at_risk = [1000 * annuity(q[t:], i) / annuity(q, i) for t in (1, 2)]
    expected = (
        q[0] * at_risk[0] / 1.04 + (1 - 2 * q[0]) * 0.9 * 0.5 * q[1] * at_risk[1] / 1.04**2 - 0.3
    )
    assert xladdin.conv_excess(50, [2, 1.5, 1], VBT, i, 0.1, 0.3) == approx(expected)


def test_the_charge_table_conserves_lives_and_uses_up_its_fund():
    t = xladdin.conv_charge_table(
        40, 10, 7, "Blair 1949 ten-year", VBT, 0.04, 750, multiples="Richardson 1949"
    )
    assert (t.in_force - t.deaths - t.conversions - t.lapses)[:-1].tolist() == approx(
        t.in_force[1:].tolist()
    )
    before = np.append(0, t.fund[:-1])
    assert ((before + t.charge * t.in_force) * 1.04 - t.conversion_cost).tolist() == approx(
        t.fund.tolist(), abs=1e-10
    )
    assert t.fund.iloc[-1] == 0 and t.single_premium[6] == approx(
        xladdin.conv_excess(47, "Richardson 1949", VBT, 0.04)
    )


def test_a_published_set_spills_and_can_be_given_back():
    own = [
        cell("CONV_ASSUMPTIONS", name)
        for name in ("Richardson conversion", "Linton A", "Richardson single")
    ]
    named = cell(
        "CONV_CHARGE", 40, 10, 7, "Richardson 1949", 352, 0.025, "Linton A", "Richardson 1949"
    )
    assert cell("CONV_CHARGE", 40, 10, 7, own[0], 352, 0.025, *own[1:]) == approx(named)
    assert fails(
        cell("CONV_CHARGE", 40, 10, 10, "Blair 1949 five", 352, 0.025, None, 5),
        "#NUM!",
        "over 5 years",
    )
    assert fails(cell("CONV_CHARGE", 40, 10, 7, 0.1, 352, 0.025), "#VALUE!", "either")
    assert fails(
        cell("CONV_CHARGE", 40, 10, 7, 0.1, 352, 0.025, None, "45: 5; 60: 9"), "#NUM!", "age 41"
    )


def test_giles():
    printed, ours = (
        figures("giles_table2").drop(columns="note"),
        xladdin.conv_impaired_table(37, 15, 355),
    )
    # He rounds each figure to the cent, and carries the rounded deaths into the next line's lives.
    assert ours.drop(columns="lives").to_numpy() == approx(
        printed.drop(columns="lives").to_numpy(), abs=0.01
    )
    assert ours.lives.tolist() == approx(printed.lives.tolist(), abs=14 * 0.005)
    impaired, others = xladdin.conv_impaired(37, 15, 0.25, 1.1, 355)
    assert (round(impaired, 3), round(50 * impaired, 2), round(others, 2)) == (0.361, 18.04, 0.24)
