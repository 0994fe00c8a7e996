"""Inputs that the templates share."""

from xladdin.sheets import look
from xladdin.sheets.templates.spec import Between, Input, InputRange, OneOf, Spill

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
OWN = "own rates"
TABLE = f'IF(mortality_table="{OWN}",own_rates,mortality_table)'
AGE_STEPS = "first_age+age_step*{0;1;2;3;4;5;6}"
AGE_COLUMN = Spill(AGE_STEPS, (look.WHOLE,), ("issue_age",))


def filing(form: str) -> tuple[Input, ...]:
    return (
        Input("company", "Company", "Example Life Insurance Company", "For the exhibit's cover."),
        Input("form_number", "Form number", form),
        Input(
            "exhibit_date",
            "Date",
            None,
            "The day the exhibit is made, if blank.",
            format="yyyy-mm-dd",
            required=False,
        ),
    )


def interest(rate: float, note: str = "Annual effective rate.") -> Input:
    return Input("interest", "Interest", rate, note, Between(0, 0.25), look.FINE_PERCENT)


def issue_age(age: int) -> Input:
    return Input("issue_age", "Issue age", age, "The specimen case.", AGE)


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
)
OWN_RATES = InputRange(
    "own_rates",
    "Own rates",
    "Ages, then one column of rates; or select years and then the ultimate rate. Type over the "
    "headers to match, as in age, 1, 2, ultimate.",
    ("age", "q", *[""] * 25),
    lambda: (),
    122,
)
