"""What the arguments that many functions share need, if they are to count."""

from collections.abc import Callable, Collection, Iterator

from xladdin.life.keyed_plans import AMOUNTS
from xladdin.life.plans import Plan
from xladdin.life.products import Product
from xladdin.mortality.lives import mismatch
from xladdin.reading.needs import Given, Need, in_words, used_if

# These only say how the plan's other amounts follow its premiums.
_DESCRIPTIONS = ("refund", "benefit_of_premiums", "extra_share")
Columns = Collection[str] | Callable[[Given], Collection[str]]


def plans_in(given: Given) -> Iterator[Plan]:
    found = given["plan"]
    yield from found.plans.values() if isinstance(found, Product) else filter(None, [found])


def has_column(given: Given, *names: str) -> bool:
    return any(plan.has(name) for plan in plans_in(given) for name in names)


def reads(columns: Columns) -> tuple[Need, Need]:
    """The plan's optional columns that a function uses. Any others that it has are noted."""

    def used(given: Given) -> Collection[str]:
        return ("face", *(columns(given) if callable(columns) else columns))

    def unreadable(_: str, given: Given) -> str | None:
        unread = (column for plan in plans_in(given) for column in plan.unread)
        is_sized = has_column(given, "policy_fee")
        wanted = (u for u in unread if u.column in used(given) and (u.column != "face" or is_sized))
        return next((column.fault for column in wanted), None)

    def unused(_: str, given: Given) -> str | None:
        plan = next(plans_in(given), None)
        if plan is None or plan.schedule is None:
            return None
        others = [name for name in AMOUNTS if name not in (*used(given), *_DESCRIPTIONS)]
        names = [name for name in others if has_column(given, name)]
        names += [column.header for column in plan.unread]
        which = "columns" if len(names) > 1 else "column"
        return (
            f"This function does not use the plan's {which} {in_words(names)}." if names else None
        )

    return Need(unreadable, refuses=True), Need(unused)


def goes_with(other: str, same_lives: bool = True) -> Need:
    """A table that is used beside another should be on its age basis, and for the same lives."""
    return Need(lambda name, g: mismatch((name, other), g[name], g[other], same_lives))


HAS_CLASSES = used_if(
    lambda given: given["plan"].classes or (given["own_scale"] and given["own_scale"].classes),
    "the plan has no classes",
)
