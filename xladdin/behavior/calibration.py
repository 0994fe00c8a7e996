"""Fitting a model's lapse curve to a company's own experience."""

from typing import NamedTuple

import numpy as np

from xladdin.behavior.assumptions import SHOCK_LIMITS, Points, Shock
from xladdin.behavior.fitted import FittedPolicy
from xladdin.behavior.policy import ZiockPolicy
from xladdin.behavior.term_policy import TermPolicy, share_of
from xladdin.cases import Floats, require
from xladdin.notes import note

_STARTS = (-4.0, -2.0, 0.0, 2.0, 5.0, 10.0, 20.0)
_STRETCHES = (0.15, 0.3, 0.6, 1.0, 1.7, 3.0, 6.0)
_TRIES = 6
_PULL = 0.003  # toward the assumed terms, which settles those that the experience cannot
_FAR_IN_HEALTH = 0.25
_MORTALITY_WEIGHT = 0.2  # a tenth out in mortality counts as two points of lapse


class Observed(NamedTuple):
    """By policy year."""

    lapse_rates: tuple[float, ...]
    mortality_ratios: tuple[float, ...] | None = None  # to the select table; 0 where not known


class Fit(NamedTuple):
    text: str  # as the assumption lapse_curve takes it
    observed: Floats
    fitted: Floats
    mortality: Floats | None = None


def calibrate(policy: TermPolicy, rate: float, seen: Observed) -> Fit:
    lapses = np.array(seen.lapse_rates)
    template = (
        "lapse_rates has {} years; it needs from 2 to {}, as no one lapses after the last premium"
    )
    require(2 <= len(lapses) < policy.paying, template, len(lapses), policy.paying - 1)
    if isinstance(policy, FittedPolicy):
        return _shock(policy, lapses, np.array(seen.mortality_ratios or ()))
    require(not seen.mortality_ratios, 'only "Modern fitted" can be fitted to mortality_ratios')
    assert isinstance(policy, ZiockPolicy)
    return _preference(policy, rate, lapses)


def _shock(policy: FittedPolicy, lapses: Floats, ratios: Floats) -> Fit:
    """Lapses cannot show who leaves, so `health` moves only if mortality is given."""
    from scipy.optimize import least_squares

    template = "mortality_ratios has {} years, but the plan has {}"
    require(len(ratios) <= policy.years, template, len(ratios), policy.years)
    assumed, known = policy.a.lapse_curve, np.flatnonzero(ratios)
    # The block's own level of mortality, which is not the jump's doing.
    level = ratios[known[known < policy.level_years]]
    usual, known = level.mean() if level.size else 1, known[known >= policy.level_years]
    require(known.size or not level.size, "mortality_ratios has no year after premiums rise")
    names = ["base", "level", "price", "carry", "fade", *["health"] * bool(known.size)]
    start, *bounds = (np.array([getattr(s, n) for n in names]) for s in (assumed, *SHOCK_LIMITS))

    def shock(guess: Floats) -> Shock:
        return assumed._replace(**dict(zip(names, guess.tolist(), strict=True)))

    def outcome(guess: Floats) -> tuple[Floats, Floats]:
        e = policy.model.project(policy.pattern[None], shock(guess)).case(0)
        expected = e.exposed * policy.model.health.table_q[0, : policy.years, None]
        return e.withdrawal_rates[: len(lapses)], usual * share_of(
            e.exposed * policy.q[:-1], expected
        )

    def errors(guess: Floats) -> Floats:
        lapsing, dying = outcome(guess)
        misses = _MORTALITY_WEIGHT * np.log(dying[known] / ratios[known])
        return np.concatenate([lapsing - lapses, misses, _PULL * (guess - start)])

    best = least_squares(errors, start, bounds=bounds).x
    if abs(shock(best).health - assumed.health) > _FAR_IN_HEALTH:
        note(
            f"health moves from {assumed.health:g} to {shock(best).health:.2f}. These ratios are "
            "taken as exact, however few deaths they rest on; STUDY_CALIBRATE weighs them."
        )
    fitted, mortality = outcome(best)
    return Fit(shock(best).text, lapses, fitted, mortality if known.size else None)


def _preference(policy: ZiockPolicy, rate: float, observed: Floats) -> Fit:
    """Move and stretch the assumed curve along its ratios, by least squares on the rates."""
    from scipy.optimize import least_squares

    base = policy.a.lapse_curve
    origin = base[0][0]

    def curve(guess: Floats) -> Points:
        move, stretch = float(guess[0]), float(np.exp(guess[1]))
        return tuple((origin + move + (ratio - origin) * stretch, share) for ratio, share in base)

    def errors(guess: Floats) -> Floats:
        fitted = policy.project(np.array([rate]), curve(guess)).withdrawal_rates[0]
        return np.asarray(fitted[: len(observed)] - observed)

    # The error has corners and flat stretches, so the search starts from several places.
    guesses = [np.array([move, np.log(stretch)]) for move in _STARTS for stretch in _STRETCHES]
    guesses.sort(key=lambda guess: float(np.square(errors(guess)).sum()))
    bounds = ([-1000, -6], [1000, 6])
    tried = (least_squares(errors, guess, bounds=bounds, gtol=1e-14) for guess in guesses[:_TRIES])
    best = min(tried, key=lambda result: result.cost).x
    text = "; ".join(f"{ratio:.8g}: {share:g}" for ratio, share in curve(best))
    return Fit(text, observed, observed + errors(best))
