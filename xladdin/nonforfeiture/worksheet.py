"""The fourteen columns in which Fassel (1958, Table 1) works his blend by hand."""

from xladdin.cases import Schedule, require
from xladdin.life.plans import Plan
from xladdin.life.timing import ANNUAL
from xladdin.mortality.table import Table
from xladdin.nonforfeiture.extended_term import DAYS, Extension, blend, curves, customary_table


def worksheet_row(
    x: int,
    t: int,
    plan: Plan,
    cash_value: float,
    table: Table,
    interest: float,
    eti_table: Table | None,
    multiple: float,
) -> Schedule:
    eti_table = eti_table or customary_table(table)
    bought = blend(x, t, plan, cash_value, table, interest, eti_table, multiple, ANNUAL, 0, 0)
    e = Extension(curves(plan, table, interest, eti_table, ANNUAL), x, t, multiple)
    p, to_end = e.switch - t, e.term - t
    require(p % 1 == 0, "multiple is {:g}; the worksheet needs p to be whole years", multiple)
    s = int(bought.years)
    if s and e.cost(s) > cash_value and s < to_end:  # the days were rounded up into a year
        s -= 1
    first = e.cost(min(s, p))
    # Columns (5) to (10) carry the rest of the cash value to the end of p, on Basis B.
    carried: list[float | None] = [None] * 6
    scale = 1.0
    if s >= p and p < to_end and cash_value:
        scale = e.d_start / e.curves.d(e.row_b, e.switch)
        later = (e.cost(s) - first) * scale
        balance = cash_value - first
        carried = [balance, scale, balance * scale, x + t + p, s - p, later]
    factor = None
    if s < to_end:
        factor = DAYS / ((e.cost(s + 1) - e.cost(s)) * scale)
    elif plan.maturity and e.endowment_factor:
        factor = 1 / (e.endowment_factor * scale)
    names = ("balance", "endowment_factor", "carried", "attained_age", "s_less_p", "later_premium")
    row = {
        "t": t,
        "cash_value": cash_value,
        "s_or_p": min(s, p),
        "term_premium": first,
        **dict(zip(names, carried, strict=True)),
        "remainder": (cash_value - e.cost(s)) * scale,
        "factor": factor,
        "years": bought.years,
        "days_or_endowment": bought.days or bought.pure_endowment,
    }
    return {name: [value] for name, value in row.items()}
