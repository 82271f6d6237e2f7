"""A scratch DuckDB that keeps to a memory limit and leaves nothing behind."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import duckdb

from ttikit.core.errors import InputError


def literal(text: str) -> str:
    """Text as SQL, for the places where DuckDB takes no parameter."""
    return "'" + text.replace("\x00", "").replace("'", "''") + "'"


@dataclass(frozen=True)
class Database:
    connection: duckdb.DuckDBPyConnection
    folder: Path

    def rows(self, sql: str, *parameters: Any) -> list[tuple[Any, ...]]:
        return self.connection.execute(sql, parameters).fetchall()

    def value(self, sql: str, *parameters: Any) -> Any:
        return self.rows(sql, *parameters)[0][0]


@contextmanager
def scratch(memory_gb: float, threads: int, parent: str | None = None) -> Iterator[Database]:
    try:
        folder = tempfile.TemporaryDirectory(prefix="ttikit-", dir=parent)
    except OSError as error:
        raise InputError(f"cannot work in {parent}: {error.strerror}.", "temp_folder") from None
    settings: dict[str, Any] = {
        "autoinstall_known_extensions": False,
        "autoload_known_extensions": False,
        "memory_limit": f"{memory_gb * 1000:.0f}MB",
        "temp_directory": str(Path(folder.name) / "spill"),
        # Each thread needs room of its own to spill in.
        "threads": max(1, min(threads, int(memory_gb * 4))),
        "preserve_insertion_order": False,
    }
    with folder, duckdb.connect(config=settings) as connection:
        connection.execute("SET enable_progress_bar = false")
        try:
            yield Database(connection, Path(folder.name))
        except duckdb.OutOfMemoryException:
            raise InputError("is too little for these records, or the disk is full. Raise it.", "memory_gb") from None
        except (duckdb.IOException, OSError):
            raise InputError("a file could not be read or written. Is the disk full?", "temp_folder") from None
        except (duckdb.InterruptException, RuntimeError) as error:
            if "interrupted" in str(error).lower():
                raise KeyboardInterrupt from None
            raise
