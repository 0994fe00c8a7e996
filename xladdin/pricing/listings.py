"""The profit tests of many policies, each with its own face amount and level premium."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from xladdin.behavior.assumptions import IGNORE_PROFIT
from xladdin.cases import PER, CaseError, Cases, Floats, Ints
from xladdin.errors import LimitError
from xladdin.life.plans import Plan
from xladdin.life.products import Product
from xladdin.notes import note
from xladdin.pricing.assumptions import PricingAssumptions, Settings
from xladdin.pricing.contract import Contract, PlanAmounts
from xladdin.pricing.measures import NPV
from xladdin.pricing.offers import Offer
from xladdin.pricing.profit import ProfitTest
from xladdin.valuation.methods import CRVM, FPT, NET_LEVEL

_BATCH = 100_000  # policies times steps at a time, so that a ledger stays near the processor


class PolicyList(NamedTuple):
    """Without faces or premiums, each policy has those of the assumptions or the plan."""

    x: Ints
    faces: Floats | None
    premiums: Floats | None

    def some(self, places: Ints) -> "PolicyList":
        return PolicyList._make(None if column is None else column[places] for column in self)

    @property
    def first(self) -> Settings:
        """The first policy's own values, as assumptions."""
        given = {"face": self.faces, "premium": self.premiums}
        return {name: float(values[0]) for name, values in given.items() if values is not None}


def _note_small_faces(faces: Floats | None) -> None:
    """A face of 1 is the textbook's unit."""
    if faces is not None and (small := faces[(faces > 1) & (faces < PER)]).size:
        note(f"A face amount is {small[0]:g} dollars. If it is in thousands, give it in full.")


def tests_of(policies: PolicyList, offer: Offer) -> Iterator[tuple[Ints, ProfitTest]]:
    """Batches of the policies, each with their places in the list."""
    _note_small_faces(policies.faces)
    for band in offer.product.by_band(policies.faces, len(policies.x)):
        plan, assumed = offer.changed(policies.some(band).first).unchecked()
        by_age = band[np.argsort(policies.x[band], kind="stable")]
        steps = (
            int(np.clip(plan.term(policies.x[band], assumed.table), 1, None).sum()) * assumed.steps
        )
        for places in np.array_split(by_age, min(1 + steps // _BATCH, len(band))):
            x, faces, premiums = policies.some(places)
            yield places, ProfitTest(PlanAmounts(x, plan, assumed).contract(premiums, faces))


def listing_values(x: Cases, offer: Offer, face: Cases, premium: Cases) -> Cases:
    """The net present value of each policy."""
    shape = np.broadcast_shapes(*map(np.shape, (x, face, premium)))
    columns = (c if c is None else np.broadcast_to(c, shape).ravel() for c in (x, face, premium))
    policies = PolicyList._make(columns)
    offer = offer.asked_for(NPV).changed(policies.first)
    plan, assumed = offer.read(np.unique(x))
    try:
        if len(policies.x) > 3 and _is_linear(offer.product, plan, assumed):
            return _linear_values(policies, plan, assumed).reshape(shape)
        values = np.empty(len(policies.x))
        for places, test in tests_of(policies, offer):
            values[places] = test.npv
        return values.reshape(shape)
    except CaseError as error:  # it counts a batch's rows, and not the listing's
        raise LimitError(str(error)) from None


def _is_linear(product: Product, plan: Plan, assumed: PricingAssumptions) -> bool:
    """Whether a value is a + b face + c face x premium, so that three tests serve for all."""
    methods = (None,) if plan.schedule else (None, NET_LEVEL, FPT, CRVM)
    has_values = assumed.cash_values or assumed.cash_value_table
    follows_premium = ("refund", "benefit_of_premiums", "extra_share")
    obstacles = (
        assumed.reserve_method not in methods,
        plan.schedule and (assumed.cash_value_table or any(map(plan.has, follows_premium))),
        assumed.reserve_method == CRVM and has_values,
        any(tier.band is not None or own.face for tier, own in product.plans.items()),
        assumed.behavior,
        assumed.tail == IGNORE_PROFIT,
        assumed.retention is not None,
    )
    return not any(obstacles)


def _linear_values(policies: PolicyList, plan: Plan, assumed: PricingAssumptions) -> Floats:
    """Each issue age is tested at two face amounts, and at a second premium."""
    _note_small_faces(policies.faces)
    ages, place = np.unique(policies.x, return_inverse=True)
    own, large, premiums = PlanAmounts(np.tile(ages, 3), plan, assumed), 1000.0, policies.premiums
    faces = np.repeat([PER, PER * large, PER * large], len(ages))
    if premiums is None:
        contract = own.contract(None, faces)
    else:
        own.check_level(policies.x, premiums)
        contract = Contract(own, np.repeat([1.0, 1.0, 2.0], len(ages)), faces)
    one, many, dearer = ProfitTest(contract).npv.reshape(3, -1)[:, place]
    units = (plan.face or PER if policies.faces is None else policies.faces) / PER
    values = one + (many - one) / (large - 1) * (units - 1)
    if premiums is not None:
        values += (dearer - many) / large * units * (premiums - 1)
    return np.asarray(values)
