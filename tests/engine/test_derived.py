"""Improved, blended and two-life tables, lapse tables, and varying annuities and insurances."""

import math

import pytest
from helpers import alive, annuity, cell, claims, fails, insurance, pay, rates
from pytest import approx

from xladdin.functions import FUNCTIONS
from xladdin.functions.calls import call, errors_in
from xladdin.hosts.headless.engine import evaluate, evaluate_with
from xladdin.mortality import library

SULT = "Standard Ultimate"


def test_the_2012_iar_table():
    """Model 821's example: a male of 30 has 0.741, 0.734 and 0.726 per 1,000 in 2012 to 2014."""
    for year, printed in ((2012, 0.741), (2013, 0.734), (2014, 0.726)):
        table = cell("MORT_IMPROVE", 2585, "Scale G2 male", 2012, year)
        assert 1000 * cell("MORT_Q", 30, table) == approx(printed, abs=0.0005)


def test_a_scale_by_age_and_year():
    scale = library.published(3610).parts[0].values
    expected = [
        q * math.prod(1 - scale[min(45 + t, 120), min(y, 2036)] for y in range(2016, 2028 + t))
        for t, q in enumerate(rates(3265, 45)[:-1])
    ]
    spilled = cell("MORT_IMPROVE", 3265, "MP-2020 male", 2015, 2027)
    for table in (spilled, "3265 improved by 3610 from 2015 for issues in 2027"):
        value = cell("LIFE_INSURANCE", 45, "life", table, 0.04)
        assert value == approx(insurance([*expected, 1], 0.04))


def test_scales_that_are_typed_or_refused():
    own = [["age", 2016, 2017], [40, 0.01, 0.02], [41, 0.03, 0.04]]
    table = cell("MORT_IMPROVE", 42, own, 2015, 2016)
    assert cell("MORT_Q", 40, table, 2) == approx(rates(42, 42)[0] * 0.97 * 0.96**2)
    assert cell("MORT_Q", 40, cell("MORT_IMPROVE", 42, 0.01, 2015, 2013)) == approx(
        0.00302 / 0.99**2
    )
    assert fails(cell("MORT_IMPROVE", 42, 1.5, 2015, 2020), "#NUM!", "1% as 0.01")
    assert fails(cell("MORT_IMPROVE", 42, 1440, 2015, 2020), "#VALUE!", "negative")
    assert fails(cell("MORT_IMPROVE", 42, "MP-2020", 2015, 2020), "#VALUE!", "3609", "3610")
    assert fails(cell("MORT_IMPROVE", 42, own, 2000, 2020), "#NUM!", "starts with 2016")


def test_a_blend_by_lives_gives_the_1980_cso_table_b():
    table = cell("MORT_BLEND", 42, 36, 0.8, 45)
    assert [q for _, q in table[1:81]] == approx(rates(108, 0)[:80], abs=1.1e-5, rel=2e-3)


def test_blends_and_setbacks_as_text():
    male, female = rates(3287, 40), rates(3288, 37)
    found = cell("MORT_Q", 40, "110% of (80% 3287 + 20% (3288 set back 3))", [[0, 30]])
    assert found == [approx([1.1 * (0.8 * male[t] + 0.2 * female[t]) for t in (0, 30)])]
    assert cell("LIFE_ANNUITY", 40, "life", cell("MORT_SETBACK", 3288, 3), 0.04) == approx(
        annuity(female, 0.04)
    )
    assert cell("LIFE_ANNUITY", 40, "life", "3287 closed at 99", 0.04) == approx(
        annuity(male[:60], 0.04)
    )
    assert fails(cell("MORT_Q", 40, "80% 3287 + 30% 3288"), "#NUM!", "100%")
    assert fails(cell("MORT_Q", 40, "80% 3287 + 20% 3288 ultimate"), "#VALUE!", "brackets")
    assert fails(cell("MORT_Q", 1, "42 set back 3"), "#NUM!", "issue age")


def test_two_lives():
    """Dickson, Hardy and Waters print 13.2497 for two lives of 60, and 11.2220 at 60 and 70."""
    for younger, printed in ((0, 13.2497), (-10, 11.2220)):
        joint = cell("MORT_JOINT", SULT, SULT, "joint life", younger)
        assert cell("LIFE_ANNUITY", 60, "life", joint, 0.05) == approx(printed, abs=5e-5)
    one, other = rates(3287, 55), rates(3288, 52)
    either = [1 - (1 - alive(one, t)) * (1 - alive(other, t)) for t in range(70)]
    spilled = cell("MORT_JOINT", 3287, 3288, "last survivor", 3)
    for table in (spilled, "last survivor of 3287 + 3288 set back 3"):
        value = cell("LIFE_ANNUITY", 55, "life", table, 0.04)
        assert value == approx(sum(p / 1.04**t for t, p in enumerate(either)))


@pytest.mark.parametrize(
    "made",
    [
        ("MORT_IMPROVE", 3287, 0.01, 2017, 2027),
        ("MORT_BLEND", 3287, 3288, 0.8),
        ("MORT_JOINT", 3287, 3288, "last survivor", 3),
    ],
)
@pytest.mark.slow
def test_every_function_takes_them(made):
    table, refused = cell(*made), {}
    for function in FUNCTIONS.values():
        if "table" in (names := [arg.name for arg in function.args]):
            seen = []
            evaluate_with(function.example_formula, None, lambda _, a: seen.append(a) or 0.0)  # noqa: B023
            given = dict(zip(names, seen[-1], strict=False))
            modern, derived = (
                call(function, [(given | {"table": t}).get(n) for n in names])
                for t in (3287, table)
            )
            if errors_in(derived) and not errors_in(modern):
                refused[function.name] = min(errors_in(derived).values(), key=str)
    # These examples' other inputs do not suit such light mortality, or need later entrants.
    excuses = ("cash_value is", "cannot fit", "pivotal age", "must be from 0%", "one year's issues")
    assert {k: v for k, v in refused.items() if not any(e in v.message for e in excuses)} == {}
    assert ("CONV_OPTION" in refused) == (made[0] == "MORT_IMPROVE")


def test_lapse_studies():
    def excess(lapses):
        return cell("CONV_EXCESS", 50, "Richardson 1949", 3265, 0.04, lapses)

    by_count, by_amount = ([[v] for v in p.values.values()] for p in library.published(2066).parts)
    assert (excess(2066), excess("2066 by amount")) == (excess(by_count), excess(by_amount))
    assert fails(excess(2095), "#VALUE!", '"2095 part 1"') and excess("2095 part 2") > 0
    assert fails(excess(2085), "#VALUE!", "by age")


@pytest.mark.parametrize(
    ("formula", "printed"),
    [
        (
            'LIFE_INSURANCE(50,"life","AM92 ultimate",0.04,0,"annual",0,"increasing")/1000',
            "8.55929",
        ),
        ('LIFE_INSURANCE(40,"life","AM92",0.04,0,"annual",0,"increasing")/1000', "7.95835"),
        ('LIFE_ANNUITY(50,"life","AM92 ultimate",0.04,0,"annual",0,"increasing")', "231.007"),
        ('LIFE_EXPECTANCY(60,"AM92 ultimate",0,"life","curtate")', "20.670"),
        ('9856.2863*LIFE_SURVIVAL(40,20,"AM92 ultimate")', "9287.216"),
        (
            'LIFE_ANNUITY(65,"life","Standard Ultimate",0.05,0,"annual",0,"level","arrears")',
            "12.5498",
        ),
        ('LIFE_ANNUITY(45,"life","Standard Ultimate",0.05,0,"annual",20)/0.35994', "13.550"),
        ('100000*LIFE_SURVIVAL(20,45,"Standard Ultimate")', "94579.7"),
    ],
)
def test_printed_values(formula, printed):
    assert f"{evaluate('=' + formula):.{len(printed.partition('.')[2])}f}" == printed


def test_patterns_against_sums_of_payments():
    q, i = rates(3287, 40)[2:], 0.04
    for growth, amounts in (
        ("increasing", [1, 2, 3, 4]),
        ("decreasing", [4, 3, 2, 1]),
        (0.1, [1, 1.1, 1.21, 1.331]),
    ):
        given, later = (40, 4, 3287, i, 2, "annual", 3, growth), [0, 0, 0, *amounts]
        assert cell("LIFE_ANNUITY", *given) == approx(pay(q, i, later))
        assert cell("LIFE_ANNUITY", *given, "arrears") == approx(pay(q, i, [0, *later]))
        assert cell("LIFE_INSURANCE", *given) == approx(1000 * claims(q, i, later))
    months = [(1 - k / 12 * q[0]) / (1 + i) ** (k / 12) / 12 for k in range(1, 13)]
    assert cell("LIFE_ANNUITY", 40, 1, 3287, i, 2, 12, 0, "level", "arrears") == approx(sum(months))
    many = [[k / 1000 for k in range(30)]]
    grid = cell("LIFE_ANNUITY", [[40], [50]], 10, 3287, many, 0, "annual", 5)
    assert grid[1][20] == approx(pay(rates(3287, 50), 0.02, [0] * 5 + [1] * 10))


def test_fractions_of_a_year():
    q = rates(3287, 70)
    assert cell("LIFE_SURVIVAL", 70, 1.25, 3287, 0.5) == approx(
        (1 - q[0]) * (1 - 0.75 * q[1]) / (1 - q[0] / 2)
    )
    assert cell("LIFE_SURVIVAL", 70, 0.5, 3287, 0, "constant force") == approx((1 - q[0]) ** 0.5)
    assert cell("LIFE_SURVIVAL", 70, 100, 3287) == 0
    assert cell("LIFE_EXPECTANCY", 70, 3287) == approx(annuity(q, 0) - 0.5)
    short = [["age", "q"], [40, 0.01], [41, 0.02]]
    assert fails(cell("LIFE_SURVIVAL", 40, 2.5, short), "#NUM!", "ends at age 41")
    assert fails(cell("LIFE_EXPECTANCY", 40, short), "#NUM!", "ends at age 41")
