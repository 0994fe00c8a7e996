"""Inputs that the templates share."""

from collections.abc import Mapping, Sequence

from xladdin.reading.grid import label
from xladdin.sheets import look
from xladdin.sheets.templates.spec import (
    Between,
    Input,
    InputRange,
    NamedFormula,
    OneOf,
    Result,
    Spill,
    Unused,
)

AGE, YEARS, SHARE = Between(0, 120, whole=True), Between(1, 121, whole=True), Between(0, 1)
CLASSES = tuple(
    f"{sex} {smoking}"
    for sex in ("male", "female")
    for smoking in ("nonsmoker", "smoker", "composite")
)
PRICING_TABLES = tuple(
    f"{family} {kind} {basis}"
    for family in ("2015 VBT", "2017 CSO")
    for basis in ("ANB", "ALB")
    for kind in CLASSES
)
OWN, EXAMPLE_COMPANY = "own rates", "Example Life Insurance Company"
NOT_SCHEDULED = Unused('plan<>"schedule"', 'the plan is not "schedule"')
TABLE_USED = NamedFormula(
    f'IF(mortality_table="{OWN}",own_rates,IF(mortality_table="","",mortality_table))',
    "The table named on Inputs, or the Own rates sheet.",
)
AGE_STEPS = "first_age+age_step*{0;1;2;3;4;5;6}"
AGE_COLUMN = Spill(AGE_STEPS, (look.WHOLE,), ("issue_age",))


def filing(form: str) -> tuple[Input, ...]:
    return (
        Input("company", "Company", EXAMPLE_COMPANY, "For the exhibit's cover."),
        Input("form_number", "Form number", form),
        Input("exhibit_date", "Date", None, "If blank, today.", None, "yyyy-mm-dd", False),
    )


def interest(rate: float, note: str = "Annual effective rate.") -> Input:
    return Input("interest", "Interest", rate, note, Between(0, 0.25), look.FINE_PERCENT)


def issue_age(age: int) -> Input:
    return Input(
        "issue_age",
        "Issue age",
        age,
        "The specimen is the one policy that is shown in detail.",
        AGE,
        called=("x",),
    )


def age_steps(first: int) -> tuple[Input, ...]:
    return (
        Input("first_age", "First issue age", first, "The tables by age show seven ages.", AGE),
        Input("age_step", "Step between ages", 5, "", Between(1, 20, whole=True)),
    )


MORTALITY = Input(
    "mortality_table",
    "Mortality table",
    PRICING_TABLES[0],
    f'Pick one, or type an SOA id, a name or a file. "{OWN}" uses the Own rates sheet.',
    OneOf((*PRICING_TABLES, OWN)),
    called=("table",),
)
OWN_RATES = InputRange(
    "own_rates",
    "Own rates",
    "Ages, then one column of rates; or select years and then the ultimate rate. Type over the "
    "headers to match, as in age, 1, 2, ultimate.",
    ("Age", "q", *[""] * 25),
    lambda: (),
    122,
    called=("table",),
    unused=Unused(f'mortality_table<>"{OWN}"', f'the mortality table is not "{OWN}"'),
)


def grid_for(
    name: str, headers: tuple[str, str], rows: Sequence[tuple[float, float]], note: str
) -> InputRange:
    """Rates by year or age, which are used when the input `name` is blank."""
    formats = (look.GENERAL, look.FINE_PERCENT)
    return InputRange(
        f"{name}_grid",
        "By year",
        note,
        headers,
        lambda: rows,
        121,
        (12, 16),
        formats=formats,
        since=2,
        called=(name,),
        unused=Unused(f'{name}<>""', "a cell on Inputs is given in its place"),
    )


def cell_or_grid(name: str, neither: str = '""') -> NamedFormula:
    formula = f'IF({name}="",IF(COUNTA({name}_grid)>2,{name}_grid,{neither}),{name})'
    return NamedFormula(
        formula, f"The cell {name} on Inputs, or if that is blank its grid on By year."
    )


def if_filled(name: str) -> NamedFormula:
    """So that a long, empty range is not sent to Python."""
    formula = f'IF(COUNTA({name})>COUNTA(INDEX({name},1,0)),{name},"")'
    return NamedFormula(formula, f"The range {name}, if it has anything under its headers.")


def by_year(name: str, sheet: str, columns: Mapping[str, Mapping[float, float]]) -> InputRange:
    """A grid for PRICE_ASSUMPTIONS."""
    years = sorted({year for rates in columns.values() for year in rates})
    return InputRange(
        name,
        sheet,
        "Illustrative. A rate holds until the next in its column. Any assumption that goes by year "
        "may head a column.",
        ("Year", *columns, *[""] * 4),
        lambda: [(year, *(rates.get(year) for rates in columns.values())) for year in years],
        121,
        formats=(look.GENERAL, *[look.FINE_PERCENT] * len(columns)),
        called=(name, *map(label, columns)),
    )


def conversion_methods(sheet: str, note: str, formula: str, is_worded: bool = False) -> Result:
    spill = Spill(formula, (look.TEXT, look.FINE, look.LONG_TEXT, look.LONG_TEXT), (), is_worded)
    title = "The specimen's conversion charge, by each published method"
    note = (
        f"Net, per 1,000 a year while convertible, {note}. They differ in who is taken to convert "
        "and to lapse. The last column says what each is good for."
    )
    return Result(sheet, title, note, (spill,), tall_rows=12)
