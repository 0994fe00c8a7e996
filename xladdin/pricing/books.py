"""Solved premiums and measures for every issue age and class."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from xladdin.cases import Ints, Schedule
from xladdin.errors import CellError, PassedError, XladdinError
from xladdin.life.plans import Plan
from xladdin.notes import note
from xladdin.pricing.assumptions import PricingAssumptions
from xladdin.pricing.contract import PlanAmounts
from xladdin.pricing.offers import Offer
from xladdin.pricing.profit import ProfitTest
from xladdin.pricing.solving import Goal, measured, solve
from xladdin.pricing.variants import Variant, check_told_apart, with_named_table
from xladdin.reading.grid import check_named_once


def _column(ages: list[int], work: Callable[[Ints], Sequence[Any]]) -> list[Any]:
    """An age that is refused spoils only its own cell."""
    try:
        answers = work(np.array(ages))
    except XladdinError as error:
        if len(ages) == 1:
            return [error.in_cell()]
        half = len(ages) // 2
        return _column(ages[:half], work) + _column(ages[half:], work)
    return [cell.in_cell() if isinstance(cell, XladdinError) else cell for cell in answers]


class Offers(NamedTuple):
    """An offer at several issue ages and in several classes."""

    ages: tuple[int, ...]
    offer: Offer
    classes: Sequence[Variant] | None

    def _rows(self) -> list[Variant]:
        product, rows = self.offer.product, list(self.classes or [Variant()])
        if not rows[0].rate_class:  # one table serves for every class that the plan has
            return [rows[0]._replace(rate_class=name) for name in product.classes or [""]]
        check_named_once([row.rate_class for row in rows], "classes")
        if not product.classes:
            rows = list(map(with_named_table, rows))
            check_told_apart(rows, "classes")
        return rows

    def grid(
        self, offer: Offer, work: Callable[[Plan, PricingAssumptions, Ints], Sequence[Any]]
    ) -> Schedule:
        ages, columns = self.ages, {}
        for row in self._rows():
            plan, a = offer.in_class(row).read(ages)
            sold = [x for x in ages if plan.offers(x) and (row.ages is None or x in row.ages)]
            answers = _column(sold, partial(work, plan, a)) if sold else ()
            found = dict(zip(sold, answers, strict=True))
            columns[row.rate_class or "rate"] = [found.get(x, "n/a") for x in ages]
        for x in ages:
            if not any(other.offers(x) for other in offer.product.plans.values()):
                plan.check_offered(x)
        if len({tier.band for tier in offer.product.plans}) > 1:
            note("The plan has several size bands, and only the one that holds face is tested.")
        cells = [cell for column in columns.values() for cell in column if cell != "n/a"]
        if errors := [cell for cell in cells if isinstance(cell, CellError)]:
            if len(errors) == len(cells) > 1:
                raise PassedError("every cell", errors[0])
            note(f"{len(errors):,} of {len(cells):,} cells have no value; {errors[0].message}.")
        return {"issue_age": ages, **columns}


def rate_book(book: Offers, goal: Goal, rounding: float | None) -> Schedule:
    offer = book.offer.asked_for(goal.measure, is_solving=True)
    return book.grid(offer, lambda plan, a, x: solve(x, plan, a, goal, rounding or 0))


def book_measures(book: Offers, measure: str) -> Schedule:
    offer = book.offer.asked_for(measure)
    return book.grid(
        offer, lambda plan, a, x: measured(ProfitTest(PlanAmounts(x, plan, a).contract()), measure)
    )
