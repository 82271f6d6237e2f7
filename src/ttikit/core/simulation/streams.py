"""Random streams for compiled kernels.

A stream is a 64-bit key, and draw n of it is output n of Wang Yi's wyrand generator: a pure
function with no state. Each outbreak, person and random quantity has its own stream or slot. So results do
not depend on threads, and two policies run on one seed meet the same people and the same luck.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ttikit.core.simulation.compiler import rule, unsigned

Stream = np.uint64

_STEP = np.uint64(0xA0761D6478BD642F)
_MIX = np.uint64(0xE7037ED1A0B428DB)
# Few enough trials that the chance of no success does not underflow.
_BLOCK = 512


def root_stream(seed: int) -> Stream:
    """Neighbouring seeds give unrelated streams."""
    return Stream(np.random.SeedSequence(seed).generate_state(1, np.uint64)[0])


@intrinsic  # type: ignore[untyped-decorator]
def _folded_product(typing_context: Any, left: Any, right: Any) -> Any:
    """The two halves of a 128-bit product, XORed. It is one instruction, but Numba has no name for it."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        narrow, wide = ir.IntType(64), ir.IntType(128)
        product = builder.mul(*(builder.zext(argument, wide) for argument in arguments))
        return builder.trunc(builder.xor(product, builder.lshr(product, wide(64))), narrow)

    return types.uint64(types.uint64, types.uint64), generate


@rule
def substream(stream: Stream, index: int) -> Stream:
    state = stream + np.uint64(index + 1) * _STEP
    bits: Stream = _folded_product(state, state ^ _MIX)
    return bits


@rule
def uniform(stream: Stream, slot: int) -> float:
    """A number in [0, 1)."""
    return float(np.int64(substream(stream, slot) >> np.uint64(11))) * 2.0**-53


@rule
def happens(stream: Stream, slot: int, chance: float) -> bool:
    """Slots 2n and 2n + 1 take a half each of one number, from the stream's negative side."""
    half = substream(stream, -2 - (slot >> 1)) >> np.uint64(32 * (slot & 1)) & np.uint64(0xFFFFFFFF)
    return float(np.int64(half)) < chance * 2.0**32


@rule
def _power(base: float, exponent: int) -> float:
    """As `**` for a base up to 1, but four bits at a time, so that small exponents all take the same path."""
    result = 1.0
    while exponent > 0:
        for _ in range(4):
            result *= max(base, 1.0 - (exponent & 1))
            base, exponent = base * base, exponent >> 1
    return result


@rule
def _inverse_binomial(level: float, trials: int, chance: float) -> int:
    if level < 1 - trials * chance:  # A bound on the chance of none, which saves the power.
        return 0
    mass, odds, count = _power(1 - chance, trials), chance / (1 - chance), 0
    while level >= mass and count < trials:
        level -= mass
        mass *= odds * (trials - count) / (count + 1)
        count += 1
    return count


@rule
def binomial(stream: Stream, slot: int, trials: int, chance: float) -> int:
    """Successes in `trials`, by inversion of whichever outcome is the rarer."""
    if trials == 0 or chance <= 0.0:
        return 0
    draws, rarer = substream(stream, slot), min(chance, 1 - chance)
    rare_outcomes, block = _inverse_binomial(uniform(draws, 0), min(trials, _BLOCK), rarer), 1
    while block * _BLOCK < trials:
        rare_outcomes += _inverse_binomial(uniform(draws, block), min(trials - block * _BLOCK, _BLOCK), rarer)
        block += 1
    return rare_outcomes if chance <= 0.5 else trials - rare_outcomes


@rule
def pick(stream: Stream, slot: int, cumulative: np.ndarray) -> int:
    """An index, drawn from ascending cumulative chances that end at 1."""
    level = uniform(stream, slot)
    low, size = 0, len(cumulative)
    while size > 1:
        half = size // 2
        low += half * (cumulative[unsigned(low + half - 1)] <= level)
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
    index: int = guide[unsigned(int(level * len(guide)))]
    while cumulative[unsigned(index)] <= level and index < len(cumulative) - 1:
        index += 1
    return index


@rule
def pick_among_many(stream: Stream, slot: int, cumulative: np.ndarray, guide: np.ndarray) -> int:
    """As `pick_guided`, for a list so long that the guide often falls short. The first steps take no branch."""
    level, last = uniform(stream, slot), len(cumulative) - 1
    index: int = guide[unsigned(int(level * len(guide)))]
    for _ in range(2):
        index = min(index + (cumulative[unsigned(index)] <= level), last)
    while cumulative[unsigned(index)] <= level and index < last:
        index += 1
    return index
