"""A select table in a sheet, whose rows may be by issue age or by attained age.

By issue age, row x holds q[x], q[x]+1 and so on, then the ultimate rate that follows them.
By attained age, it holds q[x], q[x-1]+1 and so on, then the ultimate rate at x.
"""

import re
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from xladdin.errors import TableError
from xladdin.mortality import headers
from xladdin.mortality.headers import Holds
from xladdin.mortality.picks import ATTAINED, ISSUE
from xladdin.mortality.rate_sheet import RateSheet
from xladdin.mortality.table import MAX_AGE, About, Table, by_issue_age, rates_from_survivors
from xladdin.notes import note
from xladdin.reading.grid import as_text

_ULTIMATE_SYMBOL = re.compile(r"(?:1,?000 ?)?[ql]_?\(?x(?: ?\+ ?(\d+))?\)?", re.IGNORECASE)


_ADULT, _STEEPEST = 35, 10  # from this age a year adds to mortality, but never so many times


@dataclass(frozen=True)
class SelectGrid:
    sheet: RateSheet
    years: list[int]  # the columns of select rates
    ultimate: int | None
    attained: int | None  # a column that gives the ultimate rates' ages

    def _heading(self, column: int) -> str:
        return as_text(self.sheet.header[column] or "").replace(" ", "")

    def _steps(self, end: int, step: int) -> bool:
        """Whether each year's first or last rate is this many rows below the year before's."""
        ages = [self.sheet.ages(column)[end] for column in self.years]
        return len(ages) > 1 and ages == list(range(ages[0], ages[0] + step * len(ages), step))

    @property
    def _shows_attained_age(self) -> bool:
        if self.sheet.said.rows:
            return self.sheet.said.rows == ATTAINED
        return (
            bool(
                re.search(
                    r"^att|attained|current|^x\+|^aa$", self._heading(self.sheet.age_column), re.I
                )
            )
            or any("[x-" in self._heading(column) for column in self.years)
            or self._steps(0, 1)
            or self._steps(-1, 1)
        )

    @property
    def _shows_issue_age(self) -> bool:
        return (
            self.attained is not None
            or headers.is_issue_age(self._heading(self.sheet.age_column))
            or any("[x]+" in self._heading(column) for column in self.years)
            or self._steps(-1, -1)
        )

    @property
    def is_plain(self) -> bool:
        """Whether the layout shows, or is headed as MORT_TABLE's is: 1, 2 ... ultimate."""
        if self.sheet.said.rows:
            return True
        if self._shows_attained_age or self._shows_issue_age:
            return self._shows_attained_age != self._shows_issue_age
        last = "" if self.ultimate is None else self._heading(self.ultimate).lower()
        ages, first = (self.sheet.header[c] for c in (self.sheet.age_column, self.years[0]))
        is_ours = headers.duration(first) in (1, None) and (
            ages is None or headers.is_age(ages) or headers.is_time(ages)
        )
        return bool(_ULTIMATE_SYMBOL.fullmatch(last)) or (is_ours and (not last or "ult" in last))

    def table(self, about: About) -> Table:
        if not self.is_plain:
            raise TableError(
                f"{self.sheet.grid.name} does not show whether its rows are by issue age or by "
                f'attained age; after its name add "{ISSUE}" if a row is q[x], q[x]+1 ... and the '
                f'ultimate rate after them, or "{ATTAINED}" if it is q[x], q[x-1]+1 ... and qx. '
                'Or head its ages "issue age" or "attained age"'
            )
        is_bare = self.sheet.header[self.years[0]] is None and not self.sheet.said.rows
        if is_bare and not self._shows_attained_age:
            note(
                f"{self.sheet.grid.name} has no headers, so it is read as issue ages, then select "
                f"rates for {len(self.years)} policy year(s), then the ultimate rate after them."
            )
        by_year = (self._figures(column, t) for t, column in enumerate(self.years))
        select = {(x, t): q for t, rates in enumerate(by_year) for x, q in rates.items()}
        if self._shows_attained_age:
            about = about.noting("The rows are read by attained age.")
            select = by_issue_age(select)
        if self.ultimate is None:
            about = about.noting('There are no ultimate rates, as no column is headed "ultimate".')
        if self._is_survivors:
            select = self._from_survivors(select)
        return Table.of(about, self.ultimate_rates(), select)

    @property
    def _is_survivors(self) -> bool:
        holds = self.sheet.said.holds or headers.holds_by_title(" ".join(self.sheet.titles))
        if self.sheet.said.holds and holds not in (Holds.RATES, Holds.SURVIVORS):
            raise TableError(f"{self.sheet.grid.name}: a select grid must hold q or survivors")
        return holds is Holds.SURVIVORS or self._heading(self.years[0]).startswith(("l[", "l_["))

    def _figures(self, column: int, t: int) -> dict[int, float]:
        if self._is_survivors:
            return self.sheet.numbers(column)
        return self.sheet.rates(column, later=0 if self._shows_attained_age else t)

    def _from_survivors(self, lives: dict[tuple[int, int], float]) -> dict[tuple[int, int], float]:
        ultimate, period = self._ultimate_figures(), len(self.years)
        later = lives | {(age - period, period): living for age, living in ultimate.items()}
        rates = {
            (x, t): 1 - later[x, t + 1] / living
            for (x, t), living in lives.items()
            if living > 0 and (x, t + 1) in later
        }
        for (x, t), rate in rates.items():
            if not 0 <= rate <= 1:
                raise TableError(f"{self.sheet.grid.name}: the survivors rise after [{x}]+{t}")
        return rates

    def ultimate_rates(self) -> dict[int, float]:
        figures = self._ultimate_figures()
        rates = rates_from_survivors(figures) if self._is_survivors else figures
        if min(rates.values(), default=0) < 0:
            raise TableError(f"{self.sheet.grid.name}: the ultimate survivors rise with age")
        return rates

    def _ultimate_figures(self) -> dict[int, float]:
        if self.ultimate is None:
            return {}
        rates = self._figures(self.ultimate, len(self.years))
        shift = self._years_on(rates, self._heading(self.ultimate))
        if max(rates) + shift > MAX_AGE:
            raise TableError(f"{self.sheet.grid.name} runs past age {MAX_AGE}")
        return {x + shift: q for x, q in rates.items()}

    def _years_on(self, ultimate: dict[int, float], heading: str) -> int:
        """How much older than its row's age each ultimate rate is for."""
        name, period = self.sheet.grid.name, len(self.years)
        if self.attained is not None:
            attained = self.sheet.numbers(self.attained)
            shifts = {attained.get(x, -1) - x for x in ultimate}
            if len(shifts) > 1 or not 0 <= min(shifts) <= period:
                raise TableError(f"{name}: the attained ages must rise by one each row")
            return int(min(shifts))
        if symbol := _ULTIMATE_SYMBOL.fullmatch(heading):
            return int(symbol[1] or 0)
        if self._shows_attained_age:
            return 0
        if self._is_survivors:
            return period
        last = self._figures(self.years[-1], period - 1)
        adult = [ultimate[x] / q for x, q in last.items() if x >= _ADULT and x in ultimate and q]
        if adult and median(adult) < 1:
            raise TableError(
                f"{name}: the last column is read as the ultimate rate {period} years after "
                "issue, but it is below the select rate before it; if it is by attained age, add "
                'a last column headed "attained age", or if these are separate tables, name one'
            )
        return period


def _rises_across(sheet: RateSheet, columns: list[int]) -> bool:
    """Whether adults' rates rise from column to column, as they do from select to ultimate."""
    figures = [
        {age: f.value for age, row in sheet.rows.items() if (f := sheet.grid.figure(row, column))}
        for column in columns
    ]
    for earlier, later in pairwise(figures):
        ratios = [later[x] / q for x, q in earlier.items() if x >= _ADULT and q and x in later]
        if ratios and not 1 <= median(ratios) <= _STEEPEST:
            return False
    return True


def select_grid(sheet: RateSheet, columns: list[int]) -> SelectGrid | None:
    """The grid that these columns make, if they are select years in order."""
    ages = [c for c in columns[1:] if headers.is_attained_age(sheet.header[c])]
    columns = [column for column in columns if column not in ages[:1]]
    if len(columns) < 2:
        return None
    *heads, last = (sheet.header[column] for column in columns)
    if last is None and not any(heads):
        is_grid = sheet.said.rows or _rises_across(sheet, columns)
        return SelectGrid(sheet, columns[:-1], columns[-1], None) if is_grid else None
    is_symbol = ("[" in str(heads[0]) or sheet.said.rows) and _ULTIMATE_SYMBOL.fullmatch(
        as_text(last)
    )
    ultimate = columns[-1] if is_symbol or headers.is_ultimate(last) else None
    years = columns if ultimate is None else columns[:-1]
    counted = [headers.duration(sheet.header[column]) for column in years]
    if counted not in ([*range(len(years))], [*range(1, len(years) + 1)]):
        return None
    return SelectGrid(sheet, years, ultimate, ages[0] if ages else None)
