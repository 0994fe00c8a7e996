"""The profit test for one policy, as a plain loop written from docs/pricing.md.

It shares no code with the product. Assumptions by year are lists, whose last value continues.
"""

from types import SimpleNamespace

from helpers import rates
from law.one_form import Values
from law.one_policy import Model830, NetPremiumReserve, value

DEFAULTS = {
    "mortality_multiple": [1], "improvement": [0], "improved_years": 0, "lapses": [0],
    "lapse_multiple": 1, "lapse_timing": "end", "conversions": [0], "conversion_cost": [0],
    "convertible_years": 999, "tail": "include", "horizon": 999, "steps": 1, "premium_mode": 1,
    "modal_factor": None, "claim_timing": "end", "dividends": [0], "earned_rate": [0],
    "earned_shift": 0, "hurdle_rate": [0], "curve": "forward", "acquisition_cost": 0,
    "acquisition_per_1000": 0, "maintenance_cost": 0, "inflation": 0, "expense_multiple": 1,
    "commission": [0], "premium_expense": [0], "reserve_method": None, "reserves": [0],
    "x_factors": None, "cash_value_table": None, "cash_value_interest": None,
    "reinsured_share": 0, "reinsurance_rates": [0], "reinsurance_table": None, "tax_rate": 0,
    "capital_of_reserve": 0, "capital_of_premium": 0, "capital_per_1000": 0,
}  # fmt: skip


def of_year(values, t):
    return values[min(t, len(values) - 1)]


class OneProfitTest:
    """`level` is the length of the level period."""

    def __init__(self, p, level, assumptions):
        self.p, self.level = p, level
        self.a = a = SimpleNamespace(**DEFAULTS | assumptions)
        self.m, self.units = a.steps, a.face / 1000
        if a.cash_value_table:
            least = Values(p, rates(a.cash_value_table, p.x), a.cash_value_interest)
            p.cash = [max(least.formula(t + 1), 0) for t in p.years]
            p.__post_init__()
        self.annual = [g and g + p.fee for g in p.current or p.premium]
        self.year_end_reserves = self._reserves()
        whole, without = self.project(p.n), self.project(level)
        self.tail_value = self.value(whole) - self.value(without)
        is_dropped = a.tail == "ignore" or (a.tail == "ignore profit" and self.tail_value > 0)
        self.rows = without if is_dropped else whole
        self.npv = self.value(self.rows)

    def value(self, rows):
        return sum(row["signature"] * row["discount"] for row in rows)

    @property
    def premiums_value(self):
        steps = zip(self.rows[1:], self.rows, strict=False)
        return sum(row["premium"] * row["in_force"] * last["discount"] for row, last in steps)

    def discount(self, curve, step, shift=0):
        if self.a.curve == "spot":  # its first rate is for a term of one year
            return (1 + of_year(curve, max(step // self.m - 1, 0)) + shift) ** (-step / self.m)
        factor = 1
        for earlier in range(step):
            factor /= (1 + of_year(curve, earlier // self.m) + shift) ** (1 / self.m)
        return factor

    def _reserves(self):
        p, a = self.p, self.a
        if not a.reserve_method:
            return [of_year(a.reserves, t) for t in p.years]
        q, i = rates(a.reserve_table, p.x), a.reserve_interest
        if a.reserve_method == "net level":
            left = [value(q, i, t, p.n, None, p.benefit, p.endowment) for t in range(p.n + 1)]
            net = [g * left[0] / value(q, i, 0, p.n, p.premium) for g in p.premium]
            return [p.endowment[t] + left[t + 1] - value(q, i, t + 1, p.n, net) for t in p.years]
        if a.reserve_method.startswith("VM-20"):
            held = NetPremiumReserve(p, q, i).held
        else:
            model = Model830(
                p, a.reserve_table, True, i, a.cash_value_interest or 0.05, a.x_factors
            )
            held = model.total if a.reserve_method == "XXX total" else model.basic
        return [held(t + 1) for t in p.years]

    def between(self, year_ends, t, month):
        """Per policy, on a straight line; an endowment is paid at the anniversary."""

        def left(year):
            due = self.p.endowment[year]
            return max(year_ends[year] - due, 0) if due else year_ends[year]

        opening = left(t - 1) if t else 0
        line = opening + (year_ends[t] - opening) * month / self.m
        return self.units * (left(t) if month == self.m else line)

    def formula_reserve(self, ends, t, month):
        p, a = self.p, self.a
        held, paid_ahead = (
            self.between(ends, t, month),
            -month % (self.m // a.premium_mode) / self.m,
        )
        if a.reserve_method and paid_ahead:
            q, i = rates(a.reserve_table, p.x)[t], a.reserve_interest
            cost, opening = (
                q * p.benefit[t] / (1 + i),
                t and max(ends[t - 1] - p.endowment[t - 1], 0),
            )
            net = cost + (1 - q) * ends[t] / (1 + i) - opening if p.premium[t] else 0
            held = max(held + self.units * net * paid_ahead, self.units * cost * paid_ahead)
        return max(held, self.between(p.cash, t, month)) if any(p.cash) else held

    def improved(self, t, scale):
        factor = (1 - self.a.improvement[0]) ** self.a.improved_years
        for year in range(t):
            factor *= 1 - of_year(scale, year)
        return factor

    def dying(self, t):
        a = self.a
        q = rates(a.table, self.p.x)[t]
        return min(q * of_year(a.mortality_multiple, t) * self.improved(t, a.improvement), 1)

    def converting(self, t):
        return of_year(self.a.conversions, t) if t < self.a.convertible_years else 0

    def lapsing(self, t):
        return min(of_year(self.a.lapses, t) * self.a.lapse_multiple, 1 - self.converting(t))

    def step_lapses(self, lapsing, t, month):
        a, whole = self.a, lapsing(t)
        if a.lapse_timing == "end":
            return whole if month == self.m else 0
        is_shock = t + 1 == self.level < self.p.n
        usual = min(whole, lapsing(t - 1)) if is_shock else whole
        stay = (1 - usual) ** (1 / a.premium_mode) if month % (12 // a.premium_mode) == 0 else 1
        if month == 12 and usual < 1:
            stay *= (1 - whole) / (1 - usual)
        return 1 - stay

    def flows(self, step, years, dying, lapsing, earned):
        """One step's decrements and cash flows, before reserves, reinsurance, tax and capital."""
        p, a, m = self.p, self.a, self.m
        t, month = (step - 1) // m, (step - 1) % m + 1
        q = 1 - (1 - dying(t)) ** (1 / m)
        c = self.converting(t) if month == m else 0
        w = 1 - c if step == years * m else self.step_lapses(lapsing, t, month)
        is_due = (month - 1) % (m // a.premium_mode) == 0
        premium = self.units * self.annual[t] * (a.modal_factor or 1 / a.premium_mode) * is_due
        maintenance = a.maintenance_cost / m * (1 + a.inflation) ** ((step - 1) / m)
        growth = self.discount(earned, step - 1, a.earned_shift)
        growth /= self.discount(earned, step, a.earned_shift)
        at_end = (1 - q) * self.units * (month == m)
        return SimpleNamespace(
            t=t,
            month=month,
            death_rate=q,
            lapse_rate=w,
            conversion_rate=c,
            staying=(1 - q) * (1 - w - c),
            growth=growth,
            claim_growth=growth ** {"start": 1, "middle": 0.5, "end": 0}[a.claim_timing],
            premium=premium,
            commission=premium * of_year(a.commission, t),
            maintenance=a.expense_multiple * maintenance,
            expenses=a.expense_multiple * (maintenance + premium * of_year(a.premium_expense, t)),
            claims=q * self.units * p.benefit[t],
            surrenders=(1 - q) * (w + c) * self.between(p.cash, t, month),
            endowments=at_end * p.endowment[t],
            dividends=at_end * of_year(a.dividends, t),
            conversion_cost=at_end * c * of_year(a.conversion_cost, t) * p.benefit[t] / 1000,
        )

    def project(self, years):
        p, a = self.p, self.a
        steps = []
        for step in range(1, years * self.m + 1):
            f = self.flows(step, years, self.dying, self.lapsing, a.earned_rate)
            f.opening_reserve = steps[-1].reserve if steps else 0
            f.reserve = self.formula_reserve(self.year_end_reserves, f.t, f.month)
            at_risk = max(self.units * p.benefit[f.t] - f.reserve, 0)
            ceded = a.reinsured_share * at_risk
            cost = rates(a.reinsurance_table or a.table, p.x)[f.t] * of_year(
                a.reinsurance_rates, f.t
            )
            f.reinsurance, f.recoveries = ceded * cost / self.m, ceded * f.death_rate
            funds = f.opening_reserve + f.premium - f.commission - f.expenses - f.reinsurance
            paid = f.surrenders + f.endowments + f.dividends + f.conversion_cost
            f.closing_reserve = f.staying * f.reserve
            left = funds * f.growth - (f.claims - f.recoveries) * f.claim_growth
            f.interest = left - funds + f.claims - f.recoveries
            f.before_tax = left - paid - f.closing_reserve
            f.capital = (
                a.capital_of_reserve * max(f.opening_reserve, 0)
                + a.capital_of_premium * self.units * self.annual[f.t]
                + a.capital_per_1000 * (at_risk - ceded) / 1000
            )
            steps.append(f)
        acquisition = a.expense_multiple * (
            a.acquisition_cost + a.acquisition_per_1000 * self.units
        )
        profit = -acquisition * (1 - a.tax_rate) - steps[0].capital
        first = {"expenses": acquisition, "before_tax": -acquisition, "profit": profit}
        rows, in_force = [first | {"in_force": 1, "signature": profit, "discount": 1}], 1
        for step, f in enumerate(steps[: a.horizon * self.m], 1):
            f.capital_interest = f.capital * (f.growth - 1)
            f.capital_released = f.capital - f.staying * sum(g.capital for g in steps[step:][:1])
            f.tax = a.tax_rate * (f.before_tax + f.capital_interest)
            f.profit = f.before_tax + f.capital_interest - f.tax + f.capital_released
            f.in_force, f.signature = in_force, in_force * f.profit
            f.discount = self.discount(a.hurdle_rate, step)
            rows.append(vars(f))
            in_force *= f.staying
        return rows
