"""Household sizes, and the rate of transmission within them that gives the scenario's R."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from ttikit.core.arrays import Floats, floats
from ttikit.inputs.surveys.survey import Survey
from ttikit.scenario.contacts import housemate_chances

# Beyond this, nearly every housemate who can be infected is.
_HIGHEST_RATE = 20.0


class Calibration(NamedTuple):
    """`rate` is an average case's infectious contacts with each housemate; `infections` what that causes."""

    rate: float
    infections: float


def _one_infector(escape: Floats) -> Floats:
    """[s, t]: the chance that t of s susceptible housemates escape one case. `escape[j]`: that a given j all do."""
    size = np.arange(len(escape))
    choose = special.comb(size[:, None], size)
    # Inclusion and exclusion over the sets that escape.
    return floats(np.maximum((choose * escape) @ (choose * (-1.0) ** (size[:, None] - size)), 0))


def _infections_per_case(chances: Floats, escape: Floats, discount: float) -> float:
    """Household infections per case, when each generation is `discount` times as common as the one before."""
    size = len(chances)
    steps = [np.eye(size), _one_infector(escape)]
    for _ in range(size):
        steps.append(steps[-1] @ steps[1])
    # later[s, i]: discounted cases still to come, with s susceptible and i infectious.
    powers, later = np.array(steps), np.zeros((size, size + 2))
    for susceptible in range(1, size):
        left = np.arange(susceptible)
        later[susceptible] = powers[:, susceptible, left] @ (
            discount * (susceptible - left + later[left, susceptible - left])
        )
    following = float(chances @ later[:, 1])
    return following / discount / (1 + following)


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

    def infections(rate: float) -> float:
        escape = sum(
            share * np.exp(-dispersion * np.log1p(people * rate * level / dispersion)) for share, level in kinds
        )
        return _infections_per_case(chances, floats(escape), 1 / max(r, 1))

    if target == 0:
        return Calibration(0.0, 0.0)
    low, high = 1e-9, _HIGHEST_RATE
    for _ in range(24):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if infections(middle) < target else (low, middle)
    return Calibration(high, min(infections(high), target))
