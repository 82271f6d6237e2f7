"""A series whose dates run across the columns, turned to run down the rows."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ttikit.core.errors import InputError, suggest
from ttikit.reading.cells.values import CellError, quote
from ttikit.reading.layout.structure import HEAD_ROWS, match_key
from ttikit.reading.reader import read_table
from ttikit.reading.table import Table
from ttikit.records.series import period_names
from ttikit.records.series.dates import names_days
from ttikit.records.series.period_columns import stated_unit, year_column
from ttikit.records.sources import Dated


@dataclass(frozen=True, eq=False)
class _Turned(Table):
    """`rows` are the file's column numbers."""

    def error(self, index: int, column: str | int, reason: str) -> InputError:
        return InputError(f"{self.name}, column {self.rows[index]}, row {quote(str(column))}: {reason}")


def wide_table(source: Dated) -> Table | None:
    """The file with its row of dates as the header, if it has one."""
    try:
        labels = filter(None, (source.date, source.region, *(source.where or ())))
        raw = read_table(source.file, expect=labels, header=False, choices=source.model_copy(update={"where": None}))
    except InputError:
        return None
    if any(raw.headers):
        # Parquet and the like name their columns themselves.
        return raw if _dated_columns(raw.headers, source) else None
    head = raw.grid[:HEAD_ROWS].tolist()
    for is_period in _kinds(source):
        for at, row in enumerate(head):
            if _are_dates(row, is_period):
                return replace(raw, headers=row, rows=raw.rows[at + 1 :], grid=raw.grid[at + 1 :])
    return None


def _is_day(cell: str) -> bool:
    # A five-digit count would pass for a spreadsheet's day number.
    return len(cell) > 5 and not (cell[:5].isdigit() and cell[5] in ".,") and names_days(cell)


def _days_named(cell: str) -> int:
    try:
        span = period_names.span_of(cell, "month")
    except CellError:
        span = None
    return span.last - span.first + 1 if span else 0


def _is_month(cell: str) -> bool:
    bare = period_names.bare_numbers(cell)
    return 1 <= bare[1] <= 53 if bare else 0 < _days_named(cell) <= 31


def _lacks_year(cell: str) -> bool:
    return bool(period_names.lacks_year(cell))


def _is_numbered(cell: str) -> bool:
    return len(cell) <= 3 and cell.isdecimal()


def _kinds(source: Dated) -> list[Callable[[str], bool]]:
    """The shortest come first, since a month above or among weeks is their heading or their total."""
    numbered = [_is_numbered] if source.first_day or stated_unit(source) else []
    return [_is_day, _is_month, _lacks_year, lambda cell: _days_named(cell) > 31, *numbered]


def _are_dates(row: list[str], is_period: Callable[[str], bool]) -> bool:
    dates = set(filter(is_period, row))
    if is_period is _is_numbered:
        # Any row of counts is numbers, but seldom 1, 2, 3.
        return len(dates) > 2 and bool((np.diff([int(cell) for cell in filter(is_period, row)]) == 1).all())
    return len(dates) > 2 or (len(dates) == 2 and not is_period(row[0]) and len(row) - row.count("") <= 6)


def _dated_columns(headers: list[str], source: Dated) -> list[int]:
    is_period = next((kind for kind in _kinds(source) if _are_dates(headers, kind)), None)
    return [at for at, header in enumerate(headers) if is_period and is_period(header)]


def turned(name: str, wide: Table, source: Dated, values: Mapping[str, str]) -> Table:
    """One row for each date and region, with a column for each of the rows that `values` names."""
    dated = _dated_columns(wide.headers, source)
    year = (
        year_column(wide, source)
        if period_names.lacks_year(wide.headers[dated[0]], "week") and not source.first_day
        else None
    )
    regions, years = (wide.cells(column) if column else np.full(len(wide), "") for column in (source.region, year))
    others = [at for at in range(len(wide.headers)) if at not in dated]
    picked = _picked_rows(name, wide, source, values, others, bool(source.region or source.where or year))
    cells = np.column_stack([wide.cells(at) for at in dated])
    used, body = np.any(list(picked.values()), axis=0), []
    for region, its_year in dict.fromkeys(zip(regions[used], years[used], strict=True)):
        lines = []
        for label, chosen in picked.items():
            found = np.flatnonzero(chosen & (regions == region) & (years == its_year))
            if len(found) > 1:
                raise InputError(
                    f"{wide.name}: rows {wide.rows[found[0]]} and {wide.rows[found[1]]} both give '{label}'. "
                    "Keep one with `where`, or name a `region` column.",
                    name,
                )
            lines.append(cells[found[0]] if len(found) else [""] * len(dated))
        body += [[wide.headers[at], region, its_year, *row] for at, *row in zip(dated, *lines, strict=True)]
    wide.remarks.append(f"dates run across the columns, with the rows for {', '.join(map(quote, picked))}")
    return _Turned(
        wide.name,
        [source.date, source.region or "", year or "", *picked],
        np.resize(np.array(dated) + 1, len(body)),
        np.array(body, dtype=object).reshape(len(body), len(picked) + 3),
        wide.decimal,
        wide.separator,
        True,
        wide.guessed_encoding,
        remarks=wide.remarks,
    )


def _picked_rows(
    name: str, wide: Table, source: Dated, values: Mapping[str, str], others: list[int], keyed: bool
) -> dict[str, np.ndarray]:
    """Which rows hold each value. `date` may name the column of labels; otherwise it is looked for."""
    named = [at for at in others if match_key(wide.headers[at]) == match_key(source.date)]
    first = next(iter(values.values()))
    holding = [at for at in named or others if match_key(first) in map(match_key, wide.peek(at))]
    if not holding and not named and len(values) == 1 and keyed:
        # The whole file is one measure, with a row for each place or year.
        return {first: np.ones(len(wide), bool)}
    labels = wide.cells((holding or named or others or [0])[0]).tolist()
    picked = {}
    for key, label in values.items():
        exact = np.array([cell == label for cell in labels], bool)
        picked[label] = exact if exact.any() else np.array([match_key(c) == match_key(label) for c in labels], bool)
        if not picked[label].any():
            hint = suggest(label, filter(None, labels[:60]))
            reason = f"the dates of {wide.name} run across its columns, and it has no row '{label}'. {hint}"
            raise InputError(reason, f"{name}.{key}")
    return picked
