"""What a declaration holds."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cache, cached_property
from typing import Any

from xladdin.errors import InputError
from xladdin.functions.kinds import Kind
from xladdin.functions.parameters import bound
from xladdin.notes import is_heard
from xladdin.reading.grid import Cell, shown, tidy
from xladdin.reading.needs import Given, Need, assumed, check_needs

_ONE_VALUE = (float, int, type(None))


@dataclass(frozen=True)
class Arg:
    name: str
    kind: Kind
    help: str
    required: bool = True
    default: Cell = None  # as a user would type it; None reaches the engine as None
    parameter: str = ""  # what the engine calls it, if not by its name
    may_have_gaps: bool = True  # whether a blank among many cases takes the default
    needs: tuple[Need, ...] = ()  # without which it is refused, or is noted as unused

    def optional(self, default: Cell = None, help: str | None = None) -> "Arg":
        return replace(self, required=False, default=default, help=help or self.help)

    def says(self, help: str, name: str | None = None) -> "Arg":
        return replace(self, help=help, name=name or self.name)

    def needing(self, *needs: Need) -> "Arg":
        return replace(self, needs=(*self.needs, *needs))

    def assuming(self, default: Cell, what: str, beside: str, help: str | None = None) -> "Arg":
        """Optional, with a paper's value as its default. That never fills a gap in a listing."""
        optional = replace(self.optional(default, help), may_have_gaps=False)
        return optional.needing(assumed(what, beside))

    def feeds(self, parameter: str) -> "Arg":
        return replace(self, parameter=parameter)

    @cached_property
    def remembered(self) -> dict[Cell, Any]:
        """A few cells that have been read, with what the engine got for them."""
        return {}

    @cached_property
    def omitted(self) -> Any:
        """What the engine gets when the argument is left out."""
        if self.required:
            raise InputError(f"{self.name} is blank, but it is required: {self.help}")
        return None if self.default is None else self.kind.one(self.default, self.name)

    @property
    def full_help(self) -> str:
        return self.help + ("" if self.default is None else f" Default: {shown(self.default)}.")


class Gives(Enum):
    """What the engine takes and returns."""

    ARRAYS = "takes arrays of cases, and gives a result for each"
    CASE = "takes one case, and gives its result"
    SCHEDULE = "takes one case, and gives named columns"
    EXPLANATION = "looks at another cell, which only a host can do"


@dataclass(frozen=True)
class Function:
    name: str
    engine: Callable[..., Any]
    gives: Gives
    help: str
    args: tuple[Arg, ...]
    example: str  # the arguments of a call that needs no cells
    results: tuple[str, ...] = ()  # names, if a case has several results

    @cached_property
    def omitted_after(self) -> Callable[[int], list[Any]]:
        """What the engine gets for the arguments left off after the first so many."""
        return cache(lambda count: [arg.omitted for arg in self.args[count:]])

    @cached_property
    def memories(self) -> list[dict[Cell, Any]]:
        return [arg.remembered for arg in self.args]

    @cached_property
    def run(self) -> Callable[[list[Any]], Any]:
        """The engine, as a function of the arguments' values."""
        return bound(self.engine, [arg.parameter or arg.name for arg in self.args])

    @cached_property
    def needs(self) -> list[tuple[str, Need]]:
        return [(arg.name, need) for arg in self.args for need in arg.needs]

    @cached_property
    def may_refuse(self) -> bool:
        """Whether a need can refuse an argument that is not a plan in words."""
        return any(need.refuses and name != "plan" for name, need in self.needs)

    def answer(self, values: list[Any], cells: Sequence[Any], varying: Collection[str] = ()) -> Any:
        """The engine's answer, once each argument's needs are checked. `cells` are as given."""
        if self.needs and (self.may_refuse or is_heard() or _has_range_or_file(cells)):
            by_name = {arg.name: value for arg, value in zip(self.args, values, strict=True)}
            typed = [
                a.name for a, c, v in zip(self.args, cells, values, strict=False) if _is_given(c, v)
            ]
            check_needs(self.needs, Given(by_name, typed, varying))
        return self.run(values)

    @property
    def example_formula(self) -> str:
        return f"={self.name}({self.example})"

    @property
    def signature(self) -> str:
        names = (arg.name if arg.required else f"[{arg.name}]" for arg in self.args)
        return f"{self.name}({', '.join(names)})"


def _has_range_or_file(cells: Sequence[Any]) -> bool:
    return any("." in c if type(c) is str else type(c) not in _ONE_VALUE for c in cells)


def _is_given(cell: Any, value: Any) -> bool:
    if isinstance(cell, list | tuple) and len(cell) == 1 and len(cell[0]) == 1:
        cell = cell[0][0]
    return value is not None and tidy(cell) is not None


@dataclass(frozen=True)
class Group:
    """The functions for one task, and the page of docs/ that explains them."""

    title: str
    page: str
    functions: list[Function] = field(default_factory=list)

    def declare(
        self,
        name: str,
        engine: Callable[..., Any],
        gives: Gives,
        help: str,
        *args: Arg,
        example: str,
        results: tuple[str, ...] = (),
    ) -> None:
        """Add a function. The engine's parameters are filled from `args` by name."""
        self.functions.append(Function(name, engine, gives, help, args, example, results))
