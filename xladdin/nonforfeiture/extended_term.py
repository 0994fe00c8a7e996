"""Extended term insurance on one basis, or on Fassel's (1958) blend of two.

Basis B, the heavier, applies for p years from the default and Basis A after. One basis alone is
the case in which both are the same table.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from xladdin.cases import HALF_CENT, Cases, choose, every, is_zero, least, most, require, tail_sums
from xladdin.life.basis import Basis
from xladdin.life.columns import columns
from xladdin.life.plans import Plan
from xladdin.life.valuation import valuation
from xladdin.mortality.table import Table
from xladdin.nonforfeiture.default import CENT, Default, check_cash_value
from xladdin.surface import Surface

DAYS = 365
CUSTOMARY_MULTIPLE = 1.3  # Fassel's Basis B, and the most that the 1941 law allows
_TINY = 1e-200  # added to a divisor that is 0 only where the quotient goes unused
_AT_THE_ANNIVERSARY = Default()


class Curves:
    """M, for the plan's benefits, and D, at any time. A `life` is an issue age on one basis."""

    def __init__(self, plan: Plan, basis: Basis, eti_table: Table) -> None:
        self.v, self.eti_table = valuation(plan, basis), eti_table
        self.growth = 1 + basis.interest
        benefit = self.v.benefit.all
        self.to_basis_a, width = benefit.shape  # life x is on Basis B, and x + this on Basis A
        claims, unit, discounts = np.zeros((3, 2, self.to_basis_a, width + 1))
        for layer, table in enumerate((eti_table, basis.table)):
            c = columns(basis.on(table))
            part = np.s_[: min(self.to_basis_a, len(table.q)), : min(width, table.width)]
            claims[layer][part] = c.C[part] * benefit[part]
            unit[layer][part] = c.C[part] * (benefit[part] > 0)
            discounts[layer][part] = c.D[part]
        self._M, self._unit_M, self._D = (
            Surface(both.reshape(-1, width + 1))
            for both in (tail_sums(claims), tail_sums(unit), discounts)
        )

    def M(self, life: Cases, time: Cases, loan: Cases = None) -> Cases:
        """The value of the claims after `time`, each less `loan`; a straight line within a year."""
        if loan is None and (type(time) is int or _is_whole(time)):
            return self._M[life, time]
        t, part = _split(time)
        claims = self._M.between(life, t, part)
        return claims if loan is None else claims - loan * self._unit_M.between(life, t, part)

    def D(self, life: Cases, time: Cases) -> Cases:
        """With deaths uniform within a year."""
        if type(time) is int or _is_whole(time):
            return self._D[life, time]
        t, part = _split(time)
        lives = (1 - part) * self._D[life, t] + part * self.growth * self._D[life, t + 1]
        return lives / self.growth**part

    def time_when(self, life: Cases, target: Cases, loan: Cases) -> Cases:
        """The time at which M falls to `target`."""
        if loan is None:
            t = self._M.last_reaching(life, target)
        else:
            t = 0 * life
            for bit in reversed(range(self.v.table.width.bit_length())):
                t = t + (1 << bit) * (self.M(life, t + (1 << bit), loan) >= target)
        here = self.M(life, t, loan)
        return t + (here - target) / (here - self.M(life, t + 1, loan) + _TINY)


curves = lru_cache(maxsize=12)(Curves)


def _ceiling(value: Cases) -> Cases:
    return np.ceil(value) if type(value) is np.ndarray else math.ceil(value)


def _is_whole(time: Cases) -> bool:
    return type(time) is not float and time.dtype.kind == "i"


def _split(time: Cases) -> tuple[Cases, Cases]:
    whole = np.floor(time)
    return whole.astype(np.intp), time - whole


@lru_cache(maxsize=16)
def customary_table(table: Table) -> Table:
    return table.scaled(CUSTOMARY_MULTIPLE)


class ExtendedTerm(NamedTuple):
    years: Cases
    days: Cases
    pure_endowment: Cases


class Extension:
    """The cost of cover from a default at duration t, for one case or many: formulas (1), (2)."""

    def __init__(
        self, c: Curves, x: Cases, t: Cases, multiple: float, default: Default = _AT_THE_ANNIVERSARY
    ) -> None:
        v, self.curves = c.v, c
        v.check(x, t)
        self.term = term = v.term[x]
        paying = v.paying[x]
        if v.plan.continues:  # once it has reached its face, nothing more changes
            default = default._replace(elapsed=default.elapsed * (t < term))
            t = least(t, term)
        c.eti_table.check_duration(x, t)
        default.check_date(t, v.term, x)
        self.loan = loan = None if is_zero(default.loan) else default.loan
        self.start = start = t if is_zero(default.elapsed) else t + default.elapsed
        p = (int(multiple) if multiple % 1 == 0 else multiple) * most(paying - start, 0)
        # A plan that pays premiums throughout never reaches Basis A.
        self.switch = switch = choose(paying < term, least(start + p, term), term)
        c.eti_table.check_reaches(x, switch)
        self.on_b, self.on_a = b, a = x, x + c.to_basis_a
        self.D_start, self.M_start, self.M_switch = (
            c.D(b, start),
            c.M(b, start, loan),
            c.M(a, switch, loan),
        )
        self.cost_on_b = (self.M_start - c.M(b, switch, loan)) / self.D_start
        reaching = c.D(b, switch) / self.D_start
        self.a_worth = reaching / (c.D(a, switch) + _TINY)  # at the default, of 1 in A's columns
        self.cost_in_full = self.cost_on_b + self.a_worth * self.M_switch
        self.endowment_factor = choose(switch < term, self.a_worth * c.D(a, term), reaching)
        self.maturity: Cases = 0.0
        if not v.plan.is_term:
            maturity = (
                v.final_endowment[x, t + (default.elapsed > 0)] if v.endows_early else v.maturity[x]
            )
            self.maturity = maturity if loan is None else most(maturity - loan, 0.0)

    def value_in_full(self) -> Cases:
        return self.cost_in_full + self.maturity * self.endowment_factor

    def cost(self, years: Cases) -> Cases:
        """The single premium for this many years of cover."""
        c, end = self.curves, np.minimum(self.start + years, self.term)
        on_b = self.M_start - c.M(self.on_b, np.minimum(end, self.switch), self.loan)
        on_a = self.M_switch - c.M(self.on_a, np.maximum(end, self.switch), self.loan)
        return on_b / self.D_start + on_a * self.a_worth

    def _end(self, net: Cases) -> Cases:
        """When the cover that a net cash value buys runs out."""
        reaches_a = net > self.cost_on_b
        after_switch = self.M_switch - (net - self.cost_on_b) / (self.a_worth + _TINY)
        target = choose(reaches_a, after_switch, self.M_start - net * self.D_start)
        life, is_full = (
            self.on_b + self.curves.to_basis_a * reaches_a,
            self.cost_in_full - HALF_CENT,
        )
        return choose(net >= is_full, self.term, self.curves.time_when(life, target, self.loan))

    def reserve(self, net: Cases, years: Cases) -> Cases:
        """The value so many years on of what is left: Basis B to the switch, then Basis A."""
        c, end, now = self.curves, self._end(net), self.start + years
        endowment = self._endowment(net - self.cost_in_full) * self.endowment_factor * (net > 0)
        left = self.cost(end - self.start) - self.cost(np.minimum(years, end - self.start))
        on_b, on_a = c.D(self.on_b, now) / self.D_start, c.D(self.on_a, now) * self.a_worth
        reaching = choose(now <= self.switch, on_b, on_a)
        return (left + endowment * (now <= self.term)) / (reaching + _TINY) * (net > 0)

    def bought(self, net: Cases) -> ExtendedTerm:
        """What a net cash value buys. Days are rounded up, and 365 of them carry into a year."""
        spare, some, end = net - self.cost_in_full, net > 0, self._end(net)
        days = _ceiling(((end - self.start) * DAYS - 1e-7) * some) + 0.0
        years = _ceiling((days + 0.5) / DAYS) - 1.0
        return ExtendedTerm(years, days - DAYS * years, self._endowment(spare) * some)

    def _endowment(self, spare: Cases) -> Cases:
        factor = self.endowment_factor
        if is_zero(factor) or is_zero(self.maturity):
            return 0.0
        whole = spare >= self.maturity * factor - HALF_CENT
        amount = choose(whole, self.maturity * (factor > 0), most(spare, 0) / (factor + _TINY))
        return amount * (spare > -HALF_CENT)


class Blend(NamedTuple):
    """Basis A, Basis B's table, and the multiple of the premium years left for which B applies."""

    plan: Plan
    basis: Basis
    eti_table: Table | None
    multiple: float

    @property
    def curves(self) -> Curves:
        return curves(self.plan, self.basis, self.eti_table or customary_table(self.basis.table))


def _extension(
    x: Cases, t: Cases, cash_value: Cases, blend: Blend, default: Default
) -> tuple[Extension, Cases]:
    """Check the loan and cash value, and return the extension and the net cash value."""
    c, plan, loan, net = blend.curves, blend.plan, default.loan, cash_value
    if not is_zero(loan):
        net = default.net(cash_value)
        smallest = min(
            filter(None, np.unique(np.append(c.v.benefit.all, c.v.maturity.all))), default=np.inf
        )
        template = "loan is {:g}; it must be below every benefit ({:g})"
        require(loan < smallest, template, loan, smallest)
    extension = Extension(c, x, t, blend.multiple, default)
    full = extension.value_in_full() + loan
    if not every(cash_value <= full + CENT):
        on_a = c.v.between(c.v.benefits, x, t, default.elapsed)
        check_cash_value(cash_value, np.maximum(full, on_a), plan)
    return extension, net


def blended(x: Cases, t: Cases, cash_value: Cases, blend: Blend, default: Default) -> ExtendedTerm:
    """The cover, reduced by any loan, that the cash value less that loan buys."""
    extension, net = _extension(x, t, cash_value, blend, default)
    return extension.bought(net)


def blended_reserve(
    x: Cases, t: Cases, cash_value: Cases, years: Cases, blend: Blend, default: Default
) -> Cases:
    extension, net = _extension(x, t, cash_value, blend, default)
    return extension.reserve(net, years)


def on_one_basis(
    x: Cases, t: Cases, cash_value: Cases, plan: Plan, basis: Basis, default: Default
) -> ExtendedTerm:
    return blended(x, t, cash_value, Blend(plan, basis, basis.table, 0), default)
