"""Excel's one-value functions applied to each cell of an array, which formualizer does not do.

Left alone it gives #VALUE! for ROUND of an array, and a single FALSE for ISERROR of one.
"""

from functools import cache
from typing import Any

import formualizer as fz

from xladdin.hosts.formulas import may_call, tokens

_NAMES = (
    "ABS CEILING ERROR.TYPE EXP FIXED FLOOR INT ISBLANK ISERR ISERROR ISEVEN ISLOGICAL ISNA "
    "ISNONTEXT ISNUMBER ISODD ISTEXT LEFT LEN LN LOG LOG10 LOWER MID MOD MROUND NOT POWER QUOTIENT "
    "RIGHT ROUND ROUNDDOWN ROUNDUP SIGN SQRT SUBSTITUTE TEXT TRIM TRUNC UPPER VALUE"
)
_LIFTED = frozenset(_NAMES.split())
MISSING = {"type": "Error", "kind": "Na"}


def lifted(formula: str) -> str:
    if may_call(formula).isdisjoint(_LIFTED):
        return formula
    return "".join(
        f'XLADDIN_EACH("{token.function}",' if token.function in _LIFTED else token.text
        for token in tokens(formula)
    )


def cell_of(value: Any, row: int, column: int) -> Any:
    """One cell of a value stretched as Excel stretches it: a single row or column repeats."""
    if type(value) is not list:
        return value
    row, column = row * (len(value) > 1), column * (len(value[0]) > 1)
    return value[row][column] if row < len(value) and column < len(value[0]) else MISSING


@cache
def _scratch(name: str, count: int) -> fz.Workbook:
    book = fz.Workbook(config=fz.WorkbookConfig(enable_changelog=False))
    book.add_sheet("S")
    book.set_formula("S", 1, 2, f"={name}({','.join(f'A{row + 1}' for row in range(count))})")
    return book


def each(name: str, *args: Any) -> Any:
    """The engine's own function `name`, run once for each cell of its array arguments."""
    book, arrays = _scratch(name, len(args)), [arg for arg in args if type(arg) is list]

    def one(row: int, column: int) -> Any:
        for place, arg in enumerate(args, 1):
            book.set_value("S", place, 1, cell_of(arg, row, column))
        return book.evaluate_cell("S", 1, 2)

    if not arrays:
        return one(0, 0)
    height, width = max(map(len, arrays)), max(len(array[0]) for array in arrays)
    return [[one(row, column) for column in range(width)] for row in range(height)]
