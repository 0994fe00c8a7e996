"""One policy of a portfolio. Only its own rate is solved, and never the whole book."""

from functools import cached_property
from typing import Any

from xladdin.cases import Schedule
from xladdin.errors import InputError, LimitError, or_error
from xladdin.life.plans import spans
from xladdin.mortality.table import MAX_AGE
from xladdin.notes import collected_notes
from xladdin.portfolio import terms
from xladdin.portfolio.classes import class_named
from xladdin.portfolio.description import Description, RateLine
from xladdin.portfolio.plans import plan_named
from xladdin.portfolio.rates import PricedBook, key_of, solved, typed
from xladdin.pricing import studies
from xladdin.pricing.offers import Offer
from xladdin.reading.grid import Grid
from xladdin.reading.settings import read_number, read_whole

RATE, PREMIUM, VALUE, MARGIN, CHARGE, RETURN, TOTAL = RESULTS = (
    "Specimen's level rate per 1,000",
    "Its yearly premium",
    "Its present value of profit",
    "Its profit margin",
    "Its conversion charge per 1,000",
    "Specimen's generalized IRR",
    "Its total profit",
)
_OF_SENSITIVITIES = (
    "case", "npv", "change_in_npv", "margin", "break_even_year", "tail_value", "total_profit",
)  # fmt: skip
_OF_THE_JUMP = (
    "Year", "Premium per 1,000", "In force, model", "Lapses, model", "Mortality, model",
    "In force, stated", "Lapses, stated", "Mortality, stated",
)  # fmt: skip


class SpecimenPolicy:
    def __init__(self, about: Description, line: RateLine, x: int, face: float) -> None:
        self.about = about
        self.line = line
        self.x = x
        self.face = face
        if x not in (ages := line.rate_class.ages(line.plan)):
            sold = f"at ages {spans(ages)}" if ages else "at no age"
            raise LimitError(f"issue_age is {x} for the specimen, but {line} is sold {sold}")

    @classmethod
    def of(cls, about: Description, grid: Grid) -> "SpecimenPolicy":
        """With no plan or face it has the first plan, and the first band's face."""
        given = terms.read_terms(grid, terms.OF_A_SPECIMEN, ["issue_age"])
        plan = plan_named(
            about.plans, given["specimen_plan"] or about.plans[0].name, "specimen_plan"
        )
        one = class_named(about.classes, given["specimen_class"], "specimen_class")
        face = about.priced_face if given["specimen_face"] is None else given["specimen_face"]
        face = read_number(1, 1e12, face, "specimen_face")
        x = read_whole(0, MAX_AGE, given["issue_age"], "issue_age")
        return cls(about, RateLine(plan, about.band_of(face, "specimen_face"), one), x, face)

    @cached_property
    def book(self) -> PricedBook:
        with collected_notes():  # they are the rate book's
            rates = (typed if self.about.own_rates else solved)(self.about, [self.line], self.x)
        if not rates[key_of(self.line)]:
            raise InputError(
                f"issue_age is {self.x} for the specimen, but {self.line} has no rate there"
            )
        return PricedBook(self.about, rates)

    @cached_property
    def offer(self) -> Offer:
        return self.book.offer(self.line).changed({"face": self.face})

    @property
    def convertible_years(self) -> int:
        return self.offer.unchecked()[1].convertible_years or 0

    def _conversion_charge(self) -> float:
        if not self.convertible_years:
            return 0.0
        offers = (self.offer, self.offer.changed({"convertible_years": 0}))
        with collected_notes():
            dear, bare = (studies.solved_premium(self.x, one, self.about.goal) for one in offers)
        return dear - bare

    def summary(self) -> Schedule:
        found = studies.policy_measures(self.x, self.offer)
        values: list[Any] = [
            self.book.values[key_of(self.line)][self.x],
            self.book.premium(self.line, self.x, self.face, "specimen"),
            found.npv,
            found.margin,
            or_error(self._conversion_charge),
            found.generalized_irr if isinstance(found.generalized_irr, float) else "none",
            found.total_profit,
        ]
        return {"Result": RESULTS, "Value": values}

    def basis(self) -> Schedule:
        """Its assumptions, as the profit test's own functions take them."""
        given = {name: value for name, value in self.offer.settings.items() if value is not None}
        return {"name": list(given), "value": list(given.values())}

    def sensitivities(self) -> Schedule:
        table = studies.sensitivities(self.x, self.offer, None)
        return {name: table[name] for name in _OF_SENSITIVITIES}

    def premium_jump(self) -> Schedule | None:
        """By the behavior model and as stated, where the plan has a jump and can have both."""
        about, plan = self.about, self.line.plan
        lapses = (about.sheets.model, about.sheets.stated_lapses)
        contract = self.offer.contract([self.x])
        if not all(lapses) or plan.refund or not contract.has_post_level_period:
            return None
        modeled, stated = (
            about.offer(
                self.line, self.offer.product, about.completed(plan, about.assumed(plan, one))
            )
            for one in lapses
        )
        face = {"face": self.face}
        table = studies.around_the_jump(
            self.x, modeled.changed(face), stated.changed(face).settings
        )
        return dict(zip(_OF_THE_JUMP, table.values(), strict=True))
