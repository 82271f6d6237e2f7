"""Sections 2 and 3.1. An array's last axis is the day τ; any axis before it is a draw of the parameters."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ttikit.core.arrays import Floats, floats
from ttikit.models.kretzschmar.parameters import Parameters
from ttikit.scenario.pathogens.daily_timing import checked_whole_days


class Course(NamedTuple):
    """A case's expected infections by day: with no programme, with isolation, and with tracing too."""

    before: Floats
    isolation: Floats
    tracing: Floats
    undiagnosed: Floats


def not_yet(hazard: Floats) -> Floats:
    """The chance that an event has not happened before each day (φ, S_h, S_c)."""
    survival = np.ones_like(hazard)
    np.cumprod(1 - hazard[..., :-1], axis=-1, out=survival[..., 1:])
    return survival


def hazard_of(chances: Floats) -> Floats:
    at_risk = 1 - np.cumsum(chances, axis=-1) + chances
    return np.minimum(chances / np.maximum(at_risk, 1e-300), 1.0)


def latent_days(p: Parameters) -> Floats:
    """The chance that the latent period lasts 1, 2, 3… days."""
    hazard = np.array(p.latent_hazard, dtype=float)
    return floats(hazard * not_yet(hazard))


@lru_cache(maxsize=256)
def scaled_hazard(shape: tuple[float, ...], share: float) -> Floats:
    """P_S: the multiple of `shape` under which `share` ever have symptoms."""
    relative = np.array(shape) / (max(shape) or 1)
    if share in (0, 1):
        return floats(share * relative)
    scale = 0.0
    for _ in range(100):  # Newton's method; the function is concave, so it climbs to the root from below.
        escape = 1 - scale * relative
        step = (share - 1 + escape.prod()) / (escape.prod() * (relative / escape).sum())
        scale += step
        if step < 1e-14:
            break
    return floats(np.minimum(scale * relative, 1.0))


def diagnosis_hazards(p: Parameters, onset: Floats) -> Iterator[tuple[float, Floats]]:
    """P_D for each whole-day testing delay, with that delay's chance."""
    if p.diagnosis_day:
        yield 1.0, hazard_of(np.array(p.diagnosis_day))
        return
    for delay, chance in enumerate(checked_whole_days(p.testing_delay)):
        if chance > 0:
            hazard = np.zeros_like(onset)
            hazard[..., delay:] = p.test_coverage * onset[..., : max(onset.shape[-1] - delay, 0)]
            yield chance, hazard


def susceptible_contacts(p: Parameters, transmission: Floats) -> tuple[Floats, Floats]:
    """The Poisson mean of close contacts, and the negative binomial n of casual ones, by day."""
    close, casual = (not_yet(p.saturation * q * transmission) for q in (1, p.casual_transmissibility))
    return p.close_contact_factor * p.close_contacts * close, p.casual_contact_factor * p.casual_n * casual


def infections(p: Parameters, transmission: Floats) -> tuple[Floats, Floats]:
    """R₀(τ) among close contacts, and among casual ones."""
    close, size = susceptible_contacts(p, transmission)
    return close * transmission, size * (1 - p.casual_p) / p.casual_p * p.casual_transmissibility * transmission


def still_to_come(p: Parameters, by_day: Floats) -> Floats:
    """1 − λ(σ) for σ = 0, 1, 2…, ending in 0."""
    if p.generation_interval:
        generation = np.array([*p.generation_interval, 0])
    else:
        latent, days = latent_days(p), by_day.shape[-1]
        shares = by_day / np.maximum(by_day.sum(axis=-1, keepdims=True), 1e-300)
        generation = np.zeros((*by_day.shape[:-1], days + len(latent) + 2))
        for length, chance in enumerate(latent, 1):
            generation[..., length + 1 : length + 1 + days] += chance * shares
    remaining = np.maximum(1 - np.cumsum(generation, axis=-1), 0)
    remaining[..., -1] = 0
    if p.clock == "index":
        remaining[..., by_day.shape[-1] + 1 :] = 0
    return floats(remaining)


def prevented(p: Parameters, diagnosis: Floats, remaining: Floats) -> tuple[Floats, Floats]:
    """ψ(τ) for close contacts, and for casual ones. Inside, arrays are [τ, day of diagnosis]."""
    day = np.arange(1, diagnosis.shape[-1] + 1)
    infected, gap = day[:, None], day - day[:, None]
    at_risk = diagnosis[..., None, :] * (gap >= (0 if p.trace_same_day else 1))
    first_diagnosed = at_risk * not_yet(at_risk) * (gap <= p.window + 1)
    starts = [(day, 1.0)]
    if p.tracing_day:
        starts = [(np.maximum(day, earliest), chance) for earliest, chance in enumerate(p.tracing_day, 1) if chance]

    def psi(coverage: float, delays: Floats) -> Floats:
        sigmas = np.arange(remaining.shape[-1])[:, None] + np.arange(len(delays))
        after_delay = remaining.take(sigmas, axis=-1, mode="clip") @ delays
        saved = sum(
            chance
            * after_delay.take(start - (infected if p.clock == "contact" else np.ones_like(infected)), -1, mode="clip")
            for start, chance in starts
        )
        return np.asarray(p.index_participation * coverage * (first_diagnosed * saved).sum(axis=-1))

    return (
        psi(p.close_coverage, checked_whole_days(p.close_tracing_delay)),
        psi(p.casual_coverage, checked_whole_days(p.casual_tracing_delay)),
    )


def course_of(p: Parameters, transmission: Floats, onset: Floats) -> Course:
    close, casual = infections(p, transmission)
    before = close + casual
    remaining = still_to_come(p, before)
    undiagnosed, traced = np.zeros_like(before), np.zeros_like(before)
    for chance, diagnosis in diagnosis_hazards(p, onset):
        at_large = chance * not_yet(diagnosis)
        psi_close, psi_casual = prevented(p, diagnosis, remaining)
        undiagnosed += at_large
        traced += at_large * (close * (1 - psi_close) + casual * (1 - psi_casual))
    return Course(before, before * undiagnosed, traced, undiagnosed)
