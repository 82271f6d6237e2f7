"""The model's arrays all have the same four axes, `[scenario, app, row, column]`, so that they broadcast.

An axis along which nothing varies has size 1, or is left off the front. `app` is 0 without the app and 1 with it; any
other kind of person belongs on that axis too. Docstrings leave out `scenario`, and name the row and the column:

    period     a band of incubation periods
    node       a time from onset; an event at a node comes before the cell of the same number
    cell       the stretch between one node and the next, in which transmission happens
    age        a time from infection
    notified   the age at which a case is notified as a contact

So `[app, period, cell]` has all four axes, `[node]` is one row for each scenario, and `[period, 1]` is one column.
An array with no stated axes has one number for each scenario.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ttikit.core.arrays import Floats, floats

APP, ROW, COLUMN = -3, -2, -1
HAS_APP = np.array([0.0, 1.0]).reshape(1, 2, 1, 1)
# Keeps a share of nobody at 0.
TINY = 1e-30


def stacked(each: Sequence[Floats]) -> Floats:
    """From a row, or a `[row, column]`, for each scenario."""
    found = np.array(each)
    return found.reshape(len(found), 1, -1, found.shape[-1])


def of_scenario(values: Floats, index: int) -> Floats:
    """`[row, column]` for one scenario."""
    return floats(values[index % len(values), 0])


def total(values: Floats, *axes: int) -> Floats:
    return np.add.reduce(values, axes, keepdims=True)


def anywhere(values: ArrayLike) -> bool:
    """Whether any scenario has it. Work is skipped only where it would add nothing for them all."""
    return bool(np.count_nonzero(values))


def share_of(part: Floats, whole: Floats) -> Floats:
    return part / np.maximum(whole, TINY)


def or_one(divisor: Floats) -> Floats:
    return divisor + (divisor == 0)  # type: ignore[no-any-return]


def clipped(values: Floats, low: float, high: float) -> Floats:
    """As `np.clip`, whose checks take longer than the clipping of a small array."""
    return np.minimum(np.maximum(values, low), high)


def as_chances(rows: Floats) -> Floats:
    """Each row scaled to sum to 1."""
    return share_of(rows, total(rows, COLUMN))


def running(chances: Floats) -> Floats:
    """The cumulative chance by each column."""
    return np.add.accumulate(chances, COLUMN)


def by_then(chances: Floats) -> Floats:
    """The cumulative chance at each node, as seen by another event there, which is as likely to come first."""
    return running(chances) - chances / 2


def before(chances: Floats) -> Floats:
    """The cumulative chance by each node, leaving out the node itself."""
    return running(chances) - chances


def steps(cumulative: Floats) -> Floats:
    """Undo `running`."""
    found = cumulative.copy()
    found[..., 1:] -= cumulative[..., :-1]
    return found


def share_below(limit: Floats | float, low: Floats | float, high: Floats | float) -> Floats:
    """(8.2): of something spread evenly from `low` to `high`."""
    return clipped((limit - low) / np.maximum(high - low, 1e-9), 0, 1)


def not_given_up(hazard: Floats, days: Floats) -> Floats:
    """exp(−λ t⁺), as in (2.2) and (3.2)."""
    return np.exp(-clipped(hazard * days, 0, 50))
