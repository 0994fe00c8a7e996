"""Seeded products with the features that the reserve and tax rules turn on."""

import itertools
import random

from helpers import rates
from law.one_policy import Policy

TABLE = 3291
PERIODS = [
    [20], [10], [5], [3], [1], [6], [15], [4, 6], [10, 10], [11, 5], [5, 2], [10, 5, 1], [15, 6],
    [2, 8],
]  # fmt: skip


def _premiums(draw, x, n):
    """Level periods of assorted lengths, and then perhaps yearly rates or none."""
    ultimate, premium = rates(TABLE, x, True), []
    rate = round(1000 * ultimate[5] * draw.uniform(0.4, 3), 2)
    for years in draw.choice(PERIODS):
        premium += [rate] * years
        rate = round(rate * draw.choice([1.02, 1.5, 3, 5, 8]), 2)
    ending = draw.choice(["yearly", "yearly", "steep", "level", "paid up", "holiday"])
    multiple = draw.choice([900, 2000, 3000])
    later = {
        "yearly": [round(multiple * q, 2) for q in ultimate[len(premium) : n]],
        "steep": [round(rate * 1.13**t, 2) for t in range(n)],
        "level": [premium[-1]] * n,
        "paid up": [premium[-1]] + [0] * n,
        "holiday": [0, 0] + [rate] * n,
    }[ending]
    return (premium + later)[:n]


def term_product(seed):
    draw = random.Random(seed)
    x, n = draw.randint(25, 60), draw.randint(22, 34)
    premium = _premiums(draw, x, n)
    level = next((t for t in range(1, n) if premium[t] != premium[0]), n)
    benefit = draw.choice(
        [[1000] * n] * 3
        + [[1000] * level + [200] * (n - level), [300, 700] + [1000] * (n - 2)]
        + [[1000 - 25 * t for t in range(n)]]
    )
    cash, endowment = [0] * n, [0] * n
    paid = list(itertools.accumulate(premium))
    kind = draw.choice(["none", "none", "refund", "jumps", "deposit"])
    if kind == "refund" and level > 1:
        cash[:level] = [paid[t] * (3 * (t + 1) // level) / 3 for t in range(level)]
        endowment[level - 1] = cash[level - 1]
    elif kind == "jumps":
        cash = [0.3 * premium[0] * t + 25 * (t > 7) + 40 * (t > 15) for t in range(n - 1)] + [0]
    elif kind == "deposit":
        premium[0] += 8
        cash[4:12] = [2 + 1.4 * t for t in range(8)]
    current = [0.8 * p for p in premium] if kind == "jumps" and draw.random() < 0.5 else []
    return Policy(x, benefit, premium, cash, endowment, draw.choice([0, 0.3, 0.6]), current)


def permanent_product(seed):
    draw = random.Random(seed)
    x = draw.randint(30, 75)
    n = draw.choice([x + 20, 95, 97, 100, 101, 121]) - x
    paying, rate = draw.choice([1, 5, 7, 10, n]), draw.uniform(20, 110)
    benefit = draw.choice(
        [
            [1000] * n,
            [1000] * n,
            [400, 700] + [1000] * (n - 2),
            [1000] * 6 + [600] * (n - 6),
            [1000] * 7 + [500] * (n - 7),
        ]
    )
    step = draw.choice([1, 1, 0.9, 1.1])
    premium = [rate * (step if t >= 6 else 1) if t < paying else 0 for t in range(n)]
    speed = draw.choice([0.6, 1, 1.6])
    cash = [min(benefit[-1], speed * benefit[-1] * (t + 1) / n) for t in range(n - 1)]
    endowment = [0] * (n - 1) + [benefit[-1]]
    return Policy(x, benefit, premium, [*cash, benefit[-1]], endowment, draw.choice([0, 4, 9]))


def as_plan(p, face):
    columns = {"benefit": p.benefit, "premium": p.premium, "endowment": p.endowment}
    columns |= {"cash_value": p.cash, "policy_fee": [p.fee * face / 1000] * p.n}
    return columns | ({"current_premium": p.current} if p.current else {})
