"""What an input needs if it is to count. Every input is used, noted or refused.

A function's argument and an assumption each declare their needs beside their name. An unmet need
refuses the input if ignoring it would give what the user plainly did not mean, and otherwise
leaves a note.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from xladdin.errors import InputError
from xladdin.notes import is_heard, note


class Given:
    """The inputs of one calculation. `name in given` says whether the user gave that one."""

    def __init__(
        self, values: Mapping[str, Any], typed: Collection[str], varying: Collection[str] = ()
    ) -> None:
        self._values, self._typed = values, typed
        self.varying = varying  # those that differ from case to case in a listing

    def __getitem__(self, name: str) -> Any:
        """The value that is in force, which may be a default."""
        return self._values.get(name)

    def __contains__(self, name: str) -> bool:
        return name in self._typed


class Need(NamedTuple):
    fault: Callable[[str, Given], str | None]  # what to say of the named input, if anything
    refuses: bool = False
    when_omitted: bool = False  # it is about an input that was left out


Test = Callable[[Given], Any]


def in_words(names: Sequence[str], last: str = "and") -> str:
    return f" {last} ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def used_if(test: Test, otherwise: str) -> Need:
    """A note where the input has no effect. `otherwise` follows the word "because"."""
    return Need(lambda name, g: None if test(g) else f"{name} is not used, because {otherwise}.")


def refused_unless(test: Test, otherwise: str) -> Need:
    """`otherwise` follows the input's name."""
    return Need(lambda name, g: None if test(g) else f"{name} {otherwise}", refuses=True)


def needs(*others: str, either: bool = False) -> Need:
    """The input means nothing without these, or with `either` without one of them.

    An input of 0 asks for nothing, and so needs nothing.
    """

    def fault(name: str, given: Given) -> str | None:
        lacking = [other for other in others if other not in given]
        if not lacking or (either and len(lacking) < len(others)) or given[name] in (0, (0,)):
            return None
        wanted = in_words(lacking, "or" if either else "and")
        return f"{name} is given, so it needs {wanted}; add what is missing, or leave out {name}"

    return Need(fault, refuses=True)


def excludes(other: str) -> Need:
    def fault(name: str, given: Given) -> str | None:
        both = f"both {other} and {name} are given; give one or the other"
        return both if other in given else None

    return Need(fault, refuses=True)


def assumed(what: str, beside: str) -> Need:
    """A default that suits a paper's example, but perhaps not the input given `beside` it."""

    def fault(name: str, given: Given) -> str | None:
        if beside in given:
            return f"{name} is omitted, so {what} is assumed. Give {name} to suit your {beside}."
        return None

    return Need(fault, when_omitted=True)


def check_needs(declared: Iterable[tuple[str, Need]], given: Given) -> None:
    listening = is_heard()
    for name, need in declared:
        applies = (need.refuses or listening) and (name in given) != need.when_omitted
        if applies and (fault := need.fault(name, given)):
            if need.refuses:
                raise InputError(fault)
            note(fault)
