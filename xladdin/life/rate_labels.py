"""Whom a rate is for, from the words above it and beside it on a rate sheet."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from xladdin.life.bands import face_named
from xladdin.reading.grid import Cell, as_text, label, name_key

PLAN, BAND, SEX, CLASS, SMOKING = "plan", "band", "sex", "class", "smoking"
_KEYS = {
    PLAN: r"(plan|product)(_(name|code))?|(level_)?(period|term|years)",
    BAND: r"(size_|face_)?band|(min(imum)?|least)_(face|size)(_amount)?|face(_amount)?",
    SEX: r"sex|gender",
    CLASS: r"((risk|rate|rating|premium|underwriting|uw)_)?class",
    SMOKING: r"(smok(er|ing)|tobacco|nicotine)(_(status|use|class))?",
}
_SEXES = {"m": "Male", "male": "Male", "males": "Male", "u": "Unisex"}
_SEXES |= {"f": "Female", "female": "Female", "females": "Female"}
_PERIOD = re.compile(
    r"(?i)\b(?:(?:T|LT|term)[- ]?(\d\d?)\b|(\d\d?)[- ]?(?:years?|yrs?)\b(?: level)?(?: term)?)"
)
_FACES = re.compile(
    r"(?i)\$? ?\d[\d,.]* ?(?:k|mm?)?\b(?: ?(?:\+|(?:-|\u2013|to) ?\$?[\d,.]+ ?[km]*))?"
)
_OF_A_BAND = re.compile(r"(?i)\b(band( \w\b)?|faces?|amounts?|of|(and|or) (up|over|more|above))\b")


class Labels(NamedTuple):
    plan: str = ""
    band: float | None = None
    sex: str = ""
    words: tuple[str, ...] = ()

    @property
    def rate_class(self) -> str:
        return " ".join(filter(None, (self.sex, *self.words)))

    def adding(self, other: "Labels") -> "Labels":
        band = self.band if other.band is None else other.band
        return Labels(
            other.plan or self.plan, band, other.sex or self.sex, self.words + other.words
        )


def key_headed(head: Cell) -> str | None:
    """What a column says of each row, if its heading is such as Sex or Band."""
    return next((key for key, words in _KEYS.items() if re.fullmatch(words, label(head))), None)


def keyed(key: str, head: Cell, cell: Cell) -> Labels:
    """From a cell in such a column, other than a band's."""
    text = as_text(cell)
    if key == PLAN:
        return Labels(plan=text)
    if key == SEX:
        return Labels(sex=_SEXES.get(label(cell), text))
    if key == SMOKING and label(cell) in ("y", "yes", "true", "n", "no", "false"):
        word = label(head).partition("_")[0].replace("smoking", "smoker")
        text = (word if label(cell)[0] in "yt" else f"non{word}").capitalize()
    return Labels(words=(text,))


def said(cell: Cell) -> Labels:
    """From a title or a heading, such as "Male, 20-year term, $250,000 and up"."""
    text, plan, band = as_text(cell), "", None
    if period := _PERIOD.search(text):
        text, plan = text.replace(period[0], " "), period[0]
    for found in _FACES.finditer(text):
        face = face_named(found[0].strip(" ,."))
        if face and face > 2100 and not re.search(r"(?i)\bper ?$", text[: found.start()]):
            text, band = _OF_A_BAND.sub(" ", text.replace(found[0], " ")), face
            break
    words = re.findall(r"[^\s,;:|()]*\w[^\s,;:|()]*", text)
    sexes = [word for word in words if label(word) in _SEXES]
    sex = _SEXES[label(sexes[0])] if sexes else ""
    return Labels(plan, band, sex, tuple(word for word in words if word not in sexes[:1]))


def class_key(name: Cell) -> str:
    """A class's name with its sex first, so that "Preferred Male" is "Male preferred"."""
    words = as_text(name or "").replace(",", " ").split()
    sexes = [_SEXES[label(word)] for word in words if label(word) in _SEXES]
    return name_key(" ".join([*sexes, *(word for word in words if label(word) not in _SEXES)]))


def class_meant(name: Cell, names: Iterable[str]) -> str | None:
    """The one with that name; or else the only one that differs in its word for smoking."""

    def plainly(own: Cell) -> str:
        text = re.sub(r"(?i)\b(ns|nt|non[- ]?(smoker|tobacco))\b", "nonsmoker", as_text(own))
        return class_key(re.sub(r"(?i)\b(sm|tobacco)\b", "smoker", text))

    names = list(names)
    for key in (class_key, plainly):
        if len(found := [own for own in names if key(own) == key(name)]) == 1:
            return found[0]
    return None


def period_named(name: Cell) -> int | None:
    """The years in a name that says no more, such as 20, "T20" or "20-year term"."""
    found = _PERIOD.fullmatch(text := as_text(name))
    return int(found[1] or found[2]) if found else int(text) if text.isdecimal() else None


def plans_meant(names: Iterable[str], own: str, level_years: int | None) -> list[str]:
    """Those that have a plan's own name; or if none has, its level period."""
    names = list(names)
    return [name for name in names if own and name_key(name) == name_key(own)] or [
        name for name in names if level_years and period_named(name) == level_years
    ]
