"""A policy form's nonforfeiture basis, and the table of values that it prints."""

from typing import Annotated, NamedTuple

import numpy as np

from xladdin.cases import PER, Cases, Floats, Ints, Schedule, most, require
from xladdin.life.basis import Basis
from xladdin.life.plans import Plan
from xladdin.life.products import picked
from xladdin.mortality.table import LIFE, Table
from xladdin.nonforfeiture.ceiling import ceiling
from xladdin.nonforfeiture.default import Default
from xladdin.nonforfeiture.extended_term import Extension, curves
from xladdin.nonforfeiture.minimum import LAW_1980, Minimum, minimum
from xladdin.nonforfeiture.paid_up import amount_bought, to_ultimate

ULTIMATE_PAID_UP = "ultimate_paid_up"


class Provisions(NamedTuple):
    """What a policy states of how its values are calculated, besides its table and interest."""

    law: int = LAW_1980
    policy_fee: float = 0
    eti_table: Table | None = None  # None for the table that the law pairs with the policy's
    multiple: float | None = None  # Fassel's multiple, or None for no blend
    factors: tuple[float, ...] | None = None


class Form(NamedTuple):
    """A plan with its nonforfeiture basis."""

    plan: Annotated[Plan, picked]  # from a product, where a function takes a class
    basis: Basis
    provisions: Provisions

    @property
    def minimum(self) -> Minimum:
        return minimum(self.plan, self.basis, self.provisions.law, self.provisions.policy_fee)

    @property
    def extended_table(self) -> Table:
        return self.provisions.eti_table or ceiling(self.basis.table).table

    @property
    def is_graded(self) -> bool:
        return bool((np.diff(self.minimum.v.benefit.all) > 0).any())

    def premiums(self: "Form", x: Cases) -> tuple[Cases, Cases, Cases, Cases]:
        """The net level premium, the allowance, the first adjusted premium and the law's amount."""
        m = self.minimum
        m.check(x)
        return m.net_level[x], m.allowance[x], m.adjusted[x, 0], m.amount[x]

    def cash_value(self: "Form", x: Cases, t: Cases, default: Default) -> Cases:
        """Future benefits less future adjusted premiums less debt, and not below 0."""
        m, (loan, elapsed, paid_to) = self.minimum, default
        m.check(x, t)
        value = m.v.between(m.formula, x, t, elapsed)
        default.check_date(t, m.v.end, x)
        if paid_to is not None:
            template = (
                "paid_to is {:g}, before elapsed, {:g}; value the policy at the date of default"
            )
            require(paid_to >= elapsed, template, paid_to, elapsed)
            value = value + (paid_to - elapsed) * m.governing_premium[x, t]
        return most(value - loan, 0.0)

    def extension(self, x: Cases, t: Cases) -> Extension:
        """Without a blend, Basis B applies until the policy is fully paid."""
        c, multiple = curves(self.plan, self.basis, self.extended_table), self.provisions.multiple
        return Extension(c, x, t, LIFE if multiple is None else multiple)

    def extends(self, x: Cases, t: Cases) -> Cases:
        """Extended term ends, by our convention, where a heavier table leaves no one alive."""
        table = self.extended_table
        return (np.minimum(t, self.minimum.v.term[x]) < table.lasts[x]) | np.logical_not(
            table.is_whole[x]
        )

    def last_year(self, x: Cases) -> Cases:
        """The last anniversary with a value: the plan's end, or the last that anyone reaches."""
        self.minimum.check(x)
        return np.minimum(self.minimum.v.end[x], self.basis.table.lasts[x] - 1)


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
    form.minimum.check(x, t)
    basic = np.maximum(form.minimum.basic_values(form.provisions.factors)[x, t], 0)
    return _bought(form, x, t, round_up(basic * (face / PER), unit), face)


def with_benefits_bought(form: Form, x: Cases, t: Ints, given: Values, face: float = PER) -> Values:
    """A scale's values, with the benefits that it leaves out calculated from its cash values.

    They are never less than the minimum value buys, even before a cash value has to be offered.
    All are per 1,000, but are rounded as they are for a policy of this face amount.
    """
    least = round_up(np.maximum(form.minimum.formula[x, t], 0), 0.01)
    size = face / PER
    bought = _bought(form, x, t, np.maximum(given.cash_value, least) * size, face)
    bought = Values(*(own / by for own, by in zip(bought, (size, size, 1, 1, size), strict=True)))
    lacking = [np.isnan(given.paid_up), *[np.isnan(given.eti_years)] * 3]
    return Values(given.cash_value, *map(np.where, lacking, bought[1:], given[1:]))


def _bought(form: Form, x: Cases, t: Ints, cash: Floats, face: float) -> Values:
    m, size = form.minimum, face / PER
    extends = form.extends(x, t)
    period = form.extension(x, t * extends).bought(cash / size * extends)
    paid_up = np.minimum(
        round_up(amount_bought(m.v, x, t, cash / size) * size, 1),
        amount_bought(m.v, x, t, np.inf) * size,
    )
    endowment = np.minimum(
        round_up(period.pure_endowment * size, 1), m.v.final_endowment[x, t] * size
    )
    return Values(cash, paid_up, period.years, period.days, endowment)


def ultimate_paid_up(form: Form, x: Cases, t: Ints, cash: Floats, face: float = PER) -> Floats:
    """Where benefits are graded, `paid_up` is next year's benefit and this is what it rises to."""
    v, size = form.minimum.v, face / PER
    bought, full = (
        amount_bought(v, x, t, net) * to_ultimate(v, x, t) * size for net in (cash / size, np.inf)
    )
    return np.asarray(np.minimum(round_up(bought, 1), full))


def table_of_values(form: Form, x: int, face: float, years: int, rounding: float) -> Schedule:
    t = 1 + np.arange(min(years, form.last_year(x)))
    values = guaranteed_values(form, np.full(len(t), x), t, face, rounding)
    table = {"year": t, "age": x + t, **values._asdict()}
    if form.is_graded:
        table[ULTIMATE_PAID_UP] = ultimate_paid_up(form, 0 * t + x, t, values.cash_value, face)
    return table
