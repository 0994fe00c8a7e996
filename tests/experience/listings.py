"""Listings for the tests, and exposure counted a day at a time."""

import random
from collections import Counter
from datetime import date, timedelta

import pandas as pd
from helpers import ROOT

FILES = ROOT / "tests" / "files" / "experience"
SMALL = FILES / "census_small.csv"
DATES = ("2019-01-01", "2023-12-31")


def anniversary(issue, years):
    day = min(issue.day, 28) if issue.month == 2 and (issue.year + years) % 4 else issue.day
    return date(issue.year + years, issue.month, day)


def seeded(count, seed):
    """Many of them begin or end on an awkward day."""
    draw, rows = random.Random(seed), []
    awkward = [date(2016, 2, 29), date(2020, 2, 29), date(2019, 1, 1), date(2012, 12, 31)]
    for policy in range(count):
        issue = draw.choice(
            [*awkward, *(date(2008, 1, 1) + timedelta(draw.randrange(5900)) for _ in range(9))]
        )
        end = anniversary(issue, draw.randint(1, 12)) + timedelta(
            draw.choice([0, 0, 0, -1, 1, draw.randrange(300)])
        )
        cause = (
            draw.choice(["death", "lapse", "lapse", "conversion", "expiry", None])
            if end.year < 2025
            else None
        )
        kind = (draw.choice("MF"), draw.choice(["Preferred", "Standard"]))
        rows.append(
            (
                policy + 1,
                issue,
                draw.randint(25, 60),
                *kind,
                50_000 * draw.randint(1, 20),
                cause and end,
                cause,
            )
        )
    heads = ["policy", "issue_date", "issue_age", "sex", "class", "face", "end_date", "cause"]
    return pd.DataFrame(rows, columns=heads, dtype=object)


def day_by_day(listing, first, last, cause):
    """Each policy's years in the study: its row, the year, its exposure, and whether it left."""
    for _, policy in listing.iterrows():
        issue, end = policy.issue_date, policy.end_date or date(2100, 1, 1)
        last_day = end if policy.cause == "death" else end - timedelta(1)  # on which it is in force
        for year in range(1, last.year - issue.year + 2):
            begins, ends = anniversary(issue, year - 1), anniversary(issue, year)
            days = [begins + timedelta(n) for n in range((ends - begins).days)]
            if cause != "death" and not (first <= days[0] and days[-1] <= last):
                continue
            leaves = (
                policy.cause == cause and begins <= last_day < ends and first <= last_day <= last
            )
            counted = Counter(
                first <= day and (leaves or day <= min(last, last_day)) for day in days
            )
            if counted[True]:
                yield policy, year, counted[True] / len(days), leaves
