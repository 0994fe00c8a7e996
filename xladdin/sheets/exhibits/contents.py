"""What an exhibit says, before it is laid out."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any, NamedTuple

from xladdin.cases import Schedule
from xladdin.errors import CellError
from xladdin.functions.calls import schedule_rows
from xladdin.life.plans import spans
from xladdin.mortality.table import Table
from xladdin.reading.grid import Cell, Grid, as_text
from xladdin.reading.headings import heading
from xladdin.reading.needs import in_words
from xladdin.sheets import look
from xladdin.sheets.exhibits.inputs import Inputs
from xladdin.sheets.exhibits.notation import Statement
from xladdin.sheets.templates.spec import Chart, Result

DIFFERENCE = "_difference"  # ends the name of a line that must come to 0
TO_BE_STATED = "[To be stated by the company.]"


class Prose(NamedTuple):
    """A section of paragraphs, each with a label."""

    name: str
    title: str
    paragraphs: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Listing:
    """A numbered table."""

    title: str
    note: str
    headers: Sequence[str]
    formats: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    charts: Sequence[Chart] = ()
    fill: Callable[[float], str] | None = None  # a figure's colour, in a heat map

    def without_blank_columns(self, zeros: bool = False, keep: int = 0) -> "Listing":
        """With `zeros`, a column of nothing but zeros is left out too. The first `keep` stay."""
        blank = (None, "", 0) if zeros else (None, "")
        columns = range(len(self.headers))
        kept = [c for c in columns if c < keep or any(r[c] not in blank for r in self.rows)]
        if not kept:
            return self
        headers, formats, *rows = (
            [r[c] for c in kept] for r in (self.headers, self.formats, *self.rows)
        )
        return replace(self, headers=headers, formats=formats, rows=rows)  # type: ignore[arg-type]


@dataclass(frozen=True)
class Line:
    """One figure of a demonstration: a value, or a formula.

    In a formula, `{name}` is another line, or a column's cell in the same row. A column also has
    `{name+1}` and `{name-1}` for the rows beside, `{name[0]}` for one row, and `{name[1:5]}` or
    `{name[:]}` for several.
    """

    name: str
    label: str
    content: Any  # text that begins with "=" is a formula
    format: str = look.RATE
    is_optional: bool = False  # a column that is not printed if it has only zeros


@dataclass(frozen=True)
class Worksheet:
    """Columns of a demonstration. Each is a list of values, or one formula for every row."""

    caption: str
    length: int
    columns: Sequence[Line]


@dataclass(frozen=True)
class Demonstration:
    title: str
    note: str
    parts: Sequence[Line | Worksheet]
    policy: str = ""  # those for one policy may refer to each other's lines


@dataclass
class Contents:
    mortality: dict[str, Table]  # by what each is used for
    basis: list[tuple[str, str]]
    method: Statement | None
    tables: list[Listing]
    demonstrations: list[Demonstration]
    failures: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    verdict: str | None = None
    title: str = ""
    subtitle: str = "Actuarial exhibit"
    prose: list[Prose] = field(default_factory=list)
    certification: list[str] = field(default_factory=list)  # paragraphs
    is_signed: bool = True
    checklist: "Contents | None" = None  # which then has its failures in full, and its warnings


def listing(result: Result, table: Sequence[Sequence[Cell]]) -> Listing:
    """One of a template's results, from its rows under their headers."""
    headers, *rows = table
    gaps = [cell for row in rows for cell in row if isinstance(cell, CellError)]
    return Listing(
        result.title,
        result.note + (f' The first "none" is because {gaps[0].message}.' if gaps else ""),
        [heading(str(name)) for name in headers],
        [*result.formats, *result.formats[-1:] * len(headers)][: len(headers)],
        [["none" if isinstance(cell, CellError) else cell for cell in row] for row in rows],
    )


def listings(
    results: Iterable[Result], table: Callable[[str], Schedule | None]
) -> dict[str, Listing]:
    """Those that are filed and asked for, by sheet. `table` gives each by its sheet's name."""
    found = ((result, table(result.sheet)) for result in results if result.filed)
    return {result.sheet: listing(result, schedule_rows(own)) for result, own in found if own}


def entered(
    title: str, note: str, cells: Sequence[Sequence[Cell]], keeps_blanks: bool = False
) -> Listing:
    """A range under its first row. A column shows the places that its numbers need, up to six."""
    grid = Grid.of(title, cells)
    kept = range(grid.width) if keeps_blanks else grid.filled_columns(grid.filled_rows())
    headers, *rows = ([row[c] for c in kept] for row in grid.rows)
    formats = []
    for column in zip(*rows, strict=True) if rows else [()] * len(kept):
        numbers = [cell for cell in column if isinstance(cell, int | float)]
        places = next((n for n in range(6) if all(round(v, n) == v for v in numbers)), 6)
        is_text = 2 * len(numbers) < sum(cell is not None for cell in column)
        formats.append(
            look.TEXT if is_text else f"0.{'0' * max(places, 2)}" if places else look.WHOLE
        )
    return Listing(title, note, [heading(as_text(h or "")) for h in headers], formats, rows)


def filed_tables(inputs: Inputs) -> list[Listing]:
    """The results of a paper's template, each calculated from its formulas."""
    tables = []
    for result in (result for result in inputs.template.results if result.filed):
        blocks = [
            [spill.headers] * bool(spill.headers)
            + inputs.evaluate(spill.formula, f'"{result.title}"')
            for spill in result.spills
        ]
        rows = [[cell for part in parts for cell in part] for parts in zip(*blocks, strict=True)]
        tables.append(listing(result, rows))
    return tables


def agreement(name: str, filed: Cell, form: str = look.RATE) -> list[Line]:
    """The lines that set a demonstration's result against the figure filed."""
    return [
        Line(f"{name}_filed", "Figure filed", filed, form),
        Line(
            name + DIFFERENCE,
            "Difference",
            f"=ROUND({{{name}}}-{{{name}_filed}},8)",
            "0.00000000",
        ),
    ]


def agreement_by_year(worked: str, filed: str) -> Line:
    """The same, for two columns."""
    total = f"=ROUND(SUMPRODUCT(({{{worked}[:]}}-{{{filed}[:]}})^2)^0.5,7)"
    return Line(worked + DIFFERENCE, "Difference", total, "0.0000000")


def ahead(name: str, amount: str, rate: str = "q") -> str:
    """A column's formula: this year's `amount`, plus its next value for those who survive."""
    return f"={amount}+(1-{{{rate}}})*{{{name}+1}}/(1+{{i}})"


def percentage(share: float) -> str:
    return f"{100 * share:.6g}%"


def by_policy_year(values: Sequence[float], written: Callable[[float], str] = percentage) -> str:
    """As in "120% in year 1 and 2% from year 2". The last value continues."""
    runs = [
        (text, [year for year, _ in run])
        for text, run in groupby(enumerate(values, 1), lambda pair: written(pair[1]))
    ]
    *early, (last, (start, *_)) = runs
    said = [f"{text} in year{'s' * (len(years) > 1)} {spans(years)}" for text, years in early]
    return in_words([*said, f"{last} from year {start}"]) if early else last


def yearly(values: Sequence[float] | None) -> str:
    return by_policy_year(values) if values else "None"


UNROUNDED = (
    "Rounding",
    "Nothing is rounded in the calculation. Figures are rounded only for printing.",
)
SPREAD_OVER_A_YEAR = "=IF({i}=0,1,{i}/(1+{i})/LN(1+{i}))"  # the value of 1 paid so
