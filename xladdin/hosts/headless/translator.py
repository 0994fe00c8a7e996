"""The translation of operators, references and the functions that only work on their arguments.

Each part of the formula has a shape. Where a parameter takes one value and is given several, Excel
either works on each or, in an ordinary formula, takes the one in the formula's own row. The first
is done by `proven.applied`; the second is refused.
"""

import re
from typing import Any

from xladdin.errors import ERROR_NUMBERS
from xladdin.functions import FUNCTIONS
from xladdin.functions.declaration import Gives
from xladdin.hosts.headless import proven
from xladdin.hosts.headless.proven import ARRAY, CELLS, LOGICAL, NUMBER, TERMS, TEXT, VALUE
from xladdin.hosts.headless.references import ANY, CLOSED, INTERSECTION, ONE, WHOLE_LINE
from xladdin.hosts.headless.terms import (
    READ_CELL,
    READ_CELLS,
    Mode,
    Node,
    Scope,
    Shape,
    Term,
    number_node,
    parsed,
    stated_number,
)
from xladdin.hosts.headless.values import UnprovenError
from xladdin.reading import addresses
from xladdin.reading.addresses import quoted, split_sheet

_RELATIVE = re.compile(r"(^|:)[^$]|[A-Za-z]\d")
_PREFIXES = re.compile(r"^(_XLFN\.|_XLWS\.)+")
_DEEPEST_NAME = 20


class Translator:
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
        node = parsed(formula)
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
        if node["node_type"] == "UnaryOp" and stated_number(node["operand"]) is not None:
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
        term = self._term(parsed(meaning), forced=True)
        self._sources.pop()
        return term

    def _unary(self, sign: str, operand: Node, forced: bool) -> Term:
        if sign == "-":
            return self._operation("-", [number_node(0), operand], forced)
        if sign == "%":
            return self._operation("/", [operand, number_node(100)], forced)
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
        if term.text.startswith(f"{READ_CELL}("):
            return Term(f"INDEX({term.text},1,1)")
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
        if name in proven.FUNCTIONS:
            return self._listed(name, args, forced)
        if self.scope.strict and name not in (READ_CELL, READ_CELLS):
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
        return by_engine(name, ",".join(texts))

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


def by_engine(name: str, given: str) -> Term:
    gives = proven.FUNCTIONS[name].gives
    if name in proven.STOP_AT_ERRORS:
        return Term(f"IF(ISERROR(MAX({given})),MAX({given}),{name}({given}))", kind=gives)
    return (
        Term(f"{name}({given})", Shape.ARRAY)
        if gives == ARRAY
        else Term(f"{name}({given})", kind=gives)
    )
