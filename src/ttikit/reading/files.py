"""The one door to users' files.

Inside `only(files)` nothing on disk can be read. That keeps a web visitor to their uploads, and lets a
cluster worker run on copies that `recording()` collected.
"""

import os
import re
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path, PurePath

from ttikit.core.atomic_files import file_problem
from ttikit.core.context import set_within
from ttikit.core.errors import InputError
from ttikit.reading import memory_files, overwrite_guard

MAX_FILE_BYTES = 200_000_000
BACKSLASH_ADVICE = "In double quotes, a backslash changes the letter after it. Write paths with forward slashes"

# What TOML, JSON or YAML make of a backslash before each letter.
_ESCAPES = {ord(control): f"\\{letter}" for control, letter in zip("\a\b\x1b\f\n\r\t\v", "abefnrtv", strict=True)}

_allowed: ContextVar[Mapping[str, bytes] | None] = ContextVar("allowed", default=None)
_recorded: ContextVar[dict[str, bytes] | None] = ContextVar("recorded", default=None)
_base: ContextVar[Path | None] = ContextVar("base", default=None)


@contextmanager
def only(files: Mapping[str, bytes]) -> Iterator[None]:
    """Make `files` (path to content) the only ones that exist."""
    with set_within(_allowed, files):
        yield


@contextmanager
def recording() -> Iterator[dict[str, bytes]]:
    """Collect every file that is read or fingerprinted, in the form `only` takes."""
    files: dict[str, bytes] = {}
    with set_within(_recorded, files):
        yield files


@contextmanager
def relative_to(folder: Path) -> Iterator[None]:
    """Make `resolve` start from `folder`, as paths inside a scenario file do."""
    with set_within(_base, folder):
        yield


def on_disk(path: str = "") -> bool:
    """Whether paths, or this one, mean files on this machine."""
    return _in_memory(path) is None


def _in_memory(path: str) -> Mapping[str, bytes] | None:
    """Where to look for a path that is not on disk."""
    allowed = _allowed.get()
    if allowed is not None or not memory_files.is_memory_path(path):
        return allowed
    return {path: held.content} if (held := memory_files.find(path)) else {}


def resolve(path: str | os.PathLike[str]) -> str:
    """The path as seen from the working directory."""
    text = os.fspath(path)
    if not on_disk(text):
        return memory_files.find(text) or text
    base = _base.get()
    _refuse_lost_backslashes(text, base or Path())
    text = os.path.expanduser(text)  # noqa: PTH111 (Path.expanduser raises on an unknown user)
    text = text if base is None else str(base / text)
    # Now, since the file may not be read until much of the work is done. A colon may set off a sheet's name.
    overwrite_guard.note_input(text if is_file(text) else text.rpartition(":")[0] or text)
    return text


def _refuse_lost_backslashes(path: str, folder: Path) -> None:
    """In a settings file, "data\\new\\table.csv" parses without complaint, to a name with a line break and a tab."""
    typed = path.translate(_ESCAPES)
    if typed == path:
        return
    last = max(path.rfind(chr(control)) for control in _ESCAPES)
    odd_part = path[:last] + re.split("[/:]", path[last:])[0]
    if not any(os.path.lexists(folder / name) for name in (path, odd_part)):
        typed = "\\" * path.startswith("\\") + typed  # The two that start a network path were read as one.
        slashed = typed.replace("\\", "/")
        raise InputError(f'cannot read "{typed}". {BACKSLASH_ADVICE}: "{slashed}"')


def is_file(path: str) -> bool:
    allowed = _in_memory(path)
    return os.path.isfile(path) if allowed is None else path in allowed  # noqa: PTH113 (never raises)


def list_folder(path: str) -> list[str] | None:
    """The visible files in a folder, sorted; None if `path` is no folder."""
    allowed = _allowed.get()
    if allowed is not None:
        return sorted(name for name in allowed if PurePath(name).parent == PurePath(path)) or None
    if not os.path.isdir(path):  # noqa: PTH112 (never raises)
        return None
    try:
        with os.scandir(path) as entries:
            return sorted(e.path for e in entries if e.is_file() and not e.name.startswith((".", "~$")))
    except OSError as error:
        raise InputError(f"cannot read the folder {path}: {error.strerror}.") from error


def read_bytes(path: str, limit: int = MAX_FILE_BYTES) -> bytes:
    """A file's content. Anything but a regular file is refused, since a pipe or device may never end."""
    allowed = _in_memory(path)
    _require(path)
    try:
        size = Path(path).stat().st_size if allowed is None else len(allowed[path])
        if size > limit:
            raise InputError(f"{path} is {size / 1e6:,.1f} MB; the limit is {limit / 1e6:,.0f} MB.")
        content = Path(path).read_bytes() if allowed is None else allowed[path]
    except OSError as error:
        raise InputError(f"cannot read {path}: {file_problem(error)}.") from error
    recorded = _recorded.get()
    if recorded is not None:
        recorded[path] = content
    return content


def head(path: str, size: int = 65_536) -> bytes:
    """A file's first bytes, however large it is."""
    allowed = _in_memory(path)
    _require(path)
    if allowed is not None:
        return allowed[path][:size]
    try:
        with Path(path).open("rb") as stream:
            return stream.read(size)
    except OSError as error:
        raise InputError(f"cannot read {path}: {file_problem(error)}.") from error


def fingerprint(path: str) -> Hashable:
    """A cheap value that changes when the file does, for use as a cache key."""
    _require(path)
    if _recorded.get() is not None:
        read_bytes(path)
    allowed = _in_memory(path)
    if allowed is not None:
        # Python caches the hash of bytes, so repeats cost nothing.
        return path, len(allowed[path]), hash(allowed[path])
    status = Path(path).stat()
    return path, status.st_ino, status.st_mtime_ns, status.st_size


def _require(path: str) -> None:
    if is_file(path):
        if on_disk(path):
            overwrite_guard.note_input(path)
        return
    if not on_disk():
        raise InputError(f"'{path}' is not among the files provided; upload it first.")
    if not on_disk(path):
        raise InputError("this table was given as a data frame, which is no longer in memory. Give it again.")
    if list_folder(path) is not None:
        raise InputError(f"{path} is a folder, not a file.")
    if os.path.lexists(path.replace("\\", "/")) and not os.path.lexists(path):
        raise InputError(f"no such file or folder: {path}. Write paths with forward slashes, which work everywhere.")
    raise InputError(f"no such file or folder: {path}")
