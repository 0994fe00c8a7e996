"""Notes on a result: it stands, but there is something that its user should know.

Any code may call `note`. Whoever shows the result listens with `collected_notes`: XLADDIN_WHY, the
commands, an exhibit, or the Python functions, which turn each note into a warning.
"""

from collections.abc import Callable
from contextvars import ContextVar
from functools import lru_cache, wraps
from typing import Any, Generic, TypeVar, cast

from xladdin.errors import XladdinError

_Reader = TypeVar("_Reader", bound=Callable[..., Any])
_Value = TypeVar("_Value")
_heard: ContextVar[list[str] | None] = ContextVar("notes", default=None)


class ResultNote(UserWarning):
    """The result stands, but an input was not used, was assumed, or looks mistyped."""


def note(text: str) -> None:
    if (heard := _heard.get()) is not None and text not in heard:
        heard.append(text)


def is_heard() -> bool:
    """If no one is listening, a note that takes work to word can be skipped."""
    return _heard.get() is not None


class collected_notes:
    """A block whose notes go to the list that it gives, each once, and no further."""

    def __enter__(self) -> list[str]:
        notes: list[str] = []
        self._token = _heard.set(notes)
        return notes

    def __exit__(self, *_: object) -> None:
        _heard.reset(self._token)


def cached_with_notes(size: int) -> Callable[[_Reader], _Reader]:
    """Like `lru_cache`, but a result that is used again brings its notes again."""

    def decorate(function: _Reader) -> _Reader:
        @lru_cache(maxsize=size)
        def once(*args: Any) -> tuple[Any, list[str]]:
            with collected_notes() as notes:
                return function(*args), notes

        @wraps(function)
        def again(*args: Any) -> Any:
            result, notes = once(*args)
            for text in notes:
                note(text)
            return result

        return cast(_Reader, again)

    return decorate


class Once(Generic[_Value]):
    """Slow work that is done when first asked for. Its notes, or its refusal, come every time."""

    def __init__(self, work: Callable[[], _Value]) -> None:
        self._work = work
        self._outcome: list[_Value | XladdinError] = []
        self._notes: list[str] = []

    def quietly(self) -> _Value:
        """Without the notes, for work that only rests on this."""
        if not self._outcome:
            with collected_notes() as self._notes:
                try:
                    self._outcome.append(self._work())
                except XladdinError as error:
                    self._outcome.append(error)
        if isinstance(outcome := self._outcome[0], XladdinError):
            raise outcome.with_traceback(None)
        return outcome

    def __call__(self) -> _Value:
        value = self.quietly()
        for text in self._notes:
            note(text)
        return value
