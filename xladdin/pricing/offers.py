"""A product in one class on one set of assumptions, read and checked for what is asked of it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xladdin.cases import Ints
from xladdin.conversion.methods import AS_ASSUMED
from xladdin.errors import InputError
from xladdin.life.plans import Plan, level_years
from xladdin.life.products import Product
from xladdin.mortality.lives import SMOKERS, other_lives
from xladdin.mortality.table import Table
from xladdin.notes import note
from xladdin.pricing.assumptions import PricingAssumptions, Settings, check_blanks, pricing
from xladdin.pricing.contract import Contract, PlanAmounts, plan_sold
from xladdin.pricing.declared import NEEDS
from xladdin.pricing.measures import MEASURES
from xladdin.pricing.profit import ProfitTest
from xladdin.pricing.variants import OF_MORTALITY, Variant, class_settings
from xladdin.reading.grid import label
from xladdin.reading.needs import Given, check_needs


class Purpose(NamedTuple):
    measures: Sequence[str] = MEASURES
    is_solving: bool = False


class Offer(NamedTuple):
    product: Product
    settings: Settings
    rate_class: str | None = None
    table: Table | None = None
    purpose: Purpose = Purpose()
    has_own_mortality: bool = False  # its class's row gave a table or a multiple

    def changed(self, changes: Settings) -> "Offer":
        table = None if "table" in changes else self.table
        return self._replace(settings={**self.settings, **changes}, table=table)

    def asked_for(self, measure: str, is_solving: bool = False) -> "Offer":
        return self._replace(purpose=Purpose([measure], is_solving))

    def in_class(self, row: Variant) -> "Offer":
        return self._replace(
            settings=class_settings(self.settings, row),
            rate_class=row.rate_class,
            has_own_mortality=any(name in row.changes for name in OF_MORTALITY),
        )

    @property
    def _in_force(self) -> Settings:
        settings = {**self.settings, "table": self.table} if self.table else dict(self.settings)
        if label(str(settings.get("conversion_method"))) == label(AS_ASSUMED):
            del settings["conversion_method"]
        return settings

    def unchecked(self) -> tuple[Plan, PricingAssumptions]:
        a = pricing(self._in_force)
        return plan_sold(self.product, self.rate_class, a), a

    def read(self, ages: Sequence[int] | Ints) -> tuple[Plan, PricingAssumptions]:
        """The plan and the assumptions, once every assumption is used, noted or refused."""
        plan, a = self.unchecked()
        settings, s = self._in_force, plan.schedule
        has_face = any(own.face for own in self.product.plans.values())
        check_blanks({n: v for n, v in settings.items() if n != "face" or not has_face})
        x = np.asarray(ages)
        years = plan.term(x, a.table)
        level = level_years(s.columns["premium"][s.row[x]], years) if s else years
        has_values = a.cash_values or a.cash_value_table or plan.has("cash_value")
        facts = {
            **self.purpose._asdict(),
            "years": years.max(),
            "has_tail": np.any(level < years),
            "has_rate_book": self.product.has_several_rates,
            "is_rated": plan.has("extra_premium"),
            "has_cash_values": has_values,
            "has_reserve": a.reserve_method or a.reserves or plan.has("reserve") or has_values,
        }
        typed = [name for name, value in settings.items() if value is not None]
        check_needs(NEEDS, Given({**settings, **vars(a), **facts}, typed))
        if not {"table", "behavior_select_table"} & set(typed):
            note(f"No table is given, so the behavior preset's is used: {a.table.name}.")
        self._check_class(a.table)
        return plan, a

    def _check_class(self, table: Table) -> None:
        """A class's name may show that the table is for other lives."""
        lives = other_lives(self.rate_class or "", table.about.name)
        is_own = self.has_own_mortality or self.table is not None
        is_rated = table.about.multiple > 1 or self.settings.get("mortality_multiple") is not None
        if not lives or (is_own and is_rated and lives[0] == SMOKERS):
            return
        said = f'class "{self.rate_class}" is priced on a table for {lives[1]}, {table.name}'
        if not (is_own or self.product.classes):
            raise InputError(f"the {said}, and the plan has no classes; give the class its table")
        note(f"The {said}.")

    def contract(self, ages: Sequence[int] | Ints) -> Contract:
        return PlanAmounts(np.array(ages), *self.read(ages)).contract()

    def test(self, ages: Sequence[int] | Ints) -> ProfitTest:
        test = ProfitTest(self.contract(ages))
        test.note_margins()
        return test
