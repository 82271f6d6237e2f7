"""Which cells meet a condition of `where`."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ttikit.reading.cells.dates import DateOrder, is_date, parse_dates
from ttikit.reading.cells.values import CellError, is_number, parse_numbers, plain


def spelling(cell: str) -> str:
    """What `North`, ` NORTH` and `north` share, and `2` and `2.0`."""
    return re.sub(r"^(-?\d+)\.0+$", r"\1", " ".join(plain(cell).casefold().split()))


def meeting(cells: Sequence[str], condition: Any, order: DateOrder | None = None) -> list[bool]:
    """For each of a column's distinct cells. A missing value lies in no range."""
    if not isinstance(condition, Mapping):
        wanted = set(map(spelling, condition))
        if wanted and all(re.fullmatch(r"\d{4}-\d\d-\d\d", word) for word in wanted) and any(map(is_date, cells)):
            return [str(day) in wanted for day in parse_dates(cells, order)]
        return [spelling(cell) in wanted for cell in cells]
    kept = [not met for met in meeting(cells, condition.get("not", ()), order)]
    ends = [condition[key] for key in ("from", "to") if key in condition]
    if not ends:
        return kept
    values: Any
    bounds: Any
    left = [cell if keep else "" for cell, keep in zip(cells, kept, strict=True)]
    if all(map(is_number, ends)):
        values, bounds = parse_numbers(left), parse_numbers(ends, ".")
    elif all(map(is_date, ends)):
        values, bounds = parse_dates(left, order), parse_dates(ends, order)
    else:
        raise CellError(cells[0], "in `where`, from and to must both be numbers, or both dates.")
    return [
        value is not None
        and ("from" not in condition or value >= bounds[0])
        and ("to" not in condition or value <= bounds[-1])
        for value in values
    ]


def reworded(condition: Any, change: Callable[[str], str]) -> Any:
    """A condition, or a list of codes, with each of its values changed."""
    if isinstance(condition, Mapping):
        return {key: reworded(item, change) for key, item in condition.items()}
    return change(condition) if isinstance(condition, str) else list(dict.fromkeys(map(change, condition)))


def in_words(where: Mapping[str, Any]) -> str:
    def said(condition: Any) -> str:
        if not isinstance(condition, Mapping):
            return " or ".join(word or "blank" for word in condition)
        return " ".join(f"{key} {said(item) if key == 'not' else item}" for key, item in condition.items())

    return ", ".join(f"{column} is {said(condition)}" for column, condition in where.items())
