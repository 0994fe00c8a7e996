"""A filled-in portfolio, to learn from. Its mix, competitors and provisions are made up."""

from itertools import product

from xladdin.sheets.templates.product_ranges import ranges
from xladdin.sheets.templates.spec import Typed

PORTFOLIO = "term-portfolio"
# For each class, a made-up market rate at age 35 in the 20-year plan, and its share of sales.
_CLASSES = {"Male preferred": (0.92, 3), "Male smoker": (2.4, 1), "Female standard": (0.98, 2)}
_PERIODS, _FACES = {10: 0.82, 20: 1}, {150_000: 1.9, 500_000: 1}
_COMPANIES = {"Made-up A": 0.93, "Made-up B": 1.02, "Made-up C": 1.15}
PROVISIONS = {
    "Underwriting": "The form is fully underwritten, and is sold to individuals through agents.",
    "Substandard ratings": "Table ratings and flat extra premiums are not offered on this form.",
    "Premium modes": "Premiums may be paid annually, semiannually, quarterly or monthly. The modal "
    "factors are 1, 0.51, 0.26 and 0.0875.",
    "Riders": "No riders are filed with this form.",
    "Dividends": "The form is nonparticipating, and pays no dividends.",
    "Statement of Variability": "The issue ages, classes, level periods and face amounts in the "
    "Statement of Variability are those in this memorandum.",
}


def portfolio() -> Typed:
    rows: Typed = {one.name: [list(one.headers), *one.rows()] for one in ranges(True)}
    head, *classes = rows["classes"]
    head[head.index("")] = "30-year term"
    cells = list(product(_PERIODS, _CLASSES, (25, 35, 45, 55), _FACES))

    def premium(years: int, name: str, x: int, face: int) -> float:
        rate = (
            _CLASSES[name][0]
            * _PERIODS[years]
            * (_FACES[face] - 1 + 0.55 + 0.45 * 1.105 ** (x - 35))
        )
        return 60 + rate * face / 1000

    return {
        "form_number": "T-100",
        "specimen_plan": "20-year term",
        "specimen_face": 500_000,
        "plans": [rows["plans"][0], [10, 20, 65], [20, 20, 60], [30, 20, 45]],
        "classes": [
            head,
            *([*row, None, "20 to 40" if "smoker" in row[0] else None] for row in classes),
        ],
        "bands": [rows["bands"][0], [100_000, 150_000], [250_000, 500_000]],
        "by_year": [*rows["by_year"], [1, 0.8, *[None] * 4, 10], [2, 0.02, *[None] * 4, 10]],
        "provisions": [
            rows["provisions"][0],
            *([topic, PROVISIONS.get(topic), note] for topic, _, note in rows["provisions"][1:]),
        ],
        "sales_mix": [
            rows["sales_mix"][0],
            *([*cell, 10 * _CLASSES[cell[1]][1]] for cell in cells),
        ],
        "competitors": [
            [*rows["competitors"][0][:4], *_COMPANIES],
            *(
                [*cell, *(round(times * premium(*cell)) for times in _COMPANIES.values())]
                for cell in cells
            ),
        ],
    }
