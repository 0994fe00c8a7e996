"""A policy form as it is filed. Each of its tables is one call of another worksheet function."""

import re
from collections.abc import Callable
from datetime import date, timedelta
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from xladdin.cases import PER, Schedule
from xladdin.errors import InputError, or_error
from xladdin.functions import blocks
from xladdin.functions.arguments import AlreadyRead, read_arguments
from xladdin.functions.declared import life, nonforfeiture, tax, valuation
from xladdin.life.basis import Basis
from xladdin.life.classes import RateClass
from xladdin.life.plans import Plan
from xladdin.life.products import Product, picked, product_of
from xladdin.nonforfeiture.margins import CALCULATED
from xladdin.nonforfeiture.policy import (
    ULTIMATE_PAID_UP,
    Form,
    Provisions,
    Values,
    with_benefits_bought,
)
from xladdin.nonforfeiture.scales import Scale, scale_from_grid, scale_of_plan
from xladdin.nonforfeiture.verdicts import INCOMPLETE, PASS, UNTESTED
from xladdin.notes import Once, collected_notes, note
from xladdin.portfolio.terms import Terms
from xladdin.reading.grid import Cell, Grid, as_text, named, shown
from xladdin.reading.settings import read_choice, read_number, read_whole
from xladdin.resources import today
from xladdin.valuation.methods import FPT, NET_LEVEL, NPR, VM_20

FORMULA_VALUES, OWN_VALUES, NO_VALUES = VALUES_FILED = (
    "formula values", "company scale", "none: exempt term",
)  # fmt: skip
SCHEDULED, NOT_SHOWN, CVAT = "schedule", "none", "CVAT"
PREMIUM, ALLOWANCE, VALUES_VERDICT, RESERVE_VERDICT, TAX_VERDICT = RESULTS = (
    "Adjusted premium per 1,000",
    "Expense allowance per 1,000",
    "All ages, classes and durations",
    "Reserve basis",
    "Tax tests",
)
REQUIRED = ("plan", "lowest_age", "highest_age", "issue_age", "face_amount", "interest")
_CALLED = {f.name: f for one in (life, nonforfeiture, tax, valuation) for f in one.GROUP.functions}


class Called(NamedTuple):
    arguments: dict[str, Any]  # as the engine was given them
    answer: Any


def called(name: str, **cells: Any) -> Called:
    function = _CALLED[name]
    given = [cells.pop(arg.name, None) for arg in function.args]
    assert not cells, cells
    values = read_arguments(function, given)[0]
    arguments = {arg.name: value for arg, value in zip(function.args, values, strict=True)}
    return Called(arguments, function.answer(values, given))


def year_of_issue(terms: Terms) -> int:
    """If it is blank, that of the date; and if that is blank too, this year."""
    if terms["issue_year"] is not None:
        return read_whole(1942, 2200, terms["issue_year"], "issue_year")
    dated = terms["exhibit_date"]
    if isinstance(dated, float) and 1 <= dated < 2_958_466:
        return (date(1899, 12, 30) + timedelta(days=int(dated))).year
    year = re.search(r"\b(19|2[01])\d\d\b", str(dated))
    return int(year[0]) if year else today().year


class Filing:
    """`terms` are those of a form. `product` and `scale` serve where the terms call for them."""

    def __init__(
        self,
        terms: Terms,
        classes: tuple[RateClass, ...],
        product: Product | None = None,
        scale: Grid | None = None,
        factors: Grid | None = None,
    ) -> None:
        self.terms = terms
        self.classes = classes
        self._schedule = product
        self._scale = scale
        self._factors = factors
        filed = terms["values_tested"] or FORMULA_VALUES
        self.values_filed = read_choice(VALUES_FILED, filed, "values_tested")
        self.is_exempt = self.values_filed == NO_VALUES
        self.shows_reserves = as_text(terms["reserve_method"] or NOT_SHOWN).lower() != NOT_SHOWN
        tax_test = read_choice((CVAT, NOT_SHOWN), terms["tax_test"] or NOT_SHOWN, "tax_test")
        self.year = year_of_issue(terms)
        self.face = read_number(1e-6, 1e12, terms["face_amount"], "face_amount")
        self.ages = [read_whole(0, 120, terms[name], name) for name in REQUIRED[1:3]]
        makers: dict[str, Callable[[], Called] | bool] = {
            "Premiums": partial(self._of_specimen, "NF_PREMIUMS"),
            "Policy values": self._values,
            "Exemptions": self._exemptions,
            "Specimen tests": self._specimen_tests,
            "Compliance": self._compliance,
            "Exempt book": self.is_exempt and self._exempt_book,
            "Exempt grid": self.is_exempt and partial(self._of_book, "NF_EXEMPTION_GRID"),
            "Reserves": self.shows_reserves and self._reserves,
            "Reserve tests": self.shows_reserves and self._reserve_tests,
            "Tax tests": tax_test == CVAT and self._tax_tests,
        }
        self.calls = {name: Once(make) for name, make in makers.items() if callable(make)}

    def with_specimen(self, rate_class: str, x: int, face: float, years: int) -> "Filing":
        own = {"specimen_class": rate_class, "issue_age": x, "face_amount": face}
        terms = self.terms | own | {"years_shown": years}
        return Filing(terms, self.classes, self._schedule, self._scale, self._factors)

    def table(self, name: str) -> Schedule | None:
        """None if the terms do not ask for it."""
        return self.calls[name]().answer if name in self.calls else None

    def arguments(self, name: str) -> dict[str, Any]:
        return self.calls[name].quietly().arguments

    def verdict(self, name: str) -> str:
        return self.calls[name].quietly().answer["verdict"][0] if name in self.calls else UNTESTED

    @cached_property
    def product(self) -> Product:
        if as_text(self.terms["plan"]).lower() != SCHEDULED:
            return product_of(blocks.PLAN.one(self.terms["plan"], "plan"))
        if self._schedule is None:
            raise InputError(f'plan is "{SCHEDULED}", but plan_schedule has no rows')
        return self._schedule

    @cached_property
    def rate_class(self) -> RateClass:
        wanted, names = self.terms["specimen_class"], [one.name for one in self.classes]
        places = named(as_text(wanted), names) if wanted else range(len(names))
        if len(places) != 1:
            listed = ", ".join(map(shown, names))
            raise InputError(f"specimen_class is {shown(wanted)}; it must be one of {listed}")
        return self.classes[places[0]]

    @cached_property
    def plan(self) -> Plan:
        """The specimen's."""
        has_rates = any(plan.schedule for plan in self.product.plans.values())
        return picked(self.product, self.rate_class.name, self.face if has_rates else None)

    @cached_property
    def scale(self) -> Scale | None:
        if self.values_filed == OWN_VALUES and self._scale is None:
            raise InputError(
                f'own_scale has no rows, but the values to file are the "{OWN_VALUES}"'
            )
        return (
            scale_from_grid(self._scale)
            if self._scale and self.values_filed == OWN_VALUES
            else None
        )

    @property
    def _has_own_values(self) -> bool:
        return bool(self.scale) or any(p.has("cash_value") for p in self.product.plans.values())

    def _given(self, *names: str) -> dict[str, Any]:
        """Arguments by their names in the functions, most of which are the terms' names too."""
        terms, grid = self.terms, self._factors
        others: dict[str, Callable[[], Any]] = {
            "x": lambda: terms["issue_age"],
            "ages": lambda: "{} to {}".format(*self.ages),
            "classes": lambda: AlreadyRead(self.classes),
            "table": lambda: AlreadyRead(self.rate_class.table),
            "eti_table": lambda: (
                self.rate_class.eti_table and AlreadyRead(self.rate_class.eti_table)
            ),
            "rate_class": lambda: self.rate_class.name,
            "own_scale": lambda: self.scale and AlreadyRead(self.scale),
            "multiple": lambda: terms["blend_multiple"],
            "factors": lambda: grid.rows if grid and terms["factors"] is None else terms["factors"],
            "options": lambda: terms["options"] if self._has_own_values else None,
            "issue_year": lambda: self.year,
            "max_interest": lambda: terms["maximum_interest"],
        }
        return {name: others[name]() if name in others else terms[name] for name in names}

    def _of_specimen(self, name: str, *more: str, **cells: Any) -> Called:
        shared = self._given("x", "table", "interest", "law", "policy_fee", "timing", *more)
        takes_product = _CALLED[name].args[1].kind is blocks.PRODUCT
        plan = AlreadyRead(product_of(self.plan) if takes_product else self.plan)
        return called(name, plan=plan, **shared, **cells)

    def _of_book(self, name: str, *more: str) -> Called:
        shared = self._given("ages", "classes", "interest", "law", "policy_fee", "timing", *more)
        return called(name, plan=AlreadyRead(self.product), **shared)

    _FORMULA = ("eti_table", "multiple", "factors")
    _ISSUE = ("issue_year", "max_interest", "business")

    def _values(self) -> Called:
        sizes = {"face": self.face, "years": self.terms["years_shown"]}
        return self._of_specimen("NF_VALUES", *self._FORMULA, "rounding", **sizes)

    @property
    def form(self) -> Form:
        """The specimen's."""
        a = self.arguments("Policy values")
        provisions = Provisions(*(a[name] for name in Provisions._fields))
        return Form(a["plan"], Basis(a["table"], a["interest"], a["timing"]), provisions)

    def values_as_filed(self) -> Schedule:
        """The specimen's policy prints the company's own values, where it has any."""
        arguments, formula = self.calls["Policy values"].quietly()
        x = arguments["x"]
        if (scale := self.scale or scale_of_plan(self.plan, [x])) is None:
            return self.calls["Policy values"]().answer  # type: ignore[no-any-return]
        rows = scale.rows_for(self.rate_class.name, x)[: len(formula["year"])]
        t, size = scale.years[rows], self.face / PER
        own = Values(*(column[rows] for column in scale.values))
        if as_text(self.terms["options"] or "").lower() == CALCULATED:
            own = with_benefits_bought(self.form, 0 * t + x, t, own, self.face)
        no_term = 0 * own.eti_years
        columns = {
            "cash_value": own.cash_value * size,
            "paid_up": own.paid_up * size,
            "eti_years": own.eti_years,
            "eti_days": own.eti_days + no_term,
            "pure_endowment": own.pure_endowment * size + no_term,
        }
        if scale.ultimate_paid_up is not None and ULTIMATE_PAID_UP in formula:
            columns[ULTIMATE_PAID_UP] = scale.ultimate_paid_up[rows] * size
        figures = {n: [None if np.isnan(v) else v for v in c.tolist()] for n, c in columns.items()}
        return {"year": t, "age": x + t, **figures}

    def _exemptions(self) -> Called:
        return self._of_specimen("NF_EXEMPTION", "own_scale", "rate_class", *self._ISSUE)

    def _specimen_tests(self) -> Called:
        more = (*self._FORMULA, *self._ISSUE, "own_scale", "options", "rate_class")
        return self._of_specimen("NF_COMPLIANCE", *more)

    def _compliance(self) -> Called:
        return self._of_book("NF_CERTIFY", *self._FORMULA[1:], *self._ISSUE, "own_scale", "options")

    def _exempt_book(self) -> Called:
        return self._of_book("NF_EXEMPTION_BOOK", *self._ISSUE)

    @property
    def formula_method(self) -> Cell:
        method = self.terms["reserve_method"]
        return NPR if as_text(method).upper().replace("-", "") == VM_20.replace("-", "") else method

    def _values_reserved(self) -> dict[str, Any]:
        """A reserve counts the cash values that are filed, where the plan has premium rates."""
        method = self.formula_method
        if self.is_exempt or not self.plan.schedule or method in (NET_LEVEL, FPT):
            return {}
        rate = {"cash_value_interest": None if method == NPR else self.terms["interest"]}
        if self.scale:
            return rate | self._given("own_scale", "rate_class")
        if self.plan.has("cash_value"):
            return rate
        with collected_notes():
            values = self._of_specimen("NF_VALUES", *self._FORMULA, face=PER, years="life").answer
        rows = zip(values["year"].tolist(), values["cash_value"].tolist(), strict=True)
        return rate | {"own_scale": [("year", "cash_value"), *rows]}

    def _reserves(self) -> Called:
        own = self.rate_class
        return called(
            "LIFE_RESERVE_SCHEDULE",
            plan=AlreadyRead(product_of(self.plan)),
            table=self.terms["reserve_table"] or AlreadyRead(own.reserve_table or own.table),
            interest=self.terms["reserve_interest"],
            method=self.formula_method,
            **self._given("x", "timing", "x_factors"),
            **self._values_reserved(),
        )

    def _reserve_tests(self) -> Called:
        """A table among the terms is the specimen class's, so only that class is tested on it."""
        terms, product, classes = self.terms, self.product, self.classes
        if terms["reserve_table"] is not None:
            product = Product(product.in_class(self.rate_class.name))
            classes = (RateClass("", self.rate_class.table),)
        return called(
            "LIFE_RESERVE_TESTS",
            plan=AlreadyRead(product),
            classes=AlreadyRead(classes),
            interest=terms["reserve_interest"],
            method=terms["reserve_method"],
            cash_value_interest=None if self.is_exempt else terms["interest"],
            max_interest=terms["maximum_reserve_interest"],
            **self._given("ages", "issue_year", "pbr_exempt", "business", "timing", "x_factors"),
            **self._given("reserve_table"),
        )

    def _tax_tests(self) -> Called:
        with collected_notes() as notes:
            found = called(
                "TAX_TESTS",
                plan=AlreadyRead(self.product),
                floor_rate=self.terms["tax_floor"],
                maturity_age=self.terms["tax_maturity"],
                face=self.terms["least_face"],
                **self._given("ages", "classes", "interest", "own_scale", "issue_year", "timing"),
                **self._given("business"),
            )
        for text in notes:
            if not text.startswith("face is not used"):  # the memorandum states it in any case
                note(text)
        return found

    @property
    def untested(self) -> list[str]:
        """What the functions are not given, they cannot know to be untested."""
        terms, is_formula = self.terms, self.values_filed != OWN_VALUES
        x, rounding = (self.arguments("Policy values")[name] for name in ("x", "rounding"))
        faults = {
            "The Company scale sheet holds values, but they were not chosen as the values to test "
            "and file.": is_formula and self._scale is not None,
            "Cash values are rounded by more than 1 per 1,000, so they are not those tested.": (
                is_formula and PER * rounding > self.face
            ),
            "The specimen's issue age is outside the ages tested.": (
                not terms["lowest_age"] <= x <= terms["highest_age"]
            ),
        }
        return [why for why, is_so in faults.items() if is_so]

    def values_verdict(self) -> str:
        verdict = self.verdict("Exempt book" if self.is_exempt else "Compliance")
        return f"{INCOMPLETE}: {' '.join(self.untested)}" if self.untested else verdict

    def tax_verdict(self) -> str:
        """The accumulation test's, unless it passes and the seven-pay test does not."""
        with collected_notes():
            table = self.table("Tax tests")
        accumulation, seven_pay = table["verdict"][:2] if table else (UNTESTED, UNTESTED)
        if accumulation == PASS and seven_pay == UNTESTED:
            return f"{PASS}; seven-pay {UNTESTED}"
        return str(seven_pay if accumulation == PASS else accumulation)

    def summary(self) -> Schedule:
        _, allowance, adjusted, _ = self.calls["Premiums"].quietly().answer
        reserves = partial(self.verdict, "Reserve tests")
        verdicts = or_error(self.values_verdict), or_error(reserves), or_error(self.tax_verdict)
        return {"Result": RESULTS, "Value": [adjusted, allowance, *verdicts]}
