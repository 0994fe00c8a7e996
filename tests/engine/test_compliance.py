"""Testing a company's scale."""

import pytest
from helpers import insurance, rates
from pytest import approx

import xladdin

CLASSES = {"class": ["M", "F"], "table": [42, 36]}
BOOK = ("30 to 34", "20 pay life", CLASSES, 0.04)


def certify(*args, **options):
    result = xladdin.nf_certify(*args, **options)
    return result.drop_duplicates("test").set_index("test"), result[
        result.test.str.startswith("cell")
    ]


def changed(column, by):
    scale = xladdin.nf_rate_book(*BOOK)
    at = scale.index[(scale["class"] == "F") & (scale.issue_age == 33) & (scale.year == 7)][0]
    scale.loc[at, column] += by
    return scale


@pytest.mark.parametrize("plan", ["whole life", "10 pay life", "10 year endowment", "term to 95"])
@pytest.mark.parametrize("table", [3, 42, 3287])
def test_the_formulas_own_values_pass_at_every_age(plan, table):
    summary, cells = certify(
        "0 to 85", plan, table, 0.045, factors=1, multiple=2 if table == 3 else None
    )
    assert set(summary.verdict) == {"pass"} and cells.empty


@pytest.mark.parametrize(
    ("column", "by", "test"),
    [
        ("cash_value", -0.02, "minimum cash value"),
        ("paid_up", -2, "paid-up value"),
        ("eti_days", -2, "extended term value"),
    ],
)
def test_one_bad_cell_is_found(column, by, test):
    summary, cells = certify(*BOOK, changed(column, by))
    assert summary.verdict["all tests"] == summary.verdict[test] == "FAIL"
    assert cells[["test", "class", "issue_age", "year"]].to_numpy().tolist() == [
        [f"cell: {test}", "F", 33, 7]
    ]
    assert summary.margin[test] == cells.margin.iloc[0] < 0


def test_margins_by_plain_sums():
    scale = {
        "year": [1, 2, 3],
        "cash_value": [0, 0, 30],
        "paid_up": [0, 0, 100],
        "eti_years": [0, 0, 5],
        "eti_days": [0, 0, 73],
    }
    row, q = xladdin.nf_compliance(40, "whole life", 42, 0.04, scale).iloc[2], rates(30, 43)
    assert row.paid_up_value_margin == approx(insurance(rates(42, 43), 0.04) / 10 - 30)
    assert row.extended_term_value_margin == approx(
        0.8 * insurance(q, 0.04, 5) + 0.2 * insurance(q, 0.04, 6) - 30
    )


def test_no_cash_value_is_due_before_year_3_but_a_paid_up_benefit_is():
    scale = {"year": [1, 2, 3], "cash_value": [0, 0, 0], "paid_up": [0, 0, 0]}
    verdicts = xladdin.nf_compliance(40, "10 year endowment", 42, 0.04, scale).verdict
    assert verdicts.tolist() == ["FAIL: paid-up value"] * 2 + [
        "FAIL: minimum cash value, paid-up value"
    ]


@pytest.mark.parametrize(("by", "verdict"), [(1.98, "pass"), (2.02, "FAIL")])
def test_the_progression_band(by, verdict):
    assert certify(*BOOK, changed("cash_value", by), factors=1)[0].verdict["progression"] == verdict


@pytest.mark.parametrize(
    ("factors", "failing"),
    [
        ("1: 0.5; 3: 0.9", None),
        ("1: 0.9; 6: 0.95; 11: 1", None),
        ("1: 0.9; 5: 1", "factor pattern"),
        ("1: 0.9; 6: 0.95; 10: 1", "factor pattern"),
        ("1: 0.9; 18: 1", "factor pattern"),
        (1.01, "basic value"),
    ],
)
def test_the_factors(factors, failing):
    verdicts = certify(*BOOK, factors=factors)[0].verdict
    assert [t for t in ("factor pattern", "basic value") if verdicts[t] == "FAIL"] == [
        failing
    ] * bool(failing)


@pytest.mark.parametrize(
    ("table", "extended", "verdict"),
    [(42, 30, "pass"), (42, "140% of 42", "FAIL"), (3287, "110% of 3287", "warning")],
)
def test_the_extended_term_ceiling(table, extended, verdict):
    summary, _ = certify(40, "20 year endowment", table, 0.04, eti_table=extended)
    assert summary.verdict["extended term mortality"] == summary.verdict["all tests"] == verdict


def test_a_scale_that_stops_short_is_not_a_pass():
    scale = xladdin.nf_rate_book(*BOOK)
    for part in (
        scale[scale.year <= 20],
        scale[scale.issue_age != 32],
        scale[scale["class"] == "M"],
    ):
        assert certify(*BOOK, part)[0].verdict["all tests"] == "INCOMPLETE"
    assert (
        certify(*BOOK, scale[["class", "issue_age", "year", "cash_value"]])[0].verdict[
            "paid-up value"
        ]
        == "not tested"
    )


def test_an_exempt_age_needs_no_values():
    scale = {
        "issue_age": [50] * 20 + [60] * 20,
        "year": [*range(1, 21)] * 2,
        "cash_value": [0] * 40,
    }
    assert set(certify([50, 60], "20 year term", 42, 0.04, scale)[1].issue_age) == {60}


@pytest.mark.parametrize(
    ("years", "words"),
    [
        ([1, 2, 4], "year 3 is missing"),
        ([1, 2, 2], "year 2 is repeated"),
        (range(1, 12), "past the plan's end"),
    ],
)
def test_bad_scales(years, words):
    with pytest.raises(xladdin.InputError, match=words):
        xladdin.nf_certify(
            40, "10 year endowment", 42, 0.04, {"year": list(years), "cash_value": [1] * len(years)}
        )
