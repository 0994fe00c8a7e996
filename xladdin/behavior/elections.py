"""Who takes up an option to buy more whole life, and what they cost, by either model."""

import numpy as np

from xladdin.behavior.assumptions import FittedAssumptions, SharedAssumptions, ZiockAssumptions
from xladdin.behavior.converts import (
    last_age_followed,
    single_premiums,
    whole_life_rate,
    years_followed,
)
from xladdin.behavior.experience import preference
from xladdin.behavior.fitted import FittedModel, keen_shares
from xladdin.behavior.strata import carried_forward, new_issues, strata
from xladdin.cases import PER, Floats, Ints, require

_WORST_RATIO, _YEARS_CHECKED = 1.5, 20


def election_costs(x: int, n: Ints, rates: Floats, a: SharedAssumptions) -> tuple[Floats, Floats]:
    """At each duration: the share who elect, and the cost for each policy in force.

    Lapses before the option dates are not selective. Ziock's curve sets its own rates.
    """
    if isinstance(a, FittedAssumptions):
        lives, electing, costs = _fitted(x, n, rates, a)
    else:
        assert isinstance(a, ZiockAssumptions)
        s, ages = strata(a), (x + n).tolist()
        require(ages[-1] < last_age_followed(a), "the option age {} is past the tables", ages[-1])
        lives = carried_forward(new_issues(x, a), x, int(n[-1]) + 1, s)[n]
        _check_tracks(x, int(n[-1]), lives[-1], a)
        offered = np.array([[whole_life_rate(age, a)] for age in ages])
        ratios = offered / (PER * s.q / (1 + a.policyholder_interest))
        electing = 1 - preference(ratios, a.conversion_curve or a.lapse_curve)
        costs = np.array([single_premiums(age, a) for age in ages])
    elected = lives * electing / lives.sum(axis=1, keepdims=True)
    return elected.sum(axis=1), (elected * costs).sum(axis=1)


def _check_tracks(x: int, n: int, lives: Floats, a: ZiockAssumptions) -> None:
    """Any gap between the model and the table would be taken for the option's cost."""
    s, years = strata(a), min(years_followed(x + n, a), _YEARS_CHECKED)
    later = carried_forward(lives, x + n, years, s)
    ratio = (later @ s.q).sum() / (later.sum(axis=1) @ a.select_table.q[x, n : n + years])
    template = (
        "after age {} the model's mortality is {:.0%} of the table's; give a population_table that "
        'suits the table, or use "Modern fitted"'
    )
    require(1 / _WORST_RATIO < ratio < _WORST_RATIO, template, x + n, ratio)


def _fitted(x: int, n: Ints, rates: Floats, a: FittedAssumptions) -> tuple[Floats, Floats, Floats]:
    model = FittedModel(np.array([x]), n[-1:], n[-1:], a, int(n[0]))
    require(model.may_convert[0, -1], "the option age {} is past the tables", x + n[-1])
    history = [model.health.issued[0]]
    for year in model.health.year[0, : n[-1]]:
        history.append(history[-1] @ year)
    lives = np.array(history)[n]
    return (
        lives,
        keen_shares(lives, model.keenness[0, n - 1], rates),
        model.single_premium[0, n - 1],
    )
