"""The exhibit for term pricing by a model of policyholder behavior."""

from dataclasses import replace
from typing import Any

from xladdin.behavior.assumptions import ZiockAssumptions
from xladdin.behavior.models import policy_of
from xladdin.behavior.premium import counted_years
from xladdin.behavior.schedules import experience_table
from xladdin.behavior.term_policy import TermPolicy
from xladdin.pricing.assumption_lists import list_or_grid
from xladdin.reading.grid import Grid, as_text, label
from xladdin.sheets.exhibits.contents import (
    Contents,
    Demonstration,
    Line,
    Listing,
    Worksheet,
    agreement,
    filed_tables,
    yearly,
)
from xladdin.sheets.exhibits.inputs import Inputs
from xladdin.sheets.exhibits.notation import Statement
from xladdin.sheets.look import COUNT, FINE, FINE_PERCENT, LONG_TEXT, MONEY, TEXT, WHOLE
from xladdin.sheets.templates import term_pricing as template


def contents(inputs: Inputs) -> Contents:
    given = inputs.arguments(template.PREMIUM)
    a = given["assumptions"]
    a = replace(a, select_table=given["table"] or a.select_table)
    policy, rate = (
        policy_of(given["x"], given["plan"], given["convertible_years"], a),
        given["trial_rate"],
    )
    solved = "solved for" if inputs.values["trial_rate"] is None else "a trial rate"
    as_assumed = given["plan"].column("expense", policy.x) is None and not a.short_plan_expense
    basis = [
        (
            "Policy",
            (
                f"{given['plan'].name}, convertible for {policy.convertible_years} years. The "
                f"specimen issue age is {policy.x}."
            ),
        ),
        ("Rate that lives react to", f"{rate:.4f} per 1,000 in the first year ({solved})"),
        ("Interest", f"{100 * a.interest:g}% a year"),
        (
            "Expenses",
            (
                f"{a.first_year_cost:g} per 1,000 at issue, and of premiums "
                f"{yearly(a.expense) if as_assumed else 'as Demonstration 1 shows'}"
            ),
        ),
        ("Profit", f"{100 * a.profit:g}% of each premium"),
        (
            "Timing",
            (
                "Premiums at the start of each year, claims in its middle, and conversions and "
                "lapses at its end, except as the method says."
            ),
        ),
        (
            "Rounding",
            "Nothing is rounded, unless ratio_step or population_decimals says so in Table 1.",
        ),
    ]
    mortality = {
        "Select mortality": a.select_table,
        **({"Population mortality": a.population_table} if isinstance(a, ZiockAssumptions) else {}),
        "Reserves after conversion": a.reserve_table,
    }
    replaced = {"select_table": a.select_table.name} if given["table"] else {}
    rows = [
        [
            row[0],
            replaced.get(label(row[0])) or as_text(row[1]),
            row[2],
        ]
        for row in inputs.values["assumptions"][1:]
        if row[0] is not None
    ]
    by_year = list_or_grid(Grid.of("by_year", inputs.value("by_year") or [["year"]]))
    rows += [[name, as_text(rates), "By year"] for name, rates in by_year.items()]
    assumed = Listing(
        "Assumptions", "As entered.", ("Name", "Value", "Note"), (TEXT, TEXT, LONG_TEXT), rows
    )
    return Contents(
        mortality,
        basis,
        Statement("behavior", ("Ziock" if isinstance(a, ZiockAssumptions) else "fitted",)),
        [assumed, *filed_tables(inputs)],
        [_premium(policy, rate, inputs.cell(template.PREMIUM))],
        title=inputs.template.title,
    )


def _premium(policy: TermPolicy, rate: float, filed: Any) -> Demonstration:
    a, n, e = policy.a, policy.years, experience_table(policy, rate)
    leaving = ["={w}-{early}+{c}"] * (n - 1) + ["={l}-{d}-{early}"]
    paid = "={cv}*{leaving}*{v}/(1+{i})"
    lives, counted = policy.at(rate), counted_years(policy, rate)
    return Demonstration(
        "The gross premium",
        f"Issue age {policy.x}, from the decrement table.",
        [
            Line("i", "Interest", a.interest, FINE_PERCENT),
            Line("f", "First-year cost per 1,000", a.first_year_cost, FINE),
            Line("profit", "Profit, as a share of premiums", a.profit, FINE_PERCENT),
            Line("delay", "Extra years of discount on conversion costs", a.conversion_delay, FINE),
            Line("n", "Years that the premium pays for", counted, WHOLE),
            Line(
                "premium",
                "First-year gross premium per 1,000",
                "=(SUM({claims[:]})+SUM({values[:]})+SUM({costs[:]})+{f}*{l[0]})/SUM({income[:]})",
            ),
            *agreement("premium", filed),
            Worksheet(
                "The decrement table and the plan",
                n,
                [
                    Line("t", "Year", e["year"], WHOLE),
                    Line(
                        "l", "Units in force", [a.radix, *["={l-1}-{d-1}-{c-1}-{w-1}"] * n], COUNT
                    ),
                    Line("d", "Deaths", e["deaths"], MONEY),
                    Line("c", "Conversions", e["conversions"], MONEY),
                    Line("w", "Withdrawals", e["withdrawals"], MONEY),
                    Line("b", "Benefit", policy.benefit, COUNT),
                    Line("pattern", "Premium, per 1 in year 1", policy.pattern, FINE),
                    Line("expense", "Expense", policy.expense, FINE_PERCENT),
                    Line("cv", "Cash value", policy.cash_value, MONEY),
                    Line("amount", "Amount convertible", policy.convertible, COUNT),
                    Line(
                        "csp",
                        "Conversion cost and credit",
                        [
                            (p or 0) + c
                            for p, c in zip(
                                e["conversion_single_premium"], policy.credit, strict=True
                            )
                        ],
                        FINE,
                    ),
                ],
            ),
            Worksheet(
                "Present values",
                n,
                [
                    Line("year", "Year", "={t}", WHOLE),
                    Line("exposed", "Units paying", a.radix * lives.exposed.sum(axis=1), COUNT),
                    Line("early", "Lapsing early", a.radix * lives.early.sum(axis=1), COUNT),
                    Line("v", "Discount", "=IF({t}>{n},0,(1+{i})^(1-{t}))", FINE),
                    Line("leaving", "Units taking cash values", leaving, COUNT),
                    Line("claims", "Claims", "={b}*{d}*{v}/(1+{i})^0.5", COUNT),
                    Line(
                        "values",
                        "Cash values",
                        [paid, *[paid + "+{cv-1}*{early}*{v}"] * (n - 1)],
                        COUNT,
                    ),
                    Line(
                        "costs",
                        "Conversion costs",
                        "={amount}/1000*{csp}*{c}*{v}/(1+{i})^(1+{delay})",
                        COUNT,
                    ),
                    Line(
                        "income",
                        "Premiums of 1, net",
                        "=(1-{expense}-{profit})*{pattern}*{exposed}*{v}",
                        COUNT,
                    ),
                ],
            ),
        ],
    )
