"""The profit test of some policies: its ledger, and the measures that are read from it."""

from functools import cached_property

import numpy as np

from xladdin.behavior.assumptions import IGNORE, INCLUDE
from xladdin.cases import Floats, Ints, Schedule, require
from xladdin.notes import is_heard, note
from xladdin.pricing.contract import Contract
from xladdin.pricing.ledger.columns import Timeline
from xladdin.pricing.ledger.decrements import Decrements
from xladdin.pricing.ledger.profit import ProfitLedger
from xladdin.pricing.measures import Profits
from xladdin.pricing.modeled import modeled_rates

# The columns of PRICE_PROFIT.
SHOWN = """
    year age in_force death_rate lapse_rate conversion_rate opening_reserve premium commission
    expenses reinsurance interest claims recoveries surrenders endowments dividends conversion_cost
    closing_reserve before_tax capital_interest tax capital_released profit signature discount
    value_to_date
""".split()  # noqa: SIM905


def decrements(contract: Contract) -> Decrements:
    rates = Decrements(contract.timeline, contract, modeled_rates(contract))
    if not rates.modeled:
        leaving = (rates.yearly(contract.assumed.lapses) + rates.converting) * contract.running
        require(leaving.max() <= 1 + 1e-12, "lapses and conversions add to more than 1")
    return rates


class ProfitTest:
    """Each measure has a value for each policy."""

    def __init__(self, contract: Contract) -> None:
        self.contract = contract
        self.assumed = contract.assumed
        self.per_year = self.assumed.steps
        self.rates = decrements(contract)
        self.ledger = self._chosen()
        if is_heard() and (self.assumed.reserves or contract.plan.has("reserve")):
            self._note_low_reserves()

    def _ledger_to(self, last_year: Ints) -> ProfitLedger:
        return ProfitLedger(Timeline(last_year.max(), self.per_year), self.rates, last_year)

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

    def _chosen(self) -> ProfitLedger:
        """To the plan's end, or to the level period's where the post-level period is ignored."""
        if self.assumed.tail == INCLUDE:
            return self._whole
        if self.assumed.tail == IGNORE or (self.tail_value > 0).all():
            return self._level_period
        gains = self.tail_value[:, None] > 0
        return self._ledger_to(
            np.asarray(np.where(gains, self.contract.level_period, self.contract.term))
        )

    def _note_low_reserves(self) -> None:
        if np.any(self._whole.reserve > self._whole.formula_reserve):
            note("Where a reserve that was given is below the cash value, the cash value is held.")

    @property
    def signature(self) -> Floats:
        return np.asarray(self.ledger.signature)

    @property
    def discount(self) -> Floats:
        return np.asarray(self.ledger.discount)

    @property
    def npv(self) -> Floats:
        return np.asarray(self.ledger.npv[:, 0])

    @property
    def premiums_value(self) -> Floats:
        return np.asarray(self.ledger.premiums_value[:, 0])

    @property
    def total_profit(self) -> Floats:
        return np.asarray(self.ledger.total_profit[:, 0])

    @cached_property
    def financing(self) -> Floats:
        """Each step's discount factor at the finance rate: by default, that earned after tax."""
        if self.assumed.finance_rate:
            growth, kept = self.ledger.growth_at(self.assumed.finance_rate), 1.0
        else:
            growth, kept = self.ledger.growth, 1 - self.assumed.tax_rate
        annual_rate = growth[1:] ** self.per_year - 1
        return np.asarray((1 + kept * annual_rate) ** (-1 / self.per_year))

    @cached_property
    def profits(self) -> list[Profits]:
        return [Profits(row, self.per_year, self.financing) for row in self.signature]

    def schedule(self) -> Schedule:
        """The first policy's working."""
        ledger, names = self.ledger, [*SHOWN, "month"] if self.per_year > 1 else SHOWN
        rows = min(ledger.last_year[0, 0], self.assumed.horizon) * self.per_year + 1
        zeros = np.zeros(self.signature.shape)
        columns = {name: (getattr(ledger, name) + zeros)[0, :rows] for name in names}
        return columns | {
            name: columns[name].astype(int) for name in {"year", "age", "month"} & set(names)
        }
