"""The profit test of some policies: its ledger, and the measures that are read from it."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xladdin.behavior.assumptions import IGNORE, IGNORE_PROFIT
from xladdin.cases import HALF_CENT, Floats, Ints, Schedule, require
from xladdin.notes import is_heard, note
from xladdin.pricing.assumptions import NONE, PricingAssumptions
from xladdin.pricing.contract import Contract
from xladdin.pricing.conversion_costs import method_costs
from xladdin.pricing.ledger.columns import Timeline
from xladdin.pricing.ledger.decrements import Decrements
from xladdin.pricing.ledger.deterministic import DeterministicReserve
from xladdin.pricing.ledger.profit import ProfitLedger
from xladdin.pricing.ledger.prudent import PrudentDecrements
from xladdin.pricing.ledger.tax import run_off_years
from xladdin.pricing.measures import Measures, Profits
from xladdin.pricing.modeled import modeled_rates
from xladdin.valuation.methods import VM_20

# The columns of PRICE_PROFIT.
SHOWN = """
    year age in_force death_rate lapse_rate conversion_rate opening_reserve premium commission
    expenses reinsurance interest claims recoveries surrenders endowments dividends conversion_cost
    closing_reserve before_tax capital_interest tax capital_released profit signature discount
    value_to_date
""".split()  # noqa: SIM905


class AddedColumns(NamedTuple):
    """They follow the others, and only where they have something to show."""

    names: tuple[str, ...]
    when: str
    applies: Callable[[PricingAssumptions], object]


ADDED = (
    AddedColumns(("month",), "With monthly steps", lambda assumed: assumed.steps > 1),
    AddedColumns(
        ("net_premium_reserve", "deterministic_reserve"),
        f'With "{VM_20}"',
        lambda assumed: assumed.reserve_method == VM_20,
    ),
    AddedColumns(
        ("coinsurance_premium", "allowance", "reserve_credit"),
        "With coinsurance",
        lambda assumed: assumed.coinsured_share,
    ),
    AddedColumns(("amount_ceded",), "With a retention", lambda a: a.retention is not None),
    AddedColumns(("tax_reserve",), "With tax reserves", lambda a: a.tax_reserve_share is not None),
    AddedColumns(("dac_tax",), "With DAC tax", run_off_years),
)
_OF_THE_STEP = ("year", "age", "month")
_PER_POLICY_ISSUED = ("signature", "discount", "value_to_date", "dac_tax")


def decrements(contract: Contract) -> Decrements:
    rates = Decrements(contract.timeline, contract, modeled_rates(contract))
    if not rates.modeled:
        leaving = (rates.yearly(contract.assumed.lapses) + rates.converting) * contract.running
        require(leaving.max() <= 1 + 1e-12, "lapses and conversions add to more than 1")
    return rates


def _priced_decrements(contract: Contract) -> Decrements:
    rates = decrements(contract)
    return Decrements(contract.timeline, contract, rates.modeled, method_costs(contract, rates))


def _deterministic_reserve(prudent: PrudentDecrements) -> Floats:
    steps = Timeline(prudent.timeline.years, prudent.assumed.steps)
    return np.asarray(DeterministicReserve(steps, prudent).deterministic_reserve)


def columns_shown(assumed: PricingAssumptions) -> list[str]:
    return [*SHOWN, *(name for added in ADDED if added.applies(assumed) for name in added.names)]


class ProfitTest:
    """Each measure has a value for each policy."""

    def __init__(self, contract: Contract) -> None:
        self.contract = contract
        self.assumed = contract.assumed
        self.per_year = self.assumed.steps
        self.rates = _priced_decrements(contract)
        self.deterministic = None
        if self.assumed.reserve_method == VM_20:
            self.deterministic = _deterministic_reserve(PrudentDecrements(self.rates))
        if is_heard() and (self.assumed.reserves or contract.plan.has("reserve")):
            self._note_low_reserves()

    def _ledger_to(self, last_year: Ints) -> ProfitLedger:
        steps = Timeline(last_year.max(), self.per_year, run_off_years(self.assumed))
        return ProfitLedger(steps, self.rates, last_year, self.deterministic)

    @cached_property
    def _whole(self) -> ProfitLedger:
        return self._ledger_to(self.contract.term)

    @cached_property
    def _level_period(self) -> ProfitLedger:
        if (self.contract.level_period == self.contract.term).all():
            return self._whole
        return self._ledger_to(self.contract.level_period)

    @cached_property
    def tail_value(self) -> Floats:
        """The value of the post-level period, whether or not it is counted."""
        whole, level = self._whole.present_value, self._level_period.present_value
        steps = level.shape[1]
        return np.asarray((whole[:, :steps] - level).sum(axis=1) + whole[:, steps:].sum(axis=1))

    @cached_property
    def _is_cut_short(self) -> NDArray[np.bool_]:
        """Whether each policy's post-level period is ignored."""
        if self.assumed.tail == IGNORE_PROFIT:
            return self.tail_value[:, None] > 0
        return np.full(self.contract.term.shape, self.assumed.tail == IGNORE)

    @cached_property
    def ledger(self) -> ProfitLedger:
        """To the plan's end, or to the level period's where the post-level period is ignored."""
        if self._is_cut_short.all():
            return self._level_period
        if not self._is_cut_short.any():
            return self._whole
        years = np.where(self._is_cut_short, self.contract.level_period, self.contract.term)
        return self._ledger_to(np.asarray(years))

    @property
    def _longest(self) -> ProfitLedger:
        return self._level_period if self.assumed.tail == IGNORE else self._whole

    def _counted(self, name: str) -> Floats:
        """A column or figure of `ledger`, from the two ledgers that the choice was made between."""
        longest = getattr(self._longest, name)
        if self.assumed.tail != IGNORE_PROFIT:
            return np.asarray(longest)
        level = np.zeros(longest.shape)
        level[:, : self._level_period.timeline.count] = getattr(self._level_period, name)
        return np.where(self._is_cut_short, level, longest)

    def _note_low_reserves(self) -> None:
        if np.any(self._whole.direct_reserve > self._whole.formula_reserve):
            note("Where a reserve that was given is below the cash value, the cash value is held.")

    def note_margins(self) -> None:
        """VM-20, section 9.B: a margin must raise the reserve."""
        if self.deterministic is None or not (is_heard() and any(self.assumed.lapse_margin)):
            return
        prudent, ledger = PrudentDecrements(self.rates), self.ledger
        prudent.assumed = replace(self.assumed, lapse_margin=NONE)
        without = _deterministic_reserve(prudent)
        bare = ProfitLedger(ledger.timeline, self.rates, ledger.last_year, without)
        added = ((ledger.reserve - bare.reserve) * ledger.counted * ledger.staying).sum(axis=1)
        if (added < -HALF_CENT).any():
            note(
                "lapse_margin lowers the reserve overall, but VM-20 requires a margin that raises "
                "it. For level term, that usually means a negative margin after the first few "
                "years."
            )

    @cached_property
    def signature(self) -> Floats:
        return self._counted("signature")

    @property
    def discount(self) -> Floats:
        return np.asarray(self._longest.discount)

    @property
    def npv(self) -> Floats:
        return self._counted("npv")[:, 0]

    @cached_property
    def premiums_value(self) -> Floats:
        return self._counted("premiums_value")[:, 0]

    @property
    def total_profit(self) -> Floats:
        return self._counted("total_profit")[:, 0]

    @cached_property
    def financing(self) -> Floats:
        """Each step's discount factor at the finance rate: by default, that earned after tax."""
        if self.assumed.finance_rate:
            growth, kept = self._longest.growth_at(self.assumed.finance_rate), 1.0
        else:
            growth, kept = self._longest.growth, 1 - self.assumed.tax_rate
        annual_rate = growth[1:] ** self.per_year - 1
        return np.asarray((1 + kept * annual_rate) ** (-1 / self.per_year))

    @cached_property
    def profits(self) -> Profits:
        return Profits(self.signature, self.per_year, self.financing)

    def measures(self) -> list[Measures]:
        return self.profits.measures(self.discount, self.premiums_value, self.tail_value)

    def schedule(self) -> Schedule:
        """The working of a test of one policy."""
        timeline, columns = self.ledger.timeline, {}
        rows = self.assumed.horizon * self.per_year + 1 if self.assumed.horizon else None
        for name in columns_shown(self.assumed):
            values = np.zeros(timeline.count, int if name in _OF_THE_STEP else float)
            values += np.ravel(getattr(self.ledger, name))
            if name not in (*_OF_THE_STEP, *_PER_POLICY_ISSUED):
                values[timeline.years * self.per_year + 1 :] = 0
            columns[name] = values[:rows]
        return columns
