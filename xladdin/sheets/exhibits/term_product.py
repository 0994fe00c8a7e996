"""The term product's two documents: the memorandum to file, and the pricing report to keep."""

from dataclasses import replace
from typing import Any

from xladdin.errors import InputError
from xladdin.life.plans import spans
from xladdin.life.rate_grids import RateGrid
from xladdin.mortality.names import find_table
from xladdin.reading.grid import Grid, as_text
from xladdin.reading.headings import heading
from xladdin.sheets.exhibits import nonforfeiture
from xladdin.sheets.exhibits.contents import (
    Contents,
    Demonstration,
    Line,
    Listing,
    Worksheet,
    agreement,
    entered,
    filed_by_sheet,
)
from xladdin.sheets.exhibits.inputs import Inputs
from xladdin.sheets.exhibits.notation import Statement
from xladdin.sheets.look import COUNT, FINE, MONEY, RATE, WHOLE
from xladdin.sheets.templates import TEMPLATES, term_product, term_results

_FOR_FILING = ("Exempt", "Reserve tests")
_INCOME = ("opening_reserve", "premium", "interest", "recoveries")
_COSTS = ("commission", "expenses", "reinsurance")
_OUTGO = (*_COSTS, "claims", "surrenders", "dividends", "conversion_cost", "closing_reserve")


def memorandum(inputs: Inputs) -> Contents:
    if unfiled := inputs.cell(term_results.UNFILED, "the assumptions"):
        raise InputError(f"{inputs.file}: {str(unfiled).strip()}")
    filed = inputs.viewed_as(TEMPLATES["nonforfeiture"], term_product.AS_FILED)
    made, has_grid = nonforfeiture.contents(filed), len(inputs.values["renewal_grid"]) > 1
    made.tables.extend(_rates(inputs, is_level) for is_level in (True, False)[: 1 + has_grid])
    bases = (f"{row[0]}: {as_text(row[1])}" for row in inputs.value("renewal_tables")[1:])
    made.description.append(
        ("Renewal rates", "As in the appendix" if has_grid else "\n".join(bases))
    )
    if len(frozen := inputs.values["frozen_rates"]) > 1:
        tested = range(int(inputs.values["lowest_age"]), int(inputs.values["highest_age"]) + 1)
        if others := RateGrid(Grid.of("frozen_rates", frozen)).ages.difference(tested):
            made.warnings.append(
                f"The frozen rates at ages {spans(list(others))} are outside the issue ages, and "
                "are neither tested nor filed."
            )
    if years := inputs.values["convertible_years"]:
        made.description.append(
            ("Conversion", f"It may be converted in the first {years:g} years.")
        )
    return replace(made, title=f"{inputs.values['level_years']:g}-year level term")


def _rates(inputs: Inputs, is_level: bool = True) -> Listing:
    """Read back from the plan, so that what is printed is what was tested."""
    plan: Any = inputs.evaluate(term_results.BOOK, "the rates")
    rates: dict[Any, dict[str, float]] = {}
    for row in (dict(zip(plan[0], cells, strict=True)) for cells in plan[1:]):
        if row["year"] == 1 if is_level else row["year"] > inputs.values["level_years"]:
            key = (*[row.get("band")] * ("band" in row), row["issue_age"] + row["year"] - 1)
            rates.setdefault(key, {})[row["class"]] = row["premium"]
    classes = list(dict.fromkeys(cells[plan[0].index("class")] for cells in plan[1:]))
    keys = [*["Least face"] * ("band" in plan[0]), "Issue age" if is_level else "Attained age"]
    rows = [[*key, *(rates[key].get(name, "n/a") for name in classes)] for key in sorted(rates)]
    title = f"Appendix: guaranteed {'level' if is_level else 'renewal'} rates"
    table = entered(title, "Per 1,000 a year, before the fee.", [[*keys, *classes], *rows])
    finest = max([MONEY, *(f"#,##{form}" for form in table.formats if "." in form)], key=len)
    return replace(table, formats=[*[COUNT] * len(keys), *[finest] * len(classes)])


def report(inputs: Inputs) -> Contents:
    v, filed = inputs.values, filed_by_sheet(inputs)
    summary = [
        (line, inputs.cell(line.formula, f'"{line.label}"')) for line in term_results.HEADLINES
    ]
    found = {line.label: value for line, value in summary}
    is_frozen = inputs.cell(term_results.IS_FROZEN, "the rates")
    basis = [
        (
            "Product",
            f"Level for {v['level_years']:g} years, then rising to age {v['expiry_age']:g}; a "
            f"fee of {v['yearly_fee']:,.2f}.",
        ),
        (
            "Target",
            f"{heading(v['measure'])} of {v['target']:g}, with rates rounded up to "
            f"{v['rate_unit']:g}",
        ),
        ("Specimen", f"Issue age {v['issue_age']:g}, {v['specimen_class']}"),
        *(
            (heading(str(name)), as_text(value))
            for name, value in inputs.value("specimen_basis")[1:]
        ),
    ]
    tables = [
        *[replace(_rates(inputs), title="Frozen level rates, which are those tested")]
        * bool(is_frozen),
        *(table for sheet, table in filed.items() if not sheet.startswith(_FOR_FILING)),
        entered("Classes", "As entered.", v["classes"]),
        entered("Stated lapses", "As entered.", v["stated_lapses"]),
    ]
    below = found[term_results.BELOW_TARGET]
    return Contents(
        {
            f"{row[0]}: expected": find_table(as_text(row[1]))
            for row in inputs.value("pricing_classes")[1:]
        },
        basis,
        Statement("pricing"),
        tables,
        [_profit_test(inputs)],
        warnings=[f"{term_results.BELOW_TARGET}: {below:,.0f}."] * bool(below),
        title=f"{v['level_years']:g}-year level term",
        summary=[(line.label, _figure(value, line.format)) for line, value in summary],
        subtitle="Pricing report (not for filing)",
    )


def _figure(value: Any, form: str) -> str:
    if isinstance(value, str):
        return value
    return f"{value:,.{len(form.partition('.')[2].rstrip('%'))}{'%' if '%' in form else 'f'}}"


def _profit_test(inputs: Inputs) -> Demonstration:
    names, *rows = inputs.evaluate(term_results.PROFIT, "the profit test")
    given = dict(zip(map(str, names), zip(*rows, strict=True), strict=True))
    used = [name for name in (*_INCOME, *_OUTGO) if any(given[name])]

    def lines(form: str, *wanted: str) -> list[Line]:
        return [Line(name, heading(name), given[name], form) for name in wanted]

    before_tax = "".join(f"{'+' if name in _INCOME else '-'}{{{name}}}" for name in used)
    staying = "={in_force-1}*(1-{death_rate-1})*(1-{lapse_rate-1}-{conversion_rate-1})"
    dac_tax = [name for name in given if name == "dac_tax"]
    less_dac = "-{dac_tax}" if dac_tax else ""
    flows = [
        *lines(WHOLE, "year"),
        *lines(MONEY, *used),
        Line("before", "Before tax", f"=0{before_tax}", MONEY),
    ]
    values = [
        Line("when", "Year", "={year}", WHOLE),
        *lines(RATE, "death_rate", "lapse_rate", "conversion_rate"),
        Line("in_force", "In force", [1, *[staying] * len(rows)]),
        *lines(MONEY, "tax", "capital_interest", "capital_released"),
        Line("profit", "Profit", "={before}+{capital_interest}-{tax}+{capital_released}", MONEY),
        *lines(MONEY, *dac_tax),
        *lines(RATE, "discount"),
        Line("value", "Present value", f"=({{profit}}*{{in_force}}{less_dac})*{{discount}}", MONEY),
    ]
    return Demonstration(
        "The specimen's profit test",
        "Money is per policy in force at the year's start. DAC tax and the present value are "
        "per policy issued.",
        [
            Line("npv", "Present value of profit", "=SUM({value[:]})", FINE),
            *agreement("npv", inputs.cell(f"INDEX({term_results.MEASURES},1,1)", "its value")),
            Worksheet("Cash flows", len(rows), flows),
            Worksheet("Profit and its value", len(rows), values),
        ],
    )
