"""Numbers stored as text: `$1,234.50`, `(12.30)`, `0,00123`, `4%`."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from xladdin.errors import InputError

_DRESS = re.compile("[$\u20ac\u00a3\u00a5]|^'|^(?:USD|CAD|EUR|GBP)|(?:USD|CAD|EUR|GBP)$")
_SPACED = re.compile("(?<=\\d)[ '\u2019](?=\\d{3}(?!\\d))")
_SHARES = {"%": 2, "\u2030": 3}


def _pattern(group: str, mark: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+|\d*"
    return re.compile(
        rf"([+-]?)(?=[{mark}]?\d)({whole})(?:[{mark}](\d*))?(?:[eE]([+-]?\d{{1,3}}))?"
    )


_FORMS = {".": _pattern(",", "."), ",": _pattern(".", ",")}


class Figure(NamedTuple):
    """A number, with the decimal places that its text showed."""

    value: float
    decimals: int
    is_share: bool  # it carried a percent or per-mille sign


def _undress(text: str) -> tuple[str, int]:
    """Bare digits with their sign, and how far a percent sign moves the point."""
    text = unicodedata.normalize("NFKC", text).replace("\u2212", "-").strip()
    text = _SPACED.sub("", _DRESS.sub("", text).strip())
    if text[:1] == "(" and text[-1:] == ")":
        text = "-" + text[1:-1].strip()
    elif text[-1:] == "-":
        text = "-" + text[:-1]
    shift = _SHARES.get(text[-1:], 0)
    return (text[:-1].strip() if shift else text), shift


def read_figure(text: str, mark: str) -> Figure | None:
    """The number that `text` spells with the decimal `mark`, if it spells one."""
    bare, shift = _undress(text)
    found = _FORMS[mark].fullmatch(bare)
    if not found:
        return None
    sign, whole, places, power = found.groups("")
    exponent = int(power or 0) - shift
    digits = whole.replace(",", "").replace(".", "")
    value = float(f"{sign}{digits or 0}.{places or 0}e{exponent}")
    return Figure(value, len(places) - exponent, bool(shift)) if math.isfinite(value) else None


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark that these texts use, or None if they use both or show only `1,234`."""
    votes, doubtful = {".": 0, ",": 0}, False
    for text in texts:
        if "," in text or "." in text:
            bare = _undress(text)[0]
            fits = [mark for mark, form in _FORMS.items() if form.fullmatch(bare)]
            if len(fits) == 2 and "$" in text:  # dollars are written in the American way
                fits = ["."]
            if len(fits) == 1:
                votes[fits[0]] += 1
            doubtful = doubtful or (len(fits) == 2 and "," in bare)
    if votes[","] == votes["."] == 0:
        return None if doubtful else "."
    if min(votes.values()) > 1:
        return None
    return "," if votes[","] > votes["."] else "."


def figure_in(text: str, mark: str | None, where: str) -> Figure | None:
    """The number in `text`. `mark` decides only where the text can be read in two ways."""
    point, comma = read_figure(text, "."), read_figure(text, ",")
    figure = (comma or point) if mark == "," else (point or comma)
    if mark is None and point and comma and point.value != comma.value:
        raise InputError(
            f"{where} is {text!r}, where the separator could mark thousands or decimals; "
            "use one decimal mark throughout, and no thousands separator"
        )
    return figure


def number_in(text: str, where: str) -> float | None:
    """The number in one text that stands alone."""
    figure = figure_in(text, decimal_mark([text]), where)
    return figure.value if figure else None
