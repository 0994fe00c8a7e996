"""What a scan found, in a few lines: the basis, what is reproduced, what differs, and the rest."""

from collections import Counter
from collections.abc import Iterator, Sequence

from xladdin.reading.addresses import on_sheet
from xladdin.sheets.scanning.finds import COLUMN, COPY, DERIVED, RESULT, TABLE, TYPED, Find
from xladdin.sheets.scanning.result_search import CONFIRMED, DEPARTS, UNTRIED
from xladdin.sheets.scanning.scan import Scan

NOTHING = (
    "Nothing was found, so there are no checks to save. The workbook has no mortality table "
    "that we could recognize. If you know or suspect its table, name it with xladdin scan "
    "--table."
)
_LISTED = 12
_ON_OTHER_INPUTS = {
    CONFIRMED: "It matches, and still does when the inputs are changed",
    DEPARTS: "It matches these inputs, but NOT others; try xladdin compare --vary",
    UNTRIED: "It matches; other inputs could not be tried",
}


def _some(items: Sequence[str], between: str = ", ") -> str:
    return between.join(items[:_LISTED]) + f", and {len(items) - _LISTED} more" * (
        len(items) > _LISTED
    )


def agreement(find: Find) -> str:
    if not find.outcomes:
        ages = find.facts.get("ages_that_differ")
        return f"It differs at the ages {ages}" if ages else ""
    if find.facts.get("is_typed"):
        said = "is typed" if find.kind == RESULT else "rests on a typed result"
        return (
            f"It {said}, so it will not follow the inputs; ours is {find.facts['ours'] or 0:.10g}"
        )
    if find.kind == RESULT:
        return _ON_OTHER_INPUTS[find.facts["on_other_inputs"]]
    if find.kind == DERIVED and not find.differing:
        return "Its parts are reproduced; the arithmetic is the book's, and is not checked"
    said = f"{find.matched} of {find.count} cells match" + f"; not {_some(find.differing)}" * bool(
        find.differing
    )
    return said + (f" ({cause})" if (cause := find.facts.get("cause")) else "")


def is_in_doubt(find: Find) -> bool:
    is_unsound = find.facts.get("on_other_inputs") == DEPARTS or find.facts.get("is_typed")
    return bool(find.differing or (find.kind == TYPED and not find.facts["is_last"]) or is_unsound)


def described(find: Find) -> str:
    label = " ".join(find.facts.get("label", "").split())
    return f'"{label}" is {find.words}' if label else find.words


def _counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'s' * (count != 1)}"


def summary(scan: Scan) -> Iterator[tuple[str, str]]:
    finds = scan.finds
    places: dict[str, list[str]] = {}
    for find in (find for find in finds if find.kind == TABLE):
        name = find.words.partition(";")[0] if "id" in find.facts else "the book's own"
        places.setdefault(name, []).append(find.place)
    tables = [f"{name}, in {_some(own)}" for name, own in places.items()]
    rates = Counter(f.facts["interest"] for f in finds if f.facts.get("interest"))
    yield "Mortality", _some(tables, "\n") or "None was found in the workbook."
    yield (
        "Interest",
        _some([f"{100 * rate:.10g}%" for rate, _ in rates.most_common()]) or "None was found.",
    )
    sound = Counter(f.kind for f in finds if not is_in_doubt(f))
    columns, results = _counted(sound[COLUMN], "column"), _counted(sound[RESULT], "single result")
    said = f"{columns} and {results}, independently."
    if sound[DERIVED]:
        said += f" {sound[DERIVED]} more follow from those by the book's own arithmetic."
    yield (
        "Reproduced",
        said + f" {_counted(sound[COPY], 'column')} only copied." * bool(sound[COPY]),
    )
    doubts = [
        f"{f.place}: {f.words if f.kind == TYPED else agreement(f)}"
        for f in finds
        if is_in_doubt(f)
    ]
    yield "Differs", _some(doubts, "\n") or "Nothing that was found."
    left = [on_sheet(sheet, str(area)) for sheet, area in scan.unexplained]
    said = f"These formulas rest on a table: {_some(left)}. " if left else ""
    yield "Unexplained", f"{said}Typed figures that are not listed below are not explained."
