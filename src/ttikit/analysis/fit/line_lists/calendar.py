"""Cases dated so far from the rest that one row would decide when the outbreak began or ended."""

from collections.abc import Callable

import numpy as np

from ttikit.core.arrays import Bools, Floats
from ttikit.inputs.strays import YEAR_SLIP_DAYS

_FEWEST_OTHERS, _FEW, _FEW_SHARE = 10, 3, 0.05
_SHORTEST_SILENCE, _WEEK = 4, 7
# The cases that a silence would have held at the rate before it: enough to leave out what follows, or to doubt it.
_IMPOSSIBLE, _DOUBTFUL = 20, 5


def _silences(days: Floats, people: Floats) -> tuple[Floats, Floats, Floats]:
    """Those that only a few people follow: the day before each, its empty days, and the cases it should have held."""
    dates, groups = np.unique(days, return_inverse=True)
    so_far = np.append(0, np.cumsum(np.bincount(groups, people)))
    steps, total = np.diff(dates), so_far[-1]
    few_follow = so_far[1:-1] >= max(_FEWEST_OTHERS, total - max(_FEW, _FEW_SHARE * total))
    at = np.flatnonzero(few_follow & (steps > _SHORTEST_SILENCE))
    empty = steps[at] - 1
    week_began = np.searchsorted(dates, dates[at] - _WEEK, "right")
    expected = (so_far[at + 1] - so_far[week_began]) / _WEEK * empty
    # Cases that are dated by the week are always silent between.
    usual = np.array([steps[max(each - 5, 0) : each].max(initial=1) for each in at])
    return dates[at], empty, np.where(steps[at] >= 2 * usual, expected, 0)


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
    last, empty, expected = _silences(days[dated], people[dated])
    impossible = np.flatnonzero((expected >= _IMPOSSIBLE) | (empty >= YEAR_SLIP_DAYS))
    doubtful = np.flatnonzero(expected[: impossible[0] if impossible.size else None] >= _DOUBTFUL)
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
