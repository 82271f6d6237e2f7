"""The table among a file's rows, without its titles, notes and empty rows."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from ttikit.core.arrays import Ints
from ttikit.core.errors import InputError
from ttikit.reading.layout.grids import Cells, Grid
from ttikit.reading.layout.structure import find_header, find_notes
from ttikit.reading.limits import check_size


class Layout(NamedTuple):
    """`rows` and `notes` are the user's numbers for the rows of data and for those left out as notes."""

    headers: list[str]
    rows: Ints
    cells: Cells
    notes: list[int]


def cut_out(grid: Grid, expect: list[str], header: bool | None, name: str) -> Layout:
    if not any(map(any, grid)):
        raise InputError(f"{name} is empty.")
    start, named = find_header(grid, expect)
    if header and not named:
        raise InputError(f"{name}, row {start + 1}: this row holds data. Add a row of column names above it.")
    named = named and header is not False
    first = grid[start]
    below = grid[start + named :]
    notes = find_notes(below, len(first) - first.count(""))
    kept = {
        start + named + i + 1: row
        for i, row in enumerate(below)
        if any(row) and i not in notes and not (named and row == first)
    }
    headers = list(first) if named else [""] * len(first)
    if named and start and len(first) > 2 and not first[0] and any(grid[start - 1][1:]):
        # In a header of two rows, the first column's name is often merged over both.
        headers[0] = grid[start - 1][0]
    # R's write.table gives its row numbers no header cell.
    if kept and all(len(r) == len(first) + 1 and r[0] == str(i) and r[-1] for i, r in enumerate(kept.values(), 1)):
        first = headers = ["", *headers]
    width = len(headers)
    needed = max(i for i, cell in enumerate(first, 1) if cell)
    check_size(name, len(kept), width)
    for number, row in kept.items():
        if len(row) == width:
            continue
        if len(row) < needed or any(row[width:]):
            advice = (
                "The row may be cut short; complete it or remove it."
                if len(row) < needed
                else "Put quotes round any value that holds the separator, such as a decimal comma."
            )
            raise InputError(
                f"{name}, row {number}: {len(row)} cell{'s' * (len(row) > 1)} where row {start + 1} has "
                f"{needed}. {advice}"
            )
    body = list(kept.values())
    # Many unnamed columns above short rows must not cost a cell each.
    spare = [i for i in range(min(width, max(map(len, body), default=0))) if not headers[i]]
    filled = {i for i in spare if any(i < len(row) and row[i] for row in body)}
    used = [i for i in range(width) if headers[i] or i in filled]
    if len(used) < width:
        body = [[row[i] if i < len(row) else "" for i in used] for row in body]
    else:
        body = [row if len(row) == width else (row + [""] * width)[:width] for row in body]
    cells = np.fromiter(chain.from_iterable(body), object, len(body) * len(used)).reshape(len(body), len(used))
    rows = np.array(list(kept), dtype=np.int64)
    return Layout([headers[i] for i in used], rows, cells, [start + named + i + 1 for i in sorted(notes)])
