"""One arm of the outlook, step by step: infections, the susceptibles they use up, and the queues they make.

Work is counted on the day of the infection that brings it, as in the headline. Waits act mostly through
tracing, so what a day's cases cause depends on the waits of the day on which their infectors were infected. Before
day 0, those are the waits of the headline's R.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ttikit.core.arrays import Floats, floats
from ttikit.models.renewal.numerics.arrays import share_below
from ttikit.models.renewal.outlook.arms import Arm, Kernel
from ttikit.models.renewal.solution import NO_QUEUES, Level
from ttikit.models.renewal.workload.queues import NO_WAIT, Queue, Waits, loads_of
from ttikit.models.renewal.workload.work import Work
from ttikit.scenario.contacts import asked_share
from ttikit.scenario.schema import Scenario
from ttikit.scenario.staffing import staffing_of

Mix = dict[Level, float]
_ALL_AT_ONCE: Mix = {NO_QUEUES: 1.0}


def _mix(tests: Waits, calls: Waits) -> Mix:
    return {(test, call): a * b for test, a in tests.items() for call, b in calls.items()}


def _mixed(mix: Mix, value: Callable[[Level], Floats]) -> Floats:
    if mix == _ALL_AT_ONCE:
        return value(NO_QUEUES)
    return floats(sum(share * value(level) for level, share in mix.items()))


@dataclass
class Course:
    """An entry for each step. `infections` is a daily rate; `acting` the share of them whom the programme meets."""

    infections: Floats
    new: Floats
    acting: Floats
    test_backlog: Floats
    call_backlog: Floats
    mixes: list[Mix] = field(default_factory=list)
    overwhelmed: int | None = None

    @classmethod
    def empty(cls, steps: int) -> "Course":
        infections, tests, calls = np.zeros((3, steps + 1))
        return cls(infections, np.zeros(steps), np.ones(steps + 1), tests, calls)


def _from_before_day_0(kernel: Kernel, step: float, size: int) -> Floats:
    """The infections that earlier cases cause, for each on day 0, when those have been in steady growth."""
    days = step * np.arange(len(kernel.by_lag))
    with np.errstate(divide="ignore"):
        discounted = np.log(kernel.by_lag) - kernel.growth_rate * days
    later = np.logaddexp.accumulate(discounted[:0:-1])[::-1] + kernel.growth_rate * days[:-1]
    return np.pad(np.exp(later), (0, size - len(later)))


class _Start:
    """With `start_day`: the programme meets cases whose onset comes later, and traces from those."""

    def __init__(self, arm: Arm, isolation: Arm, idle: Kernel) -> None:
        self._day, self._idle, self._isolation = (
            arm.scenario.programme.start_day,
            idle,
            isolation.kernel(isolation.past),
        )
        self._axes, self._transmitted_by = arm.solution(NO_QUEUES).axes, arm.transmission_by_time

    def _onset_before_start(self, day: float) -> Floats:
        """[period], for a case infected on `day`."""
        return share_below(self._day - day, self._axes.bounds[:-1], self._axes.bounds[1:])

    def acting(self, day: float) -> float:
        return float(1 - self._axes.chances @ self._onset_before_start(day))

    def kernel(self, day: float, whole: Floats) -> Floats:
        late = 1 - self._onset_before_start(day)
        traced = float(np.interp(day - self._day, *self._transmitted_by, left=0, right=1))
        isolating = self._idle.by_lag + late @ (self._isolation.by_period - self._idle.by_period)
        return np.maximum(isolating + traced * (whole - self._isolation.by_lag), 0)


def _spread(scenario: Scenario, pressure: Floats, step: float, steps: int, caused: "_Cohorts | Floats") -> Course:
    """`pressure` is the infections there would be with as many susceptibles as on day 0."""
    at_first = susceptibles = scenario.population.susceptibles
    course = caused.course if isinstance(caused, _Cohorts) else Course.empty(steps)
    infections, new = course.infections, course.new
    for at in range(steps + 1):
        before = float(pressure[at])
        rate = infections[at] = before * susceptibles / at_first
        kernel, immunising = caused.advance(at, rate) if isinstance(caused, _Cohorts) else (caused, 0.0)
        pressure[at : at + len(kernel)] += rate * kernel
        if at < steps:
            after = float(pressure[at + 1])
            # The mean over the step, exact for exponential growth.
            change = math.log(after / before) if after > 0 < before else 0.0
            mean = (after - before) / change if abs(change) > 1e-6 else (after + before) / 2
            new[at] = taken = -susceptibles * math.expm1(-step * mean / at_first)
            susceptibles = (susceptibles - taken) * math.exp(-step * immunising)
    return course


class _Cohorts:
    """What each step's cases cause, where queues, a late start or prophylaxis for the uninfected change that."""

    def __init__(self, arm: Arm, start: _Start | None, steps: int) -> None:
        self._arm, self._start, scenario = arm, start, arm.scenario
        programme, usual = scenario.programme, arm.kernel(arm.past).by_lag
        self._tests = Queue(programme.test_capacity, programme.max_wait_days)
        staff = programme.tracing_capacity if programme.tracers is None else programme.tracers
        self._calls = Queue(staff, programme.max_wait_days)
        self._lag = round(float(usual @ np.arange(len(usual)) / (usual.sum() or 1)))
        self._asked = (scenario.population.size or 0) * asked_share(scenario)
        self._immunises = programme.gives_prophylaxis
        self._staffing, self.course = staffing_of(scenario), Course.empty(steps)

    def advance(self, at: int, infections: float) -> tuple[Floats, float]:
        """The kernel, and the daily rate at which susceptibles are made immune."""
        arm, course, immunising = self._arm, self.course, 0.0
        programme = arm.scenario.programme
        if self._start:
            course.acting[at] = self._start.acting(at * arm.step)
        tests = calls = NO_WAIT
        if programme.is_limited or self._immunises:
            mix = course.mixes[-1] if course.mixes else {arm.past: 1.0}
            work = Work(*work_of(arm, mix, infections, float(course.acting[at])).tolist())
            demand = (
                work.calls
                if programme.tracers is None
                else self._staffing.tracers_for(work.interviews, work.calls, work.follow_up_days)
            )
            course.test_backlog[at] = self._tests.backlog
            course.call_backlog[at] = self._calls.backlog * work.calls / (demand or 1)
            tests, calls = self._tests.advance(work.tests, arm.step), self._calls.advance(demand, arm.step)
            if course.overwhelmed is None and not (tests is calls is NO_WAIT):
                course.overwhelmed = at
            if self._immunises:
                cured = infections * float(course.acting[at]) * cured_share(arm, mix)
                immunising = max(work.doses * programme.prophylaxis.efficacy - cured, 0) / self._asked
        course.mixes.append(_mix(tests, calls))
        met = course.mixes[at - self._lag] if at >= self._lag else {arm.past: 1.0}
        kernel = _mixed(met, lambda level: arm.kernel(level).by_lag)
        return (self._start.kernel(at * arm.step, kernel) if self._start else kernel), immunising


def work_of(arm: Arm, mix: Mix, infections: float, acting: float) -> Floats:
    each, standing = _mixed(mix, arm.work)
    return floats(acting * (infections * each + standing))


def cured_share(arm: Arm, mix: Mix) -> float:
    return sum(share * arm.solution(level).cured_share for level, share in mix.items())


def idle_course(scenario: Scenario, idle: Kernel, step: float, steps: int) -> Course:
    pressure = scenario.population.daily_infections * _from_before_day_0(idle, step, steps + len(idle.by_lag) + 1)
    return _spread(scenario, pressure, step, steps, idle.by_lag)


def course_of(arm: Arm, isolation: Arm, idle: Kernel, steps: int) -> Course:
    scenario, step, programme = arm.scenario, arm.step, arm.scenario.programme
    today, own = scenario.population.daily_infections, arm.kernel(arm.past)
    start = _Start(arm, isolation, idle) if programme.start_day else None
    lags = len(own.by_lag)
    pressure = today * _from_before_day_0(idle if start else own, step, steps + lags + 1)
    for ago in range(1, lags) if start else ():
        assert start
        if not start.acting(-ago * step):
            break
        change = start.kernel(-ago * step, own.by_lag) - idle.by_lag
        pressure[: lags - ago] += today * math.exp(min(-idle.growth_rate * ago * step, 50)) * change[ago:]
    pressure = np.maximum(pressure, 0)
    pressure[0] = today
    if not (start or programme.gives_prophylaxis) and arm.past == NO_QUEUES:
        course = _spread(scenario, pressure.copy(), step, steps, own.by_lag)
        # Work rises with infections, so if the busiest day has no queue, none has.
        if (
            not programme.is_limited
            or max(loads_of(scenario, Work(*work_of(arm, _ALL_AT_ONCE, course.infections.max(), 1.0)))) <= 1
        ):
            return course
    return _spread(scenario, pressure, step, steps, _Cohorts(arm, start, steps))
