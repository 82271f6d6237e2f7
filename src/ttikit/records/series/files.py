"""A series' file as dated rows with regions and numbers."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ttikit.core.arrays import Floats, Ints
from ttikit.core.errors import InputError
from ttikit.reading.cells.values import plain, quote
from ttikit.reading.reader import read_table
from ttikit.reading.table import Table
from ttikit.records.ledger import Calendar, Ledger
from ttikit.records.series import wide_form
from ttikit.records.series.dates import row_dates
from ttikit.records.series.estimate_rows import OF_R, unwanted_rows
from ttikit.records.series.rt_windows import window_warnings
from ttikit.records.sources import Counts, Dated

_SUPPRESSED = re.compile(r"(?:<=?|≤|under|less than|fewer than) ?\d+|[01] ?(?:-|to) ?\d\d?|\*+|\[?[cs]\]?|supp\w*\.?")


@dataclass(frozen=True)
class SeriesFile:
    """`written` is the table as the file has it, which differs from `table` where dates run across the columns."""

    name: str
    source: Dated
    table: Table
    written: Table
    first: Floats
    last: Floats
    regions: NDArray[np.object_]
    # How many rows were taken out of `table` as forecasts or the like, by fate.
    dropped: Mapping[str, int]
    # The column of each row's suppressed count, which matters only if the row is used.
    suppressed: dict[int, str] = field(default_factory=dict)

    @cached_property
    def by_region(self) -> dict[str | None, Ints]:
        """The dated rows of each region, in date order."""
        found = dict[str | None, list[int]]()
        for index in np.argsort(self.first, kind="stable").tolist():
            if not np.isnan(self.first[index]) and (self.regions[index] or not self.source.region):
                found.setdefault(self.regions[index], []).append(index)
        return {region: np.array(rows) for region, rows in found.items()}

    @property
    def absent_is_zero(self) -> bool:
        return isinstance(self.source, Counts) and self.source.absent_days == "zero"

    def numbers(self, column: str, maximum: float | None = None) -> Floats:
        """NaN where missing, or suppressed and given no value."""
        hidden = np.array(self.table.parse(column, lambda cells: list(map(_is_suppressed, cells))), bool)
        if not hidden.any():
            return self.table.numbers(column, missing_ok=True, maximum=maximum)
        shown = replace(self.table, grid=np.where(hidden[:, None], "", self.table.grid))
        numbers = shown.numbers(column, missing_ok=True, maximum=maximum)
        if self.source.suppressed is None:
            self.suppressed.update(dict.fromkeys(np.flatnonzero(hidden).tolist(), column))
            return numbers
        self.written.remarks.append(f"{hidden.sum():,} suppressed in '{column}', taken as {self.source.suppressed:g}")
        return np.where(hidden, self.source.suppressed, numbers)

    def suppressed_error(self, index: int) -> InputError:
        column = self.suppressed[index]
        return self.table.error(
            index,
            column,
            f"{quote(self.table.cells(column)[index])} is a suppressed count. Give such cells a value, as in "
            "suppressed = 2, or list the mark under `missing`.",
        )

    def repeat_error(self, index: int) -> InputError:
        """Names a column that tells the rows of one date apart, if there is one."""
        table, twins = self.table, np.flatnonzero(self.first == self.first[index])
        example = 'where = { area = "North" }'
        for at, header in enumerate(table.headers):
            cells = table.peek(at)[twins]
            if header and at not in table.used and len(set(cells)) > 1 and cells[0][:1].isalpha():
                key = header if re.fullmatch(r"[\w-]+", header, re.ASCII) else f'"{header}"'
                example = f'where = {{ {key} = "{cells[0]:.60}" }}'
                break
        reason = f"this date is given twice. Name a `region` column, or keep some rows, as in {example}."
        return table.error(index, self.source.date, reason)


def _is_suppressed(cell: str) -> bool:
    return bool(_SUPPRESSED.fullmatch(plain(cell).lower()))


def open_series(
    name: str, source: Dated, columns: Mapping[str, str | None], calendar: Calendar, ledger: Ledger
) -> SeriesFile:
    """`columns` maps the source's keys to the headers they name."""
    values = {key: column for key, column in columns.items() if column}
    try:
        table = written = _upright(name, source, values)
    except InputError:
        if not values or (wide := wide_form.wide_table(source)) is None:
            raise
        try:
            written = wide.keeping(source.where or {})
        except InputError as error:
            raise error.under(name) from None
        table = wide_form.turned(name, written, source, values)
    first, last, reading = row_dates(name, table, source, calendar)
    written.remarks.extend(filter(None, [reading]))
    fates = unwanted_rows(name, table, source, calendar.reaches(first, last, getattr(source, "lag", 0)), ledger)
    if not (kept := fates == "").all():
        table, first, last = table.where(kept), first[kept], last[kept]
    if name in OF_R:
        ledger.warnings += window_warnings(name, table, source, first, calendar)
    regions = np.full(len(table), None)
    if source.region:
        ledger.warnings.extend(w for w in table.encoding_warnings(source.region) if w not in ledger.warnings)
        cells = table.text(source.region)
        names = ledger.regions.unify(filter(None, cells))
        regions = np.array([names.get(cell) for cell in cells], dtype=object)
    return SeriesFile(name, source, table, written, first, last, regions, Counter(fates[~kept]))


def _upright(name: str, source: Dated, values: Mapping[str, str]) -> Table:
    places = {"date": source.date, "year": source.year, "region": source.region}
    named = {key: column for key, column in (places | dict(values)).items() if column}
    try:
        table = read_table(source.file, expect=named.values(), choices=source)
    except InputError as error:
        raise error.under(name) if error.key else error from None
    for key, column in named.items():
        try:
            table.require(column)
        except InputError as error:
            raise InputError(error.reason, f"{name}.{key}") from None
    return table
