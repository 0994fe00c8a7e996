"""xladdin scan."""

import json
from argparse import Namespace

from xladdin.cli.output import share_done
from xladdin.errors import FileError
from xladdin.outputs import check_free, save
from xladdin.sheets.comparing.checks import append_check
from xladdin.sheets.scanning.finds import DERIVED
from xladdin.sheets.scanning.report import as_data, scan_report
from xladdin.sheets.scanning.scan import Scan
from xladdin.sheets.scanning.summary import NOTHING, agreement, described, summary


def scan(options: Namespace) -> int:
    out = options.output
    if out and out.suffix.lower() != ".xlsx":
        raise FileError(f"the report {out.name} must be an .xlsx file")
    if out:
        check_free(out, options.force)
    with share_done("Scanning") as done:
        found = Scan(options.book, options.table, done)
    finds = found.finds
    if out:
        check_free(out, options.force)  # again, now that all the inputs are known
    if options.save and (
        checks := [o.check for f in finds if f.kind != DERIVED for o in f.outcomes]
    ):
        append_check(options.save, *checks)
    if out:
        save(out, scan_report(found), options.force)
    if finds and not options.json:
        parts = (f"{topic}: {text}".replace("\n", "\n    ") for topic, text in summary(found))
        print(*parts, "", sep="\n")
    for find in finds:
        if options.json:
            print(json.dumps(as_data(find)))
        else:
            lines = (f"{find.place}: {described(find)}", find.formula, agreement(find))
            print("\n    ".join(filter(None, lines)))
    if not finds and not options.json:
        print(NOTHING)
    return 0
