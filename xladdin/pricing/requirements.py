"""What each pricing assumption needs if it is to count.

A need may look at the other assumptions, and at the facts that `Offer.read` adds.
"""

from xladdin.behavior.assumptions import IGNORE_PROFIT
from xladdin.cases import PER
from xladdin.mortality.lives import mismatch
from xladdin.pricing.measures import GENERALIZED_IRR, IRR, MARGIN, NPV
from xladdin.reading.needs import Given, Need, excludes, in_words, needs, used_if
from xladdin.valuation.methods import BY_MODEL_830, VM_20
from xladdin.valuation.mortality_margins import LEAST_CREDIBILITY, in_percent

_CURVES = ("earned_rate", "hurdle_rate", "reserve_earned_rate")


def _has_any(given: Given, *names: str) -> bool:
    """Whether one of these is given, and is not all zeros."""
    return any(name in given and given[name] not in (0, (0,), ((1, 0),)) for name in names)


def if_any(*names: str, otherwise: str) -> Need:
    return used_if(lambda given: _has_any(given, *names), otherwise)


def discounts(given: Given) -> bool:
    return bool({NPV, MARGIN} & set(given["measures"])) or given["tail"] == IGNORE_PROFIT


def varies(given: Given) -> bool:
    return any(len(given[name] or ()) > 1 for name in _CURVES)


def values_no_cash(name: str, given: Given) -> str | None:
    """Without a table, the rate serves only Model 830's test of unusual cash values."""
    if given["has_cash_values"] and given["reserve_method"] in BY_MODEL_830:
        return None
    return needs("cash_value_table").fault(name, given)


def like_dollars(name: str, given: Given) -> str | None:
    said = f"{name} is taken as {given[name]:g} per 1,000 of insurance, not per policy."
    return said if given[name] >= 50 else None


def is_credible(given: Given) -> bool:
    return bool(in_percent(given["credibility"]) >= LEAST_CREDIBILITY)


def lacks_margins(name: str, given: Given) -> str | None:
    """VM-20 prescribes the margins on mortality, and leaves the others to the company."""
    wanted = {
        "credibility": True,
        "lapse_margin": _has_any(given, "lapses", "behavior"),
        "expense_margin": _has_any(given, "maintenance_cost"),
    }
    lacking = [other for other, counts in wanted.items() if counts and other not in given]
    if given[name] != VM_20 or not lacking:
        return None
    return f"The deterministic reserve takes {in_words(lacking)} as 0, because no value is given."


def is_not_industrys(name: str, given: Given) -> str | None:
    """The prescribed margins are for the 2015 VBT and its relative risk tables: VM-20, 9.C.3."""
    table = given["industry_table"] or given["table"]
    if given[name] != VM_20 or ("2015 VBT" in table.name and table.about.multiple >= 1):
        return None
    return (
        f"The deterministic reserve grades to {table.name}, but VM-20 prescribes the 2015 VBT or "
        "one of its relative risk tables. Give that as industry_table."
    )


def removes_all(name: str, given: Given) -> str | None:
    multiples = given[name]
    if 0 in multiples and (any(multiples) or name == "mortality_multiple"):
        year = multiples.index(0) + 1
        return f"{name} is 0 in year {year}, which leaves a rate of 0. For no change, give 1."
    return None


def is_standard(name: str, given: Given) -> str | None:
    """VM-20, 3.C.1.f, raises the valuation table for a rating too."""
    multiples = given["mortality_multiple"] if name == "table" else (1,)
    if not given["is_rated"] or given[name].about.multiple * max(multiples) > 1:
        return None
    return (
        f"The plan is rated, but {name} is taken as it stands, with no extra mortality. If it is a "
        'standard table, add the rating to its name, as in "rated table 4".'
    )


def adds_to_other_cost(name: str, given: Given) -> str | None:
    if given[name] and _has_any(given, "conversion_cost"):
        return f"Both {name} and conversion_cost are charged. Give one if they state the same cost."
    return None


def keeps_all(name: str, given: Given) -> str | None:
    if 0 < given[name] < PER:
        return f"{name} is taken as {given[name]:g} dollars on each life, and not as a share."
    return None


def lacks_allowance(name: str, given: Given) -> str | None:
    if given[name] and "allowance" not in given:
        return "No allowance is given, so the reinsurer is taken to bear none of the expenses."
    return None


def replaces_rates(name: str, given: Given) -> str | None:
    if given["is_solving"]:
        return f"{name} is not used, because it is what is being solved for."
    return f"{name} replaces the plan's own level rates." if given["has_rate_book"] else None


STATED = excludes("behavior")
HAS_LAPSES = if_any("lapses", "behavior", otherwise="no lapses are assumed")
LIKE_TABLE = Need(lambda name, given: mismatch((name, "table"), given[name], given["table"]))
CONVERTS = Need(
    lambda name, given: (
        None
        if "convertible_years" in given
        else f"{name} is not used, because there is no conversion without convertible_years."
    )
)

FOR_CONVERTS = (
    needs("conversions", "behavior", either=True),
    used_if(
        lambda given: "convertible_years" in given or "conversions" in given,
        "there is no conversion without convertible_years",
    ),
)
HAS_PRIVILEGE = used_if(lambda given: given["convertible_years"] != 0, "convertible_years is 0")
FOR_VM_20 = (
    needs("reserve_method"),
    used_if(lambda given: given["reserve_method"] == VM_20, f'reserve_method is not "{VM_20}"'),
)
IS_CREDIBLE = used_if(
    is_credible, f"credibility is under {LEAST_CREDIBILITY}%, so only the industry table counts"
)
IS_TAXED = if_any("tax_rate", otherwise="there is no tax_rate")
HAS_RESERVE = used_if(lambda given: given["has_reserve"], "no reserve is held")
HAS_MAINTENANCE = if_any("maintenance_cost", otherwise="there is no maintenance_cost")
HAS_A_COST = used_if(
    lambda given: (
        not given["is_solving"]
        or {IRR, GENERALIZED_IRR} & set(given["measures"])
        or _has_any(given, "earned_rate", "earned_shift", "hurdle_rate")
    ),
    "capital costs nothing where there is no interest",
)
