"""Finding our calls in a formula, in any of the forms in which Excel saves them."""

import re
from collections.abc import Callable
from typing import NamedTuple

import formualizer as fz

from xladdin.errors import InputError
from xladdin.functions import FUNCTIONS

_MENTION = re.compile("|".join(sorted({name.partition("_")[0] + "_" for name in FUNCTIONS})), re.I)


class Token(NamedTuple):
    text: str
    kind: str  # Func, Paren, Array, Sep, Operand ...
    part: str  # Open, Close, Arg, Range ...

    @property
    def function(self) -> str | None:
        """The name that this token calls, without `[1]!`, a path, a module or `_xludf.`."""
        if (self.kind, self.part) != ("Func", "Open"):
            return None
        name = self.text[:-1].rpartition("!")[2].upper()
        last = name.rpartition(".")[2]
        return last if last in FUNCTIONS else name


def tokens(formula: str) -> list[Token]:
    """The tokens of a formula, with or without its equals sign."""
    try:
        found = fz.tokenize("=" + formula.strip().removeprefix("="))
    except fz.TokenizerError as error:
        raise InputError(f"the formula {formula} cannot be read: {error}") from None
    return [Token(t.value, str(t.token_type), str(t.subtype)) for t in found]


def calls_ours(formula: str) -> bool:
    return bool(_MENTION.search(formula)) and any(t.function in FUNCTIONS for t in tokens(formula))


def with_references(formula: str, replace: Callable[[str], str]) -> str:
    """The formula with each reference or name replaced. A spill reference keeps its `#`."""
    parts: list[tuple[str, bool]] = []
    for token in tokens(formula):
        if token.text == "#" and parts and parts[-1][1]:
            parts[-1] = (parts[-1][0] + "#", True)
        else:
            parts.append((token.text, token.part == "Range"))
    return "".join(replace(text) if is_reference else text for text, is_reference in parts)


def rewritten(formula: str, opening: Callable[[str], str]) -> str | None:
    """The formula with our calls begun by `opening(name)`; None if it has none of them.

    A skipped argument becomes `""`, since the formula engine would turn it into 0.
    """
    if not _MENTION.search(formula):
        return None
    out: list[str] = []
    inside: list[bool] = []  # for each open bracket, whether it is one of our calls
    found = awaiting = False
    for token in tokens(formula):
        if token.kind == "Whitespace":
            out.append(token.text)
            continue
        if awaiting and (token.kind == "Sep" or token.part == "Close"):
            out.append('""')
        name = token.function
        ours = name in FUNCTIONS
        if token.part == "Open":
            inside.append(ours)
        elif token.part == "Close" and inside:
            inside.pop()
        out.append(opening(str(name)) if ours else token.text)
        awaiting = ours or (token.kind == "Sep" and inside[-1:] == [True])
        found = found or ours
    return "".join(out) if found else None
