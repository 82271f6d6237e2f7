"""Rows of stripped text, numbered from 1 as a user sees them, and how delimited text becomes them."""

import csv
import io
import re
from datetime import datetime, time, timedelta
from decimal import Decimal
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ttikit.core.errors import InputError
from ttikit.reading.limits import check_size

Grid: TypeAlias = list[list[str]]
Cells: TypeAlias = NDArray[np.object_]

# In place of a cell that holds a list or a table of its own.
NESTED = "<list>"


class StoredNumber(str):
    """A number that the file stores as one, so its decimal mark is not in doubt."""

    __slots__ = ()


class StoredDays(StoredNumber):
    """A length of time that the file stores with its unit, and that is now in days."""

    __slots__ = ()


def in_days(cells: Cells) -> bool:
    """Whether a column holds such lengths of time."""
    return isinstance(next(filter(None, cells), None), StoredDays)


def cell_text(value: object) -> str:
    if isinstance(value, str):
        return value if type(value) is StoredDays else value.strip()
    if isinstance(value, float | Decimal):
        number = float(value)
        whole = number.is_integer() and abs(number) < 1e18
        return str(int(value)) if whole else StoredNumber(repr(number))
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    if isinstance(value, timedelta):
        return StoredDays(cell_text(value / timedelta(days=1)))
    return "" if value is None else str(value)


def text_grid(text: str, separator: str | None, name: str) -> Grid:
    """Split delimited text. A quote that is never closed is an error, since it would swallow rows."""
    check_size(name, text.count("\n"), cells=text.count("\n") + (text.count(separator) if separator else 0))
    if declared := re.match(r'"?sep=.*', text, re.IGNORECASE):
        text = text[declared.end() :]
    if separator == " ":
        text = "\n".join(line.strip() for line in text.split("\n"))

    if '"' not in text and separator != " ":
        lines = text.split("\n")
        if max(map(len, lines)) < csv.field_size_limit():
            # Most large files have no quotes and no padding, and need no work for each cell.
            rows = [line.split(separator or "\x1f") if line else [] for line in lines]
            check_size(name, columns=max(map(len, rows)))
            padded = not text.isascii() or any(mark in text for mark in " \t\x0b\x0c\x1c\x1d\x1e" if mark != separator)
            return [list(map(str.strip, row)) for row in rows] if padded else rows

    def split(strict: bool) -> tuple[Grid, csv.Error | None]:
        rows: Grid = []
        stream = io.StringIO(text + "\n")
        try:
            for row in csv.reader(stream, delimiter=separator or "\x1f", skipinitialspace=True, strict=strict):
                rows.append(row)
        except csv.Error as error:
            return rows, error
        return rows, None

    rows, error = split(strict=True)
    if error:
        # Text after a closing quote is harmless as long as no cell runs over a line end.
        rows, error = split(strict=False)
        runaway = next((i for i, row in enumerate(rows) if any("\n" in cell for cell in row)), len(rows))
        if error or runaway < len(rows):
            raise InputError(
                f'{name}, row {runaway + 1}: a quote (") is not closed, or a cell is far too long. '
                "Close the quote or remove it."
            )
    check_size(name, columns=max(map(len, rows)))
    rows = [list(map(str.strip, row)) for row in rows]
    return [list(map(_unwrap, row)) for row in rows] if '="' in text else rows


def _unwrap(cell: str) -> str:
    # ="007" is how exports keep leading zeros from Excel.
    return cell[2:-1] if cell.startswith('="') and re.fullmatch(r'="[^"]*"', cell) else cell
