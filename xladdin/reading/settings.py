"""Two-column lists of names and values, and lists of numbers written in one cell."""

import re
import unicodedata
from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

from xladdin.errors import CellError, InputError, LimitError, PassedError
from xladdin.notes import note
from xladdin.reading.grid import Cell, Grid, label, shown
from xladdin.reading.needs import Need
from xladdin.reading.numbers import decimal_mark, figure_in
from xladdin.reading.units import NUMBER, Unit

_HEADERS = {"name", "assumption", "setting", "parameter", "item", "key"}


class Setting(NamedTuple):
    """One name that a list of assumptions may have."""

    reader: Callable[[Any, str], Any]
    unit: Unit = NUMBER
    needs: tuple[Need, ...] = ()

    def read(self, value: Any, name: str) -> Any:
        self.unit.check_written(value, name)
        found = self.reader(value, name)
        items = found if isinstance(found, tuple) else (found,)
        numbers = (item[-1] if isinstance(item, tuple) else item for item in items)
        self.unit.note_unusual((n for n in numbers if isinstance(n, float)), name)
        return found


def named_alike(
    names: str, reader: Callable[[Any, str], Any], unit: Unit = NUMBER, *needs: Need
) -> dict[str, Setting]:
    return dict.fromkeys(names.split(), Setting(reader, unit, needs))


def setting_in(grid: Grid, row: int, column: int, name: str, unit: Unit, heading: str = "") -> Cell:
    """A cell's value, as a number if it spells one. `heading` is the name as the user wrote it."""
    cell, figure = grid.rows[row][column], grid.figure(row, column)
    if isinstance(cell, CellError):
        raise PassedError(grid.cell_at(row, column), cell)
    unit.check_written(cell, f"{grid.where(row)}: {name}")
    if figure is None or figure.is_share:
        return figure.value if figure else cell
    return unit.under(heading, [figure.value], grid.where(row))[0]


def read_settings(grid: Grid, known: Mapping[str, Setting]) -> dict[str, Cell]:
    """The value beside each name, which is None if it is blank. A third column is for notes."""
    filled = grid.filled_rows()
    columns = grid.filled_columns(filled)
    if len(columns) < 2:
        raise InputError(f"{grid.name} needs two columns: names, then values")
    at = max(columns, key=lambda c: sum(label(grid.rows[row][c]) in known for row in filled))
    headed = [c for c in columns if any(label(grid.rows[row][c]) == "value" for row in filled)]
    beside = next(
        c for c in (*headed, *columns[columns.index(at) + 1 :], *columns[::-1]) if c != at
    )
    noted = [c for c in columns if any(label(grid.rows[r][c]).startswith("note") for r in filled)]
    named = [row for row in filled if label(grid.rows[row][at]) in known]
    values: dict[str, Cell] = {}
    for row in filled:
        first, value = grid.rows[row][at], grid.rows[row][beside]
        name = label(first)
        for cell in (first, value):
            if isinstance(cell, CellError):
                raise PassedError(grid.where(row), cell)
        if name in values:
            raise InputError(f"{grid.where(row)}: {name} is given twice")
        if name in known:
            others = [c for c in columns if c > at and c != beside and c not in noted]
            if extra := [grid.rows[row][c] for c in others if grid.figure(row, c)]:
                raise InputError(
                    f"{grid.where(row)}: {name} has a second value, {shown(extra[0])}"
                    '; give one column of values, or head the other "note"'
                )
            values[name] = setting_in(grid, row, beside, name, known[name].unit, str(first))
        elif value is not None and name not in _HEADERS and not _is_prose(grid, row, named):
            raise InputError(f"{grid.where(row)}: {unknown(first, known)}")
    return values


def _is_prose(grid: Grid, row: int, named: list[int]) -> bool:
    """Whether a row is a title or a note, set apart from the list by an empty row."""
    filled = set(grid.filled_rows())
    nearest = min(named, key=lambda other: abs(other - row), default=row)
    apart = any(r not in filled for r in range(min(row, nearest), max(row, nearest)))
    words = str(next(cell for cell in grid.rows[row] if cell is not None))
    return apart and (len(words.split()) > 3 or ":" in words)


def unknown(name: Cell, known: Collection[str]) -> str:
    """The hint is the longest name that is all among the words, as table in "Mortality table"."""
    from difflib import get_close_matches

    def words(text: str) -> set[str]:
        return {word.removesuffix("s") for word in text.split("_")}

    within = sorted((k for k in known if words(k) <= words(label(name))), key=len, reverse=True)
    near = (
        get_close_matches(label(name), list(known), 1, 0.85)
        or within
        or get_close_matches(label(name), list(known), 3)
    )
    listed = f"the names are {', '.join(known)}" if len(known) < 40 else "the manual lists them"
    advice = f"did you mean {' or '.join(near)}?" if near else listed
    return f"{shown(name)} is not a known name; {advice}"


def read_points(value: Cell, where: str) -> tuple[tuple[float, float], ...]:
    """Pairs from text such as `1: 5.8%; 2: 3.3%; 6: 2.1%`. Bare values are numbered from 1."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return ((1.0, float(value)),)
    texts = re.split(r";|,\s", str(value).rstrip("; "))
    if ":" not in str(value) and not all(text.strip() for text in texts):
        raise InputError(f"{where} is {shown(value)}; a blank in the list would move later values")
    items = [item.split(":") for item in texts if item.strip()]
    mark = decimal_mark(part for item in items for part in item)
    points = []
    for place, item in enumerate(items, 1):
        numbers = [f.value for part in item if (f := figure_in(part, mark, where))]
        if len(numbers) != len(item) or len(item) > 2 or len(item) != len(items[0]):
            raise InputError(
                f'{where} is {shown(value)}; write numbers as "0.1; 0.05" or as "1: 0.1; 6: 0.05"'
            )
        points.append((numbers[0] if len(item) == 2 else float(place), numbers[-1]))
    keys = [key for key, _ in points]
    if not points or keys != sorted(set(keys)):
        raise InputError(f"{where} is {shown(value)}; the numbers before the colons must rise")
    return tuple(points)


def _first_years(value: Cell, where: str) -> Cell:
    """ "2-10: 5%; 11+: 2%" as "2: 5%; 11: 2%"."""
    if not isinstance(value, str):
        return value
    for last, following in re.findall(r"\d *- *(\d+) *:(?=[^:]*?[;,] *(\d+)[^:;]*:)", value):
        if int(following) != int(last) + 1:
            raise InputError(f"{where} is {shown(value)}; after year {last} comes {following}")
    if ending := re.search(r"\d *- *(\d+) *:[^:;]*[1-9][^:;]*;? *$", value):
        stop = f"{int(ending[1]) + 1}+: {1 if 'multiple' in where else 0}"
        note(f'{where} ends at {ending[1]}, but its last value continues; "{stop}" stops it.')
    return re.sub(r"(\d) *(?:- *\d+|\+) *:", r"\1:", value)


def read_yearly(value: Cell, where: str) -> tuple[float, ...]:
    """A value for each policy year, from points that each hold until the next."""
    points = dict(read_points(_first_years(value, where), where))
    if min(points) != 1 or max(points) > 200 or any(year % 1 for year in points):
        raise InputError(f"{where} is {shown(value)}; it must go by whole policy years from 1")
    values = [points[1]]
    for year in range(2, int(max(points)) + 1):
        values.append(points.get(year, values[-1]))
    return tuple(values)


def read_number(low: float, high: float, value: Cell, where: str) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise InputError(f"{where} is {shown(value)}; it must be a number")
    if not low <= value <= high:
        raise LimitError(f"{where} is {shown(value)}; it must be from {low:g} to {high:g}")
    return float(value)


def read_whole(low: int, high: int, value: Cell, where: str) -> int:
    number = read_number(low, high, value, where)
    if number % 1:
        raise LimitError(f"{where} is {number:g}; it must be a whole number")
    return int(number)


def read_rates(high: float, value: Cell, where: str) -> tuple[float, ...]:
    """A value from 0 to `high` for each policy year."""
    return tuple(read_number(0, high, item, where) for item in read_yearly(value, where))


def _letters(name: Cell) -> str:
    """So that "VM20" is "VM-20", and an accent is passed over."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFD", label(name)))


def read_choice(options: Collection[str], value: Cell, where: str) -> str:
    for option in options:
        if _letters(option) == _letters(value):
            return option
    listed = ", ".join(f'"{option}"' for option in options)
    raise InputError(f"{where} is {shown(value)}; it must be one of {listed}")


def read_premium_shares(value: Cell, where: str) -> tuple[float, ...]:
    """Costs as shares of each year's premium. Only the first year's may take all of it."""
    shares = read_rates(3, value, where)
    for share in shares[1:] or shares:
        if share >= 1:
            raise LimitError(
                f"{where} is {shown(value)}, which would take {share:.0%} of a renewal premium; "
                'type 2% as 0.02, and a first year of its own as in "1: 1.2; 2: 0.02"'
            )
    if shares[-1] > 0.4:
        note(f"{where} takes {shares[-1]:.0%} of every later premium; type 0.5% as 0.005.")
    return shares
