"""Ziock's printed tables, from the "Ziock 1970" preset."""

import numpy as np
import pandas as pd
import pytest
from helpers import figures
from pytest import approx

import xladdin

PRESET = "Ziock 1970"
CONVERTIBLE = {6: 28, 7: 20, 8: 0, 9: 15, 10: 0, 11: 5, 12: 10, 13: 15}


def plan_of(number):
    printed = figures(f"ziock_table{number}")
    plan = pd.DataFrame({"benefit": printed.benefit, "premium": printed.basic_rate})
    if number == 6:
        plan["lapse_shift"] = 3.0 * (printed.year == 5)
        plan["expense"] = ([0.654] + [0.095] * 4) * 2 + [0.055] * 5 + [0.04] * 18
    if number == 9:
        plan["lapse_shift"] = -4.9  # fitted
    return plan


def test_table_2():
    printed = figures("ziock_table2").drop(columns="note")
    misses = (xladdin.term_deterioration(37, PRESET)[printed.columns] - printed).abs().max(axis=1)
    assert (misses <= np.where(printed.stratum.isin([12, 13]), 0.004, 0.0001)).all()


def test_tables_1_3_and_5():
    printed, ours = figures("ziock_table3"), xladdin.term_year(37, plan_of(7), 20, PRESET, 1)
    assert ours.mortality_rate.tolist() == approx(figures("ziock_table1").mortality_rate.tolist())
    for column in [c for c in printed if c.startswith("units")] + [
        "deaths",
        "conversions",
        "lapses",
    ]:
        assert ours[column].tolist() == approx(printed[column].tolist(), abs=150)
    for column in ("lapse_ratio", "proportion_lapsing", "proportion_converting"):
        assert ours[column].tolist() == approx(printed[column].tolist(), abs=1e-6)
    misprinted = {6: 86.5, 13: 0.5}
    assert ours.conversion_ratio.tolist() == [
        misprinted.get(r.stratum, r.conversion_ratio) for r in printed.itertuples()
    ]


def test_table_4():
    printed, ours = figures("ziock_table4"), xladdin.term_selection(37, PRESET)
    for column in ("applied", "paid_standard"):
        assert ours[column].tolist() == approx(printed[column].tolist(), abs=150)
    # The third column is the difference of those two, so it carries both of their errors.
    assert ours.rated_or_rejected.tolist() == approx((ours.applied - ours.paid_standard).tolist())


@pytest.mark.parametrize("number", CONVERTIBLE)
def test_tables_6_to_13(number):
    printed = figures(f"ziock_table{number}").drop(columns="note")
    ours = xladdin.term_experience(37, plan_of(number), CONVERTIBLE[number], PRESET)
    assert list(ours) == list(printed)
    for column in ("units", "deaths", "conversions", "withdrawals"):
        assert ours[column].tolist() == approx(printed[column].tolist(), rel=0.0005, abs=2)
    for column in list(printed)[-5:]:
        assert ours[column].astype(float).fillna(0).tolist() == approx(
            printed[column].fillna(0).tolist(), abs=0.02
        )


@pytest.mark.parametrize(
    ("item", "number", "years"),
    [
        (1, 6, 28),
        (2, 6, 0),
        (3, 7, 20),
        (4, 8, 0),
        (9, 9, 15),
        (10, 9, 0),
        (11, 13, 15),
        (12, 12, 10),
        (13, 11, 5),
        (14, 10, 0),
    ],
)
def test_table_14(item, number, years):
    printed = figures("ziock_table14").set_index("item").gross_premium[item]
    assert xladdin.term_gross_premium(37, plan_of(number), years, PRESET) == approx(
        printed, abs=0.006
    )


def test_discounting_conversions_as_printed_costs_more():
    right = {"preset": PRESET, "conversion_delay": 0}
    for number in (7, 9, 13):
        case = (37, plan_of(number), CONVERTIBLE[number])
        assert (
            0.045
            < xladdin.term_gross_premium(*case, right) - xladdin.term_gross_premium(*case, PRESET)
            < 0.115
        )


@pytest.mark.parametrize("preset", [PRESET, "Modern illustrative"])
def test_every_issue_age_from_20_to_65(preset):
    ages = np.arange(20, 66)
    premiums = xladdin.term_equilibrium(ages, "20 year term", 20, preset)[:, 0]
    assert xladdin.term_gross_premium(ages, "20 year term", 20, preset, premiums) == approx(
        premiums, rel=1e-8
    )
    assert 0 < premiums[10] < premiums[25] < premiums[45]
