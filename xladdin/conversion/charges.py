"""The annual charge for conversion as offices price it: Hart, Cody, Blair and Richardson (1949)."""

from typing import NamedTuple

import numpy as np

from xladdin.cases import Floats, Schedule, Yearly, by_year, require
from xladdin.conversion.multiples import check_duration_is_used, converts_rates, measured
from xladdin.errors import InputError
from xladdin.life.basis import Basis
from xladdin.life.plans import WHOLE_LIFE, Plan
from xladdin.life.projection import Projection, discount, multiplied
from xladdin.life.reserves import net_level_reserves
from xladdin.life.valuation import valuation
from xladdin.mortality.table import LIFE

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


class Converts(NamedTuple):
    """What is known of those who convert: their cost outright, or their experience afterwards."""

    multiples: Yearly | None
    converted_lapses: Yearly | None
    expense_saved: float | None
    single_premiums: ByAge | None = None
    select_from: str | None = None


class Convertible(NamedTuple):
    """A term policy's years of cover, of the right to convert, and of paying for that right."""

    term: int
    convertible_years: int
    charge_years: int | None
    term_multiple: float = 1.0  # of mortality while it is term
    loading: float = 0.0  # the share of the charge that goes in commission and tax
    horizon: int | None = None  # the years from issue in which excess claims are counted


def excess_mortality_premium(
    x: int,
    plan: Plan,
    basis: Basis,
    converts: Converts,
    years_since_issue: int | None = None,
    counted: int | None = None,
) -> float:
    """The value at conversion of the extra claims on the amount at risk, less the expense saved."""
    v = valuation(plan, basis)
    v.check(x)
    require((years_since_issue or 0) <= x, "years_since_issue cannot be above the age, {}", x)
    years = min(v.term[x], LIFE if counted is None else max(counted, 0))
    at_risk = v.benefit[x, :years] - net_level_reserves(v)[x, 1 : years + 1]
    standard, multiples = (
        basis.table.q[x, :years],
        measured(converts.multiples, converts.select_from),
    )
    if counted is None:  # a charge gives every duration, whether or not it is needed
        check_duration_is_used(multiples, years_since_issue)
    rates = converts_rates(basis.table, x, years_since_issue, multiples or (1.0,), standard)
    in_force = Projection(rates, by_year(converts.converted_lapses or (0.0,), years)).in_force
    excess = in_force * (rates - standard) * at_risk @ discount(basis.interest, years)[1:]
    return float(excess) - (converts.expense_saved or 0)


def premiums_at(ages: Floats, points: ByAge) -> Floats:
    """Single premiums between the ages given: geometric, or linear if any is not above 0."""
    known, premiums = np.array(points).T
    outside = ages[(ages < known[0]) | (ages > known[-1])]
    template = "single_premiums covers ages {:g} to {:g}, but a conversion falls at age {}"
    require(not len(outside), template, known[0], known[-1], outside[0] if len(outside) else 0)
    if premiums.min() <= 0:
        return np.asarray(np.interp(ages, known, premiums))
    return np.asarray(np.exp(np.interp(ages, known, np.log(premiums))))


def conversion_costs(x: int, policy: Convertible, basis: Basis, converts: Converts) -> Floats:
    """The single premium per 1,000 converted at the end of each convertible year."""
    ages, horizon = x + 1 + np.arange(policy.convertible_years), policy.horizon or LIFE
    if (converts.single_premiums is None) == (converts.multiples is None):
        raise InputError("give either single_premiums, or the multiples to calculate them from")
    if converts.single_premiums is None:
        basis.table.check_issue_age(int(ages[-1]), "the last age at conversion")
        costs = (
            excess_mortality_premium(x + t, WHOLE_LIFE, basis, converts, t, horizon - t)
            for t in range(1, len(ages) + 1)
        )
        return np.array(list(costs))
    given = (
        converts.converted_lapses,
        converts.expense_saved,
        converts.select_from,
        policy.horizon,
    )
    if any(value is not None for value in given):
        raise InputError(
            "converted_lapses and expense_saved go with multiples, not single_premiums; so do "
            "select_from and horizon"
        )
    return premiums_at(ages.astype(float), converts.single_premiums)


def charge_table(
    x: int,
    policy: Convertible,
    conversion_rates: ConversionRates,
    lapses: Yearly | None,
    basis: Basis,
    converts: Converts,
) -> Schedule:
    """The triple decrement table, the level charge, and the fund that the charge builds up."""
    term, convertible_years, charge_years = policy[:3]
    paying, rest = charge_years or convertible_years, (0, term - convertible_years)
    for name, years in (("convertible_years", convertible_years), ("charge_years", paying)):
        require(years <= term, "{} is {}, longer than the term of {}", name, years, term)
    premiums = conversion_costs(x, policy, basis, converts)
    dying = multiplied(basis.table.term_rates(x, term), (policy.term_multiple,))
    converting = np.pad(conversion_rates.for_period(convertible_years), rest)
    lapsing = by_year(lapses or (0.0,), term)
    lapsing[-1] = 0  # those still in force at the end expire
    over = converting + lapsing > 1 + 1e-12
    require(
        not over.any(), "conversion and lapse rates add to over 1 in year {}", over.argmax() + 1
    )
    p, v = Projection(dying, lapsing, converting), discount(basis.interest, term)
    cost, due = p.conversions * np.pad(premiums, rest), np.arange(term) < paying
    charge = cost @ v[1:] / (p.in_force * due @ v[:-1])
    fund = np.cumsum(charge * p.in_force * due * v[:-1] - cost * v[1:]) / v[1:]
    return {
        "year": 1 + np.arange(term),
        "age": x + np.arange(term),
        "in_force": p.in_force,
        "deaths": p.deaths,
        "conversions": p.conversions,
        "lapses": p.lapses,
        "single_premium": [*premiums, *[None] * rest[1]],
        "charge": charge * due / (1 - policy.loading),
        "conversion_cost": cost,
        "fund": np.where(np.abs(fund) < 1e-11, 0, fund),
    }
