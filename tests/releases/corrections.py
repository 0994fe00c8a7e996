"""The corrections that docs/upgrading.md lists, with the recorded answers that each may change."""

import re
from typing import NamedTuple

FIRST, SECOND = "cd70f12", "0efc3fb"

_BY_MODEL_830 = r'=LIFE_RESERVE.*PLAN_TERM.*"(CRVM|XXX|XXX total|unitary|deficiency)"'


class Correction(NamedTuple):
    title: str
    asked: str = "(?!)"  # a pattern in the formula or command; by default none that is recorded
    releases: tuple[str, ...] = (FIRST, SECOND)
    refuses: bool = False  # the answer is now an error, and not another figure

    def covers(self, release, asked, was, now):
        is_refused = now is None or "#" in str(now) or now[0][1:] in ([1], [2])
        is_meant = release in self.releases and re.search(self.asked, asked)
        return bool(is_meant) and (is_refused or not self.refuses)


CORRECTIONS = [
    Correction("Reserves below cash values", r"=PRICE_.*(cash_value_table|,5,.*,1\))", (SECOND,)),
    Correction("The lowest premium"),
    Correction("A shock lapse in the last year"),
    Correction("Renewal rates below the level rate"),
    Correction("A class's mortality multiple"),
    Correction("Rate sheets in other units"),
    Correction("Percentages under a heading"),
    Correction("A bare list of tables"),
    Correction("Cells below the target"),
    Correction("Every band is profit tested"),
    Correction("Select rates under Model 830", _BY_MODEL_830),
    Correction("Unusual cash values and excess first premiums"),
    Correction(
        "Segments where the face amount changes", r'=LIFE_RESERVE.*"benefit".*"(CRVM|XXX|unitary)'
    ),
    Correction("The net premium reserve", r"=LIFE_RESERVE_SCHEDULE.*VM-20 NPR"),
    Correction("The tax tests", r"=TAX_TESTS"),
    Correction("The tables of a plan, as a set"),
    Correction("Extended term above the 1980 CET", r"=NF_C(ERTIFY|OMPLIANCE).*1980 CET"),
    Correction("A memorandum's year and reserve basis"),
    Correction("Verdicts that now pass"),
    Correction("Whole life that steps down"),
    Correction("The 1980 CSO's select rates"),
    Correction("Classes without their own mortality", r'=PRICE_.*"(SM|Female)"', refuses=True),
    Correction("Assumptions that were dropped", r"(blank-\w+|class-column)\b", refuses=True),
    Correction(
        "One premium for a rate book", r'=PRICE_(BOOK|MIX|NPV).*"age".*"premium"', refuses=True
    ),
    Correction("Values in the wrong unit"),
    Correction("A fee per policy in the nonforfeiture functions", r"=NF_.*PLAN_", refuses=True),
    Correction("Gaps in a listing"),
    Correction("CRVM for premiums that rise", r'=LIFE_RESERVE.*"benefit".*"CRVM"', (FIRST,)),
    Correction("Nonforfeiture verdicts", r"=NF_(COMPLIANCE|CERTIFY|EXEMPTION)|exhibit/", (FIRST,)),
    Correction("Leavers in renewable term"),
    Correction("Library tables", r"=MORT_INFO", (FIRST,)),
    Correction("Presets", r"=TERM_PRESET", (FIRST,)),
    Correction("Formulas that `calc` got wrong", r"'calc/", (FIRST,)),
]
