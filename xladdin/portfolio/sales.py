"""A year's sales of a portfolio: what they earn, and which of them carry the others."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from xladdin.cases import Floats, Schedule
from xladdin.errors import InputError
from xladdin.portfolio.cells import PolicyCell, policy_cells, policy_records
from xladdin.portfolio.rates import PricedBook, key_of
from xladdin.pricing.block import SalesBlock, added
from xladdin.pricing.mix import TestedMix
from xladdin.pricing.variants import Variant
from xladdin.reading.grid import Grid
from xladdin.reading.records import is_passed_over

WHOLE, AS_A_BLOCK = "Whole portfolio", "With VM-20 as one block"
_COLUMNS = (
    "By", "Group", "Policies", "Face amount", "First-year premium", "Present value of profit",
    "Profit margin", "Generalized IRR", "IRR", "First-year strain", "Strain, of premium",
    "Subsidy given (or received)",
)  # fmt: skip
_AGES_GROUPED = 10


class Sales:
    def __init__(self, book: PricedBook, mix: Grid) -> None:
        records = policy_records(mix, ("policies",))
        for column, head in records.others.items():
            if not is_passed_over(mix, mix.rows[records.top][column]):
                raise InputError(
                    f"{mix.name}: the column {head} would be left out; remove it, or begin its "
                    'heading with "note"'
                )
        rows = zip(policy_cells(book.about, records), records.array("policies"), strict=True)
        if not (sold := [(cell, float(count)) for cell, count in rows if count]):
            raise InputError(f"{mix.name} has no policies")
        self.cells, self.counts = zip(*sold, strict=True)
        self.premiums = [count * book.premium(*cell) for cell, count in sold]
        lines = {str(key_of(cell.line)): cell.line for cell in self.cells}
        variants = [
            Variant(str(key_of(cell.line)), "", cell.x, count, {"face": cell.face})
            for cell, count in sold
        ]
        self.tested = TestedMix(variants, lambda row: book.offer(lines[row.name]), True)
        for place, error in sorted(self.tested.errors.items()):
            raise InputError(f"{self.cells[place].where}: {error}")
        self.block = SalesBlock(self.tested.parts)

    def npv(self, place: int) -> float:
        return self.tested.measures[place].npv

    def _groups(self) -> Iterator[tuple[str, str, list[int]]]:
        def named(cell: PolicyCell) -> dict[str, tuple[Any, str]]:
            (plan, band, one), young = cell.line, cell.x // _AGES_GROUPED * _AGES_GROUPED
            return {
                "Plan": (plan.level_years or 0, plan.name),
                "Class": (0, one.name),
                "Band": (band.least, f"From {band.least:,.0f}"),
                "Issue age": (young, f"{young} to {young + _AGES_GROUPED - 1}"),
            }

        groups: dict[str, dict[tuple[Any, str], list[int]]] = defaultdict(lambda: defaultdict(list))
        for place, cell in enumerate(self.cells):
            for by, group in named(cell).items():
                groups[by][group].append(place)
        for by, own in groups.items():
            for group in sorted(own, key=lambda group: group[0]) if len(own) > 1 else ():
                yield by, group[1], own[group]

    def _row(self, places: Sequence[int], signature: Floats | None = None) -> list[Any]:
        tested = self.tested
        if signature is None:
            signature = added(tested.signatures[place] for place in places)
        found = self.block.measures(signature, [tested.measures[place] for place in places])
        premium = sum(self.premiums[place] for place in places)
        strain = -float(signature[: 1 + self.block.longest.per_year].sum())
        returns = (
            r if isinstance(r, float) else "none" for r in (found.generalized_irr, found.irr)
        )
        return [
            sum(self.counts[place] for place in places),
            sum(self.counts[place] * self.cells[place].face for place in places),
            *(premium, found.npv, found.margin, *returns, strain, strain / premium),
            found.premiums_value,
        ]

    def summary(self) -> Schedule:
        """A group's subsidy is its profit above what it would make at the portfolio's margin."""
        everything = range(len(self.cells))
        *whole, premiums_value = self._row(everything)
        margin, rows = whole[3] / premiums_value, [["All", WHOLE, *whole, None]]
        if self.block.is_under_vm_20:
            rows.append(
                ["All", AS_A_BLOCK, *self._row(everything, self.block.signature)[:-1], None]
            )
        for by, name, places in self._groups():
            *figures, premiums_value = self._row(places)
            rows.append([by, name, *figures, figures[3] - margin * premiums_value])
        return dict(zip(_COLUMNS, zip(*rows, strict=True), strict=True))
