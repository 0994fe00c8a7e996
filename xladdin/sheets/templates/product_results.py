"""What the product templates work out. Every formula is one call of PORTFOLIO_TABLE."""

from dataclasses import replace

from xladdin.functions import portfolio_tables as tables
from xladdin.functions.portfolio_tables import SUBJECTS
from xladdin.portfolio import specimen
from xladdin.pricing.measures import NPV, TOTAL_PROFIT
from xladdin.sheets.look import (
    COUNT,
    FINE,
    FINE_PERCENT,
    LARGE,
    LONG_TEXT,
    MONEY,
    PERCENT,
    RATE,
    TEXT,
    WHOLE,
)
from xladdin.sheets.templates import common, law
from xladdin.sheets.templates.law import sheet
from xladdin.sheets.templates.spec import Chart, Headline, Result

MOST_CLASSES, MOST_RATES, RATE_FORMAT = 20, 1600, "0.00##"
_ALLOWED = f'IF(OR(measure="{NPV}",measure="{TOTAL_PROFIT}"),0.005,0.0000005)'
_OF_TERM_ONLY = ("Premium jump", "Conversion", "Conversion price", "Exempt book", "Exempt grid")
_HEADLINES = {
    tables.RATES_FILED: (TEXT, "Frozen rates stay as they are when an assumption changes."),
    specimen.RATE: (FINE, "It excludes the policy fee."),
    specimen.PREMIUM: (MONEY, "It includes the policy fee."),
    specimen.VALUE: (MONEY, "Profits are after tax, and are discounted at the hurdle rate."),
    specimen.MARGIN: (
        FINE_PERCENT,
        "The present value of profit divided by the present value of premiums.",
    ),
    specimen.CHARGE: (
        FINE,
        "The solved rate with the conversion privilege, less the rate without.",
    ),
    tables.BELOW_TARGET: (
        COUNT,
        "Counted over every plan and band. They are red on Profit by cell.",
    ),
    tables.VALUES_VERDICT: (TEXT, "A plan with no cash values must be exempt from the law."),
    specimen.RETURN: (
        FINE_PERCENT,
        "Losses in later years are financed at the after-tax earned rate.",
    ),
    specimen.TOTAL: (MONEY, "Per policy issued, without discounting."),
    tables.RESERVE_VERDICT: (TEXT, "The Reserve tests sheet has the details."),
    tables.TAX_VERDICT: (TEXT, "The Tax tests sheet has the details."),
    tables.BREACHES: (COUNT, "The Rate rules sheet lists them."),
}
_NEEDS_MIX = "Fill in the Sales mix sheet to see this."


def _grid(name: str, title: str, note: str, form: str) -> Result:
    return replace(sheet(name, title, note, TEXT, COUNT, WHOLE, *[form] * MOST_CLASSES), keys=3)


def _by_plan(result: Result) -> Result:
    """A sheet of tests, with a first column for the plan."""
    spill = replace(result.spills[0], formats=(TEXT, *result.formats))
    return replace(result, spills=(spill,), verdict_column=2, tall_rows=4 * result.tall_rows)


def _hinted(result: Result, hint: str) -> Result:
    return replace(result, hint=hint)


def _charted(result: Result, *charts: Chart) -> Result:
    return replace(result, charts=charts)


def _by_year(title: str, y_title: str, *series: int, kind: str = "line", rows: int = 125) -> Chart:
    return Chart(title, "Policy year", y_title, 0, series, kind, rows=rows)


def _by_age(title: str, y_title: str, *series: int) -> Chart:
    return Chart(title, "Issue age", y_title, 2, series, "points", rows=MOST_RATES)


_OF_THE_BOOK = (
    _charted(
        _grid(
            "Rate book",
            "Solved level rates",
            "Annual rates per 1,000, excluding the policy fee. Each is the lowest rate that meets "
            "the target at its band's average face amount, rounded up.",
            RATE_FORMAT,
        ),
        _by_age("Level rates in the first six classes", "Per 1,000", *range(3, 9)),
    ),
    replace(
        _grid(
            "Profit by cell",
            "The measure solved for, at the rates filed",
            "A margin or IRR of 0.05 is 5%. Darker green marks more profit, and red marks a cell "
            "that is below the target.",
            FINE,
        ),
        alarm=f"<cell><target-{_ALLOWED}",
        is_heat_map=True,
    ),
    sheet(
        "Rate rules",
        "Rates that are out of order",
        "The first rows count the rates that break each rule, and the rest list them. Of two "
        "classes of one sex, the better class is the one with lower expected mortality.",
        *(LONG_TEXT, COUNT, TEXT, COUNT, TEXT, WHOLE, RATE_FORMAT, FINE, LONG_TEXT),
    ),
    replace(
        _grid(
            "Smoothed rates",
            "The nearest rates that obey every rule",
            "These rates are used only if you press Freeze rates and choose Smoothed.",
            RATE_FORMAT,
        ),
        filed=False,
    ),
    sheet(
        "Smoothing cost",
        "What the smoothing would change",
        "Averages are over the cells that change. Profit is a present value per policy, at the "
        "band's average face amount. The last two columns assume that the sales mix, if there is "
        "one, does not change with the price.",
        *(TEXT, COUNT, COUNT, MONEY, PERCENT, MONEY, COUNT, COUNT, COUNT),
    ),
    _hinted(
        sheet(
            "Portfolio",
            "The sales mix as a whole, and by its parts",
            "Strain is the loss through the end of the first policy year. A group's subsidy is its "
            "profit less the profit that it would make at the whole portfolio's margin.",
            *(TEXT, TEXT, COUNT, *[LARGE] * 3, *[FINE_PERCENT] * 3, LARGE, PERCENT, LARGE),
        ),
        _NEEDS_MIX,
    ),
    _charted(
        _hinted(
            sheet(
                "Profit by year",
                "The sales mix by policy year",
                "Reserves are at the end of the year. The block figures compare VM-20's net "
                "premium and deterministic reserves in total, instead of cell by cell.",
                *(WHOLE, COUNT, *[LARGE] * 6),
            ),
            _NEEDS_MIX,
        ),
        _by_year("Profit by year", "After tax", 6, 7, kind="column", rows=41),
    ),
    _charted(
        _hinted(
            sheet(
                "Market position",
                "Our premiums among competitors'",
                "Premiums are annual, per policy, with the policy fee. Rank 1 is the lowest.",
                *(TEXT, TEXT, WHOLE, COUNT, *[MONEY] * 4, WHOLE, WHOLE, MONEY, PERCENT, TEXT),
            ),
            "Fill in the Competitors sheet to see this.",
        ),
        _by_age("Our premium against competitors'", "A year", 4, 5, 6),
        replace(_by_age("How far we are above the lowest", "", 11), y_format="0%"),
    ),
)
_OF_THE_SPECIMEN = (
    replace(
        sheet(
            "Profit test",
            "The specimen's profit test",
            "Amounts are per policy in force at the start of the year, except the profit "
            "signature, which is per policy issued.",
            *(WHOLE, WHOLE, *[RATE] * 4, *[MONEY] * 19, RATE, *[MONEY] * 10),
        ),
        charts=(
            _by_year("Profit signature", "Per policy issued", 24),
            _by_year("Value to date, at the hurdle rate", "Per policy issued", 26),
        ),
        filed=False,
    ),
    _charted(
        sheet(
            "Sensitivities",
            "The specimen's profit if an assumption is wrong",
            "Each case changes one assumption, and leaves the premium as it is.",
            *(TEXT, MONEY, MONEY, FINE_PERCENT, WHOLE, MONEY, MONEY),
        ),
        Chart("Change in the present value of profit", "", "Per policy", 0, (2,), "bar", rows=9),
    ),
    _charted(
        sheet(
            "Premium jump",
            "Lapses and mortality around the rise in premium",
            "The behavior model's rates for the specimen, beside the stated rates. Premiums "
            "include the policy fee. Mortality is a percentage of the expected mortality table.",
            *(WHOLE, MONEY, *(FINE, PERCENT, PERCENT) * 2),
        ),
        replace(_by_year("Lapses", "", 3, 6, kind="column", rows=15), y_format="0%"),
        _by_year("Mortality, as a percentage of the table", "", 4, 7, kind="column", rows=15),
    ),
    replace(
        sheet(
            "Conversion price",
            "The specimen's level rate, with the conversion privilege costed by each method",
            "Rates are per 1,000, and are not rounded. The cost at issue is a present value at "
            "the hurdle rate. The table of net charges that follows says when to use each method.",
            *(TEXT, *[FINE] * 3, LONG_TEXT),
        ),
        tall_rows=14,
    ),
    common.conversion_methods("Conversion", "on modern conversion and lapse rates", "", True),
    _charted(
        sheet(
            "Reserves",
            "The specimen's reserves",
            "Formula reserves, per 1,000. Any deterministic reserve is in the profit test.",
            *(WHOLE, WHOLE, *[FINE] * 5),
        ),
        _by_year("Terminal reserve", "Per 1,000", 3),
    ),
    replace(
        law.POLICY_VALUES, filed=False, note="The specimen's values as filed, at each year-end."
    ),
    replace(
        sheet(
            "Specimen basis",
            "The specimen's assumptions",
            "The assumptions of its plan, class and band, in the list that PRICE_ functions take.",
            *(TEXT, LONG_TEXT),
        ),
        filed=False,
    ),
)
_OF_THE_LAW = (
    *map(_by_plan, (law.EXEMPT_BOOK, law.COMPLIANCE, law.RESERVE_TESTS, law.TAX_TESTS)),
    replace(
        _grid("Exempt grid", law.EXEMPT_GRID.title, law.EXEMPT_GRID.note, MONEY),
        alarm=law.EXEMPT_GRID.alarm,
    ),
)


def _arguments(name: str, is_term: bool) -> str:
    shared = "terms,plans,classes,bands,assumptions,by_year,stated_lapses,frozen_given"
    own = ",renewal_given,model" if is_term else ',"",""' * (name in SUBJECTS)
    return shared + own + (f",{SUBJECTS[name]}" if name in SUBJECTS else "")


def results(is_term: bool) -> tuple[Result, ...]:
    return tuple(
        law.calling(
            result,
            "PORTFOLIO_TABLE",
            _arguments(result.sheet, is_term),
        )
        for result in (*_OF_THE_BOOK, *_OF_THE_SPECIMEN, *_OF_THE_LAW)
        if is_term or result.sheet not in _OF_TERM_ONLY
    )


def headlines(is_term: bool) -> tuple[Headline, ...]:
    def line(label: str, form: str, note: str) -> Headline:
        name = "Specimen" if label in specimen.RESULTS else "Summary"
        table = f'PORTFOLIO_TABLE("{name}",{_arguments(name, is_term)})'
        return Headline(label, f'VLOOKUP("{label}",{table},2,FALSE)', form, note, has_notes=False)

    return tuple(line(n, *own) for n, own in _HEADLINES.items() if is_term or n != specimen.CHARGE)
