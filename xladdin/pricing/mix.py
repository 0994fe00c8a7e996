"""A sales mix: the measures of each of its rows, of their total, and of the block as a whole."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from xladdin.cases import Floats, Schedule
from xladdin.errors import XladdinError
from xladdin.pricing.assumptions import Settings
from xladdin.pricing.block import Cells, SalesBlock
from xladdin.pricing.declared import SETTINGS
from xladdin.pricing.listings import PolicyList, tests_of
from xladdin.pricing.measures import Measures, Profits
from xladdin.pricing.offers import Offer
from xladdin.pricing.variants import Variant, check_told_apart

_OF_A_POLICY = ("face", "premium")


def _alike(mix: Sequence[Variant]) -> list[list[int]]:
    """The places of the rows that differ only in issue age, count, face and premium."""
    groups = defaultdict(list)
    for place, row in enumerate(mix):
        shared = ((n, None if n in _OF_A_POLICY else v) for n, v in row.changes.items())
        groups[
            (row.name, row.rate_class, *shared, place if row.gaps or row.error else None)
        ].append(place)
    return list(groups.values())


def _policies(rows: Sequence[Variant]) -> PolicyList:
    faces, premiums = (
        np.array([SETTINGS[name].read(row.changes[name], name) for row in rows])
        if name in rows[0].changes
        else None
        for name in _OF_A_POLICY
    )
    return PolicyList(np.array([row.x for row in rows]), faces, premiums)


class TestedMix:
    """Each row's measures, or why the row is refused. If one row is monthly, all are."""

    def __init__(
        self, mix: Sequence[Variant], offer_for: Callable[[Variant], Offer], with_measures: bool
    ) -> None:
        self.mix = mix
        self.offer_for = offer_for
        self.with_measures = with_measures
        self._test_all({})
        if len(steps := {part.per_year for part in self.parts}) > 1:
            self._test_all({"steps": max(steps)})

    def _test_all(self, changes: Settings) -> None:
        self.parts: list[Cells] = []
        self.measures: dict[int, Measures] = {}
        self.signatures: dict[int, Floats] = {}
        self.errors: dict[int, XladdinError] = {}
        waiting = _alike(self.mix)[::-1]
        while waiting:
            places = waiting.pop()
            try:
                self.parts += self._tested(places, changes)
            except XladdinError as error:
                if len(places) == 1:
                    self.errors[places[0]] = error
                else:
                    waiting += [places[len(places) // 2 :], places[: len(places) // 2]]

    def _tested(self, places: list[int], changes: Settings) -> list[Cells]:
        rows, parts = [self.mix[place] for place in places], []
        if rows[0].error:
            raise rows[0].error
        policies, counts = _policies(rows), np.array([row.policies for row in rows])
        offer = self.offer_for(rows[0]).changed(changes)
        offer.read(np.unique(policies.x))
        tested = []
        for some, test in tests_of(policies, offer):
            parts.append(Cells(test, counts[some]))
            tested.append((some, test.ledger.signature, test.premiums_value, test.tail_value))
        if self.with_measures:
            self._measure(places, counts, tested, max(parts, key=lambda part: len(part.discount)))
        return parts

    def _measure(
        self, places: list[int], counts: np.ndarray, tested: list[Any], longest: Cells
    ) -> None:
        signatures = np.zeros((len(places), len(longest.discount)))
        premiums, tails = np.zeros((2, len(places)))
        for some, signature, premiums_value, tail_value in tested:
            premiums[some], tails[some] = premiums_value, tail_value
            signatures[some, : signature.shape[1]] = signature
        profits = Profits(counts[:, None] * signatures, longest.per_year, longest.financing)
        found = profits.measures(longest.discount, counts * premiums, counts * tails)
        self.measures.update(zip(places, found, strict=True))
        self.signatures.update(zip(places, profits.signature, strict=True))

    @property
    def first_error(self) -> XladdinError | None:
        return self.errors[min(self.errors)] if self.errors else None


def _of_one_plan(mix: Sequence[Variant], offer: Offer, with_measures: bool) -> TestedMix:
    if not offer.product.classes:
        check_told_apart([row for row in mix if not row.error], "mix")
    return TestedMix(mix, offer.in_class, with_measures)


def sales_mix(mix: Sequence[Variant], offer: Offer) -> Schedule:
    """The total, each row, and under VM-20 the block. A refused row spoils those totals."""
    tested = _of_one_plan(mix, offer, with_measures=True)
    error, width = tested.first_error, len(Measures._fields)
    if error and not tested.parts:
        raise error
    block = SalesBlock(tested.parts)
    issued = sum(row.policies for row in mix if not row.error)

    def whole(name: str, signature: np.ndarray) -> tuple[Any, ...]:
        measures = [error.in_cell()] * width if error else block.measures(signature)
        return (name, None, issued, *measures)

    rows = [whole("total", block.total("signature"))]
    for place, row in enumerate(mix):
        refusal = tested.errors.get(place)
        x, count = (row.error.in_cell(), None) if row.error else (row.x, row.policies)
        measures = [refusal.in_cell()] * width if refusal else tested.measures[place]
        rows.append((x, row.rate_class or None, count, *measures))
    if block.is_under_vm_20:
        rows.append(whole("block", block.signature))
    names = ("issue_age", "class", "policies", *Measures._fields)
    return dict(zip(names, zip(*rows, strict=True), strict=True))


def block_table(mix: Sequence[Variant], offer: Offer) -> Schedule:
    tested = _of_one_plan(mix, offer, with_measures=False)
    if error := tested.first_error:
        raise error
    return SalesBlock(tested.parts).by_year()
