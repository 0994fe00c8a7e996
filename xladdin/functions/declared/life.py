"""Annuities, insurances, premiums and reserves."""

from dataclasses import replace

import numpy as np

from xladdin.cases import Cases, Schedule
from xladdin.functions import blocks, kinds
from xladdin.functions.declaration import Arg, Gives, Group
from xladdin.functions.declared.common import (
    FACE,
    INTEREST,
    PLANS_CLASS,
    PRODUCT,
    TABLE,
    TIMING,
    T,
    ThePlan,
    X,
)
from xladdin.functions.declared.needs import has_column, plans_in, reads
from xladdin.functions.declared.nonforfeiture import SCALE
from xladdin.life import columns, patterns, persistency, reserves
from xladdin.life.basis import Basis
from xladdin.nonforfeiture.scales import Scale
from xladdin.reading import units
from xladdin.reading.needs import Given, used_if
from xladdin.valuation import methods
from xladdin.valuation.funding import MOMENTS
from xladdin.valuation.listings import policy_reserves
from xladdin.valuation.working import reserve_table, with_scale

GROUP = Group("Value annuities, premiums and reserves", "life.md")
N = Arg("n", kinds.YEARS_OR_LIFE, 'Years from duration t, or "life".')
METHOD = Arg(
    "method",
    kinds.Choice({name: name for name in methods.METHODS}),
    '"net level", "FPT", "CRVM"; Model 830\'s "XXX" (basic), "unitary", "deficiency", '
    '"XXX total"; or "VM-20 NPR", which is only part of a VM-20 reserve and takes the NPR '
    "rate as interest.",
).optional("net level")
MOMENT = Arg(
    "moment",
    kinds.Choice({name: name for name in MOMENTS}),
    '"terminal", at duration t; or "mean" or "mid-terminal", in the middle of year t+1.',
).optional("terminal")
# Many rates are worked together, rather than each on its own columns.
RATES = replace(INTEREST, kind=replace(kinds.INTEREST, arrays_from=24))
DEFERRED = Arg(
    "deferred", replace(kinds.YEARS, in_arrays=False), "Years after t before the n years begin."
).optional(0)
GROWTH = Arg(
    "growth",
    kinds.WordOr(
        {word: word for word in (patterns.LEVEL, patterns.INCREASING, patterns.DECREASING)},
        kinds.INTEREST,
    ),
    '"increasing" for 1, 2, 3 times the amount by year, "decreasing" for n down to 1, or a yearly '
    "rate of growth.",
).optional(patterns.LEVEL)
_PAID = {"advance": False, "due": False, "arrears": True, "immediate": True}


def _columns_reserved(given: Given) -> list[str]:
    """A fee counts only where gross premiums do, and only if the face amount is known."""
    has_face = "face" in given or "face" in given.varying
    method, is_sized = given["method"], has_face or any(p.face for p in plans_in(given))
    columns = ["endowment"]
    if method in (*methods.BY_MODEL_830, methods.NPR):
        columns.append("cash_value")
    if method in methods.BY_MODEL_830 and has_column(given, "cash_value"):
        columns.append("current_premium")
    if method in (methods.XXX, methods.DEFICIENCY, methods.TOTAL):
        columns.append("extra_premium")
    if is_sized and method in (methods.XXX, methods.DEFICIENCY, methods.TOTAL, methods.NPR):
        columns.append("policy_fee")
    return columns


def _counts_a_scale(given: Given) -> bool:
    has_rates = any(plan.schedule for plan in plans_in(given))
    return has_rates and given["method"] in (*methods.BY_MODEL_830, methods.NPR)


def _tests_cash_values(given: Given) -> bool:
    has_values = has_column(given, "cash_value") or "own_scale" in given
    return has_values and given["method"] in methods.BY_MODEL_830


def _size_counts(given: Given) -> bool:
    has_fee = has_column(given, "policy_fee") and "policy_fee" in _columns_reserved(given)
    return has_fee or any(tier.band is not None for tier in given["plan"].plans)


def _has_fraction(given: Given) -> bool:
    return bool(np.any(given["years"] % 1) or np.any(given["t"] % 1))


CASH_VALUE_INTEREST = (
    INTEREST.says(
        "The rate that the plan's cash values are on, for Model 830's test of unusual values. If "
        "omitted, 125% of interest, to the nearer 0.25%.",
        "cash_value_interest",
    )
    .optional()
    .needing(
        used_if(
            _tests_cash_values,
            "only Model 830 uses it, for a plan with cash values",
        )
    )
)
X_FACTORS = Arg(
    "x_factors",
    blocks.yearly(5, units.MULTIPLE.usually(0.2, 2)),
    "Multiples of the first segment's select rates, by policy year, for the deficiency reserve.",
).optional()
_HOLDS_A_DEFICIENCY = used_if(
    lambda given: given["method"] in methods.WITH_DEFICIENCY, "the method has no deficiency reserve"
)
_SHOWS_A_DEFICIENCY = used_if(
    lambda given: (
        given["method"] in (*methods.BY_MODEL_830, methods.UNITARY)
        and any(plan.schedule for plan in plans_in(given))
    ),
    "the working has no deficiency reserve",
)
_RESERVED = PRODUCT.needing(*reads(_columns_reserved))
OF_A_POLICY = (
    PLANS_CLASS,
    FACE.optional(help="The face amount, if the plan has bands or a fee.").needing(
        used_if(_size_counts, "the result is per 1,000, and no size band or fee affects it")
    ),
)
_IS_DISCOUNTED = used_if(lambda given: given["column"] not in "ld", "lx and dx are not discounted")


def _premium(x: Cases, plan: ThePlan, basis: Basis) -> Cases:
    return reserves.net_premium(x, plan, basis)


def _working(
    x: int,
    plan: ThePlan,
    basis: Basis,
    reserving: methods.Reserving,
    scale: Scale | None,
    rate_class: str | None,
) -> Schedule:
    return reserve_table(x, with_scale(plan, x, scale, rate_class), basis, reserving)


GROUP.declare(
    "LIFE_ANNUITY",
    patterns.annuity,
    Gives.ARRAYS,
    "Annuity of 1 a year, by default in advance, for n more years from duration t.",
    X,
    N,
    TABLE,
    RATES,
    T.optional(0),
    TIMING,
    DEFERRED,
    GROWTH,
    Arg(
        "paid",
        kinds.Choice({**_PAID, "in advance": False, "in arrears": True}),
        '"advance", at the start of each period, or "arrears", at its end.',
        parameter="arrears",
    ).optional("advance"),
    example='35,"life",3287,0.04',
)
GROUP.declare(
    "LIFE_INSURANCE",
    patterns.insurance,
    Gives.ARRAYS,
    "Single premium per 1,000 for term or whole life insurance, for n more years from duration t.",
    X,
    N,
    TABLE,
    RATES,
    T.optional(0),
    TIMING,
    DEFERRED,
    GROWTH,
    example="35,20,3287,0.04",
)
GROUP.declare(
    "LIFE_PURE_ENDOWMENT",
    columns.pure_endowment,
    Gives.ARRAYS,
    "Single premium for 1,000 paid on survival for n more years from duration t.",
    X,
    N,
    TABLE,
    RATES,
    T.optional(0),
    example="35,20,3287,0.04",
)
GROUP.declare(
    "LIFE_PREMIUM",
    _premium,
    Gives.ARRAYS,
    (
        "Net level premium a year per 1,000. If the plan's premiums vary, the first year's net "
        "premium."
    ),
    X,
    PRODUCT.needing(*reads(["endowment"])),
    TABLE,
    RATES,
    TIMING,
    *OF_A_POLICY,
    example='35,"20 pay life",3287,0.04',
)
GROUP.declare(
    "LIFE_RESERVE",
    policy_reserves,
    Gives.ARRAYS,
    "The reserve per 1,000, by a statutory or net premium method.",
    X,
    T,
    _RESERVED,
    TABLE,
    INTEREST,
    METHOD,
    TIMING,
    PLANS_CLASS,
    replace(OF_A_POLICY[1], kind=kinds.FACE),
    MOMENT,
    CASH_VALUE_INTEREST,
    X_FACTORS.needing(_HOLDS_A_DEFICIENCY),
    example='35,10,"whole life",3287,0.04,"CRVM"',
)
GROUP.declare(
    "LIFE_RESERVE_SCHEDULE",
    _working,
    Gives.SCHEDULE,
    "A reserve's working by policy year: segments or lapses, net premiums, present values, and the "
    "terminal and mean reserves.",
    X,
    _RESERVED,
    TABLE,
    INTEREST,
    METHOD,
    TIMING,
    *OF_A_POLICY,
    CASH_VALUE_INTEREST,
    X_FACTORS.needing(_SHOWS_A_DEFICIENCY),
    SCALE.says("Cash values per 1,000, under year and cash_value, if the plan has none.").needing(
        used_if(_counts_a_scale, "only Model 830 and VM-20 count cash values, of a plan with rates")
    ),
    example='45,"20 year term","3291 ultimate",0.045,"VM-20 NPR"',
)
GROUP.declare(
    "LIFE_COMMUTATION",
    columns.commutation_table,
    Gives.SCHEDULE,
    "Commutation columns for one issue age, discounted to age 0.",
    X,
    TABLE,
    INTEREST,
    Arg("radix", kinds.LIVES, "Lives at age x.").optional(100_000),
    example="35,3287,0.04",
)
GROUP.declare(
    "LIFE_COLUMN",
    columns.column,
    Gives.ARRAYS,
    "One entry of a life table or of a commutation column, at duration t.",
    Arg(
        "column",
        kinds.Symbol({f"{name}x": name for name in "ldDNSCMR"}),
        '"lx", "dx", "Dx", "Nx", "Sx", "Cx", "Mx" or "Rx".',
        parameter="name",
    ),
    X,
    T,
    TABLE,
    INTEREST,
    Arg("radix", kinds.LIVES, "Lives at age x.").optional(100_000),
    Arg("base_age", kinds.AGE, "The age to which values are discounted.")
    .optional(0)
    .needing(_IS_DISCOUNTED),
    example='"Nx",35,10,3287,0.04',
)
GROUP.declare(
    "LIFE_SURVIVAL",
    patterns.survival,
    Gives.ARRAYS,
    "The chance of living so many more years from duration t.",
    X,
    Arg("years", kinds.TIME, "The period, which may hold a fraction of a year."),
    TABLE,
    Arg("t", kinds.TIME, "Years since issue, which may hold a fraction.").optional(0),
    Arg(
        "within_year",
        kinds.Choice({word: word for word in (patterns.UNIFORM, patterns.CONSTANT_FORCE)}),
        'Deaths within a year of age: "uniform" or "constant force".',
    )
    .optional(patterns.UNIFORM)
    .needing(used_if(_has_fraction, "years and t are whole")),
    example="35,10.5,3287",
)
GROUP.declare(
    "LIFE_IN_FORCE",
    persistency.in_force,
    Gives.ARRAYS,
    "Policies in force after t years or months, per policy issued, or the next deaths or lapses.",
    X,
    Arg(
        "t",
        kinds.whole("a whole number of steps from 0", 0, 2000),
        "The years since issue, or the months if per_year is 12.",
    ),
    TABLE,
    Arg("lapses", blocks.LAPSES, "Yearly lapse rates by policy year, the last continuing."),
    Arg(
        "count",
        kinds.Choice({name: name for name in persistency.COUNTS}),
        '"in force", "deaths" or "lapses".',
    ).optional(persistency.IN_FORCE),
    Arg(
        "per_year",
        kinds.whole("a whole number of steps a year, from 1 to 12", 1, 12, in_arrays=False),
        "Steps a year: 12 for months. Each year's rates are spread at a constant force.",
    ).optional(1),
    Arg(
        "n",
        replace(kinds.YEARS_OR_LIFE, in_arrays=False),
        "The years of coverage, after which no policy is in force.",
    ).optional("life"),
    Arg(
        "lapses_of",
        kinds.Choice({"survivors": False, "all": True}),
        'Whether a lapse rate is a share of the step\'s "survivors", or of "all" who begin it.',
        parameter="of_all",
    ).optional("survivors"),
    example='35,10,3287,"1: 0.1; 3: 0.05"',
)
GROUP.declare(
    "LIFE_EXPECTANCY",
    patterns.expectancy,
    Gives.ARRAYS,
    "The expected years of life from duration t, counting at most n.",
    X,
    TABLE,
    T.optional(0),
    N.optional("life"),
    Arg(
        "kind",
        kinds.Choice({"complete": False, "curtate": True}),
        '"complete", with deaths uniform in each year, or "curtate", in whole years.',
        parameter="curtate",
    ).optional("complete"),
    example="65,3287",
)
