"""The section on sections 7702 and 7702A of the Internal Revenue Code."""

from collections.abc import Iterator
from dataclasses import replace
from math import floor

from xladdin.life.plans import spans
from xladdin.nonforfeiture.verdicts import PASS, UNTESTED, WARNING
from xladdin.reading.grid import Cell
from xladdin.sheets.exhibits.contents import Demonstration, Listing, percentage
from xladdin.sheets.exhibits.memorandum.draft import Memorandum, Paragraph
from xladdin.sheets.exhibits.memorandum.filed import TAX, FiledPlan
from xladdin.sheets.exhibits.memorandum.limits_working import tax_limits
from xladdin.sheets.exhibits.memorandum.nonforfeiture import NOT_MET
from xladdin.sheets.exhibits.memorandum.words import RESULTS, grouped, sentences, tier_named
from xladdin.sheets.look import COUNT, MONEY, TEXT, WHOLE
from xladdin.tax import limits
from xladdin.tax.book_tests import CVAT, MEC, SEVEN_PAY, TaxBasis

_MARGINS = Listing(
    "Margins in the federal tax tests",
    "A cell is one class, band, issue age and policy year. Margins are per $1,000, rounded down to "
    "the cent. For the cash value accumulation test, the margin is the net single premium less the "
    "cash value. For the seven-pay test, it is the seven-pay premiums to date less the premiums "
    "and fees paid to date.",
    ("Test", "Result", "Cells tested", "Smallest margin", "Class", "Issue age", "Year"),
    (TEXT, TEXT, COUNT, MONEY, TEXT, WHOLE, WHOLE),
    (),
)
_MODIFIED = Listing(
    "Policies that are modified endowment contracts",
    "Each band is tested at its minimum face amount, where the policy fee weighs most.",
    ("Class", "Issue ages"),
    (TEXT, TEXT),
    (),
)


def _basis(plan: FiledPlan) -> tuple[TaxBasis, float]:
    given = plan.filing.arguments(TAX)
    tax = TaxBasis(given["issue_year"], given["floor_rate"], given["maturity_age"], given["face"])
    return tax, tax.interest(given["interest"])


def _accumulation(plan: FiledPlan) -> str:
    row, said = plan.tests(TAX)[CVAT], "the cash value accumulation test of section 7702(b)"
    if row.verdict == WARNING:
        return (
            f"The policy is subject to {said}. Some cash values exceed the net single premium, "
            "but never by more than $1.00 per $1,000, which is within the usual rounding."
        )
    if row.verdict != PASS:
        return f"The policy is subject to {said}. {NOT_MET}"
    if not row.cells:
        return f"The policy has no cash surrender value, so it cannot fail {said}."
    apart = ", apart from rounding to the cent" if (row.margin or 0) < 0 else ""
    return f"The policy meets {said}. No cash value exceeds the net single premium{apart}."


def _seven_pay(plan: FiledPlan) -> str:
    row, said = plan.tests(TAX)[SEVEN_PAY], "the seven-pay test of section 7702A"
    if row.verdict == UNTESTED:
        return f"This memorandum does not cover {said}, which depends on the gross premiums."
    if row.verdict not in (PASS, MEC):
        return f"The policy is subject to {said}. {NOT_MET}"
    if exceptions := [s for s in sentences(row.note) if "modified endowment" in s or "$75" in s]:
        return " ".join([f"The scheduled premiums were compared with {said}.", *exceptions])
    return (
        f"The scheduled annual premiums, without riders, meet {said}. A policy that pays them is "
        "not a modified endowment contract."
    )


def _of_a_plan(plan: FiledPlan) -> Iterator[Paragraph]:
    if plan.tests(TAX):
        tax, interest = _basis(plan)
        yield "Definition of life insurance", _accumulation(plan)
        yield "Modified endowment contracts", _seven_pay(plan)
        yield (
            "Basis",
            "The limits use the nonforfeiture mortality tables. The interest rate is "
            f"{percentage(interest)}, the greater of the nonforfeiture rate and the statutory "
            "minimum. "
            f"A policy that runs past age 100 is deemed to mature at age {tax.maturity_age}.",
        )


def _rows(plan: FiledPlan) -> Iterator[list[Cell]]:
    for row in plan.tests(TAX).values():
        if row.cells and row.margin is not None:
            result = "Modified endowment" if row.verdict == MEC else RESULTS[row.verdict]
            margin = floor(100 * row.margin + 1e-6) / 100
            where = (tier_named(row.rate_class), row.issue_age, row.year)
            yield [row.test.capitalize(), result, row.cells, margin, *where]


def _modified_endowments(plan: FiledPlan) -> Iterator[list[Cell]]:
    cells = (row for row in plan.cells(TAX) if row.verdict == MEC)
    for name, own in grouped(cells, lambda row: row.rate_class).items():
        yield [tier_named(name), spans([row.issue_age or 0 for row in own])]


def _worked(plan: FiledPlan) -> Demonstration:
    (tax, interest), form, x = _basis(plan), plan.form, plan.x
    basis = form.basis._replace(interest=interest)
    contract = limits.DeemedContract(form.minimum.v, x, basis, tax.maturity_age)
    premiums = form.plan.amounts("premium", x, basis.table, limits.SEVEN)
    allowance = limits.small_policy_allowance(form.plan.face, contract.benefit[0], premiums)
    return tax_limits(x, contract, allowance)


def write(draft: Memorandum) -> None:
    if not (paragraphs := draft.paragraphs(_of_a_plan)):
        return
    rows = {plan: list(_rows(plan)) for plan in draft.plans}
    if any(rows.values()):
        table = draft.by_plan(_MARGINS, rows).without_blank_columns()
        if any(row[3] == -0.01 and row[1] == RESULTS[PASS] for own in rows.values() for row in own):
            table = replace(table, note=f"{table.note} A margin of -0.01 is due to rounding.")
        name = draft.table(table)
        plan = draft.sample(draft.plans)
        shown = draft.demonstrate(plan, "specimen policy", [_worked(plan)])
        said = f"{name} shows the smallest margins. The specimen's limits are worked in {shown}."
        paragraphs.append(("Margins", said))
        draft.method_tags.append("tax")
    if any(
        (endowments := {plan: list(_modified_endowments(plan)) for plan in draft.plans}).values()
    ):
        name = draft.table(draft.by_plan(_MODIFIED, endowments))
        said = f"{name} lists the issue ages at which a policy is a modified endowment contract."
        paragraphs.append(("Ages affected", said))
    if any(
        "modified endowment" in (row.note or "")
        for p in draft.plans
        for row in p.tests(TAX).values()
    ):
        draft.to_confirm["Modified endowment contracts"] = (
            "Some policies fail the seven-pay test. Confirm that the company means to issue them, "
            "and that it discloses their tax treatment to the applicant."
        )
    draft.section("Federal income tax", paragraphs)
