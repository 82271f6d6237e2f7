"""A scenario's R, growth and workload, as plain numbers. Analyses that need many of these start here."""

import math
from dataclasses import dataclass
from functools import cached_property

from ttikit.models.renewal.correction import NO_CORRECTION, Correction
from ttikit.models.renewal.solution import (
    Solution,
    loads_of,
    solve_roughly,
    solve_with_waits,
    tracers_needed,
    with_queues,
)
from ttikit.models.renewal.steady_state.growth import growth_rate
from ttikit.models.renewal.workload.totals import Work
from ttikit.scenario.baseline import Baseline
from ttikit.scenario.schema import Scenario


@dataclass(frozen=True)
class Estimate:
    """`ample` is the solution with no queues. `simulated` is the correction there, and `correction` with them."""

    solution: Solution
    correction: Correction
    ample: Solution
    simulated: Correction

    @cached_property
    def untraced(self) -> Solution:
        return untraced(self.ample)

    @cached_property
    def averted_untraced(self) -> float:
        found = with_queues(self.untraced, NO_CORRECTION.work)
        return 1 - min(float(found.steady.left.sum()), 1.0)

    @property
    def r(self) -> float:
        return self.solution.baseline.r_before * (1 - self.averted)

    @property
    def averted(self) -> float:
        return 1 - min(float(self.solution.steady.left.sum()) * self.correction.r, 1.0)

    @cached_property
    def daily(self) -> Work:
        return self.solution.daily(self.correction.work)

    @property
    def loads(self) -> tuple[float, float]:
        return loads_of(self.solution.scenario, self.daily)

    @property
    def growth_rate(self) -> float | None:
        solution, growth = self.solution, self.solution.steady.growth_rate
        if growth is None or self.correction.r == 1:
            return growth
        left = solution.steady.left
        return growth_rate(left * self.r / left.sum(), solution.tracing.grid.age, growth) if self.r else None

    def summary(self) -> dict[str, float | None]:
        solution, work, growth = self.solution, self.daily, self.growth_rate
        scenario, left, workload = solution.scenario, solution.steady.left, solution.workload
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
        unknown = _ratio(workload.confirmed_untold, workload.confirmed)
        return {
            "r_before": r_before,
            "r_effective": self.r,
            "averted": self.averted,
            "growth_rate": growth,
            "doubling_days": _ratio(math.log(2), growth or 0),
            "generation_interval": _ratio(float((left * solution.tracing.grid.age).sum()), float(left.sum())),
            "confirmed_share": workload.confirmed,
            "known_contact_share": None if unknown is None else min(max(1 - unknown, 0.0), 1.0),
            "positivity": _ratio(
                own.positives, own.tests * solution.tracing.generation.test_wait.share + own.screening_tests
            ),
            "traced_attack_rate": _ratio(workload.infected_calls * infections, own.calls),
            "contacts_confirmed_share": _ratio(
                workload.infected_calls * workload.confirmed_if_told * infections, own.calls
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


def untraced(ample: Solution) -> Solution:
    # Any scenario stays valid with no tracing, so it needs no new check.
    programme = ample.scenario.programme.model_copy(update={"trace_on": "never"})
    return ample.traced_as(ample.scenario.model_copy(update={"programme": programme}))


def correction_kept(correction: Correction, r: float, ample_r: float, untraced_r: float) -> float:
    """Whatever weakens tracing takes the same share from its simulated features as from the rest."""
    kept = min(max((untraced_r - r) / (untraced_r - ample_r), 0), 1) if untraced_r > ample_r else 1
    return 1 + (correction.r - 1) * kept


def estimate(
    scenario: Scenario, baseline: Baseline, simulated: Correction = NO_CORRECTION, near: Estimate | None = None
) -> Estimate:
    """Starting `near` the estimate for a like scenario is quicker, and good to about five figures."""
    if scenario.programme.trace_on == "never":
        simulated = NO_CORRECTION
    ample = solve_roughly(scenario, baseline, near.ample.steady) if near else solve_with_waits(scenario, baseline)
    solution, correction = with_queues(ample, simulated.work), simulated
    if simulated.r != 1 and solution is not ample:
        correction = simulated._replace(r=correction_kept(simulated, solution.r, ample.r, untraced(ample).r))
    return Estimate(solution, correction, ample, simulated)
