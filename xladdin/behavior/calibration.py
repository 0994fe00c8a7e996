"""Fitting the preference curve to a company's own lapse rates."""

from typing import NamedTuple

import numpy as np

from xladdin.behavior.assumptions import Points
from xladdin.behavior.experience import project_one, withdrawal_rates
from xladdin.behavior.policy import Policy
from xladdin.cases import Floats, require

_STARTS = (-4.0, -2.0, 0.0, 2.0, 5.0, 10.0, 20.0)
_STRETCHES = (0.15, 0.3, 0.6, 1.0, 1.7, 3.0, 6.0)
_TRIES = 6


class Fit(NamedTuple):
    curve: Points
    observed: Floats
    fitted: Floats

    @property
    def text(self) -> str:
        """The curve as the assumption lapse_curve takes it."""
        return "; ".join(f"{ratio:.8g}: {share:g}" for ratio, share in self.curve)


def calibrate(policy: Policy, rate: float, lapse_rates: tuple[float, ...]) -> Fit:
    """Move and stretch the assumed curve along its ratios, by least squares on the rates."""
    from scipy.optimize import least_squares

    observed, base = np.array(lapse_rates), policy.a.lapse_curve
    template = (
        "lapse_rates has {} years; it needs from 2 to {}, as no one lapses after the last premium"
    )
    require(2 <= len(observed) < policy.paying, template, len(observed), policy.paying - 1)
    origin = base[0][0]

    def curve(guess: Floats) -> Points:
        move, stretch = float(guess[0]), float(np.exp(guess[1]))
        return tuple((origin + move + (ratio - origin) * stretch, share) for ratio, share in base)

    def errors(guess: Floats) -> Floats:
        fitted = withdrawal_rates(project_one(policy, rate, curve(guess)))
        return np.asarray(fitted[: len(observed)] - observed)

    # The error has corners and flat stretches, so the search starts from several places.
    guesses = [np.array([move, np.log(stretch)]) for move in _STARTS for stretch in _STRETCHES]
    guesses.sort(key=lambda guess: float(np.square(errors(guess)).sum()))
    bounds = ([-1000, -6], [1000, 6])
    tried = (least_squares(errors, guess, bounds=bounds, gtol=1e-14) for guess in guesses[:_TRIES])
    best = min(tried, key=lambda result: result.cost).x
    return Fit(curve(best), observed, observed + errors(best))
