"""The term product template: one description, priced, tested and filed."""

from dataclasses import replace
from typing import Any

from xladdin.behavior.assumptions import IGNORE_PROFIT, PRESETS, TAILS
from xladdin.conversion.methods import AS_ASSUMED, METHODS_BY_NAME
from xladdin.pricing.measures import GENERALIZED_IRR, MARGIN, MEASURES
from xladdin.sheets.look import COUNT, FINE_PERCENT, MONEY, PERCENT
from xladdin.sheets.templates import common, nonforfeiture, term_results
from xladdin.sheets.templates.common import AGE, SHARE, YEARS
from xladdin.sheets.templates.spec import (
    Between,
    Input,
    InputRange,
    OneOf,
    Template,
    Unused,
    Worked,
)
from xladdin.sheets.templates.term_results import MODELED, MOST_CLASSES, STATED
from xladdin.valuation.methods import NPR, TOTAL, VM_20, XXX

_AMOUNT, _RATE = Between(0, 1e9), Between(0, 0.25)
_REQUIRED = ("face", "earned_rate", "hurdle_rate", "behavior")
_SHARED = {item.name: item for item in nonforfeiture.TEMPLATE.inputs}


def _shared(name: str, value: str | float | None = None) -> Input:
    """An input of the nonforfeiture template, which the memorandum reads by the same name."""
    item = _SHARED[name]
    since = 2 if item.since == 3 else 1  # this template's formats are numbered apart
    return replace(item, value=item.value if value is None else value, since=since)


def _assumed(
    name: str,
    value: str | float | None,
    note: str,
    rule: Between | OneOf | None,
    form: str = "General",
) -> Input:
    """Its label is its name, so that the section is a list of assumptions as it stands."""
    label = name.replace("_", " ").capitalize()
    return Input(name, label, value, note, rule, form, required=name in _REQUIRED)


def _added(
    name: str, value: str | float, note: str, rule: Between | OneOf, form: str = "General"
) -> Input:
    """An assumption that the first format lacks."""
    return replace(_assumed(name, value, note, rule, form), since=2)


def _modeled(name: str, note: str, rule: Between | None, form: str = "General") -> Input:
    value: Any = PRESETS.read("Modern fitted")[name]
    unused = Unused(f'lapse_basis="{STATED}"', "the product is priced with stated lapses")
    return replace(_assumed(f"behavior_{name}", value, note, rule, form), unused=unused)


def _classes() -> list[tuple[str, ...]]:
    kinds = (
        ("preferred", "nonsmoker", 75, "nonsmoker RR80"),
        ("standard", "nonsmoker", 110, "nonsmoker RR110"),
        ("smoker", "smoker", 100, "smoker RR100"),
    )
    return [
        (
            f"{sex} {name}".capitalize(),
            f"{share}% of 2015 VBT {table}",
            cso,
            cso,
            f"300% of {cso}",
            f"2015 VBT {sex} {relative_risk} ANB",
        )
        for sex in ("male", "female")
        for name, smoking, share, relative_risk in kinds
        for table in [f"{sex} {smoking} ANB"]
        for cso in [f"2017 CSO {table} ultimate"]
    ]


def _rate_grid(name: str, sheet: str, note: str, key: str, called: str) -> InputRange:
    headers = (key, *[""] * (MOST_CLASSES + 1))
    formats = ("General", *["0.00##"] * (MOST_CLASSES + 1))
    return InputRange(name, sheet, note, headers, tuple, 600, formats=formats, called=(called,))


_STATED_AT_FIRST, _STATED_LATER = (1, 0.065, 1, 0.007, 15), ((0.85,), (0.4, 3), (0.15, 2.5))
_STATED_SUM = sum(_STATED_AT_FIRST) + sum(t + sum(rates) for t, rates in enumerate(_STATED_LATER))
_SECTIONS = {
    "Product": (
        Input("level_years", "Level period, in years", 20, "", YEARS),
        Input("expiry_age", "Cover ends at age", 95, "Premiums rise yearly until then.", AGE),
        replace(_shared("lowest_age", 20), note="Every age in the range is priced and tested."),
        _shared("highest_age", 60),
        Input("yearly_fee", "Policy fee", 60, "A year, per policy.", _AMOUNT, MONEY),
        replace(_shared("least_face", 100_000), format=COUNT),
    ),
    "Rates": (
        Input(
            "measure",
            "Solve for",
            MARGIN,
            f'For a target return, choose "{GENERALIZED_IRR}".',
            OneOf(MEASURES, closed=True),
        ),
        Input(
            "target",
            "Target",
            0.05,
            "For a margin or a return, 0.05 is 5%. The other measures are in dollars per policy.",
            Between(-1e9, 1e9),
        ),
        Input(
            "rate_unit",
            "Round rates up to",
            0.01,
            "Per 1,000.",
            Between(0.000001, 1),
            called=("rounding",),
        ),
        Input(
            "lapse_basis",
            "Lapses to price with",
            MODELED,
            f'"{STATED}" uses the Stated lapses sheet.',
            OneOf((MODELED, STATED), closed=True),
        ),
    ),
    "Specimen": (common.issue_age(40), _shared("specimen_class", "Male standard")),
    "Assumptions (illustrative)": (
        _assumed(
            "face",
            500_000,
            "The policy size that is priced.",
            Between(1, 1e10),
            COUNT,
        ),
        _assumed("convertible_years", 10, "0 for none.", Between(0, 100, whole=True)),
        _added(
            "conversion_method",
            AS_ASSUMED,
            "Or a paper's method for its cost. The Conversion price sheet compares them.",
            OneOf((AS_ASSUMED, *METHODS_BY_NAME), closed=True),
        ),
        _assumed("earned_rate", 0.045, "", _RATE, FINE_PERCENT),
        _assumed("hurdle_rate", 0.08, "It discounts profits.", _RATE, FINE_PERCENT),
        _assumed(
            "acquisition_cost",
            400,
            "Per policy. Commission is on the By year sheet.",
            _AMOUNT,
            MONEY,
        ),
        _assumed("maintenance_cost", 45, "Per policy a year.", _AMOUNT, MONEY),
        _assumed("inflation", 0.025, "Of the maintenance cost.", _RATE, FINE_PERCENT),
        _assumed("tax_rate", 0.21, "", SHARE, PERCENT),
        _added("tax_reserve_share", 0.9281, "Of the statutory reserve.", SHARE, FINE_PERCENT),
        _added("dac_tax_rate", 0.092, "The share of premiums capitalized.", SHARE, PERCENT),
        _assumed("capital_per_1000", 0.5, "Of the amount at risk.", Between(0, 1000), MONEY),
        replace(
            _shared("reserve_method", VM_20),
            note=f'"{VM_20}" is the greater of the net premium and deterministic reserves.',
            rule=OneOf((VM_20, NPR, XXX, TOTAL), closed=True),
            required=True,
        ),
        replace(_shared("reserve_interest", 0.045), label="Reserve interest", required=True),
        _added("credibility", 0.6, "Of your mortality, by limited fluctuation.", SHARE, PERCENT),
        _added("last_credible_year", 8, "The last with 50 claims.", Between(0, 100, whole=True)),
        _added("expense_margin", 0.05, "The lapse margin is on By year.", SHARE, PERCENT),
        _assumed(
            "tail",
            IGNORE_PROFIT,
            'The years after the level period. "ignore profit" counts only a loss.',
            OneOf(TAILS, closed=True),
        ),
    ),
    "Behavior model": (
        _assumed(
            "behavior",
            "Modern fitted",
            "Lapses fitted to SOA/RGA (2014). The values below start as its own.",
            OneOf(("Modern fitted",)),
        ),
        _modeled("base_lapse", "In years with no rise in premium.", SHARE, PERCENT),
        _modeled("lapse_curve", "As TERM_CALIBRATE fits it to your own lapses.", None, "shrink"),
        _modeled("selectivity", "How much keener impaired lives are to convert.", Between(0, 5)),
    ),
    "Filing": (
        *common.filing("T-20"),
        _shared("description"),
        _shared("certification"),
        _shared("issue_year", 2026),
        replace(
            _shared("interest"), label="Nonforfeiture interest", note="For the exemption test."
        ),
        _shared("maximum_interest"),
        _shared("pbr_exempt"),
        _shared("maximum_reserve_interest"),
        _shared("tax_test"),
    ),
}

TEMPLATE = Template(
    "term-product",
    "Level term product",
    _SECTIONS,
    term_results.HEADLINES,
    (
        InputRange(
            "classes",
            "Classes",
            "A row for each class. The multiples are illustrative. Renewal rates here are used if "
            "the Renewal rates sheet is empty. An assumption's name may head a spare column.",
            (
                "Class",
                "Table",
                "Reserve table",
                "Nonforfeiture table",
                "Renewal rates",
                "Industry table",
                "",
                "",
            ),
            _classes,
            MOST_CLASSES,
            (20, 44, 44, 44, 52, 44),
            first_column_name="class_names",
            lists=(
                (1, OneOf(common.PRICING_TABLES)),
                *((c, OneOf(nonforfeiture.TABLES)) for c in (2, 3)),
            ),
            called=("classes", "table", "no table"),
            open_since=2,
        ),
        common.by_year(
            "by_year",
            "By year",
            {
                "Commission": {1: 1, 2: 0.02},
                "Premium expense": {1: 0.025},
                "Improvement": {},
                "Mortality multiple": {},
                "Lapse margin": {1: 0.05, 6: -0.1},
            },
        ),
        replace(
            common.by_year("stated_lapses", "Stated lapses", {}),
            note="The case with no behavior model; illustrative. A rate holds until the next in "
            "its column. The cost is per 1,000 converted.",
            headers=("Year", "Lapses", "Mortality multiple", "Conversions", "Conversion cost"),
            rows=lambda: [
                _STATED_AT_FIRST,
                *((Worked(f"level_years+{t}"), *rates) for t, rates in enumerate(_STATED_LATER)),
            ],
            formats=("General", PERCENT, PERCENT, PERCENT, MONEY),
            called=("more",),
        ),
        _rate_grid(
            "frozen_rates",
            "Frozen rates",
            "Rates here are tested and filed in place of the solved ones. Press Freeze rates, or "
            "paste the Rate book's values at A4; then edit them. Clear them to go back.",
            "Issue age",
            "level_rates",
        ),
        _rate_grid(
            "renewal_grid",
            "Renewal rates",
            "Guaranteed rates per 1,000 after the level period, if you have your own. Type the "
            "classes across row 4.",
            "Attained age",
            "renewal_rates",
        ),
    ),
    term_results.RESULTS,
    lists={"Assumptions (illustrative)": "assumptions", "Behavior model": "model"},
    revised=2,
    notes=(
        (
            'IF(least_face="",FALSE,face<least_face)',
            "The face amount that is priced is below the minimum face amount.",
        ),
        (
            f'AND(lapse_basis<>"{STATED}",'
            f"ABS(SUM(stated_lapses)-3*level_years-{_STATED_SUM:.12g})>0.000001)",
            "The Stated lapses sheet does not price the product, because Lapses to price with is "
            f'not "{STATED}". Only the Premium jump sheet uses it.',
        ),
        (
            'AND(COUNTA(renewal_grid)>1,INDEX(renewal_tables,2,2)<>"")',
            "The renewal rates on the Classes sheet are not used, because the Renewal rates sheet "
            "is filled in.",
        ),
    ),
)

# What the nonforfeiture template's other inputs are, when this product is filed.
AS_FILED = {
    "plan": '"schedule"',
    "plan_schedule": term_results.BOOK,
    "rate_classes": 'XLADDIN_SHOW(classes,"class; nonforfeiture table; reserve table",'
    '"class; table; reserve table")',
    "reserve_method": term_results.FORMULA_METHOD,
    "x_factors": term_results.X_FACTORS,
    "face_amount": 'VLOOKUP("face",specimen_basis,2,FALSE)',
    "values_tested": f'"{nonforfeiture.NO_VALUES}"',
    "law": "1980",
    "timing": '"annual"',
    "years_shown": "level_years",
    "rounding": "0.01",
    **dict.fromkeys(
        (
            "company_scale",
            "options",
            "reserve_table",
            "factors",
            "factors_grid",
            "blend_multiple",
            "policy_fee",
            "business",
            "tax_floor",
            "tax_maturity",
        ),
        "",
    ),
}
