"""Columns of dates and times as days on one clock."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ttikit.core.arrays import Bools, Floats, floats
from ttikit.reading.cells.dates import clock_of
from ttikit.reading.table import Table

_DAY_SECONDS = 86_400
# Systems that need a time give a bare date one of these minutes: 00:00, 00:01 or 23:59.
_STAMPS = (0, 1, 1439)
# They are no times where they outnumber the commonest other by this much.
_IDLE = 3
# Numbers are read as a spreadsheet's dates. R counts from 1970, and SAS and Stata from 1960.
_OTHER_ORIGINS = (25_569, 21_916)
_NEAR_DAYS = 1000
_SLOT = re.compile(r" \d\d?:\d\d ?[-–]\d\d?:\d\d$")
_LONGEST_SLOT, _FURTHEST_ZONE = 4.01 / 24, 14.01 / 24
_FEWEST_TO_TELL = 10


class Moments(NamedTuple):
    """`days` is NaN where blank. It is the start of the day where not `timed`."""

    days: Floats
    timed: Bools


def _with_times(table: Table, column: str | int, days: Floats, times: Floats) -> Moments:
    timed = np.isfinite(times)
    minutes = np.floor(np.nan_to_num(times, nan=-1) * 1440 + 1e-4).astype(np.int64)
    counts = np.bincount(minutes[timed], minlength=1440)
    others = np.delete(counts, _STAMPS).max()
    for stamp in _STAMPS:
        if counts[stamp] > _IDLE * others:
            timed &= minutes != stamp
    if timed.any() and (idle := int(np.isfinite(times).sum() - timed.sum())):
        table.remarks.append(f"{idle:,} times at or next to midnight in '{table.header(column)}' as whole days")
    return Moments(days + np.where(timed, times, 0), timed)


def day_numbers(table: Table, column: str | int) -> Moments:
    numbers = table.numbers(column, missing_ok=True, minimum=None)
    whole, parts = np.divmod(np.unique(numbers[np.isfinite(numbers)]) * 100, 100)
    fits = [((whole >= 1) & (whole <= a) & (parts > 0.5) & (parts < b + 0.5)).all() for a, b in ((12, 31), (31, 12))]
    if len(whole) >= _FEWEST_TO_TELL and any(fits) and np.allclose(parts, parts.round()):
        reason = "this column seems to hold months and days, as in 05.14. Write its dates with their year."
        raise table.error(int(np.isfinite(numbers).argmax()), column, reason)
    return Moments(numbers, np.isfinite(numbers) & bool((numbers % 1 > 0).any()))


def _on_own_clock(table: Table, column: str | int) -> tuple[Moments, Floats]:
    """With each clock's days ahead of UTC, NaN where no zone is given."""
    if (plain := iso_moments(table.cells(column).tolist())) is not None:
        days, seconds = np.divmod(np.where(np.isnat(plain), np.nan, plain.astype(np.int64)), _DAY_SECONDS)
        return _with_times(table, column, days, seconds / _DAY_SECONDS), np.full(len(days), np.nan)
    dates = table.dates(column, missing_ok=True)
    times, zones = floats(table.parse(column, lambda cells: list(map(clock_of, cells)))).reshape(-1, 2).T
    moments = _with_times(table, column, np.where(np.isnat(dates), np.nan, dates.astype(np.int64)), times)
    # In 08:00-09:00, what follows the dash is the end of a slot.
    lengths = (-zones - times)[zoned := np.isfinite(zones)]
    are_slots = all(map(_SLOT.search, table.cells(column)[zoned])) and (
        ((lengths > 0) & (lengths <= _LONGEST_SLOT)).all() or (np.abs(zones) > _FURTHEST_ZONE).any()
    )
    return moments, np.where(moments.timed & (not are_slots), zones, np.nan)


def _have_one_time(moments: Sequence[Moments], zones: Sequence[Floats]) -> bool:
    """Some systems give every date the same time, such as noon."""
    if not all(each.timed.any() for each in moments):
        return False
    times = [(each.days % 1 - np.nan_to_num(zone))[each.timed] for each, zone in zip(moments, zones, strict=True)]
    return bool(np.ptp(np.concatenate(times)) < 1e-6)


def _from_one_origin(
    table: Table, columns: Sequence[str | int], moments: Sequence[Moments], near: float | None
) -> Iterator[Moments]:
    """Dates that are bare numbers count from whichever origin brings them near the other dates."""
    written = [table.holds_dates(column) for column in columns]
    if all(written):
        yield from moments
        return
    middles = [np.nanmedian(each.days) if np.isfinite(each.days).any() else np.nan for each in moments]
    near = next((middle for middle, is_written in zip(middles, written, strict=True) if is_written), near)
    for column, each, middle, is_written in zip(columns, moments, middles, written, strict=True):
        shift = next(
            (days for days in _OTHER_ORIGINS if near and not is_written and abs(middle + days - near) < _NEAR_DAYS), 0
        )
        if shift:
            year = 1970 if shift == _OTHER_ORIGINS[0] else 1960
            table.remarks.append(f"'{table.header(column)}' as days since {year}")
        yield Moments(each.days + shift, each.timed)


def _local_midnight(moments: Moments, zones: Floats) -> float | None:
    """The one time of day, in UTC, of a column that may be plain dates from another zone. Summer time adds a second."""
    hours = np.unique((moments.days[moments.timed] % 1 * 24).round(3))
    in_utc = moments.timed.sum() >= _FEWEST_TO_TELL and (zones[moments.timed] == 0).all()
    return float(hours[0] / 24) if in_utc and (len(hours) == 1 or hours.tolist() == [hours[0], hours[0] + 1]) else None


def dates_and_times(
    table: Table, columns: Sequence[str | int], near: float | None = None, whole_days: bool | None = None
) -> tuple[list[Moments], list[str]]:
    """Each column's moments, on the file's usual local clock, and any warning about zones.

    `near` is a day that they are known to be near. `whole_days` is the user's key, or None if there is no such key.
    """
    own, zones = zip(*(_on_own_clock(table, column) for column in columns), strict=True)
    moments = list(_from_one_origin(table, columns, own, near))
    if _have_one_time(moments, zones):
        return [Moments(np.floor(each.days), np.zeros_like(each.timed)) for each in moments], []
    zoned = np.isfinite(zones)
    if not zoned.any():
        return list(moments), []
    unzoned = np.array([each.timed for each in moments]) & ~zoned
    warnings = []
    for column, each, zone in zip(columns, moments, zones, strict=True) if whole_days is not None else ():
        if (midnight := _local_midnight(each, zone)) is None:
            continue
        if whole_days:
            # Zones run from about 10 hours behind UTC to 14 ahead.
            shifts = np.nan_to_num((midnight > 10.5 / 24) - midnight - floats(zones))
            return [Moments(one.days + shift, one.timed) for one, shift in zip(moments, shifts, strict=True)], []
        warnings.append(
            f"{table.name}: every time in '{table.header(column)}' is the same, and is taken as exact. "
            "If they are plain dates, written as local midnight in UTC, the delay is half a day or more out: set "
            "whole_days = true."
        )
    if unzoned.any():
        with_zone, without = (table.header(columns[each.sum(1).argmax()]) for each in (zoned, unzoned))
        warnings.append(
            f"{table.name}: times in '{with_zone}' give their zone, and times in '{without}' do not. Those are taken "
            "to be on the same clock. If they are not, the delay is wrong by the hours between the two."
        )
    offsets, counts = np.unique(floats(zones)[zoned], return_counts=True)
    # A lone column's zone changes with summer time, and so does the local clock of the columns beside it.
    if len(offsets) == 1 or (len(columns) > 1 and zoned.any(axis=1).sum() == 1):
        return list(moments), warnings
    local = offsets[np.argmax(counts * (offsets != 0))]
    table.remarks.append(f"times in {len(offsets)} zones put on one clock, UTC{24 * local:+.3g}")
    shifted = zip(moments, np.nan_to_num(local - floats(zones)), strict=True)
    return [Moments(each.days + shift, each.timed) for each, shift in shifted], warnings


def iso_moments(cells: Sequence[str]) -> NDArray[np.datetime64] | None:
    """A quick way for a column of blanks and 2021-03-31, with or without 14:05:09, whose cells may all differ."""
    pattern = np.frombuffer(b"0000-00-00T00:00:00", np.uint8)
    lengths = set(map(len, cells))
    if not lengths <= {0, 10, 16, 19} or len(lengths - {0}) != 1:
        return None
    width = max(lengths)
    try:
        text = np.array(cells, dtype=f"S{width}")
        marks = text.view(np.uint8).reshape(-1, width)[text != b""]
        marks[:, 10:11][marks[:, 10:11] == ord(" ")] = ord("T")
        # Unsigned, so whatever is below the pattern's mark wraps round to above it.
        if (marks - pattern[:width] > np.where(pattern == ord("0"), 9, 0).astype(np.uint8)[:width]).any():
            return None
        moments = np.array(cells, dtype="datetime64[s]")
    except ValueError:
        return None
    return None if (moments < np.datetime64("0001-01-01")).any() else moments
