"""A data frame in place of a table's path.

It becomes CSV that is held in memory, so that the one reader checks it as it would any file, and no disk sees it.
"""

from typing import Any

from ttikit.reading import memory_files


def is_frame(value: Any) -> bool:
    """Of pandas, whose series also passes as a table of one column, or of Polars."""
    return hasattr(value, "to_csv") or hasattr(value, "write_csv")


def as_path(value: Any) -> Any:
    """The path of a frame's copy; anything else is left as it is."""
    if not is_frame(value):
        return value
    text = _pandas_text(value) if hasattr(value, "to_csv") else value.write_csv()
    return memory_files.hold(text.encode("utf-8", "replace"))


def _pandas_text(frame: Any) -> str:
    if not hasattr(frame, "columns"):
        frame = frame.to_frame(frame.name if isinstance(frame.name, str) else "value")
    # Row numbers say nothing, but an index of dates or age bands is part of the table.
    meaningful = any(frame.index.names) or frame.index.dtype.kind not in "iu"
    return str(frame.to_csv(index=meaningful, lineterminator="\n"))
