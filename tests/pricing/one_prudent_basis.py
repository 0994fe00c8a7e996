"""Prudent estimate mortality and lapses for one policy, written from VM-20 sections 9.C and 9.D."""

import csv
from decimal import ROUND_HALF_UP, Decimal
from functools import cache

from helpers import ROOT, rates


def of_year(values, t):
    return values[min(t, len(values) - 1)]


@cache
def naic_row(name, key):
    with (ROOT / "tables" / "vm20" / f"{name}.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if int(next(iter(row.values()))) <= key]
    return {column: float(cell) for column, cell in list(rows[-1].items())[1:]}


class PrudentBasis:
    def __init__(self, test):
        self.test, self.a, self.p = test, test.a, test.p
        a, x = test.a, test.p.x
        self.percent = int((100 * Decimal(str(a.credibility))).quantize(1, ROUND_HALF_UP))
        self.e = self.g = 0
        if self.percent >= 20:
            row = naic_row("grading", self.percent)
            s = min(row["A"], a.last_credible_year)
            self.e, self.g = (int(min(s + row[letter], 100 - x)) for letter in "BC")
        table, level = rates(a.table, x), test.level
        self.company = [
            table[t] * of_year(a.mortality_multiple, min(t, level - 1)) for t in test.p.years
        ]
        self.industry = rates(a.industry_table or a.table, x)
        company, industry = self.claims(self.company), self.claims(self.industry)
        self.scalar = company / industry if company > industry else 1

    def claims(self, q):
        """9.C.3.h, from the duration at which grading begins."""
        a, found, weight = self.a, 0, 1
        for t in range(self.e, self.p.n):
            weight /= 1 + of_year(a.reserve_earned_rate or a.earned_rate, t) + a.earned_shift
            found += weight * q[t] * self.p.benefit[t]
            weight *= (1 - self.company[t]) * (1 - self.lapsing(t) - self.test.converting(t))
        # No one reaches that duration, if all have left in an earlier year.
        leaving = (self.lapsing(t) + self.test.converting(t) for t in range(min(self.e, self.p.n)))
        return 0 if max(leaving, default=0) >= 1 else found

    def lapsing(self, t):
        loaded = self.test.lapsing(t) * (1 + of_year(self.a.lapse_margin, t))
        return min(loaded, 1 - self.test.converting(t))

    def dying(self, t):
        a, year, age = self.a, t + 1, self.p.x + t
        q = self.scalar * self.industry[t] * (1 + naic_row("margin_industry", age)["margin"] / 100)
        if year <= self.g:
            name = "margin_buhlmann" if a.credibility_method == "Buhlmann" else "margin_limited"
            margins = naic_row(name, age)
            margin = [margins[least] for least in margins if int(least) <= self.percent][-1]
            weight = 1 if year <= self.e else (self.g + 1 - year) / (self.g + 1 - self.e)
            q = weight * self.company[t] * (1 + margin / 100) + (1 - weight) * q
        if t >= self.test.level:
            multiples = a.mortality_multiple
            q *= of_year(multiples, t) / of_year(multiples, self.test.level - 1)
        scale = a.reserve_improvement or [*(of_year(a.improvement, s) for s in range(20)), 0]
        return min(q * self.test.improved(t, scale), 1)
