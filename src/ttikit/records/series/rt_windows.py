"""A warning for estimates of R that are dated at the start of their sliding windows."""

import json
from dataclasses import replace

import numpy as np

from ttikit.core.arrays import Floats
from ttikit.core.errors import InputError
from ttikit.core.wording import plural
from ttikit.reading.table import Table
from ttikit.records import headings
from ttikit.records.ledger import Calendar
from ttikit.records.series.dates import row_dates
from ttikit.records.sources import Dated

AT_WINDOW_STARTS = "where each window starts"


def window_warnings(name: str, table: Table, source: Dated, first: Floats, calendar: Calendar) -> list[str]:
    """Windows that do not overlap are only rows of several days, which may be dated at either end."""
    steps = np.diff(np.unique(first[~np.isnan(first)]))
    settled = any(getattr(source, key, None) for key in ("end", "days", "lag"))
    if settled or not steps.size or not headings.says_start(source.date):
        return []
    for header in filter(headings.says_end, table.headers):
        # A look at the column must not make it one of those used.
        trial = replace(table, used=set(), remarks=[])
        try:
            lengths = row_dates(name, trial, source.model_copy(update={"date": header}), calendar)[0] - first
        except InputError:
            continue
        if not np.isnan(lengths).all() and (early := np.nanmedian(lengths) + 1 - np.median(steps)) > 0:
            return [
                f"{name}: R is dated by column '{source.date}', {AT_WINDOW_STARTS}, so it comes "
                f"{plural(early, 'day')} early. It usually stands at the window's end: set "
                f"{name}.date = {json.dumps(header, ensure_ascii=False)}."
            ]
    return []
