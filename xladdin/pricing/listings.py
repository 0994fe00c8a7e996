"""Many policies at once: a sales mix, and the value of each policy in a listing."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from xladdin.behavior.assumptions import IGNORE_PROFIT
from xladdin.cases import PER, CaseError, Cases, Floats, Ints, Schedule
from xladdin.errors import InputError, LimitError, XladdinError
from xladdin.life.plans import Plan
from xladdin.pricing.assumptions import PricingAssumptions, Settings
from xladdin.pricing.contract import PlanAmounts
from xladdin.pricing.measures import NPV, Measures, Profits
from xladdin.pricing.offers import Offer
from xladdin.pricing.profit import ProfitTest
from xladdin.pricing.variants import Variant, check_told_apart
from xladdin.valuation.methods import CRVM, FPT, NET_LEVEL


def _tested(mix: Sequence[Variant], offer: Offer) -> list[ProfitTest | XladdinError]:
    """Each row's test, or why the row is refused. If one is monthly, all are."""

    def test(row: Variant, changes: Settings) -> ProfitTest | XladdinError:
        try:
            return row.error or offer.in_class(row).changed(changes).test([row.x])
        except XladdinError as error:
            return error

    tests = [test(row, {}) for row in mix]
    steps = {t.per_year for t in tests if isinstance(t, ProfitTest)}
    return [test(row, {"steps": max(steps)}) for row in mix] if len(steps) > 1 else tests


def _measures(tests: Sequence[ProfitTest], weights: Sequence[float]) -> Measures:
    """Of the sum of the signatures, so that a return is the whole block's."""
    longest = max(tests, key=lambda test: len(test.discount))

    def is_shared(name: str) -> bool:
        own = (getattr(test, name) for test in tests)
        return all(np.array_equal(part, getattr(longest, name)[: len(part)]) for part in own)

    if not is_shared("discount"):
        raise InputError("the rows of mix must share their hurdle_rate, to be added")
    signature, premiums, tail = np.zeros(len(longest.discount)), 0.0, 0.0
    for test, weight in zip(tests, weights, strict=True):
        signature[: len(test.discount)] += weight * test.signature[0]
        premiums += weight * test.premiums_value[0]
        tail += weight * test.tail_value[0]
    financing = longest.financing if is_shared("financing") else None
    profits = Profits(signature, longest.per_year, financing)
    return profits.measures(longest.discount, premiums, tail)


def sales_mix(mix: Sequence[Variant], offer: Offer) -> Schedule:
    """The total, then each row. A row that is refused spoils only itself and the total."""
    if not offer.product.classes:
        check_told_apart([row for row in mix if not row.error], "mix")
    tests, weights = _tested(mix, offer), [row.policies for row in mix]
    good = [test for test in tests if isinstance(test, ProfitTest)]
    errors = [test for test in tests if isinstance(test, XladdinError)]
    if not good:
        raise errors[0]
    width = len(Measures._fields)
    rows: list[Sequence[Any]] = [
        [errors[0].in_cell()] * width if errors else _measures(good, weights)
    ]
    for test, weight in zip(tests, weights, strict=True):
        if isinstance(test, ProfitTest):
            rows.append(_measures([test], [weight]))
        else:
            rows.append([test.in_cell()] * width)
    counts = [None if row.error else row.policies for row in mix]
    return {
        "issue_age": ["total", *(row.error.in_cell() if row.error else row.x for row in mix)],
        "class": [None, *(row.rate_class or None for row in mix)],
        "policies": [sum(filter(None, counts)), *counts],
        **dict(zip(Measures._fields, zip(*rows, strict=True), strict=True)),
    }


def listing_values(x: Cases, offer: Offer, face: Cases, premium: Cases) -> Cases:
    """The value of each policy, with its own face and level premium."""
    given = {n: v for n, v in (("face", face), ("premium", premium)) if v is not None}
    x, *columns = np.broadcast_arrays(x, *given.values())
    given = {name: column.ravel() for name, column in zip(given, columns, strict=True)}
    offer = offer.asked_for(NPV).changed({name: float(c[0]) for name, c in given.items()})
    plan, a = offer.read(np.unique(x))
    try:
        return _values(x.ravel(), offer, plan, a, given).reshape(x.shape)
    except CaseError as error:  # it counts distinct issue ages, and not the listing's rows
        raise LimitError(str(error)) from None


def _values(
    x: Ints, offer: Offer, plan: Plan, a: PricingAssumptions, given: Mapping[str, Floats]
) -> Floats:
    if len(x) > 3 and _is_linear(offer, plan, a):
        return _linear_values(x, plan, a, given)
    values, alike = np.empty(len(x)), np.array([0 * x, *given.values()]).T
    for row in np.unique(alike, axis=0):
        cases = (alike == row).all(axis=1)
        ages, place = np.unique(x[cases], return_inverse=True)
        own = offer.changed(dict(zip(given, row[1:].tolist(), strict=True)))
        values[cases] = ProfitTest(PlanAmounts(ages, *own.unchecked()).contract()).npv[place]
    return values


def _is_linear(offer: Offer, plan: Plan, a: PricingAssumptions) -> bool:
    """Whether a value is a + b face + c face x premium, so that three tests serve for all."""
    methods = (None,) if plan.schedule else (None, NET_LEVEL, FPT, CRVM)
    follows_premium = plan.schedule and (
        a.cash_value_table or plan.has("refund") or plan.has("benefit_of_premiums")
    )
    tests_values = a.reserve_method == CRVM and (a.cash_values or a.cash_value_table)
    is_sized = any(tier.band is not None or own.face for tier, own in offer.product.plans.items())
    return a.reserve_method in methods and not (
        follows_premium or tests_values or is_sized or a.behavior or a.tail == IGNORE_PROFIT
    )


def _linear_values(
    x: Ints, plan: Plan, a: PricingAssumptions, given: Mapping[str, Floats]
) -> Floats:
    ages, place = np.unique(x, return_inverse=True)

    def value(units: float, premium: float = 1.0) -> Floats:
        level = np.full(len(ages), premium) if "premium" in given else None
        contract = PlanAmounts(ages, plan, a).contract(level, np.full(len(ages), PER * units))
        return np.asarray(ProfitTest(contract).npv[place])

    if "premium" in given:
        PlanAmounts(x, plan, a).check_level(given["premium"])
    large, units = 1000.0, given.get("face", plan.face or PER) / PER
    one, many = value(1), value(large)
    values = one + (many - one) / (large - 1) * (units - 1)
    if "premium" in given:
        values += (value(large, 2.0) - many) / large * units * (given["premium"] - 1)
    return np.asarray(values)
