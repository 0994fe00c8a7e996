"""What our own VBA wrappers call, through xlwings' CallUDF."""

import gc
from typing import Any

from xladdin.errors import CellError
from xladdin.functions import FUNCTIONS
from xladdin.functions.calls import UNEXPECTED, call, errors_in
from xladdin.hosts.excel.bridge import xw
from xladdin.hosts.excel.cells import READING, error_number, from_excel, to_excel
from xladdin.hosts.excel.failures import note_failure
from xladdin.hosts.excel.synced import local_path
from xladdin.reading.files import paths_from

ERROR_MARK = "\x01"  # vba/XladdinCalls.bas turns this and a number into an error value


def _marked(error: CellError) -> str:
    return f"{ERROR_MARK}{error_number(error)}"


def _result(folder: str | None, name: str, args: Any) -> Any:
    result: Any = CellError("#NAME?")
    if name in FUNCTIONS:
        gc.disable()  # it would walk a large range's rows again for each few results made
        try:
            with paths_from(local_path(folder or "")):
                result = call(FUNCTIONS[name], [from_excel(arg) for arg in args])
        finally:
            gc.enable()
    if type(result) is CellError and UNEXPECTED in result.message:
        note_failure(result.message.partition("(")[0])  # the function and the kind of error
    return result


def answer(folder, name, *args):  # type: ignore[no-untyped-def]  # xlwings converts by type hints
    """Call `name` for a workbook in `folder`. A table with errors gets a last row that says so."""
    cells = to_excel(result := _result(folder, name, args), _marked)
    has_errors = type(result) is list and cells is not result and errors_in(result)
    return [*cells, [ERROR_MARK] * len(cells[0])] if has_errors else cells


def run(folder, name, *args):  # type: ignore[no-untyped-def]
    """The same without that row, for an add-in that an earlier release built."""
    return to_excel(_result(folder, name, args), _marked)


for _entry in (answer, run):
    xw.func(xw.arg("args", **READING)(_entry))
