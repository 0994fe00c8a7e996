"""Which policy a workbook is to be audited for: a product's cell, or any one formula's."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from xladdin.errors import FileError, InputError
from xladdin.functions import FUNCTIONS
from xladdin.functions.arguments import read_arguments
from xladdin.hosts.headless.calculation import calculate
from xladdin.life.bands import face_named
from xladdin.portfolio.specimen import SpecimenPolicy
from xladdin.portfolio.terms import OF_A_SPECIMEN
from xladdin.pricing.offers import Offer
from xladdin.pricing.solving import Goal
from xladdin.pricing.studies import solved_premium
from xladdin.reading.addresses import Area, split_sheet
from xladdin.reading.grid import Grid, as_text, label
from xladdin.reading.workbooks import Book, open_book
from xladdin.sheets.exhibits.inputs import Inputs
from xladdin.sheets.saved_values import with_values
from xladdin.sheets.templates.draft import HEADER_ROW
from xladdin.sheets.templates.spec import KEY_NAME

_OF_ONE_POLICY = ("PRICE_PROFIT", "PRICE_MEASURES", "PRICE_SOLVE", "PRICE_NPV", "PRICE_SENSITIVITY")
_GRIDS = ("Rate book", "Profit by cell", "Frozen rates")  # ages down, and classes across


class NoPolicyError(InputError):
    """A cell was named, but it is not about one policy."""


class Audited(NamedTuple):
    x: int
    offer: Offer
    goal: Goal | None = None  # that its premium was solved for
    plan: str = ""  # its name, if there are several


class PricingCell(NamedTuple):
    """Each of these that is omitted is the specimen's."""

    age: int | None = None
    rate_class: str | None = None
    face: float | None = None
    plan: str | None = None
    band: float | None = None  # whose face is meant


def _audited(given: dict[str, Any]) -> Audited:
    """From the arguments of one of the functions of one policy."""
    offer = Offer(given["plan"], given["assumptions"], given["rate_class"], given["table"])
    offer = offer.changed({n: given[n] for n in ("face", "premium") if given.get(n) is not None})
    if "target" in given:
        goal = Goal(given["measure"], given["target"])
        offer = offer.changed({"premium": solved_premium(given["x"], offer, goal)})
        return Audited(given["x"], offer, goal)
    return Audited(given["x"], offer)


def of_a_product(path: Path, cell: PricingCell) -> Audited:
    if (
        KEY_NAME not in open_book(path).defined_names()
        or "plans" not in (inputs := Inputs(path)).values
    ):
        raise InputError(
            f"{path.name} is not a term product or whole life workbook, so name the cell that "
            f"holds a {_OF_ONE_POLICY[0]}, {_OF_ONE_POLICY[1]} or {_OF_ONE_POLICY[2]} formula"
        )
    with inputs.explaining("the policy"):
        about = inputs.portfolio.about
        face = cell.face if cell.band is None else about.band_of(max(cell.band, 1), "band").face
        chosen = dict(zip(OF_A_SPECIMEN, (cell.plan, cell.age, cell.rate_class, face), strict=True))
        rows = [(name, inputs.values[name] if own is None else own) for name, own in chosen.items()]
        policy = SpecimenPolicy.of(about, Grid.of("specimen", rows))
        goal = None if about.own_rates else about.goal
        return Audited(policy.x, policy.offer, goal, policy.line.plan.name * (len(about.plans) > 1))


def _place(book: Book, cell: str) -> tuple[str, int, int]:
    sheet, cells = split_sheet(cell)
    area = Area.parse(cells)
    return book.sheet_named(sheet), area.top, area.left


def cell_in_grid(path: Path, cell: str) -> PricingCell | None:
    """The policy that a cell is for, in one of a product's grids of rates or measures."""
    book = open_book(path)
    sheet, row, column = _place(book, cell)
    if KEY_NAME not in book.defined_names() or sheet not in _GRIDS:
        return None
    values = with_values(book, path.parent, {sheet: [Area(1, 1, row, column)]}).values(sheet)
    keys = {label(values.get((HEADER_ROW + 1, c))): values.get((row, c)) for c in range(1, column)}
    age, band, plan = (keys.get(name) for name in ("issue_age", "band", "plan"))
    if not isinstance(age, float) or not (rate_class := values.get((HEADER_ROW + 1, column))):
        return None
    least = None if band is None else face_named(as_text(band))
    return PricingCell(int(age), as_text(rate_class), None, as_text(plan or "") or None, least)


def of_formula(path: Path, cell: str, folder: Path) -> Audited | None:
    """The last call for one policy that is made by the formula which fills a cell."""
    if (xlsx := (book := open_book(path)).xlsx) is None:
        raise FileError(f"{path.name} must be saved as .xlsx or .xlsm, for its formulas to be read")
    sheet, row, column = _place(book, cell)
    done = calculate(xlsx.package.to_bytes(compress=False), path.name, folder, trace=True)
    number = book.names.index(sheet)
    filling = [f for f in done.sheets[number].formulas if f.result.holds(row, column)]
    calls = [call for f in filling for call in done.calls.get((number + 1, *f.area[:2]), ())]
    for name, given in reversed(calls):
        if name in _OF_ONE_POLICY:
            function = FUNCTIONS[name]
            with np.errstate(all="ignore"):
                values, varies = read_arguments(function, given)
            if varies:
                raise InputError(f"{cell} tests several policies at once; audit a formula for one")
            return _audited({a.name: v for a, v in zip(function.args, values, strict=True)})
    return None
