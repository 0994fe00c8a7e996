"""The cash value accumulation and seven-pay tests over a whole rate book."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xladdin.cases import PER, Floats, Schedule
from xladdin.life.plans import Plan, spans
from xladdin.nonforfeiture.book import Chapter, RateBook
from xladdin.nonforfeiture.commissioners import ORDINARY, SUBSTANDARD, TABLE
from xladdin.nonforfeiture.lawful import Issue, table_rulings, years_served
from xladdin.nonforfeiture.offered import cash_values, check_keys
from xladdin.nonforfeiture.scales import Scale
from xladdin.nonforfeiture.verdicts import (
    CELL,
    FAIL,
    INCOMPLETE,
    PASS,
    UNTESTED,
    WARNING,
    Row,
    as_schedule,
    once,
    summed,
    worst,
)
from xladdin.tax import limits
from xladdin.tax.limits import HIGHEST_FLOOR, SEVEN, SMALL_POLICY, DeemedContract

CVAT, SEVEN_PAY, MEC = "cash value accumulation", "seven-pay", "MEC"
CENT = 0.01  # a value that is rounded up may pass its limit by this
ROUNDING = 1.0  # and by this with a warning
_HIGHEST_RECALLED = 0.035  # the valuation rate, above which the floor cannot have been
_RATED = "The rated mortality is used. You must be able to show that it is reasonable."
_ROUNDED = (
    "Cash values exceed the limit by at most 1 per 1,000. Unconfirmed: the 1984 Blue Book is "
    "recalled to allow that for rounding."
)


class TaxBasis(NamedTuple):
    issue_year: int | None
    floor_rate: float | None
    maturity_age: int
    face: float | None
    business: str = ORDINARY

    def dated(self, chapters: Sequence[Chapter]) -> "TaxBasis":
        """With no year of issue, the latest in which the tables served."""
        return self._replace(
            issue_year=self.issue_year or years_served(chapters, self.business)[-1]
        )

    @property
    def known_floor(self) -> float | None:
        assert self.issue_year is not None
        return limits.accumulation_test_minimum_rate(self.issue_year)

    def interest(self, guaranteed: float) -> float:
        """7702(b)(2)(A): the greater of the guaranteed rate and the year's floor."""
        return max(guaranteed, self.known_floor or 0, self.floor_rate or 0)

    def statement(self, guaranteed: float) -> str:
        rate = self.interest(guaranteed)
        said = f"Interest is {100 * rate:g}%, for issues of {self.issue_year}."
        is_recalled = self.known_floor and (self.issue_year or 0) > 2021 and self.floor_rate is None
        if is_recalled and rate < _HIGHEST_RECALLED:
            return f"{said} Unconfirmed: the federal rates that keep the floor at 2% are recalled."
        return said


def _smallest(test: str, chapter: Chapter, x: int, margins: Floats) -> Row:
    failures, least = int((margins < -CENT).sum()), float(margins.min())
    if not failures:
        verdict = PASS
    elif test == SEVEN_PAY:
        verdict = MEC
    else:
        verdict = WARNING if least >= -ROUNDING else FAIL
    place = (str(chapter.tier) or None, x, int(margins.argmin()) + 1)
    return Row(test, verdict, len(margins), failures, least, *place)


def _accumulation(
    chapter: Chapter, contracts: dict[int, DeemedContract], scale: Scale | None
) -> Iterator[Row]:
    """7702(b)(1): the cash surrender value may never exceed the net single premium."""
    for x, (cash, is_whole) in cash_values(chapter, scale).items():
        if len(cash):
            yield _smallest(CVAT, chapter, x, contracts[x].net_single_premiums(len(cash)) - cash)
        if not is_whole:
            yield Row(CVAT, INCOMPLETE, 0, 0, None, str(chapter.tier), x, len(cash) + 1)


def _amounts_paid(plan: Plan, x: int, contract: DeemedContract) -> Floats:
    """The first seven premiums, with a rating's extras and the policy fee."""
    table = contract.basis.table
    rate, extra = (plan.amounts(name, x, table, SEVEN) for name in ("premium", "extra_premium"))
    return rate + extra + plan.fees(x, table, SEVEN)


def _seven_pay(
    chapter: Chapter, contracts: dict[int, DeemedContract], face: float | None
) -> Iterator[Row]:
    """7702A(b): the amounts paid to date may never exceed the seven-pay premiums to date."""
    plan = replace(chapter.form.plan, face=face)
    for x, contract in contracts.items() if plan.schedule else ():
        paid = _amounts_paid(plan, x, contract)
        allowance = limits.small_policy_allowance(face, contract.benefit[0], paid)
        margins = np.cumsum(contract.seven_pay_premium + allowance - paid)
        yield _smallest(SEVEN_PAY, chapter, x, margins)


def _summary(test: str, rows: Sequence[Row], is_complete: bool, notes: Sequence[str]) -> Row:
    verdicts = [PASS if is_complete else INCOMPLETE, *(row.verdict for row in rows)]
    least = min(
        rows, key=lambda row: np.inf if row.margin is None else row.margin, default=Row(test, "")
    )
    return least._replace(
        verdict=MEC if MEC in verdicts else worst(verdicts),
        cells=sum(row.cells or 0 for row in rows),
        failures=sum(row.failures or 0 for row in rows),
        note=once(notes),
    )


def _gaps(book: RateBook, chapters: Sequence[Chapter], tax: TaxBasis) -> Iterator[str]:
    """What keeps a test from being complete."""
    table = summed(TABLE, table_rulings(chapters, Issue(tax.issue_year, None, tax.business)))
    if table.verdict != PASS:  # 7702(c)(3)(B)(i)
        yield f"Mortality may not be above the prevailing table's. {table.note}"
    if book.left_out(chapters):
        yield "The plan has classes or issue ages that were not tested."
    if tax.known_floor is None and tax.floor_rate is None and book.interest < HIGHEST_FLOOR:
        yield f"The floor on interest for {tax.issue_year} is not known; give it as floor_rate."


def _on_values(rows: Sequence[Row], is_formula: bool) -> Iterator[str]:
    if not rows:
        yield "The plan has no cash values."
    elif is_formula:
        yield "No scale was given, so these are the formula's values."
    if worst(row.verdict for row in rows) == WARNING:
        yield _ROUNDED


def _on_premiums(rows: Sequence[Row], larger: Sequence[Row]) -> Iterator[str]:
    count = f"of {len(rows):,} combinations of class, band and issue age"
    if failing := sum(row.verdict == MEC for row in rows):
        yield f"Policies are modified endowment contracts in {failing:,} {count}."
    if len(ages := [row.issue_age or 0 for row in larger if row.verdict == MEC]) > failing:
        yield (
            f"A policy whose death benefit is above ${SMALL_POLICY:,} loses the $75 a year that "
            "section 7702A(c)(4) adds to the limit. Just above that amount, "
            f"policies are modified endowment contracts in {len(ages):,} {count}, at issue ages "
            f"{spans(sorted(set(ages)))}."
        )


def tax_tests(book: RateBook, scale: Scale | None, tax: TaxBasis) -> Schedule:
    """Each test's verdict and smallest margin, then each issue age and class that does not pass."""
    book = book._replace(product=book.product.smallest(tax.face)) if tax.face else book
    chapters = book.chapters()
    tax = tax.dated(chapters)
    if scale is not None:
        check_keys(scale, chapters)
    values: list[Row] = []
    premiums: list[Row] = []
    larger: list[Row] = []  # the seven-pay test again, just above the size of a small policy
    for chapter in chapters:
        v, face = chapter.form.minimum.v, chapter.form.plan.face
        v.check(np.array(chapter.ages))
        basis = v.basis._replace(interest=tax.interest(book.interest))
        contracts = {x: DeemedContract(v, x, basis, tax.maturity_age) for x in chapter.ages}
        values += _accumulation(chapter, contracts, scale)
        premiums += _seven_pay(chapter, contracts, face)
        initial = min(contract.benefit[0] for contract in contracts.values()) / PER
        if face and 0 < face * initial <= SMALL_POLICY:
            larger += _seven_pay(chapter, contracts, (SMALL_POLICY + 1) / initial)
    gaps = list(_gaps(book, chapters, tax))
    notes = [tax.statement(book.interest), *gaps, _RATED if tax.business == SUBSTANDARD else ""]
    is_formula = scale is None and not any(c.form.plan.has("cash_value") for c in chapters)
    summaries = [
        _summary(CVAT, values, not gaps, [*notes, *_on_values(values, is_formula)]),
        _summary(SEVEN_PAY, premiums, not gaps, [*notes, *_on_premiums(premiums, larger)])
        if premiums
        else Row(SEVEN_PAY, UNTESTED, note="A plan in words has no premium rates."),
    ]
    cells = [row._replace(test=CELL + row.test) for row in values + premiums if row.verdict != PASS]
    return as_schedule([*summaries, *cells])
