"""The nonforfeiture template: policy values, compliance, and Fassel's (1958) blend."""

from dataclasses import replace

from xladdin.functions import filing
from xladdin.functions.filing import FORMULA_VALUES, NOT_SHOWN, VALUES_FILED
from xladdin.nonforfeiture.margins import OPTIONS
from xladdin.reading.addresses import quoted
from xladdin.sheets.look import COUNT, FINE, LONG_TEXT, MONEY, RATE, TEXT, WHOLE
from xladdin.sheets.templates import common, law, papers, provisions
from xladdin.sheets.templates.law import TERMS, one_of, optional, sheet, term
from xladdin.sheets.templates.spec import (
    Between,
    Chart,
    Headline,
    InputRange,
    NamedFormula,
    NamedList,
    OneOf,
    Result,
    Spill,
    Template,
    Unused,
)
from xladdin.valuation.methods import CRVM, FPT, NET_LEVEL, NPR, TOTAL, XXX

_PLANS = (
    "whole life", "10 pay life", "20 pay life", "life paid up at 65", "20 year endowment",
    "20 pay 30 year endowment", "20 year term", "30 year term", "schedule",
)  # fmt: skip
_OF_A_SCHEDULE = (
    "Benefit", "Premium", "Endowment", "Class", "Band", "Issue age", "Year", "Policy fee",
    "Current premium", "Cash value", "Refund", "Continues", "Extra premium", "Benefit of premiums",
)  # fmt: skip
_OF_A_SCALE = (
    "Class", "Issue age", "Year", "Cash value", "Paid-up", "ETI years", "ETI days",
    "Pure endowment", "Ultimate paid-up",
)  # fmt: skip
_FORM = "terms,rate_classes,schedule_used,scale_given,factors_grid"
_UNRESERVED = Unused(
    f'OR(reserve_method="",reserve_method="{NOT_SHOWN}")', "no reserve method is chosen"
)
_FACE = Between(1, 1e10)

_SECTIONS = {
    "Filing": law.cover("WL-20", since=2),
    "Policy": (
        term("plan", "20 pay life", '"schedule" uses the Plan schedule sheet.', OneOf(_PLANS)),
        replace(
            term("lowest_age", 18, "Every age in the range is tested.", common.AGE),
            called=("ages",),
        ),
        replace(term("highest_age", 80, "", common.AGE), called=("ages",)),
    ),
    "Specimen": (
        common.issue_age(35),
        term(
            "specimen_class",
            "Male nonsmoker",
            "From the Classes sheet, which sets the tables.",
            OneOf("class_names", closed=True),
        ),
        term("face_amount", 100_000, "", _FACE, COUNT),
        term("years_shown", 20, "", common.YEARS),
    ),
    "Basis": (
        TERMS["exhibit_date"],
        *(optional(TERMS[name], 2) for name in ("issue_year", "business")),
        TERMS["interest"],
        TERMS["maximum_interest"],
        term("law", 1980, "1941 is also the method of the 1958 law.", one_of(1980, 1941)),
        term(
            "timing",
            "annual",
            '"annual" pays claims at the end of the year, and "semicontinuous" pays them at once.',
            one_of("annual", "semicontinuous"),
        ),
        term(
            "policy_fee",
            0,
            "The part of a schedule's premiums that is a uniform fee.",
            Between(0, 1000),
            MONEY,
        ),
        term("rounding", 0.01, "", Between(0.0001, 1000), MONEY),
        term(
            "factors",
            None,
            "A share of the adjusted premium. Blank uses By year; failing that, 100%, or factors "
            "solved from your scale.",
        ),
        term(
            "blend_multiple",
            None,
            "Type 2 to blend extended term as Fassel proposed. Leave it blank for no blend.",
            Between(0, 1000),
        ),
        term(
            "values_tested",
            FORMULA_VALUES,
            "Your own values go on the Company scale sheet.",
            one_of(*VALUES_FILED),
        ),
        optional(
            term(
                "options",
                None,
                "Those that the form offers; blank is both. Any other in your scale is tested too.",
                one_of(*OPTIONS),
            ),
            3,
        ),
    ),
    "Reserves and tax": (
        optional(
            term(
                "reserve_method",
                CRVM,
                "Its basis is tested. The net premium reserve is only part of a VM-20 reserve.",
                one_of(CRVM, XXX, TOTAL, NPR, NET_LEVEL, FPT, NOT_SHOWN),
            ),
            2,
        ),
        optional(
            term("reserve_interest", 0.035, "For VM-20, the NPR rate.", law.RATE), 2, _UNRESERVED
        ),
        optional(
            term("reserve_table", None, "For the specimen. Blank uses Classes."), 2, _UNRESERVED
        ),
        *(
            optional(TERMS[name], 3, _UNRESERVED)
            for name in ("pbr_exempt", "maximum_reserve_interest")
        ),
        optional(
            term(
                "x_factors",
                None,
                'For the deficiency reserve, on a select table: 0.7, or "1: 0.6; 6: 0.8".',
            ),
            3,
            _UNRESERVED,
        ),
        optional(TERMS["tax_test"], 2),
        *(optional(TERMS[name], 2, law.UNTAXED) for name in ("tax_floor", "tax_maturity")),
        optional(
            term(
                "least_face",
                None,
                "The memorandum states it, and the seven-pay test is run at this amount.",
                _FACE,
            ),
            2,
        ),
    ),
}
_RANGES = (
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
        (20, 44, 42, 42, 12),
        first_column_name="class_names",
        lists=((1, OneOf((*law.TABLES, "1941 CSO"))),),
        called=("classes", "table", "eti_table"),
    ),
    InputRange(
        "plan_schedule",
        "Plan schedule",
        "A row for each policy year, per 1,000; for a rate book, add columns for the class and "
        "issue age. Or paste what PLAN_TERM or PLAN_LIFE spills, over these headers.",
        _OF_A_SCHEDULE,
        lambda: [
            (1000, 2 if year <= 20 else round(10 * 1.09 ** (year - 21), 2)) for year in range(1, 36)
        ],
        60_000,
        called=("plan",),
        unused=common.NOT_SCHEDULED,
    ),
    InputRange(
        "company_scale",
        "Company scale",
        "Your values per 1,000: a row for each class, issue age and year, down to row 60,004.",
        _OF_A_SCALE,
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
    provisions.sheet(3),
)
_TABLES = (
    law.POLICY_VALUES,
    sheet(
        "Exemptions",
        "Term insurance exemptions",
        "For the specimen age and class. No exemption applies if the policy guarantees any value.",
        *(TEXT, TEXT, FINE, FINE, LONG_TEXT),
    ),
    replace(
        sheet(
            "Specimen tests",
            "Margins in the law's tests, for the specimen",
            "Margins are per 1,000, but the factor pattern's is in years. A margin below 0 fails, "
            "and a blank was not tested.",
            *(WHOLE, MONEY, *[FINE] * 7, WHOLE, TEXT, FINE, LONG_TEXT),
        ),
        verdict_column=10,
    ),
    law.COMPLIANCE,
    law.EXEMPT_BOOK,
    law.EXEMPT_GRID,
    sheet(
        "Reserves",
        "Reserves for the specimen",
        "Per 1,000. Premiums and rates are the year's; values are at its end.",
        *(WHOLE, WHOLE, COUNT, *[FINE] * 17),
    ),
    law.RESERVE_TESTS,
    law.TAX_TESTS,
)

# Twenty durations spread over the years shown; the three curves share them and their cash values.
_YEARS = (
    f'ROUNDUP((ROWS(FORM_TABLE("Policy values",{_FORM}))-1)'
    f"*{{{';'.join(map(str, range(1, 21)))}}}/20,0)"
)
_PLAN = 'IF(plan="schedule",PLAN_PICK(plan_schedule,specimen_class,face_amount),plan)'
_CASE = f"issue_age,Blend!$A$5:$A$24,{_PLAN},Blend!$B$5:$B$24"
_BLENDED = f"{_CASE},basis_a,interest,basis_b,multiple_used,timing"
_OF_SPECIMEN = "VLOOKUP(specimen_class,rate_classes,MATCH({},INDEX(rate_classes,1,0),0),FALSE)"
_CHOICES = {
    "schedule_used": NamedFormula(
        'IF(plan="schedule",plan_schedule,"")', "The schedule, if it is used."
    ),
    "scale_given": common.if_filled("company_scale"),
    "basis_a": NamedFormula(_OF_SPECIMEN.format('"table"'), "The table of the specimen's class."),
    "own_eti_table": NamedFormula(
        f'IFERROR({_OF_SPECIMEN.format(quoted("eti?table"))}&"","")', "Its extended term table."
    ),
    "basis_b": NamedFormula(
        'IF(own_eti_table="","130% of "&basis_a,own_eti_table)', "That, or 130% of Basis A."
    ),
    "multiple_used": NamedFormula(
        'IF(blend_multiple="",2,blend_multiple)', "Fassel's multiple, or 2."
    ),
}


def _period(name: str, formula: str) -> Spill:
    headers = (f"{name}_years", f"{name}_days", f"{name}_endowment")
    return Spill(formula, (WHOLE, WHOLE, MONEY), headers)


_BLEND = Result(
    "Blend",
    "Extended term on Basis A, on Fassel's blend, and on Basis B",
    "From minimum values per 1,000. Basis B is the class's ETI table or, for illustration, 130% "
    "of its table.",
    (
        Spill(_YEARS, (WHOLE,), ("year",)),
        Spill(
            f"NF_CASH_VALUE(issue_age,$A$5:$A$24,{_PLAN},basis_a,interest,law,policy_fee,timing)",
            (MONEY,),
            ("cash_value",),
        ),
        _period("basis_a", f"ETI_PERIOD({_CASE},basis_a,interest,timing)"),
        _period("blend", f"ETI_BLEND({_BLENDED})"),
        _period("basis_b", f"ETI_PERIOD({_CASE},basis_b,interest,timing)"),
        Spill("$C$5:$C$24+$D$5:$D$24/365", (MONEY,), ("basis_a_period",)),
        Spill("$F$5:$F$24+$G$5:$G$24/365", (MONEY,), ("blend_period",)),
        Spill("$I$5:$I$24+$J$5:$J$24/365", (MONEY,), ("basis_b_period",)),
    ),
    (Chart("Years of extended term", "Year of default", "Years", 0, (11, 12, 13)),),
    filed=False,
)
_BY_HAND = (
    WHOLE, MONEY, WHOLE, MONEY, MONEY, RATE, MONEY, WHOLE, WHOLE, MONEY, MONEY, FINE, WHOLE, COUNT,
)  # fmt: skip

TEMPLATE = Template(
    "nonforfeiture",
    "Nonforfeiture values",
    _SECTIONS,
    tuple(
        Headline(
            label,
            f'VLOOKUP("{label}",FORM_TABLE("Summary",{_FORM}),2,FALSE)',
            form,
            has_notes=False,
        )
        for label, form in zip(filing.RESULTS, (FINE, FINE, TEXT, TEXT, TEXT), strict=True)
    ),
    _RANGES,
    (
        *(law.calling(result, "FORM_TABLE", _FORM) for result in _TABLES),
        _BLEND,
        Result(
            "Blend worksheet",
            "The blend worked by hand, in Fassel's fourteen columns",
            "For the years and cash values on the Blend sheet.",
            (Spill(f"ETI_WORKSHEET({_BLENDED})", _BY_HAND),),
            filed=False,
        ),
    ),
    papers.nonforfeiture,
    lists={"terms": NamedList(("Policy", "Specimen", "Basis", "Reserves and tax"))},
    choices=_CHOICES,
)
