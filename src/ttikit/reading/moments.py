"""Columns of dates and times as days on one clock."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ttikit.core.arrays import Bools, Floats, floats
from ttikit.reading.dates import clock_of
from ttikit.reading.table import Table

_DAY_SECONDS = 86_400
# Midnights that outnumber the commonest other time by this much are dates that were given no time.
_IDLE_MIDNIGHTS = 3


class Moments(NamedTuple):
    """`days` is NaN where blank. It is the start of the day where not `timed`."""

    days: Floats
    timed: Bools


def _with_times(days: Floats, times: Floats) -> Moments:
    timed, others = np.isfinite(times), times[times > 0]
    midnights = int((times == 0).sum())
    if midnights and midnights > _IDLE_MIDNIGHTS * np.unique(others.round(6), return_counts=True)[1].max(initial=0):
        timed = times > 0
    return Moments(days + np.where(timed, times, 0), timed)


def day_numbers(table: Table, column: str | int) -> Moments:
    numbers = table.numbers(column, missing_ok=True, minimum=None)
    return _with_times(np.floor(numbers), numbers % 1)


def _on_own_clock(table: Table, column: str | int) -> tuple[Moments, Floats]:
    """With each clock's days ahead of UTC, NaN where no zone is given."""
    if (plain := iso_moments(table.cells(column).tolist())) is not None:
        days, seconds = np.divmod(np.where(np.isnat(plain), np.nan, plain.astype(np.int64)), _DAY_SECONDS)
        return _with_times(days, seconds / _DAY_SECONDS), np.full(len(days), np.nan)
    dates = table.dates(column, missing_ok=True)
    times, zones = floats(table.parse(column, lambda cells: list(map(clock_of, cells)))).reshape(-1, 2).T
    moments = _with_times(np.where(np.isnat(dates), np.nan, dates.astype(np.int64)), times)
    return moments, np.where(moments.timed, zones, np.nan)


def _have_one_time(moments: Sequence[Moments], zones: Sequence[Floats]) -> bool:
    """Some systems give every date the same time, such as noon."""
    if not all(each.timed.any() for each in moments):
        return False
    times = [(each.days % 1 - np.nan_to_num(zone))[each.timed] for each, zone in zip(moments, zones, strict=True)]
    return bool(np.ptp(np.concatenate(times)) < 1e-6)


def dates_and_times(table: Table, columns: Sequence[str | int]) -> tuple[list[Moments], list[str]]:
    """Each column's moments, on the file's usual local clock, and any warning about zones."""
    moments, zones = zip(*(_on_own_clock(table, column) for column in columns), strict=True)
    if _have_one_time(moments, zones):
        return [Moments(np.floor(each.days), np.zeros_like(each.timed)) for each in moments], []
    zoned = np.isfinite(zones)
    if not zoned.any():
        return list(moments), []
    unzoned = np.array([each.timed for each in moments]) & ~zoned
    warnings = []
    if unzoned.any():
        with_zone, without = (table.headers[table.place(columns[each.sum(1).argmax()])] for each in (zoned, unzoned))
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
