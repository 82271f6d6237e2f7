"""Quantiles over many outbreaks' time series, in memory that does not grow with their number.

Each period has a histogram of counts. A run that was stopped early has unknown counts from then on; it
ranks above all others, so that stopping never reads as decline.
"""

import math

import numpy as np

from ttikit.core.arrays import Floats, Ints
from ttikit.core.simulation.compiler import rule

QUANTILES = {"lower": 0.05, "median": 0.5, "upper": 0.95}

# Counts are exact up to here, and then in bins 3% wide.
_EXACT = 64
_LOG_WIDTH = 0.03
_BINS = 480
_STOPPED = _BINS - 1


def new_histograms(periods: int, series: int) -> np.ndarray:
    return np.zeros((periods, series, _BINS), dtype=np.int32)


@rule
def add_run(histograms: np.ndarray, counts: Ints, complete: int) -> None:
    """Add one run's `counts[period, series]`, which are known for the first `complete` periods, and zero them."""
    for period in range(len(counts)):
        for column in range(histograms.shape[1]):
            count = counts[period, column]
            if count == 0:  # Most are; `spread_by_period` infers them.
                continue
            counts[period, column] = 0
            if period < complete:
                at = count if count < _EXACT else _EXACT + int(math.log(count / _EXACT) / _LOG_WIDTH)
                histograms[period, column, min(at, _STOPPED - 1)] += 1
    if complete < len(histograms):
        histograms[complete, 0, _STOPPED] += 1


def spread_by_period(histograms: np.ndarray, runs: int, names: tuple[str, ...]) -> dict[str, Floats]:
    """For each series its median and 90% range, or NaN where a stopped run holds that rank; and `stopped_share`."""
    stopped = np.cumsum(histograms[:, 0, _STOPPED])
    counted = histograms[:, :, :_STOPPED].astype(np.int64)
    counted[:, :, 0] += (runs - stopped)[:, None] - counted.sum(axis=2)
    below = np.cumsum(counted, axis=2)
    wide = np.round(_EXACT * np.exp((np.arange(_STOPPED - _EXACT) + 0.5) * _LOG_WIDTH))
    values = np.concatenate([np.arange(_EXACT), wide, [np.nan]])
    table = {
        name if label == "median" else f"{name}_{label}": values[(below[:, column] < level * runs).sum(axis=1)]
        for column, name in enumerate(names)
        for label, level in QUANTILES.items()
    }
    return table | {"stopped_share": stopped / runs}
