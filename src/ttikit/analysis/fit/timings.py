"""The dates of a line list as windows of time, with every row that is dropped counted by its cause."""

import re
from typing import Any

import numpy as np

from ttikit.analysis.fit.censored import Windows
from ttikit.analysis.fit.findings import Findings
from ttikit.core.arrays import Bools, Floats, floats
from ttikit.core.errors import InputError
from ttikit.reading.dates import iso_moments
from ttikit.reading.opening import Table, read_table

AsOf = str | float | None
# A spreadsheet's dates are numbers from here up; nobody counts an outbreak's days so far.
_FIRST_SERIAL = 10_000
_DAY_SECONDS = 86_400


def are_dates(table: Table, columns: list[str]) -> bool:
    if any(map(table.holds_dates, columns)):
        return True
    sample = [cell for column in columns for cell in table.peek(column)[:200].tolist() if cell[:1].isdigit()]
    return bool(sample) and all(re.fullmatch(r"\d{5,8}(?:[.,]\d+)?", c) and int(c[:5]) > _FIRST_SERIAL for c in sample)


def moments_of(table: Table, column: str, dated: bool, whole_days: bool = False) -> tuple[Floats, Floats]:
    """When each event may have been, from and to, with NaN if blank. A date or a whole number is a whole day."""
    if dated and (moments := iso_moments(table.cells(column).tolist())) is not None:
        days, seconds = np.divmod(np.where(np.isnat(moments), np.nan, moments.astype(np.int64)), _DAY_SECONDS)
        times = seconds / _DAY_SECONDS if (seconds > 0).any() else np.full(len(days), np.nan)
    elif dated:
        dates = table.dates(column, missing_ok=True)
        days = np.where(np.isnat(dates), np.nan, dates.astype(np.int64))
        times = table.times_of_day(column)
    else:
        numbers = table.numbers(column, missing_ok=True, minimum=None)
        days = np.floor(numbers)
        times = numbers - days if (numbers > days).any() else np.full(len(days), np.nan)
    exact = np.isfinite(times) & (not whole_days)
    return floats(days + np.where(exact, times, 0)), floats(days + np.where(exact, times, 1))


def cut_off_of(as_of: AsOf, dated: bool, name: str) -> float | None:
    """The end of the last day covered, on the file's own clock."""
    if as_of is None:
        return None
    if isinstance(as_of, str) != dated:
        kind = "dates, so give a date" if dated else "day numbers, so give a day number"
        raise InputError(f"{name} has {kind}.", "as_of")
    if isinstance(as_of, str):
        return float(np.datetime64(as_of, "D").astype(np.int64)) + 1
    return as_of + 1.0 if as_of == int(as_of) else float(as_of)


def read_windows(name: str, source: Any, as_of: AsOf, found: Findings) -> tuple[Windows, float | None]:
    first, last = list(getattr(source, "from")), list(source.to)
    table = read_table(source.file, expect=[*first, *last], choices=source, private=True)
    dated = are_dates(table, [*first, *last])
    times = {column: moments_of(table, column, dated, source.whole_days) for column in dict.fromkeys([*first, *last])}
    windows = Windows(times[first[0]][0], times[first[-1]][1], times[last[0]][0], times[last[-1]][1])
    cut_off = cut_off_of(as_of, dated, table.name)
    reading = f"{name.replace('_', ' ')} from {'dates' if dated else 'day numbers'}"
    found.notes.append(table.account(reading))
    return usable(name, windows, cut_off, found, _repeated(table)), cut_off


def on_one_calendar(windows: Windows, cut_off: float | None) -> bool:
    """Day numbers with no `as_of` may count from each person's own first event."""
    return cut_off is not None or bool(np.median(windows.last_from) > _FIRST_SERIAL)


def _repeated(table: Table) -> Bools:
    """Two people may share their dates, so only a row with an identifier can be told to be a copy."""
    repeated = np.zeros(len(table), dtype=bool)
    for place, column in enumerate(table.columns):
        if {"id", "uid", "uuid", "no", "case", "person"} & set(column.split("_")) and not table.holds_dates(place):
            distinct = len(set(table.peek(place).tolist()))
            if distinct == len(table):
                break
            if distinct >= 0.45 * len(table):
                firsts = {tuple(row): at for at, row in reversed(list(enumerate(table.grid.tolist())))}
                repeated[:] = table.peek(place) != ""
                repeated[list(firsts.values())] = False
                break
    return repeated


def usable(
    name: str, windows: Windows, cut_off: float | None, found: Findings, repeated: Bools | None = None
) -> Windows:
    first_from, first_to, last_from, last_to = windows
    backwards = (first_to < first_from) | (last_to < last_from)
    if name != "serial_interval":
        # Two exact times may be the same; two whole days need not be in the same order as their starts.
        backwards |= np.where(last_to > last_from, last_to <= first_from, last_to < first_from)
    late = np.maximum(first_from, last_from) >= (np.inf if cut_off is None else cut_off)
    causes = {
        "dropped: no date": np.isnan(first_from + first_to + last_from + last_to),
        "dropped: duplicate": np.zeros(len(late), dtype=bool) if repeated is None else repeated,
        "dropped: dates in the wrong order": backwards,
        "dropped: a date after as_of": late,
    }
    kept, rows = np.ones(len(late), dtype=bool), {}
    for cause, dropped in causes.items():
        rows[cause], kept = int((kept & dropped).sum()), kept & ~dropped
    rows = {"used": int(kept.sum())} | rows
    found.add_rows("accounting", [{"source": name, "fate": fate, "rows": n} for fate, n in rows.items() if n])
    if after := rows["dropped: a date after as_of"]:
        found.warnings.append(
            f"{name}: {after:,} of {len(kept):,} rows have a date after as_of, and are left out. If the file was "
            "extracted later, correct as_of."
        )
    if (wrong := rows["dropped: dates in the wrong order"]) > 0.05 * len(kept):
        found.warnings.append(
            f"{name}: {wrong:,} of {len(kept):,} rows have dates in the wrong order. Check the columns."
        )
    limit = np.inf if cut_off is None else cut_off
    return Windows(
        first_from[kept], np.minimum(first_to[kept], limit), last_from[kept], np.minimum(last_to[kept], limit)
    )
