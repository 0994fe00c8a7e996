"""The proof behind `calc`: each function that it trusts, against LibreOffice on seeded values."""

import io
import math
import random
import re
from collections import Counter

import pytest
import xlsxwriter

from xladdin.errors import CellError
from xladdin.hosts.headless import proven, translation
from xladdin.hosts.headless.calculation import KEPT, calculate
from xladdin.hosts.headless.engine import evaluate
from xladdin.hosts.libreoffice.program import convert
from xladdin.reading.workbooks import book_from

ROWS = 12
COLUMNS = {
    "A": [20, 25, 30, 35, 35, 40, 45, 50, 55, 60, 65, 70],
    "B": [0.07, 0.3, 0.0021, 0.045, 0.1, 0.7, 0.2, 0.125, 0.999, 0.0005, 0.5, 0.035],
    "C": ["WL", "T10", "end", "wl", "T20", " two  words ", "END", "a", "Term", "T10", "x y", "WL"],
    "D": [2.5, -2.5, 0, 1.005, None, 1234.5678, -0.15, 4.35, 3, -7, 2.675, 100],
    "E": [4, "WL", None, 0, -1.5, "=1/0", 35, '=""', "=NA()", "end", 0.3, "=0.1+0.2"],
    "F": [43831, 43890, 44255, 36526, 45351, 45657, 29221, 46022, 44592, 40000, 43861, 44957.75],
    "G": [1, 2, 3, 1, 4, 2, 5, 2.9, 3, 1, 6, 2],
    "H": [5, "note", None, 7.5, 0, -2, None, 11, "WL", 3, 3, 40],
    "J": [None, None, 30, 35, "WL", 50],  # starting late and ending early
    "K": [-100, 20, 30, None, 40, "note", 50, 10, 5, 8, 3, -4],
    "L": [1, 2, "=SUBTOTAL(9,L1:L2)", 4, 5, 6, 7, "=SUBTOTAL(9,L1:L7)", 9, 10, 11, 12],
    "I": [f"=I{row + 1}+1.5" for row in range(1, ROWS + 1)],  # falling, and worked from below
}
# What each placeholder is drawn from: columns, then things as they are typed.
ONE = {
    "n": ("ABDDEI", ["0", "2", "-1.5", "0.07", "(0.1+0.2)", "(0.3/0.1)", "4%", '"7"', "Rate"]),
    "x": ("ABI", ["0.3", "0.07", "12.5", "(4.35*100)"]),
    "q": ("B", ["0.04", "0.5", "Rate"]),
    "k": ("G", ["1", "2", "3"]),
    "j": ("G", ["0", "1", "-1", "2", "20"]),
    "t": ("CCEAB", ['"T"', '"wl"', '""', "(0.1+0.2)", '"e"']),
    "w": ("C", ['"T"', '"wl"', '"e"', '"1"']),
    "v": ("ACDE", ["0.3", "(0.7+0.2+0.1)", "1", '"wl"', '""', "#N/A", "35"]),
    "l": ("DG", ["TRUE", "FALSE", "(Data!A2>22)", "(1/0)"]),
    "d": ("F", ["45000"]),
    "a": ("A", ["10", "37", "35", "99", "52.5"]),
    "c": ("AC", ['">35"', '"<=0.3%"', '"<>WL"', '"T*"', '"=35"', '"<>35"', '"?L"', '">"&Data!B1']),
}
WHOLE = {
    "R": ["Data!A1:A12", "Data!D1:D12", "Data!H1:H12", "Data!I1:I12", "Data!E1:E12", "Ages"],
    "K": ["Data!A1:A12", "Data!B1:B12", "Data!C1:C12", "Data!H1:H12"],
    "W": ["Data!A:A", "Data!J:J", "Data!D:D"],
    "N": ["Data!A1:A12", "Data!B1:B12", "Data!I1:I12"],
    "S": [
        *("Data!A1:B12", "Data!H:H", "Data!E1:E5", "Data!E1:E12", "Data!C1:C3", "Data!D5"),
        "Data!C1",
        *("{1,2.5;-3,4}", "7", "Data!A1*2", "INDEX(Data!H1:H12,Data!G2)", "INDEX(Data!A1:D12,0,4)"),
        *("IF(Data!A1>1,Data!H1:H12,Data!A1:A3)", "VLOOKUP(30,Data!A1:D12,2)", "Data!3:3"),
    ],
}  # fmt: skip


def for_each(names, *patterns):
    return {name: [pattern.replace("@", name) for pattern in patterns] for name in names.split()}


PATTERNS = {
    **for_each("+ - * /", "(<n>@<n>)*1", "<n>@<n>@<n>", "-<n>@<x>%", "<n>-(<n>@<n>)", "+<n>@1"),
    **for_each("^", "<x>^<j>", "<n>^<k>", "-<k>^2", "2^<k>^2", "1.045^-<n>"),
    **for_each("&", "<t>&<t>", '"i="&<n>'),
    **for_each("= <> < > <= >=", "<v>@<v>", "<n>@<n>", "<w>@<w>", "(<v>@<v>)*2"),
    "last +": ["<n>+<n>", "0.1+0.2+-<q>"],
    "last -": ["<n>-<n>", "0.1+0.2-<q>"],
    **for_each("PI NA TRUE FALSE", "@()"),
    **for_each("ABS SIGN EXP LN LOG10 SQRT INT TRUNC LOG NORMSDIST", "@(<n>)"),
    "LOG": ["LOG(<n>)", "LOG(<x>,<a>)"],
    "FACT": ["FACT(<k>)", "FACT(<j>)"],
    **for_each("NORMSINV NORM.S.INV", "@(<q>)", "@(<n>)"),
    "NORM.S.DIST": ["NORM.S.DIST(<n>,<l>)"],
    **for_each("NORMDIST NORM.DIST", "@(<n>,<n>,<x>,<l>)"),
    **for_each("PV FV PMT", "@(<q>,<a>,<n>)", "@(<q>,<k>,<n>,<n>,<l>)", "@(0,<k>,<n>,,1)"),
    **for_each("SUM PRODUCT MIN MAX AVERAGE MEDIAN COUNT SUMSQ", "@(<S>)", "@(<S>,<S>,<x>*1)",
               "IFERROR(@(<R>),-1)"),
    **for_each("STDEV STDEV.S STDEVP STDEV.P VAR VAR.S", "@(<S>)", "@(<S>,<S>)",
               "IFERROR(@(<R>),-1)"),
    "NPV": ["NPV(0.04,<R>)", "NPV(Rate,<N>,7,<R>)", "IFERROR(NPV(0.04,<R>),-1)"],
    **for_each("LARGE SMALL", "@(<R>,2)", "@(<R>,Data!G5)", "@(<N>,20)", "IFERROR(@(<R>,11),-1)"),
    "COUNTA": ["COUNTA(<R>)", "COUNTA(<K>,Data!D5,Data!E:E)"],
    **for_each("ROWS COLUMNS", "@(<R>)", "@(Data!A1:C5)", "@({1,2,3;4,5,6})", "@(Data!A1)"),
    "TRANSPOSE": ["array:SUM(TRANSPOSE(<N>)*<N>)", "array:INDEX(TRANSPOSE(Data!A1:C12),3,2)"],
    **for_each("ISERROR ISERR ISNUMBER ISTEXT ISNONTEXT ISBLANK", "@(<v>)"),
    "ISNA": ["ISNA(<v>)", "ISNA(MATCH(<a>,Ages,0))", "ISNA(VLOOKUP(<a>,Data!A1:B12,2))"],
    "ERROR.TYPE": ["ERROR.TYPE(#N/A)", "ERROR.TYPE(Data!E6)", "ERROR.TYPE(<x>)"],
    "NOT": ["NOT(<l>)"],
    **for_each("LEN UPPER LOWER TRIM", "@(<t>)"),
    **for_each("LEFT RIGHT", "@(<t>)", "@(<t>,<j>)"),
    "MID": ["MID(<t>,<k>,<k>)"],
    "SUBSTITUTE": ["SUBSTITUTE(<t>,<w>,<t>)"],
    **for_each("FIND SEARCH", "@(<w>,<t>)", '@("T",<w>,<k>)'),
    "EXACT": ["EXACT(<w>,<w>)"],
    "DATE": ["DATE(1980+<a>,<j>,<a>)"],
    **for_each("YEAR MONTH DAY", "@(<d>)"),
    **for_each("EDATE EOMONTH", "@(<d>,<j>)"),
    "POWER": ["POWER(<x>,<n>)"],
    **for_each("ROUND ROUNDUP ROUNDDOWN TRUNC", "@(<n>,<j>)", "@(<n>,2)"),
    **for_each("CEILING FLOOR", "@(<x>,0.01)", "@(<x>,0.1)", "@(<n>,<k>)"),
    "MOD": ["MOD(<n>,<n>)"],
    "VALUE": ['VALUE(<x>&"")', "VALUE(<w>)"],
    "TEXT": ['TEXT(<x>,"0.00")', 'TEXT(<x>,"0.0%")', 'TEXT(<x>*100,"$#,##0")',
             'TEXT(-<x>,"$0.00")', 'TEXT(<d>,"yyyy-mm-dd")', 'TEXT(<d>,"m/d/yyyy")'],
    "CONCATENATE": ["CONCATENATE(<t>,<t>,<t>)"],
    "CONCAT": ["CONCAT(<K>,<t>)"],
    **for_each("AND OR", "@(<l>,<l>)", "@(<R>)", "@(<x>>1,<R>)"),
    "SUMPRODUCT": [
        "SUMPRODUCT(<R>,<R>)",
        "IFERROR(SUMPRODUCT(Data!A:A,Data!J:J),-1)",
        "SUMPRODUCT((<K>=35)*<N>)",
        "SUMPRODUCT(--(<N>>0.1),<R>)",
        "SUMPRODUCT(<N>,Data!A1:A3)",
    ],
    "MATCH": [
        "MATCH(<a>,<N>)", "MATCH(<v>,<K>,0)", "MATCH(<x>,Data!I1:I12,-1)", 'MATCH("t*",<K>,0)',
        "array:MATCH(TRUE,INDEX(Data!A1:A12><a>,0),0)",
    ],
    "INDEX": [
        "INDEX(<K>,<k>)",
        "INDEX(<W>,<k>*3)",
        "INDEX(Data!3:3,<a>)",
        "MATCH(<a>,<W>,0)+ROWS(Data!A1:A2)",
        "SUM(INDEX(Data!A:L,0,10))+ROWS(<W>)",
        "INDEX(Data!A1:D12,<k>,<k>)",
        "INDEX(Data!A2:H2,<k>)",
        "INDEX({1,2,3;4,5,6},<k>,<k>)",
        "SUM(INDEX(Data!A1:D12,2,0))",
        'INDEX(Data!D1:D12,5)&"x"',
    ],
    "VLOOKUP": [
        "VLOOKUP(<a>,Data!A1:E12,<k>)",
        "VLOOKUP(<a>,Data!A:D,2,FALSE)",
        "VLOOKUP(<a>,Data!1:6,30,0)",
        "VLOOKUP(<a>,Data!J:L,<k>,0)",
        "VLOOKUP(<w>,Data!C1:D12,2,)",
        "VLOOKUP(<a>,{0,1.1;45,1.3},2,TRUE)",
    ],
    "HLOOKUP": ["HLOOKUP(<a>,{20,35,50;1,2,3},2)", "HLOOKUP(<w>,Data!A1:D12,<k>,FALSE)"],
    "LOOKUP": ["LOOKUP(<a>,Data!A1:A12,<N>)", "LOOKUP(<a>,{0,45},{1.1,1.3})", "LOOKUP(<a>,Ages)",
               "LOOKUP(<a>,Data!A1:B12)", 'LOOKUP(<w>,{"END","T10","WL"},{1,2,3})'],
    "COUNTIF": ["COUNTIF(<K>,<c>)", "COUNTIF(<W>,<c>)", 'COUNTIF(<W>,"")', "SUMIF(<W>,<c>,<W>)"],
    "COUNTIFS": ["COUNTIFS(<K>,<c>,<K>,<c>)"],
    **for_each("SUMIF AVERAGEIF", "@(<N>,<c>)", "@(<K>,<c>,<N>)"),
    **for_each("SUMIFS AVERAGEIFS MAXIFS MINIFS", "@(<N>,<K>,<c>)", "@(<N>,<K>,<c>,Ages,\">30\")"),
    "IF": ["IF(<l>,<v>,<v>)", "IF(<l>,<n>)", 'IF(<l>,<n>,1)&"x"', "IF(<v>=<v>,1,0)*2"],
    "CHOOSE": ["CHOOSE(<k>,<n>,<w>,3)"],
    **for_each("IFERROR IFNA", "@(<v>,<x>)", "@(1/<n>,-1)"),
    "ROW": [
        "ROW()", "ROW(Data!B7)", "SUMPRODUCT(1.045^-ROW(<N>))", "array:MAX(IF(<N>>1,ROW(<N>)))",
    ],
    "COLUMN": ["COLUMN()", "COLUMN(Data!B7)", "SUMPRODUCT(1.05^-COLUMN(Data!B1:F1))"],
    **for_each("SIN COS TAN ASIN ACOS ATAN TANH DEGREES RADIANS EVEN ODD", "@(<n>)"),
    "GAMMALN": ["GAMMALN(<x>)"],
    **for_each("COMBIN PERMUT", "@(<a>,<k>)", "@(<k>,<j>)"),
    **for_each("NORMINV NORM.INV LOGINV LOGNORM.INV", "@(<q>,<q>,<q>)"),
    **for_each("STANDARDIZE SLN", "@(<n>,<n>,<x>)"),
    "LOGNORMDIST": ["LOGNORMDIST(<x>,<q>,<k>)"],
    "LOGNORM.DIST": ["LOGNORM.DIST(<x>,<q>,<k>,<l>)"],
    "RRI": ["RRI(<k>,<x>,<x>)"],
    **for_each("POISSON POISSON.DIST EXPONDIST", "@(<k>,<x>,<l>)"),
    **for_each("BINOMDIST BINOM.DIST", "@(<k>,<a>,<q>,<l>)"),
    **for_each("VARP VAR.P AVEDEV DEVSQ GEOMEAN", "@(<N>)", "@(Data!H1:H4,7)",
               "ISERROR(@(Data!E1:E2,1/0))"),
    "PROPER": ["PROPER(<w>)"],
    "REPLACE": ["REPLACE(<t>,<k>,<k>,<w>)"],
    "ADDRESS": ["ADDRESS(<k>,<a>)", "ADDRESS(<k>,<k>,4)"],
    "IRR": ["IRR({-100,<r>0,40,50,20})", "IRR(Data!K1:K<r>)", "IRR(Data!K1:K12,0.02)", "IRR(<N>)"],
    "XIRR": ["XIRR({-100,<r>1,70},{45000,45400,45900})"],
    "XNPV": ["XNPV(<q>,{-100,60,70},{45000,45400,45900})"],
    "MIRR": ["MIRR(Data!K1:K12,<q>,<q>)", "MIRR(Data!H1:H12,0.04,0.08)"],
    "RATE": ["RATE(<k>+8,-100,<a>*10)", "RATE(10,-<a>,0,1000,<l>)", "RATE(<k>,<x>,<x>)"],
    "NPER": ["NPER(<q>,-100,<x>)", "NPER(<q>,-<a>,0,1000,<l>)", "NPER(0,-<k>,<x>)"],
    **for_each("IPMT PPMT", "@(<q>,<k>,10,<x>)", "@(<q>,<k>,5,-1000,<x>,<l>)"),
    **for_each("EFFECT NOMINAL", "@(<q>,<k>)", "@(<n>,12)"),
    "MROUND": ["MROUND(<x>,0.05)", "MROUND(<n>,<k>)", "MROUND(-<x>,-<q>)"],
    **for_each("CEILING.MATH FLOOR.MATH", "@(<n>)", "@(<n>,<q>)", "@(<n>,<k>,1)"),
    "QUOTIENT": ["QUOTIENT(<n>,<n>)"],
    **for_each("ISEVEN ISODD", "@(<x>)"),
    "N": ["N(<v>)"],
    "REPT": ["REPT(<t>,<j>)"],
    "IFS": ["IFS(<x>>30,<w>,<l>,<x>)", "IFS(<l>,1,TRUE,<v>)*1"],
    "SWITCH": ['SWITCH(<w>,"WL",1,"T10",<x>,0)', "SWITCH(<k>,1,<w>,2,<x>)"],
    "XOR": ["XOR(<l>,<l>)"],
    "TEXTJOIN": ['TEXTJOIN("-",<l>,<K>,<w>)'],
    "COUNTBLANK": ["COUNTBLANK(<R>)", "COUNTBLANK(Data!J1:K20)"],
    **for_each("RANK RANK.EQ", "@(Data!A<r>,Ages)", "@(Data!B<r>,Data!B1:B12,1)"),
    **for_each("PERCENTILE PERCENTILE.INC", "@(<R>,<q>)"),
    **for_each("QUARTILE QUARTILE.INC", "@(<R>,<j>)"),
    **for_each("FORECAST FORECAST.LINEAR", "@(<x>,<R>,<N>)", "@(<x>,{1,4},{2,3})"),
    **for_each("SLOPE INTERCEPT CORREL RSQ SUMXMY2", "@(Data!B1:B12,<R>)", "@(Data!A1:A12,<N>)"),
    "DATEDIF": [f'DATEDIF(<d>,<d>,"{unit}")' for unit in ("Y", "m", "D", "YM", "MD")],
    "YEARFRAC": ["YEARFRAC(<d>,<d>)", *(f"YEARFRAC(<d>,<d>+<a>,{basis})" for basis in range(5))],
    "DAYS360": ["DAYS360(<d>,<d>)", "DAYS360(<d>,<d>,TRUE)"],
    "DAYS": ["DAYS(INT(<d>),45000)"],
    "WEEKDAY": ["WEEKDAY(<d>)", "WEEKDAY(<d>,2)", "WEEKDAY(<d>,3)"],
    "TODAY": ["YEAR(TODAY()+0)>2000"],
    "OFFSET": [
        "OFFSET(Data!A1,<j>,<k>)",
        "SUM(OFFSET(Data!I1,<k>,0,<k>))",
        "SUMPRODUCT(OFFSET(Ages,0,1,<r>,1),OFFSET(Ages,0,8,<_>))",
        "VLOOKUP(<a>,OFFSET(Data!A1,0,0,12,4),2)",
        "ROWS(OFFSET(Data!A1:B2,<k>,0,,3))+COLUMN(OFFSET(Data!A1,0,<k>))",
        'IF(<l>,OFFSET(Data!D4,<k>,0),7)&"x"',
        "SUM(Data!A1:OFFSET(Data!A1,<k>,1),Data!I2:INDEX(Data!I1:I12,<k>))",
        "IFNA(OFFSET(Data!B1,MATCH(<a>,Ages,0),0),-1)",
        "OFFSET(INDEX(Ages,<k>),1,1)*2",
    ],
    "INDIRECT": [
        'INDIRECT("Data!I"&<r>)+1',
        'INDIRECT("Data!D"&<r>)&"x"',
        'SUM(INDIRECT("Data!A1:B"&<r>))',
        'INDEX(INDIRECT("Ages"),<k>)*INDIRECT("Rate")',
        'VLOOKUP(<a>,INDIRECT("Data!A:D"),2,FALSE)',
        'INDIRECT("Data!R"&<r>&"C2",FALSE)',
        'SUMPRODUCT(1.04^-ROW(INDIRECT("1:"&<r>)))',
        'SUM(IF(Data!A<r>>40,INDIRECT("Ages"),Data!B1:B3))',
        'COUNTIF(INDIRECT("Data!C1:C12"),<w>)',
    ],
    "SUBTOTAL": [f"SUBTOTAL({kind},<R>)" for kind in (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 109)]
    + ["SUBTOTAL(9,Data!L1:L<r>)", "SUBTOTAL(101,Data!L1:L12,Ages)"],
    # LibreOffice 7.4 lacks these, so it is given the same thing in other words.
    "SEQUENCE": ["array:SUM(SEQUENCE(2,2,5,0.5)^2)|SUMSQ(5,5.5,6,6.5)", "SUM(SEQUENCE(3,,7))|24"],
    "XLOOKUP": ["XLOOKUP(<a>,Ages,Data!B1:B12,-1)|IFNA(INDEX(Data!B1:B12,MATCH(<_>,Ages,0)),-1)",
                "XLOOKUP(<a>,{20,35,50},{1,2,3},,-1)|LOOKUP(<_>,{20,35,50},{1,2,3})"],
    "LET": ["LET(x,<x>,y,x+1,x*y)|<_>*(<_>+1)"],
    "XMATCH": [
        "XMATCH(<a>,Ages)|MATCH(<_>,Ages,0)",
        "XMATCH(<x>,Data!I1:I12,1)|MATCH(<_>,Data!I1:I12,-1)",
        "XMATCH(<a>,{20,35,50},-1)|MATCH(<_>,{20,35,50})",
    ],
    "FILTER": ['array:SUM(FILTER(Data!B1:B12,Ages><r>0,0))|SUMIF(Ages,"><_>0",Data!B1:B12)'],
    "SORT": [
        "array:INDEX(SORT(Data!B1:B12),<r>,1)|SMALL(Data!B1:B12,<_>)",
        "array:INDEX(SORT(Data!A1:B12,2,-1),<r>,2)|LARGE(Data!B1:B12,<_>)",
    ],
    "UNIQUE": ["array:ROWS(UNIQUE(Data!C1:C<r>))|SUM(1/COUNTIF(Data!C1:C<_>,Data!C1:C<_>))"],
    "VSTACK": ["array:INDEX(VSTACK({7},Ages),1+<r>,1)|INDEX(Ages,<_>)"],
    "HSTACK": ["array:INDEX(HSTACK(Ages,Data!B1:B12),<r>,2)|Data!B<_>"],
    "TAKE": ["array:SUM(TAKE(Data!A1:B12,<r>,-1))|SUM(Data!B1:B<_>)"],
    "DROP": ["array:SUM(DROP(Data!A1:B12,<r>,-1))|SUM(Ages)-SUM(Data!A1:A<_>)"],
    "CHOOSEROWS": ["array:SUM(CHOOSEROWS(Data!A1:B12,<r>,-1))|SUM(Data!A<_>:B<_>,Data!A12:B12)"],
    "CHOOSECOLS": ["array:INDEX(CHOOSECOLS(Data!A1:C12,2),<r>,1)|Data!B<_>"],
    "SINGLE": ["SINGLE({3,4})+SINGLE(Data!A1)|3+Data!A1"],
}  # fmt: skip
NEWER = "NORM.S.INV NORM.S.DIST NORM.DIST STDEV.S STDEV.P VAR.S CONCAT MAXIFS MINIFS IFNA"
NEWER += (
    " NORM.INV LOGNORM.INV LOGNORM.DIST POISSON.DIST BINOM.DIST VAR.P RRI CEILING.MATH XOR DAYS"
)
NEWER += " FLOOR.MATH IFS SWITCH TEXTJOIN RANK.EQ PERCENTILE.INC QUARTILE.INC FORECAST.LINEAR"
# LibreOffice, unlike Excel, does not work these out for each cell of an array.
NOT_BY_CELL = "AND OR CONCAT SUM PRODUCT MIN MAX AVERAGE MEDIAN COUNT SUMSQ XLOOKUP LET XOR XMATCH"
DRAWS = 14


def drawn(pattern, draw, as_arrays):
    """The pattern with its placeholders filled, for us and for LibreOffice."""
    last = []

    def fill(found):
        if found[1] in WHOLE:
            return draw.choice(WHOLE[found[1]])
        if found[1] == "r":  # a row's number
            last.append(str(draw.randint(2, ROWS - 1)))
        elif found[1] != "_":  # which repeats the last
            columns, typed = ONE[found[1]]
            column, row = draw.choice(columns), draw.randint(1, ROWS - 2)
            cells = f"Data!{column}{row}" + f":{column}{row + 2}" * (as_arrays and not last)
            is_typed = draw.random() < 0.3 and not (as_arrays and not last)
            last.append(draw.choice(typed) if is_typed else cells)
        return last[-1]

    ours, _, theirs = re.sub(r"<(\w)>", fill, pattern).partition("|")
    return ours, theirs or ours


def cases():
    """Each formula as an ordinary one, as an array formula, and inside SUMPRODUCT."""
    draw = random.Random(12)
    for name, patterns in PATTERNS.items():
        for pattern in patterns:
            is_array, pattern = pattern.startswith("array:"), pattern.removeprefix("array:")
            for _ in range(DRAWS):
                yield name, 1 if is_array else 0, *drawn(pattern, draw, False)
                if re.search("<[a-qs-z]>", pattern) and name not in NOT_BY_CELL.split():
                    yield name, 3, *drawn(pattern, draw, True)
                    around = draw.choice(
                        ["SUMPRODUCT(ISERROR({})*Data!A1:A3)", "SUMPRODUCT(({})*1)"]
                    )
                    yield name, 0, *map(around.format, drawn(pattern, draw, True))


def book_of(placed, side):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        sheet, data = book.add_worksheet("Test"), book.add_worksheet("Data")
        book.define_name("Ages", "=Data!$A$1:$A$12")
        book.define_name("Rate", "=Data!$B$4")
        for column, values in COLUMNS.items():
            data.write_column(f"{column}1", values)
        data.set_row(5, options={"hidden": True})
        for row, (_, height, *texts) in placed.items():
            text = re.sub(
                rf"\b({'|'.join(map(re.escape, NEWER.split()))})\(", r"_xlfn.\1(", texts[side]
            )
            if height:
                sheet.write_array_formula(row - 1, 0, row + height - 2, 0, f"={text}", None, -9)
            else:
                sheet.write_formula(row - 1, 0, f"={text}", None, -9)
    return buffer.getvalue()


def agree(ours, theirs):
    if isinstance(ours, CellError) or isinstance(theirs, CellError):
        # LibreOffice has its own codes for errors, and its own rule for which of two is given.
        return isinstance(ours, CellError) and isinstance(theirs, CellError)
    if isinstance(ours, str | None) or isinstance(theirs, str | None):
        return ours == theirs
    return math.isclose(ours, theirs, rel_tol=1e-9, abs_tol=1e-14) and (ours == 0) == (theirs == 0)


def test_everything_trusted_has_patterns():
    # Spills are tested in test_calc.py, since LibreOffice 7.4 has none.
    assert {*PATTERNS, "ANCHORARRAY"} == translation.NAMES | proven.OPERATORS.keys()


def test_what_is_calculated_agrees_with_libreoffice(profile):
    placed = {1 + 3 * number: case for number, case in enumerate(cases())}
    done = calculate(book_of(placed, 0), "book")
    ours = book_from(done.data, "ours").values("Test")
    theirs = book_from(convert(book_of(placed, 1), "xlsx", profile), "theirs").values("Test")
    kept = {int(p.cell[1:]) for p in done.problems if p.code == KEPT and p.sheet == "Test"}
    wrong = [
        (formula, height, ours.get((r, 1)), theirs.get((r, 1)))
        for row, (_, height, formula, _) in placed.items()
        for r in range(row, row + (height or 1))
        if row not in kept and not agree(ours.get((r, 1)), theirs.get((r, 1)))
    ]
    assert not wrong, "\n".join(map(str, wrong))
    proved = Counter(case[0] for row, case in placed.items() if row not in kept)
    assert [name for name in PATTERNS if proved[name] < DRAWS] == []


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ('TRUE&""', "TRUE"),
        ("TRUE=1", False),
        ('"z"<FALSE', True),
        ('SUM({1,TRUE,"2"},TRUE)', 2),
        ("MAX({-1,TRUE})", -1),
        ('COUNT({1,TRUE,"2"})', 1),
        ("SUMPRODUCT({1,2}>0,{3,4})", 0),
        ("ISNUMBER(TRUE)", False),
        ("0^0", "#NUM!"),
        ("1E+308*10", "#NUM!"),
        ("LN(0)", "#NUM!"),
        ("INDEX({1,2},3)", "#REF!"),
        ("SUM({1,2,3}+{1,2})", "#N/A"),
        ('ISTEXT("#N/A")', True),
        ('INDIRECT("Nowhere!A1")', "#REF!"),
        ("OFFSET(A1,-1,0)", "#REF!"),
    ],
)
def test_excels_rules_where_libreoffice_has_others(formula, expected):
    result = evaluate(formula)
    assert (result.code if isinstance(result, CellError) else result) == expected
    assert isinstance(result, bool) == isinstance(expected, bool)
