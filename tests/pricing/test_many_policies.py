"""A listing, a mix and a rate book each give what their policies would one at a time."""

import random

import numpy as np
import pandas as pd
import pytest
from helpers import THOROUGH, cell, fails
from pricing.one_profit_test import OneProfitTest
from pricing.seeded import as_typed, case
from pricing.test_vm_20 import CASE_V, CSO
from pytest import approx

import xladdin
from xladdin.pricing import listings
from xladdin.valuation import listings as reserve_listings

RENEWAL = f"300% of {CSO}"
RATES = pd.DataFrame(
    [
        (band, x, rate * 1.07 ** (x - 30))
        for band, rate in ((1e5, 1.2), (5e5, 0.9))
        for x in range(30, 51)
    ],
    columns=["band", "issue_age", "rate"],
)
BANDED = xladdin.plan_term("30 to 50", 10, 70, RATES, RENEWAL, None, 60)
PLAIN = xladdin.plan_term("30 to 50", 10, 70, 2, RENEWAL, None, 60)
STATED = CASE_V | {"lapses": "1: 0.06; 10: 0.7; 11: 0.3", "mortality_multiple": "1: 1; 11: 2.6"}
MODELED = {n: v for n, v in CASE_V.items() if n != "lapses"} | {
    "behavior": "Modern fitted",
    "convertible_years": 8,
}
AGES, FACES = [45, 30, 45, 38, 50, 30, 45], [1e5, 9e5, 2.5e5, 5e5, 499_999, 1e5, 3e6]
PREMIUMS = [2.5, 0.8, 1.1, 1.6, 6, 3, 2]


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(listings, "_BATCH", 90)
    monkeypatch.setattr(reserve_listings, "_BATCH", 3)


@pytest.mark.parametrize("seed", range(200 if THOROUGH else 27))
def test_a_listing_against_the_plain_loop(seed):
    """Whether or not the listing can be valued by its shortcut."""
    draw, expected = random.Random(seed), []
    faces = [draw.choice([30_000, 150_000, 900_000]) for _ in range(4)]
    x, plan, typed = as_typed(*case(seed)[::2])
    for face in faces:
        p, level, assumptions = case(seed)
        p.fee *= assumptions["face"] / face
        p.__post_init__()
        expected.append(OneProfitTest(p, level, assumptions | {"face": face}).npv)
    assert list(xladdin.price_npv(x, plan, typed, None, faces)) == approx(expected)


REFUNDING = xladdin.plan_term("30 to 50", 10, 70, 9, RENEWAL, 1)
RATED = xladdin.plan_rated(PLAIN, 2, 3, 4)
NO_RESERVE = {"table": 3265, "lapses": 0.05, "hurdle_rate": 0.1, "acquisition_cost": 200}


@pytest.mark.parametrize(
    ("plan", "basis"),
    [
        (BANDED, STATED | {"tail": "ignore profit", "dac_tax_rate": 0.092}),
        (BANDED, NO_RESERVE),
        (PLAIN, MODELED | {"tail": "ignore profit"}),
        (PLAIN, NO_RESERVE | {"tail": "ignore profit", "mortality_multiple": "1: 1; 11: 4"}),
        (PLAIN, NO_RESERVE | {"behavior": "Modern fitted", "lapses": None}),
        (PLAIN, NO_RESERVE | {"retention": 300_000, "reinsurance_rates": 1.3}),
        (PLAIN, NO_RESERVE | {"cash_value_table": CSO, "cash_value_interest": 0.045}),
        (REFUNDING, NO_RESERVE),
        (RATED, NO_RESERVE),
        ("T20", NO_RESERVE | {"coinsured_share": 0.5, "tax_rate": 0.21, "dac_tax_rate": 0.092}),
        (
            "T20",
            NO_RESERVE
            | {"reserve_method": "XXX total", "reserve_table": CSO, "reserve_interest": 0.035},
        ),
    ],
)
def test_each_policy_has_its_own_face_and_premium(plan, basis):
    basis = {name: value for name, value in basis.items() if value is not None}
    rows = list(zip(AGES, FACES, PREMIUMS, strict=True))
    each = [xladdin.price_measures(x, plan, basis | {"face": f, "premium": p}) for x, f, p in rows]
    assert list(xladdin.price_npv(AGES, plan, basis, None, FACES, PREMIUMS)) == approx(
        [m.npv for m in each]
    )
    counts = np.arange(1, 8)
    mix = {"issue_age": AGES, "policies": counts, "face": FACES, "premium": PREMIUMS}
    found = xladdin.price_mix(mix, plan, basis)
    for name in ("npv", "premiums_value", "tail_value", "total_profit"):
        amounts = counts * [getattr(m, name) for m in each]
        assert list(found[name][:8]) == approx([amounts.sum(), *amounts], abs=1e-6)
    for name in ("irr", "generalized_irr", "break_even_year"):
        for own, m in zip(found[name][1:8], each, strict=True):
            assert own == (approx(value) if type(value := getattr(m, name)) is float else value)


def test_a_bad_row_of_a_mix_spoils_only_itself_and_the_totals():
    mix = [
        ["issue_age", "policies", "face"],
        [40, 1, 2e5],
        [29, 1, 2e5],
        [41, 1, 5e4],
        [42, 1, 6e5],
    ]
    plan, basis = [list(BANDED), *BANDED.to_numpy().tolist()], list(map(list, STATED.items()))
    found = cell("PRICE_MIX", mix, plan, basis)
    assert [type(row[3]) is float for row in found[1:]] == [False, True, False, False, True, False]
    assert fails(found[3][3], "#NUM!", "x is 29") and fails(found[4][3], "#NUM!", "lowest band")
    assert fails(cell("PRICE_BLOCK", mix, plan, basis), "#NUM!", "x is 29")


def test_a_block_without_vm_20_is_the_sum_of_its_cells():
    basis = STATED | {"reserve_method": "VM-20 NPR", "horizon": 12}
    found = xladdin.price_block({"issue_age": [35, 45], "policies": [2, 5]}, PLAIN, basis)
    one, other = (xladdin.price_profit(x, PLAIN, basis) for x in (35, 45))
    assert list(found.block_profit) == approx(list(2 * one.signature + 5 * other.signature))
    held = 2 * one.in_force * one.closing_reserve + 5 * other.in_force * other.closing_reserve
    assert list(found.block_reserve) == approx(list(held))
    assert found.deterministic_reserve.isna().all() and list(found.year) == list(range(13))


BANDS = {"band": ["100K", "$500,000+"], "face": [200_000, 800_000]}


@pytest.mark.parametrize("plan", [BANDED, PLAIN])
def test_a_rate_book_by_band_builds_a_plan_that_meets_its_target(plan):
    basis = {n: v for n, v in MODELED.items() if n != "face"} | {"tail": "ignore profit"}
    ages = range(30, 51, 2)
    book = xladdin.price_rate_book(ages, plan, 3265, basis, "margin", 0.05, None, BANDS)
    assert (
        list(book.band) == [100_000] * 11 + [500_000] * 11 and list(book.issue_age) == [*ages] * 2
    )
    for row in (0, 10, 13):
        own = basis | {"face": BANDS["face"][row // 11]}
        assert book.rate[row] == approx(
            xladdin.price_solve(ages[row % 11], plan, own, "margin", 0.05)
        )
    built = xladdin.plan_term(ages, 10, 70, book, RENEWAL, None, 60)
    margins = xladdin.price_book_measure(ages, built, 3265, basis, "margin", BANDS)
    assert list(margins.rate) == approx([0.05] * 22)


@pytest.mark.parametrize(
    ("bands", "words"),
    [
        ({"band": [1e5, 1e5], "face": [2e5, 3e5]}, "twice"),
        ({"band": [1e5, 5e5], "face": [5e5, 8e5]}, "outside its band"),
        ({"band": [1e5, 5e5], "face": [2e5, 4e5]}, "outside its band"),
    ],
)
def test_bands_that_cannot_be_priced(bands, words):
    with pytest.raises(xladdin.InputError, match=words):
        xladdin.price_book_measure(40, BANDED, 3265, NO_RESERVE, "npv", bands)


def test_a_band_that_is_left_out_is_noted():
    with pytest.warns(xladdin.ResultNote) as notes:
        bands = {"band": [1e5], "face": [1e5]}
        xladdin.price_book_measure(40, BANDED, 3265, NO_RESERVE | {"face": 6e5}, "npv", bands)
    said = " ".join(str(note.message) for note in notes)
    assert "band from 500,000 is not tested" in said and "face is not used" in said


def test_a_rated_plan_is_solved_for_its_standard_rate():
    basis = STATED | {"mortality_multiple": 1.5, "tail": "ignore", "acquisition_cost": 5000}
    rate = xladdin.price_solve(40, RATED, basis, "npv", 100)
    rebuilt = xladdin.plan_rated(xladdin.plan_term(40, 10, 70, rate, RENEWAL, None, 60), 2, 3, 4)
    assert xladdin.price_npv(40, rebuilt, basis) == approx(100)
    paid = xladdin.price_profit(40, RATED, basis | {"premium": 4}).premium
    assert (paid[1], paid[5]) == approx((500 * (1.5 * 4 + 3) + 60, 500 * 1.5 * 4 + 60))
    flat = xladdin.price_profit(40, RATED.drop(columns="extra_share"), basis | {"premium": 4})
    assert flat.premium[5] == approx(500 * (4 + 1) + 60)


@pytest.mark.parametrize("method", ["VM-20 NPR", "XXX total", "deficiency", "XXX"])
@pytest.mark.parametrize("moment", ["terminal", "mean"])
def test_reserves_for_a_listing_of_faces(method, moment):
    t, basis = [3, 9, 0, 12, 5, 30, 7], (BANDED, CSO, 0.035, method, None, None)
    each = [
        xladdin.life_reserve(*row[:2], *basis, row[2], moment)
        for row in zip(AGES, t, FACES, strict=True)
    ]
    assert list(xladdin.life_reserve(AGES, t, *basis, FACES, moment)) == approx(each, abs=1e-10)
    kept = xladdin.life_reserve([40, 29, 40], 5, *basis, [2e5, 2e5, 5e4], moment, errors="coerce")
    assert list(np.isnan(kept)) == [False, True, True]


def test_a_band_has_assumptions_of_its_own():
    bands = BANDS | {"maintenance_cost": [90, 30], "mortality_multiple": [1.1, 0.8]}
    classes = {"class": ["Male"], "table": [3265], "mortality_multiple": [1.5]}
    found = xladdin.price_book_measure(40, BANDED, classes, NO_RESERVE, "npv", bands)
    for npv, face, cost, multiple in zip(found.Male, *list(bands.values())[1:], strict=True):
        own = {"face": face, "maintenance_cost": cost, "mortality_multiple": 1.5 * multiple}
        assert npv == approx(xladdin.price_npv(40, BANDED, NO_RESERVE | own | {"table": 3265}))
    with pytest.raises(xladdin.XladdinError, match="both classes and bands give maintenance"):
        xladdin.price_book_measure(
            40, BANDED, classes | {"maintenance_cost": [50]}, NO_RESERVE, "npv", bands
        )
    with pytest.raises(xladdin.XladdinError, match="xyzzy"):
        xladdin.price_book_measure(40, BANDED, 3265, NO_RESERVE, "npv", BANDS | {"xyzzy": [1, 2]})
