"""A listing's columns by what they mean, over the rows that are policies."""

import re
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from xladdin.cases import Floats, Integers
from xladdin.errors import CellError, InputError, PassedError
from xladdin.experience import dates
from xladdin.experience.extracts import CodedColumn, Extract
from xladdin.experience.terms import HEADINGS, ListingFormat
from xladdin.notes import note
from xladdin.reading.grid import Cell, as_text, label, name_key, shown
from xladdin.reading.numbers import decimal_mark, figure_in

DATES = tuple(name for name in HEADINGS if name.endswith("_date"))
_MOST_FOOTERS = 10


def _plainly(head: Cell) -> str:
    """IssueDate and "Issue Date (mm/dd/yyyy)" are issue_date."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", as_text(head or "")).replace("#", " no")
    return label(re.sub(r"\(.*\)|\[.*\]", "", text))


class ListingColumns:
    def __init__(self, extract: Extract, reading: ListingFormat) -> None:
        self.extract = extract
        self.reading = reading
        self.places = dict(self._found())
        if "issue_date" not in self.places:
            raise self.lacking("issue_date")
        policy = [self.places["policy"]] if "policy" in self.places else []
        extract.load(set(self.places.values()) - set(policy), policy)
        self.rows = self._policy_rows()

    def _found(self) -> Iterator[tuple[str, int]]:
        heads, stated = self.extract.heads, dict(self.reading.headings)
        named = {n: self.headed(head, n) for n, head in stated.items() if label(head) != "none"}
        yield from named.items()
        free = {c: _plainly(head) for c, head in enumerate(heads) if c not in named.values()}
        for name in (n for n in HEADINGS if n not in stated | dict(self.reading.constants)):
            fits = ([c for c in free if re.fullmatch(p, free[c])] for p in (name, *HEADINGS[name]))
            found = next(filter(None, fits), [])
            if len(found) > 1:
                first, second = (shown(heads[column]) for column in found[:2])
                raise InputError(
                    f"{self.extract.name} has both {first} and {second}; say which is meant with "
                    f'an option, as in "{name} = {as_text(heads[found[0]])}"'
                )
            yield from ((name, column) for column in found)

    def headed(self, head: str, wanted_for: str) -> int:
        heads = self.extract.heads
        found = [c for c, own in enumerate(heads) if own and name_key(own) == name_key(head)]
        if len(found) != 1:
            raise InputError(
                f"{wanted_for}: {self.extract.name} needs one column headed {shown(head)}; "
                f"its headings are {self._listed}"
            )
        return found[0]

    @property
    def _listed(self) -> str:
        return ", ".join(as_text(head) for head in self.extract.heads[:60] if head)

    def lacking(self, name: str, why: str = "") -> InputError:
        return InputError(
            f"{self.extract.name} has no {name} column{why}; name it with an option, as in "
            f'"{name} = its heading". The headings are {self._listed}'
        )

    def _policy_rows(self) -> Integers:
        """All but empty rows, repeated headings, and totals at the end."""

        def rows_where(name: str, test: Callable[[Cell], object]) -> np.ndarray:
            column = self.extract.column(self.places[name])
            return column.each([bool(test(cell)) for cell in column.distinct], bool)

        is_blank = {n: rows_where(n, lambda c: c is None) for n in self.places if n != "policy"}
        is_empty = np.logical_and.reduce(list(is_blank.values()))
        if "policy" in self.places:
            is_empty &= self.extract.identities(self.places["policy"]) == 0
        is_heading = rows_where("issue_date", lambda cell: cell == self.head("issue_date"))
        rows = np.flatnonzero(~is_empty & ~is_heading).astype(np.int32)
        is_prose = rows_where("issue_date", lambda c: re.search(r"(?i)total|record|rows", str(c)))
        undated = (is_blank["issue_date"] | is_prose)[rows[-_MOST_FOOTERS:]]
        for name in {"issue_age", "birth_date", "cause", "status", "end_date"} & set(is_blank):
            undated &= is_blank[name][rows[-_MOST_FOOTERS:]]
        if count := int(np.logical_and.accumulate(undated[::-1]).sum()):
            note(
                f"From {self.extract.where(rows[-count])} on there is no issue date, so that is "
                "taken for totals or notes."
            )
        if count == len(rows):
            raise InputError(f"{self.extract.name} has no policies")
        return rows[: len(rows) - count]

    def has(self, name: str) -> bool:
        """Whether the column is there and holds anything."""
        if name in dict(self.reading.constants):
            return True
        return name in self.places and any(c is not None for c in self.cells(name).distinct)

    def head(self, name: str | int) -> Cell:
        return self.extract.heads[self.places[name] if isinstance(name, str) else name]

    def cells(self, name: str | int) -> CodedColumn:
        """By its name here, or by its place in the listing."""
        if name in (constants := dict(self.reading.constants)):
            return CodedColumn(np.zeros(len(self.rows), np.int32), [constants[str(name)]])
        place = self.places[name] if isinstance(name, str) else name
        if place not in self._cells:
            self._cells[place] = column = self.extract.column(place).among(self.rows)
            for at, cell in enumerate(column.distinct):
                if isinstance(cell, CellError):
                    raise PassedError(self.where(int((column.places == at).argmax())), cell)
        return self._cells[place]

    @cached_property
    def _cells(self) -> dict[int, CodedColumn]:
        return {}

    def where(self, policy: int) -> str:
        return self.extract.where(self.rows[policy])

    def refuse(self, is_wrong: np.ndarray, why: str | Callable[[int], str]) -> None:
        """Name the first row that is wrong, and count the others."""
        if count := int(is_wrong.sum()):
            first = int(is_wrong.argmax())
            others = f" ({count - 1:,} other rows are wrong in that way)" * (count > 1)
            raise InputError(f"{self.where(first)}{others}: {why(first) if callable(why) else why}")

    def numbers(self, name: str | int) -> Floats:
        """NaN for a blank."""
        column = self.cells(name)
        mark = decimal_mark(cell for cell in column.distinct[:5000] if isinstance(cell, str))

        def number(cell: Cell) -> float:
            if cell is None or isinstance(cell, bool):
                return np.nan if cell is None else np.inf
            if not isinstance(cell, str) or cell.isdecimal():
                return float(cell)  # type: ignore[arg-type]
            bare = re.sub(r"(?i)^T(?=\d)| ?(x|years?|yrs?)$", "", cell)
            figure = figure_in(bare, mark or ".", self.extract.name)
            return figure.value if figure else np.nan if label(cell) in ("null", "n_a") else np.inf

        values = column.each(list(map(number, column.distinct)), float)
        self.refuse(
            np.isinf(values),
            lambda at: f"{shown(self.head(name))} is {shown(column.at(at))}; it must be a number",
        )
        return values

    @cached_property
    def date_order(self) -> str | None:
        cells = (cell for name in filter(self.has, DATES) for cell in self.cells(name).distinct)
        return self.reading.date_order or dates.order_of(cells, self.extract.name)

    def days(self, name: str) -> Integers:
        """NEVER for a blank, and everywhere if the column is not there."""
        if not self.has(name):
            return np.full(len(self.rows), dates.NEVER, np.int32)
        column, head = self.cells(name), shown(self.head(name))
        if dates.is_half_converted(column.distinct):
            raise InputError(
                f"{self.extract.name}: under {head}, dates after the 12th are text and the others "
                "are not, so a spreadsheet has probably swapped their days and months; import "
                "that column again as text"
            )
        days = np.array([dates.day_in(cell, self.date_order) for cell in column.distinct])
        is_serial = np.array([isinstance(c, float) and 0 < c < 1e5 for c in column.distinct])
        found = column.each(days + self.extract.days_early * is_serial, np.int32)
        order = f" with the {self.date_order}" * bool(self.date_order)
        self.refuse(found < -dates.NEVER // 2, f"{head} is not a date{order}")
        return found
