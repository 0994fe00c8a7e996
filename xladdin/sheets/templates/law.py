"""The inputs and the sheets of tests that every template for a filing has."""

from dataclasses import replace

from xladdin.functions.filing import CVAT, NOT_SHOWN
from xladdin.nonforfeiture.commissioners import BUSINESSES, ORDINARY
from xladdin.portfolio.terms import OF_A_FORM, OF_PRICING
from xladdin.sheets.look import COUNT, FINE, FINE_PERCENT, GENERAL, LONG_TEXT, MONEY, TEXT, WHOLE
from xladdin.sheets.templates import common
from xladdin.sheets.templates.spec import Between, Input, OneOf, Result, Spill, Unused

RATE = Between(0, 0.25)
TABLES = tuple(
    f"{family} {kind} {basis}{ending}"
    for family, ending in (("2017 CSO", " ultimate"), ("2001 CSO", " ultimate"), ("1980 CSO", ""))
    for basis in ("ANB", "ALB")
    for kind in common.CLASSES
)
UNTAXED = Unused(f'tax_test<>"{CVAT}"', "the tax tests are not run")
_OF_A_TEST = (TEXT, TEXT, COUNT, COUNT, FINE, TEXT, WHOLE, WHOLE, LONG_TEXT)
_EACH_TEST = (
    "Each test's smallest margin per 1,000, with its cell. Any cells that do not pass follow."
)


def term(
    name: str,
    value: str | float | None,
    note: str = "",
    rule: Between | OneOf | None = None,
    form: str = GENERAL,
) -> Input:
    """An input that a function finds by its label. It is required unless it starts blank."""
    form = FINE_PERCENT if rule is RATE else form
    return Input(name, (OF_A_FORM | OF_PRICING)[name], value, note, rule, form, value is not None)


def optional(item: Input, since: int, unused: Unused | None = None) -> Input:
    return replace(item, required=False, since=since, unused=unused)


def one_of(*options: str | int) -> OneOf:
    return OneOf(options, closed=True)


_NOT_HELD = "Needed only for a year whose rate xladdin does not have."
TERMS = {
    item.name: item
    for item in (
        common.filing("")[2],
        term(
            "issue_year",
            None,
            "The basis is tested by the rules of this year. If blank, it is the year of the date "
            "above.",
            Between(1942, 2200, whole=True),
        ),
        term("business", ORDINARY, "It decides which tables are allowed.", one_of(*BUSINESSES)),
        term("interest", 0.045, "The rate that the policy states.", RATE),
        term(
            "maximum_interest",
            None,
            f"{_NOT_HELD} NF_MAX_INTEREST finds it from the valuation rate.",
            RATE,
        ),
        term(
            "pbr_exempt",
            None,
            "Whether the company holds the exemption. If blank, it is assumed where the method "
            "needs it.",
            one_of("yes", "no"),
        ),
        term("maximum_reserve_interest", None, _NOT_HELD, RATE),
        term(
            "tax_test",
            CVAT,
            "CVAT runs the cash value accumulation and seven-pay tests.",
            one_of(CVAT, NOT_SHOWN),
        ),
        term(
            "tax_floor",
            None,
            "The minimum rate under section 7702. Needed only for issues after 2027.",
            RATE,
        ),
        term(
            "tax_maturity",
            100,
            "The age at which a plan that runs past 100 is deemed to mature.",
            Between(95, 100, whole=True),
        ),
    )
}


def cover(form: str, since: int = 1) -> tuple[Input, ...]:
    """What only the memorandum uses."""
    words = {
        "description": "In your own words. The memorandum adds what the plan itself shows.",
        "certification": "Blank uses our wording, which you can also edit in the memorandum.",
    }
    return (
        *common.filing(form)[:2],
        *(
            Input(n, n.title(), None, note, required=False, since=since)
            for n, note in words.items()
        ),
    )


def sheet(name: str, title: str, note: str, *formats: str) -> Result:
    """Its formula is given by `calling`."""
    return Result(name, title, note, (Spill("", formats, is_worded=True),))


def calling(result: Result, function: str, arguments: str) -> Result:
    formula = f'{function}("{result.sheet}",{arguments})'
    return replace(result, spills=(replace(result.spills[0], formula=formula),))


def _tests(name: str, title: str, note: str, formats: tuple[str, ...], tall_rows: int) -> Result:
    return replace(sheet(name, title, note, *formats), verdict_column=1, tall_rows=tall_rows)


POLICY_VALUES = sheet(
    "Policy values",
    "Table of guaranteed values",
    "For the specimen policy, at the end of each year, by the formula. Every value is rounded up.",
    *(WHOLE, WHOLE, MONEY, COUNT, WHOLE, WHOLE, COUNT, COUNT),
)
COMPLIANCE = _tests(
    "Compliance",
    "Compliance over all issue ages, classes and durations",
    _EACH_TEST,
    _OF_A_TEST,
    1,
)
EXEMPT_BOOK = _tests(
    "Exempt book",
    "Exemption over all issue ages and classes",
    "The worst cell comes first, and then each cell that is not exempt. Values are per 1,000, and "
    "the limit is 25.",
    (TEXT, TEXT, TEXT, WHOLE, WHOLE, FINE, MONEY, LONG_TEXT),
    1,
)
EXEMPT_GRID = replace(
    sheet(
        "Exempt grid",
        "The largest calculated value, by issue age and class",
        "Per 1,000, at the start of any year, on guaranteed or current premiums. 25 is the limit.",
        *(WHOLE, *[MONEY] * 60),
    ),
    alarm="<cell>>25",
)
RESERVE_TESTS = _tests(
    "Reserve tests",
    "The reserve basis against the valuation law",
    "Over all issue ages and classes. A margin is the largest shortfall, per 1,000.",
    _OF_A_TEST,
    6,
)
TAX_TESTS = _tests(
    "Tax tests",
    "Sections 7702 and 7702A, over all issue ages and classes",
    _EACH_TEST,
    _OF_A_TEST,
    2,
)
