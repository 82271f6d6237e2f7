"""A dated series: which rows count, the days that each covers, and the account of both."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from ttikit.core.arrays import Bools, Floats, Ints
from ttikit.core.errors import InputError
from ttikit.reading.table import Table
from ttikit.records import headings
from ttikit.records.ledger import LEFT_OUT, Calendar, Ledger
from ttikit.records.series import running_totals
from ttikit.records.series.bins import Binner, Measure, Spans, days_outside
from ttikit.records.series.files import SeriesFile
from ttikit.records.series.row_spans import row_spans
from ttikit.records.series.total_regions import total_regions
from ttikit.records.sources import Counts, Dated

# A value for each period, by region. None stands for everywhere.
Binned: TypeAlias = dict[str | None, Floats]


@dataclass(frozen=True)
class Rows:
    """One source's table, ready to be gathered into periods."""

    name: str
    source: Dated
    file: SeriesFile
    calendar: Calendar
    ledger: Ledger

    @property
    def table(self) -> Table:
        return self.file.table

    def numbers(self, column: str, maximum: float | None = None) -> Floats:
        return self.file.numbers(column, maximum)

    def gather(self, measure: Measure, *columns: Floats, running: bool = False, reading: str = "") -> list[Binned]:
        """Each column's mean per day (or its peak) in each period. A row counts only if it has all of them."""
        file, values = self.file, np.column_stack(columns)
        known = np.asarray(~np.isnan(values).any(axis=1))
        complete = known | np.isin(np.arange(len(values)), list(file.suppressed))
        for index in np.flatnonzero(complete & np.isnan(file.first))[:1]:
            raise self.table.error(index, self.source.date, "the date is missing. Give one, or remove the row.")
        totals = total_regions(file, self.ledger, None if measure == "level" else values[:, 0])
        fates = np.where(complete, "dropped: no region", "dropped: no value").astype(object)
        found: dict[str | None, Floats] = {}
        for region, rows in self.file.by_region.items():
            if region in totals:
                fates[rows] = "dropped: total of the other regions"
                continue
            binner = Binner(self.name if region is None else f"{self.name} ({region})", self.calendar, self.ledger)
            if running:
                found[region], used = self._gather_rises(binner, rows, values, known)
            else:
                found[region], used = self._gather(binner, rows, np.nan_to_num(values), complete, measure)
            fates[rows[complete[rows]]] = "dropped: outside the periods"
            fates[used] = "used"
        if not any(complete[rows].any() for rows in self.file.by_region.values()):
            raise InputError(f"{self.table.name} has no row with a date and a value.", self.name)
        for index in np.flatnonzero((fates == "used") & ~known)[:1]:
            raise file.suppressed_error(index)
        self._account(fates.tolist(), "running totals, turned into new counts" if running else reading)
        return [{region: means[:, at] for region, means in found.items()} for at in range(len(columns))]

    def _gather(
        self, binner: Binner, rows: Ints, values: Floats, complete: Bools, measure: Measure
    ) -> tuple[Floats, Ints]:
        self._check_repeats(rows, averaged=measure in ("level", "daily"))
        starts, ends = row_spans(self.file, rows)
        if measure == "total":
            for index in rows[1:][starts[1:] <= ends[:-1]][:1]:
                raise self.table.error(
                    index, self.source.date, "this row overlaps another, so its days would count twice."
                )
        keep = complete[rows]
        days = (ends - starts + 1)[keep, None] if measure == "total" else 1
        spans = Spans(starts[keep], ends[keep], values[rows[keep]] / days)
        window = getattr(self.source, "window", None) or 0
        if measure == "daily" and window > np.median(ends - starts + 1):
            # A rolling total looks back. Those that tile a period give its count exactly.
            tiling = ((spans.ends + 1 - self.calendar.start) % window == 0) & (self.calendar.days % window == 0)
            spans = Spans(spans.ends - window + 1, spans.ends, spans.values, tiling)
        if measure == "peak":
            found, used = binner.peaks(spans)
        else:
            unlisted = days_outside(starts, ends, self.calendar)
            found, used = binner.means(spans, measure, unlisted & self._within_file, self.file.absent_is_zero)
        return found, rows[keep][used]

    def _gather_rises(self, binner: Binner, rows: Ints, totals: Floats, known: Bools) -> tuple[Floats, Ints]:
        """A missing or suppressed total is passed over, since the next one takes it in."""
        source = self.source
        assert isinstance(source, Counts)
        self._check_repeats(rows, averaged=False)
        # A total stands at its date, unless the date is said to open a span.
        opens = "dated" in source.model_fields_set or headings.says_start(source.date)
        spanned = opens or source.days or not np.isnan(self.file.last).all()
        days = row_spans(self.file, rows)[1] if spanned else self.file.first[rows].astype(np.int64) + source.lag
        rows, days = rows[known[rows]], days[known[rows]]
        for index in rows[1:][np.diff(days) <= 0][:1]:
            raise self.table.error(index, source.date, "this row ends no later than the one before.")
        rises = running_totals.increases(days, totals[rows])
        found, used = binner.means(rises, "total", np.zeros(self.calendar.length, bool), zero=False)
        for index in rows[1:][used & (rises.values < 0).any(axis=1)][:1]:
            reason = "the running total falls here. The fall is taken off its period's count, down to zero."
            self.ledger.warnings.append(str(self.table.error(index, source.date, reason)))
        return np.maximum(found, 0), np.union1d(rows[1:][used], rows[:-1][used])

    @cached_property
    def _within_file(self) -> Bools:
        """The days of the periods that the file reaches. It says nothing of the others, not even zero."""
        calendar, lag = self.calendar, getattr(self.source, "lag", 0)
        first, last = np.nanmin(self.file.first) + lag, np.nanmax(np.fmax(self.file.first, self.file.last)) + lag
        starts = calendar.starts.astype(np.int64)
        return np.repeat((starts <= last) & (starts + calendar.days > first), calendar.days)

    def _check_repeats(self, rows: Ints, averaged: bool) -> None:
        repeats = rows[1:][(np.diff(self.file.first[rows]) == 0) & (np.diff(np.nan_to_num(self.file.last[rows])) == 0)]
        if len(repeats):
            # Published rates hold the odd slip. Many repeats mean several series in one file.
            if not averaged or len(repeats) > len(rows) / 10:
                raise self.file.repeat_error(repeats[0])
            slip = self.table.error(repeats[0], self.source.date, "this date is given twice; such rows are averaged.")
            self.ledger.warnings.append(str(slip))

    def _account(self, fates: list[str], reading: str) -> None:
        left_out = len(self.table.whole or self.table) - len(self.table)
        self.ledger.read[self.name] = len(self.table) + left_out
        dropped = self.file.dropped
        for fate, rows in (*Counter(fates).items(), *dropped.items(), (LEFT_OUT, left_out - sum(dropped.values()))):
            self.ledger.add(self.name, fate, rows)
        self.ledger.notes.append(f"{self.name}: {self.file.written.account(reading)}")
