"""Monte Carlo intervals and one-at-a-time sensitivity (section 1.9)."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from ttikit.core import progress
from ttikit.core.arrays import Floats
from ttikit.models.canna import equations
from ttikit.models.canna.parameters import Parameters

STEPS = {"minus_2_sd": -2, "minus_1_sd": -1, "central": 0, "plus_1_sd": 1, "plus_2_sd": 2}
_CELLS = 250_000


class Sampled(NamedTuple):
    """90% bounds as [lower or upper, period], each summary's total in every sample, and who reached 100%."""

    bounds: dict[str, Floats]
    totals: dict[str, Floats]
    unbounded: np.ndarray


def bounds_of(samples: Floats) -> Floats:
    """By rank, so that infinite samples count as large without spoiling the rest. An infinite bound is NaN."""
    ranks = np.round(np.array([0.05, 0.95]) * (len(samples) - 1)).astype(int)
    bounds = np.sort(samples.T, axis=-1)[..., ranks].T
    return np.where(np.isfinite(bounds), bounds, np.nan)


def draw_scores(p: Parameters, seed: int) -> Floats:
    return np.random.default_rng(seed).standard_normal((p.samples, len(equations.UNCERTAIN)))


def sample(p: Parameters, columns: dict[str, Floats], scores: Floats) -> Sampled:
    periods, step = len(columns["infections"]), max(_CELLS // len(scores), 1)
    bounds, totals, unbounded = defaultdict(list), defaultdict(lambda: np.zeros(len(scores))), []  # type: ignore[var-annotated]
    with progress.task("Sampling periods", periods) as advance:
        for start in range(0, periods, step):
            values = equations.inputs_at(p, {name: c[start : start + step] for name, c in columns.items()}, scores)
            result = equations.outcomes(p, values)
            shape = result["reduction"].shape
            for name, samples in result.items():
                bounds[name].append(bounds_of(np.broadcast_to(samples, shape)))
            for name, parts in equations.summable(p, values, result).items():
                totals[name] += parts.sum(axis=-1)
            unbounded.append((result["reduction"] >= 1).any(axis=0))
            advance(shape[1])
    return Sampled({name: np.hstack(parts) for name, parts in bounds.items()}, dict(totals), np.concatenate(unbounded))


def sensitivity(p: Parameters, columns: dict[str, Floats]) -> dict[str, Any]:
    """Table 3: the mean fall in Rt, with one parameter moved at a time."""
    table: dict[str, Any] = {"parameter": equations.UNCERTAIN}
    for name, step in STEPS.items():
        values = equations.inputs_at(p, columns, step * np.eye(len(equations.UNCERTAIN)))
        means = equations.outcomes(p, values)["rt_reduction"] @ columns["weight"]
        table[name] = np.where(np.isfinite(means), means, np.nan)
    return table
