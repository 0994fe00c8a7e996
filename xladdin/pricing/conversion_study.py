"""What the conversion privilege adds to the premium, by each published method."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from xladdin.cases import Schedule
from xladdin.conversion.methods import METHODS_BY_NAME, PUBLISHED_METHODS
from xladdin.errors import InputError, XladdinError
from xladdin.notes import collected_notes
from xladdin.pricing.contract import PlanAmounts
from xladdin.pricing.conversion_costs import lives_of, privileges
from xladdin.pricing.offers import Offer
from xladdin.pricing.profit import ProfitTest
from xladdin.pricing.solving import Goal, solve
from xladdin.pricing.studies import solved_premium

_COSTS = ("conversion_cost", "option_cost", "conversion_method")
_BY_THE_MODEL = (
    "Behavior model",
    "The model follows the health of those who convert. Its selectivity is illustrative.",
)


def _costs(test: ProfitTest) -> list[float]:
    """The present value of each policy's cost at the hurdle rate, per 1,000 and before tax."""
    ledger = test.ledger
    cost = ledger.conversion_cost * ledger.counted * ledger.discount / ledger.policy.units
    return list(cost.sum(axis=1).tolist())


def _solved(own: PlanAmounts, goal: Goal) -> tuple[list[float], ProfitTest]:
    premiums = []
    for answer in solve(own, goal):
        if isinstance(answer, XladdinError):
            raise answer
        premiums.append(answer)
    return premiums, ProfitTest(own.contract(np.array(premiums)))


def _amounts(x: int, offer: Offer, goal: Goal, count: int = 1) -> PlanAmounts:
    return PlanAmounts(np.full(count, x), *offer.asked_for(goal.measure, True).read([x]))


def _by_methods(x: int, free: Offer, goal: Goal, names: Sequence[str]) -> list[Any]:
    """Each method's premium and cost, or its refusal. They are solved together if they can be."""
    try:
        own = _amounts(x, free.changed({"conversion_method": names[0]}), goal, len(names))
        own.conversion_methods[:] = names
        premiums, test = _solved(own, goal)
        return list(zip(premiums, _costs(test), strict=True))
    except XladdinError as error:
        if len(names) == 1:
            return [error]
        return [found for name in names for found in _by_methods(x, free, goal, [name])]


def conversion_table(x: int, offer: Offer, goal: Goal) -> Schedule:
    """A method that does not suit the plan or the table is left blank, with the reason."""
    (premium,), test = _solved(_amounts(x, offer, goal), goal)
    if not test.assumed.convertible_years:
        raise InputError("the assumptions need convertible_years, with conversions or behavior")
    free = offer._replace(settings={n: v for n, v in offer.settings.items() if n not in _COSTS})
    facts = {
        "k": lives_of(test.rates).conversions.sum(),
        "share": next(privileges(test.contract)).office_share,
    }
    ways = [("As assumed", "By the assumptions as they stand.")]
    ways += [(method.title, method.why.format(**facts)) for method in PUBLISHED_METHODS]
    with collected_notes():  # the user did not ask for these changes
        bare = solved_premium(x, free.changed({"convertible_years": 0}), goal)
        found = [(premium, *_costs(test)), *_by_methods(x, free, goal, list(METHODS_BY_NAME))]
        if test.assumed.behavior:
            if test.assumed.states_conversion_cost:
                (premium,), test = _solved(_amounts(x, free, goal), goal)
            ways.append(_BY_THE_MODEL)
            found.append((premium, *_costs(test)))
    rows: list[tuple[Any, ...]] = [
        ("No conversion privilege", bare, 0.0, 0.0, "The same policy, if no one may convert.")
    ]
    for (title, why), own in zip(ways, found, strict=True):
        if isinstance(own, XladdinError):
            rows.append((title, None, None, None, f"Not available: {own}."))
        else:
            rows.append((title, own[0], own[0] - bare, own[1], why))
    names = ("method", "premium", "added_to_premium", "cost_at_issue", "why")
    return dict(zip(names, zip(*rows, strict=True), strict=True))
