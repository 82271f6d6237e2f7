"""The maths of delay distributions. `Delay` is how users write them."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ttikit.core.arrays import Floats, floats

# Trapezoids over normal scores: exact to many digits for smooth integrands, with the tails included.
_SCORES = np.linspace(-5.6, 5.6, 401)
_NODE_LEVELS = special.ndtr(_SCORES)
_NODE_WEIGHTS = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()
# Shorter than any time that matters; it tells "before t" from "at or before t".
INSTANT = 1e-9


class Distribution(ABC):
    """A distribution of times, in days."""

    @abstractmethod
    def cdf(self, times: ArrayLike) -> Floats:
        """P(T ≤ t)."""

    @abstractmethod
    def quantile(self, levels: ArrayLike) -> Floats:
        """The least t with P(T ≤ t) ≥ level."""

    def before(self, times: ArrayLike) -> Floats:
        """P(T < t)."""
        return self.cdf(floats(times) - INSTANT)

    @cached_property
    def nodes(self) -> tuple[Floats, Floats]:
        """Ascending times and their weights, for taking expectations."""
        return self.quantile(_NODE_LEVELS), _NODE_WEIGHTS

    @cached_property
    def mean(self) -> float:
        times, weights = self.nodes
        return float(times @ weights)

    @cached_property
    def negative_share(self) -> float:
        return float(self.before(0))

    @cached_property
    def sd(self) -> float:
        times, weights = self.nodes
        return math.sqrt((times - self.mean) ** 2 @ weights)

    @cached_property
    def whole_days(self) -> Floats:
        """Chances of days 0, 1, 2…, with the same mean: 1.25 is day 1 at 75% and day 2 at 25%."""
        return mix_whole_days(*self.nodes)


def mix_whole_days(times: Floats, weights: Floats) -> Floats:
    """Split each weight between the whole days on either side of its time, which must not be negative."""
    # Times beyond the last millionth are drawn in, since each further day costs the models work.
    last = times[np.searchsorted(np.cumsum(weights)[:-1], 1 - 1e-6)]
    times = np.clip(times, 0, last)
    floor = np.floor(times).astype(np.int64)
    size = int(floor.max()) + 2
    late = weights * (times - floor)
    mass = np.bincount(floor, weights - late, size) + np.bincount(floor + 1, late, size)
    return floats(np.trim_zeros(mass, "b"))


@dataclass(frozen=True, eq=False)
class Gamma(Distribution):
    shape: float
    scale: float

    def cdf(self, times: ArrayLike) -> Floats:
        return floats(special.gammainc(self.shape, np.maximum(times, 0) / self.scale))

    def quantile(self, levels: ArrayLike) -> Floats:
        return floats(special.gammaincinv(self.shape, levels) * self.scale)

    @cached_property
    def nodes(self) -> tuple[Floats, Floats]:
        return _unit_gamma_times(self.shape) * self.scale, _NODE_WEIGHTS


@lru_cache(maxsize=64)
def _unit_gamma_times(shape: float) -> Floats:
    """They are slow to find, and every draw that shifts or scales a delay has the same."""
    return Gamma(shape, 1.0).quantile(_NODE_LEVELS)


@dataclass(frozen=True, eq=False)
class Normal(Distribution):
    centre: float
    spread: float

    def cdf(self, times: ArrayLike) -> Floats:
        return floats(special.ndtr((floats(times) - self.centre) / self.spread))

    def quantile(self, levels: ArrayLike) -> Floats:
        return floats(self.centre + self.spread * special.ndtri(levels))


@dataclass(frozen=True, eq=False)
class Lognormal(Distribution):
    meanlog: float
    sdlog: float

    def cdf(self, times: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            return Normal(self.meanlog, self.sdlog).cdf(np.log(np.maximum(times, 0)))

    def quantile(self, levels: ArrayLike) -> Floats:
        return np.exp(np.minimum(Normal(self.meanlog, self.sdlog).quantile(levels), 700))


@dataclass(frozen=True, eq=False)
class Weibull(Distribution):
    shape: float
    scale: float

    def cdf(self, times: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return floats(-np.expm1(-((np.maximum(times, 0) / self.scale) ** self.shape)))

    def quantile(self, levels: ArrayLike) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            return floats(self.scale * (-np.log1p(-floats(levels))) ** (1 / self.shape))


def weibull_from_moments(mean: ArrayLike, sd: ArrayLike) -> tuple[Floats, Floats]:
    """Shapes and scales of the Weibull distributions with these means and standard deviations."""
    target = np.log1p((floats(sd) / floats(mean)) ** 2)
    low, high = np.full_like(target, 0.05), np.full_like(target, 1e5)
    for _ in range(50):
        shape = np.sqrt(low * high)
        too_wide = special.gammaln(1 + 2 / shape) - 2 * special.gammaln(1 + 1 / shape) > target
        low, high = np.where(too_wide, shape, low), np.where(too_wide, high, shape)
    return shape, floats(mean) / special.gamma(1 + 1 / shape)


@dataclass(frozen=True, eq=False)
class Histogram(Distribution):
    """Ascending bins that do not overlap, each uniform inside. A bin of no width is a single value."""

    lower: Floats
    upper: Floats
    weights: Floats

    @classmethod
    def single(cls, lower: float, upper: float) -> "Histogram":
        return cls(np.array([lower]), np.array([upper]), np.ones(1))

    @cached_property
    def _cumulative(self) -> Floats:
        return np.concatenate([[0.0], np.cumsum(self.weights)])

    def cdf(self, times: ArrayLike) -> Floats:
        times = floats(times)
        at = np.maximum(np.searchsorted(self.lower, times, side="right") - 1, 0)
        width = self.upper[at] - self.lower[at]
        offset = times - self.lower[at]
        inside = np.where(width > 0, np.clip(offset / np.maximum(width, INSTANT), 0, 1), offset >= 0)
        return np.minimum(self._cumulative[at] + self.weights[at] * inside, 1.0)

    def quantile(self, levels: ArrayLike) -> Floats:
        levels = floats(levels)
        at = np.minimum(np.searchsorted(self._cumulative[1:], levels), len(self.weights) - 1)
        inside = np.clip((levels - self._cumulative[at]) / self.weights[at], 0, 1)
        return floats(self.lower[at] + inside * (self.upper[at] - self.lower[at]))

    @cached_property
    def nodes(self) -> tuple[Floats, Floats]:
        if len(self.weights) <= len(_SCORES) and np.array_equal(self.lower, self.upper):
            return self.lower, self.weights
        return super().nodes


@dataclass(frozen=True, eq=False)
class Adjusted(Distribution):
    """A distribution moved by `shift`, then cut to `low`…`high` and renormalised."""

    base: Distribution
    shift: float = 0.0
    low: float = -math.inf
    high: float = math.inf

    @cached_property
    def kept(self) -> tuple[float, float]:
        """The base's cumulative probability at each cut."""
        return float(self.base.before(self.low - self.shift)), float(self.base.cdf(self.high - self.shift))

    def cdf(self, times: ArrayLike) -> Floats:
        start, end = self.kept
        return np.clip((self.base.cdf(floats(times) - self.shift) - start) / (end - start), 0, 1)

    def quantile(self, levels: ArrayLike) -> Floats:
        start, end = self.kept
        times = self.base.quantile(start + floats(levels) * (end - start)) + self.shift
        return np.clip(times, self.low, self.high)

    @cached_property
    def nodes(self) -> tuple[Floats, Floats]:
        if isinstance(self.base, Gamma) and (self.low, self.high) == (-math.inf, math.inf):
            return self.base.nodes[0] + self.shift, _NODE_WEIGHTS
        return super().nodes
