"""The words of a verdict, and which of several prevails."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from xladdin.cases import Schedule

PASS, FAIL, WARNING, INCOMPLETE = "pass", "FAIL", "warning", "INCOMPLETE"
UNTESTED, NOT_REQUIRED = "not tested", "not required"
ALL_TESTS, CELL = "all tests", "cell: "


class Ruling(NamedTuple):
    test: str
    verdict: str
    note: str = ""
    unconfirmed: str = ""  # what it rests on that we could not confirm

    @property
    def full_note(self) -> str:
        return f"{self.note} Unconfirmed: {self.unconfirmed}" if self.unconfirmed else self.note


class Row(NamedTuple):
    """A row of a report on tests: one test's summary, or one cell that does not pass."""

    test: str
    verdict: str
    cells: int | None = None
    failures: int | None = None
    margin: float | None = None
    rate_class: str | None = None
    issue_age: int | None = None
    year: int | None = None
    note: str | None = None


def as_schedule(rows: Sequence[Any]) -> Schedule:
    """Named tuples as columns, of which `rate_class` is headed "class"."""
    names = [name.removeprefix("rate_") for name in rows[0]._fields]
    return dict(zip(names, zip(*rows, strict=True), strict=True))


def worst(verdicts: Iterable[str]) -> str:
    given = set(verdicts)
    return next((v for v in (FAIL, INCOMPLETE, WARNING, PASS) if v in given), NOT_REQUIRED)


def is_adverse(cell: object) -> bool:
    return isinstance(cell, str) and cell.startswith((FAIL, INCOMPLETE))


def is_qualified(note: str) -> bool:
    """Whether the note on a pass says that something was left untested or is unconfirmed."""
    return UNTESTED in note or "Unconfirmed" in note


def once(sentences: Iterable[str]) -> str:
    """The sentences in order, with none repeated."""
    return " ".join(dict.fromkeys(filter(None, sentences)))


def summed(test: str, rulings: Iterable[Ruling]) -> Ruling:
    """The worst of a test's rulings, with the notes of all that are as bad."""
    own = [ruling for ruling in rulings if ruling.test == test]
    verdict = worst(ruling.verdict for ruling in own)
    alike = [ruling for ruling in own if ruling.verdict == verdict]
    return Ruling(test, verdict, once(r.note for r in alike), once(r.unconfirmed for r in alike))
