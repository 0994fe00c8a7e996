"""The exhibit for an experience study. It shows totals, and nothing of any one policy."""

import hashlib
from dataclasses import replace

from xladdin.experience.dates import in_words
from xladdin.experience.terms import GENERATED, StudyOptions
from xladdin.functions.declared.workbooks import NOT_ASKED
from xladdin.mortality.names import find_table
from xladdin.notes import collected_notes
from xladdin.reading.files import find_file
from xladdin.reading.grid import as_text, label
from xladdin.sheets.exhibits.contents import Contents, Listing, entered, filed_tables
from xladdin.sheets.exhibits.inputs import Inputs
from xladdin.sheets.exhibits.notation import Statement
from xladdin.sheets.templates import experience as template

_FEWEST_DEATHS, _LEAST_EXPOSURE = 5, 25  # a figure that rests on less could be one policy's own


def _source(inputs: Inputs) -> str:
    if inputs.grid("listing"):
        return "The policies on the workbook's Listing sheet."
    if label(name := inputs.values["listing_file"]) == GENERATED:
        return "Generated from a model, for illustration. It is no company's experience."
    path = find_file(as_text(name)).path
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    return f"The file {path.name}, whose SHA-256 is\n{digest}"


def _without_amounts(policies: Listing) -> Listing:
    """The others' amounts could give away one policy's, if only by subtraction."""
    rows = [
        [item, count, face if item == "Policies studied" else None]
        for item, count, face in policies.rows
    ]
    return replace(policies, rows=rows)


def _without_thin_rows(table: Listing) -> Listing:
    if "Exposure" not in table.headers:
        return table
    at = table.headers.index("Exposure")
    rows = [row for row in table.rows if float(as_text(row[at])) >= _LEAST_EXPOSURE]
    if len(rows) == len(table.rows):
        return table
    left_out = f"Rows with under {_LEAST_EXPOSURE} years of exposure are withheld."
    charts = table.charts if rows else ()
    return replace(table, rows=rows, note=f"{table.note} {left_out}", charts=charts)


def contents(inputs: Inputs) -> Contents:
    filed = (result for result in inputs.template.results if result.filed)
    with collected_notes() as notes:
        listed = filed_tables(inputs)
    policies, *tables = (
        _without_thin_rows(replace(table, charts=result.charts))
        for result, table in zip(filed, listed, strict=True)
        if table.headers[0] != NOT_ASKED
        and not (
            result.sheet == "Credibility" and float(as_text(table.rows[0][0])) < _FEWEST_DEATHS
        )
    )
    given, values = inputs.arguments(template.POLICIES), inputs.values
    options, names = given["options"] or StudyOptions(), [as_text(values["mortality_table"])]
    tables.append(entered("The prior", "As entered.", values["prior"]))
    if names == [template.BY_CLASS]:
        tables.append(
            classes := entered("Expected mortality by class", "As entered.", values["classes"])
        )
        at = [label(head) for head in classes.headers].index("table")
        names = [*dict.fromkeys(as_text(row[at]) for row in classes.rows)]
    chosen = [f"{row[0]}: {as_text(row[1])}" for row in values["options"][1:] if row[1] is not None]
    basis = [
        ("Listing", _source(inputs)),
        ("Study period", f"{in_words(given['first_day'])} to {in_words(given['last_day'])}"),
        ("Policies kept", given["only"] or "All"),
        ("Options", "\n".join(chosen) or "None"),
        (
            "Confidence",
            f"Bounds are at {options.confidence:.0%}. Full credibility is that chance of being "
            f"within {options.tolerance:.0%}.",
        ),
    ]
    tags = [name for name in ("calibrate", "converts") if values[name] == template.YES]
    return Contents(
        {f"Expected deaths: {name}": find_table(name) for name in names},
        basis,
        Statement("experience", tuple(tags)),
        [_without_amounts(policies), *tables],
        [],
        warnings=notes,
        title=inputs.template.title,
    )
