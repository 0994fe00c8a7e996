"""The 1980 nonforfeiture method for one policy, as plain loops."""

import math

from law.one_policy import value


def up(amount, unit):
    return round(math.ceil(round(amount / unit, 7)) * unit, 8)


class Values:
    def __init__(self, p, q, i):
        self.p, self.q, self.i = p, q, i
        self.amount = sum(p.benefit[:10]) / len(p.benefit[:10])
        self.paying = max(t + 1 for t in p.years if p.premium[t])
        ends = [p.n, *(t + 1 for t in p.years[:-1] if p.endowment[t])]
        self.parts = [self._part(g, end) for g in (p.premium, p.current) if g for end in ends]

    def _part(self, gross, end):
        """The whole policy; or by Guideline 45, the years to an early endowment."""
        p, lowest = self.p, min(self.p.benefit[:end]) if end < self.p.n else 0
        excess = [benefit - lowest for benefit in p.benefit]

        def benefits(t):
            due = p.endowment[t - 1] if t else 0
            return due + value(self.q, self.i, t, end, None, excess, p.endowment)

        net = benefits(0) / value(self.q, self.i, 0, end, [1 if g else 0 for g in gross])
        allowance = 0.01 * self.amount + 1.25 * min(net, 0.04 * self.amount)
        share = (benefits(0) + allowance) / value(self.q, self.i, 0, end, gross)
        return end, benefits, [share * g for g in gross]

    def benefits(self, t):
        return self.parts[0][1](t)

    def formula(self, t, factors=None):
        found = []
        for end, benefits, adjusted in self.parts:
            paid = [a * (f or 0) for a, f in zip(adjusted, factors or [1] * 200, strict=False)]
            found += [benefits(t) - value(self.q, self.i, t, end, paid)] if t <= end else []
        return max(found)

    def paid_up(self, t, cash):
        return self.p.benefit[t] * min(cash / self.benefits(t), 1)

    def term_cost(self, t, years, loan=0):
        """A straight line within the last year."""
        whole, covered = int(years), [benefit - loan for benefit in self.p.benefit]
        low, high = (
            value(self.q, self.i, t, min(t + s, self.p.n), None, covered)
            for s in (whole, whole + 1)
        )
        return low + (years - whole) * (high - low)

    def extended(self, t, cash, loan=0):
        """Years, days and the pure endowment, before that is rounded."""
        left, cash = self.p.n - t, cash - loan
        if not cash:
            return 0, 0, 0
        if (spare := cash - self.term_cost(t, left, loan)) > -0.005:
            reaching = value(self.q, self.i, t, self.p.n, at_end=[0] * (self.p.n - 1) + [1])
            most = max(self.p.endowment[-1] - loan, 0)
            return left, 0, min(max(spare, 0) / reaching, most) if reaching else 0
        years = max(s for s in range(left) if self.term_cost(t, s, loan) <= cash)
        low, high = (self.term_cost(t, s, loan) for s in (years, years + 1))
        days = up(365 * (cash - low) / (high - low), 1)
        return (years + 1, 0, 0) if days == 365 else (years, days, 0)
