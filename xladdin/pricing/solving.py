"""The level premium that meets a profit target, for many issue ages at once."""

from typing import NamedTuple

import numpy as np

from xladdin.cases import PER, Floats, Ints, require
from xladdin.errors import CellError, LimitError, XladdinError
from xladdin.life.projection import Projection
from xladdin.notes import collected_notes, is_heard, note
from xladdin.pricing.contract import Contract, PlanAmounts
from xladdin.pricing.ledger.columns import in_year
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
_ROUGH_LAPSE, _STRIDE = 0.05, 1.15  # these only guide the first two premiums tried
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
    _note_losses(test.profits, np.array([type(v) is float and v >= 0 for v in values]), measure)
    return values


def _note_losses(profits: Profits, looks_good: np.ndarray, measure: str) -> None:
    noise = 1000 * _NOISE * abs(profits.signature).sum(axis=1)
    if (looks_good & (profits.signature.sum(axis=1) < -noise)).any():
        cure = f' "{GENERALIZED_IRR}" discounts such losses only at the rate that is earned.'
        note(_LOSES.format(measure) + (cure if measure in (NPV, MARGIN) else ""))


def _rough_premium(contract: Contract) -> Floats:
    """Where the search starts: the level period's claims and costs, spread over its premiums."""
    assumed, year = contract.assumed, contract.year
    lives = Projection(contract.table_rate, _ROUGH_LAPSE).in_force * (year <= contract.level_period)
    weights = lives * (1 + assumed.earned_rate[0][1]) ** -year
    claims = contract.table_rate * contract.benefit * in_year(assumed.mortality_multiple, year)
    costs = (assumed.maintenance_cost + assumed.acquisition_cost * (year == 1)) / contract.units
    fees = contract.amounts("policy_fee") / contract.units
    kept = 1 - np.minimum(in_year(assumed.commission, year), 0.9)
    needed = (weights * (claims + contract.endowment + np.maximum(costs - fees, 0))).sum(axis=1)
    return np.asarray(needed / (weights * kept).sum(axis=1)).clip(0.1, PER / 2)


class _Trials:
    """The tests at trial premiums. It keeps what the notes on the answers will need."""

    def __init__(self, contract: Contract, goal: Goal) -> None:
        self.own = contract.own
        self.faces = contract.faces
        self.goal = goal
        self._level, self._excesses = np.full((2, len(self.faces)), np.nan)
        self.profits: Profits | None = None  # at the last premium that was enough
        self.notes: list[str] = []  # on the last test of all the policies

    def _excess(self, level: Floats) -> Floats:
        """Once most policies have their answers, only the others are tested again."""
        rows = np.flatnonzero(level != self._level)
        rows = np.arange(len(level)) if 3 * len(rows) > len(level) else rows
        if len(rows):
            with collected_notes() as notes:
                test = ProfitTest(Contract(self.own.some(rows), level[rows], self.faces[rows]))
                self._level[rows], self._excesses[rows] = level[rows], self.goal.excess(test)
            self.notes = notes if len(rows) == len(level) else self.notes
            self._keep(rows, test)
        return np.array(self._excesses)

    def _keep(self, rows: Ints, test: ProfitTest) -> None:
        if self.profits is None:
            self.profits = Profits(0 * test.signature, test.per_year, test.financing)
        is_enough = self._excesses[rows] >= 0
        self.profits.signature[rows[is_enough], : len(test.discount)] = test.signature[is_enough]

    def excess(self, rates: Floats) -> Floats:
        return np.array([self._excess(level) for level in rates])


def solve(
    own: PlanAmounts, goal: Goal, unit: float = 0, faces: Floats | None = None
) -> list[float | XladdinError]:
    """The lowest level premium that meets the target, as a multiple of `unit` if that is given."""
    template = "target is {:g}; for {} it is a rate, so type 10% as 0.1"
    is_sensible = goal.measure in IN_DOLLARS or -0.95 < goal.target < 1
    require(is_sensible, template, goal.target, goal.measure)
    contract = Contract(own, np.ones(len(own.x)), faces)
    trials = _Trials(contract, goal)
    most, climb = max(PER, contract.benefit[:, 0].max()), _CLIMB if own.assumed.behavior else np.inf
    search = Search(_LEAST, most, unit, contract.shock_step, climb, _STRIDE)
    solved = lowest_rate(trials.excess, _rough_premium(contract)[None], search)
    if unit and solved.is_least.any():  # one unit is a true answer, unless none is needed
        is_free = _Trials(contract, goal).excess(np.full((1, len(own.x)), _LEAST))[0] >= 0
        solved = solved._replace(is_least=solved.is_least & is_free)
    is_met = np.isfinite(solved.rate) & ~solved.is_least
    if is_heard() and is_met.any():
        _note_how_met(trials, is_met, is_met & ~solved.is_exact & (not unit))
    return [
        float(solved.rate[case]) if is_met[case] else _unmet(age, goal, solved, case, most)
        for case, age in enumerate(own.x.tolist())
    ]


def _note_how_met(trials: _Trials, is_met: np.ndarray, jumps: np.ndarray) -> None:
    goal, profits = trials.goal, trials.profits
    assert profits is not None
    for text in trials.notes:
        note(text)
    if jumps.any():
        note(
            f"At issue age {trials.own.x[jumps][0]} the {goal.measure} jumps past the target, as "
            "it can where VM-20's shock lapse rate changes. This is the lowest rate that meets it."
        )
    hurdle = min(rate for _, rate in trials.own.assumed.hurdle_rate)
    if goal.measure in (IRR, GENERALIZED_IRR) and 0 <= goal.target < hurdle:
        note(
            f"The target IRR of {100 * goal.target:g}% is below the hurdle rate of "
            f"{100 * hurdle:g}%, so the policy will not earn the hurdle rate."
        )
    if goal.measure == IRR and not profits.has_one_irr[is_met].all():
        note(_NOT_UNIQUE)
    if goal.measure in (IRR, GENERALIZED_IRR) and not profits.needs_investment[is_met].all():
        note(
            "The policy needs no investment, so it has no IRR, and the rate only covers its "
            "costs. Add acquisition costs or capital, or solve for a margin."
        )
    _note_losses(profits, is_met & (goal.target >= 0), goal.measure)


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
