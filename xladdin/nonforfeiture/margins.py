"""The law's tests on a set of values. A margin under 0 fails; NaN is a cell not tested."""

from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xladdin.cases import HALF_CENT, Floats, Ints, by_year
from xladdin.nonforfeiture.ceiling import ceiling, heaviest
from xladdin.nonforfeiture.corridor import RUN
from xladdin.nonforfeiture.extended_term import DAYS
from xladdin.nonforfeiture.factors import BAND, WAITING_YEARS, level_until, solve
from xladdin.nonforfeiture.paid_up import face_amount
from xladdin.nonforfeiture.policy import Form, Values
from xladdin.surface import Surface

CASH, PAID_UP, EXTENDED = "minimum cash value", "paid-up value", "extended term value"
MORTALITY, PROGRESSION = "extended term mortality", "progression"
BASIC, PATTERN, POSSIBLE = "basic value", "factor pattern", "possible values"
TESTS = (CASH, PAID_UP, EXTENDED, MORTALITY, PROGRESSION, BASIC, PATTERN, POSSIBLE)
BOTH, CALCULATED = "both", "calculated"
OPTIONS = {
    BOTH: BOTH, "reduced paid-up": PAID_UP, "extended term": EXTENDED, CALCULATED: CALCULATED,
}  # fmt: skip
ROUNDING = 1.0  # a scale may be rounded up to the dollar per 1,000


class Margins(NamedTuple):
    """By test, for each cell."""

    found: dict[str, Floats]
    lacking: dict[str, NDArray[np.bool_]]  # the law requires the test, but it could not be run


def margins(form: Form, x: Ints, t: Ints, values: Values, with_progression: bool) -> Margins:
    """Cells come in order of year within each issue age."""
    m, cash = form.minimum, values.cash_value
    m.check(x, t)
    least = np.maximum(m.formula[x, t], 0)
    paying, running = t < m.v.paying[x], t < m.v.term[x]
    offered = _is_offered(form, x, t, cash)
    # Benefits on default are worth the cash value, or the one due but for the waiting period.
    due, full = np.maximum(cash, least), m.v.benefits[x, t]
    paid_up = values.paid_up / face_amount(m.v, x, t) * full - np.minimum(due, full)
    # A policy that is fully paid needs no extended term, but any that it shows must be right.
    can_extend = form.extends(x, t)
    extends = can_extend & (paying | (running & (values.eti_years + values.eti_days > 0)))
    found = {
        CASH: np.where(offered, cash - least, np.nan),
        PAID_UP: np.where(running, paid_up, np.nan),
        EXTENDED: np.where(extends, _extended(form, x, t * can_extend, values, due), np.nan),
        MORTALITY: _mortality(form, x, t),
        POSSIBLE: _possible(form, x, t, values),
    }
    lacking = {test: paying & (due > 0) & np.isnan(found[test]) for test in (PAID_UP, EXTENDED)}
    lacking[EXTENDED] &= can_extend
    if with_progression:
        factors, unknown = factors_followed(form, x, t, cash)
        steps = _progression(form, x, t, cash, factors)
        for test, margin in steps.items():
            found[test], lacking[test] = np.where(unknown, np.nan, margin), unknown
    untested = np.full(len(t), np.nan)
    return Margins(
        {test: np.round(found.get(test, untested), 9) + 0.0 for test in TESTS},
        {test: lacking.get(test, untested < 0) for test in TESTS},
    )


def option_not_offered(values: Values, required: str) -> str | None:
    """The law asks for one paid-up benefit, not two: D.C. Code 31-4705.02(a)(1)(A).

    The one that is not `required` counts as offered if the scale has any value for it.
    """
    others = {PAID_UP: (EXTENDED, values.eti_years), EXTENDED: (PAID_UP, values.paid_up)}
    return (
        others[required][0] if required in others and np.isnan(others[required][1]).all() else None
    )


def without(tested: Margins, option: str) -> Margins:
    """The tests of a form that does not offer this option."""
    dropped = (EXTENDED, MORTALITY) if option == EXTENDED else (option,)
    found = {test: tested.found[test] + np.nan for test in dropped}
    lacking = {test: np.zeros_like(tested.lacking[test]) for test in dropped}
    return Margins(tested.found | found, tested.lacking | lacking)


def is_within_the_law(form: Form, x: Ints, t: Ints) -> NDArray[np.bool_]:
    """Where the law pairs no table with that of the cash values, whether the 1980 CET is met."""
    used, paired = form.extended_table, ceiling(form.basis.table)
    if paired.is_statutory or used is paired.table:
        return np.full(len(x), not paired.is_statutory)
    most = heaviest(form.basis.table)
    return np.asarray(
        (most.years[x + t] == 0) | (Surface(used.q)[x, t] <= Surface(most.q)[x + t, 0])
    )


def _is_offered(form: Form, x: Ints, t: Ints, cash: Floats) -> NDArray[np.bool_]:
    return np.asarray((t >= WAITING_YEARS) | (cash > 0) | (t >= form.minimum.v.paying[x]))


def basic_values(form: Form, x: Ints, t: Ints, factors: Floats) -> Floats:
    return np.asarray(form.minimum.values(factors).max(axis=0)[x, t])


def _within_band(form: Form, x: Ints, t: Ints, cash: Floats, basic: Floats) -> Floats:
    band = BAND * form.minimum.v.average_benefit(0, 10)[x]
    return np.where(_is_offered(form, x, t, cash), band - abs(cash - np.maximum(basic, 0)), np.nan)


def factors_followed(
    form: Form, x: Ints, t: Ints, cash: Floats
) -> tuple[Floats, NDArray[np.bool_]]:
    """By issue age and year: as stated, or 100%, or solved for. And the cells left in doubt."""
    m, stated = form.minimum, form.provisions.factors
    factors = np.tile(by_year(stated or (1.0,), m.v.table.width), (len(m.v.running), 1))
    unknown = np.zeros(len(x), dtype=bool)
    if stated is None:
        for age in np.unique(x[_within_band(form, x, t, cash, m.formula[x, t]) < -1e-9]).tolist():
            if (solved := solve(m, age, cash[x == age])) is not None:
                factors[age] = solved
            else:
                unknown |= x == age
    return factors, unknown


def _progression(form: Form, x: Ints, t: Ints, cash: Floats, factors: Floats) -> dict[str, Floats]:
    basic = basic_values(form, x, t, factors)
    return {
        PROGRESSION: _within_band(form, x, t, cash, basic),
        BASIC: np.asarray(basic - form.minimum.formula[x, t]),
        PATTERN: _patterns(form, x, cash, factors),
    }


def _possible(form: Form, x: Ints, t: Ints, values: Values) -> Floats:
    """The least room under a bound that no policy can pass, whatever its basis.

    A cash value cannot be above the single premium for the benefits left, since no paid-up benefit
    would be worth it. Nor can those benefits be larger or longer than the policy's own.
    """
    v = form.minimum.v
    left = np.maximum(v.term[x] - t, 0)
    largest = np.maximum(v.benefit.all.max(axis=1)[x], v.maturity[x])
    years, days, endowment = values.eti_years, values.eti_days, values.pure_endowment
    length = np.nan_to_num(years) + days / DAYS
    most_endowment = v.final_endowment[x, t] * (length >= left - 1 / DAYS)
    faults = (
        largest + ROUNDING - np.nan_to_num(values.paid_up),
        left + 1 / DAYS - length,
        DAYS - days,
        -(days % 1),
        most_endowment + ROUNDING - endowment,
    )
    fault = np.min(faults, axis=0)
    room: Floats = v.benefits[x, t] + ROUNDING - values.cash_value
    return np.where(fault < -1e-9, np.minimum(fault, room), room)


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
    used, most = form.extended_table, ceiling(form.basis.table).table
    known = (t < used.lasts[x]) & (t < most.years[x]) & (t < form.minimum.v.term[x])
    return np.where(known, 1000 * (Surface(most.q)[x, t] - Surface(used.q)[x, t]), np.nan)


def _patterns(form: Form, x: Ints, cash: Floats, factors: Floats) -> Floats:
    """In the first year of each percentage, the years by which it outlasts what is required.

    It must be level from year 3 to the later of year 5 and the first value of 0.2%, and any that
    applies after that must last five years.
    """
    found, band = np.full(len(x), np.nan), BAND * form.minimum.v.average_benefit(0, 10).all
    for age in np.unique(x):
        cells = np.flatnonzero(x == age)
        paying = int(form.minimum.v.paying[age])
        level_to = level_until(cash[cells], band[age], paying)
        first = 1
        for _, run in groupby(factors[age, :paying].tolist()):
            last = first + len(list(run)) - 1
            spare = [last - level_to] if first <= WAITING_YEARS <= last else []
            if last > level_to:
                spare.append(last - first + 1 - RUN)
            if spare:
                found[cells[min(first, len(cells)) - 1]] = min(spare)
            first = last + 1
    return found
