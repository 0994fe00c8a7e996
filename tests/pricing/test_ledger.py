"""Every column of the profit test, against a plain loop on seeded products and assumptions."""

import pytest
from helpers import THOROUGH
from pricing.one_profit_test import OneProfitTest
from pricing.seeded import as_typed, case
from pytest import approx

import xladdin


@pytest.mark.parametrize("seed", range(720 if THOROUGH else 108))
def test_every_column_and_measure(seed):
    p, level, assumptions = case(seed)
    given = as_typed(p, assumptions)
    loop, found = OneProfitTest(p, level, assumptions), xladdin.price_profit(*given)
    assert len(found) == len(loop.rows)
    for name in found.columns.drop(["year", "age", "month", "value_to_date"], errors="ignore"):
        plain = [row.get(name, 0) for row in loop.rows[1:]]
        assert list(found[name][1:]) == approx(plain, rel=1e-9, abs=1e-7), name
    assert dict(found.iloc[0][list(loop.rows[0])]) == approx(loop.rows[0])
    assert list(found.year) == [-(-step // loop.m) for step in range(len(found))]
    assert list(found.age[1:]) == list(p.x + found.year[1:] - 1) and found.age[0] == p.x
    assert found.value_to_date.iloc[-1] == approx(loop.npv)
    m = xladdin.price_measures(*given)
    total = sum(row["signature"] for row in loop.rows)
    assert (m.npv, m.premiums_value, m.margin, m.total_profit) == approx(
        (loop.npv, loop.premiums_value, loop.npv / loop.premiums_value, total)
    )
    assert m.tail_value == approx(loop.tail_value, abs=1e-7)
