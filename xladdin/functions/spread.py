"""Running an engine over many cases, so that a bad case spoils only itself."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from xladdin.cases import CaseError, Schedule
from xladdin.errors import LimitError, XladdinError
from xladdin.functions.arguments import Varying, check_size
from xladdin.functions.declaration import Function, Gives

_CHUNK = 16_384  # cases at a time: the working arrays then stay in the processor's cache
_PROBES = 64  # if so many cases, spread through a listing, fail alike alone, then all do
Failures = dict[int, XladdinError]


def no_value() -> LimitError:
    return LimitError("no value exists for these inputs: no life survives to an age that it needs")


class Spread:
    """The cases of one call, in row order. With `strict`, the first failure is raised."""

    def __init__(
        self,
        function: Function,
        values: Sequence[Any],
        given: Sequence[Any],
        shape: tuple[int, ...],
        strict: bool,
    ) -> None:
        self._given = given
        self._varying = [
            arg.name
            for arg, value in zip(function.args, values, strict=True)
            if isinstance(value, Varying) and (value.choices is None or len(value.choices) > 1)
        ]
        self.function, self.values, self.shape, self.strict = function, values, shape, strict
        self.count = math.prod(shape)
        self.failures: Failures = {}
        self._arrays: dict[int, np.ndarray] = {}  # arguments that the engine takes as arrays
        self._grouped: dict[int, np.ndarray] = {}  # those it takes one value at a time
        for place, value in enumerate(values):
            if isinstance(value, Varying):
                self._sort(place, value)

    def _flat(self, data: Any) -> np.ndarray:
        return np.broadcast_to(data, self.shape).ravel()

    def _sort(self, place: int, value: Varying) -> None:
        data = self._flat(value.data)
        if value.choices is None:
            self._arrays[place] = data
            return
        bad = np.array([isinstance(choice, XladdinError) for choice in value.choices], dtype=bool)
        for case in np.flatnonzero(bad[data]).tolist() if bad.any() else ():
            self._fail(case, value.choices[data[case]])
        kind = self.function.args[place].kind
        as_array = kind.in_arrays or len(value.choices) >= kind.arrays_from
        if as_array and self.function.gives is Gives.ARRAYS and None not in value.choices:
            numbers = [0 if failed else c for c, failed in zip(value.choices, bad, strict=True)]
            self._arrays[place] = np.array(numbers)[data]
        else:
            self._grouped[place] = data

    def _fail(self, case: int, error: XladdinError) -> None:
        if self.strict:
            if self.count > 1:
                at = ", ".join(str(index) for index in np.unravel_index(case, self.shape))
                error.add_note(f"This is the case at index {at}.")
            raise error
        self.failures.setdefault(case, error)

    def _alike(self) -> list[np.ndarray]:
        """The cases that have not failed, split by their one-at-a-time arguments."""
        keys, kinds = np.zeros(self.count, dtype=np.intp), 1
        for place, data in self._grouped.items():
            count = len(self.values[place].choices)
            keys, kinds = keys * count + data, kinds * count
            if kinds > 2**31:  # renumber those that occur, before the keys overflow
                distinct, keys = np.unique(keys, return_inverse=True)
                kinds = len(distinct)
        keys[list(self.failures)] = kinds
        keys = keys.astype(np.min_scalar_type(kinds))  # short keys are sorted by radix
        order = np.argsort(keys, kind="stable")[: self.count - len(self.failures)]
        return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if len(order) else []

    def _groups(self) -> Iterator[tuple[list[Any], Any]]:
        """Each set of cases that share their one-at-a-time arguments, with those arguments."""
        if not self._grouped and not self.failures:
            for start in range(0, self.count, _CHUNK):
                yield list(self.values), slice(start, start + _CHUNK)
            return
        for group in self._alike():
            values = list(self.values)
            for place, data in self._grouped.items():
                values[place] = values[place].choices[data[group[0]]]
            for start in range(0, len(group), _CHUNK):
                yield values, group[start : start + _CHUNK]

    def _run(self, values: list[Any], cases: Any) -> Any:
        for place, data in self._arrays.items():
            values[place] = data[cases]
        return self.function.answer(values, self._given, self._varying)

    def _answers(self) -> Iterator[tuple[Any, Any]]:
        """Cases with the engine's answer for them. If some are refused, the rest are rerun."""
        for values, group in self._groups():
            waiting = [group]
            while waiting:
                cases = waiting.pop()
                try:
                    yield cases, self._run(values, cases)
                except XladdinError as error:
                    waiting += filter(len, self._set_aside(values, cases, error))

    def _set_aside(self, values: list[Any], cases: Any, error: XladdinError) -> list[np.ndarray]:
        """Fail the cases that caused an error, and give those that are still to be tried."""
        numbered = np.arange(*cases.indices(self.count)) if isinstance(cases, slice) else cases
        if self._arrays and isinstance(error, CaseError) and len(error.bad) == len(numbered):
            for place in np.flatnonzero(error.bad).tolist():
                self._fail(int(numbered[place]), LimitError(error.message(place)))
            return [numbered[~error.bad]]
        if self._arrays and len(numbered) > 1 and not self._fails_all(values, numbered, error):
            return np.array_split(numbered, 2)[::-1]
        for case in numbered.tolist():
            self._fail(case, error)
        return []

    def _fails_all(self, values: list[Any], cases: np.ndarray, error: XladdinError) -> bool:
        """Whether an error that names no case comes from what the cases have in common."""
        for probe in cases[:: 1 + (len(cases) - 1) // _PROBES]:
            try:
                self._run(values, [probe])
            except XladdinError as own:
                if str(own) == str(error):
                    continue
            return False
        return True

    def results(self) -> np.ndarray:
        """A row of results for each case."""
        numeric, several = self.function.gives is Gives.ARRAYS, self.function.results
        out = np.zeros((self.count, len(several) or 1), dtype=float if numeric else object)
        for cases, answer in self._answers():
            for column, part in enumerate(answer if several else (answer,)):
                out[cases, column] = part
        if numeric and not np.isfinite(out.sum()):
            for case in np.flatnonzero(~np.isfinite(out).all(axis=1)).tolist():
                self._fail(case, no_value())
        return out

    def schedules(self) -> dict[str, list[Any]]:
        """The cases' schedules one under another, led by the arguments that tell them apart.

        A case that fails has one row, holding its error.
        """
        found: dict[int, Schedule] = {}
        size = 0
        for cases, schedule in self._answers():
            found.update(dict.fromkeys(cases.tolist(), schedule))
            size += len(cases) * sum(len(column) for column in schedule.values())
            check_size(size)
        if not found:
            raise next(iter(self.failures.values()), LimitError("there are no cases"))
        names = list(dict.fromkeys(name for schedule in found.values() for name in schedule))
        leading = {
            arg.name: self._flat(value.given).tolist()
            for arg, value in zip(self.function.args, self.values, strict=True)
            if isinstance(value, Varying) and arg.name not in names
        }
        stacked: dict[str, list[Any]] = {name: [] for name in (*leading, *names)}
        for case in range(self.count):
            schedule = found.get(case) or {n: [self.failures[case].in_cell()] for n in names}
            rows = len(next(iter(schedule.values())))
            for name, column in stacked.items():
                column += (
                    [leading[name][case]] * rows
                    if name in leading
                    else list(schedule.get(name, [None] * rows))
                )
        return stacked
