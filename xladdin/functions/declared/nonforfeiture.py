"""Nonforfeiture values and their compliance."""

from dataclasses import replace

from xladdin.functions import blocks, kinds
from xladdin.functions.declaration import Arg, Gives, Group
from xladdin.functions.declared import fees
from xladdin.functions.declared.common import (
    AGES,
    INTEREST,
    PLAIN_PLAN,
    PLAN,
    PRODUCT,
    RATE_CLASS,
    TABLE,
    T,
    X,
)
from xladdin.functions.declared.needs import goes_with, plans_in, reads
from xladdin.life.classes import RateClass
from xladdin.life.timing import ANNUAL, SEMICONTINUOUS
from xladdin.nonforfeiture import (
    blends,
    compliance,
    exemption_book,
    exemptions,
    extended_term,
    factor_table,
    margins,
    minimum,
    offered,
    paid_up,
    worksheet,
)
from xladdin.nonforfeiture.ceiling import ceiling
from xladdin.nonforfeiture.commissioners import BUSINESSES, ORDINARY
from xladdin.nonforfeiture.policy import Form, table_of_values
from xladdin.nonforfeiture.scales import scale_from_grid
from xladdin.reading import units
from xladdin.reading.needs import Given, Need, used_if


def _is_limited_pay(given: Given) -> bool:
    return any(plan.is_limited_pay for plan in plans_in(given))


def _has_two_tables(given: Given) -> bool:
    classes = given["classes"] or [RateClass("", given["table"])]
    pairs = (
        (c.table, c.eti_table or given["eti_table"] or ceiling(c.table).table) for c in classes
    )
    return any(table is not extended for table, extended in pairs)


def _names_a_class(given: Given) -> bool:
    return bool(given["plan"].classes or given["own_scale"].classes)


GROUP = Group("Prove cash values or an exemption", "nonforfeiture.md")
LAWS = kinds.Choice({"1980": minimum.LAW_1980, "1941": minimum.LAW_1941, "1958": minimum.LAW_1941})
LAW = Arg("law", LAWS, "The method: 1980, or 1941, which the 1958 law also uses.").optional(1980)
# The law's formula leaves out a fee and a rating's extras by design, so those count as used.
_IN_THE_FORMULA = (
    "endowment", "policy_fee", "extra_premium", "current_premium", "current_extra_premium",
)  # fmt: skip
FORMULA_PLAN = PLAN.needing(*reads(_IN_THE_FORMULA))
TESTED_PRODUCT = PRODUCT.needing(*reads((*_IN_THE_FORMULA, "cash_value", "convertible")))
FEE = Arg(
    "policy_fee",
    replace(kinds.MONEY, in_arrays=False),
    "A uniform fee per 1,000, not per policy, that the premiums of a typed plan include. The 1980 "
    "method leaves it out. For a plan from PLAN_TERM or PLAN_LIFE, give the fee there.",
    needs=fees.NEEDS,
).optional(0)
CLAIMS = Arg(
    "timing",
    kinds.Choice({"annual": ANNUAL, "semicontinuous": SEMICONTINUOUS}),
    '"annual" for claims at the end of the year, or "semicontinuous" for claims paid at once.',
).optional("annual")
CASH_VALUE = Arg("cash_value", kinds.MONEY, "Cash value per 1,000, before any loan.")
LOAN = Arg("loan", kinds.MONEY, "The policy loan per 1,000.").optional(0)
ELAPSED = Arg("elapsed", kinds.PART_YEAR, "Fraction of a year since anniversary t.").optional(0)
ETI_TABLE = (
    TABLE.says("Basis B, the extended term table; 130% of table if omitted.", "eti_table")
    .optional()
    .needing(goes_with("table"))
)
BASIS_B = replace(ETI_TABLE, may_have_gaps=False)
_HEAVIER = Need(lambda _, given: blends.above_the_law(given["table"]), when_omitted=True)
MULTIPLE = Arg(
    "multiple",
    kinds.Number("a multiple from 0 to 1000", 0, 1000, in_arrays=False, unit=units.SHARE),
    "Basis B applies for this multiple of the premium years left.",
    needs=(used_if(_is_limited_pay, "the plan has premiums throughout, so it is all on Basis B"),),
)
FORM = (
    LAW,
    ETI_TABLE.says(
        "The extended term table; if omitted, the one that the law pairs with the table."
    ),
    MULTIPLE.optional(
        help="To blend extended term by Fassel's method: the multiple of the remaining premium "
        "years for which Basis B applies. If omitted, there is no blend."
    ).needing(used_if(_has_two_tables, "extended term is on the cash value table itself")),
    Arg(
        "factors",
        blocks.yearly(2, units.SHARE),
        (
            "Nonforfeiture factors as shares of the adjusted premium, by policy year, the last "
            "continuing. If omitted, they are 100%, or are solved for if you give a scale."
        ),
    ).optional(),
    FEE,
    CLAIMS,
)
SCALE = Arg(
    "own_scale",
    blocks.Block(scale_from_grid, may_be_blank=False),
    "Your values per 1,000 under year and cash_value, with any of class, issue_age, paid_up, "
    "eti_years, eti_days and pure_endowment. If omitted, the rounded formula values are tested.",
    parameter="scale",
).optional()
CLASSES = Arg(
    "classes",
    blocks.CLASSES,
    "One table, or a range headed class and table, with eti_table and issue_ages if wanted.",
)
ISSUE = (
    Arg(
        "issue_year",
        kinds.whole("a year from 1942 to 2200", 1942, 2200),
        "The year of issue, whose rules the basis must meet. If omitted, it must meet some year's.",
    ).optional(),
    INTEREST.says(
        "The highest nonforfeiture rate allowed; needed for a year whose rate xladdin does not "
        "have.",
        "max_interest",
    ).optional(),
    Arg(
        "business",
        kinds.Choice({name: name for name in BUSINESSES}),
        '"ordinary", "substandard", "guaranteed issue" or "preneed", which decides the tables '
        "allowed.",
    ).optional(ORDINARY),
)
OPTIONS = Arg(
    "options",
    kinds.Choice(margins.OPTIONS),
    'The paid-up benefits offered: "both", "reduced paid-up", "extended term", or "calculated" for '
    "both as the cash values buy them. If omitted, those that own_scale has a column for.",
    needs=(
        used_if(
            lambda given: "own_scale" in given or given["options"] == margins.CALCULATED,
            "the formula gives both benefits",
        ),
    ),
).optional()
TERM_BOOK = (AGES, TESTED_PRODUCT, CLASSES, INTEREST, LAW, FEE, CLAIMS)
PERIOD = ("years", "days", "pure_endowment")

GROUP.declare(
    "ETI_BLEND",
    blends.blended,
    Gives.ARRAYS,
    "Years, days and pure endowment of extended term by Fassel's blend. Without table and interest "
    "it uses his basis: the 1941 CSO at 2.5%.",
    X,
    T,
    PLAIN_PLAN,
    CASH_VALUE,
    TABLE.assuming("1941 CSO", "the 1941 CSO", "interest", "Basis A, the cash value table."),
    INTEREST.assuming(0.025, "Fassel's 2.5% of 1958", "table"),
    BASIS_B,
    MULTIPLE.optional(2),
    CLAIMS,
    LOAN,
    ELAPSED,
    example='35,15,"20 pay life",461.42',
    results=PERIOD,
)
GROUP.declare(
    "ETI_PERIOD",
    extended_term.on_one_basis,
    Gives.ARRAYS,
    "Years, days and pure endowment of extended term on one basis.",
    X,
    T,
    PLAIN_PLAN,
    CASH_VALUE,
    TABLE,
    INTEREST,
    CLAIMS,
    LOAN,
    ELAPSED,
    example='35,10,"20 year endowment",400,"3287 ultimate",0.04',
    results=PERIOD,
)
GROUP.declare(
    "ETI_RESERVE",
    extended_term.blended_reserve,
    Gives.ARRAYS,
    "The reserve per 1,000 on Fassel's blended extended term, some years after the default.",
    X,
    T,
    PLAIN_PLAN,
    CASH_VALUE,
    Arg("years", kinds.TIME, "Years since the default."),
    TABLE.says("Basis A, the cash value table."),
    INTEREST,
    BASIS_B.needing(_HEAVIER),
    MULTIPLE.optional(2),
    CLAIMS,
    LOAN,
    ELAPSED,
    example='35,15,"20 pay life",461.42,5,"1941 CSO",0.025',
)
GROUP.declare(
    "ETI_WORKSHEET",
    worksheet.worksheet_row,
    Gives.SCHEDULE,
    "Fassel's fourteen columns, which work the blend by hand. Give t and cash_value as columns.",
    X,
    T,
    PLAIN_PLAN,
    CASH_VALUE,
    TABLE,
    INTEREST,
    BASIS_B.needing(_HEAVIER),
    MULTIPLE.optional(2),
    CLAIMS,
    example='35,{10;15},"20 pay life",{291.43;461.42},"1941 CSO",0.025',
)
GROUP.declare(
    "NF_PREMIUMS",
    Form.premiums,
    Gives.ARRAYS,
    "The nonforfeiture net level premium, the expense allowance, the first year's adjusted "
    "premium, and the amount of insurance that the allowance is based on.",
    X,
    FORMULA_PLAN,
    TABLE,
    INTEREST,
    LAW,
    FEE,
    CLAIMS,
    example='45,"whole life","Standard Ultimate",0.05',
    results=("net_level", "allowance", "adjusted", "amount"),
)
GROUP.declare(
    "NF_CASH_VALUE",
    Form.cash_value,
    Gives.ARRAYS,
    "The minimum cash value per 1,000 by the law's formula, less any loan, and not below 0. "
    "Before an early endowment it also follows Guideline 45, in an unconfirmed reading.",
    X,
    T,
    FORMULA_PLAN,
    TABLE,
    INTEREST,
    LAW,
    FEE,
    CLAIMS,
    LOAN,
    ELAPSED,
    Arg(
        "paid_to",
        replace(kinds.SHARE, in_arrays=False),
        "Fraction of the year after t for which premiums are paid; elapsed if omitted.",
    ).optional(),
    example='45,10,"whole life","Standard Ultimate",0.05',
)
GROUP.declare(
    "NF_PAID_UP",
    paid_up.paid_up,
    Gives.ARRAYS,
    "The reduced paid-up amount that a cash value buys. If benefits vary, it is next year's.",
    X,
    T,
    PLAIN_PLAN,
    CASH_VALUE,
    TABLE,
    INTEREST,
    CLAIMS,
    LOAN,
    ELAPSED,
    example='45,10,"whole life",79.98,"Standard Ultimate",0.05',
)
GROUP.declare(
    "NF_VALUES",
    table_of_values,
    Gives.SCHEDULE,
    "A policy's table of guaranteed values. Everything is rounded up: cash values to the unit "
    "given, paid-up amounts and pure endowments to the dollar, extended term to the day.",
    X,
    FORMULA_PLAN,
    TABLE,
    INTEREST,
    Arg("face", kinds.FACE, "Face amount.").optional(1000),
    Arg("years", kinds.YEARS_OR_LIFE, 'Policy years to show, or "life".').optional(20),
    Arg("rounding", kinds.FACE, "Cash values are rounded up to a multiple of this.").optional(0.01),
    *FORM,
    example='35,"20 pay life","3287 ultimate",0.045,100000',
)
GROUP.declare(
    "NF_RATE_BOOK",
    offered.rate_book,
    Gives.SCHEDULE,
    "Guaranteed values per 1,000 for every class, issue age and duration, laid out as a scale.",
    AGES,
    PRODUCT.needing(*reads(_IN_THE_FORMULA)),
    CLASSES,
    INTEREST,
    *FORM,
    example='"35 to 36","10 year endowment","3287 ultimate",0.045',
)
GROUP.declare(
    "NF_COMPLIANCE",
    compliance.year_by_year,
    Gives.SCHEDULE,
    "The margin in each of the law's tests, year by year, for one issue age. A margin below 0 "
    "fails.",
    X,
    TESTED_PRODUCT,
    TABLE,
    INTEREST,
    SCALE,
    *FORM,
    RATE_CLASS,
    *ISSUE,
    OPTIONS,
    example='45,"whole life","3287 ultimate",0.045,{"year","cash_value";1,0;2,0;3,5;4,14}',
)
GROUP.declare(
    "NF_CERTIFY",
    compliance.certification,
    Gives.SCHEDULE,
    "The law's tests of the basis, and of every issue age, class and duration: each test's verdict "
    "and smallest margin, then every cell that fails or could not be tested.",
    AGES,
    TESTED_PRODUCT,
    CLASSES,
    INTEREST,
    SCALE,
    *FORM,
    *ISSUE,
    OPTIONS,
    example=(
        '"0 to 85","whole life",{"class","table";"M","3287 ultimate";"F","3288 ultimate"},0.045'
    ),
)
GROUP.declare(
    "NF_EXEMPTION",
    exemptions.exemption_table,
    Gives.SCHEDULE,
    "The three term insurance exemptions, each with its verdict and the figure that decided it.",
    X.says("Issue age. For a whole rate book, use NF_EXEMPTION_BOOK."),
    TESTED_PRODUCT,
    TABLE,
    INTEREST,
    LAW,
    FEE,
    CLAIMS,
    SCALE.says("Your guaranteed values, if any. Term that has them is not exempt."),
    RATE_CLASS,
    *ISSUE,
    example='55,"20 year term","3287 ultimate",0.045',
)
GROUP.declare(
    "NF_EXEMPTION_BOOK",
    exemption_book.exemption_report,
    Gives.SCHEDULE,
    "Whether a whole term rate book is exempt, with its worst cell. Each cell that is not exempt "
    "follows, with a level premium that would make it so. Current premiums follow Guideline 22, "
    "in an unconfirmed reading.",
    *TERM_BOOK,
    *ISSUE,
    example='"50 to 60","30 year term","3291 ultimate",0.045',
)
GROUP.declare(
    "NF_EXEMPTION_GRID",
    exemption_book.exemption_grid,
    Gives.SCHEDULE,
    "The largest calculated cash value per 1,000, by issue age and class. A cell is exempt if "
    "that is 25 or less.",
    *TERM_BOOK,
    example='"35 to 45","30 year term","3291 ultimate",0.045',
)
GROUP.declare(
    "NF_FACTORS",
    factor_table.factor_table,
    Gives.SCHEDULE,
    "Finds compliant nonforfeiture factors that your cash values follow. If there are none, it "
    "shows which years' values to change, and by how much.",
    X,
    TESTED_PRODUCT,
    TABLE,
    INTEREST,
    replace(SCALE, required=True).says("Your values per 1,000, under year and cash_value."),
    LAW,
    FEE,
    CLAIMS,
    RATE_CLASS.needing(used_if(_names_a_class, "neither the plan nor own_scale has classes")),
    example='45,"5 year endowment","3287 ultimate",0.04,'
    '{"year","cash_value";1,170;2,365;3,568;4,779;5,1000}',
)
GROUP.declare(
    "NF_MAX_INTEREST",
    minimum.maximum_interest,
    Gives.CASE,
    "The highest nonforfeiture interest rate: 125% of the valuation rate, to the nearer 0.25%.",
    INTEREST.says("The calendar year's statutory valuation rate.", "valuation_rate"),
    INTEREST.says("The floor in force, which was 0.04 before 2021.", "floor_rate").optional(0),
    example="0.035",
)
