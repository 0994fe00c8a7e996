"""A portfolio's rates, as a table for each plan and band."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from xladdin.cases import Schedule
from xladdin.functions.calls import schedule_rows
from xladdin.portfolio.classes import KEYS
from xladdin.portfolio.description import Description
from xladdin.portfolio.rates import Cells, PricedBook, as_grid, key_of
from xladdin.pricing.books import NOT_SOLD
from xladdin.reading.needs import in_words
from xladdin.sheets.exhibits.contents import Listing, entered
from xladdin.sheets.look import MONEY, WHOLE


def title_of(about: Description) -> str:
    if len(about.plans) > 1 and all(plan.level_years for plan in about.plans):
        return "Level term portfolio"
    names = in_words([plan.name for plan in about.plans])
    if names.endswith("-year term"):
        return names.replace(" term", " level term")
    if len(about.plans) > 1 and (len(names) >= 60 or any("," in p.name for p in about.plans)):
        return "Life insurance portfolio"
    return names[:1].upper() + names[1:]


def by_plan_and_band(grid: Listing) -> Iterator[Listing]:
    """A grid that has a row for each plan, band and age, as a table for each plan and band."""
    pieces = [(key, list(rows)) for key, rows in groupby(grid.rows, lambda row: row[:2])]
    has_plans, has_bands = (len({key[at] for key, _ in pieces}) > 1 for at in (0, 1))
    for (plan, band), rows in pieces:
        title = grid.title + f", {plan}" * has_plans + f", band from ${band:,.0f}" * has_bands
        kept = [c for c in range(2, len(grid.headers)) if any(row[c] != NOT_SOLD for row in rows)]
        headers, formats = ([own[c] for c in kept] for own in (grid.headers, grid.formats))
        cells = [[row[c] for c in kept] for row in rows]
        yield replace(grid, title=title, headers=headers, formats=formats, rows=cells, charts=())


def rates_listed(title: str, grid: Schedule) -> Iterator[Listing]:
    note = "Rates are annual, per $1,000 of face amount, and exclude the policy fee."
    table = entered(title, note, schedule_rows(grid), True)
    figures = (cell for row in table.rows for cell in row[len(KEYS) :] if isinstance(cell, float))
    places = max(
        next(n for n in range(2, 7) if round(rate, n) == rate or n == 6) for rate in figures
    )
    formats = [*[WHOLE] * len(KEYS), *[MONEY + "0" * (places - 2)] * (len(grid) - len(KEYS))]
    return by_plan_and_band(replace(table, headers=list(grid), formats=formats))


def _renewal_rates(book: PricedBook) -> Schedule:
    """Read back from the plans, so that what is printed is what was tested."""
    cells = Cells()
    for plan in (plan for plan in book.about.plans if plan.level_years):
        for line in book.lines_of(plan):
            own = book.product(plan).plans.get(book.about.tier(line))
            cells[key_of(line)] = {
                x + t: float(rate)
                for x in book.rates[key_of(line)]
                for t, rate in enumerate(own.column("premium", x) if own else ())  # type: ignore[arg-type]
                if t >= (plan.level_years or 0)
            }
    grid = dict(as_grid(book.about, cells))
    return {"Attained age" if name == KEYS[2] else name: column for name, column in grid.items()}


def guaranteed_rates(book: PricedBook) -> Iterator[Listing]:
    yield from rates_listed("Appendix: guaranteed level rates", as_grid(book.about, book.values))
    if book.about.renewal_rates and any((renewals := _renewal_rates(book)).values()):
        yield from rates_listed("Appendix: guaranteed renewal rates", renewals)
