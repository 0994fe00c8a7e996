"""The metadata without which Excel does not let a saved formula spill."""

from collections.abc import Sequence

from xladdin.hosts.formulas import calls_ours
from xladdin.hosts.headless.sheet_xml import Entered, SheetXml
from xladdin.reading.package import MAIN, RELATIONSHIP
from xladdin.reading.xlsx import Xlsx

TEMPLATE_NAME = "xladdin_template"  # the defined name that marks a workbook as one of ours
_CONTENT_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheetMetadata+xml"
_FLAGS = (
    "copy pasteAll pasteValues merge splitFirst rowColShift clearFormats clearComments assign "
    "coerce cellMeta"
)
_METADATA = f"""<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<metadata xmlns="{MAIN[1:-1]}"
 xmlns:xda="http://schemas.microsoft.com/office/spreadsheetml/2017/dynamicarray">
<metadataTypes count="1"><metadataType name="XLDAPR" minSupportedVersion="120000"
 {" ".join(f'{flag}="1"' for flag in _FLAGS.split())}/></metadataTypes>
<futureMetadata name="XLDAPR" count="1"><bk><extLst>
<ext uri="{{bdbb8cdc-fa1e-496e-a857-3c3f30c029c3}}">
<xda:dynamicArrayProperties fDynamic="1" fCollapsed="0"/></ext></extLst></bk></futureMetadata>
<cellMetadata count="1"><bk><rc t="1" v="0"/></bk></cellMetadata></metadata>"""


def spill_mark(xlsx: Xlsx) -> str | None:
    """The `cm` attribute of a spilling cell, adding the metadata if the workbook has none.

    None if it has metadata of another kind only; the formula is then an old-style array.
    """
    package = xlsx.package
    part = package.linked(xlsx.part, "sheetMetadata")
    if part is None:
        part, kind = "xl/metadata.xml", f"{RELATIONSHIP}/sheetMetadata"
        package.attach(xlsx.part, part, _METADATA.encode(), kind, _CONTENT_TYPE)
    return "1" if b"XLDAPR" in package.parts.get(part, b"") else None


def restore_spills(xlsx: Xlsx, sheets: Sequence[SheetXml]) -> None:
    """LibreOffice and openpyxl save a template's spills as arrays of a fixed size."""
    if TEMPLATE_NAME not in xlsx.defined_names():
        return
    for formula in (formula for sheet in sheets for formula in sheet.formulas):
        if formula.form is Entered.FIXED and calls_ours(formula.text):
            formula.form = Entered.SPILLING
            if mark := spill_mark(xlsx):
                formula.cell.set("cm", mark)
