"""The commands and their flags."""

import re
from argparse import ArgumentParser
from pathlib import Path

from xladdin.reading.addresses import quoted
from xladdin.version import __version__


def as_formula(typed: str) -> str:
    """Text may be in single quotes, which every shell passes on unchanged."""

    def doubled(found: re.Match[str]) -> str:
        is_text = found[1] is not None and not found[2]  # and not a sheet's name
        return quoted(found[1].replace("''", "'")) if is_text else found[0]

    typed = typed[1:-1] if typed.startswith("'=") and typed.endswith("'") else typed
    return re.sub(r'"[^"]*"' r"|'((?:[^']|'')*)'(!?)", doubled, typed)


def amount(typed: str) -> float:
    """With or without a dollar sign and commas."""
    return float(re.sub(r"^\$|,(?=\d{3}(?!\d))", "", typed))


def make_parser() -> ArgumentParser:
    parser = ArgumentParser(
        "xladdin",
        description="Life insurance pricing functions for Excel, LibreOffice and Python.",
        epilog="Exit status: 0 done, 1 a formula error or a difference was found, 2 could not run.",
    )
    parser.add_argument("--version", action="version", version=f"xladdin {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, run: str, help: str, **flags: str) -> ArgumentParser:
        one = commands.add_parser(name, help=help, description=help)
        one.set_defaults(run=run)
        for flag, meaning in flags.items():
            one.add_argument(f"--{flag}", action="store_true", help=meaning)
        return one

    def output(one: ArgumentParser, help: str, required: bool = True) -> None:
        one.add_argument("-o", "--output", type=Path, metavar="OUT", required=required, help=help)

    force, as_json = "replace a file that exists", "print the results as JSON, one to a line"

    one = command(
        "demo",
        "demo:demo",
        "write the templates and sample exhibits, and print the headline tables",
        force=force,
    )
    one.add_argument("folder", nargs="?", type=Path, default=Path("xladdin-demo"), metavar="DIR")

    one = command(
        "eval", "calculation:evaluate_formulas", "print the value of each formula", json=as_json
    )
    one.add_argument(
        "formulas",
        type=as_formula,
        nargs="+",
        metavar="FORMULA",
        help="a formula, or - to read formulas from standard input, one to a line",
    )

    one = command(
        "calc",
        "calculation:calculate_book",
        "calculate a workbook without Excel",
        values="replace our formulas by their values, for reviewers",
        force="replace OUT without keeping a copy of it",
    )
    one.add_argument("book", type=Path, metavar="BOOK")
    output(one, "the calculated workbook; it may be BOOK itself, unless --values is given")

    one = command("tables", "calculation:search_tables", "search the table library")
    one.add_argument("words", nargs="*", metavar="WORDS")

    one = command(
        "new",
        "documents:new",
        "copy a template",
        standalone="write an .xlsm with the functions inside it",
        force=force,
    )
    one.add_argument(
        "template",
        metavar="TEMPLATE",
        help="term-product, term-portfolio (an example), life-product, experience-study, "
        "conversion, renewable, term-pricing, nonforfeiture or selftest",
    )
    output(one, "the new workbook")

    one = command(
        "study",
        "study:study",
        "study the deaths, lapses and conversions in a policy listing of any size",
        force=force,
    )
    one.add_argument("listing", metavar="LISTING", help='a file, or "generated" for a made-up one')
    for flag, name, which in (("from", "first_day", "first"), ("to", "last_day", "last")):
        meaning = f"the study's {which} day, or its {which} year"
        one.add_argument(f"--{flag}", dest=name, required=True, metavar="DATE", help=meaning)
    for flag, form, meaning in (
        ("expected", "TABLE", "the mortality table, or a file with a table for each class"),
        ("prior", "FILE", "the lapses and conversions that you expected, by policy year"),
        ("group-by", "COLUMNS", 'the listing\'s columns to group by, such as "class; face band"'),
        ("only", "TESTS", 'the policies to keep, such as "plan = T10; issue_age >= 18"'),
        (
            "options",
            "OPTIONS",
            'how to read the listing, such as "death = D, DC; date_order = day first"; or a '
            "file of options",
        ),
    ):
        one.add_argument(f"--{flag}", metavar=form, help=meaning)
    output(one, "the study as a workbook (.xlsx), or its rates (.csv)", required=False)
    one.add_argument(
        "--exhibit",
        type=Path,
        metavar="FILE",
        help="also write the study's exhibit to this .xlsx file",
    )

    one = command(
        "freeze",
        "calculation:freeze",
        "copy a product's solved rates to the sheet on which they can be edited",
        smoothed="copy the smoothed rates, in place of any that are frozen",
        force="replace OUT without keeping a copy of it",
    )
    one.add_argument("book", type=Path, metavar="BOOK")
    output(one, "the new workbook; it may be BOOK itself")

    one = command(
        "rates",
        "documents:rates",
        "write a product's rates as a flat file for an administration system",
        force=force,
    )
    one.add_argument("book", type=Path, metavar="BOOK")
    output(one, "the rates, a .csv file")

    one = command(
        "upgrade",
        "documents:upgrade",
        "carry a filled-in template of an earlier format into today's",
        force=force,
    )
    one.add_argument("book", type=Path, metavar="BOOK")
    output(one, "the new workbook, an .xlsx file")

    one = command(
        "exhibit",
        "documents:exhibit",
        "make the filing exhibit from a filled-in template, or from any table",
        pdf="also write a PDF, through LibreOffice",
        force=force,
    )
    one.add_argument("book", type=Path, metavar="BOOK")
    output(one, "the exhibit, an .xlsx file")
    one.add_argument(
        "--report", type=Path, metavar="FILE", help="where a product's pricing report goes"
    )
    one.add_argument(
        "--table", metavar="RANGE", help="export just this range, or the block around one cell"
    )
    one.add_argument("--title", help="that table's title")

    one = command(
        "audit",
        "documents:audit",
        "write one policy's profit test as a workbook of ordinary formulas",
        force=force,
    )
    one.add_argument("book", type=Path, metavar="BOOK")
    output(one, "the audit workbook, an .xlsx file")
    one.add_argument("--age", type=int, help="the issue age to audit, if not the specimen's")
    one.add_argument(
        "--class",
        dest="rate_class",
        metavar="NAME",
        help="the class to audit, if not the specimen's",
    )
    one.add_argument("--face", type=amount, help="the face amount to audit, if not the specimen's")
    one.add_argument("--plan", metavar="NAME", help="the plan to audit, if not the specimen's")
    one.add_argument(
        "--cell", help="in any workbook, a cell whose formula tests one policy, such as Sheet1!B4"
    )

    one = command(
        "compare",
        "comparison:compare",
        "check a legacy range against a formula",
        json=as_json,
        force=force,
    )
    one.add_argument("book", nargs="?", type=Path, metavar="BOOK")
    one.add_argument("range", nargs="?", metavar="RANGE", help="such as Sheet1!B2:B40")
    one.add_argument(
        "formula",
        type=as_formula,
        nargs="?",
        metavar="FORMULA",
        help="our formula, as you would type it beside the range's first cell",
    )
    one.add_argument("--absolute", "--abs", type=float, help="the largest difference allowed")
    one.add_argument(
        "--relative",
        "--rel",
        type=float,
        help="the largest difference allowed, as a share of the legacy figure",
    )
    one.add_argument(
        "--checks", metavar="FILE", help="run the checks in checks.csv or book.xlsx#Sheet"
    )
    one.add_argument(
        "--save", type=Path, metavar="FILE", help="add this check to a .csv file of checks"
    )
    one.add_argument(
        "--vary",
        action="append",
        default=[],
        metavar="INPUT",
        help='calculate BOOK for each value of an input cell, such as "B2=20 to 70 by 10"',
    )
    one.add_argument(
        "--sample",
        type=int,
        metavar="N",
        help="with --vary, try only this many cases, drawn at random",
    )
    one.add_argument("--seed", type=int, default=0, help="for that sample")
    output(one, "a report workbook", required=False)

    one = command(
        "scan",
        "scanning:scan",
        "identify an old workbook's mortality tables, interest rates and formulas",
        json=as_json,
        force=force,
    )
    one.add_argument("book", type=Path, metavar="BOOK")
    one.add_argument(
        "--table", action="append", default=[], help="a table to try that the book does not hold"
    )
    one.add_argument(
        "--save",
        type=Path,
        metavar="FILE",
        help="add each formula that is found to a .csv file of checks",
    )
    output(one, "a report workbook", required=False)

    for name, help in (
        ("install", "install or upgrade the add-in"),
        ("uninstall", "remove what install added"),
        ("doctor", "check the installation"),
    ):
        one = command(
            name, f"installation:{name}", help, libreoffice="use LibreOffice Calc instead of Excel"
        )
        one.add_argument(
            "--to",
            type=Path,
            metavar="DIR",
            help="the add-in's folder, or with --libreoffice the folder of the user profile",
        )
        if name == "install":
            one.add_argument(
                "--engine-only",
                action="store_true",
                help="set up only the Python engine, for an add-in that IT has deployed",
            )
        if name == "doctor":
            one.add_argument("--report", type=Path, metavar="FILE", help="where to save the report")
    return parser
