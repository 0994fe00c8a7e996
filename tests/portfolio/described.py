"""A small portfolio as PORTFOLIO_TABLE takes it, and each of its policies stated on its own."""

import warnings

import xladdin

CSO = "2017 CSO {} ANB ultimate"
CLASSES = {
    "Male preferred": ("75% of 3265", "male composite"),
    "Male standard": ("110% of 3265", "male composite"),
    "Female smoker": ("2015 VBT female smoker ANB", "female composite"),
}
BASIS = {
    "earned_rate": 0.045, "hurdle_rate": 0.08, "acquisition_cost": 400, "maintenance_cost": 45,
    "tax_rate": 0.21, "reserve_method": "VM-20", "reserve_interest": 0.045, "credibility": 0.6,
    "last_credible_year": 8, "expense_margin": 0.05, "lapse_margin": -0.1, "tail": "ignore",
}  # fmt: skip
TERMS = {"Solve for": "margin", "target": 0.05, "rate_unit": 0.01, "interest": 0.045}
TERMS |= {"expiry_age": 80, "Policy fee": 60, "issue_year": 2026, "tax_test": "CVAT"}
SHEETS = {
    "terms": TERMS,
    "plans": [["Level years", "Lowest age", "Highest age"], [10, 40, 42], [20, 40, 41]],
    "classes": [
        ["Class", "Table", "Reserve table", "Nonforfeiture table", "Renewal rates", "T20"],
        *(
            [name, table, cso, cso, f"300% of {cso}", "40 to 40" if "smoker" in name else None]
            for name, (table, lives) in CLASSES.items()
            for cso in [CSO.format(lives)]
        ),
    ],
    "bands": [
        ["Band", "Face", "Mortality multiple", "Policy fee"],
        ["100K", 150_000, 1.1, 75],
        ["$500,000+", 800_000, 1, None],
    ],
    "assumptions": BASIS,
    "by_year": [
        ["Year", "Commission", "Plan"],
        [1, 1, None],
        [2, 0.02, None],
        [1, 0.7, 10],
        [2, 0.04, 10],
    ],
    "stated_lapses": [["Year", "Lapses"], [1, 0.06], ["level", 0.8], ["Level + 1", 0.3]],
}
FACES = {100_000: 150_000, 500_000: 800_000}


def table(name, **changes):
    with warnings.catch_warnings(action="ignore"):
        return xladdin.portfolio_table(name, **SHEETS | changes)


def cells(grid):
    """A grid's figures by level years, band, class and issue age."""
    return {
        (int(row["Plan"].partition("-")[0]), row["Band"], name, row["Issue age"]): row[name]
        for _, row in grid.iterrows()
        for name in grid.columns[3:]
        if row[name] != "n/a"
    }


def fee(band):
    return 75 if band == 100_000 else 60


def alone(years, band, name, x, rate=0.5, face=None):
    """The arguments of a PRICE_ function for that one policy."""
    expected, lives = CLASSES[name]
    plan = xladdin.plan_term(x, years, 80, rate, f"300% of {CSO.format(lives)}", None, fee(band))
    own = {
        "table": expected,
        "reserve_table": CSO.format(lives),
        "face": face or FACES[band],
        "mortality_multiple": 1.1 if band == 100_000 else 1,
        "commission": "0.7; 0.04" if years == 10 else "1; 0.02",
        "lapses": f"1: 0.06; {years}: 0.8; {years + 1}: 0.3",
    }
    return x, plan, BASIS | own


def as_sheet(rates):
    """Rates by cell, in long form."""
    return [["Level period", "Band", "Class", "Age", "Rate"], *([*c, r] for c, r in rates.items())]
