"""Repeating a step until it changes nothing, for each scenario of a batch."""

from collections.abc import Callable

import numpy as np

from ttikit.core.arrays import Bools, Floats

_MOST_STEPS, _REMEMBERED = 60, 4
_CLOSE = 5e-3


def fixed_point(step: Callable[[Floats], Floats], start: Floats, tolerance: float) -> Bools:
    """Call `step` until it gives back what it was given, extrapolating from its last few answers (Anderson 1965).

    The first axis is the scenario. One that has settled keeps its guess while the others go on, so that its answer
    does not depend on them. Where the extrapolation circles, as it can at a kink, shrinking steps take over.
    Returns whether each came close.
    """
    # [scenario, 1, unknown], so that earlier answers stack along the middle.
    guess = start.reshape(len(start), 1, -1)
    answers, misses = guess[:, :0], guess[:, :0]

    def stepped(guess: Floats) -> Floats:
        return step(guess.reshape(start.shape)).reshape(guess.shape)

    for _ in range(_MOST_STEPS):
        answer = stepped(guess)
        miss = answer - guess
        settled = _largest(miss) < tolerance
        if np.count_nonzero(settled) == len(start):
            return settled.ravel()
        guess = np.where(settled, guess, _extrapolated(answer, miss, answers, misses))
        answers = np.concatenate([answers[:, 2 - _REMEMBERED :], answer], axis=1)
        misses = np.concatenate([misses[:, 2 - _REMEMBERED :], miss], axis=1)
    guess = np.where(settled, guess, answer)
    for turn in range(_MOST_STEPS):
        miss = stepped(guess) - guess
        guess = np.where(settled, guess, guess + miss * 2 / (turn + 4))
    return (_largest(miss) < _CLOSE).ravel()


def _largest(miss: Floats) -> Floats:
    return np.maximum.reduce(np.abs(miss), -1, keepdims=True)


def _extrapolated(answer: Floats, miss: Floats, answers: Floats, misses: Floats) -> Floats:
    """The blend of the answers whose misses, blended alike, are least."""
    count = misses.shape[1]
    if not count:
        return answer
    changes = miss - misses
    squares = changes @ changes.mT
    diagonal = squares.reshape(len(squares), -1)[:, :: count + 1]
    diagonal += 1e-10 * diagonal.sum(axis=1, keepdims=True) + 1e-30
    return answer - np.linalg.solve(squares, changes @ miss.mT).mT @ (answer - answers)
