"""What the conversion privilege adds to the premium, by each published method."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from xladdin.cases import Schedule
from xladdin.conversion.methods import PUBLISHED_METHODS
from xladdin.errors import InputError, XladdinError
from xladdin.notes import collected_notes
from xladdin.pricing.assumptions import Settings
from xladdin.pricing.contract import PlanAmounts
from xladdin.pricing.conversion_costs import lives_of, privileges
from xladdin.pricing.offers import Offer
from xladdin.pricing.profit import ProfitTest
from xladdin.pricing.solving import Goal
from xladdin.pricing.studies import solved_premium

_COSTS = ("conversion_cost", "option_cost", "conversion_method")


class _Way(NamedTuple):
    title: str
    changes: Settings
    why: str


def _ways(has_model: bool) -> Iterator[_Way]:
    for method in PUBLISHED_METHODS:
        yield _Way(method.title, {"conversion_method": method.name}, method.why)
    if has_model:
        why = "The model follows the health of those who convert. Its selectivity is illustrative."
        yield _Way("Behavior model", {}, why)


def _solved(x: int, offer: Offer, goal: Goal) -> tuple[float, ProfitTest]:
    premium = solved_premium(x, offer, goal)
    own = PlanAmounts(np.array([x]), *offer.unchecked())
    return premium, ProfitTest(own.contract(np.array([premium])))


def _cost(test: ProfitTest) -> float:
    """The present value of the cost at the hurdle rate, per 1,000 issued and before tax."""
    ledger = test.ledger
    return float(
        (ledger.conversion_cost * ledger.counted * ledger.discount / ledger.policy.units).sum()
    )


def conversion_table(x: int, offer: Offer, goal: Goal) -> Schedule:
    """A method that does not suit the plan or the table is left blank, with the reason."""
    premium, test = _solved(x, offer, goal)
    if not test.assumed.convertible_years:
        raise InputError("the assumptions need convertible_years, with conversions or behavior")
    free = offer._replace(settings={n: v for n, v in offer.settings.items() if n not in _COSTS})
    facts = {
        "k": lives_of(test.rates).conversions.sum(),
        "share": next(privileges(test.contract)).office_share,
    }
    with collected_notes():  # the user did not ask for these changes
        bare = solved_premium(x, free.changed({"convertible_years": 0}), goal)
        rows: list[tuple[Any, ...]] = [
            ("No conversion privilege", bare, 0.0, 0.0, "The same policy, if no one may convert."),
            (
                "As assumed",
                premium,
                premium - bare,
                _cost(test),
                "By the assumptions as they stand.",
            ),
        ]
        for way in _ways(test.assumed.behavior is not None):
            try:
                premium, priced = _solved(x, free.changed(way.changes), goal)
                figures = (premium, premium - bare, _cost(priced))
                rows.append((way.title, *figures, way.why.format(**facts)))
            except XladdinError as error:
                rows.append((way.title, None, None, None, f"Not available: {error}."))
    names = ("method", "premium", "added_to_premium", "cost_at_issue", "why")
    return dict(zip(names, zip(*rows, strict=True), strict=True))
