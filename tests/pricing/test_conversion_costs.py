"""The cost of conversion in a profit test: as stated, or by any of the papers' methods."""

import numpy as np
import pytest
from helpers import alive, rates
from pytest import approx

import xladdin

PLAN = xladdin.plan_term("35 to 45", 20, 70, 2, "300% of 3291 ultimate")
COSTS = {
    "table": 3265, "face": 200_000, "earned_rate": 0.04, "hurdle_rate": 0.04,
    "acquisition_cost": 300, "convertible_years": 10,
}  # fmt: skip
STATED = COSTS | {"lapses": "1: 0.06; 20: 0.9", "conversions": 0.012}
MODELED = COSTS | {"behavior": "Modern fitted"}
LAPSES_AFTER = "Modern"


def cost(basis, **changes):
    """Per 1,000 issued: how far these changes lower the value below that with a free option."""
    free, priced = (xladdin.price_npv(40, PLAN, basis | c) for c in ({"option_cost": 0}, changes))
    return (free - priced) / 200


@pytest.mark.parametrize("basis", [STATED, MODELED])
def test_a_single_premium_from_conv_option_is_paid_at_issue(basis):
    single = xladdin.conv_option(40, 10, 0.2, 0, 3265, 0.04)
    assert cost(basis, option_cost=single) == approx(single)
    assert xladdin.price_profit(40, PLAN, basis | {"option_cost": 2}).conversion_cost[0] == 400


@pytest.mark.parametrize("basis", [STATED, MODELED])
@pytest.mark.parametrize(
    ("method", "multiples"), [("Hart", "Hart 1949"), ("modern multiples", "Modern")]
)
def test_costs_from_conv_excess_are_paid_on_each_conversion(basis, method, multiples):
    t = np.arange(1, 11)
    costs = xladdin.conv_excess(40 + t, multiples, 3265, 0.04, LAPSES_AFTER, years_since_issue=t)
    listed = xladdin.price_assumptions(basis, {"year": t, "conversion_cost": costs})
    p = xladdin.price_profit(40, PLAN, listed)[1:11]
    converted = p.in_force * (1 - p.death_rate) * p.conversion_rate
    assert list(p.conversion_cost * p.in_force) == approx(list(200 * converted * costs))
    assert cost(basis, conversion_method=method) == approx((converted * costs * p.discount).sum())


def test_the_theorys_methods_are_single_premiums_on_the_tests_own_conversions():
    q = rates(3265, 40)
    k = sum(alive(q, t + 1) * (1 - 0.072) ** t * 0.012 for t in range(10))
    most = xladdin.conv_option(40, 10, 1, 0, 3265, 0.04)
    expected = {
        "textbook": most,
        "Giles": 0.361 * most,
        "Fassel": xladdin.conv_option(40, 10, k, 0, 3265, 0.04),
        "Fassel, a quarter dated back": xladdin.conv_blend(40, 10, k, 0.25, 3265, 0.04),
        "Duncan": xladdin.conv_option(40, 10, k, 0, 3265, 0.04, cover_years=20),
    }
    assert {name: cost(STATED, conversion_method=name) for name in expected} == approx(expected)
    few = STATED | {"conversions": 0.0001}
    k = sum(alive(q, t + 1) * (1 - 0.0601) ** t * 0.0001 for t in range(10))
    assert cost(few, conversion_method="Fassel") == approx(
        xladdin.conv_option(40, 10, k, 0, 3265, 0.04)
    )


def test_the_office_formula_is_charged_while_the_policy_is_in_force_and_convertible():
    q, charge = rates(3265, 40), xladdin.conv_office(40, 20, 3265, 0.04, 0.1, 1, 1)
    annuity = sum(alive(q, t) * (0.928 / 1.04) ** t for t in range(10))
    assert cost(STATED, conversion_method="office formula") == approx(charge * annuity)


def test_a_method_is_on_the_policys_own_mortality_and_earned_rate():
    changes = {"mortality_multiple": "1: 0.8; 21: 3", "earned_shift": 0.01}
    p = xladdin.price_profit(40, PLAN, STATED | changes | {"conversion_method": "textbook"})
    assert p.conversion_cost[0] == approx(
        200 * xladdin.conv_option(40, 10, 1, 0, "80% of 3265", 0.05)
    )


def test_each_issue_age_has_its_own_cost():
    basis = MODELED | {"conversion_method": "Hart"}
    book = xladdin.price_rate_book([35, 45], PLAN, 3265, basis, "npv", 0)
    assert list(book.rate) == approx(
        [xladdin.price_solve(x, PLAN, basis, "npv", 0) for x in (35, 45)]
    )


@pytest.mark.parametrize("basis", [STATED | {"conversion_cost": 9}, MODELED])
def test_what_each_method_adds_to_the_premium(basis):
    def solved(assumptions):
        return xladdin.price_solve(40, PLAN, assumptions, "margin", 0.05)

    found = xladdin.price_conversion(40, PLAN, basis, "margin", 0.05).set_index("method")
    free = {name: value for name, value in basis.items() if name != "conversion_cost"}
    bare = solved(free | {"convertible_years": 0})
    assert list(found.premium[:2]) == approx([bare, solved(basis)])
    assert list(found.added_to_premium) == approx(list(found.premium - bare))
    assert len(found) == 13 + ("behavior" in basis) and found.cost_at_issue.iloc[0] == 0
    for title in ("Giles", "Richardson", "Hoskins, a quarter dated back"):
        assert found.premium[title] == approx(solved(free | {"conversion_method": title}))
        assert found.cost_at_issue[title] == approx(cost(free, conversion_method=title))


def test_a_method_that_does_not_suit_the_table_says_why():
    found = xladdin.price_conversion(40, PLAN, STATED | {"table": "3265 ultimate"}, "npv", 0)
    assert found.set_index("method").why["Fassel"].startswith("Not available: ")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"conversion_method": "Hart", "conversion_cost": 5}, "give one or the other"),
        ({"conversion_method": "Hart", "option_cost": 5}, "give one or the other"),
        ({"conversion_method": "Harte"}, 'must be one of "textbook"'),
        ({"convertible_years": 0}, "need convertible_years"),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(xladdin.InputError, match=words):
        xladdin.price_conversion(40, PLAN, STATED | changes, "npv", 0)


def test_with_no_convertible_years_there_is_no_cost():
    assert cost(STATED | {"convertible_years": 0}, option_cost=3) == 0
