"""The single premium for a conversion option, by Fassel's (1949) select table theory."""

from functools import cache, lru_cache

import numpy as np

from xladdin.cases import PER, Cases, Floats, Schedule, choose, pick, require
from xladdin.errors import InputError
from xladdin.life.columns import annuity, columns
from xladdin.life.plans import WHOLE_LIFE, Plan
from xladdin.life.projection import discounted_survival, multiplied, present_values
from xladdin.life.timing import ANNUAL
from xladdin.life.valuation import valuation
from xladdin.mortality.selection import rates_of_those_left
from xladdin.mortality.table import LIFE, Table

Multiples = tuple[float, ...] | None


@lru_cache(maxsize=16)
def _thresholds(table: Table) -> Floats:
    """Equation (7) by x and n. The two groups are put on one radix where both are ultimate."""
    x, n = np.indices(table.q.shape)
    later = np.clip(table.last_age - x - n, 0, table.select_period)
    mixed = pick(table.alive, x * table.width + n + later) / table.alive
    fresh = pick(table.alive, (x + n) * table.width + later)
    share: Floats = 1 - mixed / fresh
    return np.where(np.abs(share) < 1e-13, 0, share)


def threshold(x: Cases, n: Cases, table: Table) -> Cases:
    """G: the share of the survivors at duration n who could not pass as newly select."""
    table.check_duration(x, n)
    table.check_issue_age(x + n, "the age at conversion, x + n,")
    table.check_reaches(x, n + table.select_period)
    return pick(_thresholds(table), x * table.width + n)


def single_premium(
    x: Cases,
    n: Cases,
    k: Cases,
    m: Cases,
    table: Table,
    interest: float,
    converted_mortality: Multiples = None,
    plan: Plan | None = None,
) -> Cases:
    """Equation (6), when a share k convert at duration n to a policy dated back m years."""
    require(m <= n, "m is {}; a policy can be dated back from 0 to n years, and n is {}", m, n)
    if converted_mortality is None:
        _need_select(table)
    table.check_reaches(x, LIFE if plan is None else n)
    g = threshold(x, n, table) if converted_mortality is None else 0
    if converted_mortality is None and plan is None:
        on_fresh, on_mixed = _whole_life_losses(x, n, m, table, interest)
    else:
        on_fresh, on_mixed = _losses(x, n, m, table, interest, converted_mortality, plan)
    # Below G only impaired lives convert, (15); from G up all of them do, (13).
    impaired = choose(k < g, k / (g + (g == 0)), k > 0)
    reaching = pick(columns(table, interest, ANNUAL).D, x * table.width + n)
    return reaching * (k * on_fresh + impaired * (on_mixed - on_fresh))


def _need_select(table: Table) -> None:
    if not table.select_period:
        raise InputError(
            f"{table.name} is an ultimate table, on which the theory gives no cost; use a select "
            "table, or give converted_mortality"
        )


@lru_cache(maxsize=16)
def _life_annuities(table: Table, interest: float) -> Floats:
    c = columns(table, interest, ANNUAL)
    return c.N / c.D


def _whole_life_losses(x: Cases, n: Cases, m: Cases, table: Table, interest: float) -> Cases:
    """What a whole life policy loses on a newly select life, and on an average survivor."""
    dated = x + n - m
    table.check_issue_age(dated, "the new policy's issue age, x + n - m,")
    annuities, width = _life_annuities(table, interest), table.width
    priced, scale = pick(annuities, dated * width + m), PER / pick(annuities, dated * width)
    fresh, mixed = pick(annuities, (x + n) * width), pick(annuities, x * width + n)
    return (priced - fresh) * scale, (priced - mixed) * scale


def _losses(
    x: Cases,
    n: Cases,
    m: Cases,
    table: Table,
    interest: float,
    multiples: Multiples,
    to: Plan | None,
) -> Cases:
    """The same for any plan. With `multiples`, both are the loss on a convert: formula (24)."""
    plan = to or WHOLE_LIFE
    v = valuation(plan, table, interest, ANNUAL)
    table.check_duration(x, n)
    table.check_issue_age(x + n - m, "the new policy's issue age, x + n - m,")
    plan.check(x + n - m, table)
    require(
        m < pick(v.term, x + n - m), 'm is {}, so the plan "{}" has already ended', m, plan.name
    )

    @cache
    def one(x: int, n: int, m: int) -> tuple[float, float]:
        dated = x + n - m
        left = slice(m, v.term[dated])
        premiums = v.premium[dated, left] * v.benefits[dated, 0] / v.premiums[dated, 0]

        def reserve(rates: Floats) -> float:
            paid, claims = present_values(rates[: len(premiums)], interest)
            at_end = plan.maturity * discounted_survival(rates[: len(premiums)], interest)[-1]
            return float(claims @ v.benefit[dated, left] + at_end - paid @ premiums)

        standard = table.q[dated, left]
        if multiples is not None:
            return (reserve(multiplied(standard, multiples)) - reserve(standard),) * 2
        held = reserve(standard)
        return reserve(table.q[x + n]) - held, reserve(table.q[x, n:]) - held

    return np.vectorize(one, otypes=[float, float])(x, n, m)


def blended_premium(
    x: Cases,
    n: Cases,
    k: Cases,
    original_share: Cases,
    table: Table,
    interest: float,
    converted_mortality: Multiples = None,
    plan: Plan | None = None,
) -> Cases:
    """Column (3) of Table B: attained-age and original-date conversions in a stated mix."""
    attained, original = (
        single_premium(x, n, k, m, table, interest, converted_mortality, plan) for m in (0 * n, n)
    )
    return (1 - original_share) * attained + original_share * original


def level_charge(x: Cases, n: Cases, premium: Cases, table: Table, interest: float) -> Cases:
    """The charge for n years that is worth a single premium at issue."""
    return premium / annuity(x, n, table, interest)


def converts_mortality(x: int, n: int, k: float, table: Table, years: int | None) -> Schedule:
    """The rates that equation (11) implies, when all who do not convert are newly select."""
    _need_select(table)
    require(k > 0, "k is 0, so no one converts; it must be above 0")
    g = float(threshold(x, n, table))
    fresh = table.rates(x + n, years or table.select_period)
    if k <= g:  # the converts have all died by the time that the two groups' rates meet
        differ = table.q[x + n, : table.width - n] != table.q[x, n:]
        fresh = fresh[: np.flatnonzero(differ)[-1] + 1]
    mixed = table.q[x, n : n + len(fresh)]
    rates = rates_of_those_left(mixed, fresh, 1 - max(k, g), x + n, f"k is {k:g}")
    return {
        "year": 1 + np.arange(len(rates)),
        "age": x + n + np.arange(len(rates)),
        "newly_select": fresh,
        "all_survivors": mixed,
        "converts": rates,
        "ratio_to_select": rates / fresh,
    }
