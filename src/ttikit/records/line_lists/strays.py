"""Dates in line lists so far from the rest that they must be slips, or stand-ins such as 1900-01-01."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date

import numpy as np
import pandas as pd

from ttikit.core.arrays import floats
from ttikit.inputs.stray_dates import day_before_unlikely_silence, stand_in_dates
from ttikit.inputs.stray_delays import YEAR_SLIP_DAYS
from ttikit.records.config import Periods
from ttikit.records.ledger import Ledger, day_number
from ttikit.records.line_lists.codes import on_days
from ttikit.records.line_lists.database import Database
from ttikit.records.line_lists.views import View

_LONG_GAP_DAYS = 14
_FEW_SHARE, _ODD_SHARE, _HEAP = 0.05, 0.02, 3


def usual_days(
    db: Database, rows: pd.DataFrame, views: Mapping[str, View], periods: Periods, ledger: Ledger
) -> pd.Series:
    """The column `day` without the strays, which then stretch no periods. Bounds that the user set are left alone."""
    if rows.empty:
        return rows.day
    rows = _without_stand_ins(db, rows, views, periods, ledger)
    first, last = usual_range(rows.groupby("day")["size"].sum())
    first = rows.day.min() if periods.start else first
    last = rows.day.max() if periods.count else last
    for key, side, stray in (
        ("start", f"BETWEEN {rows.day.min()} AND {first - 1}", rows.day < first),
        ("count", f"BETWEEN {last + 1} AND {rows.day.max()}", rows.day > last),
    ):
        if stray.any():
            ledger.warnings += [_far(place, key) for place in places_dated(db, views.values(), side)]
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


def _without_stand_ins(
    db: Database, rows: pd.DataFrame, views: Mapping[str, View], periods: Periods, ledger: Ledger
) -> pd.DataFrame:
    days = stand_in_days(rows.groupby("day")["size"].sum().to_dict())
    usual = rows.day[~rows.day.isin(days)]
    start = day_number(date.fromisoformat(periods.start)) if periods.start else usual.min()
    end = start + periods.days * periods.count - 1 if periods.count else usual.max()
    early, late = [day for day in days if day < start], [day for day in days if day > end]
    for key, strays in (("start", early), ("count", late)):
        # Outside bounds that the user set, only many rows are worth a word.
        few = rows["size"][rows.day.isin(strays)].sum() <= _FEW_SHARE * rows["size"].sum()
        if strays and not (few and getattr(periods, key)):
            ledger.warnings += [_far(place, key) for place in places_dated(db, views.values(), _listed(strays))]
    return rows[~rows.day.isin([*early, *late])]


def _far(place: str, key: str) -> str:
    return (
        f"{place}: this date is far from the others, so the periods leave it out. If it is right, set periods.{key} "
        "to take it in."
    )


def stand_in_days(sizes: Mapping[int, int], as_of: int | None = None) -> list[int]:
    """The dates that are codes such as 9999-12-31, however many rows have them. None is just before `as_of`."""
    if not sizes:
        return []
    days, counts = floats(sorted(sizes.items())).T
    far = stand_in_dates(days, counts)
    # The odd row on a date of its own is more likely a slip, or true, than a code.
    far &= (counts >= _HEAP) | (counts[far].sum() > _ODD_SHARE * counts.sum())
    found = [int(day) for day in days[far]]
    found = [day for day in found if as_of is None or not 0 <= as_of - day < _LONG_GAP_DAYS]
    return found if len(found) < len(days) else []


def _listed(days: Sequence[int]) -> str:
    return f"IN ({', '.join(map(str, days))})"


def is_one_of_days(column: str, days: Sequence[int]) -> str:
    """SQL for whether a day number is one of these."""
    return f"coalesce({column} {_listed(days)}, false)" if days else "false"


def places_dated(db: Database, views: Iterable[View], days: str, pooled: bool = False) -> list[str]:
    """For each list, the first row whose day number meets a condition such as `> 18700`."""

    def rows_of(view: View) -> str:
        # Unless regions are pooled, a row with none is dropped, whatever its date.
        placed = f" AND region_ IN (SELECT text FROM {view.sql}_region WHERE code IS NOT NULL)"
        return on_days(view, "date", f"code {days}") + placed * ("region" in view.headers and not pooled)

    conditions = [(view, rows_of(view)) for view in views]
    return [
        view.locate(db, "date", condition)
        for view, condition in conditions
        if db.value(f"SELECT count(*) FROM {view.sql} WHERE {condition}")
    ]


def last_usual_day(sizes: Mapping[int, int]) -> int:
    """The last day with rows, but for a few that follow a long gap, or one that the weeks before make unlikely."""
    days, counts = floats(sorted(sizes.items())).T
    few_follow = counts.sum() - counts.cumsum()[:-1] <= _ODD_SHARE * counts.sum()
    before_long_gaps = days[:-1][few_follow & (np.diff(days) > _LONG_GAP_DAYS)]
    return int(before_long_gaps.min(initial=day_before_unlikely_silence(days, counts)))


def usual_range(sizes: pd.Series) -> tuple[int, int]:
    """The first and last days, without a few rows that lie further from the rest than the rest are long."""
    days, below = sizes.index.to_numpy(np.int64), np.concatenate([[0], sizes.to_numpy().cumsum()])
    total = below[-1]
    few = min(max(2, _FEW_SHARE * total), total / 4)
    middle = days[(below[1:] > few) & (total - below[:-1] > few)]
    far = np.flatnonzero(np.diff(days) > max(YEAR_SLIP_DAYS, middle[-1] - middle[0]))
    early, late = far[below[far + 1] <= few], far[total - below[far + 1] <= few]
    return int(days[early[-1] + 1 if len(early) else 0]), int(days[late[0] if len(late) else -1])
