"""A scenario's R, growth and workload, as plain numbers, alone or many at once."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ttikit.core.errors import InputError, attempted
from ttikit.models.renewal.correction import NO_CORRECTION, Correction, correction_kept
from ttikit.models.renewal.numerics.axes import Axes, axes_of
from ttikit.models.renewal.numerics.batch import Batch, Switches, switches_of
from ttikit.models.renewal.solution import Solution, Solutions, solve
from ttikit.models.renewal.steady_state.growth import LOOSE_TOLERANCE, growth_rate
from ttikit.models.renewal.workload.queues import loads_of, tracers_needed
from ttikit.models.renewal.workload.work import Work, Workload
from ttikit.scenario.baseline import Baseline, baseline_of
from ttikit.scenario.schema import Scenario

# Enough to share out Python's overhead, and few enough for the arrays to stay in the processor's cache.
BATCH_SIZE = 32
# Contacts' tests make a scenario's arrays ten times as large, or more, so it takes several places in a batch.
_PLACES_WITH_CONTACT_TESTS = 4


@dataclass(frozen=True)
class Estimate:
    """`unlimited` is the solution with no queues. `simulated` is the correction there, and `correction` with them."""

    solution: Solution
    correction: Correction
    unlimited: Solution
    simulated: Correction

    @property
    def scenario(self) -> Scenario:
        return self.solution.scenario

    @property
    def baseline(self) -> Baseline:
        return self.solution.baseline

    @property
    def workload(self) -> Workload:
        """For each infection, before any correction."""
        return self.solution.workload

    @property
    def tests_taken_share(self) -> float:
        return self.solution.tests_taken_share

    @cached_property
    def averted_untraced(self) -> float:
        return 1 - self.unlimited.untraced.with_queues(NO_CORRECTION.work).remaining_share

    @property
    def r(self) -> float:
        return self.baseline.r_before * (1 - self.averted)

    @property
    def averted(self) -> float:
        """(5.3) and (5.4)"""
        return 1 - min(self.solution.remaining_share * self.correction.r, 1.0)

    @property
    def leaks(self) -> dict[str, float]:
        """(5.5): parts of R."""
        return {cause: self.r * share for cause, share in self.solution.leaks.items()}

    @cached_property
    def daily(self) -> Work:
        return self.solution.daily(self.correction.work)

    @property
    def loads(self) -> tuple[float, float]:
        return loads_of(self.scenario, self.daily)

    @property
    def growth_rate(self) -> float | None:
        growth, remaining = self.solution.growth_rate, self.solution.remaining
        if growth is None or self.correction.r == 1:
            return growth
        return growth_rate(remaining * self.r / remaining.sum(), self.solution.age, growth).item() if self.r else None

    def summary(self) -> dict[str, float | None]:
        solution, work, growth = self.solution, self.daily, self.growth_rate
        scenario, remaining, workload = solution.scenario, solution.remaining, solution.workload
        programme, infections, r_before = (
            scenario.programme,
            scenario.population.daily_infections,
            solution.baseline.r_before,
        )
        tests_served, calls_served = (1 / max(load, 1) for load in self.loads)
        own = workload.daily(infections, scenario.population.daily_background_illness)
        people, admitted = scenario.population.size or math.inf, scenario.pathogen.admissions_per_infection
        all_tests = work.tests + work.screening_tests
        # With no infections a day to scale by, capacity is set against those that each would bring.
        typical = work if infections else workload.per_infection
        limits = (programme.test_capacity, programme.tracers if programme.tracing_capacity is None else 0)
        testing_limit, tracing_limit = (
            None if limit is None else _ratio(infections or 1, load)
            for limit, load in zip(limits, loads_of(scenario, typical), strict=True)
        )
        unknown = _ratio(workload.confirmed_before_notified, workload.confirmed)
        return {
            "r_before": r_before,
            "r_effective": self.r,
            "averted": self.averted,
            "growth_rate": growth,
            "doubling_days": _ratio(math.log(2), growth or 0),
            "generation_interval": _ratio(float(np.vdot(remaining, solution.age)), float(remaining.sum())),
            "confirmed_share": workload.confirmed,
            "known_contact_share": None if unknown is None else min(max(1 - unknown, 0.0), 1.0),
            "positivity": _ratio(own.positives, own.tests * solution.tests_taken_share + own.screening_tests),
            "traced_attack_rate": _ratio(workload.infected_calls * infections, own.calls),
            "contacts_confirmed_share": _ratio(
                workload.infected_calls * workload.confirmed_if_notified * infections, own.calls
            ),
            "contacts_per_case": _ratio(own.calls, own.interviews * programme.tracing_coverage),
            "tests": all_tests,
            "manual_traces": work.calls,
            "interviews": work.interviews,
            "quarantine_person_days": min(work.quarantine_days + work.isolation_days, people),
            "contact_quarantine_days": min(work.quarantine_days, people),
            "under_follow_up": min(work.follow_up_days, people),
            "doses": work.doses,
            "daily_admissions": None if admitted is None else infections * admitted * (1 - solution.cured_share),
            "tracers_needed": tracers_needed(scenario, work),
            "tests_served_share": 1 - (1 - tests_served) * work.tests / (all_tests or 1),
            "manual_traces_served_share": calls_served,
            "interviews_served_share": 1.0 if programme.tracers is None else calls_served,
            "testing_overwhelmed_at": testing_limit,
            "tracing_overwhelmed_at": tracing_limit,
        }


def _ratio(top: float, bottom: float) -> float | None:
    return top / bottom if abs(bottom) > 1e-12 else None


def estimate(
    scenario: Scenario, baseline: Baseline, simulated: Correction = NO_CORRECTION, near: Estimate | None = None
) -> Estimate:
    """Starting `near` the estimate for a like scenario is quicker, and good to about four figures."""
    return _estimate(_solved(Batch([scenario], [baseline]), [axes_of(scenario)], near), 0, simulated)


def estimate_each(
    scenarios: Iterable[Scenario | InputError], simulated: Correction = NO_CORRECTION, near: Estimate | None = None
) -> Iterator[Estimate | InputError]:
    """As `estimate`, and much quicker. An error takes its scenario's place, and one that is given is passed on.

    Each estimate holds on to its whole batch, so take what is needed from it and let it go.
    """
    for block in _blocks(scenarios):
        found: dict[int, Estimate | InputError] = {}
        batches: dict[tuple[Switches, int], list[tuple[int, Scenario, Baseline, Axes]]] = defaultdict(list)
        for place, scenario in enumerate(block):
            if isinstance(scenario, InputError):
                found[place] = scenario
            elif isinstance(baseline := attempted(baseline_of, scenario), InputError):
                found[place] = baseline
            else:
                axes = axes_of(scenario)
                batches[switches_of(scenario), len(axes.nodes)].append((place, scenario, baseline, axes))
        for alike in batches.values():
            places, members, baselines, each_axes = zip(*alike, strict=True)
            solutions = _solved(Batch(members, baselines), each_axes, near)
            found |= {place: attempted(_estimate, solutions, at, simulated) for at, place in enumerate(places)}
        yield from (found[place] for place in range(len(block)))


def _blocks(scenarios: Iterable[Scenario | InputError]) -> Iterator[list[Scenario | InputError]]:
    block, filled = [], 0
    for scenario in scenarios:
        block.append(scenario)
        filled += (
            _PLACES_WITH_CONTACT_TESTS if isinstance(scenario, Scenario) and scenario.programme.tests_contacts else 1
        )
        if filled >= BATCH_SIZE:
            yield block
            block, filled = [], 0
    if block:
        yield block


def _solved(batch: Batch, axes: Sequence[Axes], near: Estimate | None) -> Solutions:
    return solve(batch, axes, near.unlimited.start, LOOSE_TOLERANCE) if near else solve(batch, axes)


def _estimate(solutions: Solutions, index: int, simulated: Correction) -> Estimate:
    unlimited = solutions[index]
    if unlimited.scenario.programme.trace_on == "never":
        simulated = NO_CORRECTION
    solution, correction = unlimited.with_queues(simulated.work), simulated
    if simulated.r != 1 and solution is not unlimited:
        correction = simulated._replace(r=correction_kept(simulated, solution.r, unlimited.r, unlimited.untraced.r))
    return Estimate(solution, correction, unlimited, simulated)
