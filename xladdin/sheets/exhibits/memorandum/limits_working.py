"""The specimen's exemption and tax limits, worked in ordinary formulas.

Each has its own interest rate and death rates, so its names begin with a letter of its own.
"""

import numpy as np

from xladdin.life.basis import Basis
from xladdin.life.timing import ANNUAL
from xladdin.nonforfeiture.exemptions import value_shares
from xladdin.nonforfeiture.policy import Form
from xladdin.sheets.exhibits.contents import (
    SPREAD_OVER_A_YEAR,
    Demonstration,
    Line,
    Worksheet,
    agreement,
)
from xladdin.sheets.exhibits.nonforfeiture_working import greatest_value
from xladdin.sheets.look import FINE, FINE_PERCENT, MONEY, WHOLE
from xladdin.tax import limits


def basis_lines(letter: str, basis: Basis) -> list[Line]:
    claim = "=1/(1+{i})" if basis.timing == ANNUAL else SPREAD_OVER_A_YEAR
    return [
        Line(f"{letter}i", "Interest", basis.interest, FINE_PERCENT),
        Line(
            f"{letter}claim",
            "Value of a claim, at the start of its year",
            claim.replace("{i}", f"{{{letter}i}}"),
        ),
    ]


def value_line(name: str, label: str, amount: str, carried: str) -> Line:
    """This year's amount, and the next value brought back by `carried`."""
    return Line(name, label, f"={amount}+{carried}*{{{name}+1}}", FINE)


def exemption(form: Form, x: int) -> Demonstration:
    values = f"=MAX(0,{greatest_value(form, x, 'premiums')})"
    columns = [
        Line("xt", "Year", "={t}+1", WHOLE),
        Line("xvalue", "Calculated value at its start", values, FINE),
        Line(
            "xshare",
            "Per 1,000 of the year's amount",
            "=IF({b}>0,MIN(1000,1000*{xvalue}/{b}),0)",
            FINE,
        ),
    ]
    return Demonstration(
        "The largest calculated value",
        f"Issue age {x}. Term with no guaranteed values is exempt if this is at most 25.",
        [
            Line("largest", "Largest value per 1,000", "=MAX({xshare[:]})"),
            *agreement("largest", 1000 * value_shares(form.minimum)[x].max()),
            Worksheet("Values", int(form.minimum.v.term[x]), columns),
        ],
    )


def tax_limits(x: int, contract: limits.DeemedContract, allowance: float) -> Demonstration:
    n, carried = len(contract.q), "(1-{tq})/(1+{ti})"
    lowest = contract.lowest_early_benefit
    nsp = value_line("tnsp", "Net single premium", "{tlowest}*{tq}*{tclaim}", carried)
    paying = value_line("tpay", "Value of 1 a year, for seven", "IF({tt}<7,1,0)", carried)
    columns = [
        Line("tt", "Duration", np.arange(n + 1), WHOLE),
        Line("tq", "Death rate", contract.q),
        *(
            Line(c.name, c.label, [*[c.content] * n, end], FINE)
            for c, end in ((nsp, "={tendowment}"), (paying, 0))
        ),
    ]
    return Demonstration(
        "The tax limits",
        f"Issue age {x}, per 1,000, with benefits deemed to be provided until age "
        f"{contract.maturity_age}.",
        [
            *basis_lines("t", contract.basis),
            Line("tlowest", "Lowest death benefit in seven years", lowest, MONEY),
            Line("tendowment", "Deemed endowment", contract.deemed_endowment(0, lowest), MONEY),
            Line("nsp", "Net single premium at issue", "={tnsp[0]}"),
            Line("seven", "Seven-pay premium", "={tnsp[0]}/{tpay[0]}"),
            *agreement("seven", contract.seven_pay_premium),
            Line("tsmall", "Allowance for a policy of $10,000 or less", allowance, MONEY),
            Line("tlimit", "Limit on each year's premium and fee", "={seven}+{tsmall}"),
            Worksheet("Present values", n + 1, columns),
        ],
    )
