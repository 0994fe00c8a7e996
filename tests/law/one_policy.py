"""The reserve and tax rules for one policy, as plain loops that share no code with the product.

They are written from the texts: Model 820 section 5, Appendix A-830, VM-20 section 3, and 26 U.S.C.
7702 and 7702A. Lists go by policy year, and money is per 1,000.
"""

import math
from dataclasses import dataclass, field

from helpers import rates


@dataclass
class Policy:
    x: int
    benefit: list
    premium: list
    cash: list  # at each year's end, with any endowment then due
    endowment: list
    fee: float = 0  # per 1,000
    current: list = field(default_factory=list)

    def __post_init__(self):
        self.n = len(self.benefit)
        self.years = range(self.n)
        self.surrender = [max(c - e, 0) for c, e in zip(self.cash, self.endowment, strict=True)]
        self.gross = [p + self.fee if p else 0 for p in self.premium]


def value(q, i, t, stop, at_start=None, on_death=None, at_end=None, lapses=None):
    """At duration t, of amounts to year `stop`. Those `at_end` go to all who survive the year."""
    total, present = 0, 1
    for year in range(t, stop):
        total += present * at_start[year] if at_start else 0
        total += present * q[year] * on_death[year] / (1 + i) if on_death else 0
        present *= (1 - q[year]) / (1 + i)
        total += present * at_end[year] if at_end else 0
        present *= 1 - lapses[year] if lapses else 1
    return total


class Model830:
    def __init__(self, p, identity, is_select, i, nonforfeiture_rate, x_factors=None):
        self.p, self.i = p, i
        select, self.ultimate = rates(identity, p.x, not is_select), rates(identity, p.x, True)
        older = rates(identity, p.x + 1, not is_select)
        life = value(older, i, 0, len(older), on_death=[1] * 200) / value(older, i, 0, 19, [1] * 19)
        renewal_amounts = p.benefit[1:10] or p.benefit
        self.nineteen_pay = life * sum(renewal_amounts) / len(renewal_amounts)
        first = self._segment_end(0, select)
        self.q = select[:first] + self.ultimate[first:]
        self.ends = [first]
        while self.ends[-1] < p.n:
            self.ends.append(self._segment_end(self.ends[-1], self.ultimate))
        factors = [(x_factors or [1])[min(t, len(x_factors or [1]) - 1)] for t in range(first)]
        self.x_q = [f * q for f, q in zip(factors, select, strict=False)] + self.ultimate[first:]
        self.scheduled = p.current or p.premium
        self.unusual = {}
        for t in p.years:
            prior, g = p.surrender[t - 1] if t else 0, self.scheduled[t]
            if p.cash[t] - prior > 1.1 * g + 1.1 * nonforfeiture_rate * (prior + g) + 1e-9:
                self.unusual[t + 1] = p.surrender[t]
        is_level = len(set(p.benefit)) == 1 == len(set(p.premium) - {0})
        self.cost_q = select if is_level else self.ultimate

    def _segment_end(self, start, q):
        per_1000 = [1000 * g / b for g, b in zip(self.p.premium, self.p.benefit, strict=True)]
        for t in range(start + 1, self.p.n):
            g = per_1000[t] / per_1000[t - 1] if per_1000[t - 1] else 1000 * bool(per_1000[t])
            if g > max(q[t] / q[t - 1], 1) * (1 + 1e-9):
                return t
        return self.p.n

    def benefits(self, q, t, stop, fund=0):
        at_end = [e + (fund if year == stop - 1 else 0) for year, e in enumerate(self.p.endowment)]
        return value(q, self.i, t, stop, on_death=self.p.benefit, at_end=at_end)

    def net(self, q, ends, funds, gross, less=0):
        net = []
        for start, stop in zip([0, *ends], ends, strict=False):
            needed = self.benefits(q, start, stop, funds.get(stop, 0)) - funds.get(start, 0)
            renewals = value(q, self.i, 1, stop, [1 if g else 0 for g in gross])
            if start == 0 and renewals:
                a = min(self.benefits(q, 1, stop, funds.get(stop, 0)) / renewals, self.nineteen_pay)
                needed += max(a - less - q[0] * self.p.benefit[0] / (1 + self.i), 0)
            premiums = value(q, self.i, start, stop, gross)
            net += [g and g * needed / premiums for g in gross[start:stop]]
        return net

    def _terminal(self, q, net, t, stop, fund):
        held = self.benefits(q, t, stop, fund) - value(q, self.i, t, stop, net)
        held = fund if t == stop else held
        due = self.p.endowment[t - 1] if t else 0
        return due + max(held, 0) if due else held

    def held(self, q, net, t, is_mean, period=None):
        """`period` gives, for a duration, the year to which it looks and the fund then."""
        period = period or (lambda _: (self.p.n, 0))
        now = self._terminal(q, net, t, *period(t))
        if not is_mean:
            return now
        paid = self.p.endowment[t - 1] if t else 0
        return (now - paid + net[t] + self._terminal(q, net, t + 1, *period(t + 1))) / 2

    def _both(self, q, t, is_mean, cut=False):
        """The segmented and the unitary reserve."""
        p, found = self.p, []
        for ends in (self.ends, [p.n]):
            funds = {} if ends is not self.ends else self.unusual
            net = self.net(q, ends, funds, p.premium)
            lower = list(map(min, net, p.gross))
            if cut and lower == net:
                found.append(0)
            else:
                found.append(self.held(q, lower if cut else net, t, is_mean))
        return found

    def unusual_floor(self, t, is_mean):
        if not self.unusual:
            return 0
        ends = sorted({*self.unusual, self.p.n})
        net = self.net(self.q, ends, self.unusual, self.scheduled)

        def period(at):
            stop = next((end for end in ends if end > at), None)
            return (stop, self.unusual.get(stop, 0)) if stop else (at, 0)

        return self.held(self.q, net, t, is_mean, period)

    def excess_premium_floor(self, t):
        p = self.p
        excess = p.premium[0] - p.premium[1]
        if excess <= 0 or not p.premium[1] or p.benefit[0] > p.benefit[1]:
            return 0
        values = map(sum, zip(p.surrender, p.endowment, strict=True))
        date = next((year for year, v in enumerate(values, 1) if v > excess), 0)
        if not 0 < t <= date:
            return 0
        fund = p.surrender[date - 1] if date < p.n else 0
        net = self.net(self.q, [date], {date: p.surrender[date - 1]}, p.premium, 0.15 * excess)
        return self._terminal(self.q, net, t, date, fund if t == date else p.surrender[date - 1])

    def cost(self, t, is_mean):
        return self.cost_q[t] * self.p.benefit[t] / (1 + self.i) / 2 if is_mean else 0

    def unitary(self, t, is_mean=False):
        return max(self._both(self.q, t, is_mean)[1], self.cost(t, is_mean))

    def basic(self, t, is_mean=False):
        floors = [self.cost(t, is_mean), self.unusual_floor(t, is_mean)]
        floors += [] if is_mean else [self.excess_premium_floor(t)]
        return max(*self._both(self.q, t, is_mean), *floors)

    def deficiency(self, t, is_mean=False):
        segmented, unitary = self._both(self.q, t, is_mean)
        quantity_a = self._both(self.x_q, t, is_mean, cut=True)[unitary > max(segmented, 0) + 1e-9]
        return max(quantity_a - self.basic(t, is_mean), 0)

    def total(self, t, is_mean=False):
        return max(self.basic(t, is_mean) + self.deficiency(t, is_mean), cash(self.p, t, is_mean))


def cash(p, t, is_mean):
    if is_mean:
        return ((p.surrender[t - 1] if t else 0) + p.cash[t]) / 2
    return p.cash[t - 1] if t else 0


# VM-20 section 3.C.3.b.vi: the longest period before, the longest after, and the rate.
SHOCKS = [
    (5, 1, 0.5),
    (5, 999, 0.25),
    (10, 5, 0.5),
    (10, 999, 0.25),
    (999, 5, 0.7),
    (999, 999, 0.5),
]


def npr_lapses(p):
    def period(t):
        first = last = t
        while first and p.gross[first - 1] == p.gross[t]:
            first -= 1
        while last + 1 < p.n and p.gross[last + 1] == p.gross[t]:
            last += 1
        return last - first + 1

    lapses, initial = [], period(0)
    for t in p.years:
        if t + 1 < p.n and p.gross[t + 1] > p.gross[t] > 0 and period(t) > 1:
            rise = p.gross[t + 1] / p.benefit[t + 1] / (p.gross[t] / p.benefit[t]) - 1
            if period(t) > 5 and period(t + 1) == 1:
                lapses.append(0.8 if rise >= 4 - 1e-9 else 0.7)
            else:
                lapses.append(
                    next(w for a, b, w in SHOCKS if period(t) <= a and period(t + 1) <= b)
                )
        elif not any(p.gross[t + 1 :]):
            lapses.append(0)
        elif t < initial and p.endowment[initial - 1]:
            lapses.append(0.06 if t + 1 <= initial / 2 else 0)
        else:
            lapses.append(0.1 if period(t) < 5 or initial < 5 else 0.06)
    return lapses


class NetPremiumReserve:
    def __init__(self, p, q, i):
        self.p, self.q, self.i, self.w = p, q, i, npr_lapses(p)
        self.claims = [b * i / math.log(1 + i) for b in p.benefit]
        adjusted = [g * (0 if t == 0 else 0.9 if t < 5 else 1) for t, g in enumerate(p.gross)]
        needed = self.benefits(0) + 2.5 * p.benefit[0] / 1000
        net = [g * needed / self.premiums(adjusted, 0) for g in adjusted]
        shocks = [t + 1 for t in p.years if self.w[t] >= 0.25]
        ratio, at = max(
            ((self.premiums(net, t) / self.benefits(t), -t) for t in shocks), default=(0, 0)
        )
        if ratio > 1.35:
            after = [0] * -at + [premium * 1.35 / ratio for premium in net[-at:]]
            before = net[:-at] + [0] * (p.n + at)
            rise = (needed - self.premiums(after, 0)) / self.premiums(before, 0)
            net = [rise * b + a for b, a in zip(before, after, strict=True)]
        self.net = net

    def premiums(self, amounts, t):
        return value(self.q, self.i, t, self.p.n, amounts, lapses=self.w)

    def benefits(self, t):
        p = self.p
        at_end = [p.endowment[s] + self.w[s] * p.surrender[s] for s in p.years]
        return value(self.q, self.i, t, p.n, None, self.claims, at_end, self.w)

    def _terminal(self, t):
        held, due = self.benefits(t) - self.premiums(self.net, t), t and self.p.endowment[t - 1]
        return due + max(held, 0) if due else held

    def held(self, t, is_mean=False):
        if not is_mean:
            return max(self._terminal(t), cash(self.p, t, False), 0)
        initial = self._terminal(t) - (t and self.p.endowment[t - 1]) + self.net[t]
        cost = self.q[t] * self.claims[t] / (1 + self.i) / 2
        return max((initial + self._terminal(t + 1)) / 2, cost, cash(self.p, t, True))


def tax_single_premium(p, q, i, t, chosen_age=100, level=None):
    """Section 7702(b) and (e). With `level`, that death benefit is deemed to be provided."""
    own = p.x + p.n
    years = (95 if own < 95 else own if own <= 100 else chosen_age) - p.x
    benefit = [p.benefit[min(year, p.n - 1)] for year in range(max(years, t + 1))]
    if t >= years:
        return min(benefit[t - 1], benefit[t])
    benefit = [0] * t + [
        level or min(benefit[max(t - 1, 0) : year + 1]) for year in range(t, years)
    ]
    endowments = sum(p.endowment[max(t - 1, 0) :])
    at_maturity = benefit[-1] if own >= 120 else min(endowments, benefit[-1])
    return value(q, i, t, years, None, benefit, [0] * (years - 1) + [at_maturity])


def seven_pay_margins(p, q, i, face, chosen_age=100):
    """Section 7702A(b) and (c): each year's limit to date, less the amounts paid to date."""
    single = tax_single_premium(p, q, i, 0, chosen_age, level=min(p.benefit[:7]))
    limit = single / value(q, i, 0, 7, [1] * 7)
    paid = [*p.gross, *[0] * 7][:7]
    if p.benefit[0] * face / 1000 <= 10_000 and paid == sorted(paid):
        limit += 75 * 1000 / face
    return [limit * year - sum(paid[:year]) for year in range(1, 8)]
