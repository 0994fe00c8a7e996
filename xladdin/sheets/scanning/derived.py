"""Formulas that are only arithmetic on what is explained. Ours are put in place of those cells."""

import re
from collections.abc import Callable

from xladdin.hosts.formulas import with_references
from xladdin.reading.addresses import Area, on_sheet, split_sheet
from xladdin.sheets.comparing.workings import Filled, area_named, moved, with_cells
from xladdin.sheets.scanning.finds import COLUMN, COPY, DERIVED, RESULT, Find
from xladdin.sheets.scanning.survey import Survey

_LONGEST = 8000  # Excel takes 8,192
_RANGE = r"(?:(?:'(?:[^']|'')+'|[\w.]+)!)?[$A-Z\d]+:[$A-Z\d]+"
_LOOKUP = re.compile(rf"VLOOKUP\(([^,()]+),\s*({_RANGE}),\s*(\d+)(?:,\s*(?:FALSE|TRUE|0|1))?\)")
_MOVING = re.compile(r"\$?[A-Z]{1,3}\d+")  # one cell, whose row moves as the formula is filled


class _UnexplainedError(Exception):
    """The formula reads a life-contingent cell that has no formula of ours."""


def _at_its_top(find: Find) -> str:
    """A formula that spills down its cells, as the formula of the first of them."""

    def first(reference: str) -> str:
        top, _, bottom = (cells := split_sheet(reference)[1]).partition(":")
        is_moving = _MOVING.fullmatch(top) and _MOVING.fullmatch(bottom)
        is_its_own = is_moving and Area.parse(cells).shape == find.area.shape
        return reference.removesuffix(f":{bottom}") if is_its_own else reference

    return with_references(find.formula, first)


class Substitution:
    def __init__(self, survey: Survey, formula: Filled) -> None:
        self._survey, self._formula = survey, formula
        self.parts: list[Find] = []

    def _explaining(self, sheet: str, area: Area) -> Find | None:
        """Its first cell. Any beyond what was explained must prove right when it is verified."""
        own = (
            f
            for f in self._survey.finds
            if f.kind in (COLUMN, RESULT, DERIVED) and f.sheet == sheet
        )
        fits = (
            f
            for f in own
            if f.area.left == f.area.right == area.left == area.right and f.area.holds(*area[:2])
        )
        return next(
            (
                f
                for f in fits
                if f.formula and (f.kind == COLUMN or not f.differing or f.facts.get("is_typed"))
            ),
            None,
        )

    def _placed(self, find: Find, change: Callable[[str], str]) -> str:
        def placed(reference: str) -> str:
            sheet, cells = split_sheet(reference)
            cells = change(cells)
            if not area_named(cells):
                return f"({cells})"
            sheet = sheet or find.sheet
            return cells if sheet == self._formula.sheet else on_sheet(sheet, cells)

        self.parts.append(find)
        text = with_references(_at_its_top(find), placed)
        return text if re.fullmatch(r"\w+\([^()]*(\([^()]*\)[^()]*)?\)", text) else f"({text})"

    def _reference(self, reference: str) -> str:
        name, cells = split_sheet(reference)
        sheet, area = (
            self._survey.checker.book.sheet_named(name or self._formula.sheet),
            area_named(cells),
        )
        if area is None:
            raise _UnexplainedError
        if (find := self._explaining(sheet, area)) is None:
            is_data = any(
                f.kind == COPY and f.sheet == sheet and f.area.holds(*area[:2])
                for f in self._survey.finds
            )
            is_data = is_data or any(
                s.runs[0].sheet == sheet and s.area.holds(*area[:2])
                for s in self._survey.sources
                if s.runs
            )
            last = area_named(moved(cells, self._formula.area.shape[0] - 1)) or area
            read = area._replace(bottom=max(area.bottom, last.bottom))  # as it is filled down
            if not is_data and self._survey.tables_under(self._survey.under(sheet, read)):
                raise _UnexplainedError
            return reference
        ends = re.findall(r"(\$?)(\d+)", cells)

        def to_end(text: str, fixed: str, row: str) -> str:
            down = int(row) - find.area.top
            return with_cells(
                text, lambda c, at, r, own: f"{c}{at}{r or fixed}{own + down * (not r)}"
            )

        def change(own: str) -> str:
            is_moving = _MOVING.fullmatch(own) and find.area.shape[0] > 1
            return ":".join(to_end(own, *end) for end in (ends if is_moving else ends[:1]))

        if len(ends) > 1 and find.area.shape[0] == 1:
            raise _UnexplainedError
        text = self._placed(find, change)
        return f"IFERROR({text},0)" if area.bottom > find.area.bottom else text  # past the table

    def _lookup(self, found: re.Match[str]) -> str:
        """A column that is looked up by the key that our formula for it takes."""
        name, cells = split_sheet(found[2])
        if (table := area_named(cells)) is None:
            return found[0]
        sheet, column = (
            self._survey.checker.book.sheet_named(name or self._formula.sheet),
            table.left + int(found[3]) - 1,
        )
        tops = (Area(row, column, row, column) for row in range(table.top, table.top + 3))
        if not (find := next(filter(None, (self._explaining(sheet, top) for top in tops)), None)):
            return found[0]
        key = Area(find.area.top, table.left, find.area.top, table.left)
        text = self._placed(find, lambda own: "XLADDIN_KEY" if area_named(own) == key else own)
        self._looked_up.append(text.replace("(XLADDIN_KEY)", f"({found[1]})"))
        return f'"\u241f{len(self._looked_up) - 1}"'

    def formula(self) -> str | None:
        """None unless every life-contingent cell that it reads has a formula of ours."""
        if self._formula.calls_macro or self._formula.reads_unseen:
            return None
        self._looked_up: list[str] = []
        try:
            text = with_references(_LOOKUP.sub(self._lookup, self._formula.text), self._reference)
        except _UnexplainedError:
            return None
        text = re.sub('"\u241f(\\d+)"', lambda found: self._looked_up[int(found[1])], text)
        return f"={text.lstrip('+')}" if self.parts and len(text) <= _LONGEST else None
