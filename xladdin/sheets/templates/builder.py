"""Writing a template's workbook, with its values saved."""

from itertools import groupby

from xladdin.errors import XladdinError
from xladdin.hosts.headless.calculation import calculate
from xladdin.reading.addresses import address, on_sheet
from xladdin.reading.package import MAIN, Package
from xladdin.reading.xlsx import Xlsx
from xladdin.sheets.templates.checks_sheet import write_checks
from xladdin.sheets.templates.draft import Draft
from xladdin.sheets.templates.fallback import Fallback
from xladdin.sheets.templates.input_sheets import write_inputs, write_ranges
from xladdin.sheets.templates.paper_sheet import write_paper
from xladdin.sheets.templates.result_sheet import placed, write_result
from xladdin.sheets.templates.spec import Template

_CURRENT_EXCEL = "191029"  # Excel recalculates a workbook that an older version calculated


def _causes(template: Template) -> list[tuple[str, str]]:
    """What shows each spill's errors, and its sheet's line for causes; the deepest first."""
    found = []
    for result in template.results:
        for spill, row, column in placed(result):
            first = on_sheet(result.sheet, address(row + 1, column + 1))
            tested = f"SUM({spill.name})" if result.has_gaps else first
            found.append((template.depth(spill.formula), tested, on_sheet(result.sheet, "A3")))
    return [item[1:] for item in sorted(found, key=lambda item: item[0])]


def _draft(template: Template, fallback: Fallback | None) -> bytes:
    draft = Draft(template.title, fallback)
    write_inputs(draft, template, _causes(template))
    for result in template.results:
        write_result(draft, result)
    for _, blocks in groupby(template.ranges, lambda block: block.sheet):
        write_ranges(draft, list(blocks))
    write_checks(draft, template)
    if tables := template.paper():
        write_paper(draft, tables)
    return draft.to_bytes()


def build(template: Template) -> bytes:
    """It is calculated twice: once for the results to fall back on, and once with them."""
    name = f"{template.key}.xlsx"

    def calculated(fallback: Fallback | None) -> bytes:
        done = calculate(_draft(template, fallback), name)
        if done.problems:
            raise XladdinError("\n".join([f"{name} fails:", *map(str, done.problems)]))
        return done.data

    xlsx = Xlsx(Package(calculated(Fallback(calculated(None))), name))
    settings = xlsx.root.find(MAIN + "calcPr").attrib
    settings.clear()
    settings["calcId"] = _CURRENT_EXCEL
    xlsx.package.put(xlsx.part, xlsx.root)
    return xlsx.package.to_bytes()
