"""The annual charge for conversion as offices price it: Hart, Cody, Blair and Richardson (1949)."""

from typing import NamedTuple

import numpy as np

from xladdin.cases import Floats, Schedule, by_year, require, survival
from xladdin.errors import InputError
from xladdin.life.plans import WHOLE_LIFE, Plan
from xladdin.life.projection import discounted_survival, multiplied
from xladdin.life.timing import ANNUAL
from xladdin.life.valuation import valuation
from xladdin.mortality.table import Table

Yearly = tuple[float, ...]
ByAge = tuple[tuple[float, float], ...]


class ConversionRates(NamedTuple):
    """Rates by policy year, or by years before the right to convert expires."""

    values: Yearly
    counted_back: bool = False
    period: int | None = None  # the only conversion period that the rates suit

    def for_period(self, years: int) -> Floats:
        template = "convertible_years is {}, but these conversion rates were observed over {} years"
        require(self.period in (None, years), template, years, self.period)
        return by_year(self.values, years)[:: -1 if self.counted_back else 1]


def excess_mortality_premium(
    age: int,
    multiples: Yearly,
    table: Table,
    interest: float,
    lapses: Yearly | None,
    expense_saved: float,
    plan: Plan,
) -> float:
    """The value at conversion of the extra claims on the amount at risk, less the expense saved."""
    v = valuation(plan, table, interest, ANNUAL)
    v.place(age)
    years = v.term[age]
    reserves = v.benefits[age] - v.premiums[age] * v.benefits[age, 0] / v.premiums[age, 0]
    at_risk = v.benefit[age, :years] - reserves[1 : years + 1]
    standard = table.q[age, :years]
    rates = multiplied(standard, multiples)
    staying = survival(by_year(lapses or (0.0,), years))
    in_force = (discounted_survival(rates, interest) * staying)[:-1]
    return float(in_force @ ((rates - standard) * at_risk)) / (1 + interest) - expense_saved


def premiums_at(ages: Floats, points: ByAge) -> Floats:
    """Single premiums between the ages given: geometric, or linear if any is not above 0."""
    known, premiums = np.array(points).T
    outside = ages[(ages < known[0]) | (ages > known[-1])]
    template = "single_premiums covers ages {:g} to {:g}, but a conversion falls at age {}"
    require(not len(outside), template, known[0], known[-1], outside[0] if len(outside) else 0)
    if premiums.min() <= 0:
        return np.asarray(np.interp(ages, known, premiums))
    return np.asarray(np.exp(np.interp(ages, known, np.log(premiums))))


def charge_table(
    x: int,
    term: int,
    convertible_years: int,
    conversion_rates: ConversionRates,
    table: Table,
    interest: float,
    lapses: Yearly | None,
    single_premiums: ByAge | None,
    multiples: Yearly | None,
    converted_lapses: Yearly | None,
    expense_saved: float | None,
    charge_years: int | None,
) -> Schedule:
    """The triple decrement table, the level charge, and the fund that the charge builds up.

    Deaths come first. At the year's end, conversion and lapse rates both apply to the survivors.
    """
    paying = charge_years or convertible_years
    for name, years in (("convertible_years", convertible_years), ("charge_years", paying)):
        require(years <= term, "{} is {}, longer than the term of {}", name, years, term)
    ages = x + 1 + np.arange(convertible_years)
    if (single_premiums is None) == (multiples is None):
        raise InputError("give either single_premiums, or the multiples to calculate them from")
    if single_premiums is None:
        assert multiples is not None
        table.check_issue_age(int(ages[-1]), "the last age at conversion")
        basis = (multiples, table, interest, converted_lapses, expense_saved or 0.0, WHOLE_LIFE)
        premiums = np.array([excess_mortality_premium(int(age), *basis) for age in ages])
    elif converted_lapses is None and expense_saved is None:
        premiums = premiums_at(ages.astype(float), single_premiums)
    else:
        raise InputError(
            "converted_lapses and expense_saved go with multiples, not single_premiums"
        )

    dying, rest = table.term_rates(x, term), (0, term - convertible_years)
    converting = np.pad(conversion_rates.for_period(convertible_years), rest)
    lapsing = by_year(lapses or (0.0,), term)
    lapsing[-1] = 0  # those still in force at the end expire
    over = converting + lapsing > 1 + 1e-12
    require(
        not over.any(), "conversion and lapse rates add to over 1 in year {}", over.argmax() + 1
    )
    in_force = survival(1 - (1 - dying) * (1 - converting - lapsing))[:-1]
    survivors, discount = in_force * (1 - dying), (1 + interest) ** -np.arange(term + 1)
    cost = survivors * converting * np.pad(premiums, rest)
    due = np.arange(term) < paying
    charge = cost @ discount[1:] / (in_force * due @ discount[:-1])
    fund = np.cumsum(charge * in_force * due * discount[:-1] - cost * discount[1:]) / discount[1:]
    return {
        "year": 1 + np.arange(term),
        "age": x + np.arange(term),
        "in_force": in_force,
        "deaths": in_force * dying,
        "conversions": survivors * converting,
        "lapses": survivors * lapsing,
        "single_premium": [*premiums, *[None] * rest[1]],
        "charge": charge * due,
        "conversion_cost": cost,
        "fund": np.where(np.abs(fund) < 1e-11, 0, fund),
    }
