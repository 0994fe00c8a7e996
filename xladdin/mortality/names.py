"""From what a user gives as `table` to a Table, with its modifiers applied."""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from xladdin.errors import InputError, TableError
from xladdin.mortality import catalogue, derived, library
from xladdin.mortality.abbreviations import spelt_out
from xladdin.mortality.assembly import assemble
from xladdin.mortality.grids import other_picks, table_from_grid
from xladdin.mortality.improvement import find_scale, improved
from xladdin.mortality.interpolation import Method
from xladdin.mortality.laws import own_table
from xladdin.mortality.picks import HINT, apart
from xladdin.mortality.select_factors import with_select_factors
from xladdin.mortality.soa_formats import is_soa_export, read_soa_export, read_xtbml
from xladdin.mortality.table import LIFE, TABLE_STEP, Table
from xladdin.notes import cached_with_notes
from xladdin.reading import limits
from xladdin.reading.files import FileRef, find_file, is_file_name, read_grid
from xladdin.reading.grid import Grid

_SHARE = re.compile(r"(-?\d+(?:[.,]\d+)?)\s*%\s*(?:of\s+|(?!\s*(?:fe)?male))", re.IGNORECASE)
_ULTIMATE = re.compile(r"(?<!select and )(?<!select & )\bult(?:imate)?\b(?: only)?", re.IGNORECASE)
_SELECT = re.compile(r"\bselect|\bs ?[&/] ?u\b", re.IGNORECASE)
_STATUTORY = re.compile(r"cso|cet|vbt", re.IGNORECASE)
_KARUP_KING = re.compile(r"\bkarup.?king\b", re.IGNORECASE)
_AFTER_FILE = re.compile(r"(.*?)((?:\s+(?:ultimate|karup.?king))*)", re.IGNORECASE | re.DOTALL)
_SAID_OF_FILE = re.compile(rf"(.+?)((?:[ ,]+(?:as )?{HINT})+)", re.IGNORECASE)
_TWO_LIVES = re.compile(r"(joint life|last survivor) of (.+)", re.IGNORECASE)
_PIVOT = re.compile(r",? by lives at (?:age )?(\d\d?)$", re.IGNORECASE)
_scaled = lru_cache(maxsize=64)(Table.scaled)
_with_flat_extra = lru_cache(maxsize=64)(Table.with_flat_extra)


def _rated(table: Table, number: str | None, letter: str) -> Table:
    tables = float(number) if number else ord(letter.upper()) - ord("A") + 1
    return _scaled(table, 1 + TABLE_STEP * tables)


# What may follow a table, and the change that it makes. Several apply in the order written.
_CHANGES: dict[str, Callable[..., Table]] = {
    r"rated (?:at )?(?:table )?(?:(\d\d?(?:\.5)?)|([a-p]))": _rated,
    r"(?:with |plus |and )?(?:a )?flat extra (?:of )?\$?(\d+(?:\.\d+)?)(?: per 1,?000)?"
    r"(?: for ([1-9]\d?) years?)?": lambda table, extra, years: _with_flat_extra(
        table, float(extra), int(years or LIFE)
    ),
    r"set ?(back|forward) (?:by )?(\d\d?)(?: years?)?": lambda table, way, years: derived.set_back(
        table, int(years) if way.lower() == "back" else -int(years)
    ),
    r"closed at (?:age )?(\d{1,3})": lambda table, age: derived.closed_at(table, int(age)),
    r"converted to (ALB|ANB)": lambda table, basis: derived.on_age_basis(
        table, basis.upper() == "ALB"
    ),
    r"improved (?:by )?(.+) from (\d{4}) for issues in (\d{4})": lambda table, scale, *years: (
        improved(table, find_scale(scale), *map(int, years))
    ),
}


class _Request(NamedTuple):
    key: int | str | None  # an SOA id or one of our own tables; None for a file
    file: str = ""
    multiple: float = 1.0
    ultimate: bool = False
    method: Method | None = None
    select: bool = False  # it was asked for in so many words


def find_table(text: str) -> Table:
    """The table that an id, a name or a path means."""
    return _recipe(text.strip())()


@lru_cache(maxsize=1024)
def _recipe(text: str) -> Callable[[], Table]:
    """What makes the table; it is run at each call, as a file may have changed."""
    if found := _TWO_LIVES.fullmatch(text):
        if len(lives := list(map(_recipe, _parts(found[2])))) != 2:
            raise InputError(f'write two lives as in "{found[1]} of 3287 + 3288 set back 3"')
        return lambda: derived.two_lives(lives[0](), lives[1](), found[1].lower())
    if len(parts := _parts(_PIVOT.sub("", text))) > 1 and all(map(_SHARE.match, parts)):
        return _blend(parts, _PIVOT.search(text))
    if changed := _last_change(text):
        before, change, said = _recipe(changed[0]), *changed[1:]
        return lambda: change(before(), *said)
    share = _SHARE.match(text)
    multiple, rest = (_share(share), text[share.end() :]) if share else (1.0, text)
    if rest[:1] + rest[-1:] == "()":
        inner = _recipe(rest[1:-1].strip())
        return inner if multiple == 1 else lambda: _scaled(inner(), multiple)
    request = _parse(rest)._replace(multiple=multiple)
    return lambda: _load(request, find_file(request.file) if request.file else None)


def _last_change(text: str) -> tuple[str, Callable[..., Table], tuple[str, ...]] | None:
    for pattern, change in _CHANGES.items():
        if found := re.search(rf"[ ,]+{pattern}$", text, re.IGNORECASE):
            return text[: found.start()], change, found.groups()
    return None


def _parts(text: str) -> list[str]:
    """The tables that are joined by plus signs, outside any brackets."""
    parts: list[str] = []
    for piece in text.split(" + "):
        if parts and parts[-1].count("(") > parts[-1].count(")"):
            parts[-1] += f" + {piece}"
        else:
            parts.append(piece.strip())
    return parts


def _share(found: re.Match[str]) -> float:
    if (share := float(found[1].replace(",", ".")) / 100) <= 0:
        raise InputError(f"a table's percentage is {found[1]}%; it must be above 0")
    return share


def _blend(parts: list[str], pivot: re.Match[str] | None) -> Callable[[], Table]:
    changed = [bool(_last_change(part) or _ULTIMATE.search(part)) for part in parts]
    if changed[-1] and not any(changed[:-1]) and not parts[-1].endswith(")"):
        raise InputError(
            f'"{parts[-1]}" could change the last table or the whole blend; use brackets, as in '
            '"80% 3287 + 20% (3288 set back 3)" or "(80% 3287 + 20% 3288) rated table 2", and '
            'write "ultimate" after each table'
        )
    found = list(filter(None, map(_SHARE.match, parts)))
    shares, tables = tuple(map(_share, found)), [_recipe(f.string[f.end() :]) for f in found]
    age = int(pivot[1]) if pivot else None
    return lambda: derived.blend(tuple(make() for make in tables), shares, age)


@cached_with_notes(32)
def table_from_cells(grid: Grid, column: str | None = None) -> Table:
    if is_soa_export(grid):
        return assemble(read_soa_export(grid))
    return table_from_grid(grid, column)


def with_picks(text: str) -> str:
    """ "rates.csv per 1,000" as "rates.csv#per 1,000"."""
    said = _SAID_OF_FILE.fullmatch(text)
    return f"{said[1]}#{said[2].strip(' ,')}" if said and not is_file_name(text) else text


def _parse(text: str) -> _Request:
    parts = _AFTER_FILE.fullmatch(text)
    assert parts is not None
    method = Method.KARUP_KING if _KARUP_KING.search(text) else None
    if is_file_name(file := with_picks(parts[1])):
        return _Request(None, file, 1.0, bool(_ULTIMATE.search(parts[2])), method)
    select = bool(_SELECT.search(text) and _STATUTORY.search(text))
    text = spelt_out(_KARUP_KING.sub("", text).strip())
    key = catalogue.short_name(text) if not text.isdecimal() else None
    ultimate = key is None and bool(_ULTIMATE.search(text)) and not _is_part_of_name(text)
    if ultimate:
        text = _ULTIMATE.sub("", text).strip(" ,")
    return _Request(key or _identify(text), "", 1.0, ultimate, method, select and not ultimate)


def _is_part_of_name(text: str) -> bool:
    return any(letter.isalpha() for letter in _ULTIMATE.sub("", text)) and (
        catalogue.is_exact_name(text) and not catalogue.is_exact_name(_ULTIMATE.sub("", text))
    )


def _identify(text: str) -> int | str:
    if numbered := re.fullmatch(r"(?:soa\s*)?(?:table\s*)?#?(\d{1,9})", text, re.IGNORECASE):
        return int(numbered[1])
    return catalogue.short_name(text) or catalogue.identify(text)


@cached_with_notes(64)
def _load(request: _Request, file: FileRef | None) -> Table:
    if file:
        table = _read_file(file, request.method)
    elif isinstance(request.key, int):
        table = library.load(request.key, request.method)
    else:
        table = own_table(str(request.key))
    if request.select and not table.select_period:
        table = with_select_factors(table)
    if request.ultimate:
        table = table.ultimate_only()
    return table if request.multiple == 1 else table.scaled(request.multiple)


def _read_file(file: FileRef, method: Method | None) -> Table:
    if file.path.suffix.lower() in (".xml", ".xtbml"):
        data, column = limits.read_bytes(file.path, limits.TABLE_BYTES), file.picks
        published = read_xtbml(data, file.path.name)
    else:
        grid, picked = read_grid(file, limits.TABLE_BYTES, apart)
        if not is_soa_export(grid):
            return table_from_grid(grid, picked)
        published, column = read_soa_export(grid), (picked,) if picked else ()
    if column:
        raise TableError(f"{file.path.name} holds one SOA table, so it has no column {column[0]}")
    return assemble(published, method)


def other_columns(text: str) -> list[tuple[str, str]]:
    """The same text for each other column of the file that it names, and that column."""
    share = _SHARE.match(text)
    if not is_file_name(name := text[share.end() if share else 0 :]) or "#" not in name:
        return []
    grid, picked = read_grid(find_file(name), limits.TABLE_BYTES, apart)
    if not picked or not text.endswith(picked):
        return []
    return [(text.removesuffix(picked) + pick, pick) for pick in other_picks(grid, picked)]
