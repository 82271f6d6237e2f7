"""Counts that are published as totals to date."""

from collections.abc import Mapping, Sequence

import numpy as np

from ttikit.core.arrays import Floats, Ints
from ttikit.core.errors import InputError
from ttikit.records import headings
from ttikit.records.ledger import Ledger
from ttikit.records.series.bins import Spans
from ttikit.records.series.files import SeriesFile
from ttikit.records.sources import Counts

# New counts rise for this many rows without one fall only in steady growth.
_ROWS_TO_DOUBT = 10
_ROWS_TO_DOUBT_A_TOTAL = 4


def are_running_totals(file: SeriesFile, ledger: Ledger, counts: Mapping[str, Floats]) -> bool:
    """By the config or else the columns' names. Values alone raise only a doubt."""
    if not isinstance(file.source, Counts) or file.source.cumulative is not None:
        return bool(getattr(file.source, "cumulative", False))
    said = [header for header in counts if headings.says_running_total(header)]
    if not file.by_region or any((np.diff(file.first[rows]) == 0).any() for rows in file.by_region.values()):
        # With no rows, or several series mixed, the values show nothing, and gathering them says why.
        return bool(said)
    for header, values in counts.items():
        series = [values[rows[~np.isnan(values[rows])]] for rows in file.by_region.values()]
        column = f"column '{header}' of {file.table.name}"
        if said and (header not in said or _often_falls(series)):
            reason = f"it is unclear whether {column} holds running totals. Set it to true or false."
            raise InputError(reason, f"{file.name}.cumulative")
        if not said and not headings.days_counted(header) and _never_falls(header, series):
            ledger.warnings.append(
                f"{file.name}: {column} never falls, but is read as new counts. If it holds running totals, set "
                "cumulative = true; if not, cumulative = false."
            )
    return bool(said)


def _never_falls(header: str, series: Sequence[Floats]) -> bool:
    """Whether every region's values, in date order, look like running totals."""
    steps = np.concatenate([np.diff(values) for values in series])
    enough = _ROWS_TO_DOUBT_A_TOTAL if "total" in header.lower() else _ROWS_TO_DOUBT
    return max(map(len, series)) >= enough and bool((steps >= 0).all() and (steps > 0).mean() > 0.5)


def _often_falls(series: Sequence[Floats]) -> bool:
    """More than the odd correction."""
    steps = np.concatenate([np.diff(values) for values in series])
    return bool((steps < 0).sum() > max(1, len(steps) / 4))


def increases(days: Ints, totals: Floats) -> Spans:
    """Each rise, shared among the days since the total before. `days` must be in order."""
    return Spans(days[:-1] + 1, days[1:], np.diff(totals, axis=0) / np.diff(days)[:, None])
