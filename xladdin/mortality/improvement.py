"""Scales of mortality improvement, and the table of one year's issues."""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from xladdin.cases import Floats
from xladdin.errors import InputError, LimitError, TableError
from xladdin.mortality import catalogue, derived, headers, library
from xladdin.mortality.derived import ATTAINED, SIZE
from xladdin.mortality.grids import picked_sheet
from xladdin.mortality.lives import other_lives
from xladdin.mortality.soa_formats import Published, is_soa_export, read_soa_export, read_xtbml
from xladdin.mortality.table import Table
from xladdin.notes import cached_with_notes, note
from xladdin.reading import limits, units
from xladdin.reading.files import find_file, is_file_name, read_grid
from xladdin.reading.grid import Cell, Grid, as_text
from xladdin.reading.numbers import read_figure
from xladdin.resources import shipped

MOST = 0.2  # a year's improvement, either way
YEARS = range(1800, 2301)


@dataclass(frozen=True, eq=False)
class Improvement:
    """The fall in the death rate from the year before, by age and perhaps by calendar year."""

    name: str
    rates: Floats  # [age, year]
    first_year: int | None = None

    @classmethod
    def of(cls, name: str, rates: dict[tuple[int, int | None], float]) -> "Improvement":
        """Ages outside the scale take the rate at its nearer end."""
        ages, years = ({key[axis] or 0 for key in rates} for axis in (0, 1))
        grid = np.full((max(ages) - min(ages) + 1, max(years) - min(years) + 1), np.nan)
        for (age, year), rate in rates.items():
            if abs(rate) > MOST:
                raise LimitError(f"{name} has an improvement of {rate:g} a year; type 1% as 0.01")
            grid[age - min(ages), (year or 0) - min(years)] = rate
        for age, year in np.argwhere(np.isnan(grid))[:1]:
            when = f" in {year + min(years)}" * bool(min(years))
            raise TableError(f"{name} has no rate for age {age + min(ages)}{when}")
        return cls(name, grid.take(np.arange(SIZE) - min(ages), 0, mode="clip"), min(years) or None)

    def factors(self, base_year: int, issue_year: int) -> Floats:
        """By age and duration. The scale's last year continues."""
        start = min(base_year, issue_year)
        if self.first_year and start + 1 < self.first_year:
            raise LimitError(
                f"{self.name} starts with {self.first_year}, but {start + 1} is needed"
            )
        years = np.arange(start + 1, max(base_year, issue_year) + SIZE) - (self.first_year or 0)
        left = np.cumprod(1 - self.rates.take(years, axis=1, mode="clip"), axis=1)
        left = np.column_stack([np.ones(SIZE), left])
        return np.asarray(left[:, issue_year - start :][:, :SIZE] / left[:, [base_year - start]])


def _published(table: Published) -> Improvement:
    which = f"{table.name} (SOA {table.identity})" if table.identity else table.name
    if table.content != "Projection Scale" or len(table.parts) > 1 or table.parts[0].scaling:
        raise TableError(f"{which} is not a scale of improvement")
    if reason := shipped("corrections").get(str(table.identity), {}).get("not_a_scale"):
        raise TableError(f"{which} cannot be used as it stands: {reason}")
    return Improvement.of(which, table.parts[0].values)


@cached_with_notes(16)
def scale_from_grid(grid: Grid, column: str | None = None) -> Improvement:
    """Ages down, and one column of rates or a column for each calendar year; or in long form."""
    if is_soa_export(grid):
        return _published(read_soa_export(grid))
    sheet, _ = picked_sheet(_by_year_across(grid), column)
    columns = list(filter(sheet.has_figures, sheet.columns))
    years = [re.fullmatch(r"(\d{4})\+?", as_text(sheet.header[c])) for c in columns]
    if len(columns) != 1 and not (columns and all(years)):
        raise TableError(f"{grid.name} needs ages, then one column of rates or one for each year")
    rates, is_bare = {}, not sheet.said.lives
    for c, year in zip(columns, years, strict=True):
        for age, row in sheet.rows.items():
            key = (age, int(year[1]) if year and len(columns) > 1 else None)
            if key in rates:
                raise TableError(f"{grid.name} has two columns for {key[1]}")
            rates[key] = (
                sheet.share(row, c) if sheet.said.lives else sheet.grid.number(row, c, "it")
            )
            is_bare = is_bare and "%" not in str(sheet.grid.rows[row][c])
    words = [*sheet.prose, *(head for c in columns for head in sheet.heading.labels(c))]
    if is_bare:
        heading = " ".join(dict.fromkeys(word for word in words if isinstance(word, str)))
        shares = units.IMPROVEMENT.under(heading, list(rates.values()), grid.name)
        rates = dict(zip(rates, shares, strict=True))
    return Improvement.of(grid.name if grid.name != "scale" else "the scale given", rates)


def _by_year_across(grid: Grid) -> Grid:
    """A scale with a row for each age and year, as one with a column for each year."""
    for top in grid.filled_rows()[:10]:
        head = grid.rows[top]
        ages, years = ([*map(test, head)] for test in (headers.is_age, headers.is_time))
        if True in ages and True in years:
            break
    else:
        return grid
    age, year = ages.index(True), years.index(True)
    rows = [grid.rows[r] for r in grid.filled_rows() if r > top and grid.figure(r, year)]
    others = [c for c, cell in enumerate(head) if cell is not None and c not in (age, year)]
    if len(others) != 1:
        raise TableError(
            f"{grid.name} has a row for each age and year, so it must have just one other column, "
            "of rates; keep only the rows and the column that you mean"
        )
    cells = {(row[age], row[year]): row[others[0]] for row in rows}
    if len(cells) < len(rows):
        raise TableError(f"{grid.name} has two rows for the same age and year")
    down, across = (list(dict.fromkeys(key[axis] for key in cells)) for axis in (0, 1))
    wide = [["age", *across], *([x, *(cells.get((x, y)) for y in across)] for x in down)]
    return Grid.of(grid.name, [*grid.rows[:top], [head[others[0]]], [], *wide], grid.usual_mark)


def find_scale(cell: Cell) -> Improvement:
    """From a rate, an SOA id, a name or a file."""
    text = as_text(cell)
    if not is_file_name(text):
        return _named(text)
    file = find_file(text)
    if file.path.suffix.lower() in (".xml", ".xtbml"):
        data = limits.read_bytes(file.path, limits.TABLE_BYTES)
        return _published(read_xtbml(data, file.path.name))
    return scale_from_grid(*read_grid(file, limits.TABLE_BYTES))


@lru_cache(maxsize=16)
def _named(text: str) -> Improvement:
    figure = read_figure(text.removesuffix(" a year"), ".")
    if figure and not (figure.value > 100 and figure.value % 1 == 0):
        return Improvement.of(f"{100 * figure.value:g}% a year", {(0, None): figure.value})
    if figure:
        return _published(library.published(int(figure.value)))
    wanted = catalogue.words(text)
    scales = [e for e in catalogue.search(text) if e.content == "Projection Scale"]
    close = {"projection", "scale", "interim", "mortality", "improvement", "anb", "1994"}
    scales = [e for e in scales if catalogue.words(e.name) - close <= wanted] or scales
    if len(scales) != 1:
        listed = "; ".join(map(str, scales[:12])) or 'none; try MORT_SEARCH("scale")'
        raise InputError(f'the scale "{text}" must mean just one, but it could be {listed}')
    return _published(library.published(int(scales[0].key)))


@cached_with_notes(16)
def improved(table: Table, scale: Improvement, base_year: int, issue_year: int) -> Table:
    """Year t+1's rate, improved from the base year to the issue year plus t. A rate of 1 stays."""
    for year in (base_year, issue_year):
        if year not in YEARS:
            raise LimitError(f"{year} is not a calendar year from {YEARS[0]} to {YEARS[-1]}")
    if lives := other_lives(table.about.name, scale.name):
        note(f"{table.name} is for {lives[0]}, but the scale {scale.name} is for {lives[1]}.")
    rates = derived.all_rates(table)
    factors = scale.factors(base_year, issue_year)[ATTAINED.clip(max=SIZE - 1), np.arange(SIZE)]
    name = f"{table.name} improved by {scale.name} from {base_year} for issues in {issue_year}"
    rates = np.where(rates == 1, 1, np.minimum(rates * factors, 1))
    return derived.from_rates(derived.about_all(name, [table]), rates, None)
