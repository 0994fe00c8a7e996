"""A rate sheet gives the same plan in any layout."""

import itertools

import pytest
from helpers import cell, fails

AGES, SEXES, CLASSES, BANDS = (35, 36, 37), ("Male", "Female"), ("Preferred", "Smoker"), (1e5, 25e4)
WRITTEN = {1e5: "$100,000-$249,999", 25e4: "250K+"}


def rate(x, sex="Male", name="Preferred", band=1e5, years=20):
    return round(years / 20 * (x / 30 - 0.2 * (sex == "Female") + len(name) / 9 - band / 1e6), 2)


def rates(x, **whose):
    return [rate(x, name=name, **whose) for name in CLASSES]


def block(**whose):
    return [["Issue age", *CLASSES], *([x, *rates(x, **whose)] for x in AGES)]


def beside(*blocks):
    return [[c for row in rows for c in (*row, None)] for rows in zip(*blocks, strict=True)]


def titled(title, **whose):
    return [[title, None, None], *block(**whose)]


def both(x, **whose):
    return [*rates(x, **whose), *rates(x, sex="Female", **whose)]


WIDE = [["Age", *CLASSES * 2], *([x, *both(x)] for x in AGES)]
EVERY = list(itertools.product(AGES, SEXES, CLASSES))
BY_SEX = {
    "long": [["Age", "Class", "Rate"], *([x, f"{s} {c}", rate(x, s, c)] for x, s, c in EVERY)],
    "long with sex": [
        ["ID", "Risk Class", "Gender", "Issue Age", "Annual premium per $1,000", "Remarks"],
        *([n, c, s[0], x, rate(x, s, c), "ok"] for n, (x, s, c) in enumerate(EVERY[::-1])),
    ],
    "sex column": [
        ["Issue age", "Sex", *CLASSES],
        *([x, s[0] if x == 35 else None, *rates(x, sex=s)] for s in SEXES for x in AGES),
    ],
    "merged headers": [["Form T-20"], [None, "Male", None, "Female", None], *WIDE],
    "filled headers": [["Sex", "Male", "Male", "Female", "Female"], *WIDE],
    "sex below": [
        [None, "Preferred", None, "Smoker", None],
        ["Age", "M", "F", "M", "F"],
        *([x, *(rate(x, s, c) for c in CLASSES for s in SEXES)] for x in AGES),
    ],
    "stacked": [
        ["Acme Life"], *titled("Male rates"), [], *titled("Female rates", sex="Female"),
        ["Rates are annual."],
    ],
    "side by side": beside(titled("Males"), titled("Females", sex="Female")),
    "across": [
        ["Sex", "Class", *AGES],
        *([s, c, *(rate(x, s, c) for x in AGES)] for s in SEXES for c in CLASSES),
    ],
    "periods": [
        ["Level period", "Sex", "Age", *CLASSES],
        *([n, s, x, *rates(x, sex=s, years=n)] for n in (10, 20) for s in SEXES for x in AGES),
    ],
    "periods in titles": [
        row
        for n in (10, 20)
        for s in SEXES
        for row in titled(f"{n}-year term, {s}", sex=s, years=n)
    ],
}  # fmt: skip
BY_BAND = {
    "band header": [
        [None, WRITTEN[1e5], None, WRITTEN[25e4], None],
        WIDE[0],
        *([x, *rates(x), *rates(x, band=25e4)] for x in AGES),
    ],
    "band titles": [
        row for n, b in enumerate(BANDS) for row in titled(f"Band {n}: {WRITTEN[b]}", band=b)
    ],
    "bands across": [
        ["Class", "Age", "100K", "250K"],
        *([c, x, *(rate(x, name=c, band=b) for b in BANDS)] for c in CLASSES for x in AGES),
    ],
}


def plan(sheet, ages="35 to 37"):
    width = max(map(len, sheet))
    rows = [[*row, *[None] * (width - len(row))] for row in sheet]
    return cell("PLAN_TERM", ages, 20, 65, rows, "200% of 3291 ultimate")


def first_rates(sheet, ages="35 to 37"):
    head, *rows = plan(sheet, ages)
    year = head.index("year")
    return {tuple(row[:year]): row[year + 2] for row in rows if row[year] == 1}


@pytest.mark.parametrize("layout", BY_SEX)
def test_by_sex_and_class(layout):
    assert first_rates(BY_SEX[layout]) == {(f"{s} {c}", x): rate(x, s, c) for x, s, c in EVERY}


@pytest.mark.parametrize("layout", BY_BAND)
def test_by_band(layout):
    cells = itertools.product(CLASSES, BANDS, AGES)
    assert first_rates(BY_BAND[layout]) == {(c, b, x): rate(x, name=c, band=b) for c, b, x in cells}


def test_age_bands_and_blocks_that_go_on():
    assert first_rates([["Age", "Rate"], ["30-35", 1], ["36 to 36", 1.2], ["37+", 1.5]]) == {
        (35,): 1, (36,): 1.2, (37,): 1.5,
    }  # fmt: skip
    halves = [["Age", "Rate"], [35, 1], [36, 1.1]], [["Age", "Rate"], [37, 1.2], [38, 1.3]]
    for sheet in (beside(*halves), [*halves[0], ["Page 2 (continued)"], *halves[1]]):
        assert list(first_rates(sheet, "35 to 38").values()) == [1, 1.1, 1.2, 1.3]


def test_a_class_may_stop_short_in_long_form():
    sheet = [row for row in BY_SEX["long"] if row[:2] != [37, "Male Smoker"]]
    assert len(first_rates(sheet)) == len(EVERY) - 1


@pytest.mark.parametrize(
    ("sheet", "words"),
    [
        ([*block(), *block(sex="Female")], "age 35 is repeated from row 2"),
        (beside(block(), block(sex="Female")), '"Preferred" is repeated'),
        ([r for r in BY_SEX["long"] if r[:2] != [36, "Male Smoker"]], "age 36 for Male Smoker"),
        ([["Age", "Rate"], ["30-36", 1], ["36-40", 2]], "age 36 is repeated"),
        ([["Plan", "Age", "Rate"], *(["T10", x, 1] for x in AGES)], "level period of 20 years"),
        ([["Age", "Class", "Rate", "Fee"], [35, "A", 1, 60]], '"Fee" is not a class'),
        ([["Monthly rates"], *BY_SEX["across"]], "must be annual"),
    ],
)
def test_what_is_in_doubt_is_refused(sheet, words):
    assert fails(plan(sheet), "#VALUE!", words)
