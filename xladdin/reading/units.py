"""What a number is measured in, and the signs that it was meant in another unit."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from statistics import median

from xladdin.errors import InputError
from xladdin.notes import note
from xladdin.reading.grid import Cell, shown

_PLUS = re.compile(r"(?:^|[:;,] *)\+ *[\d.]")


@dataclass(frozen=True)
class Unit:
    name: str  # as a message says it
    bars: str = ""  # the signs, of % $ and +, that show a value to be in another unit
    usual: tuple[float, float] = (-1e300, 1e300)  # beyond these a value draws a note; 0 never does
    advice: str = ""
    typical: float | None = None  # a fraction is seldom above this, nor a percentage below it

    def usually(self, low: float, high: float) -> "Unit":
        return replace(self, usual=(low, high))

    def check_written(self, cell: Cell, name: str) -> None:
        """Refuse text such as "5%" for an amount, "$25" for a share or "+10%" for a multiple."""
        if not (isinstance(cell, str) and self.bars):
            return
        for sign in self.bars:
            if _PLUS.search(cell) if sign == "+" else sign in cell:
                advice = f"; {self.advice}" if self.advice else ""
                raise InputError(f"{name} is {shown(cell)}, but it must be {self.name}{advice}")

    def is_usual(self, value: float) -> bool:
        return not value or self.usual[0] <= value <= self.usual[1]

    def note_unusual(self, values: Iterable[float], name: str) -> None:
        for value in values:
            if not self.is_usual(value):
                note(f"{name} is taken as {100 * value:g}%, which is unusual; {self.advice}.")
                return

    def under(self, heading: str, values: Sequence[float], where: str) -> tuple[float, ...]:
        """Bare numbers under a heading that may say "percent", "per 1,000" or "monthly".

        A spreadsheet holds a cell that shows 6% as 0.06, so the heading alone cannot decide.
        """
        check_annual([heading], where)
        lives = 100.0 if says_percent(heading) else amount_per(heading)
        if self is PER_1000 and lives not in (None, 1000):
            raise InputError(f"{where} says {shown(heading)}, but it must hold {self.name}")
        if self.typical is None or not lives or not any(values):
            return tuple(values)
        sizes = [abs(value) for value in values if value]
        are_fractions = median(sizes) <= self.typical and max(sizes) <= max(3 * self.typical, 1)
        scale, first = 1 if are_fractions else lives, next(filter(None, values))
        reading = f"{first:g} is read as {100 * first / scale:g}%"
        note(f"{where} is headed {shown(heading)}, and its {reading}.")
        return tuple(value / scale for value in values)


NUMBER = Unit("a number")
COUNT = Unit("a plain number, with no % or $ sign", "%$")
PER_1000 = Unit("an amount per 1,000 of insurance", "%")
DOLLARS = Unit("an amount in dollars", "%")
SHARE = Unit("a share", "$", advice="type 5% as 0.05", typical=1)
DECREMENT = replace(SHARE, typical=0.3)
RATE = Unit("an annual rate", "$", (-0.02, 0.25), "type 4% as 0.04, and 0.5% as 0.005", 0.2)
IMPROVEMENT = replace(RATE, usual=(-0.05, 0.05), advice="type 1% as 0.01", typical=0.05)
OF_PREMIUM = replace(SHARE, usual=(0, 2), typical=1.5)
MARGIN = replace(SHARE, usual=(-0.5, 0.5), advice="10% more is 0.1, and 10% fewer is -0.1")
MULTIPLE = Unit("a multiple", "$+", (0.3, 20), "10% more is 1.1, and 10% less is 0.9", 20)

_OTHER_MODE = re.compile(
    r"\b(monthly|quarterly|(bi-?)?weekly|semi[- ]?annual(ly)?|half[- ]yearly"
    r"|mthly|mnthly|mo(?=\.? (prem|rate))|qtrly|pay ?(period|check)"
    r"|(per|a|each|/) ?(month|mo|quarter|week))\b",
    re.IGNORECASE,
)
# A title that names a mode only to give its factor is over annual rates.
_STILL_ANNUAL = re.compile(
    r"(?<!semi)(?<!semi-)(?<!semi )(?<!half-)(?<!half )\b(annual|yearly|annuali[sz]ed)\b"
    r"|factor|multipl|modal|\bfee\b|\btimes\b|\bdivide"
    r"|\b(pay|bill|draft)\w* (is )?(monthly|quarterly)",
    re.IGNORECASE,
)
_PER = re.compile(
    r"(?:\bper|/|\bunit ?(?:=|is|of)(?= ?\$)"
    r"|\b(?:premiums?|rates?) for(?= (?:each )?\$[\d,]+k? (?:of )?(?:face|cover|insur)))"
    r" ?(?:each )?\$? ?(?:(\d{1,3}(?:[, ]\d{3})+|\d+)(?!\.\d|\d) ?(k\b|m\b)?"
    r"|(hundred|thousand|ten thousand|million))",
    re.IGNORECASE,
)
_IN_WORDS = {"hundred": 1e2, "thousand": 1e3, "ten thousand": 1e4, "million": 1e6}


def says_percent(text: str) -> bool:
    """As in "Lapse %" or "in percent", but not "110% of the table"."""
    return bool(re.search(r"(?<!\d)(?<!\d )%|(?<!\d )\b(per ?cent(age)?s?|pct)\b", text, re.I))


def amount_per(text: str) -> float | None:
    """The amount that rates are for, where `text` says: 10,000 for "per $10,000"."""
    for found in _PER.finditer(text.replace("_", " ")):
        digits, suffix, word = found.groups("")
        if word:
            return _IN_WORDS[word.lower()]
        amount = float(re.sub(r"\D", "", digits)) * {"": 1, "k": 1e3, "m": 1e6}[suffix.lower()]
        if found[0].lower().startswith("per") or "$" in found[0] or amount == 1000:
            return amount  # and not the end of a date
    return None


def check_annual(texts: Iterable[str], where: str) -> None:
    """A monthly rate is not a twelfth of the annual one, so it cannot be converted."""
    for text in texts:
        words = text.replace("_", " ")
        if re.search(r"\b(in cents|cents per)\b", words, re.IGNORECASE):
            raise InputError(f"{where} says {shown(text)}, but its figures must be in dollars")
        if _OTHER_MODE.search(words) and not _STILL_ANNUAL.search(words):
            raise InputError(
                f"{where} says {shown(text)}, but its figures must be annual. Convert them to "
                "annual figures, and change those words"
            )


def stated_amount(texts: Iterable[str], where: str) -> tuple[float, str] | None:
    """The amount of insurance that a sheet's words say its money is for, with those words."""
    stated = {amount: text for text in texts if (amount := amount_per(text))}
    if len(stated) > 1:  # "rates for $250,000 face" then names a size band
        stated = {
            n: text for n, text in stated.items() if not re.search(r"\bfor \$", text)
        } or stated
    if len(stated) > 1:
        one, other = map(shown, list(stated.values())[:2])
        raise InputError(f"{where} says both {one} and {other}; state one unit")
    return next(iter(stated.items()), None)
