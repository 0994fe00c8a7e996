"""Checking a sheet."""

from dataclasses import replace

from xladdin.checking.verdict import compare_ranges
from xladdin.errors import CellError
from xladdin.functions import kinds
from xladdin.functions.declaration import Arg, Gives, Group
from xladdin.reading import units
from xladdin.reading.grid import Rows
from xladdin.reading.headings import in_words

GROUP = Group("Check and present a sheet", "compare.md")


def _why(cell: Rows) -> str:
    """Hosts put the cause on the error before calling this."""
    error = next((one for row in cell for one in row if isinstance(one, CellError)), None)
    if error is None:
        return ""
    return error.message or f"{error.code} did not come from an xladdin function in this cell"


GROUP.declare(
    "XLADDIN_WHY",
    _why,
    Gives.EXPLANATION,
    "Why a cell shows an error; or else the notes on its result, such as an input that was not "
    "used. Empty text if there is nothing to say.",
    Arg("cell", kinds.Untouched(), "The cell to explain."),
    example="A1",
)
GROUP.declare(
    "XLADDIN_COMPARE",
    compare_ranges,
    Gives.SCHEDULE,
    (
        "Whether a legacy range agrees with ours: the verdict, the counts, the tolerance and the "
        "cause."
    ),
    Arg("legacy", kinds.Untouched(), "The legacy figures."),
    Arg("ours", kinds.Untouched(), "Our results, in the same shape."),
    Arg(
        "absolute",
        replace(kinds.MONEY, unit=units.NUMBER),
        "Largest difference allowed; by default the legacy column's precision.",
    ).optional(),
    Arg(
        "relative", kinds.SHARE, "Largest difference allowed, as a share of the legacy figure."
    ).optional(),
    example="{14.76;13.62},{14.758;13.623}",
)
GROUP.declare(
    "XLADDIN_SHOW",
    in_words,
    Gives.SCHEDULE,
    "A table with its header in words, or some of its columns.",
    Arg("table", kinds.Untouched(), "A range or a spill, with its header row."),
    Arg("columns", kinds.Untouched(), 'The columns to keep, such as "year; profit".').optional(),
    Arg("headers", kinds.Untouched(), "What to call them.").optional(),
    Arg(
        "without", kinds.Untouched(), "Columns to leave out, in place of those to keep."
    ).optional(),
    example='{"issue_age","paid_up";35,120}',
)
