"""Answers on seeded products that no test uses, by which scripts/mutate.py sees a result change."""

import random

from helpers import cell
from law.products import as_plan, permanent_product, term_product
from pricing.seeded import as_typed, case

from xladdin.notes import collected_notes

SEEDS = range(5000, 5016)
CSO = "3287 ultimate"


def _product(seed):
    p = (permanent_product if seed % 2 else term_product)(seed)
    return p, as_plan(p, 1000)


def _rows(columns):
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _valuation(seed):
    p, plan = _product(seed)
    plan = _rows(plan | {"face": [1000] * p.n})
    for method in ("CRVM", "XXX total", "unitary", "VM-20 NPR"):
        yield "LIFE_RESERVE_SCHEDULE", p.x, plan, 3291, 0.035, method


def _tax(seed):
    p, plan = _product(seed)
    yield "TAX_TESTS", p.x, _rows(plan), CSO, 0.04, None, 2026, None, None, None, 4000


def _nonforfeiture(seed):
    (p, plan), draw = _product(seed), random.Random(seed)
    del plan["cash_value"]
    given = (p.x, _rows(plan), CSO, 0.04)
    yield "NF_VALUES", *given
    yield "NF_EXEMPTION", *given
    values = cell("NF_CASH_VALUE", p.x, [[t + 1] for t in p.years], *given[1:])
    cash = [1.03 * value + draw.uniform(0, seed % 5) for (value,) in values]
    scale = _rows({"year": [t + 1 for t in p.years], "cash_value": cash})
    for name in ("NF_FACTORS", "NF_COMPLIANCE", "NF_CERTIFY"):
        yield name, *given, scale


def _pricing(seed):
    for own in range(3 * seed, 3 * seed + 3):
        x, plan, assumptions = as_typed(*case(own)[::2])
        for name in ("PRICE_PROFIT", "PRICE_MEASURES"):
            yield name, x, _rows(plan), list(map(list, assumptions.items()))


def answers(package):
    calls = {
        "valuation": _valuation,
        "tax": _tax,
        "nonforfeiture": _nonforfeiture,
        "pricing": _pricing,
    }[package]
    for seed in SEEDS:
        for call in calls(seed):
            with collected_notes() as notes:
                yield repr((cell(*call), notes))
