"""Reserves that are a benefit's present value with multiples of life annuities added or taken off.

Zillmer, gross premium and paid-up reserves all have that form.
"""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from xladdin.cases import PER, Floats
from xladdin.life.basis import Basis
from xladdin.life.columns import annuity_from, columns, insurance_from, pure_endowment_from
from xladdin.mortality.table import LIFE
from xladdin.sheets.comparing.workings import Quantity, interest_rates
from xladdin.sheets.scanning.formulas import Proposal, cell_for, durations
from xladdin.sheets.scanning.readings import Reading, readings
from xladdin.sheets.scanning.runs import Run
from xladdin.sheets.scanning.survey import Survey
from xladdin.sheets.scanning.tables import Source

_SPARE_ROWS, _SHARP, _MOST_ANNUITIES = 4, 1e5, 3
_DEATH, _LIVING = (
    "LIFE_INSURANCE({x},{n},{table},{i},{t})",
    "LIFE_PURE_ENDOWMENT({x},{n},{table},{i},{t})",
)
_DUE = "LIFE_ANNUITY({x},{n},{table},{i},{t})"
_MONTHLY = f"({_DUE}-11/24*(1-{_LIVING}/1000))"
_MID_YEAR = f"{_DEATH}*(1+{{i}})^0.5"
# Each with its shares of the death benefit, of the same paid in mid-year, and of the endowment.
_BENEFITS = {
    f"({_DEATH}+{_LIVING})": ("endowment", (1, 0, 1)),
    _DEATH: ("insurance", (1, 0, 0)),
    _LIVING: ("pure endowment", (0, 0, 1)),
    f"({_MID_YEAR}+{_LIVING})": ("endowment with mid-year claims", (0, 1, 1)),
    _MID_YEAR: ("insurance with mid-year claims", (0, 1, 0)),
}
_SHARES = np.array([shares for _, shares in _BENEFITS.values()], float)


class Annuity(NamedTuple):
    years: int
    is_monthly: bool  # by the 11/24 rule


class ReserveFit(NamedTuple):
    n: int
    benefit: str  # its formula
    amount: float
    multiples: dict[Annuity, float]
    at_issue: float


def _sets(terms: Sequence[int], reach: int, most: int) -> Iterator[tuple[Annuity, ...]]:
    """The fewest first. Terms a year apart are not paired, as they differ by a pure endowment."""
    sets = (own for count in range(1, most + 1) for own in combinations(terms, count))
    yearly = [own for own in sets if np.diff(np.sort(np.minimum(own, reach))).min(initial=2) > 1]
    yield from (tuple(Annuity(m, False) for m in own) for own in yearly)
    for own in (own for own in yearly if len(own) == 1 and most > 1):
        yield (monthly := Annuity(own[0], True),)
        yield monthly, Annuity(terms[0], False)


def _fit(
    reading: Reading, source: Source, i: float, stated: Sequence[int], amounts: Floats
) -> ReserveFit | None:
    figures, x, t = reading.run.figures, reading.rows.x or 0, np.array((0, *reading.rows.keys))
    c, used = columns(Basis(source.table, i)), np.append(False, figures.values != 0)
    values, room = (np.append(1, part)[used] for part in figures)
    reach, last = int(source.table.years[x]), int(t.max())
    terms = dict.fromkeys((last, last + 1, LIFE, *stated))

    @cache
    def annuity(one: Annuity) -> Floats:
        n = np.maximum(one.years - t, 0)
        late = 11 / 24 * (1 - pure_endowment_from(c, x, n, t)) * one.is_monthly
        return np.asarray(annuity_from(c, x, n, t) - late)

    for n in (n for n in terms if last <= n and (n <= reach or source.table.is_whole[x])):
        death = insurance_from(c, x, n - t, t)
        benefits = _SHARES @ [death, death * (1 + i) ** 0.5, pure_endowment_from(c, x, n - t, t)]
        held = (amounts[:, None, None] * benefits).reshape(-1, len(t)).T
        left, most = values[:, None] - held[used], min(_MOST_ANNUITIES, len(values) - _SPARE_ROWS)
        for own in _sets([n, *(m for m in stated if m < n)], reach, most):
            basis = np.array(list(map(annuity, own))).T
            multiples = np.linalg.pinv(basis[used]) @ left
            misses = np.abs(basis[used] @ multiples - left) - 1e-11 * np.abs(values).max()
            fits = (misses <= 1.5 * room[:, None]).all(axis=0)
            fits[: len(_BENEFITS)] &= len(own) == 1  # with no benefit, as the first amount is 0
            if len({one.years for one in own}) < len(own):
                # These two add up to term insurance of any amount, so they cannot show its amount.
                fits &= np.tile(_SHARES[:, 2] > 0, len(amounts))
            for at in np.flatnonzero(fits)[:1].tolist():
                amount, benefit = divmod(at, len(_BENEFITS))
                pairs = zip(own, multiples[:, at].tolist(), strict=True)
                fitted = {one: m for one, m in pairs if abs(m) > 1e-10 * amounts[amount]}
                at_issue = held[0, at] + basis[0] @ multiples[:, at]
                return ReserveFit(n, list(_BENEFITS)[benefit], amounts[amount], fitted, at_issue)
    return None


def _formula(
    fit: ReserveFit, reading: Reading, source: Source, i: float, inputs: Sequence[Quantity]
) -> str:
    sheet, t = reading.run.sheet, durations(reading, True)
    x, rate, amount = (cell_for(v, inputs, sheet) for v in (reading.rows.x or 0, i, fit.amount))

    def filled(call: str, years: int) -> str:
        term, is_over = cell_for(years, inputs, sheet), years < max(reading.rows.keys)
        n = '"life"' if years == LIFE else f"({term}-({t}))" + f"*({t}<{term})" * is_over
        return call.format(x=x, n=n, table=source.argument(sheet), i=rate, t=t)

    parts = [f"{amount}/1000*{filled(fit.benefit, fit.n)}"] if fit.amount else []
    for (years, is_monthly), multiple in fit.multiples.items():
        parts.append(f"{multiple:+.15g}*{filled(_MONTHLY if is_monthly else _DUE, years)}")
    formula = re.sub(r"(?<![A-Z])\((\w+:\w+)\)", r"\1", "".join(parts).lstrip("+"))
    is_floored = reading.run.figures.values.min() == 0 and fit.at_issue < -1e-7 * fit.amount
    return f"=IF({formula}>0,{formula},0)" if is_floored else f"={formula}"


def proposed(
    survey: Survey, run: Run, source: Source, numbers: Sequence[Quantity], ages: Sequence[int]
) -> Iterator[Proposal]:
    digits = np.abs(run.figures.values) / run.figures.room
    if np.median(digits[digits > 0]) < _SHARP:
        return
    faces = [n.value for n in numbers if n.value >= 100 and n.value % 100 == 0]
    largest = sorted(set(faces))[::-1][:5]
    with_claim_cost = (largest[0] + cost for cost in largest[1:])
    amounts = np.array([*[*dict.fromkeys((0, *faces, 1, PER))][:12], *with_claim_cost], float)
    whole = (int(n.value) for n in numbers if n.value in range(3, 101) and not n.is_an_age)
    stated, inputs = [*dict.fromkeys(whole)][:4], [n for n in numbers if n.place]
    found = [r for r in readings(run, survey.keys(run), source, False, ages) if r.rows.is_duration]
    for reading, i in product(found[:4], interest_rates(numbers)[:3]):
        if fit := _fit(reading, source, i, stated if inputs else (), amounts):
            span = "for life" if fit.n == LIFE else f"for {fit.n} years"
            words = f"{_words(fit)}, {span}, from age {reading.rows.x}, at {100 * i:.10g}%"
            yield Proposal(reading.run.area, _formula(fit, reading, source, i, inputs), words, i)


def _words(fit: ReserveFit) -> str:
    multiples, allowance = fit.multiples.values(), -fit.at_issue
    if not fit.amount:
        return "a multiple of a life annuity"
    if not multiples:
        kind = "present value of benefits"
    elif min(multiples) > 0:
        kind = "present value of benefits and expenses"
    elif allowance > 1e-7 * fit.amount:
        kind = f"Zillmer or gross premium reserve, which is {-allowance:,.6g} at issue"
    elif allowance > -1e-7 * fit.amount and len(multiples) == 1:
        kind = "net level reserve"
    else:
        kind = "gross premium or other reserve with expenses"
    benefit = _BENEFITS[fit.benefit][0]
    benefit = benefit.replace("endowment", "insurance") if fit.n == LIFE else benefit
    monthly = ", with monthly premiums" * any(one.is_monthly for one in fit.multiples)
    return f"{kind}{monthly}, {benefit}, per {fit.amount:,.0f}"
