"""What makes the nonforfeiture exhibit an actuarial memorandum."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from xladdin.cases import HALF_CENT
from xladdin.life.basis import Basis
from xladdin.life.plans import level_years, spans
from xladdin.life.products import Tier
from xladdin.nonforfeiture.book import Chapter, RateBook
from xladdin.nonforfeiture.interest import RATE
from xladdin.nonforfeiture.offered import cash_values
from xladdin.nonforfeiture.policy import Form, guaranteed_values
from xladdin.nonforfeiture.scales import Scale
from xladdin.nonforfeiture.verdicts import FAIL, INCOMPLETE, PASS, UNTESTED, WARNING, is_qualified
from xladdin.reading.grid import as_text
from xladdin.sheets.exhibits import memorandum_working as working
from xladdin.sheets.exhibits.contents import Contents, Demonstration, Listing, yearly
from xladdin.sheets.exhibits.inputs import Inputs
from xladdin.sheets.exhibits.reserve_working import reserve
from xladdin.sheets.look import MONEY, TEXT, WHOLE
from xladdin.sheets.templates import nonforfeiture as template
from xladdin.tax import limits
from xladdin.tax.book_tests import TaxBasis
from xladdin.valuation import methods
from xladdin.valuation.basis_tests import DEFICIENT, EXEMPTION_ASSUMED
from xladdin.valuation.methods import CRVM, FPT, NET_LEVEL, Reserving
from xladdin.valuation.working import with_scale

_YEARS_SHOWN = (3, 5, 10, 15, 20, 30)
_YEARS_LISTED = 5  # of a graded benefit
_RESERVES = {
    NET_LEVEL: ("net level",),
    FPT: ("FPT",),
    CRVM: ("segments", "basic"),
    methods.XXX: ("segments", "basic"),
    methods.TOTAL: ("segments", "total"),
    methods.NPR: ("NPR",),
}


class Specimen(NamedTuple):
    form: Form
    x: int
    book: RateBook


def _year_of_issue(inputs: Inputs) -> str:
    year = f"{inputs.cell(template.YEAR):.0f}"
    return year if inputs.value("issue_year") else f"{year}, the year in which this is dated"


def description(inputs: Inputs, specimen: Specimen) -> list[tuple[str, str]]:
    form, x, book = specimen
    plan, v, chapters = form.plan, form.minimum.v, book.chapters()
    n, paying, benefit = int(v.term[x]), int(v.paying[x]), v.benefit[x, : v.term[x]]
    level, premium = int(level_years(v.premium[x, :n], n)), v.premium[x, :paying]
    ending = "for life" if plan.is_whole_life or plan.continues else f"to age {x + n}"
    amounts = (
        "level"
        if not np.ptp(benefit)
        else f"from {benefit[0]:,.2f} to {benefit[-1]:,.2f} per 1,000"
    )
    endowments = [
        f" Its value reaches the face at age {x + t}." if plan.continues and t == n
        else f" It pays {v.endowment[x, t]:,.2f} per 1,000 on survival to the end of year {t}."
        for t in np.flatnonzero(v.endowment[x, :]).tolist() if not plan.is_whole_life
    ]  # fmt: skip
    pattern = (
        "are level"
        if not np.ptp(premium)
        else f"are level for {level} years and then rise"
        if level < n
        else "vary by year"
    )
    fee, extra = plan.column("policy_fee", x), plan.column("extra_premium", x)
    if np.ptp(benefit) and (early := int(np.argmax(benefit == benefit[-1]))) <= _YEARS_LISTED:
        listed = ", ".join(f"{amount:,.2f}" for amount in benefit[:early])
        amounts = f"{listed} and then {benefit[-1]:,.2f} per 1,000, by year"
    if plan.has("benefit_of_premiums"):
        share = v.amounts("benefit_of_premiums")[x, 0]
        endowments.insert(0, f" The early benefits are {share:.0%} of the premiums paid.")
    endowments += [" That is a return of premiums."] * plan.has("refund")
    sold = [f"{c.tier}: {spans(c.ages)}" if c.tier != Tier() else spans(c.ages) for c in chapters]
    own = {
        "Description": inputs.value("description"),
        "Least face amount": (face := inputs.value("least_face")) and f"{face:,.0f}",
    }
    return [
        *((label, as_text(text)) for label, text in own.items() if text),
        (
            "Benefits",
            f"At issue age {x}, the death benefit is {amounts}, {ending}.{''.join(endowments)}",
        ),
        (
            "Premiums",
            f"They are payable to age {x + paying}, and {pattern}."
            + (f" The policy fee is {fee[0]:,.2f} a year." if fee is not None and fee.any() else "")
            + (
                f" A rating adds {extra[0]:,.2f} per 1,000 at first, and {extra[paying - 1]:,.2f} "
                "at last; that is left out of adjusted and net premiums."
                if extra is not None and extra.any()
                else ""
            )
            + " Current premiums may be below those guaranteed." * plan.has("current_premium"),
        ),
        ("Year of issue", _year_of_issue(inputs)),
        ("Classes and issue ages", "\n".join(sold)),
        (
            "Specimen",
            f"Issue age {x}, {inputs.values['specimen_class']}, face amount "
            f"{inputs.values['face_amount']:,.0f}",
        ),
    ]


def all_ages(book: RateBook, scale: Scale | None) -> Listing:
    rows: list[list[Any]] = []
    for chapter in book.chapters():
        is_own = scale or chapter.form.plan.has("cash_value")
        for x, (cash, _) in (
            cash_values(chapter, scale).items()
            if is_own
            else _formula_values(chapter.form, chapter.ages)
        ):
            shown = [float(cash[t - 1]) if t <= len(cash) else None for t in _YEARS_SHOWN]
            rows.append([str(chapter.tier), x, *shown])
    return Listing(
        "Appendix: cash values at all issue ages",
        "Per 1,000, at the end of these years. Every year is tested.",
        ["Class", "Issue age", *(f"Year {t}" for t in _YEARS_SHOWN)],
        [TEXT, WHOLE, *[MONEY] * len(_YEARS_SHOWN)],
        rows,
    )


def _formula_values(form: Form, ages: Sequence[int]) -> Iterator[tuple[int, tuple[Any, bool]]]:
    for x in ages:
        t = 1 + np.arange(min(form.last_year(x), _YEARS_SHOWN[-1]))
        yield x, (guaranteed_values(form, 0 * t + x, t).cash_value, True)


def _add_reserve_tests(contents: Contents, tests: Listing) -> None:
    for test, verdict, *_, note in tests.rows[1:]:
        if verdict in (FAIL, INCOMPLETE):
            contents.failures.append(f"Reserves, {test}: {note}")
        elif verdict == WARNING or (test == RATE and is_qualified(str(note))):
            contents.warnings.append(f"Reserves, {test}: {note}")
        elif EXEMPTION_ASSUMED in str(note):
            contents.warnings.append(EXEMPTION_ASSUMED)
        if note:
            contents.basis.append((f"Reserves: {test}", str(note)))


def add_reserves(
    contents: Contents,
    inputs: Inputs,
    filed: Mapping[str, Listing],
    specimen: Specimen,
    scale: Scale | None,
) -> None:
    a, tested = inputs.arguments(template.RESERVES), inputs.arguments(template.RESERVE_TESTS)
    basis = Basis(a["table"], a["interest"], a["timing"])
    reserving = Reserving(*(a[name] for name in Reserving._fields))
    plan = next(iter(a["plan"].plans.values()))
    plan = with_scale(plan, a["x"], a["own_scale"], a["rate_class"])
    contents.mortality["Specimen: reserves"] = basis.table
    for c in tested["classes"]:
        if c.name and c.reserve_table and c.reserve_table.name != c.table.name:
            contents.mortality[f"{c.name}: reserves"] = c.reserve_table
    contents.basis.append(("Reserves", f"{reserving.method}, at {100 * basis.interest:g}%."))
    if reserving.x_factors:
        contents.basis.append(("X factors", yearly(reserving.x_factors)))
    _add_reserve_tests(contents, filed["Reserve tests"])
    if inputs.value("reserve_table") and len(specimen.book.classes) > 1:
        contents.warnings.append("Only the specimen class's valuation table was tested.")
    contents.states(*_RESERVES[reserving.method])
    schedule = filed["Reserves"]
    terminal = [row[schedule.headers.index("Terminal reserve")] for row in schedule.rows]
    chapter = Chapter.of(specimen.form, specimen.x, as_text(inputs.values["specimen_class"]))
    cash = cash_values(chapter, scale)[specimen.x][0]
    pairs = enumerate(zip(terminal, cash, strict=False), 1)
    if short := [year for year, (held, value) in pairs if held < value - HALF_CENT]:
        contents.warnings.append(
            f"The specimen's reserve by formula is below its cash value in years {spans(short)}. "
            "The cash value is to be held then."
        )
    contents.demonstrations.append(reserve(a["x"], plan, basis, reserving, terminal))


def _tax_working(inputs: Inputs, specimen: Specimen) -> Demonstration:
    a, (form, x, _) = inputs.arguments(template.TAX), specimen
    tax = TaxBasis(a["issue_year"], a["floor_rate"], a["maturity_age"], a["face"])
    basis = form.basis._replace(interest=tax.interest(a["interest"]))
    contract = limits.DeemedContract(form.minimum.v, x, basis, tax.maturity_age)
    premiums = form.plan.amounts("premium", x, basis.table, limits.SEVEN)
    allowance = limits.small_policy_allowance(form.plan.face, contract.benefit[0], premiums)
    return working.tax_limits(x, contract, allowance)


def add_tax(contents: Contents, inputs: Inputs, filed: Listing, specimen: Specimen) -> None:
    contents.basis.append(("Tax tests", str(filed.rows[0][-1])))
    contents.states("tax")
    for test, verdict, *_, note in filed.rows[:2]:
        said = f"The {test} test"
        if verdict == UNTESTED:
            contents.warnings.append(f"{said} was not run. {note}")
        elif verdict in (FAIL, INCOMPLETE):
            contents.failures.append(f"{said}: {verdict}. {note}")
        elif verdict != PASS or "modified endowment" in str(note):
            contents.warnings.append(f"{said}: {note}")
    contents.demonstrations.append(_tax_working(inputs, specimen))


def _on_reserves(inputs: Inputs, filed: Mapping[str, Listing]) -> list[str]:
    """Reserves are certified only if their basis was tested."""
    if "Reserve tests" not in filed:
        return ["Premiums and values will be calculated as this memorandum describes."]
    year = inputs.cell(template.YEAR)
    relies = any("Life PBR exemption" in str(row[-1]) for row in filed["Reserve tests"].rows)
    provisos = ["the company holds the Life PBR exemption"] if relies else []
    if any(row[:2] == [DEFICIENT, WARNING] for row in filed["Reserve tests"].rows):
        provisos.append("a deficiency reserve is added wherever one arises")
    return [
        f"The reserve basis meets the Standard Valuation Law for policies issued in {year:.0f}"
        + (f", provided that {' and '.join(provisos)}." if provisos else "."),
        "Premiums, reserves and values will be calculated as this memorandum describes.",
    ]


def certification(
    inputs: Inputs, contents: Contents, specimen: Specimen, filed: Mapping[str, Listing]
) -> list[str]:
    """Nothing is offered for signature that the tests did not bear out."""
    if contents.failures:
        return ["No certification is offered, since a test fails or is incomplete: see the cover."]
    if own := inputs.value("certification"):
        return [as_text(own)]
    form, law = (
        as_text(inputs.values["form_number"]),
        "the Standard Nonforfeiture Law for Life Insurance",
    )
    claim = (
        f"it is exempt from {law} at every issue age and in every class"
        if "Exempt book" in filed
        else f"its values meet {law} at every issue age, class and duration"
    )
    return [
        "I am a member of the American Academy of Actuaries, and am qualified to give this "
        "opinion.",
        f"I have reviewed form {form}. To the best of my knowledge, on the basis in this "
        f"memorandum, {claim}.",
        *[
            "I have tested both the current and the guaranteed premiums, under Actuarial "
            "Guideline 22."
        ]
        * specimen.form.plan.has("current_premium"),
        *_on_reserves(inputs, filed),
    ]
