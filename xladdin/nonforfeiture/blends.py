"""Fassel's blend on his own Basis B, which only the 1941 law allows, beside today's minimum."""

import numpy as np

from xladdin.cases import Cases
from xladdin.errors import LimitError
from xladdin.mortality.table import Table
from xladdin.nonforfeiture import extended_term
from xladdin.nonforfeiture.ceiling import ceiling
from xladdin.nonforfeiture.default import Default
from xladdin.nonforfeiture.extended_term import DAYS, Blend, ExtendedTerm, customary_table
from xladdin.notes import is_heard, note


def above_the_law(table: Table) -> str | None:
    """A note, unless the law pairs 130% of this table with it."""
    allowed = ceiling(table).table
    if allowed.about == customary_table(table).about:
        return None
    return (
        "eti_table is omitted, so Fassel's 130% of the table is assumed. The law allows no more "
        f"than {allowed.name}."
    )


def blended(x: Cases, t: Cases, cash_value: Cases, blend: Blend, default: Default) -> ExtendedTerm:
    period = extended_term.blended(x, t, cash_value, blend, default)
    if is_heard() and blend.eti_table is None and (said := above_the_law(blend.basis.table)):
        basis = blend.basis.on(ceiling(blend.basis.table).table)
        try:
            least = extended_term.on_one_basis(x, t, cash_value, blend.plan, basis, default)
        except LimitError:  # that table cannot value these cases, so there is no period to quote
            least = period
        is_short = _days(period) < _days(least)
        if np.size(is_short) > 1 and is_short.any():
            said += f" {is_short.sum():,} of these periods are shorter than the law requires."
        elif np.any(is_short):
            years, days = (float(np.ravel(part)[0]) for part in least[:2])
            said += f" This period is shorter than the required {years:g} years {days:g} days."
        note(said)
    return period


def _days(period: ExtendedTerm) -> Cases:
    return DAYS * period.years + period.days
