"""The plans that a filled-in template files."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import starmap

from xladdin.functions.declared.workbooks import filing_for
from xladdin.functions.portfolio_tables import filing_of
from xladdin.notes import collected_notes
from xladdin.portfolio.plans import PlanSold
from xladdin.portfolio.rates import PricedBook, key_of
from xladdin.portfolio.specimen import SpecimenPolicy
from xladdin.reading.grid import Cell, Grid, as_text
from xladdin.sheets.exhibits.inputs import Inputs
from xladdin.sheets.exhibits.memorandum.filed import FiledPlan
from xladdin.sheets.exhibits.memorandum.words import by_class, table_named


def form_in(inputs: Inputs) -> FiledPlan:
    terms, classes = (Grid.of(name, inputs.values[name]) for name in ("terms", "rate_classes"))
    others = {"plan_schedule": "plan", "company_scale": "own_scale", "factors_grid": "factors"}
    grids = starmap(inputs.grid, others.items())
    filing = filing_for(terms, replace(classes, name="classes"), *grids)
    return FiledPlan("", filing, options=filing.terms["options"])


def plans_of(book: PricedBook, specimen: SpecimenPolicy, options: Cell) -> list[FiledPlan]:
    return [
        FiledPlan(
            plan.name,
            filing_of(book, plan, specimen),
            list(_features(book, plan)),
            plan is specimen.line.plan,
            options,
        )
        for plan in book.about.plans
    ]


def _features(book: PricedBook, plan: PlanSold) -> Iterator[tuple[str, str]]:
    about = book.about
    if plan.level_years and about.renewal_rates:
        yield "Renewal premiums", "The guaranteed rates after the level period are in the appendix."
    elif plan.level_years:
        tables = {
            one.name: table_named(as_text(one.renewal_rates))
            for one in about.classes_in(plan)
            if one.renewal_rates
        }
        if tables:
            said = "After the level period, the guaranteed rate per $1,000 at each attained age is"
            rule = "1,000 times the mortality rate, without rounding, in"
            yield "Renewal premiums", f"{said} {rule} {by_class(tables)}"
    with collected_notes():
        years = {
            about.tier(line): book.offer(line).unchecked()[1].convertible_years or 0
            for line in book.lines_of(plan)
            if book.rates[key_of(line)]
        }
    if any(years.values()):
        periods = {
            tier: f"the first {n} policy years" if n else "no year" for tier, n in years.items()
        }
        yield "Conversion", f"The policy may be converted during {by_class(periods)}"
