"""The errors a user can cause, and help in wording them."""

import difflib
from collections.abc import Callable, Iterable
from typing import TypeVar

T = TypeVar("T")


class InputError(ValueError):
    """Bad input. The message names the cause; `key` is the dotted parameter at fault, if one is."""

    def __init__(self, reason: str, key: str | None = None) -> None:
        super().__init__(reason, key)
        self.reason = reason
        self.key = key

    def __str__(self) -> str:
        message = f"{self.key}: {self.reason}" if self.key else self.reason
        # Quoted input may hold lone surrogates, which neither pydantic nor a stream can encode.
        return message.encode("utf-8", "backslashreplace").decode()

    def under(self, parent: str) -> "InputError":
        """The same error, seen from the table that holds the key."""
        return type(self)(self.reason, f"{parent}.{self.key}" if self.key else parent)


class CannotRepresentError(InputError):
    """The input is valid, but beyond what one model can express."""


def attempted(work: Callable[..., T], *arguments: object) -> T | InputError:
    """The answer, or the error in its place, so that one bad item does not stop the rest."""
    try:
        return work(*arguments)
    except InputError as error:
        return error


def suggest(word: str, choices: Iterable[str], or_list: bool = True) -> str:
    """A sentence that offers the nearest choice, or lists them all when none is near."""
    names = list(choices)
    by_lower = {name.lower(): name for name in names}
    near = difflib.get_close_matches(word.lower(), by_lower, n=1)
    if near:
        return f"Did you mean '{by_lower[near[0]]}'?"
    return f"Choose from: {', '.join(names)}." if names and or_list else ""


def missing_extra(extra: str, feature: str) -> InputError:
    return InputError(f'{feature} needs the {extra} extra. Install it with: pip install "ttikit[{extra}]"')
