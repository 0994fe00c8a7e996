"""The actuarial memorandum for a policy form, and the checklist that goes with it.

The memorandum is the company's document. Whatever we have to say to the actuary who signs it
goes in the checklist.
"""

from collections.abc import Sequence
from dataclasses import replace

from xladdin.notes import collected_notes, note
from xladdin.sheets.exhibits.contents import Contents, Listing
from xladdin.sheets.exhibits.inputs import Inputs
from xladdin.sheets.exhibits.memorandum import (
    cash_values,
    certification,
    description,
    exemption,
    findings,
    nonforfeiture,
    provisions,
    reserves,
    sources,
    tax,
)
from xladdin.sheets.exhibits.memorandum.checklist import checklist
from xladdin.sheets.exhibits.memorandum.draft import Memorandum
from xladdin.sheets.exhibits.memorandum.filed import FiledPlan
from xladdin.sheets.exhibits.notation import Statement
from xladdin.sheets.exhibits.rate_listings import guaranteed_rates, title_of


def of_a_form(inputs: Inputs) -> Contents:
    """From the nonforfeiture template."""
    with inputs.explaining("the memorandum"):
        return _written(inputs, inputs.template.title, [sources.form_in(inputs)])


def of_a_portfolio(inputs: Inputs) -> Contents:
    portfolio, specimen = inputs.portfolio, inputs.specimen
    with inputs.explaining("the memorandum"):
        with collected_notes() as notes:
            book = portfolio.priced()
        plans = sources.plans_of(book, specimen, inputs.values["paid_up_options"])
        if inputs.values["paid_up_options"] and all(plan.is_exempt for plan in plans):
            note("Paid-up options is not used, because no plan has cash values.")
        on_filing = [text for text in notes if " filed" in text]
        return _written(inputs, title_of(book.about), plans, [*guaranteed_rates(book)], on_filing)


def _written(
    inputs: Inputs,
    title: str,
    plans: Sequence[FiledPlan],
    rates: Sequence[Listing] = (),
    notes: Sequence[str] = (),
) -> Contents:
    draft = Memorandum(plans)
    description.write(draft, inputs.values["description"], bool(rates))
    provisions.write(draft, inputs)
    tested = [*exemption.demonstrate(draft), *cash_values.demonstrate(draft)]
    nonforfeiture.write(draft, tested)
    reserves.write(draft)
    tax.write(draft)
    for listing in (*cash_values.appendices(draft), *rates):
        draft.table(listing)
    failures = draft.lines(findings.for_the_cover)
    made = Contents(
        draft.mortality,
        [],
        Statement("values", tuple(draft.method_tags)),
        draft.tables,
        draft.demonstrations,
        failures,
        verdict=findings.verdict(draft),
        title=title,
        subtitle="Actuarial memorandum",
        prose=draft.sections,
        certification=certification.paragraphs(inputs.values, draft, bool(failures)),
    )
    return replace(made, checklist=checklist(draft, made, [*notes, *inputs.remarks]))
