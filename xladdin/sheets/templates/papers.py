"""The papers' printed tables, each with the formulas that recalculate it."""

from collections.abc import Sequence

from xladdin.sheets.look import COUNT, MONEY, RATE, WHOLE
from xladdin.sheets.templates.printed import Live, Printed, Row, figures


def _schedule(formula: str, columns: Sequence[str]) -> tuple[Live, ...]:
    return (Live(formula, tuple(columns), is_schedule=True),)


def _options(table: str) -> tuple[Live, ...]:
    return (
        Live(f"CONV_OPTION(40,5,<k>,{{0,5}},{table},0.025)", ("attained_age", "original_date")),
        Live(f"CONV_BLEND(40,5,<k>,0.25,{table},0.025)", ("blend_3_to_1",)),
    )


def conversion() -> list[Printed]:
    modern = Live(
        "CONV_OPTION(40,5,<k>,{0,5},3287,0.025)",
        ("attained_age_2017_CSO", "original_date_2017_CSO"),
    )
    giles = figures("giles_table2")

    def hart(words: str, term: int, years: int) -> Live:
        basis = '352,0.025,"Linton A","","Hart 1949","Linton A","","","",1.15,0.15'
        formula = f'CONV_CHARGE(<issue_age>,{term},{years},"Blair {words}",{basis})'
        return Live(formula, (f"{words}_year_term",))

    charge = (
        "CONV_CHARGE(<issue_age>,<term_years>,<convertible_years>,"
        '"Richardson 1949",352,0.025,"Linton A","Richardson 1949")'
    )
    return [
        Printed(
            "Fassel 1949",
            "Table B",
            (
                "On a reconstruction of the O[M] select table. Original-date figures come out "
                "0.45% low, cause unknown."
            ),
            figures("fassel1949_table_b"),
            (*_options('"O[M]"'), modern),
            rests_on="reconstructed",
        ),
        Printed(
            "Fassel 1949",
            "Table D",
            "The factor of 1.088 is inferred; it stands for an unstated expense charge.",
            figures("fassel1949_table_d"),
            (
                Live(
                    'CONV_OFFICE(<issue_age>,<term_years>,"1941 CSO",0.02,0.2,1,1.088)',
                    ("effective_charge",),
                ),
            ),
            keys=2,
            rests_on="inferred",
        ),
        Printed(
            "Fassel 1949",
            "Cost of conversion",
            "Formula (28) gives (27) only when there is no option charge. He prints no figure "
            "with one; ours has 2.59.",
            figures("fassel1949_cost"),
            tuple(
                Live(f'CONV_COST(<issue_age>,<year>,"T5","1941 CSO",0.02,0{charge})', (column,))
                for column, charge in (
                    ("by_27", ""),
                    ("by_28_with_no_charge", ",0"),
                    ("by_28", ",2.59"),
                )
            ),
            keys=2,
        ),
        Printed(
            "Hart 1949",
            "Annual charges",
            "His basis is not printed. We assume the 1946-49 table, 2.5%, Blair's conversion "
            "rates, Linton A lapses and a loading of 15%.",
            figures("hart_annual_charges"),
            (hart("five", 5, 5), hart("ten", 10, 7)),
            rests_on="assumed",
        ),
        Printed(
            "Blair 1949",
            "Table 1",
            "On Miller's select table. G is met exactly; premiums are about 2% low, cause unknown.",
            figures("blair_table1_miller"),
            _options("350"),
        ),
        Printed(
            "Richardson 1949",
            "Annual charges",
            (
                "His own mortality and interest are not printed; the 1946-49 table and 2.5% are "
                "assumed."
            ),
            figures("richardson_annual_charges"),
            (Live(charge, ("annual_charge",)),),
            keys=3,
            rests_on="assumed",
        ),
        Printed(
            "Richardson 1949",
            "Single premiums",
            "From asset shares on the same assumed table and interest, with net premiums and "
            "reserves.",
            figures("richardson_single_premiums"),
            (
                Live(
                    'CONV_ASSET_SHARE(<age>,"Richardson 1949",352,0.025,"Linton A",2.5)',
                    ("cost", "new_asset_share", "converted_asset_share"),
                ),
            ),
            rests_on="assumed",
        ),
        Printed(
            "Giles 1970",
            "Table 2",
            "He rounds each line.",
            giles,
            _schedule("CONV_IMPAIRED_TABLE(37,15,355)", list(giles[0])),
        ),
    ]


def renewable() -> list[Printed]:
    note = "His select ratios are printed elsewhere; SOA table 352 is the nearest public basis."
    gross = figures("huntington_table3")

    def by_age(column: str) -> str:
        return '"' + "; ".join(f"{row['age'] + 5:g}: {row[column]:g}" for row in gross) + '"'

    def premium(column: str, final_age: str, rates: str, rule: str = "increase") -> Live:
        basis = f'352,0.03,"Huntington 1958","{rule}","equation 7"'
        return Live(f"RENEW_GROSS(<age>,5,{final_age},{rates},{basis})", (column,))

    def leggett(column: str, variant: str) -> Live:
        rates = '"25: 0.7; 60: 0.4","25: 0.2; 60: 0.3"'
        basis = '352,0.03,"Huntington 1958","Linton A"'
        return Live(f"RENEW_LEGGETT(<age>,5,60,{rates},{basis},{variant})", (column,))

    net, fund, renewing = (
        figures("huntington_table1"),
        figures("huntington_table2"),
        by_age("proportion_renewing"),
    )
    fund_columns = ["attained_age", "premium", *list(fund[0])[1:], "note"]
    return [
        Printed(
            "Huntington 1958",
            "Table 1",
            note,
            net,
            (Live('RENEW_COMPARE(<age>,5,60,352,0.03,"continuous")', tuple(net[0])[1:]),),
            rests_on="assumed",
        ),
        Printed(
            "Huntington 1958",
            "Table 2",
            note,
            fund,
            _schedule(f'RENEW_FUND(25,5,60,{renewing},352,0.03,"continuous")', fund_columns),
            rests_on="assumed",
        ),
        Printed(
            "Huntington 1958",
            "Table 3",
            f"By his equation (7). {note}",
            gross,
            (
                premium("convertible_all_convert", "<age>+5", "1"),
                premium("convertible_basis_b", "<age>+5", by_age("proportion_converting")),
                premium("renewable_commission_on_full", "60", renewing, "full"),
                premium("renewable_commission_on_increase", "60", renewing),
            ),
            rests_on="assumed",
        ),
        Printed(
            "Leggett 1958",
            "Premiums",
            "Other rows are not legible. His expenses and lapses are not printed, and are "
            "evidently heavier than Huntington's and Linton A, which we assume; so are a last "
            "rate of 35, and mortality of 150% after renewal and 200% for five years after "
            "conversion.",
            figures("leggett"),
            (
                Live('RENEW_PREMIUM(<age>,5,60,352,0.03,"continuous")', ("net_premium",)),
                leggett("select_last_renewal", '"two step","select"'),
                leggett("market_last_renewal", '"two step",35'),
                leggett("conventional", '"conventional",35,1.5,"1: 2; 6: 1"'),
            ),
            rests_on="assumed",
        ),
    ]


_ZIOCK = '"Ziock 1970"'
_CONVERTIBLE = {6: 28, 7: 20, 8: 0, 9: 15, 10: 0, 11: 5, 12: 10, 13: 15}
_SOURCES = {
    1: (6, 28),
    2: (6, 0),
    3: (7, 20),
    4: (8, 0),
    9: (9, 15),
    10: (9, 0),
    11: (13, 15),
    12: (12, 10),
    13: (11, 5),
    14: (10, 0),
}
_COUNTS = ("units", "deaths", "conversions", "withdrawals", "conversion_single_premium")


_INFERRED = "How he averaged the population and rounded ratios is inferred."


def _experience(number: int) -> Printed:
    printed = figures(f"ziock_table{number}")
    rows, note = [], "Whole life rates are fitted." if _CONVERTIBLE[number] else ""
    for row in printed:
        year = row["year"]
        plan = {"year": year, "benefit": row["benefit"], "premium": row["basic_rate"]}
        if number == 6:
            expense = (
                0.654 if year in (1, 6) else 0.095 if year <= 10 else 0.055 if year <= 15 else 0.04
            )
            plan.update(lapse_shift=3 * (year == 5), expense=expense)
        if number == 9:
            plan["lapse_shift"], note = -4.9, "Whole life rates and the shift of -4.9 are fitted."
        rows.append({**plan, **{name: row[name] for name in _COUNTS}})
    formula = f"TERM_EXPERIENCE(37,<all>,{_CONVERTIBLE[number]},{_ZIOCK})"
    return Printed(
        "Ziock 1970",
        f"Table {number}",
        note or _INFERRED,
        rows,
        _schedule(formula, list(printed[0])),
        MONEY,
        keys=2,
        rests_on="fitted" if note else "inferred",
    )


def _model_office() -> Printed:
    """Table 6's rates go by attained age, so they serve for issues at 47 and 57 too."""
    rates = {row["attained_age"]: row["basic_rate"] for row in figures("ziock_table6")}
    names = ("issue_age", "year", "benefit", "premium", "lapse_shift")
    plan = [
        dict(zip(names, (x, age - x + 1, 1000, rate, 3 * (age - x == 4)), strict=True))
        for x in (37, 47, 57)
        for age, rate in rates.items()
        if age >= x
    ]
    renewable = f'TERM_MODEL_OFFICE({{37,47,57}},<its plan>,28,{_ZIOCK},0.1,"","",65)'
    decreasing = f"TERM_MODEL_OFFICE({{27,37,47}},<Table 7>,20,{_ZIOCK},0.1)"
    cells = [(renewable, 5, 3), (renewable, 5, 5), (renewable, 4, 7)]
    cells += [(decreasing, 5, column) for column in (3, 4, 5)]
    return Printed(
        "Ziock 1970",
        "Model office",
        "His ages and weights are not printed. We assume equal sales at 37, 47 and 57 for "
        "renewable term, and at 27, 37 and 47 for decreasing.",
        figures("ziock_model_office"),
        (Live(tuple(f"100*INDEX({f},{r},{c})" for f, r, c in cells), ("percent",)),),
        MONEY,
        keys=2,
        rests_on="assumed",
        plan=plan,
    )


def term_pricing() -> list[Printed]:
    year, issued = figures("ziock_table3"), figures("ziock_table4")
    counts = (
        "stratum",
        "units_start",
        "deaths",
        "units_after_deterioration",
        "conversions",
        "lapses",
        "units_end",
    )
    premiums = [
        row for row in figures("ziock_table14", "item", "gross_premium") if row["item"] in _SOURCES
    ]
    prices = tuple(
        f"TERM_GROSS_PREMIUM(37,<Table {n}>,{years},{_ZIOCK})" for n, years in _SOURCES.values()
    )
    jumps = ["stratum", *(f"jump_{size}" for size in range(14))]
    note = f"{_INFERRED} Our acceptance probability is solved exactly; his was found by trial."
    return [
        Printed(
            "Ziock 1970",
            "Table 2",
            f"{_INFERRED} Only strata 12 and 13 differ by more than his rounding.",
            figures("ziock_table2"),
            _schedule(f"TERM_DETERIORATION(37,{_ZIOCK})", jumps),
            RATE,
            rests_on="inferred",
        ),
        Printed(
            "Ziock 1970",
            "Table 3",
            note,
            figures("ziock_table3", *counts),
            _schedule(f"TERM_YEAR(37,<Table 7>,20,{_ZIOCK},1)", list(year[0])),
            MONEY,
            rests_on="inferred",
        ),
        Printed(
            "Ziock 1970",
            "Table 4",
            note,
            issued,
            _schedule(f"TERM_SELECTION(37,{_ZIOCK})", list(issued[0])),
            COUNT,
            rests_on="inferred",
        ),
        *map(_experience, _CONVERTIBLE),
        Printed(
            "Ziock 1970",
            "Table 14",
            (
                "Conversion costs are discounted a year too far, as he did. Items 5 to 8 rest on "
                "unstated trial rates."
            ),
            premiums,
            (Live(prices, ("gross_premium",)),),
            rests_on="fitted",
        ),
        _model_office(),
    ]


_PERIOD = ("years", "days", "pure_endowment")


def _extended(
    name: str, note: str, plan: str, long_rows: list[Row], modern: bool = False
) -> Printed:
    """The printed rows, one for each basis, put side by side."""
    rows: dict[tuple[float, ...], Row] = {}
    for row in long_rows:
        key = {column: row[column] for column in ("issue_age", "default_year", "cash_value")}
        parts = _PERIOD if "endowment" in plan else _PERIOD[:2]
        rows.setdefault(tuple(key.values()), key).update(
            {f"{row['basis']}_{part}": row[part] for part in parts}
        )
    case = f'<issue_age>,<default_year>,"{plan}"'
    formulas = {
        "a": f'ETI_PERIOD({case},<cash_value>,"1941 CSO",0.025)',
        "blend": f'ETI_BLEND({case},<cash_value>,"1941 CSO",0.025)',
        "b": f'ETI_PERIOD({case},<cash_value>,"130% of 1941 CSO",0.025)',
    }
    if modern:
        basis = '"3287 ultimate",0.025'
        formulas["2017_CSO_blend"] = (
            f'ETI_BLEND({case},NF_CASH_VALUE({case},{basis}),{basis},"130% of 3287 ultimate")'
        )
    live = tuple(
        Live(f, tuple(f"{basis}_{part}" for part in _PERIOD)) for basis, f in formulas.items()
    )
    return Printed(
        "Fassel 1958",
        name,
        note,
        list(rows.values()),
        live,
        WHOLE,
        3,
        "implied" * ("implied" in note),
    )


def nonforfeiture() -> list[Printed]:
    first, second = (
        [row for row in figures("fassel1958_tables1_2") if row["table"] == n] for n in (1, 2)
    )
    rounded = "He rounds his factors, which moves some results by a day."
    implied = (
        "Cash values before year 10 are implied by his column (a), so those cells prove nothing."
    )
    return [
        _extended(
            "Table 1",
            f"{rounded} The 2017 CSO columns use its minimum cash values.",
            "20 pay life",
            first,
            modern=True,
        ),
        _extended(
            "Table 2",
            "Pure endowments are printed to the dollar. His blended section was not legible.",
            "20 pay 30 year endowment",
            second,
        ),
        *(
            _extended(
                f"Table 3, {years} pay",
                f"{rounded} {implied}",
                f"{years} pay life",
                [r for r in figures("fassel1958_table3") if r["premium_years"] == years],
            )
            for years in (10, 20, 30)
        ),
    ]
