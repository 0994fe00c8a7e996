"""A company's own scale of values, and its rate classes."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xladdin.cases import PER, Floats, Ints
from xladdin.errors import InputError
from xladdin.life.plans import Plan
from xladdin.nonforfeiture.policy import ULTIMATE_PAID_UP, Values
from xladdin.reading.grid import Grid, name_key, shown
from xladdin.reading.records import read_records

# Words in a header that show a column to divide the rows, or to hold values that go untested.
_UNREAD = r"sex|gender|smok|tobacco|band|rpu|paid|eti|extended|endow|days"


@dataclass(frozen=True, eq=False)
class Scale:
    """Values per 1,000 by policy year, and by issue age and class where those are given."""

    values: Values
    years: Ints
    where: Callable[[int], str]  # a row's place, for a message
    ages: Ints | None = None
    classes: list[str] | None = None
    attained_ages: Ints | None = None
    ultimate_paid_up: Floats | None = None
    headed: Collection[str] = ()  # the columns that it has a header for

    @cached_property
    def class_keys(self) -> list[str]:
        keys = {name: name_key(name) for name in set(self.classes or ())}
        return [keys[name] for name in self.classes or ()]

    @cached_property
    def _index(self) -> dict[tuple[str | None, int | None], list[int]]:
        """The rows of each issue age, in each class and in any."""
        ages = [None] * len(self.years) if self.ages is None else self.ages.tolist()
        index = defaultdict(list)
        for keys in ([None] * len(ages), self.class_keys):
            for row, key in enumerate(zip(keys, ages, strict=False)):
                index[key].append(row)
        return dict(index)

    def rows_for(self, class_name: str | None, x: int) -> Ints:
        """The rows of one class and issue age in order of year, with none missing or repeated."""
        by_class = self.classes is not None and class_name is not None
        key = (name_key(class_name) if by_class else None, None if self.ages is None else x)
        rows = np.array(self._index.get(key, []), dtype=np.intp)
        rows = rows[np.argsort(self.years[rows], kind="stable")]
        wrong = np.flatnonzero(self.years[rows] != 1 + np.arange(len(rows)))
        if len(wrong):
            found, expected = self.years[rows[wrong[0]]], wrong[0] + 1
            cause = (
                f"year {expected} is missing" if found > expected else f"year {found} is repeated"
            )
            raise InputError(f"{self.where(rows[wrong[0]])}: at issue age {x}, {cause}")
        if self.attained_ages is not None:
            at_issue = self.attained_ages[rows] - self.years[rows]
            if (off := (at_issue != x) & (at_issue != x - 1)).any():
                where = self.where(rows[off.argmax()])
                raise InputError(f"{where}: the age is not that year's for issue age {x}")
        return rows

    def rows_of_one(self, class_name: str | None, x: int) -> Ints:
        """The same, for a function of one class, which need not be named if it is the only one."""
        if class_name is None and len(set(self.class_keys)) > 1:
            raise InputError("own_scale holds several classes; name one as rate_class")
        if class_name and self.classes and name_key(class_name) not in self.class_keys:
            listed = ", ".join(dict.fromkeys(self.classes))
            raise InputError(f"own_scale has no class {class_name}; it has {listed}")
        if not len(rows := self.rows_for(class_name, x)):
            raise InputError(f"own_scale has no rows for issue age {x} {class_name or ''}".strip())
        return rows

    def offers_values(self, rows: Ints) -> bool:
        columns = (*self.values, self.ultimate_paid_up)
        return any((column[rows] > 0).any() for column in columns if column is not None)


def scale_from_grid(grid: Grid) -> Scale:
    optional = ("class", "issue_age", "age", *Values._fields[1:], ULTIMATE_PAID_UP)
    records = read_records(grid, ("year", "cash_value"), optional).passing_over(_UNREAD)
    if (stated := records.stated_amount("cash_value", "paid_up")) and stated[0] != PER:
        raise InputError(f"{grid.name} says {shown(stated[1])}, but its values must be per 1,000")
    years = records.whole("year", 1)
    ages, attained = (records.whole(n, 0) if records.has(n) else None for n in optional[1:3])
    if ages is None and attained is not None and not np.diff(attained)[np.diff(years) == 1].any():
        ages, attained = attained, None  # an age that does not move with the year is the issue age
    cash = records.array("cash_value")
    paid_up, eti_years, days = (records.array(name, np.nan) for name in Values._fields[1:4])
    eti_years[np.isnan(eti_years) & (days > 0)] = 0
    endowment = records.array("pure_endowment", 0.0)
    return Scale(
        Values(cash, paid_up, eti_years, np.nan_to_num(days), endowment),
        years,
        lambda index: grid.where(records.rows[index]),
        ages,
        records.texts("class") if records.has("class") else None,
        attained,
        records.array(ULTIMATE_PAID_UP, np.nan) if records.has(ULTIMATE_PAID_UP) else None,
        tuple(records.columns),
    )


def scale_of_plan(plan: Plan, ages: Sequence[int]) -> Scale | None:
    """The cash values that a plan itself guarantees at these issue ages, if it has any."""
    columns = [column for x in ages if (column := plan.column("cash_value", x)) is not None]
    if not columns or not (cash := np.concatenate(columns)).any():
        return None
    counts = list(map(len, columns))
    years, x = np.concatenate([1 + np.arange(n) for n in counts]), np.repeat(ages, counts)
    values = Values(cash, cash + np.nan, cash + np.nan, 0 * cash, 0 * cash)
    return Scale(values, years, lambda row: f"plan, issue age {x[row]}, year {years[row]}", x)
