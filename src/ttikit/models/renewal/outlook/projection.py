"""The weeks ahead, with the programme, with parts of it, and with none."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from ttikit.core.arrays import Floats, floats
from ttikit.models.renewal.estimates import Estimate
from ttikit.models.renewal.outlook.arms import ISOLATION, NO_CALLS, NOTHING, WHOLE, arms_of, kernel_of
from ttikit.models.renewal.outlook.course import Course, course_of, cured_share, idle_course, work_of
from ttikit.models.renewal.solution import NO_QUEUES
from ttikit.models.renewal.steady_state.growth import growth_rate
from ttikit.models.renewal.workload.work import Work
from ttikit.scenario.staffing import staffing_of

# Infections change by at most this share in a step.
_GROWTH_PER_STEP = 0.06
_MOST_STEPS_A_DAY = 16
# Each with the arm that it is counted against.
COMPARATORS = {"averted": NOTHING, "averted_by_tracing": ISOLATION, "averted_by_calls": NO_CALLS}


def _prevented(without: float, with_it: float) -> float:
    """Two arms that do the same still differ by rounding."""
    return 0.0 if math.isclose(without, with_it, rel_tol=1e-9) else without - with_it


class Outlook:
    def __init__(self, found: Estimate) -> None:
        scenario, unlimited = found.scenario, found.unlimited
        self.scenario, self.days = scenario, 7 * scenario.simulation.weeks
        unchecked = found.baseline.r_before * unlimited.weight
        growth = growth_rate(unchecked, unlimited.age, unlimited.growth_rate or 0.0).item()
        self._per_day = min(max(math.ceil(abs(growth) / _GROWTH_PER_STEP), 1), _MOST_STEPS_A_DAY)
        step, steps = 1 / self._per_day, self.days * self._per_day
        idle = kernel_of(unlimited.age, unchecked, step, growth)
        self._arms = arms_of(found, step)
        self._courses: dict[str, Course] = {NOTHING: idle_course(scenario, idle, step, steps)}
        for name, arm in self._arms.items():
            self._courses[name] = course_of(arm, self._arms[ISOLATION], idle, steps)

    def daily_infections(self) -> dict[str, Floats]:
        return {name: course.infections[:: self._per_day] for name, course in self._courses.items()}

    def _ill_share(self, name: str) -> Floats:
        """[step]: infections that prophylaxis does not cure."""
        course, arm = self._courses[name], self._arms.get(name)
        if arm is None or not arm.scenario.programme.gives_prophylaxis:
            return np.ones_like(course.acting)
        return 1 - course.acting * floats([cured_share(arm, mix) for mix in course.mixes])

    def _work(self, name: str) -> dict[str, Floats]:
        course, arm, days = self._courses[name], self._arms.get(name), slice(None, None, self._per_day)
        infections, acting = course.infections[days], course.acting[days]
        amounts, confirmed = np.zeros((len(infections), len(Work._fields))), np.zeros_like(infections)
        if arm and course.mixes:
            mixes = course.mixes[days]
            amounts = floats([work_of(arm, *day) for day in zip(mixes, infections, acting, strict=True)])
            confirmed += [sum(s * arm.solution(at).workload.confirmed for at, s in mix.items()) for mix in mixes]
        elif arm:
            each, standing = arm.work(NO_QUEUES)
            amounts = infections[:, None] * each + standing
            confirmed += arm.solution(NO_QUEUES).workload.confirmed
        work: Any = Work(*amounts.T)
        people = self.scenario.population.size or math.inf
        return {
            "confirmed_cases": confirmed * acting * infections,
            "tests": work.tests + work.screening_tests,
            "calls": work.calls,
            "backlog": course.call_backlog[days],
            "test_backlog": course.test_backlog[days],
            "in_quarantine": np.minimum(work.quarantine_days, people),
            "under_follow_up": np.minimum(work.follow_up_days, people),
            "tracers_needed": floats(
                staffing_of(self.scenario).tracers_for(work.interviews, work.calls, work.follow_up_days)
            ),
            "doses": work.doses,
        }

    @cached_property
    def whole_work(self) -> dict[str, Floats]:
        return self._work(WHOLE)

    def summary(self) -> dict[str, float | None]:
        admitted, overwhelmed = self.scenario.pathogen.admissions_per_infection, self._courses[WHOLE].overwhelmed
        totals = {"infections": {name: float(course.new.sum()) for name, course in self._courses.items()}}
        totals["admissions"] = {
            name: (admitted or 0) * float(course.new @ self._ill_share(name)[:-1])
            for name, course in self._courses.items()
        }
        summary: dict[str, float | None] = {}
        for kind, by_arm in totals.items():
            found = {kind: by_arm[WHOLE]} | {
                f"{kind}_{key}": _prevented(by_arm[arm], by_arm[WHOLE]) for key, arm in COMPARATORS.items()
            }
            summary |= dict.fromkeys(found) if kind == "admissions" and admitted is None else found
        return summary | {
            "peak_tracers": float(self.whole_work["tracers_needed"].max()),
            "peak_in_quarantine": float(self.whole_work["in_quarantine"].max()),
            "peak_under_follow_up": float(self.whole_work["under_follow_up"].max()),
            "overwhelmed_on_day": None if overwhelmed is None else math.ceil(overwhelmed / self._per_day),
        }

    def table(self) -> dict[str, Any]:
        admitted, parts = self.scenario.pathogen.admissions_per_infection, []
        for name, infections in self.daily_infections().items():
            ill = infections * self._ill_share(name)[:: self._per_day]
            work = self._work(name)
            parts.append(
                {"day": np.arange(self.days + 1), "arm": np.full(self.days + 1, name), "infections": infections}
                | {"confirmed_cases": work.pop("confirmed_cases")}
                | {"admissions": ill * (math.nan if admitted is None else admitted)}
                | work
            )
        return {column: np.concatenate([part[column] for part in parts]) for column in parts[0]}
