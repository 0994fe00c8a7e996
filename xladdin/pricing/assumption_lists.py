"""One list of assumptions from what staff hold: a list, a grid by year and a row for each class."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from xladdin.behavior import assumptions as behavior
from xladdin.cases import Schedule
from xladdin.errors import InputError
from xladdin.pricing.assumptions import Settings, check_blanks
from xladdin.pricing.declared import SETTINGS
from xladdin.pricing.variants import MULTIPLE, Variant, class_settings, multiplied
from xladdin.reading.grid import Grid, label, named
from xladdin.reading.presets import PRESET
from xladdin.reading.records import REMARK, read_records
from xladdin.reading.settings import read_settings, unknown

_SETTINGS = {**behavior.SETTINGS, **SETTINGS, "preset": PRESET}


def list_or_grid(grid: Grid) -> Settings:
    """In a grid, a rate holds until the next one in its column."""
    if not any(label(cell) == "year" for row in grid.rows for cell in row):
        return read_settings(grid, _SETTINGS)
    if len(grid.filled_rows()) == 1:
        return {}
    records = read_records(grid, ("year",), tuple(_SETTINGS))
    for column in set(grid.filled_columns(records.rows)) - set(records.columns.values()):
        if not any(REMARK.match(label(row[column])) for row in grid.rows[: records.rows[0]]):
            head = grid.rows[records.top][column]
            said = "" if head is None else f": {unknown(head, _SETTINGS)}"
            raise InputError(
                f"{grid.name}: column {column + 1} needs an assumption's name above it{said}"
            )
    years = records.whole("year", 0).tolist()
    found = {}
    for name in filter(records.has, records.columns.keys() - {"year"}):
        unit, typed, rates = _SETTINGS[name].unit, records.cells(name), records.numbers(name, 0)
        for cell in typed:
            unit.check_written(cell, f"{grid.name}: {name}")
        if not any("%" in str(cell) for cell in typed):
            rates = list(unit.under(records.heading(name), rates, grid.name))
        cells = zip(years, rates, typed, strict=True)
        points = sorted((year, rate) for year, rate, cell in cells if cell is not None)
        if len(dict(points)) < len(points) or points[0][0] > 1:
            raise InputError(f"{grid.name}: {name} must start in year 1, with no year given twice")
        found[name] = "; ".join(f"{year}: {rate:.15g}" for year, rate in points)
    return dict(sorted(found.items()))


class Sources(NamedTuple):
    assumptions: Settings
    by_year: Settings | None
    more: Settings | None


def merged(sources: Sources) -> dict[str, Any]:
    """No value may be given twice, except that multiples of mortality multiply."""
    values: dict[str, Any] = {}
    origins: dict[str, str] = {}
    for source, settings in sources._asdict().items():
        for name, value in (settings or {}).items():
            before = values.get(name)
            if before is None:
                values[name], origins[name] = value, source
            elif value is None:
                continue
            elif name == MULTIPLE:
                values[name] = multiplied(before, value)
            else:
                raise InputError(f"{name} is in both {origins[name]} and {source}; give it once")
    return values


def joined(
    sources: Sources,
    classes: Sequence[Variant] | None,
    rate_class: str | None,
    changes: Settings | None,
) -> Schedule:
    """Only a class or `changes` may replace a value."""
    values = merged(sources)
    if classes or rate_class:
        names = [c.rate_class for c in classes or ()]
        if not (places := named(rate_class or "", names)) or not classes:
            raise InputError(f"rate_class must be one of those in classes: {', '.join(names)}")
        values = dict(class_settings(values, classes[places[0]]))
    values |= {name: value for name, value in (changes or {}).items() if value is not None}
    check_blanks({name: value for name, value in values.items() if name in SETTINGS})
    values = {name: value for name, value in values.items() if value is not None}
    return {"name": list(values), "value": list(values.values())}
