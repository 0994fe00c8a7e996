"""Writing a file so that it is either whole or untouched."""

import os
import shutil
from pathlib import Path

from xladdin.errors import FileError


def check_free(path: Path, replace: bool) -> None:
    """Refuse a destination that is open in a spreadsheet, or exists and may not be replaced."""
    if path.is_dir():
        raise FileError(f"{path} is a folder; give a file name")
    if not path.exists():
        return
    if not replace:
        raise FileError(f"{path} already exists; choose another name, or pass --force")
    locks = {"Excel": f"~${path.name}", "LibreOffice": f".~lock.{path.name}#"}
    for program, lock in locks.items():
        if path.with_name(lock).exists():
            raise FileError(
                f"{path} is open in {program}; close it and try again "
                f"(if it is not open, delete {lock} beside it)"
            )


def save(path: Path, data: bytes, replace: bool = True) -> None:
    """Write beside `path`, then move into place."""
    check_free(path, replace)
    path = path.resolve()
    partial = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            partial.write_bytes(data)
            if path.exists():
                shutil.copymode(path, partial)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except PermissionError:
        raise FileError(
            f"{path} cannot be written: it is open in Excel or another program, or read-only"
        ) from None
    except OSError as error:
        raise FileError(f"{path} cannot be written: {error.strerror}") from None
