"""The yearly rates that a behavior model supplies to the profit test."""

from functools import lru_cache

import numpy as np

from xladdin.behavior.assumptions import FittedAssumptions, SharedAssumptions
from xladdin.behavior.fitted import FittedModel
from xladdin.behavior.models import policy_of
from xladdin.behavior.term_policy import Experience
from xladdin.cases import Floats
from xladdin.errors import InputError
from xladdin.pricing.contract import Contract
from xladdin.pricing.ledger.decrements import ModeledRates

_Terms = tuple[tuple[int, int], ...]


@lru_cache(maxsize=16)
def _by_age(terms: _Terms, convertible_years: int, assumed: FittedAssumptions) -> FittedModel:
    x, years = np.array(terms).T
    return FittedModel(x, years, np.minimum(convertible_years, years), assumed)


@lru_cache(maxsize=2)
def _by_policy(model: FittedModel, x: tuple[int, ...]) -> FittedModel:
    """A premium is solved for by running the same model again and again."""
    return model if np.array_equal(model.x, x) else model.for_rows(model.x.searchsorted(x))


def _by_fitted_model(contract: Contract, assumed: FittedAssumptions) -> Floats:
    if contract.plan.has("lapse_shift"):
        raise InputError("lapse_shift is for Ziock's model; here, set behavior_base_lapse")
    by_age = _by_age(contract.own.terms, contract.assumed.convertible_years or 0, assumed)
    model = _by_policy(by_age, tuple(contract.x.tolist()))
    return _rates(model.project(contract.annual_premium), model.q, model.single_premium)


def _by_ziocks_model(contract: Contract, assumed: SharedAssumptions) -> Floats:
    convertible = np.minimum(contract.assumed.convertible_years or 0, contract.own.years)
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
    if isinstance(model, FittedAssumptions):
        rates = ModeledRates(*_by_fitted_model(contract, model) * contract.running)
    else:
        rates = ModeledRates(*_by_ziocks_model(contract, model))
    cost = 0 if contract.assumed.states_conversion_cost else rates.conversion_cost
    return rates._replace(conversion_cost=cost + contract.amounts("conversion_credit"))


def _rates(e: Experience, q: Floats, single_premium: Floats) -> Floats:
    """In the order of `ModeledRates`."""
    start, exposed, conversions = (
        lives.sum(axis=-1) for lives in (e.start, e.exposed, e.conversions)
    )
    deaths = (e.exposed * q[..., :-1, :]).sum(axis=-1)
    lapses = e.lapses.sum(axis=-1) + e.early.sum(axis=-1)
    costs = (e.conversions * single_premium).sum(axis=-1)
    parts = np.array([deaths, lapses, conversions, costs, exposed])
    wholes = np.array([start, start - deaths, start - deaths, conversions, start])
    return np.asarray(parts / (wholes + 1e-300))
