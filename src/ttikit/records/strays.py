"""Dates in line lists so far from the rest that they must be slips, or stand-ins such as 1900-01-01."""

from collections.abc import Iterable, Mapping
from datetime import date

import numpy as np
import pandas as pd

from ttikit.core.arrays import floats
from ttikit.inputs.stray_dates import day_before_unlikely_silence
from ttikit.inputs.stray_delays import YEAR_SLIP_DAYS
from ttikit.records.coding import on_days
from ttikit.records.config import Periods
from ttikit.records.database import Database
from ttikit.records.ledger import Ledger, day_number
from ttikit.records.views import View

_LONG_GAP_DAYS = 14


def usual_days(
    db: Database, rows: pd.DataFrame, views: Mapping[str, View], periods: Periods, ledger: Ledger
) -> pd.Series:
    """The column `day` without the strays, which then stretch no periods. Bounds that the user set are left alone."""
    if rows.empty:
        return rows.day
    first, last = usual_range(rows.groupby("day")["size"].sum())
    first = rows.day.min() if periods.start else first
    last = rows.day.max() if periods.count else last
    for key, side, stray in (("start", f"< {first}", rows.day < first), ("count", f"> {last}", rows.day > last)):
        for place in places_dated(db, views.values(), side) if stray.any() else ():
            ledger.warnings.append(
                f"{place}: this date is far from the others, so the periods leave it out. If it is right, set "
                f"periods.{key} to take it in."
            )
    usual = rows[rows.day.between(first, last)]
    start = day_number(date.fromisoformat(periods.start)) if periods.start else first
    end = last if periods.count else last_usual_day(usual.groupby("day")["size"].sum().to_dict())
    if (needed := (end - start) // periods.days + 1) in range(1, (last - start) // periods.days + 1):
        for place in places_dated(db, views.values(), f"BETWEEN {end + 1} AND {last}"):
            ledger.warnings.append(
                f"{place}: this date comes well after the others, so the last periods are nearly empty. If it is a "
                f"slip, set periods.count = {needed}."
            )
    return usual.day


def places_dated(db: Database, views: Iterable[View], days: str) -> list[str]:
    """For each list, the first row whose day number meets a condition such as `> 18700`."""
    conditions = [(view, on_days(view, "date", f"code {days}")) for view in views]
    return [
        view.locate(db, "date", condition)
        for view, condition in conditions
        if db.value(f"SELECT count(*) FROM {view.sql} WHERE {condition}")
    ]


def last_usual_day(sizes: Mapping[int, int]) -> int:
    """The last day with rows, but for a few that follow a long gap, or one that the weeks before make unlikely."""
    days, counts = floats(sorted(sizes.items())).T
    few_follow = counts.sum() - counts.cumsum()[:-1] <= counts.sum() / 50
    before_long_gaps = days[:-1][few_follow & (np.diff(days) > _LONG_GAP_DAYS)]
    return int(before_long_gaps.min(initial=day_before_unlikely_silence(days, counts)))


def usual_range(sizes: pd.Series) -> tuple[int, int]:
    """The first and last days, without a few rows that lie further from the rest than the rest are long."""
    days, below = sizes.index.to_numpy(np.int64), np.concatenate([[0], sizes.to_numpy().cumsum()])
    total = below[-1]
    few = min(max(2, 0.05 * total), total / 4)
    middle = days[(below[1:] > few) & (total - below[:-1] > few)]
    far = np.flatnonzero(np.diff(days) > max(YEAR_SLIP_DAYS, middle[-1] - middle[0]))
    early, late = far[below[far + 1] <= few], far[total - below[far + 1] <= few]
    return int(days[early[-1] + 1 if len(early) else 0]), int(days[late[0] if len(late) else -1])
