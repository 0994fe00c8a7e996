"""The policies of a sales mix as one block: VM-20, sections 2.A.1 and 2.C.

The block holds its net premium reserves, and any excess of its whole deterministic reserve. That
excess is allocated to the cells that produce it, in proportion to what each would hold alone.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from xladdin.cases import Floats, Schedule
from xladdin.errors import InputError
from xladdin.pricing.ledger.profit import ProfitLedger
from xladdin.pricing.measures import Measures, Profits
from xladdin.pricing.profit import ProfitTest


def added(parts: Iterable[Floats]) -> Floats:
    """The sum of arrays by step, of which some may end sooner."""
    found = list(parts)
    total = np.zeros(max(map(len, found)))
    for part in found:
        total[: len(part)] += part
    return total


class Cells:
    """What a block keeps of the test of some cells, given the policies issued in each."""

    def __init__(self, test: ProfitTest, policies: Floats) -> None:
        ledger = test.ledger
        self.policies = policies
        self.horizon = test.assumed.horizon or len(ledger.discount)
        self.per_year = test.per_year
        self.discount = ledger.discount
        self.financing = test.financing[: ledger.timeline.count - 1]
        self.premiums_value = policies @ test.premiums_value
        self.tail_value = policies @ test.tail_value
        self.signature = policies @ ledger.signature
        self._inputs = (ledger.timeline, ledger.rates, ledger.last_year, ledger.deterministic)
        self.is_under_vm_20 = ledger.deterministic is not None
        staying = ledger.counted * ledger.staying
        self.in_force = policies @ staying
        self.reserve = policies @ (staying * ledger.reserve)
        self.excess = self.excess_alone = 0 * self.reserve
        if self.is_under_vm_20:
            self.excess = policies @ (staying * ledger.excess_reserve)
            self.excess_alone = policies @ (staying * np.maximum(ledger.excess_reserve, 0))

    def signature_with(self, excess_share: Floats) -> Floats:
        if not self.is_under_vm_20:
            return np.asarray(self.signature)
        return np.asarray(self.policies @ ProfitLedger(*self._inputs, excess_share).signature)


class SalesBlock:
    def __init__(self, parts: Sequence[Cells]) -> None:
        self.parts = parts
        self.longest = max(parts, key=lambda part: len(part.discount))
        self.is_under_vm_20 = any(part.is_under_vm_20 for part in parts)

    def total(self, name: str) -> Floats:
        return added(getattr(part, name) for part in self.parts)

    @cached_property
    def excess_held(self) -> Floats:
        return np.maximum(self.total("excess"), 0)

    @cached_property
    def signature(self) -> Floats:
        alone = self.total("excess_alone")
        share = np.divide(self.excess_held, alone, out=0 * alone, where=alone > 0)
        return added(part.signature_with(share) for part in self.parts)

    def _is_shared(self, name: str) -> bool:
        own, longest = (getattr(part, name) for part in self.parts), getattr(self.longest, name)
        return all(np.allclose(part, longest[: len(part)], 1e-12, 0) for part in own)

    def measures(self, signature: Floats, cells: Sequence[Any] = ()) -> Measures:
        """Of a sum of signatures, so that a return is the whole block's, or that of some cells."""
        if not self._is_shared("discount"):
            raise InputError("the rows of mix must share their hurdle_rate, to be added")
        financing = self.longest.financing if self._is_shared("financing") else None
        premiums, tail = (
            np.array([sum(getattr(part, name) for part in cells or self.parts)])
            for name in ("premiums_value", "tail_value")
        )
        signature = added([signature, 0 * self.longest.discount])
        profits = Profits(signature[None], self.longest.per_year, financing)
        return profits.measures(self.longest.discount, premiums, tail)[0]

    def by_year(self) -> Schedule:
        """Reserves are at the year's end, and after reinsurance."""
        per_year, by_cell = self.longest.per_year, self.total("reserve")
        formula = by_cell - self.total("excess_alone")
        is_vm_20 = all(part.is_under_vm_20 for part in self.parts)
        deterministic = (formula + self.total("excess"))[::per_year]

        def yearly(signature: Floats) -> Floats:
            return np.append(signature[0], signature[1:].reshape(-1, per_year).sum(axis=1))

        columns: Schedule = {
            "year": np.arange(len(deterministic)),
            "policies": self.total("in_force")[::per_year],
            "formula_reserve": formula[::per_year],
            "deterministic_reserve": deterministic if is_vm_20 else [None] * len(deterministic),
            "reserve_by_cell": by_cell[::per_year],
            "block_reserve": (formula + self.excess_held)[::per_year],
            "profit_by_cell": yearly(self.total("signature")),
            "block_profit": yearly(self.signature),
        }
        rows = slice(1 + max(part.horizon for part in self.parts))
        return {name: column[rows] for name, column in columns.items()}
