"""The basis itself: the table, the method and the interest rate."""

import pytest

import xladdin

CONVERTIBLE = {"benefit": [1000] * 10, "premium": [9] * 10, "convertible": [1000] * 10}


def certify(table=3287, interest=0.045, plan="whole life", **options):
    return xladdin.nf_certify(45, plan, table, interest, **options).set_index("test")


@pytest.mark.parametrize(
    ("basis", "verdict", "words"),
    [
        ({}, "pass", "not tested for any one year"),
        ({"table": 3299}, "FAIL", "reserves only"),
        ({"table": 1077}, "FAIL", "reserves only"),
        ({"table": 3361}, "FAIL", "not a Commissioners"),
        ({"table": 3265}, "FAIL", "not a Commissioners"),
        ({"table": 30}, "FAIL", "not a Commissioners"),
        ({"table": "Standard Ultimate"}, "FAIL", "not a Commissioners"),
        ({"table": "50% of 3287"}, "FAIL", "50%"),
        ({"table": "200% of 3287"}, "INCOMPLETE", "substandard"),
        ({"table": "200% of 3287", "business": "substandard"}, "pass", ""),
        ({"law": 1941}, "FAIL", "never the 1941 method"),
        ({"table": 5, "interest": 0.03}, "FAIL", "never the 1980 method"),
        ({"table": 3, "law": 1941, "interest": 0.04}, "FAIL", "3.5%"),
        ({"table": 5, "law": 1941, "interest": 0.055, "issue_year": 1980}, "pass", ""),
        ({"interest": 0.09}, "FAIL", "4.5%"),
        ({"interest": 0.09, "max_interest": 0.1}, "FAIL", "4.5%"),
        ({"table": 42, "interest": 0.075}, "pass", ""),
        ({"issue_year": 2016}, "FAIL", "not in 2016"),
        ({"table": 1136, "issue_year": 2019}, "pass", ""),
        ({"table": 1136, "issue_year": 2020}, "FAIL", "not in 2020"),
        ({"table": 42, "issue_year": 2009}, "FAIL", "not in 2009"),
        ({"table": 42, "issue_year": 2025, "business": "preneed"}, "pass", ""),
        ({"issue_year": 2025, "business": "preneed"}, "FAIL", "preneed"),
        ({"issue_year": 2025, "business": "guaranteed issue"}, "FAIL", "to 2019"),
        ({"table": 1136, "issue_year": 2025, "business": "guaranteed issue"}, "FAIL", "ultimate"),
        ({"issue_year": 2021}, "pass", ""),
        ({"issue_year": 2022}, "FAIL", "3.75%"),
        ({"table": 1136, "interest": 0.05, "issue_year": 2013}, "pass", ""),
        ({"table": 1136, "interest": 0.05, "issue_year": 2014}, "FAIL", "4.5%"),
        ({"plan": "20 year endowment", "interest": 0.04, "issue_year": 2023}, "pass", ""),
        ({"plan": "21 year endowment", "interest": 0.04, "issue_year": 2023}, "FAIL", "over 20"),
        ({"plan": CONVERTIBLE, "interest": 0.04, "issue_year": 2023}, "FAIL", "over 20"),
        ({"plan": "10 year endowment", "interest": 0.0475, "issue_year": 2018}, "pass", "inferred"),
        ({"plan": "10 year endowment", "interest": 0.05, "issue_year": 2026}, "INCOMPLETE", "give"),
        ({"issue_year": 2027}, "pass", ""),
        ({"issue_year": 2028}, "INCOMPLETE", "max_interest"),
        ({"issue_year": 2028, "max_interest": 0.045}, "pass", ""),
        ({"issue_year": 2027, "max_interest": 0.04}, "FAIL", "4%"),
    ],
)
def test_the_basis(basis, verdict, words):
    overall = certify(**basis).loc["all tests"]
    assert overall.verdict == verdict and words in overall.note


def test_a_range_is_judged_by_its_rates():
    rates = xladdin.mort_table("3287 ultimate")
    assert certify(rates).verdict["all tests"] == "pass"
    rates.loc[60, "q"] *= 0.99
    assert certify(rates).verdict["mortality table"] == "INCOMPLETE"


def test_no_year_passes_on_an_unlawful_basis():
    years = xladdin.nf_compliance(45, "whole life", 3287, 0.045, issue_year=2023)
    assert set(years.verdict) == {"FAIL: interest rate"} and "3.75%" in years.note[0]


def test_all_classes_must_use_the_same_table():
    classes = {"class": ["M", "F"], "table": [3287, 36]}
    assert "One plan may not use both" in certify(classes, 0.04).note["mortality table"]


def test_an_exemption_is_not_earned_on_an_unlawful_table():
    small = xladdin.nf_exemption(55, "20 year term", "50% of 3287 ultimate", 0.045).iloc[2]
    assert small.figure < 0.025 and small.verdict == "not exempt" and "50%" in small.reason
