"""Values that a user might give for each declared argument, and seeded calls made of them.

Each value is written as in a formula. An argument with no samples here is an error, so a new one
cannot be declared without being tried.
"""

from xladdin.functions import FUNCTIONS
from xladdin.functions.declaration import Gives
from xladdin.functions.kinds import Choice
from xladdin.hosts.formulas import tokens


def texts(*values):
    return [f'"{value}"' for value in values]


def listing(**values):
    """Two columns of names and values."""
    cells = (f'"{name}",{value!r}'.replace("'", '"') for name, value in values.items())
    return "{" + ";".join(cells) + "}"


def schedule(headers, *rows):
    lines = [texts(*headers.split()), *([str(cell) for cell in row] for row in rows)]
    return "{" + ";".join(",".join(line) for line in lines) + "}"


def _grid(header, ages=range(20, 101)):
    """A made-up table with two select years."""
    rates = ((x, *(round(k * 1.09**x / 20_000, 7) for k in (0.6, 0.9, 1.2))) for x in ages)
    return "{" + header + ";".join(",".join(map(str, row)) for row in rates) + "}"


SELECT = ["3265", "3266", "3287", '"110% of 3267"', '"2001 CSO male composite ANB"']
ULTIMATE = texts("3287 ultimate", "3288 ultimate", "3291 ultimate", "1980 CSO male ANB", "1941 CSO")
TYPED_TABLES = [_grid(""), _grid('"Year",1,2,"ultimate";'), _grid('"age",1,2,"ultimate";')]
STEPPED = [(1000, 2 + (t > 9) * (t - 2)) for t in range(25)]
TERM_PLANS = [
    *texts("10 year term", "20 year term", "30 year term", "term to 70"),
    schedule("benefit premium", *STEPPED),
    schedule("benefit premium", *((1000 - 40 * t, 3) for t in range(20))),
    schedule("benefit premium commission", *((*row, 0.1) for row in STEPPED)),
    schedule("benefit premium reserve", *((*row, 3 - t) for t, row in enumerate(STEPPED))),
]
LIFE_PLANS = texts("whole life", "20 pay life", "life paid up at 65", "20 year endowment")
RATES = schedule("age NS SM", *((x, x / 25, x / 10) for x in range(30, 51)))
RENEWAL = '"300% of 3291 ultimate"'
BUILT = [
    f"PLAN_TERM({{30;35;40;45}},20,80,1.6,{RENEWAL})",
    f"PLAN_TERM({{30;35;40;45}},10,70,1.1,{RENEWAL},,60)",
    f"PLAN_TERM({{30;35;40;45}},20,80,{RATES},{RENEWAL})",
    f"PLAN_TERM({{30;35;40;45}},20,80,5,{RENEWAL},1)",
    'PLAN_LIFE({30;35;40;45},"20 pay life",24)',
]
COSTS = {
    "table": 3265, "face": 250_000, "earned_rate": 0.045, "hurdle_rate": 0.1,
    "acquisition_cost": 400, "maintenance_cost": 45, "commission": "1: 0.9; 2: 0.02",
}  # fmt: skip
NPR = {"reserve_method": "VM-20 NPR", "reserve_table": "3291 ultimate", "reserve_interest": 0.045}
VM_20 = NPR | {"reserve_method": "VM-20", "credibility": 0.6, "last_credible_year": 4}
BASES = [
    listing(**COSTS, lapses=0.06, premium=2),
    listing(**COSTS, lapses="1: 0.1; 2: 0.05", tax_rate=0.21, capital_per_1000=0.5),
    listing(**COSTS, **NPR, behavior="Modern fitted", convertible_years=10, tail="ignore profit"),
    listing(**COSTS, **NPR, lapses=0.05, reinsured_share=0.5, reinsurance_rates=1.1),
    listing(**COSTS, lapses=0.05, premium_mode=12, modal_factor=0.0875, lapse_timing="spread"),
    listing(**COSTS, lapses=0.04, cash_value_table="3291 ultimate", cash_value_interest=0.045),
    listing(**COSTS, lapses=0.04, conversions=0.01, conversion_cost=12, horizon=15, inflation=0.02),
    listing(**COSTS, **VM_20, lapses=0.05, tax_rate=0.21, dac_tax_rate=0.092, coinsured_share=0.5),
]
SCALES = [
    schedule("year cash_value", *((t, max(12 * t - 20, 0)) for t in range(1, 11))),
    schedule("year cash_value", *((t, 19 * t) for t in range(1, 11))),
]
YEARLY_RATES = ["0.05", "0.1", '"1: 0.12; 2: 0.08; 6: 0.04"', '"Linton A"']
MULTIPLES = ["1.5", '"2; 1.6; 1.2"', '"Richardson 1949"']
SHARES = ["0.2", "0.5", "0.8"]

# By an argument's name. A function's name, or its first word, narrows an entry to those functions.
SAMPLES = {
    "x": ["30", "35", "40", "45", "{35;45}"],
    "t": ["1", "3", "5", "9", "22"],
    "n": ["5", "10", "20"],
    "k": ["0.02", "0.25", "0.5", "1"],
    "m": ["0", "2", "5"],
    "ages": ["{35,40}", "{30;45}", "40"],
    "table": [*SELECT, *ULTIMATE, *TYPED_TABLES],
    "CONV table": SELECT,
    "RENEW table": SELECT,
    "TERM table": SELECT,
    "PRICE table": SELECT,
    "XLADDIN_SHOW table": ['{"issue_age","paid_up";35,120}', '{"issue_age","paid_up";40,95}'],
    "other": SELECT,
    "eti_table": texts("130% of 3287 ultimate", "3287 ultimate", "1980 CET male ANB"),
    "interest": ["0.025", "0.035", "0.045"],
    "plan": [*LIFE_PLANS, *TERM_PLANS, *BUILT],
    "TERM plan": TERM_PLANS,
    "PLAN plan": BUILT,
    "PRICE plan": [*TERM_PLANS[:2], LIFE_PLANS[0], TERM_PLANS[4], *BUILT],
    "PLAN_LIFE plan": LIFE_PLANS,
    "rate_class": texts("NS", "SM", "Female"),
    "face": ["100000", "250000", "1000000"],
    "years": ["3", "10", "15"],
    "level_years": ["10", "15", "20"],
    "expiry_age": ["70", "80", "95"],
    "level_rates": ["1.2", "2.5", RATES],
    "rates": ["22", "30", RATES],
    "MORT_IDENTIFY rates": [f"{{40,{k * 3.53};41,{k * 3.84};42,{k * 4.17}}}" for k in (1, 2)],
    "PLAN renewal_rates": texts("200% of 3291 ultimate", "300% of 3291 ultimate"),
    "current_renewal_rates": texts("120% of 3291 ultimate", "150% of 3291 ultimate"),
    "refund": ["0.5", "1", '"6: 0.2; 9: 0.6"'],
    "PLAN policy_fee": ["36", "60"],
    "policy_fee": ["0.25", "0.6"],
    "graded": texts("0.3; 0.7; 1", "110% of premiums for 2 years"),
    "tables": ["2", "4", '"C"'],
    "flat_extra": ["2.5", "5"],
    "MORT column": texts("column 2", "per 1,000", "column 9"),
    "MORT multiple": ["0.8", "1.3"],
    "multiple": ["0.5", "1", "3"],
    "words": texts("2015 VBT unismoke", "1958 CSO", "2017 CSO male"),
    "scale": ["0.01", "0.015", '"MP-2020 male"'],
    "base_year": ["2012", "2015"],
    "issue_year": ["2005", "2019", "2025"],
    "share": SHARES,
    "pivot_age": ["35", "55"],
    "younger_by": ["2", "5"],
    "assumptions": texts("Modern fitted", "Ziock 1970", "Modern illustrative"),
    "PRICE assumptions": BASES,
    "PRICE_CONVERSION assumptions": [BASES[2], BASES[6].replace("}", ';"convertible_years",8}')],
    "PRICE other": BASES[1:3],
    "PRICE_ASSUMPTIONS assumptions": [listing(face=100_000), listing(tax_rate=0.21)],
    "by_year": [schedule("year lapses", (1, rate), (5, 0.04)) for rate in (0.1, 0.08)],
    "more": [listing(mortality_multiple=multiple) for multiple in (0.9, 1.2)],
    "changes": [listing(face=face) for face in (50_000, 500_000)],
    "classes": [
        *ULTIMATE[:3],
        '{"class","table";"NS","3291 ultimate";"SM","3293 ultimate"}',
    ],
    "PRICE classes": ["3266", '{"class","table";"NS",3265;"SM",3267}'],
    "bands": [schedule("band face", (100_000, face), (500_000, 800_000)) for face in (1e5, 3e5)],
    "target": ["0", "0.05", "0.12"],
    "rounding": ["0.01", "0.25", "1"],
    "cases": [f'{{"case","mortality_multiple";"heavier",{k}}}' for k in (1.1, 1.3)],
    "mix": [schedule("issue_age policies", (30, 60), (45, count)) for count in (10, 40)],
    "premium": ["1.5", "3"],
    "CONV premium": ["30", "45"],
    "convertible_years": ["5", "7", "10"],
    "trial_rate": ["3", "7.39"],
    "year": ["2", "5", "7"],
    "TERM preset": texts("Modern fitted", "Ziock 1970"),
    "RENEW preset": texts("Huntington 1958", "Modern illustrative"),
    "lapse_rates": ["{0.15,0.07,0.04,0.025}", "{0.2,0.1,0.08}"],
    "mortality_ratios": [f'"1: 0; 11: {ratio}"' for ratio in (2, 3)],
    "TERM growth": ["0", "0.1"],
    "weights": ["{1,2,3}", "{3,1,1}"],
    "trial_rates": ["{2,3,6}", "{3,5,12}"],
    "convertible_to_age": ["42", "52"],
    "base_lapse": ["0.01", "0.02"],
    "effectiveness": SHARES,
    "converted_mortality": MULTIPLES[:2],
    "renewed_mortality": MULTIPLES[:2],
    "multiples": MULTIPLES,
    "cover_years": ["20", "25"],
    "original_share": SHARES,
    "single_premium": ["3", "8"],
    "constant": ["0.5", "2"],
    "factor": ["1.05", "1.2"],
    "loading": ["0.05", "0.2"],
    "option_charge": ["0.5", "1"],
    "history": [schedule("term_premium life_premium", *[(term, 32)] * 9) for term in (9, 14)],
    "life_cash_value": ["30", "60"],
    "term_cash_value": ["2", "5"],
    "lapses": YEARLY_RATES,
    "converted_lapses": YEARLY_RATES,
    "expense_saved": ["1", "2.5"],
    "years_since_issue": ["5", "10"],
    "CONV expenses": ['"12; 2"', '"20; 3"'],
    "expenses": texts("Huntington 1958", "Modern illustrative"),
    "cash_values": ['"0; 10; 25; 40"', '"5; 20; 35; 60"'],
    "term": ["10", "15", "20"],
    "conversion_rates": ["0.02", "0.05", '"0.01; 0.03"'],
    "single_premiums": ["10", '"30: 4; 60: 20"'],
    "charge_years": ["1", "5"],
    "term_multiple": ["0.9", "1.15"],
    "horizon": ["8", "11"],
    "option_ages": ['"46 to 52 by 3"', "{50,55}"],
    "impaired_share": SHARES,
    "election_rates": ["0.05", "0.2"],
    "set_name": texts("Richardson 1949 multiples", "Richardson 1949 conversion rates"),
    "mortality_ratio": ["1.05", "1.2"],
    "period": ["5", "10"],
    "final_age": ["60", "65", "75"],
    "renewal_rates": ["0.6", "0.7", "0.8"],
    "per_year": ["2", "12"],
    "LIFE_IN_FORCE n": ["3", "8"],
    "deferred": ["2", "5"],
    "radix": ["1000", "10000000"],
    "base_age": ["10", "20"],
    "cash_value": ["20", "60", "110"],
    "loan": ["5", "15"],
    "elapsed": ["0.25", "0.5"],
    "paid_to": ["0.75", "1"],
    "factors": ["0.9", '"1: 0.95; 11: 0.9"'],
    "own_scale": SCALES,
    "cash_value_interest": ["0.02", "0.05"],
    "x_factors": ["0.7", '"1: 0.5; 6: 0.9"'],
    "options": texts("both", "reduced paid-up"),
    "pbr_exempt": texts("yes", "no"),
    "reserve_table": ULTIMATE,
    "max_interest": ["0.03", "0.05"],
    "valuation_rate": ["0.03", "0.04", "0.055"],
    "floor_rate": ["0.05", "0.06"],
    "maturity_age": ["95", "98"],
    "legacy": ["{14.76;13.62}", "{14.7;13.9}"],
    "ours": ["{14.758;13.623}", "{14.9;13.623}", "{14.7;13.9}"],
    "absolute": ["0.001", "0.5"],
    "relative": ["0.00001", "0.05"],
    "columns": texts("paid_up", "issue_age"),
    "headers": texts("Age; Amount", "x; RPU"),
    "without": texts("paid_up", "issue_age"),
}
NUMBERS_FOR_WORDS = {"growth": ["0.03"], "last_renewal": ["25"], "timing": ["12"]}
# These take whole input sheets or listings, and are tried through the templates and on their own.
OF_TEMPLATES = ("PORTFOLIO_TABLE", "FORM_TABLE", *(n for n in FUNCTIONS if n.startswith("STUDY_")))
CALLABLE = [
    function
    for function in FUNCTIONS.values()
    if function.gives is not Gives.EXPLANATION and function.name not in OF_TEMPLATES
]


def values_of(function, arg):
    if isinstance(arg.kind, Choice):  # one word for each meaning
        words = {repr(value): word for word, value in arg.kind.options.items()}
        return [*texts(*words.values()), *NUMBERS_FOR_WORDS.get(arg.name, ())]
    scopes = (f"{function.name} ", f"{function.name.partition('_')[0]} ", "")
    return SAMPLES[next(filter(SAMPLES.__contains__, (s + arg.name for s in scopes)), arg.name)]


def example_of(function):
    """The declared example's arguments by name, without those that it skips."""
    parts, depth = [""], 0
    for token in tokens(function.example_formula)[1:-1]:
        depth += {"Open": 1, "Close": -1}.get(token.part, 0)
        if token.kind == "Sep" and not depth:
            parts.append("")
        else:
            parts[-1] += token.text
    given = zip(function.args, parts, strict=False)
    return {arg.name: part for arg, part in given if part not in ("", '""')}


def formula(function, given):
    typed = ",".join(given.get(arg.name, "") for arg in function.args).rstrip(",")
    return f"={function.name}({typed})"


def drawn(function, draw, names=None):
    """The example with several of its arguments changed, from among `names`."""
    args = [arg for arg in function.args if names is None or arg.name in names]
    given = {name: part for name, part in example_of(function).items() if name in (names or [name])}
    for arg in args:
        if draw.random() < (0.6 if arg.required else 0.25):
            given[arg.name] = draw.choice(values_of(function, arg))
    return given
