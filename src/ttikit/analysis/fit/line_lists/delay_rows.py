"""The rows of a delay's file as windows of time, with every row that is dropped counted by its cause."""

from typing import Any

import numpy as np

from ttikit.analysis.fit.delays.likelihood import Windows
from ttikit.analysis.fit.delays.windows import AsOf, Place, are_dates, cut_off_of, spans_of, usable
from ttikit.analysis.fit.findings import Findings
from ttikit.analysis.fit.line_lists import persons
from ttikit.analysis.fit.line_lists.counts import people_in
from ttikit.analysis.fit.line_lists.tables import read_people
from ttikit.core.arrays import Bools, Floats
from ttikit.core.errors import InputError
from ttikit.core.wording import row_list
from ttikit.inputs.stray_delays import YEAR_SLIP_DAYS
from ttikit.reading.reader import Table

# Only these happen once to a person. One case may well have several tests, contacts or infectees.
_ONCE_EACH = ("incubation", "onset_to_test", "onset_to_isolation")
# Below this share of the complete rows, those with half a window change nothing.
_FEW_OPEN = 0.05


def read_windows(name: str, source: Any, as_of: AsOf, found: Findings) -> tuple[Windows, float | None]:
    first, last = list(getattr(source, "from")), list(source.to)
    columns = list(dict.fromkeys([*first, *last]))
    table = read_people(source, [source.person] if source.person else [], columns, found)
    dated = are_dates(table, columns)
    spans = dict(zip(columns, spans_of(table, columns, dated, found, as_of, source.whole_days), strict=True))
    ends = spans[first[0]][0], spans[first[-1]][1], spans[last[0]][0], spans[last[-1]][1]
    windows = Windows(*ends, rows=table.rows)
    windows = windows._replace(people=people_in(table, source, windows, name, found))
    windows, dropped = _with_open_windows(name, source, windows, table, found)
    windows, spare = _by_person(name, source, windows, table, found)
    cut_off = cut_off_of(as_of, dated, table.name)
    found.notes.append(table.account(f"{name.replace('_', ' ')} from {'dates' if dated else 'day numbers'}"))
    place = _placing(table.name, first[-1], last[0])
    windows = usable(name, windows, cut_off, found, place, spare | dropped, source.max_days)
    if dated and name != "serial_interval":
        _warn_of_heaps(name, windows, place, first[0], found)
    return windows, cut_off


def _warn_of_heaps(name: str, windows: Windows, place: Place, column: str, found: Findings) -> None:
    """Where only the month is known, the day is often written as the 1st."""
    days = np.floor(windows.first_from).astype(np.int64).astype("M8[D]")
    of_month, people, delays = (days - days.astype("M8[M]")).astype(np.int64) + 1, windows.weights, windows.middles
    heap = (of_month == 1) & (windows.first_to - windows.first_from <= 1)
    neighbours = people[(of_month > 1) & (of_month <= 5)].sum() / 4
    if heap.all() or people[heap].sum() < max(5, 3 * neighbours):
        return
    theirs, others, everyone = (np.average(delays[rows], weights=people[rows]) for rows in (heap, ~heap, heap | ~heap))
    if theirs > 2 * others and everyone > 1.05 * others:
        found.warnings.append(
            f"{name}: {place(windows, heap)}: '{column}' is the 1st of a month, and the mean delay is {theirs:.1f} "
            f"days against {others:.1f} for the rest. They are kept. If the 1st stands for an unknown day, list those "
            "dates under `missing`."
        )


def _placing(file: str, first: str, last: str) -> Place:
    def place(windows: Windows, rows: Bools) -> str:
        """With the column too, where a year's distance from its other dates gives it away."""
        assert windows.rows is not None
        others = windows.complete & ~rows
        odd = [
            f", column '{column}'"
            for column, days in ((first, windows.first_from), (last, windows.last_from))
            if others.any() and (np.abs(days[rows] - np.median(days[others])) > YEAR_SLIP_DAYS).all()
        ]
        return f"{file}, {row_list(windows.rows[rows].tolist())}{odd[0] if len(odd) == 1 else ''}"

    return place


def _with_open_windows(
    name: str, source: Any, windows: Windows, table: Table, found: Findings
) -> tuple[Windows, dict[str, Bools]]:
    """Exposure that began nobody knows when goes with long delays, so leaving those rows out shortens the fit."""

    def filled(start: Floats, end: Floats, days: float) -> tuple[Floats, Floats]:
        # A whole day is a window of its own, which is then lengthened.
        day_start, day_end = np.ceil(end) - 1, np.floor(start) + 1
        return np.where(np.isnan(start), day_start - days, start), np.where(np.isnan(end), day_end + days, end)

    days = source.open_window or 0
    whole = Windows(*filled(*windows.ends[:2], days), *filled(*windows.ends[2:], days), windows.people, windows.rows)
    half = whole.complete & ~windows.complete
    if source.open_window is not None:
        table.remarks.append(f"{int(half.sum()):,} windows with one end blank stretched by {days:g} days")
        return whole, {}
    if half.sum() > _FEW_OPEN * windows.complete.sum():
        blank = np.isnan(windows.ends)[:, half].sum(axis=1).argmax()
        column = (*getattr(source, "from")[:1], *getattr(source, "from")[-1:], source.to[0], source.to[-1])[blank]
        bias = "shorter" if blank in (0, 3) else "longer"
        lack = (
            f"{int(half.sum()):,} of {int(whole.complete.sum()):,} rows lack only one end of a window, mostly "
            f"'{column}' ({table.name}, {row_list(table.rows[half].tolist(), 3)})"
        )
        remedy = (
            f"To use them, set delays.{name}.open_window to the most days that the blank end can be from the other, "
            "such as 30, or to 0 if a blank means a single day."
        )
        if not windows.complete.any():
            raise InputError(f"{lack}. {remedy}")
        found.warnings.append(
            f"{name}: {lack}. They are left out, so the fit may be far {bias} than the truth. {remedy}"
        )
    return windows, {"dropped: one end of a window is blank": half}


def _by_person(
    name: str, source: Any, windows: Windows, table: Table, found: Findings
) -> tuple[Windows, dict[str, Bools]]:
    has_first, has_last = np.isfinite(windows.first_to), np.isfinite(windows.last_from)
    onsets = np.floor(windows.last_from if name == "incubation" else windows.first_from)
    column, is_split = source.person, has_first.any() and has_last.any() and not (has_first & has_last).any()
    if is_split and not column:
        repeated = (
            None
            if column is False or source.count
            else persons.repeated_identifier(table, has_first | has_last, onsets)
        )
        each = f"{has_first.sum():,} have one and {has_last.sum():,} the other"
        apart = f"no row of {table.name} has both events, though {each}"
        if repeated is None:
            raise InputError(f"{apart}. If a person has several rows, name the column that identifies them.", "person")
        column = table.headers[repeated[0]]
        found.warnings.append(
            f"{name}: {apart}, as in a REDCap export with events. Rows with the same '{column}' are joined. To confirm "
            f'that, set delays.{name}.person = "{column}".'
        )
    if column:
        numbers = persons.person_numbers(table, column)
        if name in _ONCE_EACH:
            persons.warn_of_namesakes(table, numbers, onsets, name, found)
        windows, spare = persons.one_row_each(windows, numbers)
        table.remarks.append(f"one row for each '{column}': the earliest with both events, or else two joined")
        return windows, {"merged: another row of the same person": spare}
    if column is False or windows.people is not None:
        return windows, {}
    copies = persons.copies_in(table)
    if name in _ONCE_EACH:
        persons.warn_of_repeats(table, (has_first | has_last) & ~copies, onsets, name, found)
    return windows, {"dropped: duplicate": copies & windows.complete}
