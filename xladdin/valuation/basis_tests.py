"""Whether a reserve basis meets the valuation law: Model 820 and the Valuation Manual."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from xladdin.cases import HALF_CENT, Floats, Schedule
from xladdin.life.basis import Basis
from xladdin.life.classes import RateClass
from xladdin.life.products import Product
from xladdin.life.timing import ANNUAL, Timing
from xladdin.mortality.lives import mismatch
from xladdin.mortality.table import Table
from xladdin.nonforfeiture import interest
from xladdin.nonforfeiture.book import Chapter, RateBook
from xladdin.nonforfeiture.commissioners import (
    GUARANTEED_ISSUE,
    ORDINARY,
    SUBSTANDARD,
    TABLE,
    TableUse,
    as_a_set,
    commissioners,
    serves,
    suits,
)
from xladdin.nonforfeiture.interest import GUARANTEES, RATE, VALUATION, Limit
from xladdin.nonforfeiture.lawful import METHOD, Issue, table_uses
from xladdin.nonforfeiture.minimum import maximum_interest
from xladdin.nonforfeiture.policy import Provisions
from xladdin.nonforfeiture.verdicts import (
    ALL_TESTS,
    FAIL,
    INCOMPLETE,
    NOT_REQUIRED,
    PASS,
    WARNING,
    Row,
    Ruling,
    as_schedule,
    once,
    summed,
    worst,
)
from xladdin.valuation import methods
from xladdin.valuation.methods import CRVM, DEFICIENCY, NPR, TOTAL, Reserving
from xladdin.valuation.net_premium_reserve import is_term

MINIMUM, DEFICIENT = "minimum reserve", "deficiency reserve"
VM_20_FROM, VM_20_COMPULSORY = 2017, 2020
EXEMPTION_ASSUMED = "The company is taken to hold the Life PBR exemption."
_AT_ONCE = (
    "Claims are valued at the year's end, so a reserve for their immediate payment must be added."
)
_GUIDELINE_32 = "That is Actuarial Guideline 32, whose text was not found."


class ReserveBook(NamedTuple):
    """A plan at all of its issue ages, and in all of its classes, on its valuation basis."""

    ages: tuple[int, ...]
    product: Product
    classes: tuple[RateClass, ...]
    interest: float
    timing: Timing
    reserve_table: Table | None

    @property
    def for_reserves(self) -> RateBook:
        classes = tuple(
            c._replace(table=c.reserve_table or self.reserve_table or c.table) for c in self.classes
        )
        return RateBook(self.ages, self.product, classes, self.interest, self.timing, Provisions())


class Company(NamedTuple):
    issue: Issue
    pbr_exempt: bool | None

    @property
    def year(self) -> int:
        assert self.issue.issue_year is not None
        return self.issue.issue_year

    @property
    def may_use_vm_20(self) -> bool:
        """Valuation Manual, section II.1.B: guaranteed issue and preneed are outside VM-20."""
        return self.year >= VM_20_FROM and self.issue.business in (ORDINARY, SUBSTANDARD)

    @property
    def has_vm_20_or_exemption(self) -> bool:
        """Section II.1.F.2: the years in which VM-20 was optional have ended."""
        return self.may_use_vm_20 and self.year >= VM_20_COMPULSORY

    @property
    def is_under_vm_20(self) -> bool:
        return self.has_vm_20_or_exemption and self.pbr_exempt is False


def _tables(chapters: Sequence[Chapter], company: Company) -> Iterator[Ruling]:
    """VM-20 section 3.C.1."""
    for tier, form, ages, _ in chapters:
        table = form.basis.table
        yield from suits(TableUse(tier.rate_class, table, ages, form.plan))
        yield serves(table, company.issue.business, company.year)
        if (known := commissioners(table)) and known.is_preferred:
            said = "Preferred-structure tables need the appointed actuary's yearly certification"
            yield Ruling(TABLE, WARNING, f"{said} (VM-20 section 3.C.1.e).")
    yield from as_a_set(table_uses(chapters))


def _beside_cash_values(own: Table, for_values: Table, business: str) -> Iterator[Ruling]:
    """The valuation table, against the one that the policy's cash values are on."""
    reserves, values = commissioners(own), commissioners(for_values)
    if said := mismatch(("The valuation table", "the nonforfeiture table"), own, for_values):
        yield Ruling(TABLE, INCOMPLETE, said)
    if not (reserves and values):
        return
    if reserves.smoking and not values.smoking:
        said = "Smoker-distinct reserves need smoker-distinct nonforfeiture values"
        yield Ruling(TABLE, FAIL, f"{said} (VM-20 section 3.C.1.c.i).")
    if business == GUARANTEED_ISSUE and reserves != values:
        said = "Guaranteed issue must be reserved on its nonforfeiture table"
        yield Ruling(TABLE, FAIL, f"{said} (Valuation Manual, section II.1.E).")
    if own.about.multiple < for_values.about.multiple:
        said = "A substandard class needs heavier valuation mortality, or a separate reserve"
        yield Ruling(TABLE, INCOMPLETE, f"{said} (VM-20 section 3.C.1.f).")


def net_premium_reserve_rate(valuation_rate: float) -> float:
    """VM-20 section 3.C.2.b: 1.5% more, but at most 125%, to the nearer 0.25% with halves up."""
    return min(valuation_rate + 0.015, maximum_interest(valuation_rate, 0))


def _highest_rate(method: str, year: int, guarantee: int) -> Limit | None:
    """Model 820 section 4b. Unlike the nonforfeiture law, it never allows the year before's."""
    limit = interest.calendar_year_limit(VALUATION, year, guarantee)
    if limit and method == NPR:
        return limit._replace(rate=net_premium_reserve_rate(limit.rate))
    return limit


def _rates(chapter: Chapter, reserving: Reserving, company: Company) -> Iterator[Ruling]:
    rate, for_values = chapter.form.basis.interest, reserving.cash_value_interest
    for guarantee in interest.guarantees(chapter.form, chapter.ages):
        limit = _highest_rate(reserving.method, company.year, guarantee)
        when = (
            f"for this method in {company.year} for a guarantee duration of {GUARANTEES[guarantee]}"
        )
        is_known, stated = bool(limit and limit.is_final), company.issue.max_interest
        yield interest.rate_ruling(rate, [limit] if limit else [], is_known, stated, when)
    if for_values is not None and rate > for_values and reserving.method != NPR:
        said = f"Interest is {100 * rate:g}%, above the {100 * for_values:g}% of the nonforfeiture"
        yield Ruling(RATE, FAIL, f"{said} values (Model 820 sections 6.A and 7.B).")


def _method(chapter: Chapter, method: str, company: Company) -> Ruling:
    """Valuation Manual, section II.1, and VM-20 sections 3.B.4 and 3.B.6."""
    is_term_plan = is_term(chapter.form.minimum.v, np.array(chapter.ages))
    if method == NPR and not company.may_use_vm_20:
        business = company.issue.business
        return Ruling(METHOD, FAIL, f"VM-20 does not cover {business} issues of {company.year}.")
    if (method == NPR) != is_term_plan and (method == NPR or company.is_under_vm_20):
        kind, due = ("term", "section 3.B.4 (VM-20 NPR)") if is_term_plan else ("permanent", CRVM)
        said = f"VM-20 requires that the net premium reserve for {kind} insurance follow {due}."
        return Ruling(METHOD, FAIL, said)
    if method == NPR or company.is_under_vm_20:
        said = "This is VM-20's net premium reserve. The reserve held may be greater, by its"
        return Ruling(METHOD, PASS, f"{said} deterministic and stochastic reserves.")
    if company.has_vm_20_or_exemption:
        holds = "The company holds the Life PBR exemption." if company.pbr_exempt else None
        return Ruling(METHOD, PASS, holds or EXEMPTION_ASSUMED)
    return Ruling(METHOD, PASS, "VM-20 is not compulsory for this business and year.")


def _reserves(chapter: Chapter, basis: Basis, reserving: Reserving) -> Floats:
    """At each issue age and year's end. They are NaN once the plan has ended."""
    plan, x = chapter.form.plan, np.array(chapter.ages)[:, None]
    term = plan.term(x, basis.table)
    x, t = np.broadcast_arrays(x, 1 + np.arange(term.max()))
    held = methods.reserve(x, np.minimum(t, term), plan, basis, reserving)
    return np.where(t <= term, held, np.nan)


def _shortfall(test: str, chapters: Sequence[Chapter], margins: Sequence[Floats]) -> Row:
    """Where the reserve is furthest below what is required."""
    chapter, least = min(zip(chapters, margins, strict=True), key=lambda pair: np.nanmin(pair[1]))
    row, year = divmod(int(np.nanargmin(least)), least.shape[1])
    cells = sum(int(np.isfinite(margin).sum()) for margin in margins)
    failures = sum(int((margin < -HALF_CENT).sum()) for margin in margins)
    if not failures:
        return Row(test, PASS, cells, 0)
    place = (str(chapter.tier) or None, chapter.ages[row], year + 1)
    return Row(test, FAIL, cells, failures, float(least[row, year]), *place)


def _minimum(chapters: Sequence[Chapter], reserving: Reserving) -> Row:
    """Model 820 sections 5 and 7.B: another method serves only if it gives no less than CRVM."""
    least = reserving._replace(method=CRVM)
    margins = [
        _reserves(c, c.form.basis, reserving) - _reserves(c, c.form.basis, least) for c in chapters
    ]
    row = _shortfall(MINIMUM, chapters, margins)
    below = f"The {reserving.method} reserve is below the reserve by CRVM."
    return row._replace(note=below if row.failures else None)


def _deficiency_margins(chapter: Chapter, reserving: Reserving, company: Company) -> Floats:
    """Model 820 section 8 tests the gross premium at the highest rate that could be used."""
    basis = chapter.form.basis
    longest = interest.guarantees(chapter.form, chapter.ages)[0]
    limit = _highest_rate(CRVM, company.year, longest)
    highest = company.issue.max_interest or (limit.rate if limit else 0)
    standard = basis._replace(interest=max(basis.interest, highest))
    basic, deficiency = (
        _reserves(chapter, standard, reserving._replace(method=m)) for m in (CRVM, DEFICIENCY)
    )
    margins = _reserves(chapter, basis, reserving) - (basic + deficiency)
    return np.where(deficiency <= 0, 0, margins)


def _deficiency(chapters: Sequence[Chapter], reserving: Reserving, company: Company) -> Row:
    if company.is_under_vm_20:
        return Row(DEFICIENT, NOT_REQUIRED, note="VM-20 has no deficiency reserve.")
    if not all(chapter.form.plan.schedule for chapter in chapters):
        said = "No gross premiums were given. A deficiency reserve must be added wherever one is"
        return Row(DEFICIENT, WARNING, note=f"{said} below the valuation net premium.")
    if reserving.method == TOTAL:
        return Row(DEFICIENT, PASS, note="The deficiency reserve is held wherever one arises.")
    row = _shortfall(
        DEFICIENT, chapters, [_deficiency_margins(c, reserving, company) for c in chapters]
    )
    omitted = (
        "A gross premium is below the valuation net premium, so a deficiency reserve is compulsory "
        f'(Model 820 section 8). Choose the method "{TOTAL}", which holds it.'
    )
    return row._replace(note=omitted if row.failures else "No deficiency reserve arises.")


def _rulings(
    book: ReserveBook, chapters: Sequence[Chapter], reserving: Reserving, company: Company
) -> Iterator[Ruling]:
    yield from _tables(chapters, company)
    if reserving.cash_value_interest is not None:
        for own, values in zip(book.for_reserves.classes, book.classes, strict=True):
            yield from _beside_cash_values(own.table, values.table, company.issue.business)
    for chapter in chapters:
        chapter.form.plan.check(np.array(chapter.ages), chapter.form.basis.table)
        yield from _rates(chapter, reserving, company)
        yield _method(chapter, reserving.method, company)
    if book.timing == ANNUAL and reserving.method != NPR:
        yield Ruling(METHOD, PASS, _AT_ONCE, _GUIDELINE_32)
    if book.for_reserves.left_out(chapters):
        yield Ruling(TABLE, INCOMPLETE, "The plan has classes or issue ages that were not tested.")


def reserve_tests(book: ReserveBook, reserving: Reserving, company: Company) -> Schedule:
    """The verdict of all the tests, and then that of each."""
    chapters = book.for_reserves.chapters()
    found = list(_rulings(book, chapters, reserving, company))
    rulings = [summed(test, found) for test in (TABLE, RATE, METHOD)]
    rows = [Row(ruling.test, ruling.verdict, note=ruling.full_note) for ruling in rulings]
    if reserving.method == NPR:
        rows += [Row(MINIMUM, NOT_REQUIRED), Row(DEFICIENT, NOT_REQUIRED)]
    else:
        rows += [_minimum(chapters, reserving), _deficiency(chapters, reserving, company)]
    faults = once(row.note or "" for row in rows if row.verdict not in (PASS, NOT_REQUIRED))
    verdict = worst(row.verdict for row in rows)
    return as_schedule(
        [Row(ALL_TESTS, verdict, note=faults or f"Issued in {company.year}."), *rows]
    )
