"""Reduced paid-up insurance."""

import numpy as np

from xladdin.cases import Cases, choose, require
from xladdin.life.plans import Plan
from xladdin.life.timing import Timing
from xladdin.life.valuation import Valuation, valuation
from xladdin.mortality.table import Table
from xladdin.nonforfeiture.minimum import between, check_elapsed

CENT = 0.01 + 1e-9  # a cash value rounded up may pass the full single premium by this much


def check_loan(cash_value: Cases, loan: Cases) -> None:
    require(loan <= cash_value, "loan is {:g}, above the cash_value of {:g}", loan, cash_value)


def check_cash_value(cash_value: Cases, most: Cases, plan: Plan) -> None:
    require(
        cash_value <= most + CENT,
        'cash_value is {:g}, above the {:.2f} per 1,000 that buys all the benefits left in "{}"',
        *(cash_value, most, plan.name),
    )


def face_amount(v: Valuation, at: Cases) -> Cases:
    """The amount that a paid-up benefit is quoted against: next year's benefit, or the maturity."""
    benefit = v.benefit.take(at)
    return choose(benefit > 0, benefit, v.plan.maturity or v.benefit.max())


def amount_bought(v: Valuation, at: Cases, net: Cases, elapsed: Cases = 0) -> Cases:
    """The same plan's remaining benefits, reduced in proportion and never increased."""
    full = between(v.benefits, at, elapsed)
    return face_amount(v, at) * np.minimum(net / (full + (full == 0)), 1)


def paid_up(
    x: Cases,
    t: Cases,
    plan: Plan,
    cash_value: Cases,
    table: Table,
    interest: float,
    timing: Timing,
    loan: Cases,
    elapsed: Cases,
) -> Cases:
    v = valuation(plan, table, interest, timing)
    at = v.place(x, t)
    check_elapsed(t, elapsed, v.term.take(x))
    check_loan(cash_value, loan)
    check_cash_value(cash_value, between(v.benefits, at, elapsed), plan)
    return amount_bought(v, at, cash_value - loan, elapsed)
