"""What the nonforfeiture template adds for a memorandum: exemption, reserves and tax."""

from xladdin.sheets.look import COUNT, FINE, LONG_TEXT, MONEY, TEXT, WHOLE
from xladdin.sheets.templates.spec import Between, Input, OneOf, Result, Spill, Unused
from xladdin.valuation.methods import CRVM, FPT, NET_LEVEL, NPR, TOTAL, XXX

NOT_SHOWN = "none"
_RATE = Between(0, 0.25)
SHOWS_RESERVES = f'AND(reserve_method<>"",reserve_method<>"{NOT_SHOWN}")'
_OF_FORMAT_3 = ("pbr_exempt", "maximum_reserve_interest", "x_factors")
_UNUSED = {
    **dict.fromkeys(
        ("reserve_interest", "reserve_table", *_OF_FORMAT_3),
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
    unused, since = _UNUSED.get(name), 3 if name in _OF_FORMAT_3 else 2
    return Input(name, label, value, note, rule, form, required=False, since=since, unused=unused)


SECTIONS = {
    "Reserves and tax": (
        _added(
            "reserve_method",
            "Reserve method",
            CRVM,
            "Its basis is tested. The net premium reserve is only part of a VM-20 reserve.",
            OneOf((CRVM, XXX, TOTAL, NPR, NET_LEVEL, FPT, NOT_SHOWN), closed=True),
        ),
        _added("reserve_interest", "Valuation interest", 0.035, "For VM-20, the NPR rate.", _RATE),
        _added("reserve_table", "Valuation table", None, "For the specimen. Blank uses Classes."),
        _added(
            "pbr_exempt",
            "Life PBR exemption",
            None,
            "Whether the company holds it. If blank, it is assumed where the method needs it.",
            OneOf(("yes", "no"), closed=True),
        ),
        _added(
            "maximum_reserve_interest",
            "Highest reserve interest allowed",
            None,
            "Needed only for a year that xladdin does not hold.",
            _RATE,
        ),
        _added(
            "x_factors",
            "X factors",
            None,
            'For the deficiency reserve, on a select table: 0.7, or "1: 0.6; 6: 0.8".',
        ),
        _added(
            "tax_test",
            "Tax tests",
            "CVAT",
            "CVAT runs the cash value accumulation and seven-pay tests.",
            OneOf(("CVAT", NOT_SHOWN), closed=True),
        ),
        _added("tax_floor", "Floor on tax interest", None, "Needed only after 2027.", _RATE),
        _added(
            "tax_maturity",
            "Deemed maturity age",
            100,
            "For a plan that runs past 100.",
            Between(95, 100, whole=True),
        ),
        _added(
            "least_face",
            "Least face amount",
            None,
            "Needed for the seven-pay test if the plan has a fee, or is sold for $10,000 or less.",
            Between(1, 1e10),
        ),
    )
}


def reserve_tests(formula: str, name: str = "") -> Result:
    return Result(
        "Reserve tests",
        "The reserve basis against the valuation law",
        "Over all issue ages and classes. A margin is the largest shortfall, per 1,000.",
        (
            Spill(
                formula, (TEXT, TEXT, COUNT, COUNT, FINE, TEXT, WHOLE, WHOLE, LONG_TEXT), name=name
            ),
        ),
        verdict_column=1,
        tall_rows=6,
    )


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
