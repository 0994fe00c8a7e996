"""A portfolio's level rates, solved or read from a sheet, and the products that they make."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from xladdin.cases import HALF_CENT, PER, Floats, Schedule
from xladdin.errors import CellError, InputError, LimitError, PassedError
from xladdin.life.builders import sold_product
from xladdin.life.plans import spans
from xladdin.life.products import Product, Tier
from xladdin.life.rate_grids import Rate, RateGrid
from xladdin.life.rate_labels import class_meant
from xladdin.mortality.table import MAX_AGE
from xladdin.notes import Once, note
from xladdin.portfolio.classes import KEYS
from xladdin.portfolio.description import Description, RateLine
from xladdin.portfolio.plans import PlanSold
from xladdin.pricing.books import NOT_SOLD, Offers, book_measures, rate_book
from xladdin.pricing.contract import PlanAmounts
from xladdin.pricing.measures import IN_DOLLARS
from xladdin.pricing.offers import Offer
from xladdin.pricing.profit import ProfitTest
from xladdin.pricing.solving import measured
from xladdin.reading.grid import Cell, shown

Key = tuple[str, float, str]  # a line's plan, band and class
Cells = dict[Key, dict[int, Any]]  # something at each issue age at which a line is sold


@dataclass(frozen=True)
class Tested:
    npv: float
    measure: float | CellError


def key_of(line: RateLine) -> Key:
    return line.plan.name, line.band.least, line.rate_class.name


def _by_line(about: Description, lines: Sequence[RateLine], product: Product, work: Any) -> Cells:
    """`work` gives a grid by band, issue age and class, for some lines of one plan."""
    plan, found = lines[0].plan, Cells({key_of(line): {} for line in lines})
    classes = {line.rate_class.name: about.variant(plan, line.rate_class) for line in lines}
    bands = list({line.band.least: line.band for line in lines}.values())
    ages = sorted({x for own in product.plans.values() if own.schedule for x in own.schedule.ages})
    offer = Offer(product, about.settings[plan.name])
    sold = [row for name, row in classes.items() if name in product.classes]
    grid = work(Offers(tuple(ages), offer, sold, bands))
    for row in sold:
        cells = zip(grid["band"], grid["issue_age"].tolist(), grid[row.rate_class], strict=True)
        for band, x, cell in cells:
            if cell != NOT_SOLD:
                found[plan.name, band, row.rate_class][x] = cell
    return found


def solved(about: Description, lines: Sequence[RateLine], only: int | None = None) -> Cells:
    """The rates of some lines of one plan, at all their issue ages or at `only` one."""
    is_banded = bool(about.renewal_rates and about.renewal_rates.all_bands)
    plans = {
        about.tier(line) if is_banded else Tier(line.rate_class.name): line for line in lines[::-1]
    }
    trials = {
        tier: about.trial(line, line.rate_class.ages(line.plan) if only is None else [only])
        for tier, line in reversed(plans.items())
    }
    work = partial(rate_book, goal=about.goal, rounding=about.rate_unit)
    try:
        return _by_line(about, lines, sold_product(trials), work)
    except (LimitError, PassedError) as error:  # the other plans' rates still stand
        if len(about.plans) == 1 or only is not None:
            raise
        failed = error.in_cell()
        return {key_of(own): dict.fromkeys(own.rate_class.ages(own.plan), failed) for own in lines}


def _own_rates_of(about: Description, plan: PlanSold) -> RateGrid:
    sheet = about.own_rates
    assert sheet is not None
    if len(about.plans) > 1 and "" in sheet.plans:
        raise InputError(f"{sheet.name} must name the plan of each rate, as there are several")
    shares_period = sum(other.level_years == plan.level_years for other in about.plans) > 1
    return sheet.of_plan(plan.name, None if plan.refund and shares_period else plan.level_years)


def typed(about: Description, lines: Sequence[RateLine], only: int | None = None) -> Cells:
    """The same, from the sheet of the company's own rates."""
    sheet, found = _own_rates_of(about, lines[0].plan), Cells()
    for line in lines:
        if sheet.classes and not class_meant(line.rate_class.name, sheet.classes):
            names = ", ".join(map(shown, sheet.classes))
            raise InputError(
                f'{sheet.name} lacks the class "{line.rate_class.name}"; it has {names}'
            )
        scale = sheet.scale(Tier(line.rate_class.name, line.band.least))
        ages = line.rate_class.ages(line.plan) if only is None else [only]
        found[key_of(line)] = {x: rate for x in ages if (rate := scale.rate(x))}
    return found


def _note_rates_left_out(about: Description, sheet: RateGrid) -> None:
    unused = "are neither tested nor filed."
    own = {plan.name: _own_rates_of(about, plan) for plan in about.plans}
    for name in sheet.plans.keys() - {grid.plan for grid in own.values()}:
        note(f'The frozen rates for "{name}", which is not among the plans, {unused}')
    for plan, grid in zip(about.plans, own.values(), strict=True):
        whose = f' for "{plan.name}"' * (len(own) > 1)
        for band in about.bands[1:]:
            if band.least not in grid.bands:
                note(
                    f"The frozen rates{whose} have no band from {band.least:,.0f}, so it is tested "
                    "and filed at the rates of the band below it."
                )
        used = [class_meant(one.name, grid.classes) for one in about.classes]
        for name in (name for name in grid.classes if name not in used):
            note(f'The frozen rates for "{name}", which is not among the classes, {unused}')
        ages = {
            x
            for line in about.lines(plan)
            for x in grid.scale(Tier(line.rate_class.name, line.band.least)).filled_ages
            if x not in (line.rate_class.ages(plan) if grid.classes else about.ages(plan))
        }
        if ages:
            said = f"at ages {spans(sorted(ages))} are outside the issue ages{whose}"
            note(f"The frozen rates {said}, and {unused}")


def all_lines(
    about: Description, work: Callable[[Description, Sequence[RateLine]], Cells]
) -> Cells:
    if work is typed and about.own_rates:
        _note_rates_left_out(about, about.own_rates)
    found = (work(about, list(about.lines(plan))) for plan in about.plans)
    return {key: cells for of_plan in found for key, cells in of_plan.items()}


def as_grid(about: Description, cells: Cells) -> Schedule:
    """A row for each plan, band and issue age, and a column for each class."""
    ages: dict[tuple[str, float], set[int]] = {}
    for key, own in cells.items():
        ages.setdefault(key[:2], set()).update(own)
    rows = [(plan.name, band.least) for plan in about.plans for band in about.bands]
    keys = [(*row, x) for row in rows for x in sorted(ages.get(row, ()))]
    columns: dict[str, list[Cell]] = {n: [key[at] for key in keys] for at, n in enumerate(KEYS)}
    for name in (one.name for one in about.classes):
        columns[name] = [cells.get((p, b, name), {}).get(x, NOT_SOLD) for p, b, x in keys]
    return columns


class PricedBook:
    """A portfolio at one set of rates, which may be for only some of its lines."""

    def __init__(self, about: Description, cells: Cells) -> None:
        self.about = about
        self.lines = {key_of(line): line for plan in about.plans for line in about.lines(plan)}
        self.rates = {key: dict(self._checked(key, own)) for key, own in cells.items()}
        self._products = {p.name: Once(partial(self._product, p)) for p in about.plans}

    def _checked(self, key: Key, cells: dict[int, Any]) -> Iterator[tuple[int, Rate]]:
        for x, cell in cells.items():
            where = f"the rate for {self.lines[key]}, at age {x}"
            if isinstance(cell, CellError):
                raise LimitError(f"the rate for {self.lines[key]} cannot be solved: {cell.message}")
            yield x, cell if isinstance(cell, Rate) else Rate(float(cell), where)

    @cached_property
    def values(self) -> Cells:
        return {key: {x: r.value for x, r in own.items()} for key, own in self.rates.items()}

    def by_age(self, key: Key) -> Floats:
        """A line's rates at every age, with NaN where it is not sold."""
        rates = np.full(MAX_AGE + 1, np.nan)
        rates[list(self.values[key])] = list(self.values[key].values())
        return rates

    def lines_of(self, plan: PlanSold) -> list[RateLine]:
        return [line for key, line in self.lines.items() if line.plan is plan and key in self.rates]

    def _product(self, plan: PlanSold) -> Product:
        about, plans = self.about, {}
        for line in self.lines_of(plan):
            rates = self.rates[key_of(line)]
            plans[about.tier(line)] = about.built(line, list(rates), rates.get, about.fee(line))
        return sold_product(plans)

    def product(self, plan: PlanSold) -> Product:
        return self._products[plan.name]()

    def note_falling_renewals(self, plan: PlanSold) -> None:
        plans, n = self.product(plan).plans, plan.level_years
        falling = [
            (line, x, premium[0], premium[n])
            for line in self.lines_of(plan)
            for x in self.rates[key_of(line)]
            for premium in [plans[self.about.tier(line)].column("premium", x)]
            if n and premium is not None and n < len(premium) and premium[n] < premium[0]
        ]
        for line, x, level, renewal in falling[:1]:
            note(
                f"In {len(falling):,} of the cells that are filed, the premium falls when the "
                f"level period ends. For {line}, at age {x}, it goes from {level:g} to "
                f"{renewal:.3g}."
            )

    def offer(self, line: RateLine) -> Offer:
        plan = self.product(line.plan).plans[self.about.tier(line)]
        return self.about.offer(line, Product({Tier(line.rate_class.name): plan}))

    def premium(self, line: RateLine, x: int, face: float, where: str) -> float:
        """One policy's for a year, with the fee."""
        if (rate := self.values.get(key_of(line), {}).get(x)) is None:
            raise LimitError(f"{where}: {line} is not sold at age {x}")
        return float(rate * face / PER + self.about.fee(line))

    def _tested(self, work: Callable[[Offers], Schedule]) -> Cells:
        """Each line is tested apart, since a class may be sold in only some of the bands."""
        found = Cells()
        for key in (key for key in self.lines if self.rates.get(key)):
            line, plans = self.lines[key], self.product(self.lines[key].plan).plans
            product = Product({Tier(line.rate_class.name): plans[self.about.tier(line)]})
            found |= _by_line(self.about, [line], product, work)
        return found

    def measures(self, measure: str) -> Cells:
        return self._tested(partial(book_measures, measure=measure))

    def values_and_measures(self, measure: str) -> Cells:
        """Each cell's present value of profit, with that measure."""

        def both(own: PlanAmounts, faces: Floats | None) -> Sequence[Any]:
            test = ProfitTest(own.contract(None, faces))
            return list(map(Tested, test.npv.tolist(), measured(test, measure)))

        return self._tested(lambda offers: offers.grid(offers.offer, both))


def below_target(about: Description, cells: Iterable[float | CellError]) -> int:
    """A cell that has no such measure counts."""
    allowed = HALF_CENT if about.goal.measure in IN_DOLLARS else 5e-7
    return sum(isinstance(c, CellError) or c < about.goal.target - allowed for c in cells)
