"""A table from a range or a sheet: ages, then one column of rates or a select grid.

A column has a meaning only if its heading or the shape of the figures gives it one.
"""

import math
import re
from dataclasses import replace
from itertools import zip_longest

from xladdin.errors import TableError
from xladdin.mortality import headers
from xladdin.mortality.headers import Holds
from xladdin.mortality.heading import Heading, is_open_age, upright
from xladdin.mortality.picks import ATTAINED, ISSUE, Said, apart, meant, read_picks
from xladdin.mortality.rate_sheet import RateSheet
from xladdin.mortality.select_grids import select_grid
from xladdin.mortality.stacks import Stack
from xladdin.mortality.table import OPEN_BELOW, About, Table, rates_from_survivors
from xladdin.reading.grid import Grid, as_text, label, shown
from xladdin.reading.units import check_annual

_OF_RATES = r"(?i)\b(monthly|quarterly|weekly) (\w+ )?(rates?|mortality|probabilit|q)"


def table_from_grid(grid: Grid, column: str | None = None) -> Table:
    """Read the table. `column` may pick one of several, and say how it is to be read."""
    title = f"{grid.name} column {column}" if column else grid.name
    about = About("Rates in a range" if grid.name == "table" else title, "Supplied by the user.")
    sheet, chosen = picked_sheet(grid, column)
    check_annual((text for text in sheet.titles if re.search(_OF_RATES, text)), grid.name)
    columns = _figure_columns(sheet)
    select = select_grid(sheet, columns)
    if chosen is not None:
        if select and select.ultimate == chosen and select.is_plain:
            return Table.of(about, select.ultimate_rates())
    elif select:
        return select.table(about)
    else:
        chosen = only_column(sheet, columns)
    return _one_column(sheet, chosen, about)


def picked_sheet(grid: Grid, text: str | None, gaps: bool = False) -> tuple[RateSheet, int | None]:
    """The part of a grid that `text` picks, and its one column if that is named."""
    heading = Heading(upright(grid))
    stack = Stack(heading)
    keys = [key.column for key in stack.keys]
    everything = [c for c in range(heading.grid.width) if c not in (*keys, heading.age_column)]
    picks, said = read_picks(
        text or "", lambda pick: bool(pick and _under(heading, pick, everything)) or stack.has(pick)
    )
    rows, picks = stack.narrowed(picks)
    if not said.holds and not any(headers.holds(heading.header[c]) for c in everything):
        said = said._replace(holds=stack.holds(rows))
    columns = everything
    for pick in picks:
        if not (columns := _under(heading, pick, columns)):
            raise TableError(
                f'{grid.name} has no single column "{pick}"; it has {_choices(heading, everything)}'
            )
    if stack.durations and len(stack.durations.choices([r for r in rows if r in stack.ages])) > 1:
        return _from_long_form(stack, rows, columns, said, gaps), None
    # Tables side by side may each have their own ages.
    ages = [c for c in range(columns[0] + 1) if headers.is_age(heading.header[c])] if picks else []
    age_column = max([heading.age_column, *ages])
    chosen = columns[0] if picks and len(columns) == 1 else None
    if chosen is not None and headers.is_ultimate(heading.header[chosen]):
        columns = [c for c in everything if heading.above[c] == heading.above[chosen]]
    return RateSheet(heading, rows, columns, said, age_column, gaps), chosen


def _under(heading: Heading, pick: str, columns: list[int]) -> list[int]:
    """The columns that have this heading, lowest or spanning; or the one at this place."""
    levels = [[heading.header[c] for c in columns]]
    levels += zip_longest(*(heading.above[c] for c in columns))  # type: ignore[arg-type]
    for names in levels:
        if found := meant(pick, names):
            return [columns[place] for place in found]
    place = re.fullmatch(r"column (\d+)", pick, re.IGNORECASE)
    return [c for c in columns if place and c + 1 == int(place[1])]


def _from_long_form(
    stack: Stack, rows: list[int], columns: list[int], said: Said, gaps: bool
) -> RateSheet:
    heading = stack.heading
    ages = heading.header[heading.age_column]
    if not (said.rows or headers.is_issue_age(ages) or "att" in label(ages)):
        raise TableError(
            f"{stack.grid.name} has a row for each age and duration; add "
            f'"{ISSUE}" or "{ATTAINED}" after its name, to say which its ages are'
        )
    columns = [c for c in columns if not headers.is_age(heading.header[c])]
    one = RateSheet(heading, rows[:1], columns, said, heading.age_column)
    column = only_column(one, _figure_columns(one))
    said = said._replace(holds=said.holds or headers.holds(heading.header[column]))
    wide = Heading(stack.by_duration(rows, column))
    return RateSheet(wide, wide.body, range(wide.grid.width), said, 0, gaps)


def _name(heading: Heading, column: int) -> str:
    """What would pick a column."""
    heads = heading.labels(column)
    if heads[0] is None:
        return f"column {column + 1}"
    if sum(heading.labels(c) == heads for c in range(heading.grid.width)) > 1:
        return f"column {column + 1}"
    return "#".join(map(as_text, heads[::-1] if heading.header.count(heads[0]) > 1 else heads[:1]))


def _choices(heading: Heading, columns: list[int]) -> str:
    return ", ".join(f'"{_name(heading, c)}"' for c in columns if heading.header[c] is not None)


def other_picks(grid: Grid, text: str) -> list[str]:
    """`text` with each other column, year or sex in place of one that it names."""
    heading = Heading(upright(grid))
    stack, columns = Stack(heading), range(heading.age_column + 1, heading.grid.width)
    levels = [
        [heading.header[c] for c in columns],
        *zip_longest(*map(heading.above.__getitem__, columns)),
    ]
    levels += [key.choices(list(stack.ages)) for key in stack.keys]
    picks = [part for pick in text.split("#") for part in apart(pick)]
    return [
        "#".join([*picks[:place], as_text(name), *picks[place + 1 :]])
        for place, pick in enumerate(picks)
        for names in levels
        if meant(pick, names)
        for name in dict.fromkeys(names)
        if name is not None and not meant(pick, [name])
    ]


def _figure_columns(sheet: RateSheet) -> list[int]:
    def counts(column: int) -> bool:
        head = sheet.header[column]
        is_select = headers.is_ultimate(head) or headers.duration(head) is not None
        return is_select or sheet.has_figures(column)

    columns = list(filter(counts, sheet.columns)) or sheet.columns
    if not columns:
        raise TableError(f"{sheet.grid.name} has ages but no rates; it needs at least two columns")
    return columns


def _holds(sheet: RateSheet, column: int) -> Holds | None:
    head = sheet.header[column]
    kind = next(filter(None, map(headers.holds, sheet.heading.labels(column))), None)
    if kind is Holds.SURVIVORS and "Lx" in as_text(head).split():
        # Lx is the years lived, unless it starts from a round number as survivors do.
        first = sheet.grid.figure(sheet.rows[sheet.ages(column)[0]], column)
        return (
            kind if first and first.value > 0 and not math.log10(first.value) % 1 else Holds.OTHER
        )
    return kind


def _whose(sheet: RateSheet, column: int) -> frozenset[str]:
    """Words that describe the function, over a symbol such as qx, do not say whose it is."""
    head, *above = sheet.heading.labels(column)
    spanning = [cell for cell in above if not (headers.holds(head) and headers.holds(cell))]
    return frozenset().union(*map(headers.whose, (head, *spanning)))


def only_column(sheet: RateSheet, columns: list[int]) -> int:
    """The column to use, if any others are just other functions of the same lives."""
    if len(columns) == 1:
        return columns[0]
    kinds = {c: _holds(sheet, c) for c in columns if not headers.is_age(sheet.header[c])}
    usable = [c for c, kind in kinds.items() if kind is not Holds.OTHER]
    if len(kinds) == 1:
        return next(iter(kinds))
    if None not in kinds.values() and len({_whose(sheet, c) for c in usable}) == 1:
        for kind in Holds:
            if len(best := [c for c in usable if kinds[c] is kind]) == 1:
                return best[0]
            if best:
                break
    heads = [sheet.header[column] for column in columns]
    if None in heads:
        raise TableError(
            f"{sheet.grid.name} has {len(columns)} columns of figures that lack a heading, and do "
            "not rise from left to right as select rates do; "
            f'add "#{_name(sheet.heading, columns[0])}" after its name to use that one, or add '
            f'"{ISSUE}" or "{ATTAINED}" if they are select years and then ultimate rates'
        )
    example = _name(sheet.heading, columns[0])
    raise TableError(
        f"{sheet.grid.name} has the columns {_choices(sheet.heading, columns)}; name one, as in "
        f'"file.csv#{example}" or MORT_TABLE(range,"{example}"), or head a select grid 1, 2, 3 '
        "... ultimate"
    )


def _one_column(sheet: RateSheet, column: int, about: About) -> Table:
    head, kind = sheet.header[column], _holds(sheet, column)
    if kind is None or (kind is Holds.RATES and "q" not in as_text(head).lower()):
        by_title = headers.holds_by_title(" ".join(sheet.titles))
        kind = kind if kind and by_title is Holds.SURVIVORS else by_title
    if sheet.said.holds and kind not in (None, Holds.OTHER, Holds.RATES, sheet.said.holds):
        raise TableError(
            f"{sheet.grid.name}: the heading {shown(head)} contradicts the words given for it"
        )
    kind = sheet.said.holds or kind
    last = sheet.ages(column)[-1]
    if is_open_age(sheet.grid.rows[sheet.rows[last]][sheet.age_column]) and last < OPEN_BELOW:
        doubt = f"The figure at age {last} is for all later ages together."
        about = replace(about, cautions=(doubt,))
    if kind is Holds.OTHER:
        raise TableError(
            f"{sheet.grid.name}: by its heading or title, the column {shown(head)} is not death "
            'rates; it needs death rates or survivors, headed "qx", "px", "mx" or "lx". If it is, '
            'add "death rates" or "survivors" after the file\'s name'
        )
    if kind is Holds.SURVIVORS:
        return Table.of(about, _from_survivors(sheet, column))
    if kind is Holds.SURVIVAL:
        chances = sheet.shares(column, to_the_end=True)
        about = about.noting("Death rates are 1 less the chances of survival given.")
        return Table.of(about, {age: round(1 - p, 15) for age, p in chances.items()})
    if kind is Holds.CENTRAL:
        central = sheet.shares(column, to_the_end=True, most=2)
        about = about.noting("Death rates are m / (1 + m/2), from the central rates given.")
        return Table.of(about, {age: m / (1 + m / 2) for age, m in central.items()})
    return Table.of(about, sheet.rates(column, to_the_end=True))


def _from_survivors(sheet: RateSheet, column: int) -> dict[int, float]:
    has_run_out = sheet.ages(column)[-1] >= 100  # then blanks after it are for no survivors
    rates = rates_from_survivors(sheet.numbers(column, to_the_end=not has_run_out))
    if not rates:
        raise TableError(f"{sheet.grid.name} needs survivors at two ages or more")
    for age, rate in rates.items():
        if not 0 <= rate <= 1:
            where = sheet.grid.where(sheet.rows[age + 1])
            raise TableError(f"{where}: the survivors at age {age + 1} rise, or are negative")
    return rates
