"""What a study calls a listing's columns and statuses, and the options that a user may set."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from xladdin.conversion.multiples import CONVERSION as FROM_CONVERSION
from xladdin.conversion.multiples import ISSUE
from xladdin.errors import InputError
from xladdin.reading import units
from xladdin.reading.grid import Cell, Grid, as_text, label, shown
from xladdin.reading.numbers import number_in
from xladdin.reading.settings import (
    Setting,
    read_choice,
    read_number,
    read_settings,
    read_whole,
    unknown,
)

DEATH, LAPSE, CONVERSION = CAUSES = ("death", "lapse", "conversion")
OF_CONVERTS = "death after conversion"
IN_FORCE, OTHER, NOT_TAKEN = "in_force", "other", "not_taken"
STATUSES = (IN_FORCE, *CAUSES, OTHER, NOT_TAKEN)
NEAREST, LAST = AGE_BASES = ("ANB", "ALB")
MONTH_FIRST, DAY_FIRST = DATE_ORDERS = ("month first", "day first")
BY_AMOUNT, BY_COUNT = WEIGHTS = ("amount", "count")
GENERATED = "generated"  # the listing that is made up, to learn with
LIST, BY_PLAN, WORKING = "list", "by plan", "working"

_ON = r"(date|dt|dte)"
_POLICY = r"((policy|pol|contract|cov|coverage)_)?"
_END = r"(end|term|termination|terminated|exit|decrement|cancel|cancellation)"


def _dated(words: str) -> str:
    return rf"{_POLICY}({words})_?{_ON}|{_ON}_(of_)?({words})"


# The headings of each column that a study reads. Where several fit, the earlier pattern is meant.
HEADINGS: Mapping[str, tuple[str, ...]] = {
    "policy": (r"(policy|pol|contract|cert(ificate)?)_?(no|num|number|nbr|id)?", "id"),
    "segment": (r"(segment|coverage|cov|phase)_?(no|num|number|nbr|id|seq)",),
    "observation_year": ("observation_year",),
    "issue_date": (
        _dated("issue|iss|issued") + "|issued",
        _dated("effective|eff|policy|inception|start|entry|commencement"),
    ),
    "issue_age": (r"(insured_)?(issue|iss|entry)_?age(_(anb|alb))?|age_at_(issue|entry)",),
    "birth_date": (rf"(insured_)?({_dated('birth')}|dob|d_o_b|birthday)",),
    "age_basis": ("age_basis",),
    "face": (
        r"(face|sum_(as|in)sured|specified)_?(amount|amt|value)?(_of_insurance_at_issue)?",
        r"(original|issue|initial|current|cur)_face(_(amount|amt))?",
        r"(coverage_|benefit_)?amount(_(of_insurance|insured))?|death_benefit|volume",
    ),
    "end_date": (
        "actual_termination_date",
        _dated(_END),
        _dated("status(_(change|eff|effective))?"),
    ),
    "cause": (
        rf"({_END}_)?(cause|reason|rsn)(_(code|cd))?|(cause|reason)_(of|for)_{_END}",
        rf"{_END}_(code|cd|type)|decrement|status_reason",
    ),
    "status": (rf"{_POLICY}(current_)?(status|stat)(_(code|cd|desc|description))?",),
    "death_date": (_dated("death") + "|dod",),
    "lapse_date": (_dated("lapse|surrender"),),
    "paid_to_date": (rf"(premium_|prem_)?(paid|pd)_?(to|thru|through)(_?{_ON})?|ptd",),
    "conversion_date": (_dated("conversion|conv|converted"),),
    "original_issue_date": (_dated("(original|orig|term)(_term)?_(issue|iss)"),),
    "level_years": (r"level_?(term_)?(years|yrs|period)|level_term|term_(years|period|length)",),
    "jump": (r"((premium|prem|plt)_)?jump(_ratio)?",),
    "sex": (r"(insured_)?(sex|gender)(_(code|cd))?",),
    "smoker": (r"(smok(er|ing)|tobacco|nicotine)(_(status|use|class|code|ind))?",),
    "class": (r"((risk|rate|rating|premium|underwriting|uw)_)?class",),
}
_MAY_BE_A_NUMBER: dict[str, Callable[[Cell, str], float]] = {
    "level_years": partial(read_whole, 1, 60),
    "jump": partial(read_number, 1, 100),
}
_SETTINGS = {
    "date_order": Setting(partial(read_choice, DATE_ORDERS)),
    "ages": Setting(partial(read_choice, AGE_BASES)),
    "grace_days": Setting(partial(read_whole, 0, 120), units.COUNT),
    "part_years": Setting(lambda value, name: read_choice(("yes", "no"), value, name) == "yes"),
    "confidence": Setting(partial(read_number, 0.5, 0.9999), units.SHARE),
    "tolerance": Setting(partial(read_number, 0.001, 0.5), units.SHARE),
    "weight": Setting(partial(read_choice, WEIGHTS)),
    "select_from": Setting(partial(read_choice, (FROM_CONVERSION, ISSUE))),
    "convertible_years": Setting(partial(read_whole, 0, 60), units.COUNT),
    "renewal_growth": Setting(partial(read_number, 0, 1), units.SHARE),
}
_NAMES = dict.fromkeys((*HEADINGS, *STATUSES), Setting(lambda value, _: value)) | _SETTINGS


@dataclass(frozen=True)
class ListingFormat:
    """The options that say how a listing is to be read."""

    headings: tuple[tuple[str, str], ...] = ()  # a column's name here, and its heading there
    constants: tuple[tuple[str, float], ...] = ()  # in place of a column
    words: tuple[tuple[str, str], ...] = ()  # the listing's word, and the status that it means
    date_order: str | None = None
    grace_days: int | None = None


@dataclass(frozen=True)
class StudyOptions:
    reading: ListingFormat = ListingFormat()
    ages: str | None = None
    part_years: bool | None = None
    confidence: float = 0.95
    tolerance: float = 0.05
    weight: str | None = None
    select_from: str | None = None
    convertible_years: int | None = None
    renewal_growth: float | None = None


def items_in(text: Cell) -> list[str]:
    """Those of a list with commas. A comma within a number, as in 250,000, divides nothing."""
    plain = re.sub(r"(?<![\d.])[1-9]\d{0,2}(,\d{3})+(?!\d)", _without_commas, as_text(text))
    return [item.strip() for item in plain.split(",") if item.strip()]


def _without_commas(number: re.Match[str]) -> str:
    return number[0].replace(",", "")


def _options(given: Mapping[str, Cell]) -> StudyOptions:
    given = {name: value for name, value in given.items() if value is not None}
    own: dict[str, Any] = {n: _SETTINGS[n].read(v, n) for n, v in given.items() if n in _SETTINGS}
    constants = {
        name: float(read(given[name], name))
        for name, read in _MAY_BE_A_NUMBER.items()
        if re.fullmatch(r"[\d.]+", as_text(given.get(name)))
    }
    reading = ListingFormat(
        tuple((n, as_text(v)) for n, v in given.items() if n in HEADINGS and n not in constants),
        tuple(constants.items()),
        tuple(
            (word.strip(), name)
            for name in STATUSES
            for word in re.split("[,;]", as_text(given.get(name, "")))
            if word.strip()
        ),
        own.pop("date_order", None),
        own.pop("grace_days", None),
    )
    return StudyOptions(reading, **own)


def options_from_grid(grid: Grid) -> StudyOptions:
    return _options(read_settings(grid, _NAMES))


def named_values(cell: Cell, name: str) -> dict[str, Cell]:
    """Such as "issue_date = POL_DT; death = D, DC; date_order = day first"."""
    given: dict[str, Cell] = {}
    for item in filter(str.strip, as_text(cell).split(";")):
        key, *value = re.split("[=:]", item, maxsplit=1)
        if not value:
            raise InputError(f'{name} has {shown(item.strip())}; write each as "name = value"')
        if label(key) not in _NAMES:
            raise InputError(f"{name}: {unknown(key.strip(), _NAMES)}")
        if label(key) in given:
            raise InputError(f"{name} gives {label(key)} twice")
        text = value[0].strip()
        is_figure = label(key) not in STATUSES and re.fullmatch(r"\d*\.?\d+%?", text)
        given[label(key)] = number_in(text, name) if is_figure else text or None
    return given


def options_from_text(cell: Cell, name: str) -> StudyOptions:
    return _options(named_values(cell, name))
