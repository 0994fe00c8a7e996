"""The typeface of an exhibit, and how much room text takes in it.

Windows and macOS have Verdana. Elsewhere it falls back on DejaVu Sans, whose letters are about as
wide, so a page that fits in one program fits in another and is never shrunk in printing.
"""

import re
from functools import cache
from unicodedata import east_asian_width

from xladdin.sheets import look

FACE = "Verdana"
DIGIT = 0.636  # ems
LEADING = 1.22
_EMS = {
    **dict.fromkeys("ilj'", 0.3),
    **dict.fromkeys(" .,", 0.36),
    **dict.fromkeys('ftrIJ:;()[]/-"', 0.44),
    **dict.fromkeys("cszkvxy", 0.57),
    **dict.fromkeys("w+=<>&#", 0.83),
    **dict.fromkeys("mMW%@", 1.02),
}
_CAPITAL, _BOLD = 0.73, 1.14


@cache
def _letter(letter: str) -> float:
    if east_asian_width(letter) in "WF":
        return 1.05
    return _EMS.get(letter, _CAPITAL if letter.isupper() else DIGIT)


def ems(text: str, is_bold: bool = False) -> float:
    return sum(map(_letter, text)) * (_BOLD if is_bold else 1)


def lines_of(text: str, room: float, is_bold: bool = False) -> list[str]:
    """The text as it wraps within `room` ems. Joined again, the lines are the whole text."""
    lines, used = [""], 0.0
    for word in re.findall(r"\n|\S+ *|[^\S\n]", text):
        is_too_long = ems(word.rstrip(), is_bold) > room
        for part in word if is_too_long else [word]:
            if part != "\n" and used and used + ems(part.rstrip(), is_bold) > room:
                lines.append("")
                used = 0
            lines[-1] += part
            used += ems(part, is_bold)
            if part == "\n":
                lines.append("")
                used = 0
    return lines


def figure(number: float, form: str) -> str:
    """A number as a spreadsheet shows it in one of our formats."""
    if form == look.GENERAL or look.is_text(form):
        return f"{number:.10g}"
    places = len(re.sub(r"[^0#]", "", form.partition(".")[2]))
    commas = "," if "," in form else ""
    shown = f"{number:{commas}.{places}{'%' if '%' in form else 'f'}}"
    return re.sub("^-?", r"\g<0>$", shown) if "$" in form else shown
