"""Each pricing assumption's name, with its reader, its unit and what it needs.

docs/pricing.md says what each one means.
"""

from collections.abc import Mapping
from functools import partial

from xladdin.behavior import assumptions as behavior
from xladdin.behavior.assumptions import INCLUDE, TAILS
from xladdin.cases import Yearly
from xladdin.conversion import published
from xladdin.conversion.methods import method_named
from xladdin.errors import InputError
from xladdin.mortality.lapse_tables import library_lapses
from xladdin.mortality.names import find_table
from xladdin.mortality.table import MAX_AGE, Table
from xladdin.notes import cached_with_notes
from xladdin.pricing import requirements as need
from xladdin.pricing.ledger.columns import Points
from xladdin.pricing.measures import GENERALIZED_IRR, IRR
from xladdin.reading import units
from xladdin.reading.grid import Cell, as_text, shown
from xladdin.reading.needs import Need, excludes, needs, refused_unless, used_if
from xladdin.reading.settings import (
    Setting,
    named_alike,
    read_choice,
    read_number,
    read_points,
    read_premium_shares,
    read_rates,
    read_whole,
    read_yearly,
)
from xladdin.valuation.methods import METHODS, VM_20, WITH_DEFICIENCY
from xladdin.valuation.mortality_margins import CREDIBILITY_METHODS

AT_YEAR_END, SPREAD, MONTHLY = LAPSE_TIMINGS = ("end", "spread", "monthly")
CLAIM_TIMES = {"end": 1.0, "middle": 0.5, "start": 0.0}
OF_BEHAVIOR = "behavior_"
TABLES = ("table", "cash_value_table", "reserve_table", "reinsurance_table")
# Left blank among filled neighbors, each of these would silently become 0, or a face of 1,000.
NEVER_BLANK = ("earned_rate", "hurdle_rate", "face")
_NEEDS_RATES = "is given, so it needs reinsurance_rates; add them, or leave out retention"
_MODES = {"annual": 1, "semiannual": 2, "quarterly": 4, "monthly": 12}
_EXPENSES = ("acquisition_cost", "acquisition_per_1000", "maintenance_cost", "premium_expense")


def _table(value: Cell | Table, name: str) -> Table:
    return value if isinstance(value, Table) else find_table(as_text(value))


def _lapses(value: Cell, name: str) -> Yearly:
    if studied := library_lapses(value):
        return studied
    if isinstance(value, str) and value[0].isalpha():
        return published.yearly(published.find(value, "lapses"))
    return read_rates(1, value, name)


def _curve(value: Cell, name: str) -> Points:
    return _written_curve(value, name) if isinstance(value, str) else _points(value, name)


def _points(value: Cell, name: str) -> Points:
    points = read_points(value, name)
    if points[0][0] not in (0, 1) or any(year % 1 for year, _ in points):
        raise InputError(f"{name} is {shown(value)}; it must go by whole years from 1")
    return tuple((year, _RATE(rate, f"{name}, where 4% is 0.04,")) for year, rate in points)


_written_curve = cached_with_notes(8)(_points)  # a listing reads it again for each of its plans


def _improvement(value: Cell, name: str) -> Yearly:
    return tuple(read_number(-0.1, 0.1, rate, name) for rate in read_yearly(value, name))


def _margins(value: Cell, name: str) -> Yearly:
    where = f"{name}, where 10% fewer is -0.1,"
    return tuple(read_number(-1, 1, share, where) for share in read_yearly(value, name))


def _shift(value: Cell, name: str) -> float:
    return read_number(-0.1, 0.1, value, f"{name}, where half a point is 0.005,")


def _count(words: Mapping[str, int], value: Cell, name: str) -> int:
    options = {**words, **{str(count): count for count in words.values()}}
    return options[read_choice(options, as_text(value), name)]


_RATE, _SHARE = partial(read_number, -0.1, 0.5), partial(read_number, 0, 1)
_MULTIPLES, _AMOUNTS = partial(read_rates, 20), partial(read_rates, 1000)
_MULTIPLE, _PER_1000 = partial(read_number, 0, 10), partial(read_number, 0, 1000)
_DOLLARS = partial(read_number, 0, 1e9)

_OWN: dict[str, Setting] = {
    # Mortality
    "table": Setting(_table, needs=(Need(need.is_standard),)),
    "mortality_multiple": Setting(_MULTIPLES, units.MULTIPLE, (Need(need.removes_all),)),
    "improvement": Setting(_improvement, units.IMPROVEMENT),
    "improved_years": Setting(partial(read_number, 0, 100), units.COUNT, (needs("improvement"),)),
    # Lapses and conversions
    "behavior": Setting(lambda value, _: value),
    "lapses": Setting(_lapses, units.DECREMENT, (need.STATED,)),
    "lapse_multiple": Setting(
        partial(read_rates, 10), units.MULTIPLE, (need.HAS_LAPSES, Need(need.removes_all))
    ),
    "lapse_timing": Setting(
        partial(read_choice, LAPSE_TIMINGS),
        needs=(
            need.STATED,
            need.HAS_LAPSES,
            used_if(
                lambda given: given["premium_mode"] > 1 or given["lapse_timing"] == MONTHLY,
                f'premiums are annual; "{MONTHLY}" spreads lapses between premium dates too',
            ),
        ),
    ),
    "convertible_years": Setting(
        partial(read_whole, 0, MAX_AGE),
        units.COUNT,
        (needs("conversions", "behavior", either=True),),
    ),
    "conversions": Setting(partial(read_rates, 1), units.DECREMENT, (need.STATED,)),
    "conversion_cost": Setting(_AMOUNTS, units.PER_1000, need.FOR_CONVERTS),
    "option_cost": Setting(
        partial(read_number, 0, 200),
        units.PER_1000,
        (need.HAS_PRIVILEGE, Need(need.adds_to_other_cost)),
    ),
    "conversion_method": Setting(
        method_named,
        needs=(
            *need.FOR_CONVERTS,
            needs("convertible_years"),
            excludes("conversion_cost"),
            excludes("option_cost"),
        ),
    ),
    # The years that count
    "tail": Setting(
        partial(read_choice, TAILS),
        needs=(
            used_if(
                lambda given: given["has_tail"] or given["tail"] == INCLUDE,
                "the plan has no post-level period",
            ),
        ),
    ),
    "horizon": Setting(
        partial(read_whole, 1, MAX_AGE),
        units.COUNT,
        (used_if(lambda given: given["horizon"] < given["years"], "the plan ends by then"),),
    ),
    # The policy
    "face": Setting(partial(read_number, 1, 1e12), units.DOLLARS),
    "premium": Setting(
        partial(read_number, 1e-6, 1000), units.PER_1000, (Need(need.replaces_rates),)
    ),
    "policy_fee": Setting(_DOLLARS, units.DOLLARS),
    "steps": Setting(partial(_count, {"yearly": 1, "annual": 1, "monthly": 12})),
    "premium_mode": Setting(partial(_count, _MODES)),
    "modal_factor": Setting(_SHARE, units.SHARE, (needs("premium_mode"),)),
    "claim_timing": Setting(
        partial(read_choice, CLAIM_TIMES),
        needs=(need.if_any("earned_rate", "earned_shift", otherwise="no interest is earned"),),
    ),
    "cash_values": Setting(_AMOUNTS, units.PER_1000, (excludes("cash_value_table"),)),
    "cash_value_table": Setting(_table, needs=(needs("cash_value_interest"), need.LIKE_TABLE)),
    "cash_value_interest": Setting(_RATE, units.RATE, (Need(need.values_no_cash, refuses=True),)),
    "dividends": Setting(_AMOUNTS, units.PER_1000),
    # Interest
    "earned_rate": Setting(_curve, units.RATE.usually(-0.02, 0.15)),
    "earned_shift": Setting(_shift, units.RATE.usually(-0.05, 0.05)),
    "hurdle_rate": Setting(
        _curve, units.RATE, (used_if(need.discounts, "this measure is not discounted at it"),)
    ),
    "finance_rate": Setting(
        _curve,
        units.RATE.usually(-0.02, 0.15),
        (
            used_if(
                lambda given: {IRR, GENERALIZED_IRR} & set(given["measures"]),
                "only the generalized IRR depends on it",
            ),
        ),
    ),
    "curve": Setting(
        partial(read_choice, ("forward", "spot")),
        needs=(used_if(need.varies, "neither earned_rate nor hurdle_rate varies by year"),),
    ),
    # Expenses
    **named_alike("acquisition_cost maintenance_cost", _DOLLARS, units.DOLLARS),
    "acquisition_per_1000": Setting(_PER_1000, units.PER_1000, (Need(need.like_dollars),)),
    "inflation": Setting(
        _RATE,
        units.RATE.usually(-0.02, 0.1),
        (need.HAS_MAINTENANCE,),
    ),
    "expense_multiple": Setting(
        _MULTIPLE, units.MULTIPLE, (need.if_any(*_EXPENSES, otherwise="no expenses are assumed"),)
    ),
    "commission": Setting(read_premium_shares, units.OF_PREMIUM),
    "premium_expense": Setting(read_premium_shares, units.OF_PREMIUM.usually(0, 1)),
    # Reserves
    "reserve_method": Setting(
        partial(read_choice, (*METHODS, VM_20)),
        needs=(
            needs("reserve_table", "reserve_interest"),
            Need(need.lacks_margins),
            Need(need.is_not_industrys),
        ),
    ),
    "reserve_table": Setting(
        _table, needs=(needs("reserve_method"), need.LIKE_TABLE, Need(need.is_standard))
    ),
    "reserve_interest": Setting(_RATE, units.RATE, (needs("reserve_method"),)),
    "x_factors": Setting(
        _MULTIPLES,
        units.MULTIPLE.usually(0.2, 2),
        (
            needs("reserve_method"),
            used_if(
                lambda given: given["reserve_method"] in WITH_DEFICIENCY,
                "the reserve method has no deficiency reserve",
            ),
        ),
    ),
    "reserves": Setting(_AMOUNTS, units.PER_1000, (excludes("reserve_method"),)),
    # VM-20's deterministic reserve
    "credibility": Setting(
        _SHARE,
        units.SHARE,
        (
            *need.FOR_VM_20,
            refused_unless(
                lambda given: "last_credible_year" in given or not need.is_credible(given),
                "is given, so it needs last_credible_year, the last policy year with 50 claims",
            ),
        ),
    ),
    "credibility_method": Setting(
        partial(read_choice, CREDIBILITY_METHODS),
        needs=(*need.FOR_VM_20, needs("credibility"), need.IS_CREDIBLE),
    ),
    "last_credible_year": Setting(
        partial(read_whole, 0, MAX_AGE),
        units.COUNT,
        (*need.FOR_VM_20, needs("credibility"), need.IS_CREDIBLE),
    ),
    "industry_table": Setting(_table, needs=(*need.FOR_VM_20, need.LIKE_TABLE)),
    "reserve_improvement": Setting(_improvement, units.IMPROVEMENT, need.FOR_VM_20),
    "lapse_margin": Setting(_margins, units.MARGIN, (*need.FOR_VM_20, need.HAS_LAPSES)),
    "expense_margin": Setting(_SHARE, units.MARGIN, (*need.FOR_VM_20, need.HAS_MAINTENANCE)),
    "reserve_earned_rate": Setting(_curve, units.RATE.usually(-0.02, 0.15), need.FOR_VM_20),
    # Reinsurance
    "reinsured_share": Setting(_SHARE, units.SHARE, (needs("reinsurance_rates"),)),
    "retention": Setting(
        partial(read_number, 0, 1e12),
        units.DOLLARS,
        (
            refused_unless(lambda given: "reinsurance_rates" in given, _NEEDS_RATES),
            Need(need.keeps_all),
        ),
    ),
    "reinsurance_rates": Setting(
        _MULTIPLES,
        units.MULTIPLE,
        (
            needs("reinsured_share", "retention", either=True),
            used_if(lambda g: g["reinsured_share"] or "retention" in g, "nothing is reinsured"),
        ),
    ),
    "reinsurance_table": Setting(_table, needs=(needs("reinsurance_rates"), need.LIKE_TABLE)),
    "coinsured_share": Setting(_SHARE, units.SHARE, (Need(need.lacks_allowance),)),
    "allowance": Setting(
        read_premium_shares,
        units.OF_PREMIUM,
        (
            needs("coinsured_share"),
            need.if_any("coinsured_share", otherwise="nothing is coinsured"),
        ),
    ),
    # Tax and capital
    "tax_rate": Setting(_SHARE, units.SHARE.usually(0, 0.6)),
    "tax_reserve_share": Setting(
        _SHARE, units.SHARE.usually(0.5, 1), (need.IS_TAXED, need.HAS_RESERVE)
    ),
    "dac_tax_rate": Setting(_SHARE, units.SHARE.usually(0, 0.15), (need.IS_TAXED,)),
    "capital_of_reserve": Setting(_SHARE, units.SHARE, (need.HAS_RESERVE,)),
    "capital_of_premium": Setting(_SHARE, units.SHARE, (need.HAS_A_COST,)),
    "capital_per_1000": Setting(_PER_1000, units.PER_1000, (need.HAS_A_COST,)),
}

# The behavior model's own names, by what they bear on in a profit test.
_FOR_ITS_FORMULA = ("tail", "expense", "short_plan_expense", "first_year_cost", "profit", "radix")
_FOR_ITS_COST = ("reserve_interest", "converted_lapses", "saving_per_1000", "saving_share")
_FOR_CONVERSION = """
    reserve_table reserve_interest converted_lapses saving_per_1000 saving_share interest final_age
    conversion_rates last_conversion_rate selectivity conversion_curve conversion_window
    nonselective_conversions whole_life_rates
""".split()  # noqa: SIM905


def _of_behavior(name: str, setting: Setting) -> Setting:
    wanted = [refused_unless(lambda given: "behavior" in given, "is given, so it needs behavior")]
    if name in _FOR_CONVERSION:
        wanted.append(need.CONVERTS)
    if name in _FOR_ITS_COST:
        stated = ("conversion_cost", "option_cost", "conversion_method")
        wanted.append(
            used_if(lambda g: not any(n in g for n in stated), "the conversion cost is stated")
        )
    if name == "select_table":
        wanted.append(excludes("table"))
    if name == "conversion_delay":
        wanted.append(used_if(lambda _: False, "the profit test pays for a conversion at once"))
    return setting._replace(needs=tuple(wanted))


SETTINGS = _OWN | {
    OF_BEHAVIOR + name: _of_behavior(name, setting)
    for name, setting in behavior.SETTINGS.items()
    if name not in _FOR_ITS_FORMULA
}
NEEDS = [(name, one) for name, setting in SETTINGS.items() for one in setting.needs]
