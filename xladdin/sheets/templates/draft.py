"""A template's workbook while it is written: its names, drop-down lists and formulas."""

from typing import Any

from xladdin.reading.addresses import Area, absolute, address, column_letters
from xladdin.sheets.templates.fallback import Fallback
from xladdin.sheets.templates.spec import Between, OneOf
from xladdin.sheets.writer import Writer

HEADER_ROW = 3  # rows and columns count from 0 here
_ABSENT = "An input has changed, so this needs the xladdin add-in: see the Inputs sheet."


def why(cell: str) -> str:
    return f'IFERROR(XLADDIN_WHY({cell}),"{_ABSENT}")'


def first_true(choices: list[tuple[str, str]], otherwise: str) -> str:
    """A formula for the value that goes with the first of these tests to be true."""
    return "".join(f"IF({test},{then}," for test, then in choices) + otherwise + ")" * len(choices)


def first_cause(causes: list[tuple[str, str]], otherwise: str = '""') -> str:
    """A formula for the cause that goes with the first of these cells to show an error."""
    return first_true([(f"ISERROR({at})", cause) for at, cause in causes], otherwise)


class Draft(Writer):
    def __init__(self, title: str, fallback: Fallback | None) -> None:
        super().__init__(title)
        self._fallback = fallback
        self.areas: dict[str, tuple[str, Area]] = {}
        self._lists: dict[tuple[str | int, ...], int] = {}

    def name(self, name: str, sheet: Any, top: int, left: int, bottom: int, right: int) -> None:
        area = Area(top + 1, left + 1, bottom + 1, right + 1)
        self.book.define_name(name, f"={absolute(sheet.name, area)}")
        self.areas[name] = (sheet.name, area)

    def corner(self, name: str) -> tuple[str, str]:
        sheet, area = self.areas[name]
        return sheet, address(area.top, area.left)

    def spill(self, sheet: Any, row: int, column: int, formula: str, *styles: str) -> None:
        if self._fallback:
            formula = self._fallback.formula(sheet.name, row + 1, column + 1, formula)
        style = self.style(*styles)
        sheet.write_dynamic_array_formula(row, column, row, column, f"={formula}", style)

    def list_range(self, rule: OneOf) -> str:
        if isinstance(rule.options, str):
            return rule.options
        letters = column_letters(self._lists.setdefault(rule.options, len(self._lists)) + 1)
        return f"Lists!${letters}$1:${letters}${len(rule.options)}"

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

    def to_bytes(self) -> bytes:
        sheet = self.book.add_worksheet("Lists")
        for options, column in self._lists.items():
            sheet.write_column(0, column, options)
        sheet.hide()
        if self._fallback:
            self._fallback.write(self)
        return super().to_bytes()
