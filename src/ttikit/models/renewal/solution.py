"""A batch's steady states and workloads, the queues that those make, and one scenario's view of them."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ttikit.core.arrays import Floats, floats
from ttikit.core.errors import CannotRepresentError
from ttikit.models.renewal.numerics.arrays import COLUMN, ROW, of_scenario, total
from ttikit.models.renewal.numerics.axes import Axes
from ttikit.models.renewal.numerics.batch import Batch
from ttikit.models.renewal.numerics.delays import NO_DELAY, Delays, Points
from ttikit.models.renewal.numerics.fixed_point import fixed_point
from ttikit.models.renewal.numerics.grid import grid_of
from ttikit.models.renewal.steady_state.generation import Generation
from ttikit.models.renewal.steady_state.growth import TOLERANCE, Start, steady_state
from ttikit.models.renewal.steady_state.leaks import leaks_of
from ttikit.models.renewal.steady_state.tracing import Tracing
from ttikit.models.renewal.workload.queues import DROPPED, WAITS, loads_of, waits
from ttikit.models.renewal.workload.totals import workloads_of
from ttikit.models.renewal.workload.work import Work, Workload
from ttikit.scenario.schema import Scenario
from ttikit.scenario.staffing import UNLIMITED_TRACING

_LOAD_TOLERANCE = 3e-4

# A place in WAITS for tests, and one for calls.
Level = tuple[int, int]
NO_QUEUES: Level = 0, 0


class Solutions:
    """A batch under given waits. Whatever one of its scenarios asks for is worked out for them all."""

    def __init__(self, tracing: Tracing, start: Start | None, tolerance: float) -> None:
        self.tracing, self.generation, self.grid, self.batch = tracing, tracing.generation, tracing.grid, tracing.batch
        self.tolerance = tolerance
        self.steady, self.settled = steady_state(tracing, start, tolerance)
        self._at_levels: dict[Level, Solutions] = {}
        self._queued: dict[Work, dict[int, tuple[Solutions, int]]] = {}

    def __getitem__(self, index: int) -> "Solution":
        if not self.settled[index]:
            raise CannotRepresentError("the renewal model found no steady growth or decline for this scenario.")
        return Solution(self, index)

    def start(self, indices: Sequence[int] | slice = slice(None)) -> Start:
        return Start(self.steady.mix[indices], self.steady.growth_rate[indices])

    @cached_property
    def workloads(self) -> list[Workload]:
        return workloads_of(self.tracing, self.steady)

    @cached_property
    def leaks(self) -> list[dict[str, float]]:
        return leaks_of(self.generation, self.steady)

    @cached_property
    def cured_shares(self) -> Floats:
        return self.generation.cured_share(self.steady.mix)

    @cached_property
    def untraced(self) -> "Solutions":
        return self._traced_as([each._with_valid({"programme.trace_on": "never"}) for each in self.batch.scenarios])

    @cached_property
    def without_calls(self) -> "Solutions":
        changes = {"programme.tracing_coverage": 0} | UNLIMITED_TRACING
        return self._traced_as([each._with_valid(changes) for each in self.batch.scenarios])

    def _traced_as(self, scenarios: list[Scenario]) -> "Solutions":
        """Of scenarios that differ only in whether, and how widely, contacts are traced."""
        tracing = Tracing(self.generation, Batch(scenarios, self.batch.baselines), NO_DELAY)
        return Solutions(tracing, self.start(), self.tolerance)

    def with_waits(self, test_wait: Delays, call_wait: Delays) -> "Solutions":
        generation = self.generation
        if not generation.test_wait.same_as(test_wait):
            generation = Generation(self.batch, self.grid, test_wait)
        return Solutions(Tracing(generation, self.batch, call_wait), self.start(), self.tolerance)

    def at_level(self, level: Level) -> "Solutions":
        """With every test, and every call, waiting as long as each other."""
        if level != NO_QUEUES and level not in self._at_levels:
            # Another wait for calls is far less work than another for tests.
            near = min([NO_QUEUES, *self._at_levels], key=lambda at: 9 * abs(at[0] - level[0]) + abs(at[1] - level[1]))
            tests, calls = (Delays([Points(floats([WAITS[at % DROPPED]]), floats([at < DROPPED]))]) for at in level)
            self._at_levels[level] = self.at_level(near).with_waits(tests, calls)
        return self._at_levels.get(level, self)

    def with_queues(self, index: int, scale: Work) -> "Solution | None":
        """Where a scenario's work, times `scale`, overloads a queue: its solution under the waits that result."""
        if scale not in self._queued:
            limited = [at for at, scenario in enumerate(self.batch.scenarios) if scenario.programme.is_limited]
            overloaded = [at for at in limited if self._served(at, scale).min() < 1]
            self._queued[scale] = self._solve_queues(overloaded, scale) if overloaded else {}
        solutions, place = self._queued[scale].get(index, (None, 0))
        return solutions[place] if solutions else None

    def _served(self, index: int, scale: Work) -> Floats:
        """Capacity over demand, for tests and for tracing. Unlike the load, it stays finite."""
        return 1 / np.maximum(loads_of(self.batch.scenarios[index], Solution(self, index).daily(scale)), 1)

    def _solve_queues(self, indices: list[int], scale: Work) -> dict[int, tuple["Solutions", int]]:
        """(7.3). Calls depend on results, and contacts' tests on calls, so the two queues are solved together."""
        latest = self
        if len(indices) < self.batch.size:
            axes = [self.grid.axes(at) for at in indices]
            latest = solve(self.batch.only(indices), axes, self.start(indices), self.tolerance)
        longest = [scenario.programme.max_wait_days for scenario in latest.batch.scenarios]

        def step(served: Floats) -> Floats:
            nonlocal latest
            tests, calls = (
                Delays(
                    [
                        waits(1 / share if share > 0 else math.inf, most)
                        for share, most in zip(shares, longest, strict=True)
                    ]
                )
                for shares in served.T.tolist()
            )
            latest = latest.with_waits(tests, calls)
            return np.array([latest._served(at, scale) for at in range(len(indices))])

        fixed_point(step, np.array([self._served(at, scale) for at in indices]), _LOAD_TOLERANCE)
        return {index: (latest, place) for place, index in enumerate(indices)}


def solve(batch: Batch, axes: Sequence[Axes], start: Start | None = None, tolerance: float = TOLERANCE) -> Solutions:
    """Sections 1 to 5, with no queues."""
    return Solutions(Tracing(Generation(batch, grid_of(axes), NO_DELAY), batch, NO_DELAY), start, tolerance)


class Solution:
    """One scenario of a batch. Its arrays have only the axes that are stated."""

    def __init__(self, solutions: Solutions, index: int) -> None:
        self._all, self._index = solutions, index
        self.scenario, self.baseline = solutions.batch.scenarios[index], solutions.batch.baselines[index]
        # Of transmission, 1 − averted in (5.3).
        self.remaining_share = min(self._own(solutions.steady.remaining_share), 1.0)

    def _own(self, numbers: Floats) -> float:
        return float(numbers.item(self._index % numbers.size))

    @property
    def r(self) -> float:
        """(5.3)"""
        return self.baseline.r_before * self.remaining_share

    @property
    def growth_rate(self) -> float | None:
        steady = self._all.steady
        return self._own(steady.growth_rate) if steady.infects.item(self._index) else None

    @property
    def axes(self) -> Axes:
        return self._all.grid.axes(self._index)

    @property
    def age(self) -> Floats:
        """[period, cell]: τ"""
        return of_scenario(self._all.grid.age, self._index)

    @property
    def weight(self) -> Floats:
        """[period, cell]: w (1.2)"""
        return of_scenario(self._all.grid.weight, self._index)

    @property
    def remaining(self) -> Floats:
        """[period, cell]: ψ (4.2)"""
        return of_scenario(self._all.steady.remaining, self._index)

    @property
    def start(self) -> Start:
        return self._all.start([self._index])

    @property
    def workload(self) -> Workload:
        return self._all.workloads[self._index]

    @property
    def leaks(self) -> dict[str, float]:
        """Shares of R."""
        return self._all.leaks[self._index]

    @cached_property
    def cured_share(self) -> float:
        """Of infections, those that prophylaxis stops before any illness."""
        return self._own(self._all.cured_shares)

    @property
    def tests_taken_share(self) -> float:
        """Of those asked for. The rest are dropped from the queue."""
        return self._own(self._all.generation.test_wait.share)

    @property
    def share_within_quarantine(self) -> float:
        """Of transmission with no programme, that which comes before a quarantine would end."""
        return self._own(total(self._all.grid.weight * self._all.generation.policy.in_time, ROW, COLUMN))

    @cached_property
    def untraced(self) -> "Solution":
        return self._all.untraced[self._index]

    @cached_property
    def without_calls(self) -> "Solution":
        return self._all.without_calls[self._index]

    def at_level(self, level: Level) -> "Solution":
        return self._all.at_level(level)[self._index]

    def with_queues(self, scale: Work) -> "Solution":
        """Itself, if nobody waits. `scale` multiplies each kind of work, for rules that this model cannot follow."""
        return (self._all.with_queues(self._index, scale) if self.scenario.programme.is_limited else None) or self

    def daily(self, scale: Work) -> Work:
        """(6.8)"""
        population = self.scenario.population
        work = self.workload.daily(population.daily_infections, population.daily_background_illness)
        return Work(*[amount * factor for amount, factor in zip(work, scale, strict=True)])
