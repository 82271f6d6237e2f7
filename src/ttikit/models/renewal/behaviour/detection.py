"""Tests: the chance that one is positive, and when its result comes."""

import numpy as np

from ttikit.core.arrays import Floats, floats
from ttikit.core.distributions.curve import Chance, Curve, chance_at, counts_from_onset
from ttikit.models.renewal.numerics.arrays import APP, ROW, anywhere, as_chances, share_below
from ttikit.models.renewal.numerics.axes import Axes
from ttikit.models.renewal.numerics.batch import Batch
from ttikit.models.renewal.numerics.delays import Delays
from ttikit.models.renewal.numerics.grid import Grid
from ttikit.models.renewal.numerics.interpolation import Interpolation
from ttikit.scenario.schema import Scenario

_PHASES, _MOST_SCREENS = 16, 160


def chance_positive(
    sensitivity: Chance | Floats, from_onset: Floats, period: Floats, first: Floats | float, blur: float = 0.0
) -> Floats:
    """S(y, I) in (2.1). A flat sensitivity starts at `first` ± `blur`, which keeps results continuous on a grid."""
    if isinstance(sensitivity, str | Curve):
        return chance_at(sensitivity, from_onset + period * (not counts_from_onset(sensitivity)))
    return sensitivity * share_below(from_onset + 1e-8, first - blur, first + blur) * np.ones(period.shape)


def when_positive(sensitivity: Chance, from_onset: Floats, first: float) -> Floats:
    """The times of tests, given that they are positive: `blur` must not let one come before `first`."""
    return from_onset if isinstance(sensitivity, str | Curve) else np.maximum(from_onset, first)


def first_positive(chances: Floats) -> Floats:
    """Sⱼ Πᵢ<ⱼ (1 − Sᵢ) in (2.6) and (3.3), for a series of tests along the last axis."""
    missed = np.cumprod(1 - chances, axis=-1)
    found = chances.copy()
    found[..., 1:] *= missed[..., :-1]
    return found


class SymptomTest:
    """(2.1): a test asked for at each node.

    `positive` and `negative` are [period, node], and the rest are dropped. `negative_result[node, node]` is when that
    comes, given that it does. Likewise `confirming` is the chance that the test starts confirmed tracing, and
    `tracing_starts` is when.
    """

    def __init__(self, batch: Batch, grid: Grid, wait: Delays) -> None:
        taken = grid.nodes.mT + wait.days  # [node, wait]
        sensitivity = batch.switches.test_curve or batch.test_sensitivity
        # [period, node, wait]
        chance = chance_positive(sensitivity, taken, grid.periods.swapaxes(APP, ROW), batch.detectable_from)
        self.positive = (chance @ wait.chances.mT)[:, None, :, :, 0]
        self.negative = wait.share - self.positive
        positive_result = self.negative_result = result = batch.test_to_result.moving(grid.nodes)
        if anywhere(wait.days):
            usual = grid.over_periods(chance.swapaxes(APP, ROW)).swapaxes(APP, ROW)
            at_taken = Interpolation(grid.nodes, taken)
            positive_result = as_chances(at_taken.by_row(usual * wait.chances)) @ result
            self.negative_result = as_chances(at_taken.by_row((1 - usual) * wait.chances)) @ result
        on_symptoms = batch.switches.trace_on == "symptoms"
        # Tracing that starts on symptoms stands for good unless a negative result calls it off.
        self.confirming = 1 - self.negative if on_symptoms else self.positive
        self.tracing_starts = np.eye(grid.node_count) if on_symptoms else positive_result


def first_positive_screen(scenario: Scenario, axes: Axes) -> Floats:
    """(2.6) without Dᵣ, for one scenario. [period, node]: when a case's first positive screening test is taken."""
    screening, pathogen = scenario.programme.screening, scenario.pathogen
    periods, end, step = axes.periods[:, None, None], pathogen.infectious_after_onset, screening.interval
    span, first = float(axes.periods[-1]) + end, pathogen.first_detectable
    turns = min(int(span / step) + 2, _MOST_SCREENS)
    window = np.minimum(step, periods + end)
    # [period, phase, turn]. Counted back from the last test, so that a limit on their number drops only the earliest.
    taken = end - window * (np.arange(_PHASES)[:, None] + 0.5) / _PHASES - step * np.arange(turns)[::-1]
    blur = window / _PHASES / 2
    chance = chance_positive(screening.sensitivity, taken, periods, first, min(step, span) / _PHASES / 2)
    found = first_positive(chance * share_below(taken + periods, -blur, blur)) * window / step / _PHASES
    at_taken = Interpolation(axes.nodes, when_positive(screening.sensitivity, taken, first).reshape(len(periods), -1))
    return floats(screening.coverage * at_taken.by_row(found.reshape(len(periods), -1)))
