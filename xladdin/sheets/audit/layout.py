"""Laying the audit workbook out: the reconciliation, the inputs, each ledger, and the key."""

from collections.abc import Callable, Sequence
from typing import Any

from xladdin.cases import HALF_CENT
from xladdin.pricing.ledger.columns import count, rate
from xladdin.reading.addresses import Area, absolute, address, column_letters
from xladdin.reading.headings import heading
from xladdin.sheets import look
from xladdin.sheets.audit.formulas import FormulaCell, text_of
from xladdin.sheets.audit.inputs import AuditInput
from xladdin.sheets.audit.ledgers import MAIN, AuditLedgers
from xladdin.sheets.audit.pages import FROM_ADD_IN, FROM_PLAN, AuditPage, PageEntry, Typed
from xladdin.sheets.writer import Writer

ValueAt = Callable[[str, int, int], Any]
AGREES = "This workbook agrees with the add-in."
_DIFFERS = "This workbook differs from the add-in, as it should once an input is changed."
_STRAY = "A number among the inputs is not in a yellow cell, and is not used."
VERDICT_ROW = 11
_BY_YEAR, _TABLES = "Inputs by year", "VM-20 tables"
_WIDTH, _BLOCKS = 13.5, 3
_LEGEND = (
    "Blue on yellow is an input, and black on green is a rate typed in from a table or from the "
    "behavior model. All else is a formula; the Key explains each column."
)
_SPARE = 10  # empty rows under an input by year
_MEASURE_FORMS = {"margin": "0.000%"}
_MEASURE_LABELS = {
    "npv": "Present value of profit",
    "premiums_value": "Present value of premiums",
    "margin": "Profit margin",
    "total_profit": "Total profit, with no discount",
}


def _form(entry: PageEntry) -> str:
    if entry.is_figure:
        return look.GENERAL
    money = look.MONEY if entry.page.per_year else look.FINE
    return {count: look.WHOLE, rate: look.RATE}.get(type(entry.declared), money)


class AuditLayout:
    """Rows and columns are counted from 1 here. `value_at` gives the value to save in a cell."""

    def __init__(
        self, ledgers: AuditLedgers, title: str, facts: Sequence[tuple[str, str]], value_at: ValueAt
    ) -> None:
        self.ledgers = ledgers
        self.value_at = value_at
        self.writer = Writer(title)
        self.pages = [page for page in ledgers.book.pages if len(page.entries) > 1]
        self.by_year = [one for one in ledgers.inputs.inputs if one.is_table]
        self.input_row = max(VERDICT_ROW + 3, len(facts) + 7)
        self.input_rows = -(-len(ledgers.inputs.inputs) // _BLOCKS)
        for page in self.pages:
            self._place(page)
        main = self.writer.sheet(MAIN, title, _LEGEND)
        self._reconciliation(main)
        self._facts(main, facts)
        self._inputs(main)
        self._ledger(main, self.pages[0])
        if self.by_year:
            self._inputs_by_year()
        for page in self.pages[1:]:
            self._ledger(self.writer.sheet(page.name, page.name, page.about), page)
        if ledgers.book.tables:
            self._tables()
        self._key()

    def _put(self, sheet: Any, row: int, column: int, value: Any, *styles: str) -> None:
        self.writer.put(sheet, row - 1, column - 1, value, *styles)

    def _formula(self, sheet: Any, row: int, column: int, formula: str, *styles: str) -> None:
        value = self.value_at(sheet.name, row, column)
        sheet.write_formula(row - 1, column - 1, formula, self.writer.style(*styles), value)

    def _name(self, name: str, sheet: Any, area: Area) -> None:
        self.writer.book.define_name(name, f"={absolute(sheet.name, area)}")

    def _place(self, page: AuditPage) -> None:
        """On the main sheet, the measures stand in the reconciliation."""
        measures = {id(e): 6 + n for n, e in enumerate(self.ledgers.measures.values())}
        row = self.input_row + self.input_rows + 3 if page.name == MAIN else 4
        figures = [entry for entry in page.entries if entry.is_figure]
        for entry in figures:
            entry.place = measures.get(id(entry), row)
            row += id(entry) not in measures
        for place, entry in enumerate((e for e in page.entries if not e.is_figure), 1):
            entry.place = place
        page.top = row + 2

    def _reconciliation(self, sheet: Any) -> None:
        self._put(sheet, 4, 1, "Reconciliation", "section")
        self.writer.put_row(
            sheet, 4, ["", "", "", "This workbook", "The add-in", "Difference"], "header"
        )
        theirs = self.ledgers.test.ledger
        for name, entry in self.ledgers.measures.items():
            row, form = entry.place, _MEASURE_FORMS.get(name, look.MONEY)
            self._put(sheet, row, 1, _MEASURE_LABELS[name])
            self._formula(sheet, row, 4, entry.formulas[0], form)
            self._put(sheet, row, 5, float(getattr(theirs, name)[0, 0]), "note", form)
            self._formula(sheet, row, 6, f"=D{row}-E{row}", form)
            self._name(name, sheet, Area(row, 4, row, 4))
        gaps = self.ledgers.differences.whole.write(FormulaCell(MAIN, 0, 1, str))
        self._put(sheet, 10, 1, "Largest difference in any step's signature")
        self._formula(sheet, 10, 6, f"=MAX({text_of(gaps)})", look.MONEY)
        is_same = f'AND(MAX(ABS(F6),ABS(F7),F10)<{HALF_CENT},A{VERDICT_ROW + 1}="")'
        self._formula(sheet, VERDICT_ROW, 1, f'=IF({is_same},"{AGREES}","{_DIFFERS}")', "bold")
        inputs = Area(self.input_row, 1, self.input_row + self.input_rows - 1, 4 * _BLOCKS)
        typed = len(self.ledgers.inputs.inputs) - len(self.by_year)
        self._formula(sheet, VERDICT_ROW + 1, 1, f'=IF(COUNT({inputs})>{typed},"{_STRAY}","")')
        cells = f"A{VERDICT_ROW}:F{VERDICT_ROW}"
        self.writer.colour_where(sheet, cells, f'=$A${VERDICT_ROW}="{AGREES}"', look.GOOD_FILL)
        self.writer.colour_where(sheet, cells, f'=$A${VERDICT_ROW}<>"{AGREES}"', look.ODD_FILL)

    def _facts(self, sheet: Any, facts: Sequence[tuple[str, str]]) -> None:
        self._put(sheet, 4, 8, "Fixed when this workbook was written", "section")
        for row, (label, fact) in enumerate(facts, 5):
            self._put(sheet, row, 8, label, "note")
            self._put(sheet, row, 9, fact)

    def _inputs(self, sheet: Any) -> None:
        self._put(sheet, self.input_row - 1, 1, "Inputs", "section")
        for place, one in enumerate(self.ledgers.inputs.inputs):
            block, row = divmod(place, self.input_rows)
            row, column = self.input_row + row, 4 * block + 1
            self._put(sheet, row, column, one.name)
            if one.is_table:
                style = self.writer.style("link", "right")
                sheet.write_url(row - 1, column + 1, f"internal:'{_BY_YEAR}'!A1", style, "by year")
                refusal = {"error_message": f"Change {one.name} on the sheet {_BY_YEAR}."}
                never = {"validate": "custom", "value": "=FALSE", **refusal}
                sheet.data_validation(row - 1, column + 1, row - 1, column + 1, never)
            else:
                self._put(sheet, row, column + 2, one.points[0][1], "input", _input_form(one))
                self._name(one.name, sheet, Area(row, column + 2, row, column + 2))
        after = self.input_row + self.input_rows + 1
        self._put(sheet, after, 1, "The profit test", "section")
        self._put(sheet, after + 1, 1, self.pages[0].about, "note")

    def _inputs_by_year(self) -> None:
        note = "A value holds from its year until the next. Keep the years in rising order."
        sheet = self.writer.sheet(_BY_YEAR, _BY_YEAR, note)
        sheet.set_column(0, 3 * len(self.by_year), _WIDTH)
        for place, one in enumerate(self.by_year):
            left = 3 * place + 1
            self._put(sheet, 4, left, one.name, "bold")
            self.writer.put_row(sheet, 4, ["From year", "Value"], "header", start=left - 1)
            for row, point in enumerate(one.points, 5):
                self.writer.put_row(sheet, row, point, "input", start=left - 1)
            for row in range(5 + len(one.points), 5 + len(one.points) + _SPARE):
                self.writer.put_row(sheet, row, [None, None], "input", start=left - 1)
            self._name(one.name, sheet, Area(6, left, 5 + len(one.points) + _SPARE, left + 1))

    def _ledger(self, sheet: Any, page: AuditPage) -> None:
        sheet.set_column(0, len(page.entries) + 12, _WIDTH)
        sheet.set_row(page.top - 2, 32)
        sheet.fit_to_pages(0, 0)
        sheet.freeze_panes(0 if page.name == MAIN else page.top - 1, 0 if page.name == MAIN else 1)
        for entry in page.entries:
            if entry.declared.name == "counted":
                self._grey_out(sheet, entry)
            if not entry.is_figure:
                self._column(sheet, entry)
            elif entry.place > VERDICT_ROW or page.name != MAIN:
                self._put(sheet, entry.place, 1, heading(entry.declared.name))
                self._formula(sheet, entry.place, 4, entry.formulas[0], _form(entry))
                self._put(sheet, entry.place, 5, entry.declared.help, "note", "left")

    def _grey_out(self, sheet: Any, counted: PageEntry) -> None:
        """Money per policy in force means nothing once none is."""
        page = counted.page
        cells = str(Area(page.top, 1, page.top + page.count - 1, counted.place))
        self.writer.colour_where(sheet, cells, f"=${counted.address(0)}<1E-12", "FFFFFF", look.RULE)

    def _column(self, sheet: Any, entry: PageEntry) -> None:
        page, form, value = entry.page, _form(entry), entry.value
        self._put(sheet, page.top - 1, entry.place, heading(entry.declared.name), "header")
        if isinstance(value, Typed):
            style = {FROM_PLAN: "input", FROM_ADD_IN: "note"}.get(value.source, "typed")
            self._put(sheet, page.top - 2, entry.place, f"typed: {value.source}", "note", "right")
            for row, number in enumerate(value.values, page.top):
                self._put(sheet, row, entry.place, float(number), style, form)
        else:
            for row, formula in enumerate(entry.formulas, page.top):
                self._formula(sheet, row, entry.place, formula, form)

    def _tables(self) -> None:
        note = "The NAIC's figures, from section 9.C. A row or a column holds until the next."
        sheet, top = self.writer.sheet(_TABLES, _TABLES, note), 4
        sheet.set_column(0, 0, 16)
        for name, table in self.ledgers.book.tables.items():
            headers = [float(h) if h.isdecimal() else heading(h) for h in table.headers]
            self._put(sheet, top, 1, table.title, "bold")
            self.writer.put_row(sheet, top, headers, "header")
            for row, (key, values) in enumerate(
                zip(table.row_keys, table.values, strict=True), top + 1
            ):
                self.writer.put_row(sheet, row, [key, *values], "typed")
            bottom = top + 1 + len(table.row_keys)
            self._name(name, sheet, Area(top + 2, 1, bottom, len(headers)))
            if table.headers[1].isdecimal():
                self._name(f"{name}_from", sheet, Area(top + 1, 2, top + 1, len(headers)))
            top = bottom + 2

    def _key(self) -> None:
        sheet = self.writer.sheet("Key", "Key", "What each column and figure is.")
        for column, width in enumerate((24, 9, 28, 110)):
            sheet.set_column(column, column, width)
        self.writer.put_row(sheet, 3, ["Sheet", "Where", "Name", "Meaning"], "header", "left")
        entries = (entry for page in self.pages for entry in page.entries)
        for row, entry in enumerate(entries, 4):
            where = address(entry.place, 4) if entry.is_figure else column_letters(entry.place)
            cells = [entry.page.name, where, heading(entry.declared.name), entry.declared.help]
            self.writer.put_row(sheet, row, cells, "wrap", "left")
        sheet.freeze_panes(4, 0)


def _input_form(one: AuditInput) -> str:
    return look.COUNT if one.name in ("face", "retention") else look.GENERAL
