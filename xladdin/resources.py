"""Where the data that ships with the product lives, in a wheel or in a checkout."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).parent
_ROOT = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parent

TABLES = _ROOT / "tables"
VBA = _ROOT / "vba"
WORKBOOKS = _ROOT / "workbooks"


@cache
def shipped(name: str) -> dict[str, Any]:
    """The contents of one of the TOML files in tables/."""
    return tomllib.loads((TABLES / f"{name}.toml").read_text(encoding="utf-8"))
