"""The parts that a template is described in. Formulas refer to inputs by name."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from xladdin.hosts.headless.spills import TEMPLATE_NAME
from xladdin.reading.addresses import quoted
from xladdin.reading.grid import Cell
from xladdin.sheets import look

KEY_NAME, FORMAT_NAME = TEMPLATE_NAME, "xladdin_format"
# What is typed in a workbook, by name: a cell, or a range's rows with its headers.
Typed = dict[str, Any]


@dataclass(frozen=True)
class Between:
    low: float
    high: float
    whole: bool = False

    def __str__(self) -> str:
        return f"a {'whole ' * self.whole}number from {self.low:g} to {self.high:g}"


@dataclass(frozen=True)
class OneOf:
    """A drop-down list. Unless it is `closed`, anything else may be typed too."""

    options: tuple[str | int, ...] | str  # or the name of a range
    closed: bool = False


class Unused(NamedTuple):
    """When an input has no effect. It is then noted, unless it is blank or as the template came."""

    when: str  # a formula
    because: str
    scope: str = ""  # if it still has some effect, where it has none


@dataclass(frozen=True)
class Input:
    name: str
    label: str
    value: Cell
    note: str = ""
    rule: Between | OneOf | None = None
    format: str = look.GENERAL
    required: bool = True
    since: int = 1  # the template format that added it; in an earlier one it is blank
    called: tuple[str, ...] = ()  # the arguments that it fills, with which a refusal begins
    unused: Unused | None = None

    @property
    def is_changed(self) -> str:
        """A formula."""
        stock = quoted(self.value) if isinstance(self.value, str) else self.value
        return f'{self.name}<>""' if stock is None else f'AND({self.name}<>"",{self.name}<>{stock})'


@dataclass(frozen=True)
class InputRange:
    """A named block of inputs, with spare rows. Those on one sheet stand side by side."""

    name: str
    sheet: str
    note: str
    headers: tuple[str | int, ...]
    rows: Callable[[], Sequence[Sequence[Cell]]]
    capacity: int
    widths: tuple[int, ...] = ()
    first_column_name: str | None = None
    first_row_names: tuple[str, ...] = ()  # for the first cells under the headers
    lists: tuple[tuple[int, OneOf], ...] = ()
    formats: tuple[str, ...] = ()
    since: int = 1
    called: tuple[str, ...] = ()
    row_lists: Mapping[str, OneOf] = field(default_factory=dict)  # for the value beside a name
    unused: Unused | None = None
    open_since: int = 1  # the format from which a column that the user adds is read
    has_prompts: bool = False  # its stock rows only ask, so an upgraded workbook gains them

    @property
    def label(self) -> str:
        return f"The {self.sheet} sheet" + f" ({self.headers[1]})" * (self.sheet == "By year")

    @property
    def is_changed(self) -> str:
        """A formula, which goes by the count and the sum of its numbers."""
        stock = [c for row in self.rows() for c in row if isinstance(c, int | float)]
        count, total = f"COUNT({self.name})", f"SUM({self.name})"
        if not stock:
            return f"{count}>0"
        return f"AND({count}>0,OR({count}<>{len(stock)},ABS({total}-{sum(stock):.12g})>0.000001))"


@dataclass(frozen=True)
class Spill:
    """One formula. Without `headers` it spills its own."""

    formula: str
    formats: tuple[str, ...]
    headers: tuple[str, ...] = ()
    is_worded: bool = False  # its headers are already in words

    @property
    def shown(self) -> str:
        return self.formula if self.headers or self.is_worded else f"XLADDIN_SHOW({self.formula})"


@dataclass(frozen=True)
class Chart:
    title: str
    x_title: str
    y_title: str
    x: int  # columns of the result, counted from 0
    series: tuple[int, ...]
    kind: str = "line"  # or "points", "column" or "bar"
    x_is_share: bool = False
    rows: int = 125
    y_format: str = look.GENERAL
    y_range: tuple[float | None, float | None] = (None, None)


@dataclass(frozen=True)
class Result:
    """A sheet of results, which is also a numbered table of the exhibit if `filed`."""

    sheet: str
    title: str
    note: str
    spills: tuple[Spill, ...]
    charts: tuple[Chart, ...] = ()
    filed: bool = True
    verdict_column: int | None = None
    keys: int = 1  # how many of its first columns say which row is which
    alarm: str = ""  # a condition on the number in <cell>, for which it is marked
    is_heat_map: bool = False
    tall_rows: int = 0  # how many have room for three lines
    hint: str = ""  # for the sheet, and not for the exhibit

    @property
    def formats(self) -> list[str]:
        return [form for spill in self.spills for form in spill.formats]


class Headline(NamedTuple):
    """One figure at the top of Inputs. With `name`, other formulas may use it."""

    label: str
    formula: str
    format: str
    note: str = ""
    name: str = ""
    has_notes: bool = True  # or else a result's sheet gives them


class NamedFormula(NamedTuple):
    """A name for whichever of some inputs is in use. It calls none of our functions."""

    formula: str
    meaning: str


class NamedList(NamedTuple):
    """The labels and values of some adjoining sections of Inputs, as one range."""

    sections: tuple[str, ...]
    takes_more: bool = False  # it has spare rows


@dataclass(frozen=True)
class Template:
    key: str
    title: str
    sections: dict[str, tuple[Input, ...]]
    headlines: tuple[Headline, ...]
    ranges: tuple[InputRange, ...]
    results: tuple[Result, ...]
    paper: Callable[[], Sequence[Any]] = tuple
    lists: Mapping[str, NamedList] = field(default_factory=dict)
    choices: Mapping[str, NamedFormula] = field(default_factory=dict)
    notes: tuple[tuple[str, str], ...] = ()  # a formula, and what to say if it is true
    # The cells of Inputs that have since moved to ranges, and what moves their values there.
    former: tuple[Input, ...] = ()
    migrate: Callable[[Typed], Typed] | None = None

    @property
    def all_notes(self) -> list[tuple[Input | InputRange | None, str, str]]:
        """Each note that the template itself may give, with its input and its condition."""
        items: list[Input | InputRange] = [*self.inputs, *self.ranges]
        unused = [(item, item.unused) for item in items if item.unused]
        return [
            *(
                (item, f"AND({when},{item.is_changed})", f"is not used{scope}, because {because}.")
                for item, (when, because, scope) in unused
            ),
            *((None, when, text) for when, text in self.notes),
        ]

    @property
    def inputs(self) -> list[Input]:
        return [item for section in self.sections.values() for item in section]

    def listed(self, name: str) -> list[Input]:
        return [item for title in self.lists[name].sections for item in self.sections[title]]

    @property
    def format(self) -> int:
        """The version of the inputs: their names and what they mean."""
        return max(item.since for item in self.inputs + list(self.ranges))
