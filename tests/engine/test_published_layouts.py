"""Tables in the layouts in which they are published."""

import pytest
from helpers import rates
from pytest import approx

import xladdin

LAYOUTS = {
    "blanks after the last survivors": ("Age,lx\n98,500\n99,300\n100,150\n101,\n", "", (98,), 0.4),
    "a summary below": ("Age,qx\n40,0.001\n41,0.002\n\ne40,38.5", "", (41,), 0.002),
    "labelled": ("Case,\u00c2ge (x),2020,2021\nb,40,0.1,0.2\nb,41,0.3,0.4", "#2021", (41,), 0.4),
    "typed headings": (
        "IssueAge|int,Age|int,Duration|int,vals\n40,40,1,0.1\n40,41,2,0.2\n41,41,1,0.15\n41,42,2,0.3",
        "", (40, 1), 0.2,
    ),
    "two panels": ("x,qx,,x,qx\n40,0.1,,42,0.3\n41,0.2,,43,0.4", "#qx", (43,), 0.4),
    "headings across a gap": (
        "Men,,,Women,,\n,,,,,\nAge,S,N,Age,S,N\n40,0.4,0.2,40,0.3,0.1", "#Women#S", (40,), 0.3,
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout(tmp_path, name):
    text, pick, (x, *t), expected = LAYOUTS[name]
    (path := tmp_path / "table.csv").write_text(text, encoding="utf-8")
    assert xladdin.mort_q(x, f"{path}{pick}", *t) == approx(expected)


def test_a_hint_is_never_the_pick_that_failed(tmp_path):
    (path := tmp_path / "table.csv").write_text("Age,q,q\n40,0.3,0.1\n41,0.4,0.2")
    with pytest.raises(xladdin.TableError, match=r'"file\.csv#column 2"'):
        xladdin.mort_q(40, f"{path}#q")


def test_a_scale_as_the_society_writes_its_first_age(tmp_path):
    text = "Scale X\n,2020,2021+\n\u2264 20,0.01,0.02\n21,0.03,0.04\n22,0.05,0.06"
    (path := tmp_path / "scale.csv").write_text(text, encoding="utf-8")
    table = xladdin.mort_improve(42, path, 2019, 2021)
    assert xladdin.mort_q(10, table) == approx(rates(42, 10)[0] * 0.99 * 0.98)


def test_the_1980_cso_by_age_last_birthday_follows_from_that_by_nearest():
    """Transactions of the Society of Actuaries 33 (1981), page 673, which is SOA table 41."""
    ages = range(1, 99)
    assert xladdin.mort_q(ages, "42 converted to ALB") == approx(
        [rates(41, x)[0] for x in ages], abs=1.1e-5
    )
    back = xladdin.mort_age_basis(41, "ANB")
    assert xladdin.mort_q(range(30, 90), back) == approx(rates(42, 30)[:60], rel=0.012)
    with pytest.raises(xladdin.TableError, match="already by age last"):
        xladdin.mort_age_basis(41, "ALB")


def test_an_age_basis_is_not_converted_without_the_next_age_or_twice(tmp_path):
    with pytest.raises(xladdin.LimitError, match="issue ages are 0 to 94"):
        xladdin.mort_q(95, "3287 converted to ALB")
    (path := tmp_path / "male ALB.csv").write_text("Age,qx\n40,0.001\n41,0.002")
    with pytest.raises(xladdin.TableError, match="already by age last birthday"):
        xladdin.mort_q(40, f"{path} converted to ALB")
