"""The specimen's nonforfeiture values, worked from death rates in ordinary formulas."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from xladdin.cases import by_year
from xladdin.life.timing import ANNUAL
from xladdin.nonforfeiture.minimum import LAW_1980, Calculation
from xladdin.nonforfeiture.policy import Form
from xladdin.sheets.exhibits.contents import (
    SPREAD_OVER_A_YEAR,
    Demonstration,
    Line,
    Worksheet,
    ahead,
)
from xladdin.sheets.exhibits.memorandum.extended_term_working import extended_term
from xladdin.sheets.look import COUNT, FINE, FINE_PERCENT, MONEY, WHOLE

Rows = Sequence[Sequence[Any]]
_BY_1941_METHOD = (
    "=MIN({base}/({premiums[0]}-0.65),({base}+0.25*{on_life})/({premiums[0]}-0.4),"
    "({base}+0.4*0.04*{amount}+0.25*{on_life})/{premiums[0]})"
)


def demonstrations(
    form: Form, x: int, face: float, unit: float | None, filed: Rows
) -> list[Demonstration]:
    """`unit` is what cash values are rounded up to, or None if they are the company's own."""
    workings = [_premiums(form, x)]
    if filed:
        extending = int(
            form.extends(x, 1 + np.arange(min(len(filed), form.minimum.v.term[x]))).sum()
        )
        workings += [_cash_values(form, x, face, unit, filed), extended_term(form, x, extending)]
    return workings + _other_calculations(form, x)


def _premiums(form: Form, x: int) -> Demonstration:
    v, is_1980 = form.minimum.v, form.provisions.law == LAW_1980
    n = int(v.term[x])
    rates = form.basis.table.q[x, : v.end[x] if is_1980 else form.basis.table.years[x]]
    fees = 0 if is_1980 else form.plan.fees(x, v.table, n)

    def in_term(formula: str, at_end: Any = 0) -> list[Any]:
        return [*[formula] * n, *[at_end] * (1 + v.end[x] - n)]

    columns = [
        Line("t", "Duration", np.arange(len(rates) + 1), WHOLE),
        Line("q", "Death rate", rates),
        Line("b", "Death benefit", v.benefit[x, :n], MONEY),
        Line(
            "g",
            "Gross premium" if form.plan.schedule else "Premium pattern",
            v.premium[x, :n] + fees,
            FINE,
        ),
        Line("e", "Endowment due", v.endowment[x, : n + 1], MONEY, is_optional=True),
        Line(
            "benefits",
            "PV of benefits",
            in_term(ahead("benefits", "{e}+{b}*{q}*{claim}"), "={maturity}"),
            FINE,
        ),
        Line(
            "share",
            "Premium ratio to year 1",
            ["=IF({g}>0,({g}-{fee})/({g[0]}-{fee}),0)"] * n,
            FINE,
        ),
        Line("premiums", "PV of premium ratios", in_term(ahead("premiums", "{share}"))),
    ]
    if factors := form.provisions.factors:
        columns += [
            Line("factor", "Factor", by_year(factors, n), FINE_PERCENT),
            Line("factors", "PV of factors", in_term(ahead("factors", "{share}*{factor}"))),
        ]
    if is_1980:
        columns.append(
            Line(
                "annuity",
                "Annuity-due",
                in_term(ahead("annuity", "IF({g}>0,1,0)")),
            )
        )
        steps = [
            Line(
                "amount",
                "Average amount of insurance in the first ten years",
                f"=AVERAGE({{b[0:{min(n, 10)}]}})",
                FINE,
            ),
            Line("level_premium", "Nonforfeiture net level premium", "={benefits[0]}/{annuity[0]}"),
            Line(
                "allowance",
                "Expense allowance",
                "=0.01*{amount}+1.25*MIN({level_premium},0.04*{amount})",
            ),
            Line(
                "adjusted",
                "First year's adjusted premium",
                "=({benefits[0]}+{allowance})/{premiums[0]}",
            ),
        ]
    else:
        columns += [
            Line(
                "deaths",
                "PV of death benefits",
                in_term(ahead("deaths", "{b}*{q}*{claim}")),
                FINE,
            ),
            Line("level", "Term insurance of 1", in_term(ahead("level", "{q}*{claim}"))),
            Line("life", "Whole life insurance of 1", [ahead("life", "{q}*{claim}")] * len(rates)),
            Line("life_annuity", "Life annuity", [ahead("life_annuity", "1")] * len(rates)),
        ]
        steps = [
            Line("amount", "Equivalent level amount of insurance", "={deaths[0]}/{level[0]}", FINE),
            Line(
                "on_life",
                "Whole life adjusted premium, up to 4%",
                "={amount}*MIN(0.04,({life[0]}+0.02)/({life_annuity[0]}-0.65))",
            ),
            Line("base", "Benefits plus 2% of the amount", "={benefits[0]}+0.02*{amount}"),
            Line(
                "adjusted",
                "First year's adjusted premium",
                _BY_1941_METHOD,
            ),
            Line("allowance", "Expense allowance", "={adjusted}*{premiums[0]}-{benefits[0]}"),
        ]
    claim = "=1/(1+{i})" if form.basis.timing == ANNUAL else SPREAD_OVER_A_YEAR
    return Demonstration(
        "The adjusted premium",
        (
            f"For issue age {x}, per $1,000. Each present value (PV) is the year's own amount plus "
            "the next year's present value, discounted for interest and survival."
        ),
        [
            Line("i", "Interest", form.basis.interest, FINE_PERCENT),
            Line("claim", "Discount factor for a claim, to the start of its year", claim),
            Line("maturity", "Amount paid at maturity", v.maturity[x], MONEY),
            Line(
                "fee",
                "Policy fee included in the premiums below",
                form.provisions.policy_fee if is_1980 and form.plan.schedule else 0,
                MONEY,
            ),
            *steps,
            Worksheet("Present values", len(rates) + 1, columns),
        ],
    )


def _cash_values(form: Form, x: int, face: float, unit: float | None, filed: Rows) -> Demonstration:
    rounded = "=ROUNDUP(ROUND({basic}*{face}/1000/{unit},7),0)*{unit}"
    at_end = "{maturity}" if form.minimum.v.maturity[x] else "MAX({b[:]})"
    quoted = f"IF({{b+1}}>0,{{b+1}},{at_end})*{{face}}/1000"
    charged = "factors" if form.provisions.factors else "premiums"
    full = "MAX({b[:]})*{face}/1000"
    rising = f"=MIN({full},ROUNDUP(ROUND({{part}}*{full},7),0))"
    own, least = "{cash}*1000/{face}", "ROUNDUP(ROUND({minimum},7),2)"
    applied = f"={own}" if unit else f"=MAX({own},{least})"
    ultimate = Line("ultimate", "Ultimate paid-up amount", rising, COUNT)
    return Demonstration(
        "Cash values and paid-up insurance",
        "The minimum and basic cash values are per $1,000. The other amounts are for the face "
        "amount shown. The value applied to a paid-up benefit is the cash value, or the minimum if "
        "that is greater.",
        [
            Line("face", "Face amount", face, COUNT),
            *([Line("unit", "Cash values are rounded up to", unit, FINE)] if unit else []),
            Worksheet(
                "Values at the end of each year",
                len(filed),
                [
                    Line("year", "Year", [row[0] for row in filed], WHOLE),
                    Line(
                        "minimum",
                        "Minimum cash value",
                        f"=MAX(0,{greatest_value(form, x, 'premiums', '+1')})",
                    ),
                    Line(
                        "basic",
                        "Basic cash value",
                        f"=MAX(0,{greatest_value(form, x, charged, '+1')})",
                    ),
                    Line(
                        "cash", "Cash value", rounded if unit else [row[2] for row in filed], MONEY
                    ),
                    Line(
                        "margin", "Margin over the minimum", "={cash}-{minimum}*{face}/1000", FINE
                    ),
                    Line("applied", "Value applied, per $1,000", applied, FINE),
                    Line(
                        "part",
                        "Fraction of benefits purchased",
                        "=IF({benefits+1}=0,0,MIN(1,{applied}/{benefits+1}))",
                    ),
                    Line(
                        "paid_up",
                        "Paid-up amount bought",
                        f"=MIN({quoted},ROUNDUP(ROUND({{part}}*{quoted},7),0))",
                        COUNT,
                    ),
                    *[ultimate] * form.is_graded,
                ],
            ),
        ],
    )


def _other_parts(form: Form, x: int) -> dict[int, Calculation]:
    """The calculations beside the whole policy's on guaranteed premiums, by their numbers."""
    parts = enumerate(form.minimum.parts[1:], 1)
    return {k: part for k, part in parts if part.end is None or part.end[x]}


def greatest_value(form: Form, x: int, of: str, row: str = "") -> str:
    """The greatest of each calculation's benefits less its `premiums` or its `factors`."""
    names = ["", *_other_parts(form, x)]
    return ",".join(f"{{benefits{k}{row}}}-{{adjusted{k}}}*{{{of}{k}{row}}}" for k in names)


def _other_calculations(form: Form, x: int) -> list[Demonstration]:
    return [_again(form, x, k, part) for k, part in _other_parts(form, x).items()]


def _again(form: Form, x: int, k: int, part: Calculation) -> Demonstration:
    """The adjusted premium over an endowment period alone, or on current premiums."""
    v = form.minimum.v
    n = int(v.term[x] if part.end is None else part.end[x])
    scale = v.amounts("current_premium" if part.is_current else "premium")[x, :n]
    g, share, benefits = f"{{g{k}}}", f"{{share{k}}}", "={benefits}"
    if part.end is not None:
        benefits = ahead(f"benefits{k}", f"{{e}}+({{b}}-MIN({{b[0:{n}]}}))*{{q}}*{{claim}}")

    def valued(name: str, label: str, amount: str) -> Line:
        return Line(f"{name}{k}", label, [*[ahead(f"{name}{k}", amount)] * n, 0])

    factors = valued("factors", "PV of factors", f"{share}*{{factor}}")
    allowance = []
    if form.provisions.law == LAW_1980:
        level = f"{{benefits{k}[0]}}/{{annuity{k}[0]}}"
        formula = f"=0.01*{{amount}}+1.25*MIN({level},0.04*{{amount}})"
        allowance = [Line(f"allowance{k}", "Expense allowance", formula)]
        adjusted = f"=({{benefits{k}[0]}}+{{allowance{k}}})/{{premiums{k}[0]}}"
    else:
        adjusted = _BY_1941_METHOD.replace("premiums[", f"premiums{k}[")
    what = ["the endowment period"] * (part.end is not None) + [
        "current premiums"
    ] * part.is_current
    return Demonstration(
        f"The adjusted premium again, on {' and '.join(what)}",
        "The minimum cash value is the greatest that any of these calculations gives.",
        [
            *allowance,
            Line(f"adjusted{k}", "First year's adjusted premium", adjusted),
            Worksheet(
                "Present values",
                n + 1,
                [
                    Line(f"t{k}", "Duration", "={t}", WHOLE),
                    Line(f"g{k}", "Premium", scale, FINE),
                    Line(
                        f"share{k}",
                        "Premium ratio to year 1",
                        [f"=IF({g}>0,({g}-{{fee}})/({{g{k}[0]}}-{{fee}}),0)"] * n,
                        FINE,
                    ),
                    Line(f"benefits{k}", "PV of benefits", [*[benefits] * n, "={e}"], FINE),
                    valued("premiums", "PV of premium ratios", share),
                    *([factors] if form.provisions.factors else []),
                    valued("annuity", "Annuity-due", f"IF({g}>0,1,0)"),
                ],
            ),
        ],
    )
