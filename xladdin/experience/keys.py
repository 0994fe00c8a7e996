"""What a study is grouped by, and which of its policies are kept."""

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from xladdin.cases import Floats, Integers
from xladdin.errors import InputError
from xladdin.experience.census import Census
from xladdin.experience.dates import parts_of
from xladdin.experience.extracts import CodedColumn
from xladdin.experience.statuses import VM_51_HEADING
from xladdin.experience.terms import HEADINGS, items_in
from xladdin.life.bands import face_named
from xladdin.life.rate_labels import period_named
from xladdin.mortality.lives import lives_named
from xladdin.reading.grid import Cell, as_text, label, name_key, shown

YEAR, ATTAINED_AGE, ISSUE_AGE, ISSUE_YEAR = "year", "attained_age", "issue_age", "issue_year"
ALL_YEARS, BLANK = "all_years", "(blank)"
_OTHER_NAMES = {"policy_year": YEAR, "duration": YEAR, "age": ISSUE_AGE, "size": "face"}
_BANDS: dict[str, Sequence[float]] = {
    ISSUE_AGE: range(30, 80, 10),
    ATTAINED_AGE: range(30, 100, 10),
    "face": (100_000, 250_000, 500_000, 1_000_000),
    "jump": (2, 3, 5, 7, 10, 15),
    YEAR: (2, 3, 6, 11, 16, 21),
}
_OF_ONE_POLICY = ("policy", *(name for name in HEADINGS if name.endswith("_date")))
_MOST_GROUPS = 200
_VM_51 = {
    "sex": {"1": "Male", "2": "Female", "4": "Male", "5": "Female", "0": "Unknown", "3": "Unknown"},
    "smoker": {"1": "Nonsmoker", "2": "Nonsmoker", "3": "Smoker", "4": "Smoker", "0": "Unknown"},
}
_WORDS = {"males": "Male", "females": "Female", "smokers": "Smoker", "nonsmokers": "Nonsmoker"}
_FLAGS = dict.fromkeys(("y", "yes", "true", "s", "t"), "Smoker")
_FLAGS |= dict.fromkeys(("n", "no", "false"), "Nonsmoker")
_TESTS: dict[str, Callable[[Any, Any], Any]] = {
    "<=": np.less_equal, ">=": np.greater_equal, "<": np.less, ">": np.greater,
}  # fmt: skip


def _name(words: str) -> str:
    return _OTHER_NAMES.get(label(words), label(words))


def _number(text: str, where: str) -> float:
    if (number := face_named(text)) is None:
        raise InputError(f"{where}: {shown(text)} is not a number")
    return number


def plain_word(name: str, cell: Cell) -> Cell:
    """M and male are one group, and so are NS and non-tobacco."""
    if name not in _VM_51 or cell is None:
        return cell
    lives = lives_named(as_text(cell))[name == "sex"]
    is_all = len(as_text(cell).replace("on ", "on").split()) == 1
    flag = _FLAGS.get(label(cell)) if name == "smoker" else None
    return flag or (_WORDS[lives] if lives and is_all else cell)


def _key(cell: Cell) -> str:
    text = "" if cell is None else as_text(cell)
    return f"{float(text):.15g}" if re.fullmatch(r"\d+\.?\d*", text) else name_key(text)


class PolicyFacts:
    """Anything that the listing says of each policy, by its heading or by our name for it."""

    def __init__(self, census: Census, ages: Callable[[], Floats], issue: Integers) -> None:
        self.census = census
        self._ages = ages
        self._issue = issue

    def _meant(self, words: str, where: str) -> str | int:
        columns, name = self.census.columns, _name(words)
        own = [c for c, head in enumerate(columns.extract.heads) if label(head) == label(words)]
        if not own and re.fullmatch(r"(calendar|study|exposure|experience)_years?", name):
            raise InputError(f"{where}: for one calendar year, give its first and last days")
        if not own and (
            name in (ISSUE_AGE, ISSUE_YEAR) or (name in HEADINGS and columns.has(name))
        ):
            found: str | int = name
        else:
            place = own[0] if len(own) == 1 else columns.headed(words, where)
            found = next((n for n, at in columns.places.items() if at == place), place)
        if found in _OF_ONE_POLICY:
            raise InputError(f"{where}: {shown(words)} would show single policies; try issue_year")
        return found

    def numbers(self, words: str, where: str) -> Floats:
        name = self._meant(words, where)
        if name == ISSUE_YEAR:
            return parts_of(self._issue)[0].astype(float)
        if name == "face" and self.census.face is not None:
            return self.census.face
        return self._ages() if name == ISSUE_AGE else self.census.columns.numbers(name)

    def cells(self, words: str, where: str) -> CodedColumn:
        """Values that differ only in their case or spelling are one."""
        name, columns = self._meant(words, where), self.census.columns
        if name in (ISSUE_YEAR, ISSUE_AGE, "face", "jump", "level_years"):
            places, numbers = pd.factorize(self.numbers(words, where), use_na_sentinel=False)
            return CodedColumn(places, [None if np.isnan(n) else n for n in numbers.tolist()])
        column = columns.cells(name)
        is_vm_51 = VM_51_HEADING in map(label, columns.extract.heads)
        codes = _VM_51.get(str(name), {}) if is_vm_51 else {}
        said = [codes.get(_key(cell)) or plain_word(str(name), cell) for cell in column.distinct]
        places, keys = pd.factorize(np.array(list(map(_key, said)), object))
        return CodedColumn(
            column.each(places), [said[(places == n).argmax()] for n in range(len(keys))]
        )

    def is_among(self, words: str, wanted: Sequence[Cell], where: str) -> np.ndarray:
        column, name = self.cells(words, where), str(self._meant(words, where))
        keys = list(map(_key, column.distinct))
        is_period = name == "level_years"
        if name == "face":
            wanted = [face_named(as_text(one)) or one for one in wanted]
        meant = [_key((is_period and period_named(w)) or plain_word(name, w)) for w in wanted]
        return column.each([key in meant for key in keys], bool)


class Grouping(NamedTuple):
    words: str
    edges: tuple[float, ...] = ()  # the least of each band but the first

    @property
    def name(self) -> str:
        return _name(self.words)

    def banded(self, numbers: Floats) -> pd.Categorical:
        """A band holds its lower edge, and not its upper one."""
        is_whole = self.name in (YEAR, ISSUE_AGE, ATTAINED_AGE, ISSUE_YEAR)
        texts = [f"{edge:{'' if is_whole else ','}.15g}" for edge in self.edges]
        names = [f"under {texts[0]}"]
        for low, high, text, above in zip(
            self.edges, self.edges[1:], texts, texts[1:], strict=False
        ):
            last = f"{high - 1:g}" if is_whole else f"under {above}"
            names.append(text if is_whole and high == low + 1 else f"{text} to {last}")
        names = ["1" if self.name == YEAR and names[0] == "under 2" else names[0], *names[1:]]
        places = np.searchsorted(self.edges, numbers, side="right")
        places[np.isnan(numbers)] = len(names) + 1
        return pd.Categorical.from_codes(places, [*names, f"{texts[-1]} and over", BLANK], True)

    def of_policies(self, facts: PolicyFacts) -> pd.Categorical:
        if self.edges:
            return self.banded(facts.numbers(self.words, "group_by"))
        column = facts.cells(self.words, "group_by")
        if len(column.distinct) > _MOST_GROUPS:
            raise InputError(
                f"group_by: {shown(self.words)} has {len(column.distinct):,} values; give the "
                f'edges of its bands, as in "{self.words}: 10, 20, 50"'
            )
        texts = sum(isinstance(cell, str) for cell in column.distinct)
        if texts > max(facts.census.count / 2, 12):
            raise InputError(f"group_by: {shown(self.words)} would show single policies")
        names = [BLANK if cell is None else cell for cell in column.distinct]
        ordered = sorted(names, key=lambda n: (n == BLANK, isinstance(n, str), n))
        places = column.each([ordered.index(name) for name in names])
        return pd.Categorical.from_codes(places, pd.Index(ordered, dtype=object), True)


def groupings(text: str | None) -> list[Grouping]:
    """From such as "class; face band; issue_age: 35, 50"."""
    found = []
    for item in filter(str.strip, (text or "").split(";")):
        words, _, listed = (part.strip() for part in item.partition(":"))
        plain = re.sub(r"(?i)[ _]bands?$", "", words)
        if listed:
            edges = tuple(_number(edge, "group_by") for edge in items_in(listed))
            if list(edges) != sorted(set(edges)):
                raise InputError(f"group_by: the edges of the bands of {shown(words)} must rise")
            found.append(Grouping(plain, edges))
        elif plain != words and _name(plain) in _BANDS:
            found.append(Grouping(plain, tuple(_BANDS[_name(plain)])))
        elif "," in words:
            found += groupings(words.replace(",", ";"))
        else:
            found.append(Grouping(words))
    names = [YEAR if one.name == ALL_YEARS else one.name for one in found]
    for name in (name for name in names if names.count(name) > 1):
        raise InputError(f"group_by has {name} twice")
    return found


def kept(facts: PolicyFacts, only: str | None, years: Integers) -> tuple[np.ndarray, np.ndarray]:
    """The policies, and the policy years, that meet all of such as "plan = A, B; year <= 10"."""
    policies, in_years = np.ones(facts.census.count, bool), np.ones(len(years), bool)
    for item in filter(str.strip, (only or "").split(";")):
        words, *rest = (part.strip() for part in re.split(r"(<>|!=|<=|>=|<|>|=)", item))
        if len(rest) != 2 or not items_in(rest[1]):
            raise InputError(
                f'only has {shown(item.strip())}; write each test like "class = A, B" or '
                '"face >= 250000", with semicolons between them'
            )
        test, wanted, is_year = rest[0], items_in(rest[1]), _name(words) == YEAR
        if test in _TESTS:
            numbers = years if is_year else facts.numbers(words, "only")
            meets = _TESTS[test](numbers, _number(rest[1], "only"))
        elif is_year:
            meets = np.isin(years, [_number(one, "only") for one in wanted]) == (test == "=")
        else:
            for one in (one for one in wanted if not facts.is_among(words, [one], "only").any()):
                raise InputError(f"only: no policy's {words} is {shown(one)}")
            meets = facts.is_among(words, wanted, "only") == (test == "=")
        policies, in_years = (
            (policies, in_years & meets) if is_year else (policies & meets, in_years)
        )
    return policies, in_years
