"""What the words above a column of mortality figures say of it."""

import re
import unicodedata

from xladdin.reading.grid import Cell, label, shown

_UNITS = (
    (r"(per|/|x|\*|\u00d7) ?(100[,. ]?000|100k)\b|\b100[,. ]?000 ?[x*\u00d7]? ?q", 100_000.0),
    (r"(per|/|x|\*|\u00d7) ?10[,. ]?000\b|\b10[,. ]?000 ?[x*\u00d7]? ?q", 10_000.0),
    (
        r"(per|/|x|\*|\u00d7) ?\$?(1[,. ]?000|thousand|mille?|m|k)\b(?![,.]\d)"
        r"|\b1[,. ]?000 ?[x*.\u00b7\u00d7]? ?q|\u2030",
        1000.0,
    ),
    (r"(?<![\d ])%|(?<!\d) %|^%|per ?cent\b(?! of)|per 100\b", 100.0),
)
_AGE = re.compile(r"(issue_|attained_|entry_|select_)?ages?(_x|_anb|_alb|_years|_at_\w+)?|x")
_SURVIVORS = re.compile(r"(^|_)(l_?x|survivors|lives|living|alive|surviving)(_|$)")
_RATES = re.compile(r"(^|_|000)(q_?x?|rates?|mortality|probability)(_|$)")
_DURATION = re.compile(
    r"(?:1_?000_?)?(?:(?:select|sel|duration|dur|d|policy|year|yr|y|t|q|qx|x)_?)*(\d*)"
    r"(?:_per_1_?000)?"
)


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


def is_attained_age(cell: Cell) -> bool:
    named = label(cell)
    return bool(re.fullmatch(r"((attained|att|ultimate|ult)_)?age|attained|x_\d+", named)) and (
        "[" not in str(cell)
    )


def is_survivors(cell: Cell) -> bool:
    return _SURVIVORS.search(label(cell)) is not None and not is_rates(cell)


def is_rates(cell: Cell) -> bool:
    return _RATES.search(label(cell)) is not None


def is_other_function(cell: Cell) -> bool:
    """Whether the header names something that looks like a death rate but is not one."""
    other = r"p_?x|m_?x|mu(_?x)?|d_?x|e_?x|(^|.*_)(lapses?|survival|central|force)(_.*|$)"
    return re.fullmatch(other, label(cell)) is not None


def is_ultimate(cell: Cell) -> bool:
    return bool(re.search(r"(?<![a-z])ult", label(cell))) or shown(cell).rstrip('"').endswith("+")


def duration(cell: Cell) -> int | None:
    """The number in a header such as `3`, `Dur 3` or `q[x]+2`; 0 for `q[x]` and `select`."""
    found = _DURATION.fullmatch(label(cell)) if cell is not None else None
    return int(found[1] or 0) if found else None
