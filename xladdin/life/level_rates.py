"""A plan's columns at another level premium."""

from collections.abc import Mapping

import numpy as np

from xladdin.cases import PER, Floats, Ints

_RETURNS = {"endowment": "refund", "cash_value": "refund", "benefit": "benefit_of_premiums"}


def at_level(columns: Mapping[str, Floats], level_years: Ints, level: Floats) -> dict[str, Floats]:
    """Each row gets its own level premium, and later rates stay as they are.

    A table rating's extra follows the premium, and so does any benefit that returns premiums.
    """
    c, t = dict(columns), np.arange(columns["premium"].shape[1])
    is_level = t < level_years[:, None]
    for name in c.keys() & {"premium", "current_premium"}:
        c[name] = np.where(is_level, c[name] / c[name][:, :1] * level[:, None], c[name])
    if "extra_share" in c:
        for scale in ("", "current_"):
            if (extra := f"{scale}extra_premium") in c:
                rate, was = c[f"{scale}premium"], columns[f"{scale}premium"]
                room = np.maximum(np.maximum(c["benefit"], PER) - rate, 0)
                c[extra] = np.clip(c[extra] + c["extra_share"] * (rate - was), 0, room)
    paid = c["premium"].cumsum(axis=1)
    for name, share in _RETURNS.items():
        if name in c and share in c:
            c[name] = np.where(c[name] * c[share] > 0, c[share] * paid, c[name])
    return c
