"""Keyed plans built from the rate grids that staff hold."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xladdin.cases import PER, Floats, Schedule, Yearly, by_year, require
from xladdin.errors import InputError, LimitError
from xladdin.life.plans import Plan, PlanYears
from xladdin.life.products import Product, Tier, spilled
from xladdin.life.rate_grids import Rate, RateGrid
from xladdin.life.rate_sense import implausible
from xladdin.mortality.table import LIFE, TABLE_STEP, Table
from xladdin.reading.grid import name_key

Rates = float | RateGrid | Table
# By attained age, or else a table's rates per 1,000: one for all, or by class.
Renewals = RateGrid | Table | Mapping[str, Table]
Columns = dict[str, Floats]
_OF_PREMIUMS = re.compile(r"(\d+(?:\.\d+)?) ?% of premiums? for (\d+) years?", re.IGNORECASE)


class Graded(NamedTuple):
    """Shares of the face by year; or else a share of the premiums paid, for the first years."""

    shares: Yearly = (1.0,)
    of_premiums: float = 0
    years: int = 0

    @classmethod
    def from_words(cls, text: str) -> "Graded | None":
        found = _OF_PREMIUMS.fullmatch(text)
        return cls(of_premiums=float(found[1]) / 100, years=int(found[2])) if found else None

    def benefits(self, premium: Floats) -> Floats:
        benefit = PER * by_year(self.shares, len(premium))
        benefit[: self.years] = self.of_premiums * premium.cumsum()[: self.years]
        return benefit


class Features(NamedTuple):
    """What any plan may add to its rates."""

    policy_fee: float | None
    graded: Graded | None


class LevelTerm(NamedTuple):
    level_years: int
    expiry_age: int
    refund: Yearly | None


def _classes(source: object) -> Mapping[str, str]:
    """The classes that a grid has, with where each is named."""
    if isinstance(source, Mapping):
        return {name: f"the table for {name}" for name in source}
    return source.classes if isinstance(source, RateGrid) else {}


def _tiers(sources: Mapping[str, object]) -> list[Tier]:
    """Every class and band. The grids that have classes must all have the same ones."""
    classes = {name: found for name, source in sources.items() if (found := _classes(source))}
    for name, own in classes.items():
        for other, theirs in classes.items():
            for lone in (c for c in own if name_key(c) not in map(name_key, theirs)):
                raise InputError(
                    f'{own[lone]}: {name} has the class "{lone}", but {other} has only '
                    f"{', '.join(theirs)}"
                )
    bands = {band for s in sources.values() if isinstance(s, RateGrid) for band in s.bands}
    names = next(iter(classes.values()), [""])
    return [Tier(name, band) for name in names for band in sorted(bands)] or list(map(Tier, names))


def _rate(rates: Rates, name: str, tier: Tier, x: int) -> Rate | None:
    if isinstance(rates, Table):
        return Rate(PER * float(rates.rate(x, 0)), name)
    return rates.rate(tier, x) if isinstance(rates, RateGrid) else Rate(rates, name)


def _renewals(source: Renewals, tier: Tier, x: int, years: range) -> Iterator[Rate]:
    if isinstance(source, RateGrid):
        for t in years:
            if (rate := source.rate(tier, x + t)) is None:
                raise InputError(f"{source.name} has no rate for {tier} at age {x + t}")
            yield rate
        return
    if isinstance(source, Mapping):
        source = next(
            t for name, t in source.items() if name_key(name) == name_key(tier.rate_class)
        )
    yield from (Rate(PER * q, source.name) for q in source.rate(x, np.array(years)).tolist())


def _product(
    tiers: list[Tier], ages: tuple[int, ...], cell: Callable[[Tier, int], Columns | None]
) -> Product:
    plans = {}
    for tier in tiers:
        sold = {x: columns for x in sorted(ages) if (columns := cell(tier, x))}
        if sold:
            years = np.array([len(columns["premium"]) for columns in sold.values()])
            stacked = {
                name: np.array(
                    [np.pad(c[name], (0, years.max() - len(c[name]))) for c in sold.values()]
                )
                for name in next(iter(sold.values()))
            }
            rows = {x: row for row, x in enumerate(sold)}
            plans[tier] = Plan(str(tier), schedule=PlanYears(stacked, years, rows))
    if not plans:
        raise InputError("no class is sold at any of these ages")
    return Product(plans)


def _with_features(x: int, rates: list[Rate], columns: Columns, features: Features) -> Columns:
    """A cell's columns, with its benefits and fee, once its rates are seen to be per 1,000."""
    premium = columns["premium"]
    benefit = (features.graded or Graded()).benefits(premium)
    if fault := implausible(x, premium, benefit, columns.get("endowment", 0 * premium)):
        raise LimitError(f"{rates[fault[0]].where}: {fault[1]}")
    fee = {"policy_fee": np.where(premium, features.policy_fee, 0.0)} if features.policy_fee else {}
    if features.graded and features.graded.years:
        returned = np.zeros(len(premium))
        returned[: features.graded.years] = features.graded.of_premiums
        columns = columns | {"benefit_of_premiums": returned}
    return {"benefit": benefit, **columns, **fee}


def _refunds(premium: Floats, term: LevelTerm) -> Columns:
    """The last share is paid when the level period ends, and any before it on surrender."""
    shares, n = term.refund or (0.0,), term.level_years
    template = "refund has {} years, but the level period has {}"
    require(len(shares) <= n, template, len(shares), n)
    returned = np.zeros(len(premium))
    returned[:n] = by_year(shares, n) * premium[:n].cumsum()
    endowment = returned * (np.arange(len(premium)) == n - 1)
    columns = {"endowment": endowment} if endowment.any() else {}
    if returned.any():
        columns["refund"] = returned / premium.cumsum()
    return columns | ({"cash_value": returned} if len(shares) > 1 and any(shares[: n - 1]) else {})


class TermRates(NamedTuple):
    level_rates: Rates
    renewal_rates: Renewals | None
    current_renewal_rates: Renewals | None


def term_plan(
    ages: tuple[int, ...], term: LevelTerm, rates: TermRates, features: Features
) -> Schedule:
    """Level premiums, then premiums that rise each year until the expiry age."""
    n = term.level_years

    def scale(level: Rate, source: Renewals | None, tier: Tier, x: int) -> list[Rate]:
        later = range(n, term.expiry_age - x)
        if later and source is None:
            raise InputError(
                f"renewal_rates is blank, but from issue age {x} cover outlasts level_years"
            )
        return [*[level] * n, *(_renewals(source, tier, x, later) if later and source else ())]

    def cell(tier: Tier, x: int) -> Columns | None:
        if (level := _rate(rates.level_rates, "level_rates", tier, x)) is None:
            return None
        template = "from issue age {}, {} level years run past expiry_age, which is {}"
        require(x + n <= term.expiry_age, template, x, n, term.expiry_age)
        guaranteed = scale(level, rates.renewal_rates, tier, x)
        premium = np.array([rate.value for rate in guaranteed])
        if len(premium) > n and premium[n] < premium[0] / 20:
            where = guaranteed[n].where
            raise LimitError(
                f"{where}: {premium[n]:g} is far below the level rate; rates are per 1,000"
            )
        columns = {"premium": premium, **_refunds(premium, term)}
        if rates.current_renewal_rates is not None:
            current = scale(level, rates.current_renewal_rates, tier, x)
            columns["current_premium"] = np.array([rate.value for rate in current])
            for t in np.flatnonzero(columns["current_premium"] > premium):
                raise LimitError(
                    f"{current[t].where}: at age {x + t} this is above the guaranteed rate"
                )
        return _with_features(x, guaranteed, columns, features)

    return spilled(_product(_tiers(rates._asdict()), ages, cell))


def life_plan(
    ages: tuple[int, ...], plan: Plan, rates: Rates, features: Features, expiry_age: int
) -> Schedule:
    """A plan in words, with a level premium for each class and issue age."""
    if plan.schedule:
        raise InputError('plan must be in words here, such as "20 pay life"')

    def cell(tier: Tier, x: int) -> Columns | None:
        if (rate := _rate(rates, "rates", tier, x)) is None:
            return None
        years, paying = expiry_age - x if plan.is_whole_life else plan.cover(x), plan.paying(x)
        require(min(years, paying) > 0, 'x is {}, too old for the plan "{}"', x, plan.name)
        t = np.arange(years)
        columns = {"premium": rate.value * (t < paying)}
        if plan.endows:
            final = (features.graded or Graded()).benefits(columns["premium"])[-1]
            columns["endowment"] = (final if plan.continues else PER) * (t == years - 1)
        return _with_features(x, [rate] * years, columns, features)

    product = _product(_tiers({"rates": rates}), ages, cell)
    plans = {tier: replace(own, continues=plan.continues) for tier, own in product.plans.items()}
    return spilled(Product(plans))


def rated_plan(product: Product, tables: float, flat_extra: float, years: int) -> Schedule:
    """Each table adds a quarter of the standard rate. No premium is raised past the benefit."""
    rows = dict(spilled(product))
    due, lasting = rows["premium"] > 0, rows["year"] <= years
    if flat_extra and years < LIFE and (lasting & ~due).any():
        raise LimitError(f"the flat extra is for {years} years, but premiums stop before then")
    for scale in ("", "current_"):
        if (rate := rows.get(f"{scale}premium")) is not None:
            extra = TABLE_STEP * tables * rate + flat_extra * due * lasting
            room = np.maximum(rows["benefit"], PER) - rate
            name = f"{scale}extra_premium"
            rows[name] = np.minimum(rows.get(name, 0) + extra, room)
    if tables:  # by this the extra can follow a premium that is solved for
        rows["extra_share"] = rows.get("extra_share", 0) + TABLE_STEP * tables * due
    return rows
