"""The parts of a formula: as they are parsed, and as they are given to the engine."""

from collections.abc import Callable, Mapping
from enum import Enum, IntEnum
from typing import Any, NamedTuple

import formualizer as fz

from xladdin.hosts.formulas import with_plain_calls
from xladdin.hosts.headless.proven import VALUE
from xladdin.hosts.headless.values import UnprovenError

Node = dict[str, Any]
# Stand-ins for a reference that a host has read for us: one filled cell, and any other.
READ_CELL, READ_CELLS = "XLADDIN_CELL", "XLADDIN_VALUE"


class Mode(Enum):
    ORDINARY = "an ordinary formula"
    UNTRIED = "the same, but written by a library: our functions' arguments may be arrays"
    FIXED = "an old-style array formula"
    DYNAMIC = "a dynamic array formula"


class Shape(IntEnum):
    ONE = 0
    ARRAY = 1  # or one value, where that is known only once it is calculated
    RANGE = 2


class Term(NamedTuple):
    text: str
    shape: Shape = Shape.ONE
    kind: str = VALUE
    is_reference: bool = False
    is_open: bool = False  # whole columns or rows, which the engine cuts off after their last cell
    address: str = ""  # for cells, a formula that gives their address
    is_found: bool = False  # which cells those are is known only as it is calculated


class Scope(NamedTuple):
    """What a formula's meaning depends on, besides its text."""

    sheet_number: int = 0
    sheet: str | None = None
    names: Callable[[str | None], Mapping[str, str]] = lambda _: {}
    dates_from_1904: bool = False
    strict: bool = True  # otherwise unproved functions are left to the engine


class UnreadableError(UnprovenError):
    """The text is not a formula."""


def parsed(formula: str) -> Node:
    plain = formula.strip().removeprefix("=")
    if "!" in plain or "." in plain:  # our calls may carry the add-in's path or a module's name
        plain = with_plain_calls(plain)
    try:
        node: Node = fz.parse("=" + plain).to_dict()
    except (fz.ParserError, fz.TokenizerError) as error:
        raise UnreadableError(f"it cannot be read: {error}") from None
    return node


def call_node(name: str, *args: Node) -> Node:
    return {"node_type": "Function", "name": name, "args": list(args)}


def number_node(value: float) -> Node:
    return {"node_type": "Literal", "value": float(value)}


def stated_number(node: Node) -> float | None:
    """The number, if the node is one as typed."""
    value = node.get("value", 0.0 if node["node_type"] == "Omitted" else None)
    return value if type(value) is float else None
