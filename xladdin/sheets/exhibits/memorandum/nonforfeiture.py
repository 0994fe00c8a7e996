"""The section on nonforfeiture: its conclusion, and the basis of the calculation."""

from collections.abc import Iterator, Sequence

from xladdin.life.timing import ANNUAL
from xladdin.mortality.table import Table
from xladdin.nonforfeiture import margins as tests
from xladdin.nonforfeiture.ceiling import ceiling
from xladdin.nonforfeiture.commissioners import TABLE, commissioners
from xladdin.nonforfeiture.interest import RATE
from xladdin.nonforfeiture.minimum import GUIDELINE_22, GUIDELINE_45, LAW_1980
from xladdin.nonforfeiture.verdicts import PASS, WARNING, Row
from xladdin.reading.needs import in_words
from xladdin.sheets.exhibits.contents import by_policy_year, percentage
from xladdin.sheets.exhibits.memorandum import findings
from xladdin.sheets.exhibits.memorandum.draft import Memorandum, Paragraph
from xladdin.sheets.exhibits.memorandum.filed import VALUES, FiledPlan
from xladdin.sheets.exhibits.memorandum.words import LAW, dollars, sentences

_GUIDELINES = {GUIDELINE_45: "45", GUIDELINE_22: "22"}
NOT_MET = "This does not pass its test; see the cover."


def mortality_named(tables: Sequence[Table], test: Row) -> str:
    kinds = []
    for table in tables:
        known = commissioners(table)
        form = "select and ultimate" if table.select_period else "ultimate"
        name = f"the {known.family} table" if known else table.about.title
        kinds.append(f"{name} ({form}, {table.about.age_basis})")
    said = f"Mortality is {in_words(list(dict.fromkeys(kinds)))}."
    said += " The section on mortality tables names the table for each class."
    if test.verdict not in (PASS, WARNING):
        return f"{said} {NOT_MET}"
    return " ".join([said, *(one for one in sentences(test.note) if " is allowed for " in one)])


def interest_named(rate: float, test: Row) -> str:
    """The first sentences of the test's note give the rate and its limit."""
    if test.verdict != PASS:
        return f"The interest rate is {percentage(rate)}. {NOT_MET}"
    return str(test.note).partition(" Unconfirmed:")[0]


def _conclusion(plan: FiledPlan) -> str:
    if findings.of_nonforfeiture(plan):
        return f"The policy has not been shown to comply with {LAW}; see the cover."
    if plan.is_exempt:
        said = "The policy has no cash values, paid-up benefits or endowment. It is exempt from"
        return f"{said} {LAW} at every issue age and in every class."
    return f"The values meet {LAW} at every issue age and duration, in every class."


def _values_filed(plan: FiledPlan) -> Iterator[Paragraph]:
    provisions, results = plan.form.provisions, plan.tests(VALUES)
    if plan.has_own_values:
        said = "Cash values follow the company's own scale, which is tested against the minimum."
    elif provisions.factors and set(provisions.factors) != {1}:
        said = "Cash values are the basic cash values that the nonforfeiture factors produce."
    else:
        said = "Cash values are the minimum values that the law requires."
    yield "Cash values", said
    if plan.has_own_values and not provisions.factors:
        said = (
            "The law requires that suitable factors exist. To show that they do, factors were "
            "solved from the scale, separately for each issue age and class."
        )
    else:
        shares = by_policy_year(provisions.factors or (1,))
        said = f"As a percentage of the adjusted premium, the nonforfeiture factor is {shares}."
    yield "Nonforfeiture factors", said
    names = {tests.PAID_UP: "reduced paid-up insurance", tests.EXTENDED: "extended term insurance"}
    if offered := [words for test, words in names.items() if plan.offers(test)]:
        said = (
            f"On default in premiums, the cash value may be applied to {in_words(offered, 'or')}."
        )
        if provisions.multiple is not None and plan.offers(tests.EXTENDED):
            said += f" Extended term is blended with a multiple of {provisions.multiple:g}, as the"
            said += " section on method describes."
        if results[tests.MORTALITY].verdict == WARNING and plan.offers(tests.EXTENDED):
            said += " Extended term mortality is heavier than the cash value table's, but no"
            said += " heavier than the 1980 Commissioners Extended Term table's."
        yield "Paid-up options", said
    if rounded := list(_rounding(plan)):
        yield "Rounding", " ".join(rounded)


def _rounding(plan: FiledPlan) -> Iterator[str]:
    """A company's own figures are filed as they stand."""
    if not plan.has_own_values:
        unit = plan.filing.arguments("Policy values")["rounding"]
        up_to = {0.01: "cent", 1: "dollar"}.get(unit, f"multiple of ${unit:g}")
        yield f"Cash values are rounded up to the next {up_to}."
    elif plan.issue.options != tests.CALCULATED:
        return
    if plan.offers(tests.PAID_UP):
        yield "Paid-up amounts are rounded up to the next dollar."
    if plan.offers(tests.EXTENDED):
        yield "Extended term is rounded up to the next day, and any pure endowment to the dollar."


def _of_a_plan(plan: FiledPlan) -> Iterator[Paragraph]:
    form, results = plan.form, plan.tests(VALUES)
    yield "Conclusion", _conclusion(plan)
    yield "Mortality", mortality_named([one.table for one in plan.book.classes], results[TABLE])
    yield "Interest", interest_named(form.basis.interest, results[RATE])
    claims = (
        "at the end of the policy year of death"
        if form.basis.timing == ANNUAL
        else "at the moment of death, with deaths spread uniformly over each year"
    )
    law = form.provisions.law
    said = f"Values are calculated by the adjusted premium method of the {law} law. Premiums are"
    said += f" assumed to be paid annually in advance, and death claims {claims}."
    if law == LAW_1980 and (fee := form.provisions.policy_fee):
        said += f" A uniform policy fee of {dollars(fee)} per $1,000 is excluded from the premiums."
    elif law == LAW_1980 and plan.has("policy_fee"):
        said += " The policy fee is excluded in calculating adjusted premiums."
    yield "Method", said
    if not plan.is_exempt:
        yield from _values_filed(plan)


def write(draft: Memorandum, demonstrated: Sequence[Paragraph]) -> None:
    draft.section("Nonforfeiture", [*draft.paragraphs(_of_a_plan), *demonstrated])
    if any(not plan.filing.scale and plan.options is None for plan in draft.valued):
        draft.to_confirm["Paid-up options"] = (
            "None were named, so the memorandum says that the form offers both reduced paid-up and "
            "extended term insurance. If it offers only one, choose it on Inputs."
        )
    if any(plan.has_own_values and not plan.form.provisions.factors for plan in draft.valued):
        draft.to_confirm["Nonforfeiture factors"] = (
            "None were given, so the demonstrations use factors that xladdin solved from the "
            "scale. They may differ from any that the policy form states."
        )
    for plan in draft.plans:
        guidelines = (_GUIDELINES[doubt] for doubt in plan.form.minimum.doubts)
        draft.method_tags += [str(plan.form.provisions.law), *guidelines]
        for one in plan.book.classes:
            draft.uses(plan, one.name, "nonforfeiture", one.table)
            if plan.offers(tests.EXTENDED):
                draft.uses(
                    plan, one.name, "extended term", one.eti_table or ceiling(one.table).table
                )
