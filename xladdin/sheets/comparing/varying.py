"""A check run on many cases: the legacy workbook is calculated for each set of its inputs."""

import math
import random
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

from xladdin.checking.tolerances import DIFFERS, MATCH, OURS_FAILED
from xladdin.checking.verdict import AGREES, DISAGREES, INCONCLUSIVE
from xladdin.errors import CellError, InputError, LimitError
from xladdin.hosts.formulas import references
from xladdin.reading.addresses import Area, on_sheet, split_sheet
from xladdin.reading.grid import Cell, as_text, shown
from xladdin.reading.numbers import number_in
from xladdin.sheets.comparing.changed_inputs import Place, recalculated
from xladdin.sheets.comparing.checks import Check
from xladdin.sheets.comparing.outcome import Checker, Outcome, without_names
from xladdin.sheets.comparing.workings import Workings, area_named

_MOST_CASES, _STEPS = 2000, 4
_NOISE = 1e-6
_SPAN = re.compile(r"(\S+) to (\S+)(?: by (\S+))?")


class Varied(NamedTuple):
    name: str  # as it was typed
    place: Place
    values: Sequence[Cell]
    is_continuous: bool = False  # a sample may fall anywhere from the first value to the last


class Case(NamedTuple):
    inputs: dict[str, Cell]
    outcome: Outcome

    @property
    def words(self) -> str:
        return ", ".join(f"{name} = {as_text(value)}" for name, value in self.inputs.items())

    @property
    def departure(self) -> int | None:
        """The place of the first cell that departs.

        A cell that the book leaves blank does so only if ours has a value there, other than 0.
        """
        c = self.outcome.comparison
        for place, (cell, ours, state) in enumerate(zip(c.cells, c.ours, c.states, strict=True)):
            is_lacking = cell.value is None and abs(ours or 0) > _NOISE
            if is_lacking or isinstance(cell.cell, CellError) or state in (DIFFERS, OURS_FAILED):
                return place
        return None

    @property
    def verdict(self) -> str:
        """Zeros that agree are no evidence."""
        c = self.outcome.comparison
        figures = (
            cell.value for cell, state in zip(c.cells, c.states, strict=True) if state == MATCH
        )
        if self.departure is not None:
            return DISAGREES
        return AGREES if any(abs(value or 0) > _NOISE for value in figures) else INCONCLUSIVE


def _values(text: str, where: str) -> tuple[list[Cell], bool]:
    if not (span := _SPAN.fullmatch(text)):
        items = [item.strip() for item in re.split(r";|,(?!\d{3}(?!\d))", text) if item.strip()]
        return [item if (n := number_in(item, where)) is None else n for item in items], False
    low, high, step = (number_in(part, where) if part else 0 for part in span.groups())
    if low is None or high is None or step is None or high <= low or step < 0:
        raise InputError(
            f'{where}: write a span of numbers as "20 to 70" or "0.03 to 0.05 by 0.01"'
        )
    is_whole = low % 1 == high % 1 == 0 and high - low <= 120
    count = (
        math.floor((high - low) / step + 1e-9) if step else int(high - low) if is_whole else _STEPS
    )
    if count > _MOST_CASES:
        raise LimitError(f"{where} has {count:,} values; the limit is {_MOST_CASES:,}")
    values: list[Cell] = [
        round(low + n * (step or (high - low) / count), 12) for n in range(count + 1)
    ]
    return values, not (step or is_whole)


def _varied(text: str, checker: Checker, workings: Workings, home: str) -> Varied:
    name, _, listed = (part.strip() for part in text.partition("="))
    sheet, cells = split_sheet(checker.book.defined_names(home).get(name.lower(), name))
    area, (values, is_continuous) = area_named(cells.upper()), _values(listed, f"--vary {name}")
    if not area or area.shape != (1, 1) or not values:
        raise InputError(
            f'--vary is {shown(text)}; give one cell or name and its values, as in "B2=20 to 70" '
            'or "Inputs!B3=M, F"'
        )
    sheet = checker.book.sheet_named(sheet or home)
    if workings.filling(sheet, area):
        raise InputError(f"--vary: {name} holds a formula; vary the input that it comes from")
    if checker.book.values(sheet).get(area[:2]) is None:
        raise InputError(f"--vary: {on_sheet(sheet, str(area))} is blank, so it is not an input")
    return Varied(name, (sheet, *area[:2]), values, is_continuous)


def _cases(varied: Sequence[Varied], sample: int | None, seed: int) -> list[tuple[Cell, ...]]:
    count = math.prod(len(one.values) for one in varied)
    is_endless = any(one.is_continuous for one in varied)
    if not 0 < (count if sample is None else sample) <= _MOST_CASES:
        raise LimitError(f"there must be from 1 to {_MOST_CASES:,} cases; --sample N takes fewer")
    if sample is None or (sample >= count and not is_endless):
        return list(product(*(one.values for one in varied)))
    draw, found = random.Random(seed), dict[tuple[Cell, ...], None]()

    def drawn(one: Varied) -> Cell:
        if not one.is_continuous:
            return draw.choice(one.values)
        return float(f"{draw.uniform(one.values[0], one.values[-1]):.4g}")  # type: ignore[arg-type]

    for _ in range(20 * sample):
        found[tuple(map(drawn, varied))] = None
    return list(found)[:sample]


def run_cases(
    check: Check,
    vary: Sequence[str],
    sample: int | None,
    seed: int,
    done: Callable[[float], object],
) -> list[Case]:
    checker = Checker(check.book)
    stock, book = checker.run(check, explain=False), checker.book
    if book.xlsx is None:
        raise InputError(f"--vary needs an .xlsx or .xlsm file, which {book.file_name} is not")
    home, workings = stock.sheet or "", Workings(book, book.values)
    varied = [_varied(text, checker, workings, home) for text in vary]
    if len({one.place for one in varied}) < len(varied):
        raise InputError("--vary names a cell twice")
    theirs = workings.under(home, stock.area)
    needed = {home, *theirs.sheets, *(one.place[0] for one in varied)}
    for name, cells in map(split_sheet, references(without_names(check.formula, book, home))):
        sheet = book.sheet_named(name or home)
        needed |= {sheet, *workings.under(sheet, area_named(cells.upper()) or stock.area).sheets}
    for one in varied:
        if not theirs.include(one.place[0], Area(*one.place[1:], *one.place[1:])):
            raise InputError(f"--vary: no formula leads from {one.name} to {check.cells}")
    needed = set(book.names) if any(f.reads_unseen for f in theirs.formulas) else needed
    cases, found = _cases(varied, sample, seed), list[Case]()
    for values in cases:
        changes = {one.place: value for one, value in zip(varied, values, strict=True)}
        changed = recalculated(book, check.book.parent, changes, needed)
        outcome = Checker(check.book, changed).run(check, at_blanks=True)
        for cell in (c.cell for c in outcome.comparison.cells if isinstance(c.cell, CellError)):
            if "not calculated" in cell.message:
                raise InputError(f"the workbook cannot be calculated here: {cell.message}")
        found.append(Case(dict(zip((one.name for one in varied), values, strict=True)), outcome))
        done(len(found) / len(cases))
    return found


def _as_a_span(failing: set[Any], agreeing: set[Any]) -> str | None:
    if not all(isinstance(value, float) for value in failing | agreeing):
        return None
    if min(failing) > max(agreeing):
        return f"{as_text(min(failing))} or more"
    return f"{as_text(max(failing))} or less" if max(failing) < min(agreeing) else None


def where_it_departs(cases: Sequence[Case]) -> Iterator[str]:
    """For each input that tells them apart, the values at which no case agrees."""
    for name in cases[0].inputs:
        agreeing = {case.inputs[name] for case in cases if case.verdict != DISAGREES}
        failing = {case.inputs[name] for case in cases} - agreeing
        is_repeated = len(cases) >= 2 * len(agreeing | failing) or len(cases[0].inputs) == 1
        listed = (
            " or ".join(sorted(map(as_text, failing)))
            if len(failing) <= 8 and is_repeated
            else None
        )
        if agreeing and failing and (values := _as_a_span(failing, agreeing) or listed):
            yield f"Every case departs in which {name} is {values}."
