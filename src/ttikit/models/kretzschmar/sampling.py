"""Individual reproduction numbers (section 3.2) and parameter uncertainty (section 4.1)."""

import numpy as np
from numpy.typing import ArrayLike

from ttikit.core.arrays import Floats, Ints
from ttikit.core.distributions.families import weibull_from_moments
from ttikit.core.errors import InputError
from ttikit.core.simulation.intervals import Z
from ttikit.models.kretzschmar import equations
from ttikit.models.kretzschmar.parameters import ESTIMATES, Parameters
from ttikit.scenario.pathogens.daily_timing import checked_whole_days

# Chunks are this many array cells, whatever the infectious period.
_CELLS = 1_000_000
# The counts have an entry for every number of infections up to the largest.
MAX_SAMPLED_R = 10_000


def individual_numbers(p: Parameters, transmission: Floats, onset: Floats, generator: np.random.Generator) -> Ints:
    """How many of `p.cases` infect 0, 1, 2… people."""
    close, size = equations.susceptible_contacts(p, transmission)
    by_day = np.add(*equations.infections(p, transmission))
    if by_day.sum() > MAX_SAMPLED_R:
        raise InputError(f"can be drawn only up to an R of {MAX_SAMPLED_R:,}, and R is {by_day.sum():,.0f}.", "cases")
    remaining = equations.still_to_come(p, by_day)
    chances, hazards = zip(*equations.diagnosis_hazards(p, onset), strict=True)
    counts, chunk = np.zeros(1, dtype=np.int64), _CELLS // len(transmission)
    for people, diagnosis in zip(generator.multinomial(p.cases, chances), hazards, strict=True):
        psi_close, psi_casual = equations.prevented(p, diagnosis, remaining)
        for start in range(0, people, chunk):
            shape = (min(chunk, people - start), len(transmission))
            # One draw a person, so each has a single day of diagnosis.
            infects = transmission * (generator.random((shape[0], 1)) < equations.not_yet(diagnosis))
            casual = generator.negative_binomial(np.maximum(size, 1e-300), p.casual_p, shape)
            infected = generator.binomial(generator.poisson(close, shape), infects * np.clip(1 - psi_close, 0, 1))
            infected += generator.binomial(casual, infects * p.casual_transmissibility * np.clip(1 - psi_casual, 0, 1))
            found = np.bincount(infected.sum(axis=1), minlength=len(counts))
            found[: len(counts)] += counts
            counts = found
    return counts


def daily_shape(mean: ArrayLike, sd: ArrayLike, latent: Floats, days: int) -> Floats:
    """A Weibull time since infection, as shares by infectious day."""
    shape, scale = weibull_from_moments(mean, sd)
    edges = np.arange(days + len(latent)) + 0.5
    with np.errstate(over="ignore"):
        mass = -np.diff(np.exp(-((edges / scale[..., None]) ** shape[..., None])))
    shares = sum(chance * mass[..., lag : lag + days] for lag, chance in enumerate(latent))
    return np.asarray(shares / np.maximum(np.sum(shares, axis=-1, keepdims=True), 1e-300))


def uncertain_courses(p: Parameters, generator: np.random.Generator) -> equations.Course:
    """The course for each of `p.samples` sets of serial interval and incubation period."""
    estimate, lower, upper = np.array([getattr(p, name) for name in ESTIMATES]).T
    scores = generator.standard_normal((p.samples, len(ESTIMATES)))
    drawn = np.maximum(estimate + scores * np.where(scores < 0, estimate - lower, upper - estimate) / Z, lower / 100)
    latent, days = equations.latent_days(p), len(p.transmission)
    waits = max(len(checked_whole_days(delay)) for delay in (p.close_tracing_delay, p.casual_tracing_delay))
    courses, cells = [], max(days**2, (days + len(latent) + 2) * waits)
    for part in np.array_split(drawn, -(-p.samples * cells // _CELLS)):
        transmission = np.minimum(sum(p.transmission) * daily_shape(part[:, 0], part[:, 1], latent, days), 1)
        onset = equations.hazard_of(p.symptomatic_share * daily_shape(part[:, 2], part[:, 3], latent, days))
        courses.append(equations.course_of(p, transmission, onset))
    return equations.Course(*map(np.concatenate, zip(*courses, strict=True)))
