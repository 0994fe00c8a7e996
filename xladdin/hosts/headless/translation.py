"""A formula put into terms that the engine is proved to calculate, or else refused.

Each part of the formula has a shape. Where a parameter takes one value and is given several, Excel
either works on each or, in an ordinary formula, takes the one in the formula's own row. The first
is done by `proven.applied`; the second is refused.
"""

import re
from collections.abc import Callable, Mapping
from enum import Enum, IntEnum
from typing import Any, NamedTuple

import formualizer as fz

from xladdin.errors import ERROR_NUMBERS
from xladdin.functions import FUNCTIONS
from xladdin.functions.declaration import Gives
from xladdin.hosts.formulas import with_plain_calls
from xladdin.hosts.headless import proven
from xladdin.hosts.headless.proven import ARRAY, CELLS, LOGICAL, NUMBER, TERMS, TEXT, VALUE
from xladdin.hosts.headless.references import ANY, CLOSED, INTERSECTION, ONE, WHOLE_LINE
from xladdin.hosts.headless.values import UnprovenError
from xladdin.reading import addresses
from xladdin.reading.addresses import quoted, split_sheet

Node = dict[str, Any]
_RELATIVE = re.compile(r"(^|:)[^$]|[A-Za-z]\d")
_PREFIXES = re.compile(r"^(_XLFN\.|_XLWS\.)+")
_BY_POSITION = ("OFFSET", "INDIRECT", "SUBTOTAL")  # they need the workbook, and not just values
_SUBTOTALS = {
    1: "AVERAGE", 2: "COUNT", 3: "COUNTA", 4: "MAX", 5: "MIN", 6: "PRODUCT", 7: "STDEV",
    8: "STDEVP", 9: "SUM", 10: "VAR", 11: "VARP",
}  # fmt: skip
_DEEPEST_NAME = 20
_SAFELY_SHORT = 400  # characters; the engine limits how deep a formula may nest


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


class UnreadableError(UnprovenError):
    """The text is not a formula."""


def _parsed(formula: str) -> Node:
    plain = formula.strip().removeprefix("=")
    if "!" in plain or "." in plain:  # our calls may carry the add-in's path or a module's name
        plain = with_plain_calls(plain)
    try:
        node: Node = fz.parse("=" + plain).to_dict()
    except (fz.ParserError, fz.TokenizerError) as error:
        raise UnreadableError(f"it cannot be read: {error}") from None
    return node


def _call(name: str, *args: Node) -> Node:
    return {"node_type": "Function", "name": name, "args": list(args)}


def _number(value: float) -> Node:
    return {"node_type": "Literal", "value": float(value)}


def _stated(node: Node) -> float | None:
    """The number, if the node is one as typed."""
    value = node.get("value", 0.0 if node["node_type"] == "Omitted" else None)
    return value if type(value) is float else None


class _Translator:
    def __init__(self, mode: Mode, scope: Scope) -> None:
        self.mode, self.scope = mode, scope
        self.is_array = mode in (Mode.FIXED, Mode.DYNAMIC)
        self.reads: list[str] = []
        self._place = f"{scope.sheet_number},ROW(),COLUMN()"
        self._sources: list[str] = []  # the formula, then each name being expanded
        self._bound: dict[str, Term] = {}

    def _refer(self, method: str, *args: str) -> str:
        """A call to a method of `References`."""
        return f'XLADDIN_REFER({self._place},"{method}",{",".join(args)})'

    def _found(self, address: str, size: str = ANY) -> Term:
        """The cells at an address, which must then turn out to be of that size."""
        cells = f"INDIRECT({self._refer('TO_READ', address, quoted(size))})"
        text = f"IF(ISERROR({address}),{address},{cells})"
        shape = Shape.ONE if size == ONE else Shape.RANGE
        return Term(text, shape, VALUE, True, size == ANY, address, size != ONE)

    def _address(self, node: Node, name: str) -> str:
        """Where some cells are, which does not depend on what they hold."""
        if node["node_type"] == "Function" and node["name"].upper() == "INDEX":
            source, *positions = node["args"]
            return self._refer("INDEX", self._address(source, name), *map(self._one, positions))
        read = len(self.reads)
        cells = self._term(node, forced=True)
        if not cells.address:
            raise UnprovenError(f"it gives {name} something other than plain cells")
        if cells.address.startswith(self._refer("TYPED")[:-1]):
            del self.reads[read:]
        return cells.address

    def _one(self, node: Node) -> str:
        return self._single(self._term(node, self.is_array), self.is_array).text

    def whole(self, formula: str) -> Term:
        self._sources.append(formula)
        node = _parsed(formula)
        if node["node_type"] == "BinaryOp" and node["operator"] in "+-":
            node = {**node, "operator": f"last {node['operator']}"}
        term = self._single(self._term(node, self.is_array), self.is_array)
        is_blank_at_times = term.kind == VALUE and not term.text.startswith("XLADDIN_CALL(")
        return self._converted(term, proven.RESULT) if is_blank_at_times else term

    def _term(self, node: Node, forced: bool) -> Term:
        """`forced` says that ranges given for single values are worked on cell by cell."""
        match node["node_type"]:
            case "Literal":
                return self._literal(node["value"])
            case "Reference":
                return self._reference(node["reference"])
            case "Function":
                return self._function(_PREFIXES.sub("", node["name"].upper()), node["args"], forced)
            case "BinaryOp" if node["operator"] == ":":
                ends = (self._address(node[side], "a range") for side in ("left", "right"))
                return self._found(self._refer("SPAN", *ends))
            case "BinaryOp":
                return self._operation(node["operator"], [node["left"], node["right"]], forced)
            case "UnaryOp":
                return self._unary(node["operator"], node["operand"], forced)
            case "Array":
                rows = (",".join(map(self._constant, row)) for row in node["rows"])
                return Term(f"{{{';'.join(rows)}}}", Shape.ARRAY)
            case "Omitted":
                return Term("0", kind=NUMBER)
        raise UnprovenError("it calls a function that it defines itself")

    def _literal(self, value: Any) -> Term:
        if type(value) is bool:
            return Term(str(value).upper(), kind=LOGICAL)
        if type(value) is not str:
            return Term(repr(value).upper(), kind=NUMBER)
        text, source = quoted(value), self._sources[-1]
        if value not in ERROR_NUMBERS:
            return Term(text, kind=TEXT)
        # The parser gives an error and the text of one alike.
        if 0 < source.count(text) < source.count(value):
            raise UnprovenError(f"it has {value} both as an error and as text")
        return Term(text, kind=TEXT) if text in source else Term(value)

    def _constant(self, node: Node) -> str:
        if node["node_type"] == "UnaryOp" and _stated(node["operand"]) is not None:
            return {"-": "-{}", "+": "{}"}.get(node["operator"], "{}%").format(
                self._constant(node["operand"])
            )
        if node["node_type"] != "Literal":
            raise UnprovenError("it has more than constants between braces")
        return self._literal(node["value"]).text

    def _reference(self, text: str) -> Term:
        sheet, cells = split_sheet(text)
        if "[" in text or ":" in (sheet or ""):
            raise UnprovenError("it refers to a table, to another workbook or across sheets")
        if found := addresses.CELLS.fullmatch(cells):
            if len(self._sources) > 1 and (not sheet or _RELATIVE.search(cells)):
                raise UnprovenError("it uses a name whose cells move with the formula")
            self.reads.append(text)
            shape = Shape.ONE if found[1] and not found[2] else Shape.RANGE
            return Term(text, shape, VALUE, True, not found[1], self._refer("TYPED", quoted(text)))
        if (name := cells.lower().removeprefix("_xlpm.")) in self._bound:
            return self._bound[name]
        meaning = self.scope.names(sheet or self.scope.sheet).get(name)
        if meaning is None or len(self._sources) > _DEEPEST_NAME:
            raise UnprovenError(f"the name {cells} is not known")
        self._sources.append(meaning)
        term = self._term(_parsed(meaning), forced=True)
        self._sources.pop()
        return term

    def _unary(self, sign: str, operand: Node, forced: bool) -> Term:
        if sign == "-":
            return self._operation("-", [_number(0), operand], forced)
        if sign == "%":
            return self._operation("/", [operand, _number(100)], forced)
        if sign == "+":  # it changes nothing, but what it gives is no longer a reference
            term = self._single(self._term(operand, forced), forced)
            return Term(term.text, min(term.shape, Shape.ARRAY), term.kind)
        return self._function({"#": "ANCHORARRAY", "@": "SINGLE"}[sign], [operand], forced)

    def _operation(self, sign: str, operands: list[Node], forced: bool) -> Term:
        if sign not in proven.OPERATORS:
            raise UnprovenError("it joins or intersects ranges")
        terms = [self._single(self._term(operand, forced), forced) for operand in operands]
        if any(term.shape for term in terms):
            return self._applied(sign.removeprefix("last "), terms, True)
        if sign not in "+-*/":
            return self._applied(sign, terms, False)
        left, right = (self._converted(term, NUMBER).text for term in terms)
        if operands[0].get("operator") in ("*", "/", *"+-" * (sign in "+-")) and left[0] == "(":
            left = left[1:-1]  # a long sum would otherwise nest as deep as it is long
        return Term(f"({left}{sign}{right})", kind=NUMBER)

    def _single(self, term: Term, forced: bool) -> Term:
        """A term that is given where one value is expected."""
        if term.is_found and not forced:
            return self._found(term.address, ONE)
        if term.shape is Shape.RANGE and not forced:
            raise UnprovenError(INTERSECTION)
        return self._closed(term)

    def _closed(self, term: Term) -> Term:
        """A term that is given where its size, or its empty cells, would count."""
        if term.is_found:
            return self._found(term.address, CLOSED)
        if term.is_open and self.scope.strict:
            raise UnprovenError(WHOLE_LINE)
        return term

    def _converted(self, term: Term, letter: str) -> Term:
        as_it_is = letter == VALUE or (letter.lower() == term.kind and not term.shape)
        if letter == TERMS:
            as_it_is = term.is_reference or term.kind == NUMBER or term.text.startswith("{")
            letter = NUMBER if term.kind == LOGICAL and not term.shape else letter
        if as_it_is or letter in (ARRAY, CELLS):
            return term
        text = f'XLADDIN_AS({self._place},"{letter}",{term.text})'
        return Term(text, Shape.ONE if letter.isupper() else min(term.shape, Shape.ARRAY))

    def _applied(self, name: str, terms: list[Term], is_array: bool) -> Term:
        gives = proven.ALL[name].gives
        text = ",".join([f'XLADDIN_APPLY({self._place},"{name}"', *(term.text for term in terms)])
        shape = Shape.ARRAY if is_array or gives == ARRAY else Shape.ONE
        return Term(f"{text})", shape, VALUE if gives == ARRAY else gives)

    def _function(self, name: str, args: list[Node], forced: bool) -> Term:
        if name in FUNCTIONS:
            return self._ours(name, args, forced)
        if (special := _SPECIAL.get(name)) and (self.scope.strict or name not in _BY_POSITION):
            method, counts = special
            if len(args) in counts:
                return method(self, name, args, forced)
        elif name in ("ROWS", "COLUMNS") and len(args) == 1 and _finds_cells(args[0]):
            return self._where(name, args, forced)
        elif name in proven.FUNCTIONS:
            return self._listed(name, args, forced)
        if self.scope.strict and name != "XLADDIN_VALUE":
            raise UnprovenError(f"{name} is not a function that xladdin calculates")
        texts = ("" if a["node_type"] == "Omitted" else self._term(a, True).text for a in args)
        return Term(f"{name}({','.join(texts)})", Shape.ARRAY)

    def _listed(self, name: str, args: list[Node], forced: bool) -> Term:
        function = proven.FUNCTIONS[name]
        letters = function.parameters(len(args))
        if letters is None:
            raise UnprovenError(f"it gives {name} {len(args)} arguments")
        if name in proven.DATES and self.scope.dates_from_1904:
            raise UnprovenError("the workbook's dates count from 1904")
        forced = forced or name == "SUMPRODUCT"
        terms, is_array = [], False
        for letter, arg in zip(letters, args, strict=True):
            term = self._term(arg, forced or (name, letter) == ("LOOKUP", ARRAY))
            if arg["node_type"] == "Omitted":
                term = Term('""' if letter == TEXT else function.skipped, kind=NUMBER)
            if letter == CELLS and not term.is_reference and self.scope.strict:
                raise UnprovenError(f"it gives {name} something other than cells")
            if letter == ARRAY and name != "MATCH":
                term = self._closed(term)
            if letter not in proven.WHOLE:
                term = self._single(term, forced)
                is_array |= bool(term.shape and letter.islower())
            terms.append(term)
        if name.startswith("COUNTIF") and any(term.is_open for term in terms):
            name = proven.COUNT_FILLED
        if name == "COUNTA" and not all(term.is_reference for term in terms):
            return self._applied(proven.COUNT_READ, terms, False)
        if function.own or is_array:
            return self._applied(name, terms, is_array)
        texts = (self._converted(t, letter).text for t, letter in zip(terms, letters, strict=True))
        return _by_engine(name, ",".join(texts))

    def _ours(self, name: str, args: list[Node], forced: bool) -> Term:
        function, forced = FUNCTIONS[name], forced or self.mode is Mode.UNTRIED
        terms = [Term('""') if a["node_type"] == "Omitted" else self._term(a, forced) for a in args]
        if function.gives is Gives.EXPLANATION and len(terms) == 1 and terms[0].is_reference:
            cell = terms[0].text
            where = f"SHEET({cell}),MIN(ROW({cell})),MIN(COLUMN({cell}))"
            return Term(f"XLADDIN_CAUSE({cell},{where})", kind=TEXT)
        spills = function.results or function.gives is Gives.SCHEDULE or any(t.shape for t in terms)
        text = ",".join([f'XLADDIN_CALL({self._place},"{name}"', *(term.text for term in terms)])
        return Term(f"{text})", Shape.ARRAY if spills else Shape.ONE)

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
        kind = _stated(args[0]) or 0
        if kind % 100 not in _SUBTOTALS or kind > 111:
            raise UnprovenError("it gives SUBTOTAL a kind that is not typed as a number")
        ranges = [self._closed(self._term(arg, forced)) for arg in args[1:]]
        if not all(term.address for term in ranges):
            raise UnprovenError("it gives SUBTOTAL something other than plain cells")
        kept = (self._refer("TO_SUBTOTAL", t.address, t.text, repr(kind)) for t in ranges)
        summary = _SUBTOTALS[int(kind % 100)]
        if proven.FUNCTIONS[summary].own:
            return self._applied(summary, list(map(Term, kept)), False)
        return _by_engine(summary, ",".join(kept))

    def _index(self, name: str, args: list[Node], forced: bool) -> Term:
        source = self._term(args[0], forced=True)
        positions = [self._term(arg, self.is_array) for arg in args[1:]]
        positions = [self._single(term, self.is_array) for term in positions]
        if self.mode is not Mode.DYNAMIC:  # elsewhere Excel may use only the first of an array
            positions = [self._converted(t, NUMBER.upper()) if t.shape else t for t in positions]
        stated = [_stated(arg) for arg in args[1:]]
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
        if _stated(position) == 0:
            return Term("#VALUE!")
        step = 1 if name == "VLOOKUP" else -1
        keys = _call("INDEX", table, *(_number(0), _number(1))[::step])
        way = _call("IF", *(nearest or [_number(1)]), _number(1), _number(0))
        found = self._index(
            "INDEX", [table, *(_call("MATCH", key, keys, way), position)[::step]], forced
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


def _by_engine(name: str, given: str) -> Term:
    gives = proven.FUNCTIONS[name].gives
    if name in proven.STOP_AT_ERRORS:
        return Term(f"IF(ISERROR(MAX({given})),MAX({given}),{name}({given}))", kind=gives)
    return (
        Term(f"{name}({given})", Shape.ARRAY)
        if gives == ARRAY
        else Term(f"{name}({given})", kind=gives)
    )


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
