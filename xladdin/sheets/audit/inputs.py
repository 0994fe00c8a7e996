"""The assumptions of a profit test as the input cells of its audit workbook."""

from dataclasses import fields, replace
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from xladdin.pricing.assumptions import PricingAssumptions
from xladdin.pricing.ledger.columns import Points
from xladdin.pricing.profit import ProfitTest
from xladdin.sheets.audit.formulas import InputCell, InputTable
from xladdin.valuation.methods import VM_20

# These are inputs even where they were left out, since each can be given without any other.
_ALWAYS = """
    mortality_multiple improvement improved_years lapse_multiple earned_rate hurdle_rate
    acquisition_cost acquisition_per_1000 maintenance_cost inflation expense_multiple commission
    premium_expense tax_rate capital_of_reserve capital_of_premium capital_per_1000
""".split()  # noqa: SIM905
_OF_VM_20 = ("credibility", "last_credible_year", "lapse_margin", "expense_margin")
# These settle the workbook's shape, or come from the policy.
_NOT_INPUTS = ("steps", "premium_mode", "face", "premium", "policy_fee")


def _points(values: Any) -> Points:
    """From a number, values by year, or a curve, whose first point serves from time 0."""
    if not isinstance(values, tuple):
        return ((1, values),)
    if isinstance(values[0], tuple):
        return ((0, values[0][1]), *values[1:])
    return tuple(next(run) for _, run in groupby(enumerate(values, 1), lambda point: point[1]))


class AuditInput(NamedTuple):
    name: str
    points: Points

    @property
    def is_table(self) -> bool:
        return len(self.points) > 1


class AuditInputs:
    """`assumed` is the test's assumptions, with a formula in place of each that is an input."""

    def __init__(self, test: ProfitTest) -> None:
        self.inputs: list[AuditInput] = []
        contract, given = test.contract, test.assumed
        self.premium = self.add("premium", float(contract.columns["premium"][0, 0]))
        self.face = self.add("face", float(contract.faces[0]))
        is_due = contract.columns["premium"] > 0
        fees = np.unique((contract.amounts("policy_fee") * is_due)[is_due])
        self.policy_fee = self.add("policy_fee", float(fees[0])) if len(fees) == 1 else None
        cells = {name: self.add(name, getattr(given, name)) for name in _names(given)}
        self.assumed = replace(given, **cells)

    def add(self, name: str, values: Any) -> Any:
        self.inputs.append(made := AuditInput(name, _points(values)))
        return InputTable(name) if made.is_table else InputCell(name)


def _names(given: PricingAssumptions) -> list[str]:
    needed = {
        "lapses": not given.behavior,
        "reinsured_share": given.reinsurance_rates,
        "allowance": given.coinsured_share,
        **dict.fromkeys(_OF_VM_20, given.reserve_method == VM_20),
    }
    is_fixed = {"convertible_years": given.behavior or given.conversion_method}
    return [
        field.name
        for field in fields(given)
        if isinstance(value := getattr(given, field.name), int | float | tuple)
        and not (field.name in _NOT_INPUTS or is_fixed.get(field.name))
        and (field.name in _ALWAYS or needed.get(field.name, value != field.default))
    ]
