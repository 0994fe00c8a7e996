"""The model's results and working, laid out as Ziock's tables."""

import numpy as np

from xladdin.behavior.assumptions import Assumptions
from xladdin.behavior.converts import standard_rates, years_followed
from xladdin.behavior.experience import project_one, share_of, withdrawal_rates
from xladdin.behavior.policy import Policy
from xladdin.behavior.strata import acceptance, carried_forward, new_issues, strata
from xladdin.cases import PER, Floats, Schedule, require


def deterioration_table(age: int, a: Assumptions) -> Schedule:
    """Table 2, with every jump that can happen."""
    s = strata(a)
    s.check_fit(age, age + 1)
    jumps = {f"jump_{j}": np.pad(np.diagonal(s.moves[age], j), (0, j)) for j in range(a.strata)}
    return {"stratum": 1 + np.arange(a.strata), **jumps}


def selection_table(x: int, a: Assumptions) -> Schedule:
    """Table 4."""
    accepted, s = acceptance(x, a), strata(a)
    applied = s.shares[x] * a.radix / (s.shares[x] @ accepted)
    return {
        "stratum": 1 + np.arange(a.strata),
        "applied": applied,
        "rated_or_rejected": applied * (1 - accepted),
        "paid_standard": applied * accepted,
    }


def _check_year(policy: Policy, year: int) -> int:
    require(year <= policy.years, "year is {}, past the plan's {} years", year, policy.years)
    return year - 1


def year_table(policy: Policy, rate: float, year: int) -> Schedule:
    """Table 3, for any policy year."""
    t, e, q, radix = (
        _check_year(policy, year),
        project_one(policy, rate),
        policy.strata.q,
        policy.a.radix,
    )
    start, moved, conversions, lapses = (radix * part[t] for part in e[:4])
    rates, none = np.array([rate]), [None] * len(q)
    return {
        "stratum": 1 + np.arange(len(q)),
        "mortality_rate": q,
        "units_start": start,
        "deaths": start * q,
        "units_before_deterioration": start * (1 - q),
        "units_after_deterioration": moved,
        "conversion_ratio": policy.conversion_ratios(rates)[0, t]
        if policy.may_convert[t]
        else none,
        "proportion_converting": e.converting[t],
        "conversions": conversions,
        "units_after_conversion": moved - conversions,
        "lapse_ratio": policy.lapse_ratios(rates)[0, t] if year < policy.paying else none,
        "proportion_lapsing": e.lapsing[t],
        "lapses": lapses,
        "units_end": moved - conversions - lapses,
    }


def experience_table(policy: Policy, rate: float) -> Schedule:
    """Tables 6 to 13."""
    e, a, n = project_one(policy, rate), policy.a, policy.years
    deaths, conversions = e.start * policy.strata.q, e.conversions.sum(axis=1)
    premiums = share_of(e.conversions * policy.single_premium, e.conversions)
    return {
        "attained_age": policy.x + np.arange(n),
        "year": 1 + np.arange(n),
        "benefit": policy.benefit,
        "basic_rate": rate * policy.pattern,
        "cash_value": policy.cash_value,
        "units": a.radix * e.start.sum(axis=1),
        "deaths": a.radix * deaths.sum(axis=1),
        "conversions": a.radix * conversions,
        "withdrawals": a.radix * e.lapses.sum(axis=1),
        "death_rate_per_1000": PER * share_of(deaths, e.start),
        "select_rate_per_1000": PER * a.select_table.q[policy.x, :n],
        "conversion_rate_pct": 100 * share_of(e.conversions, e.moved),
        "withdrawal_rate_pct": 100 * withdrawal_rates(e),
        "conversion_single_premium": [
            p if c else None for p, c in zip(premiums, conversions, strict=True)
        ],
    }


def _mortality(lives: Floats, age: int, standard: Floats, a: Assumptions) -> Schedule:
    s = strata(a)
    alive = carried_forward(lives / lives.sum(), age, len(standard), s)
    rates = share_of(alive * s.q, alive)
    return {
        "year": 1 + np.arange(len(rates)),
        "attained_age": age + np.arange(len(rates)),
        "survivors": alive.sum(axis=1),
        "death_rate_per_1000": PER * rates,
        "select_rate_per_1000": PER * standard,
        "ratio": rates / standard,
    }


def converts_table(policy: Policy, rate: float, year: int) -> Schedule:
    """The mortality of those who convert at the end of `year`, beside that of new issues."""
    converts = project_one(policy, rate).conversions[_check_year(policy, year)]
    require(converts.any(), "no one converts selectively at the end of year {}", year)
    age, a = policy.x + year, policy.a
    return _mortality(converts, age, standard_rates(age, years_followed(age, a), a.select_table), a)


def tracking_table(x: int, years: int, a: Assumptions) -> Schedule:
    """The model's mortality when no one lapses or converts, beside the select table."""
    return _mortality(new_issues(x, a), x, a.select_table.term_rates(x, years), a)
