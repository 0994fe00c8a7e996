"""Life insurance pricing functions: the worksheet functions, in lower case.

They are built on first use from the declarations in `xladdin.functions`. `__init__.pyi` gives
editors and type checkers their signatures.
"""

import sys
from importlib import import_module

from xladdin.errors import FileError, InputError, LimitError, SpiralError, TableError, XladdinError
from xladdin.notes import ResultNote
from xladdin.renamed import OldNames
from xladdin.version import __version__

sys.meta_path.append(OldNames())

_ERRORS = [FileError, InputError, LimitError, ResultNote, SpiralError, TableError, XladdinError]
_WRITERS = {
    "write_exhibit": "xladdin.sheets.exhibits",
    "write_audit": "xladdin.sheets.audit",
    "write_rates": "xladdin.sheets.rate_file",
    "upgrade": "xladdin.sheets.upgrading",
}


def _declared() -> dict[str, object]:
    functions = import_module("xladdin.functions").FUNCTIONS.values()
    return {f.name.lower(): f for f in functions if f.gives.name != "EXPLANATION"}


def __dir__() -> list[str]:
    return sorted([*_declared(), *(error.__name__ for error in _ERRORS), *_WRITERS])


def __getattr__(name: str) -> object:
    if name == "__all__":
        return [*__dir__(), "__version__"]
    if name in _WRITERS:
        return getattr(import_module(_WRITERS[name]), name)
    if "_" in name.strip("_") and name in (declared := _declared()):
        globals()[name] = import_module("xladdin.functions.python_api").as_python(declared[name])
        return globals()[name]
    raise AttributeError(f"module 'xladdin' {__version__} has no attribute {name!r}")
