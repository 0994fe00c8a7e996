"""The reserves of a listing in which each policy has its own face amount."""

import numpy as np

from xladdin.cases import CaseError, Cases, Floats, Ints
from xladdin.errors import LimitError
from xladdin.life.basis import Basis
from xladdin.life.plans import Plan
from xladdin.life.policies import ListedPolicies
from xladdin.life.products import Product, picked
from xladdin.valuation.methods import COUNTING_FEES, Reserving, reserve

_BATCH = 500  # policies at a time, so that their values stay near the processor


def _by_policy(
    x: Ints, t: Ints, faces: Floats, plan: Plan, basis: Basis, reserving: Reserving, moment: str
) -> Floats:
    """Where the fee counts, each face amount has a reserve per 1,000 of its own."""
    schedule, values = plan.schedule, np.empty(len(x))
    assert schedule is not None
    for some in np.array_split(np.argsort(x, kind="stable"), 1 + len(x) // _BATCH):
        years = schedule.years[x[some]]
        rows = schedule.row[x[some]]
        columns = {name: column[rows, : years.max()] for name, column in schedule.columns.items()}
        policies = ListedPolicies.of(plan, x[some], faces[some], columns, years)
        values[some] = reserve(np.arange(len(some)), t[some], policies, basis, reserving, moment)
    return values


def policy_reserves(
    x: Cases,
    t: Cases,
    product: Product,
    rate_class: str | None,
    face: Cases,
    basis: Basis,
    reserving: Reserving,
    moment: str,
) -> Cases:
    if type(face) is not np.ndarray:
        return reserve(x, t, picked(product, rate_class, face), basis, reserving, moment)
    (x, t, face), values = np.broadcast_arrays(x, t, face), np.empty(len(face))
    for band in product.by_band(face, len(face)):
        plan = picked(product, rate_class, float(face[band[0]]))
        try:  # this also refuses an age or a duration that the plan lacks
            values[band] = reserve(x[band], t[band], plan, basis, reserving, moment)
        except CaseError as error:
            raise (error if len(band) == len(x) else LimitError(str(error))) from None
        if plan.has("policy_fee") and reserving.method in COUNTING_FEES:
            values[band] = _by_policy(x[band], t[band], face[band], plan, basis, reserving, moment)
    return values
