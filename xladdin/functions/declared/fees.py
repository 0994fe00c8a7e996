"""The NF_ functions' policy_fee, which is per 1,000 and so is easily mistaken for PLAN_TERM's."""

from xladdin.functions.declared.needs import has_column, plans_in
from xladdin.nonforfeiture.minimum import LAW_1980
from xladdin.reading.needs import Given, Need

_LIKE_DOLLARS = 10  # per 1,000, this is a $50 fee on a $5,000 policy


def _is_counted(given: Given) -> bool:
    return given["law"] == LAW_1980 and any(plan.schedule for plan in plans_in(given))


def _mistaken(name: str, given: Given) -> str | None:
    if not (given[name] and _is_counted(given)) or has_column(given, "policy_fee"):
        return None
    plans = [plan for plan in plans_in(given) if plan.schedule]
    if any(plan.is_built for plan in plans):
        return (
            f"{name} is for a typed plan whose premiums include a fee per 1,000. The rates of a "
            "plan from PLAN_TERM or PLAN_LIFE include none, so give the fee per policy there, and "
            f"leave out {name} here"
        )
    least = min(plan.schedule.columns["premium"][:, 0].min() for plan in plans if plan.schedule)
    if given[name] >= _LIKE_DOLLARS and least / 2 < given[name] < least:
        return (
            f"{name} is {given[name]:g}, which looks like a fee per policy, as it would be most of "
            f"a premium of {least:g}; give it per 1,000, or as the plan's policy_fee column"
        )
    return None


def _remark(name: str, given: Given) -> str | None:
    if not given[name]:
        return None
    if not _is_counted(given):
        return f"{name} is not used, because only the 1980 method takes it out of typed premiums."
    if given[name] >= _LIKE_DOLLARS:
        return f"{name} is taken as {given[name]:g} per 1,000 of insurance, not per policy."
    return None


NEEDS = (Need(_mistaken, refuses=True), Need(_remark))
