"""Huntington's (1958) net premiums, and the fund that they build up."""

import numpy as np

from xladdin.cases import PER, Floats, Schedule
from xladdin.life.columns import annuity, insurance
from xladdin.life.projection import present_values
from xladdin.life.timing import Timing
from xladdin.mortality.table import Table
from xladdin.renewable.chain import Chain, Shares


def chain_premiums(chain: Chain, interest: float, timing: Timing) -> Floats:
    """Equation (1) for an entrant at the start of each period, solved from the last back."""
    table, final = chain.table, chain.final_age
    paid, claims = present_values(table.rates(final), interest, timing)
    whole_life = PER * claims.sum() / paid.sum()
    premiums: list[float] = []
    for age in reversed(chain.starts):
        paid, claims = present_values(table.rates(age), interest, timing)
        first, *later = (paid[span].sum() for span in chain.entered_at(age).spans)
        to_come = np.dot(premiums, later) + whole_life * paid[final - age :].sum()
        premiums.insert(0, (PER * claims.sum() - to_come) / first)
    return np.array(premiums)


def renewable_premium(
    x: int, period: int, final_age: int, table: Table, interest: float, timing: Timing
) -> float:
    return float(chain_premiums(Chain(x, period, final_age, table), interest, timing)[0])


def three_premiums(
    x: int, period: int, final_age: int, table: Table, interest: float, timing: Timing
) -> tuple[float, float, float]:
    """Table 1: nonconvertible, convertible, and renewable and convertible term."""
    renewable = renewable_premium(x, period, final_age, table, interest, timing)
    first = (x, min(period, final_age - x), table, interest, 0, timing)
    convertible = renewable_premium(x, period, x + first[1], table, interest, timing)
    return insurance(*first) / annuity(*first), convertible, renewable


def survivors_table(x: int, period: int, final_age: int, shares: Shares, table: Table) -> Schedule:
    chain = Chain(x, period, final_age, table)
    rates, everyone = chain.death_rates(shares), table.q[x, : chain.years]
    start, end = chain.in_force(shares)
    leaving = np.zeros(chain.years)
    leaving[[span.stop - 1 for span in chain.spans]] = chain.leavers(shares)
    return {
        "year": 1 + np.arange(chain.years),
        "age": x + np.arange(chain.years),
        "in_force": start,
        "deaths": start - end,
        "leavers": leaving,
        "death_rate": rates,
        "death_rate_if_all_renew": everyone,
        "ratio": rates / everyone,
    }


def _funds(chain: Chain, premiums: Floats, interest: float, timing: Timing) -> Floats:
    """Equation (5): premiums less claims at each period's end, per life issued, if all renew."""
    paid, claims = present_values(chain.table.q[chain.x, : chain.years], interest, timing)
    gains = [
        p * paid[s].sum() - PER * claims[s].sum()
        for p, s in zip(premiums, chain.spans, strict=True)
    ]
    funds: Floats = np.cumsum(gains) * (1 + interest) ** (np.array(chain.ends) - chain.x)
    return funds


def fund_table(
    x: int,
    period: int,
    final_age: int,
    shares: Shares,
    table: Table,
    interest: float,
    timing: Timing,
) -> Schedule:
    """Table 2: the fund for each life eligible to renew, if all do (A) and under `shares` (B)."""
    chain = Chain(x, period, final_age, table)
    premiums = chain_premiums(chain, interest, timing)
    if_all = _funds(chain, premiums, interest, timing)
    held = if_all.copy()
    for turn, (age, leaving) in enumerate(
        zip(chain.starts[1:], chain.leavers(shares), strict=False), 1
    ):
        # Equation (6): those who left would have built up a new entrant's fund.
        held[turn:] -= leaving * _funds(chain.entered_at(age), premiums[turn:], interest, timing)
    last = np.array([span.stop - 1 for span in chain.spans])
    return {
        "attained_age": chain.ends,
        "premium": premiums,
        "fund_basis_a": if_all / table.alive[x, last + 1],
        "proportion_renewing_basis_b": chain.going_on(shares),
        "fund_basis_b": held / chain.in_force(shares)[1][last],
        "death_rate_a_per_1000": PER * table.q[x, last],
        "death_rate_b_per_1000": PER * chain.death_rates(shares)[last],
    }
