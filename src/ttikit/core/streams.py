"""Random streams for compiled kernels.

A stream is a 64-bit key, and draw n of it is SplitMix64's output n (Steele, Lea and Flood 2014): a pure
function with no state. Each outbreak, person and random quantity has its own stream or slot. So results do
not depend on threads, and two policies run on one seed meet the same people and the same luck.
"""

import numpy as np

from ttikit.core.compiling import rule

Stream = np.uint64

_STEP = np.uint64(0x9E3779B97F4A7C15)
_MIX_1 = np.uint64(0xBF58476D1CE4E5B9)
_MIX_2 = np.uint64(0x94D049BB133111EB)
# Few enough trials that the chance of no success does not underflow.
_BLOCK = 512


def root_stream(seed: int) -> Stream:
    """Neighbouring seeds give unrelated streams."""
    return Stream(np.random.SeedSequence(seed).generate_state(1, np.uint64)[0])


@rule
def substream(stream: Stream, index: int) -> Stream:
    bits = stream + np.uint64(index + 1) * _STEP
    bits = (bits ^ (bits >> np.uint64(30))) * _MIX_1
    bits = (bits ^ (bits >> np.uint64(27))) * _MIX_2
    return bits ^ (bits >> np.uint64(31))


@rule
def uniform(stream: Stream, slot: int) -> float:
    """A number in [0, 1)."""
    return float(np.int64(substream(stream, slot) >> np.uint64(11))) * 2.0**-53


@rule
def happens(stream: Stream, slot: int, chance: float) -> bool:
    return uniform(stream, slot) < chance


@rule
def binomial(stream: Stream, slot: int, trials: int, chance: float) -> int:
    """Successes in `trials`, by inversion of whichever outcome is the rarer."""
    if trials == 0 or chance <= 0.0:
        return 0
    draws, rarer, rare_outcomes = substream(stream, slot), min(chance, 1 - chance), 0
    for block in range((trials + _BLOCK - 1) // _BLOCK):
        size, level = min(trials - block * _BLOCK, _BLOCK), uniform(draws, block)
        if level < 1 - size * rarer:  # A bound on the chance of none, which saves the power.
            continue
        mass, odds, count = (1 - rarer) ** size, rarer / (1 - rarer), 0
        while level >= mass and count < size:
            level -= mass
            mass *= odds * (size - count) / (count + 1)
            count += 1
        rare_outcomes += count
    return rare_outcomes if chance <= 0.5 else trials - rare_outcomes


@rule
def pick(stream: Stream, slot: int, cumulative: np.ndarray) -> int:
    """An index, drawn from ascending cumulative chances that end at 1."""
    level = uniform(stream, slot)
    low, size = 0, len(cumulative)
    while size > 1:
        half = size // 2
        low += half * (cumulative[low + half - 1] <= level)
        size -= half
    return low


def guide_to(cumulative: np.ndarray) -> np.ndarray:
    """For `pick_guided`: where to start looking, for each of many equal steps of chance."""
    steps = min(max(4 * len(cumulative), 1024), 65_536)
    return np.searchsorted(cumulative[:-1], np.arange(steps) / steps, side="right").astype(np.int32)


@rule
def pick_guided(stream: Stream, slot: int, cumulative: np.ndarray, guide: np.ndarray) -> int:
    """As `pick`, in constant time however long the list."""
    level = uniform(stream, slot)
    index: int = guide[int(level * len(guide))]
    while index < len(cumulative) - 1 and cumulative[index] <= level:
        index += 1
    return index
