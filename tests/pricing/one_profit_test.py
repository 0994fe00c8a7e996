"""The profit test for one policy, as a plain loop written from docs/pricing.md.

It shares no code with the product. Assumptions by year are lists, whose last value continues.
"""

import math
from types import SimpleNamespace

from helpers import rates
from law.one_form import Values
from law.one_policy import Model830, NetPremiumReserve, value
from pricing.one_prudent_basis import PrudentBasis, of_year

DEFAULTS = {
    "mortality_multiple": [1], "improvement": [0], "improved_years": 0, "lapses": [0],
    "lapse_multiple": [1], "lapse_timing": "end", "conversions": [0], "conversion_cost": [0],
    "convertible_years": 999, "tail": "include", "horizon": 999, "steps": 1, "premium_mode": 1,
    "modal_factor": None, "claim_timing": "end", "dividends": [0], "earned_rate": [0],
    "earned_shift": 0, "hurdle_rate": [0], "curve": "forward", "acquisition_cost": 0,
    "acquisition_per_1000": 0, "maintenance_cost": 0, "inflation": 0, "expense_multiple": 1,
    "commission": [0], "premium_expense": [0], "reserve_method": None, "reserves": [0],
    "x_factors": None, "cash_value_table": None, "cash_value_interest": None,
    "reinsured_share": 0, "reinsurance_rates": [0], "reinsurance_table": None, "tax_rate": 0,
    "capital_of_reserve": 0, "capital_of_premium": 0, "capital_per_1000": 0, "option_cost": 0,
    "retention": math.inf, "coinsured_share": 0, "allowance": [0], "tax_reserve_share": 1,
    "dac_tax_rate": 0, "credibility": 0, "credibility_method": "limited fluctuation",
    "last_credible_year": 0, "industry_table": None, "reserve_improvement": None,
    "lapse_margin": [0], "expense_margin": 0, "reserve_earned_rate": None,
}  # fmt: skip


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
        self.deficiency = [0] * p.n
        self.year_end_reserves = self._reserves()
        self.deterministic = self._deterministic() if a.reserve_method == "VM-20" else None
        whole, without = self.project(p.n), self.project(level)
        self.tail_value = self.value(whole) - self.value(without)
        is_dropped = a.tail == "ignore" or (a.tail == "ignore profit" and self.tail_value > 0)
        self.years = level if is_dropped else p.n
        self.rows = without if is_dropped else whole
        self.npv = self.value(self.rows)

    def value(self, rows):
        return sum(row["signature"] * row["discount"] for row in rows)

    @property
    def premiums_value(self):
        steps = zip(self.rows[1:], self.rows, strict=False)
        return sum(
            row.get("premium", 0) * row["in_force"] * last["discount"] for row, last in steps
        )

    def discount(self, curve, step, shift=0):
        if self.a.curve == "spot":  # its first rate is for a term of one year
            return (1 + of_year(curve, max(step // self.m - 1, 0)) + shift) ** (-step / self.m)
        years, months = divmod(step, self.m)
        whole = math.prod(1 + of_year(curve, t) + shift for t in range(years))
        return 1 / whole / (1 + of_year(curve, years) + shift) ** (months / self.m)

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
            if a.reserve_method == "XXX total":
                self.deficiency = [model.deficiency(t + 1) for t in p.years]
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
        rate = of_year(self.a.lapses, t) * of_year(self.a.lapse_multiple, t)
        return min(rate, 1 - self.converting(t))

    def step_lapses(self, lapsing, t, month):
        a, whole = self.a, lapsing(t)
        if a.lapse_timing == "end":
            return whole if month == self.m else 0
        is_shock = t + 1 == self.level and whole > lapsing(t - 1)
        if a.lapse_timing == "monthly":
            return whole * (month == 12) if is_shock else 1 - (1 - whole) ** (1 / 12)
        usual = lapsing(t - 1) if is_shock else whole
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

    def _deterministic(self):
        """VM-20 section 4.A at each step's end, as a sum over the steps to come."""
        a, prudent, end = self.a, PrudentBasis(self), self.level * self.m
        earned, kept = a.reserve_earned_rate or a.earned_rate, 1 - a.coinsured_share
        steps = range(1, self.p.n * self.m + 1)
        flows = [self.flows(s, self.p.n, prudent.dying, prudent.lapsing, earned) for s in steps]

        def outgo(start, stop, then=0):
            found, weight = 0, 1
            for f in flows[start:stop]:
                allowance = a.coinsured_share * f.premium * of_year(a.allowance, f.t)
                costs = f.commission + f.expenses + a.expense_margin * f.maintenance - allowance
                paid = f.surrenders + f.endowments + f.dividends + f.conversion_cost
                benefits = (f.claims * f.claim_growth + paid) / f.growth
                found += weight * (costs + kept * (benefits - f.premium))
                weight *= f.staying / f.growth
            return found + weight * then

        def after_the_level_period(step):
            later, f = outgo(step, None), flows[step - 1]
            return kept * self.between(self.p.cash, f.t, f.month) if later < 0 else later

        at_the_end = after_the_level_period(end)
        return [outgo(s, end, at_the_end) if s < end else after_the_level_period(s) for s in steps]

    def _reserve(self, f, step, excess_share):
        a, kept = self.a, 1 - self.a.coinsured_share
        formula = self.formula_reserve(self.year_end_reserves, f.t, f.month)
        f.reserve, f.reserve_credit, f.excess = kept * formula, a.coinsured_share * formula, 0
        if self.deterministic:
            f.net_premium_reserve, f.deterministic_reserve = formula, self.deterministic[step - 1]
            f.excess = f.deterministic_reserve - f.reserve
            f.reserve += excess_share(step) * max(f.excess, 0)
        f.tax_reserve = f.reserve
        if a.tax_reserve_share < 1:
            opening = f.t and self.deficiency[f.t - 1]
            deficiency = opening + (self.deficiency[f.t] - opening) * f.month / self.m
            share = a.tax_reserve_share * (f.reserve - kept * self.units * deficiency)
            cash_value = kept * self.between(self.p.cash, f.t, f.month)
            f.tax_reserve = min(max(share, cash_value), f.reserve)

    def _reinsure(self, f):
        a, share = self.a, self.a.coinsured_share
        at_risk = max((1 - share) * self.units * self.p.benefit[f.t] - f.reserve, 0)
        f.kept_at_risk = min((1 - a.reinsured_share) * at_risk, a.retention)
        f.amount_ceded = at_risk - f.kept_at_risk
        cost = rates(a.reinsurance_table or a.table, self.p.x)[f.t]
        cost *= of_year(a.reinsurance_rates, f.t) / self.m
        f.coinsurance_premium = share * f.premium
        f.allowance = f.coinsurance_premium * of_year(a.allowance, f.t)
        f.reinsurance = f.amount_ceded * cost + f.coinsurance_premium - f.allowance
        f.kept_claims = (1 - share) * f.claims - f.amount_ceded * f.death_rate
        paid = f.surrenders + f.endowments + f.dividends + f.conversion_cost
        f.kept_payments = (1 - share) * paid
        f.recoveries = f.claims + paid - f.kept_claims - f.kept_payments

    def _steps(self, years, excess_share):
        a, steps = self.a, []
        for step in range(1, years * self.m + 1):
            f = self.flows(step, years, self.dying, self.lapsing, a.earned_rate)
            f.opening_reserve = steps[-1].reserve if steps else 0
            self._reserve(f, step, excess_share)
            self._reinsure(f)
            funds = f.opening_reserve + f.premium - f.commission - f.expenses - f.reinsurance
            left = funds * f.growth - f.kept_claims * f.claim_growth
            f.interest, f.closing_reserve = left - funds + f.kept_claims, f.staying * f.reserve
            f.before_tax = left - f.kept_payments - f.closing_reserve
            deducted = f.staying * f.tax_reserve - (steps[-1].tax_reserve if steps else 0)
            f.taxable = f.before_tax + f.closing_reserve - f.opening_reserve - deducted
            f.capital = (
                a.capital_of_reserve * max(f.opening_reserve, 0)
                + a.capital_of_premium * self.units * self.annual[f.t]
                + a.capital_per_1000 * f.kept_at_risk / 1000
            )
            steps.append(f)
        return steps

    def _at_issue(self, capital):
        a, option = self.a, self.units * self.a.option_cost
        costs = a.expense_multiple * (a.acquisition_cost + a.acquisition_per_1000 * self.units)
        before_tax = -costs - (1 - a.coinsured_share) * option
        profit = before_tax * (1 - a.tax_rate) - capital
        return {
            "expenses": costs, "conversion_cost": option, "recoveries": a.coinsured_share * option,
            "before_tax": before_tax, "profit": profit, "in_force": 1, "signature": profit,
        }  # fmt: skip

    def _with_dac_tax(self, rows):
        """26 U.S.C. 848: each amount is deducted over 180 months, from the middle of its step."""
        a, span = self.a, 15 * self.m
        rows += [{"in_force": 0, "signature": 0} for _ in range(span)]
        taxes = [0] * len(rows)
        for step, row in enumerate(rows[:-span]):
            net = row.get("premium", 0) - row.get("reinsurance", 0) + row["recoveries"]
            tax = a.tax_rate * a.dac_tax_rate * net * row["in_force"]
            taxes[step] += tax
            for later in range(span + 1):
                taxes[step + later] -= tax / span / (2 if later in (0, span) else 1)
        for row, tax in zip(rows, taxes, strict=True):
            row |= {"dac_tax": tax, "signature": row["signature"] - tax}

    def project(self, years, excess_share=lambda step: 1):
        a, steps, in_force = self.a, self._steps(years, excess_share), 1
        rows = [self._at_issue(steps[0].capital)]
        for step, f in enumerate(steps, 1):
            f.capital_interest = f.capital * (f.growth - 1)
            f.capital_released = f.capital - f.staying * sum(g.capital for g in steps[step:][:1])
            f.tax = a.tax_rate * (f.taxable + f.capital_interest)
            f.profit = f.before_tax + f.capital_interest - f.tax + f.capital_released
            f.in_force, f.signature = in_force, in_force * f.profit
            rows.append(vars(f))
            in_force *= f.staying
        if a.dac_tax_rate and a.tax_rate:
            self._with_dac_tax(rows)
        for step, row in enumerate(rows):
            row["discount"] = self.discount(a.hurdle_rate, step)
        return rows[: a.horizon * self.m + 1]
