"""A mortality table as one vector of rates for each issue age."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xladdin.cases import Cases, Floats, every, require, survival
from xladdin.errors import TableError
from xladdin.surface import Surface

MAX_AGE = 150
LIFE = 100_000  # a number of years that stands for "for life"
TABLE_STEP = 0.25  # what each table of a rating adds to standard mortality
_LONG_SELECT = 30  # years, by which selection has worn off
OPEN_BELOW = 90  # a table that ends below this age on a rate under 1 is left open


@dataclass(frozen=True)
class About:
    """What a statement of basis says of a table."""

    name: str
    source: str = ""
    soa_id: int | None = None
    age_basis: str = "not stated"
    notes: tuple[str, ...] = ()
    multiple: float = 1.0
    ultimate_only: bool = False
    cautions: tuple[str, ...] = ()
    flat_extra: str = ""  # in words

    @property
    def title(self) -> str:
        share = "" if self.multiple == 1 else f"{100 * self.multiple:g}% of "
        return share + self.name + " (ultimate rates)" * self.ultimate_only + self.flat_extra

    def noting(self, note: str) -> "About":
        return replace(self, notes=(*self.notes, note))


class Table:
    """Rates `q[x, t]` for issue age x and policy year t+1, of which `years[x]` are known.

    `select` is by issue age and year and `ultimate` by attained age; NaN marks no rate.
    """

    def __init__(
        self, about: About, select: Floats, ultimate: Floats, standard: "Table | None" = None
    ) -> None:
        self._standard = standard
        self.about, self.select, self.ultimate = about, select, ultimate
        self.select_period = select.shape[1]
        self.last_age = self._last_age()
        rates = self._rates_by_issue_age()
        ages = np.arange(len(rates))
        at_last = ages[:, None] + np.arange(rates.shape[1]) == self.last_age
        known = np.logical_and.accumulate(~np.isnan(rates), axis=1)
        ending = rates[at_last][~np.isnan(rates[at_last])]
        # Select rates that merely run out reach their last age from one issue age only.
        runs_out = np.isnan(ultimate).all() and len(ending) == 1 < known[:, 0].sum()
        self.closed = (self.last_age >= OPEN_BELOW and not runs_out) or bool((ending == 1).any())
        if self.closed:
            rates[at_last] = 1
        self.q: Floats = np.where(known, rates, 0.0)
        self.q.flags.writeable = False
        self.width, self.known = self.q.shape[1], known
        self.years = _by_age(known.sum(axis=1))
        self.issue_ages = np.flatnonzero(self.years.all)
        if not self.issue_ages.size:
            raise TableError(f"{about.name} has no rate for the first policy year at any age")
        self.is_whole = _by_age((self.q == 1).any(axis=1))  # whether every life has died by the end

    def _last_age(self) -> int:
        if not np.isnan(self.ultimate).all():
            return int(np.flatnonzero(~np.isnan(self.ultimate))[-1])
        ages, years = np.nonzero(~np.isnan(self.select))
        return int((ages + years).max())

    def _rates_by_issue_age(self) -> Floats:
        rows = min(len(self.select) if self.select_period else MAX_AGE, self.last_age) + 1
        attained = np.arange(rows)[:, None] + np.arange(self.last_age + 2)
        rates: Floats = Surface(np.append(self.ultimate, np.nan))[attained]
        select = self.select[:rows, : rates.shape[1]]
        rates[:, : self.select_period] = np.nan
        rates[: len(select), : self.select_period] = select
        rates[attained > self.last_age] = np.nan
        return rates

    @classmethod
    def of(
        cls,
        about: About,
        ultimate: Mapping[int, float],
        select: Mapping[tuple[int, int], float] | None = None,
    ) -> "Table":
        """From ultimate rates by attained age, and select rates by issue age and t."""
        return cls(about, _select_array(select or {}), _ultimate_array(ultimate))

    def scaled(self, multiple: float) -> "Table":
        """Every rate times `multiple`, stopping at 1. A closed table stays closed."""
        ultimate = np.minimum(self.ultimate * multiple, 1)
        if self.closed and self.last_age < len(ultimate):
            ultimate[self.last_age] = 1
        about = replace(self.about, multiple=self.about.multiple * multiple)
        return Table(about, np.minimum(self.select * multiple, 1), ultimate, self.standard)

    def with_flat_extra(self, per_1000: float, years: int = LIFE) -> "Table":
        """So many more deaths per 1,000 in each of the first years, which then count as select."""
        lasting = f" for {years} years" if years < LIFE else ""
        about = replace(self.about, flat_extra=f" plus {per_1000:g} per 1,000{lasting}")
        extra = per_1000 / 1000
        if years >= self.width:
            select, ultimate = (np.minimum(q + extra, 1) for q in (self.select, self.ultimate))
            return Table(about, select, ultimate, self.standard)
        select = np.where(self.known, self.q, np.nan)[:, : max(years, self.select_period)]
        select[:, :years] = np.minimum(select[:, :years] + extra, 1)
        return Table(about, select, self.ultimate, self.standard)

    @property
    def standard(self) -> "Table":
        """The table before any multiple or flat extra."""
        return self._standard or self

    def ultimate_only(self) -> "Table":
        if not self.select_period:
            return self
        if np.isnan(self.ultimate).all():
            raise TableError(f"{self.name} has select rates only, and no ultimate rates")
        return Table(
            replace(self.about, ultimate_only=True),
            np.empty((0, 0)),
            self.ultimate,
            self._standard and self._standard.ultimate_only(),
        )

    @cached_property
    def name(self) -> str:
        about = self.about
        return about.title + ("" if about.soa_id is None else f" (SOA {about.soa_id})")

    @cached_property
    def alive(self) -> Floats:
        """The share of each issue age alive at each duration."""
        return survival(self.q)[:, :-1].copy()

    @cached_property
    def q_ultimate(self) -> Floats:
        """The same lives' rates with no selection. A rating stays, and so does a select rate for
        which the table has no ultimate rate."""
        plain = self.standard
        x, t = np.indices(self.q.shape)
        ultimate = Surface(np.append(plain.ultimate, np.nan))[x + t]
        selection = np.nan_to_num(ultimate - Surface(plain.q)[x, t]) * (t < plain.select_period)
        rates = np.clip(self.q + self.about.multiple / plain.about.multiple * selection, 0, 1)
        return np.where(self.known & (self.q < 1), rates, self.q)

    @cached_property
    def dying(self) -> Floats:
        return self.alive * self.q

    @cached_property
    def lasts(self) -> Surface:
        """For each issue age, the years of known rates that begin with someone alive."""
        return _by_age((self.known & (self.alive > 0)).sum(axis=1))

    @cached_property
    def _is_generational(self) -> bool:
        """Whether a life long insured dies more slowly than a later entrant of the same age."""
        x, t = np.nonzero(self.known[:-1, 1:] & self.known[1:, :-1] & (self.q[1:, :-1] < 1))
        x, t = x[t >= _LONG_SELECT], t[t >= _LONG_SELECT]
        gaps = self.q[x, t + 1] - self.q[x + 1, t]
        return self.select_period > _LONG_SELECT and bool(gaps.size and np.mean(gaps < 0) > 0.5)

    def check_later_entrants(self) -> None:
        """Refuse a table that cannot say how lives who are newly select in later years die."""
        if self._is_generational:
            raise TableError(
                f"{self.name} is for one year's issues, but this compares them with lives who are "
                "newly select in later years; use the table without improvement"
            )

    def check_issue_age(self, x: Cases, name: str = "x") -> Cases:
        """Refuse ages at which the table starts no life; give the years known for the rest."""
        years = self.years[x]
        if not every(years > 0):
            first, last = self.issue_ages[[0, -1]]
            template = "{} is {}, an issue age at which {} has no rate; its issue ages are {} to {}"
            require(years > 0, template, name, x, self.name, first, last)
        return years

    def check_duration(self, x: Cases, t: Cases) -> None:
        """Refuse durations that no life of issue age x reaches with a rate ahead of it."""
        lasts = self.lasts[x]
        if not every(t < lasts):
            self.check_issue_age(x)
            template = "t is {}, but on {} a life issued at {} can be followed only to t = {}"
            require(t < lasts, template, t, self.name, x, lasts - 1)

    def check_reaches(self, x: Cases, n: Cases, t: Cases = 0) -> None:
        """Refuse n years from duration t if they need rates past the end of an open table."""
        if self.closed and self._all_whole:
            return
        years = self.years[x]
        require(
            (t + n <= years) | self.is_whole[x],
            "for issue age {}, {} ends at age {} on a rate under 1, and this value needs later "
            "ages; extend the table or shorten the term{}",
            *(x, self.name, x + years - 1, ', or add "ultimate"' * self._has_both),
        )

    @cached_property
    def _has_both(self) -> bool:
        return bool(self.select_period and self.closed and not np.isnan(self.ultimate).all())

    @cached_property
    def _all_whole(self) -> bool:
        return bool(self.is_whole[self.issue_ages].all())

    def rate(self, x: Cases, t: Cases) -> Cases:
        """The death rate in policy year t+1."""
        years = self.check_issue_age(x)
        template = "t is {}, but for issue age {} {} has rates only to t = {} (age {})"
        require(t < years, template, t, x, self.name, years - 1, x + years - 1)
        return Surface(self.q)[x, t]

    def rates(self, x: int, years: int = LIFE, name: str = "x") -> Floats:
        """The rates of one issue age, for `years` years or until the table closes."""
        known = self.check_issue_age(x, name)
        self.check_reaches(x, years)
        return self.q[x, : min(years, known)]

    def term_rates(self, x: int, years: int, name: str = "x") -> Floats:
        """The rates for exactly `years` years, through which some lives must survive."""
        rates = self.rates(x, years, name)
        template = "{} years from age {} outlives {}, on which no life passes age {}"
        require(
            years < self.lasts[x] + (not self.is_whole[x]),
            template,
            years,
            x,
            self.name,
            x + self.lasts[x] - 1,
        )
        return rates


def _by_age(values: np.ndarray) -> Surface:
    """Values for the first issue ages, and none for any others that could be asked for."""
    return Surface(np.pad(values, (0, MAX_AGE + 2 - len(values))))


def _ultimate_array(rates: Mapping[int, float]) -> Floats:
    array = np.full(max(rates, default=0) + 1, np.nan)
    array[list(rates)] = list(rates.values())
    return array


def _select_array(rates: Mapping[tuple[int, int], float]) -> Floats:
    if not rates:
        return np.empty((0, 0))
    ages, years = zip(*rates, strict=True)
    array = np.full((max(ages) + 1, max(years) + 1), np.nan)
    array[ages, years] = list(rates.values())
    return array


def by_issue_age(select: Mapping[tuple[int, int], float]) -> dict[tuple[int, int], float]:
    """From select rates listed by attained age, whose row x holds q[x], q[x-1]+1 and so on."""
    return {(age - t, t): q for (age, t), q in select.items() if (age - t, 0) in select}


def rates_from_survivors(lives: Mapping[int, float]) -> dict[int, float]:
    """Death rates from the number living at consecutive ages; negative where that number rises."""
    rates = {}
    for age, living in sorted(lives.items()):
        if living <= 0:
            break
        if age + 1 in lives:
            rates[age] = 1 - lives[age + 1] / living
        elif age >= OPEN_BELOW:
            rates[age] = 1.0
    return rates
