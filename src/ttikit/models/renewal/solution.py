"""The steady state and its workload, together with the queues that the workload makes."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ttikit.core.arrays import Floats, floats
from ttikit.models.renewal.numerics.delays import AT_ONCE, Points
from ttikit.models.renewal.numerics.grid import grid_for
from ttikit.models.renewal.steady_state.generation import Generation
from ttikit.models.renewal.steady_state.growth import Steady, fixed_point, settle
from ttikit.models.renewal.steady_state.tracing import Tracing
from ttikit.models.renewal.workload.queues import load_of, waits
from ttikit.models.renewal.workload.totals import Work, Workload, workload_of
from ttikit.scenario.baseline import Baseline
from ttikit.scenario.schema import Scenario
from ttikit.scenario.staffing import staffing_of

_LOAD_TOLERANCE = 3e-4


@dataclass(frozen=True)
class Solution:
    scenario: Scenario
    baseline: Baseline
    tracing: Tracing
    steady: Steady
    rough: bool = False

    @property
    def r(self) -> float:
        return self.baseline.r_before * min(float(self.steady.left.sum()), 1.0)

    @cached_property
    def workload(self) -> Workload:
        return workload_of(self.scenario, self.baseline, self.tracing, self.steady)

    @property
    def cured_share(self) -> float:
        """Of infections, those that prophylaxis stops before any illness."""
        return float(self.tracing.grid.chances @ self.tracing.generation.protected(self.steady.told).sum(axis=0))

    def traced_as(self, scenario: Scenario, near: "Solution | None" = None) -> "Solution":
        """The solution of a scenario that differs only in whether, and how widely, contacts are traced."""
        tracing = Tracing(self.tracing.generation, self.baseline.household_share, AT_ONCE, scenario.programme)
        start = None if scenario.programme.trace_on == "never" else (near or self).steady
        steady = settle(tracing, self.baseline.r_before, start, self.rough)
        return Solution(scenario, self.baseline, tracing, steady, self.rough)

    def daily(self, scale: Work) -> Work:
        population = self.scenario.population
        work = self.workload.daily(population.daily_infections, population.daily_background_illness)
        return Work(*(floats(work) * floats(scale)).tolist())


def tracers_needed(scenario: Scenario, work: Work) -> float:
    return staffing_of(scenario).tracers_for(work.interviews, work.calls, work.follow_up_days)


def loads_of(scenario: Scenario, work: Work) -> tuple[float, float]:
    """A day's demand over capacity, for tests and for tracing."""
    programme = scenario.programme
    tracing = load_of(work.calls, programme.tracing_capacity)
    if programme.tracers is not None:
        tracing = load_of(tracers_needed(scenario, work), programme.tracers)
    return load_of(work.tests, programme.test_capacity), tracing


def solve_with_waits(
    scenario: Scenario,
    baseline: Baseline,
    test_wait: Points = AT_ONCE,
    call_wait: Points = AT_ONCE,
    near: Solution | None = None,
    fineness: int = 1,
) -> Solution:
    """`near` is a solution of the same scenario with other waits, which saves work."""
    if near and all(map(np.array_equal, near.tracing.generation.test_wait, test_wait)):
        generation = near.tracing.generation
    else:
        generation = Generation(scenario, near.tracing.grid if near else grid_for(scenario, fineness), test_wait)
    tracing, rough = (
        Tracing(generation, baseline.household_share, call_wait, scenario.programme),
        bool(near and near.rough),
    )
    steady = settle(tracing, baseline.r_before, near.steady if near else None, rough)
    return Solution(scenario, baseline, tracing, steady, rough)


def solve_roughly(scenario: Scenario, baseline: Baseline, start: Steady) -> Solution:
    """With no queues, starting from a like scenario's steady state."""
    generation = Generation(scenario, grid_for(scenario), AT_ONCE)
    tracing = Tracing(generation, baseline.household_share, AT_ONCE, scenario.programme)
    return Solution(scenario, baseline, tracing, settle(tracing, baseline.r_before, start, rough=True), rough=True)


def with_queues(ample: Solution, scale: Work) -> Solution:
    """Calls depend on results, and contacts' tests on calls, so the two queues are solved together.

    `scale` multiplies each kind of work, for rules that this model cannot follow itself.
    """
    scenario, baseline, programme, latest = ample.scenario, ample.baseline, ample.scenario.programme, [ample]
    if not programme.is_limited:
        return latest[0]

    def served() -> Floats:
        """Capacity over demand, which unlike the load stays finite."""
        return 1 / np.maximum(loads_of(scenario, latest[0].daily(scale)), 1)

    def step(shares: Floats) -> Floats:
        tests, calls = (waits(1 / share if share > 0 else math.inf, programme.max_wait_days) for share in shares)
        latest[0] = solve_with_waits(scenario, baseline, tests, calls, latest[0])
        return served()

    if (start := served()).min() < 1:
        fixed_point(step, start, _LOAD_TOLERANCE)
    return latest[0]
