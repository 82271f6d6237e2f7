"""Rows that each stand for several people."""

from contextlib import suppress
from typing import Any

import numpy as np

from ttikit.analysis.fit.delays.likelihood import Windows
from ttikit.analysis.fit.findings import Findings
from ttikit.analysis.fit.line_lists.persons import identifier_columns
from ttikit.core.arrays import Floats, floats
from ttikit.core.errors import InputError
from ttikit.core.wording import row_list
from ttikit.reading.cells.values import is_number
from ttikit.reading.reader import Table

_COUNTS = {"count", "counts", "freq", "frequency"}
_PERHAPS_COUNTS = {*_COUNTS, "n", "cases", "people", "persons", "patients", "tests", "number", "total", "obs"}
_MOST_PEOPLE = 1e10
# Pairs of people who would share both dates. With this many due and none seen, the rows have been tallied.
_DUE_TO_MATCH = 10
_SAMPLE = 5000


def people_in(table: Table, source: Any, windows: Windows, name: str, found: Findings) -> Floats | None:
    """How many people each row stands for, if not one."""
    if source.count is False or source.person:
        return None
    if source.count:
        return _counts(table, source.count)
    has_identifiers, key = bool(identifier_columns(table)), f"delays.{name}.count"
    # Beside identifiers, only a column that is plainly called a count may be one.
    unused = (
        at
        for at, column in enumerate(table.columns)
        if at not in table.used and (column in _COUNTS or not has_identifiers)
    )
    if not (numeric := [place for place in unused if _could_count(table, place)]):
        return None
    matches, due = _matching_pairs(windows)
    named = [place for place in numeric if _is_named_as_counts(table.columns[place])]
    if not (named or (matches == 0 and due >= _DUE_TO_MATCH)):
        return None
    place = (named or numeric)[0]
    header, column = table.headers[place], table.columns[place]
    # N may be anything, such as a gene.
    if not has_identifiers and (column in _COUNTS or (column == "n" and matches == 0)):
        with suppress(InputError):  # The key, once set, will say what is wrong with them.
            counts = _counts(table, place)
            found.warnings.append(
                f"{name}: each row of {table.name} stands for as many people as '{header}' says, {counts.sum():,.0f} "
                f'in all. To confirm that, set {key} = "{header}". If each row is one person, set it to false.'
            )
            return counts
    found.warnings.append(
        f"{name}: each row of {table.name} is taken as one person, but '{header}' looks like a column of counts. "
        f'If it is, set {key} = "{header}". If not, set it to false.'
    )
    return None


def _is_named_as_counts(column: str) -> bool:
    words = set(column.split("_")) - {"of", "no", "num", "new", "case" if "count" in column else ""}
    return bool(words) and words <= _PERHAPS_COUNTS


def _matching_pairs(windows: Windows) -> tuple[float, float]:
    """Pairs of rows with the same dates, and how many there would be if each row were a person."""
    starts, delays = windows.first_from[windows.complete], windows.middles[windows.complete]

    def pairs(values: Any) -> float:
        sizes = np.unique(values, return_counts=True)[1].astype(float)
        return float(sizes @ (sizes - 1) / 2)

    return pairs(starts + 1j * delays), pairs(starts) * pairs(delays) / max(len(starts) * (len(starts) - 1) / 2, 1)


def _could_count(table: Table, place: int) -> bool:
    """Mostly numbers, which are neither all alike nor the rows' own numbering."""
    cells = table.peek(place)[:_SAMPLE].tolist()
    distinct = set(cells) - {""}
    if len(distinct) < 2 or 2 * sum(map(is_number, distinct)) <= len(distinct):
        return False
    numbers = [int(cell) for cell in distinct if cell.isdecimal() and len(cell) < 12]
    return len(numbers) < 0.9 * len(cells) or max(numbers) - min(numbers) > 2 * len(table.whole or table)


def _counts(table: Table, column: str | int) -> Floats:
    counts = table.numbers(column, maximum=_MOST_PEOPLE)
    if (parts := counts % 1 > 0).any():
        raise InputError(
            f"{table.name}, {row_list(table.rows[parts].tolist())}: a count of people is a whole number. Shares or "
            "weights would give a false interval.",
            "count",
        )
    return floats(counts)
