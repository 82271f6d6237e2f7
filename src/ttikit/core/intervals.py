"""95% intervals for simulated means, ratios and proportions."""

import math

Z = 1.959964


def around(estimate: float, variance: float) -> tuple[float, float]:
    """For an estimate that cannot be negative."""
    margin = Z * math.sqrt(max(variance, 0))
    return max(estimate - margin, 0), estimate + margin
