"""Delays as a few weighted points."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ttikit.core.arrays import Floats, floats
from ttikit.core.distributions.delay import Delay
from ttikit.models.renewal.numerics.arrays import COLUMN, of_scenario, or_one, running, share_of, steps, total
from ttikit.models.renewal.numerics.interpolation import Interpolation

_MOST_POINTS = 24


class Points(NamedTuple):
    """One scenario's delay: ascending days and their chances, which sum to less than 1 if the event may never come."""

    days: Floats
    chances: Floats

    @property
    def share(self) -> float:
        return float(self.chances.sum())

    def thinned(self, most: int = _MOST_POINTS) -> "Points":
        if len(self.days) <= most:
            return self
        return Points(equal_parts(self.days, self.chances, most), np.full(most, self.share / most))

    def then(self, other: "Points") -> "Points":
        """One delay after the other."""
        days = np.add.outer(self.days, other.days).ravel()
        order = np.argsort(days, kind="stable")
        return Points(days[order], np.multiply.outer(self.chances, other.chances).ravel()[order]).thinned()


AT_ONCE = Points(np.zeros(1), np.ones(1))


class Delays:
    """A delay for each scenario, or one for all. `days` and `chances` are [point], padded with points of no chance."""

    def __init__(self, each: Sequence[Points]) -> None:
        self.each = each[:1] if all(points is each[0] for points in each) else each
        self.days, self.chances = np.zeros((2, len(self.each), 1, 1, max(len(points.days) for points in self.each)))
        for at, (days, chances) in enumerate(self.each):
            self.days[at, 0, 0, : len(days)], self.chances[at, 0, 0, : len(days)] = days, chances

    @classmethod
    def of(cls, delays: Sequence[Delay]) -> "Delays":
        distinct = delays[:1] if all(delay is delays[0] for delay in delays) else delays
        return cls([Points(*delay.distribution.nodes) for delay in distinct])

    @classmethod
    def on_nodes(cls, nodes: Floats, chances: Floats) -> "Delays":
        each = [Points(of_scenario(nodes, at)[0], own[0, 0]) for at, own in enumerate(chances)]
        return cls([points.thinned() for points in each])

    def __getitem__(self, index: int) -> Points:
        return self.each[index % len(self.each)]

    @cached_property
    def share(self) -> Floats:
        """The chance that the event comes."""
        return total(self.chances, COLUMN)

    @cached_property
    def mean(self) -> Floats:
        """Given that it comes."""
        return total(self.days * self.chances, COLUMN) / or_one(self.share)

    def same_as(self, other: "Delays") -> bool:
        return self is other or (np.array_equal(self.days, other.days) and np.array_equal(self.chances, other.chances))

    def thinned(self, most: int = _MOST_POINTS) -> "Delays":
        return self if self.days.shape[-1] <= most else Delays([points.thinned(most) for points in self.each])

    def then(self, other: "Delays") -> "Delays":
        if other.each[0] is AT_ONCE and len(other.each) == 1:
            return self
        return Delays([self[at].then(other[at]) for at in range(max(len(self.each), len(other.each)))])

    def negated(self) -> "Delays":
        return Delays([Points(-days, chances) for days, chances in self.each])

    def moving(self, points: Floats) -> Floats:
        """[from, to]: where something at each of an axis's `points` is after this delay."""
        return Interpolation(points, points.mT + self.days).by_row(self.chances)


NO_DELAY = Delays([AT_ONCE])


def equal_parts(days: Floats, chances: Floats, parts: int) -> Floats:
    """Cut each row of `chances` into equally likely parts, and give their mean days. They move continuously."""
    reached = running(chances)
    reached = share_of(reached, reached[..., -1:])
    # Summed by parts: the mean below a cut is the last day, less each gap times the chance already reached.
    cuts = np.arange(1, parts + 1) / parts
    gaps = days[..., 1:] - days[..., :-1]
    early = (np.minimum(reached[..., None, :-1], cuts[:, None]) @ gaps[..., None])[..., 0]
    return floats(days[..., -1:] - steps(early) * parts)
