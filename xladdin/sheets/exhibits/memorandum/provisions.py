"""What only the company knows about its form, in its own words. Nothing here is ever assumed."""

from collections.abc import Iterator

from xladdin.errors import CellError, InputError
from xladdin.reading.grid import as_text, label, shown
from xladdin.sheets.exhibits.contents import TO_BE_STATED
from xladdin.sheets.exhibits.inputs import Inputs
from xladdin.sheets.exhibits.memorandum.draft import Memorandum, Paragraph
from xladdin.sheets.templates import examples
from xladdin.sheets.templates.common import EXAMPLE_COMPANY
from xladdin.sheets.templates.provisions import HEADERS, OF_CASH_VALUES, TOPICS


def _typed(inputs: Inputs) -> Iterator[Paragraph]:
    """A workbook of an earlier format has no Provisions sheet, and so has stated nothing."""
    head, *rows = inputs.values["provisions"] or [HEADERS, *((topic, None) for topic in TOPICS)]
    names = list(map(label, head))
    if missing := [name for name in HEADERS[:2] if label(name) not in names]:
        raise InputError(f"provisions has no column headed {shown(missing[0])}")
    for row in rows:
        topic, text = cells = [row[names.index(label(name))] for name in HEADERS[:2]]
        for error in (cell for cell in cells if isinstance(cell, CellError)):
            raise InputError(f"provisions holds the error {error.code}")
        if topic is not None or text is not None:
            yield as_text(topic or "Other"), "" if text is None else as_text(text)


def write(draft: Memorandum, inputs: Inputs) -> None:
    typed = list(_typed(inputs))
    needless = () if draft.valued else OF_CASH_VALUES
    stated = [(topic, text) for topic, text in typed if text or topic not in needless]
    if stated:
        paragraphs = ((topic, text or TO_BE_STATED) for topic, text in stated)
        draft.section("Underwriting and other provisions", paragraphs)
    draft.open_items += [topic.lower() for topic, text in stated if not text]
    said = [
        "They are printed as they were typed, and no calculation or test takes account of them."
    ]
    if left_out := [t for t in TOPICS if t not in (*needless, *(topic for topic, _ in typed))]:
        said.append(f"A reviewer may also ask about these topics: {', '.join(left_out).lower()}.")
    draft.to_confirm["Provisions"] = f"Check the statements against the form. {' '.join(said)}"
    if inputs.values["company"] != EXAMPLE_COMPANY:
        draft.open_items += [
            f"{topic.lower()} (which still has the example's made-up wording)"
            for topic, text in stated
            if text == examples.PROVISIONS.get(topic)
        ]
