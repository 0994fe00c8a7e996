"""Building the add-in from vba/ and the installed xlwings' own template."""

import re
import tempfile
from importlib.util import find_spec
from pathlib import Path

from pyopenvba import ExcelFile

from xladdin.errors import FileError
from xladdin.hosts.basic import literal
from xladdin.hosts.excel.wrappers import argument_tips, functions_module, help_module
from xladdin.reading.package import MAIN, RELATIONSHIP, Package
from xladdin.reading.xlsx import Xlsx
from xladdin.resources import VBA

ADDIN_NAME = "xladdin.xlam"
# All that is kept of xlwings' module. The rest reads settings from workbooks and their folders,
# and puts their names on a command line; vba/XladdinLaunch.bas stands in for it.
_KEPT = ("XLPyLoadDLL", "XLPy", "KillPy", "ParentFolder")
_ADDIN_ONLY = ("XladdinRepair", "XladdinRibbon")
_PROJECT = "xl/vbaProject.bin"
_TIPS_PROPERTIES = (
    b'<ds:datastoreItem ds:itemID="{6F1C5A0E-3B7D-4E52-9A41-7C0D2E8B9F13}" '
    b'xmlns:ds="http://schemas.openxmlformats.org/officeDocument/2006/customXml"><ds:schemaRefs>'
    b'<ds:schemaRef ds:uri="http://schemas.excel-dna.net/intellisense/1.0"/>'
    b"</ds:schemaRefs></ds:datastoreItem>"
)


def template_path() -> Path:
    spec = find_spec("xlwings")
    path = (
        Path(spec.origin).with_name("quickstart_addin_ribbon.xlam")
        if spec and spec.origin
        else None
    )
    if path is None or not path.is_file():
        raise FileError("xlwings' add-in template is missing; reinstall xladdin")
    return path


def _trimmed(source: str) -> str:
    """xlwings' licence and declarations, and the procedures that start its server."""
    source = source.replace("\r\n", "\n")
    first = re.search(r"(?m)^(?:Public |Private )?(?:Function|Sub) ", source)
    kept = [
        re.search(rf"(?ms)^(?:Public |Private )?(Function|Sub) {name}\(.*?^End \1\n", source)
        for name in _KEPT
    ]
    if first is None or not all(kept):
        raise FileError(
            "the installed xlwings is not the version that xladdin needs; reinstall xladdin"
        )
    head = source[: first.start()].replace("\n", "\nOption Private Module\n", 1)
    return head + "\n".join(found[0] for found in kept if found)


def modules(python: str, standalone: bool = False) -> dict[str, str]:
    """The source of each of our standard modules."""
    settings = (
        'Attribute VB_Name = "XladdinSettings"\nOption Explicit\nOption Private Module\n\n'
        "Public Function XladdinInstalledPython() As String\n"
        f"    XladdinInstalledPython = {literal(python)}\nEnd Function\n"
    )
    sources = {path.stem: path.read_text(encoding="ascii") for path in sorted(VBA.glob("*.bas"))}
    sources.update(
        XladdinFunctions=functions_module(), XladdinHelp=help_module(), XladdinSettings=settings
    )
    return {
        name: text for name, text in sources.items() if not (standalone and name in _ADDIN_ONLY)
    }


def _with_modules(python: str, standalone: bool) -> Package:
    def windows(text: str) -> str:
        return text.replace("\n", "\r\n")

    with tempfile.TemporaryDirectory() as folder, ExcelFile(template_path()) as book:
        project = book.vba_project()
        for name in ("RibbonMyAddin", "Dictionary", *(["Sheet2"] if standalone else [])):
            project.delete_module(name)
        book.set_module("xlwings", windows(_trimmed(book.get_module("xlwings"))))
        for name, source in modules(python, standalone).items():
            project.add_module(name, windows(source))
        events = VBA / ("Standalone.cls" if standalone else "AddIn.cls")
        book.set_module("ThisWorkbook", windows(events.read_text(encoding="ascii")))
        built = Path(folder) / ADDIN_NAME
        book.save(built)
        return Package(built.read_bytes(), ADDIN_NAME)


def build_addin(python: str = "") -> bytes:
    """With no Python named in it, one build serves every user and can be signed once."""
    package = _with_modules(python, standalone=False)
    package.attach(
        "xl/workbook.xml",
        "customXml/item1.xml",
        argument_tips(),
        f"{RELATIONSHIP}/customXml",
        "application/xml",
    )
    package.attach(
        "customXml/item1.xml",
        "customXml/itemProps1.xml",
        _TIPS_PROPERTIES,
        f"{RELATIONSHIP}/customXmlProps",
        "application/vnd.openxmlformats-officedocument.customXmlProperties+xml",
    )
    # xlwings' template has the relationship for the later schema, under which ours cannot load.
    package.parts["_rels/.rels"] = package.parts["_rels/.rels"].replace(
        b"/office/2007/relationships/ui/", b"/office/2006/relationships/ui/"
    )
    package.parts["customUI/customUI.xml"] = (VBA / "ribbon.xml").read_bytes()
    return package.to_bytes()


def standalone_workbook(data: bytes, python: str) -> bytes:
    """An .xlsx as an .xlsm with our functions inside it."""
    xlsx = Xlsx(Package(data, "the template"))
    package = xlsx.package
    package.attach(
        xlsx.part,
        _PROJECT,
        _with_modules(python, standalone=True).parts[_PROJECT],
        "http://schemas.microsoft.com/office/2006/relationships/vbaProject",
        "application/vnd.ms-office.vbaProject",
    )
    package.parts["[Content_Types].xml"] = package.parts["[Content_Types].xml"].replace(
        b"application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml",
        b"application/vnd.ms-excel.sheet.macroEnabled.main+xml",
    )
    xlsx.root.find(MAIN + "workbookPr").set("codeName", "ThisWorkbook")
    package.put(xlsx.part, xlsx.root)
    return package.to_bytes()
