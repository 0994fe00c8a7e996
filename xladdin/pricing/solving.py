"""The level premium that meets a profit target, for many issue ages at once."""

from typing import NamedTuple

import numpy as np

from xladdin.cases import PER, Floats, Ints, require
from xladdin.errors import CellError, LimitError, XladdinError
from xladdin.life.plans import Plan
from xladdin.notes import collected_notes, is_heard, note
from xladdin.pricing.assumptions import PricingAssumptions
from xladdin.pricing.contract import Contract, PlanAmounts
from xladdin.pricing.measures import (
    GENERALIZED_IRR,
    IN_DOLLARS,
    IRR,
    MARGIN,
    MEASURES,
    NPV,
    TOTAL_PROFIT,
    Profits,
)
from xladdin.pricing.profit import ProfitTest
from xladdin.solving import Search, Solved, lowest_rate

__all__ = ["IRR", "MARGIN", "MEASURES", "NPV", "Goal", "measured", "solve"]

_LEAST, _NOISE = 1e-6, 1e-11
_CLIMB = 4  # where lapses depend on the premium, it rises no faster, so as to find the lowest
_NOT_UNIQUE = (
    "Where late losses leave no single IRR, the generalized IRR stands in for it. Choose the "
    f'measure "{GENERALIZED_IRR}" to treat every issue age and class alike.'
)
_LOSES = (
    "Total profit is negative at one or more issue ages, although the {} does not show it: until "
    f'they are discounted, late losses outweigh early gains. The measure "{TOTAL_PROFIT}" shows '
    "where."
)


class Goal(NamedTuple):
    measure: str
    target: float

    def _excess_return(self, profits: Profits) -> Floats:
        balance = profits.balance(self.target)
        if self.measure == GENERALIZED_IRR:
            return balance
        value = profits.value(self.target)
        return np.where(profits.has_one_irr, value, np.minimum(value, balance))

    def excess(self, test: ProfitTest) -> Floats:
        """In dollars: above 0 where the premium does better than the target."""
        if self.measure in (IRR, GENERALIZED_IRR):
            excess = self._excess_return(test.profits)
        elif self.measure == TOTAL_PROFIT:
            excess = test.total_profit - self.target
        else:
            excess = test.npv - self.target * (test.premiums_value if self.measure == MARGIN else 1)
        size = test.premiums_value + abs(test.signature).sum(axis=1)
        return np.where(abs(excess) <= _NOISE * size, 0, excess)


def measured(test: ProfitTest, measure: str) -> list[float | CellError]:
    """One measure at each issue age, read as a target for it is."""
    values: list[float | CellError]
    if measure == GENERALIZED_IRR:
        values = test.profits.generalized_irr
    elif measure == IRR:
        values = list(test.profits.irr)
        for row in np.flatnonzero(~test.profits.has_one_irr):
            values[row] = test.profits.generalized_irr[row]
            note(_NOT_UNIQUE)
    else:
        amounts = test.total_profit if measure == TOTAL_PROFIT else test.npv
        values = (amounts / (test.premiums_value if measure == MARGIN else 1)).tolist()
    _note_losses(test, np.array([type(v) is float and v >= 0 for v in values]), measure)
    return values


def _note_losses(test: ProfitTest, looks_good: np.ndarray, measure: str) -> None:
    noise = _NOISE * (test.premiums_value + abs(test.signature).sum(axis=1))
    if (looks_good & (test.total_profit < -100 * noise)).any():
        cure = f' "{GENERALIZED_IRR}" discounts such losses only at the rate that is earned.'
        note(_LOSES.format(measure) + (cure if measure in (NPV, MARGIN) else ""))


def solve(
    x: Ints, plan: Plan, a: PricingAssumptions, goal: Goal, unit: float = 0
) -> list[float | XladdinError]:
    """The lowest level premium that meets the target, as a multiple of `unit` if that is given."""
    template = "target is {:g}; for {} it is a rate, so type 10% as 0.1"
    is_sensible = goal.measure in IN_DOLLARS or -0.95 < goal.target < 1
    require(is_sensible, template, goal.target, goal.measure)
    first = PER * a.table.rate(x, 0).clip(1e-4, 0.5)
    own = PlanAmounts(x, plan, a)
    contract = Contract(own, first)
    most = max(PER, contract.benefit[:, 0].max())
    search = Search(_LEAST, most, unit, contract.shock_step, _CLIMB if a.behavior else np.inf)

    def excess(rates: Floats) -> Floats:
        return np.array([goal.excess(ProfitTest(Contract(own, row))) for row in rates])

    with collected_notes():  # those on a trial premium are of no interest
        solved = lowest_rate(excess, first[None], search)
        if unit and solved.is_least.any():  # one unit is a true answer, unless none is needed
            is_free = excess(np.full((1, len(x)), _LEAST))[0] >= 0
            solved = solved._replace(is_least=solved.is_least & is_free)
    is_met = np.isfinite(solved.rate) & ~solved.is_least
    if is_heard() and is_met.any():
        test = ProfitTest(Contract(own, np.where(is_met, solved.rate, first)))
        _note_how_met(test, goal, is_met, is_met & ~solved.is_exact & (not unit))
    return [
        float(solved.rate[case]) if is_met[case] else _unmet(age, goal, solved, case, most)
        for case, age in enumerate(x.tolist())
    ]


def _note_how_met(test: ProfitTest, goal: Goal, is_met: np.ndarray, jumps: np.ndarray) -> None:
    if jumps.any():
        note(
            f"At issue age {test.contract.x[jumps][0]} the {goal.measure} jumps past the target, "
            "as it can where VM-20's shock lapse rate changes. This is the lowest rate that meets "
            "it."
        )
    if goal.measure in (IRR, GENERALIZED_IRR):
        if goal.measure == IRR and not test.profits.has_one_irr[is_met].all():
            note(_NOT_UNIQUE)
        if not test.profits.needs_investment[is_met].all():
            note(
                "The policy needs no investment, so it has no return, and the rate only covers "
                "its costs. Add acquisition costs or capital, or solve for a margin."
            )
    _note_losses(test, is_met & (goal.target >= 0), goal.measure)


def _unmet(x: int, goal: Goal, solved: Solved, case: int, most: float) -> LimitError:
    if solved.is_least[case]:
        return LimitError(
            f"at issue age {x}, the {goal.measure} is above the target of {goal.target:g} even "
            "with a level premium of 0; check policy_fee and the renewal rates"
        )
    return LimitError(
        f"at issue age {x}, no premium gives {goal.measure} of {goal.target:g}: none up to "
        f"{most:g} per 1,000 is enough"
    )
