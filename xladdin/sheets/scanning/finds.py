"""One thing that a scan has found."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from xladdin.checking.tolerances import MATCH
from xladdin.reading.addresses import Area, on_sheet
from xladdin.sheets.comparing.outcome import Outcome

# A derived find is the book's own arithmetic on others, and so is no independent check of it.
TABLE, RESULT, COLUMN, DERIVED, COPY, TYPED = KINDS = (
    "table", "result", "column", "derived", "copy", "typed",
)  # fmt: skip


@dataclass(frozen=True)
class Find:
    kind: str
    sheet: str
    area: Area
    words: str
    formula: str = ""
    outcomes: Sequence[Outcome] = ()  # the comparisons that verify it
    facts: dict[str, Any] = field(default_factory=dict)

    @property
    def place(self) -> str:
        return on_sheet(self.sheet, str(self.area))

    @property
    def differing(self) -> list[str]:
        cells = (zip(o.addresses, o.comparison.states, strict=True) for o in self.outcomes)
        return [at for pairs in cells for at, state in pairs if state != MATCH]

    @property
    def count(self) -> int:
        return sum(len(outcome.comparison.states) for outcome in self.outcomes)

    @property
    def matched(self) -> int:
        return self.count - len(self.differing)
