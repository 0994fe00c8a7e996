"""The specimen's extended term insurance, worked in ordinary formulas.

As in Fassel (1958), columns whose names end in a are on the cash value table, and those in b are on
the extended term table.
"""

from typing import NamedTuple

import numpy as np

from xladdin.mortality.table import LIFE
from xladdin.nonforfeiture.policy import Form
from xladdin.sheets.exhibits.contents import Demonstration, Line, Worksheet
from xladdin.sheets.look import COUNT, FINE, MONEY, WHOLE

_KEY = (
    "Amounts are per $1,000. D is the discounted probability of survival, and M is the present "
    "value at issue of the claims still to come."
)
_SWITCH = "The extended term table applies until the switch, and the cash value table after it."


class _Costing(NamedTuple):
    """The parts of the formulas that depend on whether one table applies or two."""

    steps: list[Line]
    spare: str  # what is left after insuring to maturity
    target: str  # M at expiry
    whole: str  # the last duration reached
    part: str  # the fraction of a year beyond it
    endowment: str  # the cost of a pure endowment of 1


def _within(column: str) -> tuple[str, str]:
    here = f"INDEX({{{column}[:]}},{{whole}}+1)"
    return (
        f"SUMPRODUCT(--({{{column}[:]}}>={{target}}))-1",
        f"({here}-{{target}})/({here}-INDEX({{{column}[:]}},{{whole}}+2))",
    )


def _on_one_table(n: int) -> _Costing:
    cost = Line("on_b", "Cost of insurance to maturity", "={mb+1}/{db+1}", FINE)
    endowment = f"({{db[{n}]}}/{{db+1}})"
    return _Costing([cost], "{net}-{on_b}", "{mb+1}-{net}*{db+1}", *_within("mb"), endowment)


def _on_two_tables(n: int, paying: int, multiple: float) -> _Costing:
    def at_switch(column: str) -> str:
        here = f"INDEX({{{column}[:]}},INT({{switch}})+1)"
        if multiple % 1 == 0:
            return here
        part, after = "MOD({switch},1)", f"INDEX({{{column}[:]}},MIN({n},INT({{switch}})+1)+1)"
        if column.startswith("m"):
            return f"((1-{part})*{here}+{part}*{after})"
        return f"(((1-{part})*{here}+{part}*(1+{{i}})*{after})/(1+{{i}})^{part})"

    da, db, ma, mb = map(at_switch, ("da", "db", "ma", "mb"))
    switch = f"=MIN({n},{{when}}+{multiple:g}*MAX(0,{paying}-{{when}}))"
    steps = [
        Line("switch", "Switch, at duration", switch, MONEY if multiple % 1 else WHOLE),
        Line("on_b", "Cost of insurance to the switch", f"=({{mb+1}}-{mb})/{{db+1}}", FINE),
        Line("worth", "Value of 1 of M after the switch", f"=IF({da}=0,0,{db}/{{db+1}}/{da})"),
    ]
    after = (f"{ma}-({{net}}-{{on_b}})/{{worth}}", *_within("ma"))
    before = ("{mb+1}-{net}*{db+1}", *_within("mb"))
    target, whole, part = (
        f"IF({{net}}>{{on_b}},{a},{b})" for a, b in zip(after, before, strict=True)
    )
    endowment = f"IF({{switch}}<{n},{{worth}}*{{da[{n}]}},{{db[{n}]}}/{{db+1}})"
    return _Costing(steps, f"{{net}}-{{on_b}}-{{worth}}*{ma}", target, whole, part, endowment)


def _bought(costing: _Costing, n: int) -> list[Line]:
    steps, spare, target, whole, part, endowment = costing
    is_full = "{spare}>=-0.005"
    days = f"ROUNDUP(ROUND(365*({{whole}}-{{when}}+IF({is_full},0,{part})),7),0)"
    each = f"IF({{spare}}>={{final+1}}*{endowment}-0.005,{{final+1}},MAX(0,{{spare}})/{endowment})"
    amount = f"MIN({{final+1}}*{{face}}/1000,ROUNDUP(ROUND({each}*{{face}}/1000,7),0))"
    return [
        Line("when", "Year", "={year}", WHOLE),
        Line("net", "Value applied", "={applied}", FINE),
        *steps,
        Line("spare", "Left after insuring to maturity", f"={spare}", FINE),
        Line("target", "M at expiry", f"=IF({is_full},0,{target})"),
        Line("whole", "Last duration reached", f"=IF({is_full},{n},{whole})", WHOLE),
        Line("length", "Days in all", f"=IF({{net}}=0,0,{days})", COUNT),
        Line("eti_years", "Years", "=INT({length}/365)", WHOLE),
        Line("eti_days", "Days", "=MOD({length},365)", WHOLE),
        Line(
            "endowment",
            "Pure endowment, for the face amount",
            f"=IF(OR({{spare}}<=-0.005,{{net}}=0,{endowment}=0),0,{amount})",
            COUNT,
        ),
    ]


def extended_term(form: Form, x: int, years: int) -> Demonstration:
    v, multiple = form.minimum.v, form.provisions.multiple
    n, paying, heavier = int(v.term[x]), int(v.paying[x]), form.extended_table.q[x, : v.term[x]]
    differs = not np.array_equal(heavier, form.basis.table.q[x, :n])
    switches = differs and paying < n
    on_b, d = (", extended term table", "da") if differs else ("", "db")
    final = f"=IF({{e}}>0,{{e}}*{{{d}}}/{{{d}[{n}]}},0)+{{final+1}}"
    columns = [
        Line("duration", "Duration", "={t}", WHOLE),
        Line("qb", f"Death rate{on_b}", heavier),
        Line("db", f"D{on_b}", [1, *["={db-1}*(1-{qb-1})/(1+{i})"] * n]),
        Line("mb", f"M{on_b}", [*["={b}*{db}*{qb}*{claim}+{mb+1}"] * n, 0]),
    ]
    if differs:
        columns.append(Line("da", "D, cash value table", [1, *["={da-1}*(1-{q-1})/(1+{i})"] * n]))
    costing = _on_one_table(n)
    if switches:
        claims = [*["={b}*{da}*{q}*{claim}+{ma+1}"] * n, 0]
        columns.append(Line("ma", "M, cash value table", claims))
        costing = _on_two_tables(n, paying, LIFE if multiple is None else multiple)
    columns.append(
        Line("final", "Endowments, as one at the end", [*[final] * n, "={maturity}"], FINE)
    )
    return Demonstration(
        "Extended term insurance",
        f"{_KEY} {_SWITCH}" if switches else _KEY,
        [
            Worksheet("What each cash value buys", years, _bought(costing, n)),
            Worksheet("Commutation columns", n + 1, columns),
        ],
    )
