"""The law's tests on a set of values. A margin under 0 fails; NaN is a cell not tested."""

from itertools import groupby

import numpy as np

from xladdin.cases import HALF_CENT, Floats, Ints, by_year
from xladdin.nonforfeiture.ceiling import ceiling
from xladdin.nonforfeiture.extended_term import DAYS
from xladdin.nonforfeiture.paid_up import face_amount
from xladdin.nonforfeiture.policy import Form, Values

CASH, PAID_UP, EXTENDED = "minimum cash value", "paid-up value", "extended term value"
MORTALITY, PROGRESSION = "extended term mortality", "progression"
BASIC, PATTERN = "basic value", "factor pattern"
TESTS = (CASH, PAID_UP, EXTENDED, MORTALITY, PROGRESSION, BASIC, PATTERN)
WAITING_YEARS, BAND, RUN_YEARS = 3, 0.002, 5


def margins(form: Form, x: Ints, t: Ints, values: Values) -> dict[str, Floats]:
    """Each test's margin in each cell. Cells come in order of year within each issue age."""
    m, cash = form.minimum, values.cash_value
    at = m.place(x, t)
    least = np.maximum(m.formula.take(at), 0)
    paying = t < m.v.paying.take(x)
    offered = (t >= WAITING_YEARS) | (cash > 0) | ~paying
    # Benefits on default are worth the cash value, or the one due but for the waiting period.
    due, full = np.maximum(cash, least), m.v.benefits.take(at)
    paid_up = values.paid_up / face_amount(m.v, at) * full - np.minimum(due, full)
    found = {
        CASH: np.where(offered, cash - least, np.nan),
        PAID_UP: np.where(paying, paid_up, np.nan),
        EXTENDED: np.where(paying, _extended(form, x, t, values, due), np.nan),
        MORTALITY: _mortality(form, x, t),
    }
    if form.factors is not None:
        basic, band = (
            m.basic_values(form.factors).take(at),
            BAND * m.v.average_benefit(0, 10).take(x),
        )
        found[PROGRESSION] = np.where(offered, band - np.abs(cash - np.maximum(basic, 0)), np.nan)
        found[BASIC] = np.asarray(basic - m.formula.take(at))
        found[PATTERN] = _patterns(form, x, t, cash >= band)
    untested = np.full(len(t), np.nan)
    return {test: np.round(found.get(test, untested), 9) + 0.0 for test in TESTS}


def _extended(form: Form, x: Ints, t: Ints, values: Values, due: Floats) -> Floats:
    extension = form.extension(x, t)
    length = np.nan_to_num(values.eti_years) + values.eti_days / DAYS
    to_the_end = t + length >= extension.term
    worth = extension.cost(length) + values.pure_endowment * extension.endowment_factor * to_the_end
    margin = worth - np.minimum(due, extension.value_in_full())
    # Cover to the plan's end cannot be lengthened, so it is allowed the usual half cent.
    margin = np.where(to_the_end & (margin > -HALF_CENT), np.maximum(margin, 0), margin)
    return np.where(np.isnan(values.eti_years), np.nan, margin)


def _mortality(form: Form, x: Ints, t: Ints) -> Floats:
    """The ceiling less the rate used, per 1,000, for the year after each anniversary."""
    used, most = form.extended_table, ceiling(form.table).table
    known = (t < used.years.take(x)) & (t < most.years.take(x)) & (t < form.minimum.v.term.take(x))
    rates = [table.q.take(x * table.width + t, mode="clip") for table in (most, used)]
    return np.where(known, 1000 * (rates[0] - rates[1]), np.nan)


def _patterns(form: Form, x: Ints, t: Ints, has_value: np.ndarray) -> Floats:
    """In the first year of each percentage, the years by which it outlasts what is required.

    It must be level from year 3 to the later of year 5 and the first value of 0.2%, and any that
    applies after that must last five years.
    """
    assert form.factors is not None
    found = np.full(len(t), np.nan)
    for age in np.unique(x):
        cells = np.flatnonzero(x == age)
        paying = int(form.minimum.v.paying[age])
        reached = t[cells][has_value[cells]]
        level_to = min(max(RUN_YEARS, reached[0] if len(reached) else paying), paying)
        first = 1
        for _, run in groupby(by_year(form.factors, paying)):
            last = first + len(list(run)) - 1
            spare = [last - level_to] if first <= WAITING_YEARS <= last else []
            if last > level_to:
                spare.append(last - first + 1 - RUN_YEARS)
            if spare:
                found[cells[min(first, len(cells)) - 1]] = min(spare)
            first = last + 1
    return found
