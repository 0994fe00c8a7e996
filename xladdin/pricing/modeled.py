"""The yearly rates that a behavior model supplies to the profit test."""

from functools import lru_cache

import numpy as np

from xladdin.behavior.assumptions import FittedAssumptions, SharedAssumptions
from xladdin.behavior.fitted import FittedModel
from xladdin.behavior.models import policy_of
from xladdin.behavior.term_policy import Experience, share_of
from xladdin.cases import Floats, Ints
from xladdin.errors import InputError
from xladdin.pricing.contract import Contract
from xladdin.pricing.ledger.decrements import ModeledRates


@lru_cache(maxsize=2)
def _fitted(cells: tuple[tuple[int, ...], ...], model: FittedAssumptions) -> FittedModel:
    """A premium is solved for by running the same model again and again."""
    x, years, convertible = np.array(cells)
    _, firsts, places = np.unique(x, return_index=True, return_inverse=True)
    return FittedModel(x[firsts], years[firsts], convertible[firsts], model).for_rows(places)


def _by_fitted_model(contract: Contract, convertible: Ints, assumed: FittedAssumptions) -> Floats:
    if contract.plan.has("lapse_shift"):
        raise InputError("lapse_shift is for Ziock's model; here, set behavior_base_lapse")
    cells = (contract.x, contract.own.years, convertible)
    model = _fitted(tuple(tuple(part.tolist()) for part in cells), assumed)
    return _rates(model.project(contract.annual_premium), model.q, model.single_premium)


def _by_ziocks_model(contract: Contract, convertible: Ints, assumed: SharedAssumptions) -> Floats:
    rates = np.zeros((len(ModeledRates._fields), *contract.benefit.shape))
    for row, x in enumerate(contract.x.tolist()):
        policy = policy_of(x, contract.plan.one(row), int(convertible[row]), assumed)
        lives = policy.at(contract.annual_premium[row, 0])
        rates[:, row, : policy.years] = _rates(lives, policy.q, policy.single_premium)
    return rates


def modeled_rates(contract: Contract) -> ModeledRates | None:
    if (model := contract.assumed.behavior) is None:
        return None
    if not contract.plan.is_term or np.any(contract.dividend):
        raise InputError("behavior is for term insurance with no refund or dividend; give lapses")
    convertible = np.minimum(contract.assumed.convertible_years or 0, contract.own.years)
    if isinstance(model, FittedAssumptions):
        rates = ModeledRates(*_by_fitted_model(contract, convertible, model) * contract.running)
    else:
        rates = ModeledRates(*_by_ziocks_model(contract, convertible, model))
    cost = 0 if contract.assumed.states_conversion_cost else rates.conversion_cost
    return rates._replace(conversion_cost=cost + contract.amounts("conversion_credit"))


def _rates(e: Experience, q: Floats, single_premium: Floats) -> Floats:
    deaths = e.exposed * q[..., :-1, :]
    return np.array(
        [
            share_of(deaths, e.start),
            share_of(e.lapses + e.early, e.start - deaths),
            share_of(e.conversions, e.start - deaths),
            share_of(e.conversions * single_premium, e.conversions),
            share_of(e.exposed, e.start),
        ]
    )
