"""The discussions' methods, and the loosely met tables, by plain sums at full precision."""

import math

import pytest
from helpers import alive, annuity, cell, claims, fails, figures, insurance, pay, rates
from pytest import approx

import xladdin
from xladdin.notes import ResultNote

VBT, I = 3265, 0.04  # noqa: E741
V = 1 / (1 + I)
RICHARDSON = [2, 1.8, 1.6, 1.4, *[1.2] * 6]


def life_premium(q):
    return insurance(q, I) / annuity(q, I)


def reserve(q, t):
    return insurance(q[t:], I) - life_premium(q) * annuity(q[t:], I)


def excess(standard, converts, lapse, years=200):
    total, in_force = 0, 1
    for t, (q, own) in enumerate(
        zip(standard[: min(years, len(standard) - 1)], converts, strict=False)
    ):
        total += in_force * (own - q) * (1000 - reserve(standard, t + 1)) * V ** (t + 1)
        in_force *= (1 - own) * (1 - lapse)
    return total


def charge(q, converting, lapse, costs, i=I):
    in_force, outgo, paying = 1, 0, 0
    for t, (share, cost) in enumerate(zip(converting, costs, strict=True)):
        paying += in_force / (1 + i) ** t
        outgo += in_force * (1 - q[t]) * share * cost / (1 + i) ** (t + 1)
        in_force *= (1 - q[t]) * (1 - share - lapse[t])
    return outgo / paying


def hart(multiples="Hart 1949", term_multiple=1.15):
    return xladdin.conv_charge(
        40, 5, 5, 0.1, VBT, I, 0.05, multiples=multiples, converted_lapses=0.03,
        select_from="issue", term_multiple=term_multiple, loading=0.15,
    )  # fmt: skip


def test_harts_charge():
    q = rates(VBT, 40)
    costs = [
        excess(
            rates(VBT, 40 + n), [r * (1.15 if k < 10 else 1.05) for k, r in enumerate(q[n:])], 0.03
        )
        for n in range(1, 6)
    ]
    assert hart() == approx(charge([1.15 * r for r in q], [0.1] * 5, [0.05] * 5, costs) / 0.85)
    assert hart(term_multiple=1) > hart() < hart(multiples=1.15)  # his two checks
    assert fails(cell("CONV_EXCESS", 50, "Hart", VBT, I), "#VALUE!", "years_since_issue")


def test_a_spilled_set_keeps_its_meaning():
    spilled = cell("CONV_ASSUMPTIONS", "Modern multiples")
    given = (40, 10, 10, "Modern", VBT, I, 0.06, None)
    assert cell("CONV_CHARGE", *given, spilled) == cell("CONV_CHARGE", *given, "Modern")


def test_richardsons_charges_at_full_precision():
    known = figures("richardson_single_premiums")
    lapses = [0.104, 0.06, 0.05, 0.044, 0.04, 0.036, 0.032]
    converting = [0.09, 0.09, 0.1, 0.11, 0.13, 0.15, 0.28]
    at = dict(zip(known.age, known.cost, strict=True))
    costs = [
        at[a - a % 5] * (at[a - a % 5 + 5] / at[a - a % 5]) ** (a % 5 / 5) for a in range(41, 48)
    ]
    ours = xladdin.conv_charge(40, 10, 7, "Richardson", VBT, 0.025, lapses, "Richardson")
    assert ours == approx(charge(rates(VBT, 40), converting, lapses, costs, 0.025), rel=1e-12)


def test_richardsons_asset_shares():
    q, values = rates(VBT, 50), [5 * t for t in range(10)]

    def share(multiples, fund):
        for t, multiple in enumerate(multiples):
            dying = q[t] * multiple
            fund = (fund + 22 - (15 if t == 0 else 2)) * (1 + I) - 1000 * dying
            fund = (fund - (1 - dying) * 0.05 * values[t]) / ((1 - dying) * 0.95)
        return fund

    new, converted = share([1] * 10, 0), share(RICHARDSON, 2.5)
    reaching = math.prod((1 - m * r) * 0.95 * V for m, r in zip(RICHARDSON, q, strict=False))
    ours = xladdin.conv_asset_share(50, "Richardson", VBT, I, 0.05, 2.5, 10, 22, [15, 2], values)
    assert ours == approx(((new - converted) * reaching, new, converted))
    net = xladdin.conv_asset_share(50, "Richardson", VBT, I, 0.05).cost
    assert net == approx(xladdin.conv_excess(50, "Richardson", VBT, I, 0.05))


def test_macraes_twenty_years():
    basis = {"table": VBT, "lapses": 0.05, "hurdle_rate": 0.1, "earned_rate": I, "premium": 12}
    basis |= {"reserve_method": "net level", "reserve_table": 42, "reserve_interest": I}
    whole = xladdin.price_profit(40, "whole life", basis)
    measures = xladdin.price_measures(
        40, "whole life", {**basis, "horizon": 20, "acquisition_cost": 0}
    )
    assert measures[0] == approx(sum(s / 1.1**t for t, s in enumerate(whole.signature[:21])))
    solved = xladdin.price_solve(
        40, "whole life", {**basis, "horizon": 20, "acquisition_cost": 20}, "margin", 0.05
    )
    test = xladdin.price_profit(
        40, "whole life", {**basis, "premium": solved, "acquisition_cost": 20}
    )
    premiums = sum(solved * n / 1.1**t for t, n in enumerate(test.in_force[1:21]))
    assert sum(s / 1.1**t for t, s in enumerate(test.signature[:21])) / premiums == approx(0.05)


def test_formula_28():
    q = rates(VBT, 40)
    margin = life_premium(q) - insurance(q, I, 10) / annuity(q, I, 10) - 0.7
    expected = margin * annuity(q, I, 4) / (alive(q, 4) * V**4)
    assert xladdin.conv_cost(40, 4, "T10", VBT, I, 0, 0.7) == approx(expected)


def test_hoskins():
    assert xladdin.conv_option(40, 5, 0.3, 5, VBT, I, dated_back="average") == approx(0, abs=1e-9)
    blend = xladdin.conv_blend(40, 5, 0.4, 0.25, VBT, I, dated_back="average")
    assert blend == approx(0.9 * xladdin.conv_option(40, 5, 1, 0, VBT, I))


def impaired_deaths(x, n):
    """Of the survivors at duration n, those who are not newly select, by year of death."""
    mixed, fresh = rates(VBT, x)[n:], rates(VBT, x + n)
    select = alive(mixed, 25) / alive(fresh, 25)
    return [alive(mixed, t) * mixed[t] - select * alive(fresh, t) * fresh[t] for t in range(25)]


def cost_of_converting(x, n, first=0):
    premium = life_premium(rates(VBT, x + n))
    losses = [1000 * V ** (t + 1) - premium * sum(V**k for k in range(t + 1)) for t in range(25)]
    return sum(
        d * loss for d, loss in list(zip(impaired_deaths(x, n), losses, strict=True))[first:]
    )


@pytest.mark.parametrize("term", [10, 15, 20])
def test_cover_that_outlasts_the_option(term):
    expected = alive(rates(VBT, 40), 10) * V**10 * cost_of_converting(40, 10, term - 10)
    assert xladdin.conv_option(40, 10, 0.3, 0, VBT, I, cover_years=term) == approx(expected)


def test_every_method_side_by_side():
    found = xladdin.conv_methods(40, 20, 10, VBT, I).set_index("method").annual_charge
    ceiling = alive(rates(VBT, 40), 10) * V**10 * cost_of_converting(40, 10)
    assert found["Textbook formula"] == approx(ceiling / annuity(rates(VBT, 40), I, 10))
    assert found.min() > 0 and found["Richardson"] < found["Modern multiples (illustrative)"]
    by_its_own = xladdin.conv_charge(40, 20, 10, "Modern", VBT, I, 0.06, None, "Modern", "Modern")
    assert found["Modern multiples (illustrative)"] == approx(by_its_own)
    assert "ultimate table" in xladdin.conv_methods(40, 20, 10, 42, I).why[0]


def test_guaranteed_insurability():
    q, ours = rates(VBT, 22), xladdin.conv_insurability(22, [25, 31], VBT, I, 0.05, 0.4)
    costs = [0.4 * cost_of_converting(22, n) for n in (3, 9)]
    single = sum(c * alive(q, n) * (0.95 * V) ** n for c, n in zip(costs, (3, 9), strict=True))
    level = single / pay(q, I, [0.95**t for t in range(9)])
    assert ours.giles_cost.tolist() == approx([*costs, single, level])


def test_insurability_with_no_selection_costs_what_average_survivors_do():
    model = {
        "preset": "Modern fitted",
        "selectivity": 0,
        "converted_lapses": 0,
        "reserve_table": VBT,
        "reserve_interest": I,
    }
    ours = xladdin.conv_insurability(22, [31], VBT, I, assumptions=model, election_rates=0.2)
    mixed, fresh = rates(VBT, 22)[9:], rates(VBT, 31)
    extra = [
        alive(mixed, t) * (mixed[t] - fresh[t]) * (1000 - reserve(fresh, t)) for t in range(25)
    ]
    assert ours.model_cost[0] == approx(0.2 * sum(e * V ** (t + 1) for t, e in enumerate(extra)))


def continuous(q, i):
    """Each year's annuity and insurance, with deaths uniform."""
    force = math.log(1 + i)
    level = (1 - 1 / (1 + i)) / force
    rising = (level - 1 / (1 + i)) / force
    starts = [alive(q, t) / (1 + i) ** t for t in range(len(q))]
    pairs = list(zip(starts, q, strict=True))
    return [s * (level - rising * r) for s, r in pairs], [1000 * s * r * level for s, r in pairs]


def test_huntingtons_tables_1_and_2_at_full_precision():
    paid, deaths = continuous(rates(VBT, 60), 0.03)
    premiums = {60: sum(deaths) / sum(paid)}
    for x in range(55, 20, -5):
        paid, deaths = continuous(rates(VBT, x), 0.03)
        later = sum(a * premiums[min(x + t - t % 5, 60)] for t, a in enumerate(paid) if t >= 5)
        premiums[x] = (sum(deaths) - later) / sum(paid[:5])
    ours = xladdin.renew_fund(25, 5, 60, 1, VBT, 0.03, "continuous")
    assert ours.premium.tolist() == approx([premiums[x] for x in range(25, 60, 5)], rel=1e-10)
    gains = [
        a * premiums[25 + t - t % 5] - d
        for t, (a, d) in enumerate(zip(paid[:35], deaths, strict=False))
    ]
    funds = [sum(gains[:n]) * 1.03**n / alive(rates(VBT, 25), n) for n in range(5, 36, 5)]
    assert ours.fund_basis_a.tolist() == approx(funds, rel=1e-9)


def test_huntingtons_equation_7_at_full_precision():
    issue, conversion, at_once = 32 / 15 + 2.9, 24.5 / 15 + 1.15, I / math.log(1 + I)
    kept = [0.38, *[0.905] * 9, *[0.95] * 200]

    def outgo(q):
        return 1.001 * at_once * insurance(q, I) + 0.3 * annuity(q, I) + issue

    life = outgo(rates(VBT, 60)) / pay(rates(VBT, 60), I, kept)

    def premium(x, later, lost):
        """`later` is the net income from year 6, and `lost` what leavers take away."""
        q = rates(VBT, x)
        rest = outgo(q) - pay(q, I, [0] * 5 + later) + conversion * alive(q, 60 - x) * V ** (60 - x)
        return (rest + lost) / (
            pay(q, I, [0.58, *[0.905] * 4]) + (x < 55) * 0.325 * 0.7 * alive(q, 5) * V**5
        )

    whole_life, q, fresh = [life * k for k in kept], rates(VBT, 50), rates(VBT, 55)
    at_55 = premium(55, whole_life, 0.3 * alive(fresh, 5) * V**5 * (issue - conversion))
    first = 0.3 * alive(q, 5)
    second = 0.3 * (alive(q, 10) - first * alive(fresh, 5))
    lost = first * V**5 * issue + second * V**10 * (issue - conversion)
    at_50 = premium(50, [0.58 * at_55, *[0.905 * at_55] * 4, *whole_life], lost)
    ours = xladdin.renew_gross([55, 50], 5, 60, 0.7, VBT, I, "Huntington 1958", method="equation 7")
    assert ours == approx([at_55, at_50], rel=1e-10)


def leggett(x, *variant, **more):
    return xladdin.renew_leggett(x, 5, 60, 0.7, 0.2, VBT, I, "Huntington 1958", 0, *variant, **more)


def test_leggett_on_one_year_periods():
    ours = xladdin.renew_leggett(
        [67, 68, 69], 1, 70, 0.9, 0.01, VBT, I, "Huntington 1958", "Linton A"
    )
    assert ours == approx([12.64, 12.34, 27.08], abs=0.005)  # from a separate trial calculation


def test_leggetts_variants():
    def values(x, multiple=1):
        q = [multiple * r for r in rates(VBT, x)]
        paying = annuity(q, I, 5)
        return paying, (1.001 + I / 2) * insurance(q, I, 5) + 0.3 * paying, alive(q, 5) * V**5

    paying, outgo, _ = values(60, 1.5)
    fresh = rates(VBT, 60)
    heavy = [2 * r if t < 5 else r for t, r in enumerate(fresh)]
    kept = [0.38, *[0.905] * 9, *[0.95] * 200]
    life = (
        1.001 * I / math.log(1 + I) * insurance(fresh, I) + 0.3 * annuity(fresh, I) + 32 / 15 + 2.9
    ) / pay(fresh, I, kept)
    margins = [life * k - 0.3 - life_premium(fresh) for k in kept]
    converting = (
        7.5 / 15 + 1.75 + pay(heavy, I, margins) - pay(fresh, I, margins) - excess(fresh, heavy, 0)
    )
    later = 0.7 * (0.905 * 9 * paying - outgo) + 0.2 * converting
    paying, outgo, reaching = values(55)
    expected = (outgo + 32 / 15 + 2.9 - later * reaching) / (0.905 * paying - 0.325)
    assert leggett(55, "conventional", 9, 1.5, "1: 2; 6: 1") == approx(expected)
    select, market = (leggett([45, 55], "two step", rate) for rate in ("select", 9))
    assert select[1] - market[1] > 1 and abs(select[0] - market[0]) < 0.1  # as Huntington remarks


def test_leavers_are_capped_and_it_shows(cli):
    with pytest.warns(ResultNote, match="capped"):
        assert xladdin.renew_gross(45, 10, 95, 0.15, VBT, I, "Huntington 1958") > 0
    formula = "=RENEW_GROSS(45,10,95,0.15,3265,0.04,'Huntington 1958')"
    assert all("capped" in cli("eval", formula, *flag)[1] for flag in ([], ["--json"]))
    lives = xladdin.renew_survivors(45, 5, 70, 0.001, VBT)
    q, fresh = rates(VBT, 45)[5:], rates(VBT, 50)
    most = alive(q, 25) / alive(fresh, 25)  # when both are ultimate
    assert lives.leavers[4] == approx(alive(rates(VBT, 45), 5) * most, rel=1e-6)
    assert lives.note[4] == "leavers capped" and lives.death_rate.between(0, 1).all()


@pytest.mark.parametrize("method", ["DM1", "DM2", "DM3", "VTP2"])
def test_selective_lapses_are_capped(method):
    table = xladdin.term_selective_lapse(
        70, 20, "1: 0.05; 10: 0.99; 11: 0.05", 0.05, 1, VBT, method
    )
    selective, was_capped = (
        table.selective_lapse_rate[9],
        table.note[9] == "selective lapses capped",
    )
    pool = 0.01 + {"DM1": 0, "DM2": 0.94 - selective, "DM3": 0.99 - selective, "VTP2": 0.05}[method]
    q, fresh = rates(VBT, 70)[10], rates(VBT, 80)[0]
    assert was_capped and selective < 0.94
    assert table.death_rate_per_1000[10] == approx(1000 * (q + selective * (q - fresh) / pool))


def test_no_one_converts_at_the_last_age():
    table = xladdin.term_experience(80, "T20", 20, "Modern illustrative", 78)
    assert table.conversions.sum() == 0


def ziock(**changes):
    return {"preset": "Ziock 1970", **changes}


def test_nonselective_conversions_leave_mortality_alone():
    plain, more = (
        xladdin.term_experience(37, "T15", 15, ziock(nonselective_conversions=rate), 7.39)
        for rate in (0, 0.02)
    )
    assert more.death_rate_per_1000.tolist() == approx(plain.death_rate_per_1000.tolist())
    assert more.conversion_rate_pct[:14].tolist() == approx([2] * 14)
    assert more.conversion_single_premium[0] == approx(-5 - 0.15 * 20.20)


@pytest.mark.parametrize(("table", "multiple"), [("355", 1), ("355 rated table 8", 3)])
def test_levinsons_selection(table, multiple):
    tracked = xladdin.term_tracking(37, 5, ziock(selection="Levinson", select_table=table))
    assert tracked.death_rate_per_1000[0] == approx(0.92 * multiple)


def test_recovery_keeps_the_populations_mortality():
    rated = ziock(selection="Levinson", select_table="355 rated table 8")
    assert fails(
        cell("TERM_TRACKING", 37, 5, "Ziock 1970", "355 rated table 8"), "#NUM!", "Levinson"
    )
    moves = xladdin.term_deterioration(37, ziock(recovery=0.1)).drop(columns="stratum")
    assert moves.sum(axis=1).tolist() == approx([1] * 14) and moves.recovering[5] > 0.05
    without, recovering = (
        xladdin.term_tracking(37, 15, {**rated, "recovery": r}) for r in (0, 0.1)
    )
    assert recovering.ratio.tolist() == approx(without.ratio.tolist(), rel=0.05)  # as Ziock expects


def test_the_model_office_by_original_duration():
    office = xladdin.term_model_office([37], "T15", 15, "Ziock 1970", 0, trial_rates=[7.39])
    converts = xladdin.term_converts(37, "T15", 15, "Ziock 1970", 15, 7.39)[:15]
    lapses = [0.058, 0.033, 0.027, 0.027, 0.027, *[0.021] * 10]
    lives = [n * alive(lapses, t) for t, n in enumerate(converts.survivors)]
    expected = sum(n * q for n, q in zip(lives, rates(355, 37)[15:], strict=False))
    actual = lives @ converts.death_rate_per_1000 / 1000
    assert office.final_by_original_duration[0] == approx(actual / expected)


@pytest.mark.parametrize("years", [0, 4, 10, 18, 25, 26])
def test_the_reserve_on_blended_extended_term(years):
    a = rates(3, 50)
    q = [min(1.3 * r, 1) if t < 10 else r for t, r in enumerate(a)]
    whole = insurance(q, 0.025, 25)
    part = (461.42 - whole) / (insurance(q, 0.025, 26) - whole)
    expected = claims(q[years:], 0.025, ([1000] * 25 + [1000 * part])[years:])
    assert xladdin.eti_reserve(35, 15, "20 pay life", 461.42, years, 3, 0.025) == approx(expected)


def test_the_reserve_grows_to_a_pure_endowment():
    given = (35, 10, "20 pay 30 year endowment", 330)
    bought = xladdin.eti_blend(*given).pure_endowment
    held = xladdin.eti_reserve(*given, [0, 20, 21], 3, 0.025)
    assert bought > 0 and held == approx([330, bought, 0])


@pytest.mark.parametrize("case", [(45, 10, 75, 0.15), (55, 10, 75, 0.05), (60, 1, 70, 0.5)])
def test_no_fund_passes_the_sum_insured(case):
    funds = xladdin.renew_fund(*case, VBT, I)
    assert funds.fund_basis_b.max() < 1000 and "leavers capped" in set(funds.note)


def test_levinsons_premium_rises_with_the_rating():
    model = [["preset", "Ziock 1970"], ["selection", "Levinson"]]
    ratings = ["355", "200% of 355", "300% of 355"]
    with_option, without = (
        xladdin.term_gross_premium(37, "T15", years, model, None, ratings) for years in (15, 0)
    )
    assert list(with_option) == sorted(with_option) and (with_option > without).all()


def test_insurability_for_a_child():
    costs = xladdin.conv_insurability(10, "25 to 40 by 3", 3287, I, 0.05, None, "Modern fitted")
    assert (costs.model_cost > 0).all()


def test_the_office_formula_takes_a_tenth_on_twenty_year_term():
    charges = xladdin.conv_methods(40, 20, 10, VBT, I).set_index("method").annual_charge
    net = insurance(rates(VBT, 40), I, 20) / annuity(rates(VBT, 40), I, 20)
    assert charges["Fassel's office formula"] == approx(0.1 * net + 1)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (("CONV_EXCESS", 50, 1.5, VBT, I, 0.05, None, None, None, 10), "only if select_from"),
        (("CONV_OPTION", 40, 10, 0.25, 10, VBT, I, 2, None, "average"), "select table theory"),
        (("CONV_INSURABILITY", 22, 25, VBT, I, 0, None, None, 0.2), "only by a fitted model"),
        (("CONV_INSURABILITY", 22, 40, VBT, I, 0, None, "Ziock 1970"), "suits the table"),
        (
            ("RENEW_LEGGETT", 69, 1, 70, 0.9, 0.01, VBT, I, "Huntington 1958", 0, None, 60),
            "no premium",
        ),
    ],
)
def test_what_would_be_ignored_or_absurd_is_refused(call, words):
    assert words in cell(*call).message
