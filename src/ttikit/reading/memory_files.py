"""Files that exist only in memory. Each lasts as long as some scenario, result or cache keeps its path."""

import hashlib
import re
from collections import deque
from typing import Any
from weakref import WeakValueDictionary

_PATH = re.compile(r"<memory>/[0-9a-f]{16}/data-frame\.csv")


class MemoryPath(str):
    """A path that carries its content, even to another process."""

    content: bytes

    def __reduce__(self) -> tuple[Any, ...]:
        return hold, (self.content,)


_held: WeakValueDictionary[str, MemoryPath] = WeakValueDictionary()
# A path that has been through JSON is plain text, and keeps nothing alive.
_recent: deque[MemoryPath] = deque(maxlen=4)


def hold(content: bytes) -> MemoryPath:
    text = f"<memory>/{hashlib.sha256(content).hexdigest()[:16]}/data-frame.csv"
    new = MemoryPath(text)
    new.content = content
    path = _held.setdefault(text, new)
    if path is new:
        _recent.append(path)
    return path


def find(path: str) -> MemoryPath | None:
    return _held.get(path)


def is_memory_path(path: str) -> bool:
    """Whether or not its content is still held."""
    return _PATH.fullmatch(path) is not None
