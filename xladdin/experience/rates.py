"""A study's results: rates, actual to expected and credibility, by policy year and by group."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from xladdin.cases import Floats, Schedule
from xladdin.conversion.multiples import CONVERSION
from xladdin.errors import InputError
from xladdin.experience.credibility import Observations, last_credible_year
from xladdin.experience.expected import Expected, ExpectedRates, age_basis_of
from xladdin.experience.exposure import AMOUNT, SUMS, totals
from xladdin.experience.keys import ALL_YEARS, ATTAINED_AGE, YEAR, Grouping, groupings
from xladdin.experience.reporting import lacks_events, note_thin_months
from xladdin.experience.study import Request, Study, StudyOfConverts
from xladdin.experience.terms import DEATH, OF_CONVERTS, StudyOptions
from xladdin.mortality.table import Table
from xladdin.notes import note
from xladdin.reading.grid import as_text

_COLUMNS = (
    "events", "exposure", "rate", "rate_low", "rate_high", "expected", "expected_rate",
    "actual_to_expected", "actual_to_expected_low", "actual_to_expected_high", "credibility",
)  # fmt: skip
_VM_20_YEARS = (3, 10)  # 9.C.2.e.ii


def figures(values: Floats) -> Sequence[float | None] | Floats:
    """One that does not exist is blank."""
    return values if np.isfinite(values).all() else [v if np.isfinite(v) else None for v in values]


def _grouped(
    study: Study, cause: str, expected: ExpectedRates | None, groups: Sequence[Grouping]
) -> pd.DataFrame:
    """Indexed by each group but the year's, under its place in `groups`, and then by year."""
    of_policies = {str(n): g for n, g in enumerate(groups) if g.name not in (YEAR, ALL_YEARS)}
    by = {
        n: study.whole_ages(study.issue_ages)
        if g.name == ATTAINED_AGE
        else g.of_policies(study.facts)
        for n, g in of_policies.items()
    }
    cells = totals(study, cause, expected, by)
    for n, group in ((n, g) for n, g in of_policies.items() if g.name == ATTAINED_AGE):
        ages = (cells[n] + cells[YEAR] - 1).to_numpy(float)
        cells[n] = group.banded(ages) if group.edges else ages
    for group in (g for g in groups if g.name == ALL_YEARS or (g.name == YEAR and g.edges)):
        cells[YEAR] = group.banded(cells[YEAR].to_numpy(float)) if group.edges else "all"
    note_thin_months(study, cause)
    if expected and (said := lacks_events(cause, cells.events.sum(), cells.expected.sum())):
        note(f"In the study {said}.")
    return cells.groupby([*of_policies, YEAR], observed=True).sum()


def _keyed(index: pd.Index, groups: Sequence[Grouping], columns: dict[str, Any]) -> Schedule:
    """The groups come first. The last column has them together, for a chart or a lookup."""
    places = [name for name in index.names if name and name != YEAR]
    keys = {groups[int(n)].name: index.get_level_values(n).tolist() for n in places}
    keys = {
        f"{name}_group" if name in (*columns, "group") else name: own for name, own in keys.items()
    }
    joined = [", ".join(map(as_text, row)) for row in zip(*keys.values(), strict=True)]
    return {**keys, **columns, "group": joined or ["all"] * len(index)}


def _results(seen: Observations, has_basis: bool, options: StudyOptions) -> Iterator[Floats]:
    low, high = seen.interval(options.confidence)
    yield from (seen.events, seen.exposure, seen.rate, low, high)
    expected = seen.expected if has_basis else seen.expected * np.nan
    rate = expected / seen.exposure
    yield from (expected, rate, seen.events / expected, low / rate, high / rate)
    yield seen.limited_fluctuation(options)


def study_rates(
    request: Request, cause: str, expected: Expected | None, group_by: str | None
) -> Schedule:
    basis, options, groups = age_basis_of(expected), request.options, groupings(group_by)
    if cause == OF_CONVERTS:
        study: Study = StudyOfConverts(request, basis, options.select_from or CONVERSION)
        cause = DEATH
    else:
        study = Study(request, basis)
    rates = None if expected is None else ExpectedRates(study, expected, cause)
    cells = _grouped(study, cause, rates, groups)
    columns: dict[str, Any] = {YEAR: cells.index.get_level_values(YEAR).tolist()}
    cells = cells.reindex(columns=[name + end for end in ("", AMOUNT) for name in SUMS])
    for suffix in ("", AMOUNT):
        seen = Observations.of(cells, suffix)
        for name, values in zip(_COLUMNS, _results(seen, bool(rates), options), strict=True):
            columns[name + suffix] = figures(values + 0 * seen.events)
    return _keyed(cells.index, groups, columns)


def note_unless_fit_for_vm_20(study: Study, expected: ExpectedRates) -> None:
    years, (fewest, most) = (study.after - study.first) / 365.25, _VM_20_YEARS
    if not fewest - 0.01 < years < most + 0.01:
        note(f"The study covers {years:.1f} years, but VM-20 asks for {fewest} to {most}.")
    tables = (basis.about.name for basis in expected.bases if isinstance(basis, Table))
    if not all("2015 VBT" in name for name in tables):
        note("VM-20 gives its Buhlmann formula only for expected deaths on the 2015 VBT.")


def credibility_table(request: Request, expected: Expected, group_by: str | None) -> Schedule:
    """VM-20, 9.C.5: one level over the whole exposure period, by uncapped amount."""
    study, groups = Study(request, age_basis_of(expected)), groupings(group_by)
    if study.face is None:
        raise study.census.columns.lacking("face", ", and VM-20's credibility is by amount")
    if any(group.name == YEAR for group in groups):
        raise InputError("group_by has the year, but VM-20's credibility is over all years")
    if request.options.confidence < 0.95 or request.options.tolerance > 0.05:
        raise InputError("VM-20 needs a confidence of 95% or more, and a tolerance of 5% or less")
    rates, groups = (
        ExpectedRates(study, expected, DEATH),
        [g for g in groups if g.name != ALL_YEARS],
    )
    note_unless_fit_for_vm_20(study, rates)
    cells = _grouped(study, DEATH, rates, groups).reset_index(YEAR)
    by_group = cells.groupby(cells.index.names if groups else np.zeros(len(cells)), observed=True)
    sums = by_group.sum()
    seen = Observations.of(sums, AMOUNT)
    columns = {
        "deaths": sums.events.to_numpy(),
        "actual_to_expected_amount": figures(seen.ratio),
        "standard_deviation": figures(seen.deviation(seen.ratio)),
        "limited_fluctuation": seen.limited_fluctuation(request.options),
        "buhlmann": figures(seen.buhlmann),
        "last_credible_year": [last_credible_year(own.year, own.events) for _, own in by_group],
        **dict(zip(("buhlmann_a", "buhlmann_b", "buhlmann_c"), seen[2:], strict=True)),
    }
    return _keyed(sums.index, groups, columns)
