"""The demonstration that term with no values is exempt, with its margin in each class."""

from collections.abc import Iterator
from typing import NamedTuple

from xladdin.cases import PER
from xladdin.life.plans import spans
from xladdin.nonforfeiture.book import Chapter
from xladdin.nonforfeiture.exemptions import SMALL_SHARE, Exemption, findings
from xladdin.reading.grid import Cell
from xladdin.sheets.exhibits.contents import Demonstration, Listing
from xladdin.sheets.exhibits.memorandum import limits_working, values_working
from xladdin.sheets.exhibits.memorandum.draft import Memorandum, Paragraph
from xladdin.sheets.exhibits.memorandum.filed import FiledPlan
from xladdin.sheets.exhibits.memorandum.words import dollars, grouped, tier_named
from xladdin.sheets.look import COUNT, MONEY, TEXT, WHOLE

LIMIT = PER * SMALL_SHARE
_LEVEL, _DECREASING, _SMALL = "level term", "decreasing term", "small values"
_MARGINS = Listing(
    "Margins in the 2.5% test",
    "For each class, the issue age, band and policy year with the largest calculated cash value. "
    "Values are per $1,000 of insurance at the start of the year, and a negative value means that "
    "the future adjusted premiums are worth more than the future benefits. The limit is 25.00.",
    ("Class", "Band from", "Issue age", "Policy year", "Largest value", "Margin"),
    (TEXT, COUNT, WHOLE, WHOLE, MONEY, MONEY),
    (),
)


class _Cell(NamedTuple):
    plan: FiledPlan
    chapter: Chapter
    x: int
    ground: Exemption  # the first that holds, or else the test of small values
    year: int
    largest: float

    @property
    def named(self) -> str:
        return f"issue age {self.x} ({tier_named(self.chapter.tier)})".replace(" ()", "")


def _cells(plan: FiledPlan) -> Iterator[_Cell]:
    for chapter in plan.chapters:
        for x in chapter.ages:
            found = findings(chapter.form.minimum, x)
            ground = next((one for one in found if one.exempt), found[-1])
            values = limits_working.values_per_1000(chapter.form, x)
            yield _Cell(plan, chapter, x, ground, int(values.argmax()) + 1, float(values.max()))


def _worst(cells: list[_Cell]) -> _Cell:
    return max(cells, key=lambda cell: cell.largest)


def _margins(draft: Memorandum, cells: list[_Cell]) -> Listing:
    rows: dict[FiledPlan, list[list[Cell]]] = {}
    for own in grouped(cells, lambda c: (c.plan, c.chapter.tier.rate_class)).values():
        plan, chapter, x, _, year, largest = _worst(own)
        row: list[Cell] = [*chapter.tier, x, year, largest, LIMIT - largest]
        rows.setdefault(plan, []).append(row)
    return draft.by_plan(_MARGINS, rows).without_blank_columns()


def _worked(cell: _Cell) -> list[Demonstration]:
    form, x = cell.chapter.form, cell.x
    return [*values_working.demonstrations(form, x, 0, None, []), limits_working.exemption(form, x)]


def _small_values(draft: Memorandum, cells: list[_Cell]) -> Iterator[Paragraph]:
    worst, sample = _worst(cells), draft.sample(draft.exempt)
    whose = f"{worst.plan.name} at " if len(draft.plans) > 1 else ""
    side = "below" if worst.largest <= LIMIT else "ABOVE"
    yield (
        "The 2.5% test",
        "A policy with no guaranteed values is exempt if its cash value, calculated as the law "
        "prescribes, never exceeds 2.5% of the amount of insurance at the start of a policy year. "
        "That limit is $25.00 per $1,000. The value was calculated for every policy year to "
        f"expiry, and {draft.table(_margins(draft, cells))} shows the largest in each class. "
        f"{'No positive value arises. ' if worst.largest <= 0 else ''}The "
        f"largest of all is {dollars(worst.largest)} per $1,000, which is "
        f"{dollars(abs(LIMIT - worst.largest))} {side} the limit. It arises for {whose}"
        f"{worst.named} in policy year {worst.year}.",
    )
    chapter = Chapter.of(sample.form, sample.x, sample.filing.rate_class.name)
    specimen = worst._replace(plan=sample, chapter=chapter, x=sample.x)
    shown = draft.demonstrate(sample, "specimen policy", _worked(specimen))
    said = f"The calculation for {draft.specimen_of(sample)} is in {shown}."
    if (worst.plan, worst.x, worst.chapter.form.plan.schedule, worst.chapter.form.basis) != (
        sample, sample.x, sample.form.plan.schedule, sample.form.basis,
    ):  # fmt: skip
        shown = draft.demonstrate(worst.plan, f"worst cell, {worst.named}", _worked(worst))
        said += f" The calculation for the cell with the largest value is in {shown}."
    yield "Sample calculations of the test", said


def _other_ground(test: str, cells: list[_Cell], is_all: bool) -> str:
    where = "At every issue age" if is_all else f"At issue ages {spans([*{c.x for c in cells}])}"
    if test == _LEVEL:
        return (
            f"{where}, the policy is exempt as term insurance of a uniform amount with uniform "
            "premiums, for 20 years or less, that expires before age 71. The latest age at expiry "
            f"is {max(cell.ground.figure or 0 for cell in cells):.0f}."
        )
    near = min(cells, key=lambda cell: (cell.ground.limit or 0) - (cell.ground.figure or 0))
    return (
        f"{where}, the policy is exempt as decreasing term insurance whose adjusted premiums are "
        "lower than those of an exempt level term policy for the same initial amount. They are "
        f"closest at {near.named}, where they are {dollars(near.ground.figure or 0)} and "
        f"{dollars(near.ground.limit or 0)} per $1,000."
    )


def demonstrate(draft: Memorandum) -> Iterator[Paragraph]:
    cells = {plan: list(_cells(plan)) for plan in draft.exempt}

    def on_other_grounds(plan: FiledPlan) -> Iterator[Paragraph]:
        by_ground = grouped(cells.get(plan, ()), lambda cell: cell.ground.test)
        for test in (test for test in (_LEVEL, _DECREASING) if test in by_ground):
            said = _other_ground(test, by_ground[test], len(by_ground) == 1)
            yield f"Exemption for {test}", said

    yield from draft.paragraphs(on_other_grounds)
    if small := [cell for own in cells.values() for cell in own if cell.ground.test == _SMALL]:
        yield from _small_values(draft, small)
        draft.method_tags.append("exempt")
