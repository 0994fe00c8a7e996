"""A policy form at all of its issue ages and in all of its classes."""

from collections.abc import Sequence
from typing import NamedTuple

from xladdin.errors import LimitError
from xladdin.life.basis import Basis
from xladdin.life.classes import RateClass, with_their_ages
from xladdin.life.products import Product, Tier
from xladdin.life.timing import Timing
from xladdin.mortality.table import MAX_AGE
from xladdin.nonforfeiture.policy import Form, Provisions


class Chapter(NamedTuple):
    """One class and band of a rate book, with the issue ages at which it is sold."""

    tier: Tier
    form: Form
    ages: tuple[int, ...]
    is_listed: bool = False  # its class is a row of a list of classes

    @classmethod
    def of(cls, form: Form, x: int, rate_class: str | None) -> "Chapter":
        return cls(Tier(rate_class or ""), form, (x,))


class RateBook(NamedTuple):
    ages: tuple[int, ...]
    product: Product
    classes: tuple[RateClass, ...]
    interest: float
    timing: Timing
    provisions: Provisions

    def chapters(self) -> list[Chapter]:
        """One table with no class named serves for each class that the product has."""
        classes, is_listed, found = with_their_ages(self.classes), bool(self.classes[0].name), []
        if not is_listed:
            classes = [classes[0]._replace(name=name) for name in self.product.classes or [""]]
        for c in classes:
            ages = [x for x in self.ages if c.ages is None or x in c.ages]
            provisions = self.provisions._replace(
                eti_table=c.eti_table or self.provisions.eti_table
            )
            for tier, plan in self.product.in_class(c.name).items():
                form = Form(plan, Basis(c.table, self.interest, self.timing), provisions)
                sold = tuple(filter(plan.offers, ages))
                found.append(Chapter(Tier(c.name, tier.band), form, sold, is_listed))
        for x in set(self.ages).difference(*(chapter.ages for chapter in found)):
            if not any(chapter.form.plan.offers(x) for chapter in found):
                found[0].form.plan.check_offered(x)
            raise LimitError(f"ages has {x}, but no class is sold at that issue age")
        return [chapter for chapter in found if chapter.ages]

    def left_out(self, chapters: Sequence[Chapter]) -> dict[Tier, list[int]]:
        """The issue ages at which a keyed plan is sold, but which these chapters do not reach."""
        left = {}
        for tier, plan in self.product.plans.items():
            reached = [chapter.ages for chapter in chapters if chapter.form.plan is plan]
            is_keyed = plan.schedule is not None and plan.schedule.is_keyed
            sold = plan.schedule.ages if plan.schedule and is_keyed else self.ages * (not reached)
            if ages := sorted(set(sold).difference(*reached)):
                left[tier] = ages
        for c in self.classes:
            is_closed = c.ages is not None and MAX_AGE not in c.ages
            if c.ages and is_closed and (ages := sorted(set(c.ages).difference(self.ages))):
                left[Tier(c.name)] = ages
        return left
