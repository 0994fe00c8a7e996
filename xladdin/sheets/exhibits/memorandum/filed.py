"""One plan as it is filed, with the results of its tests."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

from xladdin.functions.filing import Filing
from xladdin.nonforfeiture.book import Chapter, RateBook
from xladdin.nonforfeiture.lawful import Issue, basis_rulings
from xladdin.nonforfeiture.margins import EXTENDED, OPTIONS, PAID_UP
from xladdin.nonforfeiture.verdicts import ALL_TESTS, CELL, NOT_REQUIRED, Row
from xladdin.reading.grid import Cell
from xladdin.reading.settings import read_choice

VALUES, EXEMPTION, RESERVES, TAX = "Compliance", "Exempt book", "Reserve tests", "Tax tests"


class FiledPlan:
    """`features` are the paragraphs of its description that its filing does not show.

    `options` names the paid-up benefits that the form offers, if the user said which.
    """

    def __init__(
        self,
        name: str,
        filing: Filing,
        features: Sequence[tuple[str, str]] = (),
        has_the_specimen: bool = True,
        options: Cell = None,
    ) -> None:
        self.name = name
        self.filing = filing
        self.features = features
        self.has_the_specimen = has_the_specimen
        self.options = options and OPTIONS[read_choice(tuple(OPTIONS), options, "options")]
        self.is_exempt = filing.is_exempt
        self.form = filing.form
        self.x: int = filing.arguments("Policy values")["x"]
        given = filing.arguments(EXEMPTION if self.is_exempt else VALUES)
        self.issue = Issue(
            given["issue_year"], given["max_interest"], given["business"], given.get("options")
        )
        self.book = RateBook(
            given["ages"],
            given["plan"],
            given["classes"],
            given["interest"],
            given["timing"],
            self.form.provisions._replace(eti_table=None),
        )

    @cached_property
    def chapters(self) -> list[Chapter]:
        return self.book.chapters()

    def has(self, column: str) -> bool:
        return any(chapter.form.plan.has(column) for chapter in self.chapters)

    @property
    def has_own_values(self) -> bool:
        return bool(self.filing.scale) or self.has("cash_value")

    def offers(self, option: str) -> bool:
        """A company's scale shows which it offers. The formula gives values for both."""
        if self.is_exempt or self.tests(VALUES)[option].verdict == NOT_REQUIRED:
            return False
        return bool(self.filing.scale) or self.options not in {PAID_UP, EXTENDED} - {option}

    @property
    def specimen(self) -> str:
        face, name = self.filing.face, self.filing.rate_class.name
        return f"issue age {self.x} in the class {name}, for a face amount of ${face:,.0f}"

    def _rows(self, table: str) -> Iterator[tuple[Any, ...]]:
        return zip(*(self.filing.table(table) or {}).values(), strict=True)

    def tests(self, table: str) -> dict[str, Row]:
        """Each test's summary, by its name. It is empty if those tests were not asked for."""
        if table == VALUES and self.is_exempt:
            return {r.test: Row(r.test, r.verdict, note=r.full_note) for r in self._basis}
        rows = (Row(*row) for row in self._rows(table) if not row[0].startswith(CELL))
        return {row.test: row for row in rows if row.test != ALL_TESTS}

    def cells(self, table: str) -> list[Row]:
        """Those that do not pass."""
        rows = () if table == VALUES and self.is_exempt else self._rows(table)
        return [Row(*row) for row in rows if row[0].startswith(CELL)]

    @cached_property
    def _basis(self) -> list[Any]:
        return basis_rulings(self.chapters, self.issue)
