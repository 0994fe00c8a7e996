"""Runs that follow a group of policies through deaths and lapses, by year or by month."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from xladdin.cases import Floats, by_year
from xladdin.identifying.evidence import digits_in
from xladdin.life.persistency import DEATHS, IN_FORCE, LAPSES, by_step
from xladdin.reading.addresses import Area, absolute
from xladdin.sheets.comparing.workings import Precedents, Quantity, interest_rates
from xladdin.sheets.scanning.formulas import Proposal, cell_for, less, times
from xladdin.sheets.scanning.runs import SHORTEST, Run
from xladdin.sheets.scanning.survey import Survey
from xladdin.sheets.scanning.tables import Source

_RATE, _CLOSE = "death rates", 1e-7
_WORDS = {
    (IN_FORCE, 0): "policies in force",
    (IN_FORCE, 1): "policies in force at the period's end",
    (DEATHS, 0): "deaths",
    (LAPSES, 0): "lapses",
}
_MOST_AGES, _MOST_LAPSES = 4, 8


class Lapsing(NamedTuple):
    rates: tuple[float, ...]  # by year
    text: str

    @property
    def words(self) -> str:
        is_level = len(set(self.rates)) == 1
        return f"lapses of {100 * self.rates[0]:.6g}% a year" if is_level else "lapses by year"


def _counter(survey: Survey, run: Run) -> Run | None:
    """The column that counts its rows: the years or months, or else the ages."""
    found = [
        part
        for other in survey.counters(run.sheet)
        if other.line != run.line
        for part in [other.cut(run.start, run.stop)]
        if len(part.values) >= max(SHORTEST, len(run.values) - 2)
        and set(np.diff(part.values)) == {1}
    ]
    return min(found, key=lambda key: (key.values[0] > 1, abs(key.line - run.line)), default=None)


def _lapses(
    run: Run, q: Floats, per_year: int, numbers: Sequence[Quantity], under: Precedents | None
) -> Iterator[Lapsing]:
    if under is None:  # a level rate, from the fall between its first two figures
        for rate in (
            1 - run.values[1] / run.values[0] / (1 - q[0]),
            1 - run.values[1] / run.values[0] - q[0],
        ):
            if 0.001 < rate < 0.6 and abs(round(rate, 3) - rate) < 1e-6:
                yield Lapsing((round(rate, 3),), f"{round(rate, 3):g}")
        return
    for sheet, area, cells in under.columns():
        rates = [c for c in cells[::per_year] if isinstance(c, int | float) and 0 <= c <= 1]
        if (
            len(rates) == len(cells[::per_year]) > 1
            and any(rates)
            and (sheet, area.left) != (run.sheet, run.line)
        ):
            if per_year == 1:  # a formula may read all of the column but its last rate
                whole = (
                    area._replace(bottom=max(area.bottom, run.stop - 1))
                    if sheet == run.sheet
                    else area
                )
                yield Lapsing(tuple(rates), absolute(sheet, area, run.sheet))
                if whole != area:
                    continue
            while len(rates) > 1 and abs(rates[-1] - rates[-2]) < 1e-14:
                rates.pop()
            if per_year > 1 and len(rates) <= 30:
                yield Lapsing(tuple(rates), '"' + "; ".join(f"{w:.12g}" for w in rates) + '"')
    yield from (
        Lapsing((n.value,), cell_for(n.value, numbers, run.sheet, "is_a_lapse_rate"))
        for n in numbers
        if 0.001 < n.value < 0.6 and digits_in(n.value) < 5
    )
    if per_year > 1:
        yield Lapsing((0.0,), "0")


def _amount(size: float, numbers: Sequence[Quantity], sheet: str) -> str | None:
    """As one of the numbers that the run rests on, or as the product of two, or a round number."""
    known = [n for n in numbers if n.value > 0][:40]
    for parts in (*((n,) for n in known), *product(known, known)):
        is_ours = size != 1 or all(n.place for n in parts)
        if (
            is_ours
            and abs(np.prod([n.value for n in parts]) / size - 1) < _CLOSE
            and (len(parts) == 1 or max(n.value for n in parts) > 100)
        ):
            return "*".join(n.text(sheet) for n in parts) if abs(size - 1) > _CLOSE else "1"
    for part in (Quantity(1), *known):
        if (
            digits_in(rest := float(f"{size / part.value:.7g}")) <= (3 if part.value == 1 else 1)
            and abs(rest * part.value / size - 1) < _CLOSE
        ):
            return f"{rest:.12g}" + f"*{part.text(sheet)}" * (part.value != 1)
    return None


def _is_multiple(figures: Floats, room: Floats, shape: Floats) -> float | None:
    if len(shape) < len(figures) or not shape[0] > 0:
        return None
    size = figures[0] / shape[0]
    allowed = room + np.abs(figures) * (room[0] / abs(figures[0]) + 1e-9)
    return (
        float(size) if (np.abs(size * shape[: len(figures)] - figures) <= allowed).all() else None
    )


def proposed(
    survey: Survey, run: Run, source: Source, numbers: Sequence[Quantity], under: Precedents | None
) -> Iterator[Proposal]:
    if run.is_across or not (counter := _counter(survey, run)):
        return
    run = run.cut(counter.start, counter.stop)
    (filled,), sheet, table = np.nonzero(np.array(run.values)), run.sheet, source.table
    if len(filled) < SHORTEST or filled[0] > 0 or run.values[0] < 0:
        return
    figures, room = (part[: filled[-1] + 1] for part in run.figures)
    inputs = under.inputs if under else ()
    keyed = [
        key.cut(run.start, run.stop).values[0] for key in survey.keys(run) if not key.is_durations
    ]
    named = [n.value for n in inputs if n.is_an_age]
    ages = [
        int(x)
        for x in dict.fromkeys((*named, *keyed, source.first_age))
        if x % 1 == 0 and 0 <= x <= 120
    ]
    for x, per_year in product(ages[:_MOST_AGES], (1, 12) if len(figures) > 23 and under else (1,)):
        q = (
            table.q[x, : min(table.years[x], -(-len(figures) // per_year))]
            if table.years[x]
            else np.zeros(0)
        )
        if per_year * len(q) < SHORTEST:
            continue
        step = less(str(counter.area), int(counter.values[0]))
        age, argument = cell_for(x, inputs, sheet, "is_an_age"), source.argument(sheet)
        if per_year > 1 and (
            size := _is_multiple(figures[: 12 * len(q)], room[: 12 * len(q)], q.repeat(12))
        ):
            area = run.cut(run.start, run.start + 12 * len(q)).area
            months = less(str(counter.cut(area.top, area.bottom + 1).area), int(counter.values[0]))
            formula = times(f"MORT_Q({age},{argument},INT(({months})/12))", float(f"{size:.7g}"))
            yield Proposal(area, f"={formula}", f"yearly {_RATE} in each month, from age {x}", None)
        term = (
            len(figures) // per_year
            if len(figures) < len(run.values) and not len(figures) % per_year
            else None
        )
        n = '"life"' if term is None else cell_for(term, inputs, sheet)
        for lapsing in list(dict.fromkeys(_lapses(run, q, per_year, numbers, under)))[
            : 2 * _MOST_LAPSES
        ]:
            for words, call, interest, size in _shapes(
                figures, room, q, lapsing, per_year, numbers, bool(under)
            ):
                if amount := _amount(size, numbers, sheet):
                    rate = cell_for(interest or 0, inputs, sheet, "is_interest")
                    formula = call.format(x=age, t=step, table=argument, n=n, i=rate)
                    said = f"{words}, with {lapsing.words}, from age {x}" + ", by month" * (
                        per_year > 1
                    )
                    said += f", times {size:,.10g}" * (amount != "1")
                    area = (
                        run.area
                        if term
                        else Area(run.start, run.line, run.start + len(figures) - 1, run.line)
                    )
                    formula = (
                        formula
                        if area == run.area
                        else formula.replace(
                            str(counter.area), str(counter.cut(area.top, area.bottom + 1).area)
                        )
                    )
                    yield Proposal(
                        area,
                        "=" + (formula if amount == "1" else f"{amount}*{formula}"),
                        said,
                        interest,
                    )


def _shapes(
    figures: Floats,
    room: Floats,
    q: Floats,
    lapsing: Lapsing,
    per_year: int,
    numbers: Sequence[Quantity],
    is_worked: bool,
) -> Iterator[tuple[str, str, float | None, float]]:
    """Words, a formula, the interest and the multiple, for each way in which the figures fit."""
    discounts = [(None, 0.0), *product(interest_rates(numbers)[:4] * is_worked, (0.0, 1.0, 0.5))]
    t = np.arange(len(figures))
    for of_all in (False, True):
        counts = by_step(q, by_year(lapsing.rates, len(q)), per_year, of_all)
        for ((count, late), words), (i, delay) in product(_WORDS.items(), discounts):
            shape = counts[count][late : late + len(t)]
            shape = (
                shape if i is None else shape * (1 + i) ** -((t[: len(shape)] + delay) / per_year)
            )
            if size := _is_multiple(figures, room, shape):
                more = f',"{count}",{per_year},{{n}}' + ',"all"' * of_all
                call = f"LIFE_IN_FORCE({{x}},{{t}}{'+1' * late},{{table}},{lapsing.text}{more})"
                if i is not None:
                    years = f"({{t}}+{delay:g})".replace("+0)", ")") + f"/{per_year}" * (
                        per_year > 1
                    )
                    call += f"/(1+{{i}})^({years})" if per_year > 1 else f"/(1+{{i}})^{years}"
                    when = {0: "start", 0.5: "middle", 1: "end"}[delay]
                    words = f"{words}, discounted at {100 * i:.6g}% from the period's {when}"
                yield words, call.replace(',"in force",1,{n})', ',"in force",1,{n})'), i, size
