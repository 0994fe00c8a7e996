"""A filled-in template's formulas, worked anew from its inputs. Saved results are never trusted."""

import hashlib
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from xladdin.errors import CellError, InputError, XladdinError
from xladdin.functions.arguments import read_arguments
from xladdin.functions.calls import Result, call, errors_in
from xladdin.functions.declaration import Function
from xladdin.functions.declared.workbooks import portfolio_for
from xladdin.functions.portfolio_tables import SUBJECTS, Portfolio
from xladdin.hosts.formulas import references, with_references
from xladdin.hosts.headless.engine import evaluate_with
from xladdin.mortality.table import Table
from xladdin.portfolio.description import InputSheets
from xladdin.portfolio.specimen import SpecimenPolicy
from xladdin.reading.grid import Cell, Grid
from xladdin.sheets.exhibits.stored_inputs import StoredInputs
from xladdin.sheets.templates.spec import Headline, InputRange

_LONG = 200  # rows
_SUM = re.compile(r"\bSUM\((\w+)\)")
_COUNT = re.compile(r"\bCOUNT(A?)\((?:(\w+)|INDEX\((\w+),1,0\))\)")  # of a range, or its headers


class _Worked(NamedTuple):
    rows: list[list[Cell]]
    last_call: tuple[Function, Sequence[Any]] | None


class Inputs(StoredInputs):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._worked: dict[str, _Worked] = {}

    def value(self, name: str) -> Any:
        """An input, which is blank if the workbook's format lacks it; or a headline's figure."""
        if line := self._headline(name):
            return self._work(line.formula).rows[0][0]
        return self.values[name]

    def _headline(self, name: str) -> Headline | None:
        return next((line for line in self.template.headlines if line.name == name), None)

    def grid(self, name: str, called: str = "") -> Grid | None:
        """A range or a list, if it has more than its headers."""
        grid = Grid.of(called or name, self.values.get(name) or ())
        return grid if len(grid.filled_rows()) > 1 else None

    @property
    def portfolio(self) -> Portfolio:
        """That of a product template. Any other is refused."""
        if "plans" not in self.values:
            raise InputError(f"{self.file} is not a term product or a whole life workbook")
        named = {name: name for name in InputSheets._fields} | {"renewal_rates": "renewal_grid"}
        sheets = [self.grid(name, called) for called, name in named.items()]
        for name in (n for n, grid in zip(named, sheets[:5], strict=False) if grid is None):
            raise InputError(f"{self.file}: {name} has no rows (see {self.where(name)})")
        return portfolio_for(InputSheets._make(sheets))

    def subject(self, table: str) -> Grid | None:
        return self.grid(SUBJECTS[table]) if table in SUBJECTS else None

    @property
    def specimen(self) -> SpecimenPolicy:
        with self.explaining("the specimen"):
            return self.portfolio.specimen(self.subject("Specimen"))

    def _spelled_out(self, formula: str) -> str:
        choices = self.template.choices
        return with_references(formula, lambda n: choices[n].formula if n in choices else n)

    def _work(self, formula: str) -> _Worked:
        if formula in self._worked:
            return self._worked[formula]
        last: list[tuple[Function, Sequence[Any]]] = []
        long: dict[str, Any] = {}

        def value(name: str) -> Any:
            """A long range goes round the formula engine, under a token."""
            if isinstance(found := self.value(name), list) and len(found) > _LONG:
                long[f"\u241f{name}"] = found
                return f"\u241f{name}"
            return found

        def noting(function: Function, given: Sequence[Any]) -> Result:
            given = [long.get(cell, cell) if isinstance(cell, str) else cell for cell in given]
            last[:] = [(function, given)]
            return call(function, given)

        result = evaluate_with(_COUNT.sub(self._counted, self._spelled_out(formula)), value, noting)
        rows = result if isinstance(result, list) else [[result]]
        return self._worked.setdefault(formula, _Worked(rows, last[0] if last else None))

    def _counted(self, count: re.Match[str]) -> str:
        kind = object if count[1] else float
        rows = (self.value(count[2] or count[3]) or ())[: 1 if count[3] else None]
        cells = (cell for row in rows for cell in row if cell is not None)
        return str(sum(isinstance(cell, kind) for cell in cells))

    def _first_error(self, formula: str) -> CellError | None:
        """That of a result on which it rests, if it only passes that on."""
        error = next(iter(errors_in(self._work(formula).rows).values()), None)
        if error and (not error.message or "holds the error" in error.message):
            used = filter(None, map(self._headline, references(formula)))
            return next(filter(None, (self._first_error(line.formula) for line in used)), error)
        return error

    @contextmanager
    def explaining(self, title: str) -> Iterator[None]:
        """A refusal in this block names the workbook, and where in it to look."""
        try:
            yield
        except XladdinError as error:
            said = f"{self.file}: {title} cannot be calculated: {error}{self._hint(str(error))}"
            raise InputError(said) from None

    def evaluate(self, formula: str, title: str) -> list[list[Cell]]:
        with self.explaining(title):
            if error := self._first_error(formula):
                raise InputError(error.message or error.code)
        return list(self._work(formula).rows)

    def cell(self, formula: str, title: str = "the specimen case") -> Cell:
        return self.evaluate(formula, title)[0][0]

    def unused(self) -> list[str]:
        """The template's own notes on inputs that have no effect."""
        found = []
        for item, when, text in self.template.all_notes:
            if item is None or item.name not in self.absent:
                is_so = self._work(_SUM.sub(self._summed, when)).rows[0][0] is True
                found += [
                    f"{item.label} {text} (See {self.where(item.name)}.)" if item else text
                ] * is_so
        return found

    def _summed(self, total: re.Match[str]) -> str:
        cells = (cell for row in self.value(total[1]) or () for cell in row)
        return repr(sum(cell for cell in cells if type(cell) is float) + 0.0)

    def _hint(self, message: str) -> str:
        """Where to look, for a message that begins with an argument's name."""
        start = re.sub("[,:]", " ", message)
        items = [*self.template.inputs, *self.template.ranges]
        items.sort(key=lambda item: isinstance(item, InputRange) != (" row " in message))
        names = (
            item.name
            for item in items
            if start.startswith(tuple(f"{word} " for word in (item.name, *item.called)))
        )
        name = next((name for name in names if name not in self.absent), None)
        return f" (see {self.where(name)})" if name else ""

    def arguments(self, formula: str) -> dict[str, Any]:
        """What the engine is given, by name, in the formula's outermost call."""
        self.evaluate(formula, "the specimen case")
        made = self._work(formula).last_call
        assert made is not None
        function, given = made
        with np.errstate(all="ignore"):
            values = read_arguments(function, given)[0]
        return {arg.name: value for arg, value in zip(function.args, values, strict=True)}


def fingerprint(inputs: Any, tables: Iterable[Table]) -> str:
    """SHA-256 of every input and of the rates used, so a changed table file changes it too."""
    digest = hashlib.sha256(json.dumps(inputs, sort_keys=True, default=str).encode())
    for table in tables:
        digest.update(table.q.round(12).astype("<f8").tobytes())
    return digest.hexdigest()
