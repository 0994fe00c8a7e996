"""What the words above a column of mortality figures say of it."""

import re
import unicodedata
from enum import Enum

from xladdin.reading.grid import Cell, as_text, label

_TIMES = r"(per|/|x|\*|\u00d7) ?"
_UNITS = (
    (rf"{_TIMES}(1[,. ]?000[,. ]?000|million)\b", 1_000_000.0),
    (rf"{_TIMES}(100[,. ]?000|100k)\b|\b100[,. ]?000 ?[x*\u00d7]? ?[qm]", 100_000.0),
    (rf"{_TIMES}10[,. ]?000\b|\b10[,. ]?000 ?[x*\u00d7]? ?[qm]", 10_000.0),
    (
        rf"{_TIMES}\$?(1[,. ]?000|thousand|mille?)\b(?![,.]\d)|\bper \$?[mk]\b"
        r"|\b1[,. ]?000 ?[x*.\u00b7\u00d7]? ?(q|m ?x)|\u2030",
        1000.0,
    ),
    (r"((?<![\d ])%|(?<!\d) %|^%|per ?cent\b)(?! of)|per 100\b", 100.0),
)
_AGE = re.compile(
    r"(issue_?|attained_?|entry_|select_|exact_)?ages?(_x|_anb|_alb|_(in_)?years|_at_\w+|_interval|_labels|_codes)?"
    r"|x|x_age|agegrp"
)
_FOREIGN_AGES = {
    "alter",
    "altersjahre",
    "edad",
    "idade",
    "\u00e2ge",
    "et\u00e0",
    "leeftijd",
    "wiek",
}
_YEAR_WORDS = r"(?:1_?000_?)?(?:(?:select|sel|durations?|dur|d|policy|years?|yr|y|t|q|qx|l|x)_?)*"
_DURATION = re.compile(rf"{_YEAR_WORDS}(?:(?<=x_)\d+_)?(\d*)(?:_per_1_?000)?")


class Holds(Enum):
    """What a column holds, with the words that say so. Of several, the first is the best to use."""

    RATES = r"(\d+_?)?q_?[xy]?|(death_|mortality_)?(rates?|probability)|mortality"
    SURVIVORS = r"l_?[xy]|survivors|lives|living|alive|surviving"
    SURVIVAL = r"[1n]?p_?[xy]|^p$"
    CENTRAL = r"(n|10*)?_?m_?[xy]|central(_death|_mortality)?_rates?(_of_mortality)?"
    OTHER = (
        r"(mu|\u03bc)(_?x)?|\d*[acdenrst]_?[xy]|survival|force|lapses?|withdrawals?|factors?|multiples?"
        r"|monthly|quarterly|weekly|month|^([2-9]|[1-9]\d)_?[qpm]_?x"
        r"|expectancy|expectation|exposures?|^deaths$|(?<!with_)(?<!after_)(?<!no_)improvements?"
        r"|^(gross_|net_|annual_)?premiums?(_rates?)?(_per_\w+)?$|^of|probability_of_surviving"
    )

    def found_in(self, words: str) -> re.Match[str] | None:
        return re.search(rf"(?:^|_)(?:{self.value})(?=_|$|1_?000)", words)


def holds(cell: Cell) -> Holds | None:
    """None for a header, such as Male, that does not say."""
    if re.search(r"1 ?- ?q|\bl ?_?\[", str(cell), re.IGNORECASE):
        return Holds.OTHER
    order = (Holds.OTHER, Holds.SURVIVAL, Holds.CENTRAL, Holds.RATES, Holds.SURVIVORS)
    return next((kind for kind in order if kind.found_in(label(cell))), None)


def holds_by_title(text: str) -> Holds | None:
    """The same for a title, in which only the plainest words count."""
    signs = {
        Holds.RATES: r"\bq_?x\b|probabilit\w+ of (death|dying)",
        Holds.SURVIVAL: r"^PROBSURV$|probability of surviving between",
        Holds.SURVIVORS: r"\bsurvivors\b|\bl_?x\b",
        Holds.CENTRAL: r"\bcentral (death |mortality )?rates?\b|\bm_?x\b"
        # The Human Mortality Database's title, and Eurostat's code.
        r"|death rates \((period|cohort) \d|^DEATHRATE$",
        Holds.OTHER: r"\bforces? of mortality\b|^\W*(lapse|improvement) (rates|scale)"
        r"|^(LIFEXP|(TOT)?PYLIVED|NUMBERDYING)$",
    }
    return next((kind for kind, sign in signs.items() if re.search(sign, text, re.I)), None)


def whose(cell: Cell) -> frozenset[str]:
    """The words that say which lives a column is for: male in "Male qx", and y in "qy"."""
    words, kind = label(cell), holds(cell)
    found = kind and kind.found_in(words)
    if not found:
        return frozenset(words.split("_"))
    rest = f"{words[: found.start()]}_{words[found.end() :]}{'_y' * found[0].endswith('y')}"
    plain = {"", "per", "of", "number", "death", "dying", "1", "000", "1000", "qx", "lx", "rate"}
    plain |= {"a", "b", "c"} if len(words) > 12 else set()  # a footnote's letter
    return frozenset(rest.split("_")) - plain - ({"y"} if len(found[0]) > 4 else set())


def unit(text: str) -> float | None:
    """How many lives the rates are for, where `text` says: 1,000 for "per 1,000"."""
    text = unicodedata.normalize("NFKC", text).casefold().replace("_", " ")
    return next((lives for pattern, lives in _UNITS if re.search(pattern, text)), None)


def unit_in_prose(text: str) -> float | None:
    """The same for a title or a note, which must be speaking of the rates."""
    about_rates = re.search(r"rate|death|mortality|\bq|^\W*per\b|values|figures", text, re.I)
    return unit(text) if about_rates and not re.search("premium|\\d ?%", text, re.I) else None


def is_age(cell: Cell) -> bool:
    return _AGE.fullmatch(label(cell)) is not None


def names_ages(cell: Cell) -> bool:
    """The same, or the word in another language, which leaves open what kind of age it is."""
    return is_age(cell) or label(cell).removesuffix("_x") in _FOREIGN_AGES


def is_attained_age(cell: Cell) -> bool:
    named = label(cell)
    return bool(re.fullmatch(r"((attained|att|ultimate|ult)_)?age|attained|x_\d+", named)) and (
        "[" not in str(cell)
    )


def is_issue_age(cell: Cell) -> bool:
    return bool(re.search(r"issue|entry|select|\[x\]", str(cell), re.IGNORECASE))


def is_time(cell: Cell) -> bool:
    return bool(re.fullmatch(r"(policy_|calendar_)?(years?|durations?|dur|months?|t)", label(cell)))


def is_key(cell: Cell) -> bool:
    """Whether a column with this heading tells one table from another."""
    others = (
        r"sex|gender|period|time(_period)?|cohort|country|region|class|smoker|table(_id)?|jahr|freq"
    )
    return is_time(cell) or bool(re.fullmatch(others, label(cell)))


def is_words(cell: Cell) -> bool:
    return (
        isinstance(cell, str)
        and re.match(r"\W*[^\W\d]", cell) is not None
        and "age " not in cell[:4].lower()
    )


def is_ultimate(cell: Cell) -> bool:
    """As in `Ultimate`, `Durations 2+` or `5 and over`."""
    onward = re.fullmatch(r"(.*\d) ?(\+|(and|&) over)", as_text(cell), re.IGNORECASE)
    by_word = re.search(r"(?<![a-z])ult(imate)?(?![a-z])", label(cell))
    return bool(by_word or (onward and duration(onward[1]) is not None))


def duration(cell: Cell) -> int | None:
    """The number in a header such as `3`, `Dur 3` or `q[x]+2`; 0 for `q[x]` and `select`."""
    found = _DURATION.fullmatch(label(cell)) if cell is not None else None
    if not found or not (found[1] or re.search(r"\[x\]|sel", str(cell), re.IGNORECASE)):
        return None
    return int(found[1] or 0)
