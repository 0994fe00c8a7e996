"""Keyed plans built from the rate grids that staff hold."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from xladdin.cases import PER, Floats, Schedule, Yearly, by_year, require
from xladdin.errors import InputError, LimitError
from xladdin.life.plans import Plan, PlanYears
from xladdin.life.products import Product, Tier, spilled
from xladdin.life.rate_grids import Rate, RateGrid
from xladdin.life.rate_labels import class_key
from xladdin.life.rate_sense import implausible
from xladdin.mortality.lives import other_lives
from xladdin.mortality.table import LIFE, TABLE_STEP, Table
from xladdin.notes import note
from xladdin.reading.grid import Cell
from xladdin.reading.settings import read_points, read_rates
from xladdin.reading.units import SHARE

Rates = float | RateGrid | Table
# By attained age, or else a table's rates per 1,000: one for all, or by class.
Renewals = RateGrid | Table | Mapping[str, Table]
LevelRates = Callable[[int], Rate | None]  # by issue age; None where none is sold
Columns = dict[str, Floats]
_OF_PREMIUMS = re.compile(r"(\d+(?:\.\d+)?) ?% of premiums? for (\d+) years?", re.IGNORECASE)


class Graded(NamedTuple):
    """Shares of the face by year; or else a share of the premiums paid, for the first years."""

    shares: Yearly = (1.0,)
    of_premiums: float = 0
    years: int = 0

    def benefits(self, premium: Floats) -> Floats:
        benefit = PER * by_year(self.shares, len(premium))
        benefit[: self.years] = self.of_premiums * premium.cumsum()[: self.years]
        return benefit


def _read_shares(cell: Cell, name: str) -> Yearly:
    SHARE.check_written(cell, name)
    return read_rates(2, cell, f"{name}, where 100% is 1,")


def read_graded(cell: Cell, name: str) -> Graded:
    if found := _OF_PREMIUMS.fullmatch(str(cell)):
        return Graded(of_premiums=float(found[1]) / 100, years=int(found[2]))
    if "premium" in str(cell).lower():
        raise InputError(f'{name} is "{cell}"; write it like "110% of premiums for 2 years"')
    return Graded(_read_shares(cell, name))


def read_refund(cell: Cell, name: str) -> Yearly:
    """Years before the first that is given return nothing."""
    is_late = ":" in str(cell) and read_points(cell, name)[0][0] > 1
    return _read_shares(f"1: 0; {cell}" if is_late else cell, name)


class Features(NamedTuple):
    """What any plan may add to its rates."""

    policy_fee: float | None
    graded: Graded | None


class LevelTerm(NamedTuple):
    level_years: int
    expiry_age: int
    refund: Yearly | None


def note_other_lives(rate_class: str, table: Table) -> None:
    if lives := other_lives(rate_class, table.about.name):
        note(f'The rates of "{rate_class}" are from a table for {lives[1]}: {table.name}.')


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
            for lone in (c for c in own if class_key(c) not in map(class_key, theirs)):
                raise InputError(
                    f'{own[lone]}: {name} has the class "{lone}", but {other} has only '
                    f"{', '.join(theirs)}"
                )
    bands = {band for s in sources.values() if isinstance(s, RateGrid) for band in s.bands}
    names = next(iter(classes.values()), [""])
    return [Tier(name, band) for name in names for band in sorted(bands)] or list(map(Tier, names))


def _scale(rates: Rates, name: str, tier: Tier) -> LevelRates:
    if isinstance(rates, Table):
        return lambda x: Rate(PER * float(rates.rate(x, 0)), name)
    return rates.scale(tier).rate if isinstance(rates, RateGrid) else lambda _: Rate(rates, name)


def _renewals(source: Renewals, tier: Tier) -> Callable[[int, range], list[Rate]]:
    """The rates from an issue age, in some policy years."""
    if isinstance(source, RateGrid):
        at_age = cache(source.scale(tier).rate)

        def needed(age: int) -> Rate:
            if (rate := at_age(age)) is None:
                raise InputError(f"{source.name} has no rate for {tier} at age {age}")
            return rate

        return lambda x, years: [needed(x + t) for t in years]
    table = source if isinstance(source, Table) else _of_class(source, tier.rate_class)
    return lambda x, years: [
        Rate(PER * q, table.name) for q in table.rate(x, np.array(years)).tolist()
    ]


def _of_class(tables: Mapping[str, Table], rate_class: str) -> Table:
    return next(table for name, table in tables.items() if class_key(name) == class_key(rate_class))


def _plan(tier: Tier, ages: Iterable[int], cell: Callable[[int], Columns | None]) -> Plan | None:
    if not (sold := {x: columns for x in sorted(ages) if (columns := cell(x))}):
        return None
    years = np.array([len(columns["premium"]) for columns in sold.values()])
    stacked = {name: np.zeros((len(sold), years.max())) for name in next(iter(sold.values()))}
    for row, columns in enumerate(sold.values()):
        for name, values in stacked.items():
            values[row, : years[row]] = columns[name]
    rows = {x: row for row, x in enumerate(sold)}
    return Plan(str(tier), schedule=PlanYears(stacked, years, rows), is_built=True)


def sold_product(plans: Mapping[Tier, Plan | None]) -> Product:
    if not (sold := {tier: plan for tier, plan in plans.items() if plan}):
        raise InputError("no class is sold at any of these ages")
    return Product(sold)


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


class TermDesign(NamedTuple):
    """Level premiums, then premiums that rise each year until the expiry age."""

    term: LevelTerm
    renewal_rates: Renewals | None
    current_renewal_rates: Renewals | None
    features: Features

    def plan(self, tier: Tier, ages: Iterable[int], rates: LevelRates) -> Plan | None:
        term, n = self.term, self.term.level_years
        renewals, currents = (
            None if source is None else _renewals(source, tier)
            for source in (self.renewal_rates, self.current_renewal_rates)
        )

        def cell(x: int) -> Columns | None:
            if (level := rates(x)) is None:
                return None
            template = "from issue age {}, {} level years run past expiry_age, which is {}"
            require(x + n <= term.expiry_age, template, x, n, term.expiry_age)
            later = range(n, term.expiry_age - x)
            if later and renewals is None:
                raise InputError(
                    f"renewal_rates is blank, but from issue age {x} coverage outlasts level_years"
                )
            guaranteed = [level] * n + (renewals(x, later) if later and renewals else [])
            premium = np.array([rate.value for rate in guaranteed])
            if later and premium[n] < premium[0] / 20:
                where = guaranteed[n].where
                raise LimitError(
                    f"{where}: {premium[n]:g} is far below the level rate; rates are per 1,000"
                )
            columns = {"premium": premium, **_refunds(premium, term)}
            if currents:
                current = [level] * n + (currents(x, later) if later else [])
                columns["current_premium"] = np.array([rate.value for rate in current])
                for t in np.flatnonzero(columns["current_premium"] > premium):
                    raise LimitError(
                        f"{current[t].where}: at age {x + t} this is above the guaranteed rate"
                    )
            return _with_features(x, guaranteed, columns, self.features)

        return _plan(tier, ages, cell)


class LifeDesign(NamedTuple):
    """A plan in words, with a level premium."""

    words: Plan
    expiry_age: int
    features: Features

    def plan(self, tier: Tier, ages: Iterable[int], rates: LevelRates) -> Plan | None:
        plan = self.words

        def cell(x: int) -> Columns | None:
            if (rate := rates(x)) is None:
                return None
            years = self.expiry_age - x if plan.is_whole_life else plan.cover(x)
            paying, t = plan.paying(x), np.arange(years)
            require(min(years, paying) > 0, 'x is {}, too old for the plan "{}"', x, plan.name)
            columns = {"premium": rate.value * (t < paying)}
            if plan.endows:
                final = (self.features.graded or Graded()).benefits(columns["premium"])[-1]
                columns["endowment"] = (final if plan.continues else PER) * (t == years - 1)
            return _with_features(x, [rate] * years, columns, self.features)

        built = _plan(tier, ages, cell)
        return built and replace(built, continues=plan.continues)


def term_plan(
    ages: tuple[int, ...], term: LevelTerm, rates: TermRates, features: Features
) -> Schedule:
    rates = TermRates._make(
        own.of_plan(level_years=term.level_years) if isinstance(own, RateGrid) else own
        for own in rates
    )
    design = TermDesign(term, rates.renewal_rates, rates.current_renewal_rates, features)
    plans = {
        tier: design.plan(tier, ages, _scale(rates.level_rates, "level_rates", tier))
        for tier in _tiers(rates._asdict())
    }
    return spilled(sold_product(plans))


def life_plan(
    ages: tuple[int, ...], plan: Plan, rates: Rates, features: Features, expiry_age: int
) -> Schedule:
    if plan.schedule:
        raise InputError('plan must be in words here, such as "20 pay life"')
    if isinstance(rates, RateGrid):
        rates = rates.of_plan(plan.name * (len(rates.plans) > 1))
    design, tiers = LifeDesign(plan, expiry_age, features), _tiers({"rates": rates})
    plans = {tier: design.plan(tier, ages, _scale(rates, "rates", tier)) for tier in tiers}
    return spilled(sold_product(plans))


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
