"""The project's errors, each with the spreadsheet error that it becomes in a cell."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

# Excel's own numbers for the error values that a cell can hold.
ERROR_NUMBERS = {
    "#NULL!": 2000,
    "#DIV/0!": 2007,
    "#VALUE!": 2015,
    "#REF!": 2023,
    "#NAME?": 2029,
    "#NUM!": 2036,
    "#N/A": 2042,
}


@dataclass(frozen=True)
class CellError:
    """An error value in a cell, with its cause where that is known."""

    code: str
    message: str = ""

    def __str__(self) -> str:
        return self.code


class XladdinError(Exception):
    """Anything that xladdin refuses to do. The message names the cause."""

    code = "#VALUE!"

    def in_cell(self) -> CellError:
        return CellError(self.code, str(self))


class InputError(XladdinError, ValueError):
    """An argument is blank, of the wrong kind or badly laid out."""


class LimitError(InputError):
    """A number is outside what the table, the plan or the method allows."""

    code = "#NUM!"


class TableError(InputError):
    """A mortality table cannot be found, or is not a table of death rates."""


class SpiralError(LimitError):
    """No premium covers the cost of the lives who would keep paying it."""


class PassedError(InputError):
    """An input cell holds an error, which the result repeats."""

    def __init__(self, where: str, error: CellError) -> None:
        super().__init__(error.message or f"{where} holds the error {error.code}")
        self.code = error.code


class FileError(XladdinError):
    """A file cannot be read or written."""


def or_error(work: Callable[[], Any]) -> Any:
    """Its result, or else its refusal as a cell's error."""
    try:
        return work()
    except XladdinError as error:
        return error.in_cell()
