"""Our own tables, calculated from the constants in tables/own_tables.toml."""

import math
from functools import cache
from typing import Any

from xladdin.mortality.table import About, Table
from xladdin.resources import shipped


def _hardy(law: dict[str, Any], x: int, t: int) -> float:
    c = 10 ** law["log_c"]

    def log_living(t: int) -> float:
        value: float = -law["a"] * (x + t) - law["b"] * c ** (x + t) / (c - 1)
        if t < law["select_period"]:
            by_age = law["select_level"] + law["select_by_age"] * law["b"] * c**x
            value -= by_age * (law["select_period"] - t) ** 2
            value -= law["select_first"] * law["select_decay"] ** t
        return value

    return 1 - math.pow(10, log_living(t + 1) - log_living(t))


def _makeham(law: dict[str, Any], x: int, t: int) -> float:
    """The force a + b c^(x+s), times select_factor^(period - s) while select, over one year."""

    def integral(growth: float) -> float:  # of growth^s from t to t + 1
        return 1.0 if growth == 1 else growth**t * (growth - 1) / math.log(growth)

    factor = law["select_factor"] if t < law["select_period"] else 1
    force = law["a"] * integral(1 / factor) + law["b"] * law["c"] ** x * integral(law["c"] / factor)
    return -math.expm1(-(factor ** law["select_period"]) * force)


@cache
def own_table(name: str) -> Table:
    law = shipped("own_tables")[name]
    rate = {"Hardy": _hardy, "Makeham": _makeham}[law["law"]]
    (first, last), period = law["ages"], law["select_period"]
    ultimate = {age: rate(law, age - period, period) for age in range(first, last + 1)}
    issue_ages = range(first, law["last_issue_age"] + 1)
    select = {(x, t): rate(law, x, t) for x in issue_ages for t in range(period)}
    return Table.of(About(name, law["source"]), ultimate, select)
