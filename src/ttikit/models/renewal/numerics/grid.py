"""The grid: incubation periods, by time from onset, by age of infection.

Throughout the model, arrays are indexed by these names.

    app      0 without the app, 1 with it
    period   a band of incubation periods
    node     a time from onset; an event at a node comes before the cell of the same number
    cell     the stretch between one node and the next, in which transmission happens
    age      a time from infection; `told` is the age at which a case is told
"""

from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from ttikit.core.arrays import Floats, floats
from ttikit.core.distributions.delay import Delay
from ttikit.models.renewal.numerics.delays import Mixing, Points, share_below
from ttikit.scenario.pathogens.timing import Timing
from ttikit.scenario.schema import Scenario

_PERIODS, _WITHIN_PERIOD, _PROFILE_NODES, _EARLY_NODES, _LATE_NODES, _AGES = 18, 3, 16, 14, 8, 24
# In normal scores. What lies beyond is one last band, so even the heaviest tail has a growth rate.
_INCUBATION_REACH, _PROFILE_REACH = 3.1, 3.7
# Later than any delay can make an event matter.
FAR = 5000.0


class _Course(NamedTuple):
    """What depends on the pathogen alone."""

    periods: Floats  # [period, point within it]
    chances: Floats
    bounds: Floats
    unborn: Floats  # [period, point]: the share of the profile that would come before infection
    nodes: Floats
    ages: Floats
    last_transmission: float
    quantiles: tuple[Floats, Floats]


@lru_cache(maxsize=16)
def _course(timing: Timing, fineness: int, early_tests: bool) -> _Course:
    cuts = special.ndtr(np.linspace(-_INCUBATION_REACH, _INCUBATION_REACH, fineness * _PERIODS - 1))
    cuts = np.concatenate([[0.0], cuts, [1.0]])
    chances = np.diff(cuts)
    within = (np.arange(_WITHIN_PERIOD) + 0.5) / _WITHIN_PERIOD
    periods = timing.incubation.quantile(cuts[:-1, None] + chances[:, None] * within)
    bounds = timing.incubation.quantile(np.clip(cuts, chances[0] / 8, 1 - chances[-1] / 8))
    levels = special.ndtr(np.linspace(-_PROFILE_REACH, _PROFILE_REACH, 4 * fineness * _PROFILE_NODES + 1))
    times = timing.profile.quantile(levels)
    usual = max(float(periods.mean(axis=1) @ chances + times[len(times) // 2]), float(np.ptp(times)) / 8, 0.25)
    longest = max(float(bounds[-1] + times[-1]), 2 * usual)
    # Little happens long before onset, unless people without symptoms are tested.
    count = fineness * (_EARLY_NODES if early_tests else 1)
    early = np.append(-np.geomspace(max(bounds[-1], usual), usual / 25, count), 0.0)
    late = np.geomspace(usual / 10, max(5 * usual, 40), fineness * _LATE_NODES)
    # Evenly spaced while most transmission happens, and ever wider after it.
    ages = usual * np.sinh(np.linspace(0, np.arcsinh(max(longest, 30) / usual * 2), fineness * _AGES)) / 2
    return _Course(
        periods,
        chances,
        bounds,
        timing.profile.before(-periods),
        np.concatenate([times[::4], early, late, [FAR]]),
        np.append(ages, FAR),
        float(times[-1]),
        (levels, times),
    )


class Grid:
    """`weight[period, cell]` is the share of all transmission there, before any programme."""

    def __init__(self, timing: Timing, fineness: int, early_tests: bool, marks: tuple[float, ...]) -> None:
        course = _course(timing, fineness, early_tests)
        self._profile = timing.profile
        self.sub_periods, self.chances, self.ages = course.periods, course.chances, course.ages
        self.periods = course.periods.mean(axis=1)
        self.bounds = course.bounds
        self.nodes = np.unique(np.concatenate([course.nodes, marks]))
        self.levels = np.where(self.nodes > course.last_transmission, 1.0, timing.profile.before(self.nodes))
        self.levels[0] = 0.0
        self.times = np.clip(
            np.interp((self.levels[:-1] + self.levels[1:]) / 2, *course.quantiles), self.nodes[:-1], self.nodes[1:]
        )
        unborn = np.minimum(course.unborn, 1 - 1e-12)[:, :, None]
        redrawn = np.diff(np.maximum(self.levels, unborn)) / (1 - unborn)
        self.weight = self.chances[:, None] * redrawn.mean(axis=1)
        self.age = np.maximum(self.periods[:, None] + self.times, 0.01)
        self.at_age = Mixing(self.ages, self.age)
        self.past = np.triu(np.ones((len(self.nodes), len(self.times))))
        self._spread = np.hypot(np.diff(self.bounds)[:, None], np.minimum(np.diff(self.nodes), self.ages[1] * 8)) / 2
        half_step = np.gradient(self.ages[:-1]) / 2
        self.age_spread = np.minimum(np.append(half_step, half_step[-1]), self.ages)

    @cached_property
    def lags(self) -> Floats:
        """[cell, node]: from an infection to a time in the infector's illness."""
        return floats(self.nodes - self.times[:, None])

    @cached_property
    def at_lag(self) -> Mixing:
        return Mixing(self.ages, self.lags)

    @cached_property
    def node_ages(self) -> Mixing:
        """[period, node], as ages."""
        return Mixing(self.ages, self.periods[:, None] + self.nodes)

    @cached_property
    def ages_from_onset(self) -> Mixing:
        """[period, age], as nodes."""
        return Mixing(self.nodes, self.ages - self.periods[:, None])

    def placed(self, delay: Points) -> Floats:
        """[node]: the chances of onset + `delay`."""
        return Mixing(self.nodes, delay.days).total(delay.chances)

    def placed_exactly(self, delay: Delay) -> Floats:
        """As `placed`, but keeping the share of transmission that comes later, not the mean."""
        days, chances = delay.distribution.nodes
        lower = np.minimum(np.searchsorted(self.nodes, days, side="right") - 1, len(self.nodes) - 2)
        share = share_below(self._profile.before(days), self.levels[lower], self.levels[lower + 1])
        size = len(self.nodes)
        return floats(np.bincount(lower, chances * (1 - share), size) + np.bincount(lower + 1, chances * share, size))

    def younger_than(self, days: float) -> Floats:
        """[period, cell]: the share of transmission there that comes less than `days` after infection."""
        return share_below(days, np.maximum(self.age - self._spread, 0), self.age + self._spread)

    def told_before(self, days: float) -> Floats:
        """[told]"""
        return share_below(days, self.ages - self.age_spread, self.ages + self.age_spread)

    def onset_before(self, days: float) -> Floats:
        """[period]"""
        return share_below(days, self.bounds[:-1], self.bounds[1:])

    def told_by_onset(self) -> Floats:
        """[period, told]"""
        spread = np.hypot(np.diff(self.bounds)[:, None] / 2, self.age_spread)
        spread = np.minimum(spread, self.ages)
        return 1 - share_below(self.ages - self.periods[:, None], -spread, spread)


_shared_grid = lru_cache(maxsize=64)(Grid)


def grid_for(scenario: Scenario, fineness: int = 1) -> Grid:
    """Most changes to a scenario leave its grid alone."""
    programme = scenario.programme
    # With a node at each, fixed delays are exact, and so is which of two comes first.
    test = float(programme.onset_to_test)
    marks = [float(programme.onset_to_isolation), test, test + float(programme.test_to_result)]
    marks += [programme.isolation_days] if programme.isolation_days is not None else []
    if programme.checks_contacts:
        watched = float(programme.monitored_onset_to_isolation)
        marks += [watched, watched + float(programme.test_to_result)]
    early_tests = programme.tests_contacts or programme.screening.coverage > 0
    return _shared_grid(scenario.pathogen.timing, fineness, early_tests, tuple(marks))
