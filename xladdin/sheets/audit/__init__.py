"""One policy's profit test as an ordinary workbook, which calculates with nothing installed."""

import os
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeAlias, cast

import numpy as np

from xladdin.cases import Floats
from xladdin.errors import CellError, FileError, InputError
from xladdin.hosts.headless.engine import Engine
from xladdin.hosts.headless.values import from_engine
from xladdin.life.plans import Plan
from xladdin.mortality.table import TABLE_STEP
from xladdin.notes import collected_notes
from xladdin.outputs import check_free, guarding_inputs, is_same_file, save
from xladdin.pricing.profit import ProfitTest
from xladdin.pricing.solving import Goal
from xladdin.reading.addresses import address, on_sheet
from xladdin.reading.files import paths_from
from xladdin.reading.grid import Cell, as_text
from xladdin.sheets.audit import sources
from xladdin.sheets.audit.layout import AGREES, VERDICT_ROW, AuditLayout, ValueAt
from xladdin.sheets.audit.ledgers import MAIN, AuditLedgers
from xladdin.sheets.audit.sources import Audited, PricingCell
from xladdin.version import __version__

_Path: TypeAlias = str | os.PathLike[str]
_MODES = {1: "annual", 2: "semiannual", 4: "quarterly", 12: "monthly"}


class Audit(NamedTuple):
    path: Path
    policy: str  # in words
    npv: float
    notes: list[str]


def _policy(audited: Audited) -> str:
    return ", ".join(
        filter(None, (f"issue age {audited.x}", audited.offer.rate_class, audited.plan))
    )


def _measures(test: ProfitTest) -> str:
    (found,) = test.measures()
    returns = {"generalized IRR": found.generalized_irr, "IRR": found.irr}
    said = [f"{n} {r:.3%}" if isinstance(r, float) else f"no {n}" for n, r in returns.items()]
    return f"In the add-in: {'; '.join(said)}; break-even year {as_text(found.break_even_year)}"


def _rating(plan: Plan, columns: Mapping[str, Floats]) -> str:
    if not plan.has("extra_premium"):
        return ""
    share = columns["extra_share"][0, 0] if plan.has("extra_share") else 0
    flat = columns["extra_premium"][0, 0] - share * columns["premium"][0, 0]
    return f"; rated {share / TABLE_STEP:g} tables, with a first flat extra of {abs(flat):.2f}"


def _facts(test: ProfitTest, goal: Goal | None, source: str) -> list[tuple[str, str]]:
    """What no input of the workbook can change."""
    assumed, own = test.assumed, test.contract.own
    level = f'; {own.level_years[0]} level years, and tail is "{assumed.tail}"'
    reserve = f"{assumed.reserve_method} on {assumed.reserve_table and assumed.reserve_table.name}"
    others = {
        "industry": assumed.industry_table,
        "cash values": assumed.cash_value_table,
        "reinsurance": assumed.reinsurance_table,
    }
    facts = {
        "Source": source,
        "Plan": f"{own.years[0]} years{level if test.contract.has_post_level_period else ''}"
        + _rating(own.plan, test.contract.columns),
        "Premium": f'Solved for a "{goal.measure}" of {goal.target:g}' if goal else "",
        "Measures": _measures(test),
        "Timing": f"{_MODES[assumed.steps].capitalize()} steps and {_MODES[assumed.premium_mode]} "
        f'premiums; claim_timing is "{assumed.claim_timing}", lapse_timing '
        f'"{assumed.lapse_timing}" and curve "{assumed.curve}"',
        "Mortality": assumed.table.name,
        "Reserve": reserve if assumed.reserve_method else "",
        "Other tables": "; ".join(f"{use}: {t.name}" for use, t in others.items() if t),
        "Behavior": "The model's rates are typed in, and do not follow a change of premium or face."
        if assumed.behavior
        else "",
        "Conversion": f"The inputs for its cost are by the method {assumed.conversion_method}."
        if assumed.conversion_method
        else "",
        "Written by": f"xladdin {__version__}",
    }
    return [(label, fact) for label, fact in facts.items() if fact]


def calculated(data: bytes) -> ValueAt:
    """The values of a workbook whose formulas are as plain as an audit's."""
    book = Engine(data).book
    book.evaluate_all()

    def value_at(sheet: str, row: int, column: int) -> Cell:
        if isinstance(value := from_engine(book.get_value(sheet, row, column)), CellError):
            where = on_sheet(sheet, address(row, column))
            raise FileError(f"the audit workbook cannot be calculated: {where} is {value.code}")
        return cast(Cell, value)

    return value_at


@np.errstate(all="ignore")  # values are worked at durations that a plan lacks, and go unused
def audit_workbook(audited: Audited, source: str = "") -> tuple[bytes, float]:
    """The workbook, once its formulas are seen to give the add-in's figures; and its `npv`."""
    test = audited.offer.test([audited.x])
    title = f"Audit of the profit test: {_policy(audited)}"
    laid_out = partial(AuditLayout, AuditLedgers(test), title, _facts(test, audited.goal, source))
    value_at = calculated(laid_out(lambda *_: "").writer.to_bytes())
    data = laid_out(value_at).writer.to_bytes()
    if value_at(MAIN, VERDICT_ROW, 1) != AGREES:
        raise FileError("the audit workbook's formulas do not give the add-in's figures")
    return data, float(test.npv[0])


def _chosen(book: Path, folder: Path, cell: str | None, chosen: PricingCell) -> Audited:
    if cell is None:
        return sources.of_a_product(book, chosen)
    if chosen != PricingCell():
        raise InputError("give either a cell, or else an age, class, face or plan")
    if in_grid := sources.cell_in_grid(book, cell):
        return sources.of_a_product(book, in_grid)
    if audited := sources.of_formula(book, cell, folder):
        return audited
    raise sources.NoPolicyError(f"{cell} holds neither a rate book's cell nor one policy's test")


@guarding_inputs()
def write_audit(
    book: _Path,
    out: _Path,
    force: bool = False,
    age: int | None = None,
    rate_class: str | None = None,
    face: float | None = None,
    cell: str | None = None,
    folder: _Path | None = None,
    plan: str | None = None,
) -> Audit:
    """Write the audit workbook for a product's specimen, or for another age, class, face or plan.

    With `cell`, such as "Sheet1!B4", it is for the policy that the formula there tests, in any
    workbook. An existing file is replaced only with `force`. Table files that are named by a
    relative path are looked for in `folder`, or else beside `book`.
    """
    book, out = Path(book), Path(out)
    if out.suffix.lower() != ".xlsx":
        raise FileError(f"{out.name} must end in .xlsx")
    if is_same_file(out, book):
        raise FileError(f"{out} is the workbook itself; give the audit another name")
    check_free(out, force)
    home = Path(folder or book.parent)
    with paths_from(home):
        with collected_notes():  # those on the workbook's other results
            audited = _chosen(book, home, cell, PricingCell(age, rate_class, face, plan))
        with collected_notes() as notes:
            data, npv = audit_workbook(audited, f"{book.name}, {cell}" if cell else book.name)
    save(out, data, force)
    return Audit(out, _policy(audited), npv, notes)
