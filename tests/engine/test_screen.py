"""The screen of every table in the library. Each find is corrected, or has a caution."""

import re
from collections import defaultdict
from functools import cache
from itertools import combinations

import numpy as np
import pytest
from helpers import published
from pytest import approx

import xladdin
from xladdin.mortality import catalogue, library
from xladdin.mortality.names import find_table
from xladdin.mortality.screen import cautions, clash


@cache
def loaded():
    entries = catalogue.entries()
    ids = [e.key for e in entries if isinstance(e.key, int) and e.status == catalogue.LOADS]
    return {i: (library.published(i), library.load(i)) for i in ids}


@pytest.mark.slow
def test_the_whole_library():
    """One test, since loading the library is most of its time."""
    same_rates = defaultdict(list)
    for identity, (source, table) in loaded().items():
        said = " ".join([*table.about.notes, *cautions(table)])
        titles = [source.name, source.description, *(part.description for part in source.parts)]
        if "[x-t]+t" in "".join(titles) and table.select_period > 1:
            assert "listed by attained age" in said, identity
        if clash(*titles):
            assert "title" in said, identity
        if re.search(r"^(1958|1980|2001|2015|2017) .*(CSO|CET|VBT)", source.name):
            assert not cautions(table) or identity == 184, (identity, said)
        if not np.isnan(np.append(table.ultimate, [np.nan] * 75)[45:75]).any():
            same_rates[table.ultimate[45:75].tobytes()].append(identity)
        for short in re.findall(r"\b[A-Z]{2,3}\d\d\b(?= \w+ years? select)", titles[2]):
            assert find_table(short).about.soa_id == identity
    for one, other in (pair for ids in same_rates.values() for pair in combinations(ids, 2)):
        tables = [loaded()[identity][1] for identity in (one, other)]
        names = [
            re.sub("Männlich", "Male", t.about.name).replace("Weiblich", "Female") for t in tables
        ]
        periods = [re.findall(r"\d{4}/\d+", name) for name in names]
        if clash(*names) or periods[0] != periods[1]:
            assert any(map(cautions, tables)), (one, other)


def test_am92_gives_the_published_select_annuities():
    assert xladdin.life_annuity([40, 50], "life", "AM92", 0.04) == approx(
        [20.009, 17.454], abs=5e-4
    )
    assert xladdin.mort_q(40, "AM92", [0, 1]).tolist() == [0.000788, 0.000962]


@pytest.mark.parametrize("identity", [2360, 2361, 2362, 2363])
def test_select_rates_listed_by_attained_age_are_read_down_the_diagonal(identity):
    listed = published(identity)[0]
    years = range(len(listed[60]))
    assert xladdin.mort_q(60, identity, list(years)).tolist() == [listed[60 + t][t] for t in years]


def test_tm92s_mislabelled_ultimate_rates_are_its_own():
    assert xladdin.mort_q(60, "TM92") == 0.004874
    assert all(published(2515)[1][age] == q for age, q in published(2362)[1].items())


@pytest.mark.parametrize(
    ("identity", "words"),
    [
        (1601, "0.0897 at [48]+2"),
        (895, "at age 64"),
        (2328, "one row out"),
        (2328, "jump by 40% in policy year 5"),
        (1480, "do not rise"),
        (1005, "above the ultimate"),
        (662, "titles disagree"),
    ],
)
def test_a_find_is_shown(identity, words):
    assert words in xladdin.mort_info(identity).set_index("item").value["caution"]


def test_a_users_table_read_the_wrong_way_round_is_caught():
    select, ultimate = published(2362)
    rows = [[x, *select[x], ultimate[x + 5]] for x in range(30, 80)]
    info = xladdin.mort_info([["age", 1, 2, 3, 4, 5, "ultimate"], *rows]).set_index("item").value
    assert "do not rise in policy year 3" in info["caution"]
