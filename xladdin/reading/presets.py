"""Named sets of assumptions in tables/, which a user's own list may start from."""

from collections.abc import Mapping
from dataclasses import dataclass

from xladdin.cases import Schedule
from xladdin.errors import InputError
from xladdin.notes import note
from xladdin.reading.grid import Cell, Grid, label, shown
from xladdin.reading.needs import in_words
from xladdin.reading.settings import Setting, read_settings
from xladdin.resources import shipped

PRESET = Setting(lambda value, _: value)


@dataclass(frozen=True)
class Presets:
    """The sets in one TOML file. Each entry is a value and a note; `""` is no value."""

    file: str
    settings: Mapping[str, Setting]

    def _entries(self, name: Cell) -> dict[str, list[Cell]]:
        for key, entries in shipped(self.file).items():
            if label(key) == label(name):
                return dict(entries)
        names = ", ".join(f'"{key}"' for key in shipped(self.file))
        raise InputError(f"there is no preset {shown(name)}; the presets are {names}")

    def read(self, given: Cell | Grid, optional: frozenset[str] = frozenset()) -> dict[str, Cell]:
        """A preset by name, or a list that gives every value or has a row naming a `preset`."""
        if not isinstance(given, Grid):
            return {
                name: entry[0] for name, entry in self._entries(given).items() if entry[0] != ""
            }
        models = [list(entries) for entries in shipped(self.file).values()]
        listed = read_settings(given, {"preset": PRESET, **self.settings})
        values: dict[str, Cell] = {
            name: value for name, value in listed.items() if value is not None
        }
        if preset := values.pop("preset", None):
            own = self.read(preset)
            if blank := [name for name in own if name in listed and name not in values]:
                note(f"{shown(preset)} supplies {in_words(blank)}, left blank in {given.name}.")
            names, values = list(self._entries(preset)), own | values
        else:
            names = max(models, key=lambda names: len(values.keys() & names))
        if strays := [name for name in values if name not in names]:
            raise InputError(f"{given.name}: {strays[0]} belongs to another preset's model")
        if missing := [name for name in names if name not in values and name not in optional]:
            raise InputError(
                f'{given.name} lacks {", ".join(missing)}; add them, or add a row "preset" naming '
                "the preset to start from"
            )
        return values

    def spilled(self, name: str) -> Schedule:
        entries = self._entries(name)
        return {
            "name": list(entries),
            "value": [entry[0] for entry in entries.values()],
            "note": [entry[1] for entry in entries.values()],
        }
