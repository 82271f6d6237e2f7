"""From an agency's exports to the period table that the Canna model reads."""

import os
from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np

from ttikit.core.arrays import Floats
from ttikit.core.errors import InputError
from ttikit.core.parameters.base import plain, unused_warnings
from ttikit.core.result import Result
from ttikit.core.simulation.threads import thread_count
from ttikit.reading.privacy import refuse_withheld
from ttikit.records.columns import COLUMNS, COUNTS
from ttikit.records.config import Config, load_config
from ttikit.records.ledger import Calendar, Ledger, day_number
from ttikit.records.series.dated_series import Binned
from ttikit.records.series.derived_columns import Deriver, app_uplift

# By-products of line lists, for which an agency may have better figures.
_REPLACEABLE = (
    "household_prior_case_share",
    "non_household_prior_case_share",
    "contact_days",
    "traced_cases",
    "positive_symptomatic_tests",
)
_LINE_LISTS = "the line lists"


def periods(
    config: str | os.PathLike[str] | Mapping[str, Any],
    *,
    changes: Mapping[str, Any] | None = None,
    threads: int | None = None,
) -> Result:
    """Turn line lists and series into a period table, and account for every row.

    Args:
        config: A file that names the sources and their columns, or the same as a mapping. A data frame may stand for
            any file.
        changes: Changes to the config, whose keys may be dotted.
        threads: How many to use; all cores by default. The numbers do not depend on it.

    Returns:
        A `Result`, with the tables `periods` and `accounting`. The canna model takes it as its `periods`.

    Example:
        >>> import pandas as pd
        >>> cases = pd.DataFrame({"id": ["a", "b", "a"], "day": ["2021-03-01", "2021-03-14", "2021-03-02"]})
        >>> result = ttikit.periods({"cases": {"file": cases, "person": "id", "date": "day"}})
        >>> result.tables["periods"]["traced_cases"].tolist()
        [2]
    """
    settings, workers = load_config(config).replace(changes or {}), thread_count(threads)
    refuse_withheld(plain(settings))
    ledger = Ledger(notes=[settings.source] if settings.source else [], warnings=unused_warnings(settings))
    found: list[tuple[str, str, Binned]] = []
    if settings.has_line_lists:
        from ttikit.records.line_lists.period_counts import count_line_lists

        counted = count_line_lists(settings, workers, ledger)
        calendar = counted.calendar
        places: list[str | None] = [*counted.regions] if counted.regions else [None]
        found += [(_LINE_LISTS, name, dict(zip(places, rows, strict=True))) for name, rows in counted.columns.items()]
    else:
        calendar = _stated_calendar(settings)
    deriver = Deriver(settings, calendar, ledger)
    found += deriver.columns()
    for name, value in settings.constants:
        if value is not None:
            found.append((f"constants.{name}", name, {None: np.full(calendar.count, value)}))
            ledger.notes.append(f"{name} is taken as {value:g} throughout.")
    if not found:
        raise InputError("the config names no source. For one to start from, run: ttikit periods --example DIR")

    regions = sorted({region for _, _, binned in found for region in binned if region is not None})
    columns: dict[str, Floats] = {}
    origins: dict[str, str] = {}
    for origin, name, binned in found:
        _claim(origins, name, origin, ledger)
        columns[name] = _by_region(binned, regions, origin, name in COUNTS, ledger)
    if settings.app:
        _claim(origins, "app_contacts", "app", ledger)
        sent, cases = (_by_region(part, regions, "app", True, ledger) for part in deriver.app_counts(settings.app))
        columns["app_contacts"] = app_uplift(sent, cases, columns)
    for name, section in (("infections", "incidence"), ("rt_observed", "r")):
        if name not in columns:
            ledger.notes.append(f"The canna model also needs {name}: add [{section}], a series or a constant.")
    return Result(
        "periods",
        settings.without(ledger.withheld),
        {"periods": calendar.count, "rows_read": sum(ledger.read.values())},
        tables={"periods": _table(calendar, regions, columns, settings.source), "accounting": ledger.accounting()},
        notes=ledger.notes,
        warnings=ledger.warnings,
    )


def _stated_calendar(settings: Config) -> Calendar:
    stated = settings.periods
    if not (stated.start and stated.count):
        raise InputError("needs `start` and `count` when there is no line list to take them from.", "periods")
    return Calendar(day_number(date.fromisoformat(stated.start)), stated.days, stated.count)


def _claim(origins: dict[str, str], name: str, origin: str, ledger: Ledger) -> None:
    if origins.get(name) == _LINE_LISTS and name in _REPLACEABLE:
        ledger.notes.append(f"{name} comes from {origin}, in place of the line lists' own.")
    elif name in origins:
        raise InputError(f"{name} is given by both {origins[name]} and {origin}. Remove one.")
    origins[name] = origin


def _by_region(binned: Binned, regions: list[str], origin: str, is_count: bool, ledger: Ledger) -> Floats:
    if None in binned:
        if len(regions) > 1 and is_count and np.any(binned[None]):
            raise InputError(f"{origin}: counts for everywhere cannot be shared among regions. Name a `region` column.")
        return np.tile(binned[None], (max(len(regions), 1), 1))
    blank = np.full_like(next(iter(binned.values())), np.nan)
    if absent := [region for region in regions if region not in binned]:
        listed = ", ".join(absent[:5]) + (f" and {len(absent) - 5:,} more" if absent[5:] else "")
        ledger.warnings.append(f"Nothing in {origin} is for {listed}, left blank. Are the regions spelt alike?")
    return np.array([binned.get(region, blank) for region in regions])


def _table(calendar: Calendar, regions: list[str], columns: Mapping[str, Floats], source: str | None) -> dict[str, Any]:
    starts = np.tile(calendar.starts, max(len(regions), 1))
    table: dict[str, Any] = {"region": np.repeat(regions, calendar.count).tolist()} if regions else {}
    table["period_start"] = starts.astype("datetime64[s]")
    table["period_end"] = (starts + np.timedelta64(calendar.days - 1, "D")).astype("datetime64[s]")
    for name in filter(columns.__contains__, COLUMNS):
        # Sharing a week among its days and summing them again leaves rounding dust.
        values = columns[name].ravel().round(6 if name in COUNTS else 12)
        table[name] = values.astype(np.int64) if name in COUNTS and np.all(values == values.round()) else values
    return table | ({"source": [source] * len(starts)} if source else {})
