"""A portfolio's memorandum: those of its plans as one, with the rates that were tested."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby

from xladdin.cases import Schedule
from xladdin.functions.calls import schedule_rows
from xladdin.functions.portfolio_tables import filing_of
from xladdin.notes import collected_notes
from xladdin.portfolio.classes import KEYS
from xladdin.portfolio.description import Description
from xladdin.portfolio.plans import PlanSold
from xladdin.portfolio.rates import Cells, PricedBook, as_grid, key_of
from xladdin.pricing.books import NOT_SOLD
from xladdin.reading.grid import as_text
from xladdin.reading.needs import in_words
from xladdin.sheets.exhibits import memorandum as parts
from xladdin.sheets.exhibits.contents import Contents, Listing, entered
from xladdin.sheets.exhibits.inputs import Inputs
from xladdin.sheets.exhibits.nonforfeiture import of_a_form
from xladdin.sheets.look import MONEY, WHOLE

_Pairs = Sequence[tuple[str, str]]


def title_of(about: Description) -> str:
    if len(about.plans) > 1 and all(plan.level_years for plan in about.plans):
        return "Level term portfolio"
    names = in_words([plan.name for plan in about.plans])
    if names.endswith("-year term"):
        return names.replace(" term", " level term")
    return names[:1].upper() + names[1:] if len(names) < 60 else "Life insurance portfolio"


def by_plan_and_band(grid: Listing) -> Iterator[Listing]:
    """A grid that has a row for each plan, band and age, as a table for each plan and band."""
    pieces = [(key, list(rows)) for key, rows in groupby(grid.rows, lambda row: row[:2])]
    has_plans, has_bands = (len({key[at] for key, _ in pieces}) > 1 for at in (0, 1))
    for (plan, band), rows in pieces:
        title = grid.title + f", {plan}" * has_plans + f", from {band:,.0f} of face" * has_bands
        kept = [c for c in range(2, len(grid.headers)) if any(row[c] != NOT_SOLD for row in rows)]
        headers, formats = ([own[c] for c in kept] for own in (grid.headers, grid.formats))
        cells = [[row[c] for c in kept] for row in rows]
        yield replace(grid, title=title, headers=headers, formats=formats, rows=cells, charts=())


def rates_listed(title: str, grid: Schedule) -> Iterator[Listing]:
    table = entered(title, "Per 1,000 a year, before the fee.", schedule_rows(grid), True)
    figures = (cell for row in table.rows for cell in row[len(KEYS) :] if isinstance(cell, float))
    places = max(
        next(n for n in range(2, 7) if round(rate, n) == rate or n == 6) for rate in figures
    )
    formats = [*[WHOLE] * len(KEYS), *[MONEY + "0" * (places - 2)] * (len(grid) - len(KEYS))]
    return by_plan_and_band(replace(table, headers=list(grid), formats=formats))


def _renewal_rates(book: PricedBook) -> Schedule:
    """Read back from the plans, so that what is printed is what was tested."""
    cells = Cells()
    for plan in (plan for plan in book.about.plans if plan.level_years):
        for line in book.lines_of(plan):
            own = book.product(plan).plans.get(book.about.tier(line))
            cells[key_of(line)] = {
                x + t: float(rate)
                for x in book.rates[key_of(line)]
                for t, rate in enumerate(own.column("premium", x) if own else ())  # type: ignore[arg-type]
                if t >= (plan.level_years or 0)
            }
    grid = dict(as_grid(book.about, cells))
    return {"Attained age" if name == KEYS[2] else name: column for name, column in grid.items()}


def _of_a_plan(book: PricedBook, plan: PlanSold) -> _Pairs:
    about, lines = book.about, [line for line in book.lines_of(plan) if book.rates[key_of(line)]]
    with collected_notes():
        years = {book.offer(line).unchecked()[1].convertible_years or 0 for line in lines}
    tables = {one.name: one.renewal_rates for one in about.classes_in(plan) if one.renewal_rates}
    renewals = "\n".join(f"{name}: {as_text(table)}" for name, table in tables.items())
    fees = sorted({about.fee(line) for line in lines})
    periods = in_words([str(n) for n in sorted(years)], "or")
    said = {
        "Renewal rates": ("As in the appendix" if about.renewal_rates else renewals)
        * bool(plan.level_years),
        "Conversion": f"It may be converted in the first {periods} years." * any(years),
        "Policy fees": "\n".join(f"{line}: {about.fee(line):,.2f}" for line in lines)
        * (len(fees) > 1),
    }
    return [(label, text) for label, text in said.items() if text]


def _together(pairs: Mapping[str, _Pairs]) -> list[tuple[str, str]]:
    """What the plans say under each label: once if they agree, and else for each of them."""
    texts: dict[str, dict[str, list[str]]] = {}
    for plan, own in pairs.items():
        for label, text in own:
            texts.setdefault(label, {}).setdefault(text, []).append(plan)
    return [
        (label, text if len(plans) == len(pairs) else f"For {in_words(plans)}:\n{text}")
        for label, said in texts.items()
        for text, plans in said.items()
    ]


def _findings(found: Mapping[str, Sequence[str]]) -> list[str]:
    pairs = {plan: [("", text) for text in dict.fromkeys(own)] for plan, own in found.items()}
    return [text.replace(":\n", ": ", 1) for _, text in _together(pairs)]


def _merged(made: Mapping[str, Contents], specimen: str) -> Contents:
    """The demonstrations are for the specimen's plan, and one with each other kind of values."""
    first, methods = made[specimen], [own.method for own in made.values() if own.method]
    kinds = {own.basis[0]: name for name, own in [*[*made.items()][::-1], (specimen, first)]}
    shown = [name for name in made if name in kinds.values()]

    def of_plan(title: str, name: str) -> str:
        return f"{title}, {name}" if len(made) > 1 else title

    failing = {name: own for name, own in made.items() if own.failures} or made
    return replace(
        first,
        mortality={use: table for own in made.values() for use, table in own.mortality.items()},
        basis=_together({name: own.basis for name, own in made.items()}),
        method=methods[0]._replace(tags=tuple(tag for method in methods for tag in method.tags)),
        tables=[
            replace(t, title=of_plan(t.title, n)) for n, own in made.items() for t in own.tables
        ],
        demonstrations=[
            replace(one, title=of_plan(one.title, n), policy=n)
            for n in shown
            for one in made[n].demonstrations
        ],
        failures=_findings({name: own.failures for name, own in made.items()}),
        warnings=_findings({name: own.warnings for name, own in made.items()}),
        verdict="\n".join(
            f"For {n}: {own.verdict}" if len(made) > 1 else str(own.verdict)
            for n, own in failing.items()
        ),
        description=_together({name: own.description for name, own in made.items()}),
    )


def memorandum(inputs: Inputs) -> Contents:
    portfolio, specimen = inputs.portfolio, inputs.specimen
    with inputs.explaining("the memorandum"):
        with collected_notes() as notes:
            book = portfolio.priced()
        filings = {plan.name: filing_of(book, plan, specimen) for plan in book.about.plans}
        of_plans = {name: of_a_form(filing) for name, filing in filings.items()}
    for plan in book.about.plans:
        of_plans[plan.name].description.extend(_of_a_plan(book, plan))
    made = _merged(of_plans, specimen.line.plan.name)
    made.warnings.extend(note for note in notes if " filed" in note)
    made.tables.extend(
        rates_listed("Appendix: guaranteed level rates", as_grid(book.about, book.values))
    )
    if book.about.renewal_rates and any((renewals := _renewal_rates(book)).values()):
        made.tables.extend(rates_listed("Appendix: guaranteed renewal rates", renewals))
    return replace(
        made,
        title=title_of(book.about),
        description=[*parts.own_description(inputs.values), *made.description],
        certification=parts.certification(inputs.values, made, filings),
    )
