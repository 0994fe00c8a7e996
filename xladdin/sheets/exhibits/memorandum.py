"""What makes the nonforfeiture exhibit an actuarial memorandum."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from xladdin.cases import HALF_CENT
from xladdin.functions.filing import Filing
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
from xladdin.reading.needs import in_words
from xladdin.sheets.exhibits import memorandum_working as working
from xladdin.sheets.exhibits.contents import Contents, Demonstration, Listing, yearly
from xladdin.sheets.exhibits.reserve_working import reserve
from xladdin.sheets.look import MONEY, TEXT, WHOLE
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


def own_description(words: Mapping[str, Any]) -> list[tuple[str, str]]:
    return [("Description", as_text(words["description"]))] if words["description"] else []


def _sold(chapters: Sequence[Chapter]) -> str:
    """A line for each class, and for each of its bands only where their ages differ."""
    by_class: dict[str, dict[Tier, str]] = {}
    for chapter in chapters:
        by_class.setdefault(chapter.tier.rate_class, {})[chapter.tier] = spans(chapter.ages)
    lines = []
    for name, bands in by_class.items():
        own = bands if len(set(bands.values())) > 1 else {Tier(name): next(iter(bands.values()))}
        lines += [f"{tier}: {ages}".removeprefix(": ") for tier, ages in own.items()]
    return "\n".join(lines)


def description(filing: Filing, specimen: Specimen) -> list[tuple[str, str]]:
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
    rises = premium[min(level, paying - 1)] > premium[0]
    pattern = (
        "are level"
        if not np.ptp(premium)
        else f"are level for {level} years and then {'rise' if rises else 'change each year'}"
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
    bands = sorted({chapter.tier.band for chapter in chapters if chapter.tier.band is not None})
    least, year = filing.terms["least_face"], str(filing.year)
    sizes = {
        "Least face amount": least and f"{least:,.0f}",
        "Size bands": "; ".join(f"from {band:,.0f}" for band in bands).capitalize(),
    }
    return [
        *((label, text) for label, text in sizes.items() if text),
        (
            "Benefits",
            f"At issue age {x}, the death benefit is {amounts}, {ending}.{''.join(endowments)}",
        ),
        (
            "Premiums",
            f"For the specimen policy they are payable to age {x + paying}, and {pattern}."
            + (f" Its policy fee is {fee[0]:,.2f} a year." if fee is not None and fee.any() else "")
            + (
                f" A rating adds {extra[0]:,.2f} per 1,000 at first, and {extra[paying - 1]:,.2f} "
                "at last; that is left out of adjusted and net premiums."
                if extra is not None and extra.any()
                else ""
            )
            + " Current premiums may be below those guaranteed." * plan.has("current_premium"),
        ),
        (
            "Year of issue",
            year if filing.terms["issue_year"] else f"{year}, the year in which this is dated",
        ),
        ("Classes and issue ages", _sold(chapters)),
        ("Specimen", f"Issue age {x}, {filing.rate_class.name}, face amount {filing.face:,.0f}"),
    ]


def all_ages(book: RateBook, scale: Scale | None) -> list[Listing]:
    """Bands that have the same values are listed once."""
    found: dict[Tier, list[list[Any]]] = {}
    for chapter in book.chapters():
        is_own = scale or chapter.form.plan.has("cash_value")
        values = (
            cash_values(chapter, scale).items()
            if is_own
            else _formula_values(chapter.form, chapter.ages)
        )
        found[chapter.tier] = [
            [x, *(float(cash[t - 1]) if t <= len(cash) else None for t in _YEARS_SHOWN)]
            for x, (cash, _) in values
        ]
    rows = []
    for tier, own in found.items():
        bands = [other for other in found if other.rate_class == tier.rate_class]
        if any(found[other] != own for other in bands):
            rows += [[str(tier), *row] for row in own]
        elif tier == bands[0]:
            rows += [[tier.rate_class, *row] for row in own]
    return [
        Listing(
            "Appendix: cash values at all issue ages",
            "Per 1,000, at the end of these years. Every year is tested.",
            ["Class", "Issue age", *(f"Year {t}" for t in _YEARS_SHOWN)],
            [TEXT, WHOLE, *[MONEY] * len(_YEARS_SHOWN)],
            rows,
        )
    ]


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
    contents: Contents, filing: Filing, filed: Mapping[str, Listing], specimen: Specimen
) -> None:
    a, tested = filing.arguments("Reserves"), filing.arguments("Reserve tests")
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
    if filing.terms["reserve_table"] and len(specimen.book.classes) > 1:
        contents.warnings.append("Only the specimen class's valuation table was tested.")
    contents.states(*_RESERVES[reserving.method])
    schedule = filed["Reserves"]
    terminal = [row[schedule.headers.index("Terminal reserve")] for row in schedule.rows]
    chapter = Chapter.of(specimen.form, specimen.x, filing.rate_class.name)
    cash = cash_values(chapter, filing.scale)[specimen.x][0]
    pairs = enumerate(zip(terminal, cash, strict=False), 1)
    if short := [year for year, (held, value) in pairs if held < value - HALF_CENT]:
        contents.warnings.append(
            f"The specimen's reserve by formula is below its cash value in years {spans(short)}. "
            "The cash value is to be held then."
        )
    contents.demonstrations.append(reserve(a["x"], plan, basis, reserving, terminal))


def _tax_working(filing: Filing, specimen: Specimen) -> Demonstration:
    a, (form, x, _) = filing.arguments("Tax tests"), specimen
    tax = TaxBasis(a["issue_year"], a["floor_rate"], a["maturity_age"], a["face"])
    basis = form.basis._replace(interest=tax.interest(a["interest"]))
    contract = limits.DeemedContract(form.minimum.v, x, basis, tax.maturity_age)
    premiums = form.plan.amounts("premium", x, basis.table, limits.SEVEN)
    allowance = limits.small_policy_allowance(form.plan.face, contract.benefit[0], premiums)
    return working.tax_limits(x, contract, allowance)


def add_tax(contents: Contents, filing: Filing, filed: Listing, specimen: Specimen) -> None:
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
    contents.demonstrations.append(_tax_working(filing, specimen))


def _on_reserves(filings: Collection[Filing]) -> list[str]:
    """Reserves are certified only if their basis was tested."""
    tables = [filing.table("Reserve tests") for filing in filings]
    if not all(tables):
        return ["Premiums and values will be calculated as this memorandum describes."]
    rows = [row for table in tables if table for row in zip(*table.values(), strict=True)]
    relies = any("Life PBR exemption" in str(row[-1]) for row in rows)
    provisos = ["the company holds the Life PBR exemption"] if relies else []
    if any(row[:2] == (DEFICIENT, WARNING) for row in rows):
        provisos.append("a deficiency reserve is added wherever one arises")
    year = next(iter(filings)).year
    return [
        f"The reserve basis meets the Standard Valuation Law for policies issued in {year}"
        + (f", provided that {' and '.join(provisos)}." if provisos else "."),
        "Premiums, reserves and values will be calculated as this memorandum describes.",
    ]


def _claims(filings: Mapping[str, Filing]) -> Iterator[str]:
    law = "the Standard Nonforfeiture Law for Life Insurance"
    exempt = [name for name, filing in filings.items() if filing.is_exempt]
    valued = [name for name in filings if name not in exempt]
    if exempt:
        subject = f"for {in_words(exempt)} it" if valued else "it"
        yield f"{subject} is exempt from {law} at every issue age and in every class"
    if valued:
        subject = f"for {in_words(valued)} its" if exempt else "its"
        yield f"{subject} values meet {law} at every issue age, class and duration"


def certification(
    words: Mapping[str, Any], contents: Contents, filings: Mapping[str, Filing]
) -> list[str]:
    """Nothing is offered for signature that the tests did not bear out."""
    if contents.failures:
        return ["No certification is offered, since a test fails or is incomplete: see the cover."]
    if words["certification"]:
        return [as_text(words["certification"])]
    return [
        "I am a member of the American Academy of Actuaries, and am qualified to give this "
        "opinion.",
        f"I have reviewed form {as_text(words['form_number'])}. To the best of my knowledge, on "
        f"the basis in this memorandum, {'; and '.join(_claims(filings))}.",
        *[
            "I have tested both the current and the guaranteed premiums, under Actuarial "
            "Guideline 22."
        ]
        * any(filing.plan.has("current_premium") for filing in filings.values()),
        *_on_reserves(filings.values()),
    ]
