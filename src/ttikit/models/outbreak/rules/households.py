"""Household sizes, and the rate of transmission within them that gives the scenario's R."""

import math
from collections.abc import Callable
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from ttikit.core.arrays import Floats, floats
from ttikit.inputs.surveys.survey import Survey
from ttikit.scenario.contacts import housemate_chances

# Beyond this, nearly every housemate who can be infected is.
_HIGHEST_RATE = 20.0
# In the log of the rate. The secant method's last step is below this, and its error far below that.
_TOLERANCE = 1e-6


class Calibration(NamedTuple):
    """`rate` is an average case's infectious contacts with each housemate; `infections` what that causes."""

    rate: float
    infections: float


@cache
def _binomials(count: int) -> tuple[Floats, Floats]:
    """Pascal's triangle, and the same with alternating signs."""
    size = np.arange(count)
    choose = special.comb(size[:, None], size)
    return choose, choose * (-1.0) ** (size[:, None] - size)


def _one_infector(escape: Floats) -> Floats:
    """[s, t]: the chance that t of s susceptible housemates escape one case. `escape[j]`: that a given j all do."""
    choose, alternating = _binomials(len(escape))
    # Inclusion and exclusion over the sets that escape.
    return floats(np.maximum((choose * escape) @ alternating, 0))


def _infections_per_case(chances: Floats, escape: Floats, discount: float) -> float:
    """Household infections per case, when each generation is `discount` times as common as the one before."""
    size = len(chances)
    steps = [np.eye(size), _one_infector(escape)]
    for _ in range(size):
        steps.append(steps[-1] @ steps[1])
    # later[s, i]: discounted cases still to come, with s susceptible and i infectious.
    powers, later = np.array(steps), np.zeros((size, size + 2))
    for susceptible in range(1, size):
        escaped = np.arange(susceptible)
        later[susceptible] = powers[:, susceptible, escaped] @ (
            discount * (susceptible - escaped + later[escaped, susceptible - escaped])
        )
    following = float(chances @ later[:, 1])
    return following / discount / (1 + following)


def _secant_root(infections: Callable[[float], float], target: float, start: float) -> float | None:
    """The rate that gives `target`, by the secant method on log scales. None unless it converges quickly."""
    rate, slope, previous = start, 1.0, None
    for _ in range(10):
        if not 1e-4 < rate < _HIGHEST_RATE:  # Below this, rounding in `infections` could mislead.
            return None
        excess = math.log(infections(rate) / target) if infections(rate) > 0 else math.nan
        if previous:
            slope = (excess - previous[1]) / math.log(rate / previous[0])
        if not slope > 0.01:
            return None
        previous, step = (rate, excess), -excess / slope
        rate *= math.exp(min(step, 2))
        if abs(step) < _TOLERANCE:
            return rate
    return None


@lru_cache(maxsize=64)
def calibrate(
    survey: Survey, r: float, target: float, dispersion: float, kinds: tuple[tuple[float, float], ...]
) -> Calibration:
    """The rate at which cases cause `target` household infections each, or as near as households allow.

    `kinds` holds each kind of case's share and relative infectiousness. In a growing epidemic each generation
    within a household is 1/R as common as the one before (Pellis, Ball and Trapman 2012).
    """
    chances = housemate_chances(survey)
    people = np.arange(len(chances))

    @cache
    def infections(rate: float) -> float:
        escape = sum(
            share * np.exp(-dispersion * np.log1p(people * rate * level / dispersion)) for share, level in kinds
        )
        return _infections_per_case(chances, floats(escape), 1 / max(r, 1))

    if target == 0:
        return Calibration(0.0, 0.0)
    root = _secant_root(infections, target, target / (float(chances @ people) or 1))

    def falls_short(rate: float) -> bool:
        return rate < root if root and abs(rate / root - 1) > _TOLERANCE / 10 else infections(rate) < target

    # Seeded results depend on the very rate at which this bisection ends. The root spares it nearly every evaluation.
    low, high = 1e-9, _HIGHEST_RATE
    for _ in range(24):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if falls_short(middle) else (low, middle)
    return Calibration(high, infections(high) if falls_short(high) else target)
