"""Writing a template's workbook, with its values saved."""

from itertools import groupby

from xladdin.errors import XladdinError
from xladdin.hosts.headless.calculation import calculate
from xladdin.reading.package import MAIN, Package
from xladdin.reading.xlsx import Xlsx
from xladdin.sheets.templates.checks_sheet import SUBJECT, causes_by_sheet, write_checks
from xladdin.sheets.templates.draft import Draft
from xladdin.sheets.templates.input_sheets import write_inputs, write_ranges
from xladdin.sheets.templates.paper_sheet import write_paper
from xladdin.sheets.templates.result_sheet import write_result
from xladdin.sheets.templates.spec import Template, Typed

_CURRENT_EXCEL = "191029"  # Excel recalculates a workbook that an older version calculated


def drafted(template: Template, typed: Typed) -> bytes:
    """Not yet calculated. An input that is not `typed` has its starting value."""
    draft, causes = Draft(template.title), causes_by_sheet(template)
    write_inputs(draft, template, typed, causes[""])
    for _, blocks in groupby(template.ranges, lambda block: block.sheet):
        write_ranges(draft, list(blocks), typed)
    for result in template.results:
        write_result(draft, result, causes[result.sheet])
    write_checks(draft, template)
    if tables := template.paper():
        write_paper(draft, tables)
    draft.write_lists({**template.choices, **SUBJECT})
    return draft.to_bytes()


def build(template: Template, typed: Typed | None = None) -> bytes:
    name = f"{template.key}.xlsx"
    done = calculate(drafted(template, typed or {}), name)
    if done.problems:
        raise XladdinError("\n".join([f"{name} fails:", *map(str, done.problems[:20])]))
    xlsx = Xlsx(Package(done.data, name))
    settings = xlsx.root.find(MAIN + "calcPr").attrib
    settings.clear()
    settings["calcId"] = _CURRENT_EXCEL
    xlsx.package.put(xlsx.part, xlsx.root)
    return xlsx.package.to_bytes()
