"""xladdin new, exhibit, audit, rates and upgrade."""

from argparse import Namespace

from xladdin.cli.output import progress


def new(options: Namespace) -> int:
    from xladdin.sheets.templates.copies import copy_template

    with progress("Writing the workbook"):
        copy_template(options.template, options.output, options.standalone, options.force)
    print(f"Wrote {options.output}")
    return 0


def exhibit(options: Namespace) -> int:
    with progress("Making the exhibit"):
        from xladdin.sheets.exhibits import write_exhibit

        made = write_exhibit(
            options.book,
            options.output,
            options.force,
            options.pdf,
            report=options.report,
            table=options.table,
            title=options.title,
        )
    for path in filter(None, (*made.files, made.checklist)):
        print(f"Wrote {path}")
    print(f"Fingerprint of the inputs: {made.fingerprint}")
    for finding in made.findings:
        print(finding)
    return int(bool(made.failures))


def audit(options: Namespace) -> int:
    with progress("Writing the audit workbook"):
        from xladdin.sheets.audit import write_audit

        chosen = (options.age, options.rate_class, options.face, options.cell)
        made = write_audit(options.book, options.output, options.force, *chosen, plan=options.plan)
    print(f"Wrote {made.path}")
    print(f"At {made.policy}, its formulas and the add-in both give an npv of {made.npv:,.2f}.")
    for note in made.notes:
        print(f"Note: {note}")
    return 0


def rates(options: Namespace) -> int:
    with progress("Writing the rates"):
        from xladdin.sheets.rate_file import write_rates

        made = write_rates(options.book, options.output, options.force)
    print(f"Wrote {options.output}, with {made.rows:,} rows", *made.findings, sep="\n")
    return int(bool(made.failures))


def upgrade(options: Namespace) -> int:
    with progress("Upgrading the workbook"):
        from xladdin.sheets import upgrading

        made = upgrading.upgrade(options.book, options.output, options.force)
    print(f"Wrote {made.path}", *made.errors, *(f"Note: {note}" for note in made.notes), sep="\n")
    return int(bool(made.errors))
