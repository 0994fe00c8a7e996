"""How a scale is read, the pattern of its factors, and the edges of each year's rules."""

import itertools
import random

import pandas as pd
import pytest
from pytest import approx

import xladdin

CSO, PLAN = "3287 ultimate", "20 year endowment"


def scale_of(x=45, **more):
    return xladdin.nf_rate_book(x, PLAN, CSO, 0.04, **more).drop(columns="class")


def compliance(scale, x=45, **more):
    return xladdin.nf_compliance(x, PLAN, CSO, 0.04, scale, **more)


def titled(title, scale):
    return [[title, *[None] * (scale.shape[1] - 1)], list(scale), *scale.to_numpy().tolist()]


def test_a_scale_must_be_per_1000():
    assert set(compliance(titled("Values per $1,000", scale_of())).verdict) == {"pass"}
    with pytest.raises(xladdin.InputError, match="must be per 1,000"):
        compliance(titled("Values per $10,000", scale_of()))


@pytest.mark.parametrize("days", [1, 200])
def test_days_alone_are_a_period_of_under_a_year(days):
    scale = scale_of().astype(float)
    scale.loc[4, ["eti_years", "eti_days", "pure_endowment"]] = None, days, 0
    assert compliance(scale).verdict[4] == "FAIL: extended term value"


@pytest.mark.parametrize(("shift", "is_right"), [(0, True), (-1, True), (1, False), (-2, False)])
def test_an_age_column_is_that_at_the_years_start_or_end(shift, is_right):
    scale = scale_of().drop(columns="issue_age")
    scale["age"] = 45 + scale.year + shift
    if is_right:
        assert set(compliance(scale).verdict) == {"pass"}
    else:
        with pytest.raises(xladdin.InputError, match="not that year's"):
            compliance(scale)


def test_an_age_that_stays_the_same_is_the_issue_age():
    scale = scale_of([44, 45]).rename(columns={"issue_age": "age"})
    assert xladdin.nf_certify([44, 45], PLAN, CSO, 0.04, scale).verdict[0] == "pass"


@pytest.mark.parametrize(
    ("x", "name", "words"),
    [
        (46, "A", "no rows for issue age 46 A"),
        (45, "C", "no class C; it has A, B"),
        (45, None, "several classes"),
    ],
)
def test_a_class_or_an_age_that_a_scale_lacks(x, name, words):
    scale = pd.concat([scale_of().assign(**{"class": name}) for name in "AB"])
    with pytest.raises(xladdin.InputError, match=words):
        compliance(scale, x, rate_class=name)


@pytest.mark.parametrize("seed", range(25))
def test_the_pattern_of_factors(seed):
    """D.C. Code 31-4705.02(h): level from year 3 to the later of year 5 and the first 0.2%."""
    draw, x, plan = random.Random(seed), (0, 20, 45)[seed % 3], "25 pay life"
    lengths = [draw.choice([1, 2, 3, 4, 5, 6, 7, 9]) for _ in range(25)]
    runs = ([1 - 0.001 * (n % 2)] * length for n, length in enumerate(lengths))
    factors = list(itertools.chain(*runs))[:25]
    found = xladdin.nf_compliance(x, plan, CSO, 0.04, factors=[factors])
    level_to = max(5, int(found.year[found.cash_value >= 2].min()))
    expected, first = {}, 1
    for _, run in itertools.groupby(factors):
        last = first + len(list(run)) - 1
        spare = [last - level_to] if first <= 3 <= last else []
        spare += [last - first + 1 - 5] if last > level_to else []
        expected |= {first: min(spare)} if spare else {}
        first = last + 1
    assert found.set_index("year").factor_pattern_margin.dropna().to_dict() == expected


@pytest.mark.parametrize(
    ("table", "law", "first", "last"),
    [
        (3, 1941, 1942, 1965),
        (5, 1941, 1959, 1988),
        (42, 1980, 1981, 2008),
        (1136, 1980, 2004, 2019),
    ],
)
def test_the_years_in_which_a_table_served(table, law, first, last):
    for year in {max(first - 1, 1942), first, last, last + 1}:
        found = xladdin.nf_certify(45, "E10", table, 0.03, None, law, issue_year=year)
        verdicts = found.set_index("test").verdict
        assert (verdicts["mortality table"] == "pass") == (first <= year <= last)
        assert (verdicts["method"] == "pass") == (year <= 1988 if law == 1941 else year >= 1981)


@pytest.mark.parametrize(
    ("law", "words"), [(1941, "1942 to 1988 is 5.5%"), (1980, "1982 to 2026 for a guarantee")]
)
def test_an_unlisted_table_is_tried_in_any_year_of_its_method(law, words):
    found = xladdin.nf_certify(45, "E10", 3265, 0.03, None, law).set_index("test")
    assert words in found.note["interest rate"]


@pytest.mark.parametrize("multiple", [1, 1.5, 3])
def test_a_blends_reserve_starts_at_the_cash_value_and_runs_off(multiple):
    case = (35, 15, "20 pay life", 461.42)
    period = xladdin.eti_blend(*case, 3, 0.025, None, multiple)
    years = [0, period.years + 1]
    assert list(xladdin.eti_reserve(*case, years, 3, 0.025, None, multiple)) == approx([461.42, 0])


def test_every_cell_that_is_not_exempt_is_listed_with_its_cure():
    rates = {"age": [64, 65], "A": [60, 45], "B": [15, 50]}
    plan = xladdin.plan_term([64, 65], 20, 95, rates, f"200% of {CSO}")
    book = xladdin.nf_exemption_book([64, 65], plan, CSO, 0.045)
    grid = xladdin.nf_exemption_grid([64, 65], plan, CSO, 0.045).set_index("issue_age")
    cells = list(book[1:].itertuples(index=False))
    assert [(row[2], row.issue_age) for row in cells] == [("A", 64), ("A", 65), ("B", 65)]
    assert book.largest_value[0] == grid.max().max() and book.note[0].startswith("1 of 4 ")
    for row in cells:
        cured = (
            xladdin.plan_term(row.issue_age, 20, 95, row.exempting_premium + more, f"200% of {CSO}")
            for more in (0, 0.01)
        )
        largest = [
            xladdin.nf_exemption_grid(row.issue_age, p, CSO, 0.045).iloc[0, 1] for p in cured
        ]
        assert largest[0] <= 25 < largest[1] and row.largest_value == grid[row[2]][row.issue_age]


def test_a_refusal_names_the_first_bad_row_or_the_one_past_the_end():
    with pytest.raises(xladdin.InputError, match="row 4: at issue age 45, year 3 is missing"):
        compliance({"year": [1, 2, 4, 4, 4], "cash_value": [0] * 5})
    with pytest.raises(xladdin.InputError, match="row 22: year 21 is past"):
        compliance({"year": list(range(1, 22)), "cash_value": [0] * 21})


def test_the_overall_note_says_why_a_test_was_not_complete():
    assert "stops short" in xladdin.nf_certify(45, PLAN, CSO, 0.04, scale_of()[:9]).note[0]


def test_a_minimum_below_zero_counts_as_zero():
    found = xladdin.nf_compliance(5, "whole life", CSO, 0.04)
    assert (found.minimum[2], found.minimum_cash_value_margin[2]) == (0, 0)


@pytest.mark.parametrize("benefit", [[1000] * 10, [1000] * 5 + [900, 950] + [500] * 3])
def test_term_that_does_not_steadily_decrease_lacks_that_exemption(benefit):
    found = xladdin.nf_exemption(45, {"benefit": benefit, "premium": [1] * 10}, CSO, 0.04)
    assert found.reason[1] == "the benefit does not decrease"


def test_premiums_may_be_paid_just_to_the_date_of_default():
    values = [
        xladdin.nf_cash_value(45, 9, PLAN, CSO, 0.04, elapsed=0.5, paid_to=to) for to in (None, 0.5)
    ]
    assert values[0] == values[1]


def test_one_class_alone_is_not_taken_for_the_whole_list():
    found = xladdin.nf_compliance(45, PLAN, "3291 ultimate", 0.04, rate_class="Male")
    assert set(found.verdict) == {"pass"}


def test_a_highest_rate_that_is_given_is_noted_as_unchecked():
    found = xladdin.nf_certify(45, "WL", CSO, 0.05, issue_year=2027, max_interest=0.0525)
    note = found.set_index("test").note["interest rate"]
    assert "is 5%, within the stated maximum of 5.25%. Unconfirmed" in note


def test_the_profit_tests_cash_values_are_the_minimum_ones():
    plan = xladdin.plan_term(55, 20, 95, 30, f"200% of {CSO}")
    basis = {"table": 3265, "lapses": 0.1, "cash_value_table": CSO, "cash_value_interest": 0.04}
    row = xladdin.price_profit(55, plan, basis).iloc[12]
    least = xladdin.nf_cash_value(55, 12, plan, CSO, 0.04)
    assert least > 10 and row.surrenders == approx(0.1 * (1 - row.death_rate) * least)


def test_a_blank_counts_where_even_a_small_value_is_due():
    scale = {"year": [1], "cash_value": [0.5], "paid_up": [None], "eti_years": [1]}
    assert "has no paid_up" in xladdin.nf_compliance(5, "WL", CSO, 0.04, scale).note[0]


def test_factors_that_change_are_found_again_from_their_scale():
    factors = [0.9] * 9 + [0.97] * 11
    found = xladdin.nf_factors(45, PLAN, CSO, 0.04, scale_of(factors=[factors]))
    assert list(found.factor) == approx(factors, abs=0.002)
