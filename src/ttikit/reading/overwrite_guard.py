"""Keeping a run from saving over one of its own inputs.

Files are told apart by what they are, not by name, so no spelling or link gets round this.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path

from ttikit.core.context import set_within
from ttikit.core.errors import InputError


@dataclass
class _Outputs:
    names: dict[tuple[int, int], str]
    clash: str | None = None


_outputs: ContextVar[_Outputs | None] = ContextVar("outputs", default=None)


def _identity(path: str | os.PathLike[str]) -> tuple[int, int] | None:
    try:
        status = Path(os.path.realpath(path)).stat()
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino


def same_file(one: str | os.PathLike[str], other: str | os.PathLike[str]) -> bool:
    """Whether two paths lead to one file, which need not exist yet."""
    if _identity(one) is not None:
        return _identity(one) == _identity(other)
    return os.path.normcase(os.path.realpath(one)) == os.path.normcase(os.path.realpath(other))


@contextmanager
def saving_to(*paths: str | os.PathLike[str] | None) -> Iterator[None]:
    """Within this, naming or reading any of `paths` as an input is refused."""
    outer = _outputs.get()
    names = {found: os.fspath(path) for path in paths if path and (found := _identity(path))}
    with set_within(_outputs, _Outputs(names | (outer.names if outer else {}))):
        yield


def at_risk() -> bool:
    """Whether saving will replace any file."""
    outputs = _outputs.get()
    return bool(outputs and outputs.names)


def note_input(path: str) -> None:
    outputs = _outputs.get()
    if outputs and outputs.names and (found := _identity(path)) in outputs.names:
        output = outputs.names[found]
        alias = "" if output == path else f" ({path})"
        outputs.clash = f"cannot write {output}: it is one of this run's inputs{alias}. Choose another name."
        refuse_any_clash()


def refuse_any_clash() -> None:
    """A sweep goes on past a point's error, so the refusal is kept, to be raised again."""
    outputs = _outputs.get()
    if outputs and outputs.clash:
        raise InputError(outputs.clash)
