"""The worksheet formula, and the words, for what was found in some cells."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xladdin.cases import Ints
from xladdin.identifying import tables
from xladdin.identifying.columns import AT_DEATH, MID_YEAR, Guess, PlanShape
from xladdin.identifying.evidence import digits_in
from xladdin.mortality.table import LIFE
from xladdin.reading.addresses import Area, address
from xladdin.sheets.comparing.workings import Quantity
from xladdin.sheets.scanning.readings import Reading
from xladdin.sheets.scanning.runs import Run
from xladdin.sheets.scanning.tables import Source

_COLUMN = 'LIFE_COLUMN("{symbol}x",{x},{t},{table},{i},{radix}{base})'
_LIVING = 'LIFE_COLUMN("lx",{x},{t},{table},0,{radix})'
_EXPECTED, _RATE = "LIFE_EXPECTANCY({x},{table},{t})", "MORT_Q({x},{table},{t})"
_LIFE_TABLE = {
    "q": ("death rates", _RATE + "*{radix}"),
    "p": ("survival rates, 1 - qx", f"1-{_RATE}"),
    "l": ("survivors", _COLUMN),
    "d": ("deaths", _COLUMN),
    "L": ("years lived in each year of age, Lx", f"{_LIVING}*(1-{_RATE}/2)"),
    "T": ("years lived from each age on, Tx", f"{_LIVING}*{_EXPECTED}"),
    "e": ("complete life expectancy", _EXPECTED),
    "k": ("curtate life expectancy", 'LIFE_EXPECTANCY({x},{table},{t},"life","curtate")'),
}
_RADIX = r"(?i)radix|basis|lives|cohort|\bl_?[0x]\b"
_CLAIMS = {"": "", MID_YEAR: "*(1+{i})^0.5", AT_DEATH: "*{i}/LN(1+{i})"}


class Proposal(NamedTuple):
    """A formula for some cells, which has yet to be verified."""

    area: Area
    formula: str
    words: str
    interest: float | None


def cell_for(value: float, inputs: Sequence[Quantity], sheet: str, role: str = "") -> str:
    """The one input that holds this value, so that the formula follows it; or else the value.

    `role` names the property, such as is_an_age, that picks among inputs that are equal.
    """
    found = [one for one in inputs if one.value == value and one.label]
    if len(found) > 1 and role:
        found = [one for one in found if getattr(one, role)]
    return (found[0] if len(found) == 1 and value else Quantity(value)).text(sheet)


def less(text: str, offset: int) -> str:
    return f"{text}{-offset:+}" if offset else text


def durations(reading: Reading, spills: bool) -> str:
    return _key(reading.run, reading.key, reading.offset, spills)


def _key(run: Run, key: Run | None, offset: int, spills: bool) -> str:
    """With no key, the rows are counted from 0."""
    area = (key.cut(run.start, run.stop) if key else run).area
    cells = str(area) if spills else address(area.top, area.left)
    if key:
        return less(cells, offset)
    return less(f"{'COLUMN' if run.is_across else 'ROW'}({cells})", offset + run.start)


def plan_words(shape: PlanShape) -> str:
    if shape.term == LIFE:
        if shape.paying < 0:
            return f"life paid up at {-shape.paying}"
        return "whole life" if shape.paying == LIFE else f"{shape.paying} pay life"
    if shape.term < 0:
        return f"endowment at {-shape.term}" if shape.endows else f"term to {-shape.term}"
    return f"{shape.term} year {'endowment' if shape.endows else 'term'}"


def times(formula: str, factor: float) -> str:
    if factor < 1 and (1 / factor) % 1 < 1e-9:
        return f"{formula}/{1 / factor:.0f}"
    return formula if factor == 1 else f"{formula}*{factor:.12g}"


def column_formula(
    guess: Guess, reading: Reading, source: Source, inputs: Sequence[Quantity]
) -> str:
    """One that reads the workbook's own table spills, so that the table is read once."""
    (run, rows, key, offset), term = reading, guess.shape.term
    varying = _key(run, key, offset, spills=bool(source.picks))
    # Where the ages are the key, they move with an input of the issue age and so must the offset.
    age = cell_for(guess.x or 0, inputs, run.sheet, "is_an_age")
    if rows.is_duration and key and offset == guess.x and offset > 1:
        varying = f"{_key(run, key, 0, bool(source.picks))}-{age}"
    x, t = (age, varying) if rows.is_duration else (varying, "0")
    table, i = (
        source.argument(run.sheet),
        cell_for(guess.interest, inputs, run.sheet, "is_interest"),
    )
    if isinstance(guess.family, str):
        formula = _LIFE_TABLE.get(guess.family, ("", _COLUMN))[1] + _CLAIMS[guess.claims]
        given = {"radix": f"{guess.amount:.12g}", "base": f",{age}" * bool(guess.base_age)}
        formula = formula.format(symbol=guess.family, x=x, t=t, table=table, i=i, **given)
        return "=" + formula.removesuffix("*1")
    if term == LIFE:
        n = '"life"'
    elif rows.is_duration:
        n = f"{(term if term > 0 else -term - (guess.x or 0)) + offset * bool(key)}-"
        n += _key(run, key, 0, ":" in varying) if key else f"({varying})"
    else:
        n = str(term) if term > 0 else f"{-term}-{varying if not offset else f'({varying})'}"
    formula = guess.family.formula.format(
        x=x, n=n, table=table, i=i, T=t, t=f",{t}" * rows.is_duration,
        plan=f'"{plan_words(guess.shape)}"',
    )  # fmt: skip
    # A radix cancels out of these functions, so it is not their amount even if it is equal to it.
    faces = [one for one in inputs if one.value != 1 and not re.search(_RADIX, one.label)]
    if (face := cell_for(guess.amount, faces, run.sheet))[-1:].isdigit() and "$" in face:
        return f"={times(f'{face}*{formula}', 1 / guess.family.per)}"
    return "=" + times(formula, guess.amount / guess.family.per)


def column_words(guess: Guess, reading: Reading) -> str:
    age = "" if guess.x is None else f", from age {guess.x}"
    age += f", set back {reading.offset}" * (guess.x is None and reading.offset > 0)
    interest = f" at {100 * guess.interest:.10g}%"
    if isinstance(guess.family, str):
        named = _LIFE_TABLE.get(guess.family, [f"commutation column {guess.family}x{interest}"])[0]
        named += f", with claims paid {guess.claims}" * bool(guess.claims)
        if digits_in(guess.amount) > 8:  # that is no radix, but a premium or the like
            return f"a multiple of {named}{age}"
        size = (
            f", times {guess.amount:g}" if guess.family == "q" else f", radix {guess.amount:,.12g}"
        )
        return f"{named}{age}" + size * (guess.amount != 1)
    term = guess.shape.term
    span = "for life" if term == LIFE else f"for {term} years" if term > 0 else f"to age {-term}"
    plan = plan_words(guess.shape) if "{plan}" in guess.family.formula else span
    return f"{guess.family.words}, {plan}{age}, per {guess.amount:,.0f},{interest}"


def _within(run: Run, key: Run, ages: Ints) -> Run:
    """The part of a column at these ages. At any other, the library has nothing to compare."""
    key = key.cut(run.start, run.stop)
    rows = key.start + np.flatnonzero(np.isin(key.values, ages))
    return run.cut(int(rows[0]), int(rows[-1]) + 1) if rows.size else run


def table_formulas(source: Source) -> list[tuple[Run, str]]:
    """For each of a library table's columns of rates."""
    fit, table, found = source.fits[0], source.argument(""), []
    shift = fit.shift * (not fit.is_setback)
    for t, run in enumerate(source.runs if fit.seen.holds != tables.SURVIVORS else ()):
        if source.key and fit.layout == tables.BY_ISSUE:
            run = _within(run, source.key, np.flatnonzero(source.table.years.all > t) - shift)
        if fit.layout == tables.PATH:
            since = _key(run, source.key, source.first_age - shift, False)
            formula = f"MORT_Q({source.first_age},{table},{since})"
        else:
            age = _key(run, source.key, t * (fit.layout == tables.BY_ATTAINED) - shift, False)
            formula = f"MORT_Q({age},{table}{f',{t}' * bool(t)})"
        is_p = fit.seen.holds == tables.SURVIVAL
        found.append((run, f"=1-{formula}" if is_p else f"={times(formula, fit.unit)}"))
    return found
