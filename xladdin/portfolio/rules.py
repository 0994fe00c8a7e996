"""The order that published rates should keep, and the nearest rates that keep it."""

from collections.abc import Iterator
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from xladdin.cases import PER, Floats, Schedule, by_year
from xladdin.errors import LimitError
from xladdin.mortality.lives import lives_named
from xladdin.notes import collected_notes
from xladdin.portfolio.description import RAISING, RateLine
from xladdin.portfolio.rates import Cells, Key, PricedBook, key_of

AGE, CLASS, PERIOD, TOTAL, BAND = RULES = (
    "The rate falls with age",
    "A better class costs more",
    "A longer level period costs less",
    "A larger face costs less in total",
    "A larger band has a higher rate",
)
_COLUMNS = (
    "Rule",
    "Cells",
    "Plan",
    "Band",
    "Class",
    "Issue age",
    "Rate",
    "Least that obeys it",
    "Against",
)
_YEARS_COMPARED, _NOISE, _MOST_PASSES, _MOST_LISTED = 10, 1e-9, 1000, 500


class Rule(NamedTuple):
    """At every age, the `high` line's rate is at least `times` the `low` line's, and `plus`."""

    name: str
    low: Key
    high: Key
    times: float = 1
    plus: float = 0

    def least(self, rates: dict[Key, Floats]) -> Floats:
        """The least that the high line's rates may be."""
        low = np.append(np.nan, rates[self.low][:-1]) if self.name == AGE else rates[self.low]
        return self.times * low + self.plus

    def most(self, rates: dict[Key, Floats]) -> Floats:
        """The most that the low line's may be."""
        high = np.append(rates[self.high][1:], np.nan) if self.name == AGE else rates[self.high]
        return (high - self.plus) / self.times


def _risk(book: PricedBook, line: RateLine) -> tuple[str | None, dict[int, float]]:
    """A class's sex, and its expected deaths in the early years from each issue age."""
    with collected_notes():
        assumed = book.offer(line).unchecked()[1]
    multiples = by_year(assumed.mortality_multiple, _YEARS_COMPARED)
    deaths = (assumed.table.q[:, :_YEARS_COMPARED] * multiples).sum(axis=1)
    sex = lives_named(line.rate_class.name)[1] or lives_named(assumed.table.about.name)[1]
    return sex, {x: deaths[x] for x in book.rates[key_of(line)]}


def _by_class(book: PricedBook, lines: list[RateLine]) -> Iterator[tuple[RateLine, RateLine]]:
    """Of two classes of one sex, the better is the one with the lower expected mortality."""
    risks = [(line, *_risk(book, line)) for line in lines]
    for (better, sex, light), (worse, other_sex, heavy) in permutations(risks, 2):
        gap = sum(heavy[x] - light[x] for x in light.keys() & heavy.keys())
        if sex == other_sex and gap > _NOISE:
            yield better, worse


def _is_shorter(one: RateLine, other: RateLine) -> bool:
    """Whether two plans differ only in that one has a shorter level period."""
    first, second = (
        ((plan.refund or (0,))[-1], plan.graded, plan.has_values) for plan in (one.plan, other.plan)
    )
    return first == second and 0 < (one.plan.level_years or 0) < (other.plan.level_years or 0)


def rules_of(book: PricedBook) -> Iterator[Rule]:
    about, lines = book.about, [book.lines[key] for key, rates in book.rates.items() if rates]

    def in_cost(
        name: str, low: RateLine, high: RateLine, low_face: float, high_face: float
    ) -> Rule:
        fees = PER * (about.fee(low) - about.fee(high))
        return Rule(name, key_of(low), key_of(high), low_face / high_face, fees / high_face)

    yield from (Rule(AGE, key_of(line), key_of(line)) for line in lines)
    for band in about.bands:
        in_band = [line for line in lines if line.band is band]
        for plan in about.plans:
            for pair in _by_class(book, [line for line in in_band if line.plan is plan]):
                yield in_cost(CLASS, *pair, band.face, band.face)
        for short, long in permutations(in_band, 2):
            if short.rate_class is long.rate_class and _is_shorter(short, long):
                yield in_cost(PERIOD, short, long, band.face, band.face)
    for small, large in combinations(lines, 2):
        if small.plan is large.plan and small.rate_class is large.rate_class:
            yield in_cost(TOTAL, small, large, small.band.face, large.band.least)
            yield in_cost(BAND, large, small, large.band.least, large.band.least)


class Breach(NamedTuple):
    rule: Rule
    x: int
    least: float


def breaches(book: PricedBook) -> list[Breach]:
    """The worst against each rule, for each cell that breaks one."""
    rates, worst = {key: book.by_age(key) for key in book.rates}, dict[object, Breach]()
    for rule in rules_of(book):
        least = rule.least(rates)
        for x in np.flatnonzero(rates[rule.high] < least - _NOISE).tolist():
            found = Breach(rule, x, float(least[x]))
            at = (rule.name, rule.high, x)
            worst[at] = max(worst.get(at, found), found, key=lambda breach: breach.least)
    return sorted(worst.values(), key=lambda breach: RULES.index(breach.rule.name))


def _against(book: PricedBook, breach: Breach) -> str:
    (name, low, *_), line = breach.rule, book.lines[breach.rule.low]
    whose = {
        AGE: f"Age {breach.x - 1}",
        CLASS: line.rate_class.name,
        PERIOD: line.plan.name,
        TOTAL: f"A face of {line.band.face:,.0f}",
        BAND: f"The band from {line.band.least:,.0f}",
    }
    rate = book.values[low][breach.x - (name == AGE)]
    return f"{whose[name]} has {rate:{'.2f' if round(rate, 2) == rate else 'g'}}."


def rules_table(book: PricedBook, found: list[Breach]) -> Schedule:
    """A count for each rule, and then the cells."""
    rows: list[tuple[object, ...]] = [
        (name, sum(breach.rule.name == name for breach in found), *[None] * 7) for name in RULES
    ]
    for breach in found[:_MOST_LISTED]:
        rule, x = breach.rule, breach.x
        figures = (book.values[rule.high][x], breach.least, _against(book, breach))
        rows.append((rule.name, None, *rule.high, x, *figures))
    if len(found) > _MOST_LISTED:
        rows.append((f"The first {_MOST_LISTED} cells are listed.", *[None] * 8))
    return dict(zip(_COLUMNS, zip(*rows, strict=True), strict=True))


def smoothed(book: PricedBook) -> Cells:
    """The lowest rates above these that obey every rule; or the highest below them."""
    rates, unit = {key: book.by_age(key) for key in book.rates}, book.about.rate_unit
    rules, is_raised = list(rules_of(book)), book.about.smoothing == RAISING
    for _ in range(_MOST_PASSES):
        is_settled = True
        for rule in rules:
            if is_raised:
                own, limit = rates[rule.high], rule.least(rates)
                wrong, limit = own < limit - _NOISE, np.ceil(limit / unit - 1e-6) * unit
            else:
                own, limit = rates[rule.low], rule.most(rates)
                wrong, limit = own > limit + _NOISE, np.floor(limit / unit + 1e-6) * unit
            own[wrong] = limit[wrong].round(10)
            is_settled = is_settled and not wrong.any()
        if is_settled and not any((own <= 0).any() for own in rates.values()):
            return {key: {x: float(rates[key][x]) for x in own} for key, own in book.rates.items()}
    raise LimitError(f"no rates obey every rule by {book.about.smoothing}; check the policy fees")
