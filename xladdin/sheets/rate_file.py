"""Writing a product's rates as a flat file."""

import os
from pathlib import Path
from typing import NamedTuple

import numpy as np

from xladdin.errors import FileError, InputError
from xladdin.outputs import check_free, guarding_inputs, save
from xladdin.portfolio.flat_file import flat_rows
from xladdin.reading.files import paths_from
from xladdin.reading.grid import as_text
from xladdin.sheets.exhibits.inputs import Inputs


class RateFile(NamedTuple):
    rows: int
    failures: list[str]  # the tests of law that the product does not pass

    @property
    def findings(self) -> list[str]:
        return [f"These rates are not fit to file. {failure}" for failure in self.failures]


@guarding_inputs()
@np.errstate(all="ignore")  # values are worked at ages that a plan lacks, and go unused
def write_rates(
    book: str | os.PathLike[str],
    out: str | os.PathLike[str],
    force: bool = False,
    folder: str | os.PathLike[str] | None = None,
) -> RateFile:
    """Write the rates that a product workbook files as a CSV file.

    An existing file is replaced only with `force`. Table files that are named by a relative path
    are looked for in `folder`, or else beside `book`.
    """
    import pandas as pd

    book, out = Path(book), Path(out)
    if out.suffix.lower() != ".csv":
        raise FileError(f"{out.name} must end in .csv")
    check_free(out, force)
    with paths_from(Path(folder or book.parent)):
        inputs = Inputs(book)
        portfolio = inputs.portfolio
        with inputs.explaining("the rates"):
            rates = pd.concat(pd.DataFrame(dict(rows)) for rows in flat_rows(portfolio.book))
            failures = portfolio.failures()
    rates.insert(0, "form", as_text(inputs.values["form_number"]))
    for name in {*rates["form"], *rates["plan"], *rates["class"]}:
        if name[0] in "=+-@":
            raise InputError(f'the name "{name}" would be taken for a formula in a CSV file')
    save(
        out, rates.to_csv(index=False, float_format="%.12g", lineterminator="\r\n").encode(), force
    )
    return RateFile(len(rates), failures)
