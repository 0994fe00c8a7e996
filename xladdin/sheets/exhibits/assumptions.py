"""Assumptions as a reader would write them: shares as percentages, and money in dollars."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from xladdin.behavior import assumptions as behavior
from xladdin.notes import collected_notes
from xladdin.pricing.declared import OF_BEHAVIOR, SETTINGS
from xladdin.reading import units
from xladdin.reading.grid import Cell, as_text, label
from xladdin.reading.needs import in_words
from xladdin.reading.settings import Setting
from xladdin.sheets import look
from xladdin.sheets.exhibits.contents import Listing, by_policy_year, entered, percentage

_FORMATS = {
    **{unit.name: look.FINE_PERCENT for unit in (units.SHARE, units.RATE, units.MULTIPLE)},
    units.DOLLARS.name: look.DOLLARS,
    units.PER_1000.name: look.MONEY,
}
_OF_INPUT_SHEETS = {"band": look.DOLLARS, "refund": look.FINE_PERCENT, "policies": look.COUNT}


def _setting(name: str) -> Setting | None:
    own = behavior.SETTINGS if name.startswith(OF_BEHAVIOR) else SETTINGS
    return own.get(name.removeprefix(OF_BEHAVIOR))


def _format_of(name: str) -> str | None:
    setting = _setting(name)
    return _FORMATS.get(setting.unit.name) if setting else _OF_INPUT_SHEETS.get(name)


def _written(form: str, number: float) -> str:
    if form == look.FINE_PERCENT:
        return percentage(number)
    return f"${number:,.0f}" if form == look.DOLLARS and not number % 1 else f"${number:,.2f}"


def spoken(name: str, value: Cell) -> str:
    """One that is not a figure or a list of figures, such as a table's name, is left as it is."""
    if not ((setting := _setting(name)) and (form := _format_of(name))):
        return as_text(value)
    with collected_notes():
        read = setting.read(value, name)
    figures = read if isinstance(read, tuple) else (read,)
    if isinstance(figures[0], tuple):  # the points of a curve
        points = [f"{_written(form, rate)} at {at:g}" for at, rate in figures]
        curve = f"{in_words(points)}, interpolated between"
        return curve if len(points) > 1 else _written(form, figures[0][1])
    said = by_policy_year(figures, partial(_written, form))
    return f"{said}, per $1,000" if form == look.MONEY and "1000" not in name else said


def as_entered(title: str, cells: Sequence[Sequence[Cell]]) -> Listing:
    """An input sheet. Each column is in its assumption's unit, with the decimals that it needs."""
    table = entered(title, "These are the inputs as they were entered.", cells)
    formats = list(table.formats)
    for place, header in enumerate(table.headers):
        figures = [row[place] for row in table.rows if isinstance(row[place], float)]
        if figures and (form := _format_of(label(header))):
            places = len(formats[place].partition(".")[2])
            is_percent = form == look.FINE_PERCENT
            places = max(places - 2, 2) if is_percent else places
            whole = "0" if is_percent else form.partition(".")[0]
            formats[place] = f"{whole}{'.' * bool(places)}{'0' * places}{'%' * is_percent}"
    return replace(table, formats=formats)
