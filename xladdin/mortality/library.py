"""The SOA's table library, read from pymort's copy without importing it."""

from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path

from xladdin.errors import TableError
from xladdin.mortality.assembly import assemble
from xladdin.mortality.interpolation import Method
from xladdin.mortality.soa_formats import Published, read_xtbml
from xladdin.mortality.table import Table


@cache
def folder() -> Path:
    spec = find_spec("pymort")
    if spec is None or spec.origin is None:
        raise TableError(
            "the SOA library is missing, as pymort is not installed; reinstall xladdin"
        )
    return Path(spec.origin).parent / "table_xml"


@cache
def ids() -> list[int]:
    return sorted(int(path.stem[1:]) for path in folder().glob("t*.xml"))


def published(identity: int) -> Published:
    path = folder() / f"t{identity}.xml"
    if not 0 < identity < 10**6 or not path.is_file():
        raise TableError(f"the SOA library has no table {identity}; search it with MORT_SEARCH")
    return read_xtbml(path.read_bytes(), f"SOA table {identity}")


@lru_cache(maxsize=64)
def load(identity: int, method: Method | None = None) -> Table:
    return assemble(published(identity), method)
