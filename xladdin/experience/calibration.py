"""The fitted behavior model, calibrated to all of a study's ages, classes and jumps at once.

Each cell's lapses and deaths count by their number. The model's own terms are a prior, so that a
term which the experience cannot settle stays where it was.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from xladdin.behavior.assumptions import SHOCK_LIMITS, FittedAssumptions, Shock
from xladdin.behavior.fitted import FittedModel
from xladdin.cases import Floats, Integers, Schedule, by_year
from xladdin.errors import InputError
from xladdin.experience.expected import Expected, ExpectedRates, age_basis_of
from xladdin.experience.exposure import totals
from xladdin.experience.keys import groupings
from xladdin.experience.rates import figures
from xladdin.experience.reporting import note_thin_months
from xladdin.experience.study import Request, Study
from xladdin.experience.terms import CAUSES, CONVERSION, DEATH, LAPSE
from xladdin.mortality.table import Table
from xladdin.notes import cached_with_notes, note

# How far each term is thought, before the study, to be from the assumed one: a standard deviation.
_OF_THE_SHOCK = {"level": 1.0, "price": 0.4, "age": 0.3, "health": 0.25, "carry": 0.3, "fade": 0.2}
_BASE_YEARS, _OF_BASE_LAPSE, _OF_MORTALITY = 6, 0.05, 0.5
_JUMP_STEP = 1.1  # jumps within this ratio of each other are one cell, at their average
_KEYS = ["basis", "x", "level", "step", "band"]  # no cell spans two of the bands that are reported
(_BANDS,) = groupings("jump band")
_PASSES, _LEAST_EXPECTED = 3, 5


class Cohorts(NamedTuple):
    """Those on one table: a row for each issue age, level period and jump."""

    model: FittedModel
    premiums: Floats
    rows: Integers  # their places among all the cohorts


def premium_pattern(
    table: Table, x: int, level: int, jump: float, years: int, growth: float | None
) -> Floats:
    """After the jump, premiums rise with the table's ultimate rates, or else by `growth`."""
    t = np.arange(years)
    q = table.q_ultimate[x].take(t, mode="clip")
    rising = q / q[min(level, years - 1)] if growth is None else (1 + growth) ** (t - level)
    return np.where(t < level, 1, jump * rising)


class Calibration:
    """`cells` has a row for each cohort and policy year, with each cause's events and exposure."""

    def __init__(self, request: Request, expected: Expected | None, a: FittedAssumptions) -> None:
        expected = a.select_table if expected is None else expected
        self.study = study = Study(request, age_basis_of(expected))
        self.tables = ExpectedRates(study, expected, DEATH)
        if not all(isinstance(basis, Table) for basis in self.tables.bases):
            raise InputError("expected must be a select table here, or one for each class")
        self.cells, self.cohorts = self._observed()
        self.conversions = self._conversion_rates()
        rates = {name: rate for name, (rate, _) in self.conversions.items()}
        self.a = replace(
            a,
            conversion_rates=(rates.get("conversion_rates", 0),),
            last_conversion_rate=rates.get("last_conversion_rate"),
        )
        self._assumed = a
        self._models = [self._model(int(n), own) for n, own in self.cohorts.groupby("basis")]
        base = a.lapse_curve.base * by_year(a.base_lapse, _BASE_YEARS)
        self.assumed = np.array([*(getattr(a.lapse_curve, n) for n in _OF_THE_SHOCK), *base, 1])
        self.spread = np.array(
            [*_OF_THE_SHOCK.values(), *[_OF_BASE_LAPSE] * _BASE_YEARS, _OF_MORTALITY]
        )
        self.fitted, self.errors = self._fit()

    def _observed(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        study, columns = self.study, self.study.census.columns
        for name in (name for name in ("level_years", "jump") if not columns.has(name)):
            raise columns.lacking(name, ", which the model needs (or give one number for it)")
        jump, level = columns.numbers("jump"), study.level_years
        assert level is not None
        reaches = study.issue + 365.25 * level <= np.minimum(study.after, study.stop) + 2
        is_given = (jump >= 1) & (jump <= 200)
        study.refuse(
            reaches & ~is_given,
            "the jump must be the first premium after the level period over the level premium, "
            "from 1 to 200",
        )
        jump = np.where(is_given, jump, 1)  # within the level period it makes no difference
        step = np.round(np.log(jump) / np.log(_JUMP_STEP))
        keys = (self.tables.which, self.tables.x, level, step, _BANDS.banded(jump).codes)
        by = dict(zip(_KEYS, keys, strict=True))
        policies = pd.DataFrame({**by, "jump": jump}).iloc[study.chosen]
        cohorts = policies.groupby(_KEYS).mean().reset_index()
        parts = {
            cause: totals(study, cause, self.tables if cause == DEATH else None, by)
            .set_index([*_KEYS, "year"])[["events", "exposure", "expected"]]
            .add_prefix(f"{cause}_")
            for cause in CAUSES
        }
        cells = pd.concat(parts.values(), axis=1).fillna(0).reset_index()
        cells = cells.merge(cohorts.reset_index(names="cohort"), on=_KEYS)
        if not cells.lapse_events[cells.year == cells.level].any():
            raise InputError("no policy lapses at the end of its level period within the study")
        for cause in (DEATH, LAPSE):
            note_thin_months(study, cause)
        return cells, cohorts

    def _convertible(self, level: Any) -> Any:
        years = self.study.options.convertible_years
        return level if years is None else 0 * level + years

    def _conversion_rates(self) -> dict[str, tuple[float, float]]:
        """As observed, each with its standard error."""
        cells, found = self.cells, {}
        left = self._convertible(cells.level) - cells.year
        if late := int(cells[f"{CONVERSION}_events"][left < 0].sum()):
            note(f"{late:,} conversions come after the convertible years, and are not modeled.")
        years = cells.year[cells[f"{CONVERSION}_events"] > 0]
        if self.study.options.convertible_years is None and len(years):
            note(
                "Policies are taken to be convertible for the whole level period, and the last "
                f"conversion is in year {years.max()}. If the privilege ends sooner, give the "
                "option convertible_years."
            )
        for name, among in (("conversion_rates", left > 0), ("last_conversion_rate", left == 0)):
            events, exposure = cells.loc[among, ["conversion_events", "conversion_exposure"]].sum()
            if exposure:
                found[name] = (
                    events / exposure,
                    np.sqrt(events * (1 - events / exposure)) / exposure,
                )
        return found

    def _model(self, basis: int, cohorts: pd.DataFrame) -> Cohorts:
        table, growth = self.tables.bases[basis], self.study.options.renewal_growth
        assert isinstance(table, Table)
        years = int(self.cells.year[self.cells.basis == basis].max()) + 2
        kinds, places = np.unique(cohorts[["x", "level"]].to_numpy(), axis=0, return_inverse=True)
        x, convertible = kinds[:, 0], self._convertible(kinds[:, 1])
        years = min(years, int(table.years[x].max()))
        a = replace(self.a, select_table=table)
        model = FittedModel(x, np.full(len(x), years), np.minimum(convertible, years), a)
        rows = zip(cohorts.x, cohorts.level, cohorts.jump, strict=True)
        premiums = np.array([premium_pattern(table, *row, years, growth) for row in rows])
        return Cohorts(model.for_rows(places.ravel()), premiums, cohorts.index.to_numpy())

    def shock(self, terms: Floats) -> Shock:
        return Shock(*terms[: len(_OF_THE_SHOCK)].tolist())

    def rates(self, terms: Floats) -> Floats:
        """The model's rates of lapse and of death in each cell, as the study would measure them."""
        base = tuple(terms[len(_OF_THE_SHOCK) : -1].tolist())
        found = np.zeros((2, len(self.cohorts), int(self.cells.year.max()) + 2))
        for model, premiums, rows in self._models:
            model.a = replace(model.a, base_lapse=base)
            e = model.project(premiums, self.shock(terms))
            deaths, lapses = (
                (e.exposed * model.q[:, :-1]).sum(axis=-1),
                (e.lapses + e.early).sum(axis=-1),
            )
            found[0, rows, : deaths.shape[1]] = lapses / (
                e.start.sum(axis=-1) - deaths / 2 + 1e-300
            )
            found[1, rows, : deaths.shape[1]] = (
                terms[-1] * deaths / (e.exposed.sum(axis=-1) + 1e-300)
            )
        return found[:, self.cells.cohort, self.cells.year - 1].clip(1e-7, 0.999)

    def _dispersion(self, events: Floats, exposure: Floats, rates: Floats) -> float:
        """How many times the variance of chance the misses show, by jump and year; 1 at least."""
        sums = pd.DataFrame(
            {"miss": events - exposure * rates, "variance": exposure * rates * (1 - rates)}
        )
        cells = self.cells
        sums = sums.groupby(
            [cells.level, cells.step * (cells.year >= cells.level), cells.year]
        ).sum()
        sums = sums[sums.variance >= _LEAST_EXPECTED]
        return max(float((sums.miss**2 / sums.variance).mean()), 1) if len(sums) > 1 else 1

    def _fit(self) -> tuple[Floats, Floats]:
        """Weighted least squares, with each pass's variances from the last pass's rates."""
        from scipy.optimize import least_squares

        events, exposure = (
            self.cells[[f"{cause}_{name}" for cause in (LAPSE, DEATH)]].to_numpy().T
            for name in ("events", "exposure")
        )
        low, high = ([getattr(limit, name) for name in _OF_THE_SHOCK] for limit in SHOCK_LIMITS)
        bounds = ([*low, *[0] * _BASE_YEARS, 0.01], [*high, *[0.9] * _BASE_YEARS, 20])
        terms, dispersion = self.assumed, np.ones((2, 1))
        for _ in range(_PASSES):
            rates = self.rates(terms)
            deviation = np.sqrt(dispersion * exposure * rates * (1 - rates)) + 1e-12

            def misses(guess: Floats, deviation: Floats = deviation) -> Floats:
                off = (events - exposure * self.rates(guess)) / deviation
                return np.append(off, (guess - self.assumed) / self.spread)

            best = least_squares(misses, terms, bounds=bounds, x_scale=self.spread, ftol=1e-6)
            terms, rows = best.x, zip(events, exposure, self.rates(best.x), strict=True)
            dispersion = np.array([[self._dispersion(*row)] for row in rows])
        for cause, (times,) in zip((LAPSE, DEATH), dispersion, strict=True):
            if times > 2:
                note(
                    f"The model misses the {cause}s by {np.sqrt(times):.1f} times what chance "
                    "would explain. The standard errors allow for that; look at the fit."
                )
        return terms, np.sqrt(np.diag(np.linalg.inv(best.jac.T @ best.jac)))

    def terms(self) -> Schedule:
        """A term's weight is the share of what is now known of it that the study supplied."""
        names = [*_OF_THE_SHOCK, *(f"base_lapse, year {t + 1}" for t in range(_BASE_YEARS))]
        names = [*names[:-1], f"{names[-1]} on", "mortality_multiple"]
        weights = 1 - (self.errors / self.spread) ** 2
        if weak := [name for name, weight in zip(names, weights, strict=True) if weight < 0.5]:
            note(f"These parameters rest more on the prior than on the study: {'; '.join(weak)}.")
        rows: list[Any] = list(
            zip(names, self.assumed, self.fitted, self.errors, weights, strict=True)
        )
        before = {"conversion_rates": self._assumed.conversion_rates[0]}
        for name, (rate, error) in self.conversions.items():
            rows.append(
                (name, before.get(name, self._assumed.last_conversion_rate), rate, error, 1)
            )
        heads = ("term", "assumed", "fitted", "standard_error", "weight_of_study")
        return dict(zip(heads, zip(*rows, strict=True), strict=True))

    def as_assumptions(self) -> Schedule:
        values: dict[str, Any] = {
            "behavior_lapse_curve": self.shock(self.fitted).text,
            "behavior_base_lapse": "; ".join(
                f"{w:.5f}" for w in self.fitted[len(_OF_THE_SHOCK) : -1]
            ),
            **{f"behavior_{name}": rate for name, (rate, _) in self.conversions.items()},
            "mortality_multiple": self.fitted[-1],
        }
        return {"name": list(values), "value": list(values.values())}

    def fit(self) -> Schedule:
        """From the last level year on, by band of jump."""
        cells = self.cells.copy()
        cells["fitted_lapses"], cells["fitted_deaths"] = self.rates(self.fitted) * (
            cells[["lapse_exposure", "death_exposure"]].to_numpy().T
        )
        cells = cells[(cells.year >= cells.level) & (cells.jump > 1)]
        keys = [
            _BANDS.banded(cells.jump.round(9).to_numpy()),
            (cells.year - cells.level).to_numpy(),
        ]
        sums = cells.groupby(keys, observed=True).sum()
        return {
            "jump": sums.index.get_level_values(0).tolist(),
            "years_after_level": sums.index.get_level_values(1).to_numpy(),
            "lapses": sums.lapse_events.to_numpy(),
            "lapse_rate": figures((sums.lapse_events / sums.lapse_exposure).to_numpy()),
            "fitted_lapse_rate": figures((sums.fitted_lapses / sums.lapse_exposure).to_numpy()),
            "deaths": sums.death_events.to_numpy(),
            "mortality_ratio": figures((sums.death_events / sums.death_expected).to_numpy()),
            "fitted_mortality_ratio": figures(
                (sums.fitted_deaths / sums.death_expected).to_numpy()
            ),
        }


calibrated = cached_with_notes(1)(Calibration)
