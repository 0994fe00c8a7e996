"""Tables made from others: set back, closed early, blended, or for two lives."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from xladdin.cases import Floats, survival
from xladdin.errors import LimitError, TableError
from xladdin.mortality.table import MAX_AGE, About, Table
from xladdin.notes import cached_with_notes, note

JOINT, LAST_SURVIVOR = "joint life", "last survivor"
NEAREST_BIRTHDAY, LAST_BIRTHDAY = "age nearest birthday", "age last birthday"
SIZE = MAX_AGE + 1
ATTAINED = np.add.outer(np.arange(SIZE), np.arange(SIZE))


def _padded(values: Floats) -> Floats:
    fitted = values[(slice(SIZE),) * values.ndim]
    return np.pad(fitted, [(0, SIZE - n) for n in fitted.shape], constant_values=np.nan)


def all_rates(table: Table) -> Floats:
    """q[x, t] at every age and duration: NaN where there is none, and 1 once all have died."""
    rates = _padded(np.where(table.known, table.q, np.nan))
    return np.where(np.logical_or.accumulate(rates == 1, axis=1), 1.0, rates)


def ultimate_rates(table: Table) -> Floats:
    rates = _padded(table.ultimate)
    if table.closed and not np.isnan(rates).all():
        rates[table.last_age :] = 1
    return rates


def about_all(name: str, tables: Sequence[Table]) -> About:
    """It has no SOA id, since it is no longer the published table."""
    abouts = [table.about for table in tables]
    bases = dict.fromkeys(about.age_basis for about in abouts if about.age_basis != "not stated")
    doubts = [doubt for about in abouts for doubt in about.cautions]
    if len(bases) > 1:
        doubts.append("Its tables are on different age bases.")
        note(f"{name} mixes tables by {' and by '.join(bases)}.")
    sources = " ".join(dict.fromkeys(about.source for about in abouts))
    return About(name, sources, None, " and ".join(bases) or "not stated", cautions=tuple(doubts))


def from_rates(about: About, rates: Floats, ultimate: Floats | None, period: int = SIZE) -> Table:
    """A table from arrays like those above, cut at the age by which every life has died."""
    rates = np.where(ATTAINED < SIZE, rates, np.nan)
    ultimate = np.full(SIZE, np.nan) if ultimate is None else ultimate
    living = np.concatenate([ATTAINED[rates < 1], np.flatnonzero(ultimate < 1)])
    if not living.size:
        raise TableError(f"{about.name} has no rates at any age")
    last = living.max() + 1
    rates = np.where(last >= ATTAINED, rates, np.nan)[: last + 1, : min(period, last + 1)]
    if period:
        known = np.argwhere(~np.isnan(rates)).max(axis=0, initial=0) + 1
        rates = rates[: known[0], : known[1]]
    return Table(about, rates if period else np.empty((0, 0)), ultimate[: last + 1])


@lru_cache(maxsize=32)
def set_back(table: Table, years: int) -> Table:
    """The rates of a life so many years younger; older, if `years` is negative."""
    if not years:
        return table

    def moved(rates: Floats) -> Floats:
        ages = np.arange(SIZE) - years
        found = rates.take(ages, axis=0, mode="clip")
        found[ages < 0] = np.nan
        return found

    if table.last_age + years > MAX_AGE:
        raise LimitError(f"set back {years} years, {table.name} would run past age {MAX_AGE}")
    way = "back" if years > 0 else "forward"
    about = about_all(f"{table.name} set {way} {abs(years)} year" + "s" * (abs(years) > 1), [table])
    return from_rates(
        about, moved(all_rates(table)), moved(ultimate_rates(table)), table.select_period
    )


@lru_cache(maxsize=32)
def closed_at(table: Table, age: int) -> Table:
    """The same rates, but 1 at this age."""
    if age > table.last_age:
        raise LimitError(f"{table.name} ends at {table.last_age}, so it cannot close at {age}")
    rates, ultimate = all_rates(table), ultimate_rates(table)
    rates[(age <= ATTAINED) & ~np.isnan(rates)] = 1
    ultimate[age:] = ultimate[age:] * 0 + 1
    about = about_all(f"{table.name} closed at age {age}", [table])
    return from_rates(about, rates, ultimate, table.select_period)


@lru_cache(maxsize=16)
def on_age_basis(table: Table, to_last: bool) -> Table:
    """Lives of an age on one basis are spread evenly over two ages on the other.

    Those aged x last birthday are x or x+1 nearest birthday. A select rate is found from the same
    policy year at two issue ages. An age whose neighbor has no rate is left out.
    """
    basis = LAST_BIRTHDAY if to_last else NEAREST_BIRTHDAY
    is_named = re.search(
        r"(?i)(?<![a-z])ALB\b|last b" if to_last else r"(?i)(?<![a-z])ANB\b|nearest", table.name
    )
    if table.about.age_basis == basis or (is_named and table.about.age_basis == "not stated"):
        raise TableError(f"{table.name} is already by {basis}")
    if table.about.age_basis == "not stated":
        other = NEAREST_BIRTHDAY if to_last else LAST_BIRTHDAY
        note(f"{table.name} does not state its age basis, so it is taken to be by {other}.")

    def averaged(rates: Floats) -> Floats:
        other = np.roll(rates, -1 if to_last else 1, axis=0)
        other[-1 if to_last else 0] = np.nan
        young, old = (rates, other) if to_last else (other, rates)
        return np.where(rates == 1, 1, (young + (1 - young) * old) / (2 - young))

    about = replace(about_all(f"{table.name} converted to {basis}", [table]), age_basis=basis)
    rates = averaged(all_rates(table))
    return from_rates(about, rates, averaged(ultimate_rates(table)), table.select_period)


def _combined(
    name: str, tables: Sequence[Table], rule: Callable[[Floats, Floats], Floats]
) -> Table:
    """`rule` takes each table's rates, stacked, and the attained ages."""
    rates = rule(np.array([all_rates(table) for table in tables]), ATTAINED)
    ultimate = rule(np.array([ultimate_rates(table) for table in tables]), ATTAINED[0])
    period = max(table.select_period for table in tables)
    has_ultimate = not np.isnan(ultimate).all()
    return from_rates(about_all(name, tables), rates, ultimate, period if has_ultimate else SIZE)


@cached_with_notes(32)
def blend(tables: tuple[Table, ...], shares: tuple[float, ...], pivot: int | None = None) -> Table:
    """Rates in fixed shares; or, from a pivotal age, in the shares of their ultimate survivors."""
    if abs(sum(shares) - 1) > 1e-9:
        raise LimitError(f"a blend's shares come to {100 * sum(shares):g}%; they must make 100%")
    weights = np.array(shares)[:, None] * np.ones(SIZE)
    for weight, table in zip(weights, tables, strict=True) if pivot is not None else ():
        rates = ultimate_rates(table)
        if not rates[pivot] < 1:
            raise LimitError(f"{table.name} has no ultimate rate at the pivotal age, {pivot}")
        alive = survival(np.nan_to_num(rates))[:-1]
        weight *= np.maximum(alive / alive[pivot], 1e-300)
    weights /= weights.sum(axis=0)

    def mean(rates: Floats, ages: Floats) -> Floats:
        mixed = (rates * weights.take(ages.astype(int), axis=1, mode="clip")).sum(axis=0)
        return np.where((rates == 1).all(axis=0), 1.0, np.minimum(mixed, 1))

    name = " + ".join(f"{100 * s:g}% {t.name}" for s, t in zip(shares, tables, strict=True))
    return _combined(name + f", by lives at age {pivot}" * (pivot is not None), tables, mean)


@cached_with_notes(32)
def two_lives(first: Table, second: Table, status: str) -> Table:
    """Independent lives of the same tabular age. For a last survivor this is Frasier's method."""
    name = f"{status.capitalize()} of {first.name} and {second.name}"
    if status == JOINT:
        return _combined(name, (first, second), lambda rates, _: 1 - (1 - rates).prod(axis=0))
    q, r = all_rates(first), all_rates(second)
    p, s = (survival(rates)[:, :-1] for rates in (q, r))
    alive = p + s - p * s
    # Both die this year, or one does after the other; written so that nothing cancels.
    dying = p * q * s * r + p * q * (1 - s) + s * r * (1 - p)
    with np.errstate(invalid="ignore"):
        rates = np.where((alive == 0) | ((q == 1) & (r == 1)), 1.0, np.minimum(dying / alive, 1))
    return from_rates(about_all(name, (first, second)), rates, None)
