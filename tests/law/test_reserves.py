"""Statutory reserves against plain loops on seeded products, and against worked figures."""

import random
import warnings
from itertools import pairwise

import pytest
from helpers import THOROUGH, rates
from law.one_policy import Model830, NetPremiumReserve, Policy, npr_lapses
from law.products import TABLE, as_plan, permanent_product, term_product
from pytest import approx

import xladdin

SEEDS = range(400 if THOROUGH else 50)
FACE, ULTIMATE = 100_000, f"{TABLE} ultimate"


def reserves(p, table, interest, method, moment="terminal", **more):
    t, plan = range(p.n + (moment == "terminal")), as_plan(p, FACE)
    found = xladdin.life_reserve(
        p.x, t, plan, table, interest, method, None, None, FACE, moment, **more
    )
    return list(found)


@pytest.mark.parametrize("seed", SEEDS)
def test_model_830(seed):
    draw = random.Random(-seed)
    p = term_product(seed) if seed % 8 else permanent_product(seed)
    p = p if p.n < 50 else term_product(seed)
    is_select, interest = draw.random() < 0.6, draw.choice([0.03, 0.035, 0.045])
    factors = draw.choice([None, [0.7], [0.5, 0.6, 1.2]]) if is_select else None
    loop = Model830(p, TABLE, is_select, interest, 0.05, factors)
    more = {"cash_value_interest": 0.05, "x_factors": factors and [factors]}
    table = TABLE if is_select else ULTIMATE
    methods = {"XXX": loop.basic, "CRVM": loop.basic, "unitary": loop.unitary}
    for method, plain in (
        methods | {"deficiency": loop.deficiency, "XXX total": loop.total}
    ).items():
        terminal = [plain(t) for t in range(p.n + 1)]
        assert reserves(p, table, interest, method, **more) == approx(terminal, abs=1e-8), method
        if not any(map(loop.excess_premium_floor, p.years)):
            mean = [plain(t, True) for t in p.years]
            assert reserves(p, table, interest, method, "mean", **more) == approx(mean, abs=1e-8)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_net_premium_reserve(seed):
    p, is_select = term_product(seed), seed % 2
    loop = NetPremiumReserve(p, rates(TABLE, p.x, not is_select), 0.045)
    basis = (TABLE if is_select else ULTIMATE, 0.045, "VM-20 NPR")
    terminal = [loop.held(t) for t in range(p.n + 1)]
    assert reserves(p, *basis) == approx(terminal, abs=1e-8)
    assert reserves(p, *basis, "mean") == approx([loop.held(t, True) for t in p.years], abs=1e-8)
    between = [(terminal[t] - (t and p.endowment[t - 1]) + terminal[t + 1]) / 2 for t in p.years]
    assert reserves(p, *basis, "mid-terminal") == approx(between, abs=1e-8)
    working = xladdin.life_reserve_schedule(p.x, as_plan(p, FACE), *basis, face=FACE)
    assert list(working.net_premium) == approx(loop.net)
    assert list(working.benefits_value) == approx(
        [loop.benefits(t + 1) + p.endowment[t] for t in p.years]
    )
    assert list(working.terminal_reserve) == approx(terminal[1:], abs=1e-8)
    assert list(working.mean_reserve) == approx([loop.held(t, True) for t in p.years], abs=1e-8)


@pytest.mark.parametrize("before", [1, 2, 4, 5, 6, 10, 11])
def test_the_whole_table_of_shock_lapses(before):
    for after in (1, 2, 4, 5, 6):
        for rate in (9.98, 10, 1):  # a rise of just under 400%, one of 400%, and a fall
            premium = [2] * before + [rate] * after + [30, 31]
            none = [0] * len(premium)
            p = Policy(40, [1000] * len(premium), premium, none, none)
            found = xladdin.life_reserve_schedule(40, as_plan(p, FACE), TABLE, 0.045, "VM-20 NPR")
            assert list(found.lapse_rate) == npr_lapses(p)


@pytest.mark.parametrize("seed", range(1, 24))
def test_the_working_of_model_830(seed):
    p = term_product(seed)
    loop = Model830(p, TABLE, True, 0.035, 0.045, [0.8])
    found = xladdin.life_reserve_schedule(
        p.x, as_plan(p, FACE), TABLE, 0.035, "XXX total", face=FACE, x_factors=0.8
    )
    ends = range(1, p.n + 1)
    expected = {
        "year": ends,
        "age": [p.x + t for t in p.years],
        "benefit": p.benefit,
        "deaths_per_1000": [1000 * q for q in loop.q[: p.n]],
        "deficiency_deaths_per_1000": [1000 * q for q in loop.x_q[: p.n]],
        "segment": [1 + sum(end <= t for end in loop.ends) for t in p.years],
        "segmented_premium": loop.net(loop.q, loop.ends, loop.unusual, p.premium),
        "basic": map(loop.basic, ends),
        "deficiency": map(loop.deficiency, ends),
        "terminal_reserve": map(loop.total, ends),
    }
    for name, values in expected.items():
        assert list(found[name]) == approx(list(values), abs=1e-8), name
    per_1000 = [g / b for g, b in zip(p.premium, p.benefit, strict=True)]
    rises = [b / a if a else 1000 * bool(b) for a, b in pairwise([*per_1000, 0])]
    assert list(found.premium_ratio) == approx(rises)
    assert ("unusual_value_floor" in found) == bool(loop.unusual)


@pytest.mark.parametrize("paying", [2, 10])
def test_full_preliminary_term_is_net_level_from_the_second_year(paying):
    found = xladdin.life_reserve(45, range(6), f"{paying} pay life", ULTIMATE, 0.035, "FPT")
    older = xladdin.life_reserve(46, range(5), f"{paying - 1} pay life", ULTIMATE, 0.035)
    assert list(found[:2]) == [0, 0] and list(found[1:]) == approx(list(older))


def test_x_factors_give_the_worked_figures():
    plan, t = xladdin.plan_term(45, 20, 95, 1.5, f"200% of {ULTIMATE}"), [1, 5, 10, 15]

    def found(method, factors=None):
        return list(xladdin.life_reserve(45, t, plan, TABLE, 0.035, method, x_factors=factors))

    assert found("XXX") == approx([0, 6.9545, 13.4133, 13.6567], abs=5e-5)
    with warnings.catch_warnings(action="error", category=xladdin.ResultNote):
        assert found("deficiency", 1) == approx([11.9829, 10.0552, 7.2619, 3.9587], abs=5e-5)
    with pytest.warns(xladdin.ResultNote, match="yearly opinion"):
        assert found("deficiency", 0.7) == approx([2.1568, 0, 0, 0], abs=5e-5)
    with pytest.raises(xladdin.InputError, match="only to select rates"):
        xladdin.life_reserve(45, 1, plan, ULTIMATE, 0.035, "deficiency", x_factors=0.7)


def test_an_unusual_cash_value_gives_the_worked_figures():
    plan = {"benefit": [1000] * 25, "premium": [25] * 25, "cash_value": [0] * 19 + [500] + [0] * 5}
    with pytest.warns(xladdin.ResultNote) as notes:
        found = xladdin.life_reserve(60, [5, 10, 15], plan, ULTIMATE, 0.035, "XXX")
    assert list(found) == approx([98.1888, 229.4106, 366.3095], abs=5e-5)
    said = " ".join(str(note.message) for note in notes)
    assert "is unusual" in said and "assumes 4.5%" in said


def test_a_scale_gives_a_plan_its_cash_values():
    p = next(p for p in map(term_product, SEEDS) if any(p.endowment))
    full, scale = as_plan(p, FACE), {"year": list(range(1, p.n + 1)), "cash_value": p.cash}
    bare = {name: column for name, column in full.items() if name != "cash_value"}
    held = NetPremiumReserve(p, rates(TABLE, p.x), 0.045).held
    basis = (TABLE, 0.045, "VM-20 NPR", None, None, FACE)
    for plan in (bare, full):
        found = xladdin.life_reserve_schedule(p.x, plan, *basis, own_scale=scale)
        assert list(found.terminal_reserve) == approx([held(t + 1) for t in p.years], abs=1e-8)
    with pytest.raises(xladdin.InputError, match="differs from the plan's own"):
        xladdin.life_reserve_schedule(p.x, full, *basis, own_scale={"year": [1], "cash_value": [9]})


def test_a_rating_outlasts_the_select_rates():
    plan = xladdin.plan_term(45, 5, 70, 3, f"900% of {ULTIMATE}")
    table = f"(150% of {TABLE}) flat extra 4 for 8 years"
    found = xladdin.life_reserve_schedule(45, plan, table, 0.035, "XXX").deaths_per_1000
    q = rates(TABLE, 45)[:5] + rates(TABLE, 45, True)[5:25]
    assert list(found) == approx([1500 * rate + 4 * (t < 8) for t, rate in enumerate(q)])


def test_the_profit_test_holds_the_same_reserves():
    p = next(p for p in map(term_product, SEEDS) if any(p.endowment))
    plan = {name: as_plan(p, FACE)[name] for name in ("benefit", "premium", "endowment")}
    basis = {"table": 3265, "reserve_table": TABLE, "reserve_interest": 0.045}
    basis |= {"reserve_method": "VM-20 NPR", "cash_values": "; ".join(map(str, p.cash))}
    p = Policy(p.x, p.benefit, p.premium, p.cash, p.endowment)
    held, found = (
        NetPremiumReserve(p, rates(TABLE, p.x), 0.045).held,
        xladdin.price_profit(p.x, plan, basis),
    )
    expected = [held(t) - p.endowment[t - 1] for t in range(1, p.n)]
    assert list(found.opening_reserve[2:]) == approx(expected, abs=1e-8)


def test_the_1980_cso_has_its_ten_year_select_factors():
    # The published factors for a man of 45 are 65% in year 1 and 90% in year 10.
    q = rates(42, 45)
    found = xladdin.mort_q(45, "1980 CSO male ANB select", [0, 9, 10])
    assert list(found) == approx([0.65 * q[0], 0.9 * q[9], q[10]])
    assert (
        xladdin.nf_certify(45, "WL", "1980 CSO M ANB select", 0.04, issue_year=2000).verdict[0]
        == "pass"
    )
    with pytest.raises(xladdin.TableError, match="no select rates"):
        xladdin.mort_q(45, "1958 CSO male ANB select")
