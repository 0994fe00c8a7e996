"""The description of the policy. What it says holds at every issue age, unless it names one."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from xladdin.cases import PER, Floats, Ints
from xladdin.life.plans import level_years, spans
from xladdin.life.products import Tier
from xladdin.reading.grid import Cell, as_text
from xladdin.reading.needs import in_words
from xladdin.sheets.exhibits.contents import TO_BE_STATED, Listing, by_policy_year, percentage
from xladdin.sheets.exhibits.memorandum.draft import Memorandum, Paragraph
from xladdin.sheets.exhibits.memorandum.filed import FiledPlan
from xladdin.sheets.exhibits.memorandum.words import by_class, capitalized, dollars, tier_named
from xladdin.sheets.look import TEXT

_MOST_LISTED = 5  # years of a graded benefit, or endowments
_WIDTH = 122  # policy years


class _Cells(NamedTuple):
    """A plan at each of its issue ages, in each of its classes and bands."""

    x: Ints
    term: Ints
    paying: Ints
    premium: Floats  # by policy year, as are those below
    benefit: Floats
    endowment: Floats

    @classmethod
    def of(cls, plan: FiledPlan) -> "_Cells":
        found = []
        for _, form, ages, _ in plan.chapters:
            x, table, own = np.array(ages), form.basis.table, form.plan
            years = (own.term(x, table) + 0 * x, own.premium_years(x, table) + 0 * x)
            found.append((x, *years, *(own.amounts(n, x, table, _WIDTH) for n in cls._fields[3:])))
        return cls(*map(np.concatenate, zip(*found, strict=True)))

    def is_level(self, amounts: Floats, years: Ints) -> bool:
        return bool(((amounts == amounts[:, :1]) | (np.arange(_WIDTH) >= years[:, None])).all())


def _period(x: Ints, years: Ints) -> str:
    if not np.ptp(x + years) and (np.ptp(x) or x[0] + years[0] >= 95):
        return f"to attained age {x[0] + years[0]}"
    if not np.ptp(years):
        return f"for {years[0]} years" if years[0] > 1 else "for one year"
    return f"for {years.min()} to {years.max()} years, depending on the issue age and class"


def _coverage(plan: FiledPlan, cells: _Cells) -> str:
    own, period = plan.form.plan, _period(cells.x, cells.term)
    if own.is_whole_life:
        return "The policy provides insurance for the whole of life."
    if own.continues:
        said = f"Its value grows {period}, when it equals the face amount."
        return f"The policy provides insurance for the whole of life. {said}"
    at_end = cells.endowment[np.arange(len(cells.x)), cells.term - 1]
    if (at_end == PER).all():
        return f"The policy provides insurance {period}, and then matures for its face amount."
    return f"The policy provides {'insurance' if at_end.any() else 'term insurance'} {period}."


def _premiums_paid(plan: FiledPlan) -> str:
    names = {"policy_fee": "the policy fee", "extra_premium": "any extra premiums"}
    left_out = [words for column, words in names.items() if plan.has(column)]
    return "the premiums paid" + (f", excluding {in_words(left_out)}" if left_out else "")


def _refund(plan: FiledPlan, last: int) -> str:
    """The shares of the premiums that are returned at the end of year `last`, and before it."""
    shares = plan.form.minimum.v.amounts("refund")[plan.x, :last].tolist()
    said = f"To an insured who survives to the end of policy year {last}, the policy returns "
    said += f"{percentage(shares[-1])} of {_premiums_paid(plan)}."
    if any(shares[:-1]):
        earlier = by_policy_year(tuple(shares[:-1]))
        said += f" On surrender at the end of an earlier year, the share returned is {earlier}."
    return said


def _death_benefit(plan: FiledPlan, cells: _Cells) -> str:
    if cells.is_level(cells.benefit, cells.term) and (cells.benefit[:, 0] == PER).all():
        return "The death benefit is level, and equals the face amount."
    v, x = plan.form.minimum.v, plan.x
    amounts = v.benefit[x, : v.term[x]]
    is_same = (cells.benefit[:, : len(amounts)] == amounts) | (
        cells.benefit[:, : len(amounts)] == 0
    )
    said = "Per $1,000 of face amount, the death benefit"
    said += "" if is_same.all() else " of the specimen policy"
    if (early := int(np.argmax(amounts == amounts[-1]))) > _MOST_LISTED:
        ends = f"{dollars(amounts[0])} in the first policy year and {dollars(amounts[-1])}"
        return f"{said} varies by year. It is {ends} in the last."
    years = [f"{dollars(amount)} in policy year {t}" for t, amount in enumerate(amounts[:early], 1)]
    last = f"{dollars(amounts[-1])} thereafter" if early else dollars(amounts[-1])
    said += f" is {in_words([*years, last])}."
    if plan.has("benefit_of_premiums"):
        share = v.amounts("benefit_of_premiums")[x, 0]
        said += f" The early benefits are {percentage(share)} of {_premiums_paid(plan)}."
    return said


def _endowments(plan: FiledPlan) -> Iterator[Paragraph]:
    v, x = plan.form.minimum.v, plan.x
    paid = {t: v.endowment[x, t] for t in np.flatnonzero(v.endowment[x, :]).tolist()}
    if paid.get(int(v.term[x])) == PER:
        del paid[int(v.term[x])]  # the coverage says so
    if paid:
        each = [f"{dollars(amount)} at the end of policy year {t}" for t, amount in paid.items()]
        each = each if len(each) <= _MOST_LISTED else [*each[:_MOST_LISTED], "later amounts"]
        amounts = f"For the specimen policy it is {in_words(each)}, per $1,000 of face amount."
        if plan.has("refund"):
            yield "Return of premium", f"{_refund(plan, min(paid))} {amounts}"
        else:
            yield "Endowment", f"The policy pays an endowment to an insured who survives. {amounts}"


def _premiums(plan: FiledPlan, cells: _Cells) -> str:
    if (cells.paying == 1).all():
        return "A single premium is payable at issue."
    period = _period(cells.x, cells.paying)
    if plan.form.plan.is_whole_life and (cells.paying == cells.term).all():
        period = "for life"
    if cells.is_level(cells.premium, cells.paying):
        return f"Level premiums are payable {period}."
    level = level_years(cells.premium, cells.term)
    renews = level < cells.paying
    if not renews.any() or np.ptp(level[renews]) or not cells.is_level(cells.premium, level):
        return f"Premiums are payable {period}, and vary by policy year."
    steps = np.diff(cells.premium)[np.arange(1, _WIDTH) < cells.paying[:, None]]
    later = "increase" if (steps >= 0).all() else "vary by policy year"
    said = f"They are level for the first {level[renews][0]} policy years, and then {later}."
    return f"Premiums are payable {period}. {said}"


def _charges(plan: FiledPlan) -> Iterator[Paragraph]:
    if plan.has("policy_fee"):
        fees = {}
        for tier, form, ages, _ in plan.chapters:
            own = form.plan.amounts("policy_fee", np.array(ages), form.basis.table, 1)
            fees[tier] = " to ".join(map(dollars, sorted({own.min(), own.max()})))
        yield "Policy fee", f"The annual policy fee is {by_class(fees)}"
    if plan.has("extra_premium"):
        said = "A rated policy pays an extra premium, which is excluded from its adjusted premiums"
        yield "Extra premiums", f"{said} and its valuation net premiums."
    said = (
        "Premiums are indeterminate. The company may charge current premiums that are lower than "
        "the guaranteed maximum premiums. Under Actuarial Guideline XXII, nonforfeiture values are "
        "calculated on both scales, and the greater is used."
        if plan.has("current_premium")
        else "Premiums are guaranteed at issue. They are not indeterminate, so Actuarial "
        "Guideline XXII does not apply."
    )
    yield "Premium guarantee", said


def _of_a_plan(plan: FiledPlan) -> Iterator[Paragraph]:
    cells = _Cells.of(plan)
    yield "Coverage", _coverage(plan, cells)
    yield "Death benefit", _death_benefit(plan, cells)
    yield from _endowments(plan)
    yield "Premiums", _premiums(plan, cells)
    yield from plan.features
    yield from _charges(plan)


def _issue_ages(draft: Memorandum) -> Listing:
    """A row for each class, and for each of its bands only where their ages differ."""
    ages = [{c.tier: spans(c.ages) for c in plan.chapters} for plan in draft.plans]
    rows: dict[Tier, list[Cell]] = {
        tier: [own.get(tier, "Not issued") for own in ages] for plan in ages for tier in plan
    }
    listed: dict[str, list[Cell]] = {}
    for tier, row in rows.items():
        is_alike = all(own == row for t, own in rows.items() if t.rate_class == tier.rate_class)
        listed[tier.rate_class if is_alike else tier_named(tier)] = row
    headers = ["Class", *(capitalized(plan.name) or "Issue ages" for plan in draft.plans)]
    body = [[name, *row] for name, row in listed.items()]
    return Listing("Classes and issue ages", "", headers, [TEXT] * len(headers), body)


def _amounts(draft: Memorandum) -> Iterator[Paragraph]:
    least = draft.plans[0].filing.terms["least_face"]
    bands = sorted({c.tier.band or 0 for plan in draft.plans for c in plan.chapters})
    if least := least or (bands[0] > 1 and bands[0]):
        yield "Minimum face amount", f"The minimum face amount is ${least:,.0f}."
    else:
        draft.open_items.append("the minimum face amount")
        yield "Minimum face amount", TO_BE_STATED
    if len(bands) > 1:
        starts = in_words([f"${band:,.0f}" for band in bands[1:]])
        said = "A second band begins" if len(bands) == 2 else "Further bands begin"
        yield "Size bands", f"Premium rates vary by face amount. {said} at {starts}."


def write(draft: Memorandum, own_words: Cell, has_rates: bool) -> None:
    plans, sample = draft.plans, draft.sample(draft.plans)
    names = "; ".join(plan.name for plan in plans)
    year, ages = sample.filing.year, draft.table(_issue_ages(draft))
    rates = [("Premium rates", "The guaranteed premium rates are in the appendix.")]
    specimen = f"Sample calculations are for {sample.specimen}."
    draft.section(
        "Description of the policy",
        [
            *([("Summary", as_text(own_words))] if own_words else []),
            *([("Plans", f"The form offers these plans: {names}.")] if len(plans) > 1 else []),
            ("Year of issue", f"This memorandum applies to policies issued in {year}."),
            ("Classes and issue ages", f"{ages} shows the issue ages for each class."),
            *_amounts(draft),
            *draft.paragraphs(_of_a_plan),
            *(rates if has_rates else []),
            ("Specimen policy", specimen),
        ],
    )
    if not sample.filing.terms["issue_year"]:
        draft.to_confirm["Year of issue"] = (
            f"No year of issue was given, so {year} is taken from the memorandum's date."
        )
    if not all(plan.has("current_premium") for plan in plans):
        draft.to_confirm["Premium guarantee"] = (
            "No current premium scale was given, so the memorandum says that premiums are not "
            "indeterminate. If the company may charge less than the guaranteed rates, the form "
            "must be tested on both scales, which the nonforfeiture template can do."
        )
