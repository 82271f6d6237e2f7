"""Times between the points of an axis."""

import math

import numpy as np

from ttikit.core.arrays import Floats, Ints, floats
from ttikit.models.renewal.numerics.arrays import of_scenario

_MOST_SHAPES = 6


class Interpolation:
    """(8.1): shares each of `times[row, column]` between the `points` on either side, so that nothing is rounded."""

    def __init__(self, points: Floats, times: Floats) -> None:
        self._size = size = points.shape[-1]
        places = np.arange(size, dtype=float)
        if points.size == size:
            place = np.interp(times, points.ravel(), places)
        else:
            each = [np.interp(of_scenario(times, at), own[0, 0], places) for at, own in enumerate(points)]
            place = np.array(each)[:, None]
        self._lower = np.minimum(place.astype(np.intp), size - 2)
        self._upper_share = place - self._lower
        self._by_shape: dict[tuple[int, ...], Ints] = {}

    def _flat(self, rows: tuple[int, ...]) -> Ints:
        """Each time's lower point, as an index into an array of shape `[*rows, point]`."""
        found = self._by_shape.get(rows)
        if found is None:
            if len(self._by_shape) == _MOST_SHAPES:  # A cached grid meets batches of every size.
                self._by_shape = {}
            starts = np.arange(0, math.prod(rows) * self._size, self._size).reshape(*rows, 1)
            found = self._by_shape[rows] = self._lower + starts
        return found

    def by_row(self, weights: Floats) -> Floats:
        """[row, point]: the weight at each point, from a weight for each time."""
        upper = weights * self._upper_share
        return self._gathered(weights - upper, upper, upper.shape[:-1])

    def total(self, weights: Floats) -> Floats:
        """[point]: as `by_row`, with the rows summed."""
        upper = weights * self._upper_share
        return self._gathered(weights - upper, upper, (*upper.shape[:-2], 1))

    def _gathered(self, lower: Floats, upper: Floats, rows: tuple[int, ...]) -> Floats:
        at, size = self._flat(rows), math.prod(rows) * self._size
        at = (at if at.shape == upper.shape else np.broadcast_to(at, upper.shape)).ravel()
        found = np.bincount(at, lower.ravel(), size)
        found[1:] += np.bincount(at, upper.ravel(), size - 1)
        return floats(found.reshape(*rows, self._size))

    def read(self, values: Floats) -> Floats:
        """`values[row, point]` at each time in that row. A single row serves for all, and so does a single point."""
        if values.shape[-1] == 1:
            return values
        at, flat = self._flat(values.shape[:-1]), values.ravel()
        low = flat.take(at)
        return floats(low + self._upper_share * (flat[1:].take(at) - low))
