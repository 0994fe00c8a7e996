"""xladdin demo."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from xladdin.cli.output import print_rows, progress
from xladdin.functions import FUNCTIONS
from xladdin.functions.calls import call
from xladdin.hosts.headless.review_copy import preview
from xladdin.outputs import save
from xladdin.reading.workbooks import open_book
from xladdin.resources import WORKBOOKS
from xladdin.sheets.exhibits import report_beside, write_exhibit
from xladdin.sheets.templates import TEMPLATES
from xladdin.sheets.templates.examples import PORTFOLIO
from xladdin.sheets.templates.printed import figures

_EXHIBITS = {
    "term-memorandum": "term-product",
    "nonforfeiture-exhibit": "nonforfeiture",
    "generated-experience-exhibit": "experience-study",
}
_PREVIEWS = "previews"  # the folder for copies that need no add-in
_MODERN = "2017 CSO male composite ANB"


def _value(name: str, *args: Any) -> Any:
    return call(FUNCTIONS[name], args)


def _table_b() -> None:
    print("\nFassel 1949, Table B: CONV_OPTION(40, 5, k, m) at 2.5%; O[M] is a reconstruction")
    rows = [["k", "m=0 printed", "O[M]", "2017 CSO", "m=5 printed", "O[M]", "2017 CSO"]]
    for row in figures("fassel1949_table_b"):
        values = []
        for m, column in ((0, "attained_age"), (5, "original_date")):
            values += [
                row[column],
                *(_value("CONV_OPTION", 40, 5, row["k"], m, t) for t in (None, _MODERN)),
            ]
        rows.append([f"{row['k']:.4f}", *(f"{value:.2f}" for value in values)])
    print_rows(rows)


def _table_1() -> None:
    print(
        '\nFassel 1958, Table 1: ETI_BLEND(35, t, "20 pay life", cash value) at 2.5%, in years-days'
    )
    rows = [["t", "cash value", "printed", "1941 CSO", "2017 CSO minimum value", "2017 CSO"]]
    for row in figures("fassel1958_tables1_2"):
        if (row["table"], row["basis"]) == (1, "blend"):
            case, modern = (35, row["default_year"], "20 pay life"), (f"{_MODERN} ultimate", 0.025)
            least = _value("NF_CASH_VALUE", *case, *modern)
            periods = (
                [row["years"], row["days"]],
                *_value("ETI_BLEND", *case, row["cash_value"]),
                *_value("ETI_BLEND", *case, least, *modern),
            )
            printed, old, new = ("{:.0f}-{:03.0f}".format(*period) for period in periods)
            rows.append(
                [f"{case[1]:.0f}", f"{row['cash_value']:.2f}", printed, old, f"{least:.2f}", new]
            )
    print_rows(rows)


def _rate_book() -> None:
    values = open_book(WORKBOOKS / "term-product.xlsx").values("Rate book")
    print("\n20-year term, solved for a 5% margin on illustrative assumptions: rates per 1,000")
    header, *rows = (
        [values[row, column] for column in range(3, 10)] for row in (4, 15, 25, 35, 45)
    )
    print_rows([header, *([f"{age:.0f}", *(f"{r:.2f}" for r in rates)] for age, *rates in rows)])


def _write(name: str, path: Path) -> list[Path]:
    if name in _EXHIBITS:
        with progress("Making the exhibit"):
            made = write_exhibit(WORKBOOKS / f"{_EXHIBITS[name]}.xlsx", path, force=True)
        return list(filter(None, (*made.files, made.checklist)))
    data = (WORKBOOKS / f"{Path(name).name}.xlsx").read_bytes()
    save(path, preview(data, path.name) if name.startswith(_PREVIEWS) else data)
    return [path]


def demo(options: Namespace) -> int:
    templates = (*TEMPLATES, PORTFOLIO)
    for name in (*templates, *(f"{_PREVIEWS}/{key}" for key in templates), *_EXHIBITS):
        path = options.folder / f"{name}.xlsx"
        there = [one for one in (path, report_beside(path)) if one.exists()]
        if there and not options.force:
            print(f"Kept {there[0]}, which was already there (--force replaces it)")
        else:
            print(*(f"Wrote {file}" for file in _write(name, path)), sep="\n")
    _table_b()
    _table_1()
    _rate_book()
    start, previews = options.folder / "term-product.xlsx", options.folder / _PREVIEWS
    print(f"\nStart with {start}. Without the add-in, look in {previews}.")
    return 0
