"""Drawing delays and counts inside kernels, from tables, so that any distribution costs the same."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from ttikit.core.arrays import Floats
from ttikit.core.distributions.delay import Delay
from ttikit.core.distributions.families import Distribution
from ttikit.core.simulation.compiler import rule, unsigned
from ttikit.core.simulation.streams import Stream, binomial, guide_to, pick_guided, substream, uniform

# A table holds three runs of quantiles: the whole range, then its lowest and highest 64th in finer steps.
_STEPS = 1024
_ZOOM = 64
_WHOLE = 2**52
_TAIL = _WHOLE // _ZOOM
_STEP_BITS = 42
_STEP_SIZE = 2**_STEP_BITS
_RETRIES = 4
_LARGEST_MEAN = 500.0
_TABLED_TRIALS = 120  # With a power of 2, the rows would compete for the same places in the cache.
_GUIDE_STEPS = 256


@lru_cache(maxsize=64)
def delay_table(delay: Delay) -> Floats:
    if delay.family == "fixed":
        return np.array([float(delay)])
    return quantile_table(delay.distribution)


def quantile_table(distribution: Distribution) -> Floats:
    steps = np.linspace(0, 1, _STEPS + 1)
    levels = np.concatenate([steps, steps / _ZOOM, 1 + (steps - 1) / _ZOOM])
    # An unbounded tail has no last quantile. Ending at e⁻² of the last step keeps an exponential tail's mean.
    margin = math.exp(-2) / (_STEPS * _ZOOM)
    return distribution.quantile(np.clip(levels, margin, 1 - margin))


def table_mean(table: Floats) -> float:
    """The mean of what `draw` gives, which differs a little from the distribution's if its tail is very long."""
    whole, low, high = table.reshape(3, _STEPS + 1)
    edge = _STEPS // _ZOOM
    return float(np.trapezoid(whole[edge:-edge]) + (np.trapezoid(low) + np.trapezoid(high)) / _ZOOM) / _STEPS


@rule
def quantile(table: Floats, level: int) -> float:
    """`level` counts in steps of 2⁻⁵², since whole numbers find the place in the table sooner than floats."""
    run = 0
    if level < _TAIL:
        run, level = _STEPS + 1, level * _ZOOM
    elif level >= _WHOLE - _TAIL:
        run, level = 2 * (_STEPS + 1), (level - (_WHOLE - _TAIL)) * _ZOOM
    index = run + (level >> _STEP_BITS)
    low, high = table[unsigned(index)], table[unsigned(index + 1)]
    return float(low + (level & (_STEP_SIZE - 1)) * (1 / _STEP_SIZE) * (high - low))


@rule
def _level(stream: Stream, slot: int) -> int:
    return int(np.int64(substream(stream, slot) >> np.uint64(12)))


@rule
def draw(stream: Stream, slot: int, table: Floats) -> float:
    return float(table[0]) if len(table) == 1 else quantile(table, _level(stream, slot))


@rule
def draw_at_least(stream: Stream, slot: int, table: Floats, least: float) -> float:
    """As if drawn again until it is at least `least`, but in bounded time. If none can be, `least`."""
    value = draw(stream, slot, table)
    if value >= least:
        return value
    if table[len(table) - 1] <= least:
        return least
    retries = substream(stream, slot)
    for attempt in range(_RETRIES):
        value = draw(retries, attempt, table)
        if value >= least:
            return value
    low, high = 0, _WHOLE - 1
    for _ in range(24):
        middle = (low + high) // 2
        low, high = (middle, high) if quantile(table, middle) < least else (low, middle)
    return max(quantile(table, high + int((_WHOLE - 1 - high) * uniform(retries, _RETRIES))), least)


class CountTable(NamedTuple):
    cumulative: Floats
    guide: np.ndarray


@lru_cache(maxsize=16)
def negative_binomial_table(mean: float, dispersion: float) -> CountTable:
    """Long enough that what it leaves out is under a 1 in 10¹² chance."""
    longest = int(mean + 30 * (1 + mean / dispersion) + 10 * math.sqrt(mean))
    cumulative = special.betainc(dispersion, np.arange(1, longest + 2), dispersion / (dispersion + mean))
    return CountTable(cumulative, guide_to(cumulative))


@rule
def draw_count(stream: Stream, slot: int, table: CountTable) -> int:
    return pick_guided(stream, slot, table.cumulative, table.guide)


class BinomialTable(NamedTuple):
    """For a chance that many draws share. Each row is a `CountTable` of the rarer outcome, for that many trials."""

    chance: float
    cumulative: Floats
    guide: np.ndarray


@lru_cache(maxsize=64)
def binomial_table(chance: float) -> BinomialTable:
    rarer, masses = min(chance, 1 - chance), np.eye(_TABLED_TRIALS)
    for trials in range(1, _TABLED_TRIALS):
        masses[trials] = np.convolve(masses[trials - 1], (1 - rarer, rarer))[:-1]
    # Whatever the rounding, there are never more outcomes than trials.
    cumulative = np.where(np.tri(_TABLED_TRIALS, k=-1, dtype=bool), masses.cumsum(axis=1), 1.0)
    levels = np.arange(_GUIDE_STEPS) / _GUIDE_STEPS
    guide = np.array([row.searchsorted(levels, side="right") for row in cumulative], dtype=np.uint8)
    return BinomialTable(float(chance), cumulative, guide)


@rule
def draw_binomial(stream: Stream, slot: int, trials: int, table: BinomialTable) -> int:
    """What `binomial` gives, in one look-up."""
    if trials >= _TABLED_TRIALS:
        return binomial(stream, slot, trials, table.chance)
    row = unsigned(trials)
    rare_outcomes = pick_guided(substream(stream, slot), 0, table.cumulative[row], table.guide[row])
    return rare_outcomes if table.chance <= 0.5 else trials - rare_outcomes


@rule
def _inverse_poisson(level: float, mean: float) -> int:
    if level < 1 - mean:  # A bound on the chance of none, which saves the exponential.
        return 0
    mass, count = math.exp(-mean), 0
    while level >= mass > 0:
        level, count = level - mass, count + 1
        mass *= mean / count
    return count


@rule
def poisson(stream: Stream, slot: int, mean: float) -> int:
    """By inversion, in parts small enough that the chance of none does not underflow."""
    draws, count, part = substream(stream, slot), 0, 0
    while mean > _LARGEST_MEAN:
        count += _inverse_poisson(uniform(draws, part), _LARGEST_MEAN)
        mean, part = mean - _LARGEST_MEAN, part + 1
    return count + _inverse_poisson(uniform(draws, part), mean)


@rule
def rounded(stream: Stream, slot: int, amount: float) -> int:
    """A whole number with this mean, and the least spread."""
    return int(amount + uniform(stream, slot))
