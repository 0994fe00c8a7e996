"""The term pricing template: Ziock (1970)."""

from dataclasses import replace

from xladdin.behavior.assumptions import PRESETS, TAILS
from xladdin.functions.calls import schedule_rows
from xladdin.reading.settings import read_points
from xladdin.sheets.look import COUNT, FINE, MONEY, PERCENT, RATE, WHOLE
from xladdin.sheets.templates import common, papers
from xladdin.sheets.templates.common import AGE_COLUMN, AGE_STEPS
from xladdin.sheets.templates.spec import (
    Between,
    Chart,
    Headline,
    Input,
    InputRange,
    NamedFormula,
    OneOf,
    Result,
    Spill,
    Template,
)

_BASIS = "PRICE_ASSUMPTIONS(assumptions,by_year)"
_POLICY = f"plan_used,convertible_years,{_BASIS}"
PREMIUM = f"TERM_GROSS_PREMIUM(issue_age,{_POLICY},rate_seen,table_used)"
EXPERIENCE = f"TERM_EXPERIENCE(issue_age,{_POLICY},rate_seen,table_used)"
_PLANS = (*(f"{years} year term" for years in (10, 15, 20, 30)), "term to 70", "schedule")
_PRESET = schedule_rows(PRESETS.spilled("Modern fitted"))[1:]
_EXPENSE = next(read_points(row[1], "expense") for row in _PRESET if row[0] == "expense")

TEMPLATE = Template(
    "term-pricing",
    "Term pricing by policyholder behavior",
    {
        "Filing": common.filing("T-20"),
        "Policy": (
            common.issue_age(40),
            Input(
                "plan",
                "Plan",
                "20 year term",
                '"schedule" uses the Plan schedule sheet.',
                OneOf(_PLANS),
            ),
            Input(
                "convertible_years",
                "Convertible for, in years",
                15,
                "0 for none.",
                Between(0, 100, whole=True),
            ),
            Input(
                "trial_rate",
                "Trial rate per 1,000",
                None,
                "Leave it blank to solve for the equilibrium, where this rate equals the gross "
                "premium that it leads to.",
                Between(0, 1000),
                MONEY,
                required=False,
            ),
            *common.age_steps(25),
        ),
        "Basis": (
            Input(
                "mortality_table",
                "Select table",
                None,
                "Blank uses the one on the Assumptions sheet, where the rest of the basis is.",
                common.MORTALITY.rule,
                required=False,
            ),
        ),
    },
    (
        Headline(
            "First-year gross premium per 1,000",
            PREMIUM,
            FINE,
            "By Ziock's formula, with no reserves. The term product template sets premiums by "
            "profit test.",
        ),
        Headline(
            "Rate that policyholders see",
            f'IF(trial_rate="",INDEX(TERM_EQUILIBRIUM(issue_age,{_POLICY},table_used),1,1),'
            "trial_rate)",
            FINE,
            "The trial rate; or if there is none, the rate that equals the premium above.",
            "rate_seen",
        ),
    ),
    (
        InputRange(
            "assumptions",
            "Assumptions",
            (
                "Fitted lapses and illustrative expenses. Fit lapse_curve to your own with "
                "TERM_CALIBRATE."
            ),
            ("Name", "Value", "Note"),
            lambda: [row for row in _PRESET if row[0] != "expense"],
            40,
            (24, 76, 100),
            called=("assumptions",),
            row_lists={
                "tail": OneOf(TAILS, closed=True),
                "select_table": OneOf(common.PRICING_TABLES),
            },
        ),
        replace(common.by_year("by_year", "By year", {"Expense": dict(_EXPENSE)}), since=2),
        InputRange(
            "plan_schedule",
            "Plan schedule",
            "A row for each policy year, per 1,000. Only the pattern of the premiums matters.",
            (
                "Benefit",
                "Premium",
                "Expense",
                "Lapse shift",
                "Cash value",
                "Convertible",
                "Conversion credit",
            ),
            lambda: [(1000, 1 if year <= 10 else year - 1) for year in range(1, 21)],
            100,
            called=("plan",),
            unused=common.NOT_SCHEDULED,
        ),
        common.OWN_RATES,
    ),
    (
        Result(
            "Experience",
            "Deaths, conversions and withdrawals",
            "For the specimen age. Money is per 1,000.",
            (Spill(EXPERIENCE, (WHOLE, WHOLE, COUNT, FINE, MONEY, COUNT, *[MONEY] * 8)),),
            (
                Chart(
                    "Decrements by year",
                    "Policy year",
                    "Units",
                    1,
                    (8, 7, 6),
                ),
            ),
        ),
        Result(
            "By age",
            "Equilibrium premiums, by issue age",
            "The lowest first-year premium per 1,000 that equals the gross premium it leads to.",
            (
                AGE_COLUMN,
                Spill(
                    f"TERM_EQUILIBRIUM({AGE_STEPS},{_POLICY},table_used)",
                    (FINE, PERCENT),
                    ("premium", "first_year_lapse"),
                ),
            ),
        ),
        Result(
            "Tracking",
            "The model's mortality without lapses, against the select table",
            "A ratio far from 100% means that the strata fit this table poorly at this age.",
            (
                Spill(
                    f"TERM_TRACKING(issue_age,20,{_BASIS},table_used)",
                    (WHOLE, WHOLE, RATE, FINE, FINE, PERCENT),
                ),
            ),
            (
                Chart(
                    "Model and table",
                    "Policy year",
                    "Deaths per 1,000",
                    0,
                    (3, 4),
                ),
            ),
        ),
    ),
    papers.term_pricing,
    choices={
        "table_used": common.TABLE_USED,
        "plan_used": NamedFormula(
            'IF(plan="schedule",plan_schedule,plan)', "The plan on Inputs, or its schedule."
        ),
    },
)
