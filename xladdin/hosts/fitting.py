"""Ranges as they are sent to a function, and results in arrays that do not grow."""

from collections.abc import Sequence
from typing import Any

from xladdin.functions.declaration import Arg
from xladdin.functions.kinds import Untouched

CUT_SHORT = "CUT SHORT"


def is_trimmed(arg: Arg) -> bool:
    """Whether a host leaves off the empty rows at the end of a range of several columns."""
    return not arg.kind.spreads and type(arg.kind) is not Untouched


def trimmed(value: Any) -> Any:
    """Two rows are kept, since one alone may be taken for a list of cases."""
    if not isinstance(value, list) or len(value[0]) < 2:
        return value
    rows = len(value)
    while rows > 2 and value[rows - 1].count(None) == len(value[0]):
        rows -= 1
    return value[:rows]


def cut_short(result: Sequence[Sequence[Any]] | None, room: Sequence[int] | None) -> str:
    """What to say of a result that is larger than its array's rows and columns."""
    if not (result and room) or (len(result) <= room[0] and len(result[0]) <= room[1]):
        return ""
    if len(result) == room[1] == 1:  # a common way to take just the first of a row of results
        return ""
    return (
        f"{CUT_SHORT}: this needs {len(result):,} rows by {len(result[0]):,} columns, and has "
        f"{room[0]:,} by {room[1]:,}. Press Repair formulas in Excel, run the macro XladdinRepair "
        "in LibreOffice, or save and run xladdin calc."
    )
