"""The inputs of a filled-in template, in any format that has been released."""

from pathlib import Path

from xladdin.errors import CellError, FileError, InputError
from xladdin.life.keyed_plans import PLAN_COLUMNS
from xladdin.nonforfeiture.policy import ULTIMATE_PAID_UP
from xladdin.reading.addresses import Area, address, on_sheet, split_sheet
from xladdin.reading.grid import Cell, Grid, as_text, label, named, shown, tidy
from xladdin.reading.numbers import number_in
from xladdin.reading.records import REMARK
from xladdin.reading.workbooks import open_book
from xladdin.sheets.saved_values import with_values
from xladdin.sheets.templates import TEMPLATES
from xladdin.sheets.templates.spec import (
    FORMAT_NAME,
    KEY_NAME,
    Between,
    Input,
    InputRange,
    OneOf,
    Typed,
)


class UnreadColumnError(InputError):
    """The workbook's own formulas pass over a column that was added to it."""


class StoredInputs:
    """`values` are in today's format. Unless `strict`, one that is refused is kept as it is."""

    def __init__(self, path: Path, strict: bool = True) -> None:
        self.file, self._book = path.name, open_book(path)
        self._names = self._book.defined_names()
        if KEY_NAME not in self._names or self._cell(KEY_NAME) not in TEMPLATES:
            raise FileError(f"{path.name} is not an xladdin template; start one with xladdin new")
        self.template = template = TEMPLATES[str(self._cell(KEY_NAME))]
        if (version := self._cell(FORMAT_NAME)) not in range(1, template.format + 1):
            raise FileError(
                f"{path.name} is in template format {shown(version)}, and this xladdin reads up "
                f"to format {template.format}; upgrade xladdin"
            )
        items = (*template.inputs, *template.ranges)
        self.version, self._is_strict = version, strict
        self.absent = {item.name for item in items if version not in range(item.since, 1000)}
        has_moved = any(b.first_row_names for b in template.ranges if b.name in self.absent)
        inputs = [item for item in template.inputs if item.name not in self.absent]
        inputs += template.former * has_moved
        ranges = [block for block in template.ranges if block.name not in self.absent]
        lists = list(filter(self._has_list, template.lists))
        self.places: dict[str, list[Area]] = {}
        for sheet, area in map(self._place, [*(one.name for one in (*inputs, *ranges)), *lists]):
            self.places.setdefault(sheet, []).append(area)
        self._book = with_values(self._book, path.parent, self.places)
        self.remarks: list[str] = []  # what is in the workbook, but was not read
        self.values: Typed = dict.fromkeys(self.absent)
        self.values |= {block.name: self._rows(block) for block in ranges}
        problems = [problem for item in inputs if (problem := self._read(item))]
        if problems and strict:
            raise InputError(f"{path.name}: {'; '.join(problems)}")
        self.values |= {name: self._list(name, name in lists) for name in template.lists}
        if has_moved and template.migrate:
            self.values = template.migrate(self.values)

    def _has_list(self, name: str) -> bool:
        """An earlier workbook may lack it, or have a name of the user's own that is like it."""
        if self.template.lists[name].takes_more or name not in self._names:
            return self.template.lists[name].takes_more
        own = (item.name for item in self.template.listed(name) if item.name not in self.absent)
        (sheet, area), (its_sheet, cell) = self._place(name), self._place(next(own))
        return sheet == its_sheet and area.holds(cell.top, cell.left)

    def _list(self, name: str, is_stored: bool) -> list[list[Cell]]:
        if not is_stored:
            return [[item.label, self.values[item.name]] for item in self.template.listed(name)]
        sheet, area = self._place(name)
        if self._book.values(sheet).get(below := (area.bottom + 1, area.right)) is not None:
            at = on_sheet(sheet, address(*below))
            raise InputError(f"{self.file}: {at} is below its section's end; move it up")
        return self._block(name)

    def _place(self, name: str) -> tuple[str, Area]:
        sheet, cells = split_sheet(self._names.get(name, ""))
        if sheet not in self._book.names or "#REF" in cells:
            raise FileError(f"{self.file} has lost its input {name}; copy it to a new template")
        return str(sheet), Area.parse(cells)

    def where(self, name: str) -> str:
        sheet, area = self._place(name)
        return on_sheet(sheet, str(area))

    @property
    def sheets(self) -> list[str]:
        return list(self._book.names)

    def _cell(self, name: str) -> Cell:
        sheet, area = self._place(name)
        return tidy(self._book.values(sheet).get((area.top, area.left)))

    def _rows(self, block: InputRange) -> list[list[Cell]]:
        sheet, area = self._place(block.name)
        values = self._book.values(sheet)
        last = max((r for r, c in values if area.left <= c <= area.right), default=area.top)
        if last > area.bottom:
            at = on_sheet(sheet, address(area.bottom + 1, area.left))
            raise InputError(
                f"{self.file}: rows from {at} down are outside the input range {block.name}"
            )
        if (beside := values.get((area.top, area.right + 1))) is not None:
            at = on_sheet(sheet, address(area.top, area.right + 1))
            if label(beside) in (*PLAN_COLUMNS, ULTIMATE_PAID_UP):
                raise InputError(
                    f"{self.file}: the column {shown(beside)} at {at} would change the results, "
                    f"but is outside the input range {block.name}; move it inside"
                )
            self.remarks.append(
                f"The column {shown(beside)} at {at} is not an input, and is not used."
            )
        rows = self._block(block.name, last)
        if self._is_strict and self.version not in range(block.open_since, 1000):
            self._check_no_columns_added(block, rows)
        return rows

    def _check_no_columns_added(self, block: InputRange, rows: list[list[Cell]]) -> None:
        sheet, area = self._place(block.name)
        for column, (head, *cells) in enumerate(zip(*rows, strict=True), area.left):
            is_known = label(head) in map(label, filter(None, block.headers))
            if any(c is not None for c in cells) and not (is_known or REMARK.match(label(head))):
                raise UnreadColumnError(
                    f"{self.file}: the column {shown(head)} at "
                    f"{on_sheet(sheet, address(area.top, column))} is not read by a workbook of "
                    "this format; run xladdin upgrade, since today's format does read it"
                )

    def _block(self, name: str, last: int | None = None) -> list[list[Cell]]:
        sheet, area = self._place(name)
        rows = area._replace(bottom=last or area.bottom).rows(self._book.values(sheet))
        return [list(row) for row in Grid.of(name, rows).rows] or [[None]]

    def _read(self, item: Input) -> str | None:
        """Keep one input's value, or say what is wrong with it."""
        value, rule = self._cell(item.name), item.rule
        where = f"{self.where(item.name)} ({item.label})"
        said = f"{where} is {shown(value)}"
        if isinstance(value, str) and isinstance(rule, Between):
            number = number_in(value, where)
            value = value if number is None else number
        self.values[item.name] = value
        if value is None:
            return f"{said}, but it is required" if item.required else None
        if isinstance(value, CellError):
            return f"{said} {value.message}".strip()
        if isinstance(rule, Between) and not (
            type(value) is float
            and rule.low <= value <= rule.high
            and not (rule.whole and value % 1)
        ):
            return f"{said}; it must be {rule}"
        if isinstance(rule, OneOf) and rule.closed:
            listed = rule.options
            options = self._first_column(listed) if isinstance(listed, str) else listed
            if not (places := named(as_text(value), options)):
                return f"{said}; it must be one of {', '.join(map(shown, options))}"
            if isinstance(value, str):
                self.values[item.name] = options[places[0]]
        return None

    def _first_column(self, name: str) -> list[Cell]:
        block = next(block for block in self.template.ranges if block.first_column_name == name)
        return [row[0] for row in self.values[block.name][1:]]
