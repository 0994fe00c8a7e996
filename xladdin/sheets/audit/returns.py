"""The audit workbook's proof of a rate of return."""

import numpy as np

from xladdin.pricing.ledger.columns import column, count, figure, following, rate, total
from xladdin.pricing.ledger.profit import ProfitLedger
from xladdin.pricing.profit import ProfitTest
from xladdin.sheets.audit.formulas import OWN
from xladdin.sheets.audit.inputs import AuditInputs
from xladdin.sheets.audit.pages import AuditPages

_ABOUT = (
    "The input trial_return starts at the add-in's generalized IRR. After changing another input, "
    "use Goal Seek on trial_return to bring the balance at issue back to 0."
)


def add_return(
    book: AuditPages, inputs: AuditInputs, ledger: ProfitLedger, test: ProfitTest
) -> None:
    """Becker's balance at a trial rate, if the policy has a generalized IRR."""
    (found,) = test.profits.generalized_irr
    if not isinstance(found, float):
        return
    steps, assumed = ledger.timeline, inputs.assumed
    page = book.add("Return", _ABOUT, steps.years, steps.per_year, steps.run_off)
    per_year, trial = assumed.steps, inputs.add("trial_return", found)
    if assumed.finance_rate:
        growth, kept = ledger.growth_at(assumed.finance_rate), 1.0
    else:
        growth, kept = ledger.growth, 1 - assumed.tax_rate
    step = page.put(count, "step", "The step, which is 0 at issue.", page.index)
    profit = page.put(column, "signature", "The profit per policy issued.", ledger.signature)
    about = "The step's discount factor at the finance rate: by default, that earned after tax."
    financing = (1 + kept * (growth**per_year - 1)) ** (-1 / per_year)
    financing = page.put(rate, "at_finance_rate", about, financing)
    about = "The signature, and the next balance at the return if positive, else the finance rate."
    later, at_return = following(OWN), (1 + trial) ** (-1 / per_year)
    carried = later * np.where(later > 0, at_return, following(financing))
    balance = page.put(column, "balance", about, profit + carried)
    about = "The value at issue of the step's signature, at the trial return."
    valued = page.put(column, "value_at_return", about, profit * at_return**step)
    about = "It is 0 when the trial return is the generalized IRR."
    page.put(figure, "balance_at_issue", about, balance.in_row(0))
    about = "It is 0 when the trial return is the ordinary IRR."
    page.put(figure, "present_value_at_return", about, total(valued))
