"""Delays as a few weighted points, and points shared between the nodes of a grid."""

from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ttikit.core.arrays import Floats, Ints, floats
from ttikit.core.distributions.delay import Delay

_MOST_POINTS = 24


class Points(NamedTuple):
    """Ascending days and their chances, which sum to less than 1 if the event may never come."""

    days: Floats
    chances: Floats

    @property
    def share(self) -> float:
        return float(self.chances.sum())

    @property
    def mean(self) -> float:
        """Given that it comes."""
        return float(self.days @ self.chances) / (self.share or 1)

    def thinned(self, most: int = _MOST_POINTS) -> "Points":
        if len(self.days) <= most:
            return self
        return Points(equal_parts(self.days, self.chances, most), np.full(most, self.share / most))

    def then(self, other: "Points") -> "Points":
        """One delay after the other."""
        days = np.add.outer(self.days, other.days).ravel()
        order = np.argsort(days, kind="stable")
        return Points(days[order], np.outer(self.chances, other.chances).ravel()[order]).thinned()


AT_ONCE = Points(np.zeros(1), np.ones(1))


@lru_cache(maxsize=64)
def points_of(delay: Delay) -> Points:
    return Points(*delay.distribution.nodes).thinned()


def equal_parts(days: Floats, chances: Floats, parts: int) -> Floats:
    """Cut each row of `chances` into equally likely parts, and give their mean days. They move continuously."""
    reached = np.cumsum(chances, axis=-1)
    reached /= np.maximum(reached[..., -1:], 1e-30)
    # Summed by parts: the mean below a cut is the last day, less each gap times the chance already reached.
    cuts = np.arange(1, parts + 1) / parts
    gaps = days[..., 1:] - days[..., :-1]
    early = (np.minimum(reached[..., None, :-1], cuts[:, None]) @ gaps[..., None])[..., 0]
    return floats(days[..., -1:] - steps(early) * parts)


def by_then(chances: Floats) -> Floats:
    """The cumulative chance at each node, as seen by another event there, which is as likely to come first."""
    return np.cumsum(chances, axis=-1) - chances / 2


def steps(cumulative: Floats) -> Floats:
    """Undo a cumulative sum along the last axis."""
    found = cumulative.copy()
    found[..., 1:] -= cumulative[..., :-1]
    return found


class Mixing:
    """Shares each of `times` between the nodes on either side, so that nothing is ever rounded."""

    def __init__(self, nodes: Floats, times: ArrayLike) -> None:
        self.size = len(nodes)
        place = np.interp(floats(times), nodes, np.arange(self.size, dtype=float))
        self.lower = np.minimum(place.astype(np.intp), self.size - 2)
        self.upper_share = place - self.lower

    @cached_property
    def _in_rows(self) -> Ints:
        rows = len(self.lower)
        return np.asarray(self.lower.reshape(rows, -1) + self.size * np.arange(rows)[:, None])

    def total(self, weights: Floats) -> Floats:
        """The weight at each node, from a weight for each time."""
        upper = (weights * self.upper_share).ravel()
        at = self.lower.ravel()
        found = np.bincount(at, weights.ravel() - upper, self.size)
        found[1:] += np.bincount(at, upper, self.size - 1)
        return floats(found)

    def by_row(self, weights: Floats) -> Floats:
        """As `total`, for each place along the first axis."""
        rows = len(self.lower)
        upper = weights * self.upper_share
        at = self._in_rows.ravel()
        found = np.bincount(at, (weights - upper).ravel(), rows * self.size)
        found[1:] += np.bincount(at, upper.ravel(), rows * self.size - 1)
        return floats(found.reshape(rows, self.size))

    def read(self, values: Floats) -> Floats:
        """`values[..., node]` at each time."""
        low = values[..., self.lower]
        return floats(low + self.upper_share * (values[..., self.lower + 1] - low))

    def read_by_row(self, values: Floats) -> Floats:
        """`values[..., row, node]` at each time in that row."""
        flat = values.reshape(*values.shape[:-2], -1)
        at = self._in_rows
        low = flat.take(at, axis=-1)
        return floats(low + self.upper_share * (flat.take(at + 1, axis=-1) - low))


def delaying(nodes: Floats, delay: Points) -> Floats:
    """[from, to]: where something at each node is after this delay."""
    return Mixing(nodes, nodes[:, None] + delay.days).by_row(delay.chances)


def share_below(limit: ArrayLike, low: ArrayLike, high: ArrayLike) -> Floats:
    """Of something spread evenly from `low` to `high`."""
    return floats(np.minimum(np.maximum(np.subtract(limit, low) / np.maximum(np.subtract(high, low), 1e-9), 0), 1))
