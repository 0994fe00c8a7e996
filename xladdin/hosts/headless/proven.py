"""The functions and operators that a formula may use. Anything else is not calculated.

tests/hosts/test_proven.py sets each one against LibreOffice, on seeded values in every shape
that its parameters allow, and fails if an entry here has no such test.
"""

import math
import operator
import statistics
from collections.abc import Callable
from decimal import ROUND_DOWN, ROUND_FLOOR, ROUND_HALF_UP, ROUND_UP
from functools import cache, partial
from typing import Any, NamedTuple

import formualizer as fz

from xladdin.hosts.headless import arrays, finance, lookups, substitutes, values
from xladdin.hosts.headless.substitutes import day_of
from xladdin.hosts.headless.values import UnprovenError, each
from xladdin.resources import today

# The letters that stand for parameters. An array given for a single value gives a result for each.
NUMBER, TEXT, LOGICAL, VALUE = "n", "t", "l", "v"
POSITION = "p"  # a row or column number, from 1
ARRAY = "a"  # a range or an array, taken whole
CELLS = "r"  # a reference, taken whole
TERMS = "s"  # numbers to sum up: a range, an array, or one number
RESULT = "z"  # not a parameter: a formula's own value, in which a blank is 0
WITHIN = "w"  # nor this: a cell of a whole column, which the engine may have cut off above it
WHOLE = (ARRAY, CELLS, TERMS)
# A capital letter is a single value for which an array is not proved.

_CONVERSIONS: dict[str, Callable[[Any], Any]] = {
    NUMBER: values.as_number,
    TEXT: values.as_text,
    LOGICAL: values.as_logical,
    POSITION: values.as_position,
    RESULT: values.as_result,
    WITHIN: values.as_found,
}


class Proven(NamedTuple):
    takes: str  # a letter for each parameter: those after | are optional, and after * they repeat
    gives: str = NUMBER  # or ARRAY
    own: Callable[..., Any] | None = None  # our version, if the engine's is not used
    skipped: str = "0"  # what an argument left empty stands for

    def parameters(self, count: int) -> str | None:
        """The letter for each of so many arguments, or None if it does not take that many."""
        fixed, _, repeating = self.takes.partition("*")
        letters = fixed.replace("|", "") + repeating * count
        return letters[:count] if len(fixed.partition("|")[0]) <= count <= len(letters) else None


def _engines(takes: str, names: str, gives: str = NUMBER) -> dict[str, Proven]:
    return dict.fromkeys(names.split(), Proven(takes, gives))


def _mean(numbers: list[float]) -> float:
    return math.fsum(numbers) / len(numbers)


def _count(*pairs: Any) -> float:
    return len(lookups.where(pairs[0], *pairs))


def _count_filled(*pairs: Any) -> float:
    """The same over whole columns, whose empty cells we are not given."""
    if _count(*(None if place % 2 == 0 else given for place, given in enumerate(pairs))):
        raise UnprovenError("it counts the empty cells of a whole column or row")
    return _count(*pairs)


# With an error in its range, the engine's version of each would stop the whole formula.
STOP_AT_ERRORS = (
    "PRODUCT", "MEDIAN", "SUMSQ", "STDEV", "STDEV.S", "STDEVP", "STDEV.P", "VAR", "VAR.S",
    "NPV", "LARGE", "SMALL",
)  # fmt: skip
COUNT_FILLED = "COUNTIFS of whole columns"
COUNT_READ = "COUNTA of cells that a host has read for us"
_SUM_IF, _AVERAGE_IF = lookups.numbers_where(math.fsum), lookups.numbers_where(_mean)
_SUMS: dict[str, Callable[[list[float]], float]] = {
    **dict.fromkeys(("VARP", "VAR.P"), statistics.pvariance),
    "DEVSQ": lambda numbers: statistics.pvariance(numbers) * len(numbers),
    "AVEDEV": lambda numbers: _mean([abs(n - mean) for mean in [_mean(numbers)] for n in numbers]),
    "GEOMEAN": statistics.geometric_mean,
}
_OF_PAIRS: dict[str, Callable[[list[float], list[float]], float]] = {
    "SLOPE": lambda y, x: statistics.linear_regression(x, y).slope,
    "INTERCEPT": lambda y, x: statistics.linear_regression(x, y).intercept,
    "CORREL": statistics.correlation,
    "RSQ": lambda y, x: statistics.correlation(x, y) ** 2,
}
DATES = {
    "DATE": Proven("nnn", NUMBER, substitutes.serial_of),
    "YEAR": Proven("n", NUMBER, lambda serial: substitutes.day_of(serial).year),
    "MONTH": Proven("n", NUMBER, lambda serial: substitutes.day_of(serial).month),
    "DAY": Proven("n", NUMBER, lambda serial: substitutes.day_of(serial).day),
    "EDATE": Proven("NN", NUMBER, substitutes.months_on(to_the_end=False)),
    "EOMONTH": Proven("NN", NUMBER, substitutes.months_on(to_the_end=True)),
    "DATEDIF": Proven("nnt", NUMBER, finance.datedif),
    "YEARFRAC": Proven("NN|N", NUMBER, finance.yearfrac),
    "DAYS360": Proven("nn|l", NUMBER, finance.days_360),
    "DAYS": Proven("nn", NUMBER, lambda end, start: (day_of(end) - day_of(start)).days),
    "WEEKDAY": Proven("n|n", NUMBER, finance.weekday, skipped="1"),
    "TODAY": Proven("", NUMBER, lambda: substitutes.serial_of(*today().timetuple()[:3])),
}
OPERATORS = {
    **{s: Proven("vv", LOGICAL, substitutes.comparison(f)) for s, f in lookups.RELATIONS.items()},
    "+": Proven("nn", NUMBER, operator.add),
    "-": Proven("nn", NUMBER, operator.sub),
    "*": Proven("nn", NUMBER, operator.mul),
    "/": Proven("nn", NUMBER, operator.truediv),
    "^": Proven("nn", NUMBER, substitutes.power),
    "&": Proven("tt", TEXT, operator.add),
    "last +": Proven("nn", NUMBER, substitutes.last_sum),
    "last -": Proven("nn", NUMBER, lambda a, b: substitutes.last_sum(a, -b)),
}
FUNCTIONS = {
    **_engines("", "PI NA"),
    **_engines("", "TRUE FALSE", LOGICAL),
    **_engines("n", "ABS SIGN EXP LN LOG10 SQRT FACT NORMSDIST NORMSINV NORM.S.INV"),
    **_engines("n|n", "LOG"),
    **_engines("nl", "NORM.S.DIST"),
    **_engines("nnnl", "NORMDIST NORM.DIST"),
    **_engines("nnn|nl", "PV FV PMT"),
    **_engines("s*s", "SUM PRODUCT MIN MAX AVERAGE MEDIAN COUNT"),
    **_engines("s*s", "STDEV STDEV.S STDEVP STDEV.P VAR VAR.S SUMSQ"),
    **_engines("Ns*s", "NPV"),
    **_engines("aP", "LARGE SMALL"),
    **_engines("r*r", "COUNTA"),
    **_engines("a", "ROWS COLUMNS"),
    **_engines("a", "TRANSPOSE", ARRAY),
    **_engines("v", "ISERROR ISERR ISNA ISNUMBER ISTEXT ISNONTEXT ISBLANK", LOGICAL),
    **_engines("v", "ERROR.TYPE"),
    **_engines("l", "NOT", LOGICAL),
    **_engines("t", "LEN"),
    **_engines("t", "UPPER LOWER TRIM", TEXT),
    **_engines("t|n", "LEFT RIGHT", TEXT),
    **_engines("tnn", "MID", TEXT),
    **_engines("ttt", "SUBSTITUTE", TEXT),
    **_engines("tt|p", "FIND SEARCH"),
    **_engines("tt", "EXACT", LOGICAL),
    **_engines("n", "SIN COS TAN ASIN ACOS ATAN TANH DEGREES RADIANS GAMMALN EVEN ODD"),
    **_engines("nn", "COMBIN PERMUT"),
    **_engines("nnn", "NORMINV NORM.INV STANDARDIZE SLN LOGINV LOGNORM.INV LOGNORMDIST RRI"),
    **_engines("nnl", "EXPONDIST"),
    **_engines("nnnl", "BINOMDIST BINOM.DIST LOGNORM.DIST"),
    **{name: Proven("s*s", NUMBER, arrays.of_numbers(summary)) for name, summary in _SUMS.items()},
    **dict.fromkeys(("POISSON", "POISSON.DIST"), Proven("nnl", NUMBER, arrays.poisson)),
    **_engines("t", "PROPER", TEXT),
    "REPLACE": Proven(
        "tppt", TEXT, lambda old, at, n, new: old[: at - 1] + new + old[at - 1 + n :]
    ),
    **_engines("pp|p", "ADDRESS", TEXT),
    **DATES,
    "IRR": Proven("a|N", NUMBER, finance.irr, skipped="0.1"),
    "XIRR": Proven("aa|N", NUMBER, finance.xirr, skipped="0.1"),
    "XNPV": Proven("Naa", NUMBER, finance.xnpv),
    "MIRR": Proven("aNN", NUMBER, finance.mirr),
    "RATE": Proven("nnn|nln", NUMBER, finance.rate),
    "NPER": Proven("nnn|nl", NUMBER, finance.nper),
    "IPMT": Proven("nnnn|nl", NUMBER, finance.loan_part(is_interest=True)),
    "PPMT": Proven("nnnn|nl", NUMBER, finance.loan_part(is_interest=False)),
    "EFFECT": Proven("NN", NUMBER, finance.converted_rate(to_effective=True)),
    "NOMINAL": Proven("NN", NUMBER, finance.converted_rate(to_effective=False)),
    "MROUND": Proven("NN", NUMBER, substitutes.to_nearest_step),
    "CEILING.MATH": Proven("n|nn", NUMBER, substitutes.to_any_step(math.ceil), skipped="1"),
    "FLOOR.MATH": Proven("n|nn", NUMBER, substitutes.to_any_step(math.floor), skipped="1"),
    "QUOTIENT": Proven("NN", NUMBER, lambda a, b: float(math.trunc(values.as_shown(a / b)))),
    "ISEVEN": Proven("N", LOGICAL, lambda number: math.trunc(values.as_shown(number)) % 2 == 0),
    "ISODD": Proven("N", LOGICAL, lambda number: math.trunc(values.as_shown(number)) % 2 == 1),
    "N": Proven("V", NUMBER, substitutes.number_or_zero),
    "REPT": Proven("tn", TEXT, substitutes.repeated),
    "IFS": Proven("vv*vv", VALUE, substitutes.first_true),
    "SWITCH": Proven("vvv*v", VALUE, substitutes.first_equal),
    "XOR": Proven("a*a", LOGICAL, substitutes.logicals(lambda tests: sum(tests) % 2 == 1)),
    "TEXTJOIN": Proven("TLa*a", TEXT, arrays.text_join),
    "COUNTBLANK": Proven("a", NUMBER, arrays.count_blank),
    **dict.fromkeys(("RANK", "RANK.EQ"), Proven("Na|L", NUMBER, arrays.rank)),
    **dict.fromkeys(("PERCENTILE", "PERCENTILE.INC"), Proven("aN", NUMBER, arrays.percentile)),
    **dict.fromkeys(
        ("QUARTILE", "QUARTILE.INC"),
        Proven("aN", NUMBER, lambda cells, k: arrays.percentile(cells, math.floor(k) / 4)),
    ),
    **dict.fromkeys(("FORECAST", "FORECAST.LINEAR"), Proven("Naa", NUMBER, arrays.forecast)),
    **{name: Proven("aa", NUMBER, arrays.of_pairs(summary)) for name, summary in _OF_PAIRS.items()},
    "SUMXMY2": Proven("aa", NUMBER, arrays.squared_differences),
    "XMATCH": Proven("va|N", NUMBER, lookups.exact_match),
    "FILTER": Proven("aa|V", ARRAY, arrays.filtered),
    "SORT": Proven("a|NN", ARRAY, arrays.in_order, skipped="1"),
    "UNIQUE": Proven("a", ARRAY, arrays.unique),
    "VSTACK": Proven("a*a", ARRAY, arrays.stacked(is_down=True)),
    "HSTACK": Proven("a*a", ARRAY, arrays.stacked(is_down=False)),
    "TAKE": Proven("aN|N", ARRAY, arrays.cut(keeps=True)),
    "DROP": Proven("aN|N", ARRAY, arrays.cut(keeps=False)),
    "CHOOSEROWS": Proven("aN*N", ARRAY, arrays.chosen(are_rows=True)),
    "CHOOSECOLS": Proven("aN*N", ARRAY, arrays.chosen(are_rows=False)),
    "POWER": OPERATORS["^"],
    "ROUND": Proven("nn", NUMBER, substitutes.rounding(ROUND_HALF_UP)),
    "ROUNDUP": Proven("nn", NUMBER, substitutes.rounding(ROUND_UP)),
    "ROUNDDOWN": Proven("nn", NUMBER, substitutes.rounding(ROUND_DOWN)),
    "TRUNC": Proven("n|n", NUMBER, substitutes.rounding(ROUND_DOWN)),
    "INT": Proven("n", NUMBER, substitutes.rounding(ROUND_FLOOR)),
    "CEILING": Proven("nn", NUMBER, substitutes.to_step(math.ceil)),
    "FLOOR": Proven("nn", NUMBER, substitutes.to_step(math.floor)),
    "MOD": Proven("nn", NUMBER, substitutes.remainder),
    "VALUE": Proven("v", NUMBER, substitutes.number_from),
    "TEXT": Proven("vt", TEXT, substitutes.formatted),
    "CONCATENATE": Proven("t*t", TEXT, substitutes.joined),
    "CONCAT": Proven("a*a", TEXT, substitutes.joined),
    "AND": Proven("a*a", LOGICAL, substitutes.logicals(all)),
    "OR": Proven("a*a", LOGICAL, substitutes.logicals(any)),
    "SUMPRODUCT": Proven("a*a", NUMBER, substitutes.sumproduct),
    "SEQUENCE": Proven("N|NNN", ARRAY, substitutes.sequence, skipped="1"),
    "MATCH": Proven("va|N", NUMBER, lookups.match),
    "INDEX": Proven("an|n", ARRAY, lookups.index),
    "LOOKUP": Proven("va|a", VALUE, lookups.lookup),
    "XLOOKUP": Proven("vaa|VN", VALUE, lookups.exact_lookup, skipped="NA()"),
    "COUNTIF": Proven("rv", NUMBER, _count),
    "COUNTIFS": Proven("rv*rv", NUMBER, _count),
    "SUMIF": Proven("rv|r", NUMBER, lookups.first_criterion(_SUM_IF)),
    "SUMIFS": Proven("rrv*rv", NUMBER, _SUM_IF),
    "AVERAGEIF": Proven("rv|r", NUMBER, lookups.first_criterion(_AVERAGE_IF)),
    "AVERAGEIFS": Proven("rrv*rv", NUMBER, _AVERAGE_IF),
    "MAXIFS": Proven("rrv*rv", NUMBER, lookups.numbers_where(partial(max, default=0))),
    "MINIFS": Proven("rrv*rv", NUMBER, lookups.numbers_where(partial(min, default=0))),
}
# These pick among their later arguments, by the first.
CHOOSERS = {
    "IF": Proven("aa|a", VALUE, substitutes.if_),
    "CHOOSE": Proven("aa*a", VALUE, substitutes.choose),
    "IFERROR": Proven("aa", VALUE, substitutes.unless_error()),
    "IFNA": Proven("aa", VALUE, substitutes.unless_error("Na")),
}
ALL = {
    **OPERATORS,
    **FUNCTIONS,
    **CHOOSERS,
    COUNT_FILLED: Proven("rv*rv", NUMBER, _count_filled),
    COUNT_READ: Proven(
        "a*a", NUMBER, lambda *read: sum(c is not None for c in values.cells_in(*read))
    ),
}


def converted(letter: str, value: Any) -> Any:
    """An argument as a parameter takes it, so that the engine has nothing to convert itself."""
    if type(value) is float and letter in (NUMBER, TERMS, RESULT):
        return value
    if letter == TERMS and type(value) in (str, bool, type(None)):
        raise UnprovenError("it sums up a value that is not a number, and may come from a cell")
    if letter.isupper() and type(value) is list:
        if len(value) * len(value[0]) > 1:
            raise UnprovenError("it gives an array where one value is expected")
        value = value[0][0]
    convert = _CONVERSIONS.get(letter.lower())
    return each(convert, [value]) if convert else value


def applied(name: str, *args: Any) -> Any:
    """A function's result, with one for each cell of an array that is given for a single value."""
    proven = ALL[name]
    letters = proven.parameters(len(args)) or ""
    given = [converted(letter, arg) for letter, arg in zip(letters, args, strict=True)]
    single = [place for place, letter in enumerate(letters) if letter not in WHOLE]

    def one(*cells: Any) -> Any:
        for place, cell in zip(single, cells, strict=True):
            given[place] = cell if letters[place].lower() == VALUE else values.checked(cell)
        return proven.own(*given) if proven.own else _by_engine(name, given)

    return each(one, [given[place] for place in single])


@cache
def _scratch(name: str, count: int) -> fz.Workbook:
    book = fz.Workbook(config=fz.WorkbookConfig(enable_changelog=False))
    book.add_sheet("S")
    book.set_formula("S", 1, 2, f"={name}({','.join(f'A{row + 1}' for row in range(count))})")
    return book


def _by_engine(name: str, cells: list[Any]) -> Any:
    book = _scratch(name, len(cells))
    for row, cell in enumerate(cells, 1):
        book.set_value("S", row, 1, cell)
    return book.evaluate_cell("S", 1, 2)
