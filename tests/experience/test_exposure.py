"""Exposure and credibility, against print and against a count of each policy's days."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from experience.listings import DATES, FILES, SMALL, day_by_day, seeded
from pytest import approx
from scipy.stats import binomtest

import xladdin

pytestmark = pytest.mark.filterwarnings("ignore::xladdin.ResultNote")
TABLES = {"M": 3265, "F": "120% of 3266"}


def test_the_six_lives_of_atkinson_and_mcgarry():
    """Section 4.4.1."""
    found = xladdin.study_rates(FILES / "soa_six_lives.csv", 2010, 2013, "death")
    assert list(found.exposure_amount) == approx([5955, 6500, 4441, 3847, 3062], abs=0.5)
    assert found.events_amount.sum() / found.exposure_amount.sum() == approx(0.21845, abs=5e-6)


@pytest.mark.parametrize("cause", ["death", "lapse", "conversion"])
@pytest.mark.parametrize(("basis", "end"), [("count", ""), ("amount", "_amount")])
def test_awkward_policies_against_an_independent_calculation(cause, basis, end):
    rows = pd.read_csv(FILES / "expected_small.csv").query("cause == @cause and basis == @basis")
    table = 3265 if cause == "death" else None
    found = pd.concat(
        xladdin.study_rates(SMALL, *DATES, cause, table, by) for by in (None, "all years")
    )
    assert list(map(str, found.year)) == list(rows.year)
    for ours, theirs in (("events", "actual"), ("exposure", "exposure"), ("rate", "rate")):
        assert list(found[ours + end]) == approx(list(rows[theirs]), rel=1e-8)
    if table:
        assert list(found["actual_to_expected" + end]) == approx(list(rows.actual_to_expected))


@pytest.mark.parametrize(("seed", "cause"), list(enumerate(["death", "lapse", "conversion"])))
def test_seeded_listings_against_a_count_of_days(seed, cause):
    listing, first, last = seeded(150, seed), date(2018, 2, 28), date(2023, 6 + seed, 30)
    expected = [["Sex", "Table"], *TABLES.items()] if cause == "death" else "1: 0.1; 3: 0.05"
    rows = [
        (p["class"], p.face >= 500_000, year, left, f, f * p.face, f * p.face * q)
        for p, year, f, left in day_by_day(listing, first, last, cause)
        for q in [
            xladdin.mort_q(p.issue_age, TABLES[p.sex], year - 1)
            if cause == "death"
            else 0.1
            if year < 3
            else 0.05
        ]
    ]
    plain = pd.DataFrame(rows).groupby([0, 1, 2]).sum()
    found = xladdin.study_rates(listing, first, last, cause, expected, "class; face: 500K")
    assert list(
        zip(found["class"], found.face == "500,000 and over", found.year, strict=True)
    ) == list(plain.index)
    ours = found[["events", "exposure", "exposure_amount", "expected_amount"]]
    assert ours.to_numpy() == approx(plain.to_numpy(float))


def for_a_year(faces, lives, deaths):
    rows = [
        (
            1000 * face,
            date(2021, 1 + n % 12, 15) if n < dying else None,
            "death" if n < dying else None,
        )
        for face, count, dying in zip(faces, lives, deaths, strict=True)
        for n in range(count)
    ]
    return pd.DataFrame(rows, columns=["face", "end_date", "cause"]).assign(issue_date="2021-01-01")


def test_the_credibility_by_amount_in_the_societys_credibility_methods():
    """Section 2.5."""
    listing = for_a_year((50, 100, 250, 500), (12_800, 3200, 800, 200), (210, 49, 11, 3))
    (found,) = xladdin.study_rates(
        listing, 2021, 2021, "death", options="confidence = 90%"
    ).itertuples()
    assert found.credibility_amount == approx(0.37644, abs=5e-6)
    wilson = binomtest(273, 17_000).proportion_ci(0.9, "wilson")
    assert (found.rate_low, found.rate_high) == approx(wilson)


def test_one_life_that_leaves_is_not_credible():
    found = xladdin.study_rates(for_a_year([100], [1], [1]), 2021, 2021, "death")
    assert found.rate[0] == 1 and found.credibility[0] < 0.03


def test_vm_20s_measures_from_their_text():
    listing = seeded(2400, 9)
    listing = pd.concat(
        [listing[listing.cause == "death"].head(380), listing[listing.cause != "death"].head(20)]
    )
    listing["issue_age"], first, last = 80, date(2012, 1, 1), date(2021, 12, 31)
    years = list(day_by_day(listing, first, last, "death"))
    b, t, f, d = np.array([(p.face, *rest) for p, *rest in years], float).T
    q = xladdin.mort_q(80, 3265, t - 1)
    a, actual = (b * f * q).sum(), (b * d).sum()
    chance = actual / a * f * q
    sigma = np.sqrt((b * b * chance * (1 - chance)).sum()) / a
    buhlmann = a / (
        a + (1.09 * (b * b * f * q).sum() - 1.204 * ((b * f * q) ** 2).sum()) / (0.019604 * a)
    )
    (found,) = xladdin.study_credibility(listing, first, last, 3265).itertuples()
    assert found.limited_fluctuation == approx(0.05 * actual / a / (1.959964 * sigma))
    assert found.buhlmann == approx(buhlmann) and found.last_credible_year == 0


def test_the_last_year_with_50_claims():
    parts = [
        for_a_year([100], [500], [n]).assign(issue_date=f"{year}-01-01")
        for year, n in ((2021, 10), (2019, 50), (2015, 49))
    ]
    found = xladdin.study_credibility(pd.concat(parts).assign(issue_age=50), 2021, 2021, 3265)
    assert found.last_credible_year[0] == 3


def test_groups_and_filters():
    listing, first, last = seeded(120, 4), date(2019, 1, 1), date(2023, 12, 31)
    plain = {}
    for p, year, f, _ in day_by_day(listing, first, last, "death"):
        if p.sex == "F" and p.face >= 250_000 and year <= 8:
            key = (p.issue_age + year - 1 >= 50, year >= 3)
            plain[key] = plain.get(key, 0) + f
    only = "sex <> male; face >= 250,000; year <= 8"
    found = xladdin.study_rates(
        listing, first, last, "death", None, "attained age: 50; year: 3", only
    )
    assert list(found.exposure) == approx([plain[key] for key in sorted(plain)])
    assert list(found.group) == ["under 50"] * 2 + ["50 and over"] * 2
