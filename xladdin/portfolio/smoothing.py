"""What it costs to smooth a portfolio's rates."""

from collections import defaultdict
from statistics import fmean
from typing import Any

from xladdin.cases import Schedule
from xladdin.errors import CellError, PassedError
from xladdin.portfolio.rates import Cells, PricedBook, below_target, key_of
from xladdin.portfolio.sales import Sales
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
    about, old = book.about, book.values
    changed = [(key, x) for key, own in rates.items() for x in own if own[x] != old[key][x]]
    # A class's bands are tested at the same ages, so that they share the behavior model's work.
    ages = {(plan, name, x) for (plan, _, name), x in changed}
    was, now = (
        PricedBook(
            about, {k: {x: own[k][x] for x in own[k] if (k[0], k[2], x) in ages} for k in own}
        ).values_and_measures(about.goal.measure)
        for own in (old, rates)
    )
    for error in (own[k][x] for k, x in changed for own in (was, now)):
        if isinstance(error, CellError):
            raise PassedError("a smoothed cell", error)
    in_mix = mix and _changes_in_mix(book, PricedBook(about, rates), mix)
    rows = []
    for group in (_ALL, *dict.fromkeys(key[:2] for key, _ in changed)):
        cells = [(key, x) for key, x in changed if group in (_ALL, key[:2])]
        moves = [rates[k][x] - old[k][x] for k, x in cells] or [0.0]
        shares = [rates[k][x] / old[k][x] - 1 for k, x in cells] or [0.0]
        profits = [now[k][x].npv - was[k][x].npv for k, x in cells] or [0.0]
        short = below_target(about, (now[k][x].measure for k, x in cells))
        figures = (len(cells), max(moves, key=abs), fmean(shares), fmean(profits), short)
        rows.append((*group, *figures, *(in_mix[group] if in_mix else (None, None))))
    return dict(zip(_COLUMNS, zip(*rows, strict=True), strict=True))
