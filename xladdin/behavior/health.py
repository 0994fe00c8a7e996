"""The fitted model's states of health, and the moves between them that give back a select table."""

from functools import lru_cache

import numpy as np

from xladdin.cases import Floats
from xladdin.life.projection import moved
from xladdin.mortality.table import Table

EXTRA = np.append(0, 0.002 * 2.0 ** np.arange(9))  # each stratum's deaths above the first's
_STRATA, _FURTHER = len(EXTRA), 0.6  # the chance that a life which moves goes a step further
_STAY = np.eye(_STRATA)
_RECOVER = _STAY[[0] * _STRATA]


def _worsening() -> Floats:
    steps = np.arange(_STRATA) - np.arange(_STRATA)[:, None]
    moves = np.where(steps > 0, (1 - _FURTHER) * _FURTHER ** (steps - 1.0), 0)
    moves[:, -1] += 1 - moves.sum(axis=1)
    return moves


_WORSEN = _worsening()


@lru_cache(maxsize=16)
def new_issue_rates(table: Table) -> Floats:
    """By age and year. Above the last issue age, that age's ratios to ultimate are kept."""
    table.check_later_entrants()
    oldest, count = int(table.issue_ages[-1]), table.last_age + 1
    ages, t = np.arange(2 * count)[:, None], np.arange(table.width)
    own = np.where(table.known, table.q, np.nan)[np.minimum(ages[:, 0], oldest)]
    ultimate = np.append(table.ultimate, np.nan)
    if np.isnan(ultimate).all():  # the oldest issue's rates stand in
        ultimate = np.concatenate([np.full(oldest, np.nan), own[oldest], [np.nan]])
        own = np.where(ages > oldest, ultimate.take(oldest + t, mode="clip"), own)
    ratio = ultimate.take(ages + t, mode="clip") / ultimate.take(oldest + t, mode="clip")
    rates: Floats = np.where(ages > oldest, np.minimum(own * ratio, 1), own)
    rates[ages + t == table.last_age] = 1 if table.closed else rates[ages + t == table.last_age]
    return rates


class Health:
    """`q[x, t, s]`, and `year[x, t, s, later s]`: surviving a year, then moving at its end.

    Here x counts the issue ages given. Past the table's end, every rate is 1.
    """

    def __init__(self, table: Table, ages: tuple[int, ...]) -> None:
        x = np.array(ages)
        t = np.arange(table.years[x].max() + 1)
        self.table_q: Floats = np.where(table.known, table.q, 1)[x].take(t, axis=1, mode="clip")
        healthiest = np.fmin(new_issue_rates(table)[x[:, None] + t, 0], self.table_q)
        # The last stratum must be able to pass the table's rate, however high that is.
        healthiest = np.where(self.table_q < 1, np.maximum(healthiest, self.table_q - EXTRA[-2]), 1)
        self.q: Floats = np.minimum(healthiest[..., None] + EXTRA, 1)
        self.issued = np.tile(_STAY[0], (len(x), 1))
        self.year: Floats = np.zeros((len(x), len(t) - 1, _STRATA, _STRATA), order="F")
        lives = self.issued
        for now in t[:-1]:
            surviving = lives * (1 - self.q[:, now]) + 1e-300
            surviving /= surviving.sum(axis=1, keepdims=True)
            moves = _moves(surviving, self.q[:, now + 1], self.table_q[:, now + 1])
            self.year[:, now] = (1 - self.q[:, now, :, None]) * moves
            lives = moved(surviving, moves)


def _moves(lives: Floats, q: Floats, target: Floats) -> Floats:
    """A share worsens, or else recovers, so that these lives die next year at the target rate."""
    moves = np.tile(_STAY, (len(lives), 1, 1))

    def rate(after: Floats) -> Floats:
        return np.asarray((moved(lives, after) * q).sum(axis=1))

    while (short := rate(moves @ _WORSEN) < target * (1 - 1e-13)).any():
        moves[short] = moves[short] @ _WORSEN
    now = rate(moves)
    step = np.where((now <= target)[:, None, None], moves @ _WORSEN, _RECOVER)
    gain = rate(step) - now
    share = np.divide(target - now, gain, out=np.zeros_like(now), where=abs(gain) > 1e-15)
    blend: Floats = moves + share.clip(0, 1)[:, None, None] * (step - moves)
    return blend


health = lru_cache(maxsize=16)(Health)
