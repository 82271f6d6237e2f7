"""One region's rows, spread over days and gathered into periods."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from ttikit.core.arrays import Bools, Floats, Ints
from ttikit.core.wording import plural
from ttikit.records.ledger import Calendar, Ledger

# A row's total, shared among its days; a count for each of them; a rate or share that holds on each of them; or a
# snapshot, of which a period takes the greatest.
Measure: TypeAlias = Literal["total", "daily", "level", "peak"]


@dataclass(frozen=True)
class Spans:
    """Rows with their first and last days, and a value for each day in between."""

    starts: Ints
    ends: Ints
    values: Floats
    # Rows that give their days alone, whichever others overlap them.
    outranking: Bools | None = None


@dataclass(frozen=True)
class Binner:
    label: str
    calendar: Calendar
    ledger: Ledger

    def means(self, rows: Spans, measure: Measure, unlisted: Bools, zero: bool) -> tuple[Floats, Bools]:
        """Each period's mean per day, and the rows used. `unlisted` days have no row, and may count as `zero`."""
        calendar, values, width = self.calendar, rows.values, rows.values.shape[1]
        starts, ends = rows.starts - calendar.start, rows.ends - calendar.start
        sums, layers = np.zeros((calendar.length, width)), np.zeros(calendar.length)
        used = (ends >= 0) & (starts < calendar.length)
        for start, end, value in zip(np.maximum(starts[used], 0), ends[used], values[used], strict=True):
            sums[start : end + 1] += value
            layers[start : end + 1] += 1
        for index in np.flatnonzero(used & rows.outranking) if rows.outranking is not None else ():
            days = slice(max(starts[index], 0), ends[index] + 1)
            sums[days], layers[days] = values[index], 1
        if zero and (filled := unlisted & (layers == 0)).any():
            layers[filled] = 1
            self.ledger.notes.append(
                f"{self.label}: zero is counted on {plural(int(filled.sum()), 'day')} with no row."
            )
        daily = sums / np.where(layers > 0, layers, np.nan)[:, None]
        gaps = np.flatnonzero(layers == 0)
        gaps = gaps[(gaps > starts.min()) & (gaps < ends.max())] if len(starts) else gaps[:0]
        if measure != "total" and len(starts):
            order = np.argsort(ends, kind="stable")
            latest = order[np.searchsorted(ends[order], gaps) - 1]
            daily[gaps], used[latest] = values[latest], True
            self._report_carried(len(gaps), layers, daily)
        # Whole numbers for single days that are never zero look like counts whose zeros were left out.
        sparse = measure == "daily" and (starts == ends).all() and values.all() and not (values % 1).any()
        if measure == "total" or sparse:
            self._warn_of_unlisted(gaps[unlisted[gaps]])
        by_period = daily.reshape(calendar.count, calendar.days, width)
        covered = (~np.isnan(by_period[:, :, 0])).sum(axis=1)
        if (partly := (covered > 0) & (covered < calendar.days)).any():
            self._warn(f"covers only part of {calendar.name(partly)}; the other days are taken to be alike.")
        if not covered.all():
            self._warn(f"does not cover {calendar.name(covered == 0)}, left blank.")
        return np.nansum(by_period, axis=1) / np.where(covered > 0, covered, np.nan)[:, None], used

    def peaks(self, rows: Spans) -> tuple[Floats, Bools]:
        period = (rows.starts - self.calendar.start) // self.calendar.days
        used = (period >= 0) & (period < self.calendar.count)
        peaks = np.zeros((self.calendar.count, rows.values.shape[1]))
        np.maximum.at(peaks, period[used], rows.values[used])
        if (empty := ~np.isin(np.arange(self.calendar.count), period)).any():
            self._warn(f"does not cover {self.calendar.name(empty)}, taken as zero.")
        return peaks, used

    def _warn(self, words: str) -> None:
        self.ledger.warnings.append(f"{self.label} {words}")

    def _report_carried(self, days: int, layers: Floats, daily: Floats) -> None:
        calendar = self.calendar
        if days:
            self.ledger.notes.append(f"{self.label}: the last value is carried across {days:,} days between rows.")
        skipped = ~layers.reshape(calendar.count, -1).any(axis=1) & ~np.isnan(daily[:: calendar.days, 0])
        if skipped.any():
            self._warn(f"has only a carried value for {calendar.name(skipped)}.")

    def _warn_of_unlisted(self, days: Ints) -> None:
        if len(days):
            listed = ", ".join(map(str, (self.calendar.start + days[:6]).astype("datetime64[D]")))
            self._warn(
                f"has no row for {plural(len(days), 'day')} ({listed}{' and more' * (len(days) > 6)}). "
                'If there was nothing to count, set absent_days = "zero".'
            )


def days_outside(starts: Ints, ends: Ints, calendar: Calendar) -> Bools:
    """The calendar's days that lie in none of the spans."""
    steps = np.zeros(calendar.length + 1)
    np.add.at(steps, np.clip(starts - calendar.start, 0, calendar.length), 1)
    np.add.at(steps, np.clip(ends + 1 - calendar.start, 0, calendar.length), -1)
    return np.asarray(steps.cumsum()[:-1] == 0)
