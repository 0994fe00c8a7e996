"""A filled-in template's formulas, worked anew from its inputs. Saved results are never trusted."""

import copy
import hashlib
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from xladdin.errors import CellError, InputError
from xladdin.functions.arguments import read_arguments
from xladdin.functions.calls import Result, call, errors_in
from xladdin.functions.declaration import Function
from xladdin.hosts.formulas import references
from xladdin.hosts.headless.engine import evaluate_with
from xladdin.mortality.table import Table
from xladdin.reading.grid import Cell, Grid
from xladdin.sheets.exhibits.stored_inputs import StoredInputs
from xladdin.sheets.templates.spec import InputRange, Template

_LONG = 200  # rows
_SUM = re.compile(r"\bSUM\((\w+)\)")
_COUNT = re.compile(r"\bCOUNT(A?)\((\w+)\)")


class _Worked(NamedTuple):
    rows: list[list[Cell]]
    last_call: tuple[Function, Sequence[Any]] | None


class Inputs(StoredInputs):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._worked: dict[str, _Worked] = {}

    def value(self, name: str) -> Any:
        """An input, which is blank if the template's format did not yet have it; or a result."""
        if named := self.template.named.get(name):
            return self._work(named[1].shown).rows
        return None if name in self.absent else self.values[name]

    def viewed_as(self, template: Template, formulas: Mapping[str, str]) -> "Inputs":
        """The inputs of another template, with `formulas` for those that this one lacks."""
        widths = {block.name: len(block.headers) for block in template.ranges}
        other = copy.copy(self)
        other.template, other.values, other._worked = template, dict(self.values), {}
        for name, formula in formulas.items():
            rows = Grid.of(name, self.evaluate(formula, name) if formula else ()).rows or [[None]]
            padding = [None] * (widths.get(name, 0) - len(rows[0]))
            other.values[name] = (
                [[*row, *padding] for row in rows] if name in widths else rows[0][0]
            )
        return other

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

        result = evaluate_with(_COUNT.sub(self._counted, formula), value, noting)
        rows = result if isinstance(result, list) else [[result]]
        return self._worked.setdefault(formula, _Worked(rows, last[0] if last else None))

    def _counted(self, count: re.Match[str]) -> str:
        kind = object if count[1] else float
        cells = (cell for row in self.value(count[2]) or () for cell in row if cell is not None)
        return str(sum(isinstance(cell, kind) for cell in cells))

    def _first_error(self, formula: str) -> CellError | None:
        """That of a result on which it rests, if it only passes that on."""
        error = next(iter(errors_in(self._work(formula).rows).values()), None)
        if error and (not error.message or "holds the error" in error.message):
            used = filter(None, map(self.template.named.get, references(formula)))
            return next(filter(None, (self._first_error(spill.shown) for _, spill in used)), error)
        return error

    def evaluate(self, formula: str, title: str, has_gaps: bool = False) -> list[list[Cell]]:
        rows = self._work(formula).rows
        if not (has_gaps and len(rows) > 1) and (error := self._first_error(formula)):
            raise InputError(
                f"{self.file}: {title} cannot be calculated: "
                f"{error.message or error.code}{self._hint(error.message)}"
            )
        return list(rows)

    def cell(self, formula: str, title: str = "the specimen case") -> Cell:
        return self.evaluate(formula, title)[0][0]

    def unused(self) -> list[str]:
        """The template's own notes on inputs that have no effect."""
        found = []
        for item, when, text in self.template.all_notes:
            if item is None or item.name not in self.absent:
                is_so = self._work(_SUM.sub(self._summed, when)).rows[0][0] is True
                found += [f"{text} (See {self.where(item.name)}.)" if item else text] * is_so
        return found

    def _summed(self, total: re.Match[str]) -> str:
        cells = (cell for row in self.value(total[1]) or () for cell in row)
        return repr(sum(cell for cell in cells if type(cell) is float) + 0.0)

    def _hint(self, message: str) -> str:
        """Where to look, for a message that begins with an argument's name."""
        start = re.sub("[,:]", " ", message)
        items = [*self.stored.inputs, *self.stored.ranges]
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
