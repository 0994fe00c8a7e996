"""No column gets its meaning by guess, and none that matters is dropped."""

import pytest
from helpers import alive, cell, fails, published, rates, workbook
from pytest import approx

import xladdin
from xladdin.reading import limits

AGES, Q = range(30, 100), rates(42, 30)
SELECT, ULTIMATE = published(350)  # three select years
LIVES = [1e5 * alive(Q, k) for k in range(len(Q))]
FIGURES = {
    "q": Q,
    "half": [q / 2 for q in Q],
    "p": [1 - q for q in Q],
    "m": [q / (1 - q / 2) for q in Q],
    "1000m": [1000 * q / (1 - q / 2) for q in Q],
    "l": LIVES,
    "L": [lives * (1 - q / 2) for lives, q in zip(LIVES, Q, strict=True)],
    "1000q": [1000 * q for q in Q],
}


def grid(columns, *titles, ages=AGES, age="Age"):
    figures = (FIGURES[kind] for kind in columns.values())
    rows = [[x, *row] for x, *row in zip(AGES, *figures, strict=True) if x in ages]
    width = len(columns)
    return [*([title, *[None] * width] for title in titles), [age, *columns], *rows]


def rate(table, column=None):
    return cell("MORT_Q", 40, cell("MORT_TABLE", table, column) if column else table)


@pytest.mark.parametrize(
    ("table", "column"),
    [
        (grid({"Male px": "p"}), None),
        (grid({"p_x": "p", "mx": "m"}), None),
        (grid({"px": "p", "m(x)": "m"}), "m(x)"),
        (grid({"1000 mx": "1000m"}), None),
        (grid({"nMx": "m"}), None),
        (grid({"Central death rate": "m"}), None),
        (grid({"Male": "m"}, "Central death rates, 2021"), None),
        (grid({"Male": "l"}, "Number of survivors"), None),
        (grid({"qx_m": "q", "qx_f": "half"}, ages=range(30, 45)), "qx_m"),
        (grid({"qx M": "q"}), None),
        (grid({"qx F/M": "q"}), None),
        (grid({"q per M": "1000q"}), None),
        (grid({"Preferred+": "half", "Preferred": "q"}), "preferred"),
        (grid({"Preferred +": "q", "Preferred": "half"}), "Preferred+"),
        (grid({"lx": "l", "Lx": "L"}), "lx"),
        (grid({"Lx": "L", "lx": "l"}), None),
        (grid({"Lx": "l"}), None),
        (grid({"Male lx": "l", "Male qx": "q", "Male ex": "half"}), None),
        (grid({"Mortality rate": "q", "Lapse rate": "half"}), None),
    ],
)
def test_a_column_is_read_as_its_heading_says(table, column):
    assert rate(table, column) == approx(Q[10], rel=1e-9)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (grid({"qy": "half", "qx": "q"}), "name one"),
        (grid({"qx": "q", "ly": "l"}), "name one"),
        (grid({"Male qx": "q", "Female lx": "l"}), "name one"),
        (grid({"Select": "half", "Standard+": "q"}), "name one"),
        (grid({"Select": "half", "Ultra": "q"}), "name one"),
        (grid({"Select": "half", "Ultimate": "q"}), '"issue age"'),
        (grid({"Duration 0": "half", "Durations 1+": "q"}), '"attained age"'),
        (grid({"Male": "q", "Female": "half"})[1:], "do not rise"),
        (grid({"Male": "p"}), '"survival rates"'),
        (grid({"Male": "1000q"}, ages=range(30, 45)), "per 1,000"),
        (grid({"Monthly qx": "half"}), "not death rates"),
        (grid({"5qx": "q"}), "not death rates"),
        (grid({1: "half", "Ultimate": "q"}, age="Alter"), '"issue age"'),
        (grid({"1-qx": "p"}), "not death rates"),
        (grid({"Male mu": "m"}), "not death rates"),
        (grid({"Male": "m"}, "Force of mortality"), "not death rates"),
        (grid({"Improvement rate": "half"}), "not death rates"),
        (grid({"% of VBT": "half"}), "not death rates"),
        (grid({"Lx": "L"}), "not death rates"),
        (grid({"l[x]": "l"}), "not death rates"),
        (grid({"q": "q"}, age="Policy year"), 'headed "age"'),
        (grid({"q per 100,000": "q"}, ages=range(30, 45)), "heading says"),
    ],
)
def test_a_column_in_doubt_is_refused(table, words):
    assert fails(rate(table), "#VALUE!", words)


def test_a_class_is_not_found_by_a_name_that_lacks_its_plus():
    table = grid({"Preferred+": "half", "Standard": "q"})
    assert fails(cell("MORT_TABLE", table, "Preferred"), "#VALUE!", "no single column")


def by_attained_age(header, first=30):
    def select(age, t):
        return SELECT[age - t][t] if age - t >= first else None

    return [header, *([a, *(select(a, t) for t in range(3)), ULTIMATE[a]] for a in range(30, 60))]


@pytest.mark.parametrize(
    "table",
    [
        by_attained_age(["Age", "Duration 0", "Duration 1", "Duration 2", "Durations 3+"]),
        by_attained_age(["Age", 1, 2, 3, "Ultimate"]),
        by_attained_age(["Att. age", 1, 2, 3, "Ultimate"], first=0),
        by_attained_age(["x", "q[x]", "q[x-1]+1", "q[x-2]+2", "qx"], first=0),
        [
            ["x", "q[x]", "q[x]+1", "q[x]+2", "qx"],
            *([x, *SELECT[x], ULTIMATE[x]] for x in range(30, 60)),
        ],
        [["Issue age", 0, 1, 2, "3+"], *([x, *SELECT[x], ULTIMATE[x + 3]] for x in range(30, 60))],
    ],
)
def test_select_grids_in_each_layout(table):
    assert xladdin.mort_q(40, table, range(6)).tolist() == rates(350, 40)[:6]
    assert cell("MORT_Q", 45, cell("MORT_TABLE", table, table[0][-1])) == ULTIMATE[45]


def test_a_grid_with_no_ultimate_column_ends_with_its_select_years():
    select = published(3287)[0]
    table = [["Age", *range(1, 26)], *([x, *select[x]] for x in range(30, 71))]
    assert cell("MORT_Q", 70, table, 24) == select[70][24]
    assert fails(cell("MORT_Q", 50, table, 25), "#NUM!", "only to t = 24")


def plan(**more):
    return {"benefit": [1000] * 4, "premium": [2, 2, 3, 3], **more}


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"sex": ["M", "M", "F", "F"]}, '"sex"'),
        ({"maturity": [None, None, None, 1000]}, '"maturity"'),
        ({"issue_age": [45] * 4}, "issue ages 4"),
        ({"Attained age": [45, 46, 47, 48]}, "issue ages 4"),
        ({"duration": [4, 3, 2, 1]}, '"duration"'),
    ],
)
def test_a_plans_column_that_could_change_the_answer_is_not_dropped(more, words):
    with pytest.raises(xladdin.InputError, match=words):
        xladdin.life_premium(35, plan(**more), 42, 0.04)


@pytest.mark.parametrize(
    "more",
    [
        {"Notes": [1, None, "see memo", 7]},
        {"Product": ["T4"] * 4},
        {"Duration": [1, 2, 3, 4], "age": [35, 36, 37, 38]},
        {"class": ["M"] * 4, "issue age": [35] * 4},
    ],
)
def test_one_that_could_not_is_passed_over(more):
    premiums = (xladdin.life_premium(35, given, 42, 0.04) for given in (plan(**more), plan()))
    assert len(set(premiums)) == 1


@pytest.mark.parametrize("more", [{"rider premium": [1] * 4}, {"waiver": ["Y"] * 4}])
def test_one_that_is_not_read_is_named(more):
    with pytest.warns(xladdin.ResultNote, match=next(iter(more))):
        premium = xladdin.life_premium(35, plan(**more), 42, 0.04)
    assert premium == xladdin.life_premium(35, plan(), 42, 0.04)


def test_a_second_column_of_assumptions_is_not_dropped():
    rows = [["preset", "Ziock 1970", None], ["interest", 0.03, 0.05]]
    assert fails(cell("TERM_EQUILIBRIUM", 37, "5 year term", 0, rows), "#VALUE!", "second value")


def test_a_listing_named_as_a_table_is_refused_unread(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "TABLE_BYTES", 2000)
    listing = {f"{column}{row}": row for column in "ABC" for row in range(1, 400)}
    (tmp_path / "big.xlsx").write_bytes(workbook(listing))
    (tmp_path / "big.csv").write_text("1,2,3\n" * 400)
    for name in ("big.xlsx", "big.csv"):
        assert fails(cell("MORT_Q", 50, str(tmp_path / name)), "#VALUE!", name, "the limit is")
