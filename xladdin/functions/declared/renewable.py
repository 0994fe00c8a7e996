"""Renewable term."""

from xladdin.functions import blocks, kinds
from xladdin.functions.declaration import Arg, Gives, Group
from xladdin.functions.declared.common import INTEREST, LAPSES, TABLE, TIMING, X
from xladdin.reading.grid import Cell, Grid
from xladdin.renewable import gross, leggett, net
from xladdin.renewable.expenses import PRESETS, SETTINGS, Expenses

GROUP = Group("Price renewable term", "renewable.md")


def _expenses(given: Cell | Grid, _name: str = "") -> Expenses:
    values = PRESETS.read(given)
    return Expenses(**{name: SETTINGS[name].read(value, name) for name, value in values.items()})


def _leggett(method_of: leggett.Leggett) -> float:
    return float(method_of.premiums()[0])


CHAIN = (
    X,
    Arg("period", kinds.SOME_YEARS, "Years in each term period."),
    Arg("final_age", kinds.AGE, "Age at which renewal ends and conversion is last allowed."),
)
RENEWING = Arg(
    "renewal_rates",
    blocks.SHARES,
    "The share who renew at each period's end: one rate, a rate for each renewal in turn, or two "
    "columns of attained age and rate. At final_age it is the share converting.",
)
EXPENSES = Arg(
    "expenses",
    blocks.Block(_expenses, _expenses),
    '"Huntington 1958", or two columns of names and values as RENEW_EXPENSES spills them.',
)
COMMISSION = kinds.Choice({rule: rule for rule in (gross.ON_INCREASE, gross.ON_FULL)})
METHOD = kinds.Choice({method: method for method in (gross.PROJECTION, gross.EQUATION_7)})

GROUP.declare(
    "RENEW_PREMIUM",
    net.renewable_premium,
    Gives.CASE,
    "Huntington's net premium per 1,000 for the first period of renewable and convertible term.",
    *CHAIN,
    TABLE,
    INTEREST,
    TIMING,
    example="35,10,65,3265,0.04",
)
GROUP.declare(
    "RENEW_COMPARE",
    net.three_premiums,
    Gives.CASE,
    "Net premiums for nonconvertible, convertible, and renewable and convertible term.",
    *CHAIN,
    TABLE,
    INTEREST,
    TIMING,
    example="35,10,65,3265,0.04",
    results=("nonconvertible", "convertible", "renewable"),
)
GROUP.declare(
    "RENEW_SURVIVORS",
    net.survivors_table,
    Gives.SCHEDULE,
    "Lives in force and their death rates, year by year, when those who leave are newly select.",
    *CHAIN,
    RENEWING,
    TABLE,
    example="35,10,65,0.7,3265",
)
GROUP.declare(
    "RENEW_FUND",
    net.fund_table,
    Gives.SCHEDULE,
    (
        "The fund per 1,000 at each period's end: if all renew (A), and at the given renewal rates "
        "(B)."
    ),
    *CHAIN,
    RENEWING,
    TABLE,
    INTEREST,
    TIMING,
    example="35,10,65,0.7,3265,0.04",
)
GROUP.declare(
    "RENEW_GROSS",
    gross.gross_premium,
    Gives.CASE,
    "Gross annual premium per 1,000 with Huntington's expenses. With final_age at x + period it is "
    "for nonrenewable convertible term.",
    *CHAIN,
    RENEWING,
    TABLE,
    INTEREST,
    EXPENSES,
    Arg(
        "commission",
        COMMISSION,
        'First-year commission at renewal: on the "increase" or the "full" premium.',
    ).optional(gross.ON_INCREASE),
    Arg("method", METHOD, 'By cash-flow "projection", or by his "equation 7".').optional(
        gross.PROJECTION
    ),
    example='35,10,65,0.7,3265,0.04,"Huntington 1958"',
)
GROUP.declare(
    "RENEW_LEGGETT",
    _leggett,
    Gives.CASE,
    (
        "Leggett's two-step gross premium per 1,000: Huntington's net premium, then expenses with "
        "lapses."
    ),
    *CHAIN,
    RENEWING.says("Share renewing at each period's end before final_age, given as for RENEW_FUND."),
    RENEWING.says(
        "Share converting at each period's end, given in the same way.", "conversion_rates"
    ),
    TABLE,
    INTEREST,
    EXPENSES,
    LAPSES,
    Arg(
        "method",
        kinds.Choice({name: name for name in (leggett.TWO_STEP, leggett.CONVENTIONAL)}),
        '"two step", or "conventional", by renewal and conversion charges on stated mortality.',
    ).optional(leggett.TWO_STEP),
    Arg(
        "last_renewal",
        kinds.WordOr({name: name for name in (leggett.NONE, leggett.SELECT)}, kinds.POSITIVE),
        'One more period from final_age: "none", at a "select" rate, or at this premium.',
    ).optional(leggett.NONE),
    Arg(
        "renewed_mortality",
        blocks.OWN_MULTIPLES,
        "For the conventional method: multiples of a new entrant's rates, by year since renewal.",
    ).optional(),
    Arg(
        "converted_mortality",
        blocks.OWN_MULTIPLES,
        "Converts' mortality as multiples of a new issue's rates, by year since conversion. It "
        "reduces the saving from a conversion.",
    ).optional(),
    LAPSES.says("Lapse rates after conversion; those above if omitted.", "converted_lapses"),
    Arg(
        "renewal_commission",
        kinds.Choice({name: name for name in leggett.COMMISSIONS}),
        'First-year commission at renewal: "none", on the "increase" or on the "full" premium. '
        "If omitted: none, but on the increase before a period of under five years.",
    ).optional(),
    example='35,10,65,0.7,0.2,3265,0.04,"Huntington 1958","Linton A"',
)
GROUP.declare(
    "RENEW_EXPENSES",
    PRESETS.spilled,
    Gives.SCHEDULE,
    "A preset expense basis, to copy and edit.",
    Arg("preset", blocks.TEXT, '"Huntington 1958" or "Modern illustrative".').feeds("name"),
    example='"Huntington 1958"',
)
