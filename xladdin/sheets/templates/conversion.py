"""The conversion template: Fassel (1949) and its discussion."""

from dataclasses import replace

from xladdin.conversion import published
from xladdin.conversion.multiples import CONVERSION, ISSUE
from xladdin.sheets.look import FINE, FINE_PERCENT, MONEY, PERCENT, RATE, WHOLE
from xladdin.sheets.templates import common, papers
from xladdin.sheets.templates.common import AGE_COLUMN, AGE_STEPS, SHARE, YEARS, cell_or_grid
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
    Unused,
)

_SHARES = "{0.01;0.02;0.03;0.05;0.075;0.1;0.2;0.3;0.4;0.5;0.6;0.7;0.8;0.9;1}"
_BASIS = "table_used,interest,converted_mortality"
_SOURCES = (
    "The last rate continues. Conversion rates and converts' lapses follow SOA/RGA (2017); the "
    "others are illustrative."
)


def _charge(function: str, age: str, charge_years: str = '""') -> str:
    return (
        f"{function}({age},term_years,convertible_years,rates_used,table_used,interest,lapses_used,"
        f"single_premiums,multiples_used,later_lapses,saving_used,{charge_years},select_used)"
    )


def _with_multiples(formula: str, meaning: str) -> NamedFormula:
    return NamedFormula(
        f'IF(single_premiums="",{formula},"")', f"{meaning}, if no single premium is given."
    )


_CHOICES = {
    "table_used": common.TABLE_USED,
    "rates_used": cell_or_grid("conversion_rates"),
    "lapses_used": cell_or_grid("term_lapses"),
    "multiples_used": _with_multiples(cell_or_grid("multiples").formula, "The multiples"),
    "later_lapses": _with_multiples(cell_or_grid("converted_lapses").formula, "Converts' lapses"),
    "saving_used": _with_multiples('IF(expense_saved="","",expense_saved)', "The expense saved"),
    "select_used": _with_multiples('IF(multiples="",select_from&"","")', "What select_from says"),
    "lapses_or_0": cell_or_grid("term_lapses", "0"),
    "later_lapses_or_0": cell_or_grid("converted_lapses", "0"),
}
_COSTS_GIVEN = Unused('single_premiums<>""', "single premiums are given")


def _published(name: str, label: str, use: str, *called: str) -> Input:
    note = "Blank uses the By year sheet. Or pick a published set in its place."
    rule, unused = OneOf(published.names(use)), None
    if name in ("multiples", "converted_lapses"):
        unused = _COSTS_GIVEN
    return Input(name, label, None, note, rule, required=False, called=called, unused=unused)


def _grid(name: str, key: str, header: str, use: str) -> InputRange:
    rates = published.yearly(published.find("Modern", use)) if use else (0.06,)
    return common.grid_for(name, (key, header), list(enumerate(rates, 1)), _SOURCES)


OPTION = f"CONV_OPTION(issue_age,convertible_years,share_converting,0,{_BASIS})"
CHARGE, CHARGE_TABLE = (_charge(name, "issue_age") for name in ("CONV_CHARGE", "CONV_CHARGE_TABLE"))

TEMPLATE = Template(
    "conversion",
    "Term conversion option",
    {
        "Filing": common.filing("T-20"),
        "Policy": (
            common.issue_age(40),
            Input("term_years", "Term, in years", 20, "", YEARS, called=("term",)),
            Input("convertible_years", "Convertible for, in years", 10, "", YEARS, called=("n",)),
            *common.age_steps(30),
        ),
        "Basis": (common.MORTALITY, common.interest(0.04)),
        "Single premium (Fassel)": (
            Input(
                "share_converting",
                "Share converting",
                0.05,
                "The share of the survivors who convert on the last date. The starting rates on "
                "By year convert 5% in all.",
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
        "Annual charge, from experience": (
            _published("conversion_rates", "Conversion rates", "conversion_rates"),
            _published("term_lapses", "Lapses before conversion", "lapses", "lapses"),
            _published("multiples", "Mortality multiples after conversion", "multiples"),
            Input(
                "select_from",
                "Typed multiples are of rates select from",
                ISSUE,
                "Modern studies measure from the term policy's issue.",
                OneOf((ISSUE, CONVERSION), closed=True),
                required=False,
                since=2,
                unused=Unused(
                    'OR(single_premiums<>"",multiples<>"")',
                    "a published set or single premiums take the place of typed multiples",
                ),
            ),
            _published("converted_lapses", "Lapses after conversion", "lapses"),
            Input(
                "expense_saved",
                "Expense saved per 1,000",
                0,
                "The underwriting that a conversion does not need.",
                Between(-100, 100),
                MONEY,
                required=False,
                unused=_COSTS_GIVEN,
            ),
            Input(
                "single_premiums",
                "Single premiums, if given",
                None,
                "One cost per 1,000 converted, or a published set. It replaces the four rows "
                "above.",
                OneOf(("Richardson 1949 single premiums",)),
                required=False,
            ),
        ),
    },
    (
        Headline(
            "Annual charge per 1,000",
            CHARGE,
            FINE,
            "Price with this charge. It allows for lapses, and for impaired lives who do not "
            "convert.",
        ),
        Headline("The same, as a single premium", _charge("CONV_CHARGE", "issue_age", "1"), FINE),
        Headline(
            "Fassel's single premium per 1,000",
            OPTION,
            FINE,
            "No one lapses, and the share converting above takes impaired lives first. Methods "
            "has the upper bound.",
        ),
        Headline(
            "The same, a year",
            f"CONV_ANNUAL(issue_age,convertible_years,{OPTION},table_used,interest)",
            FINE,
        ),
    ),
    (
        _grid("conversion_rates", "Years before expiry", "Conversion rate", "conversion_rates"),
        _grid("term_lapses", "Policy year", "Lapse rate before conversion", ""),
        replace(
            _grid("multiples", "Year after conversion", "Mortality multiple", "multiples"),
            unused=Unused('OR(single_premiums<>"",multiples<>"")', "Inputs gives the cost"),
        ),
        replace(
            _grid("converted_lapses", "Year after conversion", "Lapse rate", "lapses"),
            unused=Unused('OR(single_premiums<>"",converted_lapses<>"")', "Inputs overrides it"),
        ),
        common.OWN_RATES,
    ),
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
            (
                Chart(
                    "Option cost against the share converting",
                    "Share converting",
                    "Single premium per 1,000",
                    0,
                    (1, 2, 3),
                    x_is_share=True,
                ),
            ),
        ),
        Result(
            "By age",
            "Single premiums and annual charges, by issue age",
            "Per 1,000. The single premium is Fassel's blend; the annual charge is from "
            "experience.",
            (
                AGE_COLUMN,
                Spill(
                    f"CONV_THRESHOLD({AGE_STEPS},convertible_years,table_used)",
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
            (
                Chart(
                    "Decrements by year",
                    "Policy year",
                    "Per policy issued",
                    0,
                    (4, 5, 3),
                ),
            ),
        ),
        replace(
            common.conversion_methods(
                "Methods",
                "on your conversion and lapse rates",
                "CONV_METHODS(issue_age,term_years,convertible_years,table_used,interest,"
                "rates_used,lapses_or_0,later_lapses_or_0)",
            ),
            filed=False,
        ),
    ),
    papers.conversion,
    choices=_CHOICES,
)
