"""Tests: the chance that one is positive, and when its result comes."""

import numpy as np

from ttikit.core.arrays import Floats, floats
from ttikit.core.distributions.curve import Chance, chance_at, counts_from_onset
from ttikit.models.renewal.numerics.delays import Mixing, Points, delaying, points_of, share_below
from ttikit.models.renewal.numerics.grid import Grid
from ttikit.scenario.schema import Scenario

_PHASES, _MOST_SCREENS = 16, 160


def chance_positive(chance: Chance, from_onset: Floats, period: Floats, first: float, blur: float = 0.0) -> Floats:
    """A flat sensitivity starts at `first`, give or take `blur`, which keeps results continuous on a grid."""
    if isinstance(chance, int | float):
        return chance * share_below(from_onset + 1e-8, first - blur, first + blur) * np.ones_like(period)
    days = from_onset + period * (not counts_from_onset(chance))
    return chance_at(chance, days)


def when_positive(chance: Chance, from_onset: Floats, first: float) -> Floats:
    """The times of tests, given that they are positive: `blur` must not let one come before `first`."""
    return np.maximum(from_onset, first) if isinstance(chance, int | float) else from_onset


class SymptomTest:
    """A test asked for at each node. `positive` and `negative` are [period, node]; what is left was dropped.

    `positive_result` and `negative_result` are [node, node]: when each comes, given that it does.
    """

    def __init__(self, scenario: Scenario, grid: Grid, wait: Points) -> None:
        programme = scenario.programme
        swabs = grid.nodes[:, None] + wait.days
        chance = chance_positive(
            programme.test_sensitivity, swabs, grid.periods[:, None, None], scenario.pathogen.first_detectable
        )
        self.positive = chance @ wait.chances
        self.negative = wait.share - self.positive
        result = delaying(grid.nodes, points_of(programme.test_to_result))
        self.positive_result = self.negative_result = result
        if wait.days.any():
            usual, taken = np.tensordot(grid.chances, chance, 1), Mixing(grid.nodes, swabs)
            self.positive_result = as_chances(taken.by_row(usual * wait.chances)) @ result
            self.negative_result = as_chances(taken.by_row((1 - usual) * wait.chances)) @ result
        on_symptoms = programme.trace_on == "symptoms"
        # Tracing that starts on symptoms stands for good unless a negative result calls it off.
        self.lasting = 1 - self.negative if on_symptoms else self.positive
        self.tracing_starts = np.eye(len(grid.nodes)) if on_symptoms else self.positive_result


def as_chances(rows: Floats) -> Floats:
    return floats(rows / np.maximum(rows.sum(axis=-1, keepdims=True), 1e-30))


def first_positive(chances: Floats) -> Floats:
    """Along the last axis, a series of tests."""
    missed = np.cumprod(1 - chances, axis=-1)
    found = chances.copy()
    found[..., 1:] *= missed[..., :-1]
    return found


def found_by_screening(scenario: Scenario, grid: Grid) -> Floats:
    """[period, node]: when a case's first positive screening result comes, if it does."""
    screening, pathogen = scenario.programme.screening, scenario.pathogen
    periods, end, step = grid.periods[:, None, None], pathogen.infectious_after_onset, screening.interval
    span = float(grid.periods[-1]) + end
    turns = min(int(span / step) + 2, _MOST_SCREENS)
    phases = _PHASES
    window = np.minimum(step, periods + end)
    # Counted back from the last test, so that a limit on their number drops only the earliest.
    swabs = end - window * (np.arange(phases)[:, None] + 0.5) / phases - step * np.arange(turns)[::-1]
    blur = window / phases / 2
    chance = chance_positive(
        screening.sensitivity, swabs, periods, pathogen.first_detectable, min(step, span) / phases / 2
    )
    chance *= share_below(swabs + periods, -blur, blur)
    swabs = when_positive(screening.sensitivity, swabs, pathogen.first_detectable)
    found = Mixing(grid.nodes, swabs).by_row(first_positive(chance) * window / step / phases)
    return floats(screening.coverage * found @ delaying(grid.nodes, points_of(screening.test_to_result)))
