"""Parameters in, a `Result` out."""

import math
from typing import Any

import numpy as np

from ttikit.core.arrays import Floats, Ints
from ttikit.core.parameters.base import unused_warnings
from ttikit.core.result import Result, TableSource
from ttikit.core.simulation.intervals import around
from ttikit.core.simulation.threads import checked_seed, seed_or_new
from ttikit.models.kretzschmar import equations, growth, sampling
from ttikit.models.kretzschmar.parameters import Parameters

_R_NAMES = ("r_before", "r_isolation", "r_tracing")


def run(parameters: Parameters | None = None, *, seed: int | None = None, threads: int | None = None) -> Result:
    """Run Kretzschmar's model. `seed` matters only with `cases` or `samples`.

    Args:
        parameters: Its `Parameters`; by default, the defaults.
        seed: Fixes whatever is simulated. Without one, it is drawn and recorded.
        threads: How many to use; all cores by default. The numbers do not depend on it.

    Returns:
        A `Result`. `ttikit.describe("kretzschmar")` lists its outputs and tables.

    Example:
        >>> from ttikit.models import kretzschmar
        >>> round(kretzschmar.run().summary["r_before"], 1)
        1.2
    """
    p = parameters or Parameters()
    transmission = np.array(p.transmission, dtype=float)
    onset = equations.scaled_hazard(p.symptom_hazard, p.symptomatic_share)
    course = equations.course_of(p, transmission, onset)
    summary: dict[str, Any] = _reproduction_numbers(course)
    summary |= dict.fromkeys(("growth_rate_before", "growth_rate", "doubling_time"))
    tables: dict[str, TableSource] = {"infections": lambda: _infections_table(course)}
    intervals, notes = {}, []
    if p.generation_interval:
        notes.append("There is no growth rate or daily course, since generation_interval replaces the latent period.")
    else:
        latent = equations.latent_days(p)
        summary["growth_rate_before"] = growth.growth_rate(growth.by_age(latent, course.before))
        rate = summary["growth_rate"] = growth.growth_rate(growth.by_age(latent, course.tracing))
        summary["doubling_time"] = math.log(2) / rate if rate and rate > 0 else None
        tables["course"] = lambda: growth.daily_course(latent, course, p.initial_cases, p.course_days)
    if p.samples or p.cases:
        seed = seed_or_new(seed)
    if p.samples:
        drawn = _reproduction_numbers(sampling.uncertain_courses(p, np.random.default_rng([seed or 0, 0])))
        intervals = {name: tuple(np.quantile(values, [0.025, 0.975])) for name, values in drawn.items()}
        tables["samples"] = drawn
        notes.append(
            "Intervals come from the serial interval and incubation estimates, which reshape the daily vectors."
        )
    if p.cases:
        counts = sampling.individual_numbers(p, transmission, onset, np.random.default_rng([seed or 0, 1]))
        summary["r_individual_mean"], intervals["r_individual_mean"] = _mean_of(counts)
        tables["secondary_cases"] = {
            "infections": np.arange(len(counts)),
            "cases": counts,
            "share": counts / counts.sum(),
        }
    return Result(
        "kretzschmar",
        p,
        summary,
        intervals=intervals,
        tables=tables,
        seed=checked_seed(seed),
        notes=notes,
        warnings=unused_warnings(p),
    )


def _reproduction_numbers(course: equations.Course) -> dict[str, Floats]:
    before, isolation, tracing = (by_day.sum(axis=-1) for by_day in course[:3])
    averted = (before - tracing) / np.maximum(before, 1e-300)
    return dict(zip(_R_NAMES, (before, isolation, tracing), strict=True)) | {"averted": np.round(averted, 12)}


def _infections_table(course: equations.Course) -> dict[str, Any]:
    return {"infectious_day": np.arange(1, len(course.before) + 1)} | dict(zip(_R_NAMES, course, strict=False))


def _mean_of(counts: Ints) -> tuple[float, tuple[float, float]]:
    values, people = np.arange(len(counts)), int(counts.sum())
    mean = float(values @ counts / people)
    return mean, around(mean, float((values - mean) ** 2 @ counts) / people / max(people - 1, 1))
