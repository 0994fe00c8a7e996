"""The tables of a portfolio workbook, each worked out once from its input sheets."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

from xladdin.cases import Schedule
from xladdin.errors import InputError, or_error
from xladdin.functions import filing
from xladdin.functions.declared import conversion
from xladdin.functions.filing import Filing
from xladdin.life.classes import RateClass
from xladdin.mortality.names import find_table
from xladdin.nonforfeiture.exemptions import EXEMPT, NOT_EXEMPT
from xladdin.nonforfeiture.margins import CALCULATED
from xladdin.nonforfeiture.verdicts import FAIL, INCOMPLETE, PASS, UNTESTED, WARNING
from xladdin.notes import Once
from xladdin.portfolio import rates, rules, terms
from xladdin.portfolio.competitors import comparison
from xladdin.portfolio.description import Description, InputSheets
from xladdin.portfolio.plans import PlanSold
from xladdin.portfolio.rates import PricedBook, as_grid, key_of
from xladdin.portfolio.sales import Sales
from xladdin.portfolio.smoothing import smoothing_cost
from xladdin.portfolio.specimen import SpecimenPolicy
from xladdin.pricing import studies
from xladdin.pricing.conversion_study import conversion_table
from xladdin.reading.grid import Grid, as_text
from xladdin.tax.book_tests import MEC

RATES_FILED, BELOW_TARGET, BREACHES, VALUES_VERDICT, RESERVE_VERDICT, TAX_VERDICT = RESULTS = (
    "Rates tested and filed",
    "Cells below the target",
    "Rates that break a rule",
    "Nonforfeiture, all ages and classes",
    "Reserve basis",
    "Tax tests",
)
# A portfolio's verdict is the first of these that any plan has.
_WORST_FIRST = (FAIL, NOT_EXEMPT, INCOMPLETE, MEC, WARNING, UNTESTED, PASS, EXEMPT)
_OF_FORMULA_RESERVES = ("year", "age", "gross_premium", "terminal_reserve", "mean_reserve")


def _classes(book: PricedBook, plan: PlanSold) -> Iterator[RateClass]:
    lines = (line for line in book.lines_of(plan) if book.rates[key_of(line)])
    for name, line in {line.rate_class.name: line for line in lines}.items():
        one = line.rate_class
        reserved = one.own.changes.get("reserve_table")
        reserved = reserved or book.about.settings[plan.name].get("reserve_table")
        tables = (one.eti_table, reserved)
        extended, reserve = (None if t is None else find_table(as_text(t)) for t in tables)
        yield RateClass(name, find_table(one.nonforfeiture_table), extended, reserve)


def filing_of(book: PricedBook, plan: PlanSold, specimen: SpecimenPolicy | None = None) -> Filing:
    """Its specimen is the one given if the plan has that cell, and otherwise the nearest."""
    about, settings = book.about, book.about.settings[plan.name]
    cells = [(line, x) for line in book.lines_of(plan) for x in book.rates[key_of(line)]]
    if not cells:
        raise InputError(f'no class has a rate in "{plan.name}"')
    ages, (line, x) = [x for _, x in cells], cells[0]
    if like := specimen:
        line, x = min(
            cells,
            key=lambda cell: (
                cell[0].rate_class is not like.line.rate_class,
                cell[0].band is not like.line.band,
                abs(cell[1] - like.x),
            ),
        )
    own = {
        **{name: about.terms[name] for name in terms.OF_THE_LAW},
        **{
            name: settings.get(name) for name in ("reserve_method", "reserve_interest", "x_factors")
        },
        "plan": filing.SCHEDULED,
        "lowest_age": min(ages),
        "highest_age": max(ages),
        "issue_age": x,
        "specimen_class": line.rate_class.name,
        "face_amount": like.face if like and like.line.band is line.band else line.band.face,
        "least_face": about.bands[0].least if about.bands[0].least > 1 else None,
        "years_shown": plan.level_years,
        "options": CALCULATED if plan.has_own_values else None,
        "values_tested": filing.FORMULA_VALUES if plan.has_values else filing.NO_VALUES,
    }
    classes = tuple(_classes(book, plan))
    return Filing(dict.fromkeys(terms.OF_A_FORM) | own, classes, book.product(plan))


class Portfolio:
    """A table's notes are those of its own work, and not those of the rates that it rests on."""

    def __init__(self, sheets: InputSheets) -> None:
        self.described = Once(partial(Description, sheets))
        self.solved = Once(lambda: rates.all_lines(self.about, rates.solved))
        self.priced = Once(self._priced)
        self.measures = Once(lambda: self.book.measures(self.about.goal.measure))
        self.breaches = Once(lambda: rules.breaches(self.book))
        self.smoothed = Once(lambda: rules.smoothed(self.book))
        self.filings = Once(lambda: {p.name: filing_of(self.book, p) for p in self.about.plans})
        self.sales = lru_cache(2)(lambda mix: Once(partial(Sales, self.book, mix)))
        self.specimen = lru_cache(2)(lambda grid: SpecimenPolicy.of(self.about, grid))
        self._tables = lru_cache(64)(lambda name, of: Once(partial(self._table, name, of)))

    @property
    def about(self) -> Description:
        return self.described.quietly()

    @property
    def book(self) -> PricedBook:
        return self.priced.quietly()

    def _priced(self) -> PricedBook:
        about = self.about
        cells = rates.all_lines(about, rates.typed) if about.own_rates else self.solved.quietly()
        book = PricedBook(about, cells)
        for plan in about.plans:
            book.note_falling_renewals(plan)
        return book

    def table(self, name: str, subject: Grid | None = None) -> Schedule | None:
        """None if the inputs do not ask for it."""
        return self._tables(
            name, subject and replace(subject, name=SUBJECTS.get(name, "subject"))
        )()

    def _table(self, name: str, subject: Grid | None) -> Schedule | None:
        if name in OF_THE_BOOK:
            return OF_THE_BOOK[name](self)
        if name in OF_A_SUBJECT:
            is_needed = name != "Smoothing cost"
            return None if subject is None and is_needed else OF_A_SUBJECT[name](self, subject)
        if subject is None:
            raise InputError(f'subject is blank, but "{name}" needs the specimen')
        return OF_THE_SPECIMEN[name](self.specimen(subject))

    def rate_book(self) -> Schedule:
        return as_grid(self.described(), self.solved())

    def profit_by_cell(self) -> Schedule:
        self.priced()
        return as_grid(self.about, self.measures())

    def tests(self, name: str) -> Schedule | None:
        """Each plan's table, under one header."""
        tables = {
            plan: table
            for plan, own in self.filings.quietly().items()
            if not (name == "Compliance" and own.is_exempt) and (table := own.table(name))
        }
        if not tables:
            return None
        plans = [plan for plan, table in tables.items() for _ in table["verdict"]]
        names = next(iter(tables.values()))
        return {"plan": plans} | {n: [c for t in tables.values() for c in t[n]] for n in names}

    def exempt_grid(self) -> Schedule | None:
        cells = rates.Cells()
        for plan, own in zip(self.about.plans, self.filings.quietly().values(), strict=True):
            grid = own.table("Exempt grid") or {}
            for line in self.book.lines_of(plan):
                if column := grid.get(str(self.about.tier(line))):
                    cells[key_of(line)] = dict(zip(grid["issue_age"], column, strict=True))
        return as_grid(self.about, cells) if cells else None

    def _verdict(self, verdict_of: Callable[[Filing], str]) -> str:
        def rank(verdict: str) -> int:
            return next((n for n, word in enumerate(_WORST_FIRST) if verdict.startswith(word)), -1)

        return min(map(verdict_of, self.filings.quietly().values()), key=rank)

    def summary(self) -> Schedule:
        results: list[Callable[[], Any]] = [
            lambda: "frozen" if self.about.own_rates else "solved",
            lambda: rates.below_target(
                self.about, (m for own in self.measures.quietly().values() for m in own.values())
            ),
            lambda: len(self.breaches.quietly()),
            *self._verdicts.values(),
        ]
        return {"Result": RESULTS, "Value": list(map(or_error, results))}

    @property
    def _verdicts(self) -> dict[str, Callable[[], str]]:
        return {
            VALUES_VERDICT: partial(self._verdict, Filing.values_verdict),
            RESERVE_VERDICT: partial(self._verdict, lambda own: own.verdict("Reserve tests")),
            TAX_VERDICT: partial(self._verdict, Filing.tax_verdict),
        }

    def failures(self) -> list[str]:
        """The tests of law that stop it from being filed."""
        verdicts = {name: verdict() for name, verdict in self._verdicts.items()}
        return [f"{name}: {v}" for name, v in verdicts.items() if v.startswith(_WORST_FIRST[:3])]


def _filed(specimen: SpecimenPolicy) -> Filing:
    return filing_of(specimen.book, specimen.line.plan, specimen)


def _reserves(specimen: SpecimenPolicy) -> Schedule | None:
    table = _filed(specimen).table("Reserves")
    names = (*_OF_FORMULA_RESERVES, "basic", "deficiency")
    return table and {name: table[name] for name in names if name in table}


def _conversion_methods(specimen: SpecimenPolicy) -> Schedule | None:
    years, assumed = specimen.line.plan.level_years or 0, specimen.offer.unchecked()[1]
    if not 0 < specimen.convertible_years <= years:
        return None
    (function,) = (f for f in conversion.GROUP.functions if f.name == "CONV_METHODS")
    given = [
        specimen.x,
        years,
        specimen.convertible_years,
        assumed.table,
        assumed.earned_rate[0][1],
    ]
    table: Schedule = function.run([*given, *function.omitted_after(len(given))])
    return table


OF_THE_BOOK: dict[str, Callable[[Portfolio], Schedule | None]] = {
    "Summary": Portfolio.summary,
    "Rate book": Portfolio.rate_book,
    "Profit by cell": Portfolio.profit_by_cell,
    "Rate rules": lambda p: rules.rules_table(p.book, p.breaches()),
    "Smoothed rates": lambda p: as_grid(p.about, p.smoothed()),
    "Exempt grid": Portfolio.exempt_grid,
    **{
        name: partial(Portfolio.tests, name=name)
        for name in ("Exempt book", "Compliance", "Reserve tests", "Tax tests")
    },
}
OF_A_SUBJECT: dict[str, Callable[[Portfolio, Any], Schedule]] = {
    "Portfolio": lambda p, mix: p.sales(mix)().summary(),
    "Profit by year": lambda p, mix: p.sales(mix).quietly().block.by_year(),
    "Smoothing cost": lambda p, mix: smoothing_cost(p.book, p.smoothed.quietly(), mix),
    "Market position": lambda p, premiums: comparison(p.book, premiums),
}
OF_THE_SPECIMEN: dict[str, Callable[[SpecimenPolicy], Schedule | None]] = {
    "Specimen": SpecimenPolicy.summary,
    "Specimen basis": SpecimenPolicy.basis,
    "Profit test": lambda s: studies.profit_table(s.x, s.offer),
    "Sensitivities": SpecimenPolicy.sensitivities,
    "Premium jump": SpecimenPolicy.premium_jump,
    "Conversion": _conversion_methods,
    "Conversion price": lambda s: (
        conversion_table(s.x, s.offer, s.about.goal) if s.convertible_years else None
    ),
    "Reserves": _reserves,
    "Policy values": lambda s: _filed(s).values_as_filed() if s.line.plan.has_values else None,
}
TABLES = (*OF_THE_BOOK, *OF_A_SUBJECT, *OF_THE_SPECIMEN)
# What a table's subject is called, in a template and in a message.
SUBJECTS = dict.fromkeys(OF_A_SUBJECT, "sales_mix") | dict.fromkeys(OF_THE_SPECIMEN, "specimen")
SUBJECTS["Market position"] = "competitors"
