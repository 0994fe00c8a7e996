"""The SOA library, and finding tables in it."""

import math
import re

import numpy as np
import pytest
from helpers import ROOT, cell, fails, published, rates
from pytest import approx

import xladdin
from scripts.make_catalogue import catalogue_text
from xladdin.mortality import catalogue, library, names
from xladdin.mortality.names import find_table


@pytest.mark.slow
def test_every_mortality_table_loads_or_is_refused_with_its_id_and_reason():
    listed = [
        e for e in catalogue.entries() if isinstance(e.key, int) and e.status != "not mortality"
    ]
    loaded = 0
    for entry in listed:
        if entry.status != catalogue.LOADS:
            assert fails(cell("MORT_Q", 50, entry.key), "#VALUE!", str(entry.key), entry.status)
            assert not re.search("CSO|CET|VBT|Basic", entry.name)
            continue
        table, loaded = library.load(entry.key), loaded + 1
        assert 0 <= table.q.min() <= table.q.max() <= 1
        ultimate = published(entry.key)[1]
        if max(ultimate.values()) <= 1 and entry.key not in (2153, 3601, 3602, 3603, 3604):
            ages = [age for age in ultimate if age < table.last_age]
            assert table.ultimate[ages].tolist() == [ultimate[age] for age in ages], entry
    assert len(listed) == 1845
    assert f"{loaded:,} load" in (ROOT / "docs" / "mortality.md").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_catalogue_is_up_to_date():
    assert (ROOT / "tables" / "catalogue.csv").read_text(encoding="utf-8") == catalogue_text()


@pytest.mark.parametrize(
    ("identity", "x"),
    [
        (3287, 35),
        (3265, 60),
        (1447, 40),
        (1041, 40),
        (357, 1),
        (357, 42),
        (1076, 16),
        (2319, 40),
        (352, 37),
    ],
)
def test_a_select_life_runs_into_the_ultimate_rates(identity, x):
    assert find_table(str(identity)).rates(x).tolist() == rates(identity, x)


def test_a_one_year_select_table_in_two_columns():
    assert xladdin.mort_q(60, 811, 1) == published(811)[1][61]
    assert xladdin.mort_q(60, 811) < xladdin.mort_q(60, "811 ultimate")


def test_survivors_become_rates_except_beside_a_mistyped_number():
    assert xladdin.mort_q(1, 2718) == approx(1 - 855 / 1000)
    assert fails(cell("MORT_Q", 14, 2718), "#NUM!", "x is 14")


def test_issue_ages_in_fives_are_interpolated_by_ratio():
    select, ultimate = published(352)
    ratio = 0.4 * select[37][2] / ultimate[39] + 0.6 * select[42][2] / ultimate[44]
    assert xladdin.mort_q(40, 352, 2) == approx(ratio * ultimate[42])


def test_karup_king_on_request():
    a, b, c, d = (published(355)[0][x][0] for x in (32, 37, 42, 47))
    assert xladdin.mort_q(38, "355 Karup-King") == approx(
        -0.064 * a + 0.912 * b + 0.168 * c - 0.016 * d
    )


def test_mislabelled_ages_are_moved_and_the_description_says_so():
    assert xladdin.mort_q(37, 353) == published(353)[0][35][0]
    assert xladdin.mort_q(40, 3601, 15) == published(3601)[1][40]
    assert all("notes" in set(xladdin.mort_info(i)["item"]) for i in (353, 3601))


@pytest.mark.parametrize(
    ("name", "identity"),
    [
        ("2017 CSO male composite ANB", 3287),
        ("anb COMPOSITE male cso 2017", 3287),
        ("2017 unloaded CSO male composite ANB", 3361),
        ("1941 CSO", 3),
        ("1941 CSO ALB", 4),
        ("2015 VBT female non-smoker age last birthday", 3270),
        ("2015 VBT male composite ANB", 3273),
        ("1980 CSO male ANB", 42),
        ("1980 CSO male composite ANB", 42),
        ("SOA 42", 42),
        ("2017 CSO M NS ANB", 3291),
        ("2017CSO FSM ALB", 3298),
        ("17 CSO m comp anb", 3287),
        ("2017 CSO unisex 80/20 composite ANB", 3281),
        ("2017 CSO 20/80 composite ANB", 3277),
        ("2015 VBT MNS ANB", 3265),
        ("80 CSO female ANB", 36),
        ("CSO80 M ANB", 42),
        ("58 CET M ANB", 9),
        ("1980 CSO unisex 80/20 composite ANB", 108),
        ("1980 CSO table F composite ANB", 132),
        ("01 CSO S&U M/NS ANB", 1137),
        ("AF92", 2361),
        ("TM92", 2362),
        ("TF92", 2363),
        ("PMA92", 2365),
        ("American Experience", 300),
        ("2001 CSO select and ultimate male smoker ALB", 1518),
    ],
)
def test_names(name, identity):
    about = find_table(name).about
    assert (about.soa_id, about.ultimate_only) == (identity, False)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("2017 CSO male", ("3287", "3291", "3289")),
        ("1961 CSI", ("310", "extended")),
        ("80 CSO", ("could be",)),
        ("2017 CSO unisex NS ANB", ("could be 5",)),
        ("1958 CSO", ("could be 4",)),
        (750, ("750", "not of mortality")),
        (1501, ("calendar year",)),
        (3139, ("factors",)),
        (999999, ("no table 999999",)),
        ("no such thing", ("no such thing",)),
        (0, ("table is 0",)),
        ("0% of 3", ("above 0",)),
        (True, ("TRUE",)),
    ],
)
def test_doubtful_and_unusable_tables_are_refused(table, words):
    assert fails(cell("MORT_Q", 40, table), "#VALUE!", *words)


def test_every_tables_own_name_still_finds_it():
    statutory = [e for e in catalogue.entries() if re.search("CSO|CET|VBT", e.name)]
    for entry in (e for e in statutory if e.status == catalogue.LOADS and not e.detail):
        assert names._parse(entry.name)[:4] == (entry.key, "", 1, False), entry.name


def test_modifiers_and_closing():
    assert xladdin.mort_q(40, "130% of 1941 CSO") == approx(1.3 * published(3)[1][40])
    assert xladdin.mort_q(40, "3287 ultimate") == published(3287)[1][40]
    assert published(3265)[1][120] == 0.5
    assert xladdin.mort_q(120, "3265 ultimate") == xladdin.mort_q(120, "50% of 3265 ultimate") == 1
    assert xladdin.mort_q(98, "200% of 1941 CSO") == 1


def test_a_short_table_is_left_open():
    table = [[age, 0.01] for age in range(40, 60)]
    assert cell("LIFE_PURE_ENDOWMENT", 40, 20, table, 0) == approx(1000 * 0.99**20)
    for n in (21, "life"):
        assert fails(cell("LIFE_ANNUITY", 40, n, table, 0.04), "#NUM!", "ends at age 59")


def test_the_standard_tables_match_their_textbook():
    assert xladdin.life_annuity([20, 45, 65], "life", "Standard Ultimate", 0.05) == approx(
        [19.9664, 17.8162, 13.5498], abs=5e-5
    )
    moments = (np.arange(20_000) + 0.5) / 20_000
    force = np.mean(0.9 ** (2 - moments) * (0.00022 + 2.7e-6 * 1.124 ** (50 + moments)))
    assert xladdin.mort_q(50, "Standard Select") == approx(1 - math.exp(-force))
    assert "reconstruction" in find_table("O[M]").name


@pytest.mark.parametrize("identity", [3, 3287, 1136, 1076, 352])
def test_a_spilled_table_reads_back_the_same(identity):
    ours, back = find_table(str(identity)), cell("MORT_TABLE", identity)
    for x in ours.issue_ages[[0, 30, -1]].tolist():
        assert cell("LIFE_ANNUITY", x, "life", back, 0.04) == approx(
            cell("LIFE_ANNUITY", x, "life", identity, 0.04)
        )


def test_search():
    assert xladdin.mort_search("unismoke 2015 vbt")["id"].tolist() == [3273, 3274, 3275, 3276]
