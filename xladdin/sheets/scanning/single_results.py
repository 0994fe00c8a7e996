"""Results in one cell, such as a premium, as formulas in the workbook's own inputs."""

import re
from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import product
from typing import NamedTuple

import numpy as np

from xladdin.cases import PER, Floats
from xladdin.functions import FUNCTIONS
from xladdin.functions.calls import call
from xladdin.life.projection import discounted_survival, present_values
from xladdin.mortality.table import LIFE
from xladdin.sheets.comparing.workings import Precedents, Quantity, interest_rates
from xladdin.sheets.scanning.tables import Source

_HELD = r"(?i)^$|reserv|value|valeur|cash|surrender|provision|deckung|\b(\w?V\w?|CSV|PM)\b"
_MOST_EXPENSES, _MOST_OF_EACH = 5, 5
_MOST_ALIKE = 6  # readings of the expenses that fit alike, as when two inputs are equal
_FOR_LIFE, _ONE = Quantity(LIFE), Quantity(1)
_METHODS = {
    "net level reserve": ("LIFE_RESERVE", "net level"),
    "CRVM reserve": ("LIFE_RESERVE", "CRVM"),
    "full preliminary term reserve": ("LIFE_RESERVE", "FPT"),
    "minimum cash value": ("NF_CASH_VALUE", 1980),
}


class PresentValue(NamedTuple):
    """A present value, and its formula."""

    value: float
    text: str
    words: str = ""


class Candidate(NamedTuple):
    formula: str
    words: str
    interest: float
    used: tuple[Quantity, ...]  # the inputs in its formula


class Policy:
    """Present values for one reading of the inputs. A level lapse rate acts as more interest."""

    def __init__(
        self, sheet: str, source: Source, x: Quantity, i: Quantity, w: Quantity | None
    ) -> None:
        self.sheet, self.source, self.x, self.i, self.w = sheet, source, x, i, w
        table, self._staying = source.table, 1 - (w.value if w else 0)
        self._q, rate = (
            table.q[int(x.value), : table.years[int(x.value)]],
            (1 + i.value) / self._staying - 1,
        )
        self._annuity, self._insurance = (
            np.append(0, v.cumsum()) for v in present_values(self._q, rate)
        )
        self._age, self._table = x.text(sheet), source.argument(sheet)
        self.annuity = cache(partial(self._term, "LIFE_ANNUITY", self._annuity))
        self.benefits = cache(lambda n: list(self._benefits(n)))
        self._endowment = discounted_survival(self._q, rate)
        self._rate = f"(1+{i.text(sheet)})/(1-{w.text(sheet)})-1" if w else i.text(sheet)

    def reaches(self, n: Quantity) -> bool:
        return n.value <= len(self._q) or bool(self._q[-1] == 1 and n is _FOR_LIFE)

    def _term(self, function: str, values: Floats, n: Quantity) -> PresentValue:
        years = '"life"' if n is _FOR_LIFE else n.text(self.sheet)
        given = (self._age, years, self._table, self._rate)
        return PresentValue(
            float(values[min(int(n.value), len(self._q))]), f"{function}({','.join(given)})"
        )

    def _benefits(self, n: Quantity) -> Iterator[PresentValue]:
        """Per 1."""
        i, (value, text, _) = (
            self.i.text(self.sheet),
            self._term("LIFE_INSURANCE", self._insurance, n),
        )
        if self.w:
            value, text = value / self._staying, f"{text}/(1-{self.w.text(self.sheet)})"
        living, rate = self._term("LIFE_PURE_ENDOWMENT", self._endowment, n), self.i.value
        plan = "whole life" if n is _FOR_LIFE else f"{n.value:g} year term"
        for factor, more, when in (
            (1, "", ""),
            ((1 + rate) ** 0.5, f"*(1+{i})^0.5", " with mid-year claims"),
            (rate / np.log1p(rate), f"*{i}/LN(1+{i})", " with claims paid at death"),
        ):
            yield PresentValue(value * factor, f"{text}{more}/1000", plan + when)
            if n is not _FOR_LIFE:
                both = f"({text}{more}+{living.text})/1000"
                yield PresentValue(
                    value * factor + living.value, both, f"{n.value:g} year endowment{when}"
                )
        if n is not _FOR_LIFE:
            yield PresentValue(
                living.value, f"{living.text}/1000", f"{n.value:g} year pure endowment"
            )

    @property
    def words(self) -> str:
        lapses = f", with lapses of {100 * self.w.value:.6g}% a year" if self.w else ""
        return f"at age {self.x.value:g}, at {100 * self.i.value:.10g}%{lapses}"


def _holding(rate: float, inputs: Sequence[Quantity]) -> list[Quantity]:
    """Each input that may be this interest rate, or else the rate itself."""
    found = [one for one in inputs if one.value == rate and not one.is_a_lapse_rate]
    return [one for one in found if one.is_interest] or found or [Quantity(rate)]


class ResultSearch:
    """`tries` counts the readings tested, as a measure of how easily one could fit by chance."""

    def __init__(
        self, sheet: str, value: float, room: float, under: Precedents, label: str
    ) -> None:
        self.sheet, self._value, self._room, self._under = sheet, value, room, under
        self._may_be_held = bool(re.search(_HELD, label))
        self.tries = 0

    def _fits(self, values: Floats | float) -> np.ndarray:
        self.tries += np.size(values)
        return np.atleast_1d(np.abs(values - self._value) <= self._room)

    def _policies(self, source: Source) -> Iterator[Policy]:
        inputs, numbers = self._under.inputs, self._under.numbers
        ages = [n for n in inputs if n.value in source.table.issue_ages]
        ages = [n for n in ages if n.is_an_age] or ages
        ages += [Quantity(source.first_age)] * bool(source.table.years[source.first_age])
        rates = [one for i in interest_rates(numbers) for one in _holding(i, inputs)]
        lapses = [None, *(n for n in inputs if 0 < n.value < 1 and n.is_a_lapse_rate)]
        for x, i, w in product(ages[-_MOST_OF_EACH:], rates[: _MOST_OF_EACH + 1], lapses[:2]):
            yield Policy(self.sheet, source, x, i, w)

    def candidates(self, source: Source) -> Iterator[Candidate]:
        numbers, inputs = self._under.numbers, self._under.inputs
        spans = {area.shape[0] for areas in self._under.areas.values() for area in areas}
        faces = [n for n in numbers if n.value >= 100 and n.value % 10 == 0]
        faces = [*{n.value: n for n in faces[::-1]}.values()][::-1][:_MOST_OF_EACH]
        for policy in self._policies(source):
            years = [n for n in inputs if n.value % 1 == 0 and 0 < n.value <= 100 and n != policy.x]
            terms = [
                *years[:_MOST_OF_EACH],
                _FOR_LIFE,
                *(Quantity(n) for n in sorted(spans) if 4 < n <= 100),
            ][:9]
            for n, face in product(filter(policy.reaches, terms), (*faces, _ONE, Quantity(PER))):
                paying = [n, *(m for m in years if m.value <= n.value and m != n)]
                for formula, words, *used in self._of_a_plan(policy, n, paying, face):
                    own = (policy.x, policy.i, policy.w, n, face, *used)
                    cells = tuple(one for one in dict.fromkeys(own) if one and one.place)
                    words += f", per {face.value:,.0f}, {policy.words}"
                    yield Candidate(f"={formula}".replace("=1*", "="), words, policy.i.value, cells)

    def _of_a_plan(
        self, policy: Policy, n: Quantity, paying: Sequence[Quantity], face: Quantity
    ) -> Iterator[tuple]:  # type: ignore[type-arg]
        size, s, due = face.value, face.text(self.sheet), policy.annuity(n)
        span = "for life" if n is _FOR_LIFE else f"for {n.value:g} years"
        if self._fits(size * due.value):
            yield f"{s}*{due.text}", f"annuity-due, {span}"
        for benefit in policy.benefits(n):
            cost = PresentValue(size * benefit.value, f"{s}*{benefit.text}", benefit.words)
            if self._fits(cost.value):
                yield cost.text, f"net single premium, {cost.words}"
            yield from self._gross(policy, cost, n, None, face)
            for m in paying:
                premiums, words = (
                    policy.annuity(m),
                    cost.words + f", paid for {m.value:g} years" * (m != n),
                )
                if self._fits(cost.value / premiums.value):
                    yield f"{cost.text}/{premiums.text}", f"net annual premium, {words}", m
                if self._fits(cost.value / premiums.value * (1 + policy.i.value)):
                    late = f"{cost.text}/{premiums.text}*(1+{policy.i.text(self.sheet)})"
                    yield (
                        late,
                        f"net annual premium with each premium discounted a year too far, {words}",
                        m,
                    )
                yield from self._gross(policy, cost._replace(words=words), n, m, face)
        if self._may_be_held and not policy.w:
            yield from self._held(policy, n, paying[1:], face)

    def _gross(
        self, policy: Policy, cost: PresentValue, n: Quantity, m: Quantity | None, face: Quantity
    ) -> Iterator[tuple]:  # type: ignore[type-arg]
        """Each other input is an expense. It adds to the cost, or takes from each 1 of premium."""
        taken = (policy.x, policy.i, policy.w, n, m, face)
        others = [
            one for one in self._under.inputs if one not in taken and one.value > 0 and one.label
        ]
        if not (
            0 < len(others) <= _MOST_EXPENSES and policy.x.place and (n.place or n is _FOR_LIFE)
        ):
            return
        if any(one.is_an_age or one.value >= max(face.value, 5000) for one in others):
            return
        cover, premiums = policy.annuity(n), policy.annuity(m) if m else PresentValue(1, "1")
        spread = [PresentValue(1, "1"), cover]
        if m and m != n:
            spread += [
                premiums,
                PresentValue(cover.value - premiums.value, f"({cover.text}-{premiums.text})"),
            ]
        of_premium = [premiums]
        if m:
            of_premium += [
                PresentValue(1, "1"),
                PresentValue(premiums.value - 1, f"({premiums.text}-1)"),
            ]
            of_premium += [PresentValue(m.value, m.text(self.sheet))] * (m is not _FOR_LIFE)
        roles = [self._roles(one, face, spread, of_premium) for one in others]
        top, bottom = np.array(cost.value), np.array(premiums.value)
        for own in roles:
            top = np.add.outer(top, [term.value * is_cost for is_cost, term in own])
            bottom = np.subtract.outer(
                bottom, [term.value * (not is_cost) for is_cost, term in own]
            )
        for picked in np.argwhere(self._fits(top / bottom))[:_MOST_ALIKE].tolist():
            chosen = [own[at] for own, at in zip(roles, picked, strict=True)]
            costs, shares = (
                [term.text for is_cost, term in chosen if is_cost == side] for side in (True, False)
            )
            formula = f"({'+'.join([cost.text, *costs])})/({'-'.join([premiums.text, *shares])})"
            words = f"gross {'annual' if m else 'single'} premium, {cost.words}"
            yield re.sub(r"\*1(?![\d.])|(?<=[+(])1\*", "", formula), words, m, *others

    def _roles(
        self,
        expense: Quantity,
        face: Quantity,
        spread: Sequence[PresentValue],
        of_premium: Sequence[PresentValue],
    ) -> list[tuple[bool, PresentValue]]:
        value, text, s = expense.value, expense.text(self.sheet), face.text(self.sheet)
        sizes = [PresentValue(face.value, s)] if value < 1 else [PresentValue(1, "1")]
        sizes += [PresentValue(face.value / PER, f"{s}/1000")] * (
            0.05 <= value <= 100 and face.value > PER
        )
        costs = [
            (True, PresentValue(value * s.value * t.value, f"{text}*{s.text}*{t.text}"))
            for s, t in product(sizes, spread)
        ]
        return costs + [
            (False, PresentValue(value * t.value, f"{text}*{t.text}"))
            for t in of_premium
            if value < 2
        ]

    def _held(
        self, policy: Policy, n: Quantity, years: Sequence[Quantity], face: Quantity
    ) -> Iterator[tuple]:  # type: ignore[type-arg]
        """Reserves and cash values, at a duration that is an input."""
        if not (policy.x.place and years and (n.place or n is _FOR_LIFE)):
            return
        sheet, plans = self.sheet, [(n, " year term"), (n, " year endowment")]
        if n is _FOR_LIFE:
            plans = [(n, "whole life"), *((m, " pay life") for m in years)]
        for t, (m, kind), (words, (name, method)) in product(years, plans, _METHODS.items()):
            plan = kind if m is _FOR_LIFE else f"{m.value:g}{kind}"
            value = call(
                FUNCTIONS[name],
                (policy.x.value, t.value, plan, policy.source.table, policy.i.value, method),
            )
            if t != m and isinstance(value, float) and self._fits(value * face.value / PER):
                named = f'"{kind}"' if m is _FOR_LIFE else f'{m.text(sheet)}&"{kind}"'
                given = (
                    policy.x.text(sheet),
                    t.text(sheet),
                    named,
                    policy.source.argument(sheet),
                    policy.i.text(sheet),
                    f'"{method}"',
                )
                yield (
                    f"{face.text(sheet)}*{name}({','.join(given)})/1000",
                    f"{words}, {plan}, at duration {t.value:g}",
                    t,
                    m,
                )
