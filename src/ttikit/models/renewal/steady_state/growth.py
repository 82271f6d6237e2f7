"""The steady state: the growth rate at which the mix of types reproduces itself."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ttikit.core.arrays import Floats, floats
from ttikit.core.errors import CannotRepresentError
from ttikit.models.renewal.steady_state.generation import Group
from ttikit.models.renewal.steady_state.tracing import Tracing

_MOST_STEPS, _REMEMBERED = 60, 4
_TOLERANCE, _ROUGH, _CLOSE = 1e-6, 1e-4, 5e-3
# Less than this of transmission is rounding error.
_NONE_LEFT = 1e-12
_NEXT_TO_NONE = 0.05


class Steady(NamedTuple):
    """`left[period, cell]` is the share of transmission that remains. With none, there is no growth rate."""

    told: Floats
    groups: list[Group]
    free: dict[bool, Floats]
    left: Floats
    growth_rate: float | None


def fixed_point(step: Callable[[Floats], Floats], start: Floats, tolerance: float) -> bool:
    """Call `step` until it gives back what it was given, extrapolating from its last few answers (Anderson 1965).

    Where that circles, as it can at a kink, shrinking steps take over. Returns whether it came close.
    """
    guess, answers, misses = start, [], []
    for _ in range(_MOST_STEPS):
        answer = step(guess)
        miss = (answer - guess).ravel()
        if np.abs(miss).max() < tolerance:
            return True
        answers.append(answer)
        misses.append(miss)
        del answers[:-_REMEMBERED], misses[:-_REMEMBERED]
        guess = answer
        if len(misses) > 1:
            changes = miss - np.array(misses[:-1])
            squares = changes @ changes.T
            ridge = (1e-10 * squares.trace() + 1e-30) * np.eye(len(squares))
            for weight, earlier in zip(np.linalg.solve(squares + ridge, changes @ miss), answers, strict=False):
                guess = guess - weight * (answer - earlier)
    guess = answer
    for turn in range(_MOST_STEPS):
        miss = step(guess) - guess
        guess = guess + miss * 2 / (turn + 4)
    return bool(np.abs(miss).max() < _CLOSE)


def growth_rate(infections: Floats, ages: Floats, guess: float = 0.0) -> float:
    """The r at which Σ infections × exp(−r × age) is 1. In logarithms that is convex, so Newton's method is safe."""
    counted = infections > 0
    logs, ages = np.log(infections[counted]), ages[counted]
    for _ in range(100):
        exponents = logs - guess * ages
        largest = exponents.max()
        terms = np.exp(exponents - largest)
        total = terms.sum()
        change = (largest + math.log(total)) * total / (terms @ ages)
        guess += float(change)
        if abs(change) < 1e-7:
            break
    return guess


def _possible(told: Floats, apps: Floats) -> Floats:
    """An extrapolated mix may hold negative shares, or more than everyone."""
    told = np.maximum(told, 0)
    return floats(told * (apps / np.maximum(np.einsum("utt->u", told), apps + 1e-30))[:, None, None])


def settle(tracing: Tracing, r_before: float, start: Steady | None = None, rough: bool = False) -> Steady:
    """A `rough` answer has R to about five figures, which is enough for one of many draws."""
    generation, grid = tracing.generation, tracing.grid
    leak = tracing.household_share * (1 - tracing.programme.household_isolation_effect)
    latest: list[Steady] = [start] if start else []

    def step(told: Floats) -> Floats:
        told = _possible(told, generation.apps)
        groups = generation.groups(told)
        free = {symptoms: generation.free(told, groups, symptoms) for symptoms in generation.kinds}
        out = sum(share * free[symptoms].sum(axis=0) for symptoms, share in generation.kinds.items())
        left = floats(leak + (1 - leak) * out)
        if generation.programme.prophylaxis.coverage:
            left += generation.before_protection(told) - leak * generation.protected(told).sum(axis=0)[:, None]
        left *= grid.weight
        left[left < _NONE_LEFT * grid.weight] = 0.0
        if not left.any() or r_before == 0:
            latest[:] = [Steady(told, groups, free, left, None)]
            return told
        growth = growth_rate(r_before * left, grid.age, (latest and latest[0].growth_rate) or 0.0)
        latest[:] = [Steady(told, groups, free, left, growth)]
        if tracing.programme.trace_on == "never":
            return told
        # A case infected long ago counts for less in a growing epidemic, since there were fewer of them.
        discount = np.exp(np.clip(-growth * grid.age, -50, 50))
        discounted = grid.weight * discount / (left * discount).sum()
        return tracing.told(tracing.reachable(groups, discounted, free))

    first = start.told if start else np.zeros((2, len(grid.ages), len(grid.ages)))
    # With next to no infections there is no mix of them to settle.
    if not fixed_point(step, first, _ROUGH if rough else _TOLERANCE) and latest[0].left.sum() > _NEXT_TO_NONE:
        raise CannotRepresentError("the renewal model found no steady growth or decline for this scenario.")
    return latest[0]
