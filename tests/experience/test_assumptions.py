"""From a study to assumptions that the pricing functions take."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from experience.listings import anniversary
from helpers import filled, saved
from portfolio.described import SHEETS, cells, table
from pytest import approx
from sheets.exhibit_reading import opened

import xladdin
from xladdin.experience import generated

pytestmark = pytest.mark.filterwarnings("ignore::xladdin.ResultNote")
STUDY = ("generated", 2019, 2024)
PRIOR = {"table": 3265, "lapses": "1: 0.06; 10: 0.8; 11: 0.3", "conversions": 0.007}
CLASSES = [["Class", "Table"], ["Preferred", "80% of 3265"], ["Standard", "120% of 3265"]]


def cohort(year, lives, lapses):
    issue = date(2022 - year, 1, 1)
    ends = [anniversary(issue, year) if n < lapses else None for n in range(lives)]
    return pd.DataFrame(
        {"issue_date": issue, "end_date": ends, "cause": [end and "lapse" for end in ends]}
    )


def test_a_blend_worked_by_hand():
    listing = pd.concat([cohort(1, 1000, 100), cohort(2, 1000, 0), cohort(3, 20_000, 3000)])
    found = xladdin.study_assumptions(listing, 2021, 2021, {"lapses": 0.05}, layout="working")
    z = [0.05 / 1.959964 * np.sqrt(1000 * p / (1 - p)) for p in (0.1, 0.05)]
    assert list(found.blended) == approx([0.05 + z[0] * 0.05, (1 - z[1]) * 0.05, 0.15, 0.05])


def test_the_list_prices_as_its_blend_typed_in_does():
    prior = (
        PRIOR
        | SHEETS["assumptions"]
        | {"reserve_table": "3291 ultimate", "face": 250_000, "conversion_cost": 10}
    )
    listed = xladdin.study_assumptions(*STUDY, prior)
    working = xladdin.study_assumptions(*STUDY, prior, layout="working")
    typed = {name: "; ".join(map(str, own)) for name, own in working.groupby("assumption").blended}
    (vm_20,) = xladdin.study_credibility(*STUDY, 3265).itertuples()
    typed |= {
        "credibility": vm_20.limited_fluctuation,
        "last_credible_year": vm_20.last_credible_year,
    }
    plan = xladdin.plan_term(40, 10, 70, 2, "300% of 3291 ultimate")
    assert len(typed) == 5 and max(len(str(value)) for value in listed.value) <= 255
    assert xladdin.price_npv(40, plan, listed) == approx(
        xladdin.price_npv(40, plan, prior | typed), abs=0.2
    )


def test_a_portfolio_takes_the_grid_for_the_plan_that_was_studied():
    grid = xladdin.study_assumptions(*STUDY, SHEETS["stated_lapses"], CLASSES, layout="by plan")
    before, after = (
        cells(table("Rate book", stated_lapses=own)) for own in (SHEETS["stated_lapses"], grid)
    )
    assert {cell[0] for cell in before if before[cell] != after[cell]} == {10}


def test_level_periods_are_not_pooled():
    listing = pd.concat([cohort(2, 50, 5).assign(level_years=n) for n in (10, 20)])
    with pytest.raises(xladdin.InputError, match="several level periods"):
        xladdin.study_assumptions(listing, 2021, 2021, {"lapses": 0.05})


@pytest.mark.slow
def test_the_terms_of_a_generated_listing_are_recovered_within_their_errors():
    listing = generated.generated_listing(300_000, seed=7)
    found = xladdin.study_calibrate(listing, 2015, 2024, CLASSES)
    true = np.array([*generated.TRUE_SHOCK[:6], *generated.TRUE_BASE_LAPSE, 1, 0.0053, 0.05])
    misses = (found.fitted - true) / found.standard_error
    assert misses.abs().max() < 3 and (misses**2).mean() < 2
    assert found.standard_error[0] < 0.03 < abs(found.assumed[0] - true[0])
    converts = xladdin.study_rates(
        listing,
        2015,
        2024,
        "death after conversion",
        CLASSES,
        "year: 3, 6",
        options="select_from = issue",
    )
    assert all(converts.actual_to_expected_low < [1.9, 1.5, 1.3]) and all(
        converts.actual_to_expected_high > [1.9, 1.5, 1.3]
    )


def test_a_few_deaths_barely_move_health():
    with pytest.warns(xladdin.ResultNote, match="more on the prior than on the study.*health"):
        found = xladdin.study_calibrate(generated.generated_listing(9000, seed=3), 2019, 2024)
    assert found.set_index("term").fitted["health"] == approx(0.505, abs=0.25)


def test_the_calibrated_model_prices():
    listed = dict(xladdin.study_calibrate(*STUDY, layout="list").to_numpy())
    basis = {
        "table": 3265,
        "behavior": "Modern fitted",
        "earned_rate": 0.04,
        "hurdle_rate": 0.08,
        "face": 1e5,
        "convertible_years": 10,
    }
    plan = xladdin.plan_term(40, 10, 70, 2, "300% of 3291 ultimate")
    lapses = xladdin.price_profit(40, plan, basis | listed).set_index("year").lapse_rate
    assert lapses[1] + 0.0053 == approx(generated.TRUE_BASE_LAPSE[0], abs=0.004)


def test_converts_multiples_carry_their_basis_to_the_conversion_functions():
    multiples = xladdin.study_converts(*STUDY, CLASSES)
    typed, case = list(multiples.multiple_since_issue), (3265, 0.045, None, None, None)
    expected = xladdin.conv_excess(45, typed, *case, "issue", 10)
    assert xladdin.conv_excess(45, multiples, *case, None, 10) == approx(expected)
    assert xladdin.conv_option(40, 5, 0.5, 0, 3265, 0.045, multiples) > 0


def test_converts_listed_as_new_policies_give_the_same_study():
    listing = generated.generated_listing(30_000).dropna(subset="Conversion date")
    years = listing["Conversion date"].dt.year - listing["Issue date"].dt.year
    new = listing.rename(
        columns={"Issue date": "Original issue date", "Conversion date": "Issue date"}
    )
    new["Issue age"] += years
    one, other = (xladdin.study_converts(own, 2019, 2024, 3265) for own in (listing, new))
    assert one.to_numpy() == approx(other.to_numpy())
    with pytest.raises(xladdin.InputError, match="does not follow"):
        xladdin.study_converts(listing.assign(Status="Converted"), 2019, 2024, 3265)


@pytest.mark.slow
def test_the_command_writes_a_workbook_and_an_exhibit_with_no_policys_details(cli, tmp_path):
    listing = generated.generated_listing(20_000)
    listing["Policy number"] = [f"SECRET{n}" for n in range(len(listing))]
    listing.to_csv(path := tmp_path / "listing.csv", index=False)
    book, exhibit, flat = (tmp_path / name for name in ("study.xlsx", "exhibit.xlsx", "rates.csv"))
    study = ("study", path, "--from", 2019, "--to", 2024, "--expected", 3265)
    assert cli(*study, "-o", book, "--exhibit", exhibit)[0] == cli(*study, "-o", flat)[0] == 0
    died = listing["Termination date"].dt.year.between(2019, 2024) & (listing.Status == "Death")
    deaths = (died & listing["Conversion date"].isna()).sum()
    assert (
        saved(book.read_bytes())["B6"]
        == deaths
        == pd.read_csv(flat).query("cause == 'death'").events.sum()
    )
    assert "SECRET" not in str(opened(exhibit)) and "SHA-256 is" in str(opened(exhibit)["Basis"])
    assert f"{deaths}" in cli(*study)[1]


def test_a_listing_pasted_in_the_template(tmp_path):
    listing = pd.concat([cohort(n, 100, 5 * n) for n in (1, 2, 3)]).assign(
        issue_age=40, face=1e5, level_years=10
    )
    listing["class"] = "Preferred"
    inputs = {
        "first_day": "2021-01-01",
        "last_day": "2021-12-31",
        "calibrate": "no",
        "converts": "no",
    }
    book = filled(
        "experience-study",
        tmp_path / "in.xlsx",
        {"listing": listing},
        mortality_table="by class",
        **inputs,
    )
    made = opened(xladdin.write_exhibit(book, tmp_path / "out.xlsx").path)
    assert "Listing sheet" in str(made["Basis"]) and "80% of" in str(made["Basis"])


@pytest.mark.slow
def test_the_fit_counts_each_lapse_in_its_own_band_of_jump():
    listing = generated.generated_listing(9000, seed=3)
    listing["Premium jump"] = np.random.default_rng(1).integers(30, 150, len(listing)) / 10
    fit = xladdin.study_calibrate(listing, 2019, 2024, layout="fit").query("years_after_level == 0")
    rates = xladdin.study_rates(listing, 2019, 2024, "lapse", None, "jump band", "year = 10")
    assert list(fit.lapses) == list(rates.events)


def test_an_empty_column_of_the_classes_changes_nothing():
    listing = generated.generated_listing(3000, seed=3).assign(Sex="F")
    classes = [["Class", "Table"], ["Female preferred", 3266], ["Female standard", "120% of 3266"]]
    with_sex = [[*row, "Sex" if place == 0 else None] for place, row in enumerate(classes)]
    one, other = (xladdin.study_rates(listing, 2019, 2024, "death", c) for c in (classes, with_sex))
    assert one.equals(other)
