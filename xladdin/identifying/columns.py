"""The function, plan and interest rate that could give a column from a known table."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache, partial
from itertools import chain, product
from typing import NamedTuple

import numpy as np

from xladdin.cases import Floats, Ints, tail_sums
from xladdin.identifying import families
from xladdin.identifying.evidence import digits_in
from xladdin.identifying.families import FAMILIES, Family, Policies, Sums
from xladdin.identifying.figures import MOST, Figures, roundings
from xladdin.mortality.table import LIFE, Table

_RATES = np.concatenate([np.arange(1, 41) / 400, [1e-6, 0.11, 0.12, 0.135, 0.15]])
_YEARS, _END_AGES = (5, 10, 15, 20, 25, 30, 35, 40), (55, 60, 65, 70, 75, 80, 85, 90, 95, 100)
_NEAR = 0.01  # the error of a straight line between two of those rates, relative, at most
_TRIES = 5
# In decimal digits: the choice of a function and plan, with a margin; then of a rate or an age.
_A_FUNCTION, _A_ROUND_RATE, _AN_AGE = 4.5, 1.5, 2


class Rows(NamedTuple):
    """What the rows stand for: issue ages, or else the durations of one life."""

    keys: tuple[int, ...]
    is_duration: bool = False
    x: int | None = None  # that life's issue age, if it is known


class PlanShape(NamedTuple):
    """A plan. A negative number is the age at which cover, or premiums, end."""

    term: int
    paying: int
    endows: int


class Guess(NamedTuple):
    family: Family | str  # or the symbol of a commutation column
    shape: PlanShape
    x: int | None
    interest: float
    amount: float  # the sum insured or the yearly payment; for a symbol, the radix
    base_age: int = 0
    claims: str = ""  # when they are paid, in C, M or R, if not at the year's end


MID_YEAR, AT_DEATH = "in mid-year", "at death"
_FOR_LIFE = PlanShape(LIFE, LIFE, 0)


def _shapes(kind: int, rows: Rows) -> list[PlanShape]:
    last = max(rows.keys)
    if rows.is_duration:
        ends = [last, last + 1, *(n for n in _YEARS if n > last + 1), -65, -100]
    else:
        ends = [*_YEARS, *(-age for age in (last, last + 1, *_END_AGES) if age >= last)]
        ends += range(2, 40) if kind != families.PLANS else ()
    ends = list(dict.fromkeys(end for end in ends if end))
    terms, endowments = ([PlanShape(n, n, endows) for n in ends] for endows in (0, 1))
    if kind == families.PLANS:
        limited = [PlanShape(LIFE, n, 0) for n in (*_YEARS[:6], 7, -60, -65, -70, -85, -100)]
        return [_FOR_LIFE, *terms, *endowments, *limited]
    return endowments if kind == families.COVER else [_FOR_LIFE, *terms]


class _Candidates(NamedTuple):
    """Each family's plans, at each issue age that could be meant."""

    families: Ints  # places in FAMILIES, in order
    shapes: Ints  # [candidate, field]
    ages: Ints

    def values(self, sums: Sums, rate: Ints, which: Ints, rows: Rows, keys: Ints) -> Floats:
        """`which` are all of one family."""
        x, t = (self.ages[which], keys) if rows.is_duration else (keys, 0 * keys)
        term, paying, endows = np.moveaxis(self.shapes[which], -1, 0)
        term, paying = (np.where(n < 0, -n - x, n) for n in (term, paying))
        is_real = (t <= term) & (paying >= 0) & (t < sums.table.lasts[x])
        policies = Policies(sums, rate, x, term.clip(0), paying.clip(0), endows)
        family = FAMILIES[self.families[which].flat[0]]
        return np.where(is_real, family.value(policies, t), np.nan)


class Solver:
    """`rates` are interest rates that the workbook mentions, which are tried exactly."""

    _ANCHORS = 2  # figures to solve from in turn, as one may have been typed over

    def __init__(self, table: Table, rates: Sequence[float]) -> None:
        self.table = table
        self.sums = Sums(table, np.unique(np.round(self._searched(rates), 10)))
        self._at_rate = lru_cache(maxsize=32)(lambda rate: Sums(table, np.array([rate])))
        self._candidates = cache(self._candidates_for)
        self._screen = lru_cache(maxsize=2700 // max(len(self.sums.rates), 9))(self._screen_at)

    @staticmethod
    def _searched(rates: Sequence[float]) -> list[float]:
        return [*_RATES, *rates]

    def _settled(
        self,
        ours: Callable[[float], Floats],
        figures: Figures,
        about: float,
        probe: int | None = None,
    ) -> float | None:
        """An odd rate is a sign of something else, such as lapses."""
        rate = _rate(ours, figures, about, probe)
        return rate if rate and (round(rate * 1e5, 6) % 1 == 0 or rate in self.sums.rates) else None

    def _candidates_for(self, rows: Rows) -> _Candidates:
        plans = np.array(
            [
                (place, *shape)
                for place, family in enumerate(FAMILIES)
                if rows.is_duration or not family.has_duration
                for shape in _shapes(family.plans, rows)
            ]
        )
        ages = self.table.issue_ages[self.table.issue_ages <= 80]
        ages = ages if rows.is_duration and rows.x is None else np.array([rows.x or 0])
        each = plans.repeat(len(ages), axis=0)
        return _Candidates(each[:, 0], each[:, 1:], np.tile(ages, len(plans)))

    def _screen_at(self, rows: Rows, key: int) -> Floats:
        """One row's value for every candidate at every rate."""
        each, rate = self._candidates(rows), np.arange(len(self.sums.rates))
        groups = (np.flatnonzero(each.families == f)[:, None] for f in np.unique(each.families))
        values = [each.values(self.sums, rate, which, rows, np.array(key)) for which in groups]
        return np.concatenate(values, dtype=np.float32)

    def guess(
        self, figures: Figures, rows: Rows, amounts: Sequence[float], is_traced: bool = False
    ) -> Guess | None:
        """One that agrees with most of the figures. If formulas lead from the table to them, a few
        unrounded figures are evidence enough."""
        filled = figures.values[figures.values != 0].tolist()
        if len(set(filled)) < 0.5 * len(filled):  # any slow curve is near a figure that repeats
            return None
        with np.errstate(all="ignore"):
            is_sure = is_traced and np.median(np.abs(figures.values) / figures.room) > 1e4
            found = chain(
                self._life_table(figures, rows),
                self._commutation(figures, rows),
                self._functions(figures, rows, amounts),
            )
            return next((g for g in found if is_sure or self._is_telling(g, figures, rows)), None)

    def _life_table(self, figures: Figures, rows: Rows) -> Iterator[Guess]:
        x, t, table = rows.x, np.array(rows.keys), self.table
        if x is None or t.max() >= table.lasts[x] or figures.values.min() < 0:
            return
        if len(probes := figures.probes(5)) < 3 or not figures.values[probes].all():
            return
        q, alive = table.q[x], table.alive[x]
        lived = alive * (1 - q / 2)
        columns = {"q": q, "p": 1 - q, "l": alive, "d": alive * q, "L": lived}
        if table.is_whole[x]:
            ahead = tail_sums(lived)
            columns |= {"T": ahead, "e": ahead / alive, "k": ahead / alive - 0.5}
        for name, column in columns.items():
            radix = _radix(column[t], figures)
            if radix and (
                radix == 1 or (name in "qldLT" and digits_in(radix) <= (6 if name in "ld" else 3))
            ):
                yield Guess(name, _FOR_LIFE, x, 0.0, radix)

    def _is_telling(self, guess: Guess, figures: Figures, rows: Rows) -> bool:
        """Whether the figures say more than was chosen to fit them."""
        chosen = _A_FUNCTION + _AN_AGE * (rows.is_duration and rows.x is None)
        is_round = round(guess.interest * 400, 6) % 1 == 0
        chosen += (
            _A_ROUND_RATE * bool(guess.interest) if is_round else digits_in(guess.interest) + 1
        )
        chosen += digits_in(guess.amount) * (
            isinstance(guess.family, str) and digits_in(guess.amount) > 1
        )
        keys = np.array(rows.keys)
        return figures.surprise(keys, keys >= 0) >= chosen

    def repeated(self, last: Guess, figures: Figures, rows: Rows) -> Guess | None:
        """A grid repeats one formula at each issue age, and so needs no search."""
        if isinstance(last.family, str) or rows.x is None or last.x is None:
            return None
        family, zero = np.array([FAMILIES.index(last.family)]), np.array(0)
        one = _Candidates(family, np.array([last.shape]), np.array([rows.x]))
        with np.errstate(all="ignore"):
            ours = one.values(self._at_rate(last.interest), zero, zero, rows, np.array(rows.keys))
            return last._replace(x=rows.x) if _is_enough(figures, last.amount * ours) else None

    def _functions(self, figures: Figures, rows: Rows, amounts: Sequence[float]) -> Iterator[Guess]:
        if len(probes := figures.probes(5)) < 3:
            return
        largest, keys = np.abs(figures.values).max(), np.array(rows.keys)[probes]
        near = sorted(
            (miss, which, amount, about)
            for amount in amounts
            if 0.0005 <= largest / amount <= 70
            for scaled in [Figures(figures.values / amount, figures.room / amount).at(probes)]
            for anchor in (len(probes) // 2, len(probes) // 2 - 1)[: self._ANCHORS]
            for miss, which, about in self._crossings(rows, keys, scaled, anchor)
        )
        tried: dict[tuple[int, float], float] = {}
        for _, which, amount, about in near:
            tried.setdefault((which, amount), about)
        each = self._candidates(rows)
        for (which, amount), about in list(tried.items())[:_TRIES]:
            if rate := self._settled(partial(self._values, which, rows, amount), figures, about):
                shape, x = PlanShape(*each.shapes[which].tolist()), int(each.ages[which])
                family = FAMILIES[each.families[which]]
                yield Guess(family, shape, x if rows.is_duration else None, rate, amount)

    def _values(self, which: int, rows: Rows, amount: float, i: float) -> Floats:
        each, keys = self._candidates(rows), np.array(rows.keys)
        return amount * each.values(self._at_rate(i), np.array(0), np.array(which), rows, keys)

    def _through(self, name: str, x: int, t: Ints, place: int, value: float, i: float) -> Floats:
        """A commutation column, scaled to meet one figure."""
        shape = self._at_rate(i).column(name)[0, x, t]
        return np.asarray(shape * value / shape[place])

    def _crossings(
        self, rows: Rows, keys: Ints, figures: Figures, anchor: int
    ) -> list[tuple[float, int, float]]:
        """The candidates that meet one figure at some rate, and then come nearest the others."""
        screen, met = self._screen(rows, int(keys[anchor])), np.float32(figures.values[anchor])
        above, below = screen >= met, screen < met
        which, rate = np.nonzero((above[:, :-1] & below[:, 1:]) | (below[:, :-1] & above[:, 1:]))
        part = (met - screen[which, rate]) / (screen[which, rate + 1] - screen[which, rate])
        misses = np.zeros((len(which), 0))
        for probe in (p for p in range(len(keys)) if p != anchor):
            if not len(which):
                return []
            low, high = self._screen(rows, int(keys[probe]))[which, rate + np.array([[0], [1]])]
            miss = np.abs(low + part * (high - low) - figures.values[probe])
            miss = np.maximum(miss - 2 * figures.room[probe], 0) / abs(figures.values[probe])
            misses = np.column_stack([misses, np.where(miss < 1, miss, 1)])
            keep = (misses > _NEAR).sum(axis=1) <= 1  # one figure may have been typed over
            which, rate, part, misses = which[keep], rate[keep], part[keep], misses[keep]
        misses = np.sort(misses)
        score = np.maximum(misses[:, -2] + misses[:, -1].clip(max=_NEAR) / 100, 2e-6)
        rates = self.sums.rates[rate] + part * np.diff(self.sums.rates)[rate]
        best = np.argsort(score, kind="stable")[:_TRIES]
        return list(
            zip(score[best].tolist(), which[best].tolist(), rates[best].tolist(), strict=True)
        )

    def _commutation(self, figures: Figures, rows: Rows) -> Iterator[Guess]:
        """These have any radix, so the ratio of two figures gives the interest."""
        x, t, table = rows.x, np.array(rows.keys), self.table
        if x is None or t.max() >= table.lasts[x] or figures.values.min() < 0:
            return
        if len(probes := figures.probes(5)) < 3 or not figures.values[probes].all():
            return
        yield from self._discounted(figures, x, t, probes)

    def _discounted(self, figures: Figures, x: int, t: Ints, probes: Ints) -> Iterator[Guess]:
        for name in "DNCMSR":
            for first, last in (probes[[0, -1]], probes[[1, -2]]) if len(probes) > 3 else ():
                column = self.sums.column(name)[:, x]
                ratios = np.log(column[:, t[first]] / column[:, t[last]])
                wanted = np.log(figures.values[first] / figures.values[last])
                about = float(np.interp(wanted, ratios, self.sums.rates, np.nan, np.nan))
                middle = probes[len(probes) // 2]
                between = np.log(column[:, t[first]] / column[:, t[middle]])
                found = np.log(figures.values[first] / figures.values[middle])
                if not abs(np.interp(about, self.sums.rates, between) - found) < _NEAR:
                    continue
                ours = partial(self._through, name, x, t, first, figures.values[first])
                room = figures.room + figures.values * figures.room[first] / figures.values[first]
                if rate := self._settled(ours, Figures(figures.values, room), about, last):
                    yield from self._with_radix(name, x, t, rate, figures)
                    return

    def _with_radix(self, name: str, x: int, t: Ints, i: float, figures: Figures) -> list[Guess]:
        """The reading whose radix is roundest."""
        shape = self._at_rate(i).column(name)[0, x, t]
        timings = {"": 1, MID_YEAR: (1 + i) ** 0.5, AT_DEATH: i / np.log1p(i)}
        found = [
            Guess(name, _FOR_LIFE, x, i, radix, base, claims)
            for claims, factor in list(timings.items())[: 3 if name in "CMR" else 1]
            for base in (0, x)
            if (radix := _radix(shape * factor * (1 + i) ** (base - x), figures))
        ]
        return sorted(found, key=lambda guess: digits_in(guess.amount))[:1]


class KnownRates(Solver):
    """Only the rates that are given are tried, which is far quicker."""

    _ANCHORS = 1

    @staticmethod
    def _searched(rates: Sequence[float]) -> list[float]:
        return [*rates] or [1e-9]

    def _settled(
        self,
        ours: Callable[[float], Floats],
        figures: Figures,
        about: float,
        probe: int | None = None,
    ) -> float | None:
        return about if about > 1e-8 and _is_enough(figures, ours(about)) else None

    def _crossings(
        self, rows: Rows, keys: Ints, figures: Figures, anchor: int
    ) -> list[tuple[float, int, float]]:
        value, room = (part[anchor] for part in figures)
        misses = np.abs(self._screen(rows, int(keys[anchor])) - value)
        found = np.argwhere(misses <= room + 1e-6 * abs(value))
        for probe in range(len(keys)) if len(found) > 1 else ():
            misses = np.abs(
                self._screen(rows, int(keys[probe]))[tuple(found.T)] - figures.values[probe]
            )
            if (fits := misses <= figures.room[probe] + 1e-6 * abs(figures.values[probe])).any():
                found = found[fits]
        return [(0.0, at, float(self.sums.rates[rate])) for at, rate in found[:_TRIES].tolist()]

    def _discounted(self, figures: Figures, x: int, t: Ints, probes: Ints) -> Iterator[Guess]:
        for name, (place, i) in product("DNCMSR", enumerate(self.sums.rates.tolist())):
            ratios = figures.values[probes] / self.sums.column(name)[place, x, t[probes]]
            if i > 1e-8 and np.sort(np.abs(ratios / np.median(ratios) - 1))[-2] < _NEAR:
                yield from self._with_radix(name, x, t, i, figures)


def _is_enough(figures: Figures, ours: Floats) -> bool:
    """Most agree, and hardly any miss narrowly, as they would on a basis that is only alike."""
    agreeing = figures.agree(ours)
    near = (np.abs(ours - figures.values) < 10 * figures.room) & ~agreeing
    is_typo = np.abs(ours - figures.values)[near] > 3 * figures.room[near]
    return bool(agreeing.mean() >= MOST and near.sum() <= len(near) // 20 and is_typo.all())


def _radix(shape: Floats, figures: Figures) -> float | None:
    sharp = figures.probes(5)
    ratios = (figures.values / shape)[sharp]
    if not np.isfinite(ratios).all() or np.sort(np.abs(ratios / np.median(ratios) - 1))[-2] > _NEAR:
        return None
    low, high = ((figures.values + sign * figures.room) / shape for sign in (-1, 1))
    agree = (low < np.median(ratios) * (1 + 1e-3)) & (high > np.median(ratios) * (1 - 1e-3))
    middle = (low[agree].max(initial=0) + high[agree].min(initial=np.inf)) / 2
    tried = (*roundings(middle), *roundings(float(np.median(ratios))))
    return next((r for r in tried if _is_enough(figures, r * shape)), None)


def _rate(
    ours: Callable[[float], Floats], figures: Figures, about: float, probe: int | None = None
) -> float | None:
    """The roundest interest rate near `about` at which the figures agree."""
    from scipy.optimize import brentq

    for rate in dict.fromkeys((round(about * 400) / 400, round(about, 4))):
        if rate > 0 and _is_enough(figures, ours(rate)):
            return rate
    if (
        np.median(
            np.abs(ours(about) - figures.values) / (figures.room + np.abs(figures.values) * _NEAR)
        )
        > 1
    ):
        return None
    at = figures.probes(5)[1] if probe is None else probe

    def miss(rate: float) -> float:
        return float(ours(rate)[at] - figures.values[at])

    bounds = max(about - 0.002, 1e-7), about + 0.002
    if not miss(bounds[0]) * miss(bounds[1]) < 0:
        return None
    root = brentq(miss, *bounds, xtol=1e-13, disp=False)
    return next(
        (r for r in roundings(root, (3, 4, 5, 6, 11)) if _is_enough(figures, ours(r))), None
    )
