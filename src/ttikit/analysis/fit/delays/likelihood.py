"""Maximum likelihood for a delay whose two ends are each known only to a window.

The first event is uniform in its window (Reich et al. 2009). With a cut-off, each row is weighed by its chance of
having been seen by then (Charniga et al. 2024).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy  # Its optimize loads on first use, which every other command is spared.
from scipy import special

from ttikit.core.arrays import Bools, Floats, Ints, floats
from ttikit.core.distributions.delay import Delay
from ttikit.core.distributions.families import weibull_from_moments
from ttikit.core.simulation.intervals import Z

# An exact time is a window this wide, in days.
_NARROWEST = 2e-3
_MOST_KINDS = 2000
_STEPS, _SAMPLE = (1e-6, 1 / 96, 1 / 24, 1 / 4), 50_000
_LEAST_SD, _MOST_RELATIVE_SD = 0.01, 8.0
_TINY = 1e-300


class Windows(NamedTuple):
    """Days on any one clock. `people` is how many each stands for, if not one, and `rows` where a file has them."""

    first_from: Floats
    first_to: Floats
    last_from: Floats
    last_to: Floats
    people: Floats | None = None
    rows: Ints | None = None

    @property
    def ends(self) -> tuple[Floats, Floats, Floats, Floats]:
        return self.first_from, self.first_to, self.last_from, self.last_to

    @property
    def weights(self) -> Floats:
        return np.ones(len(self.first_from)) if self.people is None else self.people

    @property
    def size(self) -> int:
        return len(self.first_from) if self.people is None else round(self.people.sum())

    @property
    def complete(self) -> Bools:
        return np.isfinite(self.middles)

    def where(self, kept: Bools) -> "Windows":
        return Windows(*(None if column is None else column[kept] for column in self))  # type: ignore[arg-type]

    @property
    def middles(self) -> Floats:
        return (self.last_from + self.last_to - self.first_from - self.first_to) / 2


def _kinds(*columns: Floats, people: Floats | None = None) -> tuple[Floats, Floats]:
    """The distinct rows, as columns, and how many people there are in each."""
    code, levels = np.zeros(len(columns[0]), dtype=np.int64), []
    for column in columns:
        levels.append(np.unique(column))
        code = code * len(levels[-1]) + np.searchsorted(levels[-1], column)
    codes, counts = np.unique(code, return_counts=True)
    if people is not None:
        counts = np.bincount(np.searchsorted(codes, code), people)
    places = np.unravel_index(codes, [len(values) for values in levels])
    return floats([values[at] for values, at in zip(levels, places, strict=True)]), floats(counts)


def _on_grid(offsets: Floats, step: float) -> tuple[Floats, Floats, Floats]:
    width, opens, closes = offsets / step
    return np.round(width) * step, np.floor(opens + 1e-3) * step, np.ceil(closes - 1e-3) * step


class Observed:
    """Rows of one kind are counted once, so a million rows cost no more than a few thousand."""

    def __init__(self, windows: Windows, cut_off: float | None = None) -> None:
        self.size = windows.size
        first_from, first_to, last_from, last_to = windows.ends
        # Where clock times make every row distinct, widening windows to a grid loses next to nothing.
        offsets = floats([first_to, last_from, last_to]) - first_from
        sample = offsets[:, :: 1 + len(first_from) // _SAMPLE]
        step = next((s for s in _STEPS if len(_kinds(*_on_grid(sample, s))[1]) <= _MOST_KINDS), 1.0)
        width, opens, closes = _on_grid(offsets, step)
        kinds, self.counts = _kinds(width, opens, closes, people=windows.people)
        self.width, self.opens, self.closes = _widened(*kinds)
        self.horizons: tuple[Floats, Floats, Floats] | None = None
        if cut_off is not None:
            follow_up = np.maximum(cut_off - first_from, _NARROWEST)
            if len(np.unique(follow_up)) > _MOST_KINDS:
                # In proportion, since the chance of having been seen changes fastest in the first hours.
                follow_up = np.exp(np.log(follow_up).round(2))
            (widths, follow_ups), counts = _kinds(width, follow_up, people=windows.people)
            self.horizons = np.maximum(widths, _NARROWEST), follow_ups, counts

    def log_likelihood(self, family: str, mean: float, sd: float) -> float:
        short, long = _areas(family, mean, sd)
        ends = np.array([self.closes, self.closes - self.width, self.opens, self.opens - self.width])
        # Each form would lose all its digits in the other's tail.
        late = self.opens - self.width > mean
        areas = np.empty_like(ends)
        areas[:, late], areas[:, ~late] = long(ends[:, late]), short(ends[:, ~late])
        chances = (areas[0] - areas[1] - areas[2] + areas[3]) / self.width
        total = float(self.counts @ np.log(np.maximum(chances, _TINY)))
        if self.horizons is not None:
            width, follow_up, counts = self.horizons
            seen = (short(follow_up) - short(follow_up - width)) / width
            if seen.min() < 1e-200:
                return -1e12
            total -= float(counts @ np.log(seen))
        return total if math.isfinite(total) else -1e12

    def as_seen(self, days: Floats) -> Floats:
        """The chance of each of the evenly spaced `days`, with no family and no cut-off assumed (Turnbull 1976)."""
        spare = np.maximum(days[1] - days[0] - (self.closes - self.opens), 0)[:, None] / 2
        opens, closes = self.opens[:, None] - spare, self.closes[:, None] + spare
        fits = np.maximum(np.minimum(closes, days + self.width[:, None]) - np.maximum(opens, days), 0)
        chances = np.full(len(days), 1 / len(days))
        for _ in range(200):
            chances *= (self.counts / np.maximum(fits @ chances, _TINY) * fits.any(axis=1)) @ fits / self.size
        return chances


def _widened(width: Floats, opens: Floats, closes: Floats) -> tuple[Floats, Floats, Floats]:
    early, late = (np.maximum(_NARROWEST - each, 0) / 2 for each in (width, closes - opens))
    return width + 2 * early, opens + early - late, closes + early + late


def _areas(family: str, mean: float, sd: float) -> tuple[Callable[[Floats], Floats], Callable[[Floats], Floats]]:
    """E[max(t − T, 0)] and E[max(T − t, 0)] as functions of t: the areas under the CDF and over it."""
    if family == "normal":

        def ramp(z: Floats) -> Floats:
            return floats(sd * (z * special.ndtr(z) + np.exp(-z * z / 2) / math.sqrt(2 * math.pi)))

        return lambda t: ramp((t - mean) / sd), lambda t: ramp((mean - t) / sd)
    if family == "weibull":
        shape, scale = map(float, weibull_from_moments(mean, sd))

    def parts(t: Floats, upper: bool) -> tuple[Floats, Floats]:
        """The chance of lying on that side of t, and the share of the mean that does."""
        t = np.maximum(t, _TINY)
        tail = special.gammaincc if upper else special.gammainc
        if family == "lognormal":
            spread, sign = math.sqrt(math.log1p((sd / mean) ** 2)), -1 if upper else 1
            z = np.log(t / mean) / spread + spread / 2
            return special.ndtr(sign * z), special.ndtr(sign * (z - spread))
        if family == "gamma":
            k, x = (mean / sd) ** 2, t * mean / sd**2
            return tail(k, x), tail(k + 1, x)
        x = np.exp(np.minimum(shape * np.log(t / scale), 700))
        return np.exp(-x) if upper else -np.expm1(-x), tail(1 + 1 / shape, x)

    def area(t: Floats, upper: bool) -> Floats:
        chance, share = parts(t, upper)
        return mean * share - t * chance if upper else t * chance - mean * share

    return lambda t: area(t, False), lambda t: area(t, True)


@dataclass(frozen=True)
class Fit:
    """`point` is the mean and the sd, each on the scale on which it is searched: logs, but for a normal's mean."""

    observed: Observed
    family: str
    point: Floats
    # Other families that were tried. Choosing among them is one more thing that the data leave uncertain.
    rivals: tuple["Fit", ...] = ()

    def moments(self, point: Floats) -> tuple[float, float]:
        mean = float(point[0]) if self.family == "normal" else math.exp(min(max(point[0], -8), 12))
        sd = max(math.exp(min(point[1], 12)), _LEAST_SD * (1 if self.family == "normal" else min(mean, 1)))
        return mean, sd if self.family == "normal" else min(max(sd, mean * 1e-3), _MOST_RELATIVE_SD * mean)

    def loss(self, point: Floats) -> float:
        return -self.observed.log_likelihood(self.family, *self.moments(point))

    @property
    def mean(self) -> float:
        return self.moments(self.point)[0]

    @property
    def sd(self) -> float:
        return self.moments(self.point)[1]

    @cached_property
    def log_likelihood(self) -> float:
        return -self.loss(self.point)

    @property
    def delay(self) -> Delay:
        return Delay(family=self.family, mean=float(f"{self.mean:.5g}"), sd=float(f"{self.sd:.5g}"))

    @cached_property
    def bounds(self) -> Floats:
        """95% profile-likelihood limits on the scale of `point`, a row for each; infinite where there is none."""
        bounds = self._limits(Z)
        for rival in self.rivals:
            if (spare := Z**2 - 2 * (self.log_likelihood - rival.log_likelihood)) > 0.01:
                theirs = rival._limits(math.sqrt(spare))
                if self.family == "normal":
                    theirs[0] = np.exp(theirs[0])
                elif rival.family == "normal":
                    theirs[0] = np.log(np.maximum(theirs[0], _LEAST_SD))
                bounds = np.column_stack([np.minimum(bounds, theirs)[:, 0], np.maximum(bounds, theirs)[:, 1]])
        return bounds

    def _limits(self, z: float) -> Floats:
        return floats([[self._limit(index, side, z) for side in (-1, 1)] for index in (0, 1)])

    def interval(self, index: int) -> tuple[float, float]:
        low, high = self.bounds[index]
        return (float(low), float(high)) if self.family == "normal" and index == 0 else (math.exp(low), math.exp(high))

    def _limit(self, index: int, side: int, z: float) -> float:
        def excess(offset: float) -> float:
            held, start = self.point[index] + side * offset, self.point[1 - index]
            reach = 1 + 2 * offset if self.family != "normal" or index == 0 else (1 + 2 * offset) * self.sd
            best = scipy.optimize.minimize_scalar(
                lambda other: self.loss(floats([held, other] if index == 0 else [other, held])),
                bounds=(start - reach, start + reach),
                options={"xatol": 0.01 / math.sqrt(self.observed.size)},
            )
            return math.sqrt(2 * max(best.fun + self.log_likelihood, 0)) - z

        unit = self.sd if self.family == "normal" and index == 0 else 1.0
        near, far = 0.0, 1.5 * unit / math.sqrt(self.observed.size)
        while excess(far) < 0:
            near, far = far, 2 * far
            if far > 6 * unit:
                return side * math.inf
        return float(self.point[index] + side * scipy.optimize.brentq(excess, near, far, xtol=far / 500))

    def draws(self, scores: Floats) -> tuple[Floats, Floats]:
        """Means and sds, from two rows of independent normal scores, whose 95% limits are the profile's."""
        together = self._correlation()
        scores = floats([scores[0], together * scores[0] + math.sqrt(1 - together**2) * scores[1]])
        reaches = np.abs(np.nan_to_num(self.bounds - self.point[:, None], posinf=2, neginf=-2)) / Z
        points = self.point[:, None] + scores * np.where(scores < 0, reaches[:, :1], reaches[:, 1:])
        means, sds = zip(*map(self.moments, points.T), strict=True)
        return floats(means), floats(sds)

    def _correlation(self) -> float:
        across, up = np.diag(np.minimum(np.ptp(self.bounds, axis=1) / 8, 0.2))
        bends = [self.loss(self.point + step) + self.loss(self.point - step) + 2 * self.log_likelihood
                 for step in (across, up, across + up, across - up)]  # fmt: skip
        if min(bends[:2]) <= 0:
            return 0.0
        return float(np.clip((bends[3] - bends[2]) / 4 / math.sqrt(bends[0] * bends[1]), -0.98, 0.98))


def fitted(observed: Observed, family: str) -> Fit:
    # Wide windows say little, and their middles would start the search far from the answer.
    tight = observed.width <= max(float(np.quantile(observed.width, 0.25)), 2)
    middles, weights = ((observed.opens + observed.closes - observed.width) / 2)[tight], observed.counts[tight]
    mean = float(np.average(middles, weights=weights))
    sd = max(math.sqrt(np.average((middles - mean) ** 2, weights=weights)), 0.3)
    point = floats([mean if family == "normal" else math.log(max(mean, 0.2)), math.log(sd)])
    loss = Fit(observed, family, point).loss
    for step in (0.3, 0.05):
        options = {"initial_simplex": [point, *(point + step * np.eye(2))], "xatol": 1e-5, "fatol": 1e-4}
        point = scipy.optimize.minimize(loss, point, method="Nelder-Mead", options=options).x
    found = Fit(observed, family, point)
    return Fit(observed, family, floats([point[0], math.log(found.sd)]))
