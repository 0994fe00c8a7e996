"""The memorandum's ways of saying things."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

from xladdin.life.products import Tier
from xladdin.mortality.names import find_table
from xladdin.nonforfeiture.verdicts import FAIL, INCOMPLETE, PASS, UNTESTED, WARNING, Row
from xladdin.reading.needs import in_words

LAW = "the Standard Nonforfeiture Law for Life Insurance"
RESULTS = {
    PASS: "Passes",
    FAIL: FAIL,
    INCOMPLETE: INCOMPLETE,
    UNTESTED: INCOMPLETE,
    WARNING: "See the text",
}
_Key = TypeVar("_Key")


def dollars(amount: float) -> str:
    return f"-${-amount:,.2f}" if amount < 0 else f"${amount:,.2f}"


def capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]


def table_named(text: str) -> str:
    table = find_table(text)
    number = f" (SOA table {table.about.soa_id})" if table.about.soa_id else ""
    return f"{table.about.title}{number}"


def tier_named(tier: Tier | str | None) -> str:
    """A class, with the least face amount of its band if it has one."""

    def band(found: re.Match[str]) -> str:
        least = int(found[2])
        return f"{found[1]}band from ${least:,}" if least > 1 else f"{found[1]}lowest band"

    return re.sub(r"(^|, )band (\d+)$", band, str(tier or ""))


def cell_named(row: Row) -> str:
    whose = f" ({tier_named(row.rate_class)})" if row.rate_class else ""
    return f"issue age {row.issue_age}, policy year {row.year}{whose}"


def grouped(things: Iterable[_Key], text_of: Callable[[_Key], Any]) -> dict[Any, list[_Key]]:
    found: dict[Any, list[_Key]] = {}
    for thing in things:
        found.setdefault(text_of(thing), []).append(thing)
    return found


def by_class(texts: Mapping[Any, str]) -> str:
    """The end of a sentence: one text if all classes and bands share it, and otherwise a list."""
    alike = grouped(texts, texts.__getitem__)
    if len(alike) == 1:
        return f"{next(iter(alike))}."
    return "the following:" + "".join(
        f"\n•  {_whose(tiers, list(texts))}: {text}." for text, tiers in alike.items()
    )


def _whose(some: Sequence[Any], all_tiers: Sequence[Any]) -> str:
    """Classes or bands alone, where that is enough to tell these from the others."""
    for blank in ({"band": None}, {"rate_class": ""}) if isinstance(some[0], Tier) else ():
        parts = dict.fromkeys(tier._replace(**blank) for tier in some)
        if len(some) == sum(tier._replace(**blank) in parts for tier in all_tiers):
            return capitalized(in_words([tier_named(one) for one in parts]))
    return in_words(some) if isinstance(some[0], str) else "; ".join(map(tier_named, some))


def sentences(note: str | None) -> list[str]:
    return re.split(r"(?<=\.) (?=[A-Z])", note) if note else []
