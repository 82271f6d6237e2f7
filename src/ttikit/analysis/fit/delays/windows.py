"""Dates as windows of time, with every row that is dropped counted by its cause."""

import re
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from ttikit.analysis.fit.delays.likelihood import Windows
from ttikit.analysis.fit.findings import Findings
from ttikit.core.arrays import Bools, Floats, floats
from ttikit.core.errors import InputError
from ttikit.inputs.stray_delays import set_max_days, stray_warnings, strays_in
from ttikit.reading.moments import dates_and_times, day_numbers
from ttikit.reading.reader import Table

AsOf = str | float | None
# Names some of the rows, for a message.
Place = Callable[[Windows, Bools], str]
# A spreadsheet's dates are numbers from here up; nobody counts an outbreak's days so far.
_FIRST_SERIAL = 10_000
# Windows wider than this, in days, show only how short a delay may have been.
_NARROW = 3
_MANY = 0.05


def are_dates(table: Table, columns: Sequence[str]) -> bool:
    if any(map(table.holds_dates, columns)):
        return True
    sample = [cell for column in columns for cell in table.peek(column)[:200].tolist() if cell[:1].isdigit()]
    serials = [re.fullmatch(r"\d{5,8}(?:[.,]\d+)?", cell) and int(cell[:5]) > _FIRST_SERIAL for cell in sample]
    # Dates that cannot be read should be refused as dates, and not as numbers.
    unread = [re.match(r"\d{1,4}[-/]\d", cell) for cell in sample]
    return 2 * sum(map(bool, serials + unread)) > len(sample)


def spans_of(
    table: Table, columns: Sequence[str], dated: bool, found: Findings, as_of: AsOf, whole_days: bool | None = None
) -> list[tuple[Floats, Floats]]:
    """When each event may have been, from and to, with NaN if blank. A date or a whole number is a whole day."""
    if dated:
        moments, warnings = dates_and_times(table, columns, cut_off_of(as_of, dated, table.name), whole_days)
    else:
        moments, warnings = [day_numbers(table, column) for column in columns], []
    found.warnings += [] if whole_days else warnings
    spans = []
    for days, timed in moments:
        exact = timed & (not whole_days)
        start = np.where(exact, days, np.floor(days + 1e-9))
        spans.append((floats(start), floats(start + ~exact)))
    return spans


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


def on_one_calendar(windows: Windows, cut_off: float | None) -> bool:
    """Day numbers with no `as_of` may count from each person's own first event."""
    return cut_off is not None or bool(np.median(windows.last_from) > _FIRST_SERIAL)


def _evident_days(windows: Windows) -> Floats:
    """The delay that a row shows: its middle, or where its windows are wide, the nearest to 0 that they allow."""
    shortest, longest = windows.last_from - windows.first_to, windows.last_to - windows.first_from
    nearest = np.clip(0, shortest + 1, longest - 1)
    return floats(np.where(longest - shortest <= _NARROW, windows.middles, np.where(nearest == 0, np.nan, nearest)))


def usable(
    name: str,
    windows: Windows,
    cut_off: float | None,
    found: Findings,
    place: Place,
    left_out: Mapping[str, Bools] | None = None,
    max_days: float | None = None,
    remedy: str = "",
    rows_a_date: int = 1,
) -> Windows:
    """`left_out` are rows by their fate. `remedy` ends a warning of strays, if not the delay's own `max_days`."""
    first_from, first_to, last_from, last_to = windows.ends
    backwards, signed = (first_to < first_from) | (last_to < last_from), name == "serial_interval"
    if not signed:
        # Two exact times may be the same; two whole days need not be in the same order as their starts.
        backwards |= np.where(last_to > last_from, last_to <= first_from, last_to < first_from)
    limit, people = np.inf if cut_off is None else cut_off, windows.weights
    kept, fates = np.ones(len(people), dtype=bool), dict[str, Bools]()

    def drop(fate: str, rows: Bools) -> Bools:
        fates[fate] = kept & rows
        kept[rows] = False
        return fates[fate]

    for fate, rows in (left_out or {}).items():
        drop(fate, rows)
    drop("dropped: a count of 0", people == 0)
    drop("dropped: no date", ~windows.complete)
    wrong = drop("dropped: dates in the wrong order", backwards)
    late = drop("dropped: a date after as_of", np.maximum(first_from, last_from) >= limit)
    days = np.where(kept, _evident_days(windows), np.nan)
    strays = strays_in(days, people, max_days, signed, rows_a_date)
    drop("dropped: far longer than the rest" if max_days is None else "dropped: longer than max_days", strays.slips)
    found.account(name, {fate: int(rows.sum()) for fate, rows in ({"used": kept} | fates).items()})
    if late.any():
        found.warnings.append(
            f"{name}: {late.sum():,} of {len(kept):,} rows have a date after as_of, and are left out "
            f"({place(windows, late)}). If the file was extracted later, correct as_of."
        )
    if wrong.any():
        (found.warnings if people[wrong].sum() > _MANY * people.sum() else found.notes).append(
            f"{name}: {wrong.sum():,} of {len(kept):,} rows have dates in the wrong order ({place(windows, wrong)}). "
            "Check the columns."
        )
    if max_days is None:
        remedy = remedy or set_max_days(f"delays.{name}.max_days")
        said = stray_warnings(strays, days, people, lambda rows: place(windows, rows), remedy)
        found.warnings += [f"{name}: {warning}" for warning in said]
    elif (cut := strays.slips & (np.abs(days) <= 2 * max_days)).sum() > _MANY * kept.sum():
        found.warnings.append(
            f"{name}: max_days leaves out {cut.sum():,} rows that are less than twice as long, so it seems to cut off "
            "true delays. That shortens the fit."
        )
    used = windows.where(kept)
    return used._replace(first_to=np.minimum(used.first_to, limit), last_to=np.minimum(used.last_to, limit))
