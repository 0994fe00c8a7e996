"""What the term product template works out."""

from dataclasses import replace

from xladdin.pricing.measures import NPV, TOTAL_PROFIT
from xladdin.sheets.look import (
    COUNT,
    FINE,
    FINE_PERCENT,
    GENERAL,
    LONG_TEXT,
    MONEY,
    PERCENT,
    RATE,
    TEXT,
    WHOLE,
)
from xladdin.sheets.templates import common, memorandum
from xladdin.sheets.templates.spec import Chart, Headline, Result, Spill
from xladdin.valuation.methods import NPR, VM_20

MODELED, STATED = "behavior model", "stated"
MOST_CLASSES, BELOW_TARGET = 12, "Cells below the target"
IS_FROZEN = "COUNTA(frozen_rates)>1"
_AGES = 'lowest_age&" to "&highest_age'
_LAPSES = f'IF(lapse_basis="{STATED}",stated_lapses,model)'
_CHARTED = tuple(range(1, 7))
_TRIAL = '"25% of 3288 ultimate"'  # it only marks the level years, by being below any renewal rate


def _plan(ages: str, rates: str) -> str:
    renewal = "IF(COUNTA(renewal_grid)>1,renewal_grid,renewal_tables)"
    return f'PLAN_TERM({ages},level_years,expiry_age,{rates},{renewal},"",yearly_fee)'


def _specimen(lapses: str) -> str:
    return f"PRICE_ASSUMPTIONS(assumptions,by_year,{lapses},pricing_classes,specimen_class)"


def _grid(formula: str, form: str, name: str) -> tuple[Spill]:
    return (Spill(formula, (WHOLE, *[form] * MOST_CLASSES), name=name),)


def _solved(basis: str) -> str:
    return f"PRICE_SOLVE(issue_age,specimen_plan,{basis},measure,target)"


_RATES = f"IF({IS_FROZEN},frozen_rates,solved_rates)"
BOOK = _plan(_AGES, _RATES)
_EXEMPTION = f"{_AGES},{BOOK},nonforfeiture_classes,interest"
_BASIS = f"pricing_classes,PRICE_ASSUMPTIONS(assumptions,by_year,{_LAPSES})"
_POLICY = "issue_age,specimen_plan,specimen_basis"
PROFIT, MEASURES = f"PRICE_PROFIT({_POLICY})", f"PRICE_MEASURES({_POLICY})"
PROFIT_AT_ANY_FACE = (
    f"PRICE_PROFIT(issue_age,{_plan('issue_age', _RATES)},specimen_basis,specimen_class)"
)
_ASSUMED = 'VLOOKUP("{}",specimen_basis,2,FALSE)'
FORMULA_METHOD = f'IF(reserve_method="{VM_20}","{NPR}",reserve_method)'
X_FACTORS = f'IFERROR({_ASSUMED.format("x_factors")},"")'
_RESERVE_TESTS = (
    f"LIFE_RESERVE_TESTS({_AGES},{BOOK},"
    'XLADDIN_SHOW(classes,"class; reserve table","Class; Table"),'
    f'reserve_interest,reserve_method,{common.ISSUE_YEAR},"",pbr_exempt,maximum_reserve_interest,'
    f'"","",{X_FACTORS})'
)
_NO_OPTION = 'PRICE_ASSUMPTIONS(specimen_basis,"","","","",{"convertible_years",0})'
_ALLOWED = f'IF(OR(measure="{NPV}",measure="{TOTAL_PROFIT}"),0.005,0.0000005)'
_CELLS = 'XLADDIN_SHOW(book_measures,"","","issue age")'
# These would price something other than what is tested and filed.
UNFILED = "&".join(
    f'IF(AND(ISERROR({_ASSUMED.format(name)}),ISNA(MATCH("{name.replace("_", "?")}",'
    f'INDEX(pricing_classes,1,0),0))),"","Remove the assumption {name}: {why}. ")'
    for name, why in (
        ("premium", "your own rates go on the Frozen rates sheet"),
        ("cash_values", "term with cash values is not exempt"),
        ("cash_value_table", "term with cash values is not exempt"),
    )
)
UNFILED += (
    f'&IF(OR(yearly_fee>0,AND(ISERROR({_ASSUMED.format("policy_fee")}),ISNA(MATCH("policy?fee",'
    'INDEX(pricing_classes,1,0),0)))),"","Remove the assumption policy_fee: type it on Inputs. ")'
)
_FACE = _ASSUMED.format("face")

HEADLINES = (
    Headline(
        "Rates tested and filed",
        f'IF({IS_FROZEN},"frozen","solved")',
        TEXT,
        "Frozen rates stay as they are when an assumption changes.",
    ),
    Headline(
        "Specimen's level rate per 1,000",
        'VLOOKUP(1,XLADDIN_SHOW(specimen_plan,"year; premium"),2,FALSE)',
        FINE,
    ),
    Headline(
        "Its yearly premium",
        f"PLAN_PREMIUM(issue_age,specimen_plan,{_FACE})",
        MONEY,
        "With the fee.",
    ),
    Headline(
        "Its present value of profit",
        f"INDEX({MEASURES},1,1)",
        MONEY,
        "At the hurdle rate, after tax.",
    ),
    Headline("Its profit margin", f"INDEX({MEASURES},1,3)", FINE_PERCENT),
    Headline(
        "Its conversion charge per 1,000",
        f"{_solved('specimen_basis')}-{_solved(_NO_OPTION)}",
        FINE,
        "The solved rate with the option, less that without. The Conversion price sheet has "
        "other methods.",
    ),
    Headline(
        BELOW_TARGET,
        "IF(ISERROR(INDEX(book_measures,1,1)),INDEX(book_measures,1,1),"
        f"SUM(1*IF(ISNUMBER({_CELLS}),{_CELLS}<target-{_ALLOWED},ISERROR({_CELLS}))))",
        COUNT,
        "They are marked on the Profit by cell sheet. A cell with no such measure counts.",
    ),
    Headline(
        "Nonforfeiture, all ages and classes",
        f'IF(ISERROR(INDEX(exemption,1,1)),INDEX(exemption,1,1),IF({UNFILED}="",INDEX(exemption,2,2),'
        f'"INCOMPLETE: "&{UNFILED}))',
        TEXT,
        "Term with no cash values must be exempt.",
    ),
    Headline(
        "Specimen's generalized IRR",
        f'IFERROR(INDEX({MEASURES},1,7),"none")',
        FINE_PERCENT,
        "Late losses are financed at the earned rate after tax.",
    ),
    Headline(
        "Its total profit", f"INDEX({MEASURES},1,8)", MONEY, "Per policy issued, undiscounted."
    ),
    Headline("Reserve basis", "INDEX(reserve_tests,2,2)", TEXT, "See the Reserve tests sheet."),
)

RESULTS = (
    Result(
        "Rate book",
        "Solved level rates, by issue age and class",
        "Per 1,000 a year, before the fee. Each is the least that meets the target, rounded up.",
        _grid(
            f"PRICE_RATE_BOOK({_AGES},{_plan(_AGES, _TRIAL)},{_BASIS},measure,target,rate_unit)",
            "0.00##",
            "solved_rates",
        ),
        (Chart("Level rates in the first six classes", "Issue age", "Per 1,000", 0, _CHARTED),),
        has_gaps=True,
    ),
    Result(
        "Profit by cell",
        "The measure solved for, at the rates as they stand",
        "By issue age and class. A margin or return of 0.05 is 5%.",
        _grid(f"PRICE_BOOK_MEASURE({_AGES},{BOOK},{_BASIS},measure)", FINE, "book_measures"),
        alarm=f"<cell><target-{_ALLOWED}",
        has_gaps=True,
    ),
    Result(
        "Profit test",
        "The specimen's profit test",
        "Money is per policy in force at the year's start; the signature is per policy issued.",
        (Spill(PROFIT, (WHOLE, WHOLE, *[RATE] * 4, *[MONEY] * 19, RATE, *[MONEY] * 10)),),
        (
            Chart("Profit signature", "Policy year", "Per policy issued", 0, (24,)),
            Chart(
                "Value to date, at the hurdle rate", "Policy year", "Per policy issued", 0, (26,)
            ),
        ),
        filed=False,
    ),
    Result(
        "Sensitivities",
        "The specimen's profit if an assumption is wrong",
        "At the same premium.",
        (
            Spill(
                f"XLADDIN_SHOW(PRICE_SENSITIVITY({_POLICY}),"
                '"case; npv; change_in_npv; margin; break_even_year; tail_value; total_profit")',
                (TEXT, MONEY, MONEY, FINE_PERCENT, WHOLE, MONEY, MONEY),
            ),
        ),
        (Chart("Change in the present value of profit", "", "Per policy", 0, (2,), "bar", rows=9),),
    ),
    Result(
        "Premium jump",
        "Lapses and mortality around the rise in premium",
        "For the specimen, by the behavior model and as stated. Mortality is a share of the "
        "table's.",
        (
            Spill(
                f"XLADDIN_SHOW(PRICE_JUMP(issue_age,specimen_plan,{_specimen('model')},"
                f'{_specimen("stated_lapses")}),"","Year; Premium per 1,000; In force, model; '
                "Lapses, model; Mortality, model; In force, stated; Lapses, stated; Mortality, "
                'stated")',
                (WHOLE, MONEY, *(FINE, PERCENT, PERCENT) * 2),
            ),
        ),
        (
            Chart("Lapses", "Policy year", "", 0, (3, 6), "column", rows=15, y_format="0%"),
            Chart(
                "Mortality, as a share of the table's",
                "Policy year",
                "",
                0,
                (4, 7),
                "column",
                rows=15,
            ),
        ),
    ),
    replace(
        common.conversion_methods(
            "Conversion",
            "on modern conversion and lapse rates",
            f"issue_age,level_years,convertible_years,{_ASSUMED.format('table')},earned_rate",
        ),
        when="AND(convertible_years>0,convertible_years<=level_years)",
    ),
    Result(
        "Reserves",
        "The specimen's reserves",
        "Per 1,000, by formula. The Profit test sheet has any deterministic reserve.",
        (
            Spill(
                f"XLADDIN_SHOW(LIFE_RESERVE_SCHEDULE(issue_age,specimen_plan,{_ASSUMED.format('reserve_table')},"
                f'reserve_interest,{FORMULA_METHOD},"","","","",{X_FACTORS}),"year; age; '
                f'gross_premium; terminal_reserve; mean_reserve"&IF({FORMULA_METHOD}="{NPR}","",'
                '"; basic; deficiency"))',
                (WHOLE, WHOLE, *[FINE] * 5),
            ),
        ),
        (Chart("Terminal reserve", "Policy year", "Per 1,000", 0, (3,)),),
    ),
    Result(
        "Conversion price",
        "The specimen's level rate, with the conversion privilege costed by each method",
        "Per 1,000 and unrounded. The cost at issue is a present value at the hurdle rate.",
        (Spill(f"PRICE_CONVERSION({_POLICY},measure,target)", (TEXT, *[FINE] * 3, LONG_TEXT)),),
        when="convertible_years>0",
        tall_rows=14,
    ),
    memorandum.reserve_tests(_RESERVE_TESTS, "reserve_tests"),
    memorandum.exempt_book(
        f'NF_EXEMPTION_BOOK({_EXEMPTION},1980,"","",{common.ISSUE_YEAR},maximum_interest)'
    ),
    memorandum.exempt_grid(f"NF_EXEMPTION_GRID({_EXEMPTION})"),
    Result(
        "Working",
        "What the other sheets are worked from",
        "Each has a name, which your own formulas may use.",
        tuple(
            Spill(formula, formats, name=name, caption=name)
            for name, formula, formats in (
                ("specimen_basis", _specimen(_LAPSES), (TEXT, LONG_TEXT)),
                (
                    "specimen_plan",
                    f"PLAN_PICK({_plan('issue_age', _RATES)},specimen_class,{_FACE})",
                    (GENERAL,) * 10,
                ),
                (
                    "pricing_classes",
                    'XLADDIN_SHOW(classes,"","","nonforfeiture table; renewal rates")',
                    (TEXT, *[LONG_TEXT] * 3, *[GENERAL] * 7),
                ),
                *(
                    (
                        name,
                        f'XLADDIN_SHOW(classes,"class; {column}","Class; Table")',
                        (TEXT, LONG_TEXT),
                    )
                    for name, column in (
                        ("nonforfeiture_classes", "nonforfeiture table"),
                        ("renewal_tables", "renewal rates"),
                    )
                ),
            )
        ),
        filed=False,
    ),
)
