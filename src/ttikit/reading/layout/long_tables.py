"""A short cut for long text tables. Only their ends need a close look, if every line between is plainly data."""

import csv
import re
from collections.abc import Iterator
from itertools import repeat

import numpy as np

from ttikit.core.errors import InputError
from ttikit.reading.layout.bounds import Layout, cut_out
from ttikit.reading.layout.grids import Cells, text_grid
from ttikit.reading.layout.structure import note_starts
from ttikit.reading.limits import check_size

_HEAD_LINES, _TAIL_LINES = 5000, 200
_BLOCK = 500_000
_SAMPLE = 500
_NUMBERS = re.compile(r"(?:-?\d++\.?\d*+\n)*+")
# With nothing beside it, any other first cell could be a heading.
_IDENTIFIER = re.compile(r"[A-Za-z_-]{0,12}+\d[\w.-]{0,99}+")
_SPACES = " \t\x0b\x0c\x1c\x1d\x1e\x1f"


def long_table(text: str, separator: str | None, expect: list[str], header: bool | None, name: str) -> Layout | None:
    """What `cut_out` would give. With anything unusual it gives None, and the long way finds the right row."""
    lines = text.count("\n") + 1
    if separator == " " or lines < 2 * (_HEAD_LINES + _TAIL_LINES):
        return None
    start, stop = 0, len(text)
    for _ in range(_HEAD_LINES):
        start = text.index("\n", start) + 1
    for _ in range(_TAIL_LINES):
        stop = text.rindex("\n", 0, stop)
    check_size(name, lines - 1)
    try:
        grid = text_grid(text[:start] + text[stop + 1 :], separator, name)
        ends = cut_out(grid, expect, header, name)
    except InputError:
        return None
    count, width = lines - _HEAD_LINES - _TAIL_LINES, len(ends.headers)
    # A line break inside quotes would put rows and lines out of step.
    if len(grid) != lines - count or _HEAD_LINES not in ends.rows or len(grid[_HEAD_LINES - 1]) != width:
        return None
    check_size(name, len(ends.rows) + count, width)
    at = int(np.searchsorted(ends.rows, _HEAD_LINES)) + 1
    cells = np.empty((len(ends.rows) + count, width), dtype=object)
    cells[:at], cells[at + count :] = ends.cells[:at], ends.cells[at:]
    done = at
    for block in _blocks(text, start, stop):
        rows = cells[done : done + block.count("\n") + 1]
        if not (_split_into(rows, block, separator or "\x1f") and _all_data(rows, ends.headers[0])):
            return None
        done += len(rows)
    numbers = np.concatenate([ends.rows[:at], _HEAD_LINES + 1 + np.arange(count), ends.rows[at:] + count])
    return Layout(ends.headers, numbers, cells, [note + count * (note > _HEAD_LINES) for note in ends.notes])


def _blocks(text: str, start: int, stop: int) -> Iterator[str]:
    while start <= stop:
        end = text.index("\n", min(start + _BLOCK, stop))
        yield text[start:end]
        start = end + 1


def _split_into(rows: Cells, block: str, mark: str) -> bool:
    """Whether each line has the right number of cells, and no quotes but those round a whole cell."""
    lines, width = block.split("\n"), rows.shape[1]
    if max(map(len, lines)) >= csv.field_size_limit():
        return False
    if width == 1:
        rows[:, 0] = lines
        return _NUMBERS.fullmatch(block + "\n") is not None
    if set(map(str.count, lines, repeat(mark))) != {width - 1}:
        return False
    cells = block.replace("\n", mark).split(mark)
    quoted = '"' in block
    padded = not block.isascii() or any(space in block for space in _SPACES if space != mark)
    for place in range(width):
        column = cells[place::width]
        if quoted and '"' in "".join(column):
            inside = {cell: cell[1:-1] for cell in set(column) if '"' in cell}
            if any(cell != f'"{inner}"' or '"' in inner for cell, inner in inside.items()):
                return False
            column = list(map(inside.get, column, column))
        column = list(map(str.strip, column)) if padded else column
        sample = set(column[:_SAMPLE])
        if len(sample) < 0.9 * _SAMPLE and max(map(len, sample)) > 1:
            # Equal cells share one string, as single characters already do. That halves the memory.
            column = list(map(dict[str, str]().setdefault, column, column))
        rows[:, place] = np.fromiter(column, object, len(column))
    return True


def _all_data(rows: Cells, first_header: str) -> bool:
    """Notes, totals and repeated headers show in a row's first cells."""
    if rows.shape[1] == 1:
        return first_header not in rows[:, 0]
    firsts = rows[:, 0].tolist()
    if first_header in firsts:
        return False
    sparse = rows[(rows[:, 0] == "") | (rows[:, 1] == "")]
    filled = sparse != ""
    leading = sparse[np.arange(len(sparse)), filled.argmax(axis=1)]
    lone = leading[filled.sum(axis=1) < 2].tolist()
    return all(map(_IDENTIFIER.fullmatch, lone)) and not note_starts(firsts + leading.tolist())
