"""A template's workbook while it is written: its names, drop-down lists and formulas."""

from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any

from xladdin.reading.addresses import Area, absolute, address, column_letters
from xladdin.sheets.templates.spec import Between, NamedFormula, OneOf
from xladdin.sheets.writer import Writer

HEADER_ROW = 3  # rows and columns count from 0 here
PAGE_WIDTH = 168  # letters. A sheet's note is as wide, so all sheets print at about one scale.
_LISTS, _USUAL_WIDTH, _USUAL_SCALE = "Lists", 9, 68


class Draft(Writer):
    def __init__(self, title: str) -> None:
        super().__init__(title)
        self.areas: dict[str, tuple[str, Area]] = {}
        self._lists: dict[tuple[str | int, ...], int] = {}

    def page(self, name: str, title: str, note: str, widths: Sequence[float], cause: str) -> Any:
        """A sheet whose note, and the formula for any error under that, wrap within a page."""
        sheet = self.book.add_worksheet(name)
        self.set_up(sheet, title)
        sheet.fit_to_pages(1, 0)
        edges = accumulate([*widths, *[_USUAL_WIDTH] * (PAGE_WIDTH // _USUAL_WIDTH)])
        last = max(sum(edge <= PAGE_WIDTH for edge in edges) - 1, 1)
        for row, style in ((1, "note"), (2, "cause")):
            sheet.merge_range(row, 0, row, last, "", self.style(style, "wrap"))
            sheet.set_row(row, 31)
        self.put(sheet, 1, 0, note, "note", "wrap")
        if cause:
            sheet.write_formula(2, 0, f"={cause}", self.style("cause", "wrap"))
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        return sheet

    def print_across(self, sheet: Any, width: float) -> None:
        """A table that is much wider than the page goes on over more of them."""
        if width > 1.25 * PAGE_WIDTH:
            sheet.set_print_scale(_USUAL_SCALE)

    def name(self, name: str, sheet: Any, top: int, left: int, bottom: int, right: int) -> None:
        area = Area(top + 1, left + 1, bottom + 1, right + 1)
        self.book.define_name(name, f"={absolute(sheet.name, area)}")
        self.areas[name] = (sheet.name, area)

    def corner(self, name: str) -> tuple[str, str]:
        sheet, area = self.areas[name]
        return sheet, address(area.top, area.left)

    def spill(self, sheet: Any, row: int, column: int, formula: str, *styles: str) -> None:
        style = self.style(*styles)
        sheet.write_dynamic_array_formula(row, column, row, column, f"={formula}", style)

    def list_range(self, rule: OneOf) -> str:
        if isinstance(rule.options, str):
            return rule.options
        letters = column_letters(self._lists.setdefault(rule.options, len(self._lists)) + 5)
        return f"{_LISTS}!${letters}$5:${letters}${len(rule.options) + 4}"

    def validation(self, rule: Between | OneOf) -> dict[str, Any]:
        if isinstance(rule, OneOf):
            source = f"={self.list_range(rule)}"
            return {"validate": "list", "source": source, "show_error": rule.closed}
        return {
            "validate": "integer" if rule.whole else "decimal",
            "criteria": "between",
            "minimum": rule.low,
            "maximum": rule.high,
            "error_message": f"Type {rule}.",
        }

    def write_lists(self, choices: Mapping[str, NamedFormula]) -> None:
        note = "Names that choose among the inputs, and to their right the drop-down lists."
        widths = (22, 60, 80, 3, *[36] * len(self._lists))
        sheet = self.page(_LISTS, "Names and lists", note, widths, "")
        self.put_row(sheet, HEADER_ROW, ["Name", "Meaning", "Formula"], "header", "left")
        for row, (name, choice) in enumerate(choices.items(), HEADER_ROW + 1):
            self.book.define_name(name, f"={choice.formula}")
            self.put_row(sheet, row, [name, choice.meaning, choice.formula], "left", "shrink")
        for options, column in self._lists.items():
            sheet.write_column(HEADER_ROW + 1, column + 4, options)
        sheet.print_area(0, 0, HEADER_ROW + len(choices), 2)
