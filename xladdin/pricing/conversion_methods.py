"""The conversion charge for one plan by each published method, side by side."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xladdin.behavior.assumptions import FittedAssumptions, read_assumptions
from xladdin.behavior.fitted import FittedModel
from xladdin.cases import Schedule, Yearly, by_year
from xladdin.conversion import charges, costs, option, published
from xladdin.conversion.asset_shares import LifePolicy, asset_share_cost
from xladdin.conversion.charges import ConversionRates, Convertible, Converts
from xladdin.conversion.option import NewPolicy
from xladdin.errors import InputError
from xladdin.life.basis import Basis
from xladdin.life.projection import discount

GILES_SHARE = 0.361  # of the impaired who convert, by his steps without rounding


def _set(name: str) -> Yearly:
    return published.yearly(published.find(name, "multiples"))


@dataclass(frozen=True)
class ConvertibleTerm:
    """One plan and basis. Each method gives a net level charge for the convertible years."""

    x: int
    term: int
    convertible_years: int
    basis: Basis
    conversion_rates: ConversionRates
    lapses: Yearly | None
    converted_lapses: Yearly | None

    def _table(self, converts: Converts, **terms: float) -> Schedule:
        policy = Convertible(self.term, self.convertible_years, None, **terms)  # type: ignore[arg-type]
        rates = self.conversion_rates
        return charges.charge_table(self.x, policy, rates, self.lapses, self.basis, converts)

    def by_experience(self, name: str, **terms: float) -> float:
        converts = Converts(_set(name), self.converted_lapses, None)
        return float(self._table(converts, **terms)["charge"][0])

    def by_asset_shares(self) -> float:
        converts = Converts(_set("Richardson 1949"), self.converted_lapses, None)
        ages, policy = (
            self.x + 1 + np.arange(self.convertible_years),
            LifePolicy(10, None, None, None),
        )
        points = tuple(
            (age, asset_share_cost(age, self.basis, converts, policy, None)[0])
            for age in ages.tolist()
        )
        return float(self._table(Converts(None, None, None, points))["charge"][0])

    @cached_property
    def converting(self) -> float:
        """The share of all policies that are converted."""
        return float(self._table(Converts((1.0,), None, None))["conversions"].sum())

    def by_theory(self, k: float, original_share: float = 0, **new: str | int) -> float:
        x, n, policy = self.x, self.convertible_years, NewPolicy(**new)  # type: ignore[arg-type]
        single = option.blended_premium(x, n, k, original_share, self.basis, policy)
        return float(option.level_charge(x, n, single, self.basis))

    def by_behavior(self) -> float:
        n, a = self.convertible_years, read_assumptions("Modern fitted")
        assert isinstance(a, FittedAssumptions)
        rates = self.conversion_rates.for_period(n)
        a = replace(
            a,
            select_table=self.basis.table,
            reserve_table=self.basis.table,
            interest=self.basis.interest,
            reserve_interest=self.basis.interest,
            conversion_rates=tuple(rates),
            last_conversion_rate=None,
            base_lapse=tuple(rates + by_year(self.lapses or (0.0,), n)),
            converted_lapses=self.converted_lapses or (0.0,),
        )
        model = FittedModel(np.array([self.x]), np.array([self.term]), np.array([n]), a)
        e, v = model.project(np.ones((1, self.term))).case(0), discount(a.interest, n)
        cost = (e.conversions * model.single_premium[0]).sum(axis=1)[:n] @ v[1:]
        return float(cost / (e.start.sum(axis=1)[:n] @ v[:-1]))

    @property
    def office_share(self) -> float:
        """Of the net premium, in Fassel's office formula."""
        if self.convertible_years > 10 or self.term <= 10:
            return 0.2
        return 0.15 if self.term <= 15 else 0.1

    def methods(self) -> Iterator[tuple[str, Callable[[], float], str]]:
        share = self.office_share
        k, theory, stated = self.converting, self.by_theory, self.by_experience
        yield (
            "Textbook formula",
            lambda: theory(1),
            "The theory's most: no one lapses, and every impaired life converts at the last date.",
        )
        yield (
            "Fassel",
            lambda: theory(k),
            f"The same while the {k:.1%} who convert can include all the impaired; less if not.",
        )
        yield (
            "Fassel, a quarter dated back",
            lambda: theory(k, 0.25),
            "Original-date converts pay a reserve, which meets part of their cost.",
        )
        yield (
            "Hoskins, a quarter dated back",
            lambda: theory(k, 0.25, dated_back=option.AVERAGE),
            "Original-date converts are average lives and cost nothing; the impaired are in the "
            "rest.",
        )
        yield (
            "Duncan and Fassel's reply",
            lambda: theory(k, cover_years=self.term),
            "Impaired lives who will die before the term ends keep it, and do not convert.",
        )
        yield (
            "Giles",
            lambda: GILES_SHARE * theory(1),
            f"Only {GILES_SHARE:.0%} of impaired lives convert, as he found for 1968.",
        )
        yield (
            "Fassel's office formula",
            lambda: costs.office_charge(self.x, self.term, self.basis, share, 1, 1),
            f"{share:.0%} of the net premium plus 1.00: a rule set for the mortality of 1949.",
        )
        yield (
            "Hart",
            lambda: stated("Hart 1949", term_multiple=1.15),
            "Lapses come first. Converts die at 115%, then 105%, of rates select from issue.",
        )
        yield (
            "Richardson",
            self.by_asset_shares,
            "Ten-year asset shares, at 200% to 120% of rates newly select at conversion. On a long "
            "select period those are below even an average survivor's, so this is too low.",
        )
        yield (
            "MacRae",
            lambda: stated("MacRae 1949", horizon=20),
            "156% of newly select rates for five years, and none counted past year 20. Too low "
            "for the same reason.",
        )
        yield (
            "Modern multiples (illustrative)",
            lambda: stated("Modern"),
            "175% falling to 120% of rates select from issue, as modern studies measure it.",
        )
        yield (
            "Behavior model (illustrative selectivity)",
            self.by_behavior,
            "The less healthy are keener to convert, and go on deteriorating.",
        )


def methods_table(plan: ConvertibleTerm) -> Schedule:
    """A method that does not suit the plan or the table is left blank, with the reason."""
    rows: list[tuple[str, float | None, str]] = []
    for name, charge, why in plan.methods():
        try:
            rows.append((name, charge(), why))
        except InputError as error:
            rows.append((name, None, f"Not available: {error}."))
    return dict(zip(("method", "annual_charge", "why"), zip(*rows, strict=True), strict=True))
