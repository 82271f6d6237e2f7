"""Where one scenario's incubation periods, times from onset and ages lie: section 8 of the method."""

from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from ttikit.core.arrays import Floats, floats
from ttikit.core.distributions.families import Distribution
from ttikit.scenario.pathogens.timing import Timing
from ttikit.scenario.schema import Scenario

_PERIODS, _WITHIN_PERIOD, _PROFILE_NODES, _EARLY_NODES, _LATE_NODES, _AGES = 18, 3, 16, 14, 8, 24
# In normal scores. What lies beyond is one last band, so even the heaviest tail has a growth rate.
_INCUBATION_REACH, _PROFILE_REACH = 3.1, 3.7
# Later than any delay can make an event matter.
FAR = 5000.0


@dataclass(frozen=True, eq=False)
class Axes:
    """These arrays have only the axes that are stated."""

    chances: Floats  # [period]
    sub_periods: Floats  # [period, point within it]
    periods: Floats  # [period]: the mean of those
    bounds: Floats  # [period + 1]
    redrawn: Floats  # [period, point within it]: G(−I), the share of the profile that would come before infection
    nodes: Floats  # [node]
    levels: Floats  # [node]: G there
    times: Floats  # [cell]: the median time of transmission within it
    ages: Floats  # [age]
    profile: Distribution


class _Levels(NamedTuple):
    chances: Floats
    incubation: Floats  # The points within each period, and then the bounds
    profile: Floats


@cache
def _levels(fineness: int) -> _Levels:
    cuts = special.ndtr(np.linspace(-_INCUBATION_REACH, _INCUBATION_REACH, fineness * _PERIODS - 1))
    cuts = np.concatenate([[0.0], cuts, [1.0]])
    chances = np.diff(cuts)
    within = cuts[:-1, None] + chances[:, None] * (np.arange(_WITHIN_PERIOD) + 0.5) / _WITHIN_PERIOD
    bounds = np.clip(cuts, chances[0] / 8, 1 - chances[-1] / 8)
    profile = special.ndtr(np.linspace(-_PROFILE_REACH, _PROFILE_REACH, 4 * fineness * _PROFILE_NODES + 1))
    return _Levels(chances, np.append(within, bounds), profile)


@cache
def _from_0_to_1(count: int) -> Floats:
    return np.linspace(0, 1, count)


def _geometric(first: float, last: float, count: int) -> Floats:
    share = _from_0_to_1(count)
    return floats(first ** (1 - share) * last**share)


@lru_cache(maxsize=128)
def _axes(timing: Timing, fineness: int, early_tests: bool, marks: tuple[float, ...]) -> Axes:
    levels = _levels(fineness)
    points, count = timing.incubation.quantile(levels.incubation), len(levels.chances)
    sub_periods, bounds = points[: -count - 1].reshape(count, -1), points[-count - 1 :]
    periods = sub_periods.sum(axis=1) / _WITHIN_PERIOD
    quantiles = timing.profile.quantile(levels.profile)
    first, median, last = float(quantiles[0]), float(quantiles[len(quantiles) // 2]), float(quantiles[-1])
    usual = max(float(periods @ levels.chances) + median, (last - first) / 8, 0.25)
    longest = max(float(bounds[-1]) + last, 2 * usual, 30)
    # Little happens long before onset, unless people without symptoms are tested.
    early = -_geometric(max(float(bounds[-1]), usual), usual / 25, fineness * (_EARLY_NODES if early_tests else 1))
    late = _geometric(usual / 10, max(5 * usual, 40), fineness * _LATE_NODES)
    nodes = floats(sorted({*quantiles[::4].tolist(), *early.tolist(), *late.tolist(), *marks, 0.0, FAR}))
    shares = timing.profile.before(np.concatenate([nodes, -sub_periods.ravel()]))
    reached = np.where(nodes > last, 1.0, shares[: len(nodes)])
    reached[0] = 0.0
    medians = np.interp((reached[:-1] + reached[1:]) / 2, levels.profile, quantiles)
    # Evenly spaced while most transmission happens, and ever wider after it.
    ages = usual / 2 * np.sinh(np.arcsinh(2 * longest / usual) * _from_0_to_1(fineness * _AGES))
    return Axes(
        levels.chances,
        sub_periods,
        periods,
        bounds,
        shares[len(nodes) :].reshape(count, -1),
        nodes,
        reached,
        np.minimum(np.maximum(medians, nodes[:-1]), nodes[1:]),
        np.concatenate([ages, [FAR]]),
        timing.profile,
    )


def axes_of(scenario: Scenario, fineness: int = 1) -> Axes:
    """Most changes to a scenario leave its axes alone."""
    programme = scenario.programme
    # With a node at each, fixed delays are exact, and so is which of two comes first.
    test, result = float(programme.onset_to_test), float(programme.test_to_result)
    marks = [float(programme.onset_to_isolation), test, test + result]
    marks += [programme.isolation_days] if programme.isolation_days is not None else []
    if programme.checks_contacts:
        monitored = float(programme.monitored_onset_to_isolation)
        marks += [monitored, monitored + result]
    early_tests = programme.tests_contacts or programme.screening.coverage > 0
    return _axes(scenario.pathogen.timing, fineness, early_tests, tuple(marks))
