"""The outlook's arms: for each, what a day's cases go on to cause and to need, however long the queues."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ttikit.core.arrays import Floats, floats
from ttikit.models.renewal.correction import NO_CORRECTION, correction_kept
from ttikit.models.renewal.estimates import Estimate
from ttikit.models.renewal.solution import NO_QUEUES, Level, Solution
from ttikit.models.renewal.steady_state.growth import growth_rate

NOTHING, ISOLATION, NO_CALLS, WHOLE = "no programme", "isolation alone", "all but the calls", "whole programme"

# The waits of the headline's R, which stand for those before day 0.
HEADLINE: Level = -1, -1


class Kernel(NamedTuple):
    """`by_period[period, lag]` is the infections that a case causes that many steps later."""

    by_period: Floats
    by_lag: Floats
    growth_rate: float


def kernel_of(age: Floats, infections: Floats, step: float, growth: float | None = None) -> Kernel:
    """From two of [period, cell]. Shared between steps in such a way that the growth rate is exactly the model's."""
    place = np.maximum(age / step, 1)
    lower = place.astype(np.intp)
    lags = int(lower.max()) + 2
    if not infections.any():
        return Kernel(np.zeros((len(place), lags)), np.zeros(lags), 0.0)
    growth = growth_rate(infections, age).item() if growth is None else growth
    upper_share = place - lower
    moved = infections * np.exp(growth * (lower * step - age))
    at, size = (lower + lags * np.arange(len(place))[:, None]).ravel(), len(place) * lags
    found = np.bincount(at, (moved * (1 - upper_share)).ravel(), size)
    found += np.bincount(at + 1, (moved * upper_share).ravel() * math.exp(growth * step), size)
    by_period = floats(found.reshape(-1, lags))
    return Kernel(by_period, by_period.sum(axis=0), growth)


class Arm:
    def __init__(self, unlimited: Solution, whole: Estimate, step: float) -> None:
        self.scenario, self.step, self._whole = unlimited.scenario, step, whole
        self._solutions, self._kernels = {NO_QUEUES: unlimited}, dict[Level, Kernel]()
        self._work: dict[Level, Floats] = {}
        self._simulated = NO_CORRECTION if unlimited.scenario.programme.trace_on == "never" else whole.simulated

    @cached_property
    def _headline(self) -> Solution:
        return self._solutions[NO_QUEUES].with_queues(self._simulated.work)

    @cached_property
    def past(self) -> Level:
        return NO_QUEUES if self._headline is self._solutions[NO_QUEUES] else HEADLINE

    def solution(self, level: Level) -> Solution:
        if level == HEADLINE:
            return self._headline
        if level not in self._solutions:
            self._solutions[level] = self._solutions[NO_QUEUES].at_level(level)
        return self._solutions[level]

    def kernel(self, level: Level) -> Kernel:
        if level not in self._kernels:
            solution, factor = self.solution(level), self._factor(level)
            infections = solution.baseline.r_before * factor * solution.remaining
            growth = solution.growth_rate if factor == 1 else None
            self._kernels[level] = kernel_of(solution.age, infections, self.step, growth)
        return self._kernels[level]

    def _factor(self, level: Level) -> float:
        if self._simulated.r == 1:
            return 1.0
        whole = self._whole.unlimited
        return correction_kept(self._simulated, self.solution(level).r, whole.r, whole.untraced.r)

    def work(self, level: Level) -> Floats:
        """[for each infection, or for a day with none; kind of work]"""
        if level not in self._work:
            workload = self.solution(level).workload
            standing = workload.standing(self.scenario.population.daily_background_illness)
            self._work[level] = np.array([workload.per_infection, standing]) * floats(self._simulated.work)
        return self._work[level]

    @cached_property
    def transmission_by_time(self) -> tuple[Floats, Floats]:
        """Times from onset, and the share of what remains that has happened by each."""
        by_cell = self._headline.remaining.sum(axis=0)
        return self._headline.axes.times, (np.cumsum(by_cell) - by_cell / 2) / (by_cell.sum() or 1)


def arms_of(whole: Estimate, step: float) -> dict[str, Arm]:
    """All but the one with no programme."""
    isolation, everything = Arm(whole.unlimited.untraced, whole, step), Arm(whole.unlimited, whole, step)
    # Where no call is made, the two are one programme, and must not differ by the solver's rounding.
    no_calls = everything
    if whole.scenario.programme.makes_calls:
        no_calls = Arm(whole.unlimited.without_calls, whole, step)
    return {ISOLATION: isolation, NO_CALLS: no_calls, WHOLE: everything}
