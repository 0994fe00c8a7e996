"""What the nonforfeiture template adds for a memorandum: exemption, reserves and tax."""

from xladdin.life.reserves import CRVM, FPT, NET_LEVEL
from xladdin.sheets.look import FINE, LONG_TEXT, MONEY, TEXT, WHOLE
from xladdin.sheets.templates.spec import Between, Input, OneOf, Result, Spill, Unused
from xladdin.valuation.methods import NPR, TOTAL, XXX

NOT_SHOWN = "none"
_RATE = Between(0, 0.25)
SHOWS_RESERVES = f'AND(reserve_method<>"",reserve_method<>"{NOT_SHOWN}")'
_UNUSED = {
    **dict.fromkeys(
        ("reserve_interest", "reserve_table"),
        Unused(f"NOT({SHOWS_RESERVES})", "no reserve method is chosen"),
    ),
    **dict.fromkeys(
        ("tax_floor", "tax_maturity", "least_face"),
        Unused('tax_test<>"CVAT"', "the tax tests are not run"),
    ),
}


def _added(
    name: str, label: str, value: str | float | None, note: str, rule: Between | OneOf | None = None
) -> Input:
    form = "0.00%" if rule is _RATE else "General"
    unused = _UNUSED.get(name)
    return Input(name, label, value, note, rule, form, required=False, since=2, unused=unused)


SECTIONS = {
    "Reserves and tax": (
        _added(
            "reserve_method",
            "Reserve method",
            CRVM,
            "For the specimen. The net premium reserve is only part of a VM-20 reserve.",
            OneOf((CRVM, XXX, TOTAL, NPR, NET_LEVEL, FPT, NOT_SHOWN), closed=True),
        ),
        _added("reserve_interest", "Valuation interest", 0.035, "For VM-20, the NPR rate.", _RATE),
        _added("reserve_table", "Valuation table", None, "Blank uses the specimen class's."),
        _added(
            "tax_test",
            "Tax tests",
            "CVAT",
            "CVAT runs the cash value accumulation and seven-pay tests.",
            OneOf(("CVAT", NOT_SHOWN), closed=True),
        ),
        _added("tax_floor", "Floor on tax interest", None, "Blank: 4% to 2020, then 2%.", _RATE),
        _added("tax_maturity", "Deemed maturity age", 100, "", Between(95, 100, whole=True)),
        _added(
            "least_face",
            "Least face amount",
            None,
            "Needed for the seven-pay test if the plan has a fee.",
            Between(1, 1e10),
        ),
    )
}


def exempt_book(formula: str) -> Result:
    return Result(
        "Exempt book",
        "Exemption over all issue ages and classes",
        "The worst cell, then each one that is not exempt. Values are per 1,000; 25 is the limit.",
        (
            Spill(
                formula, (TEXT, TEXT, TEXT, WHOLE, WHOLE, FINE, MONEY, LONG_TEXT), name="exemption"
            ),
        ),
        verdict_column=1,
        tall_rows=1,
    )


def exempt_grid(formula: str) -> Result:
    return Result(
        "Exempt grid",
        "The largest calculated value, by issue age and class",
        "Per 1,000, at the start of any year, on guaranteed or current premiums. 25 is the limit.",
        (Spill(formula, (WHOLE, *[MONEY] * 60)),),
        alarm="<cell>>25",
    )
