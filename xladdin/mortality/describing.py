"""A table laid out for reading: its rates, and what should be known about it."""

import numpy as np

from xladdin.cases import Schedule
from xladdin.mortality.table import Table

_SLIP = 3  # a rate this many times above or below both neighbours is probably mistyped


def rate_grid(table: Table) -> Schedule:
    """The layout that `table` arguments take: age, the select years, then the ultimate rate."""
    period, ages = table.select_period, table.issue_ages.tolist()
    if not period:
        return {"age": ages, "q": table.q[ages, 0]}
    ultimate = table.ultimate[period:].tolist()
    if table.closed and ultimate:
        ultimate[-1] = 1.0
    rows = range(ages[0], max(ages[-1] + 1, len(ultimate)))
    grid: dict[str, list[float | None]] = {"age": list(rows)}
    for t in range(period):
        grid[str(t + 1)] = [table.q[x, t] if t < table.years[x] else None for x in rows]
    grid["ultimate"] = [
        ultimate[x] if x < len(ultimate) and not np.isnan(ultimate[x]) else None for x in rows
    ]
    return grid


def suspect_rates(table: Table) -> list[tuple[int, int]]:
    """The issue age and duration of each rate far out of line with the years on both sides."""
    before, rate, after = table.q[:, :-2], table.q[:, 1:-1], table.q[:, 2:]
    low, high = np.minimum(before, after), np.maximum(before, after)
    odd = (low > 0) & (high < 1) & ((rate > _SLIP * high) | (rate * _SLIP < low))
    found: dict[tuple[int, int], tuple[int, int]] = {}
    for x, t in np.argwhere(odd) + np.array([0, 1]):
        if x + t >= 20:  # a child's rates are too small and too rounded to judge
            found.setdefault((x + t, min(t, table.select_period)), (int(x), int(t)))
    return list(found.values())


def facts(table: Table) -> dict[str, str | int]:
    about, (first, last) = table.about, table.issue_ages[[0, -1]]
    known: dict[str, str | int] = {
        "name": about.title,
        "SOA id": about.soa_id or "none",
        "source": about.source or "not stated",
        "age basis": about.age_basis,
        "issue ages": f"{first} to {last}",
        "select period": table.select_period,
        "last age": table.last_age,
        "closing": _closing(table),
    }
    if about.notes:
        known["notes"] = " ".join(about.notes)
    if suspects := suspect_rates(table):
        listed = ", ".join(f"{table.q[x, t]:g} at [{x}]+{t}" for x, t in suspects[:6])
        known["caution"] = f"Out of line with its neighbours, and used as published: {listed}."
    return known


def _closing(table: Table) -> str:
    if not table.closed:
        return f"Open: values that need ages past {table.last_age} are errors."
    given = table.ultimate[-1]
    instead = f", in place of {given:g}" if given < 1 else ""
    return f"The rate at age {table.last_age} counts as 1{instead}."


def description(table: Table) -> Schedule:
    known = facts(table)
    return {"item": list(known), "value": list(known.values())}
