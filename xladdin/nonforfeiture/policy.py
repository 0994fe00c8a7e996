"""A policy form's nonforfeiture basis, and the table of values that it prints."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xladdin.cases import PER, Cases, Floats, Ints, Schedule
from xladdin.life.plans import Plan
from xladdin.life.timing import Timing
from xladdin.mortality.table import LIFE, Table
from xladdin.nonforfeiture.ceiling import ceiling
from xladdin.nonforfeiture.extended_term import Extension, curves
from xladdin.nonforfeiture.minimum import Minimum, minimum
from xladdin.nonforfeiture.paid_up import amount_bought


@dataclass(frozen=True)
class Form:
    """Everything that a policy states about how its values are calculated."""

    plan: Plan
    table: Table
    interest: float
    law: int
    eti_table: Table | None  # None for the table that the law pairs with `table`
    multiple: float | None  # Fassel's multiple, or None for no blend
    factors: tuple[float, ...] | None
    policy_fee: float
    timing: Timing

    @property
    def minimum(self) -> Minimum:
        return minimum(self.plan, self.table, self.interest, self.law, self.policy_fee, self.timing)

    @property
    def extended_table(self) -> Table:
        return self.eti_table or ceiling(self.table).table

    def extension(self, x: Cases, t: Cases) -> Extension:
        """Without a blend, Basis B applies until the policy is fully paid."""
        c = curves(self.plan, self.table, self.interest, self.extended_table, self.timing)
        return Extension(c, x, t, LIFE if self.multiple is None else self.multiple)

    def last_year(self, x: Cases) -> Cases:
        """The last anniversary with a value: the plan's end, or the last that anyone reaches."""
        self.minimum.place(x)
        return np.minimum(self.minimum.v.term.take(x), self.table.lasts.take(x) - 1)


class Values(NamedTuple):
    """Guaranteed values, one for each cell of a rate book. NaN is a value not given."""

    cash_value: Floats
    paid_up: Floats
    eti_years: Floats
    eti_days: Floats
    pure_endowment: Floats


def round_up(values: Floats, unit: float) -> Floats:
    """To the next multiple of `unit`, ignoring what is only floating-point noise."""
    rounded: Floats = np.round(np.ceil(values / unit * (1 - 1e-13) - 1e-9) * unit, 10) + 0.0
    return rounded


def guaranteed_values(
    form: Form, x: Cases, t: Ints, face: float = PER, unit: float = 0.01
) -> Values:
    """Cash values rounded up to `unit`, and the benefits they buy rounded up to the dollar."""
    m, size = form.minimum, face / PER
    at = m.place(x, t)
    cash = round_up(np.maximum(m.basic_values(form.factors).take(at), 0) * size, unit)
    period = form.extension(x, t).bought(cash / size)
    paid_up = np.minimum(
        round_up(amount_bought(m.v, at, cash / size) * size, 1),
        amount_bought(m.v, at, np.inf) * size,
    )
    endowment = np.minimum(round_up(period.pure_endowment * size, 1), form.plan.maturity * size)
    return Values(cash, paid_up, period.years, period.days, endowment)


def table_of_values(form: Form, x: int, face: float, years: int, unit: float) -> Schedule:
    t = 1 + np.arange(min(years, form.last_year(x)))
    values = guaranteed_values(form, np.full(len(t), x), t, face, unit)
    return {"year": t, "age": x + t, **values._asdict()}
