"""Fluid queues that start empty. With demand `load` times capacity, a job arriving on day t waits t(load − 1)."""

import math
from bisect import bisect_right

import numpy as np

from ttikit.models.renewal.numerics.axes import FAR
from ttikit.models.renewal.numerics.delays import AT_ONCE, Points
from ttikit.models.renewal.workload.work import Work
from ttikit.scenario.schema import Scenario
from ttikit.scenario.staffing import staffing_of

HEADLINE_DAYS = 28
_STEPS = 16
# The outlook solves the model at these waits, in days, as a queue reaches them. The last stands for a dropped job.
WAITS = (0.0, 1.0, 2.0, 4.0, 7.0, 12.0, 20.0, 40.0, math.inf)
DROPPED = len(WAITS) - 1
# The share of jobs at each place in WAITS.
Waits = dict[int, float]
NO_WAIT: Waits = {0: 1.0}


def load_of(demand: float, capacity: float | None) -> float:
    """(7.1)"""
    if capacity is None or demand <= 0:
        return 0.0
    return demand / capacity if capacity > 0 else math.inf


def tracers_needed(scenario: Scenario, work: Work) -> float:
    """(6.9)"""
    return staffing_of(scenario).tracers_for(work.interviews, work.calls, work.follow_up_days)


def loads_of(scenario: Scenario, work: Work) -> tuple[float, float]:
    """(7.1), for tests and for tracing."""
    programme = scenario.programme
    tracing = load_of(work.calls, programme.tracing_capacity)
    if programme.tracers is not None:
        tracing = load_of(tracers_needed(scenario, work), programme.tracers)
    return load_of(work.tests, programme.test_capacity), tracing


def waits(load: float, max_wait: float | None) -> Points:
    """(7.2), for the jobs that arrive in the first `HEADLINE_DAYS`. Dropped jobs are the chances that are missing."""
    if load <= 1:
        return AT_ONCE
    if load == math.inf:
        return Points(np.zeros(1), np.zeros(1))
    longest = HEADLINE_DAYS * (load - 1)
    limit = min(longest, FAR, math.inf if max_wait is None else max_wait)
    # Short waits matter most, so the steps are finest there.
    edges = np.expm1(np.linspace(0, math.log1p(limit / 4), _STEPS + 1)) * 4
    days = np.append((edges[:-1] + edges[1:]) / 2, limit)
    return Points(days, np.append(np.diff(edges) / longest, (1 - limit / longest) / load))


class Queue:
    """A fluid queue, first come, first served. Past `max_wait`, what capacity cannot serve is dropped."""

    def __init__(self, capacity: float | None, max_wait: float | None) -> None:
        self.capacity, self.backlog = capacity, 0.0
        self._longest = math.inf if max_wait is None else max_wait * (capacity or 0)

    def advance(self, demand: float, days: float) -> Waits:
        """What the jobs that arrive in this time meet."""
        if self.capacity is None or (demand <= self.capacity and self.backlog == 0):
            return NO_WAIT
        wanted = max(self.backlog + (demand - self.capacity) * days, 0.0)
        self.backlog = min(wanted, self._longest)
        if self.capacity == 0:
            return {DROPPED: 1.0}
        served = 1 - (wanted - self.backlog) / (demand * days or 1)
        wait = self.backlog / self.capacity
        below = bisect_right(WAITS, wait) - 1
        # Beyond the last wait, a job is ever more as good as dropped.
        above = (wait - WAITS[below]) / (WAITS[below + 1] - WAITS[below] if below + 1 < DROPPED else wait)
        waits = {DROPPED: 1 - served, below: served * (1 - above)}
        waits[below + 1] = waits.get(below + 1, 0.0) + served * above
        return {at: share for at, share in waits.items() if share > 1e-9}
