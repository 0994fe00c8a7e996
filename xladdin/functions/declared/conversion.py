"""The term conversion option."""

from dataclasses import replace
from typing import Annotated

import numpy as np

from xladdin.cases import Schedule
from xladdin.conversion import asset_shares, charges, costs, impaired, multiples, option, published
from xladdin.functions import blocks, kinds
from xladdin.functions.declaration import Arg, Gives, Group
from xladdin.functions.declared.behavior import ASSUMPTIONS
from xladdin.functions.declared.common import INTEREST, LAPSES, PLAIN_PLAN, TABLE, T, X
from xladdin.pricing import conversion_methods, insurability
from xladdin.reading import units
from xladdin.reading.needs import used_if
from xladdin.reading.records import read_records

GROUP = Group("Cost a conversion option", "conversion.md")
N = Arg("n", kinds.YEARS, "Years from issue to conversion.")
K = Arg("k", kinds.SHARE, "Share of the survivors who convert.")
CHARGE_YEARS = Arg("n", kinds.SOME_YEARS, "Years for which the charge is paid.")
YEARS_SHOWN = Arg(
    "years", kinds.SOME_YEARS, "Years after conversion; the select period if omitted."
)
LOADING = Arg("loading", kinds.SHARE, "Loading on the difference.").optional(0.1)
MULTIPLES = Arg(
    "multiples",
    blocks.MULTIPLES,
    "Converts' mortality as a multiple of that of new issues, by year since conversion, the last "
    'continuing; or a set such as "Richardson 1949" or "Modern".',
)
SELECT_FROM = Arg(
    "select_from",
    kinds.Choice({word: word for word in (multiples.CONVERSION, multiples.ISSUE)}),
    'Whether the multiples are of rates select from "conversion" or from the term\'s "issue". If '
    "omitted: conversion, unless a published set says otherwise.",
).optional()
SINCE_ISSUE = Arg(
    "years_since_issue", kinds.YEARS, "The term policy's duration, for multiples select from issue."
).optional()
_IS_DATED_BACK = used_if(
    lambda given: np.any(given["original_share"] if given["m"] is None else given["m"]),
    "no conversion is dated back",
)
DATED_BACK = Arg(
    "dated_back",
    kinds.Choice({word: word for word in (option.IMPAIRED, option.AVERAGE)}),
    'Who converts as of an earlier date: the "impaired" (Fassel), or "average" lives (Hoskins).',
    needs=(_IS_DATED_BACK,),
).optional(option.IMPAIRED)
COVER_YEARS = Arg(
    "cover_years",
    replace(kinds.SOME_YEARS, in_arrays=False),
    "The length of the term coverage, if it outlasts the option. Lives who will die within the "
    "term are then assumed not to convert, which gives a lower bound on the cost.",
).optional()
CONVERTED_MORTALITY = Arg(
    "converted_mortality",
    blocks.MULTIPLES,
    "Converts' mortality as a multiple of the new policy's standard rates, or multiples by year "
    "since conversion, the last continuing. Required on an ultimate table.",
).optional()
NEW_PLAN = PLAIN_PLAN.optional(help="The plan converted to; whole life if omitted.")
EXPENSE_SAVED = Arg("expense_saved", kinds.SIGNED_MONEY, "Expense saved per 1,000 converted.")
HISTORY = blocks.Block(
    lambda grid: (
        read_records(grid, costs.HISTORY_REQUIRED, costs.HISTORY_OPTIONAL)
        .passing_over("div")
        .by_policy_year()
    )
)
CHARGE_ARGS = (
    X,
    Arg("term", kinds.SOME_YEARS, "Years of term insurance."),
    Arg("convertible_years", kinds.SOME_YEARS, "Years for which conversion is allowed."),
    Arg(
        "conversion_rates",
        blocks.CONVERSION_RATES,
        (
            'Share converting at the end of each policy year, the last continuing; or "Richardson '
            '1949".'
        ),
    ),
    TABLE,
    INTEREST,
    LAPSES,
    Arg(
        "single_premiums",
        blocks.SINGLE_PREMIUMS,
        'Cost per 1,000 converted: two columns, age and cost; or "Richardson 1949". Give this or '
        "multiples.",
    ).optional(),
    MULTIPLES.optional(),
    LAPSES.says("Lapse rates after conversion, used with multiples.", "converted_lapses"),
    EXPENSE_SAVED.optional(help="Expense saved per 1,000 converted, used with multiples."),
    Arg(
        "charge_years",
        kinds.SOME_YEARS,
        "Years for which the charge is paid. If omitted, convertible_years.",
    ).optional(),
    SELECT_FROM,
    Arg(
        "term_multiple",
        kinds.Number("a multiple up to 20, so type 115% as 1.15", 1e-12, 20, unit=units.MULTIPLE),
        "A multiple of the table for mortality before conversion. Hart used 1.15.",
    ).optional(1),
    Arg(
        "loading",
        kinds.Number("a share from 0 to 0.9", 0, 0.9, unit=units.SHARE),
        "The share of the charge that goes in commission and tax.",
    ).optional(0),
    Arg(
        "horizon",
        kinds.SOME_YEARS,
        "The years from issue in which excess claims are counted. MacRae counted 20.",
    ).optional(),
)
CHARGE_EXAMPLE = '40,10,7,"Richardson 1949",3265,0.04,"Linton A","","Richardson 1949","Linton A"'


def _charge(schedule: Annotated[Schedule, charges.charge_table]) -> float:
    return float(schedule["charge"][0])


GROUP.declare(
    "CONV_OPTION",
    option.single_premium,
    Gives.ARRAYS,
    "Fassel's single premium per 1,000 for a conversion option. Without table and interest it uses "
    "his basis: a reconstruction of the O[M] select table, at 2.5%.",
    X,
    N,
    K,
    Arg(
        "m",
        kinds.YEARS,
        "Years the new policy is dated back: 0 for attained age, n for original date.",
    ),
    TABLE.assuming(
        "O[M]",
        "Fassel's O[M] table",
        "interest",
        "Mortality, given as for any function. O[M] is a reconstruction.",
    ),
    INTEREST.assuming(0.025, "Fassel's 2.5% of 1949", "table"),
    CONVERTED_MORTALITY,
    NEW_PLAN,
    DATED_BACK,
    COVER_YEARS,
    example="40,5,0.5,0",
)
GROUP.declare(
    "CONV_THRESHOLD",
    option.threshold,
    Gives.ARRAYS,
    "Fassel's G: the share of the survivors at duration n who could not pass as newly select.",
    X,
    N,
    TABLE,
    example="40,10,3265",
)
GROUP.declare(
    "CONV_BLEND",
    option.blended_premium,
    Gives.ARRAYS,
    "The option's single premium for a mix of attained-age and original-date conversions.",
    X,
    N,
    K,
    Arg("original_share", kinds.SHARE, "Share of conversions made as of the original date."),
    TABLE,
    INTEREST,
    CONVERTED_MORTALITY,
    NEW_PLAN,
    DATED_BACK,
    COVER_YEARS,
    example="40,10,0.5,0.25,3265,0.04",
)
GROUP.declare(
    "CONV_ANNUAL",
    option.level_charge,
    Gives.ARRAYS,
    "The level annual charge for n years whose present value equals a single premium at issue.",
    X,
    CHARGE_YEARS,
    Arg("single_premium", kinds.SIGNED_MONEY, "The single premium per 1,000."),
    TABLE,
    INTEREST,
    example="40,10,5,3265,0.04",
)
GROUP.declare(
    "CONV_MORTALITY",
    option.converts_mortality,
    Gives.SCHEDULE,
    "The death rates of those who convert, year by year, if all who do not are newly select.",
    X,
    N,
    K,
    TABLE,
    YEARS_SHOWN.optional(),
    example="40,10,0.25,3265",
)
GROUP.declare(
    "CONV_OFFICE",
    costs.office_charge,
    Gives.ARRAYS,
    (
        "Fassel's office formula for the annual charge: a share of the net term premium plus a "
        "constant."
    ),
    X,
    CHARGE_YEARS.says("Years of term insurance."),
    TABLE,
    INTEREST,
    Arg("share", kinds.SHARE, "Share of the net premium.").optional(0.2),
    Arg("constant", kinds.MONEY, "Added per 1,000.").optional(1),
    Arg(
        "factor", kinds.MULTIPLE, "A loading for expenses. Fassel's Table D implies about 1.088."
    ).optional(1),
    example='40,5,"1941 CSO",0.02,0.2,1,1.088',
)
GROUP.declare(
    "CONV_COST",
    costs.by_reserves,
    Gives.ARRAYS,
    (
        "Cost of converting term to whole life as of the original date: the loaded difference in "
        "reserves."
    ),
    X,
    T,
    PLAIN_PLAN.says('The term plan, such as "5 year term".'),
    TABLE,
    INTEREST,
    LOADING,
    Arg(
        "option_charge",
        replace(kinds.MONEY, in_arrays=False),
        "The annual charge that was paid. If given, it is credited back, by Fassel's (28), which "
        "he rejects in favor of (27).",
    ).optional(),
    example='40,3,"5 year term","1941 CSO",0.02',
)
GROUP.declare(
    "CONV_COST_PREMIUMS",
    costs.by_premiums,
    Gives.CASE,
    "Cost of an original-date conversion: the accumulated difference in premiums less dividends.",
    T,
    Arg(
        "history",
        HISTORY,
        "A row a year under term_premium and life_premium; and any of term_dividend, life_dividend "
        "and the charges to retain, option_charge and extra_mortality.",
    ),
    INTEREST,
    example='2,{"term_premium","life_premium";13.8,32.55;13.8,32.55},0.05',
)
GROUP.declare(
    "CONV_COST_CASH",
    costs.by_cash_values,
    Gives.ARRAYS,
    "Cost of an original-date conversion: the loaded difference in cash values.",
    Arg("life_cash_value", kinds.MONEY, "The permanent plan's cash value."),
    Arg("term_cash_value", kinds.MONEY, "The term plan's cash value."),
    LOADING,
    example="45.2,0",
)
GROUP.declare(
    "CONV_EXCESS",
    charges.excess_mortality_premium,
    Gives.CASE,
    (
        "Single premium per 1,000 converted for excess mortality on the amount at risk, less "
        "expense saved."
    ),
    X.says("Age at conversion."),
    MULTIPLES,
    TABLE,
    INTEREST,
    LAPSES.feeds("converted_lapses"),
    EXPENSE_SAVED.optional(0),
    NEW_PLAN.optional("whole life", "The plan converted to."),
    SELECT_FROM,
    SINCE_ISSUE,
    example='50,"Richardson 1949",3265,0.04,"Linton A",0.5',
)
GROUP.declare(
    "CONV_ASSET_SHARE",
    asset_shares.asset_share_cost,
    Gives.CASE,
    "Richardson's cost per 1,000 converted: a new whole life policy's asset share less a "
    "convert's, discounted with the converts' deaths and lapses.",
    X.says("Age at conversion."),
    MULTIPLES,
    TABLE,
    INTEREST,
    LAPSES.feeds("converted_lapses"),
    EXPENSE_SAVED.optional(0),
    Arg("years", kinds.SOME_YEARS, "When the asset shares are compared.").optional(10),
    Arg("premium", kinds.POSITIVE, "Gross premium per 1,000; the net one if omitted.").optional(),
    Arg(
        "expenses", blocks.YEARLY_AMOUNTS, "A new policy's expenses per 1,000, by year."
    ).optional(),
    Arg("cash_values", blocks.YEARLY_AMOUNTS, "By year; net level reserves if omitted.").optional(),
    SELECT_FROM,
    SINCE_ISSUE,
    example='50,"Richardson 1949",352,0.025,"Linton A",2.5',
    results=("cost", "new_asset_share", "converted_asset_share"),
)
GROUP.declare(
    "CONV_CHARGE",
    _charge,
    Gives.CASE,
    (
        "The level annual charge per 1,000 for conversion, allowing for deaths, lapses and "
        "conversions."
    ),
    *CHARGE_ARGS,
    example=CHARGE_EXAMPLE,
)
GROUP.declare(
    "CONV_CHARGE_TABLE",
    charges.charge_table,
    Gives.SCHEDULE,
    (
        "The decrement table behind CONV_CHARGE, with the fund that the charge builds up, per "
        "policy issued."
    ),
    *CHARGE_ARGS,
    example=CHARGE_EXAMPLE,
)
GROUP.declare(
    "CONV_METHODS",
    conversion_methods.methods_table,
    Gives.SCHEDULE,
    "Every method's net annual charge per 1,000 for the same plan and basis, and why they differ.",
    *CHARGE_ARGS[:3],
    TABLE,
    INTEREST,
    CHARGE_ARGS[3].optional("Modern"),
    LAPSES.optional(0.06),
    LAPSES.optional("Modern").says("Lapse rates after conversion.", "converted_lapses"),
    example="40,20,10,3265,0.04",
)
GROUP.declare(
    "CONV_INSURABILITY",
    insurability.insurability_table,
    Gives.SCHEDULE,
    "The cost of guaranteed insurability per 1,000: at each option date for a policy then in "
    "force, as a single premium at issue, and as an annual charge up to the last date.",
    X,
    Arg("option_ages", blocks.AGES, 'Ages at which more may be bought, such as "25 to 40 by 3".'),
    TABLE,
    INTEREST,
    LAPSES,
    Arg(
        "impaired_share", kinds.SHARE, "For Giles's method: the share of impaired lives who elect."
    ).optional(conversion_methods.GILES_SHARE),
    ASSUMPTIONS.optional(help='A behavior model, such as "Modern fitted", to cost it by as well.'),
    Arg(
        "election_rates",
        blocks.yearly(1, units.DECREMENT),
        "For the fitted model: the share who elect at each date in turn. If omitted, an "
        "illustrative 10%.",
    ).optional(),
    example='22,"25 to 40 by 3",3265,0.04,0.05,0.361,"Modern fitted"',
)
GROUP.declare(
    "CONV_ASSUMPTIONS",
    published.spilled,
    Gives.SCHEDULE,
    "A published set of rates, to copy and edit; with no name, the list of sets and their sources.",
    Arg("set_name", blocks.TEXT, 'Such as "Richardson 1949 multiples".').optional().feeds("name"),
    example='"Richardson 1949 conversion rates"',
)
GROUP.declare(
    "CONV_IMPAIRED",
    impaired.shares_converting,
    Gives.CASE,
    "Giles's estimate of the shares of impaired lives, and of other lives, who convert.",
    X,
    N,
    K,
    Arg(
        "mortality_ratio",
        kinds.MULTIPLE,
        "Converts' actual over expected deaths, from the term issue date.",
    ),
    TABLE,
    YEARS_SHOWN.optional(),
    example="37,15,0.25,1.1,355",
    results=("impaired", "others"),
)
GROUP.declare(
    "CONV_IMPAIRED_TABLE",
    impaired.deaths_table,
    Gives.SCHEDULE,
    (
        "Giles's Table 2: predictable and unpredictable deaths among 1,000 lives after the "
        "conversion date."
    ),
    X,
    N,
    TABLE,
    YEARS_SHOWN.optional(),
    example="37,15,355",
)
