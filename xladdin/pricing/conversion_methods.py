"""The conversion charge for one plan by each published method, side by side."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from xladdin.behavior.assumptions import FittedAssumptions, read_assumptions
from xladdin.behavior.fitted import FittedModel
from xladdin.cases import Schedule, Yearly, by_year
from xladdin.conversion import charges, option
from xladdin.conversion.charges import ConversionRates, Convertible, Converts
from xladdin.conversion.methods import (
    GILES_SHARE,
    PUBLISHED_METHODS,
    USES,
    Privilege,
    PublishedMethod,
)
from xladdin.errors import InputError
from xladdin.life.projection import discount

__all__ = ["GILES_SHARE", "methods_table"]
_FOR_BEHAVIOR = "A second opinion, or the price if you also model post-level lapses."


@dataclass(frozen=True)
class ConvertibleTerm(Privilege):
    """One plan and basis. Each method gives a net level charge for the convertible years."""

    conversion_rates: ConversionRates
    lapses: Yearly | None

    def _table(self, converts: Converts, term_multiple: float = 1) -> Schedule:
        policy = Convertible(self.term, self.convertible_years, None, term_multiple)
        rates = self.conversion_rates
        return charges.charge_table(self.x, policy, rates, self.lapses, self.basis, converts)

    def by_method(self, method: PublishedMethod, k: float) -> float:
        cost = method.cost(self, k)
        if cost.converted:
            by_age = tuple(enumerate(cost.converted, self.x + 1))
            table = self._table(Converts(None, None, None, by_age), method.term_multiple)
            return float(table["charge"][0])
        level = option.level_charge(self.x, self.convertible_years, cost.at_issue, self.basis)
        return cost.annual + float(level)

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

    def methods(self) -> Iterator[tuple[str, Callable[[], float], str]]:
        k = float(self._table(Converts((1.0,), None, None))["conversions"].sum())
        for method in PUBLISHED_METHODS:
            why = method.why.format(k=k, share=self.office_share)
            yield method.title, partial(self.by_method, method, k), why
        yield (
            "Behavior model (illustrative selectivity)",
            self.by_behavior,
            "Impaired lives are more likely to convert, and their health goes on deteriorating.",
        )


def methods_table(plan: ConvertibleTerm) -> Schedule:
    """A method that does not suit the plan or the table is left blank, with the reason."""
    rows: list[tuple[str, float | None, str]] = []
    for name, charge, why in plan.methods():
        try:
            rows.append((name, charge(), why))
        except InputError as error:
            rows.append((name, None, f"Not available: {error}."))
    table = dict(zip(("method", "annual_charge", "why"), zip(*rows, strict=True), strict=True))
    return {**table, "use": [*(USES[method.name] for method in PUBLISHED_METHODS), _FOR_BEHAVIOR]}
