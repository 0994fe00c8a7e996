"""The tables of the portfolio and nonforfeiture templates, from their input sheets.

A workbook asks for many tables from the same sheets, so the last few descriptions are kept with
all that has been worked out from them.
"""

import re
from collections.abc import Callable, Hashable, Iterable
from functools import lru_cache, partial
from typing import Any

from xladdin.cases import Schedule
from xladdin.errors import CellError, InputError, or_error
from xladdin.functions import blocks, filing, kinds, portfolio_tables
from xladdin.functions.declaration import Arg, Gives, Group
from xladdin.functions.filing import Filing
from xladdin.functions.portfolio_tables import Portfolio
from xladdin.life.classes import classes_from_grid
from xladdin.life.keyed_plans import product_from_grid
from xladdin.mortality.names import find_table
from xladdin.notes import Once
from xladdin.portfolio import terms
from xladdin.portfolio.description import InputSheets
from xladdin.reading.files import mentions_file
from xladdin.reading.grid import Cell, Grid, as_text, shown
from xladdin.reading.headings import heading
from xladdin.resources import today

GROUP = Group("Work a whole template", "portfolio.md")
NOT_ASKED = "Not asked for"
FORM_TABLES = (
    "Summary", "Policy values", "Exemptions", "Specimen tests", "Compliance", "Exempt book",
    "Exempt grid", "Reserves", "Reserve tests", "Tax tests",
)  # fmt: skip


class _InputSheet(blocks.Block):
    def lists_cases(self, cells: list[Cell], is_row: bool) -> bool:
        return False


def _with_rows(grid: Grid) -> Grid | None:
    """A sheet that has only its headings is left out."""
    rows = grid.filled_rows()
    has_numbers = any(isinstance(cell, int | float | CellError) for cell in grid.rows[rows[0]])
    return grid if len(rows) > 1 or has_numbers else None


def _only_a_heading(cell: Cell, name: str) -> None:
    if not re.search(r"(?i)\b(age|plan|year)$", as_text(cell)):
        raise InputError(f"{name} is {shown(cell)}; it must be a range with headers, or a file")


def _sheet(name: str, help: str, required: bool = False) -> Arg:
    if required:
        return Arg(name, _InputSheet(lambda grid: grid), help)
    return Arg(name, _InputSheet(_with_rows, _only_a_heading), help).optional()


def _rates_of(table: str) -> bytes:
    return find_table(table).q.tobytes()


def _surroundings(grids: Iterable[Grid | None]) -> Hashable:
    """What else a result depends on: the year, and the tables that are in files."""
    cells = {cell for grid in grids if grid for row in grid.rows for cell in row}
    names = sorted(cell for cell in cells if isinstance(cell, str) and mentions_file(cell))
    return (today().year, *(or_error(partial(_rates_of, name)) for name in names))


@lru_cache(maxsize=2)
def _kept(make: Callable[[Any], Any], sheets: Hashable, _: Hashable) -> Any:
    return make(sheets)


def portfolio_for(sheets: InputSheets) -> Portfolio:
    found: Portfolio = _kept(Portfolio, sheets, _surroundings(sheets))
    return found


def _filing(sheets: tuple[Any, ...]) -> Once[Filing]:
    listed, classes, schedule, *others = sheets

    def read() -> Filing:
        given = terms.read_terms(listed, terms.OF_A_FORM, filing.REQUIRED)
        is_scheduled = schedule and as_text(given["plan"]).lower() == filing.SCHEDULED
        product = product_from_grid(schedule) if is_scheduled else None
        return Filing(given, classes_from_grid(classes), product, *others)

    return Once(read)


def filing_for(
    terms: Grid, classes: Grid, plan: Grid | None, own_scale: Grid | None, factors: Grid | None
) -> Filing:
    sheets = (terms, classes, plan, own_scale, factors)
    found: Filing = _kept(_filing, sheets, _surroundings(sheets[:2]))()
    return found


def worded(table: Schedule | None, has_classes: bool = False) -> Schedule:
    """Two rows and columns at least, since a fixed array would repeat a single one."""
    if table is None:
        return {NOT_ASKED: [None], " ": [None]}
    return table if has_classes else {heading(name): column for name, column in table.items()}


def _portfolio_table(name: str, sheets: InputSheets, subject: Grid | None) -> Schedule:
    table = portfolio_for(sheets).table(name, subject)
    return worded(table, "Issue age" in (table or ()))


def _form_table(
    name: str,
    terms: Grid,
    classes: Grid,
    plan: Grid | None,
    own_scale: Grid | None,
    factors: Grid | None,
) -> Schedule:
    form = filing_for(terms, classes, plan, own_scale, factors)
    return worded(form.summary() if name == "Summary" else form.table(name))


_CLASSES = '{"class","table","nonforfeiture table";"Male",3265,"3287 ultimate"}'
GROUP.declare(
    "PORTFOLIO_TABLE",
    _portfolio_table,
    Gives.SCHEDULE,
    "One table of a portfolio of plans, classes and size bands: its rates, profit, statutory "
    "tests, sales mix or specimen. Every result in the product templates is a call of this "
    "function.",
    Arg(
        "name",
        kinds.Choice({name: name for name in portfolio_tables.TABLES}),
        'The table, by the name of its sheet in the template, such as "Rate book".',
    ),
    _sheet(
        "terms",
        "Names and values: the expiry age, policy fee, profit target and statutory basis.",
        True,
    ),
    _sheet("plans", "A row for each level period or permanent plan, with its issue ages.", True),
    _sheet("classes", "A row for each class, with its tables.", True),
    _sheet("bands", "A range headed band and face, with a row for each size band.", True),
    _sheet("assumptions", "Names and values, as for the profit test.", True),
    _sheet("by_year", "Assumptions by policy year. A plan column limits a row to one plan."),
    _sheet("stated_lapses", "The same for lapses and conversions, where no model is used."),
    _sheet("frozen_rates", "Level rates to test and file, in place of the solved ones."),
    _sheet("renewal_rates", "Guaranteed renewal rates by attained age, in place of the classes'."),
    _sheet("model", "Names and values of the behavior model."),
    _sheet("subject", "The sales mix, competitors' premiums or specimen that the table is about."),
    example='"Rate book",{"solve for","margin";"target",0.05;"rate_unit",0.01;"interest",0.045},'
    '{"plan","lowest age","highest age";"20 pay life",40,41},'
    f'{_CLASSES},{{"band","face";25000,50000}},'
    '{"lapses",0.04;"earned_rate",0.05;"hurdle_rate",0.08;"acquisition_cost",300}',
)
GROUP.declare(
    "FORM_TABLE",
    _form_table,
    Gives.SCHEDULE,
    "One table of a policy form's values, reserves and statutory tests. The nonforfeiture "
    "template's results are calls of this function.",
    Arg(
        "name",
        kinds.Choice({name: name for name in FORM_TABLES}),
        'The table, by the name of its sheet in the template, such as "Compliance".',
    ),
    _sheet("terms", "Names and values: the plan, its ages, the specimen and the basis.", True),
    _sheet("classes", "A range headed class and table, with a row for each class.", True),
    _sheet("plan", 'The plan by policy year. It is used if the plan in terms is "schedule".'),
    _sheet("own_scale", "Your own values per 1,000, if the terms say to file them."),
    _sheet("factors", "Nonforfeiture factors by policy year."),
    example='"Policy values",{"plan","20 pay life";"lowest_age",30;"highest_age",40;"issue_age",35;'
    '"face_amount",100000;"interest",0.045},{"class","table";"Male","3287 ultimate"}',
)
