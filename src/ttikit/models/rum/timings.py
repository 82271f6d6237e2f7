"""The model's delay distributions (section 1.2)."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ttikit.core.arrays import Floats, Ints
from ttikit.core.distributions.curve import chance_at
from ttikit.core.distributions.delay import Delay
from ttikit.core.errors import InputError
from ttikit.core.parameters.fields import MAX_DAYS
from ttikit.models.rum.hourly import HOURS, LONGEST, Hourly, hourly
from ttikit.models.rum.parameters import CONTACT_TIMES, Parameters, Screening
from ttikit.scenario.pathogens.timing import timing_of

_ASHCROFT = Delay(family="gamma", shape=97.1875, rate=3.71875, shift=-25.625)
# In days. However rare the longest wait, the grid needs an entry for every hour up to it.
_LONGEST_STRETCH = 200 * MAX_DAYS


class Infection(NamedTuple):
    curve: Hourly
    serial_interval: Hourly


@lru_cache(maxsize=64)
def infection_timing(curve: str | Delay, incubation: Delay, serial_interval: Delay | None) -> Infection:
    if isinstance(curve, Delay):
        onward = hourly(curve)
    elif curve == "ashcroft":
        onward = hourly(_ASHCROFT).cut(-5 * HOURS, 10 * HOURS)
    else:
        assert serial_interval is not None
        onward = hourly(serial_interval) + -hourly(incubation)  # Equation 5
        if onward.by(np.array([-2 * HOURS]))[0] > 0.999:
            raise InputError("is so much shorter than incubation that the he curve is empty.", "serial_interval")
        onward = onward.cut(-2 * HOURS)
    if serial_interval is not None:
        return Infection(onward, hourly(serial_interval))
    profile = curve if isinstance(curve, Delay) else _ASHCROFT
    onward = _redrawn(incubation, profile)
    return Infection(onward, onward + hourly(incubation))


def _redrawn(incubation: Delay, profile: Delay) -> Hourly:
    timing = timing_of(incubation, profile)
    first, last = (round(timing.onset_quantile(level) * HOURS) for level in (1e-6, 1 - 1e-6))
    endless = last > LONGEST * HOURS
    if endless:  # Quantiles of a tail that runs for centuries are also too coarse to say where it starts.
        first, last = -LONGEST * HOURS, LONGEST * HOURS
    # Each hour holds the transmission that follows it, so "at or after hour t" is exact.
    later = timing.after_onset(np.arange(first - 1, last + 3) / HOURS)
    if endless:
        later[-1] = 0  # The last hour takes the rest.
    mass = -np.diff(later)
    return Hourly(first - 1, mass / mass.sum())


def onset_to_contact(p: Parameters) -> Hourly:
    """The built-in times already count from onset; the user's own count from the start of tracing."""
    return _contact_time(p) if isinstance(p.contact_time, str) else total(hourly(p.onset_to_trigger), _contact_time(p))


def _contact_time(p: Parameters) -> Hourly:
    given = CONTACT_TIMES[p.contact_time] if isinstance(p.contact_time, str) else p.contact_time
    if p.reached_within is None:
        return hourly(given)
    stages = given if isinstance(given, tuple) else (given,)
    scaled = hourly(stages[p.unscaled_stages :])
    now = scaled.quantile(p.reached_share)
    if (
        now <= 0
        or scaled.quantile(0.999) / now * p.reached_within > MAX_DAYS
        or scaled.hours[-1] / now * p.reached_within > _LONGEST_STRETCH
    ):
        raise InputError("contact_time cannot be stretched to meet this.", "reached_within")
    scaled = scaled.scaled(p.reached_within * HOURS / now)
    return hourly(stages[: p.unscaled_stages]) + scaled if p.unscaled_stages else scaled


@lru_cache(maxsize=128)
def total(first: Hourly, second: Hourly) -> Hourly:
    return first + second


def screened_by(screening: Screening, then: Hourly, hours: Ints) -> Floats:
    """The chance that screening, plus the delay `then`, finds a case by each hour since their infection."""
    interval = round(screening.interval * HOURS)
    rounds = max(int(hours[-1]), 0) // interval + 1
    times = np.arange(rounds * interval).reshape(rounds, interval)
    positive = chance_at(screening.sensitivity, times / HOURS)
    # A column is one person's tests; their first comes at any hour of the interval with equal chance.
    all_missed = np.vstack([np.ones(interval), np.cumprod(1 - positive, axis=0)[:-1]])
    first_positive = Hourly(0, screening.coverage * (all_missed * positive).ravel() / interval)
    return (first_positive + hourly(screening.test_to_result) + then).by(hours)
