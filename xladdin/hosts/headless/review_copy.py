"""A copy for reviewers who lack the add-in: our formulas give way to their values."""

import re

from xladdin.hosts.formulas import calls_ours, tokens
from xladdin.hosts.headless.sheet_xml import SheetXml, drop_formula
from xladdin.hosts.headless.spills import TEMPLATE_NAME
from xladdin.reading.package import MAIN, Package
from xladdin.reading.xlsx import Xlsx

_ONLY_VALUES = "This copy holds values only. Its results do not change when an input does."


def preview(data: bytes, name: str) -> bytes:
    """Such a copy with the values that are saved, which are not calculated again."""
    xlsx = Xlsx(Package(data, name))
    strip_our_formulas(xlsx, sheets := [SheetXml(xlsx, sheet) for sheet in xlsx.sheets])
    for sheet in sheets:
        sheet.finish()
        xlsx.package.put(sheet.part, sheet.root)
    return xlsx.package.to_bytes()


def strip_our_formulas(xlsx: Xlsx, sheets: list[SheetXml]) -> None:
    """Ordinary formulas stay, unless they use a spill range or a name that calls us."""
    names = list(xlsx.root.iter(MAIN + "definedName"))
    ours = {entry.get("name").lower() for entry in names if calls_ours(entry.text or "")}
    left = [entry.text or "" for entry in names if entry.get("name").lower() not in ours]
    for entry in names:
        if entry.get("name").lower() in ours:
            entry.getparent().remove(entry)
    for sheet in sheets:
        for formula in sheet.formulas:
            text = formula.text
            uses_name = bool(ours) and any(token.text.lower() in ours for token in tokens(text))
            if uses_name or "ANCHORARRAY(" in text or calls_ours(text):
                drop_formula(formula.cell)
            else:
                left.append(text)
    if TEMPLATE_NAME in xlsx.defined_names():
        sheets[0].put(2, 1, _ONLY_VALUES)
    unwanted = {"calcChain"}  # it lists the formula cells, and Excel rebuilds it
    if not any(re.search(r"\[\d+\]", text) for text in left):
        unwanted.add("externalLink")
        xlsx.root[:] = [child for child in xlsx.root if child.tag != MAIN + "externalReferences"]
    for kind, part in xlsx.package.links(xlsx.part).values():
        if kind in unwanted:
            xlsx.package.detach(xlsx.part, part)
    xlsx.root[:] = [
        child for child in xlsx.root if child.tag != MAIN + "definedNames" or len(child)
    ]
    xlsx.package.put(xlsx.part, xlsx.root)
