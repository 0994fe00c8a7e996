"""One policy's exemption and tax limits, worked in ordinary formulas.

Each has its own interest rate and death rates, so its names begin with a letter of its own.
"""

import numpy as np

from xladdin.cases import PER, Floats
from xladdin.life.basis import Basis
from xladdin.life.timing import ANNUAL
from xladdin.nonforfeiture.exemptions import SMALL_SHARE
from xladdin.nonforfeiture.policy import Form
from xladdin.sheets.exhibits.contents import (
    SPREAD_OVER_A_YEAR,
    Demonstration,
    Line,
    Worksheet,
    agreement,
)
from xladdin.sheets.exhibits.memorandum.values_working import greatest_value
from xladdin.sheets.look import FINE, FINE_PERCENT, MONEY, WHOLE
from xladdin.tax import limits


def basis_lines(letter: str, basis: Basis) -> list[Line]:
    claim = "=1/(1+{i})" if basis.timing == ANNUAL else SPREAD_OVER_A_YEAR
    return [
        Line(f"{letter}i", "Interest", basis.interest, FINE_PERCENT),
        Line(
            f"{letter}claim",
            "Discount factor for a claim, to the start of its year",
            claim.replace("{i}", f"{{{letter}i}}"),
        ),
    ]


def value_line(name: str, label: str, amount: str, carried: str) -> Line:
    """This year's amount, and the next value brought back by `carried`."""
    return Line(name, label, f"={amount}+{carried}*{{{name}+1}}", FINE)


def values_per_1000(form: Form, x: int) -> Floats:
    """The law's value at the start of each year, before its floor at 0, per 1,000 then in force."""
    m = form.minimum
    values, amounts = (own[x, : m.v.term[x]] for own in (m.formula, m.v.benefit))
    shares = np.minimum(PER, PER * values / np.maximum(amounts, 1e-9))
    return np.where((amounts > 0) | (values > 0), shares, -PER)


def exemption(form: Form, x: int) -> Demonstration:
    share = "=IF({b}>0,MIN(1000,1000*{xvalue}/{b}),IF({xvalue}>0,1000,-1000))"
    columns = [
        Line("xt", "Policy year", "={t}+1", WHOLE),
        Line("xvalue", "Calculated value", f"=MAX({greatest_value(form, x, 'premiums')})", FINE),
        Line("xshare", "Per $1,000 of insurance in force", share, FINE),
        Line("xmargin", "Margin under the limit", "={xlimit}-{xshare}", FINE),
    ]
    return Demonstration(
        "The 2.5% test",
        f"For issue age {x}. The calculated value is the present value of future benefits less "
        "that of future adjusted premiums, at the start of each policy year.",
        [
            Line("xlimit", "Limit per $1,000", PER * SMALL_SHARE, FINE),
            Line("largest", "Largest value per $1,000", "=MAX({xshare[:]})", FINE),
            *agreement("largest", values_per_1000(form, x).max(), FINE),
            Worksheet("Values and margins", int(form.minimum.v.term[x]), columns),
        ],
    )


def tax_limits(x: int, contract: limits.DeemedContract, allowance: float) -> Demonstration:
    n, carried = len(contract.q), "(1-{tq})/(1+{ti})"
    lowest = contract.lowest_early_benefit
    nsp = value_line("tnsp", "Net single premium", "{tlowest}*{tq}*{tclaim}", carried)
    paying = value_line("tpay", "Seven-year annuity-due", "IF({tt}<7,1,0)", carried)
    columns = [
        Line("tt", "Duration", np.arange(n + 1), WHOLE),
        Line("tq", "Death rate", contract.q),
        *(
            Line(c.name, c.label, [*[c.content] * n, end], FINE)
            for c, end in ((nsp, "={tendowment}"), (paying, 0))
        ),
    ]
    return Demonstration(
        "The federal tax limits",
        f"For issue age {x}, per $1,000. Benefits are deemed to be provided until age "
        f"{contract.maturity_age}.",
        [
            *basis_lines("t", contract.basis),
            Line("tlowest", "Lowest death benefit in the first seven years", lowest, MONEY),
            Line("tendowment", "Deemed endowment", contract.deemed_endowment(0, lowest), MONEY),
            Line("nsp", "Net single premium at issue", "={tnsp[0]}"),
            Line("seven", "Seven-pay premium", "={tnsp[0]}/{tpay[0]}"),
            *agreement("seven", contract.seven_pay_premium),
            Line("tsmall", "Allowance for a policy of $10,000 or less", allowance, MONEY),
            Line("tlimit", "Limit on each year's premium and fee", "={seven}+{tsmall}"),
            Worksheet("Present values", n + 1, columns),
        ],
    )
