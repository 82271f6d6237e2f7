"""Read a delay distribution: raw observations, pairs of dates, values with counts, or a histogram."""

import math
import re
from collections.abc import Hashable, Iterable, Mapping
from functools import lru_cache
from itertools import pairwise
from typing import Any, Literal, TypeAlias

import numpy as np

from ttikit.core.arrays import Bools, Floats, floats
from ttikit.core.errors import InputError
from ttikit.core.parameters.fields import number, setting
from ttikit.core.parameters.origins import Origin
from ttikit.core.wording import plural, row_list
from ttikit.inputs.delay_columns import EXPECT, UNIT_WORDS, Columns, choose_columns, is_label
from ttikit.inputs.stray_delays import set_max_days, stray_warnings, strays_in
from ttikit.reading import files
from ttikit.reading.cells.values import (
    CellError,
    is_missing,
    is_number,
    is_unknown,
    parse_interval,
    parse_numbers,
    quote,
)
from ttikit.reading.choices import TableFile
from ttikit.reading.layout.grids import in_days
from ttikit.reading.moments import dates_and_times
from ttikit.reading.reader import Table, read_table, split_sheet

_PER_DAY = {"days": 1, "hours": 24, "minutes": 1440}
_MAX_VALUES = 10_000
# Whole numbers that stand for "unknown" in many systems.
_SUSPECT_CODES = {-999, -99, -88, 99, 999, 9999}

# Lower edge, upper edge, weight, and where the file says so.
Bin: TypeAlias = tuple[float, float, float, str]
Bins: TypeAlias = tuple[tuple[float, float, float], ...]


class DelayFile(TableFile):
    unit: Literal["days", "hours", "minutes"] = setting("days", "What the numbers count.")
    column: str | int | None = setting(None, "The column of delays, by name or by number from 1.")
    count: str | int | bool | None = setting(None, "The column of counts, or false if each row is one observation.")
    start: str | None = setting(None, "Written `from`: the column of earlier dates, or of lower edges.")
    to: str | None = setting(None, "The column of later dates, or of upper edges.")
    max_days: float | None = number(None, "The longest delay that can be true. Longer are left out.", "days", gt=0)

    def _check(self) -> None:
        if (self.start is None) != (self.to is None) or (self.to and self.column is not None):
            raise InputError("name either one column, or both from and to.")
        if self.count is True:
            raise InputError("must name a column, or be false.", "count")


def delay_file(values: Mapping[str, Any]) -> DelayFile:
    return DelayFile(**{"start" if key == "from" else key: value for key, value in values.items()})


def read_delay(source: DelayFile) -> tuple[Bins, Origin]:
    """Sorted lower and upper edges in days, with weights that sum to 1. Exact values have no width."""
    return _read(source, files.fingerprint(split_sheet(source.file)[0]))


@lru_cache(maxsize=32)
def _read(source: DelayFile, _print: Hashable) -> tuple[Bins, Origin]:
    named = [name for name in (source.column, source.count, source.start, source.to) if isinstance(name, str)]
    table = read_table(source.file, expect=(*named, *EXPECT), header=None, choices=source)
    if not len(table):
        raise InputError(f"{table.name} is empty: it has column names but no delays.")
    if not named and source.column is None and sum(parse_interval(header) is not None for header in table.headers) > 1:
        _refuse_max_days(source)
        return _merged(_wide(table), table.name, _PER_DAY[source.unit]), Origin(table.account(f"bins in {source.unit}"))
    edges = [_place(table, name) for name in (source.column, source.start, source.to) if name is not None]
    count = source.count if source.count is None or source.count is False else _place(table, source.count)
    columns = choose_columns(table, edges, count)
    dated = len(columns.edges) == 2 and all(map(table.holds_dates, columns.edges))
    if dated and source.unit != "days":
        raise InputError("does not apply to the time between two dates. Remove it.", "unit")
    # Bins have counts, so two named columns without any are day numbers, or a spreadsheet's dates.
    numbered = source.to is not None and columns.count is None and not dated
    if columns.count is None or dated:
        for place in columns.edges if dated or numbered else columns.edges[:1]:
            table = table.where(_are_given(table.cells(place), dated))
    # R's difftime, or a spreadsheet's duration, says its own unit.
    unit_stored = all(in_days(table.peek(place)) for place in columns.edges)
    per_day, warnings = 1 if unit_stored else _PER_DAY[source.unit], list(columns.warnings)
    times: Floats | None
    if dated:
        reading = "days from '{}' to '{}'".format(*(table.headers[place] for place in columns.edges))
        times = _days_between(table, columns.edges[0], columns.edges[1], warnings)
    elif numbered:
        first, last = (table.numbers(place, minimum=None) for place in columns.edges)
        times, reading = last - first, f"'{source.to}' less '{source.start}'"
    else:
        if not unit_stored:
            _check_unit(table, columns.edges[0], source.unit)
        reading = "delays in the unit that the file stores" if unit_stored else f"delays in {source.unit}"
        times = None if _has_bins(table, columns) else table.numbers(columns.edges[0], minimum=None)
    if times is None:
        _refuse_max_days(source)
    bins = _binned(table, columns, per_day) if times is None else _tallied(table, times, columns.count, per_day)
    codes = () if dated else _suspect_codes(bins, table.name, per_day)
    # A table of delays and their counts was drawn up by someone who saw its longest.
    is_raw = not codes and (dated or columns.count is None)
    if times is not None and (is_raw or source.max_days):
        kept = ~_slips(table, times / per_day, columns.count, source.max_days, warnings)
        bins = bins if kept.all() else _tallied(table.where(kept), times[kept], columns.count, per_day)
    if columns.count is not None:
        reading += f", weighted by '{table.headers[columns.count]}'"
    return bins, Origin(table.account(reading), (*warnings, *(() if source.max_days else codes)))


def _are_given(cells: Iterable[str], dated: bool) -> Bools:
    """No mark starts with a digit, and looking at that first is far quicker."""
    return np.array([c[:1].isdigit() or not (is_missing(c) or (dated and is_unknown(c))) for c in cells])


def _refuse_max_days(source: DelayFile) -> None:
    if source.max_days is not None:
        raise InputError("does not apply to a histogram. Pick its rows with `where`.", "max_days")


def _slips(table: Table, days: Floats, count: int | None, max_days: float | None, warnings: list[str]) -> Bools:
    def place(rows: Bools) -> str:
        return f"{table.name}, {row_list(table.rows[rows].tolist())}"

    people = np.ones(len(days)) if count is None else table.numbers(count)
    strays = strays_in(days, people, max_days, signed=bool((days < 0).any()))
    if strays.slips.all():
        raise InputError(f"every delay in {table.name} is too long to be true. Check its columns, and any max_days.")
    if max_days is None:
        warnings += stray_warnings(strays, days, people, place, set_max_days("max_days, beside the file,"))
    else:
        table.remarks.append(f"{plural(int(strays.slips.sum()), 'row')} over {max_days:g} days left out")
    return strays.slips


def _place(table: Table, column: str | int) -> int:
    if isinstance(column, str):
        return table.place(column)
    if not 1 <= column <= len(table.headers):
        raise InputError(f"{table.name} has {len(table.headers)} columns, so no column {column}.")
    return column - 1


def _days_between(table: Table, first: int, last: int, warnings: list[str]) -> Floats:
    (start, end), of_zones = dates_and_times(table, (first, last))
    for place, moments in ((first, start), (last, end)):
        if np.isnan(moments.days).any():
            table.dates(place)  # Refuses the blank by its row.
    warnings += of_zones
    # A time of day helps only where both ends have one.
    return floats(np.where(start.timed & end.timed, end.days - start.days, np.floor(end.days) - np.floor(start.days)))


def _has_bins(table: Table, columns: Columns) -> bool:
    cells = table.cells(columns.edges[0]).tolist()
    labels = set(cells) if re.search(r"[^\d.]", "".join(cells)) else set()
    labels = {cell for cell in labels if not cell.replace(".", "", 1).isdigit()}
    return len(columns.edges) > 1 or any(map(parse_interval, labels))


def _binned(table: Table, columns: Columns, per_day: int) -> Bins:
    edges, count = columns.edges, columns.count
    if len(edges) == 1:
        spans = table.parse(edges[0], _edges)
    else:
        spans = list(zip(*(table.numbers(place, minimum=None).tolist() for place in edges), strict=True))
    if count is None and len(set(spans)) == len(spans) and all(lower < upper for lower, upper in spans):
        raise InputError(f'{table.name} has bins but no counts. Name their column with count = "NAME".')
    weights = [1.0] * len(table) if count is None else table.numbers(count).tolist()
    if count is not None and "density" in table.columns[count]:
        weights = [w * ((upper - lower) or 1) if w else 0 for w, (lower, upper) in zip(weights, spans, strict=True)]
    rows = zip(spans, weights, table.rows, strict=True)
    return _merged([(*span, weight, f"row {row}") for span, weight, row in rows], table.name, per_day)


def _tallied(table: Table, times: Floats, count: int | None, per_day: int) -> Bins:
    weights = np.ones(len(times)) if count is None else table.numbers(count)
    with np.errstate(over="ignore"):
        _check_total(weights.sum(), table.name)
    values, groups = np.unique(times, return_inverse=True)
    totals = np.bincount(groups, weights)
    if len(values) > _MAX_VALUES:
        # Each value costs every model work. Neighbours join at their mean, which moves no result.
        groups = np.arange(len(values)) * _MAX_VALUES // len(values)
        sums, totals = np.bincount(groups, values * totals), np.bincount(groups, totals)
        values, totals = sums[totals > 0] / totals[totals > 0], totals[totals > 0]
        table.remarks.append(f"neighbouring values joined into {len(values):,}, keeping the mean")
    days = (values / per_day).tolist()
    return tuple(zip(days, days, (totals / totals.sum()).tolist(), strict=True))


def _check_total(total: float, name: str) -> None:
    if not 0 < total < math.inf:
        raise InputError(f"{name} has no usable delays: its counts add up to {total:g}.")


def _merged(bins: list[Bin], name: str, per_day: int) -> Bins:
    merged: dict[tuple[float, float], float] = {}
    places: dict[tuple[float, float], str] = {}
    for lower, upper, weight, place in bins:
        if lower > upper:
            raise InputError(f"{name}, {place}: the bin runs backwards, from {lower:g} to {upper:g}.")
        if math.isinf(lower) or math.isinf(upper):
            if weight:
                raise InputError(f"{name}, {place}: the bin is open-ended. Give both of its edges.")
            continue
        merged[lower, upper] = merged.get((lower, upper), 0.0) + weight
        places[lower, upper] = place
    edges, total = sorted(merged), sum(merged.values())
    _check_total(total, name)
    for before, after in pairwise(edges):
        if after[0] < before[1] and not math.isclose(after[0], before[1]):
            raise InputError(f"{name}, {places[after]}: the bin overlaps that in {places[before]}.")
    return tuple((lower / per_day, upper / per_day, merged[lower, upper] / total) for lower, upper in edges)


def _wide(table: Table) -> list[Bin]:
    if len(table) > 1:
        raise InputError(
            f"{table.name}, row {table.rows[1]}: a histogram with bins as columns has one row of counts. "
            "Remove the others."
        )
    bins = []
    for place, header in enumerate(table.headers):
        if parse_interval(header) or is_number(header):
            weight = float(table.numbers(place)[0])
            bins.append((*_edges([header])[0], weight, f"column {quote(header)}"))
        elif any(map(str.isdigit, header)) and not is_label(table, place):
            raise table.error(0, place, "the column's name is not an interval such as (30, 31] or 30-31.")
    return bins


def _edges(values: list[str]) -> list[tuple[float, float]]:
    edges = []
    for value in values:
        if is_number(value):
            exact = parse_numbers([value], hint=".")[0]
            edges.append((exact, exact))
        elif interval := parse_interval(value):
            edges.append(interval)
        else:
            raise CellError(value, f"{quote(value)} is not a number, or an interval such as (30, 31] or 30-31.")
    return edges


def _check_unit(table: Table, place: int, unit: str) -> None:
    words = set(table.columns[place].split("_"))
    stated = [name for name, spellings in UNIT_WORDS.items() if words & spellings]
    if stated and unit not in stated:
        raise InputError(
            f"{table.name}: the column {quote(table.headers[place])} is in {stated[0]}, but the unit is "
            f'{unit}. Set unit = "{stated[0]}", or rename the column.'
        )


def _suspect_codes(bins: Bins, name: str, per_day: int) -> tuple[str, ...]:
    values = [round(lower * per_day, 6) for lower, _, _ in bins]
    usual = max((abs(value) for value in values if value not in _SUSPECT_CODES), default=math.inf)
    codes = [f"{value:g}" for value in values if value in _SUSPECT_CODES and abs(value) > 2 * usual]
    if not codes:
        return ()
    return (
        f"{name}: {codes[0]} is far from every other delay. If it means unknown, set missing = [{', '.join(codes)}].",
    )
