"""A product as it is sold: a plan for each class and size band."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from xladdin.cases import PER, Cases, Floats, Ints, Schedule
from xladdin.errors import InputError, LimitError
from xladdin.life.plans import Plan
from xladdin.reading.grid import name_key


class Tier(NamedTuple):
    """A class, and the least face amount of a size band. Either may be absent."""

    rate_class: str = ""
    band: float | None = None

    def __str__(self) -> str:
        band = "" if self.band is None else f"band {self.band:.0f}"
        return ", ".join(filter(None, (self.rate_class, band)))


@dataclass(frozen=True, eq=False)
class Product:
    plans: Mapping[Tier, Plan]

    @property
    def classes(self) -> list[str]:
        return list(dict.fromkeys(tier.rate_class for tier in self.plans if tier.rate_class))

    @cached_property
    def has_several_rates(self) -> bool:
        """Whether its first premium differs by issue age, class or band."""
        schedules = (plan.schedule for plan in self.plans.values() if plan.schedule)
        return len({rate for s in schedules for rate in s.columns["premium"][:, 0].tolist()}) > 1

    def in_class(self, rate_class: str | None) -> dict[Tier, Plan]:
        """Its plan for each band. A product without classes serves for any."""
        classes, listed = self.classes, ", ".join(self.classes)
        if not rate_class and len(classes) > 1:
            raise InputError(
                f"the plan has several classes ({listed}); pick one, as rate_class or by PLAN_PICK"
            )
        if not (rate_class and classes):
            return dict(self.plans)
        wanted = name_key(rate_class)
        if found := {t: plan for t, plan in self.plans.items() if name_key(t.rate_class) == wanted}:
            return found
        raise InputError(f'the plan has no class "{rate_class}"; it has {listed}')

    def sized(self, face: float) -> "Product":
        """Each class's band for this face amount."""
        plans = {}
        for rate_class in self.classes or [""]:
            bands = self.in_class(rate_class)
            reached = [tier for tier in bands if (tier.band or 0) <= face]
            if not reached:
                lowest = min(tier.band or 0 for tier in bands)
                raise LimitError(
                    f"face is {face:,.0f}, below the plan's lowest band, {lowest:,.0f}"
                )
            tier = max(reached, key=lambda tier: tier.band or 0)
            if bands[tier].face not in (None, face):
                raise InputError(
                    f"face is {face:,.0f}, but the plan was picked for {bands[tier].face:,.0f}; "
                    "give the plan before PLAN_PICK chose its band"
                )
            plans[Tier(tier.rate_class)] = replace(bands[tier], face=face)
        return Product(plans)

    def by_band(self, faces: Floats | None, count: int) -> list[Ints]:
        """The places of a list of policies, in groups that each have one plan in any class."""
        if faces is None:
            return [np.arange(count)]
        bands = sorted({tier.band or 0 for tier in self.plans})
        is_sized = any(plan.face for plan in self.plans.values())
        keys = faces if is_sized else np.searchsorted(bands, faces, "right")
        return [np.flatnonzero(keys == key) for key in np.unique(keys)]

    def smallest(self, face: float) -> "Product":
        """Every band at its least face amount, which for the one that holds `face` is that."""
        holding, plans = self.sized(face).plans, {}
        for tier, plan in self.plans.items():
            is_holding = plan.schedule is holding[Tier(tier.rate_class)].schedule
            plans[tier] = replace(plan, face=face if is_holding else tier.band or face)
        return Product(plans)


@lru_cache(maxsize=256)
def product_of(plan: Plan) -> Product:
    return Product({Tier(): plan})


@lru_cache(maxsize=256)
def picked(product: Product, rate_class: str | None = None, face: float | None = None) -> Plan:
    """The one plan for a class and a face amount, which are needed only if there is a choice."""
    bands = product.in_class(rate_class)
    if face is not None:
        bands = dict(Product(bands).sized(face).plans)
    if len(bands) > 1:
        listed = ", ".join(f"{tier.band:,.0f}" for tier in bands)
        raise InputError(
            f"the plan has several size bands ({listed}); give a face amount, or use PLAN_PICK"
        )
    return next(iter(bands.values()))


def policy_premium(
    x: Cases, t: Cases, product: Product, face: float, rate_class: str | None
) -> Cases:
    """The premium due at duration t for one policy: rate and extras times size, plus the fee."""
    plan = picked(product, rate_class, face)
    s = _scheduled(plan).schedule
    assert s is not None
    plan.check_offered(x, 0 * t if plan.continues else t)
    due = t < s.years[x]
    rate, extra, fee = (
        s.columns[name][s.row[x], t * due] * due if name in s.columns else 0
        for name in ("premium", "extra_premium", "policy_fee")
    )
    return (rate + extra) * face / PER + fee * (rate > 0)


def _scheduled(plan: Plan) -> Plan:
    if plan.schedule is None:
        raise InputError(
            f'the plan "{plan.name}" has no premium rates; build it with PLAN_TERM or PLAN_LIFE'
        )
    return plan


def spilled(product: Product) -> Schedule:
    """The product as a keyed range, which reads back as the same product."""
    blocks = [_rows(tier, _scheduled(plan)) for tier, plan in product.plans.items()]
    return {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}


def _rows(tier: Tier, plan: Plan) -> dict[str, Any]:
    s = plan.schedule
    assert s is not None
    ages = np.array(s.ages[:1] if s.serves_any_age else s.ages)
    place, t = np.nonzero(np.arange(s.years[ages].max()) < s.years[ages][:, None])
    x = ages[place]
    columns = {
        "class": np.full(len(t), tier.rate_class, dtype=object) if tier.rate_class else None,
        "band": None if tier.band is None else np.full(len(t), tier.band),
        "issue_age": None if s.serves_any_age else x,
        "year": t + 1,
        **{name: column[s.row[x], t] for name, column in s.columns.items()},
        "continues": 1 * (t + 1 == s.years[x]) if plan.continues else None,
        "face": None if plan.face is None else np.full(len(t), plan.face),
    }
    return {name: column for name, column in columns.items() if column is not None}


def pick_table(product: Product, rate_class: str | None, face: float | None) -> Schedule:
    chosen = Product(product.in_class(rate_class)) if rate_class else product
    return spilled(chosen if face is None else chosen.sized(face))
