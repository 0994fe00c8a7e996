"""What each published method says that a conversion privilege costs."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from xladdin.cases import Yearly
from xladdin.conversion import charges, costs, option, published
from xladdin.conversion.asset_shares import LifePolicy, asset_share_cost
from xladdin.conversion.charges import Convertible, Converts
from xladdin.conversion.option import NewPolicy
from xladdin.life.basis import Basis
from xladdin.reading.grid import Cell, label
from xladdin.reading.settings import read_choice

GILES_SHARE = 0.361  # of the impaired who convert, by his steps without rounding


@dataclass(frozen=True)
class Privilege:
    """The right to convert a term policy to whole life."""

    x: int
    term: int
    convertible_years: int
    basis: Basis
    converted_lapses: Yearly | None

    @property
    def office_share(self) -> float:
        """Of the net premium, in Fassel's office formula."""
        if self.convertible_years > 10 or self.term <= 10:
            return 0.2
        return 0.15 if self.term <= 15 else 0.1


class PrivilegeCost(NamedTuple):
    """Per 1,000, in whichever of these ways a method states it."""

    at_issue: float = 0  # per policy issued
    annual: float = 0  # in each convertible year
    converted: Yearly = ()  # for a conversion at the end of each of those years


class PublishedMethod(NamedTuple):
    name: str  # as the assumption conversion_method has it
    title: str
    cost: Callable[[Privilege, float], PrivilegeCost]  # given k, the share of policies converted
    why: str
    term_multiple: float = 1  # of mortality while the policy is term


def _by_theory(
    p: Privilege, k: float, dated_back: float = 0, new: NewPolicy | None = None
) -> float:
    policy = new or NewPolicy()
    return float(option.blended_premium(p.x, p.convertible_years, k, dated_back, p.basis, policy))


def _converts(p: Privilege, multiples: str) -> Converts:
    return Converts(
        published.yearly(published.find(multiples, "multiples")), p.converted_lapses, None
    )


@lru_cache(maxsize=2048)
def _by_experience(p: Privilege, multiples: str, horizon: int | None = None) -> PrivilegeCost:
    policy = Convertible(p.term, p.convertible_years, None, horizon=horizon)
    found = charges.conversion_costs(p.x, policy, p.basis, _converts(p, multiples))
    return PrivilegeCost(converted=tuple(found.tolist()))


@lru_cache(maxsize=2048)
def _asset_share_cost(age: int, basis: Basis, converts: Converts) -> float:
    return asset_share_cost(age, basis, converts, LifePolicy(10, None, None, None), None)[0]


def _by_asset_shares(p: Privilege) -> PrivilegeCost:
    ages, converts = p.x + 1 + np.arange(p.convertible_years), _converts(p, "Richardson 1949")
    found = (_asset_share_cost(age, p.basis, converts) for age in ages.tolist())
    return PrivilegeCost(converted=tuple(found))


def _by_office_formula(p: Privilege) -> PrivilegeCost:
    return PrivilegeCost(annual=costs.office_charge(p.x, p.term, p.basis, p.office_share, 1, 1))


PUBLISHED_METHODS = (
    PublishedMethod(
        "textbook",
        "Textbook formula",
        lambda p, k: PrivilegeCost(_by_theory(p, 1)),
        "The upper bound in theory: no one lapses, and every impaired life converts at the last "
        "date.",
    ),
    PublishedMethod(
        "Fassel",
        "Fassel",
        lambda p, k: PrivilegeCost(_by_theory(p, k)),
        "Equal to the upper bound if the {k:.1%} who convert can include every impaired life, and "
        "less otherwise.",
    ),
    PublishedMethod(
        "Fassel dated back",
        "Fassel, a quarter dated back",
        lambda p, k: PrivilegeCost(_by_theory(p, k, 0.25)),
        "Original-date converts pay a reserve, which meets part of their cost.",
    ),
    PublishedMethod(
        "Hoskins",
        "Hoskins, a quarter dated back",
        lambda p, k: PrivilegeCost(_by_theory(p, k, 0.25, NewPolicy(dated_back=option.AVERAGE))),
        "Original-date converts are average lives and cost nothing. Impaired lives convert at "
        "their attained age.",
    ),
    PublishedMethod(
        "Duncan",
        "Duncan and Fassel's reply",
        lambda p, k: PrivilegeCost(_by_theory(p, k, 0, NewPolicy(cover_years=p.term))),
        "Impaired lives who will die before the term ends keep it, and do not convert.",
    ),
    PublishedMethod(
        "Giles",
        "Giles",
        lambda p, k: PrivilegeCost(GILES_SHARE * _by_theory(p, 1)),
        f"Only {GILES_SHARE:.0%} of impaired lives convert, as he found for 1968.",
    ),
    PublishedMethod(
        "office formula",
        "Fassel's office formula",
        lambda p, k: _by_office_formula(p),
        "{share:.0%} of the net premium plus 1.00: a rule set for the mortality of 1949.",
    ),
    PublishedMethod(
        "Hart",
        "Hart",
        lambda p, k: _by_experience(p, "Hart 1949"),
        "Lapses come first. Converts die at 115%, then 105%, of rates select from issue.",
        term_multiple=1.15,
    ),
    PublishedMethod(
        "Richardson",
        "Richardson",
        lambda p, k: _by_asset_shares(p),
        "Ten-year asset shares, at 200% to 120% of rates newly select at conversion. With a long "
        "select period those rates are below even an average survivor's, so this cost is too low.",
    ),
    PublishedMethod(
        "MacRae",
        "MacRae",
        lambda p, k: _by_experience(p, "MacRae 1949", 20),
        "156% of newly select rates for five years, and none counted past year 20. This is too "
        "low for the same reason as Richardson's.",
    ),
    PublishedMethod(
        "modern multiples",
        "Modern multiples (illustrative)",
        lambda p, k: _by_experience(p, "Modern"),
        "175% falling to 120% of rates select from issue, as modern studies measure it.",
    ),
)
# What each is good for. This is our own judgment, and not the authors'.
USES = {
    "modern multiples": "Price with this, on your own converts' mortality if you have it.",
    "Hart": "A check on the price: the same method, on lighter multiples.",
    **dict.fromkeys(("textbook", "Fassel"), "A ceiling, for a stress test. It allows no lapses."),
    **dict.fromkeys(
        ("Fassel dated back", "Hoskins"), "A ceiling, if you allow original-date conversions."
    ),
    "Duncan": "The theory's lower bound, which can be 0. Do not price with it.",
    "Giles": "A middle estimate, where you have no experience.",
    **dict.fromkeys(
        ("office formula", "Richardson", "MacRae"),
        "Only to check an old form. Do not price with it.",
    ),
}
AS_ASSUMED = "as assumed"  # a template's way to name no method
METHODS_BY_NAME = {method.name: method for method in PUBLISHED_METHODS}


def method_named(value: Cell, where: str) -> str:
    """A method's name, from that or from its title in a table of results."""
    titled = (m.name for m in PUBLISHED_METHODS if label(m.title) == label(value))
    return next(titled, None) or read_choice(METHODS_BY_NAME, value, where)
