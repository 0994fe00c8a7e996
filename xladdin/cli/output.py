"""What commands show on a terminal."""

import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any


def cell_text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    return f"{value + 0:.12g}" if isinstance(value, float) else "" if value is None else str(value)


def print_rows(rows: Sequence[Sequence[Any]]) -> None:
    """Rows in columns, with numbers to the right."""
    texts = [[cell_text(value) for value in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    numeric = [
        any(cell[:1].isdigit() and cell[-1:].isdigit() for cell in column[-1:])
        for column in zip(*texts, strict=True)
    ]
    for row in texts:
        cells = (
            c.rjust(w) if right else c.ljust(w)
            for c, w, right in zip(row, widths, numeric, strict=True)
        )
        print("  ".join(cells).rstrip())


@contextmanager
def progress(doing: str, unit: str | None = None) -> Iterator[Callable[[], object]]:
    """After a second, show on a terminal that work goes on. The value yielded counts one `unit`."""
    if not sys.stderr.isatty():
        yield lambda: None
        return
    from tqdm import tqdm

    layout = "{desc}: " + (f"{{n:,}} {unit}, " if unit else "") + "{elapsed}"
    done = threading.Event()
    with tqdm(desc=doing, bar_format=layout, delay=1, leave=False, miniters=0) as bar:

        def tick() -> None:
            while not done.wait(0.5):
                bar.update(0)

        clock = threading.Thread(target=tick, daemon=True)
        clock.start()
        try:
            yield bar.update
        finally:
            done.set()
            clock.join()


@contextmanager
def share_done(doing: str) -> Iterator[Callable[[float], object]]:
    """A bar on a terminal. The value yielded takes the share that is done, from 0 to 1."""
    from tqdm import tqdm

    layout = "{desc}: {percentage:3.0f}% |{bar}| {elapsed}, {remaining} to go"
    with tqdm(desc=doing, total=1, bar_format=layout, delay=0.5, leave=False, disable=None) as bar:
        yield lambda share: bar.update(share - bar.n)
