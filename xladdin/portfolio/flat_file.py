"""A portfolio's rates as an administration system loads them: a row for each policy year."""

from collections.abc import Iterator

import numpy as np

from xladdin.cases import Schedule
from xladdin.life.basis import Basis
from xladdin.life.products import Product, Tier, spilled
from xladdin.mortality.names import find_table
from xladdin.nonforfeiture.minimum import LAW_1980
from xladdin.nonforfeiture.policy import Form, Provisions, guaranteed_values
from xladdin.portfolio.rates import PricedBook, key_of

COLUMNS = (
    "plan", "class", "band", "issue_age", "year", "premium", "policy_fee", "benefit", "endowment",
    "cash_value",
)  # fmt: skip


def flat_rows(book: PricedBook) -> Iterator[Schedule]:
    """For each line. Amounts are per 1,000 but for the fee, and values are at the year's end."""
    about = book.about
    for line in (line for line in book.lines.values() if book.rates.get(key_of(line))):
        plan = book.product(line.plan).plans[about.tier(line)]
        rows = dict(spilled(Product({Tier(): plan})))
        if line.plan.has_values and not line.plan.has_own_values:
            basis = Basis(find_table(line.rate_class.nonforfeiture_table), about.interest)
            form = Form(plan, basis, Provisions(LAW_1980))
            years = np.minimum(rows["year"], form.last_year(rows["issue_age"]))
            cash = guaranteed_values(form, rows["issue_age"], years).cash_value
            rows["cash_value"] = np.where(years < rows["year"], rows.get("endowment", 0), cash)
        rows |= {"plan": line.plan.name, "class": line.rate_class.name, "band": line.band.least}
        yield {name: rows.get(name, 0) for name in COLUMNS}
