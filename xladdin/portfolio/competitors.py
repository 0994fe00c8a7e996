"""Our premiums among those of competitors."""

import re
from statistics import median
from typing import Any

from xladdin.cases import HALF_CENT, Schedule
from xladdin.errors import InputError, LimitError
from xladdin.life.rate_layouts import NOT_SOLD
from xladdin.notes import note
from xladdin.portfolio.cells import PolicyCell, policy_cells, policy_records
from xladdin.portfolio.rates import PricedBook, key_of
from xladdin.reading.grid import Grid, as_text, label, shown
from xladdin.reading.records import Records, is_passed_over

_COLUMNS = (
    "Plan", "Class", "Issue age", "Face amount", "Our premium", "Lowest", "Median", "Highest",
    "Our rank", "Out of", "Above the lowest", "Above the lowest, %", "Lowest is from",
)  # fmt: skip
_COMPANY = ("company", "carrier", "competitor", "insurer")
_NO_COMPANY = re.compile(
    r"((market|the)_)?(average|avg|mean|median|lowest|highest|min(imum)?|max(imum)?|rank|ours?"
    r"|diff(erence)?)(_(premium|rate|price|rank|company|quote))?"
)
_FAR = 5  # a premium this many times ours, or this small a part, is not a policy's for a year


def _companies(records: Records) -> dict[int, list[str]]:
    """Each column of premiums, with the company in each row."""
    grid, heads = records.grid, records.grid.rows[records.top]
    if named := next(filter(records.has, _COMPANY), None):
        if "premium" not in records.columns:
            raise InputError(
                f"{grid.name} has a column of companies, so it needs one headed premium"
            )
        records.passing_over()
        return {records.columns["premium"]: records.texts(named)}
    keys = [column for name, column in records.columns.items() if name != "premium"]
    columns = [c for c in grid.filled_columns(records.rows) if c not in keys]
    for column in (column for column in columns if heads[column] is None):
        raise InputError(f"{grid.cell_at(records.top, column)}: this column needs a company's name")
    columns = [column for column in columns if not is_passed_over(grid, heads[column])]
    return {column: [as_text(heads[column])] * len(records.rows) for column in columns}


def _row(book: PricedBook, cell: PolicyCell, quotes: dict[str, float]) -> list[Any]:
    line, theirs = cell.line, sorted(quotes.values())
    key = [line.plan.name, line.rate_class.name, cell.x, cell.face]
    spread = [theirs[0], median(theirs), theirs[-1]]
    lowest = ", ".join(name for name, premium in quotes.items() if premium == theirs[0])
    if cell.x not in book.values.get(key_of(line), ()):
        return [*key, "not sold", *spread, None, len(theirs), None, None, lowest]
    ours = round(book.premium(*cell), 2)
    for name, premium in quotes.items():
        if not ours / _FAR < premium < ours * _FAR:
            raise LimitError(
                f"{cell.where}: {name} has {premium:,.2f} where we charge {ours:,.2f}; give each "
                "policy's premium for a whole year, with its fee"
            )
    rank = 1 + sum(premium < ours - HALF_CENT for premium in theirs)
    above = ours - theirs[0]
    return [*key, ours, *spread, rank, len(theirs) + 1, above, above / theirs[0], lowest]


def comparison(book: PricedBook, grid: Grid) -> Schedule:
    """From a column for each company, or a row for each. A tie shares the better rank."""
    records = policy_records(grid, (), (*_COMPANY, "premium"))
    companies = _companies(records)
    titles = records.stated_amount("premium")  # this also refuses monthly premiums
    if titles and "per" in titles[1].lower():
        raise InputError(f"{grid.name} says {shown(titles[1])}; give each policy's whole premium")
    found: dict[Any, tuple[PolicyCell, dict[str, float]]] = {}
    for place, cell in enumerate(policy_cells(book.about, records)):
        quotes = found.setdefault((key_of(cell.line), cell.x, cell.face), (cell, {}))[1]
        for column, names in companies.items():
            row, name = records.rows[place], names[place]
            if grid.rows[row][column] is None or NOT_SOLD.fullmatch(str(grid.rows[row][column])):
                continue
            if _NO_COMPANY.fullmatch(label(name)):
                note(f'"{name}" in {grid.name} is not counted as a competitor.')
                continue
            if name in quotes:
                raise InputError(f"{cell.where}: {name} has this policy twice")
            quotes[name] = grid.number(row, column, f"the premium of {name}")
    if not (rows := [_row(book, cell, quotes) for cell, quotes in found.values() if quotes]):
        raise InputError(f"{grid.name} has no premiums")
    return dict(zip(_COLUMNS, zip(*rows, strict=True), strict=True))
