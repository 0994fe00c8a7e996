"""A formula put into terms that the engine is proved to calculate, or else refused.

The functions that choose among their arguments, or that find cells, each have a method here.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

import formualizer as fz

from xladdin.hosts.headless import proven
from xladdin.hosts.headless.proven import LOGICAL, NUMBER, VALUE
from xladdin.hosts.headless.references import ANY, CLOSED, ONE
from xladdin.hosts.headless.terms import (
    Mode,
    Node,
    Scope,
    Shape,
    Term,
    call_node,
    number_node,
    stated_number,
)
from xladdin.hosts.headless.translator import Translator, by_engine
from xladdin.hosts.headless.values import UnprovenError
from xladdin.reading import addresses
from xladdin.reading.addresses import quoted, split_sheet

_BY_POSITION = ("OFFSET", "INDIRECT", "SUBTOTAL")  # they need the workbook, and not just values
_SUBTOTALS = {
    1: "AVERAGE", 2: "COUNT", 3: "COUNTA", 4: "MAX", 5: "MIN", 6: "PRODUCT", 7: "STDEV",
    8: "STDEVP", 9: "SUM", 10: "VAR", 11: "VARP",
}  # fmt: skip
_SAFELY_SHORT = 400  # characters; the engine limits how deep a formula may nest


class Translation(NamedTuple):
    text: str
    is_single: bool
    reads: list[str]  # the references, as they are written


def translate(formula: str, mode: Mode, scope: Scope) -> Translation:
    translator = _Translator(mode, scope)
    try:
        term = translator.whole(formula)
        if len(term.text) > _SAFELY_SHORT:
            fz.parse(f"=(({term.text}))")
    except (fz.ParserError, RecursionError):
        raise UnprovenError("it is nested too deeply") from None
    return Translation(term.text, not term.shape, translator.reads)


class _Translator(Translator):
    def _function(self, name: str, args: list[Node], forced: bool) -> Term:
        method, counts = _SPECIAL.get(name, (None, range(0)))
        if method and len(args) in counts and (self.scope.strict or name not in _BY_POSITION):
            return method(self, name, args, forced)
        if name in ("ROWS", "COLUMNS") and len(args) == 1 and _finds_cells(args[0]):
            return self._where(name, args, forced)
        return super()._function(name, args, forced)

    def _chooser(self, name: str, args: list[Node], forced: bool) -> Term:
        """SUMPRODUCT does not force arrays on these; only an array formula does."""
        forced = self.is_array or len(self._sources) > 1
        test, *choices = (self._term(arg, forced) for arg in args)
        kinds = {term.kind for term in choices} | ({LOGICAL} if len(args) == 2 else set())
        test = self._single(test, forced)
        if not (test.shape or name in ("IFERROR", "IFNA")) and any(t.is_found for t in choices):
            return self._either(name, test, choices)
        if test.shape or name in ("IFERROR", "IFNA"):
            terms = [self._single(term, forced) for term in (test, *choices)]
            return self._applied(name, terms, any(term.shape for term in terms))
        first = self._converted(test, LOGICAL if name == "IF" else proven.POSITION)
        return Term(
            f"{name}({','.join(term.text for term in (first, *choices))})",
            max(term.shape for term in choices),
            kinds.pop() if len(kinds) == 1 else VALUE,
            len(choices) > 1 and all(term.is_reference for term in choices),
            any(term.is_open for term in choices),
        )

    def _either(self, name: str, test: Term, choices: list[Term]) -> Term:
        """A choice that may be cells of any size, which is not known until it is used."""
        first = self._converted(test, LOGICAL if name == "IF" else proven.POSITION).text

        def sized(size: str) -> str:
            own = (self._found(t.address, size) if t.is_found else t for t in choices)
            return f"{name}({','.join((first, *(term.text for term in own)))})"

        if len(choices) > 1 and all(term.address for term in choices):
            return self._found(f"{name}({first},{','.join(term.address for term in choices)})")
        if self.is_array or len(self._sources) > 1:
            return Term(sized(CLOSED), Shape.ARRAY)
        return Term(
            sized(ONE), max((t.shape for t in choices if not t.is_found), default=Shape.ONE)
        )

    def _offset(self, name: str, args: list[Node], forced: bool) -> Term:
        down, across = map(self._one, args[1:3])
        size = [
            '""' if arg["node_type"] == "Omitted" else f"0+{self._one(arg)}" for arg in args[3:]
        ]
        address = self._refer(name, self._address(args[0], name), down, across, *size)
        return self._found(address)

    def _indirect(self, name: str, args: list[Node], forced: bool) -> Term:
        return self._found(self._refer(name, *map(self._one, args)))

    def _subtotal(self, name: str, args: list[Node], forced: bool) -> Term:
        kind = stated_number(args[0]) or 0
        if kind % 100 not in _SUBTOTALS or kind > 111:
            raise UnprovenError("it gives SUBTOTAL a kind that is not typed as a number")
        ranges = [self._closed(self._term(arg, forced)) for arg in args[1:]]
        if not all(term.address for term in ranges):
            raise UnprovenError("it gives SUBTOTAL something other than plain cells")
        kept = (self._refer("TO_SUBTOTAL", t.address, t.text, repr(kind)) for t in ranges)
        summary = _SUBTOTALS[int(kind % 100)]
        if proven.FUNCTIONS[summary].own:
            return self._applied(summary, list(map(Term, kept)), False)
        return by_engine(summary, ",".join(kept))

    def _index(self, name: str, args: list[Node], forced: bool) -> Term:
        source = self._term(args[0], forced=True)
        positions = [self._term(arg, self.is_array) for arg in args[1:]]
        positions = [self._single(term, self.is_array) for term in positions]
        if self.mode is not Mode.DYNAMIC:  # elsewhere Excel may use only the first of an array
            positions = [self._converted(t, NUMBER.upper()) if t.shape else t for t in positions]
        stated = [stated_number(arg) for arg in args[1:]]
        is_whole = 0 in stated or (len(args) == 2 and not _is_one_line(source.text))
        if not source.is_reference or any(t.shape for t in positions) or None in stated * is_whole:
            term = self._applied(name, [self._closed(source), *positions], True)
            if source.is_reference and is_whole:
                return term._replace(shape=Shape.RANGE if 0 in stated else Shape.ARRAY)
            return term._replace(shape=Shape.ONE) if all(stated) else term
        if is_whole and 0 not in stated:
            return self._applied(name, [self._closed(source), *positions], False)._replace(
                shape=Shape.ONE
            )
        texts = (
            term.text if number is not None else self._converted(term, proven.POSITION).text
            for term, number in zip(positions, stated, strict=True)
        )
        if is_whole:
            return Term(f"INDEX({source.text},{','.join(texts)})", *source[1:5])
        cell = Term(f"INDEX({source.text},{','.join(texts)})", is_reference=True)
        return self._converted(cell, proven.WITHIN) if source.is_open else cell

    def _lookup(self, name: str, args: list[Node], forced: bool) -> Term:
        """As INDEX and MATCH, so that only the line of keys is read for each search."""
        key, table, position, *nearest = args
        if stated_number(position) == 0:
            return Term("#VALUE!")
        step = 1 if name == "VLOOKUP" else -1
        keys = call_node("INDEX", table, *(number_node(0), number_node(1))[::step])
        way = call_node("IF", *(nearest or [number_node(1)]), number_node(1), number_node(0))
        found = self._index(
            "INDEX", [table, *(call_node("MATCH", key, keys, way), position)[::step]], forced
        )
        return found._replace(is_reference=False)

    def _where(self, name: str, args: list[Node], forced: bool) -> Term:
        """ROW and COLUMN; and ROWS and COLUMNS of cells that are found as it is calculated."""
        if not args:
            return Term(f"{name}()", kind=NUMBER)
        address, size = self._address(args[0], name), quoted(ANY if forced else ONE)
        is_one_cell = ":" not in address and address.startswith(self._refer("TYPED")[:-1])
        text = self._refer("NUMBERS", address, quoted(name), size)
        if forced and not (is_one_cell or name.endswith("S")):
            return Term(text, Shape.ARRAY)
        return Term(text, kind=NUMBER)

    def _spill(self, name: str, args: list[Node], forced: bool) -> Term:
        cell = self._term(args[0], forced)
        if args[0]["node_type"] != "Reference" or not cell.is_reference or cell.shape:
            raise UnprovenError("it refers to the spill of something other than a cell")
        return Term(f"_xlfn.ANCHORARRAY({cell.text})", Shape.RANGE, VALUE, True)

    def _first(self, name: str, args: list[Node], forced: bool) -> Term:
        """The @ operator."""
        term = self._single(self._term(args[0], forced), forced=False)
        return Term(f"INDEX(XLADDIN_FIT({term.text},1,1),1,1)") if term.shape else term

    def _let(self, name: str, args: list[Node], forced: bool) -> Term:
        outer = dict(self._bound)
        for variable, value in zip(args[:-1:2], args[1::2], strict=True):
            called = str(variable.get("reference")).lower().removeprefix("_xlpm.")
            self._bound[called] = self._term(value, forced)
        term = self._term(args[-1], forced)
        self._bound = outer
        return term


def _finds_cells(node: Node) -> bool:
    return node.get("operator") == ":" or str(node.get("name")).upper() in ("OFFSET", "INDIRECT")


def _is_one_line(cells: str) -> bool:
    """Whether a reference is plainly one row or one column, wherever it is filled to."""
    corners = split_sheet(cells)[1].upper().split(":")
    if len(corners) != 2 or not addresses.CELLS.fullmatch(":".join(corners)):
        return False
    (left, top), (right, bottom) = (re.findall(r"(\$?[A-Z]+)?(\$?\d+)?", c)[0] for c in corners)
    return bool((left and left == right) or (top and top == bottom))


_Method = Callable[[_Translator, str, list[Node], bool], Term]
_SPECIAL: dict[str, tuple[_Method, range]] = {
    "IF": (_Translator._chooser, range(2, 4)),
    "CHOOSE": (_Translator._chooser, range(2, 256)),
    **dict.fromkeys(("IFERROR", "IFNA"), (_Translator._chooser, range(2, 3))),
    "INDEX": (_Translator._index, range(2, 4)),
    **dict.fromkeys(("VLOOKUP", "HLOOKUP"), (_Translator._lookup, range(3, 5))),
    **dict.fromkeys(("ROW", "COLUMN"), (_Translator._where, range(2))),
    "OFFSET": (_Translator._offset, range(3, 6)),
    "INDIRECT": (_Translator._indirect, range(1, 3)),
    "SUBTOTAL": (_Translator._subtotal, range(2, 256)),
    "ANCHORARRAY": (_Translator._spill, range(1, 2)),
    "SINGLE": (_Translator._first, range(1, 2)),
    "LET": (_Translator._let, range(3, 254, 2)),
}
NAMES = frozenset({*proven.FUNCTIONS, *_SPECIAL})
