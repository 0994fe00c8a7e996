"""A portfolio as its input sheets describe it, and what is offered in each of its cells."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from xladdin.cases import PER
from xladdin.errors import InputError, LimitError
from xladdin.life.builders import (
    Features,
    LevelRates,
    LevelTerm,
    LifeDesign,
    Renewals,
    TermDesign,
    note_other_lives,
)
from xladdin.life.plans import Plan
from xladdin.life.products import Product, Tier
from xladdin.life.rate_grids import Rate, RateGrid
from xladdin.mortality.names import find_table
from xladdin.mortality.table import MAX_AGE
from xladdin.notes import note
from xladdin.portfolio import terms
from xladdin.portfolio.classes import ClassSold, classes_from_grid, with_rate_bands
from xladdin.portfolio.plans import PlanSold, plans_from_grid, years_of_plan
from xladdin.pricing.assumption_lists import Sources, list_or_grid, merged
from xladdin.pricing.assumptions import Settings
from xladdin.pricing.books import SizeBand, bands_from_grid
from xladdin.pricing.declared import SETTINGS
from xladdin.pricing.measures import MEASURES
from xladdin.pricing.offers import Offer
from xladdin.pricing.solving import Goal
from xladdin.pricing.variants import MULTIPLE, Variant, band_changes, multiplied
from xladdin.reading.grid import Grid, as_text
from xladdin.reading.settings import read_choice, read_number, read_whole
from xladdin.valuation.methods import BY_MODEL_830

MODELED, STATED = LAPSE_BASES = ("behavior model", "stated")
RAISING, LOWERING = SMOOTHINGS = ("raising them", "lowering them")
_OWN_VALUES = "a plan's values are the law's minimum, or its refund; choose them on Plans"
# These would price something other than what is tested and filed.
_UNFILED = {
    "premium": "your own rates go on the Frozen rates sheet",
    "face": "each band has its own, on the Bands sheet",
    "reserves": "the reserve is by reserve_method",
    **dict.fromkeys(("cash_values", "cash_value_table", "cash_value_interest"), _OWN_VALUES),
}
_OF_A_WHOLE_PLAN = ("reserve_method", "reserve_interest", "x_factors")
# A trial rate only marks the level years, by being below any renewal rate.
_TRIAL_TERM, _TRIAL_LIFE = "25% of 3288 ultimate", 10.0
_USUAL_OF_A_MODEL = (
    "behavior",
    "behavior_base_lapse",
    "behavior_lapse_curve",
    "behavior_selectivity",
)


class InputSheets(NamedTuple):
    terms: Grid
    plans: Grid
    classes: Grid
    bands: Grid
    assumptions: Grid
    by_year: Grid | None
    stated_lapses: Grid | None
    frozen_rates: Grid | None
    renewal_rates: Grid | None
    model: Grid | None


class RateLine(NamedTuple):
    """One plan in one size band and one class. It has a rate at each of its issue ages."""

    plan: PlanSold
    band: SizeBand
    rate_class: ClassSold

    def __str__(self) -> str:
        return f"{self.plan.name}, {self.rate_class.name}, band {self.band.least:,.0f}"


class Description:
    def __init__(self, sheets: InputSheets) -> None:
        self.sheets = sheets
        required = ("measure", "target", "rate_unit", "interest")
        self.terms = terms.read_terms(sheets.terms, terms.OF_PRICING | terms.OF_THE_LAW, required)
        measure = read_choice(MEASURES, self.terms["measure"], "measure")
        self.goal = Goal(measure, read_number(-1e9, 1e9, self.terms["target"], "target"))
        self.rate_unit = read_number(1e-6, 1, self.terms["rate_unit"], "rate_unit")
        self.interest = read_number(0, 0.25, self.terms["interest"], "interest")
        self.smoothing = read_choice(SMOOTHINGS, self.terms["smoothing"] or RAISING, "smoothing")
        self.plans = plans_from_grid(sheets.plans)
        self.classes = classes_from_grid(sheets.classes, self.plans)
        self.own_rates = RateGrid(sheets.frozen_rates) if sheets.frozen_rates else None
        self.renewal_rates = RateGrid(sheets.renewal_rates) if sheets.renewal_rates else None
        self.bands = self._bands()
        self.settings = {plan.name: self._settings(plan) for plan in self.plans}
        self._check_filed_as_priced()
        self._note_unused_model()
        for plan in (plan for plan in self.plans if not self.ages(plan)):
            raise InputError(f'classes: none is sold at the issue ages of "{plan.name}"')

    def _bands(self) -> list[SizeBand]:
        given, grids = bands_from_grid(self.sheets.bands), (self.own_rates, self.renewal_rates)
        self.priced_face = given[0].face
        bands = with_rate_bands(given, [edge for grid in grids if grid for edge in grid.all_bands])
        for band in (band for band in bands if band.face not in (one.face for one in given)):
            note(f"The rates have a band from {band.least:,.0f}, so it is priced at that face too.")
        for band in (band for band in given if band.face < bands[0].least):
            raise LimitError(f"bands has a face of {band.face:,.0f}, below the rates' lowest band")
        return bands

    def _is_modeled(self, plan: PlanSold) -> bool:
        usual = MODELED if self.sheets.model else STATED
        if read_choice(LAPSE_BASES, self.terms["lapse_basis"] or usual, "lapse_basis") == STATED:
            return False
        if self.sheets.model is None:
            raise InputError(f'lapse_basis is "{MODELED}", but no model is given')
        if plan.refund or not plan.level_years:
            note(f'The behavior model is for plain term, so "{plan.name}" has the stated lapses.')
        return bool(plan.level_years and not plan.refund)

    def _note_unused_model(self) -> None:
        """A template has its own notes on the rows that it always has."""
        if self.sheets.model and not any("behavior" in own for own in self.settings.values()):
            given = list_or_grid(self.sheets.model)
            for name in (n for n in given if n not in _USUAL_OF_A_MODEL and given[n] is not None):
                note(f"{name} is not used in the rates, because every plan has stated lapses.")

    def assumed(self, plan: PlanSold, lapses: Grid | None) -> dict[str, Any]:
        """A plan's assumptions with these lapses, before any class's or band's own."""
        grids = (self.sheets.assumptions, self.sheets.by_year, lapses)
        lists = (list_or_grid(years_of_plan(g, plan, self.plans)) if g else {} for g in grids)
        settings = merged(Sources(*lists))
        for name in settings.keys() - SETTINGS.keys():
            raise InputError(f"assumptions: {name} is not an assumption of the profit test")
        settings |= band_changes(settings, Variant(), plan.own)
        if MULTIPLE in plan.own.changes:  # written by year, so that a class's own multiplies it
            settings[MULTIPLE] = f"{multiplied(settings[MULTIPLE], 1)};"
        return settings

    def _settings(self, plan: PlanSold) -> Settings:
        is_modeled = self._is_modeled(plan)
        settings = self.assumed(
            plan, self.sheets.model if is_modeled else self.sheets.stated_lapses
        )
        for name in (name for name in _UNFILED if settings.get(name) is not None):
            raise InputError(f"Remove the assumption {name}: {_UNFILED[name]}")
        return self.completed(plan, settings)

    def completed(self, plan: PlanSold, settings: dict[str, Any]) -> Settings:
        """With the policy fee, and the interest that its cash values are on."""
        fee = read_number(0, 1e9, self.terms["yearly_fee"] or 0, "yearly_fee")
        if fee and settings.get("policy_fee") is not None and "policy_fee" not in plan.own.changes:
            raise InputError("Remove the assumption policy_fee: type it on Inputs")
        is_tested = settings.get("reserve_method") in BY_MODEL_830
        if plan.has_values and (is_tested or not plan.has_own_values):
            settings["cash_value_interest"] = self.interest
        return {"policy_fee": fee, **settings} if fee else settings

    def _check_filed_as_priced(self) -> None:
        rows = {"classes": [c.own for c in self.classes], "bands": [b.own for b in self.bands]}
        for where, name in ((w, n) for w, its in rows.items() for row in its for n in row.changes):
            if name in _UNFILED:
                raise InputError(f"{where}: Remove the assumption {name}: {_UNFILED[name]}")
            if name in _OF_A_WHOLE_PLAN or (where, name) == ("bands", "reserve_table"):
                raise InputError(f"{where}: {name} is filed for a whole plan; give it for that")
            for plan in self.plans:
                own = Variant(changes=plan.own.changes)
                band_changes({}, Variant(changes={name: 1}), own, f"plans and {where}")

    def ages(self, plan: PlanSold) -> tuple[int, ...]:
        return tuple(sorted({x for one in self.classes for x in one.ages(plan)}))

    def classes_in(self, plan: PlanSold) -> list[ClassSold]:
        return [one for one in self.classes if one.ages(plan)]

    def lines(self, plan: PlanSold) -> Iterator[RateLine]:
        return (RateLine(plan, band, one) for one in self.classes_in(plan) for band in self.bands)

    def band_of(self, face: float, where: str) -> SizeBand:
        if face < (least := max(self.bands[0].least, 1)):
            raise LimitError(
                f"{where}: the face is {face:,.0f}, below the lowest band, {least:,.0f}"
            )
        return [band for band in self.bands if band.least <= face][-1]

    def tier(self, line: RateLine) -> Tier:
        return Tier(line.rate_class.name, line.band.least if len(self.bands) > 1 else None)

    def variant(self, plan: PlanSold, one: ClassSold) -> Variant:
        """A class's own assumptions in a plan, with the table of any minimum cash values."""
        is_minimum = plan.has_values and not plan.has_own_values
        values = {"cash_value_table": one.nonforfeiture_table} if is_minimum else {}
        return one.own._replace(changes={**one.own.changes, **values}, ages=None)

    def offer(self, line: RateLine, product: Product, settings: Settings | None = None) -> Offer:
        row = self.variant(line.plan, line.rate_class)
        offer = Offer(product, settings or self.settings[line.plan.name]).in_class(row)
        return offer.changed(
            {**band_changes(offer.settings, row, line.band.own), "face": line.band.face}
        )

    def fee(self, line: RateLine) -> float:
        sources = (
            line.band.own.changes,
            line.rate_class.own.changes,
            self.settings[line.plan.name],
        )
        fee = next((own["policy_fee"] for own in sources if own.get("policy_fee") is not None), 0)
        return float(SETTINGS["policy_fee"].read(fee, "policy_fee"))

    def _renewals(self, line: RateLine) -> Renewals | None:
        if self.renewal_rates:
            if line.rate_class.renewal_rates is not None:
                note("The classes' renewal rates are not used, because a grid of them is given.")
            is_named = line.plan.name * (len(self.renewal_rates.plans) > 1)
            return self.renewal_rates.of_plan(is_named, line.plan.level_years)
        if (cell := line.rate_class.renewal_rates) is None:
            return None
        if isinstance(cell, int | float) and cell < PER:
            raise InputError(
                f'classes: the renewal rates of "{line.rate_class.name}" are {cell:g}; give them '
                'as a table in words, such as "300% of 3291 ultimate"'
            )
        table = find_table(as_text(cell))
        note_other_lives(line.rate_class.name, table)
        return table

    def built(
        self, line: RateLine, ages: Sequence[int], rates: LevelRates, fee: float
    ) -> Plan | None:
        plan, features = line.plan, Features(fee, line.plan.graded)
        if plan.words:
            last_age = find_table(line.rate_class.nonforfeiture_table).last_age
            design = LifeDesign(plan.words, plan.expiry_age or last_age + 1, features)
            return design.plan(self.tier(line), ages, rates)
        assert plan.level_years is not None
        expiry_age = plan.expiry_age or read_whole(
            1, MAX_AGE, self.terms["expiry_age"], "expiry_age"
        )
        term = LevelTerm(plan.level_years, expiry_age, plan.refund)
        renewed = TermDesign(term, self._renewals(line), None, features)
        return renewed.plan(Tier(line.rate_class.name, line.band.least), ages, rates)

    @cached_property
    def _trial_term(self) -> Callable[[int], float]:
        table = find_table(_TRIAL_TERM)
        return lambda x: PER * float(table.rate(x, 0))

    def trial(self, line: RateLine, ages: Sequence[int]) -> Plan | None:
        """The plan to solve from. Its fee is among the assumptions."""
        is_term = not line.plan.words
        return self.built(
            line, ages, lambda x: Rate(self._trial_term(x) if is_term else _TRIAL_LIFE, "plans"), 0
        )
