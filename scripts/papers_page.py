"""docs/papers.md: each printed table against ours, from the templates' Paper sheets."""

import csv
from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

from xladdin.reading.workbooks import book_from
from xladdin.sheets.templates import TEMPLATES, paper_sheet
from xladdin.sheets.templates.printed import Printed

_DAYS_IN_A_YEAR = 365
_RESTS_ON = {
    "reconstructed": "a reconstructed mortality table",
    "inferred": "rules inferred from the printed figures",
    "fitted": "inputs fitted to the printed figures",
    "implied": "some cash values implied by the printed figures",
    "assumed": "our own assumptions, as the author's are not printed",
}
_HEAD = """# The papers against ours

The table shows how closely xladdin reproduces each author's printed figures. For each printed
column, we add up our differences from it, without their signs, and state the total as a percentage
of the column's own total. A figure that rounds to the printed one counts as no difference.

**Where the figures rest on our own assumptions, they illustrate the method and do not reproduce the
paper.** Where they rest on fitted inputs, a close match is weaker evidence than it looks.

| Author | What is compared | Figures | Worst column's difference | Our figures rest on |
|---|---|--:|--:|---|"""
_AFTER = """
Each template's Paper sheet makes the same comparison cell by cell. Where nothing is printed, or a
table is met only loosely, the tests check the method against an independent calculation. The next
sections list everything in each paper, and the last one compares the tables column by column."""


class Compared(NamedTuple):
    column: str
    printed: list[float]
    ours: list[float]

    @property
    def difference(self) -> float:
        """As a share of the printed figures. One that is within their rounding counts as 0."""
        places = max(len(f"{figure:.10f}".rstrip("0").partition(".")[2]) for figure in self.printed)
        misses = (abs(a - b) for a, b in zip(self.ours, self.printed, strict=True))
        total = sum(miss for miss in misses if miss > 0.5 * 10**-places + 1e-9)
        return total / sum(map(abs, self.printed)) if total else 0

    @property
    def furthest(self) -> tuple[float, float]:
        """The printed figure from which ours is furthest, and ours."""
        pairs = zip(self.printed, self.ours, strict=True)
        return max(pairs, key=lambda pair: round(abs(pair[0] - pair[1]), 9))


Tables = Sequence[tuple[Printed, list[Compared]]]


def _in_days(columns: dict[str, Compared]) -> Iterator[Compared]:
    """A period of extended term is printed in two columns, but is one figure."""
    for name, own in columns.items():
        if years := name.endswith("_days") and columns[name.replace("_days", "_years")]:
            printed, ours = (
                [_DAYS_IN_A_YEAR * y + d for y, d in zip(whole, rest, strict=True)]
                for whole, rest in ((years.printed, own.printed), (years.ours, own.ours))
            )
            yield Compared(name.replace("_days", "_period_in_days"), printed, ours)
        elif not name.endswith("_years"):
            yield own


def _compared(workbooks: dict[str, bytes]) -> Iterator[tuple[Printed, list[Compared]]]:
    for key, template in TEMPLATES.items():
        if not (tables := template.paper()):
            continue
        values = book_from(workbooks[key], key).values(paper_sheet.SHEET)
        for table, blocks in zip(tables, paper_sheet.blocks_of(tables), strict=True):
            area, columns = blocks.differences, {}
            for column, name in enumerate(table.compared, area.left + table.keys):
                cells = zip(table.rows, range(area.top + 1, area.bottom + 1), strict=True)
                found = [(row[name], values.get((r, column))) for row, r in cells]
                if pairs := [(f, f + round(d, 9)) for f, d in found if isinstance(d, float)]:
                    columns[name] = Compared(name, *map(list, zip(*pairs, strict=True)))
            yield table, list(_in_days(columns))


def _percent(share: float) -> str:
    if 0 < share < 0.0001:
        return "Under 0.01%"
    return f"{share:.{0 if share >= 0.1 else 1 if share >= 0.01 else 2}%}" if share else "None"


def _worst(tables: Tables) -> str:
    return _percent(max(column.difference for _, columns in tables for column in columns))


def _figure(number: float) -> str:
    return f"{round(number, 5 if abs(number) < 1 else 2) + 0:,.10g}"


def _named(tables: Tables) -> str:
    names = list(dict.fromkeys(table.name.partition(",")[0] for table, _ in tables))
    numbers = [name.removeprefix("Table ") for name in names if name.startswith("Table ")]
    numbered = [f"Table{'s' * (len(numbers) > 1)} {', '.join(numbers)}"] if numbers else []
    others = [name.lower() for name in names if not name.startswith("Table ")]
    said = "; ".join(numbered + others)
    return said[0].upper() + said[1:]


def _summary(tables: Tables) -> Iterator[str]:
    for (paper, _), group in groupby(tables, lambda t: (t[0].paper, t[0].rests_on == "assumed")):
        own = list(group)
        count = sum(len(column.printed) for _, columns in own for column in columns)
        doubts = dict.fromkeys(_RESTS_ON[table.rests_on] for table, _ in own if table.rests_on)
        rests_on = "; ".join(doubts) or "the author's own inputs"
        yield f"| {paper} | {_named(own)} | {count} | {_worst(own)} | {rests_on.capitalize()} |"


def _contents(tables: Tables) -> Iterator[str]:
    with Path(__file__).with_name("paper_contents.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.reader(file))[1:]
    for text, items in groupby(rows, itemgetter(0)):
        yield f"\n## {text}\n\n| Item | Subject | Given by | Difference |\n|---|---|---|---|"
        for _, *cells, name in items:
            own = [t for t in tables if f"{t[0].paper}: {t[0].name.partition(',')[0]}" == name]
            doubt = f" ({own[0][0].rests_on})" if own and own[0][0].rests_on else ""
            yield f"| {' | '.join(cells)} | {_worst(own) + doubt if name else 'Not compared'} |"


def _by_column(tables: Tables) -> Iterator[str]:
    yield "\n## Column by column\n\nThe last two columns show where we are furthest off."
    for table, columns in tables:
        yield f"\n### {table.paper}, {table.name}\n"
        if table.note:
            yield f"{table.note}\n"
        ours = f"Ours ({table.rests_on})" if table.rests_on else "Ours"
        yield f"| Column | Figures | Difference | Printed | {ours} |\n|---|--:|--:|--:|--:|"
        for own in columns:
            cells = (own.column, len(own.printed), _percent(own.difference))
            yield f"| {' | '.join(map(str, (*cells, *map(_figure, own.furthest))))} |"


def papers(workbooks: dict[str, bytes]) -> str:
    tables = list(_compared(workbooks))
    lines = [_HEAD, *_summary(tables), _AFTER, *_contents(tables), *_by_column(tables)]
    return "\n".join(lines) + "\n"
