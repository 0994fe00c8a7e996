"""The command line. Exit status: 0 done, 1 a formula error or a difference, 2 could not run."""

import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from xladdin.cli.parser import make_parser
from xladdin.errors import XladdinError


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        # A legacy code page lacks some of the letters in the tables' names.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    options = make_parser().parse_args(argv)
    module, _, name = options.run.partition(":")  # each command imports only what it needs
    try:
        status: int = getattr(import_module(f"xladdin.cli.{module}"), name)(options)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 2
    except (XladdinError, OSError) as error:
        print(f"xladdin: {' '.join(str(error).split())}", file=sys.stderr)
        return 2
    return status
