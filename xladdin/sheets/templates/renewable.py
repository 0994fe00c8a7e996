"""The renewable term template: Huntington (1958)."""

from xladdin.functions.calls import schedule_rows
from xladdin.renewable.expenses import PRESETS
from xladdin.sheets.look import FINE, PERCENT, RATE, TEXT, WHOLE
from xladdin.sheets.templates import common, papers
from xladdin.sheets.templates.common import AGE, AGE_COLUMN, AGE_STEPS, YEARS
from xladdin.sheets.templates.spec import (
    Chart,
    Headline,
    Input,
    InputRange,
    OneOf,
    Result,
    Spill,
    Template,
)

_CHAIN = "period_years,final_age"
NET = f"RENEW_PREMIUM(issue_age,{_CHAIN},table_used,interest,timing)"


def gross(age: str = "issue_age", method: str = "projection") -> str:
    basis = "shares_used,table_used,interest,expenses,commission"
    return f'RENEW_GROSS({age},{_CHAIN},{basis},"{method}")'


TEMPLATE = Template(
    "renewable",
    "Renewable and convertible term",
    {
        "Filing": common.filing("RT-5"),
        "Policy": (
            common.issue_age(35),
            Input("period_years", "Term period, in years", 5, "", YEARS, called=("period",)),
            Input("final_age", "Renewable and convertible to age", 65, "", AGE),
            *common.age_steps(30),
        ),
        "Basis": (
            common.MORTALITY,
            common.interest(0.04),
            Input(
                "timing",
                "Timing of net premiums",
                "annual",
                "",
                OneOf(("annual", "semicontinuous", "continuous"), closed=True),
            ),
            Input(
                "renewal_rates",
                "Share renewing",
                None,
                "Blank uses the By year sheet. Or one share for every age.",
                format=PERCENT,
                required=False,
            ),
            Input(
                "commission",
                "First-year commission at renewal",
                "increase",
                "On the increase in premium, or on the full premium.",
                OneOf(("increase", "full"), closed=True),
            ),
        ),
    },
    (
        Headline(
            "Net premium per 1,000",
            NET,
            FINE,
            "For the first period. It pays for the right to renew and convert.",
        ),
        Headline(
            "Gross premium per 1,000",
            gross(),
            FINE,
            "With the Expenses sheet's costs, and no profit.",
        ),
    ),
    (
        InputRange(
            "expenses",
            "Expenses",
            "Illustrative; replace them with your own. The letters are Huntington's.",
            ("Name", "Value", "Note"),
            lambda: schedule_rows(PRESETS.spilled("Modern illustrative"))[1:],
            12,
            (26, 12, 80),
            called=("expenses",),
        ),
        common.grid_for(
            "renewal_rates",
            ("From attained age", "Share renewing"),
            [(0, 0.8), (50, 0.7)],
            "Illustrative. A share holds until the next age. At the final age it is the share "
            "converting.",
        ),
        common.OWN_RATES,
    ),
    (
        Result(
            "Premiums",
            "Premiums for the first period, by issue age",
            "Per 1,000 a year. Gross premiums are for the renewable and convertible plan.",
            (
                AGE_COLUMN,
                Spill(
                    f"RENEW_COMPARE({AGE_STEPS},{_CHAIN},table_used,interest,timing)",
                    (FINE,) * 3,
                    ("net_nonconvertible", "net_convertible", "net_renewable"),
                ),
                Spill(gross(AGE_STEPS), (FINE,), ("gross_by_projection",)),
                Spill(gross(AGE_STEPS, "equation 7"), (FINE,), ("gross_by_equation_7",)),
            ),
        ),
        Result(
            "Fund",
            "The fund at the end of each period",
            (
                "Per 1,000 then in force, for the specimen age. Basis A: all renew. Basis B: the "
                "stated share does."
            ),
            (
                Spill(
                    f"RENEW_FUND(issue_age,{_CHAIN},shares_used,table_used,interest,timing)",
                    (WHOLE, FINE, FINE, PERCENT, FINE, FINE, FINE, TEXT),
                ),
            ),
            (
                Chart(
                    "The renewable term fund",
                    "Attained age",
                    "Per 1,000 in force",
                    0,
                    (2, 4),
                ),
            ),
        ),
        Result(
            "Survivors",
            "Lives in force and their death rates",
            "Per life issued at the specimen age. Those who leave are taken to be newly select.",
            (
                Spill(
                    f"RENEW_SURVIVORS(issue_age,{_CHAIN},shares_used,table_used)",
                    (WHOLE, WHOLE, *[RATE] * 5, PERCENT, TEXT),
                ),
            ),
        ),
    ),
    papers.renewable,
    choices={"table_used": common.TABLE_USED, "shares_used": common.cell_or_grid("renewal_rates")},
)
