"""Handing a template to a user."""

import sys
from pathlib import Path

from xladdin.errors import FileError, InputError
from xladdin.outputs import save
from xladdin.resources import WORKBOOKS
from xladdin.sheets.templates import TEMPLATES
from xladdin.sheets.templates.examples import PORTFOLIO

SELFTEST = "selftest"


def copy_template(key: str, out: Path, standalone: bool = False, replace: bool = False) -> None:
    if key not in (*TEMPLATES, PORTFOLIO, SELFTEST):
        names = ", ".join((*TEMPLATES, PORTFOLIO))
        raise InputError(f'there is no template "{key}"; choose {names} or {SELFTEST}')
    suffix = ".xlsm" if standalone else ".xlsx"
    if out.suffix.lower() != suffix:
        raise FileError(f"{out.name} must end in {suffix}, or Excel will not open it")
    if key == SELFTEST:
        from xladdin.sheets.selftest import selftest_workbook

        data = selftest_workbook()
    else:
        data = (WORKBOOKS / f"{key}.xlsx").read_bytes()
    if standalone:
        from xladdin.hosts.excel.addin import standalone_workbook

        data = standalone_workbook(data, sys.executable)
    save(out, data, replace)
