"""The cells in which a form's values come closest to failing."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xladdin.life.products import Tier
from xladdin.nonforfeiture.book import Chapter
from xladdin.nonforfeiture.compliance import tested_class
from xladdin.nonforfeiture.lawful import Issue
from xladdin.nonforfeiture.margins import CASH, EXTENDED, PAID_UP, PROGRESSION
from xladdin.nonforfeiture.policy import Form
from xladdin.nonforfeiture.scales import Scale

_IN_MONEY = (CASH, PAID_UP, EXTENDED, PROGRESSION)


class Closest(NamedTuple):
    margin: float  # per 1,000, and unless it is negative, rounded down to the cent
    tier: Tier
    form: Form
    x: int
    t: int

    @property
    def order(self) -> tuple[float, int, int]:
        """Of cells that tie, the oldest comes first: the cap on the allowance bears on it most."""
        return self.margin, -self.x, self.t


def closest_cells(
    chapters: Sequence[Chapter], scale: Scale | None, issue: Issue
) -> dict[str, Closest]:
    """By test, among the cells that have a cash value or should have one."""
    found: dict[str, list[Closest]] = {}
    for tier, form, ages, _ in chapters:
        tested = tested_class(form, str(tier), ages, scale, issue)
        x, t = tested.x, tested.t
        has_value = (tested.values.cash_value > 0) | (form.minimum.formula[x, t] > 0)
        for test in _IN_MONEY:
            margins = tested.margins.found[test]
            cents = np.where(margins < 0, 100 * margins, np.floor(100 * margins + 1e-6))
            if (cells := np.flatnonzero(has_value & ~np.isnan(cents))).size:
                at = cells[np.lexsort((t[cells], -x[cells], cents[cells]))[0]]
                cell = Closest(cents[at] / 100 + 0.0, tier, form, int(x[at]), int(t[at]))
                found.setdefault(test, []).append(cell)
    return {test: min(cells, key=lambda cell: cell.order) for test, cells in found.items()}
