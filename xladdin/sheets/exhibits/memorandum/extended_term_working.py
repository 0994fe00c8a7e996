"""The specimen's extended term insurance, worked in ordinary formulas."""

from xladdin.mortality.table import LIFE
from xladdin.nonforfeiture.policy import Form
from xladdin.sheets.exhibits.contents import Demonstration, Line, Worksheet
from xladdin.sheets.look import COUNT, FINE, MONEY, WHOLE


def extended_term(form: Form, x: int, years: int) -> Demonstration:
    """Basis B is the extended term table, and Basis A the cash value table."""
    v = form.minimum.v
    n, paying = int(v.term[x]), int(v.paying[x])
    heavier = form.extended_table.q[x, :n]

    def at(column: str, time: str) -> str:
        here = f"INDEX({{{column}[:]}},INT({time})+1)"
        if (
            form.provisions.multiple is None
            or form.provisions.multiple % 1 == 0
            or time == "{whole}"
        ):
            return here
        part, after = f"MOD({time},1)", f"INDEX({{{column}[:]}},MIN({n},INT({time})+1)+1)"
        if column.startswith("m"):
            return f"((1-{part})*{here}+{part}*{after})"
        return f"(((1-{part})*{here}+{part}*(1+{{i}})*{after})/(1+{{i}})^{part})"

    def within(column: str) -> tuple[str, str]:
        here = at(column, "{whole}")
        return (
            f"SUMPRODUCT(--({{{column}[:]}}>={{target}}))-1",
            f"({here}-{{target}})/({here}-INDEX({{{column}[:]}},{{whole}}+2))",
        )

    (whole_a, part_a), (whole_b, part_b) = within("ma"), within("mb")
    multiple = LIFE if form.provisions.multiple is None else form.provisions.multiple
    switch = f"=MIN({n},{{when}}+{multiple:g}*MAX(0,{paying}-{{when}}))" if paying < n else f"={n}"
    endowment = f"IF({{switch}}<{n},{{worth}}*{{da[{n}]}},{{db[{n}]}}/{{db+1}})"
    spare = f"({{net}}-{{on_b}}-{{worth}}*{at('ma', '{switch}')})"
    bought = (
        f"IF({{spare}}>={{final+1}}*{endowment}-0.005,{{final+1}},MAX(0,{{spare}})/{endowment})"
    )
    final = f"=IF({{e}}>0,{{e}}*{{da}}/{{da[{n}]}},0)+{{final+1}}"
    return Demonstration(
        "Extended term insurance",
        "Amounts are per $1,000. Basis B is the extended term table, and applies until the switch. "
        "Basis A is the cash value table, and applies after it. D is the discounted probability "
        "of survival, and M is the present value at issue of the claims still to come.",
        [
            Worksheet(
                "What each cash value buys",
                years,
                [
                    Line("when", "Year", "={year}", WHOLE),
                    Line("net", "Cash value", "={cash}*1000/{face}", FINE),
                    Line("switch", "Switch, at duration", switch, MONEY),
                    Line(
                        "on_b",
                        "Cost of insurance to the switch",
                        f"=({{mb+1}}-{at('mb', '{switch}')})/{{db+1}}",
                        FINE,
                    ),
                    Line(
                        "worth",
                        "Conversion factor to Basis A",
                        (
                            f"=IF({at('da', '{switch}')}=0,0,{at('db', '{switch}')}/{{db+1}}/"
                            f"{at('da', '{switch}')})"
                        ),
                    ),
                    Line("spare", "Left after insuring to maturity", f"={spare}", FINE),
                    Line(
                        "target",
                        "M at expiry",
                        (
                            f"=IF({{spare}}>=-0.005,0,IF({{net}}>{{on_b}},"
                            f"{at('ma', '{switch}')}-({{net}}-{{on_b}})/{{worth}},{{mb+1}}-{{net}}*"
                            f"{{db+1}}))"
                        ),
                    ),
                    Line(
                        "whole",
                        "Last duration reached",
                        f"=IF({{spare}}>=-0.005,{n},IF({{net}}>{{on_b}},{whole_a},{whole_b}))",
                        WHOLE,
                    ),
                    Line(
                        "length",
                        "Days in all",
                        (
                            f"=IF({{net}}=0,0,ROUNDUP(ROUND(365*({{whole}}-{{when}}+"
                            f"IF({{spare}}>=-0.005,0,IF({{net}}>{{on_b}},{part_a},{part_b}))),7),"
                            f"0))"
                        ),
                        COUNT,
                    ),
                    Line("eti_years", "Years", "=INT({length}/365)", WHOLE),
                    Line("eti_days", "Days", "=MOD({length},365)", WHOLE),
                    Line(
                        "endowment",
                        "Pure endowment, for the face amount",
                        (
                            f"=IF(OR({{spare}}<=-0.005,{{net}}=0,{endowment}=0),0,MIN({{final+1}}*"
                            f"{{face}}/1000,ROUNDUP(ROUND({bought}*{{face}}/1000,7),0)))"
                        ),
                        COUNT,
                    ),
                ],
            ),
            Worksheet(
                "Commutation columns",
                n + 1,
                [
                    Line("duration", "Duration", "={t}", WHOLE),
                    Line("qb", "Death rate, Basis B", heavier),
                    Line("db", "D, Basis B", [1, *["={db-1}*(1-{qb-1})/(1+{i})"] * n]),
                    Line("mb", "M, Basis B", [*["={b}*{db}*{qb}*{claim}+{mb+1}"] * n, 0]),
                    Line("da", "D, Basis A", [1, *["={da-1}*(1-{q-1})/(1+{i})"] * n]),
                    Line(
                        "final",
                        "Endowments, as one at the end",
                        [*[final] * n, "={maturity}"],
                        FINE,
                    ),
                    Line("ma", "M, Basis A", [*["={b}*{da}*{q}*{claim}+{ma+1}"] * n, 0]),
                ],
            ),
        ],
    )
