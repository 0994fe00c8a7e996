"""Assumptions from a study: what was observed, weighted by its credibility against a prior."""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from typing import Any, NamedTuple

import numpy as np

from xladdin.cases import Floats, Schedule, Yearly, by_year
from xladdin.conversion.multiples import CONVERSION as FROM_CONVERSION
from xladdin.conversion.multiples import ISSUE, SinceIssue
from xladdin.errors import InputError
from xladdin.experience.census import CODE
from xladdin.experience.credibility import Observations, last_credible_year
from xladdin.experience.expected import (
    ASSUMED_AS,
    Expected,
    ExpectedRates,
    FromAssumptions,
    age_basis_of,
)
from xladdin.experience.exposure import AMOUNT, totals
from xladdin.experience.rates import figures, note_unless_fit_for_vm_20
from xladdin.experience.reporting import lacks_events, note_thin_months
from xladdin.experience.study import Request, Study, StudyOfConverts
from xladdin.experience.terms import (
    BY_AMOUNT,
    BY_COUNT,
    BY_PLAN,
    DEATH,
    LAPSE,
    WORKING,
    StudyOptions,
)
from xladdin.life.plans import spans
from xladdin.life.rate_labels import period_named
from xladdin.mortality.names import find_table
from xladdin.notes import collected_notes, note
from xladdin.pricing.assumptions import Settings
from xladdin.pricing.declared import SETTINGS
from xladdin.pricing.variants import MULTIPLE
from xladdin.reading.grid import Cell, Grid, as_text, label
from xladdin.reading.headings import heading
from xladdin.valuation.methods import VM_20

_LONGEST_TEXT = 255  # that Excel takes in a spilled cell
_SURE = 0.999
_ON_TOP = ("lapse_multiple", "improved_years")


class BlendedRates(NamedTuple):
    """By policy year. The last year has no experience, and its rate continues."""

    year: Floats
    events: Floats
    observed: Floats
    credibility: Floats
    prior: Floats
    prior_at_observed_level: Floats
    blended: Floats


def _weighted(study: Study, seen: Observations, prior: Floats) -> tuple[Floats, Floats]:
    """Credibility goes by the events that were seen or those that the prior expects, whichever are
    more. Otherwise no amount of exposure without events could lower the prior."""
    z = seen.limited_fluctuation(study.options, np.fmax(seen.ratio, prior))
    return z, z * np.nan_to_num(seen.ratio) + (1 - z) * prior


def blend(
    study: Study,
    cause: str,
    expected: ExpectedRates | None,
    prior: Yearly,
    level: int | None = None,
) -> BlendedRates:
    """Deaths are too few for each year to stand alone. So the prior is first moved toward the
    experience of all the level years together, and likewise for the years after them."""
    if study.options.weight == BY_AMOUNT and study.face is None:
        raise study.census.columns.lacking("face", f', which "weight = {BY_AMOUNT}" needs')
    cells = totals(study, cause, expected).set_index("year")
    years = 1 + np.arange(max(cells.index.max() + 1, len(prior)))
    cells, assumed = cells.reindex(years, fill_value=0), by_year(prior, len(years))
    if said := lacks_events(cause, cells.events.sum(), cells.expected @ assumed):
        raise InputError(said)
    by_count = study.options.weight == BY_COUNT or study.face is None
    seen, moved = Observations.of(cells, "" if by_count else AMOUNT), assumed.copy()
    for period in (years <= (level or np.inf), years > (level or np.inf)) if expected else ():
        moved[period] *= _weighted(study, seen.pooled(assumed * period), np.ones(1))[1]
    z, blended = _weighted(study, seen, moved)
    note_thin_months(study, cause)
    low, high = seen.interval(_SURE)
    rate = blended * seen.expected / seen.exposure
    if (outside := years[(rate < low) | (rate > high)]).size:
        when = f"year{'s' * (outside.size > 1)} {spans(outside.tolist())}"
        when += f" of {level}-year term" * bool(level)
        note(
            f"In {when}, the blend for {ASSUMED_AS[cause]} is outside the study's confidence "
            f"bounds. The {cause}s are too few to move it further from the prior; revise the prior."
        )
    return BlendedRates(years, cells.events.to_numpy(), seen.ratio, z, assumed, moved, blended)


def _level_period_seen(study: Study) -> int | None:
    """The first year whose lapses leap."""
    cells = totals(study, LAPSE, None)
    rate = cells.events / cells.exposure
    leaps = cells.year[(rate > 0.25) & (rate > 2.5 * rate.shift()) & (cells.events >= 20)]
    for year in leaps[:1]:
        note(f"Lapses rise sharply in year {year}, so that is taken for the level period.")
        return int(year)
    return None


def _by_level_period(study: Study) -> Iterator[tuple[int | None, Study]]:
    if study.level_years is None:
        yield _level_period_seen(study), study
        return
    for level in np.unique(study.level_years[study.chosen]).tolist():
        own = copy(study)
        own.chosen = study.chosen[study.level_years[study.chosen] == level]
        yield level, own


def _blends(
    study: Study, level: int | None, prior: Settings, expected: Expected | None
) -> dict[str, BlendedRates]:
    if prior.get("behavior") is not None:
        raise InputError("prior has a behavior model; give it lapses, or use STUDY_CALIBRATE")
    if prior.get("lapses") is None:
        raise InputError("prior needs lapses, to which the experience is blended")
    for name in (name for name in _ON_TOP if prior.get(name) is not None):
        note(f"The prior's {name} still applies, on top of the experience.")
    found = {}
    for cause, name in ASSUMED_AS.items():
        given = prior.get(name, None)
        if cause == DEATH and expected is not None:
            rates = ExpectedRates(study, expected, DEATH)
            found[name] = blend(study, cause, rates, SETTINGS[name].read(given or 1, name), level)
        elif cause != DEATH and given is not None:
            found[name] = blend(study, cause, None, SETTINGS[name].read(given, name), level)
        elif (study.status[study.chosen] == CODE[cause]).any():
            lacked = "table, and expected is blank" if cause == DEATH else name
            note(f"The {cause}s are not used, because prior has no {lacked}.")
    return found


def _text(name: str, rates: Floats) -> str:
    for places, between in ((4, "; "), (3, ";")):
        texts = [np.format_float_positional(r, places, False, False, "-") for r in rates]
        while len(texts) > 1 and texts[-1] == texts[-2]:
            texts.pop()
        if len(text := between.join(texts) + ";" * (len(texts) == 1)) <= _LONGEST_TEXT:
            return text
    note(f'The text of {name} is too long for a spilled cell in Excel; use the layout "{BY_PLAN}".')
    return text


def _for_vm_20(study: Study, prior: Mapping[str, Any], expected: Expected | None) -> dict[str, Any]:
    if expected is None or study.face is None:
        return {}
    table = prior.get("industry_table")
    rates = ExpectedRates(study, expected if table is None else find_table(as_text(table)), DEATH)
    note_unless_fit_for_vm_20(study, rates)
    cells = totals(study, DEATH, rates)
    seen = Observations.of(cells, AMOUNT).pooled(np.ones(len(cells)))
    is_buhlmann = label(prior.get("credibility_method")).endswith("hlmann")
    z = seen.buhlmann if is_buhlmann else seen.limited_fluctuation(StudyOptions())
    last_year = last_credible_year(cells.year, cells.events)
    return {"credibility": float(z[0]), "last_credible_year": last_year}


def _working(blends: Sequence[tuple[Cell, str, BlendedRates]]) -> Schedule:
    columns: dict[str, Any] = {
        "assumption": [name for _, name, own in blends for _ in own.year],
        "level_years": [level for level, _, own in blends for _ in own.year],
    }
    joined = map(np.concatenate, zip(*(own for *_, own in blends), strict=True))
    return columns | dict(zip(BlendedRates._fields, map(figures, joined), strict=True))


def _by_plan(prior: Grid, blends: Sequence[tuple[Cell, str, BlendedRates]]) -> Schedule:
    """The prior's own rows, and then rows that replace them for each level period studied."""
    top = next((r for r, row in enumerate(prior.rows) if "year" in map(label, row)), None)
    if top is None or blends[0][0] is None:
        raise InputError(
            f'the layout "{BY_PLAN}" needs the level period of each policy, and a prior that is a '
            "grid with a column headed Year"
        )
    rows: list[dict[str, Cell]] = [
        {
            label(head): cell
            for head, cell in zip(prior.rows[top], prior.rows[r], strict=True)
            if head
        }
        for r in prior.filled_rows()
        if r > top
    ]
    studied: dict[tuple[Cell, float], dict[str, Cell]] = {}
    for level, name, own in blends:
        for row in (row for row in rows if row.get("plan") and period_named(row["plan"]) == level):
            row[name] = None
        for year, rate in zip(own.year.tolist(), own.blended.tolist(), strict=True):
            studied.setdefault((level, year), {"year": year, "plan": level})[name] = rate
    rows += studied.values()
    names = dict.fromkeys(name for row in rows for name in row)
    return {heading(name): [row.get(name) for row in rows] for name in names}


def assumptions(request: Request, prior: Grid, expected: Expected | None, layout: str) -> Schedule:
    assumed = FromAssumptions(prior)
    table = None if assumed.needs_level else assumed.settings(None).get("table")
    if expected is None and table is not None:
        expected = find_table(as_text(table))
    elif table is not None:
        note(f"The {MULTIPLE} is of expected, so price on that in place of the prior's table.")
    study = Study(request, age_basis_of(expected))
    periods = list(_by_level_period(study))
    blends = [
        (level, name, own)
        for level, its in periods
        for name, own in _blends(its, level, assumed.settings(level), expected).items()
    ]
    if not blends:
        raise InputError("no policy is exposed between first_day and last_day")
    if layout == BY_PLAN:
        with collected_notes():
            measured = _for_vm_20(study, {}, expected)
        if measured:
            note(
                "The grid does not carry VM-20's credibility, which is {credibility:.0%} with a "
                "last credible year of {last_credible_year}; type those on Inputs.".format(
                    **measured
                )
            )
    if layout in (WORKING, BY_PLAN):
        return _working(blends) if layout == WORKING else _by_plan(prior, blends)
    if len(periods) > 1:
        raise InputError(
            "the listing has several level periods, whose lapses cannot be pooled; choose one with "
            f'only, as in "level_years = {periods[0][0]}", or use the layout "{BY_PLAN}"'
        )
    settings = assumed.settings(periods[0][0])
    values: dict[str, Any] = {name: value for name, value in settings.items() if value is not None}
    values |= {name: _text(name, own.blended) for _, name, own in blends}
    if label(values.get("reserve_method")) == label(VM_20):
        values |= _for_vm_20(study, settings, expected)
    return {"name": list(values), "value": list(values.values())}


def converts(request: Request, expected: Expected, prior: Yearly, layout: str) -> Schedule:
    """Multiples by year since conversion, under a heading that says what they are multiples of."""
    is_since_issue, stated = isinstance(prior, SinceIssue), request.options.select_from
    if is_since_issue and stated == FROM_CONVERSION:
        raise InputError("prior is of rates select from issue; give one for rates from conversion")
    since = ISSUE if is_since_issue else stated or FROM_CONVERSION
    study = StudyOfConverts(request, age_basis_of(expected), since)
    found = blend(study, DEATH, ExpectedRates(study, expected, DEATH), prior)
    if layout == WORKING:
        return dict(zip(BlendedRates._fields, map(figures, found), strict=True))
    return {"year": found.year, f"multiple_since_{since}": found.blended}
