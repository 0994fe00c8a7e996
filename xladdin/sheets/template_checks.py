"""What `calc` adds for a template: the inputs that its formulas pass over, in any format."""

from pathlib import Path
from typing import NamedTuple

from xladdin.errors import XladdinError
from xladdin.notes import collected_notes
from xladdin.reading.files import paths_from
from xladdin.sheets.exhibits.inputs import Inputs
from xladdin.sheets.exhibits.stored_inputs import UnreadColumnError


class PassedOver(NamedTuple):
    errors: list[str]
    notes: list[str]


def passed_over(path: Path) -> PassedOver:
    try:
        with paths_from(path.parent), collected_notes():
            inputs = Inputs(path)
            return PassedOver([], [*inputs.remarks, *inputs.unused()])
    except UnreadColumnError as error:
        return PassedOver([str(error)], [])
    except XladdinError as error:  # its formulas may still be right, so this fails nothing
        return PassedOver([], [f"No exhibit can be made yet: {error}"])
