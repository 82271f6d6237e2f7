"""A test's sensitivity by day, from a table."""

import re
from typing import Any, Literal

import numpy as np

from ttikit.core.distributions.curve import Curve
from ttikit.core.errors import InputError
from ttikit.core.parameters.fields import setting
from ttikit.core.parameters.origins import Origin, with_origin
from ttikit.reading.choices import TableFile, Word
from ttikit.reading.layout.structure import normalise
from ttikit.reading.reader import Table, read_table

_CLOCKS = {
    "days_since_infection": "infection",
    "days_post_infection": "infection",
    "days_since_exposure": "infection",
    "days_since_onset": "onset",
    "days_from_onset": "onset",
    "days_since_symptom_onset": "onset",
}
_DAYS = (*_CLOCKS, "days", "day")
_VALUES = ("sensitivity", "median", "mean", "probability", "value")
_MISSES = re.compile(
    r"false_?neg|(?:^|_)(?:fnr?|miss(?:ed)?|(?:non|not)_?detect\w*|undetected)(?:_|$)|^1_sens|prob\w*_neg"
)
_UNRELATED = re.compile(r"specificity|false_?pos|(?:^|_)(?:fpr|[pn]pv)(?:_|$)")


class CurveFile(TableFile):
    since: Literal["infection", "onset"] | None = setting(None, "What the days count from, if their column is silent.")
    column: Word | None = setting(None, "The column of chances.")
    days: Word | None = setting(None, "The column of days.")
    holds: Literal["sensitivity", "false-negatives"] | None = setting(None, "What the chances are, if not as named.")


def read_curve(source: CurveFile) -> Curve:
    value_names = _VALUES if source.column is None else (source.column,)
    day_names = _DAYS if source.days is None else (source.days,)
    table = read_table(source.file, expect=(*day_names, *value_names), choices=source)
    if source.days is None and not table.find(*_DAYS):
        found = ", ".join(table.headers[:12])
        raise InputError(f'{table.name} has no column of days (found {found}). Name it with days = "NAME".')
    clock = table.require(*day_names)
    named = _CLOCKS.get(clock) or ("onset" if re.search("onset|symptom", normalise(clock)) else None)
    if source.since and named and source.since != named:
        raise InputError(f"{table.name} counts days since {named}, not {source.since}.", "since")
    since: Any = source.since or named or "infection"
    days = table.numbers(clock, minimum=0 if since == "infection" else None)
    column = (
        table.find_share(*value_names)
        or (None if source.column else _only_fitting(table))
        or table.require(*value_names)
    )
    if source.holds is None and _UNRELATED.search(normalise(column)):
        raise InputError(f"{table.name}: '{column}' is not a sensitivity. If it is, set holds = \"sensitivity\".")
    misses = source.holds == "false-negatives" or (source.holds is None and bool(_MISSES.search(normalise(column))))
    values = table.numbers(column, maximum=1)
    points = np.unique(np.column_stack([days, (1 - values).round(12) if misses else values]), axis=0)
    if len(set(points[:, 0])) < len(points):
        raise InputError(
            f"{table.name}: days must ascend without repeats, but a day has several values. "
            'If the file holds several curves, pick one, as in where = { test = "PCR" }.'
        )
    try:
        curve = Curve(days=tuple(points[:, 0]), values=tuple(points[:, 1]), since=since)
    except InputError as error:
        raise InputError(f"{table.name}: {error}") from None
    note = table.account(f"days since {since}", "sensitivity is 1 less the false-negative rate" if misses else "")
    return with_origin(curve, Origin(note, _upside_down(curve, table.name) if source.holds is None else ()))


def _only_fitting(table: Table) -> str | None:
    """The one column that speaks of sensitivity or its opposite, and is no bound of an interval."""
    fitting = [
        column
        for column in table.columns
        if ("sensitivity" in column or _MISSES.search(column)) and not re.search(r"low|upp|high|ci(?:_|$)|\d\d", column)
    ]
    return fitting[0] if len(fitting) == 1 else None


def _upside_down(curve: Curve, name: str) -> tuple[str, ...]:
    """A test cannot find an infection on its first day, and then lose it."""
    if curve.since == "infection" and curve.days[0] <= 1 and curve.values[0] > max(0.8, min(curve.values[:-1]) + 0.3):
        return (
            f"{name}: the sensitivity starts at {curve.values[0]:.0%} and then falls, as a false-negative rate does. "
            'Set holds = "false-negatives" if it is one, or holds = "sensitivity" if not.',
        )
    return ()
