"""Cases dated so far from the rest that one row would decide when the outbreak began or ended."""

from collections.abc import Callable

import numpy as np

from ttikit.core.arrays import Bools, Floats
from ttikit.inputs.stray_delays import YEAR_SLIP_DAYS

_FEWEST_OTHERS, _FEW, _FEW_SHARE = 10, 3, 0.05
_WEEK, _LONG_WEEKEND = 7, 3
# Minus the logarithm of a silence's chance: enough to leave out what follows it, or to doubt that.
_IMPOSSIBLE, _DOUBTFUL = 20, 6


def _silences(days: Floats, people: Floats) -> tuple[Floats, Floats, Floats]:
    """Those that only a few people follow: the day before each, its empty days, and how surprising it is."""
    dates, groups = np.unique(days, return_inverse=True)
    so_far = np.append(0, np.cumsum(np.bincount(groups, people)))
    steps, total = np.diff(dates), so_far[-1]
    few_follow = so_far[1:-1] >= max(_FEWEST_OTHERS, total - max(_FEW, _FEW_SHARE * total))
    at = np.flatnonzero(few_follow & (steps > 2))
    empty = steps[at] - 1
    end, week_ago, fortnight_ago = (so_far[np.searchsorted(dates, dates[at] - n * _WEEK, "right")] for n in range(3))
    # In an outbreak that is dying away, a long silence is worth only a few days at last week's rate.
    last_week = end - week_ago - 1
    decay = np.maximum(np.log((week_ago - fortnight_ago + 0.5) / (np.maximum(last_week, 0) + 0.5)), 1e-6) / _WEEK
    worth = np.exp(-decay * _WEEK / 2) * -np.expm1(-decay * empty) / decay
    surprise = last_week * np.log1p(worth / _WEEK)
    # Cases that are dated by the week, or on working days, are often silent.
    usual = np.array([steps[max(each - _WEEK, 0) : each].max(initial=1) for each in at])
    return dates[at], empty, np.where(steps[at] >= 2 * usual, surprise, 0)


def day_before_unlikely_silence(days: Floats, people: Floats) -> float:
    """Or else the last day."""
    last, _, surprise = _silences(days, people)
    return float(last[surprise >= _DOUBTFUL].min(initial=days.max()))


def stray_cases(
    days: Floats, people: Floats, has_end: bool, place: Callable[[Bools], str], event: str
) -> tuple[Bools, list[str]]:
    """Which to leave out, and the warnings. Unless the list `has_end` in `as_of`, its last date is taken as its end."""
    dated, days = np.isfinite(days), np.floor(days)
    strays, warnings = np.zeros(len(days), dtype=bool), []
    first, empty, _ = _silences(-days[dated], people[dated])
    if (far := np.flatnonzero(empty >= YEAR_SLIP_DAYS)).size:
        strays = days < -first[far[0]]
        warnings.append(
            f"{place(strays)}: the {event} is {empty[far[0]] + 1:,.0f} days or more before all the rest. It is taken "
            "for a mistyped date or a code for a missing one, and is left out."
        )
    if has_end:
        return strays, warnings
    last, empty, surprise = _silences(days[dated], people[dated])
    impossible = np.flatnonzero((surprise >= _IMPOSSIBLE) & (empty > _LONG_WEEKEND) | (empty >= YEAR_SLIP_DAYS))
    doubtful = np.flatnonzero(surprise[: impossible[0] if impossible.size else None] >= _DOUBTFUL)
    for at in impossible[:1]:
        late = days > last[at]
        strays |= late
        warnings.append(
            f"{place(late)}: the {event} is {empty[at] + 1:,.0f} days or more after all the rest. It is taken for a "
            "mistyped date and left out, or it alone would make Rt and cases a day far lower. If the list truly runs "
            "to that day, set as_of to it."
        )
    for at in doubtful[:1]:
        warnings.append(
            f"{place((days > last[at]) & ~strays)}: the {event} is {empty[at] + 1:,.0f} days or more after all the "
            "rest. It is kept, so the days between count as having no cases, which lowers Rt and cases a day. Set "
            "as_of to the last day that the list truly covers."
        )
    return strays, warnings
