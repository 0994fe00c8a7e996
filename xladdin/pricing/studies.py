"""One policy's profit test, solved premium and sensitivities."""

from collections.abc import Sequence

import numpy as np

from xladdin.cases import Schedule, Yearly
from xladdin.errors import XladdinError
from xladdin.notes import collected_notes, note
from xladdin.pricing.assumptions import PricingAssumptions, Settings
from xladdin.pricing.contract import PlanAmounts
from xladdin.pricing.conversion_costs import lives_of
from xladdin.pricing.measures import NPV, Measures
from xladdin.pricing.offers import Offer
from xladdin.pricing.profit import decrements
from xladdin.pricing.solving import Goal, solve
from xladdin.pricing.variants import Variant

_YEARS_BEFORE, _YEARS_AFTER = 5, 10
_ADDED_LATER = Measures._fields[-2:]  # they follow every column that was released before them


def profit_table(x: int, offer: Offer) -> Schedule:
    return offer.asked_for(NPV).test([x]).schedule()


def policy_measures(x: int, offer: Offer) -> Measures:
    return offer.test([x]).measures()[0]


def solved_premium(x: int, offer: Offer, goal: Goal) -> float:
    own = PlanAmounts(np.array([x]), *offer.asked_for(goal.measure, True).read([x]))
    (answer,) = solve(own, goal)
    if isinstance(answer, XladdinError):
        raise answer
    return answer


def around_the_jump(x: int, offer: Offer, other: Settings | None) -> Schedule:
    """It shows only decrements, so it takes a whole list of assumptions and reads just those."""
    contract = PlanAmounts(np.array([x]), *offer.unchecked()).contract()
    level, years = int(contract.own.level_years[0]), int(contract.own.years[0])
    t = np.arange(max(level - _YEARS_BEFORE, 0), min(level + _YEARS_AFTER, years - 1))
    columns = {"year": t + 1, "premium": contract.annual_premium[0, t]}
    cases = {"": contract}
    if other:
        assumed = offer._replace(settings=other).unchecked()
        cases["other_"] = PlanAmounts(contract.x, *assumed).contract()
    for prefix, case in cases.items():
        rates = decrements(case)
        lives = lives_of(rates)
        exposure = rates.modeled.exposure if rates.modeled else 1
        columns |= {
            f"{prefix}in_force": lives.in_force[0, t],
            f"{prefix}lapse_rate": lives.lapsing[0, t],
            f"{prefix}mortality_ratio": (rates.dying / exposure / case.table_rate)[0, t],
        }
    return columns


def _usual_changes(a: PricingAssumptions) -> list[Variant]:
    def scaled(multiples: Yearly, times: float) -> str:
        return "; ".join(repr(times * multiple) for multiple in multiples)

    changes: dict[str, Settings] = {}
    for way, sign in (("up", 1), ("down", -1)):
        changes[f"mortality {way} 10%"] = {
            "mortality_multiple": scaled(a.mortality_multiple, 1 + sign / 10)
        }
        changes[f"lapses {way} 10%"] = {"lapse_multiple": scaled(a.lapse_multiple, 1 + sign / 10)}
        changes[f"expenses {way} 10%"] = {"expense_multiple": a.expense_multiple * (1 + sign / 10)}
        changes[f"earned rate {way} 1 point"] = {"earned_shift": a.earned_shift + sign / 100}
    return [Variant(name, changes=changes[name]) for name in sorted(changes)]


def sensitivities(x: int, offer: Offer, cases: Sequence[Variant] | None) -> Schedule:
    rows = [policy_measures(x, offer)]
    if cases:
        rows += [policy_measures(x, offer.changed(case.changes)) for case in cases]
        for name in (n for case in cases for n in case.changes if n.endswith("_multiple")):
            if offer.settings.get(name) is not None:
                note(f"A case's {name} replaces that of the assumptions, and does not multiply it.")
    else:
        with collected_notes():  # the user did not ask for these changes
            cases = _usual_changes(offer.unchecked()[1])
            rows += [policy_measures(x, offer.changed(case.changes)) for case in cases]
    columns = dict(zip(Measures._fields, zip(*rows, strict=True), strict=True))
    added = {name: columns.pop(name) for name in _ADDED_LATER}
    return {
        "case": ["base", *(case.name for case in cases)],
        **columns,
        "change_in_npv": [row.npv - rows[0].npv for row in rows],
        **added,
    }
