"""The usual ways in which a legacy sheet's basis differs from the one typed in the formula."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any

from xladdin.checking.causes import Suspect
from xladdin.errors import TableError, XladdinError
from xladdin.functions.arguments import read_one
from xladdin.functions.calls import Result, call
from xladdin.functions.declaration import Arg, Function
from xladdin.mortality import catalogue, derived, library
from xladdin.mortality.names import other_columns
from xladdin.mortality.table import Table
from xladdin.reading.grid import Grid

Call = tuple[Function, Sequence[Any]]
_SWAPS = (
    ("age basis", "anb", "alb", "age last birthday, not nearest"),
    ("age basis", "alb", "anb", "age nearest birthday, not last"),
    ("sex", "male", "female", "the other sex"),
    ("sex", "female", "male", "the other sex"),
    *(
        ("smoking", old, new, "another smoking class")
        for old in ("nonsmoker", "smoker", "composite")
        for new in ("nonsmoker", "smoker", "composite")
        if old != new
    ),
)
_CLOSINGS = (89, 90, 94, 95, 98, 99, 100, 101, 104, 105, 109, 110, 114, 115, 119)
_METHODS = {
    "net level": "net level",
    "FPT": "full preliminary term (FPT)",
    "CRVM": "by CRVM",
}
_MOST_COLUMNS = 20
_MODES = {12: "monthly", 4: "quarterly", 2: "half-yearly"}
_BETWEEN = "between"  # a change that is no argument's: the share of the annuity in arrears
_COUNTS = {"x": "the age", "t": "the duration", "n": "the term"}


def _table(arg: Arg, given: Any) -> Table:
    table: Table = (
        arg.kind.block(Grid.of(arg.name, given))
        if isinstance(given, list)
        else read_one(arg, given)
    )
    if table is None:
        raise TableError("no table is given")
    return table


def _reloaded(table: Table, identity: int | None, ultimate: bool) -> Table:
    if identity is None:
        raise TableError("the library has no such table")
    other = library.load(identity, None)
    other = other.ultimate_only() if ultimate else other
    return other if table.about.multiple == 1 else other.scaled(table.about.multiple)


def _on_table(change: Callable[[Table, float], Table]) -> tuple[str, Any]:
    made = lru_cache(maxsize=8)(change)
    return "table", lambda arg, given, value: made(_table(arg, given), value)


def _swap(old: str, new: str) -> Callable[[Table, float], Table]:
    return lambda t, _: _reloaded(
        t, catalogue.sibling(t.about.name, old, new), t.about.ultimate_only
    )


def _shifted(step: int) -> Callable[[Arg, Any, float], Any]:
    def shift(arg: Arg, given: Any, value: float) -> Any:
        if isinstance(given, list):
            return [[shift(arg, cell, value) for cell in row] for row in given]
        given = arg.default if given in (None, "") else given
        return given + step if isinstance(given, int | float) else given

    return shift


def _table_suspects(table: Table) -> list[Suspect]:
    found = []
    for kind, old, new, words in _SWAPS if table.about.soa_id else ():
        if other := catalogue.sibling(table.about.name, old, new):
            words = f"the legacy figures use {words} (SOA table {other})"
            found.append(Suspect(kind, words, _on_table(_swap(old, new))))
    if table.select_period:
        words = "the legacy figures use ultimate rates, not select"
        found.append(Suspect("select", words, _on_table(lambda t, _: t.ultimate_only())))
    elif table.about.ultimate_only:
        words = "the legacy figures use select rates, not ultimate"
        found.append(
            Suspect("select", words, _on_table(lambda t, _: _reloaded(t, t.about.soa_id, False)))
        )
    for age in (age for age in _CLOSINGS if age < table.last_age):
        closing = _on_table(partial(lambda age, t, _: derived.closed_at(t, age), age))
        found.append(Suspect("closing", f"the legacy table is closed at age {age}", closing))
    words = "the legacy figures use {:.6g}% of the mortality"
    return [*found, Suspect("percentage", words, _on_table(Table.scaled), (0.1, 4.0))]


def _instead(name: str, value: Any, words: str) -> Suspect:
    words = words.replace("{", "{{").replace("}", "}}")
    return Suspect(name, words, (name, lambda *_: value))


def _annuity_suspects() -> Iterator[Suspect]:
    yield _instead("paid", "arrears", "the annuity is paid in arrears (immediate), not in advance")
    yield _instead("paid", "advance", "the annuity is paid in advance (due), not in arrears")
    for m, mode in _MODES.items():
        for when, share in (("", m - 1), (" in arrears", m + 1)):
            words = f"the annuity is {mode}{when}, by the {m - 1}/{2 * m} rule"
            yield Suspect("paid", words, (_BETWEEN, share / (2 * m)))
        yield _instead("timing", m, f"the annuity is {mode}, with deaths uniform over each year")


def _other_columns(given: Any) -> Iterator[Suspect]:
    for text, pick in other_columns(given)[:_MOST_COLUMNS] if isinstance(given, str) else ():
        yield _instead("table", text, f"the legacy figures use the file's other column, {pick}")


def _makes_a_table(function: Function) -> bool:
    """A suspect changes the table where it is used, and not where it is read or adjusted too."""
    return function.name.startswith("MORT_") and function.name != "MORT_Q"


def suspects_for(made: Call) -> list[Suspect]:
    """Those that apply to a formula whose outermost call of ours is this one."""
    function, given = made
    args = {
        arg.name: (arg, given[i] if i < len(given) else None) for i, arg in enumerate(function.args)
    }
    found = []
    for name in sorted(_COUNTS.keys() & args.keys(), reverse=True):
        for step, way in ((1, "higher"), (-1, "lower")):
            words = f"{_COUNTS[name]} is off by one: the legacy figures have it one {way}"
            found.append(Suspect(name, words, (name, _shifted(step))))
    for years in range(2, 7) if "x" in args else ():
        words = f"the legacy figures have the age set back {years} years"
        found.append(Suspect("x", words, ("x", _shifted(-years))))
    for timing in ("continuous", "semicontinuous", "annual") if "timing" in args else ():
        found.append(_instead("timing", timing, f"the legacy figures use {timing} timing"))
    if "paid" in args:
        found += _annuity_suspects()
    if function.name == "LIFE_RESERVE":
        ours = args["method"][1] or "net level"
        for method, words in _METHODS.items():
            found.append(_instead("method", method, f"the reserves are {words}, not {ours}"))
    if "interest" in args:
        words = "the legacy figures use interest of {:.6g}%"
        found.append(
            Suspect("interest", words, ("interest", lambda _, __, value: value), (-0.01, 0.25))
        )
    with suppress(XladdinError):
        if "table" in args and not _makes_a_table(function):
            found += _table_suspects(_table(*args["table"]))
            found += _other_columns(args["table"][1])
    return found


def call_with(suspects: Sequence[Suspect], function: Function, given: Sequence[Any]) -> Result:
    """The call as it would be if these suspects were guilty."""
    if _makes_a_table(function):
        return call(function, given)
    given = [*given, *[None] * (len(function.args) - len(given))]
    try:
        for suspect in suspects:
            name, change = suspect.change
            for place, arg in enumerate(function.args):
                if arg.name == name:
                    given[place] = change(arg, given[place], suspect.value)
    except XladdinError as error:
        return error.in_cell()
    share = next((s.change[1] for s in suspects if s.change[0] == _BETWEEN), 0)
    if not share or function.args[-1].name != "paid":
        return call(function, given)
    due, immediate = (call(function, [*given[:-1], paid]) for paid in ("advance", "arrears"))
    return _mean(due, immediate, share)  # type: ignore[no-any-return]


def _mean(one: Any, other: Any, share: float) -> Any:
    if isinstance(one, list):
        return [_mean(a, b, share) for a, b in zip(one, other, strict=True)]
    return one + share * (other - one) if isinstance(one, float) else one
