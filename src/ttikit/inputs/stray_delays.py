"""Delays so far from the rest that a date must have been mistyped, or may have been."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy  # Its special loads on first use.

from ttikit.core.arrays import Bools, Floats

# A little under a year, so that a slip in the year is caught.
YEAR_SLIP_DAYS = 300
MONTH_SLIP_DAYS = 28
_FEWEST_OTHERS = 6
# The chance that Grubbs's test calls a clean delay far. It is made on cube roots, where a gamma is near normal.
_FALSE_ALARMS = 0.002
_LEAST_GAP_SDS, _LEAST_GAP_DAYS, _LEAST_SD = 1.5, 3, 0.1
# What a few rows may add to the mean and to the standard deviation without a word, as shares of each.
_MEAN_SHIFT, _SD_SHIFT = 0.05, 0.1


class Strays(NamedTuple):
    """`slips` cannot be true and are left out. `doubtful` ones could be, and move the result."""

    slips: Bools
    doubtful: Bools


def _moments(days: Floats, people: Floats) -> tuple[float, float]:
    mean = float(np.average(days, weights=people))
    return mean, float(np.sqrt(np.average((days - mean) ** 2, weights=people)))


def _longest_usual(sizes: Floats, people: Floats, few: float) -> float:
    """The size after which a clear gap sets off at most `few` people, or a very long gap any minority."""
    values, groups = np.unique(sizes, return_inverse=True)
    weights, roots = np.bincount(groups, people), np.cbrt(values + 0.5)
    below = np.cumsum(weights)
    steps, above = np.diff(values), below[-1] - below[:-1]
    set_off = np.where(above <= few, _LEAST_GAP_DAYS, np.where(above < below[:-1], MONTH_SLIP_DAYS, np.inf))
    at = np.flatnonzero((steps >= set_off) & (below[:-1] >= _FEWEST_OTHERS))
    count, mean = below[at], np.cumsum(weights * roots)[at] / below[at]
    variance = (np.cumsum(weights * roots**2)[at] / count - mean**2) * (count + 1) / (count - 1)
    sd = np.sqrt(np.maximum(variance, _LEAST_SD**2))
    is_far = roots[at + 1] - mean > -scipy.special.stdtrit(count - 1, _FALSE_ALARMS / below[-1]) * sd
    gaps = at[is_far & (roots[at + 1] - roots[at] > _LEAST_GAP_SDS * sd)]
    return float(values[gaps[0] if len(gaps) else -1])


def strays_in(days: Floats, people: Floats, max_days: float | None, signed: bool = False, few: float = 0) -> Strays:
    """NaN is not judged. `few` is how many rows one mistyped date can spoil. A user's `max_days` settles it all."""
    judged, none = np.isfinite(days) & (people > 0), np.zeros(len(days), dtype=bool)
    if max_days is not None or not judged.any():
        return Strays(np.abs(days) > (max_days or np.inf), none)
    # Not the median, since most rows may have a stand-in such as 1900-01-01.
    typical = np.quantile(np.abs(days[judged]), 0.25)
    slips = judged & (np.abs(days) >= min(max(YEAR_SLIP_DAYS, 20 * typical), 10 * YEAR_SLIP_DAYS))
    if not (rest := judged & ~slips).any():
        return Strays(slips, none)
    few, far = max(3, few, 0.1 * people[rest].sum()), none.copy()
    views, middle = [(np.maximum(days, 0), rest)], np.median(days[rest])
    # Serial intervals may be near symmetric, or so skewed that the long ones would hide one far below 0.
    views += [(np.abs(days - middle), rest), (middle - days, rest & (days <= middle))] * signed
    for sizes, side in views:
        far |= side & (sizes > _longest_usual(sizes[side], people[side], few))
    slips |= (
        (people[far].sum() <= few)
        & far
        & (np.abs(days) >= np.clip(10 * np.abs(days[rest & ~far]).max(), MONTH_SLIP_DAYS, YEAR_SLIP_DAYS))
    )
    if not (doubtful := far & ~slips).any():
        return Strays(slips, none)
    (mean, sd), (others_mean, others_sd) = (_moments(days[m], people[m]) for m in (rest & ~slips, rest & ~far))
    matters = abs(mean - others_mean) > _MEAN_SHIFT * abs(others_mean) or sd > (1 + _SD_SHIFT) * others_sd
    return Strays(slips, doubtful & matters)


def set_max_days(key: str) -> str:
    return f"To settle it, set {key} to the longest that can be true."


def stray_warnings(
    strays: Strays, days: Floats, people: Floats, place: Callable[[Bools], str], remedy: str
) -> list[str]:
    """`place` names rows, and `remedy` is the sentence that ends each warning."""
    kept = np.isfinite(days) & (people > 0) & ~strays.slips
    others = kept & ~strays.doubtful

    def lengths(rows: Bools) -> str:
        low, high = (f"{end:z,.1f}".removesuffix(".0") for end in (days[rows].min(), days[rows].max()))
        return f"{low} days" if low == high else f"{low} to {high} days"

    beside = f", where the rest are {lengths(others)}" if others.any() else ""
    warnings = []
    if strays.slips.any():
        warnings.append(
            f"{place(strays.slips)}: {lengths(strays.slips)}{beside}. That is taken for a mistyped date or a code for "
            f"a missing one, and is left out. {remedy}"
        )
    if strays.doubtful.any():
        (mean, sd), (others_mean, others_sd) = (_moments(days[rows], people[rows]) for rows in (kept, others))
        warnings.append(
            f"{place(strays.doubtful)}: {lengths(strays.doubtful)}{beside}. That is kept, but may be a mistyped date. "
            f"It takes the plain mean from {others_mean:.1f} to {mean:.1f} days, and the standard deviation from "
            f"{others_sd:.1f} to {sd:.1f}. {remedy}"
        )
    return warnings
