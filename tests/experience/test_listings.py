"""Listings as administration systems export them give the study of the plain listing."""

import warnings
from datetime import date, timedelta

import pandas as pd
import pytest
from experience.listings import DATES, SMALL, anniversary, seeded
from pytest import approx

import xladdin
from xladdin.experience.generated import generated_listing

pytestmark = pytest.mark.filterwarnings("ignore::xladdin.ResultNote")
PLAIN = seeded(200, 1)
CODES = {"death": "04", "lapse": "14", "conversion": "10", "expiry": "12", None: ""}


def results(listing, options=None):
    studies = (
        xladdin.study_rates(
            listing, *DATES, cause, 3265 if cause == "death" else 0.05, options=options
        )
        for cause in ("death", "lapse", "conversion")
    )
    return pd.concat(studies)[["events", "exposure_amount", "expected"]].to_numpy()


def dated(write, blank=""):
    return PLAIN.assign(
        **{n: [write(d) if d else blank for d in PLAIN[n]] for n in ("issue_date", "end_date")}
    )


def with_words(**words):
    return PLAIN.assign(cause=[words[cause or "none"] for cause in PLAIN.cause])


def vm_51():
    """A row for each year in which a policy is observed."""
    rows = [
        (
            year,
            f"A{p.policy:07}",
            1,
            f"{p.issue_date:%Y%m%d}",
            p.issue_age,
            p.face,
            *(
                (f"{p.end_date + timedelta(40):%Y%m%d}", f"{p.end_date:%Y%m%d}", CODES[p.cause])
                if p.end_date and p.end_date.year == year
                else ("", "", "")
            ),
        )
        for year in range(2019, 2025)
        for p in PLAIN.itertuples()
        if p.issue_date.year <= year <= (p.end_date or date.max).year
    ]
    heads = (
        "Observation Year;Policy Number;Segment Number;Issue Date;Issue Age;"
        "Face Amount of Insurance at Issue;Termination Reported Date;Actual Termination Date;"
        "Cause of Termination"
    )
    return pd.DataFrame(rows, columns=heads.split(";"))


def late(days):
    ends = zip(PLAIN.end_date, PLAIN.cause, strict=True)
    return PLAIN.assign(
        end_date=[end + timedelta(days) if cause == "lapse" else end for end, cause in ends]
    )


EXPORTS = {
    "yyyymmdd": dated(lambda d: f"{d:%Y%m%d}", "99991231"),
    "serial numbers": dated(lambda d: (d - date(1899, 12, 30)).days, 0),
    "month first": dated(lambda d: f"{d.month}/{d.day}/{d.year} 12:00:00 AM", "NULL"),
    "day first": dated(lambda d: f"{d:%d.%m.%y}"),
    "named months": dated(lambda d: f"{d:%d%b%Y}".upper()),
    "own headings": PLAIN.set_axis(
        [
            "POL_NBR",
            "IssueDt",
            "Iss Age",
            "Gender",
            "UW Class",
            "Face Amt ($)",
            "TERM_DATE",
            "Policy Status",
        ],
        axis=1,
    ),
    "own words": with_words(
        death="Death Claim",
        lapse="SURRENDERED",
        conversion="Terminated - Converted",
        expiry="Expired",
        none="Premium Paying",
    ),
    "codes": PLAIN.assign(cause=PLAIN.cause.map(CODES.get)),
    "status and reason": PLAIN.assign(
        status=["Terminated" if c else "Active" for c in PLAIN.cause]
    ),
    "dates by cause": PLAIN.assign(
        date_of_death=PLAIN.end_date.where(PLAIN.cause == "death"),
        end_date=PLAIN.end_date.where(PLAIN.cause != "death"),
    ),
    "birth dates": PLAIN.drop(columns="issue_age").assign(
        DOB=[anniversary(p.issue_date, -p.issue_age) + timedelta(150) for p in PLAIN.itertuples()]
    ),
    "dollars": PLAIN.assign(face=[f"${face:,.2f}" for face in PLAIN.face]),
    "thousands": PLAIN.assign(face=PLAIN.face // 1000).rename(columns={"face": "Face (000s)"}),
    "paid to": late(31).assign(paid_to_date=PLAIN.end_date),
    "VM-51": vm_51(),
}


@pytest.fixture(scope="module")
def plain():
    return results(PLAIN)


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export(plain, tmp_path, name):
    EXPORTS[name].to_csv(path := tmp_path / "listing.csv", index=False)
    assert results(path) == approx(plain)


@pytest.mark.parametrize(
    ("separator", "encoding"), [("|", "utf-8-sig"), ("\t", "utf-16"), (";", "cp1252")]
)
def test_a_file_with_titles_and_totals(plain, tmp_path, separator, encoding):
    head, *rows = PLAIN.assign(agent="Zo\u00eb").to_csv(index=False, sep=separator).splitlines()
    lines = ["Term extract", "", head, *rows[:50], "", head, *rows[50:], "", "Total: 200 records"]
    (path := tmp_path / "listing.txt").write_text("\r\n".join(lines), encoding=encoding)
    assert results(path) == approx(plain)


def test_a_workbook_and_a_range(plain, tmp_path):
    PLAIN.to_excel(path := tmp_path / "listing.xlsx", startrow=2, index=False)
    assert results(path) == approx(plain)
    assert results([list(PLAIN), *PLAIN.to_numpy().tolist()]) == approx(plain)


def test_options_name_what_is_not_recognized(plain):
    listing = with_words(death="D", lapse="L", conversion="C", expiry="E", none="A")
    options = "issue_date = PED; death = D, X; lapse = L; conversion = C; other = E; in_force = A"
    assert results(listing.rename(columns={"issue_date": "PED"}), options) == approx(plain)


def test_lapses_dated_at_the_end_of_grace():
    on_time = PLAIN[
        [
            c != "lapse" or e.day == i.day
            for c, e, i in PLAIN[["cause", "end_date", "issue_date"]].values
        ]
    ]
    on_time = pd.concat([on_time] * 3).assign(policy=range(1, 1 + 3 * len(on_time)))
    ends = zip(on_time.end_date, on_time.cause, strict=True)
    listing = on_time.assign(end_date=[e + timedelta(31) if c == "lapse" else e for e, c in ends])
    with pytest.raises(xladdin.InputError, match="grace_days = 31"):
        results(listing)
    assert results(listing, "grace_days = 31") == approx(results(on_time))


def changed(**cells):
    listing = pd.read_csv(SMALL, dtype=object)
    for name, cell in cells.items():
        listing.loc[6, name] = cell
    return listing


@pytest.mark.parametrize(
    ("listing", "words"),
    [
        (changed(cause="pending"), 'row 8: the status "pending" is not known'),
        (changed(policy="3"), "row 8: this policy is also in row 4"),
        (changed(end_date="2001-01-01"), "row 8: the policy ends before it is issued"),
        (changed(end_date=None), "row 8: the policy has ended, but no date"),
        (changed(cause=None), "row 8: the policy has ended, but no cause"),
        (changed(cause="active"), "row 8: the policy is in force, but has an end date"),
        (changed(issue_date="2011-02-30"), 'row 8: "issue_date" is not a date'),
        (changed(issue_date=None), "row 8: the issue date is blank"),
        (changed(issue_date="9/10/2011"), "cannot be told apart"),
        (changed(issue_date="13/10/2011", end_date="10/13/2021"), "some with the month first"),
        (changed(face="0"), "row 8: the policy has ended and its face amount is 0"),
        (changed(cause="Died 2011-03-04, claim 88123"), "row 8: the status is free text"),
        (pd.concat([changed().iloc[:1, 1:]] * 500), "only policies in force"),
        (changed(face=None), "row 8: the face amount is blank"),
        (changed(issue_age="5"), "row 8: .* no rate for issue age 5"),
        (
            changed().assign(date_of_issue="2011-01-01").rename(columns={"issue_date": "iss_dt"}),
            "say which",
        ),
        (vm_51().query("`Observation Year` > 2020"), "no rows for the observation year 2019"),
    ],
)
def test_what_is_refused(listing, words):
    with pytest.raises(xladdin.InputError, match=words) as refusal:
        results(listing)
    assert "2011" not in str(refusal.value)


@pytest.mark.parametrize("row", [1, 9])
def test_a_row_with_too_many_fields(tmp_path, row):
    lines = SMALL.read_text().splitlines()
    lines[row] = lines[row].replace("0000,", "0,000,")
    (path := tmp_path / "listing.csv").write_text("\n".join(lines))
    with pytest.raises(xladdin.InputError, match=f"row {row + 1} has more fields"):
        results(path)


@pytest.mark.parametrize("by", ["policy", "issue_date"])
def test_no_group_is_one_policy(by):
    with pytest.raises(xladdin.InputError, match="would show single policies"):
        xladdin.study_rates(SMALL, *DATES, "death", None, by)


def test_the_reconciliation():
    counts = xladdin.study_policies(SMALL, *DATES).set_index("item").policies
    left_out = counts[counts.index.str.startswith("Left out")]
    assert (counts["Policy rows read"], counts["Policies studied"]) == (24, 20)
    assert list(left_out) == [0, 0, 0, 1, 1, 2] and counts.iloc[8:16].sum() == 20
    assert (counts["Deaths counted"], counts["Lapses counted"]) == (6, 6)


def notes_of(*study):
    with warnings.catch_warnings(record=True, action="always") as heard:
        xladdin.study_rates(*study)
    return " ".join(str(note.message) for note in heard)


def test_months_that_look_under_reported():
    assert "Late reports" not in notes_of("generated", 2019, 2024, "lapse")
    assert "Late reports may be missing" in notes_of("generated", 2019, 2025, "lapse")


def test_a_table_for_other_lives_is_noted():
    assert "on females are measured against a table for males" in notes_of(
        PLAIN, *DATES, "death", 3265
    )


def test_lapses_dated_at_the_end_of_their_month_are_refused():
    listing = generated_listing(20_000)
    listing["Termination date"] += pd.offsets.MonthEnd(0)
    with pytest.raises(xladdin.InputError, match=r"grace_days = (29|30)"):
        xladdin.study_rates(listing, 2019, 2024, "lapse")


def test_a_block_is_exposed_from_the_year_in_which_it_is_first_observed():
    rows = vm_51()
    is_bought = rows["Policy Number"].str[-1] < "5"
    late, early = rows[is_bought & (rows["Observation Year"] > 2021)], rows[~is_bought]
    found, *parts = (
        xladdin.study_rates(own, year, 2023, "death").exposure.sum()
        for own, year in ((pd.concat([late, early]), 2019), (late, 2022), (early, 2019))
    )
    assert found == approx(sum(parts))


def test_policies_issued_by_conversion_are_not_term_experience(plain):
    new = PLAIN.assign(policy=PLAIN.policy + 1000, original_issue_date=date(2000, 1, 1))
    assert results(pd.concat([PLAIN, new])) == approx(plain)
