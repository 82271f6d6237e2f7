"""The growth rate, and the daily course of an outbreak (section 1)."""

import numpy as np

from ttikit.core.arrays import Floats
from ttikit.models.kretzschmar.equations import Course

_MOST_PEOPLE = 1e15


def by_age(latent: Floats, by_day: Floats) -> Floats:
    """A quantity given by infectious day, by days since infection instead, from day 0."""
    return np.concatenate([[0.0, 0.0], np.convolve(latent, by_day)])


def growth_rate(infections: Floats) -> float | None:
    """The r with Σ infections[g] e^(−r g) = 1 (Euler–Lotka). None if nobody is infected."""
    ages = np.flatnonzero(infections > 0)
    if not len(ages):
        return None
    logs, rate = np.log(infections[ages]), 0.0
    for _ in range(100):  # Newton's method on the logarithm, which is convex.
        exponents = logs - rate * ages
        peak = exponents.max()
        weights = np.exp(exponents - peak)
        total = weights.sum()
        step = float((peak + np.log(total)) * total / (weights @ ages))
        rate += step
        if abs(step) < 1e-9:
            break
    return rate


def daily_course(latent: Floats, course: Course, initial_cases: float, days: int) -> dict[str, np.ndarray]:
    """Expected numbers in each state. It stops early if they pass any real population."""
    infections = by_age(latent, course.tracing)
    new = np.zeros(days + len(infections) + 1)
    new[0] = initial_cases
    for day in range(days + 1):
        new[day : day + len(infections)] += new[day] * infections
        if new[day] > _MOST_PEOPLE:
            break
    new = new[: day + 1]
    states = {
        "latent": np.concatenate([[1.0], np.cumsum(latent[::-1])[::-1]]),
        "infectious": by_age(latent, course.undiagnosed),
        "isolated": by_age(latent, 1 - course.undiagnosed),
    }
    return {"day": np.arange(len(new)), "new_infections": new} | {
        name: np.convolve(new, chances)[: len(new)] for name, chances in states.items()
    }
