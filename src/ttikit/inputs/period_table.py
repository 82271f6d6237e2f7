"""The period table that the `canna` model reads: a row for each period, and each region if there are any."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import lru_cache
from typing import Any

import numpy as np

from ttikit.core.arrays import Floats
from ttikit.core.errors import InputError
from ttikit.core.parameters.fields import MAX_DAYS, MAX_PEOPLE, MAX_R
from ttikit.reading import files
from ttikit.reading.cells.conditions import spelling
from ttikit.reading.cells.dates import DateOrder
from ttikit.reading.choices import TableFile
from ttikit.reading.reader import Table, read_table, split_sheet

MAX_PERIODS = 100_000
CASES = ("symptomatic_pcr_cases", "asymptomatic_pcr_cases", "lfd_confirmed_cases", "lfd_unconfirmed_cases")
CONTACTS = ("household_contacts", "non_household_contacts", "app_contacts", "school_contacts")
TESTS = ("negative_symptomatic_tests", "positive_symptomatic_tests")
_SHARES = (
    "symptomatic_rate",
    "lfd_ppv",
    "household_sar",
    "non_household_sar",
    "household_prior_case_share",
    "non_household_prior_case_share",
)
# `cases` and `contacts` are totals, for a programme that does not split them.
_MAXIMA = (
    dict.fromkeys(("infections", *CASES, *CONTACTS, *TESTS, "traced_cases", "cases", "contacts"), MAX_PEOPLE)
    | dict.fromkeys(_SHARES, 1)
    | {"rt_observed": MAX_R, "contact_days": MAX_DAYS, "app_days": MAX_DAYS}
)
_ALIASES = {"rt_observed": ("rt", "r"), "period_start": ("start", "date"), "period_end": ("end",)}
_LABELS = ("period_start", "period_end", "region", "source")
_DAY = np.timedelta64(1, "D")


@dataclass(frozen=True, eq=False)
class PeriodTable:
    """Rows are in order of region, then date. `values` has the columns that were given, with NaN for blanks."""

    starts: np.ndarray
    ends: np.ndarray
    regions: np.ndarray | None
    values: Mapping[str, Floats]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def name_rows(self, rows: np.ndarray) -> str:
        """The periods where `rows` is true, for a message."""
        first, more = int(np.argmax(rows)), int(rows.sum()) - 1
        region = "" if self.regions is None else f" in {self.regions[first]}"
        return f"the period from {self.starts[first]}{region}" + (f" and {more:,} more" if more else "")


def read_period_table(source: TableFile) -> PeriodTable:
    return _read(source, files.fingerprint(split_sheet(source.file)[0]))


@lru_cache(maxsize=8)
def _read(source: TableFile, _: Hashable) -> PeriodTable:
    table = read_table(source.file, expect=(*_LABELS, *_MAXIMA), choices=source)
    checked = _checked(table, source.date_order)
    return replace(checked, notes=(*checked.notes, table.account()))


def period_table_of(
    rows: Sequence[Mapping[str, Any]], date_order: DateOrder | None, decimal: str | None
) -> PeriodTable:
    """The same checks, for rows held in memory."""
    headers = list(dict.fromkeys(key for row in rows for key in row))
    cells = [["" if row.get(key) is None else str(row[key]) for key in headers] for row in rows]
    grid = np.array(cells, dtype=object).reshape(len(rows), len(headers))
    table = Table("the period table", headers, np.arange(1, len(rows) + 1), grid, decimal, has_decimal_option=True)
    return _checked(table, date_order)


def _checked(table: Table, date_order: DateOrder | None) -> PeriodTable:
    if not 1 <= len(table) <= MAX_PERIODS:
        raise InputError(f"{table.name} has {len(table):,} periods; it needs from 1 to {MAX_PERIODS:,}.")
    required = ("period_start", "infections", "rt_observed")
    found = {
        name: column
        for name in (*_LABELS, *_MAXIMA)
        if (
            column := (table.require if name in required else table.find_share if name in _SHARES else table.find)(
                name, *_ALIASES.get(name, ())
            )
        )
    }
    values = {
        name: table.numbers(found[name], missing_ok=name not in required, maximum=maximum)
        for name, maximum in _MAXIMA.items()
        if name in found
    }
    if (values["infections"] < 1e-6).any():
        reason = "there are no infections, so no share of them can be stopped. Merge this period with a neighbour."
        raise table.error(int(np.argmin(values["infections"])), found["infections"], reason)
    regions = table.text("region") if "region" in found else np.full(len(table), "", dtype=object)
    if None in regions:
        raise table.error(list(regions).index(None), "region", "the region is missing.")
    spellings: dict[str, str] = {}
    regions = np.array([spellings.setdefault(spelling(region), region) for region in regions], dtype=object)
    starts = table.dates(found["period_start"], order=date_order)
    ends = table.dates(found["period_end"], order=date_order, missing_ok=True) if "period_end" in found else None
    order = np.lexsort((starts, regions.astype(str)))
    last_days = np.empty_like(starts)
    for rows in np.split(order, np.flatnonzero(regions[order][1:] != regions[order][:-1]) + 1):
        last_days[rows] = _last_days(table, found["period_start"], rows, starts, ends)
    return PeriodTable(
        starts[order],
        last_days[order],
        regions[order] if "region" in found else None,
        {name: column[order] for name, column in values.items()},
        tuple(dict.fromkeys(filter(None, table.text("source"))))[:10] if "source" in found else (),
        (
            *_unread(table, found),
            *_sums(table.name, regions, starts, values["infections"]),
            *table.encoding_warnings(*(name for name in ("region", "source") if name in found)),
        ),
    )


def _last_days(table: Table, column: str, rows: np.ndarray, starts: np.ndarray, ends: np.ndarray | None) -> np.ndarray:
    """One region's periods must follow one another with no gap or overlap."""
    starts, steps = starts[rows], np.diff(starts[rows])
    if (steps == 0 * _DAY).any():
        at = int(np.argmin(steps)) + 1
        raise table.error(rows[at], column, f"two periods start on {starts[at]}, so they overlap.")
    if ends is None or np.isnat(ends[rows]).all():
        if len(steps) and (steps != steps.min()).any():
            at = int(np.argmax(steps != steps.min())) + 1
            reason = f"it starts {steps[at - 1]} after the one before, where others are {steps.min()} apart."
            raise table.error(rows[at], column, f"{reason} Add the missing period, or a period_end column.")
        return np.asarray(starts + (steps[0] - _DAY if len(steps) else np.timedelta64("NaT", "D")))
    ends = ends[rows]
    if not (ends >= starts).all():
        raise table.error(rows[np.argmin(ends >= starts)], column, "its period_end is missing, or before its start.")
    for at in np.flatnonzero(starts[1:] != ends[:-1] + _DAY)[:1] + 1:
        fault = "a period is missing" if starts[at] > ends[at - 1] else "they overlap (period_end is the last day)"
        raise table.error(
            rows[at], column, f"it starts on {starts[at]} and the one before ends on {ends[at - 1]}: {fault}."
        )
    return np.asarray(ends)


def _sums(name: str, regions: np.ndarray, starts: np.ndarray, infections: Floats) -> list[str]:
    """A region that is the sum of the rest would count everything twice."""
    names, places = np.unique(regions.astype(str), return_inverse=True)
    periods = np.unique(starts, return_inverse=True)[1]
    halves = np.isclose(2 * infections, np.bincount(periods, infections)[periods], rtol=0.002)
    always = np.bincount(places, halves) == np.bincount(places)
    if len(names) < 3 or always.sum() != 1:
        return []
    total = names[always][0]
    return [
        f"{name}: '{total}' has the infections of all other regions together, so everything may count twice. "
        f'To leave it out, give periods = {{ file = "...", where = {{ region = {{ not = "{total}" }} }} }}.'
    ]


def _unread(table: Table, found: Mapping[str, str]) -> list[str]:
    """A misspelt stream would count as zero, so say which columns were passed over."""
    warnings = []
    for column, header in zip(table.columns, table.headers, strict=True):
        if header and column not in found.values() and table.columns.index(column) not in table.used:
            near = get_close_matches(column, _MAXIMA.keys() - found.keys(), n=1)
            warnings.append(
                f"{table.name}: column '{header}' is not used." + (f" Did you mean '{near[0]}'?" if near else "")
            )
    return warnings
