"""The highest interest rates that the laws allow, by year of issue and guarantee duration."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xladdin.nonforfeiture.policy import Form
from xladdin.nonforfeiture.verdicts import FAIL, INCOMPLETE, PASS, Ruling
from xladdin.resources import shipped

RATE = "interest rate"
NONFORFEITURE, VALUATION = "nonforfeiture", "valuation"
GUARANTEES = ("10 years or less", "11 to 20 years", "over 20 years")
_LARGEST_MOVE = 0.015  # in one year; the largest that we hold is 1.25 points
_NOISE = 1e-12
_DOUBTS = {
    "read": "",
    "inferred": "The {} rate for {} is inferred; no published figure was found.",
    "at least": "No final {} rate for {} was found. It is taken to be no lower than the year "
    "before's, which bond yields make all but certain.",
}


class Limit(NamedTuple):
    rate: float
    year: int
    unconfirmed: str = ""
    is_final: bool = True  # otherwise the year's true limit may be higher


def last_year() -> int:
    """The last year whose nonforfeiture rate we hold."""
    return int(shipped("lawful_bases")[NONFORFEITURE]["rates"][-1][1])


def calendar_year_limit(law: str, year: int, guarantee: int) -> Limit | None:
    for first, last, rates, sources in shipped("lawful_bases")[law]["rates"]:
        if first <= year <= last:
            doubt = _DOUBTS[sources[guarantee]].format(law, year)
            return Limit(rates[guarantee] / 100, year, doubt, sources[guarantee] != "at least")
    return None


def older_limit(year: int) -> Limit | None:
    """The cap of the 1941 method, which does not go by guarantee duration."""
    steps = [step for step in shipped("lawful_bases")["older_rates"] if step["from"] <= year]
    return Limit(steps[-1]["rate"] / 100, year, steps[-1].get("unconfirmed", "")) if steps else None


def guarantees(form: Form, ages: Sequence[int]) -> list[int]:
    """VM-20 section 3.C.2.a.iii: the longest that coverage can last, by conversion too."""
    x, table = np.array(ages), form.basis.table
    is_for_life = form.plan.has("convertible") or form.plan.continues
    years = table.last_age + 1 - x if is_for_life else form.plan.term(x, table)
    return sorted(set(np.searchsorted([10, 20], years[years > 0]).tolist()), reverse=True)


def _on_your_word(interest: float, stated: float, earlier: Sequence[Limit]) -> Ruling:
    said = (
        f"The interest rate is {100 * interest:g}%, within the stated maximum of {100 * stated:g}%"
    )
    last = max((limit.rate for limit in earlier), default=interest)
    if interest > last + _LARGEST_MOVE + _NOISE:
        return Ruling(
            RATE, INCOMPLETE, f"{said}, but too far above the last known {100 * last:g}%."
        )
    return Ruling(RATE, PASS, f"{said}.", "You gave that maximum, and xladdin did not check it.")


def rate_ruling(
    interest: float, limits: Sequence[Limit], is_known: bool, stated: float | None, when: str
) -> Ruling:
    """`limits` may each be used. Unless `is_known`, there may be a higher one that we lack."""
    said = f"The interest rate is {100 * interest:g}%"
    if stated is not None and interest > stated + _NOISE:
        return Ruling(RATE, FAIL, f"{said}, above the highest rate allowed, {100 * stated:g}%.")
    within = [limit for limit in limits if interest <= limit.rate + _NOISE]
    if not (is_known or any(limit.is_final for limit in within)) and stated is not None:
        return _on_your_word(interest, stated, limits)
    if not (is_known or within):
        lack = f"xladdin does not have the highest rate allowed {when}"
        return Ruling(
            RATE, INCOMPLETE, f"{said}. {lack}; give it as max_interest, or on a template's Inputs."
        )
    most = max(limit.rate for limit in limits)
    deciding = within or [limit for limit in limits if limit.rate == most]
    limit = f"The highest rate allowed {when} is {100 * most:g}%."
    if not is_known:
        limit = f"Rates up to {100 * most:g}% are allowed {when}."
    return Ruling(
        RATE,
        PASS if within else FAIL,
        f"{said}. {limit}",
        min(one.unconfirmed for one in deciding),
    )
