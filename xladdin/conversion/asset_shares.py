"""Richardson's (1949) cost of a conversion, from two asset shares."""

from typing import NamedTuple

from xladdin.cases import PER, Floats, by_year, require
from xladdin.conversion.charges import Converts
from xladdin.conversion.multiples import check_duration_is_used, converts_rates, measured
from xladdin.life.basis import Basis
from xladdin.life.plans import WHOLE_LIFE
from xladdin.life.projection import Projection, discount
from xladdin.life.reserves import net_level_reserves, net_premium
from xladdin.life.valuation import valuation


class LifePolicy(NamedTuple):
    """A new whole life policy's first years. What is left out is on a net level basis."""

    years: int
    premium: float | None
    expenses: tuple[float, ...] | None  # per 1,000, at each year's start
    cash_values: tuple[float, ...] | None


def asset_share_cost(
    x: int, basis: Basis, converts: Converts, policy: LifePolicy, years_since_issue: int | None
) -> tuple[float, float, float]:
    """His steps (c), (a) and (b): the cost, a new issue's asset share, and a convert's."""
    n, table = policy.years, basis.table
    standard, v = table.term_rates(x, n), discount(basis.interest, n)
    table.check_reaches(x, table.width)
    require((years_since_issue or 0) <= x, "years_since_issue cannot be above the age, {}", x)
    income = (policy.premium or net_premium(x, WHOLE_LIFE, basis)) - by_year(
        policy.expenses or (0.0,), n
    )
    surrender = net_level_reserves(valuation(WHOLE_LIFE, basis))[x, 1 : n + 1]
    if policy.cash_values:
        count = len(policy.cash_values)
        require(
            count >= n or not any(policy.cash_values), "cash_values has {} years, not {}", count, n
        )
        surrender = by_year(policy.cash_values, n)

    def share(rates: Floats, saved: float) -> tuple[float, float]:
        """The fund for each policy left, and the value now of 1 to each of those."""
        p = Projection(rates, by_year(converts.converted_lapses or (0.0,), n))
        fund = (
            saved + p.in_force * income @ v[:-1] - (PER * p.deaths + p.lapses * surrender) @ v[1:]
        )
        require(p.staying[-1] > 0, "no policy is left after {} years", n)
        return fund / (p.staying[-1] * v[-1]), p.staying[-1] * v[-1]

    multiples = measured(converts.multiples, converts.select_from) or (1.0,)
    check_duration_is_used(multiples, years_since_issue)
    new, _ = share(standard, 0.0)
    converted, reaching = share(
        converts_rates(table, x, years_since_issue, multiples, standard),
        converts.expense_saved or 0,
    )
    return (new - converted) * reaching, new, converted
