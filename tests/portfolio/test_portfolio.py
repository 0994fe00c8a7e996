"""A portfolio's tables, against its policies priced one at a time."""

import itertools
import random

import pytest
from portfolio.described import BASIS, CSO, FACES, SHEETS, TERMS, alone, as_sheet, cells, fee, table
from pytest import approx

import xladdin
from xladdin.portfolio import rates as solving

pytestmark = pytest.mark.filterwarnings("ignore::xladdin.ResultNote")
SPECIMEN = {"plan": 20, "issue age": 41, "class": "Standard male", "face amount": 600_000}
MIX = [
    ["Policy ID", "Level period", "Sex", "Class", "Issue Age", "Face Amount", "Policy Count"],
    ["a", "T10", "M", "preferred", 40, 100_000, 30],
    ["b", "10-year term", "F", "smoker", 42, 499_999, 5],
    ["c", 20, "M", "standard", 41, 1e6, 12],
]
SOLD = [
    (10, 1e5, "Male preferred", 40),
    (10, 1e5, "Female smoker", 42),
    (20, 5e5, "Male standard", 41),
]


@pytest.fixture(scope="module")
def rates():
    return cells(table("Rate book"))


def summary(**changes):
    return dict(table("Summary", **changes).to_numpy())


def test_each_rate_is_the_least_in_cents_that_meets_the_target(rates):
    assert len(rates) == 2 * (9 + 5) and (20, 1e5, "Female smoker", 41) not in rates
    margins = cells(table("Profit by cell"))
    for cell, rate in rates.items():
        above, below = (
            xladdin.price_measures(*alone(*cell, r)).margin for r in (rate, rate - 0.01)
        )
        assert below < 0.05 <= above == approx(margins[cell])
    assert list(summary().values())[:2] == ["solved", 0] and "exempt" in summary().values()


def test_a_band_at_half_price_is_below_the_target(rates):
    cheap = {cell: rate / 2 if cell[1] == 5e5 else rate for cell, rate in rates.items()}
    assert summary(frozen_rates=as_sheet(cheap))["Cells below the target"] == 14


def test_a_band_that_only_the_rates_have_is_tested_too(rates):
    more = {(n, 2e6, name, x): 0.1 for n, band, name, x in rates if band == 5e5}
    found = cells(table("Profit by cell", frozen_rates=as_sheet(rates | more)))
    policy = alone(10, 5e5, "Male standard", 40, 0.1, 2e6)
    assert found[10, 2e6, "Male standard", 40] == approx(xladdin.price_measures(*policy).margin)


def test_the_specimen_solves_only_its_own_rate(rates, monkeypatch):
    monkeypatch.setattr(solving, "all_lines", None)
    shown = table("Specimen", subject=SPECIMEN, terms=TERMS | {"business": "ordinary"}).Value
    rate = rates[SOLD[2]]
    found = xladdin.price_measures(*alone(*SOLD[2], rate, 600_000))
    assert list(shown[:4]) == approx([rate, 600 * rate + 60, found.npv, found.margin])


def test_the_mix_is_the_sum_of_its_policies(rates):
    found = table("Portfolio", subject=MIX).set_index("Group")
    policies = [alone(*cell, rates[cell], row[5]) for cell, row in zip(SOLD, MIX[1:], strict=True)]
    counts, each = [row[6] for row in MIX[1:]], [xladdin.price_profit(*one) for one in policies]
    measures = [xladdin.price_measures(*one) for one in policies]
    npvs = [n * one.npv for n, one in zip(counts, measures, strict=True)]
    premiums = [n * one.premiums_value for n, one in zip(counts, measures, strict=True)]
    yearly = [
        sum(n * one.signature.get(t, 0) for n, one in zip(counts, each, strict=True))
        for t in range(21)
    ]
    whole, margin = found.loc["Whole portfolio"], sum(npvs) / sum(premiums)
    assert [whole["Present value of profit"], whole["Profit margin"]] == approx([sum(npvs), margin])
    assert whole["First-year strain"] == approx(-yearly[0] - yearly[1])
    assert sum(p / (1 + whole.IRR) ** t for t, p in enumerate(yearly)) == approx(0, abs=1e-4)
    assert found.loc["20-year term"].iloc[-1] == approx(npvs[2] - margin * premiums[2])
    assert list(table("Profit by year", subject=MIX)["Profit by cell"][:21]) == approx(yearly)


def test_our_rank_among_competitors(rates):
    ours = rates[SOLD[0]] * 200 + 75
    keys, policy = ["Plan", "Class", "Age", "Face"], [10, "Male preferred", 40, "$200,000"]
    quotes = {"A": ours - 20, "B": ours, "C": ours + 9, "D": "n/a"}
    wide = [[*keys, *quotes], [*policy, *quotes.values()], [20, "Female smoker", 41, 1e5, 300]]
    long = [[*keys, "Company", "Annual premium"], *([*policy, *one] for one in quotes.items())]
    for sheet in (long, wide):
        found = table("Market position", subject=sheet)
        figures = [ours, ours - 20, ours, ours + 9, 2, 4, 20, 20 / (ours - 20)]
        assert list(found.iloc[0])[4:] == [*map(approx, figures), "A"]
    assert found["Our premium"][1] == "not sold"


def out_of_order(rates):
    """Each rule as the manual states it."""
    found = set()
    for (a, one), (b, two) in itertools.permutations(rates.items(), 2):
        differ, gap = [n for n in range(4) if a[n] != b[n]], 1e-9
        if differ == [3] and b[3] == a[3] + 1 and two < one - gap:
            found.add(("The rate falls with age", b))
        if (
            differ == [2]
            and (a[2], b[2]) == ("Male preferred", "Male standard")
            and two < one - gap
        ):
            found.add(("A better class costs more", b))
        if differ == [0] and a[0] < b[0] and two < one - gap:
            found.add(("A longer level period costs less", b))
        if differ == [1] and a[1] < b[1]:
            larger = two * b[1] / 1000 + fee(b[1])
            if larger < one * FACES[a[1]] / 1000 + fee(a[1]) - gap:
                found.add(("A larger face costs less in total", b))
            if larger > one * b[1] / 1000 + fee(a[1]) + gap:
                found.add(("A larger band has a higher rate", a))
    return found


@pytest.mark.parametrize(("seed", "way"), [(1, "raising them"), (2, "lowering them"), (3, None)])
def test_the_rules_and_the_nearest_rates_that_obey_them(rates, seed, way):
    draw = random.Random(seed)
    rough = {
        c: round(r * draw.uniform(0.7, 1.4) * draw.choice([1, 1, 0.6]), 2) for c, r in rates.items()
    }
    given = {"frozen_rates": as_sheet(rough), "terms": TERMS | {"smoothing": way}}
    listed = table("Rate rules", **given).iloc[5:].to_numpy()
    assert {(r[0], (int(r[2][:2]), *r[3:6])) for r in listed} == out_of_order(rough)
    smooth, step = cells(table("Smoothed rates", **given)), -0.01 if seed == 2 else 0.01
    changed = [cell for cell in smooth if smooth[cell] != rough[cell]]
    assert changed and not out_of_order(smooth)
    for cell in changed:
        assert (smooth[cell] - rough[cell]) * step > 0
        assert out_of_order(smooth | {cell: smooth[cell] - step})
    gains = [
        xladdin.price_npv(*alone(*c, smooth[c])) - xladdin.price_npv(*alone(*c, rough[c]))
        for c in changed
    ]
    cost = table("Smoothing cost", subject=MIX, **given).iloc[0]
    assert (cost["Cells changed"], cost["Average change in profit"]) == (
        len(gains),
        approx(sum(gains) / len(gains)),
    )
    more = sum(
        r[5] * r[6] / 1000 * (smooth[c] - rough[c]) for c, r in zip(SOLD, MIX[1:], strict=True)
    )
    assert cost["Change in the mix's premium"] == approx(more)


@pytest.mark.parametrize("refund", [1, "11: 0.5; 20: 1"])
def test_return_of_premium_is_priced_with_the_values_that_are_tested(refund):
    plans = [
        ["Level years", "Lowest age", "Highest age", "Refund"],
        [10, 40, 40],
        [20, 40, 40, refund],
    ]
    rate = cells(table("Rate book", plans=plans))[20, 5e5, "Male standard", 40]
    basis, cso = alone(20, 5e5, "Male standard", 40)[2], CSO.format("male composite")
    basis |= {"cash_value_table": cso, "cash_value_interest": 0.045} if refund == 1 else {}
    plan = xladdin.plan_term(40, 20, 80, 5, f"300% of {cso}", refund, 60)
    assert 0 <= rate - xladdin.price_solve(40, plan, basis, "margin", 0.05) < 0.01
    assert set(table("Compliance", plans=plans).Plan) == {"20-year return of premium"}
    assert set(table("Exempt book", plans=plans).Plan) == {"10-year term"}
    verdict = summary(plans=plans)["Nonforfeiture, all ages and classes"]
    assert verdict == ("pass" if refund == 1 else "FAIL")  # no value is given before year 11


def test_a_refund_by_year_is_the_cash_value_that_is_shown_and_buys_its_own_benefits():
    plans = [["Level years", "Lowest age", "Highest age", "Refund"], [20, 41, 41, "6: 0.3; 20: 1"]]
    plans.append([10, 41, 41])
    rate = cells(table("Rate book", plans=plans))[20, 5e5, "Male standard", 41]
    shown = table("Policy values", plans=plans, subject=SPECIMEN).set_index("Year")
    assert shown["Cash value"][5] == 0 and shown["Cash value"][6] == approx(0.3 * 6 * rate * 600)
    cso = CSO.format("male composite")
    term = xladdin.life_insurance(56, 24, cso, 0.045)
    refund = 20 * rate / 1000 * xladdin.life_pure_endowment(56, 5, cso, 0.045)
    worth = shown["Paid-up"][15] * (term + refund)
    assert worth >= shown["Cash value"][15] > 0
    tests = table("Compliance", plans=plans).set_index("Test").Verdict
    assert tests["paid-up value"] == tests["extended term value"] == "pass"


def notes_of(name, **changes):
    with pytest.warns(xladdin.ResultNote) as heard:
        xladdin.portfolio_table(name, **SHEETS | changes)
    return " ".join(str(note.message) for note in heard)


def test_a_band_that_the_frozen_rates_lack_is_noted(rates):
    fewer = as_sheet({cell: rate for cell, rate in rates.items() if cell[:2] != (20, 5e5)})
    said = notes_of("Profit by cell", frozen_rates=fewer)
    assert 'for "20-year term" have no band from 500,000' in said and "10-year" not in said


def test_a_premium_that_falls_after_the_level_period_is_noted(rates):
    dear = as_sheet(dict.fromkeys(rates, 12))
    assert "the premium falls when the level" in notes_of("Profit by cell", frozen_rates=dear)


def test_a_plans_column_only_narrows_a_classs_ages():
    limited = with_column("classes", "Issue ages", "41 to 42")
    sold = cells(table("Rate book", **limited))
    assert {x for *_, x in sold} == {41, 42} and not any(
        c[::2] == (20, "Female smoker") for c in sold
    )


def test_an_average_is_no_competitor_and_a_plan_is_carried_down():
    quotes = [
        ["Product", "Class", "Issue age", "Face", "Acme", "Average", "Our premium"],
        ["T10", "Female tobacco", 40, 1e5, 500, 300, 310],
        [None, "F SM", 41, 1e5, 520, 300, 310],
    ]
    found = table("Market position", subject=quotes)
    assert list(found["Out of"]) == [2, 2] and list(found["Lowest"]) == [500, 520]
    assert set(found.Plan) == {"10-year term"} and set(found.Class) == {"Female smoker"}


def test_final_expense():
    words, graded, cso = (
        "whole life endowing at 100",
        "110% of premiums for 2 years",
        "3287 ultimate",
    )
    basis = {"lapses": 0.08, "earned_rate": 0.05, "hurdle_rate": 0.1, "acquisition_cost": 200}
    basis |= {"reserve_method": "CRVM", "reserve_interest": 0.035}
    given = {
        "plans": [["Plan", "Lowest age", "Highest age", "Graded"], [words, 65, 66, graded]],
        "classes": [SHEETS["classes"][0][:4], ["All", "200% of 3287", cso, cso]],
        "bands": {"band": [2000], "face": [10_000]},
        "assumptions": dict(basis), "by_year": None, "stated_lapses": None,
    }  # fmt: skip
    rate = table("Rate book", **given).All[0]
    basis |= {"table": "200% of 3287", "face": 10_000, "reserve_table": cso}
    basis |= {"cash_value_table": cso, "cash_value_interest": 0.045}
    plan = xladdin.plan_life(65, words, rate, 60, graded)
    assert 0 <= rate - xladdin.price_solve(65, plan, basis, "margin", 0.05) < 0.01
    values = table("Policy values", subject={"issue_age": 65}, **given)["Cash value"]
    assert list(values) == list(xladdin.nf_values(65, plan, cso, 0.045, 10_000).cash_value)


def test_a_table_file_that_changes_is_read_again(tmp_path):
    path, found = tmp_path / "own.csv", []
    classes = [SHEETS["classes"][0], ["All", f"90% of {path}", *SHEETS["classes"][1][2:5]]]
    for q in (0.001, 0.003):
        path.write_text("age,q\n" + "".join(f"{x},{q * 1.08 ** (x - 40)}\n" for x in range(30, 90)))
        found.append(table("Rate book", classes=classes).All[0])
    assert found[1] > 2 * found[0]


def with_column(sheet, name, value):
    head, *rows = SHEETS[sheet]
    return {sheet: [[*head, name], *([*row, value] for row in rows)]}


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        ("Rate book", {"assumptions": BASIS | {"premium": 2}}, "Remove the assumption premium"),
        ("Rate book", {"assumptions": BASIS | {"policy_fee": 2}}, "type it on Inputs"),
        ("Rate book", with_column("classes", "Cash values", 5), "Remove the assumption cash"),
        ("Rate book", with_column("classes", "X factors", 0.5), "filed for a whole plan"),
        ("Rate book", with_column("classes", "T30", "20 to 40"), '"T30" is not a known name'),
        ("Rate book", with_column("plans", "Policy fee", 30), "both plans and bands give"),
        ("Rate book", with_column("plans", "Name", "Same"), 'two plans called "Same"'),
        ("Rate book", {"by_year": [["Year", "Commission", "Plan"], [1, 1, 15]]}, "the plan is 15"),
        ("Profit by cell", {"frozen_rates": {"Age": [40], "Rate": [1]}}, "must name the plan"),
        ("Specimen", {"subject": SPECIMEN | {"issue age": 42}}, "sold at ages 40 to 41"),
        ("Specimen", {"subject": SPECIMEN | {"face amount": 5e4}}, "below the lowest band"),
        (
            "Portfolio",
            {"subject": [MIX[0], ["a", 20, "F", "smoker", 41, 1e5, 1]]},
            "row 2.*not sold",
        ),
        ("Portfolio", {"subject": [[*MIX[0], "Lapses"], [*MIX[1], 0.1]]}, "would be left out"),
        ("Market position", {"subject": [[*MIX[0][1:6], "A"], [*MIX[1][1:6], 14]]}, "whole year"),
        (
            "Market position",
            {"subject": [["Monthly"], [*MIX[0][1:6], "A"], [*MIX[1][1:6], 99]]},
            "annual",
        ),
    ],
)
def test_what_is_refused(name, changes, words):
    with pytest.raises(xladdin.InputError, match=words):
        table(name, **changes)


def test_a_row_of_the_model_that_no_plan_uses_is_noted():
    model = [["behavior", "Modern fitted"], ["behavior_conversion_rates", 0.2]]
    said = notes_of("Rate book", model=model, terms=TERMS | {"lapse_basis": "stated"})
    assert "behavior_conversion_rates is not used in the rates" in said


def test_a_target_irr_below_the_hurdle_rate_is_noted():
    said = notes_of("Rate book", terms=TERMS | {"Solve for": "generalized irr"})
    assert "The target IRR of 5% is below the hurdle rate" in said


def test_a_face_amount_that_may_be_in_thousands_is_noted():
    mix = {"issue_age": [35, 40], "policies": [1, 1], "face": [250_000, 500]}
    with pytest.warns(xladdin.ResultNote, match="A face amount is 500 dollars"):
        xladdin.price_mix(mix, "T10", {"table": 3265, "premium": 2})
