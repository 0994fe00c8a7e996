"""The nonforfeiture template: policy values, compliance, and Fassel's (1958) blend."""

from dataclasses import replace

from xladdin.nonforfeiture.commissioners import BUSINESSES, ORDINARY
from xladdin.nonforfeiture.margins import OPTIONS
from xladdin.sheets.look import COUNT, FINE, LONG_TEXT, MONEY, RATE, TEXT, WHOLE
from xladdin.sheets.templates import common, memorandum, papers
from xladdin.sheets.templates.spec import (
    Between,
    Chart,
    Headline,
    Input,
    InputRange,
    OneOf,
    Result,
    Spill,
    Template,
)
from xladdin.valuation.methods import FPT, NET_LEVEL, NPR

TABLES = tuple(
    f"{family} {kind} {basis}{ending}"
    for family, ending in (("2017 CSO", " ultimate"), ("2001 CSO", " ultimate"), ("1980 CSO", ""))
    for basis in ("ANB", "ALB")
    for kind in common.CLASSES
)
_PLANS = (
    "whole life", "10 pay life", "20 pay life", "life paid up at 65", "20 year endowment",
    "20 pay 30 year endowment", "20 year term", "30 year term", "schedule",
)  # fmt: skip
_PRODUCT = 'IF(plan="schedule",plan_schedule,plan)'
_PLAN = 'IF(plan="schedule",PLAN_PICK(plan_schedule,specimen_class,face_amount),plan)'
FORMULA_VALUES, OWN_VALUES, NO_VALUES = "formula values", "company scale", "none: exempt term"
_TABLE = "VLOOKUP(specimen_class,rate_classes,2,FALSE)"
_OF_SPECIMEN = (
    'IFERROR(VLOOKUP(specimen_class,rate_classes,MATCH("{}?table",INDEX(rate_classes,1,0),0),FALSE)'
    '&"","")'
)
_ETI_TABLE, _OWN_RESERVES = map(_OF_SPECIMEN.format, ("eti", "reserve"))
_SCALE = 'IF(values_tested="company scale",company_scale,"")'
_REST = f"blend_multiple,{common.cell_or_grid('factors')},policy_fee,timing"
YEAR = common.ISSUE_YEAR
_ISSUE = f"{YEAR},maximum_interest,business"
_SPECIMEN = f"issue_age,{_PLAN},{_TABLE},interest"
VALUES = f"NF_VALUES({_SPECIMEN},face_amount,years_shown,rounding,law,{_ETI_TABLE},{_REST})"
COMPLIANCE = (
    f"NF_COMPLIANCE({_SPECIMEN},{_SCALE},law,{_ETI_TABLE},{_REST},specimen_class,{_ISSUE},options)"
)
_BOOK = f'lowest_age&" to "&highest_age,{_PRODUCT},rate_classes,interest'
CERTIFY = f'NF_CERTIFY({_BOOK},{_SCALE},law,"",{_REST},{_ISSUE},options)'
EXEMPTIONS = f"NF_EXEMPTION_BOOK({_BOOK},law,policy_fee,timing,{_ISSUE})"
GRID = f"NF_EXEMPTION_GRID({_BOOK},law,policy_fee,timing)"
_IS_EXEMPT = f'values_tested="{NO_VALUES}"'
_RESERVE_TABLE = (
    f'IF(reserve_table<>"",reserve_table,IF({_OWN_RESERVES}="",{_TABLE},{_OWN_RESERVES}))'
)
_VALUES_RATE = f'IF({_IS_EXEMPT},"",interest)'
# A reserve counts the cash values that are filed, where the plan has premium rates to go with them.
_COUNTS_VALUES = (
    f'plan="schedule",NOT({_IS_EXEMPT}),reserve_method<>"{NET_LEVEL}",reserve_method<>"{FPT}"'
)
_HAS_SCALE = f'values_tested="{OWN_VALUES}"'
_FILED_VALUES = (
    f'IF({_HAS_SCALE},company_scale,IF(ISERROR(INDEX(XLADDIN_SHOW({_PLAN},"cash value"),1,1)),'
    f'NF_VALUES({_SPECIMEN},1000,"life",0.01,law,{_ETI_TABLE},{_REST}),""))'
)
RESERVES = (
    f"LIFE_RESERVE_SCHEDULE(issue_age,{_PLAN},{_RESERVE_TABLE},reserve_interest,reserve_method,"
    f'timing,IF(AND({_COUNTS_VALUES},{_HAS_SCALE}),specimen_class,""),"",'
    f'IF(AND({_COUNTS_VALUES},reserve_method<>"{NPR}"),interest,""),x_factors,'
    f'IF(AND({_COUNTS_VALUES}),{_FILED_VALUES},""))'
)
# A table typed on Inputs is the specimen class's, so only that class can be tested on it.
RESERVE_TESTS = (
    f'LIFE_RESERVE_TESTS(lowest_age&" to "&highest_age,IF(reserve_table="",{_PRODUCT},'
    f'IF(plan="schedule",PLAN_PICK(plan_schedule,specimen_class),plan)),'
    f'IF(reserve_table="",rate_classes,{_TABLE}),reserve_interest,reserve_method,{YEAR},'
    f"{_VALUES_RATE},pbr_exempt,maximum_reserve_interest,business,timing,x_factors,reserve_table)"
)
TAX = f"TAX_TESTS({_BOOK},{_SCALE},{YEAR},tax_floor,tax_maturity,timing,least_face,business)"
_VERDICT = f"IF({_IS_EXEMPT},INDEX({EXEMPTIONS},2,2),INDEX({CERTIFY},2,2))"
# What the functions are not given, they cannot know to be untested.
UNTESTED = {
    'AND(values_tested<>"company scale",COUNT(company_scale)>0)': (
        "The Company scale sheet holds values, but Values to test and file is not set to it."
    ),
    'AND(values_tested<>"company scale",1000*rounding>face_amount)': (
        "Cash values are rounded by more than 1 per 1,000, so they are not the values tested."
    ),
    "OR(issue_age<lowest_age,issue_age>highest_age)": (
        "The specimen's issue age is outside the ages tested."
    ),
}
_WHY_UNTESTED = "&".join(f'IF({test},"{why} ","")' for test, why in UNTESTED.items())
_PREMIUMS = f"NF_PREMIUMS({_SPECIMEN},law,policy_fee,timing)"

# Twenty durations spread over the years shown; the three curves share them and their cash values.
_T = (
    "ROUNDUP(MIN(years_shown,ROWS("
    + VALUES
    + ")-1)*{"
    + ";".join(map(str, range(1, 21)))
    + "}/20,0)"
)
_BASIS_B = f'IF({_ETI_TABLE}="","130% of "&{_TABLE},{_ETI_TABLE})'
_MULTIPLE = 'IF(blend_multiple="",2,blend_multiple)'
_CASE = f"issue_age,$A$5:$A$24,{_PLAN},$B$5:$B$24"
_PERIOD = (WHOLE, WHOLE, MONEY)


def _period(name: str, formula: str) -> Spill:
    return Spill(formula, _PERIOD, (f"{name}_years", f"{name}_days", f"{name}_endowment"))


TEMPLATE = Template(
    "nonforfeiture",
    "Nonforfeiture values",
    {
        "Filing": (
            *common.filing("WL-20"),
            Input(
                "description",
                "Description",
                None,
                "In your own words. The memorandum adds what the plan itself shows.",
                required=False,
                since=2,
            ),
            Input(
                "certification",
                "Certification",
                None,
                "Blank uses our wording, which you can also edit in the memorandum.",
                required=False,
                since=2,
            ),
        ),
        "Policy": (
            Input(
                "plan",
                "Plan",
                "20 pay life",
                '"schedule" uses the Plan schedule sheet.',
                OneOf(_PLANS),
            ),
            Input(
                "lowest_age",
                "Lowest issue age",
                18,
                "Every age in the range is tested.",
                common.AGE,
                called=("ages",),
            ),
            Input("highest_age", "Highest issue age", 80, "", common.AGE, called=("ages",)),
        ),
        "Specimen": (
            common.issue_age(35),
            Input(
                "specimen_class",
                "Class",
                "Male nonsmoker",
                "From the Classes sheet, which sets the tables.",
                OneOf("class_names", closed=True),
            ),
            Input("face_amount", "Face amount", 100_000, "", Between(1, 1e10), COUNT),
            Input("years_shown", "Years shown", 20, "", common.YEARS),
        ),
        "Basis": (
            Input(
                "issue_year",
                "Year of issue",
                None,
                "The basis is tested by this year's rules; if blank, by those of the date above.",
                Between(1942, 2200, whole=True),
                required=False,
                since=2,
            ),
            Input(
                "business",
                "Kind of business",
                ORDINARY,
                "It decides which tables are allowed.",
                OneOf(BUSINESSES, closed=True),
                required=False,
                since=2,
            ),
            common.interest(0.045, "The rate that the policy states."),
            Input(
                "maximum_interest",
                "Highest rate allowed",
                None,
                "Needed only for a year that xladdin does not hold. NF_MAX_INTEREST gives it.",
                Between(0, 0.25),
                "0.00%",
                required=False,
            ),
            Input(
                "law",
                "Method",
                1980,
                "1941 is also the method of the 1958 law.",
                OneOf((1980, 1941), closed=True),
            ),
            Input(
                "timing",
                "Claims",
                "annual",
                "annual: at the year's end. semicontinuous: at once.",
                OneOf(("annual", "semicontinuous"), closed=True),
            ),
            Input(
                "policy_fee",
                "Policy fee per 1,000",
                0,
                "The part of a schedule's premiums that is a uniform fee.",
                Between(0, 1000),
                MONEY,
            ),
            Input("rounding", "Round cash values up to", 0.01, "", Between(0.0001, 1000), MONEY),
            Input(
                "factors",
                "Nonforfeiture factors",
                None,
                "One share of the adjusted premium. Blank uses the By year sheet; or 100%, or "
                "solves a scale.",
                required=False,
            ),
            Input(
                "blend_multiple",
                "Fassel's multiple",
                None,
                "2 blends extended term as he proposed. Blank for no blend.",
                Between(0, 1000),
                required=False,
            ),
            Input(
                "values_tested",
                "Values to test and file",
                FORMULA_VALUES,
                "Your own values go on the Company scale sheet.",
                OneOf((FORMULA_VALUES, OWN_VALUES, NO_VALUES), closed=True),
            ),
            Input(
                "options",
                "Paid-up options in the scale",
                None,
                "Blank requires both. With one, the other is tested in any class that has it.",
                OneOf(tuple(OPTIONS), closed=True),
                required=False,
                since=3,
            ),
        ),
        **memorandum.SECTIONS,
    },
    (
        Headline("Adjusted premium per 1,000", f"INDEX({_PREMIUMS},1,3)", FINE),
        Headline("Expense allowance per 1,000", f"INDEX({_PREMIUMS},1,2)", FINE),
        Headline(
            "All ages, classes and durations",
            f'IF({_WHY_UNTESTED}="",{_VERDICT},"INCOMPLETE: "&{_WHY_UNTESTED})',
            TEXT,
        ),
        Headline(
            "Reserve basis",
            f'IF({memorandum.SHOWS_RESERVES},INDEX({RESERVE_TESTS},2,2),"not tested")',
            TEXT,
        ),
    ),
    (
        InputRange(
            "rate_classes",
            "Classes",
            "A row for each rate class; the last three columns may be blank. Write issue ages as "
            'in "0 to 17".',
            ("Class", "Table", "ETI table", "Reserve table", "Issue ages"),
            lambda: [
                (kind.capitalize(), f"2017 CSO {kind} ANB ultimate")
                for kind in common.CLASSES
                if "composite" not in kind
            ],
            20,
            (24, 48, 48, 48, 14),
            first_column_name="class_names",
            lists=((1, OneOf((*TABLES, "1941 CSO"))),),
            called=("classes", "table", "eti_table"),
        ),
        InputRange(
            "plan_schedule",
            "Plan schedule",
            "A row for each policy year, per 1,000; add keys for a rate book. Or paste what "
            "PLAN_TERM or PLAN_LIFE spills, over these headers.",
            (
                "Benefit",
                "Premium",
                "Endowment",
                "Class",
                "Band",
                "Issue age",
                "Year",
                "Policy fee",
                "Current premium",
                "Cash value",
                "Refund",
                "Continues",
                "Extra premium",
                "Benefit of premiums",
            ),
            lambda: [
                (1000, 2 if year <= 20 else round(10 * 1.09 ** (year - 21), 2))
                for year in range(1, 36)
            ],
            60_000,
            called=("plan",),
            unused=common.NOT_SCHEDULED,
        ),
        InputRange(
            "company_scale",
            "Company scale",
            "Your values per 1,000: a row for each class, issue age and year, down to row 60,004.",
            (
                "Class",
                "Issue age",
                "Year",
                "Cash value",
                "Paid-up",
                "ETI years",
                "ETI days",
                "Pure endowment",
                "Ultimate paid-up",
            ),
            lambda: (),
            60_000,
            (24,),
            called=("own_scale",),
        ),
        common.grid_for(
            "factors",
            ("Policy year", "Nonforfeiture factor"),
            (),
            "Shares of the adjusted premium, for each year from 1. The last continues.",
        ),
    ),
    (
        Result(
            "Policy values",
            "Table of guaranteed values",
            (
                "For the specimen policy, at the end of each year, by the formula. Every value is "
                "rounded up."
            ),
            (Spill(VALUES, (WHOLE, WHOLE, MONEY, COUNT, WHOLE, WHOLE, COUNT, COUNT)),),
        ),
        Result(
            "Exemptions",
            "Term insurance exemptions",
            "For the specimen age and class. None holds if the policy guarantees any value.",
            (
                Spill(
                    f"NF_EXEMPTION({_SPECIMEN},law,policy_fee,timing,{_SCALE},specimen_class,"
                    f"{_ISSUE})",
                    (TEXT, TEXT, FINE, FINE, LONG_TEXT),
                ),
            ),
        ),
        Result(
            "Specimen tests",
            "Margins in the law's tests, for the specimen",
            (
                "Per 1,000; the factor pattern's is in years. A margin below 0 fails. Blank is not "
                "tested."
            ),
            (Spill(COMPLIANCE, (WHOLE, MONEY, *[FINE] * 7, WHOLE, TEXT, FINE, LONG_TEXT)),),
            verdict_column=10,
        ),
        Result(
            "Compliance",
            "Compliance over all issue ages, classes and durations",
            "Each test's smallest margin per 1,000, and where; then each cell that does not pass.",
            (Spill(CERTIFY, (TEXT, TEXT, COUNT, COUNT, FINE, TEXT, WHOLE, WHOLE, LONG_TEXT)),),
            verdict_column=1,
        ),
        replace(memorandum.exempt_book(EXEMPTIONS), when=_IS_EXEMPT),
        replace(memorandum.exempt_grid(GRID), when=_IS_EXEMPT),
        Result(
            "Reserves",
            "Reserves for the specimen",
            "Per 1,000. Premiums and rates are the year's; values are at its end.",
            (Spill(RESERVES, (WHOLE, WHOLE, COUNT, *[FINE] * 17)),),
            when=memorandum.SHOWS_RESERVES,
        ),
        replace(memorandum.reserve_tests(RESERVE_TESTS), when=memorandum.SHOWS_RESERVES),
        Result(
            "Tax tests",
            "Sections 7702 and 7702A, over all issue ages and classes",
            "Each test's smallest margin per 1,000, and where; then each cell that does not pass.",
            (Spill(TAX, (TEXT, TEXT, COUNT, COUNT, FINE, TEXT, WHOLE, WHOLE, LONG_TEXT)),),
            verdict_column=1,
            when='tax_test="CVAT"',
        ),
        Result(
            "Blend",
            "Extended term on Basis A, on Fassel's blend, and on Basis B",
            (
                "From minimum values per 1,000. Basis B is the class's ETI table or, for "
                "illustration, 130% of its table."
            ),
            (
                Spill(_T, (WHOLE,), ("year",)),
                Spill(
                    (
                        f"NF_CASH_VALUE(issue_age,$A$5:$A$24,{_PLAN},{_TABLE},interest,law,"
                        f"policy_fee,timing)"
                    ),
                    (MONEY,),
                    ("cash_value",),
                ),
                _period("basis_a", f"ETI_PERIOD({_CASE},{_TABLE},interest,timing)"),
                _period(
                    "blend", f"ETI_BLEND({_CASE},{_TABLE},interest,{_BASIS_B},{_MULTIPLE},timing)"
                ),
                _period("basis_b", f"ETI_PERIOD({_CASE},{_BASIS_B},interest,timing)"),
                Spill("$C$5:$C$24+$D$5:$D$24/365", (MONEY,), ("basis_a_period",)),
                Spill("$F$5:$F$24+$G$5:$G$24/365", (MONEY,), ("blend_period",)),
                Spill("$I$5:$I$24+$J$5:$J$24/365", (MONEY,), ("basis_b_period",)),
            ),
            (
                Chart(
                    "Years of extended term",
                    "Year of default",
                    "Years",
                    0,
                    (11, 12, 13),
                ),
            ),
            filed=False,
        ),
        Result(
            "Blend worksheet",
            "The blend worked by hand, in Fassel's fourteen columns",
            "For the years and cash values on the Blend sheet.",
            (
                Spill(
                    (
                        f"ETI_WORKSHEET(issue_age,Blend!$A$5:$A$24,{_PLAN},Blend!$B$5:$B$24,"
                        f"{_TABLE},interest,{_BASIS_B},{_MULTIPLE},timing)"
                    ),
                    (
                        WHOLE,
                        MONEY,
                        WHOLE,
                        MONEY,
                        MONEY,
                        RATE,
                        MONEY,
                        WHOLE,
                        WHOLE,
                        MONEY,
                        MONEY,
                        FINE,
                        WHOLE,
                        COUNT,
                    ),
                ),
            ),
            filed=False,
        ),
    ),
    papers.nonforfeiture,
)
