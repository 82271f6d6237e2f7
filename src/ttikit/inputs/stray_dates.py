"""Cases dated so far from the rest that one row would decide when the outbreak began or ended."""

from collections.abc import Callable

import numpy as np

from ttikit.core.arrays import Bools, Floats
from ttikit.inputs.stray_delays import MONTH_SLIP_DAYS, YEAR_SLIP_DAYS

_FEWEST_OTHERS, _FEW, _FEW_SHARE, _FEW_OF_THOSE_DUE = 10, 3, 0.05, 0.1
_FEWEST_DATES = 5
_WEEK, _LONG_WEEKEND = 7, 3
# Minus the logarithm of a silence's chance: enough to leave out what follows it, or to doubt that.
_IMPOSSIBLE, _DOUBTFUL = 20, 6


def stand_in_dates(days: Floats, people: Floats) -> Bools:
    """Codes such as 1900-01-01 or day -99, however many: a lone date a year from the rest, or a heap a month away."""
    dated = np.isfinite(days)
    dates, groups = np.unique(np.floor(days[dated]), return_inverse=True)
    gaps = np.diff(dates, prepend=-np.inf, append=np.inf)
    together = np.minimum(gaps[:-1], gaps[1:]) < MONTH_SLIP_DAYS
    found = np.zeros(len(days), dtype=bool)
    if together.sum() >= _FEWEST_DATES:
        counts, distance = (
            np.bincount(groups, people[dated]),
            np.maximum(dates[together][0] - dates, dates - dates[together][-1]),
        )
        is_heap = counts >= max(_FEW, 2 * counts[together].max())
        found[dated] = (distance >= np.where(is_heap, MONTH_SLIP_DAYS, YEAR_SLIP_DAYS))[groups]
    return found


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
    # Where cases go on as before, the silence was a holiday or a closure.
    are_few = total - end <= np.maximum(_FEW, _FEW_OF_THOSE_DUE * last_week * np.minimum(worth / _WEEK, 1))
    # Cases that are dated by the week, or on working days, are often silent.
    usual = np.array([steps[max(each - _WEEK, 0) : each].max(initial=1) for each in at])
    return dates[at], empty, np.where(are_few & (steps[at] >= 2 * usual), surprise, 0)


def day_before_unlikely_silence(days: Floats, people: Floats) -> float:
    """Or else the last day."""
    last, _, surprise = _silences(days, people)
    return float(last[surprise >= _DOUBTFUL].min(initial=days.max()))


def stray_cases(
    days: Floats, people: Floats, place: Callable[[Bools], str], event: str, shortest_silence: int = 0
) -> tuple[Bools, list[str]]:
    """Which to leave out of a list whose last date is taken as its end, and the warnings."""
    dated, days = np.isfinite(days), np.floor(days)
    strays, warnings = np.zeros(len(days), dtype=bool), []
    last, empty, surprise = _silences(days[dated], people[dated])
    # More than a few a year later may be a new outbreak.
    for at in np.flatnonzero(empty >= YEAR_SLIP_DAYS):
        surprise[at] = _IMPOSSIBLE if people[days > last[at]].sum() <= _FEW else _DOUBTFUL
    surprise[empty < shortest_silence] = 0
    impossible = np.flatnonzero((surprise >= _IMPOSSIBLE) & (empty > _LONG_WEEKEND))
    doubtful = np.flatnonzero(surprise[: impossible[0] if impossible.size else None] >= _DOUBTFUL)
    for at in impossible[:1]:
        strays = days > last[at]
        warnings.append(
            f"{place(strays)}: the {event} is {empty[at] + 1:,.0f} days or more after all the rest. It is taken for a "
            "mistyped date and left out, or it alone would make Rt and cases a day far lower. If the list truly runs "
            "to that day, set as_of to it."
        )
    for at in doubtful[:1]:
        warnings.append(
            f"{place((days > last[at]) & ~strays)}: the {event} is {empty[at] + 1:,.0f} days or more after all the "
            "rest. It is kept, so Rt and cases a day are for the time up to it. If it is mistyped they are wrong. Set "
            "as_of to the last day that the list truly covers."
        )
    return strays, warnings
