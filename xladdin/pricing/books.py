"""Solved premiums and measures for every issue age, class and size band."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from xladdin.cases import Floats, Ints, Schedule
from xladdin.errors import CellError, InputError, PassedError, XladdinError
from xladdin.life.bands import least_face
from xladdin.notes import note
from xladdin.pricing.contract import PlanAmounts
from xladdin.pricing.listings import PolicyList
from xladdin.pricing.offers import Offer
from xladdin.pricing.profit import ProfitTest
from xladdin.pricing.solving import Goal, measured, solve
from xladdin.pricing.variants import (
    NAMES,
    Variant,
    band_changes,
    check_told_apart,
    variants_in,
    with_named_table,
)
from xladdin.reading.grid import Grid, check_named_once
from xladdin.reading.records import read_records

_Work = Callable[[PlanAmounts, Floats | None], Sequence[Any]]  # of some policies, and their faces
NOT_SOLD = "n/a"


class SizeBand(NamedTuple):
    least: float
    face: float  # at which the band is priced
    own: Variant = Variant()  # any other assumptions that it has


def bands_from_grid(grid: Grid) -> tuple[SizeBand, ...]:
    records = read_records(grid, ("band", "face"), NAMES)
    least = [least_face(grid, row, records.columns["band"]) for row in records.rows]
    others = (
        row._replace(changes={n: v for n, v in row.changes.items() if n != "face"})
        for row in variants_in(records)
    )
    faces = records.array("face").tolist()
    bands = sorted(map(SizeBand, least, faces, others), key=lambda band: band.least)
    for band, above in zip(bands, [*sorted(least)[1:], np.inf], strict=True):
        if band.least == above:
            raise InputError(f"{grid.name} has the band {above:,.0f} twice")
        if not max(band.least, 1) <= band.face < above:
            raise InputError(
                f"{grid.name}: the face {band.face:,.0f} is outside its band, which begins at "
                f"{band.least:,.0f}"
            )
    return tuple(bands)


def _cells(places: Ints, work: Callable[[Ints], Sequence[Any]]) -> list[Any]:
    """A policy that is refused spoils only its own cell."""
    try:
        answers = work(places)
    except XladdinError as error:
        if len(places) == 1:
            return [error.in_cell()]
        return [cell for half in np.array_split(places, 2) for cell in _cells(half, work)]
    return [cell.in_cell() if isinstance(cell, XladdinError) else cell for cell in answers]


class Offers(NamedTuple):
    """An offer at several issue ages and in several classes."""

    ages: tuple[int, ...]
    offer: Offer
    classes: Sequence[Variant] | None
    bands: Sequence[SizeBand] | None

    def _rows(self) -> list[Variant]:
        product, rows = self.offer.product, list(self.classes or [Variant()])
        if not rows[0].rate_class:  # one table serves for every class that the plan has
            return [rows[0]._replace(rate_class=name) for name in product.classes or [""]]
        check_named_once([row.rate_class for row in rows], "classes")
        if not product.classes:
            rows = list(map(with_named_table, rows))
            check_told_apart(rows, "classes")
        return rows

    def _policies(self) -> PolicyList:
        if not self.bands:
            return PolicyList(np.array(self.ages), None, None)
        faces = np.repeat([band.face for band in self.bands], len(self.ages))
        return PolicyList(np.tile(self.ages, len(self.bands)), faces, None)

    def _in_band(self, offer: Offer, row: Variant, policies: PolicyList, work: _Work) -> list[Any]:
        """The cells of one class, for policies that all have the same plan."""
        plan, assumed = offer.changed(policies.first).read(self.ages)
        for x in self.ages:
            if not any(other.offers(x) for other in offer.product.plans.values()):
                plan.check_offered(x)

        def answers(places: Ints) -> Sequence[Any]:
            x, faces, _ = policies.some(places)
            return work(PlanAmounts(x, plan, assumed), faces)

        is_sold = [plan.offers(x) and x in (row.ages or [x]) for x in policies.x.tolist()]
        found = iter(_cells(np.flatnonzero(is_sold), answers) if any(is_sold) else ())
        return [next(found) if sold else NOT_SOLD for sold in is_sold]

    def _alike(self, offer: Offer, row: Variant) -> Iterator[tuple[Ints, Offer]]:
        """The places of a class's policies that have one plan and one set of assumptions."""
        offer, policies = offer.in_class(row), self._policies()
        if not any(band.own.changes for band in self.bands or ()):
            for places in offer.product.by_band(policies.faces, len(policies.x)):
                yield places, offer
            return
        for place, band in enumerate(self.bands or ()):
            places = place * len(self.ages) + np.arange(len(self.ages))
            yield places, offer.changed(band_changes(offer.settings, row, band.own))

    def _note_on_faces(self, offer: Offer) -> None:
        own = sorted({tier.band or 0 for tier in offer.product.plans})
        if not self.bands:
            if len(own) > 1:
                note("The plan has several size bands, and only the one that holds face is tested.")
            return
        if any(row.changes.get("face") for row in self._rows()):
            raise InputError("both classes and bands give face; give it in one or the other")
        if offer.settings.get("face") is not None:
            note("The assumption face is not used, because each band has its own.")
        tested = np.searchsorted(own, [band.face for band in self.bands], "right") - 1
        for place in sorted(set(range(len(own))).difference(tested.tolist())):
            note(f"The plan's band from {own[place]:,.0f} is not tested: bands has no face in it.")

    def grid(self, offer: Offer, work: _Work) -> Schedule:
        policies, columns = self._policies(), {}
        self._note_on_faces(offer)
        for row in self._rows():
            cells = np.empty(len(policies.x), object)
            for places, own in self._alike(offer, row):
                cells[places] = self._in_band(own, row, policies.some(places), work)
            columns[row.rate_class or "rate"] = cells.tolist()
        sold = [cell for column in columns.values() for cell in column if cell != NOT_SOLD]
        if errors := [cell for cell in sold if isinstance(cell, CellError)]:
            if len(errors) == len(sold) > 1:
                raise PassedError("every cell", errors[0])
            note(f"{len(errors):,} of {len(sold):,} cells have no value; {errors[0].message}.")
        if not self.bands:
            return {"issue_age": self.ages, **columns}
        least = np.repeat([band.least for band in self.bands], len(self.ages))
        return {"band": least, "issue_age": policies.x, **columns}


def rate_book(book: Offers, goal: Goal, rounding: float | None) -> Schedule:
    offer = book.offer.asked_for(goal.measure, is_solving=True)
    return book.grid(offer, lambda own, faces: solve(own, goal, rounding or 0, faces))


def book_measures(book: Offers, measure: str) -> Schedule:
    def work(own: PlanAmounts, faces: Floats | None) -> Sequence[Any]:
        return measured(ProfitTest(own.contract(None, faces)), measure)

    return book.grid(book.offer.asked_for(measure), work)
