"""The factors that one issue age's scale follows, year by year."""

from typing import Any

import numpy as np

from xladdin.cases import Schedule
from xladdin.errors import LimitError
from xladdin.nonforfeiture.factors import BAND, WAITING_YEARS
from xladdin.nonforfeiture.margins import basic_values, factors_followed
from xladdin.nonforfeiture.policy import Form, round_up
from xladdin.nonforfeiture.scales import Scale
from xladdin.nonforfeiture.verdicts import FAIL, INCOMPLETE, PASS


def factor_table(form: Form, x: int, scale: Scale, rate_class: str | None) -> Schedule:
    m, rows = form.minimum, scale.rows_of_one(rate_class, x)[: form.last_year(x)]
    cash, t = scale.values.cash_value[rows], scale.years[rows]
    factors, unknown = factors_followed(form, 0 * t + x, t, cash)
    if unknown.any():
        raise LimitError(
            "no factors were found, but some may still exist: this plan's values are the greatest "
            "of several calculations, or its premiums have a gap"
        )
    basic, band = (
        np.maximum(basic_values(form, 0 * t + x, t, factors), 0),
        BAND * m.v.average_benefit(0, 10)[x],
    )
    least, most = np.maximum(basic - band, m.formula[x, t]), basic + band
    is_offered = (t >= WAITING_YEARS) | (cash > 0) | (t >= m.v.paying[x])
    rise, fall = (round_up(np.maximum(gap - 1e-6, 0), 0.01) for gap in (least - cash, cash - most))
    change = (rise - fall) * is_offered + 0.0
    table: dict[str, Any] = {
        "year": t,
        "factor": [
            f if year <= m.v.paying[x] else None for year, f in zip(t, factors[x], strict=False)
        ],
        "cash_value": cash,
        "basic_value": basic,
        "change_needed": change,
        "verdict": [FAIL if needed else PASS for needed in change],
    }
    if len(t) < (last := min(form.last_year(x), m.v.term[x])):
        ending = {
            "year": len(t) + 1,
            "verdict": f"{INCOMPLETE}: no values from here to year {last}",
        }
        return {name: [*column, ending.get(name)] for name, column in table.items()}
    return table
