"""Finding our calls in a formula, in any of the forms in which Excel saves them."""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import formualizer as fz

from xladdin.errors import InputError
from xladdin.functions import FUNCTIONS

_QUOTED = r""""(?:[^"]|"")*"|'(?:[^']|'')*'"""
# A call with whatever Excel put before its name; or quoted text, a table's column, or punctuation.
_PIECE = re.compile(
    rf"""[,{{}})]|((?<![\w.])(?:(?:'(?:[^']|'')*'|(?:\[\d+\])?[\w.]*+)!)?[\w.]*+\()|{_QUOTED}|\[[^\]]*\]"""
)
_BEFORE_BRACKET = re.compile(r"\b\w[\w.]*\(")


@lru_cache(maxsize=256)
def function_name(opening: str) -> str:
    """The name that a call such as `[1]!CONV_OPTION(` is to, without path, module or `_xludf.`."""
    name = opening[:-1].rpartition("!")[2].upper()
    last = name.rpartition(".")[2]
    return last if last in FUNCTIONS else name


@lru_cache(maxsize=16)
def may_call(formula: str) -> frozenset[str]:
    """Quickly, the functions that a formula calls, and any that its quoted text seems to."""
    return frozenset(map(function_name, _BEFORE_BRACKET.findall(formula)))


class Token(NamedTuple):
    text: str
    kind: str  # Func, Paren, Array, Sep, Operand ...
    part: str  # Open, Close, Arg, Range ...

    @property
    def function(self) -> str | None:
        return function_name(self.text) if (self.kind, self.part) == ("Func", "Open") else None


def tokens(formula: str) -> list[Token]:
    """The tokens of a formula, with or without its equals sign."""
    try:
        found = fz.tokenize("=" + formula.strip().removeprefix("="))
    except fz.TokenizerError as error:
        raise InputError(f"the formula {formula} cannot be read: {error}") from None
    return [Token(t.value, str(t.token_type), str(t.subtype)) for t in found if t]


def calls_ours(formula: str) -> bool:
    return rewritten(formula, str) is not None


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
    if may_call(formula).isdisjoint(FUNCTIONS):
        return None
    formula = formula.strip().removeprefix("=")
    inside: list[bool] = []  # for each open bracket, whether it is one of our calls
    found, argument_at = False, -1

    def piece(match: re.Match[str]) -> str:
        nonlocal found, argument_at
        text = match[0]
        if match[1] or text == "{":
            name = function_name(text)
            inside.append(name in FUNCTIONS)
            if not inside[-1]:
                return text
            found, argument_at = True, match.end()
            return opening(name)
        if text not in ",)}" or not inside:
            return text
        skipped = inside[-1] and not formula[argument_at : match.start()].strip()
        if text != ",":
            inside.pop()
        elif inside[-1]:
            argument_at = match.end()
        return f'""{text}' if skipped else text

    text = _PIECE.sub(piece, formula)
    return text if found else None
