"""The certification. Nothing is offered for signature that the tests did not bear out."""

from collections.abc import Iterator, Mapping
from typing import Any

from xladdin.nonforfeiture.verdicts import PASS
from xladdin.reading.grid import as_text
from xladdin.reading.needs import in_words
from xladdin.sheets.exhibits.memorandum import reserves
from xladdin.sheets.exhibits.memorandum.draft import Memorandum
from xladdin.sheets.exhibits.memorandum.filed import TAX, FiledPlan
from xladdin.sheets.exhibits.memorandum.words import LAW
from xladdin.tax.book_tests import CVAT

_WITHHELD = "No certification is offered, because a test fails or is incomplete. See the cover."


def _on_values(plan: FiledPlan) -> Iterator[str]:
    law = f"{LAW} (NAIC Model 808) at every issue age"
    if plan.is_exempt:
        yield f"The policy is exempt from {law} and in every class."
    else:
        yield f"The policy's nonforfeiture values comply with {law} and duration, in every class."
    if plan.has("current_premium"):
        yield (
            "This was tested on both the current and the guaranteed premiums, in accordance with "
            "Actuarial Guideline XXII."
        )


def _on_reserves(basis: reserves.ReserveBasis) -> str:
    subject = "net premium reserve" if basis.is_under_vm_20 else "reserve"
    law = "the Standard Valuation Law (NAIC Model 820)"
    law += " and section 3 of VM-20" if basis.is_under_vm_20 else ""
    scope = f"policies issued in {basis.plan.filing.year}"
    if len(basis.tables) < len(basis.plan.book.classes):
        scope += f" in the class {next(iter(basis.tables))}"
    covers = "the immediate payment of claims"
    covers = covers if basis.is_under_vm_20 else f"deficiency reserves and for {covers}"
    said = f"The {subject} basis, with its provision for {covers}, complies with {law} for {scope}"
    provisos = list(basis.provisos())
    return f"{said}, provided that {in_words(provisos)}." if provisos else f"{said}."


def _on_tax(plan: FiledPlan) -> Iterator[str]:
    if (row := plan.tests(TAX).get(CVAT)) and row.verdict == PASS and row.cells:
        law = "section 7702 of the Internal Revenue Code"
        yield f"The policy meets the cash value accumulation test of {law}."


def paragraphs(words: Mapping[str, Any], draft: Memorandum, has_failures: bool) -> list[str]:
    if has_failures:
        return [_WITHHELD]
    if words["certification"]:
        draft.to_confirm["Certification"] = "It is in your own words, which xladdin did not check."
        return [as_text(words["certification"])]
    draft.to_confirm["Qualification"] = (
        "The certification says that you are a member of the American Academy of Actuaries and "
        "meet its qualification standards."
    )
    bases = reserves.bases(draft)
    covered = "Premiums, reserves and values" if bases else "Premiums and values"
    claims = [
        *draft.lines(_on_values),
        *draft.lines(lambda plan: [_on_reserves(bases[plan])] if plan in bases else []),
        *draft.lines(_on_tax),
        f"{covered} will be calculated as this memorandum describes.",
    ]
    return [
        "I am a member of the American Academy of Actuaries, and I meet its qualification "
        f"standards to give this opinion. I have reviewed form {as_text(words['form_number'])}. "
        "To the best of my knowledge and belief, I certify the following.",
        *(f"{number}. {claim}" for number, claim in enumerate(claims, 1)),
    ]
