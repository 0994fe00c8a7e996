"""The input sheets of the product templates, other than the first."""

from collections.abc import Sequence
from dataclasses import replace

from xladdin.portfolio.classes import KEYS
from xladdin.portfolio.plans import VALUES
from xladdin.reading.grid import Cell
from xladdin.sheets.look import COUNT, FINE_PERCENT, GENERAL, MONEY, PERCENT
from xladdin.sheets.templates import common, law, provisions
from xladdin.sheets.templates.product_results import MOST_CLASSES, MOST_RATES, RATE_FORMAT
from xladdin.sheets.templates.spec import InputRange, OneOf, Unused

PORTFOLIO = 3  # the term product's format that added plans, bands, the mix and competitors
_SPARE = "An assumption's name may head a spare column."
_LIFE_PLANS = ("whole life", "10 pay life", "20 pay life", "whole life endowing at 100")
_Rows = Sequence[Sequence[Cell]]


def _range(name: str, sheet: str, note: str, rows: _Rows, spare: int, capacity: int) -> InputRange:
    headers = (*map(str, rows[0]), *[""] * spare)
    return InputRange(name, sheet, note, headers, lambda: rows[1:], capacity, called=(name,))


def _plans(is_term: bool) -> InputRange:
    ages, first = ("Lowest age", "Highest age"), ("lowest_age", "highest_age")
    if is_term:
        note = "A row for each level period. A refund of 100% makes it return of premium."
        heads = (
            "Level years",
            *ages,
            "Refund",
            "Convertible years",
            "Nonforfeiture values",
            "Name",
        )
        return replace(
            _range("plans", "Plans", f"{note} {_SPARE}", [heads, (20, 20, 60)], 3, 12),
            first_row_names=("level_years", *first),
            formats=(GENERAL, GENERAL, GENERAL, "0%"),
            lists=((5, OneOf(VALUES, closed=True)),),
        )
    note = 'A row for each plan. Graded is "0.3; 0.7; 1", or "110% of premiums for 2 years".'
    rows: _Rows = [("Plan", *ages, "Graded", "Name"), *((p, 20, 60) for p in _LIFE_PLANS[:3:2])]
    return replace(
        _range("plans", "Plans", f"{note} {_SPARE}", rows, 3, 12),
        first_row_names=("plan", *first),
        widths=(28, 10, 10, 30, 24),
        lists=((0, OneOf(_LIFE_PLANS)),),
    )


def _classes(is_term: bool) -> InputRange:
    kinds = (
        ("preferred", "nonsmoker", 75, "nonsmoker RR80"),
        ("standard", "nonsmoker", 110, "nonsmoker RR110"),
        ("smoker", "smoker", 100, "smoker RR100"),
    )
    heads = ("Class", "Table", "Reserve table", "Nonforfeiture table")
    rows = [(*heads, *["Renewal rates", "Industry table"] * is_term, "Issue ages")]
    for sex in ("male", "female"):
        for name, smoking, share, risk in kinds if is_term else kinds[1:]:
            expected, cso = f"{share}% of 2015 VBT {sex} {smoking} ANB", f"2017 CSO {sex} {smoking}"
            cso = f"{cso} ANB ultimate"
            of_term = [f"300% of {cso}", f"2015 VBT {sex} {risk} ANB"] * is_term
            rows.append((f"{sex} {name}".capitalize(), expected, cso, cso, *of_term))
    note = (
        'A row for each class; the multiples are illustrative. Write issue ages as "20 to 55". To '
        f"limit them in one plan, head a spare column with that plan's name. {_SPARE}"
    )
    return replace(
        _range("classes", "Classes", note, rows, 6, MOST_CLASSES),
        widths=(20, 43, 43, 43, *(51, 40) * is_term),
        first_column_name="class_names",
        lists=((1, OneOf(common.PRICING_TABLES)), *((c, OneOf(law.TABLES)) for c in (2, 3))),
        called=("classes", "table"),
        open_since=2 if is_term else 1,
    )


def _bands(is_term: bool) -> InputRange:
    note = (
        "A row for each size band: its minimum face amount, and the average face amount at "
        "which it is priced."
    )
    own = [(100_000, 500_000)] if is_term else [(25_000, 50_000), (100_000, 200_000)]
    return replace(
        _range("bands", "Bands", f"{note} {_SPARE}", [("Band", "Face"), *own], 3, 8),
        first_row_names=("least_face", "face"),
        formats=(COUNT, COUNT),
    )


_BY_PLAN = (
    "A rate holds until the next in its column. A row that names a plan applies only to that plan."
)


def _by_year(is_term: bool) -> InputRange:
    heads = ("Year", "Commission", "Premium expense", "Improvement", "Mortality multiple")
    rows: _Rows = (
        [
            (*heads, "Lapse margin", "Plan"),
            (1, 1, 0.025, None, None, 0.05),
            (2, 0.02),
            (6, *[None] * 4, -0.1),
        ]
        if is_term
        else [(*heads, "Plan"), (1, 0.9, 0.025), (2, 0.05), (11, 0.02)]
    )
    return replace(
        _range("by_year", "By year", f"Illustrative. {_BY_PLAN} {_SPARE}", rows, 3, 200),
        formats=(GENERAL, *[FINE_PERCENT] * (4 + is_term)),
        called=("by_year", "commission", "premium_expense", "improvement", "lapse_margin"),
    )


def _lapses(is_term: bool) -> InputRange:
    if not is_term:
        rows: _Rows = [("Year", "Lapses", "Plan"), (1, 0.1), (2, 0.07), (6, 0.04), (11, 0.03)]
        made = _range("stated_lapses", "Lapses", f"Illustrative. {_BY_PLAN}", rows, 2, 200)
        return replace(made, formats=(GENERAL, PERCENT))
    note = (
        'Illustrative; for return of premium, or if Inputs says "stated". The year "level" is the '
        f"last of the level period. The cost is per 1,000 converted. {_BY_PLAN}"
    )
    rows = [
        ("Year", "Lapses", "Mortality multiple", "Conversions", "Conversion cost", "Plan"),
        *((1, 0.065, 1, 0.007, 15), ("level", 0.85), ("level+1", 0.4, 3), ("level+2", 0.15, 2.5)),
    ]
    return replace(
        _range("stated_lapses", "Stated lapses", note, rows, 0, 200),
        formats=(GENERAL, PERCENT, PERCENT, PERCENT, MONEY),
        called=("stated_lapses", "more"),
        unused=Unused('lapse_basis<>"stated"', "the behavior model prices it", " for plain term"),
    )


def _rates(name: str, sheet: str, note: str, key: str, capacity: int) -> InputRange:
    """The formats suit a rate, an age and a band alike, since any may be in any column."""
    made = _range(name, sheet, note, [(key,)], MOST_CLASSES + 2, capacity)
    return replace(made, widths=(24,), formats=(*[GENERAL] * 3, *[RATE_FORMAT] * MOST_CLASSES))


def ranges(is_term: bool) -> tuple[InputRange, ...]:
    policy = (KEYS[0], "Class", KEYS[2], "Face")
    frozen = _rates(
        "frozen_rates",
        "Frozen rates",
        "Rates here are tested and filed in place of the solved ones. Press Freeze rates and then "
        "edit them, or paste a rate sheet of your own at A4. Clear them to go back.",
        KEYS[2],
        MOST_RATES,
    )
    renewal = _rates(
        "renewal_grid",
        "Renewal rates",
        "Guaranteed rates per 1,000 after the level period, in place of those on Classes. Type the "
        "classes across row 4.",
        "Attained age",
        600,
    )
    mix = _range(
        "sales_mix",
        "Sales mix",
        "A year's expected sales: a row for each kind of policy, with how many are sold. Name a "
        "plan as the Rate book does, or by its level years.",
        [(*policy, "Policies")],
        2,
        2000,
    )
    competitors = _range(
        "competitors",
        "Competitors",
        "Each policy's premium for a year, with its fee. Type a company's name over each spare "
        "column, or paste a whole table at A4.",
        [policy],
        16,
        1000,
    )
    plans, bands, mix, competitors = (
        replace(one, since=PORTFOLIO if is_term else 1, widths=one.widths or widths)
        for one, widths in (
            (_plans(is_term), (*[14] * 6, 24)),
            (_bands(is_term), ()),
            *((one, (24, 22)) for one in (mix, competitors)),
        )
    )
    renewals = [replace(renewal, called=("renewal_rates",))] * is_term
    shared = (plans, _classes(is_term), bands, _by_year(is_term), _lapses(is_term))
    return (*shared, *renewals, frozen, mix, competitors, provisions.sheet(plans.since))
