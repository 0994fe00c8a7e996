"""Whose lives a table or a class is for, as far as its name says, and whether two agree."""

import re
from functools import lru_cache

from xladdin.mortality.table import Table

SMOKERS, NONSMOKERS = "smokers", "nonsmokers"
_KINDS = (
    {
        NONSMOKERS: r"\bno[nt]?\W*(smok|tobacco|nicotine|use)|\b(s?p|[mfs])?n[st]\b|\b[mf]n\b"
        r"|\Wfree\b|\bnever\b",
        SMOKERS: r"smok|tobacco|nicotine|\b[mf]?sm\b",
    },
    {"females": r"\b(females?|f|fns|fsm|women)\b", "males": r"\b(males?|m|mns|msm|men)\b"},
)
_SAYS_NOTHING = r"(?i)smoker.distinct|\d+% (fe)?male|unismoke|table [a-z]\b|\.\w+$"
_UNSTATED = "not stated"


@lru_cache(maxsize=256)
def lives_named(name: str) -> tuple[str | None, ...]:
    """Its smoking status and its sex. A blend, or a table that is set back, may be for anyone."""
    if re.search(r" \+ | set (back|forward) ", name):
        return (None, None)
    words = re.sub(_SAYS_NOTHING, "", name).casefold().replace("_", " ")
    return tuple(
        next((kind for kind, signs in kinds.items() if re.search(signs, words)), None)
        for kinds in _KINDS
    )


def is_unisex(name: str) -> bool:
    return bool(re.search(r"\buni[ -]?sex|\b(gender|sex)[ -](neutral|blend)", name, re.IGNORECASE))


def other_lives(name: str, other: str) -> tuple[str, str] | None:
    """The lives that each of two names is for, if they cannot be the same lives."""
    pairs = zip(lives_named(name), lives_named(other), strict=True)
    return next(((one, two) for one, two in pairs if one and two and one != two), None)


def other_age_basis(table: Table, other: Table) -> tuple[str, str] | None:
    bases = (table.about.age_basis, other.about.age_basis)
    return bases if _UNSTATED not in bases and bases[0] != bases[1] else None


def mismatch(
    names: tuple[str, str], table: Table | None, other: Table | None, same_lives: bool = True
) -> str | None:
    """A note on two tables that are used together, if they do not go together."""
    if table is None or other is None:
        return None
    pairs = zip(lives_named(table.about.name), lives_named(other.about.name), strict=True)
    lives = [(one, two) for one, two in pairs if same_lives and one and two and one != two]
    differences = [(f"for {one}", f"for {two}") for one, two in lives]
    if bases := other_age_basis(table, other):
        differences.append((f"by {bases[0]}", f"by {bases[1]}"))
    if not differences:
        return None
    said = [" and ".join(side) for side in zip(*differences, strict=True)]
    return f"{names[0]} is {said[0]}, but {names[1]} is {said[1]}: {table.name}, and {other.name}."
