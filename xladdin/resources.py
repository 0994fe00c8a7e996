"""Where the data that ships with the product lives, in a wheel or a checkout; and the date."""

import os
import tomllib
from datetime import date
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


def today() -> date:
    """The date here, or the one that SOURCE_DATE_EPOCH fixes for a reproducible build."""
    fixed = os.environ.get("SOURCE_DATE_EPOCH", "")
    return date.fromtimestamp(int(fixed)) if fixed.isdecimal() else date.today()
