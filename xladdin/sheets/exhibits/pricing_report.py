"""A portfolio's pricing report, which the company keeps and does not file."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from xladdin.cases import Schedule
from xladdin.errors import CellError, InputError, LimitError, PassedError
from xladdin.functions.portfolio_tables import BELOW_TARGET, BREACHES, Portfolio
from xladdin.mortality.names import find_table
from xladdin.notes import note
from xladdin.portfolio.description import Description
from xladdin.portfolio.rates import as_grid, below_target
from xladdin.portfolio.specimen import VALUE, SpecimenPolicy
from xladdin.pricing.measures import IRR, MARGIN, NPV, TOTAL_PROFIT
from xladdin.reading.grid import as_text
from xladdin.reading.headings import heading
from xladdin.sheets import look
from xladdin.sheets.exhibits.assumptions import as_entered, spoken
from xladdin.sheets.exhibits.contents import (
    Contents,
    Demonstration,
    Line,
    Listing,
    Prose,
    Worksheet,
    agreement,
    listings,
    percentage,
)
from xladdin.sheets.exhibits.inputs import Inputs
from xladdin.sheets.exhibits.lettering import figure
from xladdin.sheets.exhibits.notation import Statement
from xladdin.sheets.exhibits.rate_listings import by_plan_and_band, rates_listed, title_of
from xladdin.sheets.look import FINE, MONEY, RATE, WHOLE

_FOR_FILING = ("Exempt book", "Exempt grid", "Compliance", "Reserve tests", "Tax tests")
_SOLVED = ("Rate book", "Conversion price")  # frozen rates can be filed without these
_COMPARISONS = ("Premium jump",)  # it also runs the assumptions that are not priced with
_MOST_BREACHES = 40
_MEASURES = {NPV: "Present value of profit", MARGIN: "Profit margin", IRR: "IRR"}
_AS_ENTERED = ("plans", "classes", "bands", "by_year", "stated_lapses", "sales_mix")
_INCOME = ("opening_reserve", "premium", "interest", "recoveries")
_COSTS = ("commission", "expenses", "reinsurance")
_BENEFITS = ("claims", "surrenders", "endowments", "dividends", "conversion_cost")
_OUTGO = (*_COSTS, *_BENEFITS, "closing_reserve")


def _heat(about: Description, grid: Listing) -> Callable[[float], str]:
    """Darker for more profit, over all plans and bands; and red below the target."""
    figures = [cell for row in grid.rows for cell in row[3:] if isinstance(cell, float)] or [0]
    least, spread = min(figures), max(figures) - min(figures)
    pale, dark = map(bytes.fromhex, look.HEAT)

    def fill(figure: float) -> str:
        if below_target(about, [figure]):
            return look.BAD_FILL
        share = round(8 * (figure - least) / spread) / 8 if spread else 0
        return bytes(round(a + share * (b - a)) for a, b in zip(pale, dark, strict=True)).hex()

    return fill


def _is_in_dollars(about: Description) -> bool:
    return about.goal.measure in (NPV, TOTAL_PROFIT)


def _in_the_measures_unit(about: Description, grid: Listing) -> Listing:
    form = MONEY if _is_in_dollars(about) else look.FINE_PERCENT
    return replace(
        grid,
        title=f"{_measure(about)} at the rates filed",
        note="Darker green marks more profit, and red marks a cell that is below the target.",
        formats=[*grid.formats[:3], *[form] * len(grid.formats[3:])],
    )


def _measure(about: Description) -> str:
    measure = about.goal.measure
    return _MEASURES.get(measure, measure[0].upper() + measure[1:].replace("irr", "IRR"))


def _tables(inputs: Inputs, portfolio: Portfolio) -> Iterator[Listing]:
    about, results = (
        portfolio.about,
        [r for r in inputs.template.results if r.sheet not in _FOR_FILING],
    )
    if about.own_rates:
        title = "Frozen level rates, which are those tested"
        yield from rates_listed(title, as_grid(about, portfolio.book.values))

    def asked(name: str) -> Schedule | None:
        try:
            return portfolio.table(name, inputs.subject(name))
        except (InputError, PassedError) as error:
            is_unsolved = isinstance(error, LimitError | PassedError) and name in _SOLVED
            if not (name in _COMPARISONS or (about.own_rates and is_unsolved)):
                raise
            note(f'The pricing report has no "{name}", because {error}.')
            return None

    found = listings(results, asked)
    for result in (result for result in results if result.sheet in found):
        table = replace(found[result.sheet], charts=result.charts)
        if result.sheet == "Rate rules" and len(table.rows) > _MOST_BREACHES:
            said = f"{table.note} The workbook lists the cells that are not printed here."
            table = replace(table, note=said, rows=table.rows[:_MOST_BREACHES])
        if result.is_heat_map:
            table = _in_the_measures_unit(about, replace(table, fill=_heat(about, table)))
        yield from by_plan_and_band(table) if result.keys > 1 else [table]
    for block in inputs.template.ranges:
        if block.name in _AS_ENTERED and inputs.grid(block.name):
            yield as_entered(block.sheet, inputs.values[block.name]).without_blank_columns()


def _specimen_named(specimen: SpecimenPolicy) -> str:
    said = f"{specimen.line}, at issue age {specimen.x}, for ${specimen.face:,.0f}."
    if specimen.face != (priced := specimen.line.band.face):
        said += f" Its band is priced at ${priced:,.0f}, so its own profit may miss the target."
    return f"{said} Its assumptions follow."


def report(inputs: Inputs) -> Contents:
    portfolio, specimen = inputs.portfolio, inputs.specimen

    def table(name: str) -> Schedule:
        return portfolio.table(name, inputs.subject(name)) or {}

    with inputs.explaining("the pricing report"):
        about, tables = portfolio.about, list(_tables(inputs, portfolio))
        found = {
            k: v for n in ("Summary", "Specimen") for k, v in zip(*table(n).values(), strict=True)
        }
        assumed = zip(*table("Specimen basis").values(), strict=True)
        worked = _profit_test(table("Profit test"), found[VALUE])
    target = about.goal.target
    goal = f"${target:,.2f} per policy" if _is_in_dollars(about) else percentage(target)
    basis = [
        ("Target", f"{_measure(about)} of {goal}. Rates are rounded up to {about.rate_unit:g}."),
        ("Specimen", _specimen_named(specimen)),
        *((heading(name), spoken(name, value)) for name, value in assumed),
    ]
    headlines = [(h.label, _figure(found[h.label], h.format)) for h in inputs.template.headlines]
    expected = {one.name: one.own.changes.get("table") for one in about.classes}
    return Contents(
        {
            f"{name}: expected mortality": find_table(as_text(own))
            for name, own in expected.items()
            if own
        },
        basis,
        Statement("pricing"),
        tables,
        [worked],
        warnings=[
            f"{n}: {_figure(found[n], look.COUNT)}." for n in (BELOW_TARGET, BREACHES) if found[n]
        ],
        title=title_of(about),
        prose=[Prose("Summary", "Summary of results", headlines)],
        subtitle="Pricing report (not for filing)",
        is_signed=False,
    )


def _figure(value: Any, form: str) -> str:
    if isinstance(value, str | CellError):
        return value if isinstance(value, str) else f"None, because {value.message}."
    return figure(value, f"${form}" if form == MONEY else form)


def _later_deductions(table: Schedule, first: int) -> list[Worksheet]:
    year, tax, discount = (table[n][first:].tolist() for n in ("year", "dac_tax", "discount"))
    columns = [
        Line("later_year", "Year", year, WHOLE),
        Line("later_tax", heading("dac_tax"), tax, MONEY),
        Line("later_discount", "Discount", discount, RATE),
        Line("later_value", "Present value", "=-{later_tax}*{later_discount}", MONEY),
    ]
    caption = "DAC tax deductions after the last policy has ended"
    return [Worksheet(caption, len(year), columns)] if year else []


def _profit_test(table: Schedule, npv: float) -> Demonstration:
    rows = 1 + int(np.flatnonzero(table["in_force"])[-1])
    given = {name: column[:rows].tolist() for name, column in table.items()}
    used = [name for name in (*_INCOME, *_OUTGO) if any(given[name])]

    def lines(form: str, *wanted: str) -> list[Line]:
        return [Line(name, heading(name), given[name], form) for name in wanted]

    before_tax = "".join(f"{'+' if name in _INCOME else '-'}{{{name}}}" for name in used)
    staying = "={in_force-1}*(1-{death_rate-1})*(1-{lapse_rate-1}-{conversion_rate-1})"
    dac_tax = [name for name in given if name == "dac_tax"]
    less_dac = "-{dac_tax}" if dac_tax else ""
    flows = [
        *lines(WHOLE, "year"),
        *lines(MONEY, *used),
        Line("before", "Before tax", f"=0{before_tax}", MONEY),
    ]
    values = [
        Line("when", "Year", "={year}", WHOLE),
        *lines(RATE, "death_rate", "lapse_rate", "conversion_rate"),
        Line("in_force", "In force", [1, *[staying] * rows]),
        *lines(MONEY, "tax", "capital_interest", "capital_released"),
        Line("profit", "Profit", "={before}+{capital_interest}-{tax}+{capital_released}", MONEY),
        *lines(MONEY, *dac_tax),
        *lines(RATE, "discount"),
        Line("value", "Present value", f"=({{profit}}*{{in_force}}{less_dac})*{{discount}}", MONEY),
    ]
    later = _later_deductions(table, rows) if dac_tax else []
    total = "=SUM({value[:]})" + ("+SUM({later_value[:]})" if later else "")
    return Demonstration(
        "The specimen's profit test",
        "Amounts are per policy in force at the start of the year, except DAC tax and the present "
        "value, which are per policy issued.",
        [
            Line("npv", "Present value of profit", total, FINE),
            *agreement("npv", npv),
            Worksheet("Cash flows", rows, flows),
            Worksheet("Profit and its value", rows, values),
            *later,
        ],
    )
