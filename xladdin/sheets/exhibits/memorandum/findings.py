"""What keeps a form from being certified: in short for its cover, and in full for its actuary."""

from collections.abc import Iterator
from typing import NamedTuple

from xladdin.nonforfeiture.exemptions import EXEMPT, NOT_EXEMPT
from xladdin.nonforfeiture.lawful import YEAR
from xladdin.nonforfeiture.verdicts import FAIL, INCOMPLETE, UNTESTED, Row
from xladdin.sheets.exhibits.memorandum.draft import Memorandum
from xladdin.sheets.exhibits.memorandum.filed import EXEMPTION, RESERVES, TAX, VALUES, FiledPlan
from xladdin.sheets.exhibits.memorandum.words import LAW, cell_named, dollars


class Shortfall(NamedTuple):
    fact: str  # for the cover
    advice: str = ""

    def __str__(self) -> str:
        return f"{self.fact} {self.advice}".strip()


def counted(row: Row) -> str:
    """Where a test's cells do not pass."""
    cells = f"{row.failures:,} of {row.cells:,} cells"
    if row.verdict in (INCOMPLETE, UNTESTED) or row.margin is None:
        return f"incomplete in {cells}, beginning with {cell_named(row)}."
    return f"not met in {cells}. The largest shortfall is {-row.margin:,.4f}, at {cell_named(row)}."


def _failure(subject: str, row: Row) -> Shortfall:
    note = row.note or ""
    if row.failures:
        return Shortfall(f"{subject}: {counted(row)}", note)
    if row.verdict == FAIL:
        fact, doubt, rest = note.partition(" Unconfirmed:")
        return Shortfall(f"{subject}: {fact}", f"{doubt}{rest}".strip())
    return Shortfall(f"{subject}: the test could not be completed.", note)


def _of_exemption(plan: FiledPlan) -> Iterator[Shortfall]:
    report = plan.filing.table(EXEMPTION) or {}
    _, verdict, name, x, year, largest, _, note = (column[0] for column in report.values())
    if lost := len(report["verdict"]) - 1:
        cell = cell_named(Row("", "", rate_class=name, issue_age=x, year=year))
        said = f"{NOT_EXEMPT} in {lost:,} of its combinations of class, band and issue age."
        largest = f"The largest value is {dollars(largest)} per $1,000, at {cell}."
        yield Shortfall(f"Exemption: {said} {largest}", note)
    elif verdict != EXEMPT:
        said = "its basis does not comply" if verdict == NOT_EXEMPT else "it was not fully tested"
        yield Shortfall(f"Exemption: the policy is not shown to be exempt, because {said}.", note)


def of_nonforfeiture(plan: FiledPlan) -> list[Shortfall]:
    rows = () if plan.is_exempt else plan.tests(VALUES).values()
    # The year of issue only repeats the worst verdict on the basis.
    failing = (r for r in rows if r.verdict in (FAIL, INCOMPLETE, UNTESTED) and r.test != YEAR)
    return [
        *(_of_exemption(plan) if plan.is_exempt else ()),
        *(_failure(row.test.capitalize(), row) for row in failing),
        *map(Shortfall, plan.filing.untested),
    ]


def _of_table(plan: FiledPlan, table: str, subject: str) -> list[Shortfall]:
    rows = (row for row in plan.tests(table).values() if row.verdict in (FAIL, INCOMPLETE))
    return [_failure(subject.format(row.test), row) for row in rows]


def failures(plan: FiledPlan) -> list[Shortfall]:
    return [
        *of_nonforfeiture(plan),
        *_of_table(plan, RESERVES, "Reserves, {}"),
        *_of_table(plan, TAX, "The {} test"),
    ]


def for_the_cover(plan: FiledPlan) -> list[str]:
    return [failure.fact for failure in failures(plan)]


def _verdict(plan: FiledPlan) -> Iterator[str]:
    if of_nonforfeiture(plan):
        yield "The plan is NOT SHOWN TO BE EXEMPT." if plan.is_exempt else "The values DO NOT PASS."
    elif _of_table(plan, RESERVES, ""):
        yield "The reserve basis DOES NOT PASS."
    elif _of_table(plan, TAX, ""):
        yield "The tax tests DO NOT PASS."
    elif plan.is_exempt:
        yield f"The policy is exempt from {LAW} at every issue age and in every class."
    else:
        yield f"The policy's values meet {LAW} at every issue age and duration, in every class."


def verdict(draft: Memorandum) -> str:
    """If any plan fails, only those that do are mentioned."""
    any_fails = any(map(failures, draft.plans))
    return "\n".join(draft.lines(lambda p: _verdict(p) if failures(p) or not any_fails else ()))
