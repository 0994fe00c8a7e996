"""What it costs to smooth a portfolio's rates."""

from collections import defaultdict
from statistics import fmean
from typing import Any

from xladdin.cases import Schedule
from xladdin.errors import CellError, PassedError
from xladdin.portfolio.rates import Cells, PricedBook, below_target, key_of
from xladdin.portfolio.sales import Sales
from xladdin.pricing.measures import NPV
from xladdin.reading.grid import Grid

_COLUMNS = (
    "Plan", "Band", "Cells changed", "Largest change per 1,000", "Average change in rate",
    "Average change in profit", "Then below the target", "Change in the mix's premium",
    "Change in the mix's profit",
)  # fmt: skip
_ALL = ("All", None)


def _changes_in_mix(book: PricedBook, smooth: PricedBook, mix: Grid) -> dict[Any, list[float]]:
    before, after = Sales(book, mix), Sales(smooth, mix)
    changes: dict[Any, list[float]] = defaultdict(lambda: [0.0, 0.0])
    for place, cell in enumerate(before.cells):
        for group in (_ALL, key_of(cell.line)[:2]):
            changes[group][0] += after.premiums[place] - before.premiums[place]
            changes[group][1] += after.npv(place) - before.npv(place)
    return changes


def smoothing_cost(book: PricedBook, rates: Cells, mix: Grid | None) -> Schedule:
    """Profit is per policy of the band's face. Sales are taken not to change with the price."""
    about = book.about
    changed = {
        key: {x: rate for x, rate in own.items() if rate != book.values[key][x]}
        for key, own in rates.items()
    }
    after = PricedBook(about, {key: own for key, own in changed.items() if own})
    before = PricedBook(
        about, {k: {x: book.rates[k][x] for x in own} for k, own in after.rates.items()}
    )
    was, now, measures = (
        before.measures(NPV),
        after.measures(NPV),
        after.measures(about.goal.measure),
    )
    in_mix = mix and _changes_in_mix(book, PricedBook(about, rates), mix)
    rows = []
    for group in (_ALL, *dict.fromkeys(key[:2] for key in after.rates)):
        cells = [(k, x) for k, own in after.rates.items() if group in (_ALL, k[:2]) for x in own]
        for error in (
            e for k, x in cells for e in (was[k][x], now[k][x]) if isinstance(e, CellError)
        ):
            raise PassedError("a smoothed cell", error)
        moves = [changed[k][x] - book.values[k][x] for k, x in cells] or [0.0]
        shares = [changed[k][x] / book.values[k][x] - 1 for k, x in cells] or [0.0]
        profits = [now[k][x] - was[k][x] for k, x in cells] or [0.0]
        short = below_target(about, {k: v for k, v in measures.items() if group in (_ALL, k[:2])})
        figures = (len(cells), max(moves, key=abs), fmean(shares), fmean(profits), short)
        rows.append((*group, *figures, *(in_mix[group] if in_mix else (None, None))))
    return dict(zip(_COLUMNS, zip(*rows, strict=True), strict=True))
