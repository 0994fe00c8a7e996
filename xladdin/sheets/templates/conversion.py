"""The conversion template: Fassel (1949) and its discussion."""

from xladdin.sheets.look import FINE, FINE_PERCENT, MONEY, PERCENT, RATE, WHOLE
from xladdin.sheets.templates import common, papers
from xladdin.sheets.templates.common import AGE_COLUMN, AGE_STEPS, SHARE, TABLE, YEARS
from xladdin.sheets.templates.spec import Between, Chart, Input, OneOf, Result, Spill, Template

_SHARES = "{0.01;0.02;0.03;0.05;0.075;0.1;0.2;0.3;0.4;0.5;0.6;0.7;0.8;0.9;1}"
_BASIS = f"{TABLE},interest,converted_mortality"
_LAPSES = OneOf(("Linton A", "Linton B"))
_LIST = 'Or type rates by year, as in "0.1; 0.06; 0.05"; the last continues.'


def _charge(function: str, age: str) -> str:
    """The last three arguments go with multiples, so they are left out for given premiums."""
    calculated = ",".join(
        f'IF(single_premiums="",IF({name}="","",{name}),"")'
        for name in ("multiples", "converted_lapses", "expense_saved")
    )
    return (
        f"{function}({age},term_years,convertible_years,conversion_rates,{TABLE},interest,"
        f"term_lapses,single_premiums,{calculated})"
    )


OPTION = f"CONV_OPTION(issue_age,convertible_years,share_converting,0,{_BASIS})"
CHARGE_TABLE = _charge("CONV_CHARGE_TABLE", "issue_age")

TEMPLATE = Template(
    "conversion",
    "Term conversion option",
    {
        "Filing": common.filing("T-10"),
        "Policy": (
            common.issue_age(40),
            Input("term_years", "Term, in years", 10, "", YEARS),
            Input("convertible_years", "Convertible for, in years", 10, "", YEARS),
            *common.age_steps(30),
        ),
        "Basis": (common.MORTALITY, common.interest(0.04)),
        "Single premium (Fassel)": (
            Input(
                "share_converting",
                "Share converting",
                0.25,
                "Of the survivors, at the last date.",
                SHARE,
                PERCENT,
            ),
            Input(
                "original_share",
                "Share as of the original date",
                0.25,
                "Of the conversions.",
                SHARE,
                PERCENT,
            ),
            Input(
                "converted_mortality",
                "Converts' mortality",
                None,
                "A multiple of standard. Leave blank for the select table theory.",
                Between(0, 50),
                PERCENT,
                required=False,
            ),
        ),
        "Annual charge (Richardson)": (
            Input(
                "conversion_rates",
                "Conversion rates",
                "Richardson 1949 conversion rates",
                f"1940s experience. {_LIST}",
                OneOf(
                    (
                        "Richardson 1949 conversion rates",
                        "Blair 1949 five-year term",
                        "Blair 1949 ten-year term",
                    )
                ),
            ),
            Input(
                "term_lapses",
                "Lapses before conversion",
                "Linton A",
                f"1924 experience. {_LIST}",
                _LAPSES,
                required=False,
            ),
            Input(
                "multiples",
                "Mortality multiples after conversion",
                "Richardson 1949 multiples",
                'Or type them by year, as in "2; 1.5; 1".',
                OneOf(("Richardson 1949 multiples",)),
                required=False,
            ),
            Input(
                "converted_lapses",
                "Lapses after conversion",
                "Linton A",
                "",
                _LAPSES,
                required=False,
            ),
            Input(
                "expense_saved",
                "Expense saved per 1,000",
                0.5,
                "Illustrative.",
                Between(-100, 100),
                MONEY,
                required=False,
            ),
            Input(
                "single_premiums",
                "Single premiums, if given",
                None,
                'By age, as in "40: 5; 50: 13.4". They replace the three rows above.',
                OneOf(("Richardson 1949 single premiums",)),
                required=False,
            ),
        ),
    },
    (
        ("Single premium per 1,000, attained age", OPTION, FINE),
        ("Annual charge per 1,000", _charge("CONV_CHARGE", "issue_age"), FINE),
    ),
    (common.OWN_RATES,),
    (
        Result(
            "Option cost",
            "Single premium for the option, by share converting",
            "Per 1,000, for the specimen age, when conversions fall at the last date.",
            (
                Spill(_SHARES, (PERCENT,), ("share_converting",)),
                Spill(
                    (
                        f"CONV_OPTION(issue_age,convertible_years,{_SHARES},convertible_years*"
                        f"{{0,1}},{_BASIS})"
                    ),
                    (FINE, FINE),
                    ("attained_age", "original_date"),
                ),
                Spill(
                    f"CONV_BLEND(issue_age,convertible_years,{_SHARES},original_share,{_BASIS})",
                    (FINE,),
                    ("blend",),
                ),
            ),
            Chart(
                "Option cost against the share converting",
                "Share converting",
                "Single premium per 1,000",
                0,
                ((1, "Attained age"), (2, "Original date"), (3, "Blend")),
                x_is_share=True,
            ),
        ),
        Result(
            "By age",
            "Single premiums and annual charges, by issue age",
            "Per 1,000. The single premium is Fassel's blend; the annual charge is Richardson's.",
            (
                AGE_COLUMN,
                Spill(
                    f"CONV_THRESHOLD({AGE_STEPS},convertible_years,{TABLE})",
                    (FINE_PERCENT,),
                    ("threshold_G",),
                ),
                Spill(
                    (
                        f"CONV_BLEND({AGE_STEPS},convertible_years,share_converting,original_share,"
                        f"{_BASIS})"
                    ),
                    (FINE,),
                    ("single_premium",),
                ),
                Spill(_charge("CONV_CHARGE", AGE_STEPS), (FINE,), ("annual_charge",)),
            ),
        ),
        Result(
            "Annual charge",
            "The decrement table, the charge and its fund",
            "For the specimen age, per policy of 1,000 issued. The fund is at the year's end.",
            (Spill(CHARGE_TABLE, (WHOLE, WHOLE, *[RATE] * 4, *[FINE] * 4)),),
            Chart(
                "Decrements by year",
                "Policy year",
                "Per policy issued",
                0,
                ((4, "Conversions"), (5, "Lapses"), (3, "Deaths")),
            ),
        ),
    ),
    papers.conversion,
)
