"""Every reserve method, by its name."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from xladdin.cases import Cases, Floats, Yearly, every, require
from xladdin.errors import InputError
from xladdin.life.basis import Basis
from xladdin.life.plans import Plan
from xladdin.life.reserves import net_level_reserves
from xladdin.life.timing import ANNUAL, SEMICONTINUOUS
from xladdin.life.valuation import Valuation, valuation
from xladdin.nonforfeiture.minimum import maximum_interest
from xladdin.notes import is_heard, note
from xladdin.surface import Surface
from xladdin.valuation.funding import (
    MEAN,
    MID_TERMINAL,
    TERMINAL,
    Funding,
    cash_values,
    next_year,
    unexpired_cost,
)
from xladdin.valuation.model_830 import Model830, is_unusual, model_830
from xladdin.valuation.net_premium_reserve import is_term, net_premium_reserve

NET_LEVEL, FPT, CRVM, XXX = "net level", "FPT", "CRVM", "XXX"
UNITARY, DEFICIENCY, TOTAL, NPR = "unitary", "deficiency", "XXX total", "VM-20 NPR"
VM_20 = "VM-20"  # with its deterministic reserve, which only a profit test can project
METHODS = (NET_LEVEL, FPT, CRVM, XXX, UNITARY, DEFICIENCY, TOTAL, NPR)
BY_MODEL_830 = (CRVM, XXX, DEFICIENCY, TOTAL)
WITH_DEFICIENCY = (DEFICIENCY, TOTAL)
COUNTING_FEES = (*WITH_DEFICIENCY, NPR)
IN_QUOTATION = "Unconfirmed: Model 830 was read only in quotation."


class Reserving(NamedTuple):
    """A method, with what Model 830 needs besides the valuation basis."""

    method: str
    cash_value_interest: float | None
    x_factors: Yearly | None

    def valuation(self, plan: Plan, basis: Basis) -> Valuation:
        if self.x_factors and not basis.table.standard.select_period:
            raise InputError(
                f"x_factors apply only to select rates, and {basis.table.name} has none; give "
                "the select table"
            )
        if self.method != NPR:
            return valuation(plan, basis)
        said = "the net premium reserve has annual premiums and claims paid at once; omit timing"
        require(basis.timing in (ANNUAL, SEMICONTINUOUS), said)
        return valuation(plan, basis._replace(timing=SEMICONTINUOUS))

    def model_830(self, v: Valuation) -> Model830:
        """By default, cash values are at the highest rate that goes with the valuation rate."""
        rate = self.cash_value_interest
        return model_830(
            v, maximum_interest(v.basis.interest, 0) if rate is None else rate, self.x_factors
        )


def uniform_funding(v: Valuation, method: str) -> Funding:
    """Net level premiums; or by FPT, those that are level from the second year."""
    benefits, premiums = v.benefits.all, v.premiums.all
    is_modified = (method == FPT) & (premiums[:, 1] > 0)  # a single premium is never modified
    ratio = np.where(is_modified, benefits[:, 1] / premiums[:, 1], benefits[:, 0] / premiums[:, 0])
    return Funding(ratio[:, None] * v.premium.all, benefits, ratio[:, None] * premiums)


def _held(v: Valuation, reserving: Reserving, moment: str) -> Floats:
    method = reserving.method
    if method in (NET_LEVEL, FPT):
        return uniform_funding(v, method).held(v, moment, is_statutory=False)
    if method == NPR:  # VM-20, section 3.D.1
        npr = net_premium_reserve(v)
        floor = np.maximum(unexpired_cost(npr.policy, moment), cash_values(v, moment))
        return np.asarray(np.maximum(npr.funding.held(v, moment), floor))
    model = reserving.model_830(v)
    if method == UNITARY:
        return np.asarray(
            np.maximum(model.unitary.held(v, moment), model.tabular_cost_floor(moment))
        )
    if method == TOTAL:  # A-830, paragraph 23
        total = model.basic(moment) + model.deficiency(moment)
        return np.asarray(np.maximum(total, cash_values(v, moment)))
    return model.deficiency(moment) if method == DEFICIENCY else model.basic(moment)


def has_mean_reserve(basis: Basis) -> bool:
    return basis.timing in (ANNUAL, SEMICONTINUOUS)


@lru_cache(maxsize=24)
def held(v: Valuation, reserving: Reserving, moment: str) -> Surface:
    if moment == MID_TERMINAL:
        terminal = held(v, reserving, TERMINAL).all
        paid = 0 if reserving.method == DEFICIENCY else v.endowment.all * v.running
        return Surface((terminal - paid + next_year(terminal)) / 2)
    if moment == MEAN:
        said = "a mean reserve is for annual premiums; with this timing use mid-terminal"
        require(has_mean_reserve(v.basis), said)
    elif reserving.method == NET_LEVEL:
        return net_level_reserves(v)
    values = _held(v, reserving, moment)
    if moment == TERMINAL and reserving.method == FPT:  # these are 0 but for rounding
        values[:, 0] = 0
        values[v.premiums[:, 1] > 0, 1] = 0
    return Surface(values)


def _note_unusual_values(x: Cases, v: Valuation, reserving: Reserving) -> None:
    model = reserving.model_830(v)
    if model.unusual_values.ends[x].any():
        note(f"A cash value is unusual, so Model 830's floor for it is applied. {IN_QUOTATION}")
    if reserving.cash_value_interest is None and is_unusual(v, v.basis.interest)[x].any():
        note(
            "cash_value_interest is omitted, so the test for unusual cash values assumes "
            f"{100 * model.nonforfeiture_rate:g}%. Give the rate that your cash values are on."
        )


def _note_on(x: Cases, v: Valuation, reserving: Reserving) -> None:
    if reserving.method in BY_MODEL_830 and v.plan.has("cash_value"):
        _note_unusual_values(x, v, reserving)
    if reserving.x_factors and min(reserving.x_factors) < 1:
        note(f"X factors below 100% need the appointed actuary's yearly opinion. {IN_QUOTATION}")


def reserve(
    x: Cases, t: Cases, plan: Plan, basis: Basis, reserving: Reserving, moment: str = TERMINAL
) -> Cases:
    v = reserving.valuation(plan, basis)
    v.check(x, t)
    if reserving.method == NPR and not is_term(v, x):
        raise InputError(
            f'"{VM_20}" and "{NPR}" are for term insurance, and this plan is not; its net premium '
            'reserve is by "CRVM"'
        )
    if moment != TERMINAL:
        template = "t is {}, but a {} reserve is for year t+1, and the plan has {} years"
        require(t < v.end[x], template, t, moment, v.end[x])
    value = held(v, reserving, moment)[x, t]
    is_known = value == value
    if not every(is_known):
        if reserving.method == NPR:
            require(v.paying[x] > 1, "the net premium reserve needs premiums after the first year")
        template = "CRVM at age {} needs the 19-pay life premium at age {}, which {} cannot give"
        require(is_known, template, v.x[x], v.x[x] + 1, basis.table.name)
    if plan.schedule and is_heard():
        _note_on(x, v, reserving)
    return value
