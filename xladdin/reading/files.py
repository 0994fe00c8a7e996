"""A file named in an argument: `rates.csv`, `rates.xlsx#Sheet`, `rates.xlsx#Sheet#Column`."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

from xladdin.errors import FileError
from xladdin.outputs import note_input
from xladdin.reading.grid import Grid, named
from xladdin.reading.limits import SCHEDULE_BYTES

_FILE = re.compile(
    r"(.+\.(?:csv|tsv|txt|prn|dat|xml|xtbml|xlsx|xlsm|xlsb|xls|ods))((?:#[^#]+)*)",
    re.IGNORECASE,
)
_folder: ContextVar[Path] = ContextVar("folder", default=Path())


class FileRef(NamedTuple):
    """A file as it is now. It differs once the file changes, so it can key a cache."""

    path: Path
    picks: tuple[str, ...]
    stamp: tuple[int, ...]


@contextmanager
def paths_from(folder: Path) -> Iterator[None]:
    """Take relative paths from `folder`, which is where the calling workbook is."""
    token = _folder.set(folder)
    try:
        yield
    finally:
        _folder.reset(token)


def is_file_name(text: str) -> bool:
    return "." in text and _FILE.fullmatch(text) is not None


def mentions_file(text: str) -> bool:
    return "." in text and _FILE.match(text) is not None


def is_web_address(place: str | Path) -> bool:
    return re.match(r"https?:[/\\]", str(place), re.IGNORECASE) is not None


def find_file(text: str) -> FileRef:
    found = _FILE.fullmatch(text)
    assert found is not None
    if is_web_address(_folder.get() / Path(found[1])):
        raise FileError(
            f"{found[1]} cannot be found, as its folder is a web address that is not synced to "
            "this computer; sync it, or give the file's full path"
        )
    try:
        path = (_folder.get() / Path(found[1]).expanduser()).absolute()
        stat = path.stat()
    except (OSError, RuntimeError, ValueError):
        raise FileError(f"the file {_folder.get().absolute() / found[1]} was not found") from None
    note_input(path)  # its contents may come from a cache
    picks = tuple(pick.strip() for pick in found[2].split("#")[1:])
    return FileRef(path, picks, (stat.st_mtime_ns, stat.st_ctime_ns, stat.st_size))


def read_grid(
    file: FileRef,
    most: int = SCHEDULE_BYTES,
    apart: Callable[[str], tuple[str, ...]] = lambda pick: (),
) -> tuple[Grid, str | None]:
    """The sheet that the reference picks, and whatever it goes on to pick.

    `apart` may divide the first pick into a sheet's name and more.
    """
    from xladdin.reading.workbooks import open_book

    book = open_book(file.path, most)
    picks = file.picks
    for tried in (picks, (*apart(picks[0]), *picks[1:])) if picks and book.has_sheets else ():
        if tried and len(found := named(tried[0], book.names)) == 1:
            grid, picks = book.grid(book.names[found[0]]), tried[1:]
            break
    else:
        filled = [grid for name in book.names if (grid := book.grid(name)).rows]
        if not filled:
            raise FileError(f"{file.path.name} is empty")
        # A sheet of words alone, such as a read-me, is not what is meant.
        filled = [grid for grid in filled if _rows_with_numbers(grid) > 1] or filled
        if len(filled) > 1:
            raise FileError(
                f"{file.path.name} has the sheets {', '.join(book.names)}; "
                f'name one, as in "{file.path.name}#{book.names[-1]}"'
            )
        grid = filled[0]
    return grid, "#".join(picks) or None


def _rows_with_numbers(grid: Grid) -> int:
    return sum(
        any(grid.figure(row, c) for c in range(grid.width)) for row in grid.filled_rows()[:50]
    )
