"""Copying a product's rates to the sheet on which they can be edited."""

from pathlib import Path

from xladdin.errors import FileError
from xladdin.functions.calls import schedule_rows
from xladdin.hosts.headless.sheet_xml import SheetXml, clear, drop_formula
from xladdin.portfolio.rates import PricedBook, as_grid
from xladdin.reading.addresses import Area, split_sheet
from xladdin.reading.files import paths_from
from xladdin.reading.grid import Cell
from xladdin.reading.workbooks import open_book
from xladdin.sheets.exhibits.inputs import Inputs


def rates_to_freeze(inputs: Inputs, smoothed: bool) -> list[list[Cell]]:
    """The solved rates; or the smoothed ones, which start from any that are already frozen."""
    portfolio, room = (
        inputs.portfolio,
        Area.parse(split_sheet(inputs.where("frozen_rates"))[1]).shape,
    )
    with inputs.explaining("the rate book"):
        about = portfolio.about
        cells = portfolio.smoothed() if smoothed else PricedBook(about, portfolio.solved()).values
    grid = dict(as_grid(about, cells))
    if "plans" in inputs.absent:  # the formulas of an earlier format look for classes alone
        del grid["Plan"]
        grid = {n: column for n, column in grid.items() if n != "Band" or len(about.bands) > 1}
    rows = schedule_rows(grid)
    if len(rows) > room[0] or len(grid) > room[1]:
        raise FileError(
            f"the rates need {len(rows):,} rows by {len(grid)} columns; insert rows or columns "
            f"within {inputs.where('frozen_rates')}"
        )
    return rows


def frozen(path: Path, smoothed: bool = False) -> bytes:
    """The workbook with the rates copied, and not yet calculated again."""
    with paths_from(path.parent):
        inputs = Inputs(path)
        if inputs.grid("frozen_rates") and not smoothed:
            where = inputs.where("frozen_rates")
            raise FileError(f"{path.name} already has rates in {where}; clear them first")
        rates = rates_to_freeze(inputs, smoothed)
    xlsx, (name, cells) = open_book(path).xlsx, split_sheet(inputs.where("frozen_rates"))
    assert xlsx is not None and name is not None
    sheet, area = SheetXml(xlsx, name), Area.parse(cells)
    for cell in (cell for at, cell in sheet.cells.items() if area.holds(*at)):
        clear(cell)
        drop_formula(cell)
    for row, values in enumerate(rates, area.top):
        for column, value in enumerate(values, area.left):
            sheet.put(row, column, value)
    sheet.finish()
    xlsx.package.put(sheet.part, sheet.root)
    return xlsx.package.to_bytes()
