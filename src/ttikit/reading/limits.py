"""How large a table may be, whatever its format."""

from ttikit.core.errors import InputError

MAX_CELLS = 50_000_000
MAX_ROWS = 10_000_000
MAX_COLUMNS = 100_000
# A format that stores a repeated text once can hold far more of it than its size suggests.
MAX_TEXT_BYTES = 500_000_000
# For the formats that are compressed inside: workbooks, Parquet and SPSS.
MAX_UNPACKED_BYTES = 1_000_000_000


def check_size(name: str, rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    """Each figure may be a count so far. `cells` is for a table whose rows differ in length."""
    sizes = {"cells": (cells or rows * columns, MAX_CELLS), "rows": (rows, MAX_ROWS), "columns": (columns, MAX_COLUMNS)}
    for what, (size, limit) in sizes.items():
        if size > limit:
            raise InputError(
                f"{name} has over {limit:,} {what}. The limit is {MAX_CELLS:,} cells, in up to {MAX_ROWS:,} rows "
                f"and {MAX_COLUMNS:,} columns."
            )


def check_text(name: str, length: int) -> None:
    if length > MAX_TEXT_BYTES:
        raise InputError(
            f"{name} holds over the limit of {MAX_TEXT_BYTES / 1e6:,.0f} MB of text. Leave out its longest columns."
        )


def check_unpacked(name: str, size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(f"{name} unpacks to over the limit of {MAX_UNPACKED_BYTES / 1e9:g} GB. Save it as CSV.")


def out_of_memory(name: str) -> InputError:
    return InputError(f"{name} is too large for the memory available. Keep only the rows and columns that you need.")
